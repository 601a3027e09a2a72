"""A load as a plain number, or as an amount of each kind, such as kilograms and pallets."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, NoReturn

from pydantic import PlainValidator, TypeAdapter, ValidationError

from routefront.errors import quote
from routefront.instances.validated_record import Amount, Limit
from routefront.text import figure

Load = float | Mapping[str, float]


class ByKind(dict[str, float]):
    """A dict that cannot change, so that the rows and plans which hold it can be hashed."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return ByKind, (dict(self),)

    def _refuse(self, *_args: Any, **_keywords: Any) -> NoReturn:
        raise TypeError("a load cannot be changed; use the row's replace method")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse


def amount_of(load: Load, kind: str | None = None, missing: float = 0.0) -> float:
    """A plain number counts in every kind: beside mappings it can only be nothing, or no limit."""
    return load.get(kind or "", missing) if isinstance(load, Mapping) else load


def has_amount(load: Load) -> bool:
    return any(load.values()) if isinstance(load, Mapping) else bool(load)


def scaled(load: Load, factor: float) -> Load:
    return (
        ByKind({kind: each * factor for kind, each in load.items()})
        if isinstance(load, Mapping)
        else load * factor
    )


def in_words(load: Load) -> str:
    """As "120", or as "120 kg, 2 pallets"."""
    if not isinstance(load, Mapping):
        return figure(load, 2)
    return ", ".join(f"{figure(each, 2)} {kind}" for kind, each in load.items())


def kinds_of(load: Load) -> tuple[str, ...]:
    return tuple(load) if isinstance(load, Mapping) else ()


def _validator(number_type: Any) -> Callable[[Any], Load]:
    adapter: TypeAdapter[float] = TypeAdapter(number_type)

    def number(value: Any, prefix: str = "") -> float:
        try:
            return adapter.validate_python(value)
        except ValidationError as error:
            raise ValueError(prefix + error.errors()[0]["msg"].removeprefix("Value error, ")) from None

    def load(value: Any) -> Load:
        if not isinstance(value, Mapping):
            return number(value)
        if not all(isinstance(kind, str) and kind for kind in value):
            raise ValueError('name each kind of load in text, as in {"kg": 120}')
        given = {kind: each for kind, each in value.items() if each is not None}
        return ByKind({kind: number(each, f"for {quote(kind)}, ") for kind, each in given.items()})

    return load


Quantity = Annotated[Load, PlainValidator(_validator(Amount))]
Capacity = Annotated[Load, PlainValidator(_validator(Limit))]
