"""The least that any route through one customer needs, and what a vehicle type has for it."""

import math
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from routefront.instances.eligibility import Eligibility
from routefront.instances.features import has_itineraries
from routefront.instances.network import Floats, Ints
from routefront.instances.problem import Problem
from routefront.instances.tables import VehicleType
from routefront.instances.vehicle_rules import earliest_departure, end_depot_of, latest_end, origin_of
from routefront.solvers.diagnosis.cause import exceeds
from routefront.solvers.diagnosis.shortest_ways import Measure, ShortestWays
from routefront.solvers.diagnosis.visit_times import TIME_CHECKS, Approach, Hours, VisitTimes


class Check(NamedTuple):
    """`kind` is the kind of load, for a demand or a pickup.

    `given` is the customer's field that the check minds beside those before it: release, closed or loaded_at.
    """

    name: str
    kind: str = ""
    given: str = ""


ON_THE_WAY = tuple(map(Check, ("way there", "way back", *TIME_CHECKS, "distance")))
OF_ITINERARIES = (
    *(Check(name, given=given) for given in ("release", "closed") for name in TIME_CHECKS),
    *(
        Check(name, given="loaded_at")
        for name in ("shared type", "order", "stops", "way there", "late to load", *TIME_CHECKS, "distance")
    ),
    Check("break"),
)


class Obstacles(NamedTuple):
    """By customer: the number of the first check that fails, with its need and its limit.

    Where none fails, it is the number of checks.
    """

    check: Ints
    need: Floats
    limit: Floats


class _Lead(NamedTuple):
    """How a vehicle leaves a place on the fixed beginning of its route. `busy` is its time less waiting."""

    place: Any
    time: Any
    busy: Any
    distance: Any
    stops: Any
    peak: Floats
    collected: Floats


class SingleVisitBounds:
    def __init__(self, problem: Problem, eligibility: Eligibility) -> None:
        self._problem, self._network, self._eligibility = problem, problem.network, eligibility
        self._ways, self._hours = ShortestWays(problem), Hours(problem)
        self._has_itineraries = has_itineraries(problem)
        loads = (Check(name, kind) for name in ("demand", "pickup") for kind in problem.loads.kinds or ("",))
        self.checks = (
            *map(Check, ("allowed", "needs", "stops")),
            *loads,
            *ON_THE_WAY,
            *(OF_ITINERARIES if self._has_itineraries else ()),
        )

    def of_first_stops(self, kind: int, *, direct: bool) -> Obstacles:
        """For each of a type's first stops, after those before it."""
        stops = self._first_stops(kind)
        leads = _Lead(*map(np.array, zip(*self._leads(kind, stops)[:-1], strict=True)))
        return self._obstacles(kind, stops, leads, direct_there=True, direct_back=direct)

    def of_others(self, kind: int, customers: Ints, *, direct: bool, after_first_stops: bool) -> Obstacles:
        """By the shortest way through other customers, or by a `direct` one, which is quick to find.

        The second proves an obstacle only where the triangle inequality holds.
        """
        stops = self._first_stops(kind)
        lead = self._leads(kind, stops if after_first_stops else stops[:0])[-1]
        return self._obstacles(kind, customers, lead, direct_there=direct, direct_back=direct)

    def _first_stops(self, kind: int) -> Ints:
        places = [self._network.customer_index[id_] for id_ in self._problem.vehicles[kind].first_stops]
        return np.array(places, np.int64) - self._network.first_customer

    def _leads(self, kind: int, stops: Ints) -> list[_Lead]:
        """Once the vehicle is loaded, and after each of some stops."""
        problem, network, vehicle = self._problem, self._network, self._problem.vehicles[kind]
        hours, loads = self._hours, problem.loads

        def onward(lead: _Lead, place: int, time: Any, done: Any, service: float) -> _Lead:
            distance = lead.distance + self._ways.next_legs("distance", vehicle, lead.place, place)
            return lead._replace(place=place, time=done, busy=lead.busy + time + service, distance=distance)

        empty = np.zeros(loads.deliveries.shape[1])
        lead = _Lead(
            network.depot_index[vehicle.depot], earliest_departure(problem, vehicle), 0, 0, 0, empty, empty
        )
        if vehicle.hub is not None:
            hub = network.hub_index[vehicle.hub]
            time = self._ways.legs("time", vehicle, lead.place, hub)
            loading = problem.hubs[hub - len(problem.depots)].service
            lead = onward(lead, hub, time, lead.time + time + loading, loading)
        leads = [lead]
        for stop in stops.tolist():
            place = stop + network.first_customer
            time = self._ways.next_legs("time", vehicle, lead.place, place)
            arrival = self._approach(vehicle, lead, time, hours.release[stop]).arrival
            lead = onward(lead, place, time, hours.done(stop, arrival), hours.service[stop])
            lead = lead._replace(stops=lead.stops + 1)
            # A reload may come after any stop, and leaves the vehicle empty.
            if vehicle.max_trips == 1:
                collected = lead.collected + loads.pickups[stop]
                peak = lead.peak + loads.deliveries[stop] * (loads.loaded_at[stop] < 0)
                lead = lead._replace(peak=np.maximum(peak, collected), collected=collected)
            leads.append(lead)
        return leads

    def _approach(self, vehicle: VehicleType, lead: _Lead, there: Floats, release: Any) -> Approach:
        """Goods that are released late go on the first trip, which starts later, or wait for a reload."""
        since_release = busy = lead.busy + there
        if vehicle.max_trips > 1:
            since_release = np.minimum(busy, vehicle.reload_time + (0.0 if vehicle.first_stops else there))
        return Approach(np.maximum(lead.time + there, release + since_release), busy)

    def _obstacles(
        self, kind: int, customers: Ints, lead: _Lead, *, direct_there: bool, direct_back: bool
    ) -> Obstacles:
        rows = self._checks_at_the_stop(kind, customers, lead)
        if any(exceeds(*row).all() for row in rows):
            # The way does not matter, and may be slow to find.
            direct_there = direct_back = True
        rows += self._checks_on_the_way(kind, customers, lead, direct_there, direct_back)
        needs, limits = np.zeros((2, len(rows) + 1, len(customers)))
        for index, (need, limit) in enumerate([*rows, (1, 0)]):
            needs[index], limits[index] = need, limit
        first, each = exceeds(needs, limits).argmax(axis=0), np.arange(len(customers))
        return Obstacles(first, needs[first, each], limits[first, each])

    def _checks_at_the_stop(self, kind: int, customers: Ints, lead: _Lead) -> list[tuple[Any, Any]]:
        loads, most_stops = self._problem.loads, self._problem.vehicles[kind].max_stops
        aboard = np.where(loads.loaded_at[customers, None] < 0, lead.peak, 0.0)
        return [
            (1, self._eligibility.allowed[kind, customers]),
            (1, self._eligibility.skilled[kind, customers]),
            (lead.stops + 1, math.inf if most_stops is None else most_stops),
            *zip(loads.deliveries[customers].T, (loads.capacities[kind] - aboard).T, strict=True),
            *zip(loads.pickups[customers].T, (loads.capacities[kind] - lead.collected).T, strict=True),
        ]

    def _checks_on_the_way(
        self, kind: int, customers: Ints, lead: _Lead, direct_there: bool, direct_back: bool
    ) -> list[tuple[Any, Any]]:
        problem, vehicle, hours = self._problem, self._problem.vehicles[kind], self._hours
        end_depot = end_depot_of(problem, vehicle)

        def there_and_back(measure: Measure) -> tuple[Floats, Floats]:
            there = self._way(measure, kind, lead.place, customers, direct=direct_there, outward=True)
            if not vehicle.returns:
                return there, np.zeros(len(customers))
            home = self._network.depot_index[end_depot.id]
            return there, self._way(measure, kind, home, customers, direct=direct_back, outward=False)

        there, back = there_and_back("time")
        out, home = there_and_back("distance") if vehicle.max_distance < math.inf else (0.0, 0.0)
        times = VisitTimes(problem, hours, vehicle, self._eligibility.may_serve[kind], customers, back)
        plain = Approach(lead.time + there, lead.busy + there)
        rows = [
            (np.isinf(plain.arrival), 0),
            (np.isinf(back), 0),
            *times.needs_and_limits(plain, minds_closed=False),
            (lead.distance + out + home, vehicle.max_distance),
        ]
        if not self._has_itineraries:
            return rows
        released = self._approach(vehicle, lead, there, hours.release[customers])
        loaded, to_load, distance = self._by_way_of_loading(kind, customers, lead, there, direct_there)
        is_stopped = vehicle.break_duration and times.is_stopped_by_the_break(
            loaded, self._first_service_ends(kind)
        )
        return [
            *rows,
            *times.needs_and_limits(released, minds_closed=False),
            *times.needs_and_limits(released, minds_closed=True),
            *self._checks_of_shipments(kind, customers, lead),
            (np.isinf(loaded.arrival), 0),
            to_load,
            *times.needs_and_limits(loaded, minds_closed=True),
            (lead.distance + distance + home, vehicle.max_distance),
            (is_stopped, 0),
        ]

    def _checks_of_shipments(self, kind: int, customers: Ints, lead: _Lead) -> list[tuple[Any, Any]]:
        places, most_stops = self._problem.loads.loaded_at[customers], self._problem.vehicles[kind].max_stops
        ranks, stops = np.full(len(self._problem.customers), math.inf), self._first_stops(kind)
        ranks[stops] = np.arange(len(stops))
        is_shipped = places >= 0
        return [
            (is_shipped, self._eligibility.may_serve[kind, places]),
            (is_shipped & (ranks[places] > ranks[customers]), 0),
            (
                (lead.stops + 2) * (is_shipped & np.isinf(ranks[places])),
                math.inf if most_stops is None else most_stops,
            ),
        ]

    def _by_way_of_loading(
        self, kind: int, customers: Ints, lead: _Lead, there: Floats, direct: bool
    ) -> tuple[Approach, tuple[Floats, Floats], Floats]:
        """The approach, the arrival at the place of loading with its limit, and the distance on the way."""
        vehicle = self._problem.vehicles[kind]
        hours = self._hours
        is_first_stop = self._eligibility.is_first_stop
        loaded_at = self._problem.loads.loaded_at[customers]
        release = np.maximum(hours.release[customers], hours.release[loaded_at] * (loaded_at >= 0))
        approach = self._approach(vehicle, lead, there, release)
        to_load, limit, distance = np.zeros((3, len(customers)))
        # A first stop is in the lead already.
        at = np.flatnonzero((loaded_at >= 0) & ~is_first_stop[loaded_at] & ~is_first_stop[customers])
        if not len(at):
            return approach, (to_load, limit), distance
        places, via = loaded_at[at], self._eligibility.may_serve[kind]

        def there_and_on(measure: Measure) -> tuple[Floats, Floats]:
            return (
                self._way(measure, kind, lead.place, places, direct=direct, outward=True),
                self._ways.between(measure, vehicle, places, customers[at], via, direct=direct),
            )

        to_place, onward = there_and_on("time")
        first = self._approach(vehicle, lead, to_place, release[at])
        approach.arrival[at] = np.maximum(approach.arrival[at], hours.done(places, first.arrival) + onward)
        approach.busy[at] = np.maximum(approach.busy[at], first.busy + hours.service[places] + onward)
        to_load[at], limit[at] = first.arrival, hours.latest[places]
        if vehicle.max_distance < math.inf:
            distance[at] = sum(there_and_on("distance"))
        return approach, (to_load, limit), distance

    def _first_service_ends(self, kind: int) -> float:
        """No break starts sooner, since it follows a service."""
        vehicle, customers = self._problem.vehicles[kind], np.flatnonzero(self._eligibility.may_serve[kind])
        (lead,) = self._leads(kind, customers[:0])
        legs = self._ways.legs("time", vehicle, lead.place, customers + self._network.first_customer)
        return float(self._hours.done(customers, lead.time + legs).min(initial=math.inf))

    def _way(
        self, measure: Measure, kind: int, place: Any, customers: Ints, *, direct: bool, outward: bool
    ) -> Floats:
        vehicle, via = self._problem.vehicles[kind], self._eligibility.may_serve[kind]
        if direct:
            ends = (place, customers + self._network.first_customer)
            is_between_first_stops = np.ndim(place) > 0
            if is_between_first_stops:
                return self._ways.next_legs(measure, vehicle, *ends)
            legs = self._ways.legs(measure, vehicle, *(ends if outward else ends[::-1]))
            if np.isfinite(legs).all():
                return legs
            return self._ways.some_way(measure, vehicle, place, via, outward=outward)[customers]
        ways = partial(self._ways.shortest, measure, vehicle, via=via)
        if measure == "time" and not self._has_time_limit(vehicle, customers):
            ways = partial(self._ways.any_way, via=via)
        lengths, origin = ways(place, outward=outward), origin_of(self._problem, vehicle)
        if vehicle.max_trips == 1 or place == origin:
            return lengths[customers]
        to_reload = ways(origin, outward=False) + vehicle.reload_time * (measure == "time")
        from_reload = ways(origin, outward=True)
        if outward:
            by_reload = to_reload[place - self._network.first_customer] + from_reload
        else:
            by_reload = to_reload + (from_reload + lengths).min(where=via, initial=math.inf)
        return np.asarray(np.minimum(lengths, by_reload)[customers])

    def _has_time_limit(self, vehicle: VehicleType, customers: Ints) -> bool:
        limits = (
            self._hours.latest[customers].min(),
            latest_end(self._problem, vehicle),
            vehicle.max_duration,
        )
        return bool(min(limits) < math.inf or self._has_itineraries)
