"""`compact`: the arc-based MILP on HiGHS, started from the heuristic's plan."""

import math
from typing import Any

import numpy as np

from routefront.errors import InputError, MethodError
from routefront.heuristics.arrays import Tour, plan_of, tours_of
from routefront.instances.network import Floats
from routefront.models.compact.blocks import Draft
from routefront.models.compact.graph import Graph
from routefront.models.compact.model import build_model
from routefront.models.evaluation import EvaluatedPlan, evaluate
from routefront.models.goal_constraints import impose
from routefront.models.linear import require_linear
from routefront.models.reach import YARD
from routefront.solvers.arcs import arcs_of, tours_along
from routefront.solvers.clock import Clock
from routefront.solvers.highs import FINE_TOLERANCE, PROVING, Answer, Milp, prepare_worker, solve_milp
from routefront.solvers.ledger import Ledger
from routefront.solvers.linear_form import LinearForm
from routefront.solvers.starts import find_start
from routefront.solvers.task import Task


def run_compact(task: Task) -> None:
    """Find a plan, then improve it and prove it."""
    require_linear(task.objectives, "compact")
    graph = Graph(task.problem, task.clock.checkpoint)
    prepare_worker()
    find_start(task)
    prove_on_arcs(task, graph)


def prove_on_arcs(task: Task, graph: Graph) -> None:
    task.ledger.report("building the MILP")
    draft = build_model(
        graph, task.objectives, lean=task.ledger.aim.is_monotone, checkpoint=task.clock.checkpoint
    )
    minimise_on_arcs(draft, task.ledger, task.clock, task.options.seed)


def minimise_on_arcs(draft: Draft, ledger: Ledger, clock: Clock, seed: int) -> None:
    """Give a model the ledger's aim, and solve it."""
    impose(ledger.aim, draft.model)
    ArcMilp(draft).minimise(ledger, clock, seed)


class ArcMilp:
    """The arc-based model in matrix form, with the way from its solutions to plans and back."""

    def __init__(self, draft: Draft) -> None:
        self.problem = draft.graph.problem
        self.form = LinearForm(draft.model, draft.drives.values(), draft.checkpoint)
        self._keys = list(draft.drives)
        self._column = {key: column for column, key in enumerate(self._keys)}

    def minimise(self, ledger: Ledger, clock: Clock, seed: int) -> None:
        """Solve until the ledger is settled, trusting no solution that the evaluator has not passed.

        Within its tolerances HiGHS may accept a route that breaks a rule, or value a plan a shade too
        low. That route or plan is then cut off, and the model solved again.
        """
        milp = uncut = self.form.milp

        def contradicts_the_ledger(answer: Answer) -> bool:
            return milp is uncut and answer.bound > ledger.value + 100 * ledger.tolerance

        def note_bound(answer: Answer) -> None:
            if answer.bound > -math.inf and not contradicts_the_ledger(answer):
                # Plans that were cut off are no better than the ledger's.
                ledger.raise_bound(min(answer.bound, ledger.value))
            ledger.report("proving")

        ledger.raise_bound(0.0)
        options: dict[str, Any] = {
            "random_seed": seed % 2**31,
            "watch": note_bound,
            **(PROVING if ledger.plan else {}),
        }
        if not ledger.aim.is_plain:
            options["mip_feasibility_tolerance"] = FINE_TOLERANCE
        while not ledger.settled:
            answer = solve_milp(
                milp, clock, start=self.start_from(ledger.plan), typical_value=ledger.magnitude, **options
            )
            if answer.solution is not None:
                plan = evaluate(self.problem, plan_of(self.problem, self.tours_in(answer.solution)))
                ledger.offer(plan)
            if contradicts_the_ledger(answer):
                if "presolve" in options:
                    raise MethodError(
                        f"the MILP's bound, {answer.bound!r}, is above a plan's {ledger.value!r}"
                    )
                options["presolve"] = "off"
                continue
            note_bound(answer)
            if answer.verdict != "optimal" or answer.solution is None:
                return
            milp = self.without(milp, answer.solution, plan)

    def solve_as_stated(
        self, hint: EvaluatedPlan | None, typical_value: float, clock: Clock, seed: int, **options: Any
    ) -> tuple[Answer, EvaluatedPlan | None]:
        """Solve a model that a user has extended, and load the solution into its variables."""
        milp = self.form.milp
        options |= {"typical_value": typical_value, "random_seed": seed % 2**31}
        while True:
            answer = solve_milp(milp, clock, start=self.start_from(hint), **options)
            if answer.verdict == "unbounded":
                raise InputError("the model's objective is unbounded; give the added variables bounds")
            if answer.solution is None:
                return answer, None
            plan = evaluate(self.problem, plan_of(self.problem, self.tours_in(answer.solution)))
            if plan.feasible:
                self.form.load(answer.solution)
                return answer, plan
            milp = self.without(milp, answer.solution, plan)

    def start_from(self, plan: EvaluatedPlan | None) -> Floats | None:
        """A plan's arcs as a start, whose other variables HiGHS fills in."""
        if plan is None:
            return None
        start = np.full(len(self.form.variables), math.nan)
        start[: len(self._keys)] = 0.0
        start[[self._column[key] for key in arcs_of(tours_of(self.problem, plan), YARD)]] = 1.0
        return start

    def tours_in(self, solution: Floats) -> list[Tour]:
        driven = [self._keys[column] for column in np.flatnonzero(solution[: len(self._keys)] > 0.5)]
        return tours_along(driven, YARD)

    def without(self, milp: Milp, solution: Floats, plan: EvaluatedPlan) -> Milp:
        """Cut off a route of the plan that breaks a rule, or else the whole solution."""
        row = np.zeros(len(solution))
        offenders = [violation.route for violation in plan.violations if violation.route]
        if offenders:
            tour = tours_of(self.problem, plan)[offenders[0] - 1]
            row[[self._column[key] for key in arcs_of([tour], YARD)]] = 1.0
        else:
            row[: len(self._keys)] = solution[: len(self._keys)] > 0.5
        return milp.with_row(row, upper=row.sum() - 1)
