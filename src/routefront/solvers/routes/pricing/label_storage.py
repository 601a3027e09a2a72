"""Setting up the memory of the labelling kernels for one vehicle type and one set of duals."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from routefront.instances.network import Floats, Ints
from routefront.kernels.cost_rates import VisitCostRates, weights_for
from routefront.kernels.problem_arrays import ProblemArrays
from routefront.kernels.record_arrays import BIT_WORDS, overwrite, record, table
from routefront.solvers.routes.duals import Duals
from routefront.solvers.routes.pricing.early_cost_dominance import BUCKETS, earliness_table, last_early_moment
from routefront.solvers.routes.pricing.graphs import PricingGraph, TimeDependence
from routefront.solvers.routes.pricing.labels import (
    BY_TIME,
    LOAD_CLASSES,
    MEMORY_SUBSETS,
    MOST_CUTS,
    Ceiling,
    DirectedLabels,
    Label,
    LabellingConfig,
    LabelSummary,
    Node,
)
from routefront.solvers.routes.pricing.ng_neighbourhoods import NgNeighbourhoods
from routefront.solvers.routes.pricing.resource_limits import ResourceLimits, has_resource_limits

FIRST_STRIDE = 256
SWEEPS = 60


class PricingEffort(NamedTuple):
    """How heuristic pricing is: its dominance, the labels kept per node and sweep, the arcs per customer."""

    relaxed_dominance: bool = False
    beam: int = 2**60
    arcs: int | None = None


EXACT = PricingEffort()


def adjacency_lists(mask: Any) -> Ints:
    """Each row's true columns, followed by −1."""
    lists = np.full((len(mask), mask.shape[1] + 1), -1)
    rows, columns = np.nonzero(mask)
    lists[rows, np.arange(len(rows)) - np.searchsorted(rows, rows)] = columns
    return lists


class LabelStorage:
    """The two directions' labels, reused from one call to the next."""

    def __init__(
        self,
        data: ProblemArrays,
        time_dependence: TimeDependence,
        objectives: Sequence[str],
        neighbourhoods: NgNeighbourhoods,
    ) -> None:
        self._data, self._time_dependence, self._objectives = data, time_dependence, objectives
        self.halt = np.zeros(1, np.int64)
        self.useful_arcs = np.zeros((len(data.sites) + 1,) * 2, np.int64)
        self.forward, self.backward = (self._allocate(neighbourhoods) for _ in range(2))

    def grow(self, most_labels: int) -> bool:
        """Make room for more labels, unless that passes the cap."""
        nodes, old = len(self.forward.nodes), self.forward.config.stride
        stride = min(4 * old, most_labels // 2 // nodes)
        if stride <= old:
            return False
        self.forward, self.backward = (
            replace(
                direction,
                labels=table(Label, nodes * stride),
                summaries=table(LabelSummary, nodes * stride),
                resources=self._resources(nodes * stride),
            )
            for direction in (self.forward, self.backward)
        )
        self.forward.config.stride = self.backward.config.stride = stride
        return True

    def prepare(
        self,
        graph: PricingGraph,
        duals: Duals,
        allowed: Any,
        effort: PricingEffort,
        *,
        enforces_capacity: bool,
    ) -> None:
        """Load a vehicle type's network, priced by the duals, with only the root labels in it."""
        data, time_dependence = self._data, self._time_dependence
        forward, backward = self.forward, self.backward
        weights, arc_prices, overtime_price = graph.prices_under(data, duals)
        forward.price[:], forward.step[:] = graph.driving_prices(data, weights) + arc_prices, graph.step
        backward.price[:], backward.step[:] = forward.price.T, graph.step.T
        forward.predecessors[:] = adjacency_lists(allowed.T)
        backward.predecessors[:] = adjacency_lists(allowed)
        _set_windows(forward, graph.opens, graph.closes, graph.deadlines)
        _set_windows(
            backward,
            -graph.closes,
            -np.maximum(graph.opens, graph.opens[-1]),
            -np.append(graph.opens[:-1], -math.inf),
        )
        self._set_resources(graph.resource_limits)
        prices = graph.visit_rates(data, weights)
        loads = data.sites.load * (enforces_capacity or graph.key != BY_TIME)
        counts_stops = graph.needs_stop_count(loads, graph.reach.allowed)
        for direction in (forward, backward):
            nodes, config = np.asarray(direction.nodes), direction.config
            nodes["load"][:-1], nodes["in_cuts"] = loads, duals.cut_members
            # Memories hold each arc both ways, so they serve either direction.
            direction.cut_memory[: len(duals.cut_memory)] = duals.cut_memory
            direction.cut_penalties[: len(duals.penalties)] = duals.penalties
            config.cut_words, config.counts_stops = (len(duals.penalties) + 63) // 64, counts_stops
            config.relaxed_dominance, config.beam = effort.relaxed_dominance, effort.beam
            config.key, config.capacity, config.max_duration = graph.key, graph.capacity, graph.max_duration
            config.key_total = 0.0 if graph.key == BY_TIME else graph.key_range[1]
            sweeps = SWEEPS / 2 if effort.relaxed_dominance else SWEEPS
            config.key_step = (graph.key_range[1] - graph.key_range[0]) / sweeps
            config.waiting_price = prices.waiting * time_dependence.prices_waiting
            config.has_resources = enforces_capacity and graph.resource_limits is not None
            config.overtime_price, config.overtime_after = overtime_price, graph.overtime_after
            config.tracks_duration = graph.overtime_after < math.inf or (
                time_dependence.departure_matters and graph.max_duration < math.inf
            )
            if not config.tracks_duration:
                # The limit is then part of the depot's closing time.
                config.max_duration = math.inf
            config.classes_per_load = LOAD_CLASSES / graph.capacity
            config.has_ceilings = not (
                counts_stops
                or config.has_resources
                or config.tracks_duration
                or config.waiting_price
                or (time_dependence.prices_visits and direction is forward)
            )
        forward.config.prices_visits = time_dependence.prices_visits
        forward.config.needs_fixed_departure = (
            time_dependence.prices_visits and time_dependence.departure_matters
        )
        if time_dependence.prices_visits:
            overwrite(forward.prices, prices)
            forward.earliness_rates[0], forward.earliness_caps[0] = earliness_table(
                data, prices, graph.reach.most_stops
            )
        self.restart(forward, graph)
        self.restart(backward, graph)

    def restart(self, direction: DirectedLabels, graph: PricingGraph) -> None:
        """Forget all of one direction's labels but the root."""
        direction.counts[:-1], direction.counts[-1] = 0, 1
        direction.cursors[:], direction.cheapest_by_memory[:] = 0, -1
        at_depot = (len(direction.nodes) - 1) * direction.config.stride
        direction.labels[at_depot] = root = self.root(graph, is_forward=direction is self.forward)
        direction.labels[at_depot].row, direction.summaries[at_depot].time = at_depot, root.time
        np.asarray(direction.ceilings)["cost"] = math.inf

    def root(self, graph: PricingGraph, *, is_forward: bool) -> Label:
        time, last_departure = (
            (graph.opens[-1], graph.last_departure) if is_forward else (-graph.closes[-1], -graph.opens[-1])
        )
        return record(
            Label,
            node=len(graph.opens) - 1,
            time=time,
            last_departure=last_departure,
            departure_fixed=last_departure <= time,
        )

    def for_enumeration(self, graph: PricingGraph, labels: int) -> DirectedLabels:
        """The forward direction with one long list of labels, and an earliness table for each objective."""
        data, time_dependence = self._data, self._time_dependence
        config = self.forward.config.copy()  # type: ignore[attr-defined]
        direction = replace(
            self.forward, labels=table(Label, labels), resources=self._resources(labels), config=config
        )
        config.has_resources = graph.resource_limits is not None
        direction.labels[0] = self.root(graph, is_forward=True)
        direction.config.needs_fixed_departure = time_dependence.departure_affects_visits
        direction.config.has_soft_windows = data.rules.allow_late
        direction.config.departure_matters = time_dependence.departure_matters
        direction.config.last_opening = data.sites.opens.max()
        for row, name in enumerate(self._objectives, 1):
            prices = graph.visit_rates(data, weights_for(**{name: 1.0}))
            direction.earliness_rates[row], direction.earliness_caps[row] = earliness_table(
                data, prices, graph.reach.most_stops
            )
        return direction

    def _set_resources(self, limits: ResourceLimits | None) -> None:
        if limits is None:
            return
        forward, backward = self.forward, self.backward
        forward.lengths[:] = limits.lengths
        backward.lengths[:] = forward.lengths.T
        forward.distance_left[:], backward.distance_left[:] = limits.to_end, limits.from_start
        forward.amounts[:, ::2] = backward.amounts[:, 1::2] = limits.deliveries
        forward.amounts[:, 1::2] = backward.amounts[:, ::2] = limits.pickups
        forward.capacities[:] = backward.capacities[:] = limits.capacities
        forward.config.max_distance = backward.config.max_distance = limits.max_distance

    def _resources(self, labels: int) -> Floats:
        return np.zeros((labels * has_resource_limits(self._data), 1 + 2 * self._data.capacities.shape[1]))

    def _allocate(self, neighbourhoods: NgNeighbourhoods) -> DirectedLabels:
        nodes, earliness = len(self._data.sites) + 1, (len(self._objectives) + 1, BUCKETS + 1)
        return DirectedLabels(
            nodes=table(Node, nodes),
            step=np.zeros((nodes, nodes)),
            price=np.zeros((nodes, nodes)),
            predecessors=np.zeros((nodes, nodes + 1), np.int64),
            cursors=np.zeros((nodes, nodes + 1), np.int64),
            labels=table(Label, nodes * FIRST_STRIDE),
            summaries=table(LabelSummary, nodes * FIRST_STRIDE),
            cheapest_by_memory=np.zeros((nodes, MEMORY_SUBSETS), np.int64),
            ceilings=table(Ceiling, nodes * LOAD_CLASSES),
            counts=np.zeros(nodes, np.int64),
            config=record(
                LabellingConfig,
                stride=FIRST_STRIDE,
                earliness_buckets_per_time=BUCKETS / last_early_moment(self._data),
            ),
            prices=record(VisitCostRates),
            neighbours=neighbourhoods.members,
            neighbour_bit=neighbourhoods.bits,
            cut_penalties=np.zeros(MOST_CUTS),
            cut_memory=np.zeros((nodes**2, BIT_WORDS), np.int64),
            earliness_rates=np.zeros(earliness),
            earliness_caps=np.zeros(earliness),
            resources=self._resources(nodes * FIRST_STRIDE),
            lengths=np.zeros((nodes * has_resource_limits(self._data), nodes)),
            amounts=np.zeros((nodes, 2 * self._data.capacities.shape[1])),
            distance_left=np.zeros(nodes),
            capacities=np.zeros(self._data.capacities.shape[1]),
            path=np.zeros(64 * nodes, np.int64),
            halt=self.halt,
        )


def _set_windows(direction: DirectedLabels, opens: Any, closes: Any, deadlines: Any) -> None:
    nodes = np.asarray(direction.nodes)
    nodes["opens"], nodes["closes"], nodes["deadline"] = opens, closes, deadlines
