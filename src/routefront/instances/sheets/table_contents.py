"""Which table a sheet looks like, going by its top alone."""

import re
from collections.abc import Sequence

from routefront.instances.sheets.cell_parsing import read_label
from routefront.instances.sheets.column_choices import IGNORE
from routefront.instances.sheets.faults_and_remarks import Findings, Hints
from routefront.instances.sheets.header_detection import Recogniser, header_of, heading_of
from routefront.instances.sheets.header_qualifiers import COORDINATES
from routefront.instances.sheets.matrix_sheets import figure_in
from routefront.instances.sheets.raw_grid import TOP_LINES, Line, Sheet, margin_of
from routefront.instances.sheets.rule_words import is_figure
from routefront.instances.sheets.shipment_columns import settle_ends
from routefront.instances.sheets.synonyms import STOP_LOADS, folded
from routefront.instances.tables import MATRICES

FLEET_FIELD = re.compile(r"capacity|speed|shift.*|max_.*|.*_cost")
# Only a plan has these, such as one that was saved beside its problem.
PLAN_HEADERS = frozenset(("arrival", "departure"))
MOST_TITLE_ROWS, MOST_LABEL_COLUMNS, LEAST_PLACES = 5, 2, 3


def header_fields(top: Sheet, table: str, hints: Hints) -> list[str]:
    recogniser = Recogniser(table, hints.columns or {})
    header = header_of(top, recogniser)
    return [] if header is None else recogniser.telling_fields(header)


def data_fields(top: Sheet, table: str, hints: Hints) -> set[str]:
    """What a table says of its rows, apart from what they are called."""
    return set(header_fields(top, table, hints)) - {"id", IGNORE}


def has_stops(top: Sheet, hints: Hints) -> bool:
    return len(header_fields(top, "customers", hints)) > 1


def has_ends(top: Sheet, hints: Hints) -> bool:
    """A sheet that is called Shipments may hold plain stops, or be a log."""
    recogniser = Recogniser("customers", hints.columns or {}, "shipments")
    heading = heading_of(top, recogniser, Findings())
    return heading is not None and settle_ends(heading, recogniser, ())


def likely_tables(top: Sheet, hints: Hints) -> list[str]:
    """The tables that a sheet may be. A grid does not show whether it has distances or durations."""
    stops, legs = data_fields(top, "customers", hints), data_fields(top, "legs", hints)
    is_placed = len(stops.intersection(COORDINATES)) > 1 or "position" in stops
    if _is_plan(top):
        return []
    listed = [name for name in MATRICES if {"from", "to"} <= legs and legs & {name, "value"}]
    if listed and not is_placed and stops.isdisjoint(STOP_LOADS):
        return listed
    if not is_placed and _is_grid(top.lines):
        return list(MATRICES)
    if is_placed and "demand" not in stops and (table := _depots_or_hubs(top)):
        return [table]
    if not is_placed and _is_fleet(top, hints):
        return ["vehicles"]
    if has_ends(top, hints):
        return ["shipments", "customers"]
    return ["customers"] * (bool(stops) and has_stops(top, hints))


def may_hold_data(top: Sheet) -> bool:
    """Notes and a saved plan cannot have been meant as part of the problem, but other figures may."""
    return not _is_plan(top) and any(is_figure(cell) for line in top.lines for cell in line.cells)


def _is_plan(top: Sheet) -> bool:
    return any(set(map(folded, line.cells)) >= PLAN_HEADERS for line in top.lines[:MOST_TITLE_ROWS])


def _depots_or_hubs(top: Sheet) -> str | None:
    """A table of depots or hubs says so in its first header."""
    header = header_of(top, Recogniser("depots", {}))
    first = folded(next(filter(None, header.cells))) if header else ""
    return "hubs" if first.startswith("hub") else "depots" if re.match("depot|warehouse", first) else None


def _is_fleet(top: Sheet, hints: Hints) -> bool:
    vehicles, stops = (Recogniser(table, hints.columns or {}) for table in ("vehicles", "customers"))
    header = header_of(top, vehicles)
    own = [each for each in vehicles.columns(header) if not stops.column(0, each.header)] if header else []
    is_named = any(each.field == "id" and each.header.casefold() != "type" for each in own)
    has_count = is_named and "count" in header_fields(top, "vehicles", hints)
    return has_count or any(FLEET_FIELD.fullmatch(each.field) for each in own)


def _is_grid(lines: Sequence[Line]) -> bool:
    """Whether figures fill a square or a triangle, below any titles and beside any labels."""
    margin = margin_of(lines)
    return any(
        _is_square(lines, first_row, first_column)
        for first_row in range(min(MOST_TITLE_ROWS, len(lines)))
        for first_column in range(margin, margin + MOST_LABEL_COLUMNS + 1)
    )


def _is_square(lines: Sequence[Line], first_row: int, first_column: int) -> bool:
    rows = lines[first_row:]
    size, width = len(rows), max(len(line.cells) for line in rows) - first_column
    is_cut_short = len(lines) == TOP_LINES and width > size
    if size < LEAST_PLACES or not (size - width in (0, 1) or is_cut_short):
        return False
    figures = [[figure_in(line.at(first_column + at)) for at in range(size)] for line in rows]
    cells = [figure for row in figures for figure in row]
    if None in cells or sum(map(bool, cells)) < size * (size - 1) / 2:
        return False
    above = [read_label(cell) for cell in lines[first_row - 1].cells[-width:]][:size] if first_row else None
    beside = [read_label(line.at(first_column - 1)) for line in rows] if first_column else []
    diagonal = {row[at] for at, row in enumerate(figures)}
    return above == beside or (len(diagonal) == 1 and diagonal != {1})
