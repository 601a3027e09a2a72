"""CSV text as a grid of raw cells."""

import csv
import re
from collections import Counter, deque
from collections.abc import Iterator
from itertools import islice

from routefront.errors import InputError
from routefront.instances.input_limits import TABLE_LIMITS, SheetLimits
from routefront.instances.sheets.raw_grid import TOP_COLUMNS, TOP_LINES, Sheet, lines_of
from routefront.instances.sheets.size_limits import past_limit, require_sheet_within, require_width
from routefront.instances.sheets.spaced_text import is_spaced, require_even_rows

DELIMITERS = (",", ";", "\t", "|")
LINES_SAMPLED = 200
TEXT_LINE = re.compile(r".*\n|.+")


class CsvText:
    """Excel's first line `sep=;` names the delimiter. Otherwise it is the one that splits most evenly."""

    def __init__(self, name: str, title: str, text: str) -> None:
        hint = re.match(r'"?sep=(.)"?\n', text, re.I)
        self.name, self.title, self._text, self._start = name, title, text, hint.end() - 1 if hint else 0
        self._delimiter = hint[1] if hint else _delimiter_of(text)

    def top(self) -> Sheet:
        filled = ((number, row[:TOP_COLUMNS]) for number, row in self._rows() if _filled_cells(row))
        return Sheet(self.name, self.title, lines_of(islice(filled, TOP_LINES)), self._delimiter)

    def whole(self, limits: SheetLimits) -> Sheet:
        self.require_within(limits)
        rows = [(number, row) for number, row in self._rows() if _filled_cells(row)]
        widths = {number: len(row) for number, row in rows}
        sheet = Sheet(self.name, self.title, lines_of(rows), self._delimiter, widths=widths)
        # The rows of a matrix may rightly differ, as a triangle's do.
        if self._delimiter == " " and limits == TABLE_LIMITS:
            require_even_rows(sheet)
        return sheet

    def require_within(self, limits: SheetLimits) -> None:
        if self._text.count("\n") > limits.lines:
            raise past_limit(self.title, limits.lines, "lines, blank ones included", limits.cure)
        require_sheet_within(limits, self.title, self._filled_per_row())

    def _filled_per_row(self) -> Iterator[int]:
        for _, row in self._rows():
            yield _filled_cells(row)
            require_width(self.title, len(row))

    def _rows(self) -> Iterator[tuple[int, list[str]]]:
        # A StringIO would copy the text, at four bytes to a letter.
        lines = (match[0] for match in TEXT_LINE.finditer(self._text, self._start))
        if self._delimiter == " ":
            lines = (line.replace("\xa0", " ").strip() + "\n" for line in lines)
        reader = csv.reader(lines, delimiter=self._delimiter, skipinitialspace=True)
        widths, lines_read = deque[int](maxlen=3), 0
        try:
            for number, row in enumerate(reader, 1):
                if reader.line_num > lines_read + 1:
                    self._require_closed_quotation(number, row, max(widths, default=len(row)))
                lines_read = reader.line_num
                widths.append(len(row))
                yield number, row
        except csv.Error as error:
            raise InputError(
                f"line {reader.line_num} is not CSV ({error}); look for a quotation left open"
            ) from None

    def _require_closed_quotation(self, number: int, row: list[str], width: int) -> None:
        continuations = (line for cell in row for line in cell.split("\n")[1:])
        if any(line.count(self._delimiter) >= max(2, width - 1) for line in continuations):
            raise InputError(f"row {number} opens a quotation that swallows the next rows; close it")


def _filled_cells(row: list[str]) -> int:
    return len(row) - row.count("") if "".join(row).strip() else 0


def _delimiter_of(text: str) -> str:
    sample = [line for line in text[:200_000].split("\n", LINES_SAMPLED)[:LINES_SAMPLED] if line.strip()]
    return " " if is_spaced(sample) else max(DELIMITERS, key=lambda each: _evenness(sample, each))


def _evenness(sample: list[str], delimiter: str) -> tuple[bool, int, bool, int]:
    """Decimal commas can split rows evenly too, but not the header, and only they stand beside semicolons."""
    try:
        widths = Counter(
            len(row) for row in csv.reader(sample, delimiter=delimiter, skipinitialspace=True) if len(row) > 1
        )
    except csv.Error:
        widths = Counter()
    width = max(widths, key=lambda each: (widths[each], each), default=0)
    return 2 * widths.total() > len(sample), widths.total() + widths[width], delimiter != ",", width
