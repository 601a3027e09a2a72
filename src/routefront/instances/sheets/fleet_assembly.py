"""The depots and the vehicles, from whichever tables and options give them."""

from collections.abc import Mapping

from routefront.errors import quote, raise_faults
from routefront.instances.sheets.default_fleet import (
    are_coordinates,
    complete_fleet,
    depot_names,
    fleet_at_each_depot,
    homes_of_the_fleet,
    take_depots,
    type_at,
)
from routefront.instances.sheets.faults_and_remarks import Findings, Hints
from routefront.instances.sheets.header_detection import Heading, Table
from routefront.instances.sheets.id_columns import doubt_about_depot, lists_single_vehicles
from routefront.instances.sheets.raw_grid import Sheet
from routefront.instances.sheets.row_parsing import Entry
from routefront.instances.sheets.row_records import NO_DEPOT
from routefront.instances.sheets.vehicle_bases import has_base, settle_bases


def complete_depots_and_fleet(
    entries: dict[str, list[Entry]],
    sheets: Mapping[str, Sheet],
    headings: Mapping[str, Heading],
    tables: Mapping[str, Table],
    hints: Hints,
    findings: Findings,
) -> list[Entry]:
    """Add the tables that are missing. The depots that the vehicles' own rows give are returned."""
    vehicles, has_depots = entries.get("vehicles", []), "depots" in entries
    if not has_depots:
        _require_clear_depot(headings["customers"], tables["customers"], hints, findings)
        is_needed, title = not any(map(has_base, vehicles)), sheets["customers"].title
        entries["depots"] = take_depots(
            entries["customers"], hints.depot, title, findings, is_needed=is_needed
        )
    homes = homes_of_the_fleet(entries["depots"], hints.depot if has_depots else None, findings)
    bases = settle_bases(vehicles, entries["depots"], findings)
    if "vehicles" in sheets:
        _count_single_vehicles(vehicles, tables["vehicles"], findings)
        if (
            hints.depot is not None
            and all(each.fields.get("depot") for each in vehicles)
            and (has_depots or bases)
        ):
            findings.remarks.append("--depot has no effect on the vehicles, since each has its own.")
    elif "vehicles" in headings and headings["vehicles"].name == "depots":
        vehicles = _fleet_of_the_depots(vehicles, entries["depots"], homes)
    else:
        homes = [each.fields["depot"] for each in vehicles if "depot" in each.fields] or homes
        vehicles = fleet_at_each_depot(next(iter(vehicles), None), homes, hints, findings)
    is_geographic = any("lat" in each.fields for each in entries["depots"])
    complete_fleet(vehicles, homes, hints, findings, needs_speed=is_geographic and "durations" not in sheets)
    if "vehicles" in sheets and "depot" not in tables["vehicles"].columns and not bases:
        _refuse_without_depot(vehicles, sheets, homes, findings)
    entries["vehicles"] = vehicles
    return bases


def _require_clear_depot(heading: Heading, table: Table, hints: Hints, findings: Findings) -> None:
    names = depot_names("depot" if hints.depot is None else hints.depot, [])
    numbers = [str(number) for number in range(1, len(table.lines) + 1)]
    if not are_coordinates(names, numbers) and (doubt := doubt_about_depot(heading, table, names, findings)):
        raise_faults([*findings.faults, doubt])


def _count_single_vehicles(vehicles: list[Entry], table: Table, findings: Findings) -> None:
    if header := lists_single_vehicles(table):
        findings.remarks.append(
            f"{table.sheet.title} has {quote(header)} and no count, so each row is one vehicle."
        )
        for entry in vehicles:
            entry.fields["count"] = 1


def _fleet_of_the_depots(rows: list[Entry], depots: list[Entry], homes: list[str]) -> list[Entry]:
    """A type for each depot whose row has the fleet's figures."""
    ids = {each.where: each.fields.get("id") for each in depots}
    rows = [row for row in rows if ids.get(row.where) in homes]
    for row in rows:
        row.fields |= type_at(str(ids[row.where]), len(depots))
    return rows


def _refuse_without_depot(
    vehicles: list[Entry], sheets: Mapping[str, Sheet], homes: list[str], findings: Findings
) -> None:
    """One fault for the table. With no depot at all, that is the fault."""
    if len(homes) > 1 and vehicles:
        findings.faults.append(
            f"{sheets['vehicles'].title} has no depot column, and there are {len(homes)} depots. "
            "A vehicle that is free to start at any depot is not supported; add a column depot"
            + f", or base them all at one, as with --depot {quote(homes[0])}"
            * ("depots" in sheets)
        )
    for entry in vehicles:
        entry.fields.setdefault("depot", NO_DEPOT)
