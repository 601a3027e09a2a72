"""The 2-opt* move: two routes exchange their tails, which removing short strings could hardly achieve.

Potvin and Rousseau (1995), "An exchange heuristic for routeing problems with time windows", Journal of the
Operational Research Society 46(12).
"""

import math

from routefront.heuristics.lns.node_segments import prefix, suffix
from routefront.heuristics.lns.route_links import link, start_node, touch
from routefront.heuristics.lns.route_updates import refresher_for
from routefront.heuristics.lns.state import State
from routefront.kernels.compilation.decorators import inlined, kernel
from routefront.kernels.problem_arrays import ProblemArrays
from routefront.kernels.random_numbers import below, uniform
from routefront.kernels.route_segments import concatenate

# The cheapest of DRAWS random exchanges is made, each with one of the NEIGHBOURS nearest customers.
DRAWS, NEIGHBOURS = 3, 10


@kernel
def two_opt_star(data: ProblemArrays, state: State, seed: int) -> None:
    """Exchange tails between the seed customer's route and a neighbour's."""
    best, best_first, best_second = math.inf, -1, -1
    choices = min(NEIGHBOURS, state.nearest.shape[1])
    for _ in range(DRAWS if choices else 0):
        first, second = seed, state.nearest[seed, below(state.random, choices)]
        if uniform(state.random) < 0.5:
            first, second = second, first
        price = _exchange_cost(data, state, first, second)
        if price < best:
            best, best_first, best_second = price, first, second
    if best_first >= 0:
        _swap_tails(data, state, best_first, best_second)


@inlined
def _swap_tails(data: ProblemArrays, state: State, customer: int, neighbour: int) -> None:
    one, other = state.nodes[customer].route, state.nodes[neighbour].route
    one_end, other_end = start_node(state, one) + 1, start_node(state, other) + 1
    one_tail, one_last = state.nodes[customer].next, state.nodes[one_end].previous
    other_cut, other_last = state.nodes[neighbour].previous, state.nodes[other_end].previous
    link(state, customer, neighbour)
    link(state, other_last, one_end)
    if one_tail == one_end:
        link(state, other_cut, other_end)
    else:
        link(state, other_cut, one_tail)
        link(state, one_last, other_end)
    for slot in (one, other):
        touch(state, slot)
        refresher_for(data)(data, state, slot, state.slots[slot].kind)


@inlined
def _exchange_cost(data: ProblemArrays, state: State, customer: int, neighbour: int) -> float:
    """The estimated cost of the exchange in which `neighbour` follows `customer`. Loads are ignored."""
    one, other = state.nodes[customer], state.nodes[neighbour]
    if one.route == other.route or state.slots[one.route].skips or state.slots[other.route].skips:
        return math.inf
    cut, loose = state.nodes[other.previous], state.nodes[one.next]
    rate, pace = state.slots[one.route].loaded_rate, data.kinds[state.slots[one.route].kind].pace
    price = (
        rate * (data.distance[customer, neighbour] + data.distance[cut.place, loose.place])
        - one.leg_price
        - cut.leg_price
    )
    if state.run.uses_segments:
        warp = concatenate(prefix(one), pace * data.duration[customer, neighbour], suffix(other))[1]
        warp += concatenate(prefix(cut), pace * data.duration[cut.place, loose.place], suffix(loose))[1]
        price += min(state.run.time_penalty, rate) * warp
    return float(price)
