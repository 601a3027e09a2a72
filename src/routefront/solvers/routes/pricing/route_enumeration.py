"""Enumeration of the elementary routes whose reduced cost is below the gap.

See Pecin, Pessoa, Poggi and Uchoa (2017), and Sadykov, Uchoa and Pessoa (2021, section 5). A path dominates
another only if it has the same customers and the same last node, and is no worse in any objective.
"""

import math
from dataclasses import dataclass

from routefront.instances.network import Floats, Ints
from routefront.kernels.compilation.array_bundles import Bundle
from routefront.kernels.compilation.decorators import entry, inlined, kernel, spliced
from routefront.kernels.problem_arrays import ProblemArrays, VehicleData
from routefront.kernels.route_evaluation import measure_route
from routefront.solvers.routes.pricing.completion_bounds import CompletionBounds, completion_bound
from routefront.solvers.routes.pricing.concatenation import can_complete
from routefront.solvers.routes.pricing.labels import (
    DirectedLabels,
    dominates_in_restrictions,
    earliness_cost,
    extend,
    extra_waiting,
    may_extend,
    trace,
)

DOMINATED = -1
# Sums of the same terms in another order differ by up to this share.
SAME_VALUE = 1e-14


class EnumerationState:
    gap: float
    labels: int
    overflow: bool
    keeps_dominated: bool  # Dominance is switched off.


@dataclass(frozen=True)
class EnumerationStorage(Bundle):
    """What enumeration keeps beside each label. A label at the depot, other than the root, is a route."""

    successors: Ints  # Row i lists the nodes with an arc from i, and ends with −1.
    objectives: Ints
    values: Floats
    set_hashes: Ints  # The xor of the `node_hashes` of the label's customers.
    branch_marks: Ints  # By arc: what it adds to the counts of the branching rows, a few bits a row.
    branch_counts: Ints
    next_in_bucket: Ints  # The next label in the same hash bucket, 0 at the end, or DOMINATED.
    buckets: Ints
    node_hashes: Ints
    on_path: Ints
    totals: Floats
    kind: VehicleData
    open_kind: VehicleData  # The same type with no way back and no overtime: it measures a route so far.
    state: EnumerationState


@entry
def enumerate_routes(
    data: ProblemArrays,
    direction: DirectedLabels,
    backward: DirectedLabels,
    bounds: CompletionBounds,
    storage: EnumerationStorage,
) -> None:
    """Breadth first, so every label that could dominate another exists before that one is extended.

    Labels are pruned by the table of `bounds`, or if that is empty by the `backward` labels.
    """
    state, parent = storage.state, 0
    while parent < state.labels and not state.overflow and not direction.halt[0]:
        label = direction.labels[parent]
        if storage.next_in_bucket[parent] != DOMINATED and (parent == 0 or label.node < len(data.sites)):
            trace(direction, label)
            for index in range(label.stops):
                storage.on_path[direction.path[index]] = parent
            _extend_to_successors(data, direction, backward, bounds, storage, parent)
        parent += 1


@spliced
def _extend_to_successors(
    data: ProblemArrays,
    direction: DirectedLabels,
    backward: DirectedLabels,
    bounds: CompletionBounds,
    storage: EnumerationStorage,
    parent: int,
) -> None:
    label, state = direction.labels[parent], storage.state
    for target in storage.successors[label.node]:
        if target < 0 or state.overflow:
            break
        ends = target == len(data.sites)
        if storage.on_path[target] == parent or not (ends or may_extend(direction, label, target)):
            continue
        if len(bounds.neighbours) and not ends:
            if _least_cost(direction, bounds, storage, parent, target) >= state.gap:
                continue
        elif (ends or state.gap < math.inf) and not can_complete(
            direction, backward, label, target, state.gap
        ):
            continue
        if extend(data, direction, parent, target, state.labels):
            _evaluate_newest(data, direction, storage, parent)
            if _insert_newest(direction, storage, parent):
                state.labels += 1
                state.overflow = state.labels == len(direction.labels)


@inlined
def _least_cost(
    direction: DirectedLabels, bounds: CompletionBounds, storage: EnumerationStorage, parent: int, target: int
) -> float:
    """Of any route that goes on to a target, whenever up to its last departure the vehicle leaves."""
    label = direction.labels[parent]
    step, latest = direction.step[label.node, target], max(label.time, label.last_departure + label.duration)
    rest = completion_bound(bounds, 0, target, label.time + step, latest + step, storage.on_path, parent)
    return label.cost + float(direction.price[label.node, target]) + rest


@inlined
def _evaluate_newest(
    data: ProblemArrays, direction: DirectedLabels, storage: EnumerationStorage, parent: int
) -> None:
    newest, stops = storage.state.labels, direction.labels[parent].stops
    node = direction.labels[newest].node
    direction.path[stops] = node
    ends = node == len(data.sites)
    measure_route(
        data, storage.kind if ends else storage.open_kind, direction.path, stops + (not ends), storage.totals
    )
    for row in range(len(storage.objectives)):
        storage.values[newest, row] = storage.totals[storage.objectives[row]]
    storage.set_hashes[newest] = storage.set_hashes[parent] ^ storage.node_hashes[node]
    marks = storage.branch_marks[direction.labels[parent].node, node]
    storage.branch_counts[newest] = storage.branch_counts[parent] + marks


@kernel
def _insert_newest(direction: DirectedLabels, storage: EnumerationStorage, parent: int) -> bool:
    """Drop the labels that the newest dominates, and say whether it is itself undominated."""
    newest = storage.state.labels
    label = direction.labels[newest]
    incomparable = (
        direction.config.needs_fixed_departure
        and not label.departure_fixed
        and label.node < len(direction.nodes) - 1
    )
    if incomparable or storage.state.keeps_dominated:
        # It takes no part in dominance, so it stays out of the hash table.
        storage.next_in_bucket[newest] = 0
        return True
    bucket = (storage.set_hashes[newest] + direction.labels[newest].node) & (len(storage.buckets) - 1)
    previous, stored = 0, storage.buckets[bucket]
    while stored:
        following = storage.next_in_bucket[stored]
        alike = _same_customers(direction, storage, stored, parent)
        if alike and _dominates(direction, storage, stored, newest):
            return False
        if alike and _dominates(direction, storage, newest, stored):
            storage.next_in_bucket[stored] = DOMINATED
            if previous:
                storage.next_in_bucket[previous] = following
            else:
                storage.buckets[bucket] = following
        else:
            previous = stored
        stored = following
    storage.next_in_bucket[newest] = storage.buckets[bucket]
    storage.buckets[bucket] = newest
    return True


@inlined
def _same_customers(direction: DirectedLabels, storage: EnumerationStorage, stored: int, parent: int) -> bool:
    """Whether a label has the newest one's customers and last node. Equal hashes do not prove that."""
    newest, label = storage.state.labels, direction.labels[stored]
    if (
        storage.set_hashes[stored] != storage.set_hashes[newest]
        or label.node != direction.labels[newest].node
    ):
        return False
    if label.stops != direction.labels[newest].stops:
        return False
    for _ in range(label.stops - 1):
        label = direction.labels[label.parent]
        if storage.on_path[label.node] != parent:
            return False
    return True


@inlined
def _dominates(direction: DirectedLabels, storage: EnumerationStorage, winner: int, loser: int) -> bool:
    one, other = direction.labels[winner], direction.labels[loser]
    goes_on = one.node < len(direction.nodes) - 1
    config, lead = direction.config, other.time - one.time
    if goes_on and (lead < 0.0 or not dominates_in_restrictions(direction, one, other)):
        return False
    if config.departure_matters and not config.needs_fixed_departure:
        lead = extra_waiting(config, one, other)
    if (
        goes_on
        and config.tracks_duration
        and config.departure_matters
        and one.duration + lead > other.duration
    ):
        return False
    strictly = False
    for row in range(len(storage.objectives)):
        value = storage.values[winner, row] + (
            earliness_cost(direction, row + 1, one, lead) if goes_on else 0.0
        )
        if value > storage.values[loser, row] * (1 + SAME_VALUE):
            return False
        strictly |= value < storage.values[loser, row] * (1 - 1e-9)
    # A tie dominates only if both paths have the same coefficients in the branching rows.
    return strictly or bool(storage.branch_counts[winner] == storage.branch_counts[loser])
