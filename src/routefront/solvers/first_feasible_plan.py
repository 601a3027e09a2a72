"""A short search that ends at the first feasible plan, and so stays close to where it began."""

import math
import sys
from collections.abc import Collection

from routefront.heuristics.lns.cooling_schedule import anneal
from routefront.heuristics.lns.parameters import LnsParameters
from routefront.heuristics.lns.search import Search
from routefront.instances.objective_names import ROUTE_SUM_OBJECTIVES
from routefront.instances.plan import Plan
from routefront.kernels.cost_rates import weights_for, with_tie_break
from routefront.kernels.random_numbers import random_stream
from routefront.kernels.tours import plan_of, whole_tours_of
from routefront.runtime.clock import Clock
from routefront.runtime.incumbent import recheck
from routefront.runtime.task import Task

TIME_SHARE = 0.15
# With a set number of iterations it has a share of those, and the time should seldom be what ends it.
ITERATION_SHARE, FEWEST_ITERATIONS, TIME_SHARE_WITH_ITERATIONS = 0.25, 2_000, 0.5
ITERATIONS_PER_LOOK = 20
# An objective that ignores distance wastes the fleet's time, so it guides only this share of the search.
OBJECTIVE_SHARE = 0.2
COLD_SHARE = 0.5
NONE_FEASIBLE = sys.float_info.max


def seek_feasible_plan(task: Task, skipped: Collection[str] = ()) -> None:
    """Insert whom the task's start lacks, but for the optional customers that stay `skipped`, and search."""
    problem, given = task.problem, task.options.iterations
    if all(row.count == 0 for row in problem.vehicles):
        return
    parameters = task.parameters if isinstance(task.parameters, LnsParameters) else LnsParameters()
    data, nearest = task.solve_cache.lay_out(problem, parameters.nearest, task.clock)
    objective = task.objective if task.objective in ROUTE_SUM_OBJECTIVES else "distance"
    weights = with_tie_break(data, weights_for(**{objective: 1.0}))
    search = Search(data, nearest, weights, parameters, random_stream(task.options.seed, 0))
    tours = [
        (kind, visits)
        for kind, visits in whole_tours_of(problem, task.start or Plan([]))
        if kind != data.skip_kind or problem.customers[visits[0]].id in skipped
    ]
    search.start_from(tours, task.clock.checkpoint)

    iterations, seconds = 2_000 + 20.0 * len(problem.customers) ** 2, TIME_SHARE * task.clock.remaining
    if given is not None:
        iterations = min(iterations, max(FEWEST_ITERATIONS, ITERATION_SHARE * given))
        seconds = TIME_SHARE_WITH_ITERATIONS * task.clock.remaining
    clock, temperature = task.clock.part(seconds), parameters.end_temperature
    if task.start is not None and search.best_value == math.inf:
        # A search heats up while it has met no feasible plan, which would scatter the start.
        search.run.best_value = NONE_FEASIBLE
        _hold(task, search, temperature, clock.part(COLD_SHARE * seconds), COLD_SHARE * iterations)
        search.run.best_value = math.inf if search.best_value == NONE_FEASIBLE else search.best_value
    if objective not in ("cost", "distance"):
        _hold(task, search, temperature, clock.part(OBJECTIVE_SHARE * seconds), OBJECTIVE_SHARE * iterations)
        if search.best_value == math.inf:
            search.reweigh(weights_for(distance=1))
            search.rescale()
            search.reset_penalties()
    _hold(task, search, temperature, clock, iterations)
    if search.best_value < math.inf:
        plan = plan_of(problem, search.best_tours())
        task.incumbent.offer(recheck(problem, plan, task.incumbent.scalarisation, None))


def _hold(task: Task, search: Search, temperature: float, clock: Clock, last_iteration: float) -> None:
    while search.best_value >= NONE_FEASIBLE and clock.remaining and search.run.iteration < last_iteration:
        anneal(search, search.anneal, temperature, temperature, clock, ITERATIONS_PER_LOOK)
        task.incumbent.report("seeking a feasible plan")
