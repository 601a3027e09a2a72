"""Changing a route's customers, with its reloads, its break and its shipments kept in order."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from routefront.instances.input_limits import TOLERANCE
from routefront.instances.plan import Route
from routefront.instances.problem import Problem, unchecked_copy
from routefront.instances.tables import VehicleType
from routefront.models.feasibility import Violation, broken_by_routes
from routefront.models.schedule import ScheduledRoute, schedule

# A break only puts things off, so it mends no other rule. It can let a flexible departure be later.
MENDED_BY_A_BREAK = ("break", "duration")


class CheckedRoute(NamedTuple):
    """With the violations that it has on its own."""

    route: ScheduledRoute
    violations: tuple[Violation, ...]

    @property
    def misfit(self) -> tuple[int, float]:
        """How many rules it breaks, and then by how much."""
        return len({each.rule for each in self.violations}), sum(each.amount for each in self.violations)


def checked_route(problem: Problem, vehicle: VehicleType, route: Route) -> CheckedRoute:
    scheduled = schedule(problem, vehicle, route)
    return CheckedRoute(scheduled, tuple(broken_by_routes(problem, {vehicle.id: vehicle}, [scheduled])))


def with_customers(route: Route, vehicle: VehicleType, customers: Sequence[str]) -> Route:
    """A pause after a customer who is gone follows the one before. A vehicle with no break takes none."""
    kept, stand_ins, last = set(customers), dict[str | None, str | None](), None
    for id_ in route.customers:
        last = id_ if id_ in kept else last
        stand_ins.setdefault(id_, last)
    moved = dict.fromkeys(stand_ins[id_] for id_ in route.reload_after)
    reloads = tuple(id_ for id_ in moved if id_ is not None and id_ != customers[-1])
    rest = stand_ins.get(route.break_after) if vehicle.break_duration else None
    return Route(vehicle.id, tuple(customers), reloads, rest)


def with_places_of_loading(problem: Problem, customer: str) -> list[str]:
    """A customer, after all those who must come before it in its trip."""
    chain = [problem.network.customer_index[customer] - problem.network.first_customer]
    while (place := int(problem.loads.loaded_at[chain[-1]])) >= 0:
        chain.append(place)
    return [problem.customers[number].id for number in reversed(chain)]


def mended_break(problem: Problem, vehicle: VehicleType, route: Route) -> CheckedRoute:
    """The route, with its break added, moved or dropped where that mends it or brings it closer."""
    best = checked_route(problem, vehicle, route)
    if not best.violations or not vehicle.break_duration:
        return best
    tireless = best if route.break_after is None else checked_route(problem, vehicle, _resting(route, None))
    if not tireless.violations:
        return tireless
    if all(each.rule in MENDED_BY_A_BREAK for each in tireless.violations):
        for rested in with_each_break(problem, vehicle, route):
            best = min(best, rested, key=lambda each: each.misfit)
            if not best.violations:
                break
    return best


def with_each_break(problem: Problem, vehicle: VehicleType, route: Route) -> Iterator[CheckedRoute]:
    """At each place that can be the best for it, the latest first. At the first, if all are too late."""
    if not vehicle.break_duration:
        return
    settings = problem.settings.model_copy(update={"departure": "opening"})
    soonest = schedule(
        unchecked_copy(problem, settings=settings, loads=problem.loads), vehicle, _resting(route, None)
    )
    # Of the places where it must wait for its time, the last delays the least.
    may_gain_by_waiting = problem.settings.departure == "flexible" and vehicle.max_duration < math.inf
    in_time = [visit for visit in soonest.visits if visit.departure <= vehicle.break_latest + TOLERANCE]
    for visit in reversed(in_time or soonest.visits[:1]):
        yield checked_route(problem, vehicle, _resting(route, visit.place))
        if visit.departure <= vehicle.break_earliest and not may_gain_by_waiting:
            return


def _resting(route: Route, customer: str | None) -> Route:
    return Route(route.vehicle, route.customers, route.reload_after, customer)
