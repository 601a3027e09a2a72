"""Running the enumeration of itineraries."""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np

from routefront.instances.network import Ints
from routefront.instances.objective_names import OBJECTIVES
from routefront.kernels.columns import Columns
from routefront.kernels.cost_rates import VisitCostRates, vehicle_cost_rates, visit_cost_rates, weights_for
from routefront.kernels.problem_arrays import ItineraryArrays
from routefront.kernels.record_arrays import BIT_WORDS, record, table
from routefront.kernels.route_evaluation import TOTALS
from routefront.runtime.clock import Clock, OutOfTimeError
from routefront.runtime.threads import run_until_halted
from routefront.solvers.routes.duals import Duals
from routefront.solvers.routes.itineraries.enumeration import (
    FIRST_LABEL,
    ROOT,
    ItinerarySearch,
    PhaseNumbers,
    enumerate_itineraries,
)
from routefront.solvers.routes.itineraries.grid import ItineraryGrid
from routefront.solvers.routes.itineraries.labels import Itineraries, Itinerary, ItineraryRules
from routefront.solvers.routes.pricing.completion_bounds import CompletionBounds, no_completion_bounds
from routefront.solvers.routes.pricing.graphs import PricingGraph, TimeDependence
from routefront.solvers.routes.pricing.route_enumeration import DOMINATED, EnumerationState

# A label holds its customers as bits.
MOST_CUSTOMERS = 64 * BIT_WORDS


class ItineraryEnumerator:
    """Each method returns None if it takes more labels than it may."""

    def __init__(
        self,
        data: ItineraryArrays,
        time_dependence: TimeDependence,
        objectives: Sequence[str],
        most_labels: int,
    ) -> None:
        self.data, self.time_dependence = data, time_dependence
        self._objectives, self._most_labels = objectives, most_labels
        self._threads = ThreadPoolExecutor(2)

    def all_routes(
        self,
        graph: PricingGraph,
        most_labels: int,
        clock: Clock,
        *,
        keep_dominated: bool = False,
        arcs: Any = None,
    ) -> Columns | None:
        """A vehicle type's undominated routes, or all. `arcs` are those that its trips may drive."""
        if len(self.data.sites) > MOST_CUSTOMERS:
            return None
        store = self._store(graph, Duals.of_weights(self.data, weights_for()), most_labels)
        if arcs is not None:
            store.allowed[:] &= np.concatenate([arcs, np.outer(arcs[:, -1], arcs[-1])])
        state = record(EnumerationState, gap=math.inf, keeps_dominated=keep_dominated)
        return self._run(store, self._search(store, state, None), no_completion_bounds(), clock)

    def routes_below(
        self, grid: ItineraryGrid, duals: Duals, marks: Ints, gap: float, most_labels: int, clock: Clock
    ) -> Columns | None:
        """The undominated routes below a reduced cost, and perhaps a few more."""
        store = self._store(grid.graph, duals, most_labels)
        store.branch_marks[:] = np.concatenate([marks, marks[:, -1:] + marks[-1]])
        store.tracked_loads[:], store.tracked_receipts[:] = grid.phases.bits
        search = self._search(store, record(EnumerationState, gap=gap), grid)
        return self._run(store, search, grid.completion_bounds(duals), clock)

    def _run(
        self, store: Itineraries, search: ItinerarySearch, bounds: CompletionBounds, clock: Clock
    ) -> Columns | None:
        call = partial(enumerate_itineraries, self.data, store, search, bounds)
        if not run_until_halted(self._threads, [call], search.halt, clock):
            raise OutOfTimeError
        if search.state.overflow:
            return None
        labels = np.asarray(store.labels)[: search.state.labels]
        is_route = (labels["node"] == len(self.data.sites)) & (labels["next_in_bucket"] != DOMINATED)
        ends = FIRST_LABEL + np.flatnonzero(is_route[FIRST_LABEL:])
        return Columns.measured(self.data, np.full(len(ends), store.kind.index), *_paths(labels, ends))

    def _store(self, graph: PricingGraph, duals: Duals, most_labels: int) -> Itineraries:
        data, kind, reach = self.data, self.data.kinds[graph.kind], graph.itinerary
        size, rows = len(data.sites), FIRST_LABEL + max(1, min(most_labels, self._most_labels))
        reduced = graph.prices_under(data, duals)
        weights = [reduced.weights, *(weights_for(**{name: 1.0}) for name in self._objectives)]
        prices = np.array(
            [(graph.driving_prices(data, each), graph.reload_prices(data, each)) for each in weights]
        )
        prices[0] += reduced.arcs
        prices[0, 1] += duals.reload_prices(graph.kind)
        visit_rates = table(VisitCostRates, len(weights))
        for row, each in enumerate(weights):
            visit_rates[row] = graph.visit_rates(data, each)
        waiting_rates, visit_rates["waiting"] = visit_rates.waiting.copy(), 0.0
        rates = [vehicle_cost_rates(data, each)[graph.kind] for each in weights]
        labels = table(Itinerary, rows)
        root = labels[ROOT]
        root.node, root.trips, root.may_dominate, root.distance = size, 1, True, kind.lead_distance
        return Itineraries(
            labels=labels,
            values=np.zeros((rows, len(weights))),
            loads=np.zeros((rows, 2 + 2 * data.rules.further_kinds)),
            prices=prices.reshape(-1, size + 1),
            visit_rates=visit_rates,
            waiting_rates=waiting_rates,
            overtime_rates=np.array([each.overtime for each in rates]),
            break_prices=np.array([each.time * kind.break_duration for each in rates]),
            allowed=np.concatenate([reach.direct, reach.via_reload]),
            branch_marks=np.zeros((2 * size + 2, size + 1), np.int64),
            last_starts=reach.latest * (1 + 1e-14),
            tracked_loads=np.zeros(size, np.int64),
            tracked_receipts=np.zeros(size, np.int64),
            kind=kind,
            rules=self._rules(graph),
        )

    def _rules(self, graph: PricingGraph) -> ItineraryRules:
        data, sites, dependence = self.data, self.data.sites, self.time_dependence
        prices = visit_cost_rates(data, weights_for(**dict.fromkeys(self._objectives, 1.0)))
        has_price = (prices.cost * sites.early_cost + prices.early_delay) > 0
        early = np.maximum(
            np.where(has_price, sites.earliest, -math.inf),
            sites.preferred_from if prices.dissatisfaction else -math.inf,
        )
        stops = data.capacities[graph.kind, data.rules.further_kinds :]
        return record(
            ItineraryRules,
            flexible=dependence.departure_matters,
            departure_affects_visits=dependence.departure_affects_visits,
            ignores_time=not dependence.timed,
            last_wait_ends=graph.itinerary.last_wait_ends,
            last_reopening=data.closed.max(where=data.closed < math.inf, initial=-math.inf),
            last_early_moment=early.max(),
            last_release=sites.release.max(),
            last_end=graph.closes[-1],
            most_stops=min([graph.reach.most_stops, *stops]),
        )

    def _search(
        self, store: Itineraries, state: EnumerationState, grid: ItineraryGrid | None
    ) -> ItinerarySearch:
        size, state.labels = len(self.data.sites), FIRST_LABEL
        numbers, classes = record(PhaseNumbers), np.zeros(1)
        if grid is not None:
            breaks, trips, count, shipments = grid.phases.shape
            numbers.per_release_class, classes = shipments, grid.phases.releases[:, 1].copy()
            numbers.per_trip = (trips > 1) * count * shipments
            numbers.per_break = (breaks > 1) * trips * count * shipments
            numbers.counts_stops = not grid.is_timed
        return ItinerarySearch(
            objectives=np.array([OBJECTIVES.index(name) for name in self._objectives]),
            by_release=np.argsort(self.data.sites.release)[: size * self.data.rules.has_releases].copy(),
            release_classes=classes,
            phase_numbers=numbers,
            buckets=np.zeros(1 << len(store.labels).bit_length(), np.int64),
            node_hashes=np.random.default_rng(0).integers(0, 2**61, size + 1),
            on_path=np.full(size, -1),
            in_trip=np.full(size, -1),
            path=np.zeros(size, np.int64),
            totals=np.zeros(TOTALS),
            state=state,
            halt=np.zeros(1, np.int64),
        )


def _paths(labels: Any, ends: Ints) -> tuple[Ints, Ints]:
    """The sizes and the visits of the routes that end in these labels."""
    sizes, parents, nodes, pauses = labels["stops"][ends], labels["parent"], labels["node"], labels["pauses"]
    codes, positions = np.zeros(sizes.sum(), np.int64), np.cumsum(sizes) - 1
    while len(ends):
        codes[positions] = nodes[parents[ends]] | pauses[ends]
        ends = parents[ends]
        positions, ends = positions[parents[ends] != ROOT] - 1, ends[parents[ends] != ROOT]
    return sizes, codes
