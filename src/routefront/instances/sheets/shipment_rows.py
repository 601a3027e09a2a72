"""A row with both ends of a shipment, as two customers of which the second is loaded at the first."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from routefront.errors import quote
from routefront.instances.sheets.cell_parsing import Figure, without_unit
from routefront.instances.sheets.faults_and_remarks import Findings
from routefront.instances.sheets.header_detection import Table
from routefront.instances.sheets.header_qualifiers import (
    CLOSED_FIELDS,
    COORDINATES,
    DELIVERY,
    OPEN_FIELDS,
    PICKUP,
)
from routefront.instances.sheets.row_parsing import Entry
from routefront.instances.sheets.shipment_ends import copy_fields, has_any, keep_one_quantity, loads_of
from routefront.instances.sheets.synonyms import loosely
from routefront.text import counted, listing

# What an end takes from the row that it names. It takes each group only if it has none of it.
INHERITED = (COORDINATES, OPEN_FIELDS, CLOSED_FIELDS, ("service",), ("needs",), ("allowed_vehicles",))


def split_shipments(
    entries: dict[str, list[Entry]], tables: Iterable[Table], findings: Findings
) -> dict[int, Entry]:
    """Put each pickup before its delivery among the customers.

    An end with no coordinates may name a depot or another row. Returns those, by the `id()` of the end.
    """
    rows, depots = entries["customers"], entries["depots"]
    if len(depots) == 1:
        _load_at_the_depot(rows, depots[0], findings)
    shipments = [row for row in rows if row.ends]
    ends = [end for row in shipments for end in (row.ends[PICKUP], row)]
    stops = [*ends, *(row for row in rows if not row.ends and row.place_name != row.fields.get("id"))]
    named = _named_rows(stops, [*rows, *depots])
    taken = {row.fields.get("id") for row in (*rows, *depots) if not row.ends}
    names = {end.place_name for end in ends} - {None} - taken
    by_name = len(names) == len(ends) and all(map(_has_ids_for_ends, tables))
    for row in shipments:
        _pair(row, findings, by_name=by_name)
    for end in stops:
        _describe(end, named.get(id(end)))
    idle = _mere_places(rows, named, findings)
    entries["customers"] = [stop for row in rows if id(row) not in idle for stop in (*row.ends.values(), row)]
    findings.remarks += [_remark(shipments)] if shipments else []
    return named


def _named_rows(ends: Sequence[Entry], rows: Sequence[Entry]) -> dict[int, Entry]:
    """A name that differs only in case or spacing from a single row's id is that row's."""
    places = [row for row in rows if "id" in row.fields and not row.ends]
    exact = {row.fields["id"]: row for row in places if row.place_name in (None, row.fields["id"])}
    uses = Counter(map(loosely, exact))
    alike = {loosely(id_): row for id_, row in exact.items() if uses[loosely(id_)] == 1}
    return {
        id(end): row
        for end in ends
        if end.place_name and not has_any(end, COORDINATES)
        if (row := exact.get(end.place_name) or alike.get(loosely(end.place_name)))
    }


def _load_at_the_depot(rows: Sequence[Entry], depot: Entry, findings: Findings) -> None:
    """Where the pickup is just the only depot, the row is a plain delivery."""

    def point(entry: Entry) -> list[float | None]:
        return [without_unit(entry.fields.get(axis)) for axis in COORDINATES]

    def is_the_depot(end: Entry) -> bool:
        if has_any(end, OPEN_FIELDS + CLOSED_FIELDS):
            return False
        if end.place_name and loosely(end.place_name) == loosely(depot.fields.get("id", "")):
            return not has_any(end, COORDINATES) or point(end) == point(depot)
        return end.may_be_depot and has_any(end, COORDINATES) and point(end) == point(depot)

    if plain := [row for row in rows if row.ends and is_the_depot(row.ends[PICKUP])]:
        ids = listing([quote(row.fields.get("id")) for row in plain])
        findings.remarks.append(f"The pickup of {ids} is the depot, so each is a plain delivery.")
    for row in plain:
        row.ends.clear()


def _has_ids_for_ends(table: Table) -> bool:
    """Names such as Bakery stand as ids only where the rows have none."""
    ends = [each for each in table.columns.values() if each.end and each.field == "id"]
    return "id" not in table.columns or all(each.rank <= 1 for each in ends)


def _pair(row: Entry, findings: Findings, *, by_name: bool) -> None:
    pickup = row.ends[PICKUP]
    keep_one_quantity(row, "demand", findings)
    if "loaded_at" in row.fields:
        findings.faults.append(row.fault("loaded_at", "the row has a pickup too; keep one of them"))
    if "id" not in row.fields and not by_name:
        findings.faults.append(f"{row.where}: id is missing; add it")
    own = row.fields.get("id", row.where)
    for end, stop in ((PICKUP, pickup), (DELIVERY, row)):
        stop.fields["id"] = stop.place_name if by_name else f"{own} {end}"
    row.fields["loaded_at"] = pickup.fields["id"]
    if row.fields.get("skip_cost", Figure(math.inf)).number < math.inf:
        # Both ends can be left out, and the cost is paid once.
        pickup.fields["skip_cost"] = 0.0


def _describe(end: Entry, place: Entry | None) -> None:
    for fields in INHERITED:
        if place is not None and not has_any(end, fields):
            copy_fields(place, end, fields)
    name = end.place_name if end.place_name != end.fields.get("id") else None
    texts = (name, end.fields.get("details"), place.fields.get("details") if place else None)
    if details := "; ".join(dict.fromkeys(filter(None, texts))):
        end.fields["details"] = details


def _mere_places(rows: Sequence[Entry], named: Mapping[int, Entry], findings: Findings) -> set[int]:
    """The rows that shipments name, and that have no load of their own to be visited for."""
    wanted, loading = set(map(id, named.values())), {row.fields.get("loaded_at") for row in rows}
    empty = [
        row
        for row in (rows if named else ())
        if not (
            row.ends or loads_of(row, "demand") or loads_of(row, "pickup") or row.fields.get("id") in loading
        )
    ]
    for is_wanted, outcome in (
        (True, "are only places that shipments name, with no visit of their own"),
        (False, "have no load and no shipment, but are visited. Remove them if they are only places"),
    ):
        if ids := [quote(row.fields.get("id")) for row in empty if (id(row) in wanted) == is_wanted]:
            findings.remarks.append(f"The rows {listing(ids)} {outcome}.")
    return wanted & set(map(id, empty))


def _remark(shipments: Sequence[Entry]) -> str:
    first = shipments[0].fields
    is_optional = any("skip_cost" in row.ends[PICKUP].fields for row in shipments)
    return (
        f"Read {counted(len(shipments), 'shipment')} with both ends on one row, each as two customers: "
        f"{quote(first['id'])} is loaded at {quote(first['loaded_at'])}."
        + " A skip_cost is the delivery's, and its pickup's is 0, so that it is paid once."
        * is_optional
    )
