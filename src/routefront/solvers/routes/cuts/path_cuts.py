"""Infeasible-path cuts, for pricing that lets a vehicle gain a little time at each stop."""

from collections.abc import Sequence

import numpy as np

from routefront.instances.network import Floats
from routefront.kernels.columns import Columns
from routefront.solvers.routes.master_rows import ArcRow, Row, arc_flows
from routefront.solvers.routes.pricing.graphs import PricingGraph

LEAST_VIOLATION = 0.05
MOST_PATH_CUTS = 20
ROUNDING = 1e-12


def path_cuts(graphs: Sequence[PricingGraph], columns: Columns, shares: Floats) -> list[Row]:
    """No plan drives all the arcs of a path that every vehicle type would be late on."""
    nodes = len(graphs[0].opens)
    flows, violations = arc_flows(columns, shares, nodes - 1), {}
    for visits in dict.fromkeys(visits for _, visits in columns.trips()[0].tours()):
        for first in range(len(visits) - 1):
            path = visits[first : first + 1 + max(_stops_in_time(graph, visits[first:]) for graph in graphs)]
            if len(set(path)) == len(path) > 1 and all(
                _stops_in_time(graph, path) < len(path) for graph in graphs
            ):
                violations[path] = flows[path[:-1], path[1:]].sum() - (len(path) - 2)
    best = sorted(violations, key=lambda path: (-violations[path], len(path)))[:MOST_PATH_CUTS]
    return [
        ArcRow(np.array(path[:-1]) * nodes + path[1:], upper=len(path) - 2, is_cut=True, by_trips=True)
        for path in best
        if violations[path] > LEAST_VIOLATION
    ]


def _stops_in_time(graph: PricingGraph, path: Sequence[int]) -> int:
    """How many of a path's customers are reached in time, from the soonest arrival at its first."""
    arrival = graph.reach.soonest[path[0]]
    for stops, customer in enumerate(path):
        start = max(arrival, graph.opens[customer])
        if start > graph.closes[customer] * (1 + ROUNDING):
            return stops
        arrival = start + graph.step[customer, path[min(stops + 1, len(path) - 1)]]
    return len(path)
