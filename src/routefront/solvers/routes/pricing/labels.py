"""Labels for the resource-constrained shortest path problem: extension and dominance.

Dominance under ng-memory and subset-row cuts is as in Sadykov, Uchoa and Pessoa (2021, section 3.2), with
further terms for the costs of time. Backward labelling runs the same code on the reversed graph with time
negated.
"""

from dataclasses import dataclass

from routefront.instances.network import Floats, Ints
from routefront.kernels.bits import trailing_zeros
from routefront.kernels.compilation.array_bundles import Bundle
from routefront.kernels.compilation.decorators import inlined, kernel
from routefront.kernels.cost_rates import VisitCostRates, visit_cost
from routefront.kernels.problem_arrays import ProblemArrays
from routefront.kernels.record_arrays import BIT_WORDS, Bits, Small, Table
from routefront.kernels.timetable import service_start
from routefront.solvers.routes.pricing.resources import extend_resources, uses_no_more

BY_TIME, BY_LOAD, BY_STOPS = range(3)
MEMORY_SUBSETS, LOAD_CLASSES = 256, 32
MOST_CUTS = 64 * BIT_WORDS


class Label:
    """A path from the depot. `time` is the start of service at its last node, if it left at opening."""

    cost: float
    memory: int  # The customers it may not visit next, as bits of this node's neighbourhood.
    key: float  # The critical resource, which orders labels and defines the half-way point.
    time: float
    load: float
    duration: float  # The least time from departure to here.
    last_departure: float
    odd_cuts: Bits  # The subset-row cuts whose penalty is due at the next visit to a member.
    visit_costs: float  # The part of the cost that depends on when customers are reached.
    parent: int
    node: int
    stops: int
    row: Small  # Its own place among the labels, and so in `resources`.
    departure_fixed: bool  # Whether the departure is final: no later customer can move it.


class LabelSummary:
    """What a scan over a node's labels needs of each, packed close so that it stays in the cache."""

    cost: float
    memory: int
    time: float
    load: float
    least_cost: float  # Among the node's labels up to this one.
    least_key: float  # Among the node's labels from this one on.


class Ceiling:
    """At one node and from one class of load up: any label that is no earlier and no cheaper is dominated."""

    cost: float
    time: float


class Node:
    """A customer as one direction sees it. Arriving after `deadline` holds the departure back."""

    opens: float
    closes: float
    deadline: float
    load: float
    in_cuts: Bits


class LabellingConfig:
    """Which resources and costs one direction tracks and compares."""

    key: int
    key_total: float  # At one node, the keys of a route's two halves add up to at most this.
    key_step: float
    classes_per_load: float
    has_ceilings: bool  # Whether cost, time, load, memory and cuts are all that dominance compares.
    capacity: float
    max_duration: float
    has_resources: bool
    max_distance: float
    waiting_price: float
    overtime_price: float  # It is charged when a route is complete.
    overtime_after: float
    prices_visits: bool
    tracks_duration: bool
    counts_stops: bool
    needs_fixed_departure: bool
    departure_matters: bool
    has_soft_windows: bool
    last_opening: float  # After this, no vehicle waits.
    relaxed_dominance: bool  # Labels are compared on cost and key alone, which gives no bound.
    beam: int  # The most labels that a node keeps from one sweep.
    cut_words: int
    stride: int  # Room for labels at each node.
    earliness_buckets_per_time: float


@dataclass(frozen=True)
class DirectedLabels(Bundle):
    """One direction's graph and labels. The depot is the last node; node i's labels start at i × stride."""

    nodes: Table[Node]
    step: Floats  # From the start of one service to the next arrival.
    price: Floats
    predecessors: Ints  # Row j lists the nodes with an arc to j, and ends with −1.
    cursors: Ints  # For each of those arcs, the labels already sent along it.
    labels: Table[Label]
    summaries: Table[LabelSummary]
    counts: Ints
    # For each node and each subset of its nearest neighbours, the cheapest label that remembers none of them
    # outside the subset, or −1. It is the likeliest to dominate a new label, and if it costs more, none does.
    cheapest_by_memory: Ints
    ceilings: Table[Ceiling]  # Row node × LOAD_CLASSES + class.
    config: LabellingConfig
    prices: VisitCostRates
    neighbours: Ints  # Row i lists the customers that a label at i can remember, itself first.
    neighbour_bit: Ints  # The bit of j in the neighbourhood of i, or 0.
    cut_penalties: Floats
    cut_memory: Ints  # Row origin × nodes + target holds the cuts whose memory has that arc.
    # By row (the reduced cost, then each objective) and time: the most that being earlier can still
    # cost, per unit of time and in all.
    earliness_rates: Floats
    earliness_caps: Floats
    # With `has_resources`: a row for each label, what each arc and node adds, the least distance still to go
    # from each node, and the further loads' capacities.
    resources: Floats
    lengths: Floats
    amounts: Floats
    distance_left: Floats
    capacities: Floats
    path: Ints
    halt: Ints  # Set by another thread to make a kernel return.


@inlined
def key_after(direction: DirectedLabels, label: Label, target: int) -> float:
    """A label's key once extended. Load and stops count half of the node, which both halves include."""
    if direction.config.key == BY_TIME:
        return service_start(
            label.time + float(direction.step[label.node, target]), direction.nodes[target].opens
        )
    if direction.config.key == BY_LOAD:
        return label.load + direction.nodes[target].load / 2
    return label.stops + 0.5


@inlined
def may_extend(direction: DirectedLabels, label: Label, target: int) -> bool:
    node, config = direction.nodes[target], direction.config
    return (
        not label.memory & direction.neighbour_bit[label.node, target]
        and label.time + direction.step[label.node, target] <= node.closes
        and label.load + node.load <= config.capacity
        and not (config.counts_stops and label.stops >= len(direction.nodes) - 1 > target)
    )


@inlined
def memory_at(direction: DirectedLabels, label: Label, target: int) -> int:
    """What of a label's memory the target's neighbourhood keeps."""
    kept, bits = 0, label.memory
    while bits:
        kept |= direction.neighbour_bit[target, direction.neighbours[label.node, trailing_zeros(bits)]]
        bits &= bits - 1
    return kept


@inlined
def penalty_of(penalties: Floats, word: int, bits: int) -> float:
    total = 0.0
    while bits:
        total += penalties[64 * word + trailing_zeros(bits)]
        bits &= bits - 1
    return total


@inlined
def extend(data: ProblemArrays, direction: DirectedLabels, parent: int, target: int, row: int) -> bool:
    """Fill in the label of a path that `may_extend`. Return False if it then breaks a limit."""
    label, node, config = direction.labels[parent], direction.nodes[target], direction.config
    new = direction.labels[row]
    if config.has_resources and not _extend_resources(direction, parent, target, row):
        return False
    step = direction.step[label.node, target]
    arrival, busy = label.time + step, label.duration + step
    new.time = service_start(arrival, node.opens)
    new.last_departure = min(label.last_departure, max(arrival, node.deadline) - busy)
    new.duration = max(busy, new.time - new.last_departure)
    if new.duration > config.max_duration:
        return False
    new.departure_fixed = label.departure_fixed or new.time - new.last_departure >= busy
    new.key, new.row = key_after(direction, label, target), row
    new.load, new.stops, new.parent, new.node = label.load + node.load, label.stops + 1, parent, target
    new.memory = memory_at(direction, label, target) | 1
    new.cost = label.cost + direction.price[label.node, target] + config.waiting_price * (new.duration - busy)
    for word in range(config.cut_words):
        odd = label.odd_cuts[word] & direction.cut_memory[label.node * len(direction.nodes) + target, word]
        new.cost += penalty_of(direction.cut_penalties, word, odd & node.in_cuts[word])
        new.odd_cuts[word] = odd ^ node.in_cuts[word]
    if config.prices_visits and target < len(data.sites):
        _price_visit(data, direction, label, new, arrival)
    return True


@kernel
def _extend_resources(direction: DirectedLabels, parent: int, target: int, row: int) -> bool:
    old, new = direction.resources[parent], direction.resources[row]
    length = direction.lengths[direction.labels[parent].node, target]
    fits = extend_resources(old, new, length, direction.amounts[target], direction.capacities)
    return fits and bool(new[0] + direction.distance_left[target] <= direction.config.max_distance)


@inlined
def move_label(direction: DirectedLabels, source: int, row: int) -> None:
    direction.labels[row] = direction.labels[source]
    direction.labels[row].row = row
    for column in range(direction.resources.shape[1] if direction.config.has_resources else 0):
        direction.resources[row, column] = direction.resources[source, column]


@inlined
def dominates_in_restrictions(direction: DirectedLabels, one: Label, other: Label) -> bool:
    return not direction.config.has_resources or uses_no_more(direction.resources, one.row, other.row)


@kernel
def _price_visit(
    data: ProblemArrays, direction: DirectedLabels, label: Label, new: Label, arrival: float
) -> None:
    """Until the departure is fixed, charge only what a later departure cannot save."""
    if new.departure_fixed and not label.departure_fixed:
        new.visit_costs = exact_visit_costs(data, direction, new)
    else:
        too_early, too_late = visit_cost(data.sites[new.node], data.rules, direction.prices, arrival)
        new.visit_costs = label.visit_costs + too_late + (too_early if new.departure_fixed else 0.0)
    new.cost += new.visit_costs - label.visit_costs


@inlined
def trace(direction: DirectedLabels, label: Label) -> None:
    """Write a label's customers, in its own direction, to the scratch path."""
    for index in range(label.stops - 1, -1, -1):
        direction.path[index] = label.node
        label = direction.labels[label.parent]


@kernel
def exact_visit_costs(data: ProblemArrays, direction: DirectedLabels, label: Label) -> float:
    """The visits' costs under the departure that a route ending here would have."""
    trace(direction, label)
    clock, place, total = label.time - label.duration, len(direction.nodes) - 1, 0.0
    for index in range(label.stops):
        customer = direction.path[index]
        arrival = clock + direction.step[place, customer]
        too_early, too_late = visit_cost(data.sites[customer], data.rules, direction.prices, arrival)
        clock, place = service_start(arrival, direction.nodes[customer].opens), customer
        total = total + too_early + too_late
    return total


@inlined
def earliness_cost(direction: DirectedLabels, row: int, early: Label, lead: float) -> float:
    """The most that any completion can cost a label more than one that it leads by so much time."""
    if lead <= 0.0:
        return 0.0
    rates, caps = direction.earliness_rates, direction.earliness_caps
    bucket = min(int(early.time * direction.config.earliness_buckets_per_time), rates.shape[1] - 1)
    return float(min(rates[row, bucket] * lead, caps[row, bucket]))


@inlined
def extra_waiting(config: LabellingConfig, early: Label, late: Label) -> float:
    """Under a flexible departure, the most that any completion has the earlier label wait more.

    Duration plus last departure is the latest time that a label can be here without taking longer, and being
    here before that adds waiting. So can an earlier arrival at a customer who is served late all the same,
    since that holds the departure back.
    """
    extra = (
        min(late.duration + late.last_departure, config.last_opening) - early.duration - early.last_departure
    )
    if config.has_soft_windows:
        extra = max(extra, min(late.time, config.last_opening) - early.time)
    return max(0.0, extra)


@inlined
def _dominates_in_time(direction: DirectedLabels, one: Label, other: Label) -> bool:
    """Whether every completion that is feasible in time for `other` is so for `one`."""
    config = direction.config
    return one.time <= other.time and (
        not config.tracks_duration
        or (one.duration <= other.duration and one.last_departure >= other.last_departure)
    )


@inlined
def dominates(direction: DirectedLabels, one: Label, other: Label) -> bool:
    """Whether `other`, at the same node, can lead to no route that is cheaper than the best from `one`."""
    config, lead = direction.config, other.cost - one.cost
    if config.relaxed_dominance:
        return lead >= 0.0 and one.key <= other.key
    if lead < 0.0 or one.memory & ~other.memory or not _dominates_in_resources(direction, one, other):
        return False
    # Duration plus last departure is the latest time that a label can be here without taking longer. If that
    # time is sooner for `one`, it may have that much more waiting ahead.
    sooner = other.duration + other.last_departure - one.duration - one.last_departure
    lead -= config.waiting_price * max(0.0, sooner)
    if config.prices_visits:
        lead -= earliness_cost(direction, 0, one, other.time - one.time)
    for word in range(config.cut_words):
        bits = one.odd_cuts[word] & ~other.odd_cuts[word]
        while bits and lead >= 0.0:
            lead -= direction.cut_penalties[64 * word + trailing_zeros(bits)]
            bits &= bits - 1
    return lead >= 0.0


@inlined
def _dominates_in_resources(direction: DirectedLabels, one: Label, other: Label) -> bool:
    config = direction.config
    return (
        one.load <= other.load
        and _dominates_in_time(direction, one, other)
        and (not config.counts_stops or one.stops <= other.stops)
        and (not config.needs_fixed_departure or (one.departure_fixed and other.departure_fixed))
        and dominates_in_restrictions(direction, one, other)
    )
