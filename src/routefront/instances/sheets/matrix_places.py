"""Which place of a matrix each stop is at. The ends of several shipments may be at one place."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from routefront.instances.consistency_checks import PLACES
from routefront.instances.sheets.cell_parsing import read_label
from routefront.instances.sheets.matrix_sheets import Place
from routefront.instances.sheets.raw_grid import TOP_LINES, Sheet
from routefront.instances.sheets.row_parsing import Entry

# A list of legs has its origins and destinations within so many columns.
LABEL_COLUMNS = 4


class MatrixPlaces(NamedTuple):
    """`order` numbers the `places` as the sheets list them, and `of_stops` in the problem's order."""

    places: list[Place]
    order: list[int]
    of_stops: list[int]


def labels_in(sheet: Sheet) -> set[str]:
    """In lower case, the cells that may name a place. Some figures are among them."""
    top = (cell for line in sheet.lines[:TOP_LINES] for cell in line.cells if isinstance(cell, str))
    left = {
        cell
        for line in sheet.lines
        for cell in line.cells[:LABEL_COLUMNS]
        if isinstance(cell, str | int | float)
    }
    return {read_label(cell).casefold() for cell in (*top, *left)}


def matrix_places(
    entries: Mapping[str, list[Entry]], listed: Sequence[Entry], named: Mapping[int, Entry], labels: set[str]
) -> MatrixPlaces:
    """`listed` has the places in the sheets' order. `named` has the row that an end is at, by its `id()`."""
    kinds = {id(entry): table[:-1] for table in PLACES for entry in entries[table]}
    stops = [entry for table in PLACES for entry in entries[table]]
    everyone = list({id(entry): entry for entry in (*stops, *listed)}.values())
    own = {id(each): Place(kinds.get(id(each), "customer"), each.fields.get("id", "")) for each in everyone}
    rows = {own[id(each)].id: id(each) for each in reversed(everyone) if _label(each, labels) is None}
    # A row with a place of its own is known by its `id()`, since its id may be another's too.
    keys: dict[int, int | str] = {}
    for entry in everyone:
        label = _label(entry, labels)
        row = named.get(id(entry))
        keys[id(entry)] = id(entry) if label is None else id(row) if row else rows.get(label, label)
    numbers = {key: number for number, key in enumerate(dict.fromkeys(keys.values()))}
    return MatrixPlaces(
        [own[key] if isinstance(key, int) else Place("customer", key) for key in numbers],
        list(dict.fromkeys(numbers[keys[id(entry)]] for entry in listed)),
        [numbers[keys[id(entry)]] for entry in stops],
    )


def _label(entry: Entry, labels: set[str]) -> str | None:
    """What the matrix calls an end's place, if not by the stop's id."""
    names = [name for name in (entry.place_name, entry.address) if name is not None]
    own = entry.fields.get("id", "")
    label = next((name for name in names if name.casefold() in labels), None)
    if label is None and own.casefold() not in labels:
        label = entry.place_name
    return None if label == own else label
