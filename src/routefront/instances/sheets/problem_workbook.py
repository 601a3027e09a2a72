"""Workbooks: any rows, and a whole problem with nothing lost."""

import datetime as dt
import math
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from routefront.errors import InputError, quote
from routefront.instances.consistency_checks import PLACES
from routefront.instances.features import FORMAT_2_FEATURES, Support
from routefront.instances.file_io import PathLike
from routefront.instances.formats.format_versions import format_of, written_fields
from routefront.instances.input_limits import MAX_WORKBOOK_PLACES
from routefront.instances.load_kinds import amount_of, kinds_of
from routefront.instances.problem import Problem, matrices_of
from routefront.instances.sheets.column_help import MEANINGS
from routefront.instances.sheets.coordinate_checks import look_like_degrees
from routefront.instances.sheets.list_cells import names_text
from routefront.instances.sheets.load_headers import kind_suffixes
from routefront.instances.sheets.matrix_sheets import BARRED
from routefront.instances.sheets.raw_grid import INVISIBLE
from routefront.instances.sheets.row_parsing import MOMENTS, SPANS
from routefront.instances.sheets.synonyms import LOADS, NAME_LISTS
from routefront.instances.sheets.xlsx_writer import Grid, write_workbook
from routefront.instances.tables import ROWS, Settings
from routefront.instances.unit_labels import SETTING_OF
from routefront.text import clock_time

ORDER = ("customers", "depots", "vehicles", "hubs")
SUPPORT = Support(FORMAT_2_FEATURES)


def write_problem(problem: Problem, path: PathLike, *, every_field: bool = False) -> None:
    """With `every_field` it has the optional columns, sheets and settings too, left blank."""
    if lost := SUPPORT.lacks(problem.features):
        raise InputError(f"a workbook cannot hold {', '.join(lost)}; write .json instead")
    if len(problem.places) > MAX_WORKBOOK_PLACES and matrices_of(problem):
        raise InputError(f"a workbook takes matrices of up to {MAX_WORKBOOK_PLACES:,} places; use .json")
    _require_lasting_texts(problem)
    sheets: dict[str, Grid] = {
        table: _table(problem, table, every_field)
        for table in ORDER
        if every_field or getattr(problem, table)
    }
    sheets["settings"] = _settings(problem, every_field)
    sheets |= {key: _matrix(problem, key) for key in matrices_of(problem)}
    write_workbook(path, sheets, MEANINGS)


def _require_lasting_texts(problem: Problem) -> None:
    """Cells are trimmed when they are read. Quotation marks keep the spaces of a skill or a kind."""
    ids = [row.id for table in ORDER for row in getattr(problem, table)]
    for text in (problem.name, *problem.notes, *ids, *(row.details for row in problem.customers)):
        if text != text.strip():
            raise InputError(f"a workbook would lose the spaces around {quote(text)}; use .json")
    for name in (*problem.loads.kinds, *(skill for row in problem.vehicles for skill in row.skills)):
        if name != name.translate(INVISIBLE):
            raise InputError(f"a workbook would lose the invisible marks in {quote(name)}; use .json")


def _table(problem: Problem, table: str, every_field: bool) -> Iterator[list[Any]]:
    rows, geographic = list(map(written_fields, getattr(problem, table))), problem.network.geographic
    unused = ("x", "y") if geographic else ("lat", "lon")
    # Kinds are told from plain numbers by the two tables together, so both have all of them.
    always = ("id", "demand", "capacity") if problem.loads.kinds else ("id",)
    given = [name for name in ROWS[table].model_fields if name in always or any(name in row for row in rows)]
    fields = given + [
        name for name in ROWS[table].model_fields if every_field and name not in (*given, *unused)
    ]
    as_clock = _shows_clock_times(problem)
    units, suffixes = (
        _units(problem, as_clock=as_clock, for_wages_by_hour=every_field),
        kind_suffixes(problem.loads.kinds),
    )
    columns = [(name, kind) for name in fields for kind in (suffixes if suffixes and name in LOADS else [""])]
    yield [
        f"{name} {suffixes[kind]}" if kind else f"{name} ({units[name]})" if name in units else name
        for name, kind in columns
    ]
    for row in rows:
        yield [_field_cell(row, name, kind, as_clock=as_clock) for name, kind in columns]


def _units(problem: Problem, *, as_clock: bool, for_wages_by_hour: bool) -> dict[str, str]:
    """A problem holds its wages per minute, but people fill in a template by the hour."""
    units: dict[str, str] = {}
    if problem.network.geographic or problem.clock_times:
        units |= dict.fromkeys(SPANS if as_clock else (*SPANS, *MOMENTS, "closed"), "min")
        by_hour = for_wages_by_hour and not any(
            row.time_cost or row.overtime_cost for row in problem.vehicles
        )
        units |= dict.fromkeys(("time_cost", "overtime_cost"), "per hour" if by_hour else "per min")
    if problem.network.geographic:
        units |= {"speed": "km/h", "max_distance": "km"}
    elif look_like_degrees(
        [(place.x, place.y) for place in problem.places if place.x is not None and place.y is not None]
    ):
        units |= {"x": "plane", "y": "plane"}
    return units


def _field_cell(row: Mapping[str, Any], name: str, kind: str, *, as_clock: bool) -> Any:
    value = row.get(name)
    if value is None:
        return None
    if name in NAME_LISTS:
        return names_text(value)
    if name == "closed":
        return _spans_text(value, as_clock=as_clock)
    if name in ("demand_low", "demand_high") and kind in kinds_of(row.get("demand", 0.0)):
        # A blank would stand for the demand, where a kind that is left out is 0.
        return amount_of(value, kind)
    if kind or isinstance(value, Mapping):
        return value.get(kind) if isinstance(value, Mapping) else None
    return _cell(value, as_clock and name in MOMENTS)


def _spans_text(spans: list[list[float]], *, as_clock: bool) -> str:
    """Numbers have neither an exponent's minus nor a comma near them, which could be misread."""
    if as_clock:
        return ", ".join("-".join(map(clock_time, span)) for span in spans)
    return "; ".join("-".join(np.format_float_positional(time, trim="-") for time in span) for span in spans)


def _shows_clock_times(problem: Problem) -> bool:
    """A spreadsheet's time cell holds whole minutes exactly, but not any fraction."""
    moments = (getattr(row, name, 0.0) for row in (*problem.places, *problem.vehicles) for name in MOMENTS)
    closed = (time for row in problem.customers for span in row.closed for time in span)
    return problem.clock_times and all(
        each == math.inf or (each.is_integer() and each < 1e5) for each in (*moments, *closed)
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
    own |= {
        name: problem.units.get(measure)
        for measure, name in SETTING_OF.items()
        if every_field or measure in problem.units
    }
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
        yield [label, *(BARRED if cell == math.inf else cell for cell in row)]
