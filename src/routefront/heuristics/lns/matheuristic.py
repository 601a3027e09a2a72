"""The method `lns`: rounds of annealing on every thread, with set partitioning between the rounds."""

import math
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from dataclasses import replace
from functools import partial

import numpy as np

from routefront.heuristics.lns.fleet_minimisation import can_fit_the_fleet, is_fleet_dear, minimise_fleet
from routefront.heuristics.lns.goal_search import GoalSearch
from routefront.heuristics.lns.parallel_searches import ParallelSearches
from routefront.heuristics.lns.parameters import LnsParameters
from routefront.heuristics.lns.route_pool import RoutePool
from routefront.heuristics.lns.search import Search
from routefront.heuristics.lns.search_archive import tours_on
from routefront.heuristics.lns.set_partitioning import promising_tours, recombine
from routefront.heuristics.lns.skip_cost_inflation import cool_with_inflation, should_inflate
from routefront.instances.objective_names import COUNTS, OBJECTIVES, ROUTE_SUM_OBJECTIVES
from routefront.instances.plan import Plan
from routefront.kernels.cost_rates import weights_for, with_tie_break
from routefront.kernels.problem_arrays import ProblemArrays
from routefront.kernels.random_numbers import random_stream
from routefront.kernels.tours import plan_of, tours_of, whole_tours_of
from routefront.models.evaluation import evaluate
from routefront.models.scalarisation import Scalarisation
from routefront.runtime.clock import Clock
from routefront.runtime.incumbent import recheck
from routefront.runtime.task import Task

SHORTEST_ROUND = 2_000
# With time for fewer rounds than this, one long round is better.
FEWEST_ROUNDS = 4
# One of several rounds ends at a higher temperature, since it only has to fill the route pool.
SHORT_ROUND_END_FACTOR = 4
# The last part of the effort goes to the best plan alone, at a low temperature.
POLISH_SHARE = 0.04
RECOMBINATION_SHARE = 0.12
FEASIBILITY_SHARE = 0.5
FLEET_SHARE = 0.4
ALTERNATIVE_VISITS = 600


def run_lns(task: Task) -> None:
    """Search until the time or the iterations are spent."""
    task.solve_cache.note(promising_tours(search(task), 100 * len(task.problem.customers)))


def search(task: Task, *, afresh: bool = False) -> list[RoutePool]:
    """The same, returning the routes that it met. `afresh` ignores the plans known so far."""
    if all(row.count == 0 for row in task.problem.vehicles):
        task.incumbent.offer(evaluate(task.problem, Plan([])))
        return []
    with ThreadPoolExecutor(task.options.threads) as threads:
        matheuristic = Matheuristic(task, threads)
        matheuristic.run(afresh)
    return [each.pool for each in matheuristic.searches]


def _with_tie_break(data: ProblemArrays, scalarisation: Scalarisation) -> Scalarisation:
    if not scalarisation.is_plain:
        return scalarisation
    weights = with_tie_break(data, weights_for(**scalarisation.weights))
    named = zip(OBJECTIVES, weights.tolist(), strict=True)
    return replace(scalarisation, weights={name: weight for name, weight in named if weight})


class Matheuristic:
    """With `iterations` the schedule depends on nothing else, so a run can be repeated exactly."""

    def __init__(self, task: Task, threads: ThreadPoolExecutor) -> None:
        self.task = task
        self.clock = task.clock
        self.parameters: LnsParameters = task.parameters
        self.data, nearest = task.solve_cache.lay_out(task.problem, self.parameters.nearest, self.clock)
        self.scalarisation = _with_tie_break(self.data, task.incumbent.scalarisation)
        self.searches = [
            Search(self.data, nearest, weights_for(**self.scalarisation.weights), self.parameters, random)
            if self.scalarisation.is_plain
            else GoalSearch(self.data, nearest, self.scalarisation, self.parameters, random)
            for random in map(partial(random_stream, task.options.seed), range(task.options.threads))
        ]
        self._searches_in_parallel = ParallelSearches(task, self.searches, threads, self._report)
        self._iterations_left = task.options.iterations
        self._recombining_seconds = 0.0
        self._routes_recombined = 0
        self._inflates, self._hot_rounds = False, 0
        self._most_columns = 400 + 3 * len(self.data.sites)
        self._recorded_value = math.inf

    def run(self, afresh: bool) -> None:
        start = None if afresh else self.task.incumbent.plan or self.task.start
        has_good_start = start is not None and start is self.task.incumbent.plan
        tours = (
            []
            if start is None
            else (whole_tours_of if has_good_start else tours_of)(self.task.problem, start)
        )
        try:
            self._searches_in_parallel.each(lambda search: search.start_from(tours, self.clock.checkpoint))
            self._search(
                temperature_factor=(0.1 if self.scalarisation.is_plain else 0.3) if has_good_start else 1.0
            )
        finally:
            self._record()
            self._offer_alternatives()

    def _search(self, temperature_factor: float) -> None:
        hot, cold = self.parameters.start_temperature, self.parameters.end_temperature
        speed = self._calibrate()
        if self._searches_in_parallel.leader.best_value == math.inf and self.scalarisation.is_plain:
            self._find_a_feasible_plan()
        if self.scalarisation.is_plain and is_fleet_dear(self._searches_in_parallel.leader):
            self._reduce_the_fleet()
        length = self.parameters.round_length * len(self.data.sites) ** 2
        in_rounds = self._budget(speed) * len(self.searches) >= FEWEST_ROUNDS * length
        decomposed = self._searches_in_parallel.should_decompose(self._budget(speed), in_rounds=in_rounds)
        self._inflates = self.scalarisation.is_plain and should_inflate(
            self._searches_in_parallel.leader, self._budget(speed) * (len(self.searches) if decomposed else 1)
        )
        if in_rounds:
            self._run_rounds(hot * temperature_factor, max(SHORTEST_ROUND, length), speed, decomposed)
        else:
            # One cooling of a large plan leaves nothing worth recombining.
            recombines = self._recombines() and not decomposed
            share = 1 - POLISH_SHARE - self._reserve() * recombines
            self._run_round(max(cold, hot * temperature_factor), cold, share, decomposed)
            if recombines:
                self._recombine(last=True)
            self._record()
        self._restart_from_best()
        self._cool(3 * cold, cold / 10, 0.9, decomposed)
        self._restart_from_best()
        self._cool(0.0, 0.0, 1.0, decomposed)

    def _run_rounds(self, hot: float, length: float, speed: float, decomposed: bool) -> None:
        """Only the first round starts from `hot`, which is low after a good start."""
        cold, effort_left, rounds = SHORT_ROUND_END_FACTOR * self.parameters.end_temperature, 1.0, 0
        while rounds != 1 and effort_left > POLISH_SHARE and self._has_budget():
            usable, budget = 1 - POLISH_SHARE / effort_left, self._budget(speed)
            rounds = max(1, round(budget * usable / length))
            if rounds == 1 and self._recombines():
                usable *= 1 - self._reserve() * min(1.0, length / max(1.0, budget))
            before = self._searches_in_parallel.leader.best_value
            self._run_round(max(cold, hot), cold, usable / rounds, decomposed)
            if self._recombines():
                self._recombine(last=rounds == 1)
            self._record()
            hot, effort_left = self.parameters.start_temperature, effort_left * (1 - usable / rounds)
            # Longer rounds reach what shorter ones keep missing.
            length *= 1.0 if self._searches_in_parallel.leader.best_value < before else 1.1

    def _run_round(self, hot: float, cold: float, share: float, decomposed: bool) -> None:
        """One cooling. Every other one that starts at the full temperature inflates the skip costs."""
        is_hot = hot >= self.parameters.start_temperature
        self._hot_rounds += is_hot
        if is_hot and self._hot_rounds % 2 and self._inflates:
            self._record()
            cool_with_inflation(
                self._searches_in_parallel, hot, cold, *self._take(share), decomposed=decomposed
            )
        else:
            self._cool(hot, cold, share, decomposed)

    def _budget(self, speed: float) -> float:
        """The iterations left to each thread."""
        return self.clock.remaining * speed if self._iterations_left is None else self._iterations_left

    def _reserve(self) -> float:
        """The share of a last round that is kept back for its recombination."""
        return RECOMBINATION_SHARE / 2 if self._iterations_left is None else 0.0

    def _calibrate(self) -> float:
        """Descend briefly to learn the problem's scale, and return the iterations per second."""
        started, iterations = time.perf_counter(), 5 * len(self.data.sites) + 200
        if self._iterations_left is not None:
            iterations = min(iterations, self._iterations_left // 10)
            self._iterations_left -= iterations
        clock = self.clock.part(self.clock.remaining / 10) if self._iterations_left is None else self.clock
        self._searches_in_parallel.cool_independently(0.0, 0.0, clock, iterations)
        for search in self.searches:
            search.rescale()
        return max(1, self.searches[0].run.iteration) / (time.perf_counter() - started)

    def _find_a_feasible_plan(self) -> None:
        """An objective that ignores distance wastes the fleet's time, so distance takes its place here."""
        searches = self._searches_in_parallel
        ignores_distance = self.scalarisation != self.task.incumbent.scalarisation
        if not ignores_distance and not can_fit_the_fleet(searches.leader):
            return
        clock, iterations = self._take(FEASIBILITY_SHARE)
        with searches.weighing(weights_for(distance=1)) if ignores_distance else nullcontext():
            unused = searches.seek_a_feasible_plan(self.parameters.start_temperature, clock, iterations)
        if self._iterations_left is not None:
            self._iterations_left += unused or 0

    def _reduce_the_fleet(self) -> None:
        clock, iterations = self._take(FLEET_SHARE)
        spent = self._searches_in_parallel.longest_of(minimise_fleet, clock, iterations)
        if iterations is not None and self._iterations_left is not None:
            self._iterations_left += iterations - spent
        self._restart_from_best()

    def _take(self, share: float) -> tuple[Clock, int | None]:
        """A share of the time or of the iterations left."""
        if self._iterations_left is None:
            return self.clock.part(share * self.clock.remaining), None
        iterations = math.ceil(share * self._iterations_left)
        self._iterations_left -= iterations
        return self.clock, iterations

    def _cool(self, hot: float, cold: float, share: float, decomposed: bool) -> None:
        self._searches_in_parallel.cool(hot, cold, *self._take(share), decomposed=decomposed)

    def _has_budget(self) -> bool:
        return (
            self.clock.remaining > 0
            and self._iterations_left != 0
            and self._searches_in_parallel.leader.best_value > 0
        )

    def _restart_from_best(self) -> None:
        if self._searches_in_parallel.leader.best_value < math.inf and self._has_budget():
            tours = self._searches_in_parallel.leader.best_tours()
            for search in self.searches:
                search.start_from(tours)

    def _recombines(self) -> bool:
        return (
            self.parameters.recombine
            and self.scalarisation.is_monotone
            and set(self.scalarisation.objectives) <= set(ROUTE_SUM_OBJECTIVES)
        )

    def _recombine(self, *, last: bool) -> None:
        leader, pools = self._searches_in_parallel.leader, [search.pool for search in self.searches]
        routes = sum(pool.usage.routes for pool in pools)
        if leader.best_value == math.inf or routes == self._routes_recombined:
            return
        clock = self.clock
        if self._iterations_left is None:
            allowed = RECOMBINATION_SHARE * clock.elapsed - self._recombining_seconds
            if not last and allowed < self._recombining_seconds / 2:
                return
            clock = clock.part(0.8 * clock.remaining if last else 2 * allowed)
        started, self._routes_recombined = time.perf_counter(), routes
        tours = [*promising_tours(pools), *self.task.solve_cache.tours]
        best, solver = leader.best_tours(), self.task.options.solver
        leader.start_from(
            recombine(self.data, tours, self.scalarisation, best, self._most_columns, clock, solver)
        )
        if self._iterations_left is None:
            # As many routes as the solver can get through in the time that it is given.
            hurried = clock.elapsed > 0.4 * (clock.elapsed + clock.remaining)
            self._most_columns = int(min(max(100, self._most_columns * (0.7 if hurried else 1.5)), 1e5))
        self._recombining_seconds += time.perf_counter() - started

    def _record(self) -> None:
        leader = self._searches_in_parallel.leader
        if leader.best_value < self._recorded_value:
            self._recorded_value = leader.best_value
            plan = plan_of(self.task.problem, leader.best_tours())
            self.task.incumbent.offer(
                recheck(self.task.problem, plan, self.scalarisation, self._recorded_value)
            )

    def _offer_alternatives(self) -> None:
        """Offer the incumbent the non-dominated plans closest to the best, which a goal study keeps."""
        problem, best, size = self.task.problem, self.task.incumbent.plan, len(self.data.sites)
        for search in self.searches:
            if isinstance(search, GoalSearch) and best is not None:
                points = search.archive.points[: search.archive.status.count]
                apart = np.abs(points - [best.objectives[name] for name in self.scalarisation.objectives])
                nearest = np.argsort((apart / (apart.max(axis=0, initial=0) + 1e-300)).sum(axis=1))
                for giant_tour in search.archive.giant_tours[
                    nearest[: ALTERNATIVE_VISITS // (size + 50) + 2]
                ]:
                    self.task.incumbent.offer(
                        recheck(
                            problem, plan_of(problem, tours_on(giant_tour, size)), self.scalarisation, None
                        )
                    )

    def _report(self, value: float) -> None:
        # The tie-break is no part of a count.
        is_a_count = self.task.incumbent.scalarisation in map(Scalarisation.of, COUNTS) and value < math.inf
        self.task.incumbent.report("searching", float(int(value) if is_a_count else value))
