"""A table's rows, with each cell read as what its field takes. Times and units are settled later."""

import contextlib
import dataclasses
import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from routefront.errors import quote
from routefront.instances.sheets import cell_parsing
from routefront.instances.sheets.cell_parsing import Figure
from routefront.instances.sheets.decimal_marks import DecimalMarks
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
    WINDOW_ENDS,
    unit_implied,
    unit_in,
    window_ends,
)
from routefront.instances.sheets.window_cells import read_closed_spans, read_whole_window, read_windows
from routefront.instances.sheets.window_columns import SpareWindows

MOMENTS = (
    *("open", "close", "earliest", "latest", "preferred_from", "preferred_to", "shift_start", "shift_end"),
    *("release", "closed_from", "closed_to", "break_earliest", "break_latest"),
)
SPANS = ("service", "max_duration", "delay_margin", "overtime_after", "reload_time", "break_duration")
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
# Where one of these does not apply, people write "no".
OPTIONAL_FIGURES = ("pickup", "release", "reload_time", "break_duration", "break_window")


@dataclasses.dataclass
class Entry:
    """One row. `fields` has `Figure`s for numbers; `typed` has what stood in each cell, read or not.

    Each kind of a load has its own key, such as "demand kg". So has each end of a later window or closed
    span: "earliest 2" from a second column, and "earliest #2" from a cell's second window.
    """

    where: str
    fields: dict[str, Any]
    typed: dict[str, Any]
    whole_loads: set[str] = dataclasses.field(default_factory=set)  # Those with all their kinds in one cell.
    faulty: set[str] = dataclasses.field(default_factory=set)
    ends: dict[str, "Entry"] = dataclasses.field(default_factory=dict)  # Of a shipment on one row.
    # An end's place, by either of which a matrix may know it.
    place_name: str | None = None
    address: str | None = None
    may_be_depot: bool = False

    @property
    def title(self) -> str:
        return f"{self.where} (id {quote(self.fields['id'])})" if "id" in self.fields else self.where

    def fault(self, field: str, cause: object) -> str:
        """The message for a cell, which is then taken as blank so that the rest is still checked."""
        self.fields.pop(field, None)
        self.faulty.add(field)
        if isinstance(self.typed[field], Unreadable):
            return f"{self.title}: {field} is {cause}"
        return f"{self.title}: {field} is {quote(str(self.typed[field]))}: {cause}"


def read_entries(
    name: str, table: Table, marks: DecimalMarks, findings: Findings, *, is_numbered: bool = True
) -> list[Entry]:
    # The id goes first, so that each message can name it.
    ordered = sorted(table.columns.values(), key=lambda column: column.name != "id")
    columns = [_with_its_unit(column, table, findings) for column in ordered]
    for column in columns:
        key = table.sheet.title, column.position + 1
        findings.columns[key] = findings.columns[key]._replace(unit=column.unit and column.unit.name)
    readers = [
        (column, _reader(name, column, marks.of(table.sheet, [line.at(column.position) for line in figures])))
        for column in columns
        for figures in [() if column.field in (*TEXTS, *DEGREES) else table.lines]
    ]
    telling = [column.position for column in columns if column.field != "details" or column.end]
    lines = [line for line in table.lines if any(line.at(at) not in (None, "-") for at in telling)]
    spare = SpareWindows(columns)
    entries = [
        _entry(
            name, table.sheet, line, [each for each in readers if each[0].position not in unused], findings
        )
        for line in lines
        for unused in [spare.positions(line)]
    ]
    if "id" not in table.columns and is_numbered:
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
    if column.field == "count" and "available" in column.header.casefold():
        return partial(_read_availability, mark=mark)
    if column.field == "returns":
        return cell_parsing.read_flag
    if column.field == "position":
        return cell_parsing.read_position
    if column.field in DEGREES:
        is_negative = re.search(r"[(\[]°? ?[SW][)\]]", column.header)
        read = partial(cell_parsing.read_degrees, axis=column.field)
        return (lambda cell: -abs(read(cell))) if is_negative else read
    if table == "customers" and column.field in ("window", "closed"):
        return partial(read_windows if column.field == "window" else read_closed_spans, mark=mark)
    if column.field == "preferred":
        return partial(cell_parsing.read_window, mark=mark)
    if column.field in WINDOW_ENDS:
        return partial(read_whole_window, mark=mark, ends=" and ".join(WINDOW_ENDS[column.field]))
    return partial(
        cell_parsing.read_time if column.field in MOMENTS + SPANS else cell_parsing.read_number, mark=mark
    )


def _read_availability(cell: Any, mark: str | None) -> Figure:
    """A number of vehicles, or a yes or no for a single one."""
    with contextlib.suppress(ValueError):
        return Figure(float(cell_parsing.read_flag(cell)))
    return cell_parsing.read_number(cell, mark)


def _with_its_unit(column: Column, table: Table, findings: Findings) -> Column:
    """A header's unit as its field takes it. One that is not known is remarked on."""
    field, header = column.field, column.header
    if column.chosen_unit is not None:
        return column._replace(unit=column.chosen_unit)
    if field == "max_duration" and column.unit is None and "hours" in header.casefold():
        return column._replace(unit=unit_in("hours", "time"))
    if field in RATES or field == "max_distance":
        stated, measure = column.unit and column.unit.name, RATES.get(field, "length")
        return column._replace(unit=unit_implied(header, measure) or unit_in(stated, measure))
    if field in (*MOMENTS, *SPANS, *WINDOW_ENDS):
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
    row = Entry(sheet.where(line), {}, {})
    for column, read in readers:
        cell, entry = line.at(column.position), row
        if column.end is not None:
            entry = row.ends.setdefault(column.end, Entry(f"{row.where}, {column.end}", {}, {}))
            cell = None if cell_parsing.is_blank(cell) else cell
        if column.field == "details":
            _add_details(entry, cell)
        elif column.field in LOADS and column.kind is None and (amounts := amounts_by_kind(cell)) is not None:
            entry.whole_loads.add(column.field)
            for kind, amount in amounts.items():
                _add_cell(entry, table, column._replace(kind=kind, unit=None), amount, read, findings)
        else:
            _add_cell(entry, table, column, cell, read, findings)
    return row


def _add_details(entry: Entry, cell: Any) -> None:
    """Details affect nothing, so an error cell among them does not stop the reading."""
    if cell is not None and not isinstance(cell, Unreadable):
        text = cell_parsing.read_id(cell) if isinstance(cell, float) else str(cell)
        entry.fields["details"] = "; ".join(filter(None, (entry.fields.get("details"), text)))


def _is_left_out(field: str, cell: Any) -> bool:
    if field in ("needs", "skills") or (field in OPTIONAL_FIGURES and not cell_parsing.is_number(cell)):
        return says_nothing(cell)
    return cell is None or (field not in IDS and cell_parsing.is_blank(cell))


def _add_cell(
    entry: Entry, table: str, column: Column, cell: Any, read: Callable[[Any], Any], findings: Findings
) -> None:
    if _is_left_out(column.field, cell):
        return
    own = column.own_name
    pair = DEGREES if column.field == "position" else window_ends(table, column.field)
    names = [name + own.removeprefix(column.field) for name in pair or [column.field]]
    if twice := [name for name in names if name in entry.typed]:
        why = ", or number the columns of two windows" * (twice[0] in ("earliest", "latest"))
        findings.faults.append(f"{entry.title}: {twice[0]} is given twice; keep one{why}")
    entry.typed |= dict.fromkeys((own, *names), cell)
    try:
        value = read(cell)
    except ValueError as error:
        findings.faults.append(entry.fault(own, error))
        return
    if pair is None:
        _set_field(entry, own, value, column)
        return
    for number, ends in enumerate(value if isinstance(value, list) else [value], 1):
        for name, each in zip(names, ends, strict=True):
            numbered = name if number == 1 else f"{name} #{number}"
            entry.typed[numbered] = cell
            _set_field(entry, numbered, each, column)


def _set_field(entry: Entry, name: str, value: Any, column: Column) -> None:
    if value is not None:
        entry.fields[name] = (
            value._replace(unit=value.unit or column.unit) if isinstance(value, Figure) else value
        )
