"""From sheets to a problem, with all their faults in one message and a remark on each decision."""

import math
import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from routefront.errors import quote, raise_faults, suggest
from routefront.instances.formats.json_documents import require_known_format
from routefront.instances.input_limits import require_rows_within_limit
from routefront.instances.sheets.coordinate_checks import look_like_degrees, misplaced
from routefront.instances.sheets.decimal_marks import Marks
from routefront.instances.sheets.default_fleet import complete_fleet, depots_among_customers, take_depots
from routefront.instances.sheets.faults_and_remarks import Findings, Hints
from routefront.instances.sheets.header_detection import (
    CHOSEN,
    END_NAMES,
    IGNORE,
    Heading,
    Recogniser,
    Table,
    heading_of,
    spellings,
    table_of,
)
from routefront.instances.sheets.header_qualifiers import CLOSED_FIELDS, OPEN_FIELDS
from routefront.instances.sheets.load_columns import settle_loads
from routefront.instances.sheets.matrix_places import MatrixPlaces, labels_in, matrix_places
from routefront.instances.sheets.matrix_sheets import MatrixReader
from routefront.instances.sheets.raw_grid import TOP_LINES, Sheet
from routefront.instances.sheets.references import settle_references
from routefront.instances.sheets.row_parsing import RATES, Entry, read_entries
from routefront.instances.sheets.row_records import records_of
from routefront.instances.sheets.rule_columns import drop_false_matches, rule_remarks
from routefront.instances.sheets.settings_sheet import read_settings
from routefront.instances.sheets.shipment_columns import settle_ends, unread_end_remarks
from routefront.instances.sheets.shipment_ends import join_ends
from routefront.instances.sheets.shipment_rows import split_shipments
from routefront.instances.sheets.stated_units import take_units
from routefront.instances.sheets.synonyms import COLUMNS, LOADS, names_of, readings
from routefront.instances.sheets.unit_conversion import Units
from routefront.instances.sheets.window_columns import number_windows
from routefront.instances.tables import MATRICES, ROWS

KIND_CHOICE = re.compile(
    rf"((customers|vehicles)\.)?({'|'.join(LOADS)})\..+"
    rf"|(customers\.)?(pickup_|delivery_)?({'|'.join(OPEN_FIELDS + CLOSED_FIELDS)})\.\d"
)
# The table that each sheet's rows go into.
TABLE_OF = {table: table for table in ROWS} | {"shipments": "customers"}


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
    labels = _matrix_labels(sheets)
    tables = _tables(sheets, hints, marks, labels, findings)
    own = (
        read_settings(sheets["settings"], marks.of(sheets["settings"], []), findings)
        if "settings" in sheets
        else {}
    )
    require_known_format({"format": own.pop("format", 1)})
    entries = _entries(tables, marks, findings)
    rows = _complete(entries, sheets, hints, findings)
    named = split_shipments(entries, tables.values(), findings)
    listed = [stop for row in rows for stop in (*row.ends.values(), row)]
    places = matrix_places(entries, listed, named, labels)
    kept = {id(entry) for table in entries.values() for entry in table}
    settle_references(entries, findings)
    priced = Entry("the settings", {key: own.pop(key) for key in RATES if key in own}, {})
    every_entry = [priced, *(entry for rows in entries.values() for entry in rows)]
    units = Units(every_entry, findings, has_clock=own.pop("clock_times", False))
    reader = MatrixReader(places.places, places.order, Recogniser("legs", chosen), marks, units, findings)
    parts: dict[str, Any] = _matrices(sheets, places, reader) if entries["depots"] else {}
    given = {f"has_{key}": key in parts or key in sheets for key in MATRICES}
    units.settle(speed_matters=not given["has_durations"])
    findings.faults += _suspect_coordinates(
        tables, [each for each in listed if id(each) in kept], has_distances=given["has_distances"]
    )
    parts |= records_of(entries, findings, has_clock=units.has_clock, **given)
    raise_faults(list(dict.fromkeys(findings.faults)))
    findings.remarks += rule_remarks(parts)
    has_loads = any(
        each.field in ("demand", "pickup") for table in tables.values() for each in table.columns.values()
    )
    if not has_loads and any(row.capacity != math.inf for row in parts["vehicles"]):
        findings.remarks.append(
            "No demand is given, so capacity does not bind. If a column has it, use --column."
        )
    parts |= {
        "units": take_units(own, hints.units, units),
        "name": own.pop("name", name),
        "notes": own.pop("notes", ()),
        "settings": {**own, **priced.fields, **(settings or {})},
    }
    return parts | {"clock_times": units.has_clock, "remarks": dict.fromkeys(findings.remarks)}


def _entries(tables: Mapping[str, Table], marks: Marks, findings: Findings) -> dict[str, list[Entry]]:
    """The shipments' rows follow the customers'."""
    entries: dict[str, list[Entry]] = {}
    for name in sorted(tables, key=lambda name: name == "shipments"):
        rows = read_entries(TABLE_OF[name], tables[name], marks, findings)
        join_ends(tables[name], rows, findings)
        entries.setdefault(TABLE_OF[name], []).extend(rows)
    return entries


def _matrices(sheets: Mapping[str, Sheet], places: MatrixPlaces, reader: MatrixReader) -> dict[str, Any]:
    """With a row and a column for each stop."""
    matrices, stops = reader.read_all(sheets), places.of_stops
    if stops == list(range(len(places.places))):
        return matrices
    return {name: matrix[np.ix_(stops, stops)] for name, matrix in matrices.items()}


def _matrix_labels(sheets: Mapping[str, Sheet]) -> set[str]:
    return {label for name in MATRICES if name in sheets for label in labels_in(sheets[name])}


def _unused_choices(chosen: Mapping[str, Any], sheets: Mapping[str, Sheet]) -> Iterator[str]:
    fields = {IGNORE, *END_NAMES, *(f"customers.{name}" for name in END_NAMES)} | {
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


def _tables(
    sheets: Mapping[str, Sheet], hints: Hints, marks: Marks, labels: set[str], findings: Findings
) -> dict[str, Table]:
    recognisers = {
        name: Recogniser(TABLE_OF[name], hints.columns or {}) for name in sheets if name in TABLE_OF
    }
    headings = {
        name: heading
        for name, recogniser in recognisers.items()
        if (heading := heading_of(sheets[name], recogniser, findings)) is not None
    }
    for name, heading in headings.items():
        if TABLE_OF[name] == "customers":
            _settle_stops(heading, recognisers[name], labels, findings)
        else:
            drop_false_matches(heading, findings)
    settle_loads(headings, hints.capacity, findings)
    tables: dict[str, Table] = {}
    for name, sheet in sheets.items():
        if name not in TABLE_OF:
            marks.learn(sheet, (cell for line in sheet.lines[1:] for cell in line.cells[1:]))
        elif name in headings:
            table = table_of(headings[name], recognisers[name], findings)
            require_rows_within_limit(
                TABLE_OF[name], len(table.lines) - (name == "customers" and "depots" not in sheets)
            )
            marks.learn_table(tables.setdefault(name, table))
    if not tables.keys() >= sheets.keys() & TABLE_OF.keys():
        # The tables cannot be checked together, but each of the others' cells can.
        for name, table in tables.items():
            read_entries(TABLE_OF[name], table, marks, findings)
        raise_faults(findings.faults)
    return tables


def _settle_stops(heading: Heading, recogniser: Recogniser, labels: set[str], findings: Findings) -> None:
    has_shipments = settle_ends(heading, recogniser, labels)
    drop_false_matches(heading, findings)
    number_windows(heading)
    findings.remarks += () if has_shipments else unread_end_remarks(heading, recogniser)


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
    found = [
        (tables[name], column)
        for name in ("customers", "shipments")
        if name in tables
        for column in tables[name].columns.values()
        if column.field == "x"
    ]
    if not found or has_distances or any(column.rank == CHOSEN for _, column in found):
        return
    customers, column = found[0]
    says_degrees = re.search(r"°|deg|lon|lat|wgs", column.header, re.I)
    says_otherwise = column.unit is not None or "plane" in column.header
    points = [(entry.fields["x"], entry.fields["y"]) for entry in places if {"x", "y"} <= entry.fields.keys()]
    if says_degrees or (not says_otherwise and look_like_degrees(points)):
        yield (
            f"{customers.sheet.where(customers.header)}: x and y look like degrees; "
            "name them lon and lat, or pass "
            "--column lon=HEADER --column lat=HEADER. If they are on a plane, "
            f"pass --column {column.name}={quote(column.header)}"
        )
