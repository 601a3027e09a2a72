"""The timetable that follows from a route: a vehicle never idles by choice."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from routefront.instances.load_kinds import Load
from routefront.instances.plan import Route
from routefront.instances.problem import Problem
from routefront.instances.tables import Customer, VehicleType
from routefront.instances.vehicle_rules import earliest_departure, end_depot_of


class Stop(NamedTuple):
    """A line of a timetable, in the problem's units.

    Attributes
    ----------
    kind
        "depot", "hub" or "customer".
    place
        The id of the place.
    distance
        The length of the leg driven to it.
    arrival, start, departure
        When the vehicle arrives, starts its service, and leaves.
    wait
        The time from arrival to the start of service.
    early, late
        By how long the arrival is before the customer's `earliest`, or after its `latest`. Otherwise 0.
    load
        The load aboard on leaving: a number, or a mapping where the problem has kinds of load.

    Examples
    --------
    >>> problem = rf.read("priority-12", first=2)
    >>> plan = rf.check(problem, [("truck-D1", ["1", "2"])]).plan
    >>> [(stop.kind, stop.place) for stop in plan.routes[0].stops]
    [('depot', 'D1'), ('customer', '1'), ('customer', '2'), ('depot', 'D1')]
    """

    kind: str
    place: str
    distance: float
    arrival: float
    wait: float
    start: float
    departure: float
    early: float
    late: float
    load: Load


@dataclass(frozen=True)
class ScheduledRoute(Route):
    """A route with its timetable. Evaluated plans hold their routes in this form.

    Attributes
    ----------
    vehicle, customers
        As in `Route`.
    stops
        The depot, any hub, each customer, and the end depot if the vehicle returns.
    load
        The most that is ever aboard, in the form of a stop's load.

    Examples
    --------
    >>> problem = rf.read("priority-12", first=2)
    >>> plan = rf.check(problem, [("truck-D1", ["1", "2"])]).plan
    >>> len(plan.routes[0].stops), len(plan.routes[0].visits)
    (4, 2)
    """

    stops: tuple[Stop, ...]
    load: Load

    @property
    def visits(self) -> tuple[Stop, ...]:
        """The stops at customers."""
        return tuple(stop for stop in self.stops if stop.kind == "customer")

    @property
    def distance(self) -> float:
        """The length of all its legs."""
        return sum(stop.distance for stop in self.stops)

    @property
    def departure(self) -> float:
        """When the vehicle leaves its depot."""
        return self.stops[0].departure

    @property
    def end(self) -> float:
        """When the vehicle is back, or ends its last service if it does not return."""
        return self.stops[-1].departure

    @property
    def duration(self) -> float:
        """The time from `departure` to `end`."""
        return self.end - self.departure


def later_by(route: ScheduledRoute, time: float) -> ScheduledRoute:
    """The same timetable on a clock that is ahead."""
    stops = (
        stop._replace(arrival=stop.arrival + time, start=stop.start + time, departure=stop.departure + time)
        for stop in route.stops
    )
    return replace(route, stops=tuple(stops))


def customers_of(problem: Problem, route: Route) -> list[Customer]:
    """The rows of a route's customers."""
    network = problem.network
    return [
        problem.customers[network.customer_index[id_] - network.first_customer] for id_ in route.customers
    ]


def schedule(problem: Problem, vehicle: VehicleType, route: Route) -> ScheduledRoute:
    """Work out when a route's vehicle is where."""
    customers, opening = customers_of(problem, route), earliest_departure(problem, vehicle)
    amounts = _amounts_aboard(problem, route)
    loads = [problem.loads.as_load(row) for row in zip(*amounts, strict=True)]
    stops = _drive(problem, vehicle, customers, loads, opening)
    if problem.settings.departure == "flexible":
        visits = [stop for stop in stops if stop.kind == "customer"]
        stops = _drive(problem, vehicle, customers, loads, opening + _useful_delay(customers, visits))
    peak = problem.loads.as_load(list(map(max, amounts)))
    return ScheduledRoute(route.vehicle, route.customers, tuple(stops), peak)


def places_of(problem: Problem, route: ScheduledRoute) -> list[int]:
    """The network's number of each stop."""
    network = problem.network
    index = {"depot": network.depot_index, "hub": network.hub_index, "customer": network.customer_index}
    return [index[stop.kind][stop.place] for stop in route.stops]


def _amounts_aboard(problem: Problem, route: Route) -> list[list[float]]:
    """For each kind of load: what is aboard once the vehicle is loaded, and on leaving each customer."""
    network, table = problem.network, problem.loads
    rows = [network.customer_index[id_] - network.first_customer for id_ in route.customers]
    amounts = []
    for deliveries, pickups in zip(
        table.deliveries[rows].T.tolist(), table.pickups[rows].T.tolist(), strict=True
    ):
        aboard = [sum(deliveries)]
        for delivery, pickup in zip(deliveries, pickups, strict=True):
            aboard.append(max(0.0, aboard[-1] - delivery) + pickup)
        amounts.append(aboard)
    return amounts


def _useful_delay(customers: Sequence[Customer], visits: Sequence[Stop]) -> float:
    """The smaller of the total waiting and the largest delay that adds to nobody's lateness."""
    waited, slack = 0.0, float("inf")
    for customer, visit in zip(customers, visits, strict=True):
        slack = min(slack, waited + max(0.0, customer.latest - visit.arrival))
        waited += visit.wait
    return min(waited, slack)


def _drive(
    problem: Problem, vehicle: VehicleType, customers: Sequence[Customer], loads: Sequence[Load], leave: float
) -> list[Stop]:
    network, settings = problem.network, problem.settings
    depot = network.depot_index[vehicle.depot]
    path = [depot] if vehicle.hub is None else [depot, network.hub_index[vehicle.hub]]
    path += [network.customer_index[customer.id] for customer in customers]
    home = end_depot_of(problem, vehicle).id
    path += [network.depot_index[home]] if vehicle.returns else []
    lengths = network.distance(path[:-1], path[1:]).tolist()
    legs = zip(lengths, network.travel_time(vehicle, path[:-1], path[1:]).tolist(), strict=True)
    empty = problem.loads.as_load([0.0] * max(1, len(problem.loads.kinds)))

    stops = [
        _depot_node_stop("depot", vehicle.depot, 0.0, leave, 0.0, loads[0] if vehicle.hub is None else empty)
    ]
    if vehicle.hub is not None:
        length, travel = next(legs)
        loading = problem.hubs[path[1] - len(problem.depots)].service
        stops.append(_depot_node_stop("hub", vehicle.hub, length, leave + travel, loading, loads[0]))
    for customer, aboard in zip(customers, loads[1:], strict=True):
        length, travel = next(legs)
        arrival = stops[-1].departure + travel
        start = max(arrival, customer.earliest) if settings.wait_if_early else arrival
        stops.append(
            Stop(
                kind="customer",
                place=customer.id,
                distance=length,
                arrival=arrival,
                wait=start - arrival,
                start=start,
                departure=start + customer.service,
                early=max(0.0, customer.earliest - arrival),
                late=max(0.0, arrival - customer.latest),
                load=aboard,
            )
        )
    if vehicle.returns:
        length, travel = next(legs)
        stops.append(_depot_node_stop("depot", home, length, stops[-1].departure + travel, 0.0, empty))
    return stops


def _depot_node_stop(
    kind: str, place: str, length: float, arrival: float, service: float, load: Load
) -> Stop:
    return Stop(kind, place, length, arrival, 0.0, arrival, arrival + service, 0.0, 0.0, load)
