"""What a VRPLIB file means: its nodes, its distances, and the customs of its family."""

import numpy as np

from routefront.errors import InputError, listed, quote
from routefront.instances.formats.vrplib_costs import shifted, stated_cost_exponent
from routefront.instances.formats.vrplib_distances import arcs_of
from routefront.instances.formats.vrplib_fleet import (
    ALLOWED,
    RELOAD_DEPOT,
    Row,
    allowed_types,
    fleet_remarks,
    vehicle_types,
)
from routefront.instances.formats.vrplib_loads import Loads, with_backhauls_last
from routefront.instances.formats.vrplib_sections import TOUR_TYPES, Sections
from routefront.instances.input_limits import require_rows_within_limit
from routefront.instances.load_kinds import has_amount
from routefront.instances.problem import Problem

# In the first, pickups come after all deliveries. In the second they come in any order.
BACKHAUL_TYPES, PICKUP_TYPES = ("VRPB", "VRPBTW"), ("VRPSPD", "VRPSPDTW", "VRPMPD")
TYPES = (
    *("CVRP", "VRP", "ACVRP", "DCVRP", "OVRP", "VRPTW", "CVRPTW", "MDVRP", "MDVRPTW", "HFVRP", "HFVRPTW"),
    *("PCVRP", "PCVRPTW", "SDVRP", "SDVRPTW", *BACKHAUL_TYPES, *PICKUP_TYPES),
    *("MTVRP", "MTVRPTW", "MTVRPTWR", "VRPTWR", *TOUR_TYPES),
)
NODE_SECTIONS = {
    "PRIZE": ("skip_cost",),
    "SERVICE_TIME": ("service",),
    "TIME_WINDOW": ("earliest", "latest"),
    "RELEASE_TIME": ("release",),
}


def parse_vrplib(text: str, name: str, rounding: str | None = None) -> Problem:
    """Ids are the node numbers. Costs are taken at the file's own scale.

    `rounding` replaces the custom. It is needed here since barring a VRPB's legs fixes their lengths.
    """
    file = Sections(text)
    kind = file.word("TYPE", "CVRP").upper()
    if kind not in TYPES:
        raise InputError(f"unknown TYPE {quote(kind)}; it is not supported, unlike {listed(TYPES)}")
    size = file.whole("DIMENSION")
    if not size:
        raise InputError("DIMENSION is missing or 0; give the number of nodes, depots included")
    require_rows_within_limit("customers", size - max(1, len(file.sections.get("DEPOT", ()))))
    if kind.startswith("SD") and ALLOWED not in file.sections:
        raise InputError(f"{kind} needs a {ALLOWED}_SECTION; add it. Split deliveries are not supported")
    if kind.startswith("MT"):
        file.rows(RELOAD_DEPOT)
    loads = Loads(file, size)
    nodes = _nodes(file, loads, kind, size)
    depots = file.depots(size)
    customers = sorted(set(range(1, size + 1)) - set(depots))
    vehicles = vehicle_types(file, loads, depots, size, returns=kind != "OVRP")
    distances, rounding, remarks = arcs_of(
        file, nodes, rounding, _customary_rounding(file, kind, len(depots))
    )
    order = np.array([*depots, *customers]) - 1
    priced = any(row.get("fixed_cost") or row.get("distance_cost") not in (None, 1) for row in vehicles)
    problem = Problem(
        name=file.word("NAME") or name,
        settings={
            "objectives": ["cost" if priced or "PRIZE" in file.sections else "distance"],
            "rounding": rounding,
            "departure": "flexible" if any(row.get("max_duration") for row in vehicles) else None,
        },
        depots=[_depot(nodes[number - 1]) for number in depots],
        vehicles=[{key: value for key, value in row.items() if key != ALLOWED} for row in vehicles],
        customers=[_customer(file, nodes[number - 1], vehicles) for number in customers],
        distances=None if distances is None else distances[np.ix_(order, order)],
        remarks=[*remarks, *loads.remarks, *fleet_remarks(file)],
    )
    return with_backhauls_last(problem) if kind in BACKHAUL_TYPES else problem


def _nodes(file: Sections, loads: Loads, kind: str, size: int) -> list[Row]:
    wanted = {name: columns for name, columns in NODE_SECTIONS.items() if name in file.sections}
    # A section that the header implies must be there, or a cut file would pass for an easier problem.
    if kind.startswith("PC"):
        wanted["PRIZE"] = NODE_SECTIONS["PRIZE"]
    if kind.endswith("TWR") and "RELEASE_TIME" not in file.keys:
        wanted["RELEASE_TIME"] = NODE_SECTIONS["RELEASE_TIME"]
    if "TW" in kind:
        wanted["TIME_WINDOW"] = NODE_SECTIONS["TIME_WINDOW"]
    if "NODE_COORD" in file.sections or file.word("EDGE_WEIGHT_TYPE").upper() != "EXPLICIT":
        wanted["NODE_COORD"] = ("x", "y")
    elif "DISPLAY_DATA" in file.sections:
        wanted["DISPLAY_DATA"] = ("x", "y")
    amounts = loads.of_nodes(needs_backhauls=kind in BACKHAUL_TYPES + PICKUP_TYPES)
    nodes: list[Row] = [{"id": str(number), **each} for number, each in enumerate(amounts, 1)]
    for name, columns in wanted.items():
        for node, fields in zip(nodes, file.table(name, columns, size), strict=True):
            node.update(fields)
    return nodes


def _customer(file: Sections, node: Row, vehicles: list[Row]) -> Row:
    """A prize of 0 marks a customer who must be served."""
    prize = shifted(node.get("skip_cost", 0.0), -stated_cost_exponent(file.word("COMMENT")))
    return {
        "service": file.number("SERVICE_TIME"),
        "release": file.number("RELEASE_TIME"),
        **node,
        "skip_cost": prize or None,
        "allowed_vehicles": allowed_types(vehicles, int(node["id"])),
    }


def _depot(node: Row) -> Row:
    if any(has_amount(node.get(field, 0.0)) for field in ("demand", "pickup", "service")):
        raise InputError(
            f"depot {node['id']} has a demand or a service time, which is not supported; check that "
            "DEPOT_SECTION names the right node, or give a loading time as a hub's service in a problem JSON"
        )
    hours = {"open": node.get("earliest"), "close": node.get("latest")}
    return {"id": node["id"], "x": node.get("x"), "y": node.get("y"), **hours}


def _customary_rounding(file: Sections, kind: str, depots: int) -> str:
    """Every family writes EUC_2D, but each publishes its results under its own rounding."""
    if depots > 1 or kind.startswith(("MD", "HF", "SD", *PICKUP_TYPES)):
        return "none"
    return "truncate1" if "TIME_WINDOW" in file.sections else "nearest"
