"""Where a node gets its columns: from labelling, or by inspection of a pool of enumerated routes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np

from routefront.instances.network import Floats, Ints
from routefront.kernels.columns import Columns
from routefront.kernels.problem_arrays import ProblemArrays
from routefront.runtime.clock import Clock
from routefront.solvers.routes.duals import Duals
from routefront.solvers.routes.master_rows import ArcRow, FleetRow, Row
from routefront.solvers.routes.pricing.graphs import PricingGraph
from routefront.solvers.routes.pricing.label_storage import EXACT, PricingEffort
from routefront.solvers.routes.pricing.pricer import Pricer

ROUTES_PER_ROUND, SHORTLIST = 200, 10_000
MARK_BITS = 62
LEVELS = (
    PricingEffort(relaxed_dominance=True, beam=3, arcs=10),
    PricingEffort(beam=3, arcs=15),
    PricingEffort(beam=20, arcs=12),
    PricingEffort(beam=20),
    EXACT,
)
WIDEST_SPARSE_LEVEL = 2
# With fewer labels than this, heuristic pricing saves nothing.
FEW_LABELS = 1_500


class Priced(NamedTuple):
    """Routes of negative reduced cost. For each vehicle type, the least such cost that was found, or 0."""

    columns: Columns
    least: Floats


@dataclass(frozen=True)
class EnumeratedRoutes:
    """A pool with every route that an improving plan could use. `kept` indexes the shared `listed`."""

    first_level: ClassVar[int] = 0
    usual_level: ClassVar[int] = 0
    is_stabilised: ClassVar[bool] = False

    listed: Columns
    kept: Ints
    # For a large pool, the routes that came cheapest when all were last priced.
    _shortlist: list[Columns] = field(default_factory=list, init=False)

    @property
    def exact_level(self) -> int:
        return int(len(self.kept) > 4 * SHORTLIST)

    @classmethod
    def of(cls, parts: Sequence[Columns]) -> "EnumeratedRoutes":
        listed = Columns.joined(parts)
        return cls(listed, np.arange(len(listed)))

    @cached_property
    def columns(self) -> Columns:
        return self.listed if len(self.kept) == len(self.listed) else self.listed[self.kept]

    def price(self, duals: Duals, level: int, clock: Clock) -> Priced:
        routes = self._shortlist[0] if level < self.exact_level and self._shortlist else self.columns
        costs = duals.reduced_costs(routes)
        if len(routes) > 4 * SHORTLIST:
            self._shortlist[:] = [routes[np.sort(np.argpartition(costs, SHORTLIST)[:SHORTLIST])]]
        negative = np.flatnonzero(costs < 0)
        least = np.zeros(len(duals.by_kind))
        np.minimum.at(least, routes.kinds[negative], costs[negative])
        return Priced(routes[negative[np.argsort(costs[negative])[:ROUTES_PER_ROUND]]], least)

    def within(self, duals: Duals, gap: float) -> "EnumeratedRoutes":
        return EnumeratedRoutes(self.listed, self.kept[duals.reduced_costs(self.columns) < gap])


@dataclass(frozen=True)
class PricedArcs:
    """Pricing by labelling. For each vehicle type, `allowed` has the arcs that are not fixed to zero."""

    exact_level: ClassVar[int] = len(LEVELS) - 1
    is_stabilised: ClassVar[bool] = True

    pricer: Pricer
    graphs: Sequence[PricingGraph]
    allowed: Sequence[Any]

    @property
    def first_level(self) -> int:
        return self.exact_level if 0 < self.pricer.labels_made < FEW_LABELS else 0

    @property
    def usual_level(self) -> int:
        """Pricing comes back to this one after a higher one has found routes, and so added arcs to it."""
        return max(self.first_level, WIDEST_SPARSE_LEVEL)

    def price(self, duals: Duals, level: int, clock: Clock) -> Priced:
        effort = LEVELS[level]
        parts, least = [Columns.of_tours(self.pricer.data, [])], np.zeros(len(duals.by_kind))
        if effort == EXACT:
            self.pricer.labels_made = 0
        for graph, allowed in zip(self.graphs, self.allowed, strict=True):
            arcs = (
                allowed
                if effort.arcs is None
                else _cheapest_arcs(allowed, effort.arcs, graph, duals, self.pricer)
            )
            columns, least[graph.kind] = self.pricer.price(graph, duals, arcs, effort, clock)
            parts.append(columns)
        found = Columns.joined(parts)
        if effort.arcs is None:
            self.pricer.good_arcs[found.legs(len(duals.by_arc) - 1)[1:]] = True
        return Priced(found, least)

    def within(
        self, duals: Duals, gap: float, branches: Sequence[Row], most_labels: int, clock: Clock
    ) -> "PricedArcs | EnumeratedRoutes":
        """Fix arcs by reduced cost, and enumerate the routes below the gap if they are few enough."""
        graphs, allowed, parts = [], [], [Columns.of_skips(self.pricer.data)]
        marks = branch_marks(branches, len(duals.by_arc))
        listing = most_labels > 0 and marks is not None
        for graph, arcs in zip(self.graphs, self.allowed, strict=True):
            useful = self.pricer.useful_arcs(graph, duals, arcs, gap, clock)
            if not useful.any():
                continue
            graphs.append(graph)
            allowed.append(useful)
            if listing and marks is not None:
                routes = self.pricer.routes_below(graph, useful, marks, gap, most_labels, clock)
                parts += [] if routes is None else [routes]
                listing = routes is not None and sum(map(len, parts)) <= most_labels
        return EnumeratedRoutes.of(parts) if listing else replace(self, graphs=graphs, allowed=allowed)


def routes_of_all_types(
    data: ProblemArrays,
    graphs: Sequence[PricingGraph],
    routes_of: Callable[[PricingGraph], Columns | None],
    most: int,
) -> Columns | None:
    """With the skips. None if a type's routes cannot be listed, or there are more than `most` in all."""
    parts = [Columns.of_skips(data)]
    for graph in graphs:
        if (routes := routes_of(graph)) is None or sum(map(len, parts)) + len(routes) > most:
            return None
        parts.append(routes)
    return Columns.joined(parts)


def branch_marks(branches: Sequence[Row], nodes: int) -> Ints | None:
    """By arc: what it adds to a word that holds a route's count in each row. None if the word is too short.

    The number of vehicles is left out, since every route counts once in that.
    """
    marks, used = np.zeros((nodes, nodes), np.int64), 0
    for row in branches:
        if isinstance(row, ArcRow) and not isinstance(row, FleetRow):
            shift, used = used, used + max(2, len(row.arcs).bit_length())
            if used > MARK_BITS:
                return None
            marks.reshape(-1)[row.arcs] += 1 << shift
    return marks


def _cheapest_arcs(allowed: Any, count: int, graph: PricingGraph, duals: Duals, pricer: Pricer) -> Any:
    """A sparse graph: each customer's cheapest arcs in and out, the depot's, and those of good routes."""
    if len(allowed) <= count:
        return allowed
    driving = graph.driving_prices(pricer.data, duals.weights)
    # Half of each end's dual, so that an arc ranks alike from both of its ends.
    own = duals.by_arc[-1] + duals.by_kind[graph.kind]
    costs = np.where(allowed, driving + duals.by_arc - duals.by_arc[-1] + (own[:, None] + own) / 2, np.inf)
    leaving = costs <= np.partition(costs, count, axis=1)[:, count, None]
    entering = costs <= np.partition(costs, count, axis=0)[count]
    kept = leaving | entering | pricer.good_arcs
    kept[-1] = kept[:, -1] = True
    return allowed & kept
