"""Workbooks: any rows, and a whole problem with nothing lost."""

import datetime as dt
import math
from collections import Counter
from collections.abc import Iterator
from typing import Any

from routefront.errors import InputError, quote
from routefront.instances.consistency_checks import PLACES
from routefront.instances.features import FORMAT_1_FEATURES, Support
from routefront.instances.file_io import PathLike
from routefront.instances.formats.format_versions import format_of
from routefront.instances.input_limits import MAX_WORKBOOK_PLACES
from routefront.instances.problem import Problem
from routefront.instances.sheets.column_help import MEANINGS
from routefront.instances.sheets.coordinate_checks import look_like_degrees
from routefront.instances.sheets.row_parsing import MOMENTS, SPANS
from routefront.instances.sheets.xlsx_writer import Grid, write_workbook
from routefront.instances.tables import MATRICES, ROWS, Settings

ORDER = ("customers", "depots", "vehicles", "hubs")
SUPPORT = Support(FORMAT_1_FEATURES)


def write_problem(problem: Problem, path: PathLike, *, every_field: bool = False) -> None:
    """With `every_field` it has the optional columns, sheets and settings too, left blank."""
    if lost := SUPPORT.lacks(problem.features):
        raise InputError(f"a workbook cannot hold {', '.join(lost)}; write .json instead")
    if len(problem.places) > MAX_WORKBOOK_PLACES and (
        problem.distances is not None or problem.durations is not None
    ):
        raise InputError(f"a workbook takes matrices of up to {MAX_WORKBOOK_PLACES:,} places; use .json")
    for text in (
        problem.name,
        *problem.notes,
        *(row.id for table in ORDER for row in getattr(problem, table)),
    ):
        if text != text.strip():
            raise InputError(f"a workbook would lose the spaces around {quote(text)}; use .json")
    sheets: dict[str, Grid] = {
        table: _table(problem, table, every_field)
        for table in ORDER
        if every_field or getattr(problem, table)
    }
    sheets["settings"] = _settings(problem, every_field)
    sheets |= {key: _matrix(problem, key) for key in MATRICES if getattr(problem, key) is not None}
    write_workbook(path, sheets, MEANINGS)


def _table(problem: Problem, table: str, every_field: bool) -> Iterator[list[Any]]:
    rows, geographic = [row.to_dict() for row in getattr(problem, table)], problem.network.geographic
    unused = ("x", "y") if geographic else ("lat", "lon")
    given = [name for name in ROWS[table].model_fields if name == "id" or any(name in row for row in rows)]
    fields = given + [
        name for name in ROWS[table].model_fields if every_field and name not in (*given, *unused)
    ]
    as_clock = _shows_clock_times(problem)
    units = (
        dict.fromkeys(SPANS if as_clock else SPANS + MOMENTS, "min")
        if geographic or problem.clock_times
        else {}
    )
    if geographic:
        units["speed"] = "km/h"
    elif look_like_degrees(
        [(place.x, place.y) for place in problem.places if place.x is not None and place.y is not None]
    ):
        units |= {"x": "plane", "y": "plane"}
    yield [f"{name} ({units[name]})" if name in units else name for name in fields]
    for row in rows:
        yield [_cell(row.get(name), as_clock and name in MOMENTS) for name in fields]


def _shows_clock_times(problem: Problem) -> bool:
    """A spreadsheet's time cell holds whole minutes exactly, but not any fraction."""
    moments = (getattr(row, name, 0.0) for row in problem.places for name in MOMENTS)
    return problem.clock_times and all(
        each == math.inf or (each.is_integer() and each < 1e5) for each in moments
    )


def _cell(value: Any, as_clock: bool = False) -> Any:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return ", ".join(map(str, value))
    return dt.timedelta(minutes=value) if as_clock and isinstance(value, float) else value


def _settings(problem: Problem, every_field: bool) -> Iterator[list[Any]]:
    own = {"name": problem.name, **problem.settings.to_dict()}
    own |= {name: None for name in Settings.model_fields if every_field and name not in own}
    if problem.clock_times and not every_field:
        own["clock_times"] = True
    yield ["setting", "value", "meaning"]
    for name, value in (
        *own.items(),
        *(("note", note) for note in problem.notes),
        ("format", format_of(problem)),
    ):
        yield [name, _cell(value), MEANINGS["settings"][name]]


def _matrix(problem: Problem, key: str) -> Iterator[list[Any]]:
    places = [(table[:-1], row.id) for table in PLACES for row in getattr(problem, table)]
    uses = Counter(id_ for _, id_ in places)
    labels = [id_ if uses[id_] == 1 else f"{kind} {id_}" for kind, id_ in places]
    yield ["from \\ to", *labels]
    for label, row in zip(labels, getattr(problem, key).tolist(), strict=True):
        yield [label, *row]
