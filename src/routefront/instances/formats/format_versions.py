"""The lowest file format that holds a problem, so that older releases open what they can."""

from collections.abc import Iterable, Mapping
from typing import Any

from routefront.instances.features import FORMAT_1_FEATURES
from routefront.instances.objective_names import FORMAT_1_OBJECTIVES, OBJECTIVES
from routefront.instances.plan import Plan, pauses_of
from routefront.instances.problem import Problem
from routefront.instances.tables import FORMAT_2_FIELDS, is_unused_addition
from routefront.instances.validated_record import Record


def format_of(problem: Problem) -> int:
    return 2 if problem.units else format_of_rules(problem)


def format_of_rules(problem: Problem) -> int:
    """Whatever its units, which add no column or objective to what is shown."""
    rows = (*problem.vehicles, *problem.customers)
    if not FORMAT_1_FEATURES.issuperset(problem.features) or any(
        not is_unused_addition(row, field) for row in rows for field in FORMAT_2_FIELDS & row.model_fields_set
    ):
        return 2
    return format_of_objectives(problem.settings.objectives)


def format_of_objectives(names: Iterable[str]) -> int:
    return 1 if set(names) <= set(FORMAT_1_OBJECTIVES) else 2


def format_of_plans(plans: Iterable[Plan]) -> int:
    """A plan that is checked may reload though its problem has no second trips."""
    return 2 if any(pauses_of(route) for plan in plans for route in plan.routes) else 1


def format_of_content(content: object) -> int:
    """Of a study's document, by the objectives that it is about, and the documents and routes inside it."""
    if isinstance(content, list | tuple):
        return max(map(format_of_content, content), default=1)
    if not isinstance(content, Mapping):
        return 1
    named = content.get("objectives")
    names = [content.get("objective"), *(named if isinstance(named, list | tuple) else ())]
    own = format_of_objectives(name for name in names if name in OBJECTIVES)
    is_later = content.get("format") == 2 or content.get("reload_after") or content.get("break_after")
    return max(own, 2 if is_later else 1, *map(format_of_content, content.values()))


def written_fields(row: Record) -> dict[str, Any]:
    """Those given, but none of format 2 that is at its default, which an older release would refuse."""
    fields = {name: value for name, value in row.to_dict().items() if not is_unused_addition(row, name)}
    if fields.keys() & {"break_earliest", "break_latest"}:
        # A break's times are refused without its length, even if that is 0.
        fields.setdefault("break_duration", 0.0)
    return fields
