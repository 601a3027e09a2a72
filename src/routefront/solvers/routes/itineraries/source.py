"""A node's columns from the itineraries' grids of all vehicle types."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

import numpy as np

from routefront.instances.network import Ints
from routefront.kernels.columns import Columns
from routefront.kernels.nearest_neighbours import nearest_customers
from routefront.runtime.clock import Clock
from routefront.solvers.routes.duals import Duals
from routefront.solvers.routes.itineraries.enumerator import MOST_CUSTOMERS, ItineraryEnumerator
from routefront.solvers.routes.itineraries.grid import ItineraryGrid
from routefront.solvers.routes.itineraries.grid_times import passes_of
from routefront.solvers.routes.itineraries.phases import Phases
from routefront.solvers.routes.master_rows import LoadRow, Row
from routefront.solvers.routes.pricing.graphs import PricingGraph
from routefront.solvers.routes.time_grid.buckets import MOST_WORK, bucket_width
from routefront.solvers.routes.time_grid.dynamic_programme import NEIGHBOURS
from routefront.solvers.routes.time_grid.source import PricedGrids

FULL_DETAIL = 2
# These grids have no labelling to fall back on, so they may be this many times the work of a plain one.
ALLOWANCE = 3.0
# In buckets: shorter steps do not make the buckets narrower.
SHORTEST_STEP = 0.25
# Each shipment in the phases doubles the work, and none is added beyond these limits.
MOST_WORK_WITH_SHIPMENTS, MOST_SHIPMENTS_TRACKED = 1.2e6, 6


@dataclass(frozen=True)
class PricedItineraries(PricedGrids):
    """`phases` are by graph. Unless it `is_timed`, its grids count stops."""

    has_fallback: ClassVar[bool] = False

    pricer: ItineraryEnumerator  # type: ignore[assignment]
    phases: Sequence[Phases] = field(default=())
    is_timed: bool = False

    @classmethod
    def of(
        cls, enumerator: ItineraryEnumerator, graphs: Sequence[PricingGraph], objectives: Sequence[str]
    ) -> "PricedItineraries | None":
        """With all the detail that is affordable. None if there are too many customers."""
        data = enumerator.data
        if len(data.sites) > MOST_CUSTOMERS:
            return None
        details = range(FULL_DETAIL, -1, -1)
        timed = [(True, detail) for detail in details if enumerator.time_dependence.timed]
        for is_timed, detail in [*timed, *((False, detail) for detail in details)]:
            phases = [Phases.of(data, graph.kind, detail, (), timed=is_timed) for graph in graphs]
            source = cls(enumerator, graphs, objectives, phases=phases, is_timed=is_timed)
            if all(source._widths()) if is_timed else source._work() <= MOST_WORK:
                break
        return source._tracking_shipments()

    def surrogate_rows(self) -> list[Row]:
        """With a limit on the trips of each type whose grid does not count them."""
        rows, nodes = super().surrogate_rows(), len(self.pricer.data.sites) + 1
        for graph, phases in zip(self.graphs, self.phases, strict=True):
            if phases.trips < (most := self.pricer.data.kinds[graph.kind].max_trips) < nodes - 1:
                shares = np.zeros((nodes, nodes))
                shares[-1] = -1.0
                rows.append(LoadRow(graph.kind, shares, on_reloads=np.full_like(shares, 1 / (most - 1))))
        return rows

    def _tracking_shipments(self) -> "PricedItineraries":
        """The longest go first, since a relaxation gains most by parting their ends."""
        data, source = self.pricer.data, self
        receivers = np.flatnonzero(data.sites.loaded_at >= 0)
        receivers = receivers[
            np.argsort(-data.distance[data.sites.loaded_at[receivers], receivers], kind="stable")
        ]
        for count in range(1, min(len(receivers), MOST_SHIPMENTS_TRACKED) + 1):
            more = replace(
                self, phases=[replace(each, receivers=receivers[:count].tolist()) for each in self.phases]
            )
            if (self.is_timed and not all(more._widths())) or more._work() > MOST_WORK_WITH_SHIPMENTS:
                break
            source = more
        return source

    def _work(self) -> float:
        """Of one round of pricing, for the vehicle type that takes most."""
        return max(
            phases.work
            * len(graph.step) ** 2
            * ((graph.closes[-1] - graph.opens[-1]) / width if width else graph.reach.most_stops)
            for graph, phases, width in zip(self.graphs, self.phases, self._widths(), strict=True)
        )

    def _widths(self) -> list[float | None]:
        pairs = zip(self.graphs, self.phases, strict=True)
        return [self._width(graph, phases) if self.is_timed else None for graph, phases in pairs]

    def _width(self, graph: PricingGraph, phases: Phases) -> float | None:
        effort = max(len(phases), phases.work / ALLOWANCE)
        if (width := bucket_width(graph, self.refinement, effort, SHORTEST_STEP)) is None:
            return None
        buckets, passes = (graph.closes[-1] - graph.opens[-1]) / width, passes_of(graph, width).sum()
        return width if buckets * phases.work * passes * len(graph.step) <= ALLOWANCE * MOST_WORK else None

    def _new_grids(self) -> list[Any]:
        data, is_free = self.pricer.data, self.pricer.time_dependence.departure_matters
        neighbours = nearest_customers(data, NEIGHBOURS)
        return [
            ItineraryGrid(data, graph, self.objectives, neighbours, phases, width, free_departure=is_free)
            for graph, phases, width in zip(self.graphs, self.phases, self._widths(), strict=True)
        ]

    def _routes_below(
        self, grid: Any, duals: Duals, marks: Ints, gap: float, most_labels: int, clock: Clock
    ) -> Columns | None:
        return self.pricer.routes_below(grid, duals, marks, gap, most_labels, clock)
