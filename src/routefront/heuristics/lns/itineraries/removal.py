"""What the ruin step adds for itineraries: it moves reloads, and removes both ends of a shipment."""

from routefront.heuristics.lns.route_links import copy_visits, remove
from routefront.heuristics.lns.state import UNSERVED, State
from routefront.kernels.compilation.decorators import inlined, kernel
from routefront.kernels.itinerary_loads import is_among
from routefront.kernels.problem_arrays import AT_TRIP_START, ItineraryArrays
from routefront.kernels.random_numbers import below, uniform
from routefront.kernels.visit_codes import CUSTOMER, RELOAD

# The chances, for each ruined route, that two of its trips are joined and that one is split.
JOIN_SHARE, SPLIT_SHARE = 0.05, 0.05
# The chance that a place which loads for several goes with one of them.
SHARED_PLACE_SHARE = 0.3


@kernel
def ruin_itineraries(data: ItineraryArrays, state: State) -> None:
    """After the strings have been removed, and before their routes are refreshed."""
    for index in range(state.run.touched_count):
        slot = state.touched[index]
        if not state.slots[slot].skips:
            _move_reloads(data, state, slot)
            if data.rules.has_shipments:
                _remove_unloaded(data, state, slot)
    index = 0
    while data.rules.has_shipments and index < state.run.removed_count:
        _remove_other_ends(data, state, state.removed[index])
        index += 1


@inlined
def _move_reloads(data: ItineraryArrays, state: State, slot: int) -> None:
    most = data.kinds[state.slots[slot].kind].max_trips - 1
    if most == 0 and state.itineraries[slot].trips == 1:
        return
    size, reloads, chosen = copy_visits(state, slot), 0, -1
    for index in range(size - 1):
        if state.visits[index] & RELOAD:
            reloads += 1
            chosen = state.visits[index] & CUSTOMER if below(state.random, reloads) == 0 else chosen
    if reloads > most or (reloads > 0 and uniform(state.random) < JOIN_SHARE):
        state.nodes[chosen].pauses &= ~RELOAD
        reloads -= 1
    if reloads < most and size > 1 and uniform(state.random) < SPLIT_SHARE:
        state.nodes[state.visits[below(state.random, size - 1)] & CUSTOMER].pauses |= RELOAD


@inlined
def _remove_unloaded(data: ItineraryArrays, state: State, slot: int) -> None:
    """Those whose place of loading is not earlier in their trip."""
    first = 0
    for index in range(copy_visits(state, slot)):
        customer = state.visits[index] & CUSTOMER
        place = data.sites[customer].loaded_at
        if place != AT_TRIP_START and not is_among(state.visits, index - 1, first - 1, -1, place):
            remove(state, customer)
        if state.visits[index] & RELOAD:
            first = index + 1


@inlined
def _remove_other_ends(data: ItineraryArrays, state: State, customer: int) -> None:
    receiver, place = data.first_receiver[customer], data.sites[customer].loaded_at
    while receiver >= 0:
        if state.nodes[receiver].route != UNSERVED:
            remove(state, receiver)
        receiver = data.next_receiver[receiver]
    if place >= 0 and state.nodes[place].route != UNSERVED:
        is_shared = data.next_receiver[data.first_receiver[place]] >= 0
        if not is_shared or uniform(state.random) < SHARED_PLACE_SHARE:
            remove(state, place)
