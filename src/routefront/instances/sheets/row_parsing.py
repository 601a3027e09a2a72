"""A table's rows, with each cell read as what its field takes. Times and units are settled later."""

import dataclasses
import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from routefront.errors import quote
from routefront.instances.sheets import cell_parsing
from routefront.instances.sheets.cell_parsing import Figure
from routefront.instances.sheets.decimal_marks import Marks
from routefront.instances.sheets.faults_and_remarks import Findings
from routefront.instances.sheets.header_detection import Column, Table
from routefront.instances.sheets.list_cells import amounts_by_kind, read_names, says_nothing
from routefront.instances.sheets.raw_grid import Line, Sheet, Unreadable
from routefront.instances.sheets.synonyms import (
    BRACKETED,
    DEGREES,
    IDS,
    LOADS,
    MINUTE,
    NAME_LISTS,
    TEXTS,
    unit_implied,
    unit_in,
)

MOMENTS = (
    "open",
    "close",
    "earliest",
    "latest",
    "preferred_from",
    "preferred_to",
    "shift_start",
    "shift_end",
)
SPANS = ("service", "max_duration", "delay_margin", "overtime_after")
# Each is a price per unit of this measure.
RATES = {
    "distance_cost": "length",
    "empty_distance_cost": "length",
    "early_cost": "time",
    "late_cost": "time",
    "waiting_cost": "time",
    "time_cost": "time",
    "overtime_cost": "time",
}
WINDOWS = {
    ("customers", "window"): ("earliest", "latest"),
    ("customers", "preferred"): ("preferred_from", "preferred_to"),
    ("depots", "window"): ("open", "close"),
    ("vehicles", "shift"): ("shift_start", "shift_end"),
}


@dataclasses.dataclass
class Entry:
    """One row. `fields` has `Figure`s for numbers; `typed` has what stood in each cell, read or not.

    Each kind of a load has its own key, such as "demand kg".
    """

    where: str
    fields: dict[str, Any]
    typed: dict[str, Any]
    whole_loads: set[str] = dataclasses.field(default_factory=set)  # Those with all their kinds in one cell.

    @property
    def title(self) -> str:
        return f"{self.where} (id {quote(self.fields['id'])})" if "id" in self.fields else self.where

    def fault(self, field: str, cause: object) -> str:
        """The message for a cell, which is then taken as blank so that the rest is still checked."""
        self.fields.pop(field, None)
        if isinstance(self.typed[field], Unreadable):
            return f"{self.title}: {field} is {cause}"
        return f"{self.title}: {field} is {quote(str(self.typed[field]))}: {cause}"


def read_entries(name: str, table: Table, marks: Marks, findings: Findings) -> list[Entry]:
    # The id goes first, so that each message can name it.
    ordered = sorted(table.columns.values(), key=lambda column: column.field != "id")
    columns = [_with_its_unit(column, table, findings) for column in ordered]
    readers = [
        (column, _reader(name, column, marks.of(table.sheet, [line.at(column.position) for line in figures])))
        for column in columns
        for figures in [() if column.field in (*TEXTS, *DEGREES) else table.lines]
    ]
    telling = [column.position for column in columns if column.field != "details"]
    lines = [line for line in table.lines if any(line.at(position) is not None for position in telling)]
    entries = [_entry(name, table.sheet, line, readers, findings) for line in lines]
    if "id" not in table.columns:
        findings.remarks.append(f"{table.sheet.title} has no id column, so its rows are numbered from 1.")
        for number, entry in enumerate(entries, 1):
            entry.fields["id"] = str(number)
    return entries


def _reader(table: str, column: Column, mark: str | None) -> Callable[[Any], Any]:
    if column.field in IDS:
        return cell_parsing.read_id
    if column.field in NAME_LISTS:
        return read_names
    if column.field in RATES:
        return partial(cell_parsing.read_rate, mark=mark)
    if column.field == "returns":
        return cell_parsing.read_flag
    if column.field == "position":
        return cell_parsing.read_position
    if column.field in DEGREES:
        is_negative = re.search(r"[(\[]°? ?[SW][)\]]", column.header)
        return (
            (lambda cell: -abs(cell_parsing.read_degrees(cell))) if is_negative else cell_parsing.read_degrees
        )
    if column.field == "window":
        return partial(read_whole_window, mark=mark)
    if column.field == "shift":
        return partial(read_whole_window, mark=mark, ends="shift_start and shift_end")
    if (table, column.field) in WINDOWS:
        return partial(cell_parsing.read_window, mark=mark)
    return partial(
        cell_parsing.read_time if column.field in MOMENTS + SPANS else cell_parsing.read_number, mark=mark
    )


def read_whole_window(
    cell: Any, mark: str | None, ends: str = "earliest and latest"
) -> tuple[Figure | None, Figure | None]:
    first, last = cell_parsing.read_window(cell, mark)
    if first == last and not re.search(
        r"\d.*[-–—~,].*\d| to ", str(cell) if isinstance(cell, str | list | tuple) else ""
    ):
        raise ValueError(f"that is one end of a window; give both, or name two columns {ends}")
    return first, last


def _with_its_unit(column: Column, table: Table, findings: Findings) -> Column:
    """A header's unit as its field takes it. One that is not known is remarked on."""
    field, header = column.field, column.header
    if field in RATES or field == "max_distance":
        stated, measure = column.unit and column.unit.name, RATES.get(field, "length")
        return column._replace(unit=unit_implied(header, measure) or unit_in(stated, measure))
    if field in (*MOMENTS, *SPANS, "window", "preferred", "shift"):
        is_m = column.unit is not None and column.unit.name == "m"
        column = column._replace(
            unit=MINUTE if is_m else unit_in(" ".join(BRACKETED.findall(header)), "time") or column.unit
        )
        if re.search(r"[(\[]m+:s+", header, re.I):
            findings.faults.append(
                f"{table.sheet.where(table.header)}: {quote(header)} is in minutes and seconds; "
                "give a number of minutes"
            )
        elif column.unit is None and (inside := BRACKETED.search(header)) and ":" not in inside[1]:
            findings.remarks.append(
                f"{table.sheet.title}: {quote(inside[1])} is no unit known here, so {field} is not converted."
            )
    return column


def _entry(
    table: str,
    sheet: Sheet,
    line: Line,
    readers: Sequence[tuple[Column, Callable[[Any], Any]]],
    findings: Findings,
) -> Entry:
    entry = Entry(sheet.where(line), {}, {})
    for column, read in readers:
        cell = line.at(column.position)
        if column.field == "details":
            _add_details(entry, cell)
        elif column.field in LOADS and column.kind is None and (amounts := amounts_by_kind(cell)) is not None:
            entry.whole_loads.add(column.field)
            for kind, amount in amounts.items():
                _add_cell(entry, table, column._replace(kind=kind, unit=None), amount, read, findings)
        else:
            _add_cell(entry, table, column, cell, read, findings)
    return entry


def _add_details(entry: Entry, cell: Any) -> None:
    """Details affect nothing, so an error cell among them does not stop the reading."""
    if cell is not None and not isinstance(cell, Unreadable):
        text = cell_parsing.read_id(cell) if isinstance(cell, float) else str(cell)
        entry.fields["details"] = "; ".join(filter(None, (entry.fields.get("details"), text)))


def _is_left_out(field: str, cell: Any) -> bool:
    if field in ("needs", "skills") or (field == "pickup" and not cell_parsing.is_number(cell)):
        return says_nothing(cell)
    return cell is None or (field not in IDS and cell_parsing.is_blank(cell))


def _add_cell(
    entry: Entry, table: str, column: Column, cell: Any, read: Callable[[Any], Any], findings: Findings
) -> None:
    if _is_left_out(column.field, cell):
        return
    names = DEGREES if column.field == "position" else WINDOWS.get((table, column.field), (column.name,))
    if twice := [name for name in names if name in entry.typed]:
        why = "" if column.field in LOADS else ", and two windows or places are not supported"
        findings.faults.append(f"{entry.title}: {twice[0]} is given twice{why}; keep one")
    entry.typed |= dict.fromkeys((column.name, *names), cell)
    try:
        value = read(cell)
    except ValueError as error:
        findings.faults.append(entry.fault(column.name, error))
        return
    for name, each in zip(names, value if len(names) > 1 else [value], strict=True):
        if each is not None:
            entry.fields[name] = (
                each._replace(unit=each.unit or column.unit) if isinstance(each, Figure) else each
            )
