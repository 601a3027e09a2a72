"""The compiled evaluator for routes with reloads, a break, releases, closed spans or shipments."""

from routefront.instances.input_limits import TOLERANCE
from routefront.instances.network import Floats, Ints
from routefront.kernels.compilation.decorators import inlined, kernel
from routefront.kernels.compilation.variants import variants
from routefront.kernels.itinerary_loads import PLAIN_LOAD, itinerary_offences, trip_peak
from routefront.kernels.itinerary_times import (
    break_start,
    departure_of,
    needs_break,
    start_at,
    trip_end,
    trip_release,
)
from routefront.kernels.problem_arrays import ItineraryArrays, VehicleData
from routefront.kernels.route_evaluation import (
    COST,
    DISTANCE,
    FILL,
    LOOSE_SLACK,
    MEAN_LEG,
    MEAN_WAIT,
    OVERLOAD,
    TIME_WARP,
    TOTALS,
    VEHICLES,
    count_duration,
    count_visit,
    count_wait,
    measure_route,
    measure_skipping,
)
from routefront.kernels.route_restrictions import as_load, excess_beside_loads
from routefront.kernels.timetable import arrive
from routefront.kernels.visit_codes import BREAK, CUSTOMER, RELOAD


@kernel
def measure_itinerary(
    data: ItineraryArrays, kind: VehicleData, visits: Ints, size: int, totals: Floats, slack: float
) -> None:
    """As `measure_route`. A load or a distance may pass its limit by the `slack`."""
    for index in range(TOTALS):
        totals[index] = 0.0
    if size and kind.skips:
        measure_skipping(data, data.sites[visits[0] & CUSTOMER], size, totals)
    elif size:
        _measure_driving(data, kind, visits, size, totals)
        _measure_times(data, kind, visits, size, totals)
        _measure_loads(data, kind, visits, size, totals, slack)


@inlined
def _measure_leniently(
    data: ItineraryArrays, kind: VehicleData, visits: Ints, size: int, totals: Floats
) -> None:
    measure_itinerary(data, kind, visits, size, totals, LOOSE_SLACK)


# The evaluator for any problem's routes.
evaluator_for = variants(measure_route, ItineraryArrays, _measure_leniently)


@inlined
def _measure_driving(
    data: ItineraryArrays, kind: VehicleData, visits: Ints, size: int, totals: Floats
) -> None:
    place, loaded, empty, legs = kind.origin, 0.0, kind.lead_distance, size + kind.extra_legs
    for index in range(size):
        loaded += data.distance[place, visits[index] & CUSTOMER]
        place = visits[index] & CUSTOMER
        if visits[index] & RELOAD:
            place, empty, legs = kind.origin, empty + data.distance[place, kind.origin], legs + 1
    empty += data.distance[place, kind.home]
    totals[COST] = kind.fixed_cost + kind.distance_cost * loaded + kind.empty_distance_cost * empty
    totals[DISTANCE], totals[MEAN_LEG], totals[VEHICLES] = loaded + empty, (loaded + empty) / legs, 1.0


@inlined
def _measure_times(data: ItineraryArrays, kind: VehicleData, visits: Ints, size: int, totals: Floats) -> None:
    departure = departure_of(data, kind, visits, size)
    clock, place, warp, waits, has_rested = departure + kind.lead_time, kind.origin, 0.0, 0, False
    for index in range(size):
        customer = visits[index] & CUSTOMER
        site = data.sites[customer]
        arrival, new_warp = arrive(site, clock, kind.pace * data.duration[place, customer])
        start = start_at(data, customer, arrival)
        count_visit(data, site, arrival, start, totals)
        waits += count_wait(data, start - arrival, totals)
        clock, place, warp = start + site.service, customer, warp + new_warp
        if visits[index] & BREAK:
            start = break_start(kind, clock)
            waits += count_wait(data, max(0.0, start - clock), totals)
            clock, warp, has_rested = start + kind.break_duration, warp + max(0.0, clock - start), True
        if visits[index] & RELOAD:
            clock += kind.pace * data.duration[place, kind.origin]
            start = max(clock, trip_release(data, visits, index + 1, size))
            waits += count_wait(data, start - clock, totals)
            clock, place = start + kind.reload_time, kind.origin
    end = clock + kind.pace * data.duration[place, kind.home]
    totals[MEAN_WAIT] /= max(1, waits)
    count_duration(kind, departure, end, warp, totals)
    if not has_rested and needs_break(kind, departure, end):
        totals[TIME_WARP] += kind.break_duration + TOLERANCE


@inlined
def _measure_loads(
    data: ItineraryArrays, kind: VehicleData, visits: Ints, size: int, totals: Floats, slack: float
) -> None:
    offences = itinerary_offences(data, kind, visits, size)
    totals[OVERLOAD] = excess_beside_loads(data, kind, totals[DISTANCE], offences, slack)
    for column in range(PLAIN_LOAD, data.rules.further_kinds):
        capacity = kind.capacity if column == PLAIN_LOAD else data.capacities[kind.index, column]
        weight, first = 1.0 if column == PLAIN_LOAD else data.load_weights[column], 0
        while first < size:
            end = trip_end(visits, first, size)
            peak, first = trip_peak(data, column, visits, first, end), end
            totals[OVERLOAD] += as_load(peak - capacity, weight, slack)
            totals[FILL] = max(totals[FILL], min(1.0, peak / capacity) if capacity > 0.0 else 0.0)
    # The number of stops is the one further load that a reload does not empty.
    for column in range(data.rules.further_kinds, data.capacities.shape[1]):
        totals[OVERLOAD] += as_load(
            size - data.capacities[kind.index, column], data.load_weights[column], slack
        )
