"""Finding a table's header, and which of its columns is which field."""

import contextlib
import difflib
import math
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from routefront.errors import quote
from routefront.instances.sheets.cell_parsing import read_number
from routefront.instances.sheets.faults_and_remarks import Findings
from routefront.instances.sheets.header_qualifiers import (
    CLOSED_FIELDS,
    DELIVERY,
    END_FIELDS,
    OPEN_FIELDS,
    PICKUP,
    without_end,
    without_ordinal,
)
from routefront.instances.sheets.raw_grid import TOP_LINES, Line, Sheet
from routefront.instances.sheets.synonyms import (
    BREAK_NAMES,
    LOADS,
    TEXTS,
    Unit,
    folded,
    names_of,
    readings,
    unit_named,
)
from routefront.text import listing

MOST_IGNORED_SHOWN = 12
IGNORE, CHOSEN = "ignore", -1
TOTAL = re.compile(r"(grand |sub ?)?totals?\b|sum\b", re.I)
WINDOW_FIELDS = ("window", "open", "close")
BREAK_COLUMNS = ("break_duration", "break_earliest", "break_latest", "break_window")
# The rank of a header that is only an end's word, such as Origin.
NAMED_ONLY = 20
END_NAMES = {f"{end}_{field}": (end, field) for end in (PICKUP, DELIVERY) for field in END_FIELDS}
# What these mean after an end's word, as in Pickup time and Delivery by.
AFTER_AN_END = {
    "time": "window",
    "between": "window",
    "after": "earliest",
    "by": "latest",
    "before": "latest",
    "coordinates": "position",
}


class Column(NamedTuple):
    """`rank` is how surely the header names the field: `CHOSEN` by the user, 0 by its own name, and so on."""

    position: int
    header: str
    field: str
    unit: Unit | None
    rank: int
    kind: str | None = None  # Of load, or the number of a later window.
    end: str | None = None  # Of a shipment.

    @property
    def own_name(self) -> str:
        """Within its end."""
        return self.field if self.kind is None else f"{self.field} {self.kind}"

    @property
    def name(self) -> str:
        return self.own_name if self.end is None else f"{self.end}_{self.own_name}"


def field_of(name: str) -> str:
    """The field in a column's name: demand in "demand kg"."""
    return name.partition(" ")[0]


@dataclass
class Heading:
    """A table whose columns are not yet settled: several may claim one field."""

    sheet: Sheet
    header: Line
    columns: list[Column]
    lines: list[Line]

    def cells(self, position: int) -> list[Any]:
        """Those of a column that are filled."""
        return [cell for line in self.lines if (cell := line.at(position)) is not None]


@dataclass
class Table:
    """`columns` are by name."""

    sheet: Sheet
    header: Line
    columns: dict[str, Column]
    lines: list[Line]

    def cell(self, line: Line, field: str) -> Any:
        return line.at(self.columns[field].position) if field in self.columns else None


class Recogniser:
    """Knows one table's names, and the user's own: `chosen` maps FIELD or TABLE.FIELD to a header.

    A load's FIELD may be followed by its kind, as in demand.kg, and a window's by its number.
    """

    def __init__(self, table: str, chosen: Mapping[str, Any]) -> None:
        self.table, self._names = table, names_of(table)
        self.fields = {field for field, _ in self._names.values()}
        self._chosen: dict[str, tuple[str, str | None]] = {}
        for key, headers in chosen.items():
            field, _, kind = key.removeprefix(f"{table}.").partition(".")
            if field in self.fields or field == IGNORE or (field in END_NAMES and table == "customers"):
                self._chosen |= dict.fromkeys(spellings(headers), (field, kind or None))

    def column(self, position: int, header: Any) -> Column | None:
        ways = readings(header)
        for name, _ in ways:
            if name in self._chosen:
                unit = next((unit for _, unit in ways if unit), None)
                field, kind = self._chosen[name]
                end, field = END_NAMES.get(field, (None, field))
                return Column(position, str(header), field, unit, CHOSEN, kind, end)
        if self.table == "customers":
            return self._of_a_stop(position, str(header)) or self.end_column(position, str(header))
        # The first of numbered windows or breaks is the one. A second is refused where it is filled in.
        field, rank = self._names.get(ways[1][0].replace("1", ""), ("", 0))
        first = Column(position, str(header), field, ways[1][1], rank + 1)
        return self._named(position, str(header)) or (
            first if field in WINDOW_FIELDS + BREAK_COLUMNS else None
        )

    def end_column(self, position: int, header: str) -> Column | None:
        """The header as one of a shipment's end, such as Pickup lat. Only its table can show that it is."""
        for end, rest, fields in without_end(header):
            column, (name, unit) = self._of_a_stop(position, rest), readings(rest)[1]
            if not name and not unit:
                column = Column(position, header, "id", None, NAMED_ONLY)
            elif name == "time" and "loading" in folded(header):
                column = Column(position, header, "service", unit, 1)
            elif name in AFTER_AN_END:
                column = Column(position, header, AFTER_AN_END[name], unit, 3)
            if column is not None and column.field in fields:
                return column._replace(header=header, end=end)
        return None

    def _named(self, position: int, header: str) -> Column | None:
        for name, unit in readings(header):
            if name in self._names:
                return Column(position, header, self._names[name][0], unit, self._names[name][1])
        return None

    def _of_a_stop(self, position: int, header: str) -> Column | None:
        """A numbered window has its number as its `kind`."""
        if numbered := without_ordinal(header):
            column = self._named(position, numbered[1])
            if column is not None and column.field in OPEN_FIELDS + CLOSED_FIELDS:
                return column._replace(header=header, kind=str(numbered[0]), rank=column.rank + 1)
        return self._named(position, header)

    def columns(self, line: Line) -> list[Column]:
        found = [self.column(*each) for each in enumerate(line.cells) if isinstance(each[1], str)]
        return [column for column in found if column is not None]

    def telling_fields(self, line: Line) -> list[str]:
        """Those that show a line to be a header. Any sheet may have an address or notes."""
        columns = (each for each in self.columns(line) if each.field != "details" or each.end)
        return [each._replace(kind=None).name for each in columns]

    def nearest(self, header: Any, taken: Collection[str]) -> str | None:
        """The missing field that a header may be a slip for."""
        names = [name for name, (field, _) in self._names.items() if field not in taken]
        close = difflib.get_close_matches(readings(header)[1][0][:60], names, n=1, cutoff=0.8)
        return self._names[close[0]][0] if close else None


def spellings(headers: Any) -> list[str]:
    """The folded headers that a user names: one, or a list."""
    return [folded(each) for each in (headers if isinstance(headers, list | tuple) else [headers])]


def header_of(sheet: Sheet, recogniser: Recogniser) -> Line | None:
    """The first of the top lines that names the most fields."""
    scores = [len(set(recogniser.telling_fields(line))) for line in sheet.lines[:TOP_LINES]]
    return sheet.lines[scores.index(max(scores))] if any(scores) else None


def read_table(sheet: Sheet, recogniser: Recogniser, findings: Findings) -> Table | None:
    heading = heading_of(sheet, recogniser, findings)
    return None if heading is None else table_of(heading, recogniser, findings)


def heading_of(sheet: Sheet, recogniser: Recogniser, findings: Findings) -> Heading | None:
    header = header_of(sheet, recogniser)
    if header is None:
        seen = listing([quote(cell) for line in sheet.lines[:1] for cell in line.cells if cell is not None])
        findings.faults.append(
            f"{sheet.title}: no header is recognised in {seen or 'it'}; name the columns id, x, y and so on, "
            "or say which is which with --column FIELD=HEADER"
        )
        return None
    below = [line for line in sheet.lines if line.number > header.number and line.cells != header.cells]
    return Heading(sheet, header, recogniser.columns(header), below)


def table_of(heading: Heading, recogniser: Recogniser, findings: Findings) -> Table:
    table = Table(heading.sheet, heading.header, _one_for_each_field(heading, findings), heading.lines)
    _take_a_row_of_units(table, findings)
    _drop_the_total(table, findings)
    _account_for_columns(table, recogniser, findings)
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
            findings.faults.append(
                f"{heading.sheet.where(heading.header)}: both {quote(first.header)} and "
                f"{quote(column.header)} could be {name}; keep one, or choose with "
                f"--column {name.replace(' ', '.', 1)}=HEADER"
                + ". For two kinds of load, give each a demand and a capacity, as in Capacity (kg)"
                * (name in LOADS)
            )
    return dict(sorted(columns.items(), key=lambda each: each[1].position))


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
            each.name: each._replace(unit=units.get(each.position) or each.unit) for each in figures
        }


def _drop_the_total(table: Table, findings: Findings) -> None:
    """A customer could be called Total too, but would have a position, and no column's sum."""
    if not table.lines or not TOTAL.match(
        str(next(cell for cell in table.lines[-1].cells if cell is not None))
    ):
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


def _account_for_columns(table: Table, recogniser: Recogniser, findings: Findings) -> None:
    """Say what each column is taken as. One that cannot safely be left out is a fault."""
    sheet, header, ignored = table.sheet, table.header, list[str]()
    used, fields = {column.position for column in table.columns.values()}, set(map(field_of, table.columns))
    for position in sorted(set(range(max(len(line.cells) for line in (header, *table.lines)))) - used):
        name, filled = header.at(position), [line for line in table.lines if line.at(position) is not None]
        if name is not None:
            own = recogniser.column(position, name)
            if own is None or own.field != IGNORE:
                findings.faults += _cannot_be_ignored(table, name, position, recogniser)
            slip = None if own or len(ignored) >= MOST_IGNORED_SHOWN else recogniser.nearest(name, fields)
            ignored.append(quote(name) + (f" (if that is {slip}, say so with --column)" if slip else ""))
        elif filled and position >= sheet.widths.get(header.number, position + 1):
            findings.faults += [
                f"{sheet.where(line)}: it has more cells than the header; "
                "put quotes around any cell that has "
                f"{quote(sheet.delimiter)} in it"
                for line in filled
                if len(line.cells) == position + 1
            ]
        elif filled:
            ignored.append(f"column {position + 1}, which has no header")
    taken = [
        each.name if each.header == each.name else f"{quote(each.header)} as {each.name}"
        for each in table.columns.values()
    ]
    findings.remarks.append(
        f"{sheet.title}: read {', '.join(taken)}"
        + (f"; ignored {listing(ignored, MOST_IGNORED_SHOWN)}." if ignored else ".")
    )


def _cannot_be_ignored(table: Table, name: Any, position: int, recogniser: Recogniser) -> list[str]:
    filled = [
        line
        for line in table.lines
        if folded(line.at(position)).strip("0") not in ("", "none", "no", "false")
    ]
    if not filled:
        return []
    where, cure = table.sheet.where(filled[0]), f"remove the column, or pass --column ignore={quote(name)}"
    if readings(name)[1][0] in BREAK_NAMES:
        return [
            f"{where}: {quote(name)} is filled in, but is not read. A driver's break is break_duration among "
            f"the vehicles, and a customer's is closed, as in 12:00-14:00; use those, or {cure}"
        ]
    first = recogniser.column(position, re.sub(r"(?i)second|2nd|[2-9]|\.1$", "", str(name)))
    if first is not None and first.header != str(name) and recogniser.table != "customers":
        if first.field in WINDOW_FIELDS:
            return [f"{where}: {quote(name)} gives a second window, but a depot has only one; {cure}"]
        if first.field in BREAK_COLUMNS:
            return [f"{where}: {quote(name)} gives a second break, but a vehicle has only one; {cure}"]
    return []
