"""`lns`: rounds of annealing on every thread, with HiGHS recombining their routes in between."""

import math
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial

import numpy as np

from routefront.heuristics.arrays import Arrays, build_arrays, plan_of, tours_of
from routefront.heuristics.lns.exploring import tours_on
from routefront.heuristics.lns.parameters import LnsParameters
from routefront.heuristics.lns.pool import Pool, make_room
from routefront.heuristics.lns.pursuit import Pursuit
from routefront.heuristics.lns.search import RUIN_NEIGHBOURS, Search
from routefront.heuristics.neighbours import nearest_customers
from routefront.heuristics.prices import weights_for, with_tie_break
from routefront.heuristics.randomness import random_stream
from routefront.instances.tables import OBJECTIVES, ROUTE_SUM_OBJECTIVES
from routefront.models.aims import Aim
from routefront.solvers.clock import Clock
from routefront.solvers.ledger import recheck
from routefront.solvers.recombination import promising_tours, recombine
from routefront.solvers.task import Task

SECONDS_PER_BATCH = 0.005
SECONDS_BETWEEN_REPORTS = 0.05
SHORTEST_ROUND = 2_000
# Among several rounds each stops warmer: it only has to fill the pool, and the best is polished later.
SHORT_ROUND_WARMTH = 4
# The last part of the effort goes to the best plan alone, at a low temperature.
POLISH_SHARE = 0.04
RECOMBINATION_SHARE = 0.12
POOL_MARGIN = 0.05
ALTERNATIVE_VISITS = 600


def run_lns(task: Task) -> None:
    """Search until the time or the iterations are spent."""
    task.shelf.note(promising_tours(search(task), 100 * len(task.problem.customers)))


def search(task: Task, *, afresh: bool = False) -> list[Pool]:
    """The same, returning the routes that it met. `afresh` ignores the plans known so far."""
    if all(row.count == 0 for row in task.problem.vehicles):
        return []
    with ThreadPoolExecutor(task.options.threads) as threads:
        matheuristic = Matheuristic(task, threads)
        matheuristic.run(afresh)
    return [each.pool for each in matheuristic.searches]


def _with_tie_break(data: Arrays, aim: Aim) -> Aim:
    if not aim.is_plain:
        return aim
    weights = with_tie_break(data, weights_for(**aim.weights))
    return Aim({name: weight for name, weight in zip(OBJECTIVES, weights.tolist(), strict=True) if weight})


class Matheuristic:
    """With `iterations` the schedule depends on nothing else, so a run can be repeated exactly."""

    def __init__(self, task: Task, threads: ThreadPoolExecutor) -> None:
        self.task = task
        self.clock = task.clock
        self.parameters: LnsParameters = task.parameters
        self.data = build_arrays(task.problem, self.clock.checkpoint)
        self.aim = _with_tie_break(self.data, task.ledger.aim)
        neighbours = max(RUIN_NEIGHBOURS, self.parameters.neighbours)
        nearest = nearest_customers(self.data, neighbours, self.clock.checkpoint)
        self.searches = [
            Search(self.data, nearest, weights_for(**self.aim.weights), self.parameters, random)
            if self.aim.is_plain
            else Pursuit(self.data, nearest, self.aim, self.parameters, random)
            for random in map(partial(random_stream, task.options.seed), range(task.options.threads))
        ]
        self._threads = threads
        self._iterations_left = task.options.iterations
        self._recombining_seconds = 0.0
        self._routes_recombined = 0
        self._sifted_routes = 400 + 3 * len(self.data.sites)
        self._recorded_value = math.inf

    def run(self, afresh: bool) -> None:
        start = None if afresh else self.task.ledger.plan or self.task.start
        tours = [] if start is None else tours_of(self.task.problem, start)
        has_good_start = start is not None and start is self.task.ledger.plan
        try:
            self._on_all_threads(lambda search: search.start_from(tours, self.clock.checkpoint))
            self._search(warmth=(0.1 if self.aim.is_plain else 0.3) if has_good_start else 1.0)
        finally:
            self._record()
            self._pass_on_alternatives()

    def _search(self, warmth: float) -> None:
        size, parameters = len(self.data.sites), self.parameters
        hot, cold = parameters.start_temperature, parameters.end_temperature
        speed = self._settle()
        length = max(SHORTEST_ROUND, parameters.round_length * size**2)
        effort_left = 1.0
        while effort_left > POLISH_SHARE and self._has_budget():
            budget = self.clock.remaining * speed if self._iterations_left is None else self._iterations_left
            usable = 1 - POLISH_SHARE / effort_left
            rounds = max(1, round(budget * usable / length))
            if rounds == 1 and self._recombines() and self._iterations_left is None:
                usable *= 1 - RECOMBINATION_SHARE / 2 * min(1.0, length / budget)
            before = self._leader().best_value
            end = cold if rounds == 1 and effort_left == 1 else SHORT_ROUND_WARMTH * cold
            self._cool(max(end, hot * warmth), end, share=usable / rounds)
            self._recombine(last=rounds == 1)
            self._record()
            effort_left *= 1 - usable / rounds
            if rounds == 1:
                break
            warmth = 1.0
            # Longer rounds reach what shorter ones keep missing.
            length *= 1.0 if self._leader().best_value < before else 1.1
        self._gather_at_best()
        self._cool(3 * cold, cold / 10, share=0.9)
        self._gather_at_best()
        self._cool(0.0, 0.0, share=1.0)

    def _settle(self) -> float:
        """Descend briefly to learn the problem's scale, and return the iterations per second."""
        started, iterations = time.perf_counter(), 5 * len(self.data.sites) + 200
        if self._iterations_left is not None:
            iterations = min(iterations, self._iterations_left // 10)
            self._iterations_left -= iterations
        clock = self.clock.part(self.clock.remaining / 10) if self._iterations_left is None else self.clock
        self._on_all_threads(lambda search: anneal(search, search.anneal, 0.0, 0.0, clock, iterations))
        for search in self.searches:
            search.rescale()
        return max(1, self.searches[0].run.iteration) / (time.perf_counter() - started)

    def _cool(self, hot: float, cold: float, share: float) -> None:
        """Anneal on every thread for a share of the time or the iterations left."""
        clock, iterations = self.clock.part(share * self.clock.remaining), None
        if self._iterations_left is not None:
            clock, iterations = self.clock, math.ceil(share * self._iterations_left)
            self._iterations_left -= iterations
        for search in self.searches:
            make_room(search.pool)
            search.pool.fill.margin = POOL_MARGIN * search.scale * min(len(self.data.sites), 100)
        self._on_all_threads(lambda search: anneal(search, search.anneal, hot, cold, clock, iterations))
        for search in self.searches:
            search.rescale()

    def _has_budget(self) -> bool:
        return self.clock.remaining > 0 and self._iterations_left != 0 and self._leader().best_value > 0

    def _leader(self) -> Search:
        return min(self.searches, key=lambda search: search.best_value)

    def _gather_at_best(self) -> None:
        if self._leader().best_value < math.inf and self._has_budget():
            tours = self._leader().best_tours()
            for search in self.searches:
                search.start_from(tours)

    def _recombines(self) -> bool:
        return (
            self.parameters.recombine
            and self.aim.is_monotone
            and set(self.aim.objectives) <= set(ROUTE_SUM_OBJECTIVES)
        )

    def _recombine(self, *, last: bool) -> None:
        leader, pools = self._leader(), [search.pool for search in self.searches]
        routes = sum(pool.fill.routes for pool in pools)
        if not self._recombines() or leader.best_value == math.inf or routes == self._routes_recombined:
            return
        clock = self.clock
        if self._iterations_left is None:
            allowed = RECOMBINATION_SHARE * clock.elapsed - self._recombining_seconds
            if not last and allowed < self._recombining_seconds / 2:
                return
            clock = clock.part(0.8 * clock.remaining if last else 2 * allowed)
        started, self._routes_recombined = time.perf_counter(), routes
        tours = [*promising_tours(pools), *self.task.shelf.tours]
        leader.start_from(
            recombine(self.data, tours, self.aim, leader.best_tours(), self._sifted_routes, clock)
        )
        if self._iterations_left is None:
            # As many routes as HiGHS can get through in the time that it is given.
            hurried = clock.elapsed > 0.4 * (clock.elapsed + clock.remaining)
            self._sifted_routes = int(min(max(100, self._sifted_routes * (0.7 if hurried else 1.5)), 1e5))
        self._recombining_seconds += time.perf_counter() - started

    def _record(self) -> None:
        leader = self._leader()
        if leader.best_value < self._recorded_value:
            self._recorded_value = leader.best_value
            plan = plan_of(self.task.problem, leader.best_tours())
            self.task.ledger.offer(recheck(self.task.problem, plan, self.aim, self._recorded_value))

    def _pass_on_alternatives(self) -> None:
        """Show the ledger the efficient plans met closest to the best, which a goal study keeps."""
        problem, best, size = self.task.problem, self.task.ledger.plan, len(self.data.sites)
        for search in self.searches:
            if isinstance(search, Pursuit) and best is not None:
                points = search.frontier.points[: search.frontier.log.count]
                apart = np.abs(points - [best.objectives[name] for name in self.aim.objectives])
                nearest = np.argsort((apart / (apart.max(axis=0, initial=0) + 1e-300)).sum(axis=1))
                for string in search.frontier.strings[nearest[: ALTERNATIVE_VISITS // (size + 50) + 2]]:
                    self.task.ledger.offer(
                        recheck(problem, plan_of(problem, tours_on(string, size)), self.aim, None)
                    )

    def _on_all_threads(self, work: Callable[[Search], None]) -> None:
        running = [self._threads.submit(work, search) for search in self.searches]
        try:
            while wait(running, SECONDS_BETWEEN_REPORTS).not_done:
                self.task.ledger.report("searching", self._value_to_show())
        except BaseException:
            self.clock.interrupt()
            raise
        for future in running:
            future.result()
        self.task.ledger.report("searching", self._value_to_show())

    def _value_to_show(self) -> float:
        value = self._leader().best_value
        return (
            float(int(value))
            if self.task.ledger.aim == Aim.of("vehicles") and value < math.inf
            else float(value)
        )


def anneal(
    search: Search,
    step: Callable[[int], None],
    hot: float,
    cold: float,
    clock: Clock,
    iterations: int | None,
    *,
    hurry: bool = False,
) -> None:
    """Cool from `hot` to `cold` over some iterations, or else over the clock's time.

    `step` runs a batch of iterations. With `hurry` it cools by whichever of the two runs out first.
    """
    run, seconds, batch = search.run, clock.remaining, 1
    fall = cold / hot if hot else 1.0
    run.temperature = hot * search.scale
    run.cooling = fall ** (1 / iterations) if iterations else 1.0
    last = math.inf if iterations is None else run.iteration + iterations
    while run.iteration < last and clock.remaining and (iterations is not None or search.best_value != 0):
        if iterations is None or hurry:
            by_time = hot * search.scale * fall ** (1 - clock.remaining / seconds)
            run.temperature = min(run.temperature, by_time)
        started = time.perf_counter()
        step(int(min(batch, last - run.iteration)))
        spent = time.perf_counter() - started
        batch = max(1, min(2 * batch, int(batch * min(SECONDS_PER_BATCH, seconds / 30) / max(spent, 1e-9))))
