"""A table's units: in its headings for people, and in columns of their own for programs."""

from collections.abc import Iterable, Mapping, Sequence

from routefront.instances.problem import Problem
from routefront.instances.time_wording import shown_units
from routefront.instances.unit_labels import OBJECTIVE_MEASURES, SETTING_OF, UnitLabels
from routefront.report.cells import Row
from routefront.report.table_rows import MOMENTS

MEASURES = {
    **OBJECTIVE_MEASURES,
    "skip_cost": "currency",
    "max_distance": "distance",
    **dict.fromkeys(("wait", "late", "overtime"), "time"),
    **dict.fromkeys(("load", "capacity", "delivery", "pickup", "loaded", "delivered"), "load"),
}


def headed(units: UnitLabels, column: str, measures: Mapping[str, str]) -> str:
    """As "distance (km)"."""
    unit = units.get(measures.get(column.replace(" ", "_"), ""))
    return f"{column} ({unit})" if unit else column


def headings(problem: Problem, columns: Iterable[str]) -> list[str]:
    units, measures = shown_units(problem), _measures(problem)
    return [headed(units, column, measures) for column in columns]


def with_headings(problem: Problem, rows: Sequence[dict[str, str]]) -> list[dict[str, str]]:
    if not problem.units:
        return list(rows)
    return [dict(zip(headings(problem, row), row.values(), strict=True)) for row in rows]


def with_unit_columns(problem: Problem, rows: Sequence[Row]) -> list[Row]:
    """They come last, so that a file's other columns keep their names and places."""
    if not (units := shown_units(problem)):
        return list(rows)
    used = set(map(_measures(problem).get, rows[0] if rows else ()))
    cells = {name: units[each] for each, name in SETTING_OF.items() if each in units and each in used}
    return [row | cells for row in rows]


def _measures(problem: Problem) -> dict[str, str]:
    """A time of day takes no unit."""
    return MEASURES if problem.clock_times else MEASURES | dict.fromkeys(MOMENTS, "time")
