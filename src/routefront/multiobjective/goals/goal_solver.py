"""Goal programming on one problem by one method, from a user's options to results."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from routefront.errors import InputError, UnsupportedError
from routefront.instances.problem import Problem
from routefront.models.goal_programme import Programme
from routefront.runtime.clock import Clock
from routefront.runtime.options import Listener, Options
from routefront.solvers.life_cycle import Request
from routefront.solvers.method_table import goal_method_named
from routefront.solvers.result import Result

if TYPE_CHECKING:
    from routefront.multiobjective.goals.payoff_table import PayoffRow, PayoffTable
    from routefront.multiobjective.goals.scalarised_solves import MethodSolver


class GoalSolver:
    """It answers any programme with the same objectives as its first. Solvers load at the first answer."""

    def __init__(
        self, problem: Problem, programme: Programme, *, method: str = "auto", **options: Any
    ) -> None:
        require_named_objectives(programme)
        chosen = goal_method_named(method, programme.as_published)
        self._request = Request.checked(problem, programme.names, chosen, **options)
        self._is_monotone = not programme.as_published
        self.options = self._request.options

    def answer(
        self,
        programme: Programme,
        progress: Listener | None,
        time_limit: float | None = None,
        *,
        achievement_only: bool = False,
        diagnose: bool = False,
    ) -> Result:
        """With `achievement_only`, there is no test of efficiency, and no search for neighbours."""
        from routefront.multiobjective.goals.goal_result import goal_result
        from routefront.multiobjective.goals.study_steps import Decision, decide

        options = self.options if time_limit is None else replace(self.options, time_limit=time_limit)
        request = replace(self._request, options=options)
        solver, payoff_table = self._ready(options, progress)

        def work(_run: object, clock: Clock, causes: Sequence[object]) -> Result:
            if causes:
                return goal_result(request, Decision(programme, proved=True), solver)
            decision = decide(solver, payoff_table, programme, clock, achievement_only=achievement_only)
            return goal_result(request, decision, solver)

        return request.run(work, progress, diagnose=diagnose)

    def with_ranges(self, programme: Programme) -> Programme:
        """Only the payoff table: the goals with all their ranges, if any plan is found."""
        return self.ranges_and_payoff(programme, None)[0]

    def ranges_and_payoff(
        self, programme: Programme, progress: Listener | None
    ) -> tuple[Programme, list[PayoffRow]]:
        """The same, with the rows that gave the ranges."""
        _, payoff_table = self._ready(self.options, progress)
        return payoff_table.with_ranges(programme, Clock(self.options.seconds))

    def _ready(self, options: Options, progress: Listener | None) -> tuple[MethodSolver, PayoffTable]:
        # Before the solver is made, so that the listener hears of any compilation.
        self._request.method.load(progress, self._request.problem)
        solver, payoff_table = self._solver_and_table
        solver.options, solver.listener = options, progress
        return solver, payoff_table

    @cached_property
    def _solver_and_table(self) -> tuple[MethodSolver, PayoffTable]:
        from routefront.multiobjective.goals.payoff_table import PayoffTable
        from routefront.multiobjective.goals.scalarised_solves import MethodSolver

        request = self._request
        solver = MethodSolver(
            request.problem,
            request.objectives,
            request.method,
            request.parameters,
            is_monotone=self._is_monotone,
        )
        return solver, PayoffTable(solver)


def require_named_objectives(programme: Programme) -> None:
    for goal in programme.goals:
        if not isinstance(goal.objective, str):
            raise InputError(
                f"goal {goal.name} is on a model's expression; use that formulation's goals method"
            )
        if goal.more_is_better:
            raise UnsupportedError(
                f"goal {goal.name}: more is better only in the goals method of routefront.formulate"
            )
