"""Cuts for shipments, for pricing that does not pair their ends.

A trip reaches the place of loading before the receiver, goes on from there to the receiver, and then ends
without coming back. Each of those three paths must have a flow of 1. See Balas, Fischetti and Pulleyblank
(1995), "The precedence-constrained asymmetric traveling salesman polytope".
"""

import math

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from routefront.instances.network import Floats, Ints
from routefront.kernels.columns import Columns
from routefront.kernels.problem_arrays import ProblemArrays
from routefront.solvers.routes.master_rows import ArcRow, Row, arc_flows

LEAST_VIOLATION = 0.02
MOST_PRECEDENCE_CUTS = 40
# SciPy's maximum flow takes whole numbers.
SCALE = 10_000


def precedence_cuts(data: ProblemArrays, columns: Columns, shares: Floats) -> list[Row]:
    """The most violated, for the shipments that must be delivered."""
    if not data.rules.has_shipments:
        return []
    depot, places = len(data.sites), data.sites.loaded_at
    flows, found = arc_flows(columns, shares, depot), {}
    for receiver in np.flatnonzero((places >= 0) & np.isinf(data.sites.skip_cost)).tolist():
        place = int(places[receiver])
        for source, sink, avoided in (
            (depot, place, receiver),
            (place, receiver, depot),
            (receiver, depot, place),
        ):
            for arcs in _least_cuts(flows, source, sink, avoided):
                found[arcs.tobytes()] = float(flows.ravel()[arcs].sum())
    best = sorted(found, key=found.__getitem__)[:MOST_PRECEDENCE_CUTS]
    return [
        ArcRow(np.frombuffer(key, np.int64), lower=1, upper=math.inf, is_cut=True, by_trips=True)
        for key in best
    ]


def _least_cuts(flows: Floats, source: int, sink: int, avoided: int) -> list[Ints]:
    """The arcs of the minimum cuts nearest to either end, if they carry too little."""
    is_kept = np.arange(len(flows)) != avoided
    capacities = (flows * SCALE * np.outer(is_kept, is_kept)).astype(np.int32)
    flow = csgraph.maximum_flow(sparse.csr_array(capacities), source, sink)
    if flow.flow_value >= SCALE * (1 - LEAST_VIOLATION):
        return []
    residual, sides = capacities > flow.flow.toarray(), np.zeros((2, len(flows)), bool)
    for side, graph, end in zip(sides, (residual, residual.T), (source, sink), strict=True):
        side[csgraph.breadth_first_order(sparse.csr_array(graph), end, return_predecessors=False)] = True
    return [np.flatnonzero(np.outer(inside & is_kept, ~inside & is_kept)) for inside in (sides[0], ~sides[1])]
