"""Times that can be read, but could well mean something else."""

import math
from collections.abc import Iterator, Sequence

from routefront.instances.sheets.cell_parsing import Figure
from routefront.instances.sheets.header_detection import field_of
from routefront.instances.sheets.row_parsing import MOMENTS, Entry

Cell = tuple[Entry, str, Figure]

# The years 2000 to 2100, as spreadsheets count days.
SERIAL_DAYS = (36_526, 73_051)
ENDS = ("latest", "close", "shift_end", "closed_to", "break_latest")
ROUTE_SPANS = ("max_duration", "overtime_after")
PAUSES = ("reload_time", "break_duration")


def doubts(cells: Sequence[Cell], *, geographic: bool, in_minutes: bool) -> list[str]:
    """A message for each, whose cell is then taken as blank."""
    moments = [cell for cell in cells if field_of(cell[1]) in MOMENTS]
    bare = [cell for cell in moments if cell[2].unit is None and 0 < cell[2].number < math.inf]
    found = [
        *_may_be_hours(moments, bare, geographic),
        *_serial_dates(bare),
        *_midnights(moments),
        *_odd_spans(cells, in_minutes and (geographic or any(figure.is_clock for _, _, figure in moments))),
    ]
    return [entry.fault(field, cause) for (entry, field, _), cause in found]


def _may_be_hours(
    moments: Sequence[Cell], bare: Sequence[Cell], geographic: bool
) -> Iterator[tuple[Cell, str]]:
    """Where times are minutes, a bare 9 more likely means nine o'clock."""
    small = [cell for cell in bare if cell[2].number <= 24]
    beside_clocks = any(figure.is_clock for _, _, figure in moments)
    for cell in small if beside_clocks else small[: geographic and len(small) == len(bare)]:
        cure = "write it as H:MM, or put (h) or (min) in the header"
        yield cell, f"{cell[2].number:g} could be an hour of the day, or minutes; {cure}"


def _serial_dates(bare: Sequence[Cell]) -> Iterator[tuple[Cell, str]]:
    """A timestamp that has lost its format is a count of days, and all of a plan's are within a few."""
    numbers = [figure.number for _, _, figure in bare]
    is_cluster = (
        numbers and SERIAL_DAYS[0] < min(numbers) and max(numbers) < min(SERIAL_DAYS[1], min(numbers) + 7)
    )
    if is_cluster and not all(number.is_integer() for number in numbers):
        yield (
            bare[0],
            "it looks like a date kept as a count of days; format the column as times, or give it a unit",
        )


def _midnights(moments: Sequence[Cell]) -> Iterator[tuple[Cell, str]]:
    """An end at 0:00 is a date without its time, or the day's last moment. Not so on a later day."""
    days = {figure.day for _, _, figure in moments if figure.day and figure.number}
    for cell in moments:
        _, field, figure = cell
        if (
            field_of(field) in ENDS
            and figure.is_clock
            and figure.number == 0
            and not (figure.day and days - {figure.day})
        ):
            yield cell, "that is the very start of the day; give a time of day, or 24:00 for its end"


def _odd_spans(cells: Sequence[Cell], in_minutes: bool) -> Iterator[tuple[Cell, str]]:
    for cell in cells:
        entry, field, figure = cell
        most_hours = 24 if field in ROUTE_SPANS else 1.5 if field in PAUSES else 0
        if in_minutes and figure.unit is None and 0 < figure.number <= most_hours:
            yield cell, "it could be hours, or minutes; put (h) or (min) in the header"
        if field == "overtime_after" and figure.is_clock and figure.number > 12 * 60:
            yield cell, "it looks like a time of day; give how long after leaving, as in 8 h"
        if field in PAUSES and figure.is_clock and figure.number >= 4 * 60:
            yield cell, "it looks like a time of day; give how long it takes, as in 30 min"
        is_two_part = str(entry.typed.get(field)).count(":") == 1
        if field == "service" and figure.is_clock and is_two_part and figure.number >= 4 * 60:
            yield cell, "it could be hours, or minutes and seconds; write it as H:MM:SS, or as a number"
