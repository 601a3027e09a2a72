"""A fleet that has no table of its own, but columns in the rows of the stops or of the depots."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from routefront.errors import quote
from routefront.instances.sheets.cell_parsing import is_number, read_number
from routefront.instances.sheets.column_choices import IGNORE, fields_of
from routefront.instances.sheets.faults_and_remarks import REFUSED, Findings
from routefront.instances.sheets.header_detection import TOTAL, Column, Heading, Recogniser, column_record
from routefront.instances.sheets.header_qualifiers import COORDINATES
from routefront.instances.sheets.list_cells import says_nothing
from routefront.instances.sheets.load_headers import kind_in, split_header
from routefront.instances.sheets.raw_grid import Line
from routefront.instances.sheets.rule_words import are_figures, is_figure
from routefront.instances.sheets.synonyms import folded, unit_named, word_breaks

FLEET_FIELDS = frozenset(fields_of("vehicles")) - {*fields_of("customers"), "depot"}
# Without a word for a vehicle, the others could be about the stop, as a Count or a Break is.
PLAIN_FIELDS = frozenset(
    (
        "speed",
        "fixed_cost",
        "distance_cost",
        "time_cost",
        "max_duration",
        "max_distance",
        "max_stops",
        "max_trips",
    )
)
VEHICLE_WORD = re.compile(r"(?<![a-z])(vehicle|veh|truck|van|lorry|fleet)(?![a-z])", re.I)
COUNT = re.compile(
    r"(n|no|nr|nb|num|number|max|total|available)?(of)?(vehicles|trucks|vans|lorries)(available|count)?"
    r"|(vehicle|truck|van)count|fleetsize"
)


def split_off_fleet(headings: dict[str, Heading], chosen: Mapping[str, Any], findings: Findings) -> None:
    """Make a heading of vehicles from the first table that has such columns."""
    for name in [name for name in ("customers", "depots") if name in headings]:
        host = headings[name]
        host.may_hold_fleet = True
        if "vehicles" in headings or not (columns := _fleet_columns(host, chosen)):
            continue
        positions = {each.position for each in columns}
        host.header = _with_names(host.header, columns)
        if name == "customers":
            columns = [each for each in columns if _is_one_figure(host, each, findings)]
            columns = [_with_unit_below(host, each) for each in columns]
        kept = {each.position for each in columns}
        if columns:
            lines = (
                [_only(line, kept) for line in host.lines] if name == "depots" else [_one_line(host, kept)]
            )
            others = set(range(len(host.header.cells))) - kept
            headings["vehicles"] = replace(
                host, header=_only(host.header, kept), columns=columns, lines=lines, elsewhere=others
            )
        host.elsewhere = positions
        host.columns = [each for each in host.columns if each.position not in positions]
        host.header, *lines = (_without(line, positions) for line in (host.header, *host.lines))
        host.lines = [line for line in lines if line.cells]


def _fleet_columns(host: Heading, chosen: Mapping[str, Any]) -> list[Column]:
    recogniser = Recogniser("vehicles", {})
    own = {each.position: each for each in host.columns}
    found = {
        position: column
        for position, header in enumerate(host.header.cells)
        if isinstance(header, str) and position not in own and are_figures(_figures(host, position))
        if (column := _by_its_name(recogniser, position, header, is_depot=host.name == "depots"))
        if column.field in COORDINATES or not all(map(says_nothing, host.cells(position)))
    }
    fleet = Recogniser("vehicles", chosen)
    fleet.choices = [
        each._replace(table="vehicles")
        for each in fleet.choices
        if each.field in FLEET_FIELDS or (each.field in COORDINATES and each.table == "vehicles")
        if each.table in (None, "vehicles", host.name)
        if each.table == host.name or host.name == "customers" or each.headed(host.header.cells)
    ]
    as_given = {each[:2]: each for each in Recogniser("vehicles", chosen).choices}
    # A column that is chosen by its position may lie beyond the last header.
    width = max(len(line.cells) for line in (host.header, *host.lines))
    for column in fleet.columns(Line(host.header.number, [host.header.at(at) for at in range(width)])):
        if column.choices and not (column.position in own and own[column.position].choices):
            found[column.position] = column._replace(
                choices=tuple(as_given[each[:2]] for each in column.choices)
            )
    return sorted(found.values())


def _with_names(header: Line, columns: list[Column]) -> Line:
    """A column that is chosen by its position may have no header of its own."""
    names = {each.position: each.header for each in columns}
    width = max(len(header.cells), max(names) + 1)
    return Line(header.number, [names.get(at, header.at(at)) for at in range(width)])


def _by_its_name(recogniser: Recogniser, position: int, header: str, *, is_depot: bool) -> Column | None:
    if COUNT.fullmatch(folded(header)):
        return Column(position, header, "count", None, 1)
    rest, has_vehicle = VEHICLE_WORD.subn("", word_breaks(header))
    column = recogniser.column(position, rest.strip(" _-."))
    if column is None and _is_a_capacity(rest, has_vehicle=bool(has_vehicle)):
        column = Column(position, header, "capacity", None, 1)
    if column is not None and column.field in COORDINATES and folded(header).startswith("depot"):
        return None if is_depot else column
    if column is None or column.field not in FLEET_FIELDS or column.field == "count":
        return None
    # A depot's bare capacity or cost is its own.
    is_plain = column.field in PLAIN_FIELDS or column.field == "capacity" or folded(rest).startswith("shift")
    return column._replace(header=header) if has_vehicle or (is_plain and not is_depot) else None


def _is_a_capacity(header: str, *, has_vehicle: bool) -> bool:
    """A Capacity (pallets) is the vehicles', but a Tank capacity is the customer's."""
    parts = split_header("vehicles", header)
    if has_vehicle:
        return parts.field is not None or folded(header) == "size"
    kind = kind_in(parts.words, "capacity")
    return parts.field is not None and kind is not None and kind.is_measure


def _figures(host: Heading, position: int) -> list[Any]:
    """The different ones. Where only some rows have the figure, the others may have 0."""
    lines = host.lines[_has_units(host) : -1 if _has_total(host) else None]
    cells = [cell for line in lines if (cell := line.at(position)) is not None]
    filled = [cell for cell in cells if not says_nothing(cell)] or cells
    return list({read_number(cell, "*") if is_number(cell) else str(cell): cell for cell in filled}.values())


def _has_units(host: Heading) -> bool:
    return len(host.lines) > 1 and not any(map(is_figure, host.lines[0].cells))


def _has_total(host: Heading) -> bool:
    return len(host.lines) > 1 and any(TOTAL.match(str(cell)) for cell in host.lines[-1].cells[:2])


def _is_one_figure(host: Heading, column: Column, findings: Findings) -> bool:
    figures = _figures(host, column.position)
    if len(figures) < 2:
        return True
    findings.followed.update(column.choices)
    record = column_record(host, column.position, figures)._replace(why=REFUSED)
    findings.columns[record.sheet, record.position] = record
    findings.faults.append(
        f"{host.sheet.where(host.header)}: {quote(column.header)} looks like the vehicles' {column.field}, "
        f"but is {quote(figures[0])} in one row and {quote(figures[1])} in another. "
        "Give vehicles that differ a table of their own. "
        f"To plan without it, pass {host.option(IGNORE, column.position)}"
    )
    return False


def _with_unit_below(host: Heading, column: Column) -> Column:
    unit = unit_named(str(host.lines[0].at(column.position)).strip("()[]")) if _has_units(host) else None
    return column._replace(unit=column.chosen_unit or unit or column.unit)


def _one_line(host: Heading, positions: set[int]) -> Line:
    cells = [
        next(iter(_figures(host, at)), None) if at in positions else None for at in range(max(positions) + 1)
    ]
    return Line((host.lines or [host.header])[0].number, cells)


def _only(line: Line, positions: set[int]) -> Line:
    return _without(line, set(range(len(line.cells))) - positions)


def _without(line: Line, positions: set[int]) -> Line:
    cells = [None if at in positions else cell for at, cell in enumerate(line.cells)]
    while cells and cells[-1] is None:
        cells.pop()
    return Line(line.number, cells)
