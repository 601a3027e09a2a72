"""A problem's currency and units. They are only labels: nothing is converted, and no plan depends on them."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from typing import Any

from routefront.errors import quote, raise_faults
from routefront.text import figure

UnitLabels = Mapping[str, str]

# Each measure's name in a settings sheet, and as a column of a table.
SETTING_OF = {"currency": "currency", "distance": "distance_unit", "time": "time_unit", "load": "load_unit"}
OBJECTIVE_MEASURES = {
    "cost": "currency",
    "distance": "distance",
    **dict.fromkeys(("waiting", "lateness", "duration", "longest_route"), "time"),
}
LONGEST_UNIT = 20
SPELLINGS = {"km": r"kms?|kilomet\w+", "min": r"mins?|minut\w*"}


def checked_units(units: Any) -> dict[str, str]:
    """In a fixed order, and without those given as None."""
    if not isinstance(units, Mapping):
        raise_faults([f"units is {quote(units)}; give names with their units, such as currency: EUR"])
    raise_faults(list(_faults(units)))
    return {measure: units[measure].strip() for measure in SETTING_OF if units.get(measure) is not None}


def _faults(units: Mapping[Any, Any]) -> Iterator[str]:
    for measure, unit in units.items():
        if measure not in SETTING_OF:
            yield f"units: {quote(measure)} takes no unit; give currency, distance, time or load"
        elif unit is not None and not _is_name(unit):
            yield f"units: {measure} is {quote(unit)}; give a name of up to {LONGEST_UNIT} characters"


def _is_name(unit: object) -> bool:
    if not isinstance(unit, str) or re.fullmatch(r"[\d\s.,]*", unit):
        return False
    return len(unit.strip()) <= LONGEST_UNIT and unit.isprintable()


def known_units(*, geographic: bool, clock_times: bool) -> dict[str, str]:
    if geographic:
        return {"distance": "km", "time": "min"}
    return {"time": "min"} if clock_times else {}


def contradictions(
    units: UnitLabels, *, geographic: bool, clock_times: bool, has_kinds: bool
) -> Iterator[str]:
    why = "with lat and lon" if geographic else "with clock times"
    for measure, known in known_units(geographic=geographic, clock_times=clock_times).items():
        if not re.fullmatch(rf"({SPELLINGS[known]})\.?", units.get(measure, known), re.IGNORECASE):
            yield contradiction(measure, units[measure], f"{why} it is {known}")
    if has_kinds and "load" in units:
        yield f"units: load is {quote(units['load'])}, but each kind of load is its own unit; leave it out"


def contradiction(measure: str, unit: str, what_is_known: str) -> str:
    return (
        f"units: {measure} is {quote(unit)}, but {what_is_known}, and a unit converts nothing; leave it out"
    )


def affixes(units: UnitLabels, measure: str | None) -> tuple[str, str]:
    """What stands before and after a figure. Only a currency's sign, such as $, goes before."""
    if not (unit := units.get(measure or "")):
        return "", ""
    is_sign = len(unit) == 1 and unicodedata.category(unit) == "Sc"
    return (unit, "") if is_sign else ("", f" {unit}")


def with_unit(units: UnitLabels, measure: str | None, value: float | None, decimals: int = 4) -> str:
    """As "12.5 km". Money has two decimals, unless they would hide it."""
    if value is None or measure not in units:
        return figure(value, decimals)
    is_money = measure == "currency" and not 1e-9 < abs(value) < 1
    return (f"{value:.2f}" if is_money else figure(value, decimals)).join(affixes(units, measure))


def objective_with_unit(units: UnitLabels, name: str, value: float | None, decimals: int = 4) -> str:
    return with_unit(units, OBJECTIVE_MEASURES.get(name), value, decimals)
