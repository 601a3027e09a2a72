"""Cuts for the limits on a whole route, for pricing that ignores them."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from routefront.kernels.columns import OVERLOADED, Columns
from routefront.kernels.problem_arrays import ProblemArrays
from routefront.models.reachability import DEPOT_NODE
from routefront.solvers.routes.master_rows import ArcRow, LoadRow, Row, coefficients
from routefront.solvers.routes.pricing.graphs import PricingGraph

LEAST_VIOLATION = 0.002


def limit_cuts(
    data: ProblemArrays, graphs: Sequence[PricingGraph], columns: Columns, shares: np.ndarray
) -> list[Row]:
    """Those that a solution violates."""
    cuts = [
        *_on_average(graphs),
        *(_against_routes(data, columns[shares > 0.5]) if data.rules.restricted else ()),
    ]
    sides = coefficients(cuts, columns, len(data.sites) + 1) @ shares
    return [cut for cut, side in zip(cuts, sides, strict=True) if side > cut.upper + LEAST_VIOLATION]


def _on_average(graphs: Sequence[PricingGraph]) -> Iterator[Row]:
    """A type's routes together drive, and are busy, for no more than so many routes may."""
    for graph in graphs:
        limits = [(graph.busy_times, graph.max_duration)]
        if graph.resource_limits is not None:
            limits.append((np.asarray(graph.resource_limits.lengths), graph.resource_limits.max_distance))
        for amounts, limit in limits:
            if 0 < limit < math.inf:
                # No route holds an arc that is past the limit, so its coefficient need not be vast.
                arc_shares = np.minimum(amounts / (limit * (1 + 1e-12)), 2.0)
                arc_shares[DEPOT_NODE] -= 1.0
                yield LoadRow(graph.kind, arc_shares, is_cut=True)


def _against_routes(data: ProblemArrays, columns: Columns) -> Iterator[Row]:
    """A type never drives all the arcs of a route that breaks its restrictions."""
    size = len(data.sites)
    for kind, visits in columns[columns.remeasured(data).figures[:, OVERLOADED] > 0].tours():
        if len(set(visits)) == len(visits):
            arcs = np.array([size, *visits]) * (size + 1) + [*visits, size]
            factors = (np.arange(len(data.kinds)) == kind).astype(float)
            yield ArcRow(arcs, upper=len(visits), is_cut=True, factors=factors)
