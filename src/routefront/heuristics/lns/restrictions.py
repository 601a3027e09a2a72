"""Keeping track of a route's restrictions, so that an insertion's effect on them is known in constant time.

For each further load, a node has the most that is aboard up to the leg that leaves it, and from that leg on.
A delivery inserted on that leg adds to the first, and a pickup to the second.
"""

from routefront.heuristics.lns.state import State
from routefront.kernels.compilation.decorators import inlined, kernel
from routefront.kernels.problem_arrays import ProblemArrays
from routefront.kernels.route_evaluation import SLACK
from routefront.kernels.route_restrictions import as_load, excess_beside_loads, forbidden


@kernel
def update_restrictions(data: ProblemArrays, state: State, slot: int) -> float:
    """Bring a route that has customers up to date, and return its excess."""
    route, first = state.slots[slot], len(data.sites) + 2 * slot
    kind, at = data.kinds[route.kind], first
    route.distance, route.offences = kind.lead_distance, 0
    while at != first + 1:
        node = state.nodes[at]
        route.distance += data.distance[node.place, node.next_place]
        route.offences += forbidden(data, node.place, node.next_place)
        route.offences += int(at != first and not data.servable[route.kind, at])
        at = node.next
    excess = excess_beside_loads(data, kind, route.distance, route.offences, SLACK)
    for column in range(data.capacities.shape[1]):
        over = _update_peaks(data, state, first, column) - data.capacities[route.kind, column]
        excess += as_load(over, data.load_weights[column], SLACK)
    return excess


@inlined
def _update_peaks(data: ProblemArrays, state: State, first: int, column: int) -> float:
    aboard, at = 0.0, state.nodes[first].next
    while at != first + 1:
        aboard, at = aboard + data.deliveries[at, column], state.nodes[at].next
    peak, at = aboard, first
    while at != first + 1:
        if at != first:
            aboard += data.pickups[at, column] - data.deliveries[at, column]
        peak = max(peak, aboard)
        state.peaks_before[at, column], state.peaks_after[at, column] = peak, aboard
        at = state.nodes[at].next
    later = 0.0
    while at != first:
        at = state.nodes[at].previous
        later = state.peaks_after[at, column] = max(later, state.peaks_after[at, column])
    return peak


@kernel
def excess_with(data: ProblemArrays, state: State, customer: int, after: int) -> float:
    """What `update_restrictions` would return with a customer inserted after a node."""
    node = state.nodes[after]
    route, here, onward = state.slots[node.route], node.place, node.next_place
    detour = data.distance_to[customer, here] + data.distance[customer, onward] - data.distance[here, onward]
    offences = route.offences + int(not data.servable[route.kind, customer]) - forbidden(data, here, onward)
    offences += forbidden(data, here, customer) + forbidden(data, customer, onward)
    excess = excess_beside_loads(data, data.kinds[route.kind], route.distance + detour, offences, SLACK)
    for column in range(data.capacities.shape[1]):
        peak = max(
            state.peaks_before[after, column] + data.deliveries[customer, column],
            state.peaks_after[after, column] + data.pickups[customer, column],
        )
        excess += as_load(peak - data.capacities[route.kind, column], data.load_weights[column], SLACK)
    return excess
