"""Greedy insertion with blinks, the recreate step of Christiaens and Vanden Berghe (2020).

Each removed customer goes to its cheapest position, but any position is skipped with a small probability.
"""

import math

from routefront.heuristics.lns.insertion_cost import insertion_cost, new_route_cost
from routefront.heuristics.lns.itineraries.placement import place_in_itinerary
from routefront.heuristics.lns.measured_cost import skipping_cost, sum_plan
from routefront.heuristics.lns.route_links import start_node
from routefront.heuristics.lns.route_updates import insert, open_route
from routefront.heuristics.lns.state import BY_PLAN, BY_REPLAY, UNSERVED, State
from routefront.heuristics.lns.vectorised_insertion import LEAST_KEY, cheapest_key, key_of, node_before
from routefront.kernels.compilation.decorators import inlined, kernel, spliced
from routefront.kernels.compilation.variants import variants
from routefront.kernels.problem_arrays import ItineraryArrays, ProblemArrays
from routefront.kernels.random_numbers import below, shuffle, uniform

# Besides the positions next to its neighbours, a customer tries the two ends of this many routes.
ROUTE_ENDS_TRIED = 24
# Where the vector loop only estimates, up to this many of its best positions are priced exactly.
ESTIMATES_TRIED = 5


@spliced
def recreate(data: ProblemArrays, state: State, allowance: float) -> bool:
    """Insert every removed customer. Give up, returning False, once that has cost more than allowed."""
    _order_removed(data, state)
    for index in range(state.run.removed_count):
        limit = allowance + _max_saving(state)
        price = placer_for(data)(data, state, state.removed[index], limit)
        if price > limit:
            return False
        allowance -= price
    return True


@inlined
def _max_saving(state: State) -> float:
    """The most that later insertions could save on the changed routes' waiting and earliness."""
    max_saving = 0.0
    for index in range(state.run.touched_count):
        max_saving += state.slots[state.touched[index]].max_saving
    return max_saving


@kernel
def place_customer(data: ProblemArrays, state: State, customer: int, allowance: float) -> float:
    """Return what a customer's insertion costs, and make it unless that is more than allowed."""
    if state.run.pricing == BY_PLAN:
        sum_plan(data, state)
    blink, vectorised = state.operators.blink, state.run.vectorised
    while True:
        if vectorised:
            price, after = _cheapest_of_all_positions(data, state, customer, blink)
        else:
            price, after = _cheapest_near_neighbours(data, state, customer, blink)
        price, kind = _cheapest_new_route(data, state, customer, price, blink)
        if data.sites[customer].skip_cost < math.inf:
            skipping = skipping_cost(data, state, customer)
            if skipping * state.run.skip_markup < price:
                price, kind = skipping, data.rules.vehicle_types
        if allowance < price < math.inf:
            return price
        if kind >= 0:
            open_route(data, state, kind, customer)
            return price
        if after >= 0:
            insert(data, state, customer, after)
            return price
        blink, vectorised = 0.0, False


placer_for = variants(place_customer, ItineraryArrays, place_in_itinerary)


@inlined
def _cheapest_of_all_positions(
    data: ProblemArrays, state: State, customer: int, blink: float
) -> tuple[float, int]:
    key = cheapest_key(data, state, customer, LEAST_KEY)
    while uniform(state.random) < blink and node_before(state, key) >= 0:
        key = cheapest_key(data, state, customer, key)
    best, best_after = math.inf, -1
    for tries_left in range(ESTIMATES_TRIED if state.run.pricing == BY_REPLAY else 1, 0, -1):
        after = node_before(state, key)
        if after < 0 or key >= key_of(best, 0):
            break
        price = insertion_cost(data, state, customer, after, best)
        if price < best:
            best, best_after = price, after
        if tries_left == 1 or key >= key_of(best, 0):
            break
        key = cheapest_key(data, state, customer, key)
    return best, best_after


@inlined
def _cheapest_near_neighbours(
    data: ProblemArrays, state: State, customer: int, blink: float
) -> tuple[float, int]:
    best, best_after = math.inf, -1
    for index in range(_list_positions(state, customer)):
        after = state.positions[index]
        price = insertion_cost(data, state, customer, after, best)
        # Blinking only at a position that would win has the same effect, with far fewer random draws.
        if price < best and uniform(state.random) >= blink:
            best, best_after = price, after
    return best, best_after


@inlined
def _list_positions(state: State, customer: int) -> int:
    """List the nodes after which the customer might go, likeliest first, and return how many there are."""
    run = state.run
    run.visit_stamp += 1
    count = 0
    for rank in range(state.operators.neighbours):
        neighbour = state.nearest[customer, rank]
        slot = state.nodes[neighbour].route
        if slot != UNSERVED and not state.slots[slot].skips:
            count = _list_position(state, count, neighbour)
            count = _list_position(state, count, state.nodes[neighbour].previous)
    slot, routes = below(state.random, run.slots_in_use), 0
    for _ in range(run.slots_in_use):
        if state.slots[slot].size > 0 and not state.slots[slot].skips:
            count = _list_position(state, count, start_node(state, slot))
            count = _list_position(state, count, state.nodes[start_node(state, slot) + 1].previous)
            routes += 1
            if routes == ROUTE_ENDS_TRIED:
                break
        slot = slot + 1 if slot + 1 < run.slots_in_use else 0
    return count


@inlined
def _list_position(state: State, count: int, after: int) -> int:
    # Written without a branch, which the processor could not predict.
    state.positions[count] = after
    is_new = state.stamps[after] != state.run.visit_stamp
    state.stamps[after] = state.run.visit_stamp
    return count + int(is_new)


@inlined
def _cheapest_new_route(
    data: ProblemArrays, state: State, customer: int, best: float, blink: float
) -> tuple[float, int]:
    best_kind = -1
    for kind in range(data.rules.vehicle_types):
        if state.in_use[kind] < data.kinds[kind].count:
            price = new_route_cost(data, state, customer, kind, best)
            if price < best and uniform(state.random) >= blink:
                best, best_kind = price, kind
    return best, best_kind


@kernel
def _order_removed(data: ProblemArrays, state: State) -> None:
    """Shuffle the removed customers, and mostly sort them too, by a rule drawn at random."""
    count, removed, keys = state.run.removed_count, state.removed, state.sort_keys
    shuffle(state.random, removed, count)
    rule = below(state.random, 16 if data.rules.timed or state.run.pricing > 0 else 11)
    origin = data.kinds[below(state.random, data.rules.vehicle_types)].origin
    for index in range(count):
        customer = removed[index]
        key, place = _sort_key(data, rule, origin, customer), index
        while place > 0 and keys[place - 1] > key:
            keys[place], removed[place] = keys[place - 1], removed[place - 1]
            place -= 1
        keys[place], removed[place] = key, customer


@inlined
def _sort_key(data: ProblemArrays, rule: int, origin: int, customer: int) -> float:
    """Random, heaviest, farthest or nearest first, in the ratio 4 : 4 : 2 : 1; else by time window."""
    site = data.sites[customer]
    if rule < 4:
        return 0.0
    if rule < 8:
        return -site.load
    if rule < 11:
        return float(data.distance[origin, customer]) * (1.0 if rule == 10 else -1.0)
    if rule < 14:
        return site.latest - site.earliest
    return site.earliest if rule == 14 else -site.latest
