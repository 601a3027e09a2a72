"""The exact penalised cost of inserting a customer at a position, or of giving it a new route."""

import math

from routefront.heuristics.lns.flexible_departure import timing_and_time_warp
from routefront.heuristics.lns.measured_cost import NO_ROUTE, measured_change
from routefront.heuristics.lns.node_segments import prefix, suffix
from routefront.heuristics.lns.restrictions import excess_with
from routefront.heuristics.lns.route_links import is_customer, start_node
from routefront.heuristics.lns.state import BY_PLAN, BY_REPLAY, BY_ROUTE, State
from routefront.kernels.compilation.decorators import inlined, kernel
from routefront.kernels.cost_rates import duration_cost, visit_cost
from routefront.kernels.problem_arrays import ProblemArrays
from routefront.kernels.route_segments import concatenate, time_warp, visit_segment
from routefront.kernels.timetable import arrive, service_end


@inlined
def insertion_cost(data: ProblemArrays, state: State, customer: int, after: int, to_beat: float) -> float:
    """The cost of inserting after a node. It may be infinity if it is not under `to_beat`."""
    node, run = state.nodes[after], state.run
    route = state.slots[node.route]
    price = route.loaded_rate * data.distance_to[customer, node.place]
    price += node.leg_rate * data.distance[customer, node.next_place] - node.leg_price
    price += run.load_penalty * (max(0.0, data.sites[customer].load - route.room) - route.overload)
    relief = route.max_saving
    if not data.rules.metric:
        relief += run.time_penalty * route.time_warp + route.working_time
    if price - relief >= to_beat and run.pricing != BY_PLAN:
        return math.inf
    if data.rules.restricted:
        price += run.load_penalty * excess_with(data, state, customer, after)
        if price - relief >= to_beat and run.pricing != BY_PLAN:
            return math.inf
    return _with_timing(data, state, customer, after, price, to_beat)


@inlined
def _with_timing(
    data: ProblemArrays, state: State, customer: int, after: int, price: float, to_beat: float
) -> float:
    node, run = state.nodes[after], state.run
    route = state.slots[node.route]
    waiting_change, untimed = 0.0, price
    if run.uses_segments:
        kind, site = data.kinds[route.kind], data.sites[customer]
        there = kind.pace * data.duration_to[customer, node.place]
        onward = kind.pace * data.duration[customer, node.next_place]
        segment = concatenate(
            concatenate(prefix(node), there, visit_segment(site)), onward, suffix(state.nodes[node.next])
        )
        price += run.time_penalty * (time_warp(kind, segment) - route.time_warp)
        if run.prices_durations:
            price += duration_cost(kind, state.cost_rates[route.kind], segment[0]) - route.working_time
        if state.prices.waiting > 0.0:
            detour = there + site.service + onward - kind.pace * data.duration[node.place, node.next_place]
            waiting_change = (
                state.prices.waiting * max(0.0, segment[0] - route.busy_time - detour) - route.timing
            )
    if run.pricing < BY_REPLAY:
        return price + waiting_change
    if run.pricing == BY_REPLAY:
        return _with_replayed_schedule(data, state, customer, after, price, to_beat)
    if run.pricing == BY_ROUTE and price - route.max_saving >= to_beat:
        return math.inf
    size = _copy_visits_with(state, customer, after)
    if run.pricing == BY_PLAN:
        return measured_change(data, state, route.kind, size, node.route)
    timing, excess = timing_and_time_warp(
        data, state, data.kinds[route.kind], size, to_beat - price + route.timing
    )
    return untimed + timing - route.timing + run.time_penalty * (excess - route.time_warp)


@inlined
def _with_replayed_schedule(
    data: ProblemArrays, state: State, customer: int, after: int, price: float, to_beat: float
) -> float:
    """Add the change in the visits' prices, following the new schedule until it rejoins the old one."""
    before = state.nodes[after]
    pace = data.kinds[state.slots[before.route].kind].pace
    clock, place, visit, following = before.leave, before.place, customer, before.next
    while price - state.nodes[visit if visit != customer else following].max_saving < to_beat:
        site = data.sites[visit]
        arrival, _ = arrive(site, clock, pace * data.duration[place, visit])
        too_early, too_late = visit_cost(site, data.rules, state.prices, arrival)
        price += too_early + too_late
        clock, place = service_end(site, arrival), visit
        if visit != customer:
            price -= state.nodes[visit].visit_cost
            following = state.nodes[visit].next
            if clock == state.nodes[visit].leave:
                return price
        if not is_customer(state, following):
            return price
        visit = following
    return math.inf


@kernel
def _copy_visits_with(state: State, customer: int, after: int) -> int:
    """Like `copy_visits`, but with the customer inserted after a node."""
    size, node = 0, start_node(state, state.nodes[after].route)
    while True:
        state.visits[size] = customer
        size += node == after
        node = state.nodes[node].next
        if not is_customer(state, node):
            return size
        state.visits[size] = node
        size += 1


@inlined
def new_route_cost(
    data: ProblemArrays, state: State, customer: int, kind_index: int, to_beat: float
) -> float:
    """The price of a new route of a type for this customer alone."""
    kind, rates, site, run = (
        data.kinds[kind_index],
        state.cost_rates[kind_index],
        data.sites[customer],
        state.run,
    )
    price = rates.fixed + rates.loaded * float(data.distance_to[customer, kind.origin])
    price += rates.empty * float(data.distance[customer, kind.home])
    price += run.load_penalty * max(0.0, site.load - kind.capacity)
    if run.pricing < BY_REPLAY and not run.uses_segments and not data.rules.restricted:
        return price
    if price >= to_beat and run.pricing != BY_PLAN:
        return math.inf
    state.visits[0] = customer
    return measured_change(data, state, kind_index, 1, NO_ROUTE)
