"""A row's several windows and closed spans, as the one window and the spans that a customer has."""

import math
from itertools import pairwise
from typing import NamedTuple

from routefront.instances.cautions import DAY
from routefront.instances.sheets.faults_and_remarks import Findings
from routefront.instances.sheets.header_detection import field_of
from routefront.instances.sheets.header_qualifiers import CLOSED_FIELDS, OPEN_FIELDS
from routefront.instances.sheets.row_parsing import Entry
from routefront.instances.sheets.synonyms import WINDOW_ENDS
from routefront.text import clock_time

OPEN, CLOSED = WINDOW_ENDS["window"], WINDOW_ENDS["closed"]
NOON, ONE_O_CLOCK = 12 * 60, 13 * 60
JOINED = "Several windows are read as one, from the first's start to the last's end, closed in between."
SORTED = "its windows are not in order, and are all taken to be on one day."


class _Span(NamedTuple):
    """`suffix` follows the field in its ends' names, as " 2" does in "earliest 2"."""

    start: float
    end: float
    suffix: str


def join_hours(entry: Entry, findings: Findings, *, has_clock: bool) -> None:
    """The entry's units must be settled. After a fault its hours are blank, so that the rest is checked."""
    suffixes = {ends: _suffixes(entry, ends) for ends in (OPEN, CLOSED)}
    if suffixes[OPEN] in ([], [""]) and not suffixes[CLOSED]:
        return
    names = [name for name in entry.typed if field_of(name) in OPEN + CLOSED]
    times = {name: entry.fields.pop(name) for name in names if name in entry.fields}
    if any(field_of(name) in OPEN_FIELDS + CLOSED_FIELDS for name in entry.faulty):
        return
    windows, closed = (
        [_Span(times.get(first + each, -math.inf), times.get(last + each, math.inf), each) for each in found]
        for (first, last), found in suffixes.items()
    )
    windows = [each for each in windows if math.isfinite(each.start) or math.isfinite(each.end)]
    if cause := _fault_of_windows(windows, has_clock) or _fault_of_closed(closed, has_clock):
        findings.faults.append(f"{entry.title}: {cause}")
        return
    findings.remarks += [f"{entry.title}: {SORTED}"] * (has_clock and windows != sorted(windows))
    findings.remarks += [JOINED] * (len(windows) > 1)
    _set_hours(entry, _distinct(windows), closed)


def later_hours(time: float, start: float) -> str:
    """A sentence to append, on how to write a time of day that was meant to come after `start`."""
    if time >= DAY or time + DAY < start:
        return ""
    if time < NOON and time + NOON >= start:
        return f". After noon it is {clock_time(time + NOON)}, and on the next day {clock_time(time + DAY)}"
    return f". On the next day it is {clock_time(time + DAY)}"


def _suffixes(entry: Entry, ends: tuple[str, str]) -> list[str]:
    found = (name.removeprefix(field_of(name)) for name in entry.typed if field_of(name) in ends)
    return sorted(set(found), key=lambda suffix: (suffix.partition("#")[0].strip(), len(suffix), suffix))


def _distinct(windows: list[_Span]) -> list[_Span]:
    return sorted({each[:2]: each for each in windows}.values())


def _fault_of_windows(windows: list[_Span], has_clock: bool) -> str | None:
    for window in windows:
        if window.end < window.start:
            hint = later_hours(window.end, window.start) * has_clock
            return f"the window {_worded(window, has_clock)} ends before it begins; correct it{hint}"
    for one, other in pairwise(_distinct(windows)):
        if other.start < one.end:
            return (
                f"the windows {_worded(one, has_clock)} and {_worded(other, has_clock)} overlap; merge them"
            )
    # In 8:00-12:00, 2:00-5:00 the second is hardly at night.
    if has_clock and all(time < ONE_O_CLOCK for each in windows for time in each[:2] if time < math.inf):
        for one, other in pairwise(windows):
            if other.start < one.start:
                return (
                    f"the window {_worded(other, has_clock)} is before the one {_worded(one, has_clock)}; "
                    f"put them in order{later_hours(other.start, one.start)}"
                )
    return None


def _fault_of_closed(spans: list[_Span], has_clock: bool) -> str | None:
    for span in spans:
        if math.isinf(span.start) != math.isinf(span.end):
            return f"the closed span {_worded(span, has_clock)} has only one end; give both"
    return None


def _set_hours(entry: Entry, windows: list[_Span], closed: list[_Span]) -> None:
    gaps = [(one.end, other.start) for one, other in pairwise(windows) if one.end < other.start]
    if spans := sorted([*gaps, *(each[:2] for each in closed if math.isfinite(each.start))]):
        entry.fields["closed"] = spans
    for side, (name, window) in enumerate(zip(OPEN, windows[:1] + windows[-1:], strict=False)):
        if math.isfinite(window[:2][side]):
            entry.fields[name], entry.typed[name] = window[side], entry.typed[name + window.suffix]


def _worded(span: _Span, has_clock: bool) -> str:
    ends = zip(("from", "to" if math.isfinite(span.start) else "until"), span[:2], strict=True)
    return " ".join(
        f"{word} {clock_time(time) if has_clock else format(time, '.12g')}"
        for word, time in ends
        if math.isfinite(time)
    )
