"""The sheets and files that --table names."""

import shlex
from collections.abc import Iterator, Sequence
from pathlib import Path

from routefront.errors import InputError, quote, suggest
from routefront.instances.sheets.column_choices import IGNORE
from routefront.instances.sheets.faults_and_remarks import Hints
from routefront.instances.sheets.synonyms import SHEETS, table_named
from routefront.instances.sheets.table_files import Candidate
from routefront.text import listing


def table_option(table: str, candidate: Candidate) -> str:
    """As it can be pasted into a shell."""
    is_plain = candidate.name.replace(".", "").replace(":", "").replace("_", "").isalnum()
    return f"--table {table}={candidate.name if is_plain else shlex.quote(candidate.name)}"


def files_elsewhere(candidates: Sequence[Candidate], folder: Path, hints: Hints) -> Iterator[Path]:
    """The files that are named, but not among the problem's own. They are sought beside it first."""
    for _, name in _choices(hints):
        if not _matches(name, candidates):
            paths = (base / each for each in (name, name.rpartition(":")[0]) for base in (folder, Path()))
            yield from [path for path in paths if path.is_file()][:1]


def chosen_tables(candidates: Sequence[Candidate], hints: Hints) -> dict[str, list[Candidate]]:
    """Each table's sources, in the order given. Those to be left out are under `IGNORE`."""
    chosen: dict[str, list[Candidate]] = {}
    for table, name in _choices(hints):
        found = _matches(name, candidates)
        if not found:
            cure = suggest(name, [each.name for each in candidates])
            raise InputError(f"--table {table}: there is no sheet or file {quote(name)}; {cure}")
        if table != IGNORE:
            found = [each for each in found if each.top.lines] or found[:1]
            if len(found) > 1:
                names = listing([quote(each.name) for each in found])
                raise InputError(f"--table {table}: {quote(name)} could be any of {names}; name one of them")
        chosen[table] = list(dict.fromkeys((*chosen.get(table, ()), *found)))
    return chosen


def _choices(hints: Hints) -> Iterator[tuple[str, str]]:
    for key, names in (hints.tables or {}).items():
        table = IGNORE if key.casefold() == IGNORE else table_named(key)
        if table is None:
            raise InputError(f"--table: unknown table {quote(key)}; {suggest(key, [*SHEETS, IGNORE])}")
        yield from ((table, str(name)) for name in (names if isinstance(names, list | tuple) else [names]))


def _matches(name: str, candidates: Sequence[Candidate]) -> list[Candidate]:
    """A name to the letter goes before one in another case, or without its ending."""
    return [each for each in candidates if each.name == name] or [
        each for each in candidates if name.strip().casefold() in _spellings(each) or _is_path_of(name, each)
    ]


def _spellings(candidate: Candidate) -> set[str]:
    files = [candidate.path.name, candidate.path.stem]
    sheets = [] if candidate.sheet is None else [candidate.sheet.strip()]
    return {name.casefold() for name in (*files, *sheets, *(f"{a}:{b}" for a in files for b in sheets))}


def _is_path_of(name: str, candidate: Candidate) -> bool:
    file = name.removesuffix(f":{candidate.sheet}")
    return Path(file).parts[-1:] == (candidate.path.name,) and (
        candidate.path.resolve() == Path(file).resolve() or candidate.path.match(file)
    )
