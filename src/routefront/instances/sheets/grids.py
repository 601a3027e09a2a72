"""Tables as grids of raw cells, from CSV text or a data frame."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from routefront.errors import InputError

DELIMITERS = (",", ";", "\t", "|")
LINES_SAMPLED = 200
# Marks of direction and of no width, which come with text pasted from elsewhere.
INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060"))


class Line(NamedTuple):
    """`number` is the row as the user's program shows it. A blank cell is None."""

    number: int
    cells: list[Any]

    def at(self, column: int) -> Any:
        return self.cells[column] if column < len(self.cells) else None


class Unreadable(NamedTuple):
    """A cell that holds no value, though it is not blank."""

    reason: str


@dataclass
class Sheet:
    """`lines` leaves out the blank ones. `title` is how messages name the sheet."""

    name: str
    title: str
    lines: list[Line]
    delimiter: str | None = None
    remarks: list[str] = field(default_factory=list)
    widths: dict[int, int] = field(default_factory=dict)  # Of a CSV file's lines, blank cells included.

    def where(self, line: Line) -> str:
        return f"{self.title}, row {line.number}"


def lines_of(rows: Iterable[tuple[int, Sequence[Any]]]) -> list[Line]:
    lines = []
    for number, row in rows:
        cells = [
            (cell.translate(INVISIBLE).strip() or None) if isinstance(cell, str) else cell for cell in row
        ]
        while cells and cells[-1] is None:
            cells.pop()
        if cells:
            lines.append(Line(number, cells))
    return lines


def csv_sheet(name: str, title: str, text: str) -> Sheet:
    """Excel's first line `sep=;` names the delimiter. Otherwise it is the one that splits most evenly."""
    if hint := re.match(r'"?sep=(.)"?\n', text, re.I):
        text = text[hint.end() - 1 :]
    delimiter = hint[1] if hint else max(DELIMITERS, key=lambda each: _evenness(text, each))
    reader, rows = (
        csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True),
        list[tuple[int, list[str]]](),
    )
    try:
        for number, row in enumerate(reader, 1):
            width = max((len(each) for _, each in rows[-3:]), default=len(row))
            continuations = (line for cell in row for line in cell.split("\n")[1:])
            if any(line.count(delimiter) >= max(2, width - 1) for line in continuations):
                raise InputError(f"row {number} opens a quotation that swallows the next rows; close it")
            rows.append((number, row))
    except csv.Error as error:
        raise InputError(
            f"line {reader.line_num} is not CSV ({error}); look for a quotation left open"
        ) from None
    return Sheet(name, title, lines_of(rows), delimiter, widths={number: len(row) for number, row in rows})


def _evenness(text: str, delimiter: str) -> tuple[bool, int, bool, int]:
    """Decimal commas can split rows evenly too, but not the header, and only they stand beside semicolons."""
    sample = [line for line in text[:200_000].split("\n", LINES_SAMPLED)[:LINES_SAMPLED] if line.strip()]
    try:
        widths = Counter(
            len(row) for row in csv.reader(sample, delimiter=delimiter, skipinitialspace=True) if len(row) > 1
        )
    except csv.Error:
        widths = Counter()
    width = max(widths, key=lambda each: (widths[each], each), default=0)
    return 2 * widths.total() > len(sample), widths.total() + widths[width], delimiter != ",", width


def frame_sheet(name: str, frame: Any, *, labelled: bool = False) -> Sheet:
    """Rows count from 1. An index that has names, or is `labelled`, becomes the first column."""
    import pandas as pd

    if not isinstance(frame, pd.DataFrame):
        try:
            frame = pd.DataFrame(frame)
        except (ValueError, TypeError):
            raise InputError(f"{name} is no table; give a DataFrame") from None
    is_named = any(each is not None and each not in frame.columns for each in frame.index.names)
    if is_named or labelled or not pd.api.types.is_integer_dtype(frame.index):
        frame = frame.reset_index(allow_duplicates=True)
    rows = [
        [_plain(cell) for cell in row] for row in (frame.columns, *frame.itertuples(index=False, name=None))
    ]
    return Sheet(name, name, lines_of(enumerate(rows)))


def _plain(cell: Any) -> Any:
    import pandas as pd

    if pd.api.types.is_scalar(cell) and pd.isna(cell):
        return None
    return cell.item() if type(cell).__module__ == "numpy" and cell.ndim == 0 else cell
