"""Which objectives are shown, and what they are called."""

from collections.abc import Iterable, Mapping
from typing import Any

from routefront.instances.formats.format_versions import format_of_objectives, format_of_rules
from routefront.instances.objective_names import FORMAT_1_OBJECTIVES, OBJECTIVES
from routefront.instances.problem import Problem
from routefront.instances.time_wording import is_in_minutes, shown_units, span
from routefront.instances.unit_labels import OBJECTIVE_MEASURES, UnitLabels, objective_with_unit
from routefront.solvers.result import Result
from routefront.text import figure

TITLES = {
    "unserved": "unserved customers",
    "duration": "duration of all routes",
    "longest_route": "longest route",
}
DURATIONS = {"duration": "for all routes together", "longest_route": "for the longest route"}
ALWAYS_RELEVANT = ("cost", "distance", "vehicles", "duration", "longest_route")
RELEVANT_UNLESS_ZERO = ("waiting", "lateness", "unserved")
# Each with the feature that gives it a meaning.
RELEVANT_WITH = {
    "priority_gap": "priorities",
    "dissatisfaction": "preferred_windows",
    "early_delay": "delay_margins",
    "late_delay": "delay_margins",
    "unserved": "optional_customers",
}


def listed_objectives(result: Result) -> tuple[str, ...]:
    """Those of format 2 come last, and only where the problem or the question is of that format."""
    if max(format_of_rules(result.problem), format_of_objectives(result.objectives)) == 1:
        return FORMAT_1_OBJECTIVES
    return tuple(dict.fromkeys(FORMAT_1_OBJECTIVES + OBJECTIVES))


def relevant_objectives(result: Result) -> tuple[str, ...]:
    """Of a problem with planning rules, those that are asked for or say something about its plans."""
    problem, listed = result.problem, listed_objectives(result)
    if format_of_rules(problem) == 1:
        return listed
    relevant = {
        *ALWAYS_RELEVANT,
        *result.objectives,
        *problem.settings.objectives,
        *(name for name, feature in RELEVANT_WITH.items() if feature in problem.features),
        *(name for name in RELEVANT_UNLESS_ZERO if any(plan.objectives[name] for plan in result.plans)),
    }
    return tuple(name for name in listed if name in relevant)


def main_objectives(asked: Iterable[str], points: Iterable[Mapping[str, Any]]) -> tuple[str, ...]:
    """Those asked for, the vehicles used, and the unserved customers if any of the points has some."""
    unserved = ["unserved"] * any(point.get("unserved") for point in points)
    return tuple(dict.fromkeys((*asked, "vehicles", *unserved)))


def value_of(problem: Problem, name: str, value: float | None, decimals: int = 4) -> str:
    """An objective's value, with any unit."""
    return objective_with_unit(shown_units(problem), name, value, decimals)


def by_objective(units: UnitLabels) -> dict[str, str]:
    return {name: units[measure] for name, measure in OBJECTIVE_MEASURES.items() if measure in units}


def axis_units(problem: Problem) -> dict[str, str]:
    """By objective. That of a duration is given wherever the problem tells it."""
    minutes = dict.fromkeys(DURATIONS, "minutes") if is_in_minutes(problem) else {}
    return minutes | by_objective(shown_units(problem))


def title_of(name: str, units: Mapping[str, str]) -> str:
    """For an axis. The `units` are by objective."""
    return TITLES.get(name, name) + (f", {units[name]}" if name in units else "")


def change_in_words(problem: Problem, name: str, change: float) -> str:
    """As "12 less cost", or "2 fewer unserved customers"."""
    size, direction = abs(change), "less" if change < 0 else "more"
    if name == "unserved":
        return f"{figure(size)} {'fewer' if change < 0 else 'more'} unserved customer{'s' * (size != 1)}"
    if name in DURATIONS:
        return f"{span(problem, size)} {direction} time {DURATIONS[name]}"
    return f"{value_of(problem, name, size)} {direction} {name}"
