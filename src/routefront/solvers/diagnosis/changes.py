"""The changes to a problem's cells that make a given plan feasible."""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from routefront.instances.input_limits import TOLERANCE
from routefront.instances.load_kinds import ByKind, Load, amount_of
from routefront.instances.problem import Problem
from routefront.instances.tables import Customer, VehicleType
from routefront.instances.time_wording import is_in_minutes
from routefront.instances.vehicle_rules import end_depot_of, is_allowed, missing_skills
from routefront.models.evaluation import EvaluatedPlan
from routefront.models.feasibility import Violation

# The limit that each rule is about.
LIMITS = {
    "capacity": ("vehicles", "capacity"),
    "close": ("depots", "close"),
    "duration": ("vehicles", "max_duration"),
    "shift": ("vehicles", "shift_end"),
    "distance": ("vehicles", "max_distance"),
    "stops": ("vehicles", "max_stops"),
}
OF_ARRIVAL = ("late", "close", "shift")
# The lower of two values allows more. Of two beginnings of the same first stops, the shorter is the lower.
LOWERED = ("shift_start", "first_stops", "release", "break_earliest", "break_duration")


class Change(NamedTuple):
    """One cell's new value. `customers` are those of the routes that needed it.

    A setting has no row, so its `rule` and `id` are those of the first violation that it removes.
    """

    rule: str
    table: str
    id: str
    field: str
    old: Any
    new: Any
    customers: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        return {key: _as_json(each) for key, each in self._asdict().items()}


def _as_json(value: Any) -> Any:
    return list(map(_as_json, value)) if isinstance(value, tuple) else value


def changed(problem: Problem, changes: Iterable[Change]) -> Problem:
    fields: dict[tuple[str, str], dict[str, Any]] = {}
    settings = problem.settings
    for change in merged(changes):
        if change.table == "settings":
            settings = settings.replace(**{change.field: change.new})
        else:
            fields.setdefault((change.table, change.id), {})[change.field] = change.new
    tables = {
        table: [
            row.replace(**fields[table, row.id]) if (table, row.id) in fields else row
            for row in getattr(problem, table)
        ]
        for table in {table for table, _ in fields}
    }
    return problem.replace(**tables, settings=settings)


def merged(changes: Iterable[Change]) -> tuple[Change, ...]:
    """One change for each cell, which allows all that any of its changes does."""
    cells: dict[tuple[str, str, str], Change] = {}
    for change in changes:
        if earlier := cells.get(cell := (change.table, change.id, change.field)):
            customers = tuple(dict.fromkeys(earlier.customers + change.customers))
            change = earlier._replace(new=_looser(change.field, earlier.new, change.new), customers=customers)
        cells[cell] = change
    # A type must lose its first stops before its count can rise, for one who makes the changes in order.
    return tuple(sorted(cells.values(), key=lambda change: change.field != "first_stops"))


def _looser(field: str, one: Any, other: Any) -> Any:
    if field in ("skills", "allowed_vehicles"):
        return tuple(dict.fromkeys(one + other))
    if isinstance(one, Mapping):
        return ByKind({kind: max(each, other[kind]) for kind, each in one.items()})
    return min(one, other) if field in LOWERED else max(one, other)


def changes_for(problem: Problem, plan: EvaluatedPlan) -> tuple[Change, ...]:
    """The least changes, rounded up to neat figures, that remove a plan's violations.

    A barred leg has no length to drive it by, so no change removes that violation. Nor does any remove a
    delivery that comes before its place of loading.
    """
    return merged(single_changes(problem, plan))


def single_changes(problem: Problem, plan: EvaluatedPlan) -> Iterator[Change]:
    """The same for each violation by itself."""
    fleet = {row.id: row for row in problem.vehicles}
    for violation in plan.violations:
        if violation.vehicle is None:
            yield leaving_out(violation.customer or "")
        else:
            yield from _changes_for(problem, plan, fleet[violation.vehicle], violation)


def leaving_out(customer: str) -> Change:
    return Change("coverage", "customers", customer, "skip_cost", None, 0.0, (customer,))


def earlier_shifts(problem: Problem, plan: EvaluatedPlan) -> tuple[Change, ...]:
    """The earlier starts that could make up for a plan's delays, as far as the depots are open."""
    fleet, changes = {row.id: row for row in problem.vehicles}, []
    for violation in plan.violations:
        if violation.rule in OF_ARRIVAL and violation.route and violation.vehicle:
            vehicle, customers = fleet[violation.vehicle], plan.routes[violation.route - 1].customers
            opening = problem.depots[problem.network.depot_index[vehicle.depot]].open
            old = vehicle.shift_start
            if old > opening:
                new = max(opening, earlier_time(problem, old, violation.amount))
                changes.append(Change("shift", "vehicles", vehicle.id, "shift_start", old, new, customers))
    return merged(changes)


def _changes_for(
    problem: Problem, plan: EvaluatedPlan, vehicle: VehicleType, violation: Violation
) -> Iterator[Change]:
    rule, amount = violation.rule, violation.amount
    if rule == "fleet":
        yield _more_vehicles(plan, vehicle, int(amount))
    elif rule == "first_stops":
        yield _fewer_first_stops(vehicle, violation)
    elif rule == "skills":
        yield from _permissions(_customer(problem, violation), vehicle)
    elif rule == "late":
        row = _customer(problem, violation)
        new = later_time(problem, row.latest, amount)
        yield Change(rule, "customers", row.id, "latest", row.latest, new, (row.id,))
    elif rule == "trips" and violation.route:
        trips, customers = vehicle.max_trips, plan.routes[violation.route - 1].customers
        yield Change(rule, "vehicles", vehicle.id, "max_trips", trips, trips + int(amount), customers)
    elif rule == "break" and violation.route:
        old, customers = vehicle.break_latest, plan.routes[violation.route - 1].customers
        new = later_time(problem, old, excess_of(problem, plan, violation))
        yield Change(rule, "vehicles", vehicle.id, "break_latest", old, new, customers)
    elif rule in LIMITS and violation.route:
        (table, field), route = LIMITS[rule], plan.routes[violation.route - 1]
        holder = vehicle if table == "vehicles" else end_depot_of(problem, vehicle)
        old = getattr(holder, field)
        limit: Load
        if rule == "capacity":
            limit = _capacity_for(route.load, old)
        elif rule == "stops":
            limit = len(route.customers)
        else:
            limit = _raised(old, amount, 100 if rule == "distance" else _steps_of_time(problem))
        yield Change(rule, table, holder.id, field, _limited_kinds(old), limit, route.customers)


def excess_of(problem: Problem, plan: EvaluatedPlan, violation: Violation) -> float:
    """By how much a limit is passed. A route without its break needs none if it ends by `break_latest`."""
    if violation.rule != "break" or violation.customer is not None or not violation.route:
        return violation.amount
    latest = next(row.break_latest for row in problem.vehicles if row.id == violation.vehicle)
    return plan.routes[violation.route - 1].end - latest


def later_time(problem: Problem, old: float, amount: float) -> float:
    """By at least so much, to a neat figure."""
    return _raised(old, amount, _steps_of_time(problem))


def earlier_time(problem: Problem, old: float, amount: float) -> float:
    return 0.0 - later_time(problem, -old, amount)


def _customer(problem: Problem, violation: Violation) -> Customer:
    network = problem.network
    return problem.customers[network.customer_index[violation.customer or ""] - network.first_customer]


def _steps_of_time(problem: Problem) -> int:
    return 1 if is_in_minutes(problem) else 100


def _raised(old: float, amount: float, steps: int) -> float:
    return max(math.ceil((old + amount) * steps - 1e-7) / steps, old)


def _limited_kinds(limit: Load) -> Load:
    """JSON has no infinity, and a kind that is left out means the same."""
    if not isinstance(limit, Mapping):
        return limit
    return ByKind({kind: each for kind, each in limit.items() if each < math.inf})


def _capacity_for(load: Load, capacity: Load) -> Load:
    def enough(amount: float, room: float) -> float:
        return _raised(room, amount - room, 100) if amount > room + TOLERANCE else room

    if isinstance(rooms := _limited_kinds(capacity), Mapping):
        return ByKind({kind: enough(amount_of(load, kind), room) for kind, room in rooms.items()})
    return enough(amount_of(load), rooms)


def _more_vehicles(plan: EvaluatedPlan, vehicle: VehicleType, more: int) -> Change:
    """The smallest routes are the ones that the fleet has no room for."""
    routes = sorted((route.customers for route in plan.routes if route.vehicle == vehicle.id), key=len)
    customers = tuple(customer for route in routes[:more] for customer in route)
    return Change("fleet", "vehicles", vehicle.id, "count", len(routes) - more, len(routes), customers)


def _fewer_first_stops(vehicle: VehicleType, violation: Violation) -> Change:
    """They end before the first that is missed."""
    old = vehicle.first_stops
    kept = old.index(violation.customer)
    return Change("first_stops", "vehicles", vehicle.id, "first_stops", old, old[:kept], old[kept:])


def _permissions(customer: Customer, vehicle: VehicleType) -> Iterator[Change]:
    who = (customer.id,)
    for skill in missing_skills(customer, vehicle):
        yield Change(
            "skills", "vehicles", vehicle.id, "skills", vehicle.skills, (*vehicle.skills, skill), who
        )
    if not is_allowed(customer, vehicle):
        old = customer.allowed_vehicles or ()
        yield Change("skills", "customers", customer.id, "allowed_vehicles", old, (*old, vehicle.id), who)
