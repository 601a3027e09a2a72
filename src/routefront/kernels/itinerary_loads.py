"""The loads of a route with several trips or with shipments, and the rules that are only kept or broken."""

from routefront.instances.network import Ints
from routefront.instances.vehicle_rules import ANYONE, FIRST
from routefront.kernels.compilation.decorators import inlined, kernel
from routefront.kernels.problem_arrays import AT_TRIP_START, ItineraryArrays, VehicleData
from routefront.kernels.route_restrictions import forbidden
from routefront.kernels.visit_codes import CUSTOMER, RELOAD

# In place of a column of the further loads.
PLAIN_LOAD = -1


@inlined
def delivery_of(data: ItineraryArrays, customer: int, column: int) -> float:
    return data.sites[customer].load if column == PLAIN_LOAD else float(data.deliveries[customer, column])


@inlined
def is_among(visits: Ints, first: int, end: int, step: int, customer: int) -> bool:
    while first != end and visits[first] & CUSTOMER != customer:
        first += step
    return first != end


@inlined
def load_at_start(data: ItineraryArrays, column: int, visits: Ints, first: int, end: int) -> float:
    """Of the trip that has the visits from `first` up to `end`."""
    aboard = 0.0
    for index in range(first, end):
        if data.sites[visits[index] & CUSTOMER].loaded_at == AT_TRIP_START:
            aboard += delivery_of(data, visits[index] & CUSTOMER, column)
    return aboard


@inlined
def load_change(data: ItineraryArrays, column: int, visits: Ints, index: int, end: int) -> float:
    """At one visit of a trip. Only what is delivered later in the trip is loaded."""
    customer = visits[index] & CUSTOMER
    change = (0.0 if column == PLAIN_LOAD else data.pickups[customer, column]) - delivery_of(
        data, customer, column
    )
    receiver = data.first_receiver[customer]
    while receiver >= 0:
        if is_among(visits, index + 1, end, 1, receiver):
            change += delivery_of(data, receiver, column)
        receiver = data.next_receiver[receiver]
    return change


@kernel
def trip_peak(data: ItineraryArrays, column: int, visits: Ints, first: int, end: int) -> float:
    """The most of one load that is ever aboard on a trip."""
    peak = aboard = load_at_start(data, column, visits, first, end)
    for index in range(first, end):
        aboard += load_change(data, column, visits, index, end)
        peak = max(peak, aboard)
    return peak


@kernel
def itinerary_offences(data: ItineraryArrays, kind: VehicleData, visits: Ints, size: int) -> int:
    """Barred legs, trips too many, and customers that the type may not serve, or not at that point."""
    count, place, trips, first, before = 0, kind.origin, 1, 0, FIRST
    for index in range(size):
        customer = visits[index] & CUSTOMER
        count += forbidden(data, place, customer) + int(not data.servable[kind.index, customer])
        count += int(data.must_follow[customer] != ANYONE and data.must_follow[customer] != before)
        loaded_at = data.sites[customer].loaded_at
        if loaded_at != AT_TRIP_START:
            count += int(not is_among(visits, index - 1, first - 1, -1, loaded_at))
        place = before = customer
        if visits[index] & RELOAD:
            count += forbidden(data, place, kind.origin)
            place, trips, first = kind.origin, trips + 1, index + 1
    return count + forbidden(data, place, kind.home) + max(0, trips - kind.max_trips)
