"""Reading and checking a mapping's TOML."""

import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from routefront.errors import InputError, quote, raise_faults, require_choice
from routefront.instances.file_io import PathLike, naming, read_text
from routefront.instances.sheets.column_choices import IGNORE, Choice, choices_of, unknown_field
from routefront.instances.sheets.faults_and_remarks import Hints
from routefront.instances.sheets.join_keys import KEY
from routefront.instances.sheets.synonyms import SHEETS, table_named
from routefront.instances.unit_labels import checked_units

FORMAT = 1
OPTIONS = ("depot", "decimal", "encoding", "vehicles", "capacity", "speed", "units")
OPTIONS_GO_FIRST = "if that is the option, move its line above the first section"
SECTIONS = ("tables", "columns", "recognised")


@dataclass(frozen=True)
class MappingFile:
    """`chosen` act as --column does. `recognised` must hold, but are chosen only if they would not."""

    path: str
    options: dict[str, Any]
    tables: dict[str, list[str]]
    chosen: list[Choice]
    recognised: list[Choice]


def read_mapping(path: PathLike) -> MappingFile:
    with naming(f"mapping {path}"):
        try:
            document = tomllib.loads(read_text(Path(path)))
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            raise InputError(
                f"not valid TOML: {error}. Put text in double quotes, and give each key once"
            ) from None
        _require_known_keys(document)
        options = {key: document[key] for key in OPTIONS if key in document}
        _require_valid(options)
        tables = _tables(document)
        return MappingFile(
            str(path), options, tables, _choices(document, "columns"), _choices(document, "recognised")
        )


def table_of_key(key: str) -> str:
    """One name for all the ways in which --table may spell a table."""
    return table_named(key) or key.casefold()


def _require_known_keys(document: dict[str, Any]) -> None:
    if "format" not in document:
        raise InputError(f"it has no format; begin it with the line format = {FORMAT}")
    if type(document["format"]) is not int or document["format"] != FORMAT:
        raise InputError(
            f"format is {quote(document['format'])}, but this release reads mappings of format {FORMAT}; "
            "upgrade routefront, or write it again with routefront inspect"
        )
    if "roads" in document:
        raise InputError("roads cannot be set in a mapping; give --roads with the command")
    for key in document:
        require_choice("key", key, ("format", *OPTIONS, *SECTIONS))


def _require_valid(options: dict[str, Any]) -> None:
    Hints(**options)
    if "units" in options:
        checked_units(options["units"])
    depot = options.get("depot", "")
    if any(type(each) not in (str, int, float) for each in (depot if isinstance(depot, list) else [depot])):
        raise InputError(f"depot is {quote(depot)}; give an id in double quotes, or two coordinates")


def _tables(document: dict[str, Any]) -> dict[str, list[str]]:
    tables: dict[str, list[str]] = {}
    for key, name in _entries(document, "tables"):
        with naming("[tables]"):
            require_choice("table", table_of_key(key), (*SHEETS, IGNORE))
        tables.setdefault(table_of_key(key), []).append(str(name))
    return tables


def _choices(document: dict[str, Any], section: str) -> list[Choice]:
    choices = [each for key, wanted in _entries(document, section) for each in choices_of({key: wanted})]
    faults = (unknown_field(each) for each in choices if each.key != KEY)
    raise_faults([f"[{section}]" + fault.removeprefix("--column") for fault in faults if fault])
    return choices


def _entries(document: dict[str, Any], section: str) -> Iterator[tuple[str, str | int]]:
    if not isinstance(document.get(section, {}), dict):
        raise InputError(f"{section} is {quote(document[section])}; write it as a section, [{section}]")
    what = "a sheet's or file's name" if section == "tables" else "a position from 1, or a header"
    for key, value in _flattened(document.get(section, {})):
        if _is_misplaced_option(section, key, value):
            raise InputError(f"[{section}] has {key} = {quote(value)}; {OPTIONS_GO_FIRST}")
        for each in value if isinstance(value, list) else [value]:
            if not (each.strip() if isinstance(each, str) else type(each) is int and each > 0):
                raise InputError(f"[{section}] {key} is {quote(each)}; give {what} in double quotes")
            yield key, each


def _is_misplaced_option(section: str, key: str, value: Any) -> bool:
    """TOML puts a line that is added at the end into the last section. Some options are fields too."""
    name = key.rpartition(".")[2]
    if section == "tables":
        return name in OPTIONS and (table_named(name) is None or not isinstance(value, str))
    return name in OPTIONS and (isinstance(value, float) or name in ("decimal", "encoding", "units"))


def _flattened(section: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """TOML takes demand.kg for a table within a table, unless it is in quotes."""
    for key, value in section.items():
        yield from (
            _flattened(value, f"{prefix}{key}.") if isinstance(value, dict) else [(prefix + key, value)]
        )
