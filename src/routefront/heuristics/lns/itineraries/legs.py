"""The table of a route's legs, which holds what is needed to bound an insertion into each.

Leg 2n leaves node n. If the vehicle reloads after that node, leg 2n + 1 then leaves the place of loading.
"""

import math

from routefront.heuristics.lns.node_segments import prefix, set_prefix, set_suffix
from routefront.heuristics.lns.route_links import start_node
from routefront.heuristics.lns.state import Leg, State
from routefront.kernels.compilation.decorators import inlined, kernel
from routefront.kernels.itinerary_loads import PLAIN_LOAD, load_at_start, load_change
from routefront.kernels.itinerary_times import trip_end, trip_release
from routefront.kernels.problem_arrays import ItineraryArrays, VehicleData
from routefront.kernels.route_segments import Segment, concatenate, visit_segment
from routefront.kernels.visit_codes import CUSTOMER, RELOAD

NO_LEG = -1


@inlined
def reload_segment(kind: VehicleData, release: float) -> Segment:
    return kind.reload_time, 0.0, release, math.inf


@inlined
def trip_start(data: ItineraryArrays, state: State, kind: VehicleData, trip: int, release: float) -> Segment:
    """The route up to where it sets out on the trip with this first leg, if its goods have this release."""
    if trip % 2:
        before = state.legs[trip - 1]
        return concatenate(prefix(before), before.travel, reload_segment(kind, release))
    departure = max(kind.open, release)
    return kind.lead_time, 0.0, departure, math.inf if data.rules.flexible else departure


@kernel
def tabulate_legs(data: ItineraryArrays, state: State, slot: int, size: int) -> None:
    """For the route in `state.visits`, which has customers and a real type."""
    route, summary = state.slots[slot], state.itineraries[slot]
    kind = data.kinds[route.kind]
    route.driving, route.busy_time = state.cost_rates[route.kind].fixed, kind.lead_time - kind.reload_time
    summary.trips, summary.excess_load = 0, 0.0
    trip, first = 2 * start_node(state, slot), 0
    while first < size:
        end = trip_end(state.visits, first, size)
        _tabulate_trip(data, state, slot, trip, first, end, size)
        summary.trips += 1
        summary.excess_load += max(0.0, state.legs[trip].peak - kind.capacity)
        route.busy_time += kind.reload_time
        trip, first = 2 * (state.visits[end - 1] & CUSTOMER) + 1, end
    _set_suffixes(data, state, kind, start_node(state, slot), size)


@inlined
def _tabulate_trip(
    data: ItineraryArrays, state: State, slot: int, trip: int, first: int, end: int, size: int
) -> None:
    route, visits, opening = state.slots[slot], state.visits, state.legs[trip]
    kind, rates = data.kinds[route.kind], state.cost_rates[route.kind]
    opening.release = trip_release(data, visits, first, size)
    opening.peak = aboard = load_at_start(data, PLAIN_LOAD, visits, first, end)
    segment, leg, place = trip_start(data, state, kind, trip, opening.release), opening, kind.origin
    for index in range(first, end + 1):
        leg.trip, leg.origin, leg.aboard, leg.ends_trip = trip, place, aboard, index == end
        if index < end:
            leg.target, leg.rate = visits[index] & CUSTOMER, rates.loaded
            leg.next = 2 * leg.target
        else:
            leg.target, leg.rate = kind.origin if end < size else kind.home, rates.empty
            leg.next = 2 * place + 1 if end < size else NO_LEG
        leg.price = leg.rate * data.distance[place, leg.target]
        leg.travel = kind.pace * data.duration[place, leg.target]
        set_prefix(leg, segment)
        route.driving += leg.price
        route.busy_time += leg.travel
        if index < end:
            site = data.sites[leg.target]
            segment = concatenate(segment, leg.travel, visit_segment(site))
            aboard += load_change(data, PLAIN_LOAD, visits, index, end)
            opening.peak = max(opening.peak, aboard)
            route.busy_time += site.service
            leg, place = state.legs[leg.next], leg.target


@inlined
def _set_suffixes(data: ItineraryArrays, state: State, kind: VehicleData, start: int, size: int) -> None:
    segment = (0.0, 0.0, 0.0, kind.close)
    state.nodes[start + 1].place = kind.home
    set_suffix(state.nodes[start + 1], segment)
    for index in range(size - 1, -1, -1):
        customer = state.visits[index] & CUSTOMER
        if state.visits[index] & RELOAD:
            leg = state.legs[2 * customer + 1]
            set_suffix(leg, segment)
            segment = concatenate(reload_segment(kind, leg.release), leg.travel, segment)
        leg = state.legs[2 * customer]
        set_suffix(leg, segment)
        segment = concatenate(visit_segment(data.sites[customer]), leg.travel, segment)
        _describe_node(state, customer, leg)
        set_suffix(state.nodes[customer], segment)
    set_suffix(state.legs[2 * start], segment)
    _describe_node(state, start, state.legs[2 * start])


@inlined
def _describe_node(state: State, index: int, leg: Leg) -> None:
    """2-opt* chooses by these."""
    node = state.nodes[index]
    node.place, node.next_place, node.leg_price = leg.origin, leg.target, leg.price
    set_prefix(node, prefix(leg))
