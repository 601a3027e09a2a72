"""A table that fits the terminal's width without breaking a number or a word."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, takewhile

from rich import box
from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, RenderResult
from rich.table import Table
from rich.text import Text

# What a comparison repeats in each row of a problem, after the problem's name.
OF_PROBLEM = ("reference", "which is", "against")
# The columns that say what a comparison's row is about. In any other table, the first does.
ROW_LABELS = ("problem", "method", "seed", "on", "methods")
SPACE_PER_COLUMN = 2
UNLIMITED_WIDTH = 1_000_000


@dataclass(frozen=True)
class Column:
    heading: str
    cells: Sequence[str]
    is_left: bool

    @property
    def words(self) -> list[str]:
        return " ".join([self.heading, *self.cells]).split()

    @property
    def least_width(self) -> int:
        return max(map(cell_len, self.words), default=1)

    @property
    def cells_width(self) -> int:
        return max(map(cell_len, self.cells), default=1)


@dataclass(frozen=True)
class FittedTable:
    """If it is too wide, each problem gets a table of its own, and then columns go on in a further table."""

    columns: Sequence[Column]

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        whole = list(console.render(_grid(self.columns), options))
        printed = Counter("".join(segment.text for segment in whole).split())
        if printed >= Counter(word for column in self.columns for word in column.words):
            yield from whole
            return
        for title, columns in _by_problem(self.columns):
            if title:
                yield Text(title, style="bold")
            for part in _parts(columns, options.max_width):
                widths = _widths(part, options.max_width)
                wrapped = [_wrapped(console, *each) for each in zip(part, widths, strict=True)]
                yield from console.render(_grid(wrapped), options.update_width(UNLIMITED_WIDTH))


def _grid(columns: Sequence[Column]) -> Table:
    grid = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for column in columns:
        grid.add_column(Text(column.heading), justify="left" if column.is_left else "right", overflow="fold")
    for row in zip(*(column.cells for column in columns), strict=True):
        grid.add_row(*map(Text, row))
    return grid


def _by_problem(columns: Sequence[Column]) -> Iterator[tuple[str, Sequence[Column]]]:
    """Each problem's rows, under a title that has what they share."""
    problems, *others = columns
    if problems.heading != "problem" or not any(each.heading in OF_PROBLEM for each in others):
        yield "", columns
        return
    for problem, group in groupby(range(len(problems.cells)), problems.cells.__getitem__):
        rows = list(group)
        own = [replace(each, cells=[each.cells[row] for row in rows]) for each in others]
        shared = [each for each in own if each.heading in OF_PROBLEM and len(set(each.cells)) == 1]
        facts = (f"{each.heading}: {each.cells[0]}" for each in shared if each.cells[0])
        yield ", ".join([problem, *facts]), [each for each in own if each not in shared]


def _parts(columns: Sequence[Column], width: int) -> Iterator[list[Column]]:
    """As many columns at a time as fit. Each part starts with the labels of the rows."""
    labels = list(takewhile(lambda each: each.heading in ROW_LABELS, columns)) or [columns[0]]
    part = labels
    for column in columns[len(labels) :]:
        needed = sum(each.least_width + SPACE_PER_COLUMN for each in (*part, column))
        if needed > width and len(part) > len(labels):
            yield part
            part = labels
        part = [*part, column]
    yield part


def _widths(columns: Sequence[Column], width: int) -> list[int]:
    """Headings are wrapped first, and then the cells that have the most to spare."""
    least = [each.least_width for each in columns]
    unwrapped = [max(each.cells_width, each.least_width) for each in columns]
    widths = [max(each.cells_width, cell_len(each.heading)) for each in columns]
    for floors in (unwrapped, least):
        while sum(widths) + SPACE_PER_COLUMN * len(widths) > width:
            spare = [each - floor for each, floor in zip(widths, floors, strict=True)]
            if max(spare) <= 0:
                break
            widths[spare.index(max(spare))] -= 1
    return widths


def _wrapped(console: Console, column: Column, width: int) -> Column:
    def wrap(text: str) -> str:
        return "\n".join(line.plain.rstrip() for line in Text(text).wrap(console, max(width, 1)))

    return replace(column, heading=wrap(column.heading), cells=list(map(wrap, column.cells)))
