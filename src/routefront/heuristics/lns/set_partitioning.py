"""Set partitioning over the route pool: the best plan made of routes that the searches have met.

The scheme is that of Subramanian, Uchoa and Ochi (2013), "A hybrid algorithm for a class of vehicle routing
problems", Computers & Operations Research 40(10).
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from routefront.heuristics.lns.route_pool import RoutePool
from routefront.instances.network import Ints
from routefront.instances.objective_names import ROUTE_SUM_OBJECTIVES
from routefront.kernels.columns import Columns
from routefront.kernels.cost_rates import weights_for
from routefront.kernels.load_limits import fewest_routes
from routefront.kernels.problem_arrays import ProblemArrays
from routefront.kernels.route_evaluation import LOAD_LOSS
from routefront.kernels.tours import Tour, skip_tours
from routefront.models.scalarisation import Scalarisation
from routefront.runtime.clock import Clock
from routefront.runtime.milp.driver import PARTITIONING, SCALED_VALUE, Milp, solve_milp
from routefront.runtime.milp.scalarisation_rows import scalarisation_rows
from routefront.runtime.milp.solver import RECOMBINATION, MilpSolver

MOST_VISITS = 60_000
MOST_NODES = 200


def recombine(
    data: ProblemArrays,
    tours: Iterable[Tour],
    scalarisation: Scalarisation,
    best: Sequence[Tour],
    most: int,
    clock: Clock,
    solver: MilpSolver,
) -> list[Tour]:
    """A plan of these tours that is at least as good as `best` under a monotone scalarisation."""
    listed = list(dict.fromkeys([*best, *tours, *skip_tours(data)]))
    picked = best_partition(
        data, Columns.of_tours(data, listed), scalarisation, np.arange(len(best)), most, clock, solver
    )
    return [listed[index] for index in picked]


def best_partition(
    data: ProblemArrays,
    routes: Columns,
    scalarisation: Scalarisation,
    known: Ints,
    most: int,
    clock: Clock,
    solver: MilpSolver,
) -> Ints:
    """The routes of a plan at least as good as the known one, with the same aspiration levels.

    The MILP gets only the `most` routes of least reduced cost in the linear relaxation, which HiGHS solves.
    """
    point = dict(zip(ROUTE_SUM_OBJECTIVES, routes.figures[known].sum(axis=0).tolist(), strict=False))
    scalarisation = min(scalarisation.convex_parts(), key=lambda part: part.uncapped_value(point))
    value, count = scalarisation.uncapped_value(point), len(routes)
    typical = scalarisation.magnitude(point)
    milp = _partition_milp(data, routes, scalarisation, SCALED_VALUE / (typical or 1.0))
    relaxed = solve_milp(
        replace(milp, integer=milp.integer & False), clock, typical_value=typical, presolve="off"
    )
    if relaxed.reduced_costs is None:
        return known
    order = np.argsort(relaxed.reduced_costs[:count], kind="stable")[:most]
    kept = np.union1d(known, order[relaxed.reduced_costs[order] <= value - relaxed.bound])
    reduced = milp.with_columns(np.append(kept, np.arange(count, len(milp.cost))))
    reduced.upper[: len(kept)] = 1.0
    start = np.append(np.isin(kept, known), np.full(len(milp.cost) - count, np.nan))
    solver.jobs.add(RECOMBINATION)
    answer = solve_milp(
        reduced,
        clock,
        solver,
        start=start,
        typical_value=typical,
        least_value=typical,
        mip_max_nodes=MOST_NODES,
        **PARTITIONING,
    )
    if answer.failure:
        solver.caveats.add(f"It failed to recombine routes ({answer.verdict}).")
    return known if answer.solution is None or answer.failure else kept[answer.solution[: len(kept)] > 0.5]


def _partition_milp(data: ProblemArrays, routes: Columns, scalarisation: Scalarisation, scale: float) -> Milp:
    """Each customer is in exactly one route, within the fleet. Any penalties, times `scale`, come last."""
    size, kinds, count, goals = (
        len(data.sites),
        len(data.kinds),
        len(routes),
        scalarisation_rows(scalarisation, scale),
    )
    serves = sparse.csc_array((np.ones(len(routes.visits)), routes.visits, routes.starts), (size, count))
    driven_by = sparse.csc_array((np.ones(count), routes.kinds, np.arange(count + 1)), (kinds, count))
    on_routes = sparse.vstack(
        [
            serves,
            driven_by,
            1.0 - data.kinds.skips[None, routes.kinds],
            goals.factors @ routes.figures[:, :LOAD_LOSS].T,
        ]
    )
    width = count + goals.penalties.shape[1]
    return Milp(
        cost=np.append(
            routes.values(weights_for(**scalarisation.weights)), np.full(width - count, 1 / scale)
        ),
        rows=sparse.hstack(
            [on_routes, np.pad(goals.penalties, ((size + kinds + 1, 0), (0, 0)))], format="csc"
        ),
        row_lower=np.concatenate(
            [np.ones(size), np.zeros(kinds), [fewest_routes(data)], goals.upper - np.inf]
        ),
        row_upper=np.concatenate([np.ones(size), data.kinds.count, [np.inf], goals.upper]),
        lower=np.zeros(width),
        upper=np.full(width, np.inf),
        integer=np.arange(width) < count,
    )


def promising_tours(pools: Sequence[RoutePool], most_visits: int = MOST_VISITS) -> list[Tour]:
    """The tours of the best plans met."""
    tours: dict[int, tuple[float, Tour]] = {}
    for pool in pools:
        entries = np.asarray(pool.entries)[: pool.usage.routes]
        order = np.argsort(entries["plan_value"], kind="stable")
        taken = order[np.cumsum(entries["size"][order]) <= most_visits // len(pools)]
        for key, kind, first, size, value, _ in entries[taken].tolist():
            if key not in tours or value < tours[key][0]:
                tours[key] = value, (kind, tuple(pool.visits[first : first + size].tolist()))
    return [tour for _, tour in tours.values()]
