"""Scoring the plans of a user's function or of a solution file with the evaluator."""

from collections.abc import Iterator, Mapping, Sequence

from routefront.instances.formats.claimed_plan_values import Claim
from routefront.instances.plan import Plan
from routefront.instances.problem import Problem
from routefront.models.evaluation import EvaluatedPlan, evaluate
from routefront.runtime.incumbent import AGREEMENT
from routefront.solvers.stated_value_notes import customary_scale
from routefront.studies.compare.jobs import Outcome, extend_trace, findings
from routefront.studies.compare.returned_plans import VALUE, Answer
from routefront.studies.solve_front_or_goals import Question
from routefront.text import figure


def score(
    problem: Problem,
    question: Question,
    answers: Sequence[Answer],
    seconds: float | None,
    fault: tuple[str, str] | None,
) -> Outcome:
    """Put every plan through the evaluator, and hold each claim against it. Untimed, it has no trace."""
    plans: list[EvaluatedPlan] = []
    trace: list[tuple[float, float]] = []
    for answer in answers:
        for routes, claims in zip(answer.plans, answer.claims, strict=True):
            plans.append(plan := evaluate(problem, routes))
            fault = fault or next(_faults(question, plan, claims), None)
            if plan.feasible and not question.is_front and seconds is not None:
                extend_trace(trace, answer.seconds, question.point_of(plan.objectives)[0])
    status, note = fault or (("feasible", "") if plans else ("unknown", "it gave no plan"))
    return Outcome(status=status, note=note, seconds=seconds, trace=trace, **findings(question, plans))


def score_file(
    problem: Problem, question: Question, plans: Sequence[Plan], claims: Sequence[Claim], cost_scale: int = 1
) -> Outcome:
    """Untimed. A file's figures need be right only to the digits that it prints.

    A cost may also be `cost_scale` times the plan's, as those of the problem's file were.
    """
    answer = Answer(0.0, list(plans), [{}] * len(plans))
    outcome = score(problem, question, [answer], seconds=None, fault=None)
    claimed = {index: evaluate(problem, plans[index]) for index in {claim.plan for claim in claims}}
    for claim in claims if outcome.status == "feasible" else ():
        if note := _fault_of_claim(problem, question, claimed[claim.plan], claim, cost_scale):
            return outcome.replace(status="wrong_claim", note=note)
    return outcome


def _fault_of_claim(
    problem: Problem, question: Question, plan: EvaluatedPlan, claim: Claim, cost_scale: int
) -> str | None:
    """A `Cost` line does not say which objective it is, so any likely one will do."""
    values, own = plan.objectives, question.point_of(plan.objectives)[0]
    meant = [values[claim.objective]] if claim.objective else [own, values["cost"], values["distance"]]
    meant += [cost_scale * values["cost"]] * (claim.objective in (None, "cost"))
    # A Cost line is often cut to a whole number. In a document, 2 vehicles are not 3.
    cut = 0.0 if claim.objective else min(claim.step, 1.0)
    is_near = any(abs(claim.value - value) <= max(cut, AGREEMENT * max(1.0, value)) for value in meant)
    if is_near or any(map(claim.agrees_with, meant)) or customary_scale(problem, plan, claim):
        return None
    if claim.objective:
        return f"it claimed {claim.objective} {claim.value:.10g}, but the plan's is {meant[0]:.10g}"
    return f"it claimed {claim.value:.10g}, but the plan's value is {figure(own)}"


def _faults(
    question: Question, plan: EvaluatedPlan, claims: Mapping[str, float]
) -> Iterator[tuple[str, str]]:
    if not plan.feasible:
        yield "infeasible", f"its plan breaks a rule: {plan.violations[0].message}"
    true = {**plan.objectives, VALUE: question.point_of(plan.objectives)[0]}
    for name, claimed in claims.items():
        if name in true and not abs(claimed - true[name]) <= AGREEMENT * max(1.0, true[name]):
            yield "wrong_claim", f"it claimed {name} {claimed:.10g}, but the plan's is {true[name]:.10g}"
