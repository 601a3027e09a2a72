"""Cells that hold whole windows, one or several. Each reader raises ValueError with the cure."""

import contextlib
import re
from collections.abc import Iterator
from typing import Any

from routefront.instances.sheets.cell_parsing import Figure, read_window
from routefront.instances.sheets.list_cells import literal

Window = tuple[Figure | None, Figure | None]

_SURE = r"\s*(?:[;|&\n\uff1b\uff0c]|,\s|\s(?:and|or|\+)\s)\s*(?:(?:and|or)\s)?"
# What may stand between two windows, the surest first. The later ones also stand inside a date or a number.
SEPARATORS = [
    re.compile(pattern, re.I)
    for pattern in (
        r"(?<=[\])])[\s,;]*(?=[\[(])",
        _SURE,
        rf"{_SURE}|\s/\s",
        rf"{_SURE}|[/+]",
        rf"{_SURE}|[/+,]",
        r"(?<=[\dmh])\s+(?=\d)",
    )
]


def read_whole_window(cell: Any, mark: str | None, ends: str = "earliest and latest") -> Window:
    first, last = read_window(cell, mark)
    if first == last and not re.search(
        r"\d.*[-–—~,].*\d| to ", str(cell) if isinstance(cell, str | list | tuple) else ""
    ):
        raise ValueError(f"that is one end of a window; give both, or name two columns {ends}")
    return first, last


def read_windows(cell: Any, mark: str | None, ends: str = "earliest and latest") -> list[Window]:
    """Such as 8:00-12:00, 14:00-17:00, or a frame's list of pairs."""
    if isinstance(listed := literal(cell), list | tuple) and all(map(_is_a_window, listed)):
        with contextlib.suppress(ValueError):
            return [read_whole_window(each, mark, ends) for each in listed]
    ways = list(_ways_to_split(cell, mark)) if isinstance(cell, str) else []
    if rising := next((windows for windows in ways if all(map(_rises, windows))), None):
        return rising
    try:
        return [read_whole_window(cell, mark, ends)]
    except ValueError as error:
        if ways:
            return ways[0]
        if "two windows" in str(error):
            raise ValueError("give each span its two ends, as in 8:00-12:00, 14:00-17:00") from None
        raise


def read_closed_spans(cell: Any, mark: str | None) -> list[Window]:
    return read_windows(cell, mark, "closed from and closed to")


def holds_windows(cell: Any) -> bool:
    with contextlib.suppress(ValueError):
        return any(first != last for first, last in read_windows(cell, "*"))
    return False


def _is_a_window(item: Any) -> bool:
    """Of a list's items, which may also be the two ends of a single window."""
    return isinstance(item, list | tuple) or (isinstance(item, str) and holds_windows(item))


def _ways_to_split(text: str, mark: str | None) -> Iterator[list[Window]]:
    for separator in SEPARATORS:
        if len(parts := [part for part in separator.split(text) if part.strip()]) > 1:
            with contextlib.suppress(ValueError):
                yield [read_whole_window(part, mark) for part in parts]


def _rises(window: Window) -> bool:
    """Two timestamps with their offsets from UTC can be split into what look like windows, but fall."""
    first, last = window
    return first is None or last is None or first.number < last.number
