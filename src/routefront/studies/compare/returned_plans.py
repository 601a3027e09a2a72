"""The ways in which a user's function may hand over its plans, and what it claims of them."""

from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from typing import Any, NamedTuple

from routefront.instances.formats.solution_files import as_plans
from routefront.instances.plan import Plan, route_document
from routefront.instances.problem import Problem

# The name of a claim that does not say which objective it is about.
VALUE = "value"


class Answer(NamedTuple):
    """Plans, each with what is claimed of its objectives."""

    seconds: float
    plans: list[Plan]
    claims: list[dict[str, float]]


def unpack(problem: Problem, given: Any, seconds: float) -> Answer:
    """Anything that `check` takes, alone or paired with its value. One vehicle type need not be named."""
    claim = {}
    if isinstance(given, tuple) and len(given) == 2 and isinstance(given[1], Real):
        given, claim = given[0], {VALUE: float(given[1])}
    if given is None or getattr(given, "plans", None) == ():
        return Answer(seconds, [], [])
    if len(problem.vehicles) == 1 and isinstance(given, list | tuple) and all(map(_is_list_of_ids, given)):
        given = [(problem.vehicles[0].id, customers) for customers in given]
    plans = [Plan(map(route_document, plan.routes)) for plan in as_plans(problem, given)]
    entries = given.get("plans", [given]) if isinstance(given, Mapping) else [{}] * len(plans)
    return Answer(seconds, plans, [_claims_in(entry) | claim for entry in entries])


def _is_list_of_ids(route: object) -> bool:
    is_list = isinstance(route, Iterable) and not isinstance(route, str | Mapping)
    return is_list and all(isinstance(each, str | Integral) for each in route)  # type: ignore[attr-defined]


def _claims_in(entry: Mapping[str, Any]) -> dict[str, float]:
    stated = entry.get("objectives")
    claims = {**entry, **(stated if isinstance(stated, Mapping) else {})}
    return {name: float(value) for name, value in claims.items() if isinstance(value, Real)}
