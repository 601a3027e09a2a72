"""Concatenating a forward and a backward label into a route (Righini and Salani, 2006)."""

import math

from routefront.instances.network import Ints
from routefront.kernels.compilation.decorators import entry, inlined, kernel
from routefront.kernels.problem_arrays import ProblemArrays
from routefront.kernels.record_arrays import Table
from routefront.solvers.routes.pricing.labels import (
    DirectedLabels,
    Label,
    exact_visit_costs,
    key_after,
    may_extend,
    memory_at,
    penalty_of,
    trace,
)
from routefront.solvers.routes.pricing.resources import loads_fit_together


class Join:
    cost: float
    forward: int
    backward: int


@inlined
def cheapest_join(
    direction: DirectedLabels,
    opposite: DirectedLabels,
    label: Label,
    target: int,
    below: float,
    first_only: bool,
) -> tuple[float, int]:
    """The cost and the opposite label of the cheapest completion through a target, or `below` and −1."""
    first, best = target * opposite.config.stride, -1
    base = label.cost + direction.price[label.node, target]
    index = first + opposite.counts[target] - 1
    if index < first or base + opposite.summaries[index].least_cost >= below:
        return below, best
    if target == len(direction.nodes) - 1:
        # The opposite root is the only label there.
        cost = base + _joining_cost(direction, opposite, label, opposite.labels[first])
        return (cost, first) if cost < below else (below, best)
    index = _last_within(
        opposite, first, index, direction.config.key_total - key_after(direction, label, target)
    )
    memory = memory_at(direction, label, target)
    time, load = label.time + direction.step[label.node, target], label.load
    while index >= first and base + opposite.summaries[index].least_cost < below:
        half = opposite.summaries[index]
        fits = (time <= -half.time) & (load + half.load <= direction.config.capacity)
        if fits & (base + half.cost < below) & (memory & half.memory == 0):
            cost = base + half.cost + _joining_cost(direction, opposite, label, opposite.labels[index])
            if cost < below:
                below, best = cost, index
                if first_only:
                    break
        index -= 1
    return below, best


@kernel
def can_complete(
    direction: DirectedLabels, opposite: DirectedLabels, label: Label, target: int, below: float
) -> bool:
    """The completion bound: whether a route below a cost continues from a label to a target."""
    return cheapest_join(direction, opposite, label, target, below, True)[1] >= 0


@inlined
def _last_within(direction: DirectedLabels, first: int, last: int, key: float) -> int:
    """The last of a node's labels whose key is at most this one, or `first` − 1."""
    low, high = first - 1, last
    while low < high:
        middle = (low + high + 1) // 2
        if direction.summaries[middle].least_key <= key:
            low = middle
        else:
            high = middle - 1
    return low


@inlined
def _joining_cost(direction: DirectedLabels, opposite: DirectedLabels, label: Label, half: Label) -> float:
    """What two halves cost together beyond their own costs; infinite if they do not fit."""
    config, step = direction.config, float(direction.step[label.node, half.node])
    busy = label.duration + step + half.duration
    duration = max(busy, -half.last_departure - label.last_departure)
    if (
        label.time + step > -half.time
        or label.load + half.load > config.capacity
        or duration > config.max_duration
    ):
        return math.inf
    if config.counts_stops and label.stops + half.stops >= len(direction.nodes):
        return math.inf
    if (
        config.has_resources
        and opposite.config.has_resources
        and not _fit_together(direction, opposite, label, half)
    ):
        return math.inf
    cost = config.waiting_price * (duration - busy)
    cost += config.overtime_price * max(0.0, duration - config.overtime_after)
    for word in range(config.cut_words):
        remembered = direction.cut_memory[label.node * len(direction.nodes) + half.node, word]
        cost += penalty_of(
            direction.cut_penalties, word, label.odd_cuts[word] & half.odd_cuts[word] & remembered
        )
    return cost


@kernel
def _fit_together(direction: DirectedLabels, opposite: DirectedLabels, label: Label, half: Label) -> bool:
    one, other = direction.resources[label.row], opposite.resources[half.row]
    distance = one[0] + direction.lengths[label.node, half.node] + other[0]
    return bool(distance <= direction.config.max_distance) and loads_fit_together(
        one, other, direction.capacities
    )


@entry
def join_halves(
    data: ProblemArrays, forward: DirectedLabels, backward: DirectedLabels, halfway: float, joins: Table[Join]
) -> None:
    """For each node, enter in `joins` the cheapest route that leaves it across the half-way point."""
    depot_node = len(forward.nodes) - 1
    for target in range(depot_node + 1):
        for origin in forward.predecessors[target]:
            if origin < 0 or forward.halt[0]:
                break
            first, join = origin * forward.config.stride, joins[origin]
            for index in range(first, first + forward.counts[origin]):
                label = forward.labels[index]
                is_before_halfway = target < depot_node and key_after(forward, label, target) <= halfway
                if is_before_halfway or not may_extend(forward, label, target):
                    continue
                cost, half = cheapest_join(forward, backward, label, target, join.cost, False)
                if half >= 0 and forward.config.prices_visits and not label.departure_fixed:
                    cost += exact_visit_costs(data, forward, label) - label.visit_costs
                if cost < join.cost:
                    join.cost, join.forward, join.backward = cost, index, half


@entry
def write_routes(forward: DirectedLabels, backward: DirectedLabels, joins: Table[Join], visits: Ints) -> None:
    """Write the joined routes' customers one after another."""
    end = 0
    for index in range(len(joins)):
        head, tail = forward.labels[joins[index].forward], backward.labels[joins[index].backward]
        trace(forward, head)
        for position in range(head.stops):
            visits[end + position] = forward.path[position]
        end += head.stops
        for _ in range(tail.stops):
            visits[end], tail = tail.node, backward.labels[tail.parent]
            end += 1
