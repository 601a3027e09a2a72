"""The primal heuristic of the exact methods: a first incumbent, and restarts during a long proof."""

import contextlib
import threading
from dataclasses import replace
from typing import Protocol

from routefront.heuristics.lns.matheuristic import search
from routefront.heuristics.lns.parameters import LnsParameters
from routefront.heuristics.lns.set_partitioning import promising_tours
from routefront.kernels.tours import Tour
from routefront.runtime.clock import Clock, OutOfTimeError
from routefront.runtime.task import Task

SLOW_ITERATIONS_PER_SECOND = 40_000
# A proof works this many times as long as the searches so far before the next one runs.
PROOF_PER_SEARCH = 4.0


def find_start(task: Task, share: float = 0.15, fresh_seed: int | None = None) -> list[Tour]:
    """Search for as long as the problem's size deserves, up to a share of the time. Returns good routes.

    With a `fresh_seed` it ignores the plans known so far.
    """
    size, iterations = len(task.problem.customers), task.options.iterations
    seconds, deserved = share * task.clock.remaining, 1_000 + 20 * size**2
    if iterations is not None:
        seconds = task.clock.remaining
    elif deserved < max(5_000, seconds * SLOW_ITERATIONS_PER_SECOND):
        # A count chosen here may prove slow on this problem, so it cannot have all of the time.
        iterations = deserved
        seconds = min(2 * seconds, max(1.0, 2 * deserved / SLOW_ITERATIONS_PER_SECOND))
    stage = task.stage(
        seconds, iterations=iterations, seed=task.options.seed if fresh_seed is None else fresh_seed
    )
    with contextlib.suppress(OutOfTimeError):
        pools = search(replace(stage, parameters=LnsParameters()), afresh=fresh_seed is not None)
        return promising_tours(pools, 100 * size)
    return []


class PrimalHeuristic(Protocol):
    """What a proof calls between its steps, and again and again on a thread that has no node."""

    def __call__(self, clock: Clock, *, has_spare_core: bool = False) -> None: ...


def no_heuristic(clock: Clock, *, has_spare_core: bool = False) -> None:
    """Leave the search for plans to the proof."""


class PeriodicRestarts:
    """A `PrimalHeuristic` that runs a new search from scratch when one is due, or a core is spare."""

    def __init__(self, task: Task) -> None:
        self._task = task
        self._seed = task.options.seed
        self._due = task.clock.elapsed * (1 + PROOF_PER_SEARCH / 2)
        self._patience = PROOF_PER_SEARCH
        self._running = threading.Lock()

    def __call__(self, clock: Clock, *, has_spare_core: bool = False) -> None:
        is_wanted = has_spare_core or self._task.clock.elapsed >= self._due
        # With a set number of iterations, the answer must not depend on the machine's speed.
        if is_wanted and self._task.options.iterations is None and self._running.acquire(blocking=False):
            try:
                self._restart(clock)
            finally:
                self._running.release()

    def _restart(self, clock: Clock) -> None:
        task, started = self._task, self._task.clock.elapsed
        self._seed, before = self._seed + 1, task.incumbent.value
        # The proof goes on on another thread.
        options = replace(task.options, threads=max(1, task.options.threads - 1))
        find_start(replace(task, clock=clock, options=options), fresh_seed=self._seed)
        self._patience = PROOF_PER_SEARCH if task.incumbent.value < before else 1.5 * self._patience
        self._due = task.clock.elapsed + self._patience * (task.clock.elapsed - started)
