"""From sheets to a problem, with all their faults in one message and a remark on each decision."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from routefront.errors import quote, raise_faults
from routefront.instances.cautions import default_cautions
from routefront.instances.consistency_checks import durations_follow
from routefront.instances.far_places import far_place_cautions
from routefront.instances.formats.json_documents import require_known_format
from routefront.instances.input_limits import require_rows_within_limit
from routefront.instances.sheets.column_choices import IGNORE, choices_of
from routefront.instances.sheets.coordinate_checks import look_like_degrees, misplaced
from routefront.instances.sheets.decimal_marks import DecimalMarks
from routefront.instances.sheets.default_fleet import depots_among_customers
from routefront.instances.sheets.faults_and_remarks import Findings, Hints
from routefront.instances.sheets.fleet_assembly import complete_depots_and_fleet
from routefront.instances.sheets.fleet_columns import split_off_fleet
from routefront.instances.sheets.header_detection import CHOSEN, Heading, Recogniser, Table, heading_of
from routefront.instances.sheets.id_columns import drop_unfit_names
from routefront.instances.sheets.idle_choices import idle_choices
from routefront.instances.sheets.joined_sheet import name_joined_places
from routefront.instances.sheets.load_columns import settle_loads
from routefront.instances.sheets.matrix_labels import take_ids_from_labels
from routefront.instances.sheets.matrix_places import MatrixPlaces, labels_in, matrix_places
from routefront.instances.sheets.matrix_sheets import MatrixReader
from routefront.instances.sheets.raw_grid import Sheet
from routefront.instances.sheets.references import settle_references
from routefront.instances.sheets.row_parsing import RATES, Entry, read_entries
from routefront.instances.sheets.row_records import records_of
from routefront.instances.sheets.rule_columns import drop_false_matches, rule_remarks
from routefront.instances.sheets.settings_sheet import read_settings
from routefront.instances.sheets.shipment_columns import settle_ends, unread_end_remarks
from routefront.instances.sheets.shipment_ends import join_ends
from routefront.instances.sheets.shipment_rows import split_shipments
from routefront.instances.sheets.stated_units import take_units
from routefront.instances.sheets.table_body import table_of
from routefront.instances.sheets.unit_conversion import Units
from routefront.instances.sheets.vehicle_bases import open_for_the_shifts
from routefront.instances.sheets.window_columns import number_windows, split_twin_columns
from routefront.instances.tables import MATRICES, ROWS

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
    chosen, marks = hints.columns or {}, DecimalMarks(hints.decimal, findings)
    findings.remarks += [remark for sheet in sheets.values() for remark in sheet.remarks]
    labels = _matrix_labels(sheets)
    headings = _headings(sheets, hints, labels, findings)
    tables = _tables(sheets, headings, hints, marks, findings)
    own = (
        read_settings(sheets["settings"], marks.of(sheets["settings"], []), findings)
        if "settings" in sheets
        else {}
    )
    require_known_format({"format": own.pop("format", 1)})
    entries = _entries(tables, marks, findings, has_fleet_table="vehicles" in sheets)
    hints = take_ids_from_labels(entries, tables, sheets, hints, findings)
    stops = list(entries["customers"])
    bases = complete_depots_and_fleet(entries, sheets, headings, tables, hints, findings)
    rows = _places_as_listed(entries, stops, sheets, findings)
    named = split_shipments(entries, tables.values(), findings)
    listed = [stop for row in rows for stop in (*row.ends.values(), row)]
    labels |= name_joined_places(listed, sheets["customers"], labels)
    places = matrix_places(entries, listed, named, labels)
    kept = {id(entry) for table in entries.values() for entry in table}
    settle_references(entries, findings)
    priced = Entry("the settings", {key: own.pop(key) for key in RATES if key in own}, {})
    _take_waiting_cost(entries, headings, priced, findings)
    every_entry = [priced, *(entry for rows in entries.values() for entry in rows)]
    units = Units(every_entry, findings, has_clock=own.pop("clock_times", False))
    reader = MatrixReader(places.places, places.order, Recogniser("legs", chosen), marks, units, findings)
    parts: dict[str, Any] = _matrices(sheets, places, reader) if entries["depots"] else {}
    given = {f"has_{key}": key in parts or key in sheets for key in MATRICES}
    units.settle(speed_matters=not given["has_durations"])
    open_for_the_shifts(bases, entries["vehicles"])
    if entries["depots"] or not sheets.keys() & MATRICES:
        findings.faults[:0] = idle_choices(choices_of(chosen), findings)
    findings.faults += _suspect_coordinates(
        tables, [each for each in listed if id(each) in kept], has_distances=given["has_distances"]
    )
    parts |= records_of(entries, findings, has_clock=units.has_clock, **given)
    raise_faults(list(dict.fromkeys(findings.faults)))
    findings.remarks += rule_remarks(parts)
    findings.remarks += default_cautions(
        parts["depots"],
        parts["vehicles"],
        parts["customers"],
        has_durations=given["has_durations"] or durations_follow(),
        has_clock=units.has_clock,
    ).values()
    findings.remarks += far_place_cautions((*parts["depots"], *parts["hubs"]), parts["customers"])
    if hints.decimal and not marks.is_needed:
        findings.remarks.append("--decimal has no effect, since no figure's mark is in doubt.")
    parts |= {
        "units": take_units(own, hints.units, units),
        "name": own.pop("name", name),
        "notes": own.pop("notes", ()),
        "settings": {**own, **priced.fields, **(settings or {})},
    }
    return parts | {"clock_times": units.has_clock, "remarks": dict.fromkeys(findings.remarks)}


def _entries(
    tables: Mapping[str, Table], marks: DecimalMarks, findings: Findings, *, has_fleet_table: bool
) -> dict[str, list[Entry]]:
    """The shipments' rows follow the customers'."""
    entries: dict[str, list[Entry]] = {}
    for name in sorted(tables, key=lambda name: name == "shipments"):
        is_numbered = name != "vehicles" or has_fleet_table
        rows = read_entries(TABLE_OF[name], tables[name], marks, findings, is_numbered=is_numbered)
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


def _take_waiting_cost(
    entries: Mapping[str, list[Entry]], headings: Mapping[str, Heading], settings: Entry, findings: Findings
) -> None:
    """It is one figure for the whole problem, though a table may repeat it on every row."""
    for name, heading in headings.items():
        column = next((each for each in heading.columns if each.field == "waiting_cost"), None)
        costs = {row.fields.pop("waiting_cost", None) for row in entries[TABLE_OF[name]]} if column else set()
        if column is None or costs <= {None}:
            continue
        if len(costs) > 1 or settings.fields.setdefault("waiting_cost", *costs) not in costs:
            findings.faults.append(
                f"{heading.sheet.where(heading.header)}: {quote(column.header)} differs between rows or from "
                "the settings, but a problem has one waiting_cost. "
                f"To plan without it, pass {heading.option(IGNORE, column.position)}"
            )
        settings.typed["waiting_cost"] = heading.cells(column.position)[0]


def _headings(
    sheets: Mapping[str, Sheet], hints: Hints, labels: set[str], findings: Findings
) -> dict[str, Heading]:
    """The tables with their columns settled. A fleet among the stops' columns has a heading of its own."""
    recognisers = {
        name: Recogniser(TABLE_OF[name], hints.columns or {}, name) for name in sheets if name in TABLE_OF
    }
    headings = {
        name: heading
        for name, recogniser in recognisers.items()
        if (heading := heading_of(sheets[name], recogniser, findings)) is not None
    }
    for name, heading in headings.items():
        others = (each for each in headings.values() if each is not heading)
        heading.other_headers = [cell for each in others for cell in each.header.cells]
        split_twin_columns(heading)
        if TABLE_OF[name] == "customers":
            _settle_stops(heading, recognisers[name], labels, findings)
        else:
            drop_false_matches(heading, findings)
    if "vehicles" not in sheets:
        split_off_fleet(headings, hints.columns or {}, findings)
    settle_loads(headings, hints.capacity, findings)
    return headings


def _tables(
    sheets: Mapping[str, Sheet],
    headings: Mapping[str, Heading],
    hints: Hints,
    marks: DecimalMarks,
    findings: Findings,
) -> dict[str, Table]:
    for name, sheet in sheets.items():
        if name not in TABLE_OF:
            marks.learn(sheet, (cell for line in sheet.lines[1:] for cell in line.cells[1:]))
    tables: dict[str, Table] = {}
    for name, heading in headings.items():
        table = table_of(heading, Recogniser(TABLE_OF[name], {}), findings)
        require_rows_within_limit(
            TABLE_OF[name], len(table.lines) - (name == "customers" and "depots" not in sheets)
        )
        marks.learn_table(tables.setdefault(name, table))
    if not tables.keys() >= sheets.keys() & TABLE_OF.keys():
        # The tables cannot be checked together, but each of the others' cells can.
        for name, table in tables.items():
            read_entries(TABLE_OF[name], table, marks, findings)
        idle = () if sheets.keys() & MATRICES else idle_choices(choices_of(hints.columns or {}), findings)
        raise_faults([*idle, *findings.faults])
    return tables


def _settle_stops(heading: Heading, recogniser: Recogniser, labels: set[str], findings: Findings) -> None:
    has_shipments = settle_ends(heading, recogniser, labels)
    drop_false_matches(heading, findings)
    number_windows(heading)
    if not has_shipments:
        drop_unfit_names(heading, findings)
        findings.remarks += unread_end_remarks(heading, recogniser)


def _places_as_listed(
    entries: dict[str, list[Entry]], stops: list[Entry], sheets: Mapping[str, Sheet], findings: Findings
) -> list[Entry]:
    """In the order that the sheets have them. `stops` are the customers' rows, with any depots among them."""
    for table in sheets.keys() & {"depots", "vehicles", "customers"}:
        findings.faults += [f"{sheets[table].title} has no {table} below its header; give at least one"] * (
            not entries[table]
        )
    findings.remarks += depots_among_customers(entries["customers"], entries["depots"])
    kept = {id(entry) for table in ("depots", "customers") for entry in entries[table]}
    depots_and_hubs = [*entries["depots"], *entries.setdefault("hubs", [])]
    return [
        *(entry for entry in depots_and_hubs if not any(entry is stop for stop in stops)),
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
