"""The steps that `solve`, `front` and `goals` share, from a user's options to a result."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from routefront.errors import InputError, quote, require_choice
from routefront.instances.objective_names import OBJECTIVES
from routefront.instances.problem import Problem
from routefront.runtime.clock import Clock
from routefront.runtime.ctrl_c import catching_ctrl_c
from routefront.runtime.options import Listener, Options
from routefront.solvers.big_m_notes import big_m_notes
from routefront.solvers.diagnosis.cause import Cause
from routefront.solvers.diagnosis.diagnose import diagnosed
from routefront.solvers.diagnosis.quick_checks import infeasibility_causes
from routefront.solvers.method_table import Method
from routefront.solvers.result import Result

# The work proper. It is given the method's function, the clock, and any causes by which the quick checks have
# already proved that there is no plan.
Work = Callable[[Callable[[Any], None], Clock, Sequence[Cause]], Result]


@dataclass(frozen=True)
class Request:
    """A problem with some objectives, and a method that supports them, with its options."""

    problem: Problem
    objectives: tuple[str, ...]
    method: Method
    options: Options
    parameters: Any = None

    @classmethod
    def checked(
        cls,
        problem: Problem,
        objectives: tuple[str, ...],
        method: Method,
        *,
        time_limit: float | None = None,
        iterations: int | None = None,
        seed: int = 0,
        threads: int | None = None,
        params: Mapping[str, Any] | None = None,
        solver: str | None = None,
    ) -> Request:
        """From a user's options, with their defaults."""
        options, parameters = method.checked_options(time_limit, iterations, seed, threads, params, solver)
        method.require_support(problem, objectives)
        return cls(problem, objectives, method, options, parameters)

    def run(
        self,
        work: Work,
        progress: Listener | None = None,
        *,
        diagnose: bool = False,
        offer_partial: bool = True,
    ) -> Result:
        """Load the method, start the clock, do the work, and complete its result. Ctrl-C ends the time."""
        function = self.method.load(progress, self.problem)
        with catching_ctrl_c() as interruption:
            clock = Clock(self.options.seconds, interruption)
            causes = infeasibility_causes(self.problem)
            result = work(function, clock, causes)
            result = replace(
                result,
                seconds=clock.elapsed,
                stopped=self._why_stopped(result.stopped, clock),
                notes=(*result.notes, *big_m_notes(self.problem, result.plans), *self._solver_notes()),
            )
            return diagnosed(result, causes, clock, progress, offer_partial) if diagnose else result

    def result(
        self,
        plans: tuple[Any, ...],
        *,
        proved: bool,
        memory_capped: bool = False,
        cut_short: bool = False,
        **fields: Any,
    ) -> Result:
        """What the work returns. `cut_short` says that it ran out of its share of the time."""
        statuses = ("feasible", "optimal") if plans else ("unknown", "infeasible")
        reasons = {"proved": proved, "memory_limit": memory_capped, "time_limit": cut_short, "finished": True}
        return Result(
            **{"status": statuses[proved], **fields},
            method=self.method.name,
            objectives=self.objectives,
            stopped=next(reason for reason, holds in reasons.items() if holds),
            options=self.options.to_dict(),
            plans=plans,
            problem=self.problem,
        )

    def _solver_notes(self) -> list[str]:
        solver = self.options.solver
        return [solver.note(is_route_based=self.method.is_route_based)] if solver.is_named else []

    def _why_stopped(self, own_reason: str, clock: Clock) -> str:
        if clock.interrupted and own_reason != "proved":
            return "interrupted"
        if own_reason != "finished":
            return own_reason
        if clock.remaining < 0.02 * clock.elapsed + 0.01:
            return "time_limit"
        return "finished" if self.options.iterations is None else "iterations"


def chosen_objective(problem: Problem, objective: str | None) -> str:
    """The objective that a user named, or the problem's first."""
    require_problem(problem)
    if objective is None:
        return problem.settings.objectives[0]
    require_choice("objective", objective, OBJECTIVES)
    return objective


def require_problem(problem: object) -> None:
    if not isinstance(problem, Problem):
        raise InputError(f"{quote(problem)} is not a Problem; get one from routefront.read")
