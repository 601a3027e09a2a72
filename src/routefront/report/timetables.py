"""A plan's timetable as CSV, and as a workbook with a sheet for each vehicle."""

import datetime as dt
import re
from collections.abc import Iterable
from typing import Any

from routefront.instances.file_io import PathLike
from routefront.instances.formats.csv_markdown_latex import csv_text
from routefront.instances.sheets.xlsx_writer import write_workbook
from routefront.models.evaluation import EvaluatedPlan
from routefront.report.cells import Row, in_columns
from routefront.report.table_rows import Tables
from routefront.report.unit_headings import with_unit_columns
from routefront.solvers.result import Result
from routefront.text import inert

LONGEST_SHEET_NAME = 31


def timetable_csv(tables: Tables, plan: EvaluatedPlan) -> str:
    """A plan without routes still has the header, so that a program can read its file."""
    if plan.routes:
        return csv_text(with_unit_columns(tables.problem, tables.timetable(plan)))
    blank = with_unit_columns(tables.problem, [dict.fromkeys(tables.timetable_columns())])
    header, _, _ = csv_text(blank).partition("\n")
    return header + "\n"


def write_timetable(result: Result, plan: EvaluatedPlan, path: PathLike) -> None:
    """An overview, any unserved customers, then each vehicle's own sheet."""
    tables = Tables(result, clock=lambda minutes: dt.timedelta(minutes=round(minutes)))
    sheets = {"overview": _grid(tables, tables.worded_routes(plan) or [{"route": None}])}
    if plan.unserved:
        sheets["unserved"] = _grid(tables, tables.unserved(plan))
    for number, route in enumerate(plan.routes, 1):
        # The route's number keeps names apart, whatever has to be cut from them.
        title = re.sub(r"[\\/*?:\[\]']", "_", f"{number} {inert(route.vehicle)}")[:LONGEST_SHEET_NAME]
        sheets[title] = _grid(tables, tables.stops(route))
    write_workbook(path, sheets)


def _grid(tables: Tables, rows: Iterable[Row]) -> list[list[Any]]:
    flat = with_unit_columns(tables.problem, list(map(in_columns, rows)))
    return [list(map(_cell, line)) for line in (flat[0], *(row.values() for row in flat))]


def _cell(value: Any) -> Any:
    return (
        inert(value)[:32_000]
        if isinstance(value, str)
        else round(value, 4)
        if isinstance(value, float)
        else value
    )
