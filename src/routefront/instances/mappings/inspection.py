"""How some files were understood, whether or not they make a problem."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from routefront.errors import InputError
from routefront.instances.file_io import PathLike, naming
from routefront.instances.format_detection import parse_files
from routefront.instances.mappings.mapped_reading import (
    Attempt,
    Parser,
    attempt,
    by_sheet,
    columns_named,
    names_by_table,
)
from routefront.instances.mappings.mapping_file import read_mapping
from routefront.instances.problem import Problem
from routefront.instances.problem_files import locate
from routefront.instances.sheets.column_choices import IGNORE, Choice, as_columns, choices_of
from routefront.instances.sheets.faults_and_remarks import Assignment, Findings, Hints
from routefront.instances.sheets.header_qualifiers import COORDINATES
from routefront.instances.sheets.synonyms import STOP_LOADS
from routefront.instances.sheets.table_assignment import BY_OPTION
from routefront.instances.sheets.table_names import Naming, tables_in_name
from routefront.instances.standing_cautions import cautions
from routefront.instances.tables import MATRICES
from routefront.instances.unit_labels import checked_units


@dataclass(frozen=True)
class Inspection:
    """A mapping should hold `hints`. Solving also needs `source`, and --table for the `daily_tables`."""

    hints: Hints
    findings: Findings
    outcome: Problem | InputError
    source: str
    daily_tables: dict[str, list[str]]

    @property
    def has_tables(self) -> bool:
        return bool(self.findings.assignments or self.findings.columns)

    def missing(self) -> list[str]:
        """What a problem had to do without, or else what the columns show to be lacking."""
        if isinstance(self.outcome, Problem):
            return list(cautions(self.outcome))
        return list(_lacking(self.findings, self.hints)) if self.findings.columns else []


def inspect_files(sources: Sequence[str], given: Hints, mapping: PathLike | None = None) -> Inspection:
    paths = []
    for source in sources:
        with naming(source):
            paths.append(locate(source))
    if given.units is not None:
        checked_units(given.units)
    parse = partial(parse_files, paths)
    with naming(", ".join(sources)):
        read = attempt(parse, given, None if mapping is None else read_mapping(mapping))
    hints, assignments = _by_headers(parse, read), read.findings.assignments
    stops = [each.path for each in assignments if each.table == "customers"]
    main = next((at for at, path in enumerate(paths) if any(_is_in(each, path) for each in stops)), 0)
    further = [path for path in paths if path != paths[main]]
    daily = _daily_tables(assignments, paths[main], further, given)
    lasting = {
        table: names for table, names in names_by_table(hints).items() if table not in daily.keys() - {IGNORE}
    }
    return Inspection(hints.replace(tables=lasting), read.findings, read.outcome, sources[main], daily)


def _by_headers(parse: Parser, read: Attempt) -> Hints:
    """The hints with headers in place of positions, if that reads the same. Columns may move."""
    choices = choices_of(read.hints.columns or {})
    headed = [_by_header(each, read.findings) for each in choices]
    if headed == choices:
        return read.hints
    again = attempt(parse, read.hints.replace(columns=as_columns(headed)))
    have_failed = isinstance(read.outcome, InputError) and isinstance(again.outcome, InputError)
    is_same = again.findings.columns == read.findings.columns and (
        have_failed or again.outcome == read.outcome
    )
    return again.hints if is_same else read.hints


def _by_header(choice: Choice, findings: Findings) -> Choice:
    columns = columns_named(choice, findings)
    if choice.position is None or len(columns) != 1 or columns[0].header is None:
        return choice
    column = columns[0]
    key = choice.key if choice.table else f"{column.table}.{choice.key}"
    [headed] = choices_of({key: column.header})
    headers = [each.header for each in by_sheet(findings)[column.sheet]]
    return headed if len(headed.headed(headers)) == 1 else choice


def _is_in(file: Path, path: Path) -> bool:
    return path in (file, file.parent)


def _daily_tables(
    assignments: Sequence[Assignment], main: Path, further: Sequence[Path], given: Hints
) -> dict[str, list[str]]:
    """Those in further files, and those chosen among several days'. Tomorrow they have other names."""
    tables: dict[str, list[Assignment]] = {}
    for each in assignments:
        if each.table is not None or each.reason == BY_OPTION:
            tables.setdefault(each.table or IGNORE, []).append(each)
    chosen = names_by_table(given)
    return {
        table: [_option_name(each, main) for each in sources]
        for table, sources in tables.items()
        if any(_is_in(each.path, path) for each in sources for path in further)
        or (table in chosen and any(map(_is_dated, sources)))
    }


def _is_dated(source: Assignment) -> bool:
    name = source.sheet or source.path.stem
    return tables_in_name(name) == (Naming.NUMBERED, [source.table]) and bool(re.search(r"\d\d", name))


def _option_name(source: Assignment, main: Path) -> str:
    """--table looks beside the problem first, where another file may have the same name."""
    beside = (main if main.is_dir() else main.parent) / source.path
    is_shadowed = beside.exists() and not beside.samefile(source.path)
    path = source.path.resolve() if is_shadowed else source.path
    return str(path) if source.sheet is None else f"{path}:{source.sheet}"


def _lacking(findings: Findings, hints: Hints) -> Iterator[str]:
    tables = {each.table for each in findings.assignments}
    read = [each for each in findings.columns.values() if each.field]
    fields = {str(each.field).partition(".")[0].removeprefix("delivery_") for each in read}
    stops = {
        str(each.field).removeprefix("delivery_") for each in read if each.table in ("customers", "shipments")
    }
    has_depot = (
        hints.depot is not None
        or "depots" in tables
        or any(each.table in ("depots", "vehicles") and each.field in COORDINATES for each in read)
    )
    if stops.isdisjoint(COORDINATES) and tables.isdisjoint(MATRICES):
        yield "No coordinates: give the customers x and y, or lat and lon, or add a table of distances."
    if not has_depot:
        yield "No table of depots: unless a row has the id depot, pass --depot with its id or coordinates."
    if fields.isdisjoint(STOP_LOADS):
        yield "No demand: if a column has it, pass --column demand=HEADER."
    if "capacity" not in fields and hints.capacity is None:
        yield "No capacity: pass --capacity LOAD, or one vehicle can carry any load."
    if "count" not in fields and "vehicles" not in tables and hints.vehicles is None:
        yield "No number of vehicles: pass --vehicles N, or there is no limit."
    is_timed = not fields.isdisjoint(("lat", "position", "window", "earliest", "latest"))
    if is_timed and "speed" not in fields and "durations" not in tables | fields and hints.speed is None:
        yield "No speed: pass --speed SPEED, or add a table of durations."
