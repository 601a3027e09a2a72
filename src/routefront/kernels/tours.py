"""Plans in the kernels' numbers, and back."""

from collections.abc import Iterable, Sequence

import numpy as np

from routefront.instances.network import Ints
from routefront.instances.plan import Plan, Route
from routefront.instances.problem import Problem
from routefront.instances.vehicle_rules import required_customers
from routefront.kernels.problem_arrays import ProblemArrays
from routefront.kernels.visit_codes import BREAK, CUSTOMER, RELOAD

# A route as the kernels number it: its vehicle type, and its visits as `visit_codes` has them.
Tour = tuple[int, tuple[int, ...]]


def tours_of(problem: Problem, plan: Plan) -> list[Tour]:
    """A plan's routes in the kernels' numbers."""
    kinds = {vehicle.id: index for index, vehicle in enumerate(problem.vehicles)}
    index, first = problem.network.customer_index, problem.network.first_customer

    def visits_of(route: Route) -> tuple[int, ...]:
        return tuple(
            index[id_] - first + RELOAD * (id_ in route.reload_after) + BREAK * (id_ == route.break_after)
            for id_ in route.customers
        )

    return [(kinds[route.vehicle], visits_of(route)) for route in plan.routes if route.customers]


def whole_tours_of(problem: Problem, plan: Plan) -> list[Tour]:
    """With a route of the notional type for each optional customer that the plan leaves out."""
    tours, is_skipped = tours_of(problem, plan), ~required_customers(problem)
    is_skipped[[visit & CUSTOMER for _, visits in tours for visit in visits]] = False
    return tours + [(len(problem.vehicles), (customer,)) for customer in np.flatnonzero(is_skipped).tolist()]


def skip_tours(data: ProblemArrays) -> list[Tour]:
    """Every route of the notional type."""
    optional = np.flatnonzero(np.isfinite(data.sites.skip_cost)).tolist()
    return [(int(data.rules.vehicle_types), (customer,)) for customer in optional]


def tours_in(giant_tour: Ints, size: int) -> list[Tour]:
    """The routes of a giant tour of `size` customers, in which `size` + k starts a route of type k."""
    parts = np.split(giant_tour, np.flatnonzero(giant_tour & CUSTOMER >= size))
    return [(int(part[0]) - size, tuple(part[1:].tolist())) for part in parts if len(part) > 1]


def plan_of(problem: Problem, tours: Iterable[tuple[int, Sequence[int]]]) -> Plan:
    """Tours in the problem's ids, in a fixed order."""

    def route_of(kind: int, visits: Sequence[int]) -> Route:
        ids = tuple(problem.customers[visit & CUSTOMER].id for visit in visits)
        reloads, rests = (
            tuple(id_ for id_, visit in zip(ids, visits, strict=True) if visit & pause)
            for pause in (RELOAD, BREAK)
        )
        return Route(problem.vehicles[kind].id, ids, reloads, next(iter(rests), None))

    return Plan(route_of(kind, visits) for kind, visits in sorted(tours) if kind < len(problem.vehicles))
