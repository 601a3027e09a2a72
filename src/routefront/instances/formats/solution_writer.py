"""Writing a plan as a VRPLIB solution, whose nodes are those of the file that `vrplib_writer` writes."""

from pathlib import Path

from routefront.errors import InputError, quote
from routefront.instances.file_io import PathLike
from routefront.instances.formats.node_numbers import (
    BY_POSITION,
    depots_by_node,
    ids_by_node,
    ids_differ_from_positions,
    vehicles_listed,
)
from routefront.instances.plan import Plan, Route, trips_of
from routefront.instances.problem import Problem
from routefront.text import counted


def names_a_solution(path: PathLike) -> bool:
    return Path(path).suffix.lower() == ".sol" and not Path(path).is_dir()


def solution_text(problem: Problem, plan: Plan, cost: float) -> str:
    """Other readers take the k-th line for the k-th vehicle, so one that stays at home has an empty route."""
    if rests := [route.break_after for route in plan.routes if route.break_after is not None]:
        raise InputError(
            f"a VRPLIB solution cannot hold the break after customer {quote(rests[0])}; save it as .json"
        )
    nodes = {id_: node for node, id_ in ids_by_node(problem, by_position=True).items()}
    depot_nodes = {id_: node for node, id_ in depots_by_node(problem, by_position=True).items()}
    homes = {row.id: depot_nodes[row.depot] for row in problem.vehicles}
    routes, lines = _routes_by_vehicle(problem, plan), []
    for number in range(1, max(routes, default=1) + 1):
        route, stops = routes.get(number), []
        if route is not None:
            for trip in trips_of(route):
                stops += [homes[route.vehicle], *(nodes[id_] for id_ in trip)]
        lines.append(" ".join([f"Route #{number}:", *map(str, stops[1:])]))
    numbering = [BY_POSITION] * ids_differ_from_positions(problem)
    return "\n".join([*lines, f"Cost {cost:.12g}", *numbering, ""])


def _routes_by_vehicle(problem: Problem, plan: Plan) -> dict[int, Route]:
    """Vehicles count from 1. Routes past the fleet are read as its last type's, so only that may overflow."""
    routes: dict[int, Route] = {}
    first = 1
    for row in problem.vehicles:
        own, listed = (
            [route for route in plan.routes if route.vehicle == row.id],
            vehicles_listed(problem, row),
        )
        if len(own) > listed and row is not problem.vehicles[-1]:
            raise InputError(
                f"a VRPLIB solution has a line for each vehicle, but type {quote(row.id)} has "
                f"{counted(len(own), 'route')} for {counted(listed, 'vehicle')}; save it as .json"
            )
        routes |= dict(enumerate(own, first))
        first += listed
    return routes
