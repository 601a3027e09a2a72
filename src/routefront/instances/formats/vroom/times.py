"""VROOM's seconds as minutes of the day: windows, shifts and breaks."""

import math
from collections.abc import Sequence
from datetime import date, timedelta
from itertools import pairwise
from typing import Any

from routefront.instances.formats.vroom.records import Input, Vehicle
from routefront.instances.time_unit_doubts import UNIX_TIMES

DAY = 86_400
Span = tuple[float, float]

BREAK_NOTE = (
    "VROOM always takes a break, and may take it on a leg or before the first task. Here it follows a "
    "task, and a route needs it only if it leaves before the break's window and ends after it."
)
EARLY_BREAK_NOTE = (
    "A break whose window is open when the shift starts is taken first, before the vehicle leaves."
)


class Clock:
    """Unix times count from the midnight before the first shift, so that they read as times of day."""

    def __init__(self, given: Input) -> None:
        shifts = [vehicle.time_window for vehicle in given.vehicles]
        windows = [window for task in given.tasks for window in task.step.time_windows]
        moments = [time for span in (*shifts, *windows) for time in span if 0 < time < math.inf]
        self.has_times, self._origin = bool(moments), 0.0
        if not moments or min(moments) < UNIX_TIMES:
            return
        first_shift = min(start for start, _ in shifts)
        self._origin = min(min(moments), first_shift or min(moments) - DAY) // DAY * DAY
        day = date(1970, 1, 1) + timedelta(seconds=self._origin)
        given.notes.append(
            f"Times are in UTC, and count from the start of {day}."
            + ("" if first_shift else " A vehicle with no time_window may leave from then on.")
        )

    def minutes(self, moment: float) -> float:
        return max(0.0, moment - self._origin) / 60

    def window_fields(self, windows: Sequence[Span]) -> dict[str, Any]:
        """Several windows are one, with the gaps closed."""
        spans = [(self.minutes(start), self.minutes(end)) for start, end in _merged(windows)]
        if not spans:
            return {}
        gaps = [(before[1], after[0]) for before, after in pairwise(spans)]
        return {"earliest": spans[0][0], "latest": spans[-1][1], "closed": gaps or None}

    def shift_fields(self, vehicle: Vehicle, notes: list[str]) -> dict[str, Any]:
        start, end = vehicle.time_window
        fields = {}
        if (found := _only_break(vehicle)) is not None:
            length, (earliest, latest) = found
            # VROOM's break has to end within the shift, even where it comes after the last leg.
            latest = min(latest, end - length)
            if max(start, earliest) > latest:
                raise vehicle.fault("its break has no room in its time_window; correct one of them")
            if earliest <= start:
                start += length
                notes.append(EARLY_BREAK_NOTE)
            else:
                window = {"break_earliest": self.minutes(earliest), "break_latest": self.minutes(latest)}
                fields = {"break_duration": length / 60, **window}
                notes.append(BREAK_NOTE)
        return {"shift_start": self.minutes(start) or None, "shift_end": self.minutes(end), **fields}


def _merged(windows: Sequence[Span]) -> list[Span]:
    spans: list[Span] = []
    for start, end in sorted(windows):
        if spans and start <= spans[-1][1]:
            spans[-1] = spans[-1][0], max(spans[-1][1], end)
        else:
            spans.append((start, end))
    return spans


def _only_break(vehicle: Vehicle) -> tuple[float, Span] | None:
    """Its length and its window."""
    if not vehicle.breaks:
        return None
    if len(vehicle.breaks) > 1:
        raise vehicle.fault(
            f"it has {len(vehicle.breaks)} breaks, but only one is supported; "
            "if they may be taken together, give one break of their total length"
        )
    (pause,) = vehicle.breaks
    windows = _merged(pause.time_windows) or [(0.0, math.inf)]
    if len(windows) > 1:
        raise vehicle.fault(
            "a break with several time_windows is not supported; choose the one that it has to keep"
        )
    if any(most < room for most, room in zip(pause.max_load, vehicle.capacity, strict=False)):
        raise vehicle.fault(
            "a break's max_load is not supported, and without it this is another problem; "
            "solve this file with VROOM"
        )
    if not pause.service:
        raise vehicle.fault("its break has no length; give it a service, in seconds")
    return pause.service, windows[0]
