"""The times of a route that may have reloads, a break, releases and closed spans."""

import math

from routefront.instances.input_limits import TOLERANCE
from routefront.instances.network import Ints
from routefront.kernels.compilation.decorators import inlined, kernel
from routefront.kernels.problem_arrays import TIME_SLACK, ItineraryArrays, VehicleData
from routefront.kernels.timetable import service_start, warp_back
from routefront.kernels.visit_codes import BREAK, CUSTOMER, RELOAD


@inlined
def closed_span_at(data: ItineraryArrays, customer: int, time: float) -> tuple[float, float]:
    """The span that a time is strictly inside, or else that time twice."""
    for column in range(0, data.closed.shape[1], 2):
        if data.closed[customer, column] + TOLERANCE < time < data.closed[customer, column + 1]:
            return data.closed[customer, column], data.closed[customer, column + 1]
    return time, time


@inlined
def start_at(data: ItineraryArrays, customer: int, arrival: float) -> float:
    """When service starts."""
    return closed_span_at(data, customer, service_start(arrival, data.sites[customer].opens))[1]


@inlined
def trip_end(visits: Ints, first: int, size: int) -> int:
    """One past the last visit of the trip that has the visit at `first`."""
    while first < size - 1 and not visits[first] & RELOAD:
        first += 1
    return first + 1


@kernel
def trip_release(data: ItineraryArrays, visits: Ints, first: int, size: int) -> float:
    release = 0.0
    for index in range(first, trip_end(visits, first, size) if data.rules.has_releases else first):
        release = max(release, data.sites[visits[index] & CUSTOMER].release)
    return release


@inlined
def break_start(kind: VehicleData, clock: float) -> float:
    """After any waiting or time warp."""
    return warp_back(service_start(clock, kind.break_earliest), kind.break_latest + TIME_SLACK)


@inlined
def needs_break(kind: VehicleData, departure: float, end: float) -> bool:
    return (
        kind.break_duration > 0.0
        and departure < kind.break_earliest - TIME_SLACK
        and end > kind.break_latest + TIME_SLACK
    )


@kernel
def departure_of(data: ItineraryArrays, kind: VehicleData, visits: Ints, size: int) -> float:
    """A flexible one is first put off by the forward time slack, and then back out of closed spans."""
    earliest = max(kind.open, trip_release(data, visits, 0, size))
    if not data.rules.flexible:
        return earliest
    delay, _ = _delayed(data, kind, visits, size, earliest, 0.0)
    while delay > 0.0 and data.closed.shape[1]:
        _, too_much = _delayed(data, kind, visits, size, earliest, delay)
        if too_much == 0.0:
            break
        delay = max(0.0, delay - too_much)
    return earliest + delay


@kernel
def _delayed(
    data: ItineraryArrays, kind: VehicleData, visits: Ints, size: int, earliest: float, delay: float
) -> tuple[float, float]:
    """Drive a route from its earliest departure, and beside that with a delay.

    It returns the forward time slack. If the delay moves the end or adds to lateness, it also returns by how
    much the first visit that it pushes into a closed span is inside that, and else 0.
    """
    clock, place = earliest + kind.lead_time, kind.origin
    waited, slack, inside, is_harmed = 0.0, math.inf, 0.0, False
    for index in range(size):
        customer = visits[index] & CUSTOMER
        site = data.sites[customer]
        arrival = clock + kind.pace * data.duration[place, customer]
        allowed, arrival = max(0.0, site.latest - arrival), warp_back(arrival, site.closes)
        start = start_at(data, customer, arrival)
        slack, waited = min(slack, waited + allowed), waited + start - arrival
        is_harmed |= delay > allowed + TOLERANCE
        delayed = max(start, arrival + delay)
        closed_from, reopens = closed_span_at(data, customer, delayed)
        inside = inside if inside else delayed - closed_from
        clock, place, delay = start + site.service, customer, reopens - start
        if visits[index] & BREAK:
            wait = max(0.0, kind.break_earliest - clock)
            allowed = max(0.0, kind.break_latest - clock)
            is_harmed |= delay > allowed + TOLERANCE
            slack, waited, delay = min(slack, waited + allowed), waited + wait, max(0.0, delay - wait)
            clock = break_start(kind, clock) + kind.break_duration
        if visits[index] & RELOAD:
            clock += kind.pace * data.duration[place, kind.origin]
            wait = max(0.0, trip_release(data, visits, index + 1, size) - clock)
            waited, delay = waited + wait, max(0.0, delay - wait)
            clock, place = clock + wait + kind.reload_time, kind.origin
    return min(waited, slack), inside if is_harmed or delay > TOLERANCE else 0.0
