"""What can be wrong between a problem's rows, each of which is valid by itself."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import chain
from operator import attrgetter
from typing import Any

from routefront.errors import quote, suggest
from routefront.instances.load_kinds import kinds_of
from routefront.instances.shipment_checks import ShipmentChecks
from routefront.instances.tables import LOAD_FIELDS, Customer, Depot, Place, VehicleType

TABLES = ("depots", "hubs", "vehicles", "customers")

PLACES = ("depots", "hubs", "customers")
UNLISTED_LOAD = "No vehicle has a capacity for"
NEEDLESS_BREAK = "No route needs the break of"
_DURATIONS_FOLLOW = ContextVar("durations_follow", default=False)


@contextmanager
def awaiting_durations(they_follow: bool) -> Iterator[None]:
    """While a problem of any format is read that will get its durations from roads, it needs no speed."""
    token = _DURATIONS_FOLLOW.set(they_follow)
    try:
        yield
    finally:
        _DURATIONS_FOLLOW.reset(token)


def durations_follow() -> bool:
    return _DURATIONS_FOLLOW.get()


def cross_faults(
    tables: Mapping[str, Sequence[Any]],
    where: Callable[[str, int], str],
    *,
    has_distances: bool,
    has_durations: bool,
) -> list[str]:
    """What is wrong between valid rows. `where` names a table's row, from its index."""
    geographic = any(place.lat is not None for table in PLACES for place in tables[table])
    references, shipments = _ReferenceChecks(tables), ShipmentChecks(tables["customers"], tables["vehicles"])
    faults = []
    for table in TABLES:
        first_index: dict[str, int] = {}
        for index, row in enumerate(tables[table]):
            causes = (
                _fleet_faults(row, tables, needs_speed=geographic and not has_durations)
                if table == "vehicles"
                else _coordinate_faults(row, geographic, has_distances)
            )
            faults += [
                f"{where(table, index)} (id {quote(row.id)}): {cause}"
                for cause in (*causes, *references.faults_of(row), *shipments.faults_of(row))
            ]
            if (first := first_index.setdefault(row.id, index)) != index:
                faults.append(
                    f"{where(table, index)}: {_duplicate(row, tables[table][first], where(table, first))}"
                )
    return faults


def unlisted_load_remarks(customers: Sequence[Customer], vehicles: Sequence[VehicleType]) -> list[str]:
    """A kind of load that no capacity limits may be a typo."""
    listed = dict.fromkeys(kind for row in vehicles for kind in kinds_of(row.capacity))
    first_with: dict[str, str] = {}
    for row in reversed(customers):
        first_with |= dict.fromkeys((*kinds_of(row.demand_high), *kinds_of(row.pickup)), row.id)
    return [
        f"{UNLISTED_LOAD} {quote(kind)}, which customer {quote(id_)} has, so it is unlimited."
        + (f" The capacities are for {', '.join(map(quote, listed))}." if listed else "")
        for kind, id_ in first_with.items()
        if kind not in listed
    ]


def needless_break_remarks(depots: Sequence[Depot], vehicles: Sequence[VehicleType]) -> list[str]:
    openings = {row.id: row.open for row in depots}
    return [
        f"{NEEDLESS_BREAK} vehicle {quote(row.id)}: only one that leaves before break_earliest and ends "
        "after break_latest does."
        for row in vehicles
        if row.break_duration
        and (row.break_earliest <= max(openings[row.depot], row.shift_start) or row.break_latest == math.inf)
    ]


class _ReferenceChecks:
    """Checks what a row says of rows in other tables: skills, ids, and the form of its loads."""

    def __init__(self, tables: Mapping[str, Sequence[Any]]) -> None:
        vehicles, customers = tables["vehicles"], tables["customers"]
        self._skills = dict.fromkeys(skill for row in vehicles for skill in row.skills)
        self._vehicles, self._customers = (
            dict.fromkeys(row.id for row in rows) for rows in (vehicles, customers)
        )
        self._pinned: dict[str, str] = {}
        loads = chain(
            (row.capacity for row in vehicles), *(map(attrgetter(each), customers) for each in LOAD_FIELDS)
        )
        self._a_kind = next((kind for load in loads for kind in kinds_of(load)), None)

    def faults_of(self, row: Any) -> Iterator[str]:
        if isinstance(row, Customer):
            yield from self._customer_faults(row)
            yield from self._plain_load_faults(row, ("demand", "demand_high", "pickup"), 0.0)
        elif isinstance(row, VehicleType):
            yield from self._first_stop_faults(row)
            yield from self._plain_load_faults(row, ("capacity",), math.inf)

    def _customer_faults(self, row: Customer) -> Iterator[str]:
        for skill in row.needs:
            if skill not in self._skills:
                cure = suggest(skill, self._skills) if self._skills else "add it to some vehicle's skills"
                yield f"needs the skill {quote(skill)}, which no vehicle has; {cure}"
        for id_ in row.allowed_vehicles or ():
            if id_ not in self._vehicles:
                yield f"unknown vehicle {quote(id_)} in allowed_vehicles; {suggest(id_, self._vehicles)}"

    def _first_stop_faults(self, row: VehicleType) -> Iterator[str]:
        for id_ in row.first_stops:
            if id_ not in self._customers:
                yield f"unknown customer {quote(id_)} in first_stops; {suggest(id_, self._customers)}"
            elif self._pinned.get(id_) == row.id:
                yield f"customer {quote(id_)} is in first_stops twice; keep one"
            elif id_ in self._pinned:
                other = quote(self._pinned[id_])
                yield f"customer {quote(id_)} is also in the first_stops of {other}; keep it on one vehicle"
            self._pinned.setdefault(id_, row.id)

    def _plain_load_faults(self, row: Any, fields: Sequence[str], default: float) -> Iterator[str]:
        loads = {field: getattr(row, field) for field in fields} if self._a_kind else {}
        if plain := [field for field, load in loads.items() if isinstance(load, float) and load != default]:
            yield (
                f"{plain[0]} is a plain number, but other loads are by kind, such as {quote(self._a_kind)}; "
                "say which kind it is"
            )


def _duplicate(row: Any, first: Any, where: str) -> str:
    cause = f"duplicate id {quote(row.id)}, also in row {where.rpartition('row ')[2]}"
    if isinstance(row, Customer) and (row.earliest, row.latest) != (first.earliest, first.latest):
        return (
            f"{cause} with another window; for two windows give one row, with the time between them "
            "in closed; for two visits give each its own id"
        )
    return f"{cause}; give each row its own id"


def _fleet_faults(
    vehicle: VehicleType, tables: Mapping[str, Sequence[Any]], *, needs_speed: bool
) -> Iterator[str]:
    for field, table in (("depot", "depots"), ("hub", "hubs"), ("end_depot", "depots")):
        named, ids = getattr(vehicle, field), [row.id for row in tables[table]]
        if named is not None and named not in ids:
            yield f"unknown {field} {quote(named)}; {suggest(named, ids)}"
    if needs_speed and "speed" not in vehicle.model_fields_set and not durations_follow():
        yield (
            "speed is missing; with lat and lon, give speed in km/h (as with --speed), or give durations "
            "or --roads"
        )


def _coordinate_faults(place: Place, geographic: bool, has_distances: bool) -> Iterator[str]:
    if geographic and place.x is not None:
        yield "has x and y, but other places have lat and lon; use one kind for all"
    elif place.x is None and place.lat is None and not has_distances:
        yield "has no coordinates; give x and y, or lat and lon, or a distances matrix"
