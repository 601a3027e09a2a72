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
        *(
            _against_routes(data, columns[shares > 0.5])
            if data.rules.restricted or data.rules.has_shipments
            else ()
        ),
    ]
    sides = coefficients(cuts, columns, len(data.sites) + 1) @ shares
    return [cut for cut, side in zip(cuts, sides, strict=True) if side > cut.upper + LEAST_VIOLATION]


def _on_average(graphs: Sequence[PricingGraph]) -> Iterator[Row]:
    """A type's routes together drive, and are busy, for no more than so many routes may."""
    for graph in graphs:
        reach, reloads = graph.reach, graph.reloads
        lengths = reach.loaded_distance + reach.empty_distance
        max_distance = math.inf if graph.resource_limits is None else graph.resource_limits.max_distance
        limits = [
            (graph.max_duration, graph.busy_times, reloads and reloads.busy_times),
            (max_distance, lengths, reloads and reloads.loaded_distance + reloads.empty_distance),
        ]
        for limit, direct, via_reload in limits:
            if 0 < limit < math.inf:
                # No route holds an arc that is past the limit, so its coefficient need not be vast.
                shares = np.minimum(direct / (limit * (1 + 1e-12)), 2.0)
                added = (
                    None
                    if via_reload is None
                    else np.minimum(via_reload / (limit * (1 + 1e-12)), 2.0) - shares
                )
                shares[DEPOT_NODE] -= 1.0
                yield LoadRow(graph.kind, shares, is_cut=True, on_reloads=added)


def _against_routes(data: ProblemArrays, columns: Columns) -> Iterator[Row]:
    """A type never drives all the arcs of a route that breaks its restrictions, unless it could reload."""
    size = len(data.sites)
    for kind, visits in columns[columns.remeasured(data).figures[:, OVERLOADED] > 0].tours(with_pauses=False):
        if len(set(visits)) == len(visits) and data.kinds[kind].max_trips <= 1:
            arcs = np.array([size, *visits]) * (size + 1) + [*visits, size]
            factors = (np.arange(len(data.kinds)) == kind).astype(float)
            yield ArcRow(arcs, upper=len(visits), is_cut=True, factors=factors)
