"""A problem's parts from a workbook, a CSV file, several files or a folder of them, or data frames."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from routefront.errors import InputError
from routefront.instances.input_limits import GRID_LIMITS, LEG_LIMITS, TABLE_LIMITS, SheetLimits
from routefront.instances.sheets.csv_reader import CsvText
from routefront.instances.sheets.data_frames import matrix_source, table_source
from routefront.instances.sheets.faults_and_remarks import Assignment, Findings, Hints
from routefront.instances.sheets.join_keys import KEY
from routefront.instances.sheets.joined_sheet import JoinedSheet
from routefront.instances.sheets.joined_tables import joined
from routefront.instances.sheets.problem_assembly import TABLE_OF, assemble
from routefront.instances.sheets.raw_grid import Sheet, Source
from routefront.instances.sheets.table_assignment import assign_tables
from routefront.instances.sheets.table_contents import has_stops, header_fields
from routefront.instances.sheets.table_files import Candidate, candidates_in, sheets_of
from routefront.instances.sheets.table_names import tables_in_name
from routefront.instances.sheets.table_option import files_elsewhere
from routefront.instances.tables import MATRICES, Settings


def parts_from_files(paths: Sequence[Path], name: str, hints: Hints, findings: Findings) -> dict[str, Any]:
    """Each path is a CSV file, a workbook, or a folder of them. `findings` is filled even if this fails."""
    candidates = candidates_in(paths, hints, findings)
    folder = paths[0] if paths[0].is_dir() else paths[0].parent
    if others := list(files_elsewhere(candidates, folder, hints)):
        candidates = candidates_in([*paths, *others], hints, findings)
    if len(paths) == 1 and candidates and candidates[0].path == paths[0] and candidates[0].sheet is None:
        candidates[0].is_the_problem = True
    return _parts(candidates, name, hints, findings)


def parts_from_workbook(content: bytes, path: Path, hints: Hints, findings: Findings) -> dict[str, Any]:
    candidates = sheets_of(content, path)
    if any(files_elsewhere(candidates, path.parent, hints)):
        return parts_from_files([path], path.stem, hints, findings)
    return _parts(candidates, path.stem, hints, findings)


def parts_from_table(
    path: Path, text: str, hints: Hints, remarks: list[str], findings: Findings, *, surely: bool = False
) -> dict[str, Any] | None:
    """A single table of stops, or None if the text shows no header and is not `surely` a table."""
    source = CsvText(path.stem, "the table", text)
    if not surely and not has_stops(source.top(), hints):
        return None
    if hints.tables:
        return parts_from_files([path], path.stem, hints, findings)
    findings.remarks += remarks
    findings.assignments.append(Assignment(path.name, path, None, "customers", "it is the only table"))
    return assemble({"customers": source.whole(TABLE_LIMITS)}, path.stem, hints, findings)


def parts_from_frames(frames: Mapping[str, Any], settings: Any, name: str, hints: Hints) -> dict[str, Any]:
    sources = {
        table: (matrix_source if table in MATRICES else table_source)(table, frame)
        for table, frame in frames.items()
        if frame is not None
    }
    if isinstance(settings, Settings):
        settings = settings.to_dict()
    elif settings is not None and not isinstance(settings, Mapping):
        sources["settings"], settings = table_source("settings", settings), None
    return assemble(_sheets(sources, hints), name, hints, Findings(), settings)


def _sheets(sources: Mapping[str, Source], hints: Hints) -> dict[str, Sheet]:
    """The matrices are read last, since they may rightly take long. Blank sheets are left out."""
    order = sorted(sources, key=lambda table: table in MATRICES)
    sheets = {table: sources[table].whole(_limits(table, sources[table].top(), hints)) for table in order}
    return {table: sheets[table] for table in sources if sheets[table].lines or table == "customers"}


def _limits(table: str, top: Sheet, hints: Hints) -> SheetLimits:
    if table not in MATRICES:
        return TABLE_LIMITS
    return LEG_LIMITS if {"from", "to"} <= set(header_fields(top, "legs", hints)) else GRID_LIMITS


def _parts(candidates: Sequence[Candidate], name: str, hints: Hints, findings: Findings) -> dict[str, Any]:
    sources = assign_tables(candidates, hints, findings)
    # The matrices are read last, since they may rightly take long.
    order = sorted(sources, key=lambda table: table in MATRICES)
    sheets = {table: _sheet(table, sources, hints, findings) for table in order}
    if any(isinstance(sheet, JoinedSheet) for sheet in sheets.values()):
        hints = hints.replace(
            columns={key: each for key, each in (hints.columns or {}).items() if key != KEY}
        )
    if isinstance(stops := sheets["customers"], JoinedSheet) and stops.depots:
        hints = hints.replace(depot=stops.depots)
    filled = {table: sheets[table] for table in sources if sheets[table].lines or table == "customers"}
    return assemble(filled, name, hints, findings)


def _sheet(table: str, sources: Mapping[str, list[Candidate]], hints: Hints, findings: Findings) -> Sheet:
    if len(sources[table]) > 1 and table not in TABLE_OF:
        raise InputError(f"--table {table} is given more than once, but they cannot be joined; give one")
    for each in sources[table]:
        if each.fault:
            raise each.fault
    sheets = [each.whole(_limits(table, each.top, hints)) for each in sources[table]]
    if len(sheets) > 1:
        seeks_depots = table == "customers" and "depots" not in sources
        sheets = [joined(TABLE_OF[table], sheets, hints, findings, seeks_depots=seeks_depots)]
    # The columns of shipments are read by the name of their sheet, whatever the file is called.
    names = (each for source in sources[table] for each in (source.sheet, source.path.stem) if each)
    has_shipments = table == "shipments" or any(tables_in_name(each)[1] == ["shipments"] for each in names)
    return replace(sheets[0], name="shipments") if has_shipments and table in TABLE_OF else sheets[0]
