"""A mapping's TOML, with comments for the person who corrects it."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from routefront.instances.mappings.inspection import Inspection
from routefront.instances.mappings.mapped_reading import by_sheet, columns_named
from routefront.instances.mappings.mapping_file import FORMAT, OPTIONS
from routefront.instances.sheets.cell_parsing import read_label
from routefront.instances.sheets.column_choices import IGNORE, as_columns, choices_of
from routefront.instances.sheets.faults_and_remarks import (
    BY_CHOICE,
    EMPTY,
    FIGURES,
    REFUSED,
    TEXT,
    ColumnReading,
)
from routefront.text import inert

WHY_UNREAD = {
    BY_CHOICE: "ignored by choice",
    EMPTY: "not read: empty",
    TEXT: "not read: text",
    FIGURES: "not read: figures",
    REFUSED: "refused",
}
SAMPLE_LENGTH = 24
EXAMPLE_OPTIONS = {"depot": "Yard", "vehicles": 3, "capacity": 800, "speed": "40 km/h"}


def mapping_text(inspection: Inspection) -> str:
    parts = (_options, _tables, _chosen, _recognised)
    return "\n\n".join("\n".join(part(inspection)) for part in parts) + "\n"


def samples(column: ColumnReading) -> str:
    texts = (read_label(cell) for cell in column.samples)
    return " | ".join(each if len(each) <= SAMPLE_LENGTH else each[:SAMPLE_LENGTH] + "..." for each in texts)


def _options(inspection: Inspection) -> Iterator[str]:
    yield "# How routefront reads these tables. Correct it, and pass it with --mapping."
    yield "# A line that begins with # has no effect."
    yield f"format = {FORMAT}"
    for key in OPTIONS:
        if (value := getattr(inspection.hints, key)) is not None:
            yield f"{key} = {_value(value)}"
        elif key in EXAMPLE_OPTIONS:
            yield f"# {key} = {_value(EXAMPLE_OPTIONS[key])}  # an example"


def _tables(inspection: Inspection) -> Iterator[str]:
    yield "[tables]"
    yield '# As --table: a table, or ignore, and its sheet, file or "FILE:SHEET".'
    yield "# Name only what is not found anyway, so that a file's name may change with the day."
    pinned = inspection.hints.tables or {}
    yield from (_entry(table, names) for table, names in pinned.items())
    found: dict[str, list[str]] = {}
    for each in inspection.findings.assignments:
        if each.table is None and IGNORE not in pinned:
            yield _comment(f"{_value(each.name)} is left out: {each.reason}")
        elif each.table is not None and each.table not in pinned:
            found.setdefault(each.table, []).append(each.name)
    yield from (_comment(_entry(table, names)) for table, names in found.items())


def _chosen(inspection: Inspection) -> Iterator[str]:
    yield "[columns]"
    yield '# Your choices, as --column: a header or a position, as in "customers.demand" = "Weight".'
    yield "# Give each column that is not read a field here, or remove its # to ignore it."
    chosen, unread = as_columns(choices_of(inspection.hints.columns or {})), dict[str, list[ColumnReading]]()
    for column in inspection.findings.columns.values():
        if column.why in (REFUSED, FIGURES, TEXT):
            unread.setdefault(f"{column.table}.{IGNORE}", []).append(column)
    yield from (_entry(key, wanted) for key, wanted in chosen.items() if key not in unread)
    sheets = by_sheet(inspection.findings)
    for key, columns in unread.items():
        yield f"{_key(key)} = ["
        yield from (f"    {_value(wanted)}," for wanted in chosen.get(key, ()))
        for column in columns:
            is_unique = [each.header for each in sheets[column.sheet]].count(column.header) == 1
            name = column.header if column.header is not None and is_unique else column.position
            yield "    " + _comment(f"{_value(name)},  # {WHY_UNREAD[str(column.why)]}; {samples(column)}")
        yield "]"


def _recognised(inspection: Inspection) -> Iterator[str]:
    yield "# These were recognised by their headers, and must be there every day. Correct any that is wrong."
    yield "# To settle a doubt that a message raises about one, move its line to [columns]."
    choices, findings = choices_of(inspection.hints.columns or {}), inspection.findings
    chosen = [column for each in choices for column in columns_named(each, findings)]
    tables: dict[str, dict[str, list[ColumnReading]]] = {}
    for column in findings.columns.values():
        if column.field is not None and column.header is not None and column not in chosen:
            tables.setdefault(column.table, {}).setdefault(column.field, []).append(column)
    for table, fields in tables.items():
        yield f"\n[recognised.{table}]"
        for field, columns in fields.items():
            unit = f"in {columns[0].unit}: " if columns[0].unit else ""
            note = _comment(unit + samples(columns[0]))
            yield f"{_entry(field, [each.header for each in columns])}  {note}"


def _comment(text: str) -> str:
    return f"# {inert(text)}".rstrip()


def _entry(key: str, values: list[Any]) -> str:
    return f"{_key(key)} = {_value(values[0] if len(values) == 1 else values)}"


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _value(key)


def _value(value: Any) -> str:
    """On one line, with all escaped that could end a string or steer a terminal."""
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{_key(key)} = {_value(each)}" for key, each in value.items()) + " }"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_value, value))}]"
    if isinstance(value, int | float):
        return str(value).removesuffix(".0")
    return '"' + "".join(map(_escaped, str(value))) + '"'


def _escaped(letter: str) -> str:
    if letter in '"\\':
        return "\\" + letter
    if "\ud800" <= letter <= "\udfff":  # From a file's name that is not Unicode. TOML cannot hold it.
        return "\ufffd"
    return letter if inert(letter) == letter else f"\\u{ord(letter):04x}"
