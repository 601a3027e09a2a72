"""Several sheets as one table: side by side by a key, or one below the other if their rows are of a kind."""

from collections.abc import Sequence
from typing import Any

from routefront.errors import InputError, quote, raise_faults
from routefront.instances.sheets.faults_and_remarks import Findings, Hints
from routefront.instances.sheets.header_detection import Recogniser, Table
from routefront.instances.sheets.header_qualifiers import COORDINATES
from routefront.instances.sheets.join_keys import KEY
from routefront.instances.sheets.joined_sheet import (
    JoinedRow,
    JoinedSheet,
    has_any_of,
    headers_of,
    joined_sheet,
)
from routefront.instances.sheets.key_join import KeyJoin
from routefront.instances.sheets.raw_grid import Sheet
from routefront.instances.sheets.synonyms import STOP_LOADS, folded
from routefront.instances.sheets.table_body import read_table

ORDER_NAMES = ("orders", "deliveries", "jobs")


def joined(
    table: str, sheets: Sequence[Sheet], hints: Hints, findings: Findings, *, seeks_depots: bool
) -> JoinedSheet:
    recogniser = Recogniser(table, hints.columns or {})
    parts = [_table_of(sheet, recogniser, findings) for sheet in sheets]
    fields = [
        {each.name for each in part.columns.values() if each.field not in ("id", "details")} for part in parts
    ]
    are_alike = all(has_any_of(part, COORDINATES) for part in parts) or all(
        each == fields[0] for each in fields
    )
    if are_alike and KEY not in (hints.columns or {}):
        return _stacked(parts, findings)
    main = min(parts, key=_precedence) if table == "customers" else parts[0]
    others = sorted(
        (part for part in parts if part is not main), key=lambda part: not has_any_of(part, COORDINATES)
    )
    return KeyJoin(main, recogniser, hints, findings, seeks_depots=seeks_depots).join(others)


def _table_of(sheet: Sheet, recogniser: Recogniser, findings: Findings) -> Table:
    """Without titles and totals. What else there is to say of its columns is said of the joined table."""
    own = Findings()
    table = read_table(sheet, recogniser, own)
    if table is None:
        raise InputError(own.faults[0])
    width = sheet.widths.get(table.header.number)
    raise_faults(own.faults if width and any(len(line.cells) > width for line in table.lines) else [])
    findings.remarks += [remark for remark in own.remarks if remark.startswith(f"{sheet.title}, row")]
    return table


def _precedence(table: Table) -> tuple[bool, ...]:
    """The main table says who is visited: it has the loads, or is called orders, or has the positions."""
    has_orders = any(name in folded(table.sheet.name) for name in ORDER_NAMES)
    has_loads, is_placed = has_any_of(table, STOP_LOADS), has_any_of(table, COORDINATES)
    return not has_loads, not (has_loads and is_placed), not has_orders, not is_placed


def _require_the_same_units(parts: Sequence[Table]) -> None:
    firsts = {name: (part, column) for part in reversed(parts) for name, column in part.columns.items()}
    raise_faults(
        [
            f"{part.sheet.where(part.header)}: {quote(column.header)} has another unit than "
            f"{quote(first.header)} of {table.sheet.title}; give both the same"
            for part in parts
            for name, column in part.columns.items()
            for table, first in [firsts[name]]
            if column.unit != first.unit
        ]
    )


def _stacked(parts: Sequence[Table], findings: Findings) -> JoinedSheet:
    """Columns are matched by their field, and else by their header."""
    _require_the_same_units(parts)
    headers: dict[Any, Any] = {}
    rows = []
    for table in parts:
        own = headers_of(table)
        read = (each for each in table.columns.values() if each.field != "details")
        fields = {each.position: (each.name, 0) for each in read}
        names = [fields.get(at, (folded(header), own[:at].count(header))) for at, header in enumerate(own)]
        headers |= {name: header for name, header in zip(names, own, strict=True) if name not in headers}
        for line in table.lines:
            cells = dict(zip(names, line.cells, strict=False))
            rows.append(JoinedRow([table.sheet.where(line)], [cells.get(name) for name in headers]))
    titles = " and ".join(each.sheet.title for each in parts)
    findings.remarks.append(f"{titles} have the same kind of rows, so they are read one after the other.")
    return joined_sheet(parts, list(headers.values()), rows)
