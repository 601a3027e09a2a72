"""The search for cures: which elastic solves are tried, and which changes their plans lead to."""

import contextlib
import math
from collections.abc import Iterator, Sequence
from functools import partial

from routefront.errors import InputError
from routefront.instances.features import FORMAT_2_FEATURES, Support, has_itineraries
from routefront.instances.plan import Plan, Route
from routefront.instances.problem import Problem
from routefront.instances.tables import VehicleType
from routefront.instances.vehicle_rules import pinned_types
from routefront.models.evaluation import EvaluatedPlan, evaluate
from routefront.models.restatement import for_same_kernels
from routefront.runtime.clock import Clock, OutOfTimeError
from routefront.solvers.diagnosis.cause import Cause, by_customer
from routefront.solvers.diagnosis.changes import (
    Change,
    changed,
    changes_for,
    earlier_shifts,
    leaving_out,
    merged,
)
from routefront.solvers.diagnosis.cures import (
    ALLOW_LATE,
    LEAVE_LATER,
    SERVE_EARLY,
    Cure,
    Relaxation,
    amount_changed,
    change_of_setting,
    relaxed,
)
from routefront.solvers.diagnosis.elastic_solves import (
    best_plan,
    fewest_left_out,
    later_windows,
    more_vehicles,
    solves_of_limits,
    with_all_rules_relaxed,
)
from routefront.solvers.diagnosis.quick_checks import infeasibility_causes
from routefront.solvers.diagnosis.time_savings import time_savings
from routefront.solvers.pauses import CheckedRoute, checked_route, with_each_break, with_places_of_loading

SUPPORT = Support(FORMAT_2_FEATURES)
# Fewer late customers are better named one by one.
LEAST_TO_ALLOW_LATE = 3
# Mending one cause can bring out the next: first stops, then a barred leg, then a limit.
EASING_ROUNDS = 3


def find_cures(problem: Problem, causes: Sequence[Cause], clock: Clock) -> list[Cure]:
    """Cures, each checked by the evaluator, smallest first. `causes` are those of the quick checks."""
    if not SUPPORT.covers(problem.features):
        return []
    cures: dict[tuple[Change, ...], Cure] = {}
    # A change may be past what a problem can hold, and is then no cure.
    with contextlib.suppress(InputError, OutOfTimeError):
        cures |= {cure.changes: cure for cure in _leaving_later(problem, clock.part(clock.remaining / 4))}
    plans: list[Plan | None] = []
    with contextlib.suppress(InputError, OutOfTimeError):
        plans += _elastic_plans(problem, causes, clock)
    for plan in filter(None, plans):
        with contextlib.suppress(InputError):
            checked = (
                cure
                for each in _with_and_without_breaks(problem, plan, clock)
                for cure in _checked(problem, each, clock)
            )
            cures |= {cure.changes: cure for cure in checked if clock.remaining or not cures}
    with contextlib.suppress(InputError, OutOfTimeError):
        cures |= {cure.changes: cure for cure in _serving_early(problem, clock.part(clock.remaining / 2))}
    return _without_needless(sorted(cures.values(), key=lambda cure: cure.size(problem)))


def _without_needless(cures: Sequence[Cure]) -> list[Cure]:
    """A cure that makes all the changes of a smaller one adds nothing to it."""
    cells = [{change._replace(customers=()) for change in cure.changes} for cure in cures]
    return [cure for at, cure in enumerate(cures) if not any(each <= cells[at] for each in cells[:at])]


def _leaving_later(problem: Problem, clock: Clock) -> Iterator[Cure]:
    """Cures by a flexible departure, with further changes for the customers that it does not help."""
    is_limited = any(row.max_duration < math.inf or row.break_duration for row in problem.vehicles)
    may_wait = _may_wait(problem) or has_itineraries(problem)
    if problem.settings.departure == "flexible" or not is_limited or not may_wait:
        return
    flexible = relaxed(problem, LEAVE_LATER)
    eased = _eased(flexible, infeasibility_causes(flexible), clock)
    if plan := best_plan(problem, eased, "cost", clock.part(0.8 * clock.remaining)):
        yield from _checked_with(LEAVE_LATER, problem, plan)


def _serving_early(problem: Problem, clock: Clock) -> Iterator[Cure]:
    if (
        clock.remaining
        and _may_wait(problem)
        and (plan := best_plan(problem, relaxed(problem, SERVE_EARLY), "cost", clock))
    ):
        yield from _checked_with(SERVE_EARLY, problem, plan)


def _may_wait(problem: Problem) -> bool:
    opening = min(row.open for row in problem.depots)
    return problem.settings.wait_if_early and any(row.earliest > opening for row in problem.customers)


def _elastic_plans(problem: Problem, causes: Sequence[Cause], whole: Clock) -> Iterator[Plan | None]:
    clock = whole.part(0.85 * whole.remaining)
    eased = _eased(problem, causes, clock)
    yield (
        found := None
        if eased is problem
        else best_plan(problem, eased, "distance", clock.part(clock.remaining / 5))
    )
    solves = list(solves_of_limits(problem))
    solves, eased = (solves, problem) if found else ([more_vehicles, later_windows, *solves], eased)
    for position, solve in enumerate(solves):
        if clock.remaining:
            yield (plan := solve(eased, clock.part(clock.remaining / max(2, len(solves) - position - 1))))
            found = found or plan
    if not found and clock.remaining:
        yield with_all_rules_relaxed(eased, clock.part(clock.remaining / 2)) or _last_resort(eased, clock)


def _last_resort(problem: Problem, clock: Clock) -> Plan | None:
    """A vehicle for each customer or shipment, which some changes always allow unless a leg is barred."""
    if problem.network.barred is not None:
        return fewest_left_out(problem, clock)
    routes: dict[str, dict[str, None]] = {}
    for chain in (
        with_places_of_loading(problem, row.id) for row in problem.customers if row.skip_cost is None
    ):
        routes.setdefault(chain[0], {}).update(dict.fromkeys(chain))
    return Plan((problem.vehicles[0].id, list(customers)) for customers in routes.values())


def _with_and_without_breaks(problem: Problem, plan: Plan, clock: Clock) -> Iterator[Plan]:
    """A route that lacks its break may need far smaller changes with one."""
    yield plan
    fleet, routes = {row.id: row for row in problem.vehicles}, list(plan.routes)
    for at, route in enumerate(routes):
        vehicle = fleet[route.vehicle]
        if vehicle.break_duration and route.break_after is None and clock.remaining:
            violations = checked_route(problem, vehicle, route).violations
            if any(each.rule == "break" for each in violations):
                routes[at] = min(with_each_break(problem, vehicle, route), key=lambda each: each.misfit).route
    if routes != list(plan.routes):
        yield Plan(routes)


def _checked(problem: Problem, plan: Plan, clock: Clock) -> Iterator[Cure]:
    """A later window can move a flexible departure, so the changes are tried, and not assumed to work."""
    evaluated = evaluate(problem, plan)
    changes = changes_for(problem, evaluated)
    if evaluate(changed(problem, changes), plan).feasible:
        yield Cure(changes, evaluated)
    for earlier in filter(
        None, (earlier_shifts(problem, evaluated), *time_savings(problem, evaluated, clock))
    ):
        eased = changed(problem, earlier)
        others = changes_for(eased, evaluate(eased, plan))
        if len(others) < len(changes) and evaluate(changed(eased, others), plan).feasible:
            yield Cure((*earlier, *others), evaluated)
    if sum(change.rule == "late" for change in changes) >= LEAST_TO_ALLOW_LATE:
        yield from _checked_with(ALLOW_LATE, problem, plan)


def _checked_with(relaxation: Relaxation, problem: Problem, plan: Plan) -> Iterator[Cure]:
    """The setting, with whatever else the plan needs. It is left out if the plan can do without it."""
    eased = relaxed(problem, relaxation)
    others = changes_for(eased, evaluate(eased, plan))
    without = changed(problem, others)
    violations = changes_for(without, evaluate(without, plan))
    changes = (*(change_of_setting(problem, relaxation, each) for each in violations[:1]), *others)
    if (evaluated := evaluate(changed(problem, changes), plan)).feasible:
        yield Cure(changes, evaluated)


def _eased(problem: Problem, causes: Sequence[Cause], clock: Clock) -> Problem:
    """With what each customer who fails alone needs, which leaves the rest to the elastic solves."""
    for _ in range(EASING_ROUNDS):
        if not (changes := _changes_for_unservable(problem, by_customer(causes), clock)):
            break
        problem = for_same_kernels(changed(problem, changes), problem)
        causes = infeasibility_causes(problem)
    return problem


def _changes_for_unservable(problem: Problem, causes: dict[str, Cause], clock: Clock) -> tuple[Change, ...]:
    """The changes that let each be served alone, by the vehicle type that needs the fewest."""
    fleet, pinned = {row.id: row for row in problem.vehicles}, pinned_types(problem)

    def changes_with(vehicle: VehicleType, customer: str) -> tuple[float, float, tuple[Change, ...]]:
        clock.checkpoint()
        plan = _alone(problem, vehicle, customer)
        changes = changes_for(problem, plan)
        amount = sum(map(amount_changed, changes))
        if vehicle.count == 0:
            changes += (Change("fleet", "vehicles", vehicle.id, "count", 0, 1, ()),)
        # With a barred leg the changes are not enough, since the customer must be reached another way.
        return len(changes) + 2 * any(each.rule == "barred" for each in plan.violations), amount, changes

    def least_changes(customer: str, cause: Cause) -> tuple[Change, ...]:
        if customer in pinned:
            vehicle = fleet[pinned[customer]]
            plan, stops = _alone(problem, vehicle, customer), vehicle.first_stops
            if all(each.rule not in ("barred", "order") for each in plan.violations):
                return changes_for(problem, plan)
            kept = stops[: stops.index(customer)]
            return (Change("first_stops", "vehicles", vehicle.id, "first_stops", stops, kept, ()),)
        if cause.rule == "barred":
            return (leaving_out(customer),)
        bound = [fleet[pinned[id_]] for id_ in with_places_of_loading(problem, customer) if id_ in pinned]
        options = map(partial(changes_with, customer=customer), bound or problem.vehicles)
        return min(options, key=lambda option: option[:2])[2]

    return merged(change for item in causes.items() for change in least_changes(*item))


def _alone(problem: Problem, vehicle: VehicleType, customer: str) -> EvaluatedPlan:
    """A route to one customer, with only its own violations, which is quick even on a large problem."""

    def misfit(option: CheckedRoute) -> tuple[int, int, float]:
        return sum(each.rule in ("order", "barred") for each in option.violations), *option.misfit

    customers = tuple(dict.fromkeys((*vehicle.first_stops, *with_places_of_loading(problem, customer))))
    routes = [Route(vehicle.id, customers)]
    if vehicle.max_trips > 1:
        routes += [
            Route(vehicle.id, customers, (id_,)) for id_ in vehicle.first_stops if id_ != customers[-1]
        ]
    options = [checked_route(problem, vehicle, route) for route in routes]
    rested = [each for route in routes for each in with_each_break(problem, vehicle, route)]
    best = min(options + rested, key=misfit)
    return EvaluatedPlan((best.route,), (), best.violations)
