"""A cooling in which skipping a customer starts out dearer than it is.

At a high temperature routes are poor, so one that would pay in the end makes a loss, and is given up. No
short move builds it again. So skip costs are inflated at first, and fall in stages to their true values.
"""

import math
from dataclasses import replace

import numpy as np

from routefront.heuristics.lns.parallel_searches import ParallelSearches
from routefront.heuristics.lns.search import Search
from routefront.kernels.problem_arrays import ProblemArrays
from routefront.kernels.route_evaluation import COST
from routefront.runtime.clock import Clock

# The factor on the skip costs in each stage, and the stage's share of the cooling.
STAGES = ((2.0, 0.15), (1.6, 0.15), (1.25, 0.15), (1.0, 0.55))
# With fewer iterations per customer, the search would end before it had shed those that do not pay.
FEWEST_ITERATIONS = 150


def should_inflate(search: Search, budget: float) -> bool:
    """Whether skip costs count, and the budget allows it. A small problem has no long routes to lose."""
    costs = search.data.sites.skip_cost
    has_skip_costs = search.state.weights[COST] > 0 and costs[np.isfinite(costs)].any()
    is_affordable = budget >= FEWEST_ITERATIONS * len(costs)
    return bool(has_skip_costs) and is_affordable and not search.run.is_small and search.best_value < math.inf


def cool_with_inflation(
    searches: ParallelSearches,
    hot: float,
    cold: float,
    clock: Clock,
    iterations: int | None,
    *,
    decomposed: bool,
) -> None:
    """The searches end with the true costs, and with a best plan no worse than before."""
    true, best, done = searches.leader.data, searches.leader.best_tours(), 0.0
    try:
        for factor, share in STAGES:
            if not clock.remaining:
                break
            searches.restate(_inflated(true, factor), is_true=factor == 1)
            first, last = (hot * (cold / hot) ** progress for progress in (done, done + share))
            if iterations is None:
                part = clock.part(clock.remaining * share / (1 - done))
                searches.cool(first, last, part, None, decomposed=decomposed)
            else:
                count = round(iterations * (done + share)) - round(iterations * done)
                searches.cool(first, last, clock, count, decomposed=decomposed)
            done += share
    finally:
        searches.restate(true, is_true=True)
        searches.leader.remember(best)


def _inflated(data: ProblemArrays, factor: float) -> ProblemArrays:
    sites = data.sites.copy()
    sites["skip_cost"] *= factor
    return replace(data, sites=sites)
