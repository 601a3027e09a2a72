"""One vehicle type's links and opening hours, in buckets.

Where time does not matter, or the day has too many buckets, a bucket is one stop and all times are dropped.
"""

import math
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from routefront.instances.input_limits import TOLERANCE
from routefront.instances.network import Floats, Ints
from routefront.kernels.problem_arrays import ItineraryArrays
from routefront.kernels.record_arrays import Table, table
from routefront.kernels.visit_codes import BREAK, RELOAD
from routefront.solvers.routes.itineraries.dynamic_programme import LinkArc
from routefront.solvers.routes.itineraries.phases import BARRED, Link, Phases
from routefront.solvers.routes.pricing.graphs import PricingGraph
from routefront.solvers.routes.time_grid.buckets import MARGIN, Buckets
from routefront.solvers.routes.time_grid.dynamic_programme import fill_visit_costs


def passes_of(graph: PricingGraph, width: float | None) -> Ints:
    """By customer: how many are joined to it by steps that are shorter than a bucket, itself included."""
    is_short = graph.reach.allowed[:-1, :-1] & (graph.step[:-1, :-1] < (width or 0.0) * (1 + MARGIN / 2))
    _, groups = csgraph.connected_components(sparse.csr_array(is_short), directed=False)
    return np.asarray(np.bincount(groups)[groups], np.int64)


class StopCounts:
    """The arrays are those of `ItineraryGridArrays`."""

    spread = 0

    def __init__(self, data: ItineraryArrays, graph: PricingGraph, phases: Phases) -> None:
        self._data, self._graph, self._phases = data, graph, phases
        self.origin, self.width, self.buckets = 0.0, 1.0, graph.reach.most_stops

    def arrivals(self) -> tuple[Ints, Ints]:
        """Each customer's first and last bucket."""
        last = np.where(self._graph.reach.usable, self.buckets - 1, -1)
        return np.zeros_like(last), last

    def arcs(self, link: Link) -> Table[LinkArc]:
        return table(LinkArc, self._graph.step.size, shift=1, step=1.0)

    def last_start(self, link: Link) -> Ints:
        return np.full(len(self._data.sites), self.buckets)

    def last_before_depot(self, phase: int, link: Link) -> Ints:
        return np.full(len(self._data.sites), self.buckets)

    def first_buckets(self, first: float, last: float) -> tuple[Any, Any]:
        """In which each customer can be reached first, for a departure between two times."""
        return 0, 0

    def openings(self) -> tuple[Any, Ints]:
        """`may_start` and `waits_until`."""
        shape = len(self._data.sites), self.buckets
        return np.ones(shape, bool), np.full(shape, -1)

    def visit_costs(self, weights: Floats) -> tuple[Floats, Floats]:
        """`visit_costs` and `wait_costs`."""
        costs = np.zeros((len(self._data.sites), self.buckets))
        return costs, costs

    def ending_buckets(self) -> Ints:
        """`last_before_depot`, for every phase and link."""
        phases, is_last = self._phases, self._graph.itinerary.direct[:-1, -1]
        rows = [
            np.where(
                is_last & (to != BARRED and not link.pauses & RELOAD and bool(phases.may_end[to])),
                self.last_before_depot(to, link),
                -1,
            )
            for moves in phases.moves.tolist()
            for link, to in zip(phases.links, moves, strict=True)
        ]
        return np.array(rows)


class GridTimes(StopCounts):
    spread = 1

    def __init__(self, data: ItineraryArrays, graph: PricingGraph, phases: Phases, width: float) -> None:
        super().__init__(data, graph, phases)
        self._kind, self._day = data.kinds[graph.kind], Buckets(graph, width)
        self.origin, self.width, self.buckets = self._day.origin, width, self._day.count

    def arrivals(self) -> tuple[Ints, Ints]:
        return self._day.arrivals()

    def arcs(self, link: Link) -> Table[LinkArc]:
        step, first, last = self._times(link)
        return table(
            LinkArc,
            step.size,
            # A wait is counted from the end of the bucket in which service starts.
            step=step.ravel() / self.width + 1 + 2 * MARGIN,
            ready=np.maximum(0.0, first.ravel() - self.origin) / self.width,
            shift=np.floor(np.minimum(step.ravel() / self.width, self.buckets)),
            first=self._day.of(first.ravel(), -MARGIN),
            last=self._day.of(last.ravel()),
        )

    def last_start(self, link: Link) -> Ints:
        latest = self._kind.break_latest + TOLERANCE if link.pauses & BREAK else math.inf
        return self._day.of(latest - self._data.sites.service)

    def last_before_depot(self, phase: int, link: Link) -> Ints:
        is_due = self._phases.has_break and phase < len(self._phases) // 2
        end = min(self._graph.closes[-1], self._kind.break_latest + TOLERANCE if is_due else math.inf)
        step, first, _ = (each[:-1, -1] for each in self._times(link))
        return np.where(first <= end + MARGIN * self.width, self._day.of(end - step), -1)

    def first_buckets(self, first: float, last: float) -> tuple[Any, Any]:
        direct = self._graph.busy_times[-1, :-1]
        return self._day.of(first + direct, -MARGIN), self._day.of(last + direct, 0.0)

    def openings(self) -> tuple[Any, Ints]:
        buckets, opens = np.arange(self.buckets), self._day.first_starts()[:, None]
        may_start = buckets >= opens
        for begins, ends in self._spans():
            is_inside = (buckets > self._day.of(begins + TOLERANCE)) & (buckets < self._day.of(ends, 0.0))
            may_start &= ~is_inside
        until = self._day.of(self._reopenings(), 0.0)
        return may_start, np.where(buckets < opens, opens, np.where(until < self.buckets, until, -1))

    def visit_costs(self, weights: Floats) -> tuple[Floats, Floats]:
        (lows, highs), reopenings = self._day.arrival_times(), self._reopenings()
        rates, (costs, waited) = self._graph.visit_rates(self._data, weights), np.zeros((2, *lows.shape))
        fill_visit_costs(self._data, rates, lows, highs, costs)
        starts = np.where(reopenings < math.inf, reopenings, lows)
        fill_visit_costs(self._data, rates, starts, starts, waited)
        waited = np.where(
            reopenings < math.inf, waited + rates.waiting * np.maximum(0.0, starts - highs), costs
        )
        return costs, waited - np.take_along_axis(costs, self.openings()[1], axis=1)

    def _spans(self) -> list[tuple[Floats, Floats]]:
        """The beginnings and the ends of all customers' first spans as columns, then of their second."""
        closed = self._data.closed
        return [(closed[:, at, None], closed[:, at + 1, None]) for at in range(0, closed.shape[1], 2)]

    def _reopenings(self) -> Floats:
        """By customer and bucket: the end of the span that is closed at the bucket's end, or infinity."""
        buckets, times = np.arange(self.buckets), np.full((len(self._data.sites), self.buckets), math.inf)
        for begins, ends in self._spans():
            is_closed = (buckets >= self._day.of(begins + TOLERANCE / 2, 0.0)) & (
                buckets < self._day.of(ends, 0.0)
            )
            times = np.where(is_closed, ends, times)
        return times

    def _times(self, link: Link) -> tuple[Floats, Floats, Floats]:
        """From a start of service to the next arrival: the step, and the range that a wait ends in."""
        reach, kind, service = self._graph.itinerary, self._kind, np.append(self._data.sites.service, 0.0)
        rests, reloads = bool(link.pauses & BREAK), bool(link.pauses & RELOAD)
        travel = reach.reload_time if reloads else reach.direct_time
        first = last = travel + (kind.break_earliest + kind.break_duration if rests else -math.inf)
        if reloads:
            onward = kind.reload_time + reach.reloads.time_out
            first, last = (
                np.maximum(first, each + onward) for each in self._phases.releases[link.release_class]
            )
        return service[:, None] + rests * kind.break_duration + travel, first, last
