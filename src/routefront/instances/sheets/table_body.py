"""From a heading to a table: one column for each field, and only the rows that hold data."""

import contextlib
import math
import re
from typing import Any

from routefront.errors import quote
from routefront.instances.sheets.cell_parsing import read_number
from routefront.instances.sheets.column_choices import IGNORE
from routefront.instances.sheets.faults_and_remarks import Findings
from routefront.instances.sheets.header_detection import TOTAL, Column, Heading, Recogniser, Table, heading_of
from routefront.instances.sheets.raw_grid import Sheet
from routefront.instances.sheets.synonyms import LOADS, TEXTS, unit_named
from routefront.instances.sheets.unread_columns import account_for_columns


def read_table(sheet: Sheet, recogniser: Recogniser, findings: Findings) -> Table | None:
    heading = heading_of(sheet, recogniser, findings)
    return None if heading is None else table_of(heading, recogniser, findings)


def table_of(heading: Heading, recogniser: Recogniser, findings: Findings) -> Table:
    table = Table(heading.sheet, heading.header, _one_for_each_field(heading, findings), heading.lines)
    _take_a_row_of_units(table, findings)
    _drop_the_total(table, findings)
    account_for_columns(table, heading, recogniser, findings)
    return table


def _one_for_each_field(heading: Heading, findings: Findings) -> dict[str, Column]:
    """But all columns of details are kept, to be joined."""
    columns: dict[str, Column] = {}
    for column in sorted(heading.columns, key=lambda each: each.rank):
        if column.field == IGNORE:
            continue
        name = f"details {column.position}" if column.field == "details" else column.name
        first = columns.setdefault(name, column)
        if first is not column and first.rank == column.rank:
            findings.faults.append(_tie(heading, first, column))
    return dict(sorted(columns.items(), key=lambda each: each[1].position))


def _tie(heading: Heading, first: Column, second: Column) -> str:
    both = f"{heading.sheet.where(heading.header)}: both {quote(first.header)} and {quote(second.header)}"
    options = " or ".join(heading.option(first.key, each.position) for each in (first, second))
    if first.choices:
        return f"{both} are given as {first.name}; pass only {options}"
    kinds = (
        "give a capacity for each, as in --capacity kg=800,pallets=4"
        if heading.may_hold_fleet
        else "give each a demand and a capacity, as in Capacity (kg)"
    )
    return f"{both} could be {first.name}; keep one, or choose with {options}" + (
        f". For two kinds of load, {kinds}" * (first.name in LOADS)
    )


def _take_a_row_of_units(table: Table, findings: Findings) -> None:
    """Some tables have their units on a row of their own, under the header."""
    cells = table.lines[0].cells if table.lines else []
    # A price is known by the unit that it is per.
    texts = {at: cell.strip("()[]") for at, cell in enumerate(cells) if isinstance(cell, str)}
    units = {
        at: unit_named(text) or unit_named(re.sub(r"^\D{0,4}(/|per )", "", text))
        for at, text in texts.items()
    }
    has_figures = any(
        not units.get(at) and re.search(r"\d", "" if cell is None else str(cell))
        for at, cell in enumerate(cells)
    )
    figures = [column for column in table.columns.values() if column.field not in (*TEXTS, "from", "to")]
    if not has_figures and any(units.get(column.position) for column in figures):
        findings.remarks.append(f"{table.sheet.where(table.lines.pop(0))} has the columns' units.")
        table.columns |= {
            each.name: each._replace(unit=each.chosen_unit or units.get(each.position) or each.unit)
            for each in figures
        }


def _drop_the_total(table: Table, findings: Findings) -> None:
    """A customer could be called Total too, but would have a position, and no column's sum."""
    if not table.lines or not TOTAL.match(str(next(iter(table.lines[-1].filled), ""))):
        return
    *others, last = table.lines
    places = [name for name, each in table.columns.items() if each.field in ("y", "lon", "position", "depot")]
    is_placed = not places or any(table.cell(last, field) is not None for field in places)
    coordinates = {
        column.position for column in table.columns.values() if column.field in ("x", "y", "lat", "lon")
    }
    sums = [
        at
        for at, cell in enumerate(last.cells)
        if _amount(cell) and math.isclose(_amount(cell), sum(_amount(line.at(at)) for line in others))
    ]
    # One coordinate may be a sum by chance, and any figure may equal that of a single row above.
    is_sum = (len(sums) > 1 or set(sums) - coordinates) and (len(others) > 1 or "count" in table.columns)
    if is_sum or not is_placed:
        findings.remarks.append(f"{table.sheet.where(table.lines.pop())} is a total, and is left out.")


def _amount(cell: Any) -> float:
    with contextlib.suppress(ValueError):
        return read_number(cell, "*").number
    return 0.0
