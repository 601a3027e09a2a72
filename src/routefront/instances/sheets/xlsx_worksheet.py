"""One sheet of a workbook as a grid of raw cells.

Its XML is searched as text, many times faster than it is parsed, to count its cells and to pass over
blank rows. The size that a sheet declares is never trusted.
"""

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from types import SimpleNamespace
from typing import Any
from xml.etree.ElementTree import Element

from routefront.errors import InputError, quote
from routefront.instances.input_limits import MAX_CELLS, SheetLimits
from routefront.instances.sheets.raw_grid import TOP_COLUMNS, TOP_LINES, Sheet, Unreadable, lines_of
from routefront.instances.sheets.size_limits import past_limit, require_sheet_within, require_width
from routefront.instances.sheets.xlsx_parts import Archive, Part, SharedStrings
from routefront.text import listing

# By row and column, both from 1.
Cells = dict[int, dict[int, Any]]

HIDDEN_ROW = re.compile(r'row [^>]*hidden="(?:1|true)"')
MERGED_CELLS = re.compile(r'mergeCell ref="([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})"')
SHARED_STRING = re.compile(r"""t=["']s["'][^>]*>\s*<(?:\w+:)?v>\s*(\d+)""")
NO_SAVED_VALUE = Unreadable("a formula with no saved value; open the workbook and save it")


class Worksheet:
    """`styled_book` gives openpyxl's workbook with its styles, which tell dates from numbers."""

    def __init__(
        self, name: str, archive: Archive, path: str, strings: SharedStrings, styled_book: Callable[[], Any]
    ) -> None:
        self.name, self.title = name, f"sheet {quote(name)}"
        self._part, self._strings, self._styled_book = Part(archive, path, self.title), strings, styled_book
        self._row, self._formula = self._part.start_of("row"), self._part.start_of("f")
        self._value = re.compile(rf"<{self._part.prefix}[vt](?:\s[^>]*)?>(?=\s*(?:[^<\s]|<!\[))")

    def top(self) -> Sheet:
        rows = [(count, self._first_cells(row)) for count, row in islice(self._filled_rows(), TOP_LINES)]
        self._strings.load(int(index) for _, row in rows for index in SHARED_STRING.findall(row))
        return Sheet(self.name, self.title, lines_of(self._padded(self._cells(rows))))

    def whole(self, limits: SheetLimits) -> Sheet:
        self._require_within(limits._replace(cells=min(limits.cells, MAX_CELLS)))
        self._strings.load(int(index) for chunk in self._chunks() for index in SHARED_STRING.findall(chunk))
        cells = self._cells(self._filled_rows())
        has_hidden_rows = any("hidden=" in chunk and HIDDEN_ROW.search(chunk) for chunk in self._chunks())
        remarks = layout_remarks(self.title, self._fill_merged(cells), has_hidden_rows=has_hidden_rows)
        return Sheet(self.name, self.title, lines_of(self._padded(cells)), remarks=remarks)

    def _chunks(self) -> Iterator[str]:
        return self._part.chunks("sheetData", "row")

    def _filled_rows(self) -> Iterator[tuple[int, str]]:
        """The XML of each row that has a value or lacks a formula's, and its place among all rows."""
        count = 0
        for chunk in self._chunks():
            if not self._value.search(chunk) and not self._formula.search(chunk):
                count += len(self._row.findall(chunk))
                continue
            for row in self._row.split(chunk)[1:]:
                count += 1
                if self._value.search(row) or len(self._formula.findall(row)) > row.count('t="str"'):
                    yield count, f"<{self._part.prefix}row{row}"

    def _first_cells(self, row: str) -> str:
        beyond = next(islice(self._part.start_of("c").finditer(row), TOP_COLUMNS, None), None)
        return row if beyond is None else f"{row[: beyond.start()]}</{self._part.prefix}row>"

    def _require_within(self, limits: SheetLimits) -> None:
        """A shared string may be blank. That is looked up only where it could overturn a refusal."""
        blanks: set[int] = set()
        while True:
            decisive: set[int] = set()
            try:
                return require_sheet_within(limits, self.title, self._filled_per_row(blanks, decisive))
            except InputError:
                self._strings.load(decisive)
                if not (found := {index for index in decisive if not self._strings[index].strip()}):
                    raise
                blanks |= found

    def _filled_per_row(self, blanks: set[int], decisive: set[int]) -> Iterator[int]:
        """For a row that has only shared strings, one not known to be blank is added to `decisive`."""
        prefix = self._part.prefix
        for _, row in self._filled_rows():
            empty = row.count(f"<{prefix}v></")
            values = row.count(f"</{prefix}v>") + row.count(f"</{prefix}is>") - empty
            if row.count('t="s"') >= values > 0:
                if not (indexes := set(map(int, SHARED_STRING.findall(row))) - blanks):
                    continue
                decisive.add(max(indexes))
            yield max(values, 1)

    def _cells(self, rows: Iterable[tuple[int, str]]) -> Cells:
        from openpyxl.worksheet._reader import WorkSheetParser

        book = self._styled_book()
        formats = {"date_formats": book._date_formats, "timedelta_formats": book._timedelta_formats}
        parser: Any = WorkSheetParser("", self._strings, data_only=True, epoch=book.epoch, **formats)
        cells: Cells = defaultdict(dict)
        previous = 0
        for count, row in rows:
            element = self._part.parsed(row)[0]
            # A row need not state its number, and then follows the blank ones that were passed over.
            parser.row_counter, previous = parser.row_counter + count - previous - 1, count
            number, parsed = parser.parse_row(element)
            for source, cell in zip(element, parsed, strict=True):
                if (value := _value(source, cell, book)) is not None:
                    cells[number][cell["column"]] = value
        return cells

    def _fill_merged(self, cells: Cells) -> list[str]:
        """Give cells that are merged down a column the value at their top, and return their names."""
        from openpyxl.utils.cell import column_index_from_string

        numbers, merged = sorted(cells), []
        for chunk in self._part.chunks("mergeCells", "mergeCell"):
            for letters, first, last in MERGED_CELLS.findall(chunk):
                column = column_index_from_string(letters)
                if (value := cells.get(int(first), {}).get(column)) is None:
                    continue
                for number in numbers[bisect_right(numbers, int(first)) : bisect_right(numbers, int(last))]:
                    cells[number][column] = value
                    merged.append(f"{letters}{number}")
        return merged

    def _padded(self, cells: Cells) -> Iterator[tuple[int, list[Any]]]:
        widths = {number: max(row) for number, row in cells.items()}
        require_width(self.title, max(widths.values(), default=0))
        if sum(widths.values()) > MAX_CELLS:
            raise past_limit(self.title, MAX_CELLS, "cells", "clear what is unused")
        for number in sorted(cells):
            row = cells.pop(number)
            yield number, [row.get(column) for column in range(1, widths[number] + 1)]


def layout_remarks(title: str, merged: list[str], *, has_hidden_rows: bool) -> list[str]:
    remarks = [f"{title}: each of the merged cells {listing(merged)} has the value at their top."]
    return (
        remarks * bool(merged)
        + [f"{title} has hidden or filtered rows, which are read too."] * has_hidden_rows
    )


def _value(source: Element, cell: dict[str, Any], book: Any) -> Any:
    value = cell["value"]
    if value is None:
        # A program that does not calculate leaves these. They would otherwise pass for blanks.
        return NO_SAVED_VALUE if source.get("t") != "str" and source.find("{*}f") is not None else None
    if cell["data_type"] == "e":
        return Unreadable(f"the error {value}; mend its formula")
    if type(value) is int and value >= 0 and re.fullmatch("00+", shown := _number_format(cell, book)):
        # An id such as 007, kept as a number that is shown with its zeros.
        return str(value).zfill(len(shown))
    return value


def _number_format(cell: dict[str, Any], book: Any) -> str:
    from openpyxl.cell.read_only import ReadOnlyCell

    sheet: Any = SimpleNamespace(parent=book)
    return ReadOnlyCell(sheet, **cell).number_format or ""
