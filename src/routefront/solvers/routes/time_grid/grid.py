"""One vehicle type's time grid, for routes of one trip with no pauses."""

from collections.abc import Sequence

import numpy as np

from routefront.instances.network import Floats, Ints
from routefront.kernels.columns import FIGURES, REPEATS, Columns
from routefront.kernels.cost_rates import weights_for
from routefront.kernels.problem_arrays import ProblemArrays
from routefront.kernels.record_arrays import record
from routefront.solvers.routes.duals import Duals
from routefront.solvers.routes.pricing.completion_bounds import BucketScale
from routefront.solvers.routes.pricing.graphs import PricingGraph
from routefront.solvers.routes.pricing.label_storage import adjacency_lists
from routefront.solvers.routes.time_grid.buckets import Buckets
from routefront.solvers.routes.time_grid.dynamic_programme import GridArrays, fill_suffixes, fill_visit_costs
from routefront.solvers.routes.time_grid.suffix_grid import SuffixGrid, memory_arrays


class TimeGrid(SuffixGrid):
    """The relaxation drops the limits on loads and distance, and with a `free_departure` that on duration."""

    _arrays: GridArrays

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
        super().__init__(data, graph, objectives, neighbours)
        self._buckets = buckets = Buckets(graph, width)
        self._scale = record(BucketScale, origin=buckets.origin, width=width, last=buckets.count - 1)
        weights = [weights_for(**{name: 1.0}) for name in objectives]
        self._driving = np.array([graph.driving_prices(data, each) for each in weights])
        self._visit_costs = np.array([self._least_visit_costs(each) for each in weights])
        self._arrays = self._allocate()
        arrivals, direct = np.arange(buckets.count)[:, None], self._arrays.shift[-1, :-1]
        is_reached = arrivals >= direct if free_departure else arrivals == direct
        self._first_cells = is_reached & graph.reach.allowed[-1, :-1]

    def _solve(self, duals: Duals) -> Floats:
        arrays, prices = self._arrays, self.graph.prices_under(self._data, duals)
        weights = prices.weights[self._objectives]
        arrays.price[:] = np.einsum("o,oij", weights, self._driving) + prices.arcs
        np.einsum("o,oij", weights, self._visit_costs, out=arrays.visit_costs)
        fill_suffixes(arrays)
        return arrays.price[-1, :-1]

    def _routes(self, firsts: Ints) -> Columns:
        visited, routes = self._suffixes_along(firsts)
        kinds = np.full(len(firsts), self.graph.kind)
        starts = np.searchsorted(routes, np.arange(len(firsts) + 1))
        figures = np.zeros((len(firsts), FIGURES))
        columns = Columns(kinds, starts, visited["node"].copy(), figures, np.zeros(len(visited), np.int8))
        of_leg, origins, targets = columns.legs(len(self._neighbours))
        for objective, driving, visit_costs in zip(
            self._objectives, self._driving, self._visit_costs, strict=True
        ):
            np.add.at(figures[:, objective], of_leg, driving[origins, targets])
            np.add.at(figures[:, objective], routes, visit_costs[visited["node"], visited["bucket"]])
        figures[:, REPEATS] = 1.0
        return columns

    def _least_visit_costs(self, weights: Floats) -> Floats:
        soonest, latest = self._buckets.arrival_times()
        costs = np.zeros(soonest.shape)
        fill_visit_costs(self._data, self.graph.visit_rates(self._data, weights), soonest, latest, costs)
        return costs

    def _allocate(self) -> GridArrays:
        graph, buckets, size = self.graph, self._buckets, len(self._neighbours)
        allowed, (first, last) = graph.reach.allowed, buckets.arrivals()
        return GridArrays(
            shift=np.floor(np.minimum(graph.step / buckets.width, buckets.count)).astype(np.int64),
            successors=adjacency_lists(allowed[:-1, :-1]),
            first_arrival=first,
            first_start=buckets.first_starts(),
            last_arrival=last,
            last_before_depot=np.where(
                allowed[:-1, -1], buckets.of(graph.closes[-1] - graph.step[:-1, -1]), -1
            ),
            price=np.zeros((size + 1, size + 1)),
            visit_costs=np.zeros((size, buckets.count)),
            **memory_arrays(self._neighbours, buckets.count * size),
        )
