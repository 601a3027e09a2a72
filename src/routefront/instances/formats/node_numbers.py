"""Which customer a node of a VRPLIB solution is, and which vehicle drives a route. The file has no ids."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise

from routefront.instances.input_limits import MAX_ROWS
from routefront.instances.problem import Problem
from routefront.instances.tables import VehicleType

# A solution with this line is numbered by position, whatever the ids suggest.
BY_POSITION = "Numbering: depots first"


def vehicles_listed(problem: Problem, row: VehicleType) -> int:
    """In a mixed fleet also those that no plan needs, since a solution's k-th route is the k-th vehicle's."""
    if len(problem.vehicles) > 1 and row.count is not None and row.count <= MAX_ROWS["customers"]:
        return row.count
    return problem.usable(row)


def ids_by_node(problem: Problem, *, by_position: bool = False) -> dict[int, str]:
    """Customers by their place in the problem's file: depots first, unless the ids show otherwise."""
    if not by_position and _ids_are_node_numbers(problem):
        return {int(row.id) - 1: row.id for row in problem.customers}
    return {node: row.id for node, row in enumerate(problem.customers, len(problem.depots))}


def depots_by_node(problem: Problem, *, by_position: bool = False) -> dict[int, str]:
    if not by_position and _ids_are_node_numbers(problem):
        return {int(row.id) - 1: row.id for row in problem.depots}
    return {node: row.id for node, row in enumerate(problem.depots)}


def ids_differ_from_positions(problem: Problem) -> bool:
    """Whether the ids number the nodes otherwise than the VRPLIB file that is written of the problem."""
    return any(each(problem) != each(problem, by_position=True) for each in (ids_by_node, depots_by_node))


def _ids_are_node_numbers(problem: Problem) -> bool:
    ids = [place.id for place in (*problem.depots, *problem.customers)]
    return set(ids) == {str(number) for number in range(1, len(ids) + 1)}


def likeliest_ids(problem: Problem, routes: Sequence[Sequence[int]], *, by_position: bool) -> dict[int, str]:
    """For a solution of the problem as it once was. A customer who has gone moves all later ones up.

    So where the ids are numbers, they may say more than the places do. A wrong reading scatters the routes.
    """
    numbered = {int(row.id): row.id for row in problem.customers if row.id.isdecimal() and len(row.id) < 10}
    readings = [ids_by_node(problem, by_position=by_position)]
    if by_position:
        # Depots with the last ids were put before the customers.
        readings.append({number - 1 + len(problem.depots): id_ for number, id_ in numbered.items()})
    elif len(numbered) == len(problem.customers) and problem.depots[0].id.isdecimal():
        # Files count their places from 0 or from 1.
        first = 0 if any(row.id == "0" for row in problem.places) else 1
        readings.append({number - first: id_ for number, id_ in numbered.items()})
    elif len(numbered) == len(problem.customers):
        readings.append(numbered)
    return min(readings, key=lambda ids: _mean_leg(problem, routes, ids))


def _mean_leg(problem: Problem, routes: Sequence[Sequence[int]], ids: Mapping[int, str]) -> float:
    """Infinite for a reading that knows fewer than half of the nodes."""
    index = problem.network.customer_index
    known = [[index[ids[node]] for node in route if node in ids] for route in routes]
    legs = [leg for places in known for leg in pairwise(places)]
    if not legs or 2 * sum(map(len, known)) < sum(map(len, routes)):
        return math.inf
    return float(problem.network.distance(*map(list, zip(*legs, strict=True))).mean())
