"""Whether loads are plain numbers or by kind, and which column is which kind.

The customers' and the vehicles' headers decide it together. A single Demand (kg) beside a single
Capacity (t) is a plain number with a unit. Beside a second pair, for pallets, it is one of two kinds.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from routefront.errors import quote
from routefront.instances.load_kinds import Load, kinds_of
from routefront.instances.sheets.cell_parsing import is_number
from routefront.instances.sheets.faults_and_remarks import Findings
from routefront.instances.sheets.header_detection import CHOSEN, Column, Heading
from routefront.instances.sheets.list_cells import amounts_by_kind, says_nothing
from routefront.instances.sheets.load_headers import (
    BOUNDS,
    Kind,
    exact_kind,
    kind_in,
    quoted_kind,
    split_header,
)
from routefront.instances.sheets.synonyms import LOADS
from routefront.text import listing

MAIN_FIELDS = {"customers": "demand", "vehicles": "capacity"}
TABLES = {"customers": "customers", "shipments": "customers", "vehicles": "vehicles"}
# The rank of a header that is a load only by its kind, such as demand_crates or Max volume.
BY_KIND_ONLY = 9
UNNAMED = Kind("load", "", None)
# A header with one of these, as in pickup_lat or Demand date, is about something else.
NO_LOADS = frozenset(
    (
        *("id", "index", "node", "location", "address"),
        *("x", "y", "lat", "lon", "lng", "latitude", "longitude"),
        *("time", "date", "day", "window", "start", "end", "from", "to", "earliest", "latest", "duration"),
        *("service", "cost", "price", "per", "low", "high", "min"),
    )
)


class Candidate(NamedTuple):
    """A column that may hold a load. Unless it `stands_alone`, it needs its kind in the other table too."""

    table: str
    column: Column
    kind: Kind | None
    cells: list[Any]
    stands_alone: bool = True
    sheet: str = ""  # The customers' loads may be on two: theirs and the shipments'.

    @property
    def is_filled(self) -> bool:
        """A capacity of 0 says something, where a load of 0 does not."""
        return bool(self.cells) if self.table == "vehicles" else not all(map(says_nothing, self.cells))

    @property
    def is_fuzzy_end(self) -> bool:
        return self.column.field in ("demand_low", "demand_high")

    @property
    def kinds_in_cells(self) -> list[str]:
        return list(dict.fromkeys(kind for cell in self.cells for kind in amounts_by_kind(cell) or ()))


def settle_loads(headings: Mapping[str, Heading], capacity: Load | None, findings: Findings) -> None:
    """Give each heading its columns of load. `capacity` is the one that the user gives every vehicle."""
    found = [
        each._replace(sheet=sheet)
        for sheet, table in TABLES.items()
        if sheet in headings
        for each in _candidates(table, headings[sheet])
    ]
    exact = [(each.table, kind) for each in found for kind in each.kinds_in_cells]
    exact += [(each.table, each.column.kind) for each in found if each.column.kind is not None]
    exact += [("vehicles", kind) for kind in kinds_of(capacity or 0.0)]
    named = [
        (each.table, each.kind)
        for each in found
        if each.kind and each.column.kind is None and not each.is_fuzzy_end
    ]
    shared = _shared_keys([*named, *((table, exact_kind(name)) for table, name in exact)])
    unnamed = _kind_of_the_unnamed(found, shared)
    is_by_kind = (
        bool(exact)
        or len(shared) + (unnamed is not None) > 1
        or (capacity is None and _has_several_kinds(found, shared))
    )
    if is_by_kind:
        kept = [each._replace(kind=each.kind or _kind_for(each, unnamed)) for each in found]
        kept = [each for each in kept if each.stands_alone or (each.kind and each.kind.key in shared)]
        columns = list(_by_kind(kept, [name for _, name in exact], headings, findings))
    else:
        columns = list(_plain(found, shared))
    for table in TABLES.keys() & headings.keys():
        others = [column for column in headings[table].columns if column.field not in LOADS]
        headings[table].columns = others + [column for own, column in columns if own == table]


def _candidates(table: str, heading: Heading) -> list[Candidate]:
    known = {column.position: column for column in heading.columns}
    found = [
        candidate
        for position, header in enumerate(heading.header.cells)
        if isinstance(header, str)
        and (candidate := _candidate(table, heading, position, header, known.get(position)))
    ]
    chosen = {each.column.field for each in found if each.column.rank == CHOSEN and each.column.kind is None}
    return [each for each in found if each.column.rank == CHOSEN or each.column.field not in chosen]


def _candidate(
    table: str, heading: Heading, position: int, header: str, known: Column | None
) -> Candidate | None:
    if (known is None or known.rank != CHOSEN) and (quoted := quoted_kind(table, header)):
        known = Column(position, header, quoted[0], None, 0, quoted[1])
    if known is None:
        return _candidate_by_kind(table, heading, position, header)
    if known.field not in LOADS:
        return None
    parts = split_header(table, header)
    kind = kind_in(parts.words, known.field) if known.kind is None else exact_kind(known.kind)
    # A header that the user names may be just the word for a load in another language.
    is_foreign = known.kind is None and kind is not None and parts.field is None and not kind.is_measure
    return Candidate(
        table, known, None if is_foreign and known.rank == CHOSEN else kind, heading.cells(position)
    )


def _candidate_by_kind(table: str, heading: Heading, position: int, header: str) -> Candidate | None:
    parts = split_header(table, header)
    field, words = parts.field or MAIN_FIELDS[table], {word.casefold() for word in parts.words}
    if (kind := kind_in(parts.words, field)) is None or words & NO_LOADS:
        return None
    # A vehicle's bare weight may be its own.
    is_limit = kind.is_measure and (kind.key != "weight" or words & BOUNDS)
    if table == "vehicles" and parts.field is None and not is_limit:
        return None
    if not any(map(is_number, cells := heading.cells(position))):
        return None
    stands_alone = parts.field is not None and (
        kind.is_measure or (parts.rank == 0 and parts.leads_with_field)
    )
    return Candidate(
        table, Column(position, header, field, kind.unit, BY_KIND_ONLY), kind, cells, stands_alone
    )


def _shared_keys(kinds: Sequence[tuple[str, Kind]]) -> set[str]:
    """Of the kinds that both tables have."""
    loads, capacities = ({kind.key for own, kind in kinds if own == table} for table in MAIN_FIELDS)
    return loads & capacities


def _kind_of_the_unnamed(found: Sequence[Candidate], shared: set[str]) -> Kind | None:
    """A bare Demand goes with a bare Capacity, or else with the only capacity that has no other demand."""
    bare = _unnamed(found)
    if len({each.table for each in bare}) > 1:
        return UNNAMED
    if len(bare) != 1 or bare[0].column.rank > 0:
        return None
    spare = {
        each.kind.key: each.kind
        for each in found
        if each.table != bare[0].table and each.column.field == MAIN_FIELDS[each.table]
        if each.stands_alone and each.kind and each.kind.key not in shared
        if each.kind.is_measure or each.column.rank != BY_KIND_ONLY
    }
    return next(iter(spare.values()))._replace(unit=None) if len(spare) == 1 else None


def _unnamed(found: Sequence[Candidate]) -> list[Candidate]:
    """The leading columns of demand and capacity that name no kind."""
    return [each for each in _leading(found) if each.column.field != "pickup" and _kind_for(each, UNNAMED)]


def _kind_for(candidate: Candidate, unnamed: Kind | None) -> Kind | None:
    """For a column that names no kind, in its header or in its cells."""
    return None if candidate.kind or candidate.kinds_in_cells else unnamed


def _leading(found: Sequence[Candidate]) -> list[Candidate]:
    """For demand, pickup and capacity, the columns with the surest names."""
    sure = [
        each
        for each in found
        if each.stands_alone
        and not each.is_fuzzy_end
        and (each.is_filled or (each.kind and each.column.field != "pickup"))
    ]
    best = {each.column.field: each.column.rank for each in sorted(sure, key=lambda each: -each.column.rank)}
    return [each for each in sure if each.column.rank == best[each.column.field]]


def _has_several_kinds(found: Sequence[Candidate], shared: set[str]) -> bool:
    """Though the tables share at most one, as when the other's name is mistyped in one of them."""
    leading = _leading(found)
    kinds = [each.kind for each in leading if each.kind]
    if len(kinds) < len(leading) or len({kind.key for kind in kinds}) < 2:
        return False
    has_two_of_a_field = len({each.column.field for each in leading}) < len(leading)
    return has_two_of_a_field or (bool(shared) and all(kind.is_measure for kind in kinds))


def _plain(found: Sequence[Candidate], shared: set[str]) -> Iterator[tuple[str, Column]]:
    """A column that is a load only by its kind counts if no other kind stands against it."""
    keys = {each.kind.key for each in _leading(found) if each.kind}
    has_unnamed = bool(_unnamed(found))
    for each in found:
        if each.column.rank != BY_KIND_ONLY:
            is_idle = each.column.field == "pickup" and not each.is_filled
            yield each.sheet, each.column._replace(unit=None) if is_idle else each.column
        elif each.kind and keys <= {each.kind.key}:
            is_sure = each.stands_alone and each.kind.is_measure
            if each.kind.key in shared and each.column.field == MAIN_FIELDS[each.table]:
                is_sure = not has_unnamed
            yield from [(each.sheet, each.column)] * is_sure


def _by_kind(
    found: Sequence[Candidate], exact: Sequence[str], headings: Mapping[str, Heading], findings: Findings
) -> Iterator[tuple[str, Column]]:
    # A kind is called by its exact name, or else by its first unit, so that its figures are in that unit.
    kinds = [*map(exact_kind, exact), *sorted((each.kind for each in found if each.kind), key=_lacks_unit)]
    names = {kind.key: kind.name for kind in reversed(kinds)}
    has_named_demand = any(each.kind and each.column.field == "demand" for each in found)
    for each in found:
        column = each.column
        if column.kind is not None or (each.kind is None and (each.kinds_in_cells or not each.is_filled)):
            yield each.sheet, column
        elif each.kind is not None:
            name = each.kind.name if each.kind.name in exact else names[each.kind.key]
            yield each.sheet, column._replace(kind=name, unit=each.kind.unit)
        elif column.field != "demand" or column.rank <= 0 or not has_named_demand:
            heading, choices = (
                headings[each.sheet],
                listing([quote(name) for name in reversed(names.values())]),
            )
            findings.faults.append(
                f"{heading.sheet.where(heading.header)}: {quote(column.header)} does not say which kind of "
                f"load it is, of {choices}; put the kind in its header, as in {column.field} (KIND)"
            )


def _lacks_unit(kind: Kind) -> bool:
    return kind.unit is None
