"""The units that a settings sheet or an option sets, checked against those that the tables' headers state."""

from collections.abc import Mapping
from typing import Any

from routefront.errors import raise_faults
from routefront.instances.sheets.synonyms import unit_named
from routefront.instances.sheets.unit_conversion import Units
from routefront.instances.unit_labels import SETTING_OF, checked_units, contradiction, known_units


def take_units(settings: dict[str, Any], given: Mapping[str, str] | None, tables: Units) -> dict[str, str]:
    """Removes them from `settings`. Once any is set, the headers supply the others."""
    units = checked_units({measure: settings.pop(name, None) for measure, name in SETTING_OF.items()})
    units |= checked_units({} if given is None else given)
    # The problem itself minds these.
    known = known_units(geographic=tables.geographic, clock_times=tables.has_clock)
    stated = {"distance": tables.length, "time": tables.time, "load": tables.plain_load}
    headers = {measure: unit for measure, unit in stated.items() if unit and measure not in known}
    raise_faults(
        [
            contradiction(measure, units[measure], f"the tables give it in {unit.name}")
            for measure, unit in headers.items()
            if measure in units and unit_named(units[measure]) != unit
        ]
    )
    if tables.geographic and tables.has_stated_distances and tables.length:
        headers["distance"] = tables.length
    return {measure: unit.name for measure, unit in headers.items()} | units if units else {}
