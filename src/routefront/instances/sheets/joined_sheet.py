"""A sheet that is made from several, and still names the rows that each of its lines came from."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Any

from routefront.instances.sheets.header_detection import Table
from routefront.instances.sheets.raw_grid import Line, Sheet
from routefront.instances.sheets.row_parsing import Entry
from routefront.instances.sheets.synonyms import readings


@dataclass
class JoinedRow:
    origins: list[str]
    cells: list[Any]
    place_name: str | None = None  # The key of the place that an order names.
    place_row: int = 0
    is_depot: bool = False


@dataclass
class JoinedSheet(Sheet):
    """`origins` and `place_names` are by the number of a line. `depots` has the ids of the depots' rows."""

    origins: dict[int, str] = field(default_factory=dict)
    place_names: dict[int, str] = field(default_factory=dict)
    depots: list[str] = field(default_factory=list)

    def where(self, line: Line) -> str:
        return self.origins[line.number]


def joined_sheet(parts: Sequence[Table], headers: list[Any], rows: Sequence[JoinedRow]) -> JoinedSheet:
    sheets = [each.sheet for each in parts]
    header = JoinedRow([each.sheet.where(each.header) for each in parts], headers)
    numbered = dict(enumerate((header, *rows), 1))
    return JoinedSheet(
        sheets[0].name,
        " with ".join(each.title for each in sheets),
        [Line(number, row.cells) for number, row in numbered.items()],
        ";" if any(each.delimiter == ";" for each in sheets) else sheets[0].delimiter,
        [remark for each in sheets for remark in each.remarks],
        origins={number: " with ".join(row.origins) for number, row in numbered.items()},
        place_names={number: row.place_name for number, row in numbered.items() if row.place_name},
    )


def headers_of(table: Table) -> list[Any]:
    """One for each column, with the unit from any row of units."""
    width = max(len(line.cells) for line in (table.header, *table.lines))
    headers = [table.header.at(at) for at in range(width)]
    for column in table.columns.values():
        if column.unit and column.unit not in dict(readings(column.header)).values():
            headers[column.position] = f"{column.header} ({column.unit.name})"
    return headers


def has_any_of(table: Table, fields: Collection[str]) -> bool:
    return any(column.field in fields for column in table.columns.values())


def name_joined_places(stops: Sequence[Entry], sheet: Sheet, labels: Collection[str]) -> set[str]:
    """A matrix knows an order by the place that it names, unless its `labels` are plainly the orders' ids.

    Return the places' names as labels, so that one which the matrix lacks is not taken for an order's id.
    """
    if not isinstance(sheet, JoinedSheet):
        return set()
    names = {sheet.origins[number]: name for number, name in sheet.place_names.items()}
    places = {name.casefold() for name in names.values()}
    has_orders = all(stop.fields.get("id", "").casefold() in labels for stop in stops)
    if has_orders and 2 * len(places.intersection(labels)) < len(places):
        return set()
    for stop in stops:
        stop.place_name = stop.place_name or names.get(stop.where)
    return places
