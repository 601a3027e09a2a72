"""The account of a table's columns. One that is not read is refused, named beside the verdict, or ignored."""

import re
from itertools import islice
from typing import Any

from routefront.errors import quote
from routefront.instances.cautions import NOT_READ
from routefront.instances.sheets.column_choices import IGNORE
from routefront.instances.sheets.faults_and_remarks import (
    BY_CHOICE,
    EMPTY,
    FIGURES,
    REFUSED,
    TEXT,
    ColumnReading,
    Findings,
)
from routefront.instances.sheets.header_detection import Heading, Recogniser, Table, column_record, unnamed
from routefront.instances.sheets.list_cells import says_nothing
from routefront.instances.sheets.rule_words import (
    CELLS_SAMPLED,
    Rule,
    are_figures,
    are_several_days,
    rule_suggested,
)
from routefront.instances.sheets.synonyms import BREAK_COLUMNS, BREAK_NAMES, DEPOT_HOURS, folded, readings
from routefront.text import listing

MOST_IGNORED_SHOWN = 12


def account_for_columns(table: Table, heading: Heading, recogniser: Recogniser, findings: Findings) -> None:
    """Record what each column is taken as, and say it of those that are not blank."""
    read = {column.position: column for column in table.columns.values()}
    ignored, unread, filled = list[str](), list[str](), set[int]()
    for position in range(max(len(line.cells) for line in (table.header, *table.lines))):
        cells = [cell for line in table.lines if (cell := line.at(position)) is not None]
        record = column_record(heading, position, cells)
        if cells:
            filled.add(position)
        if column := read.get(position):
            record = record._replace(field=column.key, unit=column.unit and column.unit.name)
            if recogniser.table == "vehicles" and heading.name == "customers":
                record = record._replace(table="vehicles")
            findings.followed.update(column.choices)
        elif position in heading.elsewhere:
            continue
        else:
            record = record._replace(why=_why_unread(table, heading, position, cells, recogniser, findings))
            if cells:
                may_be_slip = record.why != BY_CHOICE and len(ignored) < MOST_IGNORED_SHOWN
                slip = _slip(table, position, recogniser) if may_be_slip and record.header else ""
                ignored.append(_name(record) + slip)
                unread += [ignored[-1]] * (record.why == FIGURES)
        findings.columns[record.sheet, record.position] = record
    taken = [
        each.name if each.header == each.name else f"{quote(each.header)} as {each.name}"
        for each in table.columns.values()
        if each.position in filled
    ]
    if taken:
        findings.remarks.append(f"{table.sheet.title}: read {', '.join(taken)}.")
    if ignored:
        findings.remarks.append(f"{table.sheet.title}: ignored {listing(ignored, MOST_IGNORED_SHOWN)}.")
    if unread:
        findings.remarks.append(
            f"{NOT_READ} the figures of {', '.join(unread)} in {table.sheet.title}. "
            "Say what they are with --column FIELD=HEADER, or pass --column ignore=HEADER."
        )


def _name(record: ColumnReading) -> str:
    return f"column {record.position}, which has no header" if record.header is None else quote(record.header)


def _slip(table: Table, position: int, recogniser: Recogniser) -> str:
    header, fields = table.header.at(position), {each.field for each in table.columns.values()}
    slip = None if recogniser.column(position, header) else recogniser.nearest(header, fields)
    return f" (if that is {slip}, say so with --column)" if slip else ""


def _why_unread(
    table: Table,
    heading: Heading,
    position: int,
    cells: list[Any],
    recogniser: Recogniser,
    findings: Findings,
) -> str:
    own = next((each for each in heading.columns if each.position == position), None)
    if own is not None and own.field == IGNORE:
        findings.followed.update(own.choices)
        return BY_CHOICE
    if own is not None and own.choices and own.name in table.columns:
        # Two columns are chosen for one field, and that has its own fault.
        findings.followed.update(own.choices)
        return REFUSED
    if faults := _overflowing_rows(table, position):
        findings.faults += faults
        return REFUSED
    # A limit of 0 says something, where a load or a cost of 0 does not.
    telling = list(islice(filter(_says_something, cells), CELLS_SAMPLED))
    header = str(table.header.at(position) or "")
    rule = rule_suggested(recogniser.table, header, telling or cells) if cells else None
    if not telling and (rule is None or not rule.what.startswith(("a limit", "a capacity"))):
        return EMPTY
    natural = recogniser.column(position, header)
    rivals = [each for each in table.columns.values() if natural and each.name == natural.name]
    if rivals and (rivals[0].choices or (own is not None and own.rank == rivals[0].rank)):
        # The user has chosen between the two, or is asked to.
        rule = None
    if natural is not None and natural.field == "loaded_at":
        # It names no row, so it records when or under which number the goods were loaded.
        rule = None
    cause = _second_or_break(header, position, recogniser) or (
        rule and _cause(rule, table, heading, position)
    )
    if cause:
        line = next(line for line in table.lines if line.at(position) == (telling or cells)[0])
        findings.faults.append(
            f"{table.sheet.where(line)}: {quote(header or unnamed(position))} {cause}"
            f"To plan without it, pass {heading.option(IGNORE, position)}"
        )
        return REFUSED
    return FIGURES if are_figures(telling) or are_several_days(telling) else TEXT


def _says_something(cell: Any) -> bool:
    return not says_nothing(cell) and bool(folded(cell).strip("0"))


def _overflowing_rows(table: Table, position: int) -> list[str]:
    sheet = table.sheet
    if table.header.at(position) is not None or position < sheet.widths.get(
        table.header.number, position + 1
    ):
        return []
    return [
        f"{sheet.where(line)}: it has more cells than the header; "
        f"put quotes around any cell that has {quote(sheet.delimiter)} in it"
        for line in table.lines
        if len(line.cells) == position + 1
    ]


def _cause(rule: Rule, table: Table, heading: Heading, position: int) -> str:
    """A field is offered only if it is free, since the column that has it would be lost."""
    start, taken = f"looks like {rule.what}", {each.field for each in table.columns.values()}
    if rule.what.endswith("stock there"):
        offer = heading.option("capacity", position, scoped=True)
        can_be_fleet = heading.name == "depots" and heading.may_hold_fleet
        return (
            f"{start}, which is not supported. " + f"If it is each vehicle's, pass {offer}. " * can_be_fleet
        )
    if rule.field == "pickup":
        return (
            "marks pickups, but every row's demand is a delivery. Put a load to collect in a column pickup. "
        )
    if rule.field in ("demand", "capacity") and rule.field in taken:
        return (
            f"{start} of a further kind. That needs a column of demand and one of capacity for each kind, "
            "with the kind in both headers, as in Demand (pallets) and Capacity (pallets)"
            + ", or an option such as --capacity kg=800,pallets=4" * heading.may_hold_fleet
            + ". "
        )
    fits = rule.field in ("skills", "needs", "allowed_vehicles") or are_figures(heading.cells(position))
    if rule.field is not None and rule.field not in taken and fits:
        return (
            f"{start}, but is not read. If it is {rule.field}, pass {heading.option(rule.field, position)}. "
        )
    return (
        f"{start}, but is not read. If a field holds that, name it with {heading.option('FIELD', position)}. "
    )


def _second_or_break(header: str, position: int, recogniser: Recogniser) -> str | None:
    if readings(header)[1][0] in BREAK_NAMES:
        return (
            "is filled in, but is not read. A driver's break is break_duration among the vehicles, "
            "and a customer's is closed, as in 12:00-14:00. "
        )
    first = recogniser.column(position, re.sub(r"(?i)second|2nd|[2-9]|\.1$", "", header))
    if first is not None and first.header != header and recogniser.table != "customers":
        if first.field in DEPOT_HOURS:
            return "gives a second window, but a depot has only one. "
        if first.field in BREAK_COLUMNS:
            return "gives a second break, but a vehicle has only one. "
    return None
