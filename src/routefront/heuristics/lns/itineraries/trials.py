"""Writing out the route that an insertion would give, and pricing that exactly."""

from routefront.heuristics.lns.itineraries.break_choice import choose_break
from routefront.heuristics.lns.measured_cost import NO_ROUTE, TRIAL_ROUTE, measured_change
from routefront.heuristics.lns.route_links import is_customer, penalised_value, start_node
from routefront.heuristics.lns.state import BY_PLAN, State
from routefront.kernels.compilation.decorators import inlined, kernel
from routefront.kernels.problem_arrays import ItineraryArrays
from routefront.kernels.random_numbers import uniform
from routefront.kernels.route_evaluation import TIME_WARP, WARP_SLACK
from routefront.kernels.visit_codes import BREAK, RELOAD

# Where the inserted customers go: into two legs of a trip, or on a trip of their own before the trip that
# a leg begins or after the route that it ends, or on a new route. There the "leg" is the vehicle type.
NOWHERE, INTO_TRIP, BEFORE_TRIP, AFTER_ROUTE, NEW_ROUTE = range(5)


@kernel
def write_trial(state: State, way: int, leg: int, second_leg: int) -> int:
    """Put the route in `state.visits`, and return its size."""
    if way == NEW_ROUTE:
        return _append(state, _append(state, 0, state.insertion.first), state.insertion.second)
    size, node = 0, start_node(state, state.nodes[leg // 2].route)
    while True:
        size = _append_on(state, size, 2 * node, way, leg, second_leg)
        if state.nodes[node].pauses & RELOAD:
            state.visits[size - 1] |= RELOAD
            size = _append_on(state, size, 2 * node + 1, way, leg, second_leg)
        node = state.nodes[node].next
        if not is_customer(state, node):
            return size
        size = _append(state, size, node | state.nodes[node].pauses & BREAK)


@inlined
def _append(state: State, size: int, visit: int) -> int:
    state.visits[size] = visit
    return size + int(visit >= 0)


@inlined
def _append_on(state: State, size: int, here: int, way: int, leg: int, second_leg: int) -> int:
    if here == leg:
        if way == AFTER_ROUTE:
            state.visits[size - 1] |= RELOAD
        size = _append(state, size, state.insertion.first)
    if here == second_leg:
        size = _append(state, size, state.insertion.second)
        if way == BEFORE_TRIP:
            state.visits[size - 1] |= RELOAD
    return size


@kernel
def consider(data: ItineraryArrays, state: State, bound: float, way: int, leg: int, second_leg: int) -> None:
    """Keep a position, whose price has this lower bound, if it is the best so far and is not blinked at."""
    insertion = state.insertion
    price = (
        bound
        if state.run.bounds_are_exact and way != NEW_ROUTE
        else _price(data, state, way, leg, second_leg)
    )
    if price < insertion.price and uniform(state.random) >= insertion.blink:
        insertion.price, insertion.way, insertion.leg, insertion.second_leg = price, way, leg, second_leg


@inlined
def _price(data: ItineraryArrays, state: State, way: int, leg: int, second_leg: int) -> float:
    size, replaced, before, kind = write_trial(state, way, leg, second_leg), NO_ROUTE, 0.0, leg
    if way != NEW_ROUTE:
        slot = state.nodes[leg // 2].route
        kind = state.slots[slot].kind
        # Only pricing by plan keeps each route's totals.
        if state.run.pricing == BY_PLAN:
            replaced = slot
        else:
            before = penalised_value(state, slot)
    price = measured_change(data, state, kind, size, replaced)
    is_late = state.totals[TRIAL_ROUTE, TIME_WARP] > WARP_SLACK
    if data.kinds[kind].break_duration > 0.0 and (is_late or state.run.is_small):
        price = min(price, choose_break(data, state, data.kinds[kind], size, replaced, 0.0))
    return price - before
