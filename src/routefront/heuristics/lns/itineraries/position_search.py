"""Finding the cheapest position for one customer, or for the two ends of a shipment."""

import math

from routefront.heuristics.lns.itineraries.legs import NO_LEG, reload_segment, trip_start
from routefront.heuristics.lns.itineraries.trials import (
    AFTER_ROUTE,
    BEFORE_TRIP,
    INTO_TRIP,
    NEW_ROUTE,
    NOWHERE,
    consider,
)
from routefront.heuristics.lns.node_segments import prefix, suffix
from routefront.heuristics.lns.route_links import penalised_value, start_node
from routefront.heuristics.lns.state import BY_PLAN, UNSERVED, State
from routefront.kernels.compilation.decorators import inlined, kernel
from routefront.kernels.cost_rates import duration_cost
from routefront.kernels.problem_arrays import ItineraryArrays, VehicleData
from routefront.kernels.random_numbers import below
from routefront.kernels.route_segments import Segment, concatenate, time_warp, visit_segment

# Besides the routes of the customer's neighbours.
OTHER_ROUTES_TRIED = 12
NOBODY = -1


@kernel
def find_position(data: ItineraryArrays, state: State, first: int, second: int, to_beat: float) -> bool:
    """Leave the best position in `state.insertion`, if one costs less than `to_beat`.

    `second` is loaded at `first`, or is `NOBODY`. The place where `first` is loaded, if any, is in a route.
    """
    insertion, place = state.insertion, data.sites[first].loaded_at
    insertion.first, insertion.second, insertion.release = first, second, data.sites[first].release
    if second != NOBODY:
        insertion.release = max(insertion.release, data.sites[second].release)
    insertion.way, insertion.price, insertion.blink = NOWHERE, to_beat, state.operators.blink
    while True:
        if place >= 0:
            _enter_route(data, state, state.nodes[place].route)
            _try_trip(data, state, state.legs[2 * place].trip, 2 * place)
        else:
            for index in range(_list_routes(state, first)):
                _try_route(data, state, state.positions[index])
            _try_new_routes(data, state)
        if insertion.way != NOWHERE or to_beat < math.inf or insertion.blink == 0.0:
            return insertion.way != NOWHERE
        insertion.blink = 0.0


@inlined
def _list_routes(state: State, customer: int) -> int:
    """Into `state.positions`, likeliest first."""
    run, count = state.run, 0
    run.visit_stamp += 1
    for rank in range(state.operators.neighbours):
        count = _list_route(state, count, state.nodes[state.nearest[customer, rank]].route)
    slot, most = below(state.random, run.slots_in_use), count + OTHER_ROUTES_TRIED
    for _ in range(run.slots_in_use):
        count = _list_route(state, count, slot)
        if count == most:
            break
        slot = slot + 1 if slot + 1 < run.slots_in_use else 0
    return count


@inlined
def _list_route(state: State, count: int, slot: int) -> int:
    if slot == UNSERVED or state.stamps[slot] == state.run.visit_stamp:
        return count
    state.stamps[slot], state.positions[count] = state.run.visit_stamp, slot
    return count + int(state.slots[slot].size > 0 and not state.slots[slot].skips)


@inlined
def _enter_route(data: ItineraryArrays, state: State, slot: int) -> None:
    insertion, route = state.insertion, state.slots[slot]
    insertion.slot, insertion.relief = slot, penalised_value(state, slot) - route.driving
    if state.run.pricing == BY_PLAN:
        insertion.relief = math.inf
    elif not data.servable[route.kind, insertion.first]:
        insertion.relief -= state.run.load_penalty * data.rules.load_per_offence


@kernel
def _try_route(data: ItineraryArrays, state: State, slot: int) -> None:
    _enter_route(data, state, slot)
    may_add_trip = state.itineraries[slot].trips < data.kinds[state.slots[slot].kind].max_trips
    trip = last = 2 * start_node(state, slot)
    while trip != NO_LEG:
        last = _try_trip(data, state, trip, trip)
        if may_add_trip:
            _try_own_trip(data, state, BEFORE_TRIP, trip)
        trip = state.legs[last].next
    if may_add_trip:
        _try_own_trip(data, state, AFTER_ROUTE, last)


@kernel
def _try_trip(data: ItineraryArrays, state: State, trip: int, loaded_from: int) -> int:
    """Try each leg from the one on which the first customer's demand comes aboard. Return the trip's last."""
    insertion, route = state.insertion, state.slots[state.insertion.slot]
    kind, first = data.kinds[route.kind], insertion.first
    is_delayed = insertion.release > state.legs[trip].release
    head, index, aboard = trip_start(data, state, kind, trip, insertion.release), trip, -math.inf
    while True:
        leg = state.legs[index]
        if index == loaded_from or aboard > -math.inf:
            aboard = max(aboard, leg.aboard + data.sites[first].load)
            there = route.loaded_rate * data.distance_to[first, leg.origin]
            detour = there + leg.rate * data.distance[first, leg.target] - leg.price
            if detour < insertion.price + insertion.relief or not state.run.prunes_early:
                _try_leg(data, state, kind, index, head if is_delayed else prefix(leg), aboard)
        if leg.ends_trip:
            return index
        if is_delayed:
            head = concatenate(head, leg.travel, visit_segment(data.sites[leg.target]))
        index = leg.next


@inlined
def _try_leg(
    data: ItineraryArrays, state: State, kind: VehicleData, index: int, head: Segment, peak: float
) -> None:
    """With the first customer on this leg, and any second on this or a later one."""
    insertion, loaded = state.insertion, state.slots[state.insertion.slot].loaded_rate
    at, place, second, leg = index, insertion.first, insertion.second, state.legs[index]
    travel = kind.pace * data.duration_to[place, leg.origin]
    head = concatenate(head, travel, visit_segment(data.sites[place]))
    price, busy = loaded * data.distance_to[place, leg.origin], travel + data.sites[place].service
    if second == NOBODY:
        _rejoin(data, state, kind, head, place, price, busy, peak, index, index)
        return
    site = data.sites[second]
    while not _is_hopeless(state, head, site.closes, price - leg.price * (at == index)):
        peak, travel = max(peak, leg.aboard + site.load), kind.pace * data.duration_to[second, place]
        there = price + loaded * data.distance_to[second, place]
        if (
            there + leg.rate * data.distance[second, leg.target] - leg.price
            < insertion.price + insertion.relief
        ):
            served = concatenate(head, travel, visit_segment(site))
            _rejoin(data, state, kind, served, second, there, busy + travel + site.service, peak, index, at)
        if leg.ends_trip:
            return
        travel = kind.pace * data.duration[place, leg.target]
        head = concatenate(head, travel, visit_segment(data.sites[leg.target]))
        price += loaded * data.distance[place, leg.target] - leg.price
        busy += travel - leg.travel
        at, place, leg = leg.next, leg.target, state.legs[leg.next]


@inlined
def _is_hopeless(state: State, head: Segment, closes: float, price: float) -> bool:
    """Whether the route so far, with a customer still to come before it closes, already costs too much."""
    duration, warp, earliest, _ = head
    warp += max(0.0, earliest + duration - warp - closes)
    least = price + state.run.time_penalty * warp
    return state.run.prunes_early and least >= state.insertion.price + state.insertion.relief


@inlined
def _rejoin(
    data: ItineraryArrays,
    state: State,
    kind: VehicleData,
    head: Segment,
    place: int,
    price: float,
    busy: float,
    peak: float,
    first_leg: int,
    last_leg: int,
) -> None:
    """Go on from the last inserted customer to the end of the leg that it is on."""
    leg = state.legs[last_leg]
    travel, before = kind.pace * data.duration[place, leg.target], state.legs[leg.trip].peak
    price += leg.rate * data.distance[place, leg.target] - leg.price
    excess = max(0.0, peak - max(before, kind.capacity))
    bound = _bound(
        state, kind, concatenate(head, travel, suffix(leg)), price, busy + travel - leg.travel, excess
    )
    if bound < state.insertion.price:
        consider(data, state, bound, INTO_TRIP, first_leg, last_leg)


@inlined
def _bound(
    state: State, kind: VehicleData, whole: Segment, price: float, busy: float, excess: float
) -> float:
    """On an insertion's price, from the route's segment and what it adds to driving, work and excess load."""
    run, slot = state.run, state.insertion.slot
    price += run.load_penalty * (state.itineraries[slot].excess_load + excess)
    price += run.time_penalty * time_warp(kind, whole) + duration_cost(
        kind, state.cost_rates[kind.index], whole[0]
    )
    waiting = whole[0] - state.slots[slot].busy_time - busy - kind.break_duration
    return price + state.prices.waiting * max(0.0, waiting) - state.insertion.relief


@kernel
def _try_own_trip(data: ItineraryArrays, state: State, way: int, index: int) -> None:
    insertion, leg = state.insertion, state.legs[index]
    kind = data.kinds[state.slots[insertion.slot].kind]
    rates, (trip, last, length, peak) = state.cost_rates[kind.index], _alone(data, state, kind)
    outward = kind.pace * data.duration_to[insertion.first, kind.origin]
    price = rates.loaded * (data.distance_to[insertion.first, kind.origin] + length)
    if way == BEFORE_TRIP:
        back = kind.pace * data.duration[last, kind.origin]
        whole = concatenate(trip_start(data, state, kind, index, insertion.release), outward, trip)
        whole = concatenate(whole, back, reload_segment(kind, leg.release))
        whole = concatenate(whole, leg.travel, suffix(leg))
        price += rates.empty * data.distance[last, kind.origin]
    else:
        inward, home = (
            kind.pace * data.duration[leg.origin, kind.origin],
            kind.pace * data.duration[last, kind.home],
        )
        whole = concatenate(prefix(leg), inward, reload_segment(kind, insertion.release))
        whole = concatenate(concatenate(whole, outward, trip), home, suffix(leg))
        back = inward + home - leg.travel
        price += (
            rates.empty * (data.distance[leg.origin, kind.origin] + data.distance[last, kind.home])
            - leg.price
        )
    # Any waiting between a shipment's two ends counts as work here, which only weakens the bound.
    busy = outward + trip[0] + back + kind.reload_time
    bound = _bound(state, kind, whole, price, busy, max(0.0, peak - kind.capacity))
    if bound < insertion.price:
        consider(data, state, bound, way, index, index)


@inlined
def _alone(data: ItineraryArrays, state: State, kind: VehicleData) -> tuple[Segment, int, float, float]:
    """The inserted customers alone: their segment, the last of them, their distance, and peak load."""
    first, second = state.insertion.first, state.insertion.second
    site = data.sites[first]
    if second == NOBODY:
        return visit_segment(site), first, 0.0, site.load
    travel = kind.pace * data.duration[first, second]
    segment = concatenate(visit_segment(site), travel, visit_segment(data.sites[second]))
    return segment, second, data.distance[first, second], max(site.load, data.sites[second].load)


@inlined
def _try_new_routes(data: ItineraryArrays, state: State) -> None:
    for index in range(data.rules.vehicle_types):
        kind, rates = data.kinds[index], state.cost_rates[index]
        bound = rates.fixed + rates.loaded * data.distance_to[state.insertion.first, kind.origin]
        if state.in_use[index] < kind.count and (
            bound < state.insertion.price or state.run.pricing == BY_PLAN
        ):
            consider(data, state, bound, NEW_ROUTE, index, index)
