"""A folder with a file for each finished run, so that a campaign which is killed can go on."""

import hashlib
import json
import re
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

from routefront.errors import InputError
from routefront.instances.file_io import PathLike, naming, read_text, write_text
from routefront.instances.formats.format_versions import format_of_content
from routefront.instances.formats.json_documents import (
    dump_document,
    parse_document,
    require_known_format,
)
from routefront.studies.compare.jobs import Job, Outcome
from routefront.text import lasting_repr

RUNS = "runs"
KEY_FIELDS = ("problem", "method", "seed")
CURE = "use another folder, or delete the runs that no longer hold"


class Campaign:
    """Without a folder it keeps nothing."""

    def __init__(self, folder: PathLike | None) -> None:
        self._folder = None if folder is None else Path(folder) / RUNS
        self._saved: dict[tuple[Any, ...], tuple[Path, dict[str, Any]]] = {}
        if self._folder is None:
            return
        with naming(self._folder):
            self._folder.mkdir(parents=True, exist_ok=True)
        for path in run_files(self._folder):
            with naming(path):
                document = parse_document(read_text(path))
                require_known_format(document)
            self._saved[tuple(str(document.get(key)) for key in KEY_FIELDS)] = path, document

    def require_consistent(self, jobs: Sequence[Job]) -> None:
        """Refuse to go on if a saved run has a job's names, but was of something else."""
        by_problem = {job.name: job for job in jobs}
        by_method = {job.compared_method.label: job for job in jobs}
        for (problem, method, _), (path, document) in self._saved.items():
            if problem not in by_problem:
                continue
            with naming(path):
                if document.get("problem_hash") != by_problem[problem].digest:
                    raise InputError(f"problem {problem} has changed since this run; {CURE}")
                if document.get("question") != _as_json(by_problem[problem].asked.to_dict()):
                    raise InputError(f"this run was for other objectives or goals; {CURE}")
                if method in by_method:
                    _require_same_setup(
                        method, document.get("setup"), _as_json(by_method[method].compared_method.setup)
                    )

    def recall(self, job: Job) -> Outcome | None:
        key = tuple(map(str, job.key))
        if key not in self._saved or job.compared_method.setup is None:
            return None
        path, document = self._saved[key]
        with naming(path):
            if "ranges" not in document and document.get("measured_by") != _as_json(job.question.to_dict()):
                raise InputError(f"this run had other ranges for its goals; {CURE}")
            outcome = Outcome.from_saved_run(document)
        made_by = (outcome.versions or {}).get("routefront")
        return (
            outcome
            if made_by == version("routefront")
            else outcome.replace(note=outcome.note or f"made by routefront {made_by}")
        )

    def save(self, job: Job, outcome: Outcome) -> None:
        if self._folder is None or job.compared_method.setup is None:
            return
        document = {
            "format": format_of_content([job.asked.to_dict(), outcome.to_dict()]),
            "kind": "run",
            **dict(zip(KEY_FIELDS, job.key, strict=True)),
            "problem_hash": job.digest,
            "question": job.asked.to_dict(),
            "measured_by": job.question.to_dict(),
            "setup": job.compared_method.setup,
            **outcome.to_dict(),
        }
        readable = re.sub(
            r"[^A-Za-z0-9]+", "-", f"{job.name[:40]} {job.compared_method.label[:40]} {job.seed}"
        ).strip("-")
        unique = hashlib.sha256(json.dumps(job.key).encode()).hexdigest()[:8]
        write_text(self._folder / f"{readable}-{unique}.json", dump_document(_as_json(document)))


def run_files(folder: Path) -> list[Path]:
    """A name that starts with a dot is a write that was cut short."""
    return sorted(folder.glob("[!.]*.json"))


def _as_json(value: Any) -> Any:
    """As it will read back. A user's own parameters may be anything, and are then known by their repr."""
    return json.loads(json.dumps(value, default=lasting_repr), parse_constant=str)


def _require_same_setup(method: str, saved: Any, wanted: Any) -> None:
    if wanted is None or saved == wanted:
        return
    saved = saved if isinstance(saved, dict) else {}
    key = next(key for key in (*wanted, *saved) if saved.get(key) != wanted.get(key) or key not in saved)
    if key == "program":
        raise InputError(f"the program of method {method} has changed since this run; {CURE}")
    if key == "source":
        raise InputError(f"method {method} has been edited, or carries other values, since this run; {CURE}")
    raise InputError(f"this run of {method} had {key} {saved.get(key)}, not {wanted.get(key)}; {CURE}")
