"""Why a --column took no effect, which is always a fault."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from routefront.errors import quote, suggest
from routefront.instances.sheets.column_choices import KIND_OF_TABLE, Choice, fields_of, unknown_field
from routefront.instances.sheets.faults_and_remarks import ColumnReading, Findings


def idle_choices(choices: Sequence[Choice], findings: Findings) -> Iterator[str]:
    """To be asked once the tables' columns are recorded."""
    tables: dict[str, list[ColumnReading]] = {}
    for column in findings.columns.values():
        tables.setdefault(column.sheet, []).append(column)
    for choice in choices:
        if fault := unknown_field(choice):
            yield fault
        elif choice not in findings.followed:
            yield f"{choice}: {_cause(choice, tables)}"


def _cause(choice: Choice, tables: Mapping[str, list[ColumnReading]]) -> str:
    every = [column for columns in tables.values() for column in columns]
    found = [columns[at] for columns in tables.values() for at in choice.headed(_headers(columns))]
    if not found and choice.position is None:
        headers = dict.fromkeys(each.header for each in every if each.header)
        cure = suggest(choice.wanted, headers) if headers else "give its position, from 1"
        return f"no column is headed {quote(choice.wanted)}; {cure}"
    if not found:
        own = [each for each in every if choice.is_for(each.table, by_position=True)]
        found = [each for each in own if each.position - 1 == choice.position]
        if not own:
            return f"there is no table {f'of {choice.table} ' * bool(choice.table)}with that field"
        if not found:
            last = max(each.position for each in own)
            return f"{own[0].sheet} has no column {choice.wanted}; give a position from 1 to {last}"
    column = next((each for each in found if choice.table in (None, each.table)), found[0])
    where = f"column {column.position} of {column.sheet}"
    if choice.table not in (None, column.table):
        return f"{quote(choice.wanted)} is {where}, which is not the table of {choice.table}"
    if choice.field not in fields_of(KIND_OF_TABLE[column.table]):
        homes = [table for table in ("customers", "vehicles", "depots") if choice.field in fields_of(table)]
        return f"that is a field of {homes[0] if homes else 'a list of legs'}, but this is {where}"
    if column.field is not None:
        return f"{where} is also given as {column.field}, and can be only one"
    return f"{where} cannot be read as that beside the table's other columns"


def _headers(columns: Sequence[ColumnReading]) -> list[Any]:
    return [each.header for each in columns]
