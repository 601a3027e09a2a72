"""Arrays of records, declared as annotated classes so that kernels read well and are type-checked."""

from collections.abc import Hashable
from functools import cache
from typing import Annotated, Any, NewType, Protocol, TypeVar, cast, get_type_hints

import numpy as np

Row = TypeVar("Row")
Row_co = TypeVar("Row_co", covariant=True)

# A field that holds a set of up to 256 members, a bit each.
Bits = NewType("Bits", np.ndarray[Any, Any])
BIT_WORDS = 4
# A whole number that takes half the room.
Small = Annotated[int, np.int32]
FIELD_TYPES: dict[Any, Any] = {
    int: np.int64,
    Small: np.int32,
    float: np.float64,
    bool: np.bool_,
    Bits: (np.int64, BIT_WORDS),
}


class Table(Protocol[Row_co]):
    """A record array whose rows have the fields of a class."""

    def __getitem__(self, index: Any, /) -> Row_co: ...
    def __setitem__(self, index: Any, row: Any, /) -> None: ...
    def __len__(self) -> int: ...
    def __getattr__(self, field: str, /) -> Any: ...


@cache
def _layout(kind: Any) -> np.dtype[Any]:
    fields = [(name, FIELD_TYPES[hint]) for name, hint in get_type_hints(kind, include_extras=True).items()]
    return np.dtype((np.record, np.dtype(fields, align=True)))


def table(kind: type[Row], size: int, **columns: Any) -> Table[Row]:
    """`size` rows of zeros, with some columns filled in."""
    rows = np.zeros(size, _layout(cast(Hashable, kind))).view(np.recarray)
    for name, values in columns.items():
        rows[name] = values
    return cast(Table[Row], rows)


def record(kind: type[Row], **fields: Any) -> Row:
    """One row, which kernels take by reference and may change."""
    return table(kind, 1, **fields)[0]


def record_of(kind: type[Row], source: object, **fields: Any) -> Row:
    """One row, whose other fields are copied from the attributes of `source`."""
    names = _layout(cast(Hashable, kind)).names or ()
    return record(kind, **{name: getattr(source, name) for name in names if name not in fields}, **fields)


def overwrite(row: Any, source: Any) -> None:
    """Give a row another's fields in place, so that a bundle which holds it sees them."""
    for name in row.dtype.names:
        row[name] = source[name]
