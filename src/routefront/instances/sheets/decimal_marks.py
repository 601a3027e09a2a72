"""Telling a decimal comma from a decimal point, by what the other numbers show."""

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any

from routefront.instances.sheets import cell_parsing
from routefront.instances.sheets.faults_and_remarks import Findings
from routefront.instances.sheets.header_detection import Table
from routefront.instances.sheets.raw_grid import Sheet
from routefront.instances.sheets.synonyms import DEGREES, TEXTS
from routefront.text import figure

CELLS_SAMPLED = 50_000


class DecimalMarks:
    """Which mark is the decimal one: by the user's word, else the column's, the sheet's or all sheets'."""

    def __init__(self, given: str | None, findings: Findings) -> None:
        self._given, self._findings = given, findings
        self.is_needed = False
        self._by_sheet: dict[str, set[str]] = {}

    def learn(self, sheet: Sheet, values: Iterable[Any], *, never_grouped: bool = False) -> None:
        shown = cell_parsing.decimal_marks(islice(values, CELLS_SAMPLED), never_grouped=never_grouped)
        # Coordinates are often pasted from a map with its points, whatever the file's own mark.
        shown -= {"."} if never_grouped and sheet.delimiter == ";" else set()
        self._by_sheet.setdefault(sheet.title, set()).update(shown)

    def learn_table(self, table: Table) -> None:
        for column in (each for each in table.columns.values() if each.field not in (*TEXTS, "from", "to")):
            self.learn(
                table.sheet,
                (line.at(column.position) for line in table.lines),
                never_grouped=column.field in (*DEGREES, "position"),
            )

    def of(self, sheet: Sheet, values: Sequence[Any]) -> str | None:
        mark = self._given or self._shown(sheet, values)
        self.is_needed = self.is_needed or any(
            isinstance(value, str) and ("," in value or "." in value) for value in values
        )
        texts = (
            value
            for value in values[:CELLS_SAMPLED]
            if isinstance(value, str) and ("," in value or mark == ",")
        )
        if (
            mark
            and not self._given
            and (example := next(filter(cell_parsing.COULD_BE_GROUPED.fullmatch, texts), None))
        ):
            number = figure(cell_parsing.read_number(example, mark).number)
            self._findings.remarks.append(
                f"{sheet.title}: {example} is read as {number}, going by the other numbers."
            )
        return mark

    def _shown(self, sheet: Sheet, values: Sequence[Any]) -> str | None:
        own = cell_parsing.decimal_marks(values[:CELLS_SAMPLED])
        for shown in (own, self._by_sheet.get(sheet.title), set().union(*self._by_sheet.values())):
            if shown:
                return min(shown) if len(shown) == 1 else None
        # With nothing to go by, a point is decimal, except where semicolons suggest that it may not be.
        has_comma = any(isinstance(value, str) and "," in value for value in values)
        return None if has_comma or sheet.delimiter == ";" else "."
