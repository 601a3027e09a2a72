"""Reading by a mapping. The caller's options go before its choices, and those before what it recognised.

A choice settles doubts, such as which of two loads is the demand. So a column that was only recognised is not
chosen while it is still recognised: tomorrow's doubts are then raised as they would be without a mapping.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from routefront.errors import InputError
from routefront.instances.mappings.mapping_file import OPTIONS, OPTIONS_GO_FIRST, MappingFile, table_of_key
from routefront.instances.problem import Problem
from routefront.instances.sheets.column_choices import IGNORE, Choice, as_columns, choices_of
from routefront.instances.sheets.faults_and_remarks import ColumnReading, Findings, Hints
from routefront.instances.sheets.synonyms import LOADS
from routefront.instances.unit_labels import checked_units

Parser = Callable[[Hints, Findings], Problem]
REPEATABLE = (IGNORE, "details")


class Attempt(NamedTuple):
    """One reading: the hints that were in force, what was found, and the problem or why there is none."""

    hints: Hints
    findings: Findings
    outcome: Problem | InputError


def attempt(parse: Parser, hints: Hints, mapping: MappingFile | None = None) -> Attempt:
    if mapping is not None:
        return _mapped_attempt(parse, hints, mapping)
    findings = Findings()
    try:
        return Attempt(hints, findings, parse(hints, findings))
    except InputError as fault:
        return Attempt(hints, findings, fault)


def by_sheet(findings: Findings) -> dict[str, list[ColumnReading]]:
    sheets: dict[str, list[ColumnReading]] = {}
    for column in findings.columns.values():
        sheets.setdefault(column.sheet, []).append(column)
    return {title: sorted(columns, key=lambda each: each.position) for title, columns in sheets.items()}


def columns_named(choice: Choice, findings: Findings) -> list[ColumnReading]:
    found = []
    for columns in by_sheet(findings).values():
        headed = [columns[at] for at in choice.headed([each.header for each in columns])]
        named = headed or [each for each in columns if each.position - 1 == choice.position]
        found += [each for each in named if choice.is_for(each.table, by_position=not headed)]
    return found


def names_by_table(hints: Hints) -> dict[str, list[str]]:
    tables: dict[str, list[str]] = {}
    for key, names in (hints.tables or {}).items():
        listed = names if isinstance(names, list | tuple) else [names]
        tables.setdefault(table_of_key(key), []).extend(map(str, listed))
    return tables


def _mapped_attempt(parse: Parser, given: Hints, mapping: MappingFile) -> Attempt:
    """Which columns an entry names shows only in reading, so a correction costs a further pass."""
    hints, own = _with_options(given, mapping), choices_of(given.columns or {})
    keys = {each.key for each in own if each.field not in REPEATABLE}
    chosen = [each for each in mapping.chosen if each.key not in keys]
    enforced: list[Choice] = []
    recognised = mapping.recognised
    while True:
        mapped = [each for each in (*chosen, *enforced) if each not in own]
        latest = attempt(parse, hints.replace(columns=as_columns([*own, *mapped]) or None))
        found = latest.findings
        kept = [each for each in chosen if not _is_overruled(each, own, found)]
        recognised = [each for each in recognised if not _is_overruled(each, [*own, *kept], found)]
        needed = [each for each in recognised if each in enforced or not _holds(each, found)]
        if (kept, needed) == (chosen, enforced):
            return _naming_the_mapping(latest, mapping, mapped, given)
        chosen, enforced = kept, needed


def _with_options(given: Hints, mapping: MappingFile) -> Hints:
    options = {key: value for key, value in mapping.options.items() if getattr(given, key) is None}
    if given.units is not None and "units" in mapping.options:
        options["units"] = {**mapping.options["units"], **checked_units(given.units)}
    own = names_by_table(given)
    taken = {name for names in own.values() for name in names}
    tables = {table: [each for each in names if each not in taken] for table, names in mapping.tables.items()}
    tables |= own | {IGNORE: [*tables.get(IGNORE, ()), *own.get(IGNORE, ())]}
    return given.replace(**options, tables={table: names for table, names in tables.items() if names} or None)


def _is_overruled(entry: Choice, others: Sequence[Choice], findings: Findings) -> bool:
    """Another choice has taken its column, or given its field to another column of that table."""
    columns = columns_named(entry, findings)
    tables: set[str | None] = {each.table for each in columns} or {entry.table}
    for other in others:
        is_same_kind = other.kind == entry.kind or (other.kind is None and other.field in LOADS)
        is_same_field = other.field == entry.field and is_same_kind and entry.field not in REPEATABLE
        for column in columns_named(other, findings):
            if column in columns or (is_same_field and tables & {column.table, None}):
                return True
    return False


def _holds(entry: Choice, findings: Findings) -> bool:
    """A load gains a kind, and a window a number, when a second one appears beside it."""
    return entry.unit is None and any(
        field == entry.field and (kind or None) == entry.kind
        if entry.kind or not (field in LOADS or kind == "1")
        else field == entry.field
        for column in columns_named(entry, findings)
        for field, _, kind in [(column.field or "").partition(".")]
    )


def _naming_the_mapping(
    latest: Attempt, mapping: MappingFile, mapped: Sequence[Choice], given: Hints
) -> Attempt:
    """A fault of an entry is told as that, and not as one of an option that nobody typed."""
    if not isinstance(latest.outcome, InputError):
        return latest
    message = str(latest.outcome)
    for key in {each.key for each in mapped} - (given.columns or {}).keys():
        doubt = f" ({OPTIONS_GO_FIRST})" * (key.rpartition(".")[2] in OPTIONS)
        message = message.replace(f"--column {key}:", f"the mapping's {key}{doubt}:")
    for table in mapping.tables.keys() - names_by_table(given).keys():
        message = message.replace(f"--table {table}:", f"the mapping's table {table}:")
    return latest._replace(outcome=type(latest.outcome)(f"with mapping {mapping.path}: {message}"))
