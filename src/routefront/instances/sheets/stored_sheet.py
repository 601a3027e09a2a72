"""A sheet of an .xls or .ods workbook as a grid of raw cells, held to the same limits as one of an .xlsx."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple

from routefront.errors import quote
from routefront.instances.input_limits import MAX_CELLS, SheetLimits
from routefront.instances.sheets.raw_grid import TOP_COLUMNS, TOP_LINES, Sheet, lines_of
from routefront.instances.sheets.size_limits import past_limit, require_sheet_within, require_width
from routefront.instances.sheets.xlsx_worksheet import layout_remarks


class EqualCells(NamedTuple):
    """Filled cells side by side. Columns count from 0."""

    column: int
    repeats: int
    value: Any


class EqualRows(NamedTuple):
    """Filled rows, one below the other. They count from 1."""

    number: int
    repeats: int
    cells: list[EqualCells]

    @property
    def width(self) -> int:
        return self.cells[-1].column + self.cells[-1].repeats


class Merge(NamedTuple):
    column: int
    first_row: int
    last_row: int


@dataclass
class StoredSheet:
    """A few bytes can repeat a cell a billion times, so repeats are counted before they are spelled out."""

    name: str
    rows: Callable[[], Iterable[EqualRows]]
    merges: Sequence[Merge]
    has_hidden_rows: bool

    @property
    def title(self) -> str:
        return f"sheet {quote(self.name)}"

    def top(self) -> Sheet:
        return Sheet(self.name, self.title, lines_of(islice(self._spelled_out(TOP_COLUMNS), TOP_LINES)))

    def whole(self, limits: SheetLimits) -> Sheet:
        require_sheet_within(limits, self.title, self._filled_per_row())
        cells = dict(self._spelled_out(MAX_CELLS))
        remarks = layout_remarks(self.title, self._fill_merged(cells), has_hidden_rows=self.has_hidden_rows)
        return Sheet(self.name, self.title, lines_of(cells.items()), remarks=remarks)

    def _filled_per_row(self) -> Iterator[int]:
        total = 0
        for rows in self.rows():
            require_width(self.title, rows.width)
            filled = sum(each.repeats for each in rows.cells)
            for _ in range(rows.repeats):
                yield filled
                if (total := total + rows.width) > MAX_CELLS:
                    raise past_limit(self.title, MAX_CELLS, "cells", "clear what is unused")

    def _spelled_out(self, most_columns: int) -> Iterator[tuple[int, list[Any]]]:
        for rows in self.rows():
            row: list[Any] = [None] * min(rows.width, most_columns)
            for column, repeats, value in rows.cells:
                row[column : column + repeats] = [value] * min(repeats, len(row) - column)
            yield from ((rows.number + step, row.copy()) for step in range(rows.repeats))

    def _fill_merged(self, cells: dict[int, list[Any]]) -> list[str]:
        """Give cells that are merged down a column the value at their top, and return their names."""
        from openpyxl.utils.cell import get_column_letter

        numbers, merged = list(cells), []
        for column, first, last in self.merges:
            top = cells.get(first, [])[column : column + 1]
            if top in ([], [None]):
                continue
            for number in numbers[bisect_right(numbers, first) : bisect_right(numbers, last)]:
                cells[number] += [None] * (column - len(cells[number]))
                cells[number][column : column + 1] = top
                merged.append(f"{get_column_letter(column + 1)}{number}")
        return merged
