"""A goal study's decision, as a result."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from routefront.models.evaluation import EvaluatedPlan, evaluate
from routefront.models.goal_programme import Goal, Programme, deviations
from routefront.models.scalarisation import GoalPenalty
from routefront.multiobjective.goals.payoff_table import UNPROVED_RANGES, PayoffRow
from routefront.multiobjective.goals.scalarised_solves import ScalarisedSolver
from routefront.multiobjective.goals.study_steps import Decision
from routefront.runtime.pareto_archive import ParetoArchive, spread_out
from routefront.solvers.life_cycle import Request
from routefront.solvers.result import Result

# The most efficient plans that a result keeps, and the most visits in all of them.
MOST_ALTERNATIVES, MOST_VISITS = 200, 12_000


def goal_result(request: Request, decision: Decision, solver: ScalarisedSolver) -> Result:
    programme, plan = decision.programme, decision.plan
    if (
        plan is not None
        and decision.has_unproved_ranges
        and programme.scalarisation().value(plan.objectives) == 0
    ):
        # The search has only met the targets that it set itself.
        decision = replace(decision, proved=False, bound=None)
    result = request.result(
        () if plan is None else (plan,),
        proved=decision.proved,
        memory_capped=solver.memory_capped,
        # Each step has its own share of the time, so the last may end before the clock does.
        cut_short=request.options.iterations is None and request.options.time_limit is not None,
        notes=tuple(solver.notes),
        approach=programme.approach,
        as_published=programme.as_published,
        goals=(),
    )
    return result if plan is None else _with_plan(result, decision, solver, plan)


def _with_plan(result: Result, decision: Decision, solver: ScalarisedSolver, plan: EvaluatedPlan) -> Result:
    programme, known = decision.programme, solver.archive.plans
    scalarisation = programme.scalarisation()
    achievement = scalarisation.value(plan.objectives)
    dominating = [other for other in known if _dominates(solver.archive, other, plan)]
    neighbours = list(_neighbours(programme, solver.archive, plan, dominating or known))
    spread = spread_out(
        solver.archive.points, min(MOST_ALTERNATIVES, 2 + MOST_VISITS // len(solver.problem.customers))
    )
    wanted = {*(known[index] for index in spread), *(other for _, other in neighbours)}
    alternatives = [other for other in known if other in wanted and other != plan]
    notes = [*result.notes, *_notes_on_priorities(decision)]
    if decision.has_unproved_ranges:
        notes.append(f"{UNPROVED_RANGES} The verdict is for the ranges shown.")
    if dominating:
        notes.append("This plan is dominated: another is as good in every goal, and better in one.")

    def plain(each: EvaluatedPlan) -> EvaluatedPlan:
        """The plan without the goals' signed values, which `ModelSolver` adds to it."""
        is_plain = all(
            isinstance(goal.objective, str) and not goal.more_is_better for goal in programme.goals
        )
        return each if is_plain else evaluate(solver.problem, each)

    return replace(
        result,
        achievement=achievement,
        bound=achievement if decision.proved else decision.bound and min(decision.bound, achievement),
        notes=tuple(notes),
        efficient=decision.efficient and not dominating,
        dominated=bool(dominating) if programme.as_published else None,
        goals=tuple(
            _goal_row(goal, term, plan, solver.archive)
            for goal, term in zip(programme.goals, scalarisation.terms, strict=True)
        ),
        payoff=tuple(_payoff_row(programme.goals, row) for row in decision.payoff),
        neighbours=tuple(
            {
                "improves": name,
                "alternative": alternatives.index(other),
                "changes": _changes(programme.goals, plan, other),
            }
            for name, other in neighbours
        ),
        alternatives=tuple(map(plain, alternatives)),
        plans=(plain(plan),),
    )


def _is_below(archive: ParetoArchive, name: str, one: EvaluatedPlan, other: EvaluatedPlan) -> bool:
    return archive.loosened(name, one.objectives[name]) < other.objectives[name]


def _dominates(archive: ParetoArchive, one: EvaluatedPlan, other: EvaluatedPlan) -> bool:
    return any(_is_below(archive, name, one, other) for name in archive.objectives) and not any(
        _is_below(archive, name, other, one) for name in archive.objectives
    )


def _neighbours(
    programme: Programme, archive: ParetoArchive, plan: EvaluatedPlan, known: Sequence[EvaluatedPlan]
) -> Iterator[tuple[str, EvaluatedPlan]]:
    """For each goal, the known plan that is better in it at the least loss in the others."""
    for name in programme.names:
        others = {other: weight for other, weight in programme.tie_break().items() if other != name}
        better = [each for each in known if _is_below(archive, name, each, plan)]
        losses = [sum(weight * each.objectives[other] for other, weight in others.items()) for each in better]
        if better:
            yield name, better[losses.index(min(losses))]


def _changes(goals: Sequence[Goal], plan: EvaluatedPlan, other: EvaluatedPlan) -> dict[str, float]:
    return {
        goal.name: goal.sign * (other.objectives[goal.name] - plan.objectives[goal.name]) for goal in goals
    }


def _goal_row(goal: Goal, term: GoalPenalty, plan: EvaluatedPlan, archive: ParetoArchive) -> dict[str, Any]:
    """How one goal fares. It is met if its value is no worse than the far end of its range."""
    signed, (_, far_end) = plan.objectives[goal.name], goal.signed_range
    value, aspiration = goal.sign * signed, goal.sign * term.aspiration(signed)
    is_met = signed <= archive.loosened(goal.name, far_end)
    return {
        "objective": goal.name,
        "value": value,
        "low": goal.low,
        "high": goal.high,
        "y": aspiration,
        **deviations(value, aspiration, goal.sign * term.low),
        "weight": goal.weight,
        "alpha": goal.pull,
        **({"levels": list(goal.levels)} if goal.levels else {}),
        **({"more_is_better": True} if goal.more_is_better else {}),
        "penalty": term.penalty(signed),
        "met": is_met,
        "missed_by": 0.0 if is_met else signed - far_end,
    }


def _payoff_row(goals: Sequence[Goal], row: PayoffRow) -> dict[str, Any]:
    return {
        "objective": row.name,
        "extreme": "worst" if row.is_worst else "best",
        "values": {goal.name: goal.sign * row.plan.objectives[goal.name] for goal in goals},
        "proved": {goal.name: row.proved.get(goal.name, False) for goal in goals},
    }


def _notes_on_priorities(decision: Decision) -> Iterator[str]:
    """A lexicographic study has no one bound, so say how far its proof goes."""
    for scalarisation, (plan, bound, proved) in decision.stages if len(decision.stages) > 1 else ():
        if not proved:
            lower_bound = f": its penalty is at least {bound:.6g}" if bound and plan else ""
            name = scalarisation.objectives[0]
            yield f"The first goal that is not proved to be at its best is {name}{lower_bound}."
            return
