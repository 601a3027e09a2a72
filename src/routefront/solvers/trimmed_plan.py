"""Taking out of a plan what breaks the rules, so that a search has only customers to insert."""

from collections import Counter
from collections.abc import Iterator

from routefront.instances.plan import Plan, Route
from routefront.instances.problem import Problem
from routefront.instances.tables import VehicleType
from routefront.instances.vehicle_rules import pinned_types
from routefront.models.feasibility import broken_by_routes
from routefront.models.schedule import schedule

# A long route loses this share of its customers at a step, so that the steps are few.
LEAST_SHARE_DROPPED = 0.02


def trimmed(problem: Problem, plan: Plan) -> Plan:
    """Its routes keep their rules and fit the fleet, unless some first stops do not suffice for that."""
    fleet = {row.id: row for row in problem.vehicles}
    routes = (_trimmed_route(problem, fleet[route.vehicle], route) for route in _within_fleet(problem, plan))
    return Plan(route for route in routes if route.customers)


def _within_fleet(problem: Problem, plan: Plan) -> Iterator[Route]:
    """The longest routes of each type, with nobody served twice and the first stops where they belong."""
    fleet, used, served = (
        {row.id: row for row in problem.vehicles},
        Counter[str](),
        set(pinned_types(problem)),
    )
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
            yield Route(vehicle.id, customers)


def _trimmed_route(problem: Problem, vehicle: VehicleType, route: Route) -> Route:
    """Drop whom a violation names, or else the last, until there is none."""
    while free := route.customers[len(vehicle.first_stops) :]:
        violations = list(
            broken_by_routes(problem, {vehicle.id: vehicle}, [schedule(problem, vehicle, route)])
        )
        if not violations:
            break
        named = [each.customer for each in violations if each.customer in free]
        dropped = set((named or free[::-1])[: 1 + int(LEAST_SHARE_DROPPED * len(free))])
        dropped.update(
            each.customer for each in violations if each.rule == "skills" and each.customer in free
        )
        route = Route(vehicle.id, tuple(id_ for id_ in route.customers if id_ not in dropped))
    return route
