"""What VROOM's input means as a problem. Where the meanings differ, the problem's notes say how."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from routefront.errors import InputError, quote
from routefront.instances.formats.vroom.priorities import with_priorities
from routefront.instances.formats.vroom.records import NOWHERE, Input, Location, Task, Vehicle, parse_input
from routefront.instances.formats.vroom.times import Clock
from routefront.instances.formats.vroom.travel import custom_matrices, from_coordinates, from_matrices
from routefront.instances.load_kinds import Load
from routefront.instances.problem import Problem
from routefront.text import figure, listing

Row = dict[str, Any]

END_KEYS = frozenset(("start", "end", "start_index", "end_index"))
ANYWHERE = "anywhere"
UNITS_REMARK = "This is VROOM's input. Its seconds are turned into minutes, and its metres into kilometres."
IDLE_SPEED_REMARK = "--speed is not used, since the file has its own travel times."
SETUP_NOTE = (
    "setup is spent at every task, as part of its service. "
    "VROOM saves it where the vehicle is at that location already, as it could be for {}."
)
STEPS_NOTE = "The vehicles' steps are not read. VROOM only starts its search from them, so they bind no plan."
NO_START_NOTE = (
    f"A vehicle with no start begins at its first task: its depot, {ANYWHERE!r}, is no distance away."
)


def looks_like_vroom(document: Mapping[str, Any]) -> bool:
    vehicles = document.get("vehicles")
    return (
        "customers" not in document
        and ("jobs" in document or "shipments" in document)
        and isinstance(vehicles, list)
        and any(isinstance(row, dict) and not END_KEYS.isdisjoint(row) for row in vehicles)
    )


def problem_from_vroom(document: Mapping[str, Any], name: str, speed: float | None) -> Problem:
    """`speed` is in km/h, and serves a file that has no matrices."""
    given = parse_input(document)
    matrices = custom_matrices(document, given.vehicles)
    _require_locations(given, len(matrices["durations"]) if matrices else None)
    _require_loads_and_skills(given)
    depots = _Depots(given.vehicles, by_index=bool(matrices))
    places = [*depots.locations, *(task.location for task in given.tasks)]
    travel = from_matrices(given, places, matrices) if matrices else from_coordinates(given, places, speed)
    clock = Clock(given)
    vehicles = [
        _vehicle(vehicle) | depots.fields_of(vehicle) | clock.shift_fields(vehicle, given.notes) | prices
        for vehicle, prices in zip(given.vehicles, travel.fleet, strict=True)
    ]
    customers = [
        _customer(task, given.vehicles) | clock.window_fields(task.step.time_windows) for task in given.tasks
    ]
    problem = Problem(
        name=name,
        settings={"departure": "flexible" if clock.has_times else None},
        depots=depots.rows(),
        vehicles=vehicles,
        customers=customers,
        distances=travel.distances,
        durations=travel.durations,
        clock_times=clock.has_times,
        notes=list(dict.fromkeys([*given.notes, *_further_notes(given, customers, by_index=bool(matrices))])),
        remarks=[UNITS_REMARK, *[IDLE_SPEED_REMARK] * bool(matrices and speed), *_descriptions(given)],
    )
    return with_priorities(problem, given.tasks)


def _identity(location: Location, *, by_index: bool) -> object:
    return location[0] if by_index else location[1]


def _coordinates(location: Location) -> Row:
    return dict(zip(("lon", "lat"), location[1] or (), strict=False))


class _Depots:
    """One for each location at which some vehicle starts or ends."""

    def __init__(self, vehicles: Sequence[Vehicle], *, by_index: bool) -> None:
        self._by_index = by_index
        self._ids: dict[object, str] = {}
        self.locations: list[Location] = []
        ends = [each.destination for each in vehicles if each.destination != NOWHERE]
        for location in sorted((*(each.origin for each in vehicles), *ends), key=NOWHERE.__eq__):
            if (key := _identity(location, by_index=by_index)) not in self._ids:
                self._ids[key] = ANYWHERE if location == NOWHERE else f"depot-{len(self._ids) + 1}"
                self.locations.append(location)

    def rows(self) -> list[Row]:
        pairs = zip(self._ids.values(), self.locations, strict=True)
        return [{"id": id_, **_coordinates(location)} for id_, location in pairs]

    def fields_of(self, vehicle: Vehicle) -> Row:
        start = self._ids[_identity(vehicle.origin, by_index=self._by_index)]
        if vehicle.destination == NOWHERE:
            return {"depot": start, "returns": False}
        end = self._ids[_identity(vehicle.destination, by_index=self._by_index)]
        return {"depot": start, "end_depot": None if end == start else end}


def _require_locations(given: Input, size: int | None) -> None:
    """`size` is that of the matrices, if there are any."""
    for vehicle in given.vehicles:
        if vehicle.origin == vehicle.destination == NOWHERE:
            raise vehicle.fault("it has neither a start nor an end; give at least one")
        for key, location in (("start", vehicle.origin), ("end", vehicle.destination)):
            if location != NOWHERE and (fault := _location_fault(key, location, size)):
                raise vehicle.fault(fault)
    for task in given.tasks:
        if fault := _location_fault("location", task.location, size):
            raise task.fault(fault)


def _location_fault(key: str, location: Location, size: int | None) -> str | None:
    index, point = location
    if size is None:
        return None if point else f"{key} is missing; give [longitude, latitude], or {key}_index and matrices"
    if index is None or index >= size:
        found = "missing" if index is None else index
        return f"{key}_index is {found}; give its row in the matrices, from 0 to {size - 1}"
    return None


def _require_loads_and_skills(given: Input) -> None:
    amounts = [each for task in given.tasks for each in (task.delivery, task.pickup)]
    kinds = max(map(len, (*amounts, *(vehicle.capacity for vehicle in given.vehicles))))
    cure = f"but other amounts have {kinds}; give one for each kind of load"
    for vehicle in given.vehicles:
        if len(vehicle.capacity) != kinds:
            raise vehicle.fault(f"its capacity has {len(vehicle.capacity)} numbers, {cure}")
    skills = {skill for vehicle in given.vehicles for skill in vehicle.skills}
    for task in given.tasks:
        if wrong := {len(task.delivery), len(task.pickup)} - {0, kinds}:
            raise task.fault(f"its amount has {min(wrong)} numbers, {cure}")
        if lacking := set(task.order.skills) - skills:
            raise task.fault(
                f"no vehicle has the skill {quote(min(lacking))}, so VROOM would leave it unassigned; "
                "add the skill to a vehicle that has it, or plan this task on another day"
            )


def _load(amounts: Sequence[float]) -> Load | None:
    """One number is a plain load. Several are the kinds kind1, kind2 and so on."""
    if len(amounts) <= 1:
        return amounts[0] if amounts else None
    return {f"kind{number}": amount for number, amount in enumerate(amounts, 1)}


def _vehicle(vehicle: Vehicle) -> Row:
    return {
        "id": vehicle.id,
        "count": 1,
        "capacity": _load(vehicle.capacity),
        "skills": vehicle.skills or None,
        "fixed_cost": vehicle.costs.fixed or None,
        "max_stops": math.floor(vehicle.max_tasks) if vehicle.max_tasks < 10**9 else None,
    }


def _customer(task: Task, vehicles: Sequence[Vehicle]) -> Row:
    return {
        "id": task.id,
        **_coordinates(task.location),
        "demand": _load(task.delivery),
        "pickup": _load(task.pickup),
        "loaded_at": task.loaded_at,
        "service": _task_seconds(task, vehicles) / 60 or None,
        "needs": task.order.skills or None,
        "details": task.step.description or None,
    }


def _task_seconds(task: Task, vehicles: Sequence[Vehicle]) -> float:
    """Its setup and service, which must be the same on every vehicle that may serve it."""
    step = task.step
    if not step.setup_per_type and not step.service_per_type:
        return step.setup + step.service
    times = {
        step.setup_per_type.get(each.type, step.setup) + step.service_per_type.get(each.type, step.service)
        for each in vehicles
        if set(task.order.skills) <= set(each.skills)
    }
    if len(times) > 1:
        raise task.fault(
            "times that differ by vehicle (service_per_type, setup_per_type) are not supported; "
            f"to be safe on time, give the longest, {max(times):g}, as its service in their place"
        )
    return max(times, default=step.setup + step.service)


def _further_notes(given: Input, customers: Sequence[Row], *, by_index: bool) -> list[str]:
    notes = [STEPS_NOTE] * any(vehicle.steps for vehicle in given.vehicles)
    notes += [NO_START_NOTE] * any(vehicle.origin == NOWHERE for vehicle in given.vehicles)
    locations = (*(task.location for task in given.tasks), *(vehicle.origin for vehicle in given.vehicles))
    visits = Counter(_identity(location, by_index=by_index) for location in locations)
    shared = [
        quote(task.id)
        for task in given.tasks
        if (task.step.setup or task.step.setup_per_type)
        and visits[_identity(task.location, by_index=by_index)] > 1
    ]
    notes += [SETUP_NOTE.format(listing(shared, 5))] * bool(shared)
    prices = {vehicle.costs.per_task_hour for vehicle in given.vehicles}
    if len(prices) > 1:
        raise InputError(
            "a per_task_hour that differs between vehicles is not supported, and without it this is "
            "another problem; solve this file with VROOM"
        )
    if cost := max(prices) * sum(row["service"] or 0 for row in customers) / 60:
        notes.append(
            f"per_task_hour is not in the cost. It adds {figure(cost)} to any plan that serves every task."
        )
    return notes


def _descriptions(given: Input) -> list[str]:
    described = [f"{each.id} is {quote(each.description)}" for each in given.vehicles if each.description]
    return [f"Of the vehicles, {listing(described)}."] if described else []
