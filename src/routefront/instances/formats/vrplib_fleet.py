"""The vehicles in a VRPLIB file, and the customers that each may serve."""

from itertools import groupby
from typing import Any

from routefront.errors import InputError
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
    count = file.whole("VEHICLES")
    shared: Row = {"max_duration": file.number("DISTANCE"), "returns": None if returns else False}
    shared |= {
        field: loads.shared_capacity() if field == "capacity" else file.number(key)
        for key, field in VEHICLE_FIELDS.items()
        if key in file.keys
    }
    listed = [name for name in (*VEHICLE_FIELDS, ALLOWED, RELOAD_DEPOT) if name in file.sections]
    if RELOAD_DEPOT not in listed and (MAX_RELOADS in file.sections or file.whole(MAX_RELOADS)):
        raise InputError(f"{MAX_RELOADS} needs a {RELOAD_DEPOT}_SECTION; add it, with each vehicle's depot")
    if len(depots) > 1 and "VEHICLES_DEPOT" not in listed and (listed or count is not None):
        raise InputError("there are several depots, but no VEHICLES_DEPOT_SECTION; give each vehicle's depot")
    if listed:
        count = len(file.rows(listed[0])) if count is None else count
        columns = [_column(file, loads, name, count, size) for name in listed]
        fields = [VEHICLE_FIELDS.get(name, name) for name in listed]
        fleet = [dict(zip(fields, row, strict=True)) for row in zip(*columns, strict=True)]
        if RELOAD_DEPOT in listed:
            _set_trips(file, fleet, depots, size)
        types = [
            {"depot": depots[0], **shared, **row, "count": len(list(run))} for row, run in groupby(fleet)
        ]
    else:
        types = [{"depot": depot, **shared, "count": count} for depot in depots]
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


def _set_trips(file: Sections, fleet: list[Row], depots: list[int], size: int) -> None:
    """A vehicle with no depot to reload at has one trip. With no limit it may have one for each customer."""
    limits = [file.whole(MAX_RELOADS)] * len(fleet)
    if MAX_RELOADS in file.sections:
        limits = [line.whole(line.text, MAX_RELOADS) for line in file.numbered(MAX_RELOADS, len(fleet))]
    for number, (row, reloads) in enumerate(zip(fleet, limits, strict=True), 1):
        line = row.pop(RELOAD_DEPOT)
        places, own = set(file.nodes([line], "depot", size)), row.get("depot", depots[0])
        if not places or reloads == 0:
            continue
        if others := places - {own}:
            raise line.fault(
                f"{RELOAD_DEPOT}_SECTION lets vehicle {number} reload at node {min(others)}, but reloading "
                f"is supported only at its own depot, {own:g}"
            )
        is_unlimited = reloads is None or reloads >= UNLIMITED_RELOADS
        row["max_trips"] = max(1, size - len(depots)) if is_unlimited else (reloads or 0) + 1


def _column(file: Sections, loads: Loads, name: str, count: int, size: int) -> list[Any]:
    if name == "CAPACITY":
        return loads.capacities(count)
    if name == RELOAD_DEPOT:
        return file.numbered(name, count)
    if name == ALLOWED:
        return [set(file.nodes([line], "customer", size)) for line in file.numbered(name, count)]
    return [row[VEHICLE_FIELDS[name]] for row in file.table(name, [VEHICLE_FIELDS[name]], count)]
