"""The solves of a goal study, by one method, each starting from what the earlier ones found."""

import contextlib
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from routefront.heuristics.lns.front_search import front_by_search
from routefront.instances.problem import Problem
from routefront.models.evaluation import EvaluatedPlan
from routefront.models.objective_units import objective_units
from routefront.models.restatement import Restatement
from routefront.models.scalarisation import GoalPenalty, Scalarisation
from routefront.multiobjective.fronts.exact import front_on_routes
from routefront.multiobjective.fronts.parameters import RoutesFrontParameters
from routefront.runtime.clock import Clock, OutOfTimeError
from routefront.runtime.front_state import FrontState
from routefront.runtime.incumbent import Incumbent
from routefront.runtime.options import Listener, Options, Progress
from routefront.runtime.pareto_archive import ParetoArchive
from routefront.runtime.restated_solve import run_restated
from routefront.runtime.task import SolveCache, Task
from routefront.solvers.method_table import ROUTES_SUPPORT, Method
from routefront.solvers.routes.method import require_routable
from routefront.solvers.routes.parameters import RoutesParameters

# Up to this size the first look at the front is exact, though for no longer than this.
EXACT_FRONT_SIZE, EXACT_FRONT_SECONDS, FRONT_GRID = 15, 5.0, 4
EXPLORING_METHODS = ("auto", "exact", "routes", "lns")


class SolveOutcome(NamedTuple):
    """The best plan found for a scalarisation. If it is `proved` without one, there is none."""

    plan: EvaluatedPlan | None
    bound: float | None
    proved: bool


class ScalarisedSolver:
    """`archive` has the non-dominated plans found. It is `complete` once it is proved to be the front."""

    def __init__(self, problem: Problem, names: Sequence[str]) -> None:
        self.problem = problem
        self.units = objective_units(problem)
        self.archive = ParetoArchive(names, self.units)
        self.complete = False
        self.memory_capped = False
        self.notes: list[str] = []

    def explore_front(self, clock: Clock) -> None:
        """Take a first look at the whole front, once, where that is cheap."""

    def minimise(self, scalarisation: Scalarisation, clock: Clock, stage: str) -> SolveOutcome:
        raise NotImplementedError

    def maximise(self, name: str, clock: Clock, stage: str) -> SolveOutcome:
        raise NotImplementedError


class MethodSolver(ScalarisedSolver):
    def __init__(
        self, problem: Problem, names: Sequence[str], method: Method, parameters: Any, *, is_monotone: bool
    ) -> None:
        super().__init__(problem, names)
        self.options = Options()
        self.listener: Listener | None = None
        self._method, self._run, self._parameters = method, method.load(None, problem), parameters
        # Shorter legs are a relaxation only where less is never worse.
        self._restatement = Restatement(problem, names, reduces_legs=is_monotone)
        self._solve_cache = SolveCache()
        if method.name in ("exact", "routes"):
            # Now, and not only at a later solve.
            require_routable(problem, names)
        self._has_explored = False
        self._lower_bounds = dict.fromkeys(names, 0.0)
        self._outcomes: dict[str, SolveOutcome] = {}

    def explore_front(self, clock: Clock) -> None:
        names = self.archive.objectives
        if self._has_explored or self._method.name not in EXPLORING_METHODS or len(names) < 2:
            return
        self._has_explored = True
        is_exact = isinstance(self._parameters, RoutesParameters) and ROUTES_SUPPORT.covers(
            self.problem.features, names
        )
        is_exact &= len(self.problem.customers) <= EXACT_FRONT_SIZE and len(names) <= 3
        parameters = self._parameters
        if is_exact:
            clock = clock.part(EXACT_FRONT_SECONDS)
            parameters = RoutesFrontParameters(**parameters.to_dict(), grid=FRONT_GRID)
        front_state = FrontState(
            self._restatement, names, None, clock, self.options, parameters, self._relay("the front")
        )
        front_state.solve_cache = self._solve_cache
        with contextlib.suppress(OutOfTimeError):
            (front_on_routes if is_exact else front_by_search)(front_state)
        plans = front_state.original_plans()
        for plan in plans:
            self.archive.offer(plan)
        self.complete = front_state.complete and front_state.holds_for_all(plans)

    def minimise(self, scalarisation: Scalarisation, clock: Clock, stage: str) -> SolveOutcome:
        earlier = self._outcomes.get(repr(scalarisation), SolveOutcome(None, None, False))
        if earlier.proved:
            return earlier
        scalarisation = replace(scalarisation, units=self.units)
        incumbent = Incumbent(self.problem, scalarisation, clock, self._relay(stage), self.archive.offer)
        plans = [*self.archive.plans, *filter(None, [earlier.plan])]
        start = min(plans, key=lambda plan: _distance_from(scalarisation, plan), default=None)
        if start is not None:
            incumbent.offer(start)
        lower_bound = max(earlier.bound or 0.0, scalarisation.relaxed().uncapped_value(self._lower_bounds))
        incumbent.raise_bound(min(lower_bound, incumbent.value))
        if not incumbent.settled:
            with contextlib.suppress(OutOfTimeError):
                task = Task(incumbent, clock, self.options, self._parameters, start, self._solve_cache)
                run_restated(self._run, task, self._restatement)
        self.memory_capped |= incumbent.memory_capped
        self.notes += [note for note in incumbent.notes if note not in self.notes]
        if scalarisation == Scalarisation.of(scalarisation.objectives[0]) and incumbent.plan is not None:
            self._lower_bounds[scalarisation.objectives[0]] = (incumbent.bound or 0.0) * (1 - 1e-9)
        bound = incumbent.bound if self._method.proves or incumbent.settled else None
        outcome = SolveOutcome(incumbent.plan, bound, incumbent.settled)
        self._outcomes[repr(scalarisation)] = outcome
        return outcome

    def maximise(self, name: str, clock: Clock, stage: str) -> SolveOutcome:
        """Minimise the shortfall from a target, and raise the target for as long as some plan reaches it."""
        reached = max((plan.objectives[name] for plan in self.archive.plans), default=0.0)
        while True:
            target = 20 * reached + self.units[name]
            shortfall = Scalarisation(terms=(GoalPenalty(name, target, target, over=0.0, under=1.0),))
            plan, _, proved = self.minimise(shortfall, clock, stage)
            if plan is None or (reached := plan.objectives[name]) < 0.99 * target:
                return SolveOutcome(plan, None, proved)
            if not clock.remaining:
                return SolveOutcome(plan, None, False)

    def _relay(self, stage: str) -> Listener | None:
        listener = self.listener

        def relay(state: Progress) -> None:
            if listener is not None:
                listener(replace(state, run=stage))

        return None if listener is None else relay


def _distance_from(scalarisation: Scalarisation, plan: EvaluatedPlan) -> tuple[float, float]:
    """How far past the caps a plan is, and then its value."""
    values = plan.objectives
    excess = sum(
        max(0.0, values[name] - cap) * scalarisation.cap_scale(name)
        for name, cap in scalarisation.caps.items()
    )
    return excess, scalarisation.uncapped_value(values)
