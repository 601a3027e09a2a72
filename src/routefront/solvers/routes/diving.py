"""A diving heuristic: fix the routes that the relaxation takes most of, generate columns again, and repeat.

It finds plans that local search misses where routes are short and tightly packed.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from routefront.instances.network import Floats
from routefront.kernels.columns import Columns
from routefront.solvers.routes.column_sources import PricedArcs
from routefront.solvers.routes.node_solver import NodeSolver
from routefront.solvers.routes.set_partitioning import offer_routes

# Each step fixes the routes with at least this share, and in any case this part of those still to be fixed.
NEARLY_WHOLE, LEAST_PART = 0.9, 0.1


def dive(solver: NodeSolver) -> None:
    """From a solved node, which stays as it is. Any plan that it reaches is offered to the incumbent."""
    is_fixed = np.zeros(solver.master.size + 1, bool)
    # Without the node's rows, since a branch on the fleet would bar the plans that rounding leads to.
    solver = NodeSolver(
        solver.tree, replace(solver.node, columns=solver.master.columns, rows=()), solver.clock
    )
    while True:
        solver.solve_relaxation(is_heuristic=True)
        master = solver.master
        if solver.lagrangian.bound >= solver.cutoff * master.scale:
            return
        if (routes := master.integer_solution()) is not None:
            offer_routes(solver.tree.incumbent, routes)
            return
        if not len(chosen := _routes_to_fix(*master.support(), is_fixed)):
            return
        _fix(solver, chosen, is_fixed)


def _routes_to_fix(columns: Columns, shares: Floats, is_fixed: NDArray[np.bool_]) -> Columns:
    is_free = columns.real & ~np.logical_or.reduceat(is_fixed[columns.visits], columns.starts[:-1])
    least, taken = max(1, LEAST_PART * shares[is_free].sum()), is_fixed.copy()
    chosen: list[int] = []
    for index in np.flatnonzero(is_free)[np.argsort(-shares[is_free], kind="stable")].tolist():
        visits = columns.visits[columns.starts[index] : columns.starts[index + 1]]
        if not taken[visits].any() and (len(chosen) < int(least) or shares[index] >= NEARLY_WHOLE):
            taken[visits] = True
            chosen.append(index)
    return columns[np.array(chosen, np.int64)]


def _fix(solver: NodeSolver, routes: Columns, is_fixed: NDArray[np.bool_]) -> None:
    """No other column may serve these routes' customers any more."""
    master, source = solver.master, solver.node.source
    assert isinstance(source, PricedArcs)
    is_new = np.isin(np.arange(len(is_fixed)), routes.visits)
    is_fixed |= is_new
    master.drop_columns(np.logical_or.reduceat(is_new[master.columns.visits], master.columns.starts[:-1]))
    master.add_columns(routes)
    free_arcs = np.outer(~is_fixed, ~is_fixed)
    solver.node.source = replace(source, allowed=[arcs & free_arcs for arcs in source.allowed])
