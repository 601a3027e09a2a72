"""One direction of bidirectional labelling (Righini and Salani, 2006), with completion bounds.

Labels are made in sweeps of increasing key, the critical resource. In a sweep each node in turn takes the
extensions of its predecessors' labels, so that its own list stays in the cache and no queue is needed. For
the completion bounds see Sadykov, Uchoa and Pessoa (2021, section 5).
"""

import math

from routefront.instances.network import Ints
from routefront.kernels.compilation.decorators import entry, inlined, spliced
from routefront.kernels.problem_arrays import ProblemArrays
from routefront.kernels.timetable import service_start
from routefront.solvers.routes.pricing.concatenation import can_complete
from routefront.solvers.routes.pricing.labels import (
    LOAD_CLASSES,
    MEMORY_SUBSETS,
    DirectedLabels,
    Label,
    dominates,
    extend,
    key_after,
    may_extend,
    move_label,
    penalty_of,
)


class Limits:
    """Labels stop at `last_key`. Past `checked_from`, each must be part of a route below `gap`."""

    last_key: float
    checked_from: float
    gap: float
    most_labels: int
    # Kept by the kernel.
    sweep_key: float
    next_key: float
    overflow: bool


@entry
def generate_labels(
    data: ProblemArrays,
    direction: DirectedLabels,
    opposite: DirectedLabels,
    limits: Limits,
    useful_arcs: Ints,
) -> None:
    """Make all undominated labels, and mark the arcs on which one passed the completion bound."""
    limits.sweep_key = -math.inf
    while limits.sweep_key < math.inf and not limits.overflow and limits.most_labels >= 0:
        limits.next_key, added = math.inf, 0
        for target in range(len(direction.nodes) - 1):
            if direction.halt[0]:
                return
            added += _extend_into(data, direction, opposite, limits, useful_arcs, target)
        limits.most_labels -= added
        limits.sweep_key = (limits.sweep_key if added else limits.next_key) + direction.config.key_step
    _index_keys(direction)
    if limits.checked_from < math.inf:
        _mark_arcs_to_depot(direction, opposite, limits, useful_arcs)


@spliced
def _extend_into(
    data: ProblemArrays,
    direction: DirectedLabels,
    opposite: DirectedLabels,
    limits: Limits,
    useful_arcs: Ints,
    target: int,
) -> int:
    """Make one node's labels of this sweep, and return how many there are."""
    stride = direction.config.stride
    first = target * stride
    fresh = end = first + direction.counts[target]
    arc = 0
    while direction.predecessors[target, arc] >= 0:
        origin, cursor = direction.predecessors[target, arc], direction.cursors[target, arc]
        while cursor < direction.counts[origin] and end < first + stride and not direction.halt[0]:
            # Where arcs are marked, a dominated label may be the only one to show that its arc is useful.
            may_skip = limits.checked_from > -math.inf or useful_arcs[origin, target]
            if may_skip and _is_above_ceiling(direction, origin, cursor, target):
                cursor += 1
                continue
            label = direction.labels[origin * stride + cursor]
            key = key_after(direction, label, target)
            if key <= limits.last_key and may_extend(direction, label, target):
                if key > limits.sweep_key:
                    limits.next_key = min(limits.next_key, key)
                    break
                checked = key > limits.checked_from
                if not checked or can_complete(direction, opposite, label, target, limits.gap):
                    useful_arcs[origin, target] |= checked
                    if extend(data, direction, origin * stride + cursor, target, end):
                        end = _insert(direction, first, fresh, end)
            cursor += 1
        direction.cursors[target, arc] = cursor
        arc += 1
    limits.overflow |= end == first + stride
    _close_sweep(direction, first, fresh, end)
    direction.counts[target] = end - first
    return int(end - fresh)


@inlined
def _is_above_ceiling(direction: DirectedLabels, origin: int, position: int, target: int) -> bool:
    """A quick test that catches most extensions along dear arcs, before they are made."""
    summary, config = direction.summaries[origin * direction.config.stride + position], direction.config
    load_class = min(
        int((summary.load + direction.nodes[target].load) * config.classes_per_load), LOAD_CLASSES - 1
    )
    ceiling = direction.ceilings[target * LOAD_CLASSES + load_class]
    start = service_start(summary.time + float(direction.step[origin, target]), direction.nodes[target].opens)
    return bool((summary.cost + direction.price[origin, target] >= ceiling.cost) & (start >= ceiling.time))


@inlined
def _lower_ceilings(direction: DirectedLabels, label: Label) -> None:
    """For a label that remembers nobody else. Its odd cuts might all be charged."""
    cost = label.cost
    for word in range(direction.config.cut_words):
        cost += penalty_of(direction.cut_penalties, word, label.odd_cuts[word])
    for load_class in range(
        math.ceil(label.load * direction.config.classes_per_load * (1 + 1e-12)), LOAD_CLASSES
    ):
        ceiling = direction.ceilings[label.node * LOAD_CLASSES + load_class]
        if cost >= ceiling.cost:
            break
        ceiling.cost, ceiling.time = cost, label.time


@inlined
def _insert(direction: DirectedLabels, first: int, fresh: int, end: int) -> int:
    """Keep the label written at `end` unless it is dominated, and return the list's new end.

    Only labels from `fresh` on can be dropped for it: the older ones may have been extended.
    """
    labels, new = direction.labels, direction.labels[end]
    costliest = _costliest(direction, fresh, end) if end - fresh >= direction.config.beam else end
    if labels[costliest].cost < new.cost or _has_older_dominator(direction, first, fresh, new):
        return end
    for index in range(fresh, end):
        if dominates(direction, labels[index], new):
            return end
    kept = fresh
    for index in range(fresh, end + 1):
        if index == end or not dominates(direction, new, labels[index]):
            if kept < index:
                move_label(direction, index, kept)
            kept += 1
    if kept - fresh > direction.config.beam:
        kept -= 1
        move_label(direction, kept, costliest)
    return kept


@inlined
def _costliest(direction: DirectedLabels, fresh: int, end: int) -> int:
    costliest = fresh
    for index in range(fresh + 1, end):
        if direction.labels[index].cost > direction.labels[costliest].cost:
            costliest = index
    return costliest


@inlined
def _memory_mask(direction: DirectedLabels) -> int:
    return 0 if direction.config.relaxed_dominance else MEMORY_SUBSETS - 1


@inlined
def _has_older_dominator(direction: DirectedLabels, first: int, fresh: int, new: Label) -> bool:
    cheapest = direction.cheapest_by_memory[new.node, (new.memory >> 1) & _memory_mask(direction)]
    if cheapest < 0 or direction.summaries[cheapest].cost > new.cost:
        return False
    if dominates(direction, direction.labels[cheapest], new):
        return True
    cost, forbidden, index = new.cost, 0 if direction.config.relaxed_dominance else ~new.memory, fresh - 1
    time, load = (math.inf, math.inf) if direction.config.relaxed_dominance else (new.time, new.load)
    while index >= first and direction.summaries[index].least_cost <= cost:
        summary = direction.summaries[index]
        is_no_worse = (summary.cost <= cost) & (summary.time <= time) & (summary.load <= load)
        if is_no_worse & (summary.memory & forbidden == 0) and dominates(
            direction, direction.labels[index], new
        ):
            return True
        index -= 1
    return False


@inlined
def _close_sweep(direction: DirectedLabels, first: int, fresh: int, end: int) -> None:
    least = direction.summaries[fresh - 1].least_cost if fresh > first else math.inf
    for index in range(fresh, end):
        label, summary = direction.labels[index], direction.summaries[index]
        least = min(least, label.cost)
        summary.cost, summary.memory, summary.least_cost = label.cost, label.memory, least
        summary.time, summary.load = label.time, label.load
        _index_by_memory(direction, index)
        if direction.config.has_ceilings and label.memory == 1:
            _lower_ceilings(direction, label)


@inlined
def _index_by_memory(direction: DirectedLabels, index: int) -> None:
    """Enter a label in `cheapest_by_memory` for each superset of its memory where it is the cheapest."""
    label = direction.labels[index]
    own = superset = (label.memory >> 1) & _memory_mask(direction)
    while superset <= _memory_mask(direction):
        cheapest = direction.cheapest_by_memory[label.node, superset]
        if cheapest < 0 or label.cost < direction.summaries[cheapest].cost:
            direction.cheapest_by_memory[label.node, superset] = index
        elif superset == own:
            break
        superset = (superset + 1) | own


@inlined
def _index_keys(direction: DirectedLabels) -> None:
    for node in range(len(direction.nodes)):
        least, first = math.inf, node * direction.config.stride
        for index in range(first + direction.counts[node] - 1, first - 1, -1):
            least = min(least, direction.labels[index].key)
            direction.summaries[index].least_key = least


@spliced
def _mark_arcs_to_depot(
    direction: DirectedLabels, opposite: DirectedLabels, limits: Limits, useful_arcs: Ints
) -> None:
    depot_node = len(direction.nodes) - 1
    for origin in direction.predecessors[depot_node]:
        if origin < 0:
            break
        first = origin * direction.config.stride
        for index in range(first, first + direction.counts[origin]):
            if can_complete(direction, opposite, direction.labels[index], depot_node, limits.gap):
                useful_arcs[origin, depot_node] = 1
                break
