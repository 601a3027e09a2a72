"""A node's columns from the time grids of all vehicle types, and enumeration within their bounds."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from typing import ClassVar, Self

import numpy as np

from routefront.instances.input_limits import TOLERANCE
from routefront.instances.network import Ints
from routefront.kernels.columns import Columns
from routefront.kernels.load_limits import load_limits
from routefront.kernels.nearest_neighbours import nearest_customers
from routefront.runtime.clock import Clock
from routefront.runtime.threads import PerThread
from routefront.solvers.routes.column_sources import EnumeratedRoutes, Priced, branch_marks
from routefront.solvers.routes.cuts.multistar_cuts import multistar_cut
from routefront.solvers.routes.duals import Duals
from routefront.solvers.routes.master_rows import OvertimeRow, Row
from routefront.solvers.routes.pricing.graphs import PricingGraph
from routefront.solvers.routes.pricing.pricer import Pricer
from routefront.solvers.routes.time_grid.buckets import bucket_width
from routefront.solvers.routes.time_grid.dynamic_programme import NEIGHBOURS
from routefront.solvers.routes.time_grid.grid import TimeGrid

# As a share of the regular hours. Less would give the row coefficients too large for the simplex method.
LEAST_OVERTIME = 1e-3


@dataclass(frozen=True)
class PricedGrids:
    """Its columns are worth no more than their routes, so they give a bound and never a plan."""

    exact_level: ClassVar[int] = 0
    first_level: ClassVar[int] = 0
    usual_level: ClassVar[int] = 0
    is_stabilised: ClassVar[bool] = True
    has_fallback: ClassVar[bool] = True  # Whether labelling can take over.

    pricer: Pricer
    graphs: Sequence[PricingGraph]
    objectives: Sequence[str]
    refinement: int = 0
    # Each thread's grids, by refinement.
    _built: PerThread[dict[int, list[TimeGrid]]] = field(default_factory=lambda: PerThread(dict))

    @property
    def grids(self) -> list[TimeGrid]:
        """Each graph must have a `bucket_width`."""
        built = self._built.value
        if self.refinement not in built:
            # They are large, and a search soon settles on one refinement.
            built.clear()
            built[self.refinement] = self._new_grids()
        return built[self.refinement]

    def refined(self) -> Self | None:
        """With buckets half as wide, unless that is too much work."""
        finer = replace(self, refinement=self.refinement + 1)
        return finer if all(finer._widths()) else None

    def surrogate_rows(self) -> list[Row]:
        """What stands in for the capacities and for overtime, which the grids ignore."""
        rows: list[Row] = [
            multistar_cut(
                limit, graph.kind, np.ones(len(limit.loads), bool), reloads=graph.reloads is not None
            )
            for limit, graph in product(load_limits(self.pricer.data), self.graphs)
            if limit.capacities[graph.kind] + TOLERANCE < limit.loads.sum()
        ]
        return rows + [
            OvertimeRow(graph.kind, graph.overtime_after, graph.most_overtime)
            for graph in self.graphs
            if graph.most_overtime > LEAST_OVERTIME * graph.overtime_after
        ]

    def price(self, duals: Duals, level: int, clock: Clock) -> Priced:
        parts, least = [Columns.of_tours(self.pricer.data, [])], np.zeros(len(duals.by_kind))
        for grid in self.grids:
            clock.checkpoint()
            columns, least[grid.graph.kind] = grid.price(duals)
            parts.append(columns)
        return Priced(Columns.joined(parts), least)

    def within(
        self, duals: Duals, gap: float, branches: Sequence[Row], most_labels: int, clock: Clock
    ) -> "PricedGrids | EnumeratedRoutes":
        """The true routes below the gap, if they are few enough."""
        parts, marks = [Columns.of_skips(self.pricer.data)], branch_marks(branches, len(duals.by_arc))
        if not most_labels or marks is None:
            return self
        for grid in self.grids:
            routes = self._routes_below(grid, duals, marks, gap, most_labels, clock)
            if routes is None:
                return self
            parts.append(routes[duals.reduced_costs(routes) < gap])
            if sum(map(len, parts)) > most_labels:
                return self
        return EnumeratedRoutes.of(parts)

    def _widths(self) -> list[float | None]:
        return [bucket_width(graph, self.refinement) for graph in self.graphs]

    def _new_grids(self) -> list[TimeGrid]:
        data, is_free = self.pricer.data, self.pricer.time_dependence.departure_matters
        neighbours = nearest_customers(data, NEIGHBOURS)
        return [
            TimeGrid(data, graph, self.objectives, neighbours, width or 0.0, free_departure=is_free)
            for graph, width in zip(self.graphs, self._widths(), strict=True)
        ]

    def _routes_below(
        self, grid: TimeGrid, duals: Duals, marks: Ints, gap: float, most_labels: int, clock: Clock
    ) -> Columns | None:
        bounds = grid.completion_bounds(duals)
        return self.pricer.routes_within_bounds(grid.graph, duals, bounds, marks, gap, most_labels, clock)
