"""A goal programme as one MILP in a file, with its deviations in the objectives' own units."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import pyomo.core as pyo
from pyomo.common.modeling import unique_component_name

from routefront.errors import InputError, UnsupportedError
from routefront.formulation.goal_solves import ModelSolver, without_objectives
from routefront.formulation.lp_mps_export import write_model
from routefront.instances.file_io import PathLike
from routefront.models.goal_programme import Programme
from routefront.models.scalarisation_milp import add_goal, add_worst
from routefront.multiobjective.goals.payoff_table import UNPROVED_RANGES, PayoffRow, PayoffTable
from routefront.runtime.clock import Clock

SHORTER_LEGS = "Big-M legs count at a shorter length here, so a plan that drives one has too low a value."


def require_one_milp(programme: Programme) -> None:
    if programme.approach == "lexicographic" and sum(goal.weight > 0 for goal in programme.goals) > 1:
        raise UnsupportedError(
            "approach lexicographic is a series of MILPs, each limited by the answer to the one before, so "
            "no one file holds it; export its first goal alone, or use goals with your solver"
        )


def ranges_in_words(programme: Programme, payoff: Sequence[PayoffRow]) -> list[str]:
    """Of goals whose missing ranges have been sought in a payoff table."""
    if not programme.has_ranges:
        raise InputError("no plan was found to take the goals' ranges from; give the ranges, or more time")
    lines = [f"Goal {goal.name} has the range {goal.low!r} to {goal.high!r}." for goal in programme.goals]
    return lines + [UNPROVED_RANGES] * any(not all(row.proved.values()) for row in payoff)


def write_goal_programme(
    model: Any, path: PathLike, programme: Programme, solves: ModelSolver, seconds: float
) -> None:
    """Missing ranges come from the model's own payoff table. The model is left as it was."""
    programme, payoff = PayoffTable(solves).with_ranges(programme, Clock(seconds))
    form = programme.approach + " as published" * programme.as_published
    comments = [f"A goal programme by {form}.", *ranges_in_words(programme, payoff)]
    if solves.has_shorter_legs:
        if solves.rewards_more(programme.scalarisation()):
            raise UnsupportedError(
                "the model shortens big-M legs, which changes the answer where more of an objective can be "
                "better; bar those legs with null, or use the goals' default form"
            )
        comments.append(SHORTER_LEGS)
    with without_objectives(model), _stating_goals(model, programme, solves.values):
        write_model(model, path, comments)


@contextmanager
def _stating_goals(model: Any, programme: Programme, values: Mapping[str, Any]) -> Iterator[None]:
    """For the time being, the achievement is an objective. `values` are the goals' signed expressions."""
    scalarisation = programme.scalarisation()
    goals, achievement = pyo.Block(programme.names), pyo.Block()
    try:
        model.add_component(unique_component_name(model, "goal"), goals)
        model.add_component(unique_component_name(model, "achievement"), achievement)
        penalties = [
            add_goal(goals[term.objective], term, values[term.objective], unit=1.0)
            for term in scalarisation.terms
        ]
        total = add_worst(achievement, penalties, unit=1.0) if scalarisation.worst_only else sum(penalties)
        achievement.value = pyo.Objective(expr=total)
        yield
    finally:
        model.del_component(goals)
        model.del_component(achievement)
