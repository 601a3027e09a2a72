"""Tables as grids of raw cells, whatever they were read from."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

from routefront.instances.input_limits import SheetLimits

# The corner of a sheet in which its header is sought.
TOP_LINES, TOP_COLUMNS = 30, 256
# Marks of direction and of no width, which come with text pasted from elsewhere.
INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060"))


class Line(NamedTuple):
    """`number` is the row as the user's program shows it. A blank cell is None."""

    number: int
    cells: list[Any]

    def at(self, column: int) -> Any:
        return self.cells[column] if column < len(self.cells) else None

    @property
    def filled(self) -> list[Any]:
        return [cell for cell in self.cells if cell is not None]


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


class Source(Protocol):
    """A sheet that is not read yet. Its top tells which table it is, and so which limits hold."""

    name: str

    def top(self) -> Sheet: ...

    def whole(self, limits: SheetLimits) -> Sheet: ...


def count_titles(lines: Sequence[Line]) -> int:
    """The lines above the first that has several cells, or 0 if none has."""
    return next((at for at, line in enumerate(lines) if len(line.filled) > 1), 0)


def margin_of(lines: Iterable[Line]) -> int:
    """How many columns on the left are blank throughout."""
    starts = (next(at for at, cell in enumerate(line.cells) if cell is not None) for line in lines)
    return min(starts, default=0)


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
