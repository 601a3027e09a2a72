"""One search per thread, cooled together: each on a plan of its own, or all on subproblems of one plan."""

import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial

import numpy as np

from routefront.heuristics.lns.cooling_schedule import anneal
from routefront.heuristics.lns.decomposed_annealing import FEWEST_ITERATIONS, DecomposedAnnealing
from routefront.heuristics.lns.decomposition import subproblem_size
from routefront.heuristics.lns.fleet_minimisation import can_fit_the_fleet, fit_the_fleet
from routefront.heuristics.lns.parameters import LnsParameters
from routefront.heuristics.lns.route_pool import make_room
from routefront.heuristics.lns.search import Search
from routefront.heuristics.lns.state import BY_PLAN
from routefront.instances.network import Floats
from routefront.kernels.problem_arrays import ProblemArrays
from routefront.runtime.clock import Clock
from routefront.runtime.task import Task
from routefront.runtime.threads import run_side_by_side

POOL_MARGIN = 0.05
# In multiples of its last temperature: from here on, a cooling pools the routes of its own best plans.
POOLING_FROM = 2.0
SHORTEST_HOLD, HOLD_PER_CUSTOMER = 200, 200
# Problem sizes, in subproblems: from which decomposition is possible, and pays even on one thread.
DECOMPOSABLE, WORTH_DECOMPOSING = 1.6, 2.5

FleetWork = Callable[[Search, LnsParameters, Clock, int | None], int]


class ParallelSearches:
    """`report` is told the best value now and then."""

    def __init__(
        self,
        task: Task,
        searches: Sequence[Search],
        threads: ThreadPoolExecutor,
        report: Callable[[float], None],
    ) -> None:
        self.searches = searches
        self._threads, self._listener, self._clock = threads, report, task.clock
        self._has_true_values = True
        self._parameters: LnsParameters = task.parameters
        self._size = len(task.problem.customers)
        self._is_a_sum = task.incumbent.scalarisation.is_plain and searches[0].run.pricing != BY_PLAN
        random = np.random.default_rng(task.options.seed)
        self._decomposed = DecomposedAnnealing(searches, threads, self._parameters, random, self._report)

    @property
    def leader(self) -> Search:
        return min(self.searches, key=lambda search: search.best_value)

    def each(self, work: Callable[[Search], None]) -> None:
        """Run something on every search, side by side."""
        calls = [partial(work, search) for search in self.searches]
        run_side_by_side(self._threads, calls, self._clock, lambda: self._report(self.leader.best_value))

    @contextmanager
    def weighing(self, weights: Floats) -> Iterator[None]:
        """Search under other weights for a while. Values under those are not reported."""
        usual = self.leader.state.weights.copy()
        self._reweigh(weights)
        self._has_true_values = False
        try:
            yield
        finally:
            self._has_true_values = True
            self._reweigh(usual)

    def restate(self, data: ProblemArrays, *, is_true: bool) -> None:
        """Go on with other costs. Values under any but the true ones are not reported."""
        self._has_true_values = is_true
        for search in self.searches:
            search.restate(data)

    def _report(self, value: float) -> None:
        self._listener(value if self._has_true_values else math.inf)

    def _reweigh(self, weights: Floats) -> None:
        """Go on under other weights: all from the best plan, if there is a feasible one."""
        tours = self.leader.best_tours() if self.leader.best_value < math.inf else None
        for search in self.searches:
            if tours is not None:
                search.start_from(tours)
            search.reweigh(weights)
            search.rescale()
            search.reset_penalties()

    def should_decompose(self, budget: float, *, in_rounds: bool) -> bool:
        """Whether to search by subproblems. In a single round, only that makes use of more threads."""
        pays = self._size >= WORTH_DECOMPOSING * self._parameters.district
        is_wanted = pays or (len(self.searches) > 1 and not in_rounds)
        is_affordable = budget * len(self.searches) >= 2 * FEWEST_ITERATIONS * self._size
        return (
            self._is_a_sum
            and is_wanted
            and is_affordable
            and self._size >= DECOMPOSABLE * self._subproblem_size()
        )

    def cool(
        self, hot: float, cold: float, clock: Clock, iterations: int | None, *, decomposed: bool
    ) -> None:
        for search in self.searches:
            make_room(search.pool)
            usage, unit = search.pool.usage, search.temperature_unit
            usage.margin, usage.round_best = POOL_MARGIN * unit * min(self._size, 100), math.inf
            usage.hottest = 0.0 if decomposed else POOLING_FROM * cold * unit
        if decomposed:
            # A subproblem cannot shed excess to other routes, so an infeasible plan is searched whole.
            iterations = self.seek_a_feasible_plan(hot, clock, iterations)
        if decomposed and self.leader.best_value < math.inf:
            usual = self._subproblem_size()
            # Smaller ones keep more threads busy, but below half the size they find too little to trade.
            size = min(usual, max(usual // 2, math.ceil(self._size / len(self.searches))))
            self._decomposed.cool(self.leader, size, hot, cold, clock, iterations)
        else:
            self.cool_independently(hot, cold, clock, iterations)
        for search in self.searches:
            search.rescale()

    def cool_independently(self, hot: float, cold: float, clock: Clock, iterations: int | None) -> None:
        self.each(lambda search: anneal(search, search.anneal, hot, cold, clock, iterations))

    def _subproblem_size(self) -> int:
        routes = int(self.leader.state.in_use[: len(self.leader.data.fleet)].sum())
        return subproblem_size(self._size, max(1, routes), self._parameters)

    def seek_a_feasible_plan(self, hot: float, clock: Clock, iterations: int | None) -> int | None:
        """Hold a temperature until some search has one, and return the iterations left.

        Penalties find some such plans soonest, and leaving customers out finds others. So the two take turns.
        """
        held = 0
        while self.leader.best_value == math.inf and clock.remaining and iterations != 0:
            if held >= HOLD_PER_CUSTOMER * self._size and can_fit_the_fleet(self.leader):
                held, length = 0, self.longest_of(fit_the_fleet, clock, iterations)
            else:
                length = int(min(max(self._size, SHORTEST_HOLD), iterations or math.inf))
                self.cool_independently(hot, hot, clock, length)
                held += length
            iterations = iterations and iterations - length
        return iterations

    def longest_of(self, work: FleetWork, clock: Clock, iterations: int | None) -> int:
        """Run something on every search, and return the most iterations that any spent on it."""
        spent: list[int] = []
        self.each(lambda search: spent.append(work(search, self._parameters, clock, iterations)))
        return max(spent)
