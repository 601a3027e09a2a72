"""Choosing after which customer the route in `state.visits` has its break."""

import math

from routefront.heuristics.lns.measured_cost import TRIAL_ROUTE, measured_change
from routefront.heuristics.lns.state import IN_CONSTANT_TIME, State
from routefront.kernels.compilation.decorators import inlined, kernel
from routefront.kernels.itinerary_times import start_at, trip_release
from routefront.kernels.problem_arrays import TIME_SLACK, ItineraryArrays, VehicleData
from routefront.kernels.random_numbers import uniform
from routefront.kernels.route_evaluation import TIME_WARP, WARP_SLACK
from routefront.kernels.timetable import warp_back
from routefront.kernels.visit_codes import BREAK, CUSTOMER, RELOAD

# Of the positions at which the vehicle would be idle while it could serve one more customer first.
EARLY_POSITIONS_TRIED = 0.15


@kernel
def choose_break(
    data: ItineraryArrays, state: State, kind: VehicleData, size: int, replaced: int, blink: float
) -> float:
    """Mark the best position, if any beats having no break, and return the `measured_change`."""
    visits = state.visits
    for index in range(size):
        visits[index] &= ~BREAK
    best, chosen = measured_change(data, state, kind.index, size, replaced), -1
    can_pay = (
        state.run.pricing != IN_CONSTANT_TIME or state.prices.waiting > 0.0 or state.run.prices_durations
    )
    if not can_pay and state.totals[TRIAL_ROUTE, TIME_WARP] <= WARP_SLACK:
        return best
    if uniform(state.random) < blink:
        best = math.inf
    done = _next_service_end(data, state, kind, size, -1, max(kind.open, trip_release(data, visits, 0, size)))
    for index in range(size):
        next_done = _next_service_end(data, state, kind, size, index, done)
        is_last = next_done > kind.break_latest + TIME_SLACK
        is_tried = next_done > kind.break_earliest or state.run.is_small
        if is_last or is_tried or (can_pay and uniform(state.random) < EARLY_POSITIONS_TRIED):
            visits[index] |= BREAK
            price = measured_change(data, state, kind.index, size, replaced)
            if price < best and (best == math.inf or uniform(state.random) >= blink):
                best, chosen = price, index
            visits[index] &= ~BREAK
        if is_last:
            break
        done = next_done
    if chosen >= 0:
        visits[chosen] |= BREAK
    return best


@inlined
def _next_service_end(
    data: ItineraryArrays, state: State, kind: VehicleData, size: int, index: int, done: float
) -> float:
    """Without a break, given when the visit at `index` is done. Index −1 is the departure."""
    if index == size - 1:
        return math.inf
    place, customer = kind.origin, state.visits[index + 1] & CUSTOMER
    if index < 0:
        done += kind.lead_time
    elif state.visits[index] & RELOAD:
        done += kind.pace * data.duration[state.visits[index] & CUSTOMER, place]
        done = max(done, trip_release(data, state.visits, index + 1, size)) + kind.reload_time
    else:
        place = state.visits[index] & CUSTOMER
    arrival = warp_back(done + kind.pace * data.duration[place, customer], data.sites[customer].closes)
    return start_at(data, customer, arrival) + data.sites[customer].service
