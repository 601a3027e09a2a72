"""What a sweep can vary, and how each factor changes the problem or its goals."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from routefront.errors import InputError, quote, require_choice, suggest
from routefront.instances.problem import Problem
from routefront.instances.tables import LOAD_FIELDS, ROWS, Settings, VehicleType
from routefront.instances.validated_record import Record, Share
from routefront.models.goal_programme import Programme
from routefront.studies.solve_front_or_goals import Question

GOAL_FIELDS = ("weight", "share", "alpha", "low", "high")
SHORT_NAMES = {
    "fleet": "vehicles.count",
    "vehicles": "vehicles.count",
    **{name: f"vehicles.{name}" for name in VehicleType.model_fields if name != "id"},
    "skip_cost": "customers.skip_cost",
    "release": "customers.release",
}
LOADS = ("capacity", *LOAD_FIELDS)
# The new fields of each table's rows, by their ids.
Changes = dict[str, dict[str, dict[str, Any]]]


class _Share(Record):
    share: Share


def varied(problem: Problem, question: Question, setting: Mapping[str, Any]) -> tuple[Problem, Question]:
    # The two ends of a range may both move past where the other one was.
    ends = {
        factor.partition(".")[2]
        for factor in setting
        if factor.startswith("low.") and f"high{factor[3:]}" in setting
    }
    if question.programme is not None and ends:
        question = replace(
            question, programme=question.programme.changed(ranges=dict.fromkeys(ends, (None, None)))
        )
    changes: Changes = {}
    for given, value in setting.items():
        factor = f"vehicles.{given}" if given.startswith("capacity.") else SHORT_NAMES.get(given, given)
        head, _, rest = factor.partition(".")
        if factor in Settings.model_fields and factor != "objectives":
            problem = problem.with_settings(**{factor: value})
        elif head in ROWS and rest:
            _add_change(problem, head, rest, value, changes.setdefault(head, {}))
        elif head in GOAL_FIELDS and rest:
            question = replace(question, programme=_with_figure(question.programme, head, rest, value))
        else:
            settings = (name for name in Settings.model_fields if name != "objectives")
            known = [
                *SHORT_NAMES,
                *settings,
                *(f"{field}.{name}" for field in GOAL_FIELDS for name in question.objectives),
            ]
            raise InputError(f"unknown factor {quote(given)}; {suggest(given, known)}")
    return _with_changes(problem, changes), question


def _with_changes(problem: Problem, changes: Changes) -> Problem:
    """All at once, since fields such as a break's length and its times are valid only together."""
    tables = {
        table: [row.replace(**by_id[row.id]) if row.id in by_id else row for row in getattr(problem, table)]
        for table, by_id in changes.items()
    }
    return problem.replace(**tables) if tables else problem


def _add_change(
    problem: Problem, table: str, path: str, value: Any, by_id: dict[str, dict[str, Any]]
) -> None:
    """`path` is a field of every row, or ID.FIELD for one row. A load's field may end in .KIND."""
    wanted, field, kind = _split(problem, table, path)
    rows = getattr(problem, table)
    require_choice(f"field of {table}", field, (name for name in ROWS[table].model_fields if name != "id"))
    if wanted:
        require_choice(f"id in {table}", wanted, (row.id for row in rows))
    if kind:
        require_choice("kind of load", kind, problem.loads.kinds)
    elif field in LOADS and problem.loads.kinds and isinstance(value, int | float) and 0 < value < math.inf:
        raise InputError(f"the loads are by kind; name one, as in {table}.{path}.{problem.loads.kinds[0]}")
    ids = {wanted} if wanted else {row.id for row in rows}
    if field == "count" and not wanted:
        # A type with first stops is one vehicle, whatever the size of the rest of the fleet.
        ids = {row.id for row in rows if not row.first_stops} or ids
    if field == "max_trips" and value in (math.inf, "inf", "unlimited"):
        value = len(problem.customers)
    for row in (row for row in rows if row.id in ids):
        fields = by_id.setdefault(row.id, {})
        load = fields.get(field, getattr(row, field))
        fields[field] = {**(load if isinstance(load, Mapping) else {}), kind: value} if kind else value


def _split(problem: Problem, table: str, path: str) -> tuple[str, str, str]:
    """The id, the field and the kind. Ids and kinds may have points in them."""
    by_kind = re.fullmatch(rf"(?:(.+)\.)?({'|'.join(LOADS)})\.(.+)", path)
    wanted, _, field = path.rpartition(".")
    if by_kind and (by_kind[3] in problem.loads.kinds or field not in ROWS[table].model_fields):
        return by_kind[1] or "", by_kind[2], by_kind[3]
    return wanted, field, ""


def _with_figure(programme: Programme | None, field: str, name: str, value: Any) -> Programme:
    if programme is None:
        raise InputError(f"{field}.{name} belongs to a goal, but the question has none; give goals instead")
    require_choice("goal", name, programme.names)
    if field != "share":
        goals = (replace(goal, **{field: value}) if goal.name == name else goal for goal in programme.goals)
        return replace(programme, goals=tuple(goals))
    share, others = (
        _Share(share=value).share,
        {goal.name: goal.weight for goal in programme.goals if goal.name != name},
    )
    total = sum(others.values())
    weights = {
        other: (1 - share) * (weight / total if total else 1 / len(others))
        for other, weight in others.items()
    }
    return programme.changed({name: share, **weights})
