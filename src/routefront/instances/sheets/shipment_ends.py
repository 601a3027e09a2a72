"""A row with the cells of a shipment's two ends, sorted into its pickup and its delivery."""

from collections import Counter
from collections.abc import Collection, Sequence
from typing import Any

from routefront.errors import quote
from routefront.instances.sheets.faults_and_remarks import Findings
from routefront.instances.sheets.header_detection import Table, field_of
from routefront.instances.sheets.header_qualifiers import (
    COORDINATES,
    DELIVERY,
    END_FIELDS,
    PICKUP,
    PLACE_FIELDS,
)
from routefront.instances.sheets.row_parsing import Entry
from routefront.instances.sheets.synonyms import folded
from routefront.text import listing

# What a row says of its shipment holds at both ends.
SHARED_FIELDS = ("needs", "allowed_vehicles", "priority", "early_cost", "late_cost")


def join_ends(table: Table, rows: Sequence[Entry], findings: Findings) -> None:
    """Make each row its delivery, which keeps any pickup under `ends`. A row with one end is that end."""
    columns = table.columns.values()
    if not any(each.end for each in columns):
        return
    placed = {each.end for each in columns if each.field in COORDINATES}
    plain_end = PICKUP if placed == {None, DELIVERY} else DELIVERY
    shared = _shared_times(table, placed)
    for row in rows:
        _join(row, plain_end, shared, findings)
    if "id" not in table.columns:
        _name_plain_rows([row for row in rows if not row.ends])
    loose = [each for each in columns if each.end is None and each.field in END_FIELDS and each.field != "id"]
    for whose, headers in (
        ("each of its ends", [quote(each.header) for each in loose if each.name in shared]),
        (f"its {plain_end}", [quote(each.header) for each in loose if each.name not in shared]),
    ):
        remark = f"{table.sheet.title}: a shipment's {listing(headers)} is taken to be for {whose}."
        findings.remarks += [remark] * bool(headers)


def _shared_times(table: Table, placed: Collection[str | None]) -> list[str]:
    """A lone Service is how long each stop takes, and goods cannot be collected before their Ready time."""
    has_own = {(each.end, each.field) for each in table.columns.values() if each.end}
    ready = table.columns.get("earliest")
    names = ["service"] * (
        None not in placed and has_own.isdisjoint({(PICKUP, "service"), (DELIVERY, "service")})
    )
    is_ready = ready is not None and folded(ready.header).startswith("ready") and None not in placed
    return names + ["earliest"] * (
        is_ready and has_own.isdisjoint({(PICKUP, "earliest"), (PICKUP, "window")})
    )


def _join(row: Entry, plain_end: str, shared: Sequence[str], findings: Findings) -> None:
    pickup, delivery = (row.ends.pop(end, Entry(f"{row.where}, {end}", {}, {})) for end in (PICKUP, DELIVERY))
    if plain_end == PICKUP and has_any(delivery, PLACE_FIELDS):
        _move(row, pickup, [field for field in END_FIELDS if field != "id"], findings)
    # Exports fill in a usual service time on every row, even for an end that the row does not have.
    has_pickup = has_any(pickup, set(END_FIELDS) - {"service"})
    if has_pickup and not has_any(delivery, PLACE_FIELDS) and not has_any(row, COORDINATES):
        _become(row, pickup, findings)
        _as_collection(row, findings)
        return
    if has_pickup:
        copy_fields(row, pickup, [*SHARED_FIELDS, *shared])
        pickup.may_be_depot = has_any(row, COORDINATES)
        _take_place_names(pickup)
        row.ends[PICKUP] = pickup
    _become(row, delivery, findings)


def has_any(entry: Entry, fields: Collection[str]) -> bool:
    return any(field_of(name) in fields for name in (*entry.typed, *entry.fields))


def copy_fields(source: Entry, target: Entry, fields: Collection[str]) -> None:
    for own, other in ((source.fields, target.fields), (source.typed, target.typed)):
        other.update({name: value for name, value in own.items() if field_of(name) in fields})
    target.faulty |= {name for name in source.faulty if field_of(name) in fields}


def _move(source: Entry, target: Entry, fields: Collection[str], findings: Findings) -> None:
    names = [name for name in source.fields if field_of(name) in fields]
    details = [each.fields["details"] for each in (source, target) if "details" in each.fields]
    clashing = (name for name in names if target.fields.get(name, source.fields[name]) != source.fields[name])
    if twice := [name for name in clashing if name not in ("details", "service")]:
        findings.faults.append(
            f"{target.title}: {twice[0]} is given twice; say in each header which end it is for, "
            f"as in pickup {field_of(twice[0])}"
        )
    copy_fields(source, target, fields)
    target.fields |= {"details": "; ".join(details)} if details else {}
    source.fields = {name: value for name, value in source.fields.items() if field_of(name) not in fields}
    source.typed = {name: value for name, value in source.typed.items() if field_of(name) not in fields}


def _take_place_names(end: Entry) -> None:
    """An end's name is its place's, and is shown among the details."""
    end.place_name, end.address = end.fields.pop("id", None), end.fields.get("details")
    end.typed.pop("id", None)


def _become(row: Entry, end: Entry, findings: Findings) -> None:
    _take_place_names(end)
    row.place_name, row.address = end.place_name, end.address
    _move(end, row, END_FIELDS, findings)


def loads_of(row: Entry, field: str) -> dict[str, Any]:
    """Those that are not 0, by what follows the field in their names."""
    return {
        name.removeprefix(field): value
        for name, value in row.fields.items()
        if field_of(name) == field and value.number
    }


def keep_one_quantity(row: Entry, field: str, findings: Findings) -> None:
    """The quantity may stand under demand or under pickup, or the same under both."""
    other = "pickup" if field == "demand" else "demand"
    own, given = loads_of(row, field), loads_of(row, other)
    if own and given and [each.number for each in own.values()] != [each.number for each in given.values()]:
        findings.faults.append(
            f"{row.title}: its demand and its pickup differ, but a shipment has one quantity; "
            "give any other load a row of its own"
        )
    for suffix, value in ({} if own else given).items():
        row.fields[field + suffix], row.typed[field + suffix] = value, row.typed[other + suffix]
    for name in [name for name in row.fields if field_of(name) == other]:
        del row.fields[name], row.typed[name]


def _as_collection(row: Entry, findings: Findings) -> None:
    if loads_of(row, "demand"):
        findings.remarks.append(f"{row.title} has no delivery, so its load is collected for the depot.")
        keep_one_quantity(row, "pickup", findings)


def _name_plain_rows(rows: Sequence[Entry]) -> None:
    uses = Counter(row.place_name for row in rows) + Counter(row.fields["id"] for row in rows)
    for row in rows:
        if row.place_name is not None and uses[row.place_name] == 1:
            row.fields["id"] = row.place_name
