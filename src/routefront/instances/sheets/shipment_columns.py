"""Whether a table's rows have the two ends of a shipment, and which column is of which end."""

import re
from collections.abc import Collection, Iterator, Sequence
from typing import Any

from routefront.errors import quote
from routefront.instances.cautions import ASSUMED
from routefront.instances.sheets.cell_parsing import is_blank, is_number, is_time, read_label
from routefront.instances.sheets.header_detection import CHOSEN, NAMED_ONLY, Column, Heading, Recogniser
from routefront.instances.sheets.header_qualifiers import COORDINATES, DELIVERY, PICKUP, PLACE_FIELDS
from routefront.instances.sheets.synonyms import folded, table_named, word_breaks
from routefront.instances.sheets.window_cells import holds_windows

SHIPMENT_ID = re.compile(
    r"(shipment|job|request|parcel|consignment|booking)(id|no|nr|number|code|ref)?|ref(erence)?"
)
POSITION = re.compile(r"[(\[]?-?\d+\.\d+[,; ]+-?\d+\.\d+[)\]]?")
AXIS = re.compile(r"(?<![a-z])(x|lat)(?:itude)?(?![a-z])", re.I)
PAIRS = ({"x", "y"}, {"lat", "lon"}, {"position"})


def settle_ends(heading: Heading, recogniser: Recogniser, places: Collection[str]) -> bool:
    """Whether the table has shipments. If not, it keeps no column as an end's.

    `places` are the names that other tables know places by, in lower case.
    """
    plain = {each.position: each for each in heading.columns if each.end is None}
    ends = {each.position: each for each in _end_columns(heading, recogniser)}
    others = [each for position, each in plain.items() if position not in ends]
    if _has_both_ends(heading, list(ends.values()), others, places):
        ids = {each.position: each for each in _shipment_ids(heading) if each.position not in plain}
        heading.columns = sorted((plain | ids | ends).values())
        return True
    own = [each for each in ends.values() if each.end == DELIVERY and each.field in COORDINATES]
    if not _has_coordinates(others, None) and not _unread_axes(heading, [*others, *own]):
        # Delivery lat and Delivery lon alone are where the customers are.
        plain |= {each.position: each._replace(end=None) for each in own}
    heading.columns = sorted(plain.values())
    return False


def unread_end_remarks(heading: Heading, recogniser: Recogniser) -> Iterator[str]:
    """On a table with no shipments that seems to speak of them."""
    used = {each.position for each in heading.columns}
    if _has_coordinates(heading.columns, None) and (axes := _unread_axes(heading, heading.columns)):
        yield (
            f"{heading.sheet.title}: {quote(axes[0])} is not read. If the rows are shipments, say which end "
            "each coordinate is of, as in pickup x and delivery x."
        )
    for position, header in enumerate(heading.header.cells):
        if position in used or not isinstance(header, str) or not heading.cells(position):
            continue
        column = recogniser.end_column(position, header)
        if column and column.field in PLACE_FIELDS and re.search("pickup|collect", folded(header)):
            yield (
                f"{ASSUMED} the goods are loaded at the depot, since {quote(header)} gives no known place in "
                f"{heading.sheet.title}. For shipments, give both coordinates of the pickup."
            )


def _unread_axes(heading: Heading, read: Sequence[Column]) -> list[str]:
    """The headers of further coordinates, such as Restaurant lat or x.1, which may be another end's."""
    used = {each.position for each in read}
    kinds = {"x" if each.field in ("x", "y") else "lat" for each in read if each.field in COORDINATES}
    return [
        header
        for position, header in enumerate(heading.header.cells)
        if position not in used and isinstance(header, str) and heading.cells(position)
        if (axis := AXIS.search(word_breaks(header))) and axis[1].lower() in kinds
        if not folded(header).startswith("depot")
    ]


def _end_columns(heading: Heading, recogniser: Recogniser) -> list[Column]:
    chosen = {each.position: each for each in heading.columns if each.rank == CHOSEN}
    found = [
        column
        for position, header in enumerate(heading.header.cells)
        if isinstance(header, str)
        and (column := chosen.get(position) or recogniser.end_column(position, header))
        and column.end
    ]
    is_placed = any(each.field in (*COORDINATES, "id") and each.rank != NAMED_ONLY for each in found)
    numbers_are_places = not is_placed and table_named(heading.sheet.name) == "shipments"
    settled = (_by_its_cells(each, heading.cells(each.position), numbers_are_places) for each in found)
    return [each for each in settled if each is not None]


def _by_its_cells(column: Column, cells: Sequence[Any], numbers_are_places: bool) -> Column | None:
    """A bare From may be a time, a bare Pickup a load, and Pickup from a place."""
    cells, name = [cell for cell in cells if not is_blank(cell)], folded(column.header)
    is_text = bool(cells) and not any(is_time(cell) or holds_windows(cell) for cell in cells)
    if column.rank == CHOSEN:
        return column
    if column.field == "id" and cells and all(POSITION.fullmatch(str(cell)) for cell in cells):
        return column._replace(field="position")
    if column.field in ("earliest", "latest") and is_text and name.endswith(("from", "to")):
        return column._replace(field="id", rank=NAMED_ONLY)
    if column.field == "window" and name.endswith("time") and name.startswith(("from", "to")):
        return None
    if column.rank != NAMED_ONLY:
        return column
    if cells and all(map(holds_windows, cells)):
        return column._replace(field="window")
    may_be_figures = name in ("from", "to", PICKUP, DELIVERY)
    is_named = is_text or not may_be_figures or (numbers_are_places and all(map(is_number, cells)))
    return column if is_named or not all(map(is_time, cells)) else None


def _has_both_ends(
    heading: Heading, ends: Sequence[Column], others: Sequence[Column], places: Collection[str]
) -> bool:
    filled = [each for each in ends if heading.cells(each.position)]
    has_plain = _has_coordinates(others, None)
    if _has_coordinates(ends, PICKUP) and _has_coordinates(ends, DELIVERY):
        return True
    if has_plain and any(_has_coordinates(filled, end) for end in (PICKUP, DELIVERY)):
        return True
    names = [each for each in filled if each.field in ("id", "details")]
    if any(each.rank == CHOSEN and each.end == PICKUP for each in ends):
        return True
    if {each.end for each in (*names, *ends) if each.field in PLACE_FIELDS} != {
        PICKUP,
        DELIVERY,
    }:
        return False
    # An Origin may be just a note, such as a country, so it must be a place that is known.
    origins = {
        read_label(cell).casefold()
        for each in names
        if each.end == PICKUP
        for cell in heading.cells(each.position)
    }
    is_apart = table_named(heading.sheet.name) == "shipments"
    return not has_plain and (is_apart or _has_coordinates(filled, PICKUP) or not origins.isdisjoint(places))


def _has_coordinates(columns: Sequence[Column], end: str | None) -> bool:
    fields = {each.field for each in columns if each.end == end}
    return any(pair <= fields for pair in PAIRS)


def _shipment_ids(heading: Heading) -> list[Column]:
    """The first column with a name such as Shipment, which goes before any but a column called id."""
    return [
        Column(position, header, "id", None, 0)
        for position, header in enumerate(heading.header.cells)
        if isinstance(header, str) and SHIPMENT_ID.fullmatch(folded(header))
    ][: not any(each.name == "id" and each.rank <= 0 for each in heading.columns)]
