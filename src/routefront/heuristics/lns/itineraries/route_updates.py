"""Bringing a changed route up to date."""

from routefront.heuristics.lns.itineraries.break_choice import choose_break
from routefront.heuristics.lns.itineraries.legs import tabulate_legs
from routefront.heuristics.lns.route_links import copy_visits, link, start_node
from routefront.heuristics.lns.state import BY_PLAN, State
from routefront.kernels.compilation.decorators import inlined, kernel
from routefront.kernels.itinerary_evaluation import measure_itinerary
from routefront.kernels.problem_arrays import ItineraryArrays, VehicleData
from routefront.kernels.route_evaluation import OVERLOAD, SLACK, TIME_WARP, weighted_value
from routefront.kernels.visit_codes import BREAK, CUSTOMER, PAUSES, RELOAD


@kernel
def refresh_itinerary(data: ItineraryArrays, state: State, slot: int, kind: int) -> None:
    """Recompute a route from its links, with this vehicle type driving it and its break chosen anew."""
    set_itinerary(data, state, slot, kind, copy_visits(state, slot), True)


@kernel
def reprice_itinerary(data: ItineraryArrays, state: State, slot: int, kind: int) -> None:
    """The same, but the break stays where it is."""
    set_itinerary(data, state, slot, kind, copy_visits(state, slot), False)


@kernel
def restore_itinerary(data: ItineraryArrays, state: State, slot: int) -> None:
    """Recompute what is not kept on a route's nodes, once those have been reset."""
    route = state.slots[slot]
    if state.run.pricing == BY_PLAN:
        reprice_itinerary(data, state, slot, route.kind)
    elif route.size > 0 and not route.skips:
        tabulate_legs(data, state, slot, copy_visits(state, slot))


@kernel
def set_itinerary(
    data: ItineraryArrays, state: State, slot: int, kind_index: int, size: int, moves_break: bool
) -> None:
    """Give a slot the route in `state.visits`."""
    route, kind, totals = state.slots[slot], data.kinds[kind_index], state.totals[slot]
    _drop_impossible_pauses(state, kind, size)
    if moves_break and kind.break_duration > 0.0 and size > 0:
        choose_break(data, state, kind, size, slot, state.operators.blink)
    _link_visits(state, slot, size)
    state.in_use[route.kind] -= route.size > 0
    state.in_use[kind_index] += size > 0
    route.kind, route.size, route.skips, route.driving = kind_index, size, kind.skips, 0.0
    route.loaded_rate = state.cost_rates[kind_index].loaded
    if size > 0 and not kind.skips:
        tabulate_legs(data, state, slot, size)
    measure_itinerary(data, kind, state.visits, size, totals, SLACK)
    route.value = weighted_value(data.rules, state.weights, totals)
    route.overload, route.time_warp = totals[OVERLOAD], totals[TIME_WARP]
    route.max_saving = 0.0 if kind.skips else route.value - route.driving


@inlined
def _drop_impossible_pauses(state: State, kind: VehicleData, size: int) -> None:
    may_rest = kind.break_duration > 0.0
    for index in range(size):
        if not may_rest:
            state.visits[index] &= ~BREAK
        may_rest &= not state.visits[index] & BREAK
    if size > 0:
        state.visits[size - 1] &= ~RELOAD


@inlined
def _link_visits(state: State, slot: int, size: int) -> None:
    before = start_node(state, slot)
    for index in range(size):
        customer = state.visits[index] & CUSTOMER
        link(state, before, customer)
        state.nodes[customer].route, state.nodes[customer].pauses = slot, state.visits[index] & PAUSES
        before = customer
    link(state, before, start_node(state, slot) + 1)
