"""Depth-first branch and bound over the plans that some listed routes make up.

Hitting a target exactly is a subset-sum problem, on which a linear relaxation is no help. So the bound is the
range that each set of customers can add to each objective.
"""

import math
from dataclasses import dataclass

import numpy as np

from routefront.instances.network import Floats, Ints
from routefront.instances.objective_names import OBJECTIVES
from routefront.kernels.columns import Columns
from routefront.kernels.compilation.array_bundles import Bundle
from routefront.kernels.compilation.decorators import entry, inlined, kernel
from routefront.kernels.problem_arrays import ProblemArrays
from routefront.kernels.record_arrays import Table, record
from routefront.kernels.route_evaluation import DURATION, LONGEST_ROUTE
from routefront.kernels.scalarisation import PenaltyPiece, least_score, penalty_pieces
from routefront.models.scalarisation import Scalarisation


class BestPlan:
    """Only plans below `score` − `tolerance` are sought. `routes` is 0 until one is found."""

    score: float
    tolerance: float
    routes: int


@dataclass(frozen=True)
class PlanSearch(Bundle):
    """Routes in order of their set of customers, held as bits. Those of set s start at `first[s]`."""

    first: Ints
    kinds: Ints
    figures: Floats  # A column for each of the scalarisation's objectives.
    is_maximum: Ints  # By column: whether a plan has the largest of its routes' figures, and not their sum.
    least: Floats  # By set: the least that routes which cover it add up to, fleet aside.
    most: Floats
    pieces: Table[PenaltyPiece]
    spare: Ints  # Vehicles, by type.
    best_plan: BestPlan
    best: Ints
    halt: Ints
    # By depth: the unserved customers, the current subset of them, its route, and the objectives so far.
    left: Ints
    served: Ints
    route: Ints
    sums: Floats
    box: Floats


def plan_search(
    data: ProblemArrays, routes: Columns, scalarisation: Scalarisation
) -> tuple[PlanSearch, Ints]:
    """The search, and the route behind each of its rows. Routes with equal objectives share one row."""
    size, objectives = len(data.sites), [OBJECTIVES.index(name) for name in scalarisation.objectives]
    columns = [DURATION if each == LONGEST_ROUTE else each for each in objectives]
    pieces = penalty_pieces(scalarisation)
    pieces.column[:] = list(map(objectives.index, pieces.column))
    units = [scalarisation.units.get(name, 1.0) for name in scalarisation.objectives]
    sets = np.add.reduceat(1 << routes.visits, routes.starts[:-1])
    keys = np.column_stack([sets, routes.kinds, (routes.figures[:, columns] / units).round(10)])
    order = np.lexsort(keys.T[::-1])
    order = order[np.append(True, np.diff(keys[order], axis=0).any(axis=1))]
    search = PlanSearch(
        first=np.searchsorted(sets[order], np.arange(2**size + 1)),
        kinds=routes.kinds[order],
        figures=np.ascontiguousarray(routes.figures[order][:, columns]),
        is_maximum=np.equal(objectives, LONGEST_ROUTE).astype(np.int64),
        least=np.full((2**size, len(columns)), math.inf),
        most=np.full((2**size, len(columns)), -math.inf),
        pieces=pieces,
        spare=np.array(data.kinds.count),
        best_plan=record(BestPlan),
        halt=np.zeros(1, np.int64),
        **{name: np.zeros(size + 1, np.int64) for name in ("best", "left", "served", "route")},
        sums=np.zeros((size + 1, len(columns))),
        box=np.zeros((2, len(columns))),
    )
    return search, order


@entry
def run_search(search: PlanSearch) -> None:
    """Depth first. Each route serves the first unserved customer, so each plan is met once."""
    _tabulate(search)
    depth = 0
    _enter(search, depth, len(search.least) - 1)
    while depth >= 0 and not search.halt[0]:
        if not _advance(search, depth):
            depth -= 1
            if depth >= 0:
                search.spare[search.kinds[search.route[depth]]] += 1
            continue
        route, rest = search.route[depth], search.left[depth] ^ search.served[depth]
        score = _bound(search, depth, rest) if search.spare[search.kinds[route]] else math.inf
        if score >= search.best_plan.score - search.best_plan.tolerance:
            continue
        if rest:
            search.spare[search.kinds[route]] -= 1
            depth += 1
            _enter(search, depth, rest)
        else:
            search.best_plan.score, search.best_plan.routes = score, depth + 1
            for index in range(depth + 1):
                search.best[index] = search.route[index]


@kernel
def _tabulate(search: PlanSearch) -> None:
    least, most = search.least, search.most
    for column in range(least.shape[1]):
        least[0, column] = most[0, column] = 0.0
    for customers in range(1, len(least)):
        for route in range(search.first[customers], search.first[customers + 1]):
            for column in range(least.shape[1]):
                least[customers, column] = min(least[customers, column], search.figures[route, column])
                most[customers, column] = max(most[customers, column], search.figures[route, column])
        part = _next_subset(customers, customers)
        while part:
            rest = customers ^ part
            for column in range(least.shape[1] if max(least[part, 0], least[rest, 0]) < math.inf else 0):
                low = _together(search, column, least[part, column], least[rest, column])
                high = _together(search, column, most[part, column], most[rest, column])
                least[customers, column] = min(least[customers, column], low)
                most[customers, column] = max(most[customers, column], high)
            part = _next_subset(customers, part)


@inlined
def _together(search: PlanSearch, column: int, one: float, other: float) -> float:
    return max(one, other) if search.is_maximum[column] else one + other


@inlined
def _next_subset(customers: int, subset: int) -> int:
    """The next smaller subset that holds the first of the customers, or 0."""
    first = customers & -customers
    return 0 if subset == first else ((subset ^ first) - 1) & (customers ^ first) | first


@inlined
def _enter(search: PlanSearch, depth: int, left: int) -> None:
    search.left[depth] = search.served[depth] = left
    search.route[depth] = search.first[left] - 1


@inlined
def _advance(search: PlanSearch, depth: int) -> bool:
    """Move to the next candidate route at a depth, if there is one."""
    search.route[depth] += 1
    while search.route[depth] == search.first[search.served[depth] + 1]:
        served = search.served[depth] = _next_subset(search.left[depth], search.served[depth])
        if not served:
            return False
        can_cover_rest = search.least[search.left[depth] ^ served, 0] < math.inf
        search.route[depth] = search.first[served + (not can_cover_rest)]
    return True


@inlined
def _bound(search: PlanSearch, depth: int, rest: int) -> float:
    """A lower bound on the plans that contain the routes chosen so far."""
    for column in range(search.sums.shape[1]):
        total = _together(
            search, column, search.sums[depth, column], search.figures[search.route[depth], column]
        )
        search.sums[depth + 1, column] = total
        search.box[0, column] = _together(search, column, total, search.least[rest, column])
        search.box[1, column] = _together(search, column, total, search.most[rest, column])
    return least_score(search.pieces, search.box[0], search.box[1])
