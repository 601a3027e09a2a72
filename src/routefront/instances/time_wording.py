"""A problem's times and other figures in words."""

from routefront.instances.problem import Problem
from routefront.instances.roads.shapes import is_on_roads
from routefront.instances.unit_labels import UnitLabels, known_units, with_unit
from routefront.text import clock_time, figure


def is_in_minutes(problem: Problem) -> bool:
    return problem.clock_times or problem.network.geographic


def all_units(problem: Problem) -> UnitLabels:
    """Those that were set, and those that follow from latitudes or clock times."""
    known = known_units(geographic=problem.network.geographic, clock_times=problem.clock_times)
    if problem.distances is not None and not is_on_roads(problem):
        # A problem's own matrix may hold miles, minutes or costs.
        known.pop("distance", None)
    return {**known, **problem.units}


def shown_units(problem: Problem) -> UnitLabels:
    """A problem that sets no unit is shown in bare figures."""
    return all_units(problem) if problem.units else {}


def measured(problem: Problem, measure: str, value: float | None, decimals: int = 4) -> str:
    return with_unit(shown_units(problem), measure, value, decimals)


def moment(problem: Problem, time: float) -> str:
    return clock_time(time) if problem.clock_times else measured(problem, "time", time, 2)


def span(problem: Problem, time: float) -> str:
    if not is_in_minutes(problem):
        return measured(problem, "time", time, 2)
    shown = figure(time, 2)
    return f"{shown} minute{'s' * (shown != '1')}"
