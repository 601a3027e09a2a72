"""What every time grid does with its suffixes: it reads routes and completion bounds off them."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from routefront.instances.network import Floats, Ints
from routefront.instances.objective_names import OBJECTIVES
from routefront.kernels.columns import OVERTIME, Columns
from routefront.kernels.problem_arrays import ProblemArrays
from routefront.kernels.record_arrays import table
from routefront.kernels.route_evaluation import COST
from routefront.solvers.routes.duals import Duals
from routefront.solvers.routes.pricing.completion_bounds import BucketScale, CompletionBounds
from routefront.solvers.routes.pricing.graphs import PricingGraph
from routefront.solvers.routes.time_grid.dynamic_programme import (
    DEPOT,
    MEMORIES,
    MOST_SUFFIXES,
    NEIGHBOURS,
    Suffix,
    SuffixArrays,
)


class SuffixGrid(ABC):
    """Its cells are numbered by phase, then bucket, then customer. A plain grid has one phase."""

    _arrays: SuffixArrays
    _scale: BucketScale
    _first_cells: NDArray[np.bool_]  # Where a route can begin, with a column for each customer.

    def __init__(
        self, data: ProblemArrays, graph: PricingGraph, objectives: Sequence[str], neighbours: Ints
    ) -> None:
        self.graph, self._data, self._neighbours = graph, data, neighbours[:, :NEIGHBOURS]
        self._objectives = [OBJECTIVES.index(name) for name in objectives]

    def price(self, duals: Duals) -> tuple[Columns, float]:
        """Each first customer's best route if its reduced cost is negative, and the least such cost, or 0."""
        arrays, first_arcs = self._arrays, self._solve(duals)
        starts = arrays.cell_starts.reshape(self._first_cells.shape)
        is_filled = self._first_cells & (arrays.cell_ends.reshape(starts.shape) > starts)
        costs = np.where(is_filled, arrays.suffixes.cost[starts] + first_arcs, math.inf)
        customers = np.flatnonzero(costs.min(axis=0) < 0)
        routes = self._routes(starts[costs.argmin(axis=0)[customers], customers])
        return self._with_overtime_forms(duals, routes), min(0.0, float(costs.min()))

    def completion_bounds(self, duals: Duals) -> CompletionBounds:
        """The least reduced cost of ending a route, from each arrival and whoever was visited before."""
        self._solve(duals)
        ends, counts = self._arrays.cell_ends, self._arrays.cell_ends - self._arrays.cell_starts
        kept = np.arange(counts.sum()) + np.repeat(ends - np.cumsum(counts), counts)
        suffixes, least = np.asarray(self._arrays.suffixes), np.full((len(counts), MEMORIES), math.inf)
        least[np.repeat(np.arange(len(counts)), counts), suffixes["memory"][kept]] = suffixes["cost"][kept]
        for bit in range(NEIGHBOURS):
            halves = least.reshape(-1, 2, 2**bit)
            np.minimum(halves[:, 0], halves[:, 1], out=halves[:, 1])
        by_phase = least.reshape(-1, self._scale.last + 1, len(self._neighbours) * MEMORIES)
        from_then_on = np.empty_like(by_phase)
        np.minimum.accumulate(by_phase[:, ::-1], axis=1, out=from_then_on[:, ::-1])
        neighbours = np.ascontiguousarray(self._neighbours)
        return CompletionBounds(least, from_then_on.reshape(least.shape), neighbours, self._scale)

    @abstractmethod
    def _solve(self, duals: Duals) -> Floats:
        """Fill the cells, and return the price of the first arc to each customer."""

    @abstractmethod
    def _routes(self, firsts: Ints) -> Columns:
        """From their first suffixes. They have the relaxation's values, and no plan may hold them."""

    def _suffixes_along(self, firsts: Ints, ways: int = 1) -> tuple[Any, Ints]:
        """The suffixes of those routes in order, and the route of each."""
        suffixes, steps = np.asarray(self._arrays.suffixes), [firsts]
        while (steps[-1] != DEPOT).any():
            steps.append(np.where(steps[-1] == DEPOT, DEPOT, suffixes["next"][steps[-1]] // ways))
        paths = np.transpose(steps)
        return suffixes[paths[paths != DEPOT]], np.nonzero(paths != DEPOT)[0]

    def _with_overtime_forms(self, duals: Duals, routes: Columns) -> Columns:
        """Where overtime has a dual, each route comes again, paying for the most overtime there can be."""
        if not duals.overtime_price(self.graph.kind):
            return routes
        figures = routes.figures.copy()
        figures[:, OVERTIME] = self.graph.most_overtime
        figures[:, COST] += self.graph.most_overtime * self._data.kinds[self.graph.kind].overtime_cost
        return Columns.joined([routes, replace(routes, figures=figures)])


def memory_arrays(neighbours: Ints, cells: int, passes: float = 1.0) -> dict[str, Any]:
    """The members of `SuffixArrays`, but for its costs. A cell is filled `passes` times on average."""
    bits = np.zeros((len(neighbours),) * 2, np.int64)
    np.put_along_axis(bits, neighbours, 2 ** np.arange(neighbours.shape[1])[None, :], axis=1)
    return {
        "neighbour_bit": bits,
        "carried": _carried_memories(bits, neighbours),
        # One to spare, at which an empty last cell starts.
        "suffixes": table(Suffix, math.ceil(cells * passes) * MOST_SUFFIXES + 1),
        "cell_starts": np.zeros(cells, np.int64),
        "cell_ends": np.zeros(cells, np.int64),
        "least": np.full(MEMORIES, math.inf),
        "least_next": np.zeros(MEMORIES, np.int64),
        "met": np.zeros(MEMORIES + 1, np.int64),
    }


def _carried_memories(bits: Ints, neighbours: Ints) -> Any:
    """A suffix at j, extended back to i, keeps those of j and its memory that are neighbours of i."""
    carried = bits.astype(np.uint8)[:, :, None]
    for of_target in neighbours.T:
        carried = np.concatenate([carried, carried | bits[:, of_target, None].astype(np.uint8)], axis=2)
    return np.ascontiguousarray(carried.reshape(bits.size, -1))
