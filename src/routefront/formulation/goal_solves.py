"""The solves of a goal study on a model that a user has extended, perhaps with goals on its expressions."""

import contextlib
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import pyomo.core as pyo
from pyomo.core.expr import identify_variables

from routefront.errors import InputError
from routefront.models.compact.building_blocks import ModelBuilder
from routefront.models.evaluation import EvaluatedPlan
from routefront.models.goal_programme import Goal
from routefront.models.restatement import Restatement
from routefront.models.scalarisation import Scalarisation
from routefront.models.scalarisation_milp import BLOCK, impose
from routefront.multiobjective.goals.scalarised_solves import ScalarisedSolver, SolveOutcome
from routefront.runtime.clock import Clock, OutOfTimeError
from routefront.runtime.incumbent import disagreement
from routefront.runtime.milp.driver import FINE_TOLERANCE
from routefront.runtime.options import Options
from routefront.solvers.big_m_notes import big_m_notes
from routefront.solvers.compact import ArcMilp

# An expression's value is only as exact as the solver's variables, so it is kept to this many digits.
DIGITS = 10
# A cap on an expression is loosened by this share.
CAP_SLACK = 1e-9


@contextlib.contextmanager
def without_objectives(model: Any) -> Iterator[None]:
    """For the time being, the model's own objectives are inactive."""
    own = list(model.component_data_objects(pyo.Objective, active=True))
    try:
        for objective in own:
            objective.deactivate()
        yield
    finally:
        for objective in own:
            objective.activate()


class ModelSolver(ScalarisedSolver):
    """`values` has each goal's signed expression.

    Its plans also carry each goal's signed value under the goal's name. The model is left as it was.
    """

    def __init__(
        self, builder: ModelBuilder, restatement: Restatement, goals: Sequence[Goal], options: Options
    ) -> None:
        super().__init__(restatement.original, [goal.name for goal in goals])
        self.has_shorter_legs = restatement.problem.network is not self.problem.network
        self._builder, self._model, self._goals, self._options = builder, builder.model, goals, options
        self.values = {
            goal.name: goal.sign
            * (builder.model.value[goal.name] if isinstance(goal.objective, str) else goal.objective)
            for goal in goals
        }
        self._variables = list(self._model.component_data_objects(pyo.Var))
        own = set(map(id, self._variables))
        for name, value in self.values.items():
            if not own.issuperset(map(id, identify_variables(value))):
                raise InputError(f"goal {name} has a variable of another model; use this formulation's own")
        self._solutions: dict[EvaluatedPlan, list[float | None]] = {}

    def minimise(self, scalarisation: Scalarisation, clock: Clock, stage: str) -> SolveOutcome:
        scalarisation = replace(
            scalarisation,
            caps={name: cap + CAP_SLACK * abs(cap) for name, cap in scalarisation.caps.items()},
            units=self.units,
        )
        known = min(self._solutions, key=lambda plan: scalarisation.value(plan.objectives), default=None)
        if known is not None and scalarisation.value(known.objectives) == math.inf:
            known = None
        try:
            with without_objectives(self._model), contextlib.suppress(OutOfTimeError):
                impose(scalarisation, self._model, self.values)
                return self._solve(scalarisation, known, clock)
            return SolveOutcome(known, None, False)
        finally:
            self._model.del_component(BLOCK)

    def maximise(self, name: str, clock: Clock, stage: str) -> SolveOutcome:
        return self.minimise(Scalarisation({name: -1.0}), clock, stage)

    def load(self, plan: EvaluatedPlan | None) -> None:
        """Give the model's variables the values that they had in one of its solutions."""
        if plan is not None:
            for variable, value in zip(self._variables, self._solutions[plan], strict=True):
                variable.set_value(value, skip_validation=True)

    def _solve(self, scalarisation: Scalarisation, known: EvaluatedPlan | None, clock: Clock) -> SolveOutcome:
        # Rows without limits, so that every goal's variables get a value.
        self._model.component(BLOCK).watched = watched = pyo.ConstraintList()
        for expression in self.values.values():
            watched.add((None, expression + self._model.zero, math.inf))
        arcs = ArcMilp(replace(self._builder, checkpoint=clock.checkpoint), self.problem)
        typical = math.inf if known is None else scalarisation.magnitude(known.objectives)
        answer, plan = arcs.solve_as_stated(
            known,
            typical,
            clock,
            self._options,
            least_value=scalarisation.least_magnitude,
            mip_feasibility_tolerance=FINE_TOLERANCE,
        )
        self.notes += [
            note for note in (answer.failure, arcs.scaling_warning) if note and note not in self.notes
        ]
        if plan is None:
            return SolveOutcome(known, None, known is None and answer.verdict == "infeasible")
        plan = replace(plan, values=tuple((dict(plan.values) | self._goal_values(plan)).items()))
        self._solutions[plan] = [variable.value for variable in self._variables]
        self.archive.offer(plan)
        value = scalarisation.uncapped_value(plan.objectives)
        if known is not None and scalarisation.value(known.objectives) < value:
            plan, value = known, scalarisation.value(known.objectives)
        if self.has_shorter_legs and self.rewards_more(scalarisation):
            return SolveOutcome(plan, None, False)
        error = disagreement(scalarisation, scalarisation.magnitude(plan.objectives))
        proved = (
            answer.verdict == "optimal"
            and value - answer.bound <= error
            and not big_m_notes(self.problem, [plan])
        )
        return SolveOutcome(plan, value if proved else min(value, max(0.0, answer.bound)), proved)

    def rewards_more(self, scalarisation: Scalarisation) -> bool:
        """Whether more of an objective can be better. A model with shorter legs is then no relaxation."""
        maximises = any(goal.more_is_better and isinstance(goal.objective, str) for goal in self._goals)
        return (
            maximises or not scalarisation.is_monotone or min(scalarisation.weights.values(), default=0.0) < 0
        )

    def _goal_values(self, plan: EvaluatedPlan) -> dict[str, float]:
        return {
            goal.name: goal.sign * plan.objectives[goal.name]
            if isinstance(goal.objective, str)
            else float(f"{round(pyo.value(self.values[goal.name]), 7):.{DIGITS}g}")
            for goal in self._goals
        }
