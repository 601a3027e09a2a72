"""The folder of a rerun. It holds the runs of one paper at one kind of settings, and none that is damaged."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from routefront.errors import InputError
from routefront.instances.file_io import naming, read_text, write_text
from routefront.instances.formats.json_documents import dump_document, parse_document, require_known_format
from routefront.models.goal_programme import Goal, Programme
from routefront.studies.compare.campaign_folder import KEY_FIELDS, RUNS, run_files
from routefront.studies.compare.jobs import Outcome
from routefront.studies.solve_front_or_goals import Question
from routefront.studies.study_result import DOCUMENT, PAGE, TABLES_FOLDER

SETTINGS = "rerun.json"
SETTINGS_KIND, DOCUMENT_KIND = "rerun settings", "rerun"


def claim_folder(folder: Path, paper: str, *, quick: bool) -> None:
    """Mark a folder as this rerun's, unless that would take in or replace what is not its own."""
    with naming(folder):
        folder.mkdir(parents=True, exist_ok=True)
        taken = [name for name in (SETTINGS, RUNS, TABLES_FOLDER, DOCUMENT, PAGE) if (folder / name).exists()]
    if SETTINGS in taken:
        _require_same_rerun(folder / SETTINGS, paper, quick=quick)
    elif taken:
        raise InputError(
            f"{folder} holds {', '.join(taken)}, but no {SETTINGS} to show that a rerun made them; "
            "use another folder, or move them away"
        )
    else:
        settings = {"format": 1, "kind": SETTINGS_KIND, "paper": paper, "quick": quick}
        write_text(folder / SETTINGS, dump_document(settings))
    if DOCUMENT in taken:
        _document_of(folder / DOCUMENT, DOCUMENT_KIND)
    for path in run_files(folder / RUNS):
        _require_whole_run(path)


def _document_of(path: Path, kind: str) -> dict[str, Any]:
    with naming(path):
        document = parse_document(read_text(path))
        require_known_format(document)
        if document.get("kind") != kind:
            raise InputError("no rerun wrote this file; use another folder, or move the file away")
    return document


def _require_same_rerun(path: Path, paper: str, *, quick: bool) -> None:
    saved = _document_of(path, SETTINGS_KIND)
    if not isinstance(saved.get("paper"), str) or not isinstance(saved.get("quick"), bool):
        raise InputError(
            f"{path}: the file is damaged, for it should state paper and quick; use another folder"
        )
    if (saved["paper"], saved["quick"]) != (paper, quick):
        held, wanted = _named(saved["paper"], quick=saved["quick"]), _named(paper, quick=quick)
        raise InputError(f"{path.parent} holds {held}, not {wanted}; use another folder")


def _named(paper: str, *, quick: bool) -> str:
    return f"a {'quick' if quick else 'full'} rerun of {paper}"


def _require_whole_run(path: Path) -> None:
    cure = "delete the file, and its run is made again"
    with naming(path):
        try:
            document = parse_document(read_text(path))
        except InputError as error:
            raise InputError(f"{str(error).partition(';')[0]}; {cure}") from None
        require_known_format(document)
        # A file without a run's names is never taken for one.
        if set(KEY_FIELDS) <= document.keys() and not _agrees_with_its_plans(document):
            raise InputError(f"the run is damaged, for its figures do not fit its plans; {cure}")


def _agrees_with_its_plans(document: Mapping[str, Any]) -> bool:
    try:
        outcome = Outcome.from_saved_run(document)
        if outcome.ranges is not None:
            return all(low <= high for low, high in outcome.ranges.values())
        question = _question_of(document["measured_by"])
        return bool(outcome.plans) == (outcome.status in ("optimal", "feasible")) and all(
            plan["routes"] and math.isclose(saved, value, abs_tol=1e-9)
            for point, plan in zip(outcome.points, outcome.plans, strict=True)
            for saved, value in zip(point, question.point_of(plan["objectives"]), strict=True)
        )
    except (AssertionError, KeyError, TypeError, ValueError):
        return False


def _question_of(saved: Mapping[str, Any]) -> Question:
    if "goals" not in saved:
        return Question(tuple(saved["objectives"]))
    goals = [Goal(**goal) for goal in saved["goals"]]
    programme = Programme.of(goals, saved["approach"], saved["as_published"])
    return Question(programme.names, programme)
