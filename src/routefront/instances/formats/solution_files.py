"""Plans in files: result documents, VRPLIB `.sol` files and Cordeau's `.res` files."""

import os
import re
from bisect import bisect_left
from collections.abc import Mapping
from decimal import Decimal
from itertools import accumulate, groupby
from pathlib import Path
from typing import Any

from routefront.errors import InputError, quote
from routefront.instances.file_io import naming, read_text
from routefront.instances.formats.json_documents import looks_like_json, parse_document, require_known_format
from routefront.instances.formats.node_numbers import (
    BY_POSITION,
    depots_by_node,
    ids_by_node,
    likeliest_ids,
    vehicles_listed,
)
from routefront.instances.formats.numeric_lines import Line, content_lines
from routefront.instances.plan import Plan, Route, require_known_ids
from routefront.instances.problem import Problem
from routefront.instances.tables import VehicleType

ROUTE_LINE = re.compile(r"route\s*#?\s*(\d{1,9})\s*:(.*)", re.I)
COST_LINE = re.compile(
    r"^[ \t]*(?:total[ \t]+)?cost[ \t]*[:=]?\s*([-+]?\d+(?:\.\d*)?(?:e[-+]?\d\d?)?)(?!\S)", re.I | re.M
)
BRACKETED_TIME = re.compile(r"\([^()]*\)")
NumberedRoutes = list[tuple[Line, VehicleType, list[int]]]


def parse_plans(text: str, problem: Problem, *, strict: bool = True) -> list[Plan]:
    """The plans in a file of any of the three kinds, told apart by content."""
    if looks_like_json(text):
        return plans_from_document(parse_document(text))
    lines = list(content_lines(text))
    if any(ROUTE_LINE.match(line.text) for line in lines):
        return [_vrplib_plan(lines, problem, strict)]
    if len(lines) > 1 and re.fullmatch(r"[\d.]+", lines[0].text):
        return [Plan([_cordeau_route(line, problem) for line in lines[1:]])]
    raise InputError("no plan found; give a result document, a VRPLIB .sol file or a Cordeau .res file")


def plans_from_document(document: dict[str, Any]) -> list[Plan]:
    """Only `plans[].routes` is read. A bare `routes` is one plan, and a diagnosis gives its cures'."""
    require_known_format(document)
    entries = document.get("plans", [document] if "routes" in document else None)
    if entries == [] and isinstance(diagnosis := document.get("diagnosis"), dict):
        entries = diagnosis.get("cures")
    if not isinstance(entries, list) or not entries:
        raise InputError(
            'no plan found; give {"plans": [{"routes": [{"vehicle": ..., "customers": [...]}]}]}'
        )
    plans = []
    for number, entry in enumerate(entries, 1):
        with naming(f"plan {number}"):
            if not isinstance(entry, dict) or "routes" not in entry:
                raise InputError("routes is missing; add it")
            plans.append(Plan(entry["routes"]))
    return plans


def stated_cost(text: str) -> tuple[float, float] | None:
    """The cost that a .sol or .res file states, and by how much its rounding could have moved it."""
    match = COST_LINE.search(text) or re.match(r"\s*(\d+(?:\.\d*)?)\s*\n", text)
    if match is None:
        return None
    cost = Decimal(match[1])
    return float(cost), 10.0 ** int(cost.as_tuple().exponent)


def plan_by_position(text: str, problem: Problem) -> Plan:
    """A VRPLIB solution whose nodes are the depots and then the customers, whatever their ids suggest."""
    lines = list(content_lines(text))
    if not any(ROUTE_LINE.match(line.text) for line in lines):
        raise InputError("no plan found; write lines such as Route #1: 4 2 7, or a result document")
    ids, depots = ids_by_node(problem, by_position=True), depots_by_node(problem, by_position=True)
    routes = _numbered_routes(lines, problem)
    try:
        return _plan_of_nodes(problem, routes, ids, depots, strict=True)
    except InputError as error:
        raise InputError(f"{error} (its customers are nodes {len(depots)} to {max(ids)})") from None


def _vrplib_plan(lines: list[Line], problem: Problem, strict: bool) -> Plan:
    """Nodes count from 0."""
    routes = _numbered_routes(lines, problem)
    by_position = any(line.text.lower().split() == BY_POSITION.lower().split() for line in lines)
    if strict:
        ids = ids_by_node(problem, by_position=by_position)
    else:
        ids = likeliest_ids(problem, [nodes for _, _, nodes in routes], by_position=by_position)
    homes = depots_by_node(problem, by_position=by_position)
    depots = {node: id_ for node, id_ in homes.items() if node not in ids}
    return _plan_of_nodes(problem, routes, ids, depots, strict=strict)


def _numbered_routes(lines: list[Line], problem: Problem) -> NumberedRoutes:
    """Route #k is driven by the fleet's k-th vehicle."""
    last_vehicle = list(accumulate(vehicles_listed(problem, row) for row in problem.vehicles))
    routes = []
    for line in lines:
        match = ROUTE_LINE.match(line.text)
        if match is None:
            if line.text.lower().startswith("route") or line.text[0].isdigit():
                raise line.fault(f"{quote(line.text)} is no whole route; write it as Route #1: 4 2 7")
            continue
        # Routes past the fleet go to its last type, where the check reports them.
        kind = min(bisect_left(last_vehicle, int(match[1])), len(last_vehicle) - 1)
        nodes = [line.whole(word, "a customer") for word in match[2].split()]
        routes.append((line, problem.vehicles[kind], nodes))
    return routes


def _plan_of_nodes(
    problem: Problem,
    routes: NumberedRoutes,
    ids: Mapping[int, str],
    depots: Mapping[int, str],
    *,
    strict: bool,
) -> Plan:
    for line, vehicle, nodes in routes if strict else ():
        _require_known_nodes(problem, line, vehicle, [node for node in nodes if node not in ids], depots)
    return Plan(_route_of_nodes(line, vehicle, nodes, ids, depots) for line, vehicle, nodes in routes)


def _require_known_nodes(
    problem: Problem, line: Line, vehicle: VehicleType, others: list[int], depots: Mapping[int, str]
) -> None:
    """`others` are the route's nodes that are no customers."""
    for node in others:
        if depots.get(node) == vehicle.depot:
            continue
        if node in depots and vehicle.max_trips > 1:
            raise line.fault(
                f"node {node} is depot {quote(depots[node])}, but vehicle {quote(vehicle.id)} can reload "
                f"only at its own, {quote(vehicle.depot)}"
            )
        raise line.fault(f"unknown customer {node}; is this a plan for {quote(problem.name)}?")


def _route_of_nodes(
    line: Line, vehicle: VehicleType, nodes: list[int], ids: Mapping[int, str], depots: Mapping[int, str]
) -> Route:
    """A depot between two customers is a reload. One at either end of the route says nothing."""
    runs = groupby(nodes, depots.__contains__)
    trips = [[ids.get(node, f"node {node}") for node in run] for is_depot, run in runs if not is_depot]
    with naming(f"line {line.number}"):
        customers = tuple(id_ for trip in trips for id_ in trip)
        return Route(vehicle.id, customers, tuple(trip[-1] for trip in trips[:-1]))


def _cordeau_route(line: Line, problem: Problem) -> Route:
    """Depot number, vehicle number, duration, load, and the stops between two marks of the depot."""
    words = BRACKETED_TIME.sub(" ", line.text).split()
    if len(words) < 6 or words[4] != words[-1]:
        raise line.fault("the route does not end at the depot it starts from; is the file truncated?")
    number = line.whole(words[0], "the depot")
    depots = problem.depots[number - 1 : number] if number else ()
    vehicles = [row.id for row in problem.vehicles for depot in depots if row.depot == depot.id]
    if len(vehicles) != 1:
        raise line.fault(f"depot number {number} has {len(vehicles)} vehicle types; this format needs one")
    return Route(vehicles[0], tuple(str(line.whole(word, "a customer")) for word in words[5:-1]))


def as_plans(problem: Problem, source: Any, *, strict: bool = True) -> list[Plan]:
    """The plans in whatever a user hands over: a file, a result, a document, plans, or a list of routes.

    Unless it is `strict`, they may name customers and vehicles that the problem lacks.
    """
    if isinstance(source, str | os.PathLike):
        with naming(source):
            return as_plans(
                problem, parse_plans(read_text(Path(source)), problem, strict=strict), strict=strict
            )
    if getattr(source, "plans", None) == ():
        raise InputError("the result holds no plan; give one that does")
    source = getattr(source, "plans", source)
    if isinstance(source, Plan):
        plans = [source]
    elif isinstance(source, Mapping):
        plans = plans_from_document(dict(source))
    elif isinstance(source, list | tuple) and source and all(isinstance(each, Plan) for each in source):
        plans = list(source)
    else:
        plans = [Plan(source)]
    for number, plan in enumerate(plans if strict else (), 1):
        with naming(f"plan {number}"):
            require_known_ids(problem, plan)
    return plans
