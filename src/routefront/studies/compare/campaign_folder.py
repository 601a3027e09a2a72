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
from routefront.studies.compare.local_code import OWN_FILE
from routefront.text import counted, lasting_repr

RUNS = "runs"
KEY_FIELDS = ("problem", "method", "seed")
OPTIONS = ("iterations", "time_limit", "threads", "solver", "problem_format")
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

    def require_consistent(self, jobs: Sequence[Job], *, can_set_options: bool = False) -> None:
        """Refuse to go on if a saved run has a job's names, but was of something else.

        With `can_set_options`, the error offers the option that would make them agree.
        """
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
                    wanted = _as_json(by_method[method].compared_method.setup)
                    _require_same_setup(method, document.get("setup"), wanted, can_set_options)

    def account_of_reuse(self, jobs: Sequence[Job]) -> str | None:
        """How many of the runs it holds already. None without a folder."""
        if self._folder is None:
            return None
        return f"Reusing {sum(map(self._holds, jobs)):,} of {counted(len(jobs), 'run')} from {self._folder}."

    def _holds(self, job: Job) -> bool:
        return tuple(map(str, job.key)) in self._saved and job.compared_method.setup is not None

    def recall(self, job: Job) -> Outcome | None:
        if not self._holds(job):
            return None
        path, document = self._saved[tuple(map(str, job.key))]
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


def _require_same_setup(method: str, saved: Any, wanted: Any, can_set_options: bool) -> None:
    if wanted is None:
        return
    saved = saved if isinstance(saved, dict) else {}
    changed = [key for key in (*wanted, *saved) if key != "modules" and saved.get(key) != wanted.get(key)]
    if not changed:
        _require_same_modules(method, saved.get("modules"), wanted.get("modules", {}))
        return
    # The default time limit follows from the iterations, so it may only be a symptom.
    key = min(changed, key=lambda key: key == "time_limit")
    if key == "program":
        raise InputError(f"the program of method {method} has changed since this run; {CURE}")
    if key == "source":
        raise InputError(f"method {method} has been edited, or carries other values, since this run; {CURE}")
    was, given = saved.get(key), wanted.get(key)
    cure = CURE
    if can_set_options and key in OPTIONS:
        flag = f"--{key.replace('_', '-')}"
        cure = f"leave out {flag}, {CURE}" if was is None else f"give {flag} {was} again, {CURE}"
    had = f"no {key}" if was is None else f"{key} {was}"
    instead = (
        "but none is given" if given is None else f"but {given} is given" if was is None else f"not {given}"
    )
    raise InputError(f"this run of {method} had {had}, {instead}; {cure}")


def _require_same_modules(method: str, saved: Any, wanted: dict[str, str]) -> None:
    """A run that an earlier release saved has no hashes of modules, and is taken as it is."""
    for name, digest in wanted.items() if isinstance(saved, dict) else ():
        if saved.get(name, digest) != digest:
            code = "code in its own file that" if name == OWN_FILE else f"the module {name}, which"
            raise InputError(f"method {method} uses {code} has been edited since this run; {CURE}")
