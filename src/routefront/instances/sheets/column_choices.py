"""The user's word on which column is which: [TABLE.]FIELD[.KIND][:UNIT], and a header or a position."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from numbers import Integral
from typing import Any, NamedTuple

from routefront.errors import quote, suggest
from routefront.instances.sheets.header_qualifiers import (
    CLOSED_FIELDS,
    COORDINATES,
    DELIVERY,
    END_FIELDS,
    OPEN_FIELDS,
    PICKUP,
)
from routefront.instances.sheets.synonyms import COLUMNS, LOADS, Unit, folded, names_of, readings, unit_named
from routefront.instances.tables import MATRICES

IGNORE = "ignore"
END_NAMES = {f"{end}_{field}": (end, field) for end in (PICKUP, DELIVERY) for field in END_FIELDS}
# The kind of table that each is read as, in the order in which they claim a position that names no table.
KIND_OF_TABLE = {
    **{table: table for table in ("customers", "vehicles", "depots", "hubs", "legs")},
    "shipments": "customers",
    **dict.fromkeys(MATRICES, "legs"),
}
# The kind of a vehicle's coordinates where they are those of its route's end.
ROUTE_END = "end"


class Choice(NamedTuple):
    key: str
    wanted: str | int
    table: str | None
    field: str
    kind: str | None
    unit: Unit | None

    def __str__(self) -> str:
        return f"--column {self.key}"

    @property
    def position(self) -> int | None:
        """From 0, if it can be one."""
        return int(self.wanted) - 1 if re.fullmatch(r"[0-9]{1,6}", str(self.wanted)) else None

    def headed(self, headers: Sequence[Any]) -> list[int]:
        """The columns with this header: to the letter, or else loosely, or else but for a unit."""
        if isinstance(self.wanted, int):
            return []
        texts, name = (
            {at: cell for at, cell in enumerate(headers) if isinstance(cell, str)},
            folded(self.wanted),
        )
        return (
            [at for at, text in texts.items() if text == self.wanted]
            or [at for at, text in texts.items() if name and folded(text) == name]
            or [at for at, text in texts.items() if name and any(way == name for way, _ in readings(text))]
        )

    def is_for(self, table: str, *, by_position: bool) -> bool:
        """A header may be found in several tables, but a position is meant for one."""
        kind = KIND_OF_TABLE[table]
        if self.field not in fields_of(kind):
            return False
        if self.field in COORDINATES and self.kind == ROUTE_END:
            return table == "vehicles" and self.table in (None, table)
        if self.table is None:
            home = next(each for each in KIND_OF_TABLE if self.field in fields_of(KIND_OF_TABLE[each]))
            return not by_position or home == table or home == kind == "legs"
        if "legs" in (table, self.table):
            return kind == KIND_OF_TABLE[self.table]
        return self.table == table or (self.table == kind and not by_position)


@cache
def fields_of(kind: str) -> tuple[str, ...]:
    own = (*COLUMNS[kind], *(field for field, _ in names_of(kind).values()), IGNORE)
    return tuple(dict.fromkeys((*own, *(END_NAMES if kind == "customers" else ()))))


def choices_of(chosen: Mapping[str, Any]) -> list[Choice]:
    return [
        _choice(key, int(each) if isinstance(each, Integral) else str(each))
        for key, wanted in chosen.items()
        for each in (wanted if isinstance(wanted, list | tuple) else [wanted])
    ]


def as_columns(choices: Iterable[Choice]) -> dict[str, list[Any]]:
    """As `Hints.columns` has them."""
    columns: dict[str, list[Any]] = {}
    for choice in choices:
        columns.setdefault(choice.key, []).append(choice.wanted)
    return columns


def _choice(key: str, wanted: str | int) -> Choice:
    name, _, last = key.rpartition(":")
    unit = unit_named(last) if name else None
    name = name if unit else key
    table, dot, rest = name.partition(".")
    is_scoped = bool(dot) and table in KIND_OF_TABLE
    field, _, kind = (rest if is_scoped else name).partition(".")
    field = {"distance": "distances", "duration": "durations"}.get(field, field)
    return Choice(key, wanted, table if is_scoped else None, field, kind or None, unit)


def unknown_field(choice: Choice) -> str | None:
    """The fault of a choice whose key no table could take."""
    fields = sorted({field for kind in COLUMNS for field in fields_of(kind)})
    field = END_NAMES.get(choice.field, (None, choice.field))[1]
    takes_its_kind = (
        choice.kind is None
        or field in LOADS
        or (field in OPEN_FIELDS + CLOSED_FIELDS and choice.kind.isdecimal())
        or (field in COORDINATES and choice.kind == ROUTE_END)
    )
    if choice.field in fields and takes_its_kind:
        return None
    name, colon, unit = choice.key.rpartition(":")
    if colon and choice.unit is None and name.rpartition(".")[2] in fields:
        return f"{choice}: {quote(unit)} is no unit known here; use one such as min, h, kg, t, km or km/h"
    return f"--column: unknown field {quote(choice.key)}; {suggest(choice.key, fields)}"


def placed_choices(
    choices: Sequence[Choice], table: str, headers: Sequence[Any]
) -> Iterator[tuple[int, Choice]]:
    """Each choice with its column. Fields that are given one repeated header take its columns in turn."""
    claims: dict[tuple[int, ...], list[Choice]] = {}
    for choice in choices:
        if headed := choice.headed(headers):
            claims.setdefault(tuple(headed), []).extend([choice] * choice.is_for(table, by_position=False))
        elif choice.position in range(len(headers)) and choice.is_for(table, by_position=True):
            yield choice.position, choice  # type: ignore[misc]
    order = fields_of(KIND_OF_TABLE[table])
    for positions, rivals in claims.items():
        if len(rivals) == len(positions):
            in_turn = sorted(rivals, key=lambda each: (each.kind or "", order.index(each.field)))
            yield from zip(positions, in_turn, strict=True)
        else:
            yield from ((position, choice) for position in positions for choice in rivals)
