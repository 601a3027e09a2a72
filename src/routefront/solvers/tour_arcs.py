"""Tours as the arcs that they drive, and back. An arc is a vehicle type, an origin and a target."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

from routefront.kernels.tours import Tour

Arc = tuple[int, int, int]


def arcs_of(tours: Iterable[Tour], depot_node: int) -> list[Arc]:
    return [(kind, *leg) for kind, visits in tours for leg in pairwise((depot_node, *visits, depot_node))]


def tours_along(arcs: Sequence[Arc], depot_node: int) -> list[Tour]:
    following = {origin: target for _, origin, target in arcs}
    tours = []
    for kind, _, customer in (arc for arc in arcs if arc[1] == depot_node):
        visits = [customer]
        while (customer := following[customer]) != depot_node:
            visits.append(customer)
        tours.append((kind, tuple(visits)))
    return tours
