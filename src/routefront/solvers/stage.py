"""One thing to minimise on one problem, on which a method can be run, more than once if need be."""

import contextlib
from collections.abc import Callable, Collection
from functools import cached_property, partial

from routefront.instances.plan import Plan
from routefront.models.evaluation import EvaluatedPlan, evaluate
from routefront.models.restatement import Restatement
from routefront.runtime.clock import Clock, OutOfTimeError
from routefront.runtime.incumbent import Incumbent
from routefront.runtime.options import Listener
from routefront.runtime.restated_solve import run_restated
from routefront.runtime.task import SolveCache, Task
from routefront.solvers.life_cycle import Request

Run = Callable[[Task], None]


class Stage:
    """It has the request's options. Its problem and its scalarisation are the incumbent's."""

    def __init__(self, request: Request, incumbent: Incumbent) -> None:
        self.incumbent, self._request, self._solve_cache = incumbent, request, SolveCache()

    def offer(self, plan: Plan | None) -> None:
        """A plan from anywhere. It is kept if it is feasible here, and the best."""
        if plan is not None:
            self.incumbent.offer(evaluate(self.incumbent.problem, plan))

    def run(self, method: Run, clock: Clock, hint: Plan | None = None) -> None:
        """The method starts from the incumbent's plan, or else from the hint, which may break rules."""
        self._run(method, self.incumbent, clock, hint)

    def first_feasible_plan(
        self, clock: Clock, progress: Listener | None, hint: Plan | None, skipped: Collection[str] = ()
    ) -> EvaluatedPlan | None:
        """Close to the hint, and found in a small share of the time. The incumbent is not told of it."""
        from routefront.solvers.first_feasible_plan import seek_feasible_plan

        found = Incumbent(self.incumbent.problem, self.incumbent.scalarisation, clock, progress)
        self._run(partial(seek_feasible_plan, skipped=skipped), found, clock, hint)
        return found.plan

    def _run(self, method: Run, incumbent: Incumbent, clock: Clock, hint: Plan | None) -> None:
        task = Task(
            incumbent, clock, self._request.options, self._request.parameters, hint, self._solve_cache
        )
        with contextlib.suppress(OutOfTimeError):
            run_restated(method, task, self._restatement)

    @cached_property
    def _restatement(self) -> Restatement:
        return Restatement(self.incumbent.problem, self.incumbent.scalarisation.objectives)
