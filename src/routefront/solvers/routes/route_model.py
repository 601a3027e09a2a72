"""The route-based model of one problem, kept for a series of solves."""

import contextlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import ClassVar

import numpy as np

from routefront.instances.features import FORMAT_2_FEATURES, SINGLE_TRIP_FEATURES, Support, has_itineraries
from routefront.instances.plan import Plan
from routefront.instances.problem import Problem
from routefront.kernels.array_building import build_arrays
from routefront.kernels.columns import Columns
from routefront.kernels.load_limits import fewest_routes
from routefront.kernels.problem_arrays import ItineraryArrays
from routefront.kernels.tours import Tour
from routefront.models.evaluation import evaluate
from routefront.runtime.clock import Clock
from routefront.runtime.incumbent import Incumbent
from routefront.runtime.options import Options
from routefront.solvers.initial_solution import PrimalHeuristic, no_heuristic
from routefront.solvers.routes import trivial_bounds
from routefront.solvers.routes.branch_and_price import branch_and_price
from routefront.solvers.routes.column_sources import EnumeratedRoutes, PricedArcs, routes_of_all_types
from routefront.solvers.routes.itineraries.enumerator import MOST_CUSTOMERS, ItineraryEnumerator
from routefront.solvers.routes.itineraries.source import PricedItineraries
from routefront.solvers.routes.master_rows import arc_flows
from routefront.solvers.routes.node_queue import NodeQueue, Source
from routefront.solvers.routes.node_solver import Tree
from routefront.solvers.routes.parameters import RoutesParameters
from routefront.solvers.routes.pricing.graphs import PricingGraph, TimeDependence, build_graphs
from routefront.solvers.routes.pricing.pricer import NO_BUDGET, OverBudgetError, Pricer
from routefront.solvers.routes.pricing.resource_limits import has_resource_limits
from routefront.solvers.routes.time_grid.buckets import bucket_width
from routefront.solvers.routes.time_grid.source import PricedGrids
from routefront.solvers.routes.type_aggregation import drop_dominated_first_arcs

# Where the grid could take over, one round of labelling at the root may make this many labels.
LABELLING_BUDGET = 30_000
# In stops, and in the share of a plan's vehicles that its load needs.
SHORT_ROUTE, FULL = 12, 0.9
# Putting given trips together into routes may take this many labels.
LABELS_FOR_VARIANTS = 300_000

Search = Callable[[Source], None]


def route_model_of(
    problem: Problem, objectives: Sequence[str], parameters: RoutesParameters, options: Options, clock: Clock
) -> "RouteModel":
    model = ItineraryModel if has_itineraries(problem) else SingleTripModel
    return model(problem, objectives, parameters, options, clock)


class RouteModel(ABC):
    """Solves any number of monotone scalarisations of the same objectives, with one pool of routes."""

    # The features under which its enumeration's dominance is valid, and its time grid a relaxation.
    support: ClassVar[Support]

    def __init__(
        self,
        problem: Problem,
        objectives: Sequence[str],
        parameters: RoutesParameters,
        options: Options,
        clock: Clock,
    ) -> None:
        self._is_supported = self.support.covers(problem.features)
        if not self._is_supported:
            parameters = parameters.replace(enumerate_all=False, enumerate_by_gap=False, pricing="labelling")
        self._problem, self._parameters, self._threads = problem, parameters, options.threads
        self._solver = options.solver
        self._data = build_arrays(problem, clock.checkpoint)
        self._time_dependence = TimeDependence(self._data, objectives)
        self._graphs = build_graphs(problem, self._data, self._time_dependence, clock.checkpoint)
        # With a set number of iterations the answer must be repeatable, so nodes are taken in one order.
        self._helper = ThreadPoolExecutor(1) if options.threads > 1 and options.iterations is None else None
        self._pool: EnumeratedRoutes | None = None
        self._grids: PricedGrids | None = None
        # The grid's overtime follows from its routes' durations.
        extra = ["duration"] * self._time_dependence.prices_overtime
        self._objectives_on_grid = list(dict.fromkeys([*objectives, *extra]))
        self._prepare(objectives)

    @property
    def has_list(self) -> bool:
        return self._pool is not None

    def list_routes(self, most_labels: int, clock: Clock) -> None:
        """Enumerate every undominated route, unless that takes more than `most_labels`."""
        if self._parameters.enumerate_all and self._graphs:
            routes_of = partial(self._all_routes, most_labels=most_labels, clock=clock)
            routes = routes_of_all_types(self._data, self._graphs, routes_of, most_labels)
            self._pool = None if routes is None else EnumeratedRoutes.of([routes])

    def minimise(
        self,
        incumbent: Incumbent,
        clock: Clock,
        tours: Sequence[Tour] = (),
        heuristic: PrimalHeuristic = no_heuristic,
    ) -> None:
        """Solve until the incumbent is proved optimal. `tours` are the initial columns."""
        if not self._graphs:
            # No vehicle can serve anyone, so there is at most one plan.
            incumbent.offer(evaluate(incumbent.problem, Plan([])))
            incumbent.raise_bound(incumbent.value)
            return
        incumbent.raise_bound(trivial_bounds.lower_bound(self._data, self._graphs, incumbent.scalarisation))
        if incumbent.settled:
            return

        def search(source: Source) -> None:
            node_queue = NodeQueue(self._data, self._graphs, incumbent)
            tree = Tree(self._data, node_queue, incumbent, self._parameters, self._variants_of, self._solver)
            branch_and_price(tree, source, tours, heuristic, self._helper, clock)

        if self._pool is None:
            self._generate_columns(incumbent, search)
        else:
            search(self._pool)

    @abstractmethod
    def _prepare(self, objectives: Sequence[str]) -> None: ...

    @abstractmethod
    def _all_routes(self, graph: PricingGraph, most_labels: int, clock: Clock) -> Columns | None: ...

    @abstractmethod
    def _variants_of(self, trips: Columns, clock: Clock) -> Columns | None: ...

    @abstractmethod
    def _generate_columns(self, incumbent: Incumbent, search: Search) -> None: ...


class SingleTripModel(RouteModel):
    """Its columns come from labelling, or from the time grid where that is too slow."""

    support = Support(SINGLE_TRIP_FEATURES)

    def _prepare(self, objectives: Sequence[str]) -> None:
        data, dependence, parameters = self._data, self._time_dependence, self._parameters
        if not dependence.departure_affects_cost:
            self._graphs = drop_dominated_first_arcs(self._problem, data, self._graphs, objectives)
        self._pricer = Pricer(data, dependence, objectives, parameters.max_labels, self._threads)
        self.can_use_grid = (
            parameters.pricing != "labelling"
            and dependence.timed
            and (
                dependence.prices_visits
                or dependence.departure_matters
                or dependence.prices_waiting
                or dependence.prices_overtime
                or parameters.pricing == "grid"
            )
            and all(map(bucket_width, self._graphs))
        )

    def _all_routes(self, graph: PricingGraph, most_labels: int, clock: Clock) -> Columns | None:
        return self._pricer.all_routes(graph, most_labels, clock)

    def _variants_of(self, trips: Columns, clock: Clock) -> Columns:
        kinds = range(len(self._data.kinds))
        return Columns.of_tours(self._data, [(kind, visits) for _, visits in trips.tours() for kind in kinds])

    def _generate_columns(self, incumbent: Incumbent, search: Search) -> None:
        source = PricedArcs(self._pricer, self._graphs, [graph.reach.allowed for graph in self._graphs])
        self._pricer.enforces_capacity |= self._has_short_full_routes(incumbent)
        if self.can_use_grid:
            # Labelling has to show that it is quick enough with these, and not only without.
            self._pricer.enforces_capacity |= has_resource_limits(self._data)
            if self._grids is None and self._parameters.pricing == "auto":
                self._pricer.budget = LABELLING_BUDGET
                with contextlib.suppress(OverBudgetError):
                    search(source)
                    return
            self._pricer.budget = NO_BUDGET
            self._grids = self._grids or PricedGrids(self._pricer, self._graphs, self._objectives_on_grid)
            search(self._grids)
        if not incumbent.settled:
            search(source)
            # Where labelling finishes what the grid could not, later solves start with it.
            self.can_use_grid &= not incumbent.settled or self._parameters.pricing == "grid"

    def _has_short_full_routes(self, incumbent: Incumbent) -> bool:
        """Then pricing gains little by relaxing the capacity, and the bound loses much."""
        routes = 0 if incumbent.plan is None else len(incumbent.plan.routes)
        return len(self._data.sites) <= SHORT_ROUTE * routes and fewest_routes(self._data) >= FULL * routes


class ItineraryModel(RouteModel):
    """Its columns come from the time grid alone."""

    support = Support(FORMAT_2_FEATURES)

    def _prepare(self, objectives: Sequence[str]) -> None:
        assert isinstance(self._data, ItineraryArrays)
        most_labels = self._parameters.max_labels
        self._enumerator = ItineraryEnumerator(self._data, self._time_dependence, objectives, most_labels)

    def _all_routes(self, graph: PricingGraph, most_labels: int, clock: Clock) -> Columns | None:
        return self._enumerator.all_routes(graph, most_labels, clock)

    def _variants_of(self, trips: Columns, clock: Clock) -> Columns | None:
        arcs = arc_flows(trips, np.ones(len(trips)), len(self._data.sites)) > 0
        routes_of = partial(
            self._enumerator.all_routes, most_labels=LABELS_FOR_VARIANTS, clock=clock, arcs=arcs
        )
        return routes_of_all_types(self._data, self._graphs, routes_of, LABELS_FOR_VARIANTS)

    def _generate_columns(self, incumbent: Incumbent, search: Search) -> None:
        if not self._is_supported:
            return
        self._grids = self._grids or PricedItineraries.of(
            self._enumerator, self._graphs, self._objectives_on_grid
        )
        if self._grids is None:
            incumbent.note(f"Past {MOST_CUSTOMERS} customers, these rules have only a quick bound.")
        else:
            search(self._grids)
