"""Enumeration of the itineraries whose reduced cost is below the gap, breadth first."""

import math
from dataclasses import dataclass

from routefront.instances.input_limits import TOLERANCE
from routefront.instances.network import Floats, Ints
from routefront.kernels.columns import is_overdue
from routefront.kernels.compilation.array_bundles import Bundle
from routefront.kernels.compilation.decorators import entry, inlined, kernel
from routefront.kernels.itinerary_evaluation import measure_itinerary
from routefront.kernels.problem_arrays import ItineraryArrays
from routefront.kernels.record_arrays import BIT_WORDS
from routefront.kernels.route_evaluation import LOOSE_SLACK, OVERLOAD
from routefront.kernels.visit_codes import RELOAD
from routefront.solvers.routes.itineraries.labels import (
    Itineraries,
    Itinerary,
    arc_row,
    copy_label,
    dominates,
    drive,
    has_visited,
    may_end_trip,
    reload,
    serve,
    set_out,
    take_break,
    time_at_reload,
)
from routefront.solvers.routes.pricing.completion_bounds import CompletionBounds, completion_bound
from routefront.solvers.routes.pricing.route_enumeration import DOMINATED, EnumerationState

# The first rows are no labels of their own: the root, and what is setting out after any break and any reload.
ROOT, RESTED, RELOADED, FIRST_LABEL = range(4)


class PhaseNumbers:
    """What each part of a label's state adds to the number of its phase on the grid."""

    per_break: int
    per_trip: int
    per_release_class: int
    counts_stops: bool


@dataclass(frozen=True)
class ItinerarySearch(Bundle):
    """A label at the depot is a complete route."""

    objectives: Ints
    by_release: Ints  # The customers, from the first released.
    release_classes: Floats  # The greatest release of each, on the grid.
    phase_numbers: PhaseNumbers
    buckets: Ints
    node_hashes: Ints
    on_path: Ints  # By customer: the label that is being extended, if it has that customer.
    in_trip: Ints  # The same for that label's last trip.
    path: Ints
    totals: Floats
    state: EnumerationState
    halt: Ints


@entry
def enumerate_itineraries(
    data: ItineraryArrays, store: Itineraries, search: ItinerarySearch, bounds: CompletionBounds
) -> None:
    """Labels are pruned by the table of `bounds`, unless that is empty."""
    state, parent = search.state, FIRST_LABEL
    _start_trips(data, store, search, bounds, ROOT, ROOT)
    while parent < state.labels and not state.overflow and not search.halt[0]:
        label = store.labels[parent]
        if label.next_in_bucket != DOMINATED and label.node < len(data.sites):
            _trace(store, search, parent)
            copy_label(store, parent, RESTED)
            store.labels[RESTED].pauses = 0
            for rests in range(2):
                if not rests or take_break(store, RESTED):
                    _go_on(data, store, search, bounds, parent)
        parent += 1


@inlined
def _trace(store: Itineraries, search: ItinerarySearch, parent: int) -> None:
    label, pauses, is_in_trip = store.labels[parent], 0, True
    for index in range(label.stops - 1, -1, -1):
        search.path[index], search.on_path[label.node] = label.node | pauses, parent
        search.in_trip[label.node] = parent if is_in_trip else -1
        pauses = label.pauses
        is_in_trip &= not pauses & RELOAD
        label = store.labels[label.parent]


@kernel
def _go_on(
    data: ItineraryArrays, store: Itineraries, search: ItinerarySearch, bounds: CompletionBounds, parent: int
) -> None:
    label = store.labels[RESTED]
    _extend(data, store, search, bounds, parent, RESTED)
    if may_end_trip(label):
        if store.allowed[label.node, len(data.sites)] and not search.state.overflow:
            _complete(data, store, search, parent)
        if label.trips < store.kind.max_trips:
            _start_trips(data, store, search, bounds, parent, RESTED)


@kernel
def _start_trips(
    data: ItineraryArrays,
    store: Itineraries,
    search: ItinerarySearch,
    bounds: CompletionBounds,
    parent: int,
    source: int,
) -> None:
    """One at once, and one for each later release of a customer who is still to be served."""
    label = store.labels[source]
    release = store.kind.open if source == ROOT else time_at_reload(data, store, label)
    for rank in range(-1, len(search.by_release)):
        if rank >= 0:
            customer = search.by_release[rank]
            if data.sites[customer].release <= release or has_visited(label, customer):
                continue
            release = data.sites[customer].release
        copy_label(store, source, RELOADED)
        if source == ROOT:
            set_out(store, RELOADED, release)
        else:
            reload(data, store, RELOADED, release if rank >= 0 else -math.inf)
        _extend(data, store, search, bounds, parent, RELOADED)


@kernel
def _extend(
    data: ItineraryArrays,
    store: Itineraries,
    search: ItinerarySearch,
    bounds: CompletionBounds,
    parent: int,
    source: int,
) -> None:
    label, state = store.labels[source], search.state
    allowed = store.allowed[arc_row(store, label)]
    for target in range(len(data.sites) if label.stops < store.rules.most_stops else 0):
        site = data.sites[target]
        if (
            state.overflow
            or not allowed[target]
            or has_visited(label, target)
            or site.release > label.release
        ):
            continue
        if site.loaded_at >= 0 and search.in_trip[site.loaded_at] != parent:
            continue
        drive(data, store, source, state.labels, target)
        if len(bounds.neighbours) and _least_cost(store, search, bounds, parent) >= state.gap:
            continue
        if serve(data, store, state.labels):
            _add_newest(data, store, search, parent)


@inlined
def _least_cost(store: Itineraries, search: ItinerarySearch, bounds: CompletionBounds, parent: int) -> float:
    """Of any route that goes on from the newest label, which has just arrived."""
    label, numbers = store.labels[search.state.labels], search.phase_numbers
    soonest, latest = label.time, label.latest_time
    if numbers.counts_stops:
        soonest = latest = label.stops - 1.0
    elif store.rules.last_reopening == -math.inf:
        latest = min(latest, max(soonest, label.last_departure + label.busy))
    phase, rest = numbers.per_trip * (label.trips - 1) + label.tracked, math.inf
    may_leave_late = label.last_departure >= store.kind.break_earliest - TOLERANCE
    release_class = 0
    while (
        release_class < len(search.release_classes) - 1
        and search.release_classes[release_class] < label.release
    ):
        release_class += 1
    phase += numbers.per_release_class * release_class
    for is_rested in range(int(label.is_rested), 1 + int(label.is_rested or may_leave_late)):
        at = phase + numbers.per_break * is_rested
        rest = min(rest, completion_bound(bounds, at, label.node, soonest, latest, search.on_path, parent))
    waited = max(0.0, label.time - label.busy - label.last_departure)
    return float(store.values[search.state.labels, 0] + store.waiting_rates[0] * waited) + rest


@inlined
def _complete(data: ItineraryArrays, store: Itineraries, search: ItinerarySearch, parent: int) -> None:
    row, size, last = search.state.labels, len(data.sites), store.labels[RESTED]
    waited = max(0.0, last.time - last.busy - last.last_departure)
    if (
        store.values[RESTED, 0] + store.prices[last.node, size] + store.waiting_rates[0] * waited
        >= search.state.gap
    ):
        return
    search.path[last.stops - 1] = last.node | last.pauses
    measure_itinerary(data, store.kind, search.path, last.stops, search.totals, LOOSE_SLACK)
    if search.totals[OVERLOAD] == 0.0 and not is_overdue(search.totals, last.stops):
        copy_label(store, RESTED, row)
        store.labels[row].node = size
        store.labels[row].branch_counts += store.branch_marks[last.node, size]
        for column in range(len(search.objectives)):
            store.values[row, column + 1] = search.totals[search.objectives[column]]
        _add_newest(data, store, search, parent)


@kernel
def _add_newest(data: ItineraryArrays, store: Itineraries, search: ItinerarySearch, parent: int) -> None:
    state, label = search.state, store.labels[search.state.labels]
    label.parent, label.next_in_bucket = parent, 0
    label.set_hash ^= search.node_hashes[label.node]
    is_comparable = label.node == len(data.sites) or not store.rules.departure_affects_visits
    if state.keeps_dominated or not is_comparable or _insert_newest(data, store, search):
        state.labels += 1
        state.overflow = state.labels == len(store.labels)


@inlined
def _insert_newest(data: ItineraryArrays, store: Itineraries, search: ItinerarySearch) -> bool:
    """Drop the labels that the newest dominates, and say whether it is itself undominated."""
    newest, labels = search.state.labels, store.labels
    bucket = (labels[newest].set_hash + labels[newest].node) & (len(search.buckets) - 1)
    previous, stored = 0, search.buckets[bucket]
    while stored:
        following, is_alike = labels[stored].next_in_bucket, _is_alike(labels[stored], labels[newest])
        if is_alike and dominates(data, store, stored, newest):
            return False
        if not (is_alike and dominates(data, store, newest, stored)):
            previous = stored
        elif previous:
            labels[stored].next_in_bucket, labels[previous].next_in_bucket = DOMINATED, following
        else:
            labels[stored].next_in_bucket, search.buckets[bucket] = DOMINATED, following
        stored = following
    labels[newest].next_in_bucket, search.buckets[bucket] = search.buckets[bucket], newest
    return True


@inlined
def _is_alike(one: Itinerary, other: Itinerary) -> bool:
    is_alike = one.node == other.node
    for word in range(BIT_WORDS):
        is_alike &= one.visited[word] == other.visited[word]
    return is_alike
