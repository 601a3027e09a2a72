"""Adjacent string removal, the ruin step of Christiaens and Vanden Berghe (2020).

Strings of consecutive customers are removed from the routes that pass close to a random seed customer.
"""

from routefront.heuristics.lns.itineraries.removal import ruin_itineraries
from routefront.heuristics.lns.optional_customers import perhaps_remove_route, reconsider_skipped
from routefront.heuristics.lns.route_links import is_customer, remove
from routefront.heuristics.lns.route_updates import refresher_for
from routefront.heuristics.lns.state import UNSERVED, State
from routefront.heuristics.lns.two_opt_star import two_opt_star
from routefront.kernels.compilation.decorators import inlined, kernel
from routefront.kernels.compilation.variants import variants
from routefront.kernels.problem_arrays import ItineraryArrays, ProblemArrays
from routefront.kernels.random_numbers import below, uniform

SPLIT_SHARE = 0.5
PRESERVE_ONE_MORE = 0.9


@kernel
def ruin(data: ProblemArrays, state: State) -> None:
    """Remove some customers, and bring their routes up to date."""
    run, operators = state.run, state.operators
    seed = below(state.random, len(data.sites))
    if uniform(state.random) < operators.tail_swaps:
        two_opt_star(data, state, seed)
    routes, served = 0, len(data.sites)
    for kind in range(data.rules.vehicle_types):
        routes += state.in_use[kind]
    if len(data.kinds) > data.rules.vehicle_types:
        served -= state.in_use[data.rules.vehicle_types]
        reconsider_skipped(data, state, seed)
        perhaps_remove_route(state, seed)
    longest = min(operators.string_length, served / max(1, routes))
    strings = 1 + int(uniform(state.random) * max(1.0, 4.0 * operators.removals / (1.0 + longest) - 1.0))
    for rank in range(-1, state.nearest.shape[1]):
        customer = seed if rank < 0 else state.nearest[seed, rank]
        slot = state.nodes[customer].route
        if slot != UNSERVED and not state.slots[slot].skips and state.slots[slot].ruined_in != run.iteration:
            state.slots[slot].ruined_in = run.iteration
            _remove_string(state, customer, longest)
            strings -= 1
            if strings == 0:
                break
    _further_ruin_for(data)(data, state)
    for index in range(run.touched_count):
        slot = state.touched[index]
        refresher_for(data)(data, state, slot, state.slots[slot].kind)


@inlined
def _leave_as_is(_data: ProblemArrays, _state: State) -> None:
    pass


_further_ruin_for = variants(_leave_as_is, ItineraryArrays, ruin_itineraries)


@kernel
def _remove_string(state: State, customer: int, longest: float) -> None:
    """Remove a string around a customer. Half the time it is a split string, whose middle is preserved."""
    size = state.slots[state.nodes[customer].route].size
    length, preserved = min(size, 1 + int(uniform(state.random) * min(size, longest))), 0
    if 1 < length < size and uniform(state.random) < SPLIT_SHARE:
        preserved = 1
        while length + preserved < size and uniform(state.random) < PRESERVE_ONE_MORE:
            preserved += 1
    preserved_from = 1 + below(state.random, length - 1)
    node = _string_start(state, customer, length + preserved)
    for index in range(length + preserved):
        following = state.nodes[node].next
        if not preserved_from <= index < preserved_from + preserved:
            remove(state, node)
        node = following


@kernel
def _string_start(state: State, customer: int, length: int) -> int:
    """The first customer of a random string of this length that holds `customer`."""
    after, node = 0, state.nodes[customer].next
    while after < length - 1 and is_customer(state, node):
        after, node = after + 1, state.nodes[node].next
    before, node = 0, state.nodes[customer].previous
    while before < length - 1 and is_customer(state, node):
        before, node = before + 1, state.nodes[node].previous
    fewest_steps = length - 1 - after
    for _ in range(fewest_steps + below(state.random, before - fewest_steps + 1)):
        customer = state.nodes[customer].previous
    return customer
