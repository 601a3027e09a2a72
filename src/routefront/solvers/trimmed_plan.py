"""Taking out of a plan what breaks the rules, so that a search has only customers to insert."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from routefront.instances.input_limits import TOLERANCE
from routefront.instances.load_kinds import amount_of
from routefront.instances.plan import Plan, Route, pauses_of, trips_of
from routefront.instances.problem import Problem
from routefront.instances.tables import VehicleType
from routefront.instances.vehicle_rules import pinned_types
from routefront.models.schedule import ScheduledRoute
from routefront.solvers.pauses import mended_break, with_customers

# A long route loses this share of its customers at a step, so that the steps are few.
LEAST_SHARE_DROPPED = 0.02


def trimmed(problem: Problem, plan: Plan) -> Plan:
    """Its routes keep their rules and fit the fleet, unless some first stops do not suffice for that."""
    fleet = {row.id: row for row in problem.vehicles}
    routes = (_trimmed_route(problem, fleet[route.vehicle], route) for route in _within_fleet(problem, plan))
    return Plan(route for route in routes if route.customers)


def _within_fleet(problem: Problem, plan: Plan) -> Iterator[Route]:
    """The longest routes of each type, with nobody served twice and the first stops where they belong."""
    fleet = {row.id: row for row in problem.vehicles}
    used = Counter[str]()
    served = set(pinned_types(problem))
    unused = (Route(row.id, ()) for row in problem.vehicles if row.first_stops)
    for route in (*sorted(plan.routes, key=lambda route: -len(route.customers)), *unused):
        vehicle = fleet[route.vehicle]
        customers = (
            *vehicle.first_stops,
            *(id_ for id_ in dict.fromkeys(route.customers) if id_ not in served),
        )
        if customers and used[vehicle.id] < problem.usable(vehicle):
            used[vehicle.id] += 1
            served.update(customers)
            kept = with_customers(route, vehicle, customers)
            yield replace(kept, reload_after=kept.reload_after[: vehicle.max_trips - 1])


def _trimmed_route(problem: Problem, vehicle: VehicleType, route: Route) -> Route:
    """Move the break if that is enough. Else drop whom a violation names, or the last, and try again."""
    while route.customers:
        scheduled, violations = mended_break(problem, vehicle, route)
        route = Route(vehicle.id, route.customers, **pauses_of(scheduled))
        if not violations or not (free := route.customers[len(vehicle.first_stops) :]):
            break
        named = [each.customer for each in violations if each.customer in free]
        last = [id_ for id_ in _overloaded_trip(problem, vehicle, scheduled) if id_ in free] or free
        dropped = set((named or last[::-1])[: 1 + int(LEAST_SHARE_DROPPED * len(free))])
        dropped.update(
            each.customer for each in violations if each.rule in ("skills", "order") and each.customer in free
        )
        route = with_customers(route, vehicle, [id_ for id_ in route.customers if id_ not in dropped])
    return route


def _overloaded_trip(problem: Problem, vehicle: VehicleType, route: ScheduledRoute) -> tuple[str, ...]:
    """The customers of the first, if there is one."""
    rooms = {kind: amount_of(vehicle.capacity, kind, math.inf) for kind in problem.loads.kinds or ("",)}
    trip = 0
    for stop in route.stops:
        trip += stop.kind == "reload"
        if any(amount_of(stop.load, kind) > room + TOLERANCE for kind, room in rooms.items()):
            return trips_of(route)[trip]
    return ()
