"""Vehicles whose rows say where they start or end. Each such place is a depot."""

import math
from collections.abc import Sequence
from itertools import count
from typing import Any

from routefront.errors import quote
from routefront.instances.sheets.cell_parsing import without_unit
from routefront.instances.sheets.column_choices import ROUTE_END
from routefront.instances.sheets.faults_and_remarks import Findings
from routefront.instances.sheets.row_parsing import Entry

AXES = ("x", "y", "lat", "lon")


def has_base(vehicle: Entry) -> bool:
    return any(axis in vehicle.typed for axis in AXES)


def settle_bases(vehicles: Sequence[Entry], depots: list[Entry], findings: Findings) -> list[Entry]:
    """Put a depot's id in place of each vehicle's coordinates. The depots that this adds are returned."""
    known = len(depots)
    for field, suffix in (("depot", ""), ("end_depot", f" {ROUTE_END}")):
        for vehicle in vehicles:
            place = {
                axis: vehicle.fields.pop(axis + suffix) for axis in AXES if axis + suffix in vehicle.fields
            }
            if not place:
                continue
            id_ = _depot_at(place, vehicle, field, depots, findings).fields.get("id")
            vehicle.typed = {
                name: cell for name, cell in vehicle.typed.items() if name.removesuffix(suffix) not in place
            }
            vehicle.typed.setdefault(field, id_)
            if field == "depot" or id_ != vehicle.fields.get("depot"):
                vehicle.fields[field] = id_
    return depots[known:]


def _depot_at(
    place: dict[str, Any], vehicle: Entry, field: str, depots: list[Entry], findings: Findings
) -> Entry:
    name, ids = vehicle.fields.get(field), [each.fields.get("id") for each in depots]
    there = [
        each
        for each in depots
        if all(without_unit(each.fields.get(at)) == without_unit(place[at]) for at in place)
    ]
    if name is not None and name in ids:
        depot = depots[ids.index(name)]
        if not any(each is depot for each in there):
            findings.faults.append(
                f"{vehicle.title}: its coordinates are not those of its {field} {quote(name)}; correct one"
            )
        return depot
    if there and name is None:
        return there[0]
    stem = name or f"{vehicle.fields.get('id', 'depot')}{' end' * (field == 'end_depot')}"
    name = next(each for number in count(1) if (each := stem + f" {number}" * (number > 1)) not in ids)
    depots.append(Entry(vehicle.where, {"id": name, **place}, {"id": name, **place}))
    findings.remarks.append(f"{vehicle.title} gives the position of a depot, which is called {quote(name)}.")
    return depots[-1]


def open_for_the_shifts(bases: Sequence[Entry], vehicles: Sequence[Entry]) -> None:
    """A base has no hours but those of its vehicles. Their units must be settled."""
    for base in bases:
        id_ = base.fields["id"]
        own = [
            each.fields
            for each in vehicles
            if id_ in (each.fields.get("depot"), each.fields.get("end_depot"))
        ]
        start = min(each.get("shift_start", 0.0) for each in own)
        end = max(each.get("shift_end", math.inf) for each in own)
        if 0 <= start <= end:
            base.fields |= {
                name: time for name, time in (("open", start), ("close", end)) if 0 < time < math.inf
            }
