"""Writing an answer out: its report, or a folder with all of its files."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from routefront.errors import InputError
from routefront.instances.file_io import PathLike, naming, read_text, write_text
from routefront.instances.formats.csv_markdown_latex import csv_text
from routefront.instances.formats.json_documents import dump_document, looks_like_json, parse_document
from routefront.instances.formats.solution_writer import names_a_solution
from routefront.report.cells import in_columns
from routefront.report.figures import require_answer
from routefront.report.geojson import geojson_document, has_positions
from routefront.report.objective_wording import listed_objectives
from routefront.report.page.driver_sheets import write_sheets
from routefront.report.page.rendering import page_of
from routefront.report.plan_choices import Choices
from routefront.report.rerun_wording import captioned_latex, captioned_markdown
from routefront.report.table_rows import Tables
from routefront.report.timetables import timetable_csv, write_timetable
from routefront.report.unit_headings import with_unit_columns
from routefront.solvers.result import Result
from routefront.studies.study_result import DOCUMENT, PAGE, TABLES_FOLDER, StudyResult

if TYPE_CHECKING:
    from routefront.studies.reruns.rerun_result import Rerun

PLAN_FILES = ("timetable.csv", "timetable.xlsx", "unserved.csv", "routes.geojson", "front.csv")
TYPESET_TABLES = ("summary", "tests", "cases", "design")
Writers = dict[str, Callable[[Path], None]]


def write_report(
    answer: Result | StudyResult | PathLike, path: PathLike, *, plan: int | None = None
) -> list[Path]:
    """Write an answer's HTML report, alone or in a folder with its document and tables.

    Parameters
    ----------
    answer
        A `Result`, `Comparison`, `Sweep`, `Tuning` or `Rerun`, or the path of a saved one.
    path
        A file that ends in .html, for the report alone, or in .sol, for a plan as `Result.save` writes it.
        Any other path is a folder, which gets the report, result.json, and a result's timetable and drivers'
        sheets or a study's tables.
    plan
        For a folder: the plan whose timetable and sheets are written, and on which the report opens, from 1.
        By default, the one that the report recommends.
        For a .sol file: which of several plans it gets.

    Returns
    -------
    list of pathlib.Path
        The files that were written.

    Raises
    ------
    InputError
        If the answer cannot be read, `plan` does not fit it or the path, or a file cannot be written.

    Examples
    --------
    >>> result = rf.solve(rf.read("priority-12", first=4), threads=1)
    >>> [file.name for file in rf.write_report(result, "out")]
    ['result.json', 'report.html', 'timetable.csv', 'timetable.xlsx', '1-truck-D1.html', '2-truck-D1.html']
    """
    answer = load_answer(answer) if isinstance(answer, str | os.PathLike) else answer
    require_answer(answer, plan)
    target = Path(path)
    if names_a_solution(target):
        answer.save(target, **({} if plan is None else {"plan": plan}))
        return [target]
    if names_a_page(target):
        if plan is not None:
            raise InputError("a report has every plan; to write one plan's timetable, give a folder")
        write_text(target, page_of(answer))
        return [target]
    writers = _of_result(answer, plan) if isinstance(answer, Result) else _of_study(answer)
    # A rerun's folder never held a plan, so a file of such a name there is the user's.
    is_rerun = isinstance(answer, StudyResult) and answer.KIND == "rerun"
    with naming(target):
        # An earlier answer's timetable must not pass for this one's.
        has_answer = (target / DOCUMENT).is_file() and (target / PAGE).is_file()
        for name in PLAN_FILES if has_answer and not is_rerun else ():
            if name not in writers:
                (target / name).unlink(missing_ok=True)
    writers = {DOCUMENT: answer.save, PAGE: lambda file: write_text(file, page_of(answer, plan)), **writers}
    for name, write in writers.items():
        write(target / name)
    return [*(target / name for name in writers), *write_sheets(answer, target, plan)]


def names_a_page(path: Path) -> bool:
    return path.suffix.lower() in (".html", ".htm") and not path.is_dir()


def load_answer(path: PathLike) -> Result | StudyResult:
    """Open a saved document of any kind, or the one in a folder."""
    from routefront.studies.compare.comparison import Comparison
    from routefront.studies.reruns.rerun_result import Rerun
    from routefront.studies.sweep.parameter_sweep import Sweep
    from routefront.studies.tune.tune import Tuning

    file = Path(path) / DOCUMENT if Path(path).is_dir() else Path(path)
    with naming(file):
        if not looks_like_json(text := read_text(file)):
            raise InputError(f"this is no saved answer; give the {DOCUMENT} that --out wrote")
        document = parse_document(text)
        kind: Any = next(
            (each for each in (Comparison, Sweep, Tuning, Rerun) if document.get("kind") == each.KIND), Result
        )
        answer: Result | StudyResult = kind.from_dict(document)
        return answer


def _of_result(result: Result, number: int | None) -> Writers:
    problem, plan = result.problem, Choices.of(result).pick(number)
    if plan is None:
        return {}
    table, workbook, unserved, routes, front = PLAN_FILES
    tables = Tables(result)
    writers: Writers = {
        table: partial(_write_csv, timetable_csv(tables, plan)),
        workbook: partial(write_timetable, result, plan),
    }
    if plan.unserved:
        left_out = with_unit_columns(problem, list(map(in_columns, tables.unserved(plan))))
        writers[unserved] = partial(_write_csv, csv_text(left_out))
    if has_positions(problem):
        writers[routes] = lambda file: write_text(file, dump_document(geojson_document(tables, plan)))
    if result.complete is not None:
        names = listed_objectives(result)
        rows = [
            {"plan": at, **{name: each.objectives[name] for name in names}, **plan_status}
            for at, (each, plan_status) in enumerate(zip(result.plans, result.verdicts, strict=True), 1)
        ]
        writers[front] = partial(_write_csv, csv_text(with_unit_columns(problem, rows)))
    return writers


def _of_rerun(rerun: "Rerun") -> Writers:
    writers: Writers = {}
    for exhibit in (each for each in rerun.exhibits if each.rows):
        stem = f"{TABLES_FOLDER}/{exhibit.name}"
        writers[f"{stem}.csv"] = partial(_write_csv, rerun.to_csv(exhibit.name))
        writers[f"{stem}.md"] = partial(write_text, text=captioned_markdown(rerun, exhibit))
        writers[f"{stem}.tex"] = partial(write_text, text=captioned_latex(rerun, exhibit))
    return writers


def _of_study(study: StudyResult) -> Writers:
    if study.KIND == "rerun":
        return _of_rerun(cast("Rerun", study))
    writers: Writers = {}
    for table in study.TABLES:
        writers[f"{table}.csv"] = partial(_write_csv, study.to_csv(table))
        if table in TYPESET_TABLES:
            writers[f"{table}.md"] = partial(write_text, text=study.to_markdown(table))
            writers[f"{table}.tex"] = partial(write_text, text=study.to_latex(table))
    return writers


def _write_csv(text: str, path: Path) -> None:
    """Excel takes a file for UTF-8 only if it is marked, which matters only beyond ASCII."""
    write_text(path, text if text.isascii() else "\ufeff" + text)
