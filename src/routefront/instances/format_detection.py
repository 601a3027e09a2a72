"""Telling a file's format from its content, and handing it to that format's reader."""

from collections.abc import Sequence
from pathlib import Path

from routefront.errors import InputError, quote
from routefront.instances.consistency_checks import awaiting_durations
from routefront.instances.file_io import START_BYTES, decode_text, read_bytes, read_start, start_text
from routefront.instances.formats.cordeau import looks_like_cordeau, parse_cordeau
from routefront.instances.formats.json_documents import looks_like_json, parse_document
from routefront.instances.formats.li_lim import looks_like_li_lim, parse_li_lim
from routefront.instances.formats.problem_json import problem_from_document, require_few_rows
from routefront.instances.formats.solomon import looks_like_solomon, parse_solomon
from routefront.instances.formats.vroom.for_roads import vroom_problem_for_roads
from routefront.instances.formats.vroom.reader import looks_like_vroom, problem_from_vroom
from routefront.instances.formats.vrplib_reader import parse_vrplib
from routefront.instances.formats.vrplib_sections import looks_like_vrplib
from routefront.instances.input_limits import MAX_FILE_BYTES, TABLE_LIMITS
from routefront.instances.problem import Problem
from routefront.instances.sheets.csv_reader import CsvText
from routefront.instances.sheets.faults_and_remarks import Findings, Hints
from routefront.instances.sheets.sources import parts_from_files, parts_from_table, parts_from_workbook
from routefront.instances.sheets.table_files import require_file_within
from routefront.instances.sheets.workbooks import looks_like_workbook

BENCHMARK_FORMATS = (
    (looks_like_solomon, parse_solomon),
    (looks_like_vrplib, parse_vrplib),
    (looks_like_cordeau, parse_cordeau),
    (looks_like_li_lim, parse_li_lim),
)


def parse_files(
    paths: Sequence[Path],
    hints: Hints,
    findings: Findings,
    rounding: str | None = None,
    *,
    has_roads: bool = False,
) -> Problem:
    """One file of any format, or any files and folders of tables. `findings` is filled even if this fails."""
    path = paths[0]
    if path.is_dir() or len(paths) > 1:
        name = path.resolve().name if path.is_dir() else path.stem
        return Problem(**parts_from_files(paths, name, hints, findings))
    if START_BYTES < path.stat().st_size <= MAX_FILE_BYTES:
        _require_start_within_limits(path, hints)
    content, remarks = read_bytes(path), list[str]()
    if looks_like_workbook(content):
        return Problem(**parts_from_workbook(content, path, hints, findings))
    text = decode_text(content, hints.encoding, remarks, path.name)
    if looks_like_json(text):
        return _parse_json(text, path.stem, hints, remarks, has_roads=has_roads)
    is_table = path.suffix.lower() in (".csv", ".tsv")
    # A table's header may have the very words that the other formats are known by.
    parts = parts_from_table(path, text, hints, remarks, findings) if is_table else None
    if parts is None and (problem := _parse_benchmark(text, path.stem, rounding)) is not None:
        return _with_hints(problem, hints, remarks)
    parts = parts or parts_from_table(
        path, text, hints, remarks, findings, surely=is_table or hints.depot is not None
    )
    if parts is None:
        raise InputError(
            "the format is not recognised; give a workbook, a CSV file, a problem JSON, "
            "VROOM's input, or a Solomon, Cordeau, Li and Lim or VRPLIB file"
        )
    return Problem(**parts)


def _require_start_within_limits(path: Path, hints: Hints) -> None:
    """Just to hold and decode a large file takes several times its size."""
    start = read_start(path)
    if looks_like_workbook(start):
        return
    text = start_text(start, hints.encoding)
    if looks_like_json(text):
        require_few_rows(text)
    elif not any(recognises(text) for recognises, _ in BENCHMARK_FORMATS):
        require_file_within(TABLE_LIMITS, path, CsvText(path.stem, "the table", text))


def _parse_json(text: str, name: str, hints: Hints, remarks: list[str], *, has_roads: bool) -> Problem:
    document = parse_document(text)
    if not looks_like_vroom(document):
        # A speed that the file lacks may yet come from the option.
        with awaiting_durations(has_roads or hints.speed is not None):
            problem = problem_from_document(document, name)
        return _with_hints(problem, hints, remarks)
    if has_roads:
        return _with_hints(vroom_problem_for_roads(document, name), hints, remarks)
    # Its reader applies the speed itself, together with each vehicle's speed_factor.
    _require_no_table_options(hints)
    return _with_hints(problem_from_vroom(document, name, hints.speed), hints.replace(speed=None), remarks)


def _parse_benchmark(text: str, name: str, rounding: str | None) -> Problem | None:
    for recognises, parse in BENCHMARK_FORMATS:
        if recognises(text):
            return parse_vrplib(text, name, rounding) if parse is parse_vrplib else parse(text, name)
    return None


def _require_no_table_options(hints: Hints) -> None:
    if hints.columns or hints.decimal or hints.depot is not None:
        raise InputError(
            "--column, --decimal and --depot are for tables, and this file is none; leave them out"
        )
    if hints.tables:
        raise InputError("--table is for sheets and CSV files, and this file is neither; leave it out")
    if isinstance(hints.speed, str):
        raise InputError("a speed with a unit is for tables; give a number, in this file's own units")


def _with_hints(problem: Problem, hints: Hints, remarks: list[str]) -> Problem:
    _require_no_table_options(hints)
    if not hints.fleet() and not remarks:
        return problem
    # Where a missing speed is refused, --speed is its cure, and must not cost the others theirs.
    needs_speed = problem.network.geographic and problem.durations is None
    fills_blanks = needs_speed and any("speed" not in row.model_fields_set for row in problem.vehicles)
    vehicles = []
    for row in problem.vehicles:
        given = dict(hints.fleet(has_first_stops=bool(row.first_stops)))
        if fills_blanks and "speed" in row.model_fields_set and given.pop("speed", None):
            remarks.append(f"{quote(row.id)} keeps its own speed; --speed is for those with none.")
        vehicles.append(row.replace(**given))
    return problem.replace(vehicles=vehicles, remarks=(*remarks, *problem.remarks))
