"""Finding a table's header, and which of its columns is which field."""

import difflib
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from routefront.errors import quote
from routefront.instances.sheets.cell_parsing import read_label
from routefront.instances.sheets.column_choices import (
    END_NAMES,
    ROUTE_END,
    Choice,
    choices_of,
    placed_choices,
    unknown_field,
)
from routefront.instances.sheets.faults_and_remarks import REFUSED, ColumnReading, Findings
from routefront.instances.sheets.header_qualifiers import (
    CLOSED_FIELDS,
    COORDINATES,
    DELIVERY,
    OPEN_FIELDS,
    without_end,
    without_ordinal,
)
from routefront.instances.sheets.raw_grid import TOP_COLUMNS, TOP_LINES, Line, Sheet, count_titles
from routefront.instances.sheets.rule_words import is_figure
from routefront.instances.sheets.synonyms import (
    BREAK_COLUMNS,
    DEPOT_HOURS,
    Unit,
    folded,
    names_of,
    readings,
)
from routefront.text import listing

CHOSEN, SAMPLES = -1, 3
TOTAL = re.compile(r"(grand |sub ?)?totals?\b|sum\b", re.I)
# The rank of a header that is only an end's word, such as Origin.
NAMED_ONLY = 20
BASE_WORD = re.compile(r"^(depot|base|home|garage)[\W_]*", re.I)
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
    choices: tuple[Choice, ...] = ()  # Those of the user that it follows.

    @property
    def own_name(self) -> str:
        """Within its end."""
        return self.field if self.kind is None else f"{self.field} {self.kind}"

    @property
    def name(self) -> str:
        return self.own_name if self.end is None else f"{self.end}_{self.own_name}"

    @property
    def key(self) -> str:
        """Its name as --column takes it."""
        return self.name.replace(" ", ".", 1)

    @property
    def chosen_unit(self) -> Unit | None:
        return self.choices[0].unit if self.choices else None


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
    name: str = "customers"  # Of its table, as --column takes it.
    elsewhere: set[int] = field(default_factory=set)  # The positions that are read as another table.
    other_headers: list[Any] = field(default_factory=list)  # Those of the other tables.
    may_hold_fleet: bool = False

    def option(self, key: str, position: int, *, scoped: bool = False) -> str:
        """The --column that gives a field this column, and no other of any table."""
        header = self.header.at(position)
        choice = choices_of({key: str(header)})[0]
        is_quotable = quote(header) == f"'{header}'" and header != unnamed(position)
        if is_quotable and choice.headed(self.header.cells) == [position]:
            is_shared = scoped or bool(choice.headed(self.other_headers))
            return f"--column {f'{self.name}.' * is_shared}{key}={quote(header)}"
        return f"--column {f'{self.name}.' * bool(self.other_headers)}{key}={position + 1}"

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
    """Knows the names of one kind of table, and the user's choices. `name` is that of the table itself."""

    def __init__(self, table: str, chosen: Mapping[str, Any], name: str | None = None) -> None:
        self.table, self.name, self._chosen, self._names = table, name or table, chosen, names_of(table)
        self.choices = [each for each in choices_of(chosen) if unknown_field(each) is None]

    def within(self, name: str) -> "Recogniser":
        return Recogniser(self.table, self._chosen, name)

    def column(self, position: int, header: Any) -> Column | None:
        """By its header alone, whatever the user has chosen."""
        ways = readings(header)
        if self.table == "customers":
            return self._of_a_stop(position, str(header)) or self.end_column(position, str(header))
        # The first of numbered windows or breaks is the one. A second is refused where it is filled in.
        field, rank = self._names.get(ways[1][0].replace("1", ""), ("", 0))
        first = Column(position, str(header), field, ways[1][1], rank + 1)
        return self._named(position, str(header)) or (
            first if field in DEPOT_HOURS + BREAK_COLUMNS else self._of_a_base(position, str(header))
        )

    def _of_a_base(self, position: int, header: str) -> Column | None:
        """A vehicle's coordinate, such as Start lat, Depot x or End lon."""
        ways = [(None, BASE_WORD.sub("", header)), *((end, rest) for end, rest, _ in without_end(header))]
        for end, rest in ways if self.table == "vehicles" else ():
            column = self._named(position, rest)
            if column is not None and column.field in COORDINATES:
                return column._replace(header=header, kind=ROUTE_END if end == DELIVERY else None)
        return None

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

    def columns(self, line: Line, *, by_position: bool = True) -> list[Column]:
        texts = ((at, cell) for at, cell in enumerate(line.cells) if isinstance(cell, str))
        found = {at: column for at, cell in texts if (column := self.column(at, cell))}
        choices = [each for each in self.choices if by_position or each.position is None]
        placed: dict[int, list[Choice]] = {}
        for position, choice in placed_choices(choices, self.name, line.cells):
            placed.setdefault(position, []).append(choice)
        for position, rivals in placed.items():
            found[position] = _as_chosen(position, str(line.at(position) or unnamed(position)), rivals)
        return [found[position] for position in sorted(found)]

    def positions(self) -> list[int]:
        """Those that the user may have chosen in this table."""
        own = (each for each in self.choices if each.is_for(self.name, by_position=True))
        return [each.position for each in own if each.position is not None]

    def telling_fields(self, line: Line, *, by_position: bool = True) -> list[str]:
        """Those that show a line to be a header. Any sheet may have an address or notes."""
        found = self.columns(line, by_position=by_position)
        columns = (each for each in found if each.field != "details" or each.end)
        return [each._replace(kind=None).name for each in columns]

    def nearest(self, header: Any, taken: Collection[str]) -> str | None:
        """The missing field that a header may be a slip for."""
        names = [name for name, (field, _) in self._names.items() if field not in taken]
        close = difflib.get_close_matches(readings(header)[1][0][:60], names, n=1, cutoff=0.8)
        return self._names[close[0]][0] if close else None


def _as_chosen(position: int, header: str, rivals: list[Choice]) -> Column:
    """A choice for one table goes before one for all."""
    choice = min(rivals, key=lambda each: each.table is None)
    end, field = END_NAMES.get(choice.field, (None, choice.field))
    unit = choice.unit or next((unit for _, unit in readings(header) if unit), None)
    alike = (each for each in rivals if (each.field, each.kind) == (choice.field, choice.kind))
    return Column(position, header, field, unit, CHOSEN, choice.kind, end, (choice, *alike))


def header_of(sheet: Sheet, recogniser: Recogniser) -> Line | None:
    """The first of the top lines that names the most fields. With columns by position, none need be named."""
    top, positions = sheet.lines[:TOP_LINES], recogniser.positions()
    scores = [_header_score(line, recogniser) for line in top]
    header = top[scores.index(max(scores))] if any(scores) else None
    if not top or not positions:
        return header
    header, width = header or _unnamed_header(top), max(len(line.cells) for line in sheet.lines)
    if header is None:
        return None
    cells = [
        (read_label(cell) or unnamed(at)) if at in positions else cell
        for at in range(max(len(header.cells), min(width, max(positions) + 1)))
        for cell in [header.at(at)]
    ]
    return Line(header.number, cells)


def _header_score(line: Line, recogniser: Recogniser) -> int:
    """A row of data may have a word such as Customer or van among its figures."""
    words = Line(line.number, [None if is_figure(cell) else cell for cell in line.cells[:TOP_COLUMNS]])
    figures = sum(cell is not None for cell in line.cells[:TOP_COLUMNS]) - len(words.filled)
    words.cells.extend(line.cells[TOP_COLUMNS:])
    named = len(set(recogniser.telling_fields(words, by_position=False)))
    return 0 if figures >= named and named < 3 else named


def _unnamed_header(top: list[Line]) -> Line | None:
    """A full line of words above the figures, or else a blank one. A frame's labels are line 0."""
    if top[0].number == 0:
        is_default = top[0].cells == list(range(len(top[0].cells)))
        return Line(0, []) if is_default else None if _lacks_header(top) else top[0]
    first = next((at for at, line in enumerate(top) if any(map(is_figure, line.cells))), 0)
    above = max(top[:first], key=lambda line: len(line.filled), default=None)
    if above is not None and len(above.filled) > max(1, len(top[first].filled) / 2):
        return above
    return Line(top[first].number - 1, [])


def _lacks_header(top: list[Line]) -> bool:
    first = next((line for line in top if len(line.filled) > 1), None)
    return first is not None and any(map(is_figure, first.cells))


def heading_of(sheet: Sheet, recogniser: Recogniser, findings: Findings) -> Heading | None:
    header = header_of(sheet, recogniser)
    if header is None:
        _refuse_without_header(sheet, recogniser, findings)
        return None
    typed = next((line.cells for line in sheet.lines if line.number == header.number), None)
    below = [line for line in sheet.lines if line.number > header.number and line.cells != typed]
    if below and all(cell in (None, unnamed(at)) for at, cell in enumerate(header.cells)):
        findings.remarks.append(f"{sheet.title} has no header, and is read from row {below[0].number} on.")
    return Heading(sheet, header, recogniser.columns(header), below, recogniser.name)


def _refuse_without_header(sheet: Sheet, recogniser: Recogniser, findings: Findings) -> None:
    top = sheet.lines[:TOP_LINES]
    first = top[count_titles(top)] if top else Line(0, [])
    seen = listing([quote(cell) for cell in first.filled])
    if has_none := _lacks_header(top):
        scope = f"{recogniser.name}." * (recogniser.name != "customers")
        one, two = ("id", "capacity") if recogniser.table == "vehicles" else ("x", "y")
        findings.faults.append(
            f"{sheet.title} seems to have no header row, since it starts with {seen}; say what each column "
            f"is by its position, as in --column {scope}{one}=1 --column {scope}{two}=2"
        )
    else:
        findings.faults.append(
            f"{sheet.title}: no header is recognised in {seen or 'it'}; name the columns id, x, y and so on, "
            "or say which is which with --column FIELD=HEADER"
        )
    below = [line for line in top if line.number > first.number - has_none]
    heading = Heading(sheet, Line(0, []) if has_none else first, [], below, recogniser.name)
    for position in range(len(first.cells)):
        record = column_record(heading, position, heading.cells(position))._replace(why=REFUSED)
        findings.columns[record.sheet, record.position] = record


def column_record(heading: Heading, position: int, cells: list[Any]) -> ColumnReading:
    header = heading.header.at(position)
    text = None if header is None or header == unnamed(position) else str(header)
    return ColumnReading(heading.name, heading.sheet.title, position + 1, text, tuple(cells[:SAMPLES]))


def unnamed(position: int) -> str:
    """What stands for the header of a column that has none."""
    return f"column {position + 1}"
