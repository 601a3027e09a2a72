"""Columns for a customer's second and later windows, or closed spans."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

from routefront.instances.sheets.cell_parsing import is_blank
from routefront.instances.sheets.header_detection import Column, Heading
from routefront.instances.sheets.header_qualifiers import CLOSED_FIELDS, OPEN_FIELDS
from routefront.instances.sheets.raw_grid import Line
from routefront.instances.sheets.synonyms import folded, window_ends
from routefront.instances.sheets.window_cells import holds_windows


def split_twin_columns(heading: Heading) -> None:
    """Two columns side by side under one window's header, with a time in each, are its two ends."""
    for at, (first, second) in enumerate(pairwise(heading.columns)):
        is_twin = (first.name, first.header) == (second.name, second.header)
        ends = window_ends(heading.name, heading.columns[at].field)
        if not is_twin or first.position + 1 != second.position or ends is None:
            continue
        if not any(map(holds_windows, heading.cells(first.position) + heading.cells(second.position))):
            heading.columns[at : at + 2] = first._replace(field=ends[0]), second._replace(field=ends[1])


def number_windows(heading: Heading) -> None:
    """Give the columns of the first window no `kind`, and those of the others the kinds 2, 3 and so on."""
    numbered = {
        column.position: column
        for columns in _families(heading.columns)
        for column in _renumbered(_with_repeats_numbered(columns))
    }
    heading.columns = [numbered.get(column.position, column) for column in heading.columns]


class SpareWindows:
    """Finds the windows that a row does not use, which people fill with 0, "no" or "closed"."""

    def __init__(self, columns: Iterable[Column]) -> None:
        self._families = [
            [[each for each in family if each.kind == kind] for kind in kinds]
            for family in _families(columns)
            for kinds in [dict.fromkeys(each.kind for each in family)]
            if len(kinds) > 1 or family[0].field in CLOSED_FIELDS
        ]

    def positions(self, line: Line) -> set[int]:
        spare: list[Column] = []
        for windows in self._families:
            unused = [each for each in windows if all(_is_unused(line.at(at.position)) for at in each)]
            columns = [column for window in unused for column in window]
            if len(unused) == len(windows) and columns[0].field in OPEN_FIELDS:
                # With no window left, a customer who is closed all day would be open all day.
                columns = [
                    each for each in columns if each.kind and folded(line.at(each.position)) != "closed"
                ]
            spare += columns
        return {column.position for column in spare}


def _is_unused(cell: Any) -> bool:
    return is_blank(cell) or folded(cell).strip("0") in ("", "no", "false", "closed")


def _families(columns: Iterable[Column]) -> list[list[Column]]:
    """The columns of open hours and those of closed ones, for each end of a shipment apart."""
    families: dict[tuple[str | None, bool], list[Column]] = {}
    for column in columns:
        if column.field in OPEN_FIELDS + CLOSED_FIELDS:
            families.setdefault((column.end, column.field in OPEN_FIELDS), []).append(column)
    return list(families.values())


def _with_repeats_numbered(columns: Sequence[Column]) -> list[Column]:
    """From, To, From, To are two windows. One end that stands twice is left to be refused."""
    counts = Counter(folded(each.header) for each in columns)
    repeated = [each for each in columns if counts[folded(each.header)] > 1 and each.kind is None]
    sides = Counter(side for each in repeated for side in _sides(each))
    if sides[0] != sides[1]:
        return list(columns)
    seen, kinds = Counter[str](), {}
    for column in repeated:
        seen[folded(column.header)] += 1
        kinds[column.position] = str(seen[folded(column.header)])
    return [each._replace(kind=kinds.get(each.position, each.kind)) for each in columns]


def _renumbered(columns: Sequence[Column]) -> list[Column]:
    """Open AM and Close PM alone are the two ends of one window."""
    kinds = sorted({each.kind or "" for each in columns})
    if all(len({each.kind for each in columns if side in _sides(each)}) < 2 for side in (0, 1)):
        return [each._replace(kind=None) for each in columns]
    numbers = {kind: str(number) for number, kind in enumerate(kinds[1:], 2)}
    return [each._replace(kind=numbers.get(each.kind or "")) for each in columns]


def _sides(column: Column) -> tuple[int, ...]:
    """Which ends of a span it gives: 0 is the start, and 1 the end."""
    index = (OPEN_FIELDS + CLOSED_FIELDS).index(column.field) % 3
    return (0, 1) if index == 2 else (index,)
