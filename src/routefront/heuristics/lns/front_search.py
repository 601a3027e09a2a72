"""`front --method lns`: short searches under varied weights and ε-constraints, sharing one archive."""

import contextlib
import math
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache, partial
from itertools import chain
from typing import Any, NamedTuple

import moocore
import numpy as np

from routefront.heuristics.lns.archiving_loop import anneal_with_archive
from routefront.heuristics.lns.cooling_schedule import anneal
from routefront.heuristics.lns.matheuristic import search
from routefront.heuristics.lns.parameters import LnsParameters
from routefront.heuristics.lns.search import Search
from routefront.heuristics.lns.search_archive import new_search_archive, tours_on
from routefront.heuristics.lns.set_partitioning import best_partition, promising_tours
from routefront.heuristics.lns.warm_up import toy_problem
from routefront.instances.network import Floats, Ints
from routefront.instances.objective_names import OBJECTIVES, ROUTE_SUM_OBJECTIVES
from routefront.instances.plan import Plan
from routefront.kernels.array_building import build_arrays
from routefront.kernels.columns import Columns
from routefront.kernels.cost_rates import weights_for
from routefront.kernels.nearest_neighbours import nearest_customers
from routefront.kernels.problem_arrays import ProblemArrays
from routefront.kernels.random_numbers import random_stream
from routefront.kernels.tours import Tour, plan_of, skip_tours, whole_tours_of
from routefront.models.evaluation import evaluate
from routefront.models.scalarisation import Scalarisation
from routefront.runtime.clock import Clock, OutOfTimeError
from routefront.runtime.front_state import FrontState
from routefront.runtime.pareto_archive import spread_out
from routefront.runtime.task import Task
from routefront.runtime.threads import run_side_by_side

# The first objective's end of the front gets this share of the effort, and the other ends the second.
FIRST_END_SHARE, OTHER_ENDS_SHARE = 0.3, 0.1
# Under a time limit, an end that has had this long for each pair of customers needs no more than this share.
SECONDS_PER_PAIR, AMPLE_SHARE = 8e-4, 0.07
ITERATIONS_PER_CUSTOMER = 40
FEWEST_ROUNDS = 10
RECOMBINATION_SHARE = 0.15
MOST_POINTS = 400


class Direction(NamedTuple):
    """Where one episode looks: from a known plan, along some weights, perhaps under a cap."""

    start: list[Tour]
    weights: Floats
    capped: int
    cap: float
    seed: int


def front_by_search(front_state: FrontState, share: float = 1.0) -> "FrontSearch | None":
    """Find the ends of the front, then fill it in. It may be given only a share of the time."""
    if all(row.count == 0 for row in front_state.problem.vehicles):
        front_state.archive.offer(evaluate(front_state.problem, Plan([])))
        return None
    clock = front_state.search_clock(share)
    front_search = FrontSearch(front_state, clock)
    try:
        with contextlib.suppress(OutOfTimeError):
            front_search.find_ends()
            front_search.go_on(clock, front_state.options.threads)
    finally:
        front_state.cut_short = share == 1 and (front_state.cut_short or not clock.remaining)
        front_state.take(front_search.points, front_search.plans.__getitem__)
    return front_search


@cache
def ready_front_search(*features: str) -> None:
    """Run the kernels once, so that they are compiled or loaded before a clock starts."""
    data = build_arrays(toy_problem(*features))
    searcher = Search(
        data, nearest_customers(data, 1), weights_for(cost=1), LnsParameters(), random_stream(0)
    )
    searcher.start_from([])
    anneal_with_archive(
        data, searcher.state, searcher.pool, new_search_archive(searcher.state, ["cost"], Scalarisation()), 1
    )


class FrontSearch:
    """Its archive holds tours, not evaluated plans: only those that last to the end are rechecked."""

    def __init__(self, front_state: FrontState, clock: Clock) -> None:
        self._front_state, self._clock = front_state, clock
        self._merging = threading.Lock()
        self._names = front_state.archive.objectives
        self._parameters = (
            front_state.parameters if isinstance(front_state.parameters, LnsParameters) else LnsParameters()
        )
        self._random = np.random.default_rng(front_state.options.seed)
        self.points: Floats = np.zeros((0, len(self._names)))
        self.plans: list[list[Tour]] = []

    def find_ends(self) -> None:
        front_state, seconds, iterations = (
            self._front_state,
            self._clock.remaining,
            self._front_state.options.iterations,
        )
        shares = [FIRST_END_SHARE] + [OTHER_ENDS_SHARE / (len(self._names) - 1)] * (len(self._names) - 1)
        ample = max(AMPLE_SHARE * seconds, SECONDS_PER_PAIR * len(front_state.problem.customers) ** 2)
        for name, share in zip(self._names, shares, strict=True):
            options = replace(front_state.options, iterations=iterations and math.ceil(share * iterations))
            clock = self._clock.part(
                min(share * seconds, ample) if iterations is None else 2 * share * seconds
            )
            task = Task(
                front_state.incumbent_for(Scalarisation.of(name)),
                clock,
                options,
                self._parameters,
                solve_cache=front_state.solve_cache,
            )
            # A very large problem's first plan can outlast a small share. The other stages still go on.
            with contextlib.suppress(OutOfTimeError):
                pools = search(task)
                front_state.solve_cache.note(promising_tours(pools, 100 * len(front_state.problem.customers)))
            front_state.cut_short |= not clock.remaining
        self._merge(
            front_state.archive.points,
            [whole_tours_of(front_state.problem, plan) for plan in front_state.archive.plans],
        )

    def go_on(self, clock: Clock, threads: int) -> None:
        """Fill in the front, on so many threads, until the time or the iterations are spent."""
        self._clock, self._thread_count = clock, threads
        with ThreadPoolExecutor(threads) as self._threads, contextlib.suppress(OutOfTimeError):
            self._fill_in()

    def best_plan_for(self, scalarisation: Scalarisation) -> Plan | None:
        """Of the plans so far. Another thread may ask while the search goes on."""
        with self._merging:
            points, plans = self.points, self.plans
        values = [
            scalarisation.value(dict(zip(self._names, point, strict=True))) for point in points.tolist()
        ]
        return plan_of(self._front_state.problem, plans[int(np.argmin(values))]) if plans else None

    def _fill_in(self) -> None:
        """Rounds of one episode per thread, with recombination now and then."""
        front_state, clock, size = self._front_state, self._clock, len(self._front_state.problem.customers)
        data, nearest = front_state.solve_cache.lay_out(front_state.problem, self._parameters.nearest, clock)
        length, seconds, rounds = ITERATIONS_PER_CUSTOMER * size, clock.remaining / FEWEST_ROUNDS, math.inf
        if (iterations := front_state.options.iterations) is not None:
            left = (1 - FIRST_END_SHARE - OTHER_ENDS_SHARE) * iterations
            rounds, seconds = max(FEWEST_ROUNDS, left // length), math.inf
            length = math.ceil(left / rounds)
        done, recombining = 0, 0.0
        while done < rounds:
            clock.checkpoint()
            episode = partial(self._episode, data, nearest, length, clock.part(seconds))
            for points, plans, tours in self._on_all_threads(episode):
                self._merge(points, plans)
                front_state.solve_cache.note(tours)
            done += 1
            is_due = (
                done % 4 == 0 if iterations is not None else recombining < RECOMBINATION_SHARE * clock.elapsed
            )
            if is_due and done >= 4 and self._can_recombine():
                started = clock.elapsed
                self._recombine(data, clock.part(seconds / 2))
                recombining += clock.elapsed - started

    def _on_all_threads(self, work: Callable[[Direction], Any]) -> list[Any]:
        calls = [partial(work, self._direction()) for _ in range(self._thread_count)]
        report = partial(self._front_state.report, "searching", len(self.plans))
        return run_side_by_side(self._threads, calls, self._clock, report)

    def _direction(self) -> Direction:
        """Mostly across a gap between neighbouring points, the wider the likelier."""
        random, points, count = self._random, self.points, len(self._names)
        seed, weights = int(random.integers(2**62)), random.dirichlet(np.full(count, 0.6)) + 1e-3
        if not self.plans:
            return Direction([], weights, 0, math.inf, seed)
        extents = np.maximum(
            np.ptp(points, axis=0), 1e-3 * points.max(axis=0) + 1e-9 * self._front_state.archive.units
        )
        scaled = points / extents
        start, capped, cap = int((scaled @ weights).argmin()), int(random.integers(count)), math.inf
        if len(points) > 1 and random.random() < 0.8:
            gaps = np.linalg.norm(scaled[:, None] - scaled, axis=2) + np.diag(np.full(len(points), np.inf))
            lefts = np.arange(len(points) - (count == 2))
            rights = lefts + 1 if count == 2 else gaps.argmin(axis=1)
            chosen = random.choice(lefts, p=gaps[lefts, rights] / gaps[lefts, rights].sum())
            pair = [int(chosen), int(rights[chosen])]
            if count == 2:
                # The slope of the front around the gap, which is steadier than the gap's own.
                around = scaled[[max(0, pair[0] - 3), min(len(points) - 1, pair[1] + 3)]]
                weights = np.abs(around[0] - around[1])[::-1] * random.lognormal(0, 0.4, 2)
            start = pair[random.integers(2)]
            if random.random() < 0.5:
                cap = float(random.uniform(*sorted(points[pair, capped])))
        return Direction(self.plans[start], weights / weights.sum() / extents, capped, cap, seed)

    def _episode(
        self, data: ProblemArrays, nearest: Ints, iterations: int, clock: Clock, direction: Direction
    ) -> tuple[Floats, list[list[Tour]], list[Tour]]:
        weights, size = weights_for(**dict(zip(self._names, direction.weights, strict=True))), len(data.sites)
        searcher = Search(data, nearest, weights, self._parameters, random_stream(direction.seed))
        searcher.start_from(direction.start, self._clock.checkpoint)
        searcher.pool.usage.margin = 2 * searcher.scale
        archive = new_search_archive(
            searcher.state, self._names, Scalarisation(caps={self._names[direction.capped]: direction.cap})
        )
        archive.cap_prices[:] = 4 * weights
        hot = self._parameters.start_temperature * min(0.5, 20 / size + 0.05) * (0.2 + direction.seed % 5 / 2)
        step = partial(anneal_with_archive, data, searcher.state, searcher.pool, archive)
        anneal(
            searcher,
            step,
            hot,
            min(hot, self._parameters.end_temperature) / 2,
            clock,
            iterations,
            by_clock_too=self._front_state.options.iterations is None,
        )
        found = archive.giant_tours[: archive.status.count]
        points = archive.points[: len(found)]
        # The shared archive dominates most of them, and unpacking a plan takes time.
        is_new = ~np.any(np.all(self.points[None] <= points[:, None], axis=2), axis=1)
        plans = [tours_on(giant_tour, size) for giant_tour in found[is_new]]
        return points[is_new], plans, promising_tours([searcher.pool], 20 * size)

    def _merge(self, points: Floats, plans: list[list[Tour]]) -> None:
        if plans:
            points, plans = np.vstack([self.points, points]), self.plans + plans
            kept = np.flatnonzero(moocore.is_nondominated(points))
            kept = kept[np.lexsort(points[kept].T[::-1])]
            kept = kept[spread_out(points[kept], MOST_POINTS)]
            with self._merging:
                self.points, self.plans = points[kept], [plans[index] for index in kept]

    def _can_recombine(self) -> bool:
        return (
            self._parameters.recombine and bool(self.plans) and set(self._names) <= set(ROUTE_SUM_OBJECTIVES)
        )

    def _recombine(self, data: ProblemArrays, clock: Clock) -> None:
        """On each thread, the best plan in one direction from the archive's routes and those last met."""
        tours = list(
            dict.fromkeys(chain(*self.plans, skip_tours(data))) | self._front_state.solve_cache.tours
        )
        routes, column = Columns.of_tours(data, tours), {tour: at for at, tour in enumerate(tours)}
        figures = routes.figures[:, [OBJECTIVES.index(name) for name in self._names]]

        def pick(direction: Direction) -> Ints:
            caps = (
                {self._names[direction.capped]: direction.cap * (1 + 1e-11)}
                if direction.cap < math.inf
                else {}
            )
            scalarisation = Scalarisation(
                dict(zip(self._names, direction.weights, strict=True)), caps, units=self._front_state.units
            )
            plans = np.flatnonzero(self.points[:, direction.capped] <= direction.cap)
            start = self.plans[plans[(self.points[plans] @ direction.weights).argmin()]]
            known = np.array([column[tour] for tour in start])
            most, solver = 300 + 2 * len(data.sites), self._front_state.options.solver
            return best_partition(data, routes, scalarisation, known, most, clock, solver)

        for picked in self._on_all_threads(pick):
            self._merge(figures[picked].sum(axis=0)[None, :], [[tours[index] for index in picked]])
