"""From entries whose units are settled to validated rows, with every fault named by its sheet and row."""

import math
import re
from collections.abc import Mapping
from itertools import combinations
from typing import Any

from routefront.errors import InputError
from routefront.instances.consistency_checks import cross_faults
from routefront.instances.sheets.faults_and_remarks import Findings
from routefront.instances.sheets.header_detection import field_of
from routefront.instances.sheets.opening_hours import join_hours, later_hours
from routefront.instances.sheets.row_parsing import Entry
from routefront.instances.sheets.synonyms import IDS, NAME_LISTS
from routefront.instances.tables import ROWS, WINDOW_FIELDS
from routefront.instances.validated_record import Record
from routefront.text import clock_time

ORDERED_TIMES = (
    ("open", "close"),
    ("shift_start", "shift_end"),
    ("break_earliest", "break_latest"),
    *combinations(WINDOW_FIELDS, 2),
)
# These are unlimited by being left out, and take no infinity.
WITHOUT_INFINITY = ("count", "max_stops", "skip_cost")
NO_DEPOT = "(not given)"
# How a row's own messages give a span of time.
WORDED_SPAN = re.compile(r"\bfrom (\d[\d.]*) to (\d+(?:\.\d+)?|inf)\b")


def records_of(
    entries: Mapping[str, list[Entry]], findings: Findings, *, has_clock: bool, **matrices: bool
) -> dict[str, list[Any]]:
    """The validated rows, with stand-ins for faulty ones so that the tables are still checked together."""
    geographic = any("lat" in entry.typed for rows in entries.values() for entry in rows)
    for entry in entries["customers"]:
        join_hours(entry, findings, has_clock=has_clock)
    for entry in entries["vehicles"]:
        _settle_trips(entry, len(entries["customers"]), findings)
    rows = {
        table: [
            _record(kind, entry, findings, has_clock) or _stand_in(kind, entry, geographic)
            for entry in entries[table]
        ]
        for table, kind in ROWS.items()
    }
    crossed = cross_faults(rows, lambda table, index: entries[table][index].where, **matrices)
    findings.faults += [fault for fault in crossed if entries["depots"] and NO_DEPOT not in fault]
    return rows


def _settle_trips(entry: Entry, customers: int, findings: Findings) -> None:
    """No route can have more trips than there are customers, so that number stands for no limit."""
    if "max_reloads" in entry.fields:
        trips = entry.fields.pop("max_reloads") + 1
        if entry.fields.setdefault("max_trips", trips) != trips:
            findings.faults.append(
                entry.fault("max_reloads", "it should be one less than max_trips; keep one")
            )
    if entry.fields.get("max_trips") == math.inf:
        entry.fields["max_trips"] = max(1, customers)


def _as_clock_span(match: re.Match[str]) -> str:
    start, end = map(float, match.groups())
    return f"from {clock_time(start)} " + ("on" if end == math.inf else f"to {clock_time(end)}")


def _record(kind: type[Record], entry: Entry, findings: Findings, has_clock: bool) -> Record | None:
    _check_times(entry, findings)
    _check_demands(entry, findings)
    unread = set(map(field_of, entry.typed.keys() - entry.fields.keys()))
    fields = _with_whole_loads(entry, findings)
    try:
        if not unread & {"id", "x", "y", "lat", "lon", "speed", "demand", "break_duration"}:
            unlimited = [name for name in WITHOUT_INFINITY if fields.get(name) == math.inf]
            return kind(**{name: value for name, value in fields.items() if name not in unlimited})
    except InputError as error:
        cause = WORDED_SPAN.sub(_as_clock_span, str(error)) if has_clock else error
        findings.faults.append(f"{entry.title}: {cause}")
    return None


def _check_times(entry: Entry, findings: Findings) -> None:
    for first, last in ORDERED_TIMES:
        if entry.fields.get(last, 0.0) < 0:
            findings.faults.append(entry.fault(last, "give 0 or more, or leave it blank for no limit"))
        elif entry.fields.get(last, math.inf) < entry.fields.get(first, 0.0):
            start, end = entry.typed[first], entry.typed[last]
            cause = "it ends before it begins" if start is end else f"that is before {first}, {start}"
            findings.faults.append(entry.fault(last, f"{cause}; {_cure_of_order(entry, first, last)}"))


def _cure_of_order(entry: Entry, first: str, last: str) -> str:
    cure = "correct one of them"
    if preferred := [name for name in (first, last) if name.startswith("preferred")]:
        cure += f", or leave {' and '.join(preferred)} blank"
    if last in ("latest", "close", "shift_end", "break_latest") and ":" in str(entry.typed[last]):
        cure += later_hours(entry.fields[last], entry.fields[first])
    return cure


def _check_demands(entry: Entry, findings: Findings) -> None:
    for name in [name for name, value in entry.fields.items() if name.startswith("demand") and value < 0]:
        cure = "give 0 or more, and put a load to collect in a column pickup"
        findings.faults.append(entry.fault(name, f"a negative demand has no meaning here; {cure}"))


def _with_whole_loads(entry: Entry, findings: Findings) -> dict[str, Any]:
    """The fields, with the kinds of each load in one mapping."""
    fields, loads = {}, dict[str, dict[str, float]]()
    for name, value in entry.fields.items():
        field, _, kind = name.partition(" ")
        if kind:
            loads.setdefault(field, {})[kind] = value
        else:
            fields[field] = value
    for field in [field for field in loads if fields.get(field)]:
        findings.faults.append(entry.fault(field, "the row also has it by kind; say which kind this is"))
    for end in ({"demand_low", "demand_high"} & loads.keys()) - entry.whole_loads:
        # As with plain numbers, a blank end of a fuzzy demand is the demand.
        loads[end] = loads.get("demand", {}) | loads[end]
    return fields | loads


def _stand_in(kind: type[Record], entry: Entry, geographic: bool) -> Record:
    """A valid row with a faulty one's ids and skills."""
    pair = ("lat", "lon") if geographic else ("x", "y")
    fields = {"id": entry.where, "speed": 1.0, "depot": NO_DEPOT, **dict.fromkeys(pair, 0.0)}
    fields |= {name: entry.fields[name] for name in IDS if name in entry.fields}
    fields |= {name: list(filter(None, entry.fields.get(name, ()))) or None for name in NAME_LISTS}
    return kind(**{name: value for name, value in fields.items() if name in kind.model_fields})
