"""Running the labelling kernels, for pricing, reduced-cost fixing of arcs and route enumeration.

Arcs are fixed as in Irnich, Desaulniers, Desrosiers and Hadjar (2010).
"""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np

from routefront.instances.network import Ints
from routefront.instances.objective_names import OBJECTIVES
from routefront.kernels.columns import Columns
from routefront.kernels.cost_rates import weights_for
from routefront.kernels.nearest_neighbours import nearest_customers
from routefront.kernels.problem_arrays import ProblemArrays
from routefront.kernels.record_arrays import record, table
from routefront.kernels.route_evaluation import TOTALS
from routefront.runtime.clock import Clock, OutOfTimeError
from routefront.runtime.threads import PerThread, run_until_halted
from routefront.solvers.routes.duals import Duals
from routefront.solvers.routes.pricing.completion_bounds import CompletionBounds, no_completion_bounds
from routefront.solvers.routes.pricing.concatenation import Join, join_halves, write_routes
from routefront.solvers.routes.pricing.graphs import PricingGraph, TimeDependence
from routefront.solvers.routes.pricing.label_storage import (
    EXACT,
    LabelStorage,
    PricingEffort,
    adjacency_lists,
)
from routefront.solvers.routes.pricing.labelling import Limits, generate_labels
from routefront.solvers.routes.pricing.labels import DirectedLabels
from routefront.solvers.routes.pricing.ng_neighbourhoods import MOST_NEIGHBOURS, NgNeighbourhoods
from routefront.solvers.routes.pricing.route_enumeration import (
    DOMINATED,
    EnumerationState,
    EnumerationStorage,
    enumerate_routes,
)

FIRST_NEIGHBOURS = 7
# Within this many customers and this beam, pricing is over before another thread could take it up.
QUICK_SIZE, QUICK_BEAM = 250, 4
# The budget of arc fixing: a multiple of the labels of one pricing round, plus a fixed number.
ARC_FIXING_EFFORT, SPARE_LABELS = 4, 20_000
NO_BUDGET = 2**60


class LabelCapError(Exception):
    """Labelling needs more memory than it may take."""


class OverBudgetError(LabelCapError):
    """Labelling has used up its budget."""


class Pricer:
    """Until `enforces_capacity` is set, pricing relaxes the further loads and the limit on distance, and by
    time the capacity too. That is much faster.
    """

    def __init__(
        self,
        data: ProblemArrays,
        time_dependence: TimeDependence,
        objectives: Sequence[str],
        most_labels: int,
        threads: int,
    ) -> None:
        self.data, self.time_dependence = data, time_dependence
        # Labels whose departure is not settled cannot be compared, so there is no gain in forgetting.
        remembers_all = time_dependence.prices_visits and time_dependence.departure_matters
        self.neighbourhoods = NgNeighbourhoods(
            nearest_customers(data, MOST_NEIGHBOURS if remembers_all else FIRST_NEIGHBOURS)
        )
        self.enforces_capacity = time_dependence.prices_visits
        self.labels_made = 0  # In the last round of exact pricing, for one vehicle type.
        self.budget = NO_BUDGET  # Of labels, for each direction of each round of pricing.
        # Those of the routes that pricing on the full graph has found.
        self.good_arcs = np.zeros((len(data.sites) + 1,) * 2, bool)
        self.total_labels = 0  # Labels made in all.
        self._objectives = np.array([OBJECTIVES.index(name) for name in objectives])
        self._storages = PerThread(
            partial(LabelStorage, data, time_dependence, objectives, self.neighbourhoods)
        )
        self._most_labels = most_labels
        # One for each direction. They end when the pricer is dropped.
        self._threads = ThreadPoolExecutor(min(2, threads))

    @property
    def _storage(self) -> LabelStorage:
        return self._storages.value

    @property
    def _useful(self) -> Ints:
        return self._storage.useful_arcs

    def price(
        self, graph: PricingGraph, duals: Duals, allowed: Any, effort: PricingEffort, clock: Clock
    ) -> tuple[Columns, float]:
        """Routes of negative reduced cost, up to one for each node, and the least such cost, or 0."""
        label = self._label_forward if self.time_dependence.prices_visits else self._label_bidirectionally
        halfway = self._with_enough_storage(
            graph, duals, allowed, effort, partial(label, graph, effort, clock)
        )
        forward, backward, joins = self._storage.forward, self._storage.backward, table(Join, len(allowed))
        self._run(clock, partial(join_halves, self.data, forward, backward, halfway, joins))
        joins = joins[joins.cost < 0]  # type: ignore[assignment]
        sizes = forward.labels.stops[joins.forward] + backward.labels.stops[joins.backward]
        visits = np.zeros(sizes.sum(), np.int64)
        write_routes(forward, backward, joins, visits)
        columns = Columns.measured(self.data, [graph.kind] * len(sizes), sizes, visits)
        return columns, joins.cost.min(initial=0.0)

    def useful_arcs(self, graph: PricingGraph, duals: Duals, allowed: Any, gap: float, clock: Clock) -> Any:
        """The arcs of the routes below a reduced cost. It leaves the labels that `routes_below` needs."""
        budget = ARC_FIXING_EFFORT * self.labels_made + SPARE_LABELS
        self._with_enough_storage(
            graph, duals, allowed, EXACT, partial(self._label_within, graph, gap, clock, budget)
        )
        return allowed & (self._useful if self.time_dependence.prices_visits else self._useful.T).astype(bool)

    def all_routes(
        self, graph: PricingGraph, most_labels: int, clock: Clock, *, keep_dominated: bool = False
    ) -> Columns | None:
        """Every undominated route of a vehicle type, or every route at all. None if there are too many."""
        allowed, marks = graph.reach.allowed, np.zeros_like(self._useful)
        duals = Duals.of_weights(self.data, weights_for())
        self._storage.prepare(graph, duals, allowed, EXACT, enforces_capacity=True)
        return self.routes_below(graph, allowed, marks, math.inf, most_labels, clock, keep_dominated)

    def routes_within_bounds(
        self,
        graph: PricingGraph,
        duals: Duals,
        bounds: CompletionBounds,
        marks: Ints,
        gap: float,
        most_labels: int,
        clock: Clock,
        keep_dominated: bool = False,
    ) -> Columns | None:
        """`routes_below`, with a table of completion bounds in place of backward labels."""
        self._storage.prepare(graph, duals, graph.reach.allowed, EXACT, enforces_capacity=True)
        return self.routes_below(
            graph, graph.reach.allowed, marks, gap, most_labels, clock, keep_dominated, bounds
        )

    def routes_below(
        self,
        graph: PricingGraph,
        allowed: Any,
        marks: Ints,
        gap: float,
        most_labels: int,
        clock: Clock,
        keep_dominated: bool = False,
        bounds: CompletionBounds | None = None,
    ) -> Columns | None:
        """The undominated routes below a reduced cost. None if that takes too many labels."""
        state = record(EnumerationState, gap=gap, labels=1, keeps_dominated=keep_dominated)
        most_labels = min(most_labels, self._most_labels)
        direction = self._storage.for_enumeration(graph, most_labels)
        storage = self._enumeration_storage(graph, allowed, marks, state, most_labels)
        direction.nodes.load[:-1] = self.data.sites.load
        backward, bounds = self._storage.backward, bounds or no_completion_bounds()
        self._run(clock, partial(enumerate_routes, self.data, direction, backward, bounds, storage))
        if state.overflow:
            return None
        labels = direction.labels[: state.labels]
        ends = np.flatnonzero(
            (labels.node == len(self.data.sites)) & (storage.next_in_bucket[: state.labels] != DOMINATED)
        )[1:]
        return Columns.measured(self.data, np.full(len(ends), graph.kind), *_paths(labels, ends))

    def _with_enough_storage(
        self,
        graph: PricingGraph,
        duals: Duals,
        allowed: Any,
        effort: PricingEffort,
        label: Callable[[], float],
    ) -> float:
        while True:
            self._storage.prepare(graph, duals, allowed, effort, enforces_capacity=self.enforces_capacity)
            try:
                return label()
            except LabelCapError as error:
                if isinstance(error, OverBudgetError) or not self._storage.grow(self._most_labels):
                    raise

    def _label_bidirectionally(self, graph: PricingGraph, effort: PricingEffort, clock: Clock) -> float:
        """Label each direction to the half-way point, then move that point to balance their labels."""
        forward, backward, halfway = self._storage.forward, self._storage.backward, graph.halfway
        rest = forward.config.key_total - halfway + 1e-9
        self._label(
            clock,
            (forward, _limits(halfway, budget=self.budget)),
            (backward, _limits(rest, budget=self.budget)),
        )
        ahead, behind = forward.counts.sum(), backward.counts.sum()
        if effort == EXACT:
            self.labels_made = max(self.labels_made, int(ahead + behind))
            low, high = graph.key_range
            graph.halfway = min(
                high, max(low, halfway + 0.05 * (high - low) * (behind - ahead) / (ahead + behind))
            )
        return halfway

    def _label_forward(self, graph: PricingGraph, effort: PricingEffort, clock: Clock) -> float:
        """Label forward to the end. In exact pricing, backward labels give completion bounds."""
        if effort == EXACT:
            self._label_within(graph, 0.0, clock, self.budget)
            made = self._storage.forward.counts.sum() + self._storage.backward.counts.sum()
            self.labels_made = max(self.labels_made, int(made))
        else:
            self._label(clock, (self._storage.forward, _limits(budget=self.budget)))
        return math.inf

    def _label_within(self, graph: PricingGraph, gap: float, clock: Clock, budget: int = NO_BUDGET) -> float:
        """Label both directions to the end, keeping only what can be part of a route below the gap."""
        forward, backward = self._storage.forward, self._storage.backward
        last, halfway = forward, graph.halfway
        if self.time_dependence.prices_visits:
            self._label(clock, (backward, _limits(budget=budget)))
        else:
            self._label(clock, (backward, _limits(forward.config.key_total - halfway + 1e-9)))
            self._label(clock, (forward, _limits(checked_from=halfway, gap=gap, budget=budget)))
            self._storage.restart(backward, graph)
            last = backward
        self._useful[:] = 0
        self._label(clock, (last, _limits(checked_from=-math.inf, gap=gap, budget=budget)))
        return math.inf

    def _label(self, clock: Clock, *jobs: tuple[DirectedLabels, Limits]) -> None:
        forward, backward = self._storage.forward, self._storage.backward
        calls = [
            partial(
                generate_labels,
                self.data,
                direction,
                backward if direction is forward else forward,
                limits,
                self._useful,
            )
            for direction, limits in jobs
        ]
        self._run(clock, *calls)
        self.total_labels += sum(int(direction.counts.sum()) for direction, _ in jobs)
        if any(limits.most_labels < 0 for _, limits in jobs):
            raise OverBudgetError
        if any(limits.overflow for _, limits in jobs):
            raise LabelCapError

    def _run(self, clock: Clock, *calls: Callable[[], None]) -> None:
        """Run kernels on other threads, so that this one can watch the clock and halt them."""
        if self._storage.forward.config.beam <= QUICK_BEAM and len(self.data.sites) < QUICK_SIZE:
            for call in calls:
                call()
            return
        if not run_until_halted(self._threads, calls, self._storage.halt, clock):
            raise OutOfTimeError

    def _enumeration_storage(
        self, graph: PricingGraph, allowed: Any, marks: Ints, state: EnumerationState, labels: int
    ) -> EnumerationStorage:
        nodes, kind = len(allowed), self.data.kinds[graph.kind]
        open_kind = kind.copy()  # type: ignore[attr-defined]
        open_kind.home, open_kind.overtime_cost = len(self.data.distance) - 1, 0.0
        return EnumerationStorage(
            successors=adjacency_lists(allowed),
            objectives=self._objectives,
            values=np.zeros((labels, len(self._objectives))),
            set_hashes=np.zeros(labels, np.int64),
            branch_marks=marks,
            branch_counts=np.zeros(labels, np.int64),
            next_in_bucket=np.zeros(labels, np.int64),
            buckets=np.zeros(1 << int(labels).bit_length(), np.int64),
            node_hashes=np.random.default_rng(0).integers(0, 2**61, nodes),
            on_path=np.full(nodes, -1),
            totals=np.zeros(TOTALS),
            kind=kind,
            open_kind=open_kind,
            state=state,
        )


def _limits(
    last_key: float = math.inf,
    *,
    checked_from: float = math.inf,
    gap: float = math.inf,
    budget: int = NO_BUDGET,
) -> Limits:
    return record(Limits, last_key=last_key, checked_from=checked_from, gap=gap, most_labels=budget)


def _paths(labels: Any, ends: Ints) -> tuple[Ints, Ints]:
    """The sizes and the customers of the routes that end in these labels."""
    sizes, parents, nodes = labels.stops[ends] - 1, labels.parent, labels.node
    visits, positions, current = np.zeros(sizes.sum(), np.int64), np.cumsum(sizes) - 1, parents[ends]
    while len(current):
        visits[positions] = nodes[current]
        current = parents[current]
        positions, current = positions[current > 0] - 1, current[current > 0]
    return sizes, visits
