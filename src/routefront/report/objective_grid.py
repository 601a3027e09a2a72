"""A plan's objectives in the terminal, side by side as far as its width allows."""

import sys
from collections.abc import Mapping
from dataclasses import dataclass

from rich.console import Console, ConsoleOptions, RenderResult
from rich.table import Table
from rich.text import Text

MOST_IN_A_LINE = 3


@dataclass(frozen=True)
class ObjectiveGrid:
    """`values` are by name. A narrow terminal gets fewer in a line, so that none is cut."""

    values: Mapping[str, str]

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        unbounded = options.update_width(sys.maxsize)
        for count in range(MOST_IN_A_LINE, 0, -1):
            grid = self._grid(count)
            if console.measure(grid, options=unbounded).maximum <= options.max_width:
                break
        yield grid

    def _grid(self, in_a_line: int) -> Table:
        cells = [Text(cell) for name, value in self.values.items() for cell in (name, f"{value}  ")]
        grid, columns = Table.grid(padding=(0, 1)), 2 * in_a_line
        for index in range(columns):
            grid.add_column(justify="right" if index % 2 else "left", overflow="fold")
        for first in range(0, len(cells), columns):
            grid.add_row(*cells[first : first + columns])
        return grid
