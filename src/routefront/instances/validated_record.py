"""The base of every validated row, which turns pydantic's findings into a planner's words."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError
from pydantic.functional_validators import AfterValidator
from pydantic_core import ErrorDetails

from routefront.errors import InputError, quote, unsupported
from routefront.instances.input_limits import MAX_NUMBER


def _not_a_flag(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("give a number")
    return value


def _finite(value: float) -> float:
    if not math.isfinite(value):
        raise ValueError("give a finite number")
    if abs(value) > MAX_NUMBER:
        raise ValueError(f"the limit is {MAX_NUMBER:g}; use larger units, or leave out what is unlimited")
    return value


def _finite_or_unlimited(value: float) -> float:
    return value if value == math.inf else _finite(value)


def _one_name_is_a_list(names: object) -> object:
    if isinstance(names, Mapping):
        raise ValueError("give a list of names")
    return [names] if isinstance(names, str | int) else names


Number = Annotated[float, BeforeValidator(_not_a_flag), AfterValidator(_finite)]
Amount = Annotated[Number, Field(ge=0)]
Positive = Annotated[Number, Field(gt=0)]
Limit = Annotated[float, BeforeValidator(_not_a_flag), AfterValidator(_finite_or_unlimited), Field(ge=0)]
Share = Annotated[Amount, Field(le=1)]
Count = Annotated[int, BeforeValidator(_not_a_flag), Field(ge=0, le=10**9)]
Id = Annotated[str, Field(min_length=1)]
Names = Annotated[tuple[Id, ...], BeforeValidator(_one_name_is_a_list)]


class Record(BaseModel):
    """An immutable row. A field given as None takes its default."""

    model_config = ConfigDict(frozen=True, extra="forbid", coerce_numbers_to_str=True)

    def __init__(self, /, **fields: Any) -> None:
        known = type(self).model_fields
        given = {key: value for key, value in fields.items() if value is not None or key not in known}
        try:
            super().__init__(**given)
        except ValidationError as error:
            # A default that follows a faulty field is no fault of its own.
            findings = [item for item in error.errors() if item["type"] != "default_factory_not_called"]
            raise InputError("; ".join(_explain(item, known) for item in findings)) from None

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self.__dict__ == other.__dict__

    def __hash__(self) -> int:
        return hash(tuple(self.__dict__.values()))

    def to_dict(self) -> dict[str, Any]:
        """The fields that were given, as JSON holds them.

        Returns
        -------
        dict
            The value of each given field. Fields that were left out are absent.

        Examples
        --------
        >>> rf.Customer(id=7, demand=4).to_dict()
        {'id': '7', 'demand': 4.0}
        """
        given = {key: value for key, value in self.__dict__.items() if key in self.model_fields_set}
        defaults = type(self).model_fields
        return {
            key: _as_json(value)
            for key, value in given.items()
            if not (value == math.inf == defaults[key].default)
        }

    def replace(self, **changes: Any) -> Self:
        """A validated copy with other values.

        A default that comes from another field, as `demand_high` does from `demand`, follows the new value.

        Parameters
        ----------
        **changes
            The new value of each field. None restores its default.

        Returns
        -------
        Self
            The copy.

        Raises
        ------
        InputError
            If a field is unknown or out of range.

        Examples
        --------
        >>> rf.Customer(id="Mill", demand=4).replace(demand=6).demand_high
        6.0
        """
        return type(self)(**{**self.to_dict(), **changes})


def _as_json(value: Any) -> Any:
    """JSON has no infinity, but the text "inf" reads back as it."""
    if isinstance(value, dict):
        return {key: _as_json(each) for key, each in value.items()}
    return "inf" if value == math.inf else list(map(_as_json, value)) if isinstance(value, tuple) else value


def _explain(finding: ErrorDetails, known: Mapping[str, object]) -> str:
    cure = finding["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    if not finding["loc"]:
        return cure
    field = finding["loc"][0]
    if finding["type"] == "extra_forbidden":
        return f"unknown field {quote(field)}; {unsupported(field, known)}"
    if finding["type"] == "missing" and len(finding["loc"]) == 1:
        return f"{field} is missing; add it"
    return f"{field} is {quote(finding['input'])}: {cure}"
