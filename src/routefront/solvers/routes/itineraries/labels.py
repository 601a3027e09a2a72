"""Partial itineraries: extension and dominance.

A later customer's release would move the start of a trip that is already under way. So a label decides its
trip's release as the trip starts. It then serves nobody who is released later, and must serve one who is
released just then.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from routefront.instances.input_limits import TOLERANCE
from routefront.instances.network import Floats, Ints
from routefront.kernels.compilation.array_bundles import Bundle
from routefront.kernels.compilation.decorators import inlined, kernel
from routefront.kernels.cost_rates import VisitCostRates, visit_cost
from routefront.kernels.itinerary_loads import PLAIN_LOAD, delivery_of
from routefront.kernels.itinerary_times import start_at
from routefront.kernels.problem_arrays import AT_TRIP_START, TIME_SLACK, ItineraryArrays, VehicleData
from routefront.kernels.record_arrays import Bits, Table
from routefront.kernels.visit_codes import BREAK, RELOAD
from routefront.solvers.routes.pricing.route_enumeration import SAME_VALUE


class Itinerary:
    """A partial route, up to the end of service at its last node or to where it sets out again from there."""

    visited: Bits
    set_hash: int
    parent: int
    node: int
    pauses: int  # Those just before its last node.
    stops: int
    trips: int
    time: float  # If it left as early as it could.
    latest_time: float  # If it left as late as it may yet.
    busy: float  # The time since its departure, waiting aside.
    last_departure: float  # No completion leaves later.
    # Up to this departure, no deadline is passed and no visit is pushed into a closed span.
    safe_departure: float
    distance: float
    release: float  # Of its trip, or when it was there to load.
    lacks_release: bool  # Whether it has waited for goods that none of the trip's customers needs so far.
    is_rested: bool
    undelivered: int  # The required shipments that are aboard.
    may_dominate: bool  # Not once it has loaded for an optional receiver, since its loads are then unknown.
    tracked: int  # The grid's shipments that are aboard.
    branch_counts: int
    next_in_bucket: int


class ItineraryRules:
    """What labels are extended and compared under. A `flexible` departure is one that makes a difference."""

    flexible: bool
    departure_affects_visits: bool
    ignores_time: bool
    last_wait_ends: float
    last_reopening: float
    last_early_moment: float  # Before it, being earlier can cost more than waiting does.
    last_release: float
    last_end: float
    most_stops: int


@dataclass(frozen=True)
class Itineraries(Bundle):
    """One vehicle type's labels. The depot is the last node.

    Row 0 of the rates, and column 0 of the `values`, is about the reduced cost, and the others about the
    objectives. A value leaves out waiting and overtime, but that of a complete route is exact. In `prices`,
    row (2 × row + whether by way of a reload) × nodes + i has the arcs from i.
    """

    labels: Table[Itinerary]
    values: Floats
    loads: Floats  # For each kind of load: the most aboard on this trip, and what stays aboard.
    prices: Floats
    visit_rates: Table[VisitCostRates]
    waiting_rates: Floats
    overtime_rates: Floats
    break_prices: Floats
    allowed: NDArray[np.bool_]  # The direct arcs, and below them those by way of a reload.
    branch_marks: Ints  # In the same rows.
    last_starts: Floats
    tracked_loads: Ints
    tracked_receipts: Ints
    kind: VehicleData
    rules: ItineraryRules


@inlined
def has_visited(label: Itinerary, customer: int) -> bool:
    return bool(label.visited[customer >> 6] >> (customer & 63) & 1)


@kernel
def copy_label(store: Itineraries, source: int, row: int) -> None:
    store.labels[row] = store.labels[source]
    for column in range(store.values.shape[1]):
        store.values[row, column] = store.values[source, column]
    for column in range(store.loads.shape[1]):
        store.loads[row, column] = store.loads[source, column]


@inlined
def _pass(label: Itinerary, time: float) -> None:
    label.time, label.latest_time, label.busy = label.time + time, label.latest_time + time, label.busy + time


@inlined
def _wait_until(label: Itinerary, time: float) -> None:
    label.time, label.latest_time = max(label.time, time), max(label.latest_time, time)


@inlined
def _meet_deadline(label: Itinerary, deadline: float) -> None:
    """A later departure may not take it past the deadline, nor further past."""
    allowed = max(label.time, deadline)
    label.latest_time = min(label.latest_time, allowed)
    label.last_departure = min(label.last_departure, allowed - label.busy)
    label.safe_departure = min(label.safe_departure, label.last_departure)


@kernel
def set_out(store: Itineraries, row: int, release: float) -> None:
    """Make a label of the departure, for goods with this release."""
    label, departure = store.labels[row], max(store.kind.open, release)
    label.time, label.release, label.lacks_release = departure, departure, release > store.kind.open
    last = max(departure, store.rules.last_wait_ends) if store.rules.flexible else departure
    label.latest_time = label.last_departure = label.safe_departure = last
    _pass(label, store.kind.lead_time)


@kernel
def take_break(store: Itineraries, row: int) -> bool:
    label, kind = store.labels[row], store.kind
    if label.is_rested or kind.break_duration == 0.0 or label.time > kind.break_latest + TOLERANCE:
        return False
    _meet_deadline(label, kind.break_latest)
    _wait_until(label, kind.break_earliest)
    _pass(label, kind.break_duration)
    label.is_rested, label.pauses = True, label.pauses | BREAK
    for column in range(store.values.shape[1]):
        store.values[row, column] += store.break_prices[column]
    return True


@inlined
def may_end_trip(label: Itinerary) -> bool:
    return label.undelivered == 0 and not label.lacks_release


@inlined
def time_at_reload(data: ItineraryArrays, store: Itineraries, label: Itinerary) -> float:
    return label.time + store.kind.pace * float(data.duration[label.node, store.kind.origin])


@kernel
def reload(data: ItineraryArrays, store: Itineraries, row: int, release: float) -> None:
    label, kind = store.labels[row], store.kind
    _pass(label, kind.pace * data.duration[label.node, kind.origin])
    label.lacks_release = release > label.time
    _wait_until(label, release)
    label.release, label.trips, label.tracked = label.time, label.trips + 1, 0
    label.distance += data.distance[label.node, kind.origin]
    label.pauses |= RELOAD
    _pass(label, kind.reload_time)
    for column in range(store.loads.shape[1]):
        store.loads[row, column] = 0.0


@inlined
def arc_row(store: Itineraries, label: Itinerary) -> int:
    """Of `allowed` and `branch_marks`, for a label that is setting out."""
    return label.node + (store.allowed.shape[1] if label.pauses & RELOAD else 0)


@kernel
def drive(data: ItineraryArrays, store: Itineraries, source: int, row: int, target: int) -> None:
    """Make a label of the arrival at a customer."""
    copy_label(store, source, row)
    label = store.labels[row]
    place = store.kind.origin if label.pauses & RELOAD or label.stops == 0 else label.node
    from_row = arc_row(store, label)
    for column in range(store.values.shape[1]):
        store.values[row, column] += store.prices[len(store.allowed) * column + from_row, target]
    label.branch_counts += store.branch_marks[from_row, target]
    label.node = target
    label.stops += 1
    label.distance += data.distance[place, target]
    label.tracked = label.tracked & ~store.tracked_receipts[target] | store.tracked_loads[target]
    _pass(label, store.kind.pace * data.duration[place, target])
    _meet_deadline(label, data.sites[target].latest)


@kernel
def serve(data: ItineraryArrays, store: Itineraries, row: int) -> bool:
    """Turn a label of an arrival into one of the end of service. Return False if it breaks a rule."""
    label, kind, rules = store.labels[row], store.kind, store.rules
    site, arrival, start = data.sites[label.node], label.time, start_at(data, label.node, label.time)
    if start > store.last_starts[label.node] or label.distance > kind.max_distance + TOLERANCE:
        return False
    # After a wait in a closed span, only the start has a price.
    priced = start if start > max(arrival, site.opens) else arrival
    for column in range(store.values.shape[1]):
        too_early, too_late = visit_cost(site, data.rules, store.visit_rates[column], priced)
        store.values[row, column] += too_late + (0.0 if rules.flexible else too_early)
    for column in range(0, data.closed.shape[1], 2):
        if start <= data.closed[label.node, column] + TOLERANCE:
            closes = max(start, data.closed[label.node, column])
            label.safe_departure = min(label.safe_departure, closes - label.busy)
    label.time, label.latest_time = start, start_at(data, label.node, label.latest_time)
    _pass(label, site.service)
    _meet_deadline(label, rules.last_wait_ends)
    label.visited[label.node >> 6] |= 1 << (label.node & 63)
    label.lacks_release &= site.release != label.release
    needs_break = not label.is_rested and label.last_departure < kind.break_earliest - TOLERANCE
    if kind.break_duration > 0.0 and needs_break and label.time > kind.break_latest + TOLERANCE:
        return False
    return label.time - label.last_departure <= kind.max_duration - TIME_SLACK + TOLERANCE and _load(
        data, store, row
    )


@inlined
def _load(data: ItineraryArrays, store: Itineraries, row: int) -> bool:
    """Unload and load at a label's last node, and say whether all fits. Optional shipments are left out."""
    label, loads, fits = store.labels[row], store.loads[row], True
    customer, site = label.node, data.sites[label.node]
    is_shipment = site.loaded_at != AT_TRIP_START
    label.undelivered -= is_shipment and site.skip_cost == math.inf
    for column in range(PLAIN_LOAD, data.rules.further_kinds):
        peak = loads[2 * column + 2]
        carried = loads[2 * column + 3]
        given = delivery_of(data, customer, column)
        peak += 0.0 if is_shipment else given
        carried -= given if is_shipment and site.skip_cost == math.inf else 0.0
        carried += 0.0 if column == PLAIN_LOAD else data.pickups[customer, column]
        receiver = data.first_receiver[customer]
        while receiver >= 0:
            is_required = data.sites[receiver].skip_cost == math.inf
            carried += delivery_of(data, receiver, column) if is_required else 0.0
            label.undelivered += is_required and column == PLAIN_LOAD
            label.may_dominate &= is_required
            receiver = data.next_receiver[receiver]
        loads[2 * column + 2], loads[2 * column + 3] = max(peak, carried), carried
        capacity = store.kind.capacity if column == PLAIN_LOAD else data.capacities[store.kind.index, column]
        fits &= max(peak, carried) <= capacity + TOLERANCE
    return fits


@inlined
def _first_departure(label: Itinerary) -> float:
    """No completion leaves earlier."""
    return min(label.safe_departure, label.time - label.busy)


@inlined
def _extra_duration(data: ItineraryArrays, store: Itineraries, one: Itinerary, other: Itinerary) -> float:
    """The most that any completion takes longer after `one`, which is no later, than after `other`.

    It ends no later, so the departures alone give a bound. Unless a closed span lies ahead, the completion
    itself is no longer either, except that an earlier arrival at a late customer holds the departure back.
    """
    extra, lead = other.last_departure - _first_departure(one), other.time - one.time
    if store.rules.flexible and (lead == 0.0 or one.time >= store.rules.last_reopening):
        longer = one.busy - other.busy + (lead if data.rules.allow_late else 0.0)
        extra = min(extra, max(other.last_departure - one.safe_departure, longer))
    return extra


@inlined
def _has_room_for_all(store: Itineraries, winner: int, loser: int) -> bool:
    """Whether the winner can go on in every way that the loser can, the limit on duration aside."""
    one, other, kind, rules = store.labels[winner], store.labels[loser], store.kind, store.rules
    has_room = one.may_dominate and one.trips <= other.trips and one.is_rested == other.is_rested
    has_room &= one.distance <= other.distance or kind.max_distance == math.inf
    if one.lacks_release:
        has_room &= other.lacks_release and one.release == other.release
    has_room &= min(one.release, rules.last_release) >= min(other.release, rules.last_release)
    if kind.break_duration > 0.0 and not one.is_rested:
        may_leave_late = other.last_departure >= kind.break_earliest - TOLERANCE
        has_room &= not may_leave_late or _first_departure(one) >= kind.break_earliest
    for column in range(store.loads.shape[1]):
        has_room &= store.loads[winner, column] <= store.loads[loser, column]
    return has_room


@kernel
def dominates(data: ItineraryArrays, store: Itineraries, winner: int, loser: int) -> bool:
    """For two labels of the same customers and last node: whether the winner is never worse."""
    one, other, rules = store.labels[winner], store.labels[loser], store.rules
    extra = more_waiting = 0.0
    if one.node < len(data.sites):
        if not _has_room_for_all(store, winner, loser):
            return False
        if not rules.ignores_time:
            if one.time > other.time or (one.time < other.time and one.time < rules.last_early_moment):
                return False
            extra = _extra_duration(data, store, one, other)
            if extra > 0.0 and rules.last_end - _first_departure(one) > store.kind.max_duration:
                return False
            more_waiting = extra - one.busy + other.busy
    strictly = False
    for column in range(1, store.values.shape[1]):
        value = store.values[winner, column] + store.waiting_rates[column] * more_waiting
        value += store.overtime_rates[column] * max(0.0, extra)
        if value > store.values[loser, column] * (1 + SAME_VALUE):
            return False
        strictly |= (
            value < store.values[loser, column] * (1 - 1e-9) - store.waiting_rates[column] * 1e-9 * one.busy
        )
    # A tie dominates only if both have the same coefficients in the branching rows.
    return strictly or one.branch_counts == other.branch_counts
