"""One vehicle type's time grid: setting it up, pricing routes on it, and reading off completion bounds."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from routefront.instances.network import Floats, Ints
from routefront.instances.objective_names import OBJECTIVES
from routefront.kernels.columns import FIGURES, OVERTIME, REPEATS, Columns
from routefront.kernels.cost_rates import weights_for
from routefront.kernels.problem_arrays import ProblemArrays
from routefront.kernels.record_arrays import record, table
from routefront.kernels.route_evaluation import COST
from routefront.solvers.routes.duals import Duals
from routefront.solvers.routes.pricing.completion_bounds import BucketScale, CompletionBounds
from routefront.solvers.routes.pricing.graphs import PricingGraph
from routefront.solvers.routes.pricing.label_storage import adjacency_lists
from routefront.solvers.routes.time_grid.dynamic_programme import (
    DEPOT,
    MEMORIES,
    MOST_SUFFIXES,
    NEIGHBOURS,
    GridArrays,
    Suffix,
    fill_suffixes,
    fill_visit_costs,
)

# Buckets × customers² is about the work of one round of pricing.
MOST_WORK = 2e7
FIRST_BUCKETS = 140
# In buckets: more than rounding can move a time by.
MARGIN = 1e-7


def bucket_width(
    graph: PricingGraph, refinement: int = 0, effort: float = 1.0, shortest: float = 0.0
) -> float | None:
    """No longer than any step between customers, and halved so many times. None if that is too fine.

    A bucket takes `effort` times the work of a plain one. Steps below the share `shortest` of the usual width
    do not count.
    """
    most_work = MOST_WORK / max(1.0, effort)
    size, day = len(graph.opens) - 1, graph.closes[-1] - graph.opens[-1]
    steps = graph.step[:-1, :-1][graph.reach.allowed[:-1, :-1]]
    usual = day / min(FIRST_BUCKETS, 0.5 * most_work / size**2)
    width = min(usual, steps[steps >= shortest * usual].min(initial=math.inf) * (1 - MARGIN)) / 2**refinement
    rounding = size * np.spacing(max(abs(graph.opens[-1]), abs(graph.closes[-1])))
    if not rounding < MARGIN * width:
        return None
    # Few customers count as more, since the memory for completion bounds grows with buckets × customers.
    return float(width) if day / width * max(size, 50) * max(size, 100) <= most_work else None


class TimeGrid:
    """The relaxation drops the limits on loads and distance, and with a `free_departure` that on duration."""

    def __init__(
        self,
        data: ProblemArrays,
        graph: PricingGraph,
        objectives: Sequence[str],
        neighbours: Ints,
        width: float,
        *,
        free_departure: bool,
    ) -> None:
        self.graph, self._neighbours, self._width = graph, neighbours[:, :NEIGHBOURS], width
        self._data = data
        self._objectives = [OBJECTIVES.index(name) for name in objectives]
        self._buckets = int(self._bucket(graph.closes[-1])) + 1
        weights = [weights_for(**{name: 1.0}) for name in objectives]
        self._driving = np.array([graph.driving_prices(data, each) for each in weights])
        self._visit_costs = np.array([self._least_visit_costs(data, each) for each in weights])
        self._arrays = self._allocate()
        buckets, direct = np.arange(self._buckets)[:, None], self._arrays.shift[-1, :-1]
        is_reached = buckets >= direct if free_departure else buckets == direct
        self._first_cells = is_reached & graph.reach.allowed[-1, :-1]

    def price(self, duals: Duals) -> tuple[Columns, float]:
        """Each first customer's best route if its reduced cost is negative, and the least such cost, or 0."""
        arrays = self._solve(duals)
        starts = arrays.cell_starts.reshape(self._first_cells.shape)
        is_filled = self._first_cells & (arrays.cell_ends.reshape(starts.shape) > starts)
        costs = np.where(is_filled, arrays.suffixes.cost[starts] + arrays.price[-1, :-1], math.inf)
        customers = np.flatnonzero(costs.min(axis=0) < 0)
        routes = self._routes(starts[costs.argmin(axis=0)[customers], customers])
        return with_overtime_forms(self._data, self.graph, duals, routes), min(0.0, float(costs.min()))

    def completion_bounds(self, duals: Duals) -> CompletionBounds:
        """The least reduced cost of ending a route, from each arrival and whoever was visited before."""
        arrays, size = self._solve(duals), len(self._neighbours)
        suffixes = arrays.suffixes[: arrays.cell_ends[size - 1]]
        least = np.full((self._buckets, size, MEMORIES), math.inf)
        least[suffixes.bucket, suffixes.node, suffixes.memory] = suffixes.cost
        scale = record(BucketScale, origin=self.graph.opens[-1], width=self._width, last=self._buckets - 1)
        return bounds_of(least[None], self._neighbours, scale)

    def _solve(self, duals: Duals) -> GridArrays:
        arrays, prices = self._arrays, self.graph.prices_under(self._data, duals)
        weights = prices.weights[self._objectives]
        arrays.price[:] = np.einsum("o,oij", weights, self._driving) + prices.arcs
        np.einsum("o,oij", weights, self._visit_costs, out=arrays.visit_costs)
        fill_suffixes(arrays)
        return arrays

    def _routes(self, firsts: Ints) -> Columns:
        """With the relaxation's values, and marked as routes that no plan may hold."""
        suffixes, size = np.asarray(self._arrays.suffixes), len(self._neighbours)
        following, steps = suffixes["next"], [firsts]
        while (steps[-1] != DEPOT).any():
            steps.append(np.where(steps[-1] == DEPOT, DEPOT, following[steps[-1]]))
        paths = np.transpose(steps)
        visited, routes = suffixes[paths[paths != DEPOT]], np.nonzero(paths != DEPOT)[0]
        starts = np.searchsorted(routes, np.arange(len(firsts) + 1))
        figures = np.zeros((len(firsts), FIGURES))
        columns = Columns(
            np.full(len(firsts), self.graph.kind),
            starts,
            visited["node"].copy(),
            figures,
            np.zeros(len(visited), np.int8),
        )
        of_leg, origins, targets = columns.legs(size)
        for objective, driving, visit_costs in zip(
            self._objectives, self._driving, self._visit_costs, strict=True
        ):
            np.add.at(figures[:, objective], of_leg, driving[origins, targets])
            np.add.at(figures[:, objective], routes, visit_costs[visited["node"], visited["bucket"]])
        figures[:, REPEATS] = 1.0
        return columns

    def _bucket(self, times: Any, margin: float = MARGIN) -> Ints:
        return np.asarray(np.floor((times - self.graph.opens[-1]) / self._width + margin), np.int64)

    def _least_visit_costs(self, data: ProblemArrays, weights: Floats) -> Floats:
        graph, buckets = self.graph, np.arange(self._buckets)
        soonest = np.minimum(graph.reach.soonest, graph.closes[:-1])
        lows, highs = (
            np.clip(graph.opens[-1] + self._width * edges, soonest[:, None], graph.closes[:-1, None])
            for edges in (buckets - MARGIN, buckets + 1 + MARGIN)
        )
        costs = np.zeros((len(soonest), self._buckets))
        fill_visit_costs(data, graph.visit_rates(data, weights), lows, highs, costs)
        return costs

    def _allocate(self) -> GridArrays:
        graph, size, allowed = self.graph, len(self._neighbours), self.graph.reach.allowed
        last = np.where(
            graph.reach.usable, np.minimum(self._bucket(graph.closes[:-1]), self._buckets - 1), -1
        )
        soonest = np.minimum(graph.reach.soonest, graph.closes[:-1])
        return GridArrays(
            shift=np.floor(np.minimum(graph.step / self._width, self._buckets)).astype(np.int64),
            successors=adjacency_lists(allowed[:-1, :-1]),
            first_arrival=self._bucket(soonest, -MARGIN),
            first_start=np.minimum(self._bucket(graph.opens[:-1], 0.0), last),
            last_arrival=last,
            last_before_depot=np.where(
                allowed[:-1, -1], self._bucket(graph.closes[-1] - graph.step[:-1, -1]), -1
            ),
            price=np.zeros((size + 1, size + 1)),
            visit_costs=np.zeros((size, self._buckets)),
            **memory_arrays(self._neighbours, self._buckets * size),
        )


def with_overtime_forms(data: ProblemArrays, graph: PricingGraph, duals: Duals, routes: Columns) -> Columns:
    """Where overtime has a dual, each route comes again, paying for the most overtime there can be."""
    if not duals.overtime_price(graph.kind):
        return routes
    figures = routes.figures.copy()
    figures[:, OVERTIME] = graph.most_overtime
    figures[:, COST] += graph.most_overtime * data.kinds[graph.kind].overtime_cost
    return Columns.joined([routes, replace(routes, figures=figures)])


def bounds_of(least: Floats, neighbours: Ints, scale: BucketScale) -> CompletionBounds:
    """From the cost of each memory's suffix, by phase and bucket and then customer. It is overwritten."""
    for bit in range(NEIGHBOURS):
        halves = least.reshape(-1, 2, 2**bit)
        np.minimum(halves[:, 0], halves[:, 1], out=halves[:, 1])
    from_then_on = np.empty_like(least)
    np.minimum.accumulate(least[:, ::-1], axis=1, out=from_then_on[:, ::-1])
    tables = least.reshape(-1, MEMORIES), from_then_on.reshape(-1, MEMORIES)
    return CompletionBounds(*tables, np.ascontiguousarray(neighbours), scale)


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
