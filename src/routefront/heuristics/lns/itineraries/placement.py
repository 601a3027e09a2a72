"""Inserting a removed customer, together with the other end of its shipment."""

import math

from routefront.heuristics.lns.itineraries.position_search import NOBODY, find_position
from routefront.heuristics.lns.itineraries.route_updates import set_itinerary
from routefront.heuristics.lns.itineraries.trials import NEW_ROUTE, write_trial
from routefront.heuristics.lns.measured_cost import skipping_cost, sum_plan
from routefront.heuristics.lns.route_links import free_slot, is_skipped, touch
from routefront.heuristics.lns.state import BY_PLAN, UNSERVED, State
from routefront.kernels.compilation.decorators import inlined, kernel
from routefront.kernels.problem_arrays import ELSEWHERE, ItineraryArrays


@kernel
def place_in_itinerary(data: ItineraryArrays, state: State, customer: int, allowance: float) -> float:
    """As `place_customer`. It may be in a route already, and the place where it is loaded may not be."""
    spent = 0.0
    while state.nodes[customer].route == UNSERVED and spent <= allowance:
        if state.run.pricing == BY_PLAN:
            sum_plan(data, state)
        first, second = _next_to_place(data, state, customer)
        spent += _place(data, state, first, second, allowance - spent)
    return spent


@inlined
def _next_to_place(data: ItineraryArrays, state: State, customer: int) -> tuple[int, int]:
    """The first unserved place in the chain of a customer's loading, and one who receives from that."""
    first, second = customer, data.first_receiver[customer]
    while second != NOBODY and state.nodes[second].route != UNSERVED:
        second = data.next_receiver[second]
    while data.sites[first].loaded_at >= 0 and state.nodes[data.sites[first].loaded_at].route == UNSERVED:
        first, second = data.sites[first].loaded_at, first
    return first, second


@inlined
def _place(data: ItineraryArrays, state: State, first: int, second: int, allowance: float) -> float:
    """Both if that pays, and else only the first, who may be skipped. Infinite if nothing is within reach."""
    place = data.sites[first].loaded_at
    if place != ELSEWHERE and not (place >= 0 and is_skipped(state, place)):
        skipping = _marked_up_skipping(data, state, first)
        if second != NOBODY:
            without = _marked_up_skipping(data, state, second)
            if without < math.inf:
                find_position(data, state, first, NOBODY, skipping)
                without += state.insertion.price
            if find_position(data, state, first, second, min(without, allowance)):
                return _insert(data, state)
            if without == math.inf:
                return math.inf
        if find_position(data, state, first, NOBODY, min(skipping, allowance)):
            return _insert(data, state)
        if skipping == math.inf:
            return math.inf
    price = skipping_cost(data, state, first)
    set_itinerary(data, state, free_slot(state), data.rules.vehicle_types, 1, False)
    return price


@kernel
def _marked_up_skipping(data: ItineraryArrays, state: State, customer: int) -> float:
    if data.sites[customer].skip_cost == math.inf:
        return math.inf
    return skipping_cost(data, state, customer) * state.run.skip_markup


@kernel
def _insert(data: ItineraryArrays, state: State) -> float:
    insertion = state.insertion
    if insertion.way == NEW_ROUTE:
        slot, kind = free_slot(state), insertion.leg
    else:
        slot = state.nodes[insertion.leg // 2].route
        kind = state.slots[slot].kind
        touch(state, slot)
    set_itinerary(
        data, state, slot, kind, write_trial(state, insertion.way, insertion.leg, insertion.second_leg), True
    )
    return insertion.price
