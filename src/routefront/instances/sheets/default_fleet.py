"""The depots and vehicles that a single table of stops lacks, from what the user says."""

import re
from collections.abc import Mapping
from typing import Any

from routefront.errors import quote, suggest
from routefront.instances.load_kinds import Load
from routefront.instances.sheets import cell_parsing
from routefront.instances.sheets.faults_and_remarks import Findings, Hints
from routefront.instances.sheets.header_detection import field_of
from routefront.instances.sheets.row_parsing import Entry
from routefront.instances.sheets.synonyms import NAME_LISTS, folded
from routefront.text import listing

AS_A_DEPOT = {
    "id": "id",
    "x": "x",
    "y": "y",
    "lat": "lat",
    "lon": "lon",
    "earliest": "open",
    "latest": "close",
}


def take_depots(stops: list[Entry], wanted: Any, title: str, findings: Findings) -> list[Entry]:
    """Take the depots' rows out of the stops. A depot may also be given by its two coordinates."""
    ids = [entry.fields.get("id") for entry in stops]
    if wanted is None:
        wanted = [id_ for id_ in ids if folded(id_) == "depot"]
        if not wanted:
            findings.faults.append(
                f"{title}: there is no table of depots; add one, or name the depot's row with --depot ID"
            )
    names = [
        cell_parsing.read_id(each).strip()
        for each in (wanted if isinstance(wanted, list | tuple) else [wanted])
    ]
    if len(names) == 1 and names[0] not in ids:
        names = [part.strip() for part in names[0].split(",")]
    if (
        len(names) == 2
        and not set(names) <= set(ids)
        and all(re.fullmatch(r"[+-]?\d+(\.\d+)?", name) for name in names)
    ):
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
    has_load = any(
        each.number for name, each in stop.fields.items() if field_of(name) in ("demand", "pickup")
    )
    return not has_load and all(
        stop.fields.get(key) == depot.fields.get(key) for key in ("id", "x", "y", "lat", "lon")
    )


def _as_depot(row: Entry, findings: Findings) -> Entry:
    if any(field_of(name) in ("earliest", "latest") and name not in AS_A_DEPOT for name in row.fields):
        findings.faults.append(f"{row.title}: a depot has only one window; give its first and last time")
    unused = [
        name
        for name, value in row.fields.items()
        if name not in (*AS_A_DEPOT, "details") and getattr(value, "number", value)
    ]
    findings.remarks.append(
        f"{row.title} is a depot" + (f", so its {' and '.join(unused)} is ignored." if unused else ".")
    )
    row.fields, row.typed = (
        {AS_A_DEPOT[name]: value for name, value in each.items() if name in AS_A_DEPOT}
        for each in (row.fields, row.typed)
    )
    return row


def _as_option(value: Load | None) -> str:
    if isinstance(value, Mapping):
        return ",".join(f"{kind}={each:g}" for kind, each in value.items())
    return "unlimited" if value is None else f"{value:g}"


def complete_fleet(
    vehicles: list[Entry] | None, depots: list[Entry], hints: Hints, findings: Findings
) -> list[Entry]:
    """A type at each depot if there is no table of them, and the user's figures for every type."""
    ids = [entry.fields["id"] for entry in depots if "id" in entry.fields]
    if vehicles is None:
        names = ["vehicle"] if len(ids) == 1 else [f"vehicle-{id_}" for id_ in ids]
        vehicles = [
            Entry("the fleet", {"id": name, "depot": id_}, {}) for name, id_ in zip(names, ids, strict=True)
        ]
        count, capacity = map(_as_option, (hints.vehicles, hints.capacity))
        findings.remarks.append(
            f"There is no table of vehicles. At each depot: --vehicles {count}, --capacity {capacity}."
        )
    elif hints.vehicles is None and (
        endless := [
            str(each.fields.get("id"))
            for each in vehicles
            if not {"count", "first_stops"} & each.typed.keys()
        ]
    ):
        findings.remarks.append(
            f"No count is given for {listing(endless)}, so there is no limit to those vehicles."
        )
    if any(len(entry.typed.keys() - NAME_LISTS) > 1 for entry in vehicles):
        cure = "give its figures, or remove the row if it is a note"
        findings.faults += [
            f"{each.title}: it has only an id; {cure}" for each in vehicles if each.typed.keys() == {"id"}
        ]
    for entry in vehicles:
        given = hints.fleet(has_first_stops=bool(entry.fields.get("first_stops")))
        entry.fields = {name: each for name, each in entry.fields.items() if field_of(name) not in given} | {
            **given
        }
        if len(ids) == 1:
            entry.fields.setdefault("depot", ids[0])
        if cell_parsing.is_blank(entry.fields.get("hub")):
            entry.fields.pop("hub", None)
    return vehicles
