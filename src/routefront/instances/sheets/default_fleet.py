"""The depots and vehicles that a single table of stops lacks, from what the user says."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from routefront.errors import quote, suggest
from routefront.instances.cautions import ASSUMED, NOT_READ
from routefront.instances.load_kinds import Load
from routefront.instances.sheets.cell_parsing import is_blank, read_id, read_number, without_unit
from routefront.instances.sheets.faults_and_remarks import Findings, Hints
from routefront.instances.sheets.header_detection import field_of
from routefront.instances.sheets.row_parsing import Entry
from routefront.instances.sheets.synonyms import NAME_LISTS, STOP_LOADS, folded

AS_A_DEPOT = {
    "id": "id",
    "x": "x",
    "y": "y",
    "lat": "lat",
    "lon": "lon",
    "earliest": "open",
    "latest": "close",
}


def depot_names(wanted: Any, ids: list[Any]) -> list[str]:
    listed = wanted if isinstance(wanted, list | tuple) else [wanted]
    names = [read_id(each).strip() for each in listed]
    return (
        [part.strip() for part in names[0].split(",")] if len(names) == 1 and names[0] not in ids else names
    )


def are_coordinates(names: list[str], ids: list[Any]) -> bool:
    are_numbers = all(re.fullmatch(r"[+-]?\d+(\.\d+)?", name) for name in names)
    return len(names) == 2 and are_numbers and not set(names) <= set(ids)


def take_depots(
    stops: list[Entry], wanted: Any, title: str, findings: Findings, *, is_needed: bool
) -> list[Entry]:
    """Take the depots' rows out of the stops. A depot may also be given by its two coordinates."""
    ids = [entry.fields.get("id") for entry in stops]
    if wanted is None:
        wanted = [id_ for id_ in ids if folded(id_) == "depot"]
        if not wanted and is_needed:
            findings.faults.append(
                f"{title}: there is no table of depots; add one, or name the depot's row with --depot ID"
            )
    names = depot_names(wanted, ids)
    if are_coordinates(names, ids):
        axes = ("lat", "lon") if any("lat" in entry.fields for entry in stops) else ("x", "y")
        findings.remarks.append(f"The depot is at {axes[0]} {names[0]}, {axes[1]} {names[1]}.")
        return [Entry("--depot", {"id": "depot", **dict(zip(axes, map(float, names), strict=True))}, {})]
    for name in names:
        if name not in ids:
            findings.faults.append(
                f"{title}: no row has the depot's id {quote(name)}; {suggest(name, filter(None, ids))}"
            )
    rows = [stops[ids.index(name)] for name in dict.fromkeys(names) if name in ids]
    repeats = [entry for entry in stops for row in rows if entry is not row and _is_at(entry, row)]
    findings.remarks += [f"{entry.title} is the depot again, and is left out." for entry in repeats]
    stops[:] = [entry for entry in stops if not any(entry is row for row in (*rows, *repeats))]
    return [_as_depot(row, findings) for row in rows]


def depots_among_customers(customers: list[Entry], depots: list[Entry]) -> list[str]:
    by_id = {entry.fields.get("id"): entry for entry in depots}
    return [
        f"{entry.title} has a depot's id and position and no demand, but is served as a customer."
        for entry in customers
        if entry.fields.get("id") in by_id and _is_at(entry, by_id[entry.fields.get("id")])
    ]


def _is_at(stop: Entry, depot: Entry) -> bool:
    has_load = any(each.number for name, each in stop.fields.items() if field_of(name) in STOP_LOADS)
    return not has_load and all(
        stop.fields.get(key) == depot.fields.get(key) for key in ("id", "x", "y", "lat", "lon")
    )


def _as_depot(row: Entry, findings: Findings) -> Entry:
    if any(field_of(name) in ("earliest", "latest") and name not in AS_A_DEPOT for name in row.fields):
        findings.faults.append(f"{row.title}: a depot has only one window; give its first and last time")
    findings.remarks.append(f"{row.title} is a depot.")
    harmless = (*AS_A_DEPOT, "details", "waiting_cost", "priority", "preferred_from", "preferred_to")
    if unused := [name for name, value in row.fields.items() if name not in harmless and without_unit(value)]:
        findings.remarks.append(f"{NOT_READ} the {' and '.join(unused)} of {row.title}, which is a depot.")
    row.fields, row.typed = (
        {AS_A_DEPOT[name]: value for name, value in each.items() if name in AS_A_DEPOT}
        for each in (row.fields, row.typed)
    )
    return row


def _as_option(value: Load | None) -> str:
    if isinstance(value, Mapping):
        return ",".join(f"{kind}={each:g}" for kind, each in value.items())
    return "unlimited" if value is None else f"{value:g}"


def homes_of_the_fleet(depots: list[Entry], wanted: Any, findings: Findings) -> list[str]:
    """The depots of the vehicles that name none. `wanted` chooses among those of a table of depots."""
    ids = [entry.fields["id"] for entry in depots if "id" in entry.fields]
    names = ids if wanted is None else depot_names(wanted, ids)
    findings.faults += [
        f"--depot: the table of depots has no {quote(name)}; {suggest(name, ids)}"
        for name in names
        if name not in ids
    ][:1]
    return [name for name in names if name in ids] or ids[:1]


def fleet_at_each_depot(row: Entry | None, homes: list[str], hints: Hints, findings: Findings) -> list[Entry]:
    """For want of a table of vehicles. `row` has the fleet's figures from the table of stops."""
    if row is None:
        count, capacity = map(_as_option, (hints.vehicles, hints.capacity))
        findings.remarks.append(
            f"There is no table of vehicles. At each depot: --vehicles {count}, --capacity {capacity}."
        )
    elif len(homes) > 1 and "count" in row.fields:
        findings.remarks.append(f"{ASSUMED} each of the {len(homes)} depots has the whole count of vehicles.")
    row = row or Entry("the fleet", {}, {})
    return [
        Entry(row.where, {**row.fields, **type_at(home, len(homes))}, dict(row.typed), set(row.whole_loads))
        for home in homes
    ]


def type_at(depot: str, depots: int) -> dict[str, str]:
    return {"id": "vehicle" if depots == 1 else f"vehicle-{depot}", "depot": depot}


def complete_fleet(
    vehicles: list[Entry], homes: list[str], hints: Hints, findings: Findings, *, needs_speed: bool
) -> None:
    """Give every type the user's figures, and its depot if it can only be one."""
    if any(len(entry.typed.keys() - NAME_LISTS) > 1 for entry in vehicles):
        cure = "give its figures, or remove the row if it is a note"
        findings.faults += [
            f"{each.title}: it has only an id; {cure}" for each in vehicles if each.typed.keys() == {"id"}
        ]
    # Where a blank speed is refused, --speed is its cure, and must not cost the others theirs.
    fills_blanks = needs_speed and any("speed" not in each.typed for each in vehicles)
    for entry in vehicles:
        given = dict(hints.fleet(has_first_stops=bool(entry.fields.get("first_stops"))))
        if "speed" in given and fills_blanks and "speed" in entry.typed:
            del given["speed"]
            findings.remarks.append(f"{entry.title} keeps its own speed; --speed is for those with none.")
        findings.remarks += _replacements(entry, given)
        entry.fields = {
            name: each for name, each in entry.fields.items() if field_of(name) not in given
        } | given
        if "speed" in given:
            entry.fields["speed"], entry.typed["speed"] = read_number(hints.speed, "."), hints.speed
        if len(homes) == 1:
            entry.fields.setdefault("depot", homes[0])
        if is_blank(entry.fields.get("hub")):
            entry.fields.pop("hub", None)


def _replacements(entry: Entry, given: Mapping[str, Any]) -> Iterator[str]:
    for name, value in entry.fields.items():
        field = field_of(name)
        if field in given and name in entry.typed and without_unit(value) != given[field]:
            option = "--vehicles" if field == "count" else f"--{field}"
            yield f"{option} replaces the {name} {entry.typed[name]} of {entry.title}."
