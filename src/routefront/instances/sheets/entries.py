"""A table's rows, with each cell read as what its field takes. Times and units are settled later."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any

from routefront.errors import quote
from routefront.instances.sheets import cells
from routefront.instances.sheets.cells import Figure
from routefront.instances.sheets.findings import Findings
from routefront.instances.sheets.grids import Line, Sheet, Unreadable
from routefront.instances.sheets.headers import Column, Table

IDS = ("id", "depot", "hub")
DEGREES = ("lat", "lon")
MOMENTS = ("open", "close", "earliest", "latest", "preferred_from", "preferred_to")
SPANS = ("service", "max_duration", "delay_margin")
LOADS = ("demand", "demand_low", "demand_high", "capacity")
WINDOWS = {
    ("customers", "window"): ("earliest", "latest"),
    ("customers", "preferred"): ("preferred_from", "preferred_to"),
    ("depots", "window"): ("open", "close"),
}
CELLS_SAMPLED = 50_000


@dataclass
class Entry:
    """One row. `fields` has `Figure`s for numbers; `typed` has what stood in each cell, read or not."""

    where: str
    fields: dict[str, Any]
    typed: dict[str, Any]

    @property
    def title(self) -> str:
        return f"{self.where} (id {quote(self.fields['id'])})" if "id" in self.fields else self.where

    def fault(self, field: str, cause: object) -> str:
        """The message for a cell, which is then taken as blank so that the rest is still checked."""
        self.fields.pop(field, None)
        if isinstance(self.typed[field], Unreadable):
            return f"{self.title}: {field} is {cause}"
        return f"{self.title}: {field} is {quote(str(self.typed[field]))}: {cause}"


class Marks:
    """Which mark is the decimal one: by the user's word, else the column's, the sheet's or all sheets'."""

    def __init__(self, given: str | None) -> None:
        self._given = given
        self._by_sheet: dict[str, set[str]] = {}

    def learn(self, sheet: Sheet, values: Iterable[Any], *, never_grouped: bool = False) -> None:
        shown = cells.decimal_marks(islice(values, CELLS_SAMPLED), never_grouped=never_grouped)
        self._by_sheet.setdefault(sheet.title, set()).update(shown)

    def learn_table(self, table: Table) -> None:
        for field in table.columns.keys() - {*IDS, "from", "to"}:
            self.learn(
                table.sheet, (table.cell(line, field) for line in table.lines), never_grouped=field in DEGREES
            )

    def of(self, sheet: Sheet, values: Sequence[Any]) -> str | None:
        if self._given:
            return self._given
        own = cells.decimal_marks(values[:CELLS_SAMPLED])
        for shown in (own, self._by_sheet.get(sheet.title), set().union(*self._by_sheet.values())):
            if shown:
                return min(shown) if len(shown) == 1 else None
        # With nothing to go by, a point is decimal, except where semicolons suggest that it may not be.
        has_comma = any(isinstance(value, str) and "," in value for value in values)
        return None if has_comma or sheet.delimiter == ";" else "."


def read_entries(name: str, table: Table, marks: Marks, findings: Findings) -> list[Entry]:
    # The id goes first, so that each message can name it.
    columns = sorted(table.columns.values(), key=lambda column: column.field != "id")
    readers = [
        (
            column,
            _reader(name, column, marks.of(table.sheet, [line.at(column.position) for line in table.lines])),
        )
        for column in columns
    ]
    lines = [line for line in table.lines if any(line.at(column.position) is not None for column in columns)]
    entries = [_entry(name, table.sheet, line, readers, findings) for line in lines]
    if "id" not in table.columns:
        findings.remarks.append(f"{table.sheet.title} has no id column, so its rows are numbered from 1.")
        for number, entry in enumerate(entries, 1):
            entry.fields["id"] = str(number)
    return entries


def _reader(table: str, column: Column, mark: str | None) -> Callable[[Any], Any]:
    if column.field in IDS:
        return cells.read_id
    if column.field == "returns":
        return cells.read_flag
    if column.field in DEGREES:
        return cells.read_degrees
    if (table, column.field) in WINDOWS:
        return partial(cells.read_window, mark=mark)
    return partial(cells.read_time if column.field in MOMENTS + SPANS else cells.read_number, mark=mark)


def _entry(
    table: str,
    sheet: Sheet,
    line: Line,
    readers: Sequence[tuple[Column, Callable[[Any], Any]]],
    findings: Findings,
) -> Entry:
    entry = Entry(sheet.where(line), {}, {})
    for column, read in readers:
        cell = line.at(column.position)
        if cell is None or (column.field not in IDS and cells.is_blank(cell)):
            continue
        names = WINDOWS.get((table, column.field), (column.field,))
        if twice := [name for name in names if name in entry.typed]:
            findings.faults.append(
                f"{entry.title}: {twice[0]} is given twice, which makes two windows; keep one"
            )
        entry.typed |= dict.fromkeys((column.field, *names), cell)
        try:
            value = read(cell)
        except ValueError as error:
            findings.faults.append(entry.fault(column.field, error))
            continue
        for name, each in zip(names, value if len(names) > 1 else [value], strict=True):
            if each is not None:
                entry.fields[name] = (
                    each._replace(unit=each.unit or column.unit) if isinstance(each, Figure) else each
                )
    return entry
