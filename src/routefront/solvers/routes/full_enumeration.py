"""Scalarisations that are not monotone: a goal as published, or an objective's maximum.

No route then dominates another, so all are enumerated. A MILP chooses among them, or for a small problem the
search of `plan_search.py`.
"""

import math
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial

from routefront.heuristics.lns.warm_up import toy_problem
from routefront.kernels.array_building import build_arrays
from routefront.kernels.columns import Columns
from routefront.kernels.problem_arrays import ItineraryArrays, ProblemArrays
from routefront.kernels.tours import plan_of
from routefront.models.scalarisation import Scalarisation
from routefront.runtime.incumbent import recheck
from routefront.runtime.task import Task
from routefront.runtime.threads import run_until_halted
from routefront.solvers.routes.column_sources import routes_of_all_types
from routefront.solvers.routes.itineraries.enumerator import ItineraryEnumerator
from routefront.solvers.routes.master_problem import RestrictedMaster
from routefront.solvers.routes.plan_search import plan_search, run_search
from routefront.solvers.routes.pricing.graphs import TimeDependence, build_graphs
from routefront.solvers.routes.pricing.pricer import Pricer
from routefront.solvers.routes.set_partitioning import solve_set_partitioning

MOST_CUSTOMERS_SEARCHED = 15
MOST_ROUTES_SEARCHED, MOST_ROUTES_FOR_MILP = 3_000_000, 50_000


def minimise_over_all_routes(task: Task) -> None:
    """Solve to optimality, unless there are too many routes or too little time."""
    incumbent, clock, size = task.incumbent, task.clock, len(task.problem.customers)
    data = build_arrays(task.problem, clock.checkpoint)
    is_small = size <= MOST_CUSTOMERS_SEARCHED
    routes = _every_route(task, data, MOST_ROUTES_SEARCHED if is_small else MOST_ROUTES_FOR_MILP)
    if routes is None:
        return
    incumbent.report("proving")
    if "longest_route" in task.objectives:
        complete = is_small and (not len(routes) or _search_plans(task, data, routes))
    elif is_small and len(routes) > task.parameters.milp_routes:
        complete = _search_plans(task, data, routes)
    else:
        plain = RestrictedMaster(data, Scalarisation(), 1.0, 1.0)
        cutoff = incumbent.value - incumbent.tolerance / 2 if incumbent.plan else math.inf
        complete = solve_set_partitioning(plain, routes, incumbent, cutoff, clock, task.options.solver)
    if complete:
        incumbent.raise_bound(incumbent.value)


@cache
def ready_full_enumeration(*features: str) -> None:
    """Run the kernel once, so that it is compiled or loaded before a clock starts."""
    data = build_arrays(toy_problem(*features))
    run_search(plan_search(data, Columns.of_tours(data, [(0, (0,))]), Scalarisation.of("cost"))[0])


def _every_route(task: Task, data: ProblemArrays, most: int) -> Columns | None:
    time_dependence, most_labels = TimeDependence(data, task.objectives), task.parameters.max_labels
    pricer = (
        ItineraryEnumerator(data, time_dependence, task.objectives, most_labels)
        if isinstance(data, ItineraryArrays)
        else Pricer(data, time_dependence, task.objectives, most_labels, 1)
    )
    graphs = build_graphs(task.problem, data, time_dependence, task.clock.checkpoint)
    routes_of = partial(pricer.all_routes, most_labels=2 * most, clock=task.clock, keep_dominated=True)
    routes = routes_of_all_types(data, graphs, routes_of, most)
    return None if routes is None else routes[routes.real]


def _search_plans(task: Task, data: ProblemArrays, routes: Columns) -> bool:
    incumbent = task.incumbent
    search, order = plan_search(data, routes, incumbent.scalarisation)
    search.best_plan.score = incumbent.value
    search.best_plan.tolerance = incumbent.tolerance / 2 if incumbent.plan else 0.0
    with ThreadPoolExecutor(1) as thread:
        complete = run_until_halted(thread, [partial(run_search, search)], search.halt, task.clock)
    if search.best_plan.routes:
        plan = plan_of(task.problem, routes[order[search.best[: search.best_plan.routes]]].tours())
        incumbent.offer(recheck(task.problem, plan, incumbent.scalarisation, search.best_plan.score))
    return complete
