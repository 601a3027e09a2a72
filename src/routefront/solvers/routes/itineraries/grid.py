"""One vehicle type's time grid for itineraries, which has phases and several links between two customers."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from routefront.instances.network import Floats, Ints
from routefront.kernels.columns import FIGURES, REPEATS, Columns
from routefront.kernels.cost_rates import vehicle_cost_rates, weights_for
from routefront.kernels.problem_arrays import ItineraryArrays
from routefront.kernels.record_arrays import record
from routefront.kernels.visit_codes import BREAK, PAUSE_SHIFT, RELOAD
from routefront.solvers.routes.duals import Duals
from routefront.solvers.routes.itineraries.dynamic_programme import (
    WAIT,
    WAYS,
    ItineraryGridArrays,
    fill_itinerary_suffixes,
)
from routefront.solvers.routes.itineraries.grid_times import GridTimes, StopCounts, passes_of
from routefront.solvers.routes.itineraries.phases import BARRED, Phases
from routefront.solvers.routes.pricing.completion_bounds import BucketScale
from routefront.solvers.routes.pricing.graphs import PricingGraph
from routefront.solvers.routes.pricing.label_storage import adjacency_lists
from routefront.solvers.routes.time_grid.suffix_grid import SuffixGrid, memory_arrays


class ItineraryGrid(SuffixGrid):
    """Without a `width`, it counts stops and knows nothing of time."""

    _arrays: ItineraryGridArrays

    def __init__(
        self,
        data: ItineraryArrays,
        graph: PricingGraph,
        objectives: Sequence[str],
        neighbours: Ints,
        phases: Phases,
        width: float | None,
        *,
        free_departure: bool,
    ) -> None:
        super().__init__(data, graph, objectives, neighbours)
        self.phases, self.is_timed = phases, width is not None
        times = StopCounts(data, graph, phases) if width is None else GridTimes(data, graph, phases, width)
        self._times = times
        self._scale = record(BucketScale, origin=times.origin, width=times.width, last=times.buckets - 1)
        weights = [weights_for(**{name: 1.0}) for name in objectives]
        self._link_prices = np.array([self._prices_of_links(each) for each in weights])
        self._visit_costs, self._wait_costs = map(
            np.array, zip(*map(times.visit_costs, weights), strict=True)
        )
        waiting = [graph.visit_rates(data, each).waiting * times.width * self.is_timed for each in weights]
        self._waiting_prices = np.array(waiting)
        self._arrays = self._allocate(passes_of(graph, width))
        self._first_cells = self._cells_reached_first(free_departure)
        self._is_entered = np.zeros(phases.after_visit.shape, bool)
        before, customers = np.nonzero(phases.after_visit != BARRED)
        self._is_entered[phases.after_visit[before, customers], customers] = True

    def _prices_of_links(self, weights: Floats) -> Floats:
        data, graph = self._data, self.graph
        resting = vehicle_cost_rates(data, weights)[graph.kind].time * data.kinds[graph.kind].break_duration
        direct, via_reload = graph.driving_prices(data, weights), graph.reload_prices(data, weights)
        return np.array(
            [
                (via_reload if link.pauses & RELOAD else direct) + resting * bool(link.pauses & BREAK)
                for link in self.phases.links
            ]
        )

    def _solve(self, duals: Duals) -> Floats:
        arrays, prices = self._arrays, self.graph.prices_under(self._data, duals)
        weights = prices.weights[self._objectives]
        reloads = np.array([bool(link.pauses & RELOAD) for link in self.phases.links])[:, None, None]
        by_link = np.einsum("o,olij->lij", weights, self._link_prices) + prices.arcs
        arrays.arcs.price[:] = (by_link + reloads * duals.reload_prices(self.graph.kind)).reshape(
            arrays.arcs.shape
        )
        np.einsum("o,oij", weights, self._visit_costs, out=arrays.visit_costs)
        np.einsum("o,oij", weights, self._wait_costs, out=arrays.wait_costs)
        arrays.waiting_price[0] = weights @ self._waiting_prices
        fill_itinerary_suffixes(arrays, self._is_entered)
        return np.asarray(arrays.arcs.price[len(self._neighbours), :-1])

    def _routes(self, firsts: Ints) -> Columns:
        suffixes, size = np.asarray(self._arrays.suffixes), len(self._neighbours)
        passed, routes = self._suffixes_along(firsts, WAYS)
        is_visit = passed["next"] % WAYS != WAIT
        at = passed["node"], passed["bucket"]
        parts = np.where(is_visit, self._visit_costs[:, *at], self._wait_costs[:, *at])

        visits, (onward, links) = passed[is_visit], np.divmod(passed["next"][is_visit], WAYS)
        targets = np.where(onward < 0, size, suffixes["node"][onward])
        arcs = np.asarray(self._arrays.arcs)[links * (size + 1) + visits["node"], targets]
        arrivals = np.maximum(np.where(onward < 0, 0, suffixes["bucket"][onward]), arcs["ready"])
        waits = np.maximum(0.0, arrivals - visits["bucket"] - arcs["step"])
        parts[:, is_visit] += self._link_prices[:, links, visits["node"], targets]
        parts[:, is_visit] += self._waiting_prices[:, None] * waits

        figures = np.zeros((len(firsts), FIGURES))
        figures[:, self._objectives] = self._link_prices[:, 0, size, suffixes["node"][firsts]].T
        for objective, of_steps in zip(self._objectives, parts, strict=True):
            figures[:, objective] += np.bincount(routes, of_steps, len(firsts))
        figures[:, REPEATS] = 1.0
        pauses = np.array([link.pauses >> PAUSE_SHIFT for link in self.phases.links], np.int8)[links]
        starts = np.searchsorted(routes[is_visit], np.arange(len(firsts) + 1))
        return Columns(np.full(len(firsts), self.graph.kind), starts, visits["node"].copy(), figures, pauses)

    def _cells_reached_first(self, free_departure: bool) -> np.ndarray:
        size, times = len(self._neighbours), self._times
        cells = np.zeros((len(self.phases), times.buckets, size), bool)
        buckets = np.arange(times.buckets)[:, None]
        for phase, *departures in self.phases.starts(free_departure=free_departure):
            (first, last), entered = times.first_buckets(*departures), self.phases.after_visit[phase]
            is_reached = (buckets >= first) & (buckets <= last) & self.graph.itinerary.direct[-1, :-1]
            at, customers = np.nonzero(is_reached & (entered != BARRED))
            cells[entered[customers], at, customers] = True
        return cells.reshape(-1, size)

    def _allocate(self, passes: Ints) -> ItineraryGridArrays:
        times, phases, reach, size = self._times, self.phases, self.graph.itinerary, len(self._neighbours)
        (first, last), (may_start, waits_until) = times.arrivals(), times.openings()
        arcs: Any = np.concatenate([times.arcs(link) for link in phases.links])
        allowed = [
            (reach.via_reload if link.pauses & RELOAD else reach.direct)[:, :-1] for link in phases.links
        ]
        return ItineraryGridArrays(
            arcs=arcs.reshape(-1, size + 1).view(np.recarray),
            successors=adjacency_lists(np.concatenate(allowed)),
            moves=phases.moves,
            after_visit=phases.after_visit,
            last_start=np.array([times.last_start(link) for link in phases.links]),
            last_before_depot=times.ending_buckets(),
            passes=passes,
            first_arrival=first,
            last_arrival=last,
            may_start=may_start,
            waits_until=waits_until,
            wait_costs=np.zeros((size, times.buckets)),
            visit_costs=np.zeros((size, times.buckets)),
            waiting_price=np.zeros(1),
            spread=np.array([times.spread]),
            **memory_arrays(self._neighbours, len(phases) * times.buckets * size, passes.mean()),
        )
