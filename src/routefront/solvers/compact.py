"""`compact`: the arc-based MILP, started from the heuristic's plan."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from routefront.errors import InputError
from routefront.instances.network import Floats
from routefront.instances.problem import Problem
from routefront.kernels.tours import plan_of, tours_of
from routefront.models.compact.arc_graph import ArcGraph
from routefront.models.compact.building_blocks import ModelBuilder
from routefront.models.compact.model import build_model, is_well_scaled
from routefront.models.evaluation import EvaluatedPlan, evaluate
from routefront.models.reachability import DEPOT_NODE
from routefront.models.scalarisation_milp import impose
from routefront.runtime.clock import Clock
from routefront.runtime.incumbent import Incumbent
from routefront.runtime.milp.driver import FINE_TOLERANCE, PROVING, Answer, Milp, solve_milp
from routefront.runtime.milp.pyomo_to_matrices import LinearForm
from routefront.runtime.milp.solver import ARCS
from routefront.runtime.milp.worker_pool import prepare_worker
from routefront.runtime.options import Options
from routefront.runtime.task import Task
from routefront.solvers.initial_solution import find_start
from routefront.solvers.tour_arcs import arcs_of, tours_along

BADLY_SCALED = (
    "The times span too much beside the shortest legs for a MILP's tolerances, so the arc-based model "
    "proves nothing. Give each depot its opening time, or use method routes."
)


def run_compact(task: Task) -> None:
    """Find a plan, then improve it and prove it."""
    graph = ArcGraph(task.problem, task.clock.checkpoint)
    prepare_worker()
    find_start(task)
    prove_on_arcs(task, graph)


def prove_on_arcs(task: Task, graph: ArcGraph) -> None:
    task.incumbent.report("building the MILP")
    monotone = task.incumbent.scalarisation.is_monotone
    builder = build_model(graph, task.objectives, monotone=monotone, checkpoint=task.clock.checkpoint)
    minimise_on_arcs(builder, task.incumbent, task.clock, task.options)


def minimise_on_arcs(builder: ModelBuilder, incumbent: Incumbent, clock: Clock, options: Options) -> None:
    """Give a model the incumbent's scalarisation, and solve it."""
    impose(incumbent.scalarisation, builder.model)
    ArcMilp(builder).minimise(incumbent, clock, options)


class ArcMilp:
    """The arc-based model in matrix form, with conversions between its solutions and plans."""

    def __init__(self, builder: ModelBuilder, problem: Problem | None = None) -> None:
        """Plans must be feasible on `problem`: the model's own, or the one that it restates."""
        self.problem, self._model = problem or builder.graph.problem, builder.model
        # Why a solver's bounds and its verdict of infeasible are not to be trusted on this model, if so.
        self.scaling_warning = None if is_well_scaled(builder) else BADLY_SCALED
        # The leading columns, which together tell one plan from every other.
        choices = [*builder.drives.values(), *builder.skipped.values()]
        self.form = LinearForm(builder.model, choices, builder.checkpoint)
        self._skip_costs = np.array([builder.graph.problem.customers[at].skip_cost for at in builder.skipped])
        self._choices = len(choices)
        self.best_solution: Floats | None = None
        self._keys = list(builder.drives)
        self._column = {key: column for column, key in enumerate(self._keys)}

    def minimise(
        self, incumbent: Incumbent, clock: Clock, options: Options, hint: EvaluatedPlan | None = None
    ) -> None:
        """Solve until the incumbent is proved optimal, checking each solution with the evaluator.

        Within its tolerances a solver may accept an infeasible route, or value a plan slightly too low. A
        no-good cut then removes that route or plan, and the model is solved again. `hint` is a start that
        the model may not allow.
        """
        milp, cut_off = self.form.milp, set[EvaluatedPlan | None]()
        tuning: dict[str, Any] = {
            "random_seed": options.seed % 2**31,
            "watch": lambda answer: incumbent.report("proving", bound=answer.bound),
            **(PROVING if incumbent.plan else {}),
            **({} if incumbent.scalarisation.is_plain else {"mip_feasibility_tolerance": FINE_TOLERANCE}),
        }
        incumbent.raise_bound(0.0)
        while not incumbent.settled:
            milp = milp.without_columns(self._excluded_choices(incumbent))
            start = self.start_from(incumbent.plan or hint)
            options.solver.jobs.add(ARCS)
            answer = solve_milp(milp, clock, options.solver, start=start, **incumbent.precision, **tuning)
            plan = self.plan_in(answer)
            if plan is not None and plan.feasible and incumbent.problem is not self.problem:
                plan = evaluate(incumbent.problem, plan)
            if plan is not None and incumbent.offer(plan):
                self.best_solution = answer.solution
            if incumbent.plan not in cut_off and answer.bound > incumbent.value + 100 * incumbent.tolerance:
                if "presolve" not in tuning:
                    tuning["presolve"] = "off"
                    continue
                answer = Answer("its bound was above a feasible plan", solver=options.solver)
            if warning := answer.failure or self.scaling_warning:
                incumbent.note(warning)
            elif answer.bound > -math.inf:
                # Plans that were cut off are no better than the incumbent.
                incumbent.raise_bound(min(answer.bound, incumbent.value))
            if answer.verdict != "optimal" or plan is None or (warning and incumbent.plan):
                return
            milp = self._with_no_good_cut(milp, answer, plan)
            cut_off.add(plan)

    def _excluded_choices(self, incumbent: Incumbent) -> Any:
        """The arcs and skips whose cost alone rules out a plan as good as the incumbent."""
        barred = np.zeros(len(self.form.milp.cost), bool)
        for name, cap in incumbent.scalarisation.relaxed().implied_caps(incumbent.value).items():
            prices = self.form.coefficients(self._model.value[name])[0][: len(self._keys)]
            prices = np.append(prices, self._skip_costs) if name == "cost" else prices
            # The rest of an objective is never negative.
            barred[: len(prices)] |= prices > 2 * incumbent.scalarisation.size(name, cap)
        return barred

    def plan_in(self, answer: Answer) -> EvaluatedPlan | None:
        """The plan that a solution's arcs make. The customers on any subtour are left unserved."""
        if answer.solution is None or answer.failure:
            return None
        driven = [self._keys[column] for column in np.flatnonzero(answer.solution[: len(self._keys)] > 0.5)]
        return evaluate(self.problem, plan_of(self.problem, tours_along(driven, DEPOT_NODE)))

    def solve_as_stated(
        self, hint: EvaluatedPlan | None, typical_value: float, clock: Clock, options: Options, **tuning: Any
    ) -> tuple[Answer, EvaluatedPlan | None]:
        """Solve a model that a user has extended, and load the solution into its variables."""
        milp = self.form.milp
        tuning |= {"typical_value": typical_value, "random_seed": options.seed % 2**31}
        while True:
            options.solver.jobs.add(ARCS)
            answer = solve_milp(milp, clock, options.solver, start=self.start_from(hint), **tuning)
            if answer.verdict == "unbounded":
                raise InputError("the model's objective is unbounded; give the added variables bounds")
            plan = self.plan_in(answer)
            if plan is None or plan.feasible:
                break
            milp = self._with_no_good_cut(milp, answer, plan)
        if plan is not None and answer.solution is not None:
            self.form.load(answer.solution)
        return replace(answer, verdict="stopped", bound=-math.inf) if self.scaling_warning else answer, plan

    def start_from(self, plan: EvaluatedPlan | None) -> Floats | None:
        """A plan's arcs as a start, whose other variables are left to be filled in."""
        if plan is None:
            return None
        start = np.full(len(self.form.variables), math.nan)
        start[: len(self._keys)] = 0.0
        start[[self._column[key] for key in arcs_of(tours_of(self.problem, plan), DEPOT_NODE)]] = 1.0
        return start

    def _with_no_good_cut(self, milp: Milp, answer: Answer, plan: EvaluatedPlan) -> Milp:
        """Cut off a route of the plan that breaks a rule, or else the whole solution."""
        solution = answer.solution
        assert solution is not None
        row = np.zeros(len(solution))
        offenders = [violation.route for violation in plan.violations if violation.route]
        if offenders:
            tour = tours_of(self.problem, plan)[offenders[0] - 1]
            row[[self._column[key] for key in arcs_of([tour], DEPOT_NODE)]] = 1.0
        else:
            row[: self._choices] = solution[: self._choices] > 0.5
        return milp.with_row(row, upper=row.sum() - 1)
