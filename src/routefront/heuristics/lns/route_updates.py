"""Changing the candidate plan's routes, and updating the data stored on their nodes."""

import math

from routefront.heuristics.lns.flexible_departure import timing_and_time_warp
from routefront.heuristics.lns.insertion_position_data import tabulate_route
from routefront.heuristics.lns.itineraries.route_updates import (
    refresh_itinerary,
    reprice_itinerary,
    restore_itinerary,
)
from routefront.heuristics.lns.node_segments import prefix, set_prefix, set_suffix, suffix
from routefront.heuristics.lns.restrictions import update_restrictions
from routefront.heuristics.lns.route_links import copy_visits, free_slot, is_customer, link, start_node, touch
from routefront.heuristics.lns.state import BY_PLAN, BY_REPLAY, BY_ROUTE, Node, State
from routefront.kernels.compilation.decorators import inlined, kernel
from routefront.kernels.compilation.variants import variants
from routefront.kernels.cost_rates import duration_cost, visit_cost
from routefront.kernels.problem_arrays import CustomerData, ItineraryArrays, ProblemArrays, VehicleData
from routefront.kernels.route_evaluation import TIME_WARP, measure_route, weighted_value
from routefront.kernels.route_segments import concatenate, time_warp, visit_segment
from routefront.kernels.timetable import arrive, service_end, service_start


@kernel
def open_route(data: ProblemArrays, state: State, kind: int, customer: int) -> int:
    """Start a route for one customer in a free slot, and return the slot."""
    slot = free_slot(state)
    link(state, start_node(state, slot), customer)
    link(state, customer, start_node(state, slot) + 1)
    refresher_for(data)(data, state, slot, kind)
    return slot


@inlined
def _price_leg(data: ProblemArrays, state: State, kind: int, origin: int) -> float:
    node, rates = state.nodes[origin], state.cost_rates[kind]
    node.next_place = state.nodes[node.next].place
    node.leg_rate = rates.loaded if is_customer(state, node.next) else rates.empty
    node.leg_price = node.leg_rate * float(data.distance[node.place, node.next_place])
    return node.leg_price


@kernel
def _refresh_single_trip(data: ProblemArrays, state: State, slot: int, kind_index: int) -> None:
    route, kind, first = state.slots[slot], data.kinds[kind_index], start_node(state, slot)
    state.in_use[route.kind] -= route.size > 0
    _set_depot_nodes(data, state, first, kind)
    driving = state.cost_rates[kind_index].fixed + _price_leg(data, state, kind_index, first)
    size, load, service = 0, 0.0, 0.0
    travel = data.duration[kind.origin, state.nodes[first].next_place]
    customer = state.nodes[first].next
    while is_customer(state, customer):
        node = state.nodes[customer]
        node.route = slot
        driving += _price_leg(data, state, kind_index, customer)
        travel += data.duration[customer, node.next_place]
        size, load, service = (
            size + 1,
            load + data.sites[customer].load,
            service + data.sites[customer].service,
        )
        customer = node.next
    route.kind, route.size, route.driving, route.room = kind_index, size, driving, kind.capacity - load
    route.loaded_rate, route.skips = state.cost_rates[kind_index].loaded, kind.skips
    route.busy_time = kind.lead_time + kind.pace * travel + service
    state.in_use[kind_index] += size > 0
    _reschedule(data, state, slot, first, first + 1)


@inlined
def _restore_single_trip(data: ProblemArrays, state: State, slot: int) -> None:
    route = state.slots[slot]
    if state.run.pricing == BY_PLAN:
        _refresh_single_trip(data, state, slot, route.kind)
    elif state.run.vectorised:
        tabulate_route(data, state, slot)
    elif data.capacities.shape[1] > 0 and route.size > 0 and not route.skips:
        update_restrictions(data, state, slot)


# Each recomputes a route. The first is for changed links or another vehicle type, the second for new prices,
# and the third for what is not kept on the nodes once those have been reset.
refresher_for = variants(_refresh_single_trip, ItineraryArrays, refresh_itinerary)
repricer_for = variants(_refresh_single_trip, ItineraryArrays, reprice_itinerary)
restorer_for = variants(_restore_single_trip, ItineraryArrays, restore_itinerary)


@inlined
def _set_depot_nodes(data: ProblemArrays, state: State, first: int, kind: VehicleData) -> None:
    start, end = state.nodes[first], state.nodes[first + 1]
    start.place, end.place = kind.origin, kind.home
    start.leave = kind.open + kind.lead_time
    set_prefix(start, (kind.lead_time, 0.0, kind.open, math.inf if data.rules.flexible else kind.open))
    set_suffix(end, (0.0, 0.0, 0.0, kind.close))


@inlined
def insert(data: ProblemArrays, state: State, customer: int, after: int) -> None:
    """Put a customer into a route that has others."""
    before, node, site = state.nodes[after], state.nodes[customer], data.sites[customer]
    slot, following = before.route, before.next
    route = state.slots[slot]
    touch(state, slot)
    detour = data.duration_to[customer, before.place] + data.duration[customer, before.next_place]
    detour -= data.duration[before.place, before.next_place]
    route.busy_time += data.kinds[route.kind].pace * detour + site.service
    link(state, after, customer)
    link(state, customer, following)
    node.route = slot
    route.driving -= before.leg_price
    route.driving += _price_leg(data, state, route.kind, after) + _price_leg(
        data, state, route.kind, customer
    )
    route.size += 1
    route.room -= site.load
    _reschedule(data, state, slot, after, following)


@inlined
def _reschedule(data: ProblemArrays, state: State, slot: int, valid_prefix: int, valid_suffix: int) -> None:
    """Update a route's times and value. The given prefix and suffix are unchanged."""
    route, run = state.slots[slot], state.run
    route.overload = route.timing = route.working_time = route.time_warp = route.max_saving = 0.0
    if route.size == 0 or route.skips:
        route.driving = 0.0
    else:
        route.overload = max(0.0, -route.room)
        if data.rules.restricted:
            route.overload += update_restrictions(data, state, slot)
        if run.uses_segments:
            _update_segments(data, state, slot, valid_prefix, valid_suffix)
    if run.pricing == BY_PLAN or route.skips:
        _measure(data, state, slot)
    elif run.pricing == BY_REPLAY:
        _replay(data, state, slot, valid_prefix)
    elif run.pricing == BY_ROUTE and route.size > 0:
        kind, size = data.kinds[route.kind], copy_visits(state, slot)
        route.timing, route.time_warp = timing_and_time_warp(data, state, kind, size, math.inf)
    if run.pricing != BY_REPLAY and not route.skips:
        # Under the triangle inequality, an insertion never saves any driving or service.
        is_kept = run.pricing == BY_ROUTE and data.rules.metric and route.size > 0
        route.max_saving = route.timing - is_kept * state.cost_rates[route.kind].time * route.busy_time
    route.value = route.driving + route.timing + route.working_time
    if run.vectorised:
        tabulate_route(data, state, slot)


@inlined
def _update_segments(
    data: ProblemArrays, state: State, slot: int, valid_prefix: int, valid_suffix: int
) -> None:
    route = state.slots[slot]
    kind, node = data.kinds[route.kind], state.nodes[valid_prefix]
    segment = prefix(node)
    while is_customer(state, node.next):
        segment = concatenate(
            segment, kind.pace * data.duration[node.place, node.next], visit_segment(data.sites[node.next])
        )
        node = state.nodes[node.next]
        set_prefix(node, segment)
    segment = concatenate(
        segment, kind.pace * data.duration[node.place, kind.home], suffix(state.nodes[node.next])
    )
    route.time_warp = time_warp(kind, segment)
    route.timing = state.prices.waiting * max(0.0, segment[0] - route.busy_time)
    if state.run.prices_durations:
        route.working_time = duration_cost(kind, state.cost_rates[route.kind], segment[0])

    node = state.nodes[valid_suffix]
    segment = suffix(node)
    while is_customer(state, node.previous):
        travel = kind.pace * data.duration[node.previous, node.place]
        segment = concatenate(visit_segment(data.sites[node.previous]), travel, segment)
        node = state.nodes[node.previous]
        set_suffix(node, segment)


@kernel
def _replay(data: ProblemArrays, state: State, slot: int, valid_prefix: int) -> None:
    route, node = state.slots[slot], state.nodes[valid_prefix]
    pace = data.kinds[route.kind].pace
    while is_customer(state, node.next):
        site = data.sites[node.next]
        arrival, _ = arrive(site, node.leave, pace * data.duration[node.place, node.next])
        too_early, too_late = visit_cost(site, data.rules, state.prices, arrival)
        node = state.nodes[node.next]
        node.leave = service_end(site, arrival)
        node.visit_cost = too_early + too_late
        # Under the triangle inequality, an insertion never makes a later visit earlier.
        node.max_visit_saving = too_early if data.rules.metric else node.visit_cost
        if state.run.vectorised:
            _set_delay_rates(data, state, site, node, arrival)
    timing = max_saving = passed_on = 0.0
    customer = state.nodes[start_node(state, slot) + 1].previous
    while is_customer(state, customer):
        node = state.nodes[customer]
        timing, max_saving = timing + node.visit_cost, max_saving + node.max_visit_saving
        node.delay_rate = node.start_rate + passed_on
        passed_on = node.delay_rate * max(0.0, 1.0 - node.wait / state.run.usual_delay)
        node.max_saving, customer = max_saving, node.previous
    route.timing, route.max_saving = timing, max_saving


@inlined
def _set_delay_rates(
    data: ProblemArrays, state: State, site: CustomerData, node: Node, arrival: float
) -> None:
    node.start = service_start(arrival, site.opens)
    node.wait, node.wait_rate, on_time = node.start - arrival, 0.0, node.visit_cost
    if node.wait > 0.0:
        too_early, too_late = visit_cost(site, data.rules, state.prices, node.start)
        on_time = too_early + too_late
        node.wait_rate = (node.visit_cost - on_time) / node.wait
    delay = min(state.run.usual_delay, site.closes - node.start)
    too_early, too_late = visit_cost(site, data.rules, state.prices, node.start + delay)
    node.start_rate = (too_early + too_late - on_time) / delay if delay > 0.0 else 0.0


@kernel
def _measure(data: ProblemArrays, state: State, slot: int) -> None:
    route, totals = state.slots[slot], state.totals[slot]
    measure_route(data, data.kinds[route.kind], state.visits, copy_visits(state, slot), totals)
    route.time_warp = totals[TIME_WARP]
    route.timing = weighted_value(data.rules, state.weights, totals) - route.driving
