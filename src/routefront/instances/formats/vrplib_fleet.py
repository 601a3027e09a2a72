"""The vehicles in a VRPLIB file, and the customers that each may serve."""

from itertools import groupby
from typing import Any

from routefront.errors import InputError
from routefront.instances.formats.numeric_lines import Line
from routefront.instances.formats.vrplib_costs import COST_FIELDS, shifted, stated_cost_exponent
from routefront.instances.formats.vrplib_loads import Loads
from routefront.instances.formats.vrplib_sections import Sections

ALLOWED = "VEHICLES_ALLOWED_CLIENTS"
RELOAD_DEPOT, MAX_RELOADS = "VEHICLES_RELOAD_DEPOT", "VEHICLES_MAX_RELOADS"
# Programs write their largest whole number for no limit.
UNLIMITED_RELOADS = 10**9
# Each is a key that all vehicles share, or a section with a row for each.
VEHICLE_FIELDS = {
    "CAPACITY": "capacity",
    "VEHICLES_MAX_DURATION": "max_duration",
    "VEHICLES_MAX_DISTANCE": "max_distance",
    "VEHICLES_FIXED_COST": "fixed_cost",
    "VEHICLES_UNIT_DISTANCE_COST": "distance_cost",
    "VEHICLES_DEPOT": "depot",
}
Row = dict[str, Any]


def vehicle_types(file: Sections, loads: Loads, depots: list[int], size: int, *, returns: bool) -> list[Row]:
    """Runs of identical vehicles become types, in the file's order, which solution files rely on.

    A type that may serve only some nodes has them under `ALLOWED`.
    """
    count = 1 if file.is_tour and "VEHICLES" not in file.keys else file.whole("VEHICLES")
    shared: Row = {"max_duration": file.number("DISTANCE"), "returns": None if returns else False}
    shared |= {
        field: loads.shared_capacity() if field == "capacity" else file.number(key)
        for key, field in VEHICLE_FIELDS.items()
        if key in file.keys
    }
    listed = [name for name in (*VEHICLE_FIELDS, ALLOWED, RELOAD_DEPOT, MAX_RELOADS) if name in file.sections]
    if len(depots) > 1 and "VEHICLES_DEPOT" not in listed and (listed or count is not None):
        raise InputError("there are several depots, but no VEHICLES_DEPOT_SECTION; give each vehicle's depot")
    if listed:
        count = len(file.rows(listed[0])) if count is None else count
        columns = [_column(file, loads, name, count, size) for name in listed]
        fields = [VEHICLE_FIELDS.get(name, name) for name in listed]
        fleet = [dict(zip(fields, row, strict=True)) for row in zip(*columns, strict=True)]
        _set_trips(file, fleet, depots, size)
        types = [
            {"depot": depots[0], **shared, **row, "count": len(list(run))} for row, run in groupby(fleet)
        ]
    else:
        types = [{"depot": depot, **shared, "count": count} for depot in depots]
        _set_trips(file, types, depots, size)
    exponent = stated_cost_exponent(file.word("COMMENT"))
    one_per_depot = len({row["depot"] for row in types}) == len(types)
    for number, row in enumerate(types, 1):
        row |= {field: shifted(row[field], -exponent) for field in COST_FIELDS if field in row}
        row["depot"] = f"{row['depot']:g}"
        row["id"] = "vehicle" if len(types) == 1 else f"vehicle-{row['depot'] if one_per_depot else number}"
    return types


def allowed_types(types: list[Row], node: int) -> list[str] | None:
    """The ids of those that may serve a node, or None if all may."""
    ids = [row["id"] for row in types if ALLOWED not in row or node in row[ALLOWED]]
    if types and not ids:
        raise InputError(f"no vehicle may serve node {node}; add it to a row of {ALLOWED}_SECTION")
    return ids if len(ids) < len(types) else None


def fleet_remarks(file: Sections) -> list[str]:
    if RELOAD_DEPOT in file.sections or not (MAX_RELOADS in file.sections or file.whole(MAX_RELOADS)):
        return []
    return [
        f"There is {MAX_RELOADS} but no {RELOAD_DEPOT}_SECTION, so each vehicle reloads at its own depot."
    ]


def _set_trips(file: Sections, fleet: list[Row], depots: list[int], size: int) -> None:
    """A vehicle whose row names no depot to reload at has one trip. With no limit it has one per customer."""
    for number, row in enumerate(fleet, 1):
        line, reloads = row.pop(RELOAD_DEPOT, None), row.pop(MAX_RELOADS, file.whole(MAX_RELOADS))
        if reloads == 0 or (line is None and reloads is None):
            continue
        if line is None or _names_own_depot(line, number, row.get("depot", depots[0]), size):
            is_unlimited = reloads is None or reloads >= UNLIMITED_RELOADS
            row["max_trips"] = max(1, size - len(depots)) if is_unlimited else reloads + 1


def _names_own_depot(line: Line, vehicle: int, own: float, size: int) -> bool:
    places = set(Sections.nodes([line], "depot", size))
    if others := places - {own}:
        raise line.fault(
            f"{RELOAD_DEPOT}_SECTION lets vehicle {vehicle} reload at node {min(others)}, but reloading "
            f"is supported only at its own depot, {own:g}"
        )
    return bool(places)


def _column(file: Sections, loads: Loads, name: str, count: int, size: int) -> list[Any]:
    if name == "CAPACITY":
        return loads.capacities(count)
    if name == RELOAD_DEPOT:
        return file.numbered(name, count)
    if name == MAX_RELOADS:
        return [line.whole(line.text, name) for line in file.numbered(name, count)]
    if name == ALLOWED:
        return [set(file.nodes([line], "customer", size)) for line in file.numbered(name, count)]
    return [row[VEHICLE_FIELDS[name]] for row in file.table(name, [VEHICLE_FIELDS[name]], count)]
