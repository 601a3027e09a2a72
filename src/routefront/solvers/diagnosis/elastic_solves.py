"""Elastic solves: relax one kind of constraint, and search for the plan that violates it least."""

import contextlib
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import combinations
from typing import Any

import numpy as np

from routefront.heuristics.lns.matheuristic import run_lns
from routefront.heuristics.lns.parameters import LnsParameters
from routefront.instances.input_limits import MAX_ROWS
from routefront.instances.plan import Plan, Route, pauses_of
from routefront.instances.problem import Problem
from routefront.instances.tables import Customer
from routefront.instances.vehicle_rules import earliest_departure
from routefront.models.evaluation import evaluate
from routefront.models.restatement import Restatement, for_same_kernels
from routefront.models.scalarisation import Scalarisation
from routefront.runtime.clock import Clock, OutOfTimeError
from routefront.runtime.incumbent import Incumbent
from routefront.runtime.options import Options
from routefront.runtime.restated_solve import run_restated
from routefront.runtime.task import Task
from routefront.solvers.diagnosis.changes import LIMITS, Change, changed, excess_of, single_changes
from routefront.solvers.diagnosis.quick_checks import infeasibility_causes
from routefront.solvers.diagnosis.widenings import (
    WIDENINGS_OF_ITINERARIES,
    Widening,
    with_earlier_shifts,
    with_more_room,
    with_wider_limit,
)
from routefront.solvers.optional_copy import with_optional

BISECTION_STEPS = 7
# Of a full search: for each of the many that narrow a relaxation down.
BRIEF_EFFORT = 0.3
ELIGIBILITY_FEATURES = {"needs": "skills", "allowed_vehicles": "allowed_vehicles"}

ElasticSolve = Callable[[Problem, Clock], Plan | None]


def best_plan(
    original: Problem,
    variant: Problem,
    objective: str,
    clock: Clock,
    start: Plan | None = None,
    effort: float = 1.0,
) -> Plan | None:
    """Of the variant, found with the kernels that are loaded for the original."""
    problem = for_same_kernels(variant, original)
    if not clock.remaining or infeasibility_causes(problem):
        return None
    incumbent, size = Incumbent(problem, Scalarisation.of(objective), clock), len(problem.customers)
    # A large problem is searched for as long as there is; a small one is done much sooner.
    iterations = int(effort * (1500 + 15 * size**2))
    options = Options(iterations=iterations if iterations < 60_000 * clock.remaining else None)
    with contextlib.suppress(OutOfTimeError):
        task = Task(incumbent, clock, options, LnsParameters(recombine=False), start)
        run_restated(run_lns, task, Restatement(problem, [objective]))
    return incumbent.plan


def solves_of_limits(problem: Problem) -> Iterator[ElasticSolve]:
    """One for each kind of limit or restriction that the problem has."""
    features, loads = problem.features, problem.loads
    used = [field for field, feature in ELIGIBILITY_FEATURES.items() if feature in features]
    for fields in (*combinations(used, 1), *combinations(used, 2)):
        yield partial(_fewest_exceptions, partial(_without, fields))
    for feature, widening in WIDENINGS_OF_ITINERARIES:
        if feature in features:
            yield partial(_least_widening, widening)
    if "first_stops" in features:
        yield partial(_fewest_exceptions, _without_first_stops)
    for kind, capacities in zip(loads.kinds or ("",), loads.capacities.T, strict=True):
        if capacities.min() < math.inf:
            yield partial(_least_widening, partial(with_more_room, kind))
    for rule, (table, field) in LIMITS.items():
        if rule != "capacity" and any(
            getattr(row, field) not in (None, math.inf) for row in getattr(problem, table)
        ):
            yield partial(_least_widening, partial(with_wider_limit, rule))
    depots = {row.id: row for row in problem.depots}
    if any(earliest_departure(problem, row) > depots[row.depot].open for row in problem.vehicles):
        yield partial(_least_widening, with_earlier_shifts)


def more_vehicles(problem: Problem, clock: Clock) -> Plan | None:
    """Add an unlimited copy of each limited type, and minimise the number of copies used."""
    limited = [row for row in problem.vehicles if problem.usable(row) < len(problem.customers)]
    if not limited or len(problem.vehicles) + len(limited) > MAX_ROWS["vehicles"]:
        return None
    leg = float(problem.network.distance(0, np.arange(problem.network.size)).max()) or 1.0
    free: dict[str, Any] = {"fixed_cost": 0, "distance_cost": 0.02 / leg, "empty_distance_cost": 0.02 / leg}
    free |= {"time_cost": 0, "overtime_cost": 0}
    originals = [*problem.vehicles, *limited]
    fleet = [row.replace(**free, id=str(index)) for index, row in enumerate(originals)]
    # A type with first stops must give them up to have a second vehicle, so any other is preferred.
    fleet[len(problem.vehicles) :] = [
        row.replace(
            fixed_cost=len(problem.customers) * (1 + bool(row.first_stops)), count=None, first_stops=None
        )
        for row in fleet[len(problem.vehicles) :]
    ]
    copies: dict[str, list[str]] = {}
    for original, copy in zip(originals, fleet, strict=True):
        copies.setdefault(original.id, []).append(copy.id)
    extended = problem.replace(
        vehicles=fleet,
        customers=[_without_costs(row, copies) for row in problem.customers],
        settings=problem.settings.replace(waiting_cost=0),
    )
    plan = best_plan(problem, extended, "cost", clock)
    return plan and Plan(
        Route(originals[int(route.vehicle)].id, route.customers, **pauses_of(route)) for route in plan.routes
    )


def _without_costs(row: Customer, copies: Mapping[str, list[str]]) -> Customer:
    changes: dict[str, Any] = {
        field: 0 for field in ("early_cost", "late_cost", "skip_cost") if getattr(row, field)
    }
    if row.allowed_vehicles:
        changes["allowed_vehicles"] = [copy for id_ in row.allowed_vehicles for copy in copies[id_]]
    return row.replace(**changes) if changes else row


def later_windows(problem: Problem, clock: Clock) -> Plan | None:
    if problem.settings.allow_late or all(row.latest == math.inf for row in problem.customers):
        return None
    return best_plan(problem, problem.with_settings(allow_late=True), "lateness", clock)


def with_all_rules_relaxed(problem: Problem, clock: Clock) -> Plan | None:
    fleet = [row.replace(count=None, first_stops=None) for row in problem.vehicles]
    return best_plan(problem, problem.replace(vehicles=fleet), "vehicles", clock)


def fewest_left_out(problem: Problem, clock: Clock) -> Plan | None:
    """For where barred legs defeat every other change. Only first stops that are in the way are given up."""
    for each in (problem, _without_first_stops(problem)):
        if plan := best_plan(problem, with_optional(each), "unserved", clock.part(clock.remaining / 2)):
            return plan
    return None


def _least_widening(widened: Widening, problem: Problem, clock: Clock) -> Plan | None:
    """If there is a plan without the limit, bisect for the least widening that still has one."""
    best = best_plan(
        problem, widened(problem, math.inf), "distance", clock.part(clock.remaining / 4), effort=BRIEF_EFFORT
    )
    too_little = 0.0
    for step in range(BISECTION_STEPS):
        if best is None or (evaluated := evaluate(problem, best)).feasible:
            break
        excess = (too_little + max(excess_of(problem, evaluated, each) for each in evaluated.violations)) / 2
        part = clock.part(clock.remaining / (BISECTION_STEPS - step))
        plan = best_plan(problem, widened(problem, excess), "distance", part, best, BRIEF_EFFORT)
        best, too_little = plan or best, too_little if plan else excess
    return best


def _fewest_exceptions(lifted: Callable[[Problem], Problem], problem: Problem, clock: Clock) -> Plan | None:
    """If there is a plan without a rule, withdraw the exceptions that it needs, in ever smaller batches."""

    def exceptions_for(plan: Plan) -> list[Change]:
        changes = single_changes(problem, evaluate(problem, plan))
        return list(dict.fromkeys(change._replace(customers=()) for change in changes))

    best = best_plan(
        problem, lifted(problem), "distance", clock.part(clock.remaining / 4), effort=BRIEF_EFFORT
    )
    granted = exceptions_for(best) if best else []
    batches = [granted]
    while batches and clock.remaining:
        batch = set(granted).intersection(batches.pop(0))
        kept = [change for change in granted if change not in batch]
        part = clock.part(clock.remaining / 4)
        if (
            batch
            and kept
            and (plan := best_plan(problem, changed(problem, kept), "distance", part, best, BRIEF_EFFORT))
        ):
            best, granted = plan, exceptions_for(plan)
        elif len(batch) > 1:
            ordered = [change for change in granted if change in batch]
            batches += [ordered[: len(batch) // 2], ordered[len(batch) // 2 :]]
    return best


def _without(fields: Sequence[str], problem: Problem) -> Problem:
    return problem.replace(customers=[row.replace(**dict.fromkeys(fields)) for row in problem.customers])


def _without_first_stops(problem: Problem) -> Problem:
    return problem.replace(vehicles=[row.replace(first_stops=None) for row in problem.vehicles])
