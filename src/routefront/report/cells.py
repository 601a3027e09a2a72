"""Laying out the rows of `table_rows`: as columns for files, and as text for people."""

from collections.abc import Mapping, Sequence
from typing import Any

from routefront.instances.formats.csv_markdown_latex import columns_of
from routefront.text import figure

Row = dict[str, Any]

# The column of each figure's limit.
LIMITS = {"load": "capacity", "distance": "max_distance", "stops": "max_stops", "trips": "max_trips"}


def in_columns(row: Row, joiner: str = "_") -> Row:
    """A column for each kind of load, such as `load_kg`, in place of each mapping."""
    cells: Row = {}
    for name, value in row.items():
        if isinstance(value, Mapping):
            cells |= {f"{name}{joiner}{kind}": each for kind, each in value.items()}
        else:
            cells[name] = value
    return cells


def in_text(row: Row) -> dict[str, str]:
    """A load is one cell, as "120 kg, 2 pallets"."""
    return {name.replace("_", " "): cell_text(value) for name, value in row.items()}


def against_limits(route: Row) -> dict[str, str]:
    """A route as text. Each kind of load aboard has a cell, and a figure with a limit reads "38 of 45"."""
    cells = {
        name.replace("_", " "): _against(value, route.get(LIMITS[name]))
        if name in LIMITS
        else cell_text(value)
        for name, value in route.items()
        if name not in LIMITS.values()
    }
    return in_columns(cells, " ")


def without_blank_columns(rows: Sequence[dict[str, str]]) -> list[dict[str, str]]:
    filled = {name for row in rows for name, cell in row.items() if cell}
    return [{name: cell for name, cell in row.items() if name in filled} for row in rows]


def word_columns(rows: Sequence[Mapping[str, str]]) -> list[str]:
    """The columns that hold words, and so are aligned to the left."""
    return [
        name
        for name in columns_of(rows)
        if name == "details" or any(row.get(name, "")[:1].isalpha() for row in rows)
    ]


def _against(value: Any, limit: Any) -> Any:
    if isinstance(value, Mapping):
        return {kind: _against(each, limit and limit[kind]) for kind, each in value.items()}
    return cell_text(value) if limit is None else f"{cell_text(value)} of {cell_text(limit)}"


def cell_text(value: Any) -> str:
    if isinstance(value, Mapping):
        # A line breaks between the kinds, but not between an amount and its kind.
        amounts = [f"{figure(each, 2)}\N{NO-BREAK SPACE}{kind}" for kind, each in value.items() if each]
        return ", ".join(amounts) or ("" if None in value.values() else "0")
    return "" if value is None else value if isinstance(value, str) else figure(value, 2)
