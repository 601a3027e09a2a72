"""Which objectives are shown, and what they are called."""

from collections.abc import Iterable, Mapping
from typing import Any

from routefront.instances.formats.format_versions import format_of, format_of_objectives
from routefront.instances.problem import Problem
from routefront.instances.tables import FORMAT_1_OBJECTIVES, OBJECTIVES
from routefront.instances.time_wording import is_in_minutes, span
from routefront.solvers.result import Result
from routefront.text import figure

TITLES = {
    "unserved": "unserved customers",
    "duration": "duration of all routes",
    "longest_route": "longest route",
}
DURATIONS = {"duration": "for all routes together", "longest_route": "for the longest route"}


def listed_objectives(result: Result) -> tuple[str, ...]:
    """Those of format 2 come last, and only where the problem or the question is of that format."""
    if max(format_of(result.problem), format_of_objectives(result.objectives)) == 1:
        return FORMAT_1_OBJECTIVES
    return tuple(dict.fromkeys(FORMAT_1_OBJECTIVES + OBJECTIVES))


def main_objectives(asked: Iterable[str], points: Iterable[Mapping[str, Any]]) -> tuple[str, ...]:
    """Those asked for, the vehicles used, and the unserved customers if any of the points has some."""
    unserved = ["unserved"] * any(point.get("unserved") for point in points)
    return tuple(dict.fromkeys((*asked, "vehicles", *unserved)))


def title_of(name: str, problem: Problem | None = None) -> str:
    """For an axis, with the unit of a duration where the problem tells it."""
    unit = ", minutes" if name in DURATIONS and problem and is_in_minutes(problem) else ""
    return TITLES.get(name, name) + unit


def change_in_words(problem: Problem, name: str, change: float) -> str:
    """As "12 less cost", or "2 fewer unserved customers"."""
    size, direction = abs(change), "less" if change < 0 else "more"
    if name == "unserved":
        return f"{figure(size)} {'fewer' if change < 0 else 'more'} unserved customer{'s' * (size != 1)}"
    if name in DURATIONS:
        return f"{span(problem, size)} {direction} time {DURATIONS[name]}"
    return f"{figure(size)} {direction} {name}"
