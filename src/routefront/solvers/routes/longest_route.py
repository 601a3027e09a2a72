"""Scalarisations with `longest_route`, which is no sum over routes. A cap on it is a limit on every duration.

So the rest of the scalarisation is minimised under such a limit. No plan whose longest route is at least as
long as that answer's can then be better. The limit is lowered to what a better plan would have to keep, and
this repeats until no plan does.
"""

import contextlib
import math
from collections.abc import Callable
from dataclasses import replace

from routefront.instances.input_limits import TOLERANCE
from routefront.instances.problem import Problem, unchecked_copy
from routefront.models.evaluation import EvaluatedPlan, evaluate
from routefront.models.scalarisation import Scalarisation
from routefront.runtime.clock import Clock, OutOfTimeError
from routefront.runtime.incumbent import Incumbent
from routefront.runtime.task import SolveCache, Task

LONGEST = "longest_route"
# Of a duration: more than rounding moves it by, and far less than the tolerance of a proof.
ROUNDING = 1e-11
HALVINGS = 70


def minimise_by_duration_limits(task: Task, minimise: Callable[[Task], None]) -> None:
    """For a monotone scalarisation. `minimise` is given tasks that have only sums over routes."""
    incumbent, parts = task.incumbent, _Parts(task.incumbent.scalarisation)
    limit, least_rest = parts.with_rounding(incumbent.scalarisation.caps.get(LONGEST, math.inf)), 0.0
    while (limit := parts.longest_below(incumbent, least_rest, limit)) >= 0:
        clock = task.clock.cancellable()
        limited = _LimitedIncumbent(incumbent, parts, limit, clock)
        with contextlib.suppress(OutOfTimeError):
            minimise(
                replace(task, incumbent=limited, clock=clock, start=incumbent.plan, solve_cache=SolveCache())
            )
        task.clock.checkpoint()
        if not limited.is_answered:
            return
        if limited.plan is None:
            break
        least_rest = 0.0 if parts.is_only_longest else limited.value
        limit = 2 * (longest := limited.plan.objectives[LONGEST]) - parts.with_rounding(longest)
    incumbent.raise_bound(incumbent.value)


class _Parts:
    """A scalarisation as a function of the longest route, and of the value of its `rest`."""

    def __init__(self, whole: Scalarisation) -> None:
        self._whole, self._weight = whole, whole.weights.get(LONGEST, 0.0)
        self._terms = [term for term in whole.terms if term.objective == LONGEST]
        terms = tuple(term for term in whole.terms if term.objective != LONGEST)
        self.rest = replace(
            whole,
            weights={name: weight for name, weight in whole.weights.items() if name != LONGEST},
            caps={name: cap for name, cap in whole.caps.items() if name != LONGEST},
            terms=terms,
            worst_only=whole.worst_only and bool(terms),
        )
        assert not (whole.worst_only and self._terms and self.rest.weights), (
            "the two parts would not separate"
        )
        self.is_only_longest = not self.rest.weights and not terms

    def value(self, rest: float, longest: float) -> float:
        penalties = [rest, *(term.penalty(longest) for term in self._terms)]
        return self._weight * longest + (max(penalties) if self._whole.worst_only else sum(penalties))

    def with_rounding(self, longest: float) -> float:
        return longest + ROUNDING * self._whole.size(LONGEST, longest)

    def longest_below(self, incumbent: Incumbent, rest: float, limit: float) -> float:
        """Up to a limit, the longest route of any plan that beats the incumbent. Negative if none can."""
        if incumbent.plan is None or limit < 0:
            return limit
        cutoff = incumbent.value - incumbent.tolerance / 2
        low, high = 0.0, min(limit, self._whole.implied_caps(incumbent.value).get(LONGEST, math.inf))
        if self.value(rest, low) >= cutoff:
            return -1.0
        for _ in range(HALVINGS if high < math.inf else 0):
            middle = (low + high) / 2
            low, high = (middle, high) if self.value(rest, middle) < cutoff else (low, middle)
        return high


class _LimitedIncumbent(Incumbent):
    """Of the rest, under a limit. It passes on its plans, and what its bounds mean for the whole.

    Where there is no rest, any plan will do. The total duration then guides the search, and bounds it.
    """

    def __init__(self, whole: Incumbent, parts: _Parts, limit: float, clock: Clock) -> None:
        problem, scalarisation = _limited(whole.problem, limit), parts.rest
        self._routes = max(1, min(len(problem.customers), sum(map(problem.usable, problem.vehicles))))
        if parts.is_only_longest:
            most = min(
                parts.with_rounding(self._routes * limit), scalarisation.caps.get("duration", math.inf)
            )
            caps = {**scalarisation.caps, "duration": most} if most < math.inf else scalarisation.caps
            scalarisation = replace(scalarisation, weights={"duration": 1.0}, caps=caps)
        super().__init__(problem, scalarisation, clock)
        self._whole, self._parts, self.notes = whole, parts, whole.notes
        if whole.plan is not None:
            self.offer(evaluate(problem, whole.plan))

    @property
    def is_answered(self) -> bool:
        return self.settled or (self._parts.is_only_longest and self.plan is not None)

    def offer(self, plan: EvaluatedPlan) -> bool:
        self._whole.offer(evaluate(self._whole.problem, plan))
        is_kept = super().offer(plan)
        if is_kept and self._parts.is_only_longest:
            self._clock.interrupt()
        return is_kept

    def raise_bound(self, bound: float) -> None:
        super().raise_bound(bound)
        if self._bound < math.inf:
            rest, longest = (
                (0.0, self._bound / self._routes) if self._parts.is_only_longest else (self._bound, 0.0)
            )
            self._whole.raise_bound(min(self._whole.value, self._parts.value(rest, longest)))

    def reach_memory_cap(self) -> None:
        super().reach_memory_cap()
        self._whole.reach_memory_cap()

    def report(self, stage: str, value: float = math.inf, bound: float = -math.inf) -> None:
        self._whole.report(stage)


def _limited(problem: Problem, limit: float) -> Problem:
    """The evaluator adds its tolerance to `max_duration`, and this limit has none."""
    vehicles = (
        row.model_copy(update={"max_duration": min(row.max_duration, limit - TOLERANCE)})
        for row in problem.vehicles
    )
    return unchecked_copy(problem, vehicles=tuple(vehicles))
