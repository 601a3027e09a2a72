"""The incumbent of one solve: the best plan so far, rechecked, and the best lower bound."""

import math
import threading
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from routefront.errors import MethodError
from routefront.instances.objective_names import COUNTS
from routefront.instances.plan import Plan
from routefront.instances.problem import Problem
from routefront.models.evaluation import EvaluatedPlan, evaluate
from routefront.models.objective_units import objective_units
from routefront.models.scalarisation import Scalarisation
from routefront.runtime.clock import Clock
from routefront.runtime.options import Listener, Progress

# How closely a method's own figure must match the evaluator's.
AGREEMENT = 1e-6
# One lock for all, since an incumbent may pass what it is told on to others.
_writing = threading.RLock()


def proof_tolerance(magnitude: float) -> float:
    """A plan is optimal when a bound is within this of its value, whose magnitude is given."""
    return 1e-8 * abs(magnitude)


def disagreement(scalarisation: Scalarisation, magnitude: float) -> float:
    """Two figures for one plan that are further apart than this cannot both be right."""
    slopes = scalarisation.steepest_slopes().items()
    return AGREEMENT * max(
        magnitude, 10 * sum(abs(slope) * scalarisation.size(name, 0.0) for name, slope in slopes)
    )


def recheck(
    problem: Problem, plan: Plan, scalarisation: Scalarisation, claimed: float | None
) -> EvaluatedPlan:
    """Evaluate a plan that a method holds feasible, and raise if the method was wrong about it."""
    evaluated = evaluate(problem, plan)
    if evaluated.violations:
        raise MethodError(f"a method's plan failed the recheck: {evaluated.violations[0].message}")
    value = scalarisation.uncapped_value(evaluated.objectives)
    if claimed is not None and abs(value - claimed) > disagreement(
        scalarisation, scalarisation.magnitude(evaluated.objectives)
    ):
        raise MethodError(f"a method valued its plan at {claimed!r}, but the evaluator at {value!r}")
    return evaluated


def _with_whole_counts(caps: Mapping[str, float]) -> dict[str, float]:
    """A relaxation would make use of the fraction."""
    return {name: cap // 1 if name in COUNTS and cap < math.inf else cap for name, cap in caps.items()}


class Incumbent:
    """Methods write here as they go, so whatever stops them, nothing found is lost.

    `collect` is shown every plan that is offered, kept or not. Any thread may write, but the listener hears
    only from the thread that made the incumbent.
    """

    def __init__(
        self,
        problem: Problem,
        scalarisation: Scalarisation,
        clock: Clock,
        listener: Listener | None = None,
        collect: Callable[[EvaluatedPlan], object] = lambda _: None,
    ) -> None:
        self._collect = collect
        self.problem = problem
        self.scalarisation = replace(
            scalarisation,
            caps=_with_whole_counts(scalarisation.caps),
            units=scalarisation.units or objective_units(problem),
        )
        self.plan: EvaluatedPlan | None = None
        self.value = math.inf
        self.notes: list[str] = []
        self.memory_capped = False
        self._bound = -math.inf
        self._clock = clock
        self._listener, self._thread = listener, threading.current_thread()

    @property
    def bound(self) -> float | None:
        """No feasible plan is below this. Infinity means that there is no feasible plan."""
        if self._bound == -math.inf:
            return None
        return self.value if self.settled else self._bound

    @property
    def settled(self) -> bool:
        """Whether the best plan is proved optimal, or the problem proved infeasible."""
        if self.plan is None:
            return self._bound == math.inf
        return self._bound >= self.value - self.tolerance

    @property
    def magnitude(self) -> float:
        """The size of the figures behind the best plan's value, which solvers' precision is relative to."""
        return math.inf if self.plan is None else self.scalarisation.magnitude(self.plan.objectives)

    @property
    def precision(self) -> dict[str, Any]:
        """The keywords that tell `solve_milp` how precise to be."""
        return {"typical_value": self.magnitude, "least_value": self.scalarisation.least_magnitude}

    @property
    def tolerance(self) -> float:
        return proof_tolerance(self.magnitude)

    def offer(self, plan: EvaluatedPlan) -> bool:
        """Keep a feasible plan if it is better, or as good and shorter. Say whether it was kept."""
        value = self.scalarisation.value(plan.objectives) if plan.feasible else math.inf
        with _writing:
            self._collect(plan)
            if value == math.inf or (self.plan is not None and self._rank(plan) >= self._rank(self.plan)):
                return False
            self.plan, self.value = plan, value
            self._require_consistency()
        return True

    def raise_bound(self, bound: float) -> None:
        """Record that no feasible plan is below `bound`. No objective is ever negative."""
        with _writing:
            self._bound = max(self._bound, bound, 0.0)
            self._require_consistency()

    def reach_memory_cap(self) -> None:
        self.memory_capped = True

    def note(self, text: str) -> None:
        """Tell the user something, once."""
        if text not in self.notes:
            self.notes.append(text)

    def report(self, stage: str, value: float = math.inf, bound: float = -math.inf) -> None:
        """Tell the listener where things stand, with any value and bound that are not yet confirmed."""
        if self._listener is not None and threading.current_thread() is self._thread:
            best = min(value, self.value)
            floor = max(self.bound or 0.0, min(bound, best)) if bound > -math.inf else self.bound
            self._listener(Progress(stage, self._clock.elapsed, best if best < math.inf else None, floor))

    def _rank(self, plan: EvaluatedPlan) -> tuple[float, float]:
        return self.scalarisation.value(plan.objectives), plan.objectives["distance"]

    def _require_consistency(self) -> None:
        if self._bound > self.value + disagreement(self.scalarisation, self.magnitude):
            raise MethodError(f"a method's bound, {self._bound!r}, is above a feasible plan's {self.value!r}")


class RelaxedIncumbent(Incumbent):
    """The incumbent of a relaxation. It passes its bounds and its plans on to the `true` one."""

    def __init__(self, problem: Problem, true: Incumbent, clock: Clock) -> None:
        super().__init__(problem, true.scalarisation.relaxed(), clock)
        self._true, self.notes = true, true.notes
        if true.plan is not None:
            self.offer(evaluate(problem, true.plan))

    def offer(self, plan: EvaluatedPlan) -> bool:
        self._true.offer(evaluate(self._true.problem, plan))
        return super().offer(plan)

    def raise_bound(self, bound: float) -> None:
        super().raise_bound(bound)
        self._true.raise_bound(self._bound)

    def report(self, stage: str, value: float = math.inf, bound: float = -math.inf) -> None:
        self._true.report(stage, bound=bound)
