"""Notes on the values that a file states for its plans, where they are not the plans' own."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import get_args

from routefront.instances.formats.claimed_plan_values import Claim
from routefront.instances.problem import Problem
from routefront.instances.tables import Rounding
from routefront.models.evaluation import EvaluatedPlan, evaluate
from routefront.text import counted

MOST_NOTES = 10
FACTORS = (10, 100, 1000)
# A figure of fewer digits would match some fraction of the true one by chance.
LEAST_STEPS_TO_DIVIDE = 1000
# The prize-collecting and multi-trip sets publish their costs in tenths, the site-dependent in thousandths.
CUSTOMARY_FACTORS = {"optional_customers": 10, "several_trips": 10, "allowed_vehicles": 1000}
ARCS = {
    "none": "unrounded arcs",
    "nearest": "arcs rounded to whole numbers",
    "truncate1": "arcs cut to one decimal",
}


def notes_on_claims(
    problem: Problem, plans: Sequence[EvaluatedPlan], claims: Sequence[Claim], objective: str
) -> tuple[str, ...]:
    """A note for each claim that is not the plan's own figure, with the rounding or scale behind it."""
    false = [
        claim
        for claim in claims
        if not any(claim.agrees_with(plans[claim.plan].objectives[name]) for name in _names(claim, objective))
    ]
    notes = [_note(problem, plans, claim, _names(claim, objective)) for claim in false[:MOST_NOTES]]
    more = len(false) - len(notes)
    return (*notes, *[f"And {counted(more, 'more such difference')}."] * bool(more))


def customary_scale(problem: Problem, plan: EvaluatedPlan, claim: Claim) -> str | None:
    """In words, the scale at which a `Cost` line is right, if that is the custom for such problems."""
    factors = [factor for feature, factor in CUSTOMARY_FACTORS.items() if feature in problem.features]
    scales = (each for factor in factors for each in _multiplied(problem, plan, "cost", factor))
    return (
        None
        if claim.objective
        else next((scale for scale, value in scales if claim.agrees_with(value)), None)
    )


def _names(claim: Claim, objective: str) -> list[str]:
    """The objectives that a claim may be about, likeliest first."""
    return [claim.objective] if claim.objective else list(dict.fromkeys([objective, "cost", "distance"]))


def _note(problem: Problem, plans: Sequence[EvaluatedPlan], claim: Claim, names: list[str]) -> str:
    plan, who = plans[claim.plan], f"plan {claim.plan + 1}" if len(plans) > 1 else "the plan"
    if scale := customary_scale(problem, plan, claim):
        return f"The file's cost of {claim.value:.12g} is right: by custom it is {who}'s cost {scale}."
    stated = f"{claim.objective or 'a cost of'} {claim.value:.12g}"
    own = f"{plan.objectives[names[0]]:.12g}"
    reason = next(
        _explanations(problem, plan, claim, names), "No usual rounding or scale explains the difference."
    )
    return f"The file states {stated} for {who}, whose {names[0]} is {own}. {reason}"


def _explanations(problem: Problem, plan: EvaluatedPlan, claim: Claim, names: list[str]) -> Iterator[str]:
    """The plainest first: another rounding, then another scale, then both."""
    names = [name for name in names if name in ("cost", "distance")]
    others = [rule for rule in get_args(Rounding) if rule != problem.settings.rounding]
    variants = {
        f" with {ARCS[rule]} (--rounding {rule})": evaluate(problem.with_settings(rounding=rule), plan)
        for rule in (others if names and problem.distances is None else ())
    }
    for (arcs, variant), name in product(variants.items(), names):
        if claim.agrees_with(variant.objectives[name]):
            yield f"The stated figure is its {name}{arcs}."
    for (arcs, variant), name in product({"": plan, **variants}.items(), names):
        for scale, value in _rescaled(problem, variant, name, claim):
            if claim.agrees_with(value):
                yield f"The stated figure is its {name}{arcs}{',' * bool(arcs)} {scale}."


def _rescaled(problem: Problem, plan: EvaluatedPlan, name: str, claim: Claim) -> Iterator[tuple[str, float]]:
    for factor in FACTORS:
        yield from _multiplied(problem, plan, name, factor)
        if claim.value >= LEAST_STEPS_TO_DIVIDE * claim.step:
            yield f"divided by {factor}", plan.objectives[name] / factor


def _multiplied(problem: Problem, plan: EvaluatedPlan, name: str, factor: int) -> Iterator[tuple[str, float]]:
    value, legs = factor * plan.objectives[name], _rates_and_lengths(problem, plan, name)
    yield f"times {factor}", value
    error = sum(rate * (round(factor * length) - factor * length) for rate, length in legs)
    yield f"times {factor}, with each arc then rounded to a whole number", value + error


def _rates_and_lengths(problem: Problem, plan: EvaluatedPlan, name: str) -> Iterator[tuple[float, float]]:
    fleet = {row.id: row for row in problem.vehicles}
    for route in plan.routes:
        vehicle = fleet[route.vehicle]
        for stop in route.stops:
            rate = vehicle.distance_cost if stop.kind == "customer" else vehicle.empty_distance_cost
            yield rate if name == "cost" else 1.0, stop.distance
