"""What is known about a Pareto front so far: its archive, and which points are proved efficient."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import moocore
import numpy as np

from routefront.instances.network import Floats
from routefront.instances.plan import Plan
from routefront.kernels.tours import Tour, plan_of
from routefront.models.evaluation import EvaluatedPlan, evaluate
from routefront.models.objective_units import objective_units
from routefront.models.restatement import Restatement
from routefront.models.scalarisation import Scalarisation
from routefront.runtime.clock import Clock
from routefront.runtime.incumbent import Incumbent, recheck
from routefront.runtime.lower_bound_set import LowerBoundSet
from routefront.runtime.options import Listener, Options, Progress
from routefront.runtime.pareto_archive import ParetoArchive, coarse_to_fine
from routefront.runtime.task import SolveCache

# The most plans that a search reports, and the evaluator's approximate time per customer of a plan.
MOST_PLANS, SECONDS_PER_VISIT = 200, 2.5e-5
# Few searches end with the most plans, so this much of their rechecking is not set aside.
OVERRUN_SECONDS = 0.5


class FrontState:
    """A front method is handed one of these, and writes to it as it goes."""

    def __init__(
        self,
        restatement: Restatement,
        objectives: Sequence[str],
        most_points: int | None,
        clock: Clock,
        options: Options,
        parameters: Any,
        listener: Listener | None,
    ) -> None:
        self.restatement, self.problem = restatement, restatement.problem
        self.clock, self.options, self.parameters = clock, options, parameters
        self.units = objective_units(restatement.original)
        self.most_points = most_points
        self.archive = ParetoArchive(objectives, self.units)
        self.solve_cache = SolveCache()
        self.efficient: set[EvaluatedPlan] = set()
        self.lower_bounds = LowerBoundSet(objectives)
        # Where a search runs beside the solves: its best plan for one of them.
        self.latest_plan: Callable[[Scalarisation], Plan | None] = lambda _: None
        self.complete = False
        self.memory_capped = False
        self.cut_short = False  # Whether a search ran out of its time, though the clock may have some left.
        self.resolution: dict[str, float] = {}
        self.grid: dict[str, list[float]] = {}
        self.notes: list[str] = []
        self._listener, self._thread = listener, threading.current_thread()

    def proved(self) -> list[bool]:
        """For each plan of the archive, whether it is proved efficient."""
        if self.complete or not self.efficient:
            return [self.complete] * len(self.archive.plans)
        points = np.array([self.archive.point_of(plan) for plan in self.efficient])
        alike: Any = np.abs(self.archive.points[:, None] - points) <= 4 * self.archive.noise(points)
        return [bool(flag) for flag in alike.all(axis=2).any(axis=1)]

    def original_plans(self) -> list[EvaluatedPlan]:
        """The archive's plans, evaluated on the user's problem."""
        original = self.restatement.original
        return [plan if original is self.problem else evaluate(original, plan) for plan in self.archive.plans]

    def holds_for(self, original: EvaluatedPlan, restated: EvaluatedPlan) -> bool:
        """Whether what is proved of a plan here is true of it on the user's problem."""
        values = [
            self.restatement.original_value(name, restated.objectives[name])
            for name in self.archive.objectives
        ]
        point = self.archive.point_of(original)
        is_same = (np.abs(point - values) <= self.archive.noise(point)).all()
        return original.feasible and (self.restatement.is_exact or bool(is_same))

    def holds_for_all(self, originals: Sequence[EvaluatedPlan]) -> bool:
        return all(map(self.holds_for, originals, self.archive.plans))

    def has_enough_points(self) -> bool:
        """Whether there are more proved points than were asked for."""
        return self.most_points is not None and sum(self.proved()) > self.most_points

    def incumbent_for(self, scalarisation: Scalarisation) -> Incumbent:
        """An incumbent that starts from the archive's best plan, and adds each plan it is offered to it."""
        scalarisation = replace(scalarisation, units=self.units)
        incumbent = Incumbent(
            self.problem,
            scalarisation,
            self.clock,
            lambda state: self.report(state.stage),
            self.archive.offer,
        )
        incumbent.notes = self.notes
        if (plan := self.latest_plan(scalarisation)) is not None:
            self.archive.offer(evaluate(self.problem, plan))
        if self.archive.plans:
            incumbent.offer(min(self.archive.plans, key=lambda plan: scalarisation.value(plan.objectives)))
        return incumbent

    def search_clock(self, share: float = 1.0) -> Clock:
        """A share of the time left, less what it will take to recheck the plans found."""
        seconds = share * self.clock.remaining
        rechecking = SECONDS_PER_VISIT * len(self.problem.customers) * self._most_rechecked()
        return self.clock.part(max(seconds - max(0.0, rechecking - OVERRUN_SECONDS), 0.7 * seconds))

    def take(self, points: Floats, tours_of: Callable[[int], Sequence[Tour]]) -> None:
        """Recheck a search's plans into the archive: all that are efficient, or a spread of them."""
        table = points.reshape(-1, len(self.archive.objectives))
        if not len(table):
            return
        efficient = np.flatnonzero(moocore.is_nondominated(table))
        order = efficient[coarse_to_fine(table[efficient], min(len(efficient), self._most_rechecked()))]
        total = Scalarisation(dict.fromkeys(self.archive.objectives, 1.0), units=self.units)
        # A slow machine leaves out the finest detail, unless the answer has to be repeatable.
        allowed = Clock(self.clock.remaining + OVERRUN_SECONDS)
        may_stop = self.options.iterations is None and not self.clock.interrupted
        for done, index in enumerate(order.tolist()):
            if may_stop and done >= len(self.archive.objectives) and not allowed.remaining:
                return
            plan = plan_of(self.problem, tours_of(index))
            self.archive.offer(recheck(self.problem, plan, total, float(table[index].sum())))

    def report(self, stage: str, points: int = 0) -> None:
        """`points` counts plans that are not yet in the archive."""
        if self._listener is not None and threading.current_thread() is self._thread:
            self._listener(Progress(stage, self.clock.elapsed, points=max(points, len(self.archive.plans))))

    def _most_rechecked(self) -> int:
        seconds = 0.3 + 0.1 * min(self.options.seconds, 60.0)
        affordable = int(seconds / SECONDS_PER_VISIT / len(self.problem.customers))
        return min(self.most_points or MOST_PLANS, MOST_PLANS, max(len(self.archive.objectives), affordable))
