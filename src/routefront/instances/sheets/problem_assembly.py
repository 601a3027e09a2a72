"""From sheets to a problem, with all their faults in one message and a remark on each decision."""

import math
import re
from collections.abc import Iterator, Mapping
from typing import Any

from routefront.errors import quote, raise_faults, suggest
from routefront.instances.consistency_checks import PLACES
from routefront.instances.formats.json_documents import require_known_format
from routefront.instances.input_limits import require_rows_within_limit
from routefront.instances.sheets.coordinate_checks import look_like_degrees, misplaced
from routefront.instances.sheets.decimal_marks import Marks
from routefront.instances.sheets.default_fleet import complete_fleet, depots_among_customers, take_depots
from routefront.instances.sheets.faults_and_remarks import Findings, Hints
from routefront.instances.sheets.header_detection import (
    CHOSEN,
    IGNORE,
    Recogniser,
    Table,
    field_of,
    heading_of,
    spellings,
    table_of,
)
from routefront.instances.sheets.load_columns import settle_loads
from routefront.instances.sheets.matrix_sheets import MatrixReader, Place
from routefront.instances.sheets.raw_grid import TOP_LINES, Sheet
from routefront.instances.sheets.references import settle_references
from routefront.instances.sheets.row_parsing import RATES, Entry, read_entries
from routefront.instances.sheets.row_records import records_of
from routefront.instances.sheets.rule_columns import drop_false_matches, rule_remarks
from routefront.instances.sheets.settings_sheet import read_settings
from routefront.instances.sheets.synonyms import COLUMNS, LOADS, names_of, readings
from routefront.instances.sheets.unit_conversion import Units
from routefront.instances.tables import MATRICES, ROWS

KIND_CHOICE = re.compile(rf"((customers|vehicles)\.)?({'|'.join(LOADS)})\..+")


def assemble(
    sheets: Mapping[str, Sheet],
    name: str,
    hints: Hints,
    findings: Findings,
    settings: Mapping[str, Any] | None = None,
) -> dict[str, Any]:
    """The keywords of a `Problem`.

    `sheets` are by the name of their table, and include the customers. `settings` go before a sheet's.
    """
    chosen, marks = hints.columns or {}, Marks(hints.decimal, findings)
    findings.faults += _unused_choices(chosen, sheets)
    findings.remarks += [remark for sheet in sheets.values() for remark in sheet.remarks]
    tables = _tables(sheets, hints, marks, findings)
    own = (
        read_settings(sheets["settings"], marks.of(sheets["settings"], []), findings)
        if "settings" in sheets
        else {}
    )
    require_known_format({"format": own.pop("format", 1)})
    entries = {table: read_entries(table, tables[table], marks, findings) for table in tables}
    listed = _complete(entries, sheets, hints, findings)
    settle_references(entries, findings)
    priced = Entry("the settings", {key: own.pop(key) for key in RATES if key in own}, {})
    every_entry = [priced, *(entry for rows in entries.values() for entry in rows)]
    units = Units(every_entry, findings, has_clock=own.pop("clock_times", False))
    reader = MatrixReader(*_places(entries, listed), Recogniser("legs", chosen), marks, units, findings)
    parts: dict[str, Any] = reader.read_all(sheets) if entries["depots"] else {}
    given = {f"has_{key}": key in parts or key in sheets for key in MATRICES}
    units.settle(speed_matters=not given["has_durations"])
    findings.faults += _suspect_coordinates(tables, listed, has_distances=given["has_distances"])
    parts |= records_of(entries, findings, **given)
    raise_faults(list(dict.fromkeys(findings.faults)))
    findings.remarks += rule_remarks(parts)
    has_loads = {"demand", "pickup"} & set(map(field_of, tables["customers"].columns))
    if not has_loads and any(row.capacity != math.inf for row in parts["vehicles"]):
        findings.remarks.append(
            "No demand is given, so capacity does not bind. If a column has it, use --column."
        )
    parts |= {
        "name": own.pop("name", name),
        "notes": own.pop("notes", ()),
        "settings": {**own, **priced.fields, **(settings or {})},
    }
    return parts | {"clock_times": units.has_clock, "remarks": dict.fromkeys(findings.remarks)}


def _places(entries: Mapping[str, list[Entry]], listed: list[Entry]) -> tuple[list[Place], list[int]]:
    """The places in the problem's order, and their numbers in the order listed."""
    places = {
        id(entry): Place(table[:-1], entry.fields.get("id", ""))
        for table in PLACES
        for entry in entries[table]
    }
    numbers = {key: number for number, key in enumerate(places)}
    return list(places.values()), [numbers[id(entry)] for entry in listed]


def _unused_choices(chosen: Mapping[str, Any], sheets: Mapping[str, Sheet]) -> Iterator[str]:
    fields = {IGNORE} | {
        f"{prefix}{field}"
        for table in COLUMNS
        for field, _ in names_of(table).values()
        for prefix in ("", f"{table}.")
    }
    headers = (
        [
            cell
            for sheet in sheets.values()
            for line in sheet.lines[:TOP_LINES]
            for cell in line.cells[:200]
            if isinstance(cell, str)
        ]
        if chosen
        else []
    )
    names = {name for header in headers for name, _ in readings(header)}
    for key, wanted in chosen.items():
        if key not in fields and not KIND_CHOICE.fullmatch(key):
            yield f"--column: unknown field {quote(key)}; {suggest(key, sorted(fields))}"
        elif names.isdisjoint(spellings(wanted)):
            yield (
                f"--column {key}: no column is headed {quote(wanted)}; "
                f"{suggest(wanted, dict.fromkeys(headers))}"
            )


def _tables(sheets: Mapping[str, Sheet], hints: Hints, marks: Marks, findings: Findings) -> dict[str, Table]:
    recognisers = {name: Recogniser(name, hints.columns or {}) for name in sheets if name in ROWS}
    headings = {
        name: heading
        for name, recogniser in recognisers.items()
        if (heading := heading_of(sheets[name], recogniser, findings)) is not None
    }
    for heading in headings.values():
        drop_false_matches(heading, findings)
    settle_loads(headings, hints.capacity, findings)
    tables: dict[str, Table] = {}
    for name, sheet in sheets.items():
        if name not in ROWS:
            marks.learn(sheet, (cell for line in sheet.lines[1:] for cell in line.cells[1:]))
        elif name in headings:
            table = table_of(headings[name], recognisers[name], findings)
            require_rows_within_limit(
                name, len(table.lines) - (name == "customers" and "depots" not in sheets)
            )
            marks.learn_table(tables.setdefault(name, table))
    if not tables.keys() >= sheets.keys() & ROWS.keys():
        # The tables cannot be checked together, but each of the others' cells can.
        for name, table in tables.items():
            read_entries(name, table, marks, findings)
        raise_faults(findings.faults)
    return tables


def _complete(
    entries: dict[str, list[Entry]], sheets: Mapping[str, Sheet], hints: Hints, findings: Findings
) -> list[Entry]:
    """Add the tables that are missing, and return the places in the order that the sheets have them."""
    stops = list(entries["customers"])
    if "depots" not in entries:
        entries["depots"] = take_depots(
            entries["customers"], hints.depot, sheets["customers"].title, findings
        )
    elif hints.depot is not None:
        findings.faults.append(
            f"--depot is given, but {sheets['depots'].title} has the depots; leave one out"
        )
    entries["vehicles"] = complete_fleet(entries.get("vehicles"), entries["depots"], hints, findings)
    for table in sheets.keys() & {"depots", "vehicles", "customers"}:
        findings.faults += [f"{sheets[table].title} has no {table} below its header; give at least one"] * (
            not entries[table]
        )
    findings.remarks += depots_among_customers(entries["customers"], entries["depots"])
    kept = {id(entry) for table in ("depots", "customers") for entry in entries[table]}
    yards = [*entries["depots"], *entries.setdefault("hubs", [])]
    return [
        *(entry for entry in yards if not any(entry is stop for stop in stops)),
        *(stop for stop in stops if id(stop) in kept),
    ]


def _suspect_coordinates(
    tables: Mapping[str, Table], places: list[Entry], *, has_distances: bool
) -> Iterator[str]:
    yield from misplaced(places)
    customers = tables["customers"]
    column = customers.columns.get("x")
    if column is None or has_distances or column.rank == CHOSEN:
        return
    says_degrees = re.search(r"°|deg|lon|lat|wgs", column.header, re.I)
    says_otherwise = column.unit is not None or "plane" in column.header
    points = [(entry.fields["x"], entry.fields["y"]) for entry in places if {"x", "y"} <= entry.fields.keys()]
    if says_degrees or (not says_otherwise and look_like_degrees(points)):
        yield (
            f"{customers.sheet.where(customers.header)}: x and y look like degrees; "
            "name them lon and lat, or pass "
            "--column lon=HEADER --column lat=HEADER. If they are on a plane, "
            f"pass --column x={quote(column.header)}"
        )
