"""The route-based model of one problem, kept for a series of solves."""

import contextlib
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

from routefront.instances.features import SINGLE_TRIP_FEATURES, Support
from routefront.instances.plan import Plan
from routefront.instances.problem import Problem
from routefront.kernels.columns import Columns
from routefront.kernels.load_limits import fewest_routes
from routefront.kernels.problem_arrays import build_arrays
from routefront.kernels.tours import Tour
from routefront.models.evaluation import evaluate
from routefront.runtime.clock import Clock
from routefront.runtime.incumbent import Incumbent
from routefront.runtime.options import Options
from routefront.solvers.initial_solution import PrimalHeuristic, no_heuristic
from routefront.solvers.routes import trivial_bounds
from routefront.solvers.routes.branch_and_price import branch_and_price
from routefront.solvers.routes.column_sources import EnumeratedRoutes, PricedArcs
from routefront.solvers.routes.node_queue import NodeQueue, Source
from routefront.solvers.routes.node_solver import Tree
from routefront.solvers.routes.parameters import RoutesParameters
from routefront.solvers.routes.pricing.graphs import TimeDependence, build_graphs
from routefront.solvers.routes.pricing.pricer import NO_BUDGET, OverBudgetError, Pricer
from routefront.solvers.routes.pricing.resource_limits import has_resource_limits
from routefront.solvers.routes.time_grid.grid import bucket_width
from routefront.solvers.routes.time_grid.source import PricedGrids
from routefront.solvers.routes.type_aggregation import drop_dominated_first_arcs

# The features that enumeration's dominance between orders of the same customers is valid for.
ENUMERATION_SUPPORT = Support(SINGLE_TRIP_FEATURES)
# The features under which the time grid is a relaxation.
GRID_SUPPORT = Support(SINGLE_TRIP_FEATURES)
# Where the grid could take over, one round of labelling at the root may make this many labels.
LABELLING_BUDGET = 30_000
# In stops, and in the share of a plan's vehicles that its load needs.
SHORT_ROUTE, FULL = 12, 0.9


class RouteModel:
    """Solves any number of monotone scalarisations of the same objectives, with one pool of routes."""

    def __init__(
        self,
        problem: Problem,
        objectives: Sequence[str],
        parameters: RoutesParameters,
        options: Options,
        clock: Clock,
    ) -> None:
        if not ENUMERATION_SUPPORT.covers(problem.features):
            parameters = parameters.replace(enumerate_all=False, enumerate_by_gap=False)
        self._parameters = parameters
        self._data = build_arrays(problem, clock.checkpoint)
        time_dependence = TimeDependence(self._data, objectives)
        self._graphs = build_graphs(problem, self._data, time_dependence, clock.checkpoint)
        if not time_dependence.departure_affects_cost:
            self._graphs = drop_dominated_first_arcs(problem, self._data, self._graphs, objectives)
        self._pricer = Pricer(self._data, time_dependence, objectives, parameters.max_labels, options.threads)
        # With a set number of iterations the answer must be repeatable, so nodes are taken in one order.
        self._helper = ThreadPoolExecutor(1) if options.threads > 1 and options.iterations is None else None
        self._pool: EnumeratedRoutes | None = None
        # The grid's overtime follows from its routes' durations.
        self._objectives = list(dict.fromkeys([*objectives, *["duration"] * time_dependence.prices_overtime]))
        self._grids: PricedGrids | None = None
        self.can_use_grid = (
            GRID_SUPPORT.covers(problem.features)
            and parameters.pricing != "labelling"
            and time_dependence.timed
            and (
                time_dependence.prices_visits
                or time_dependence.departure_matters
                or time_dependence.prices_waiting
                or time_dependence.prices_overtime
                or parameters.pricing == "grid"
            )
            and all(map(bucket_width, self._graphs))
        )

    @property
    def has_list(self) -> bool:
        return self._pool is not None

    def list_routes(self, most_labels: int, clock: Clock) -> None:
        """Enumerate every undominated route, unless that takes more than `most_labels`."""
        if not self._parameters.enumerate_all or not self._graphs:
            return
        parts = [Columns.of_skips(self._data)]
        for graph in self._graphs:
            routes = self._pricer.all_routes(graph, most_labels, clock)
            if routes is None or sum(map(len, parts)) > most_labels:
                return
            parts.append(routes)
        self._pool = EnumeratedRoutes.of(parts)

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
            tree = Tree(
                self._data, NodeQueue(self._data, self._graphs, incumbent), incumbent, self._parameters
            )
            branch_and_price(tree, source, tours, heuristic, self._helper, clock)

        source = self._pool or PricedArcs(
            self._pricer, self._graphs, [graph.reach.allowed for graph in self._graphs]
        )
        self._pricer.enforces_capacity |= self._has_short_full_routes(incumbent)
        if self._pool is None and self.can_use_grid:
            # Labelling has to show that it is quick enough with these, and not only without.
            self._pricer.enforces_capacity |= has_resource_limits(self._data)
            if self._grids is None and self._parameters.pricing == "auto":
                self._pricer.budget = LABELLING_BUDGET
                with contextlib.suppress(OverBudgetError):
                    search(source)
                    return
            self._pricer.budget = NO_BUDGET
            self._grids = self._grids or PricedGrids(self._pricer, self._graphs, self._objectives)
            search(self._grids)
        if not incumbent.settled:
            search(source)
            # Where labelling finishes what the grid could not, later solves start with it.
            self.can_use_grid &= not incumbent.settled or self._parameters.pricing == "grid"

    def _has_short_full_routes(self, incumbent: Incumbent) -> bool:
        """Then pricing gains little by relaxing the capacity, and the bound loses much."""
        routes = 0 if incumbent.plan is None else len(incumbent.plan.routes)
        return len(self._data.sites) <= SHORT_ROUTE * routes and fewest_routes(self._data) >= FULL * routes
