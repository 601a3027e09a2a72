"""The least that any route through one customer needs, and what a vehicle type has for it."""

import math
from typing import Any, NamedTuple

import numpy as np

from routefront.instances.network import Floats, Ints
from routefront.instances.problem import Problem
from routefront.instances.tables import VehicleType
from routefront.instances.timetable import opening_times, service_starts
from routefront.instances.vehicle_rules import earliest_departure, end_depot_of, latest_end
from routefront.solvers.diagnosis.cause import exceeds
from routefront.solvers.diagnosis.eligibility import Eligibility
from routefront.solvers.diagnosis.shortest_ways import Measure, ShortestWays


class Check(NamedTuple):
    """`kind` is the kind of load, for a demand or a pickup."""

    name: str
    kind: str = ""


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
        self._ways, self._openings = ShortestWays(problem), opening_times(problem)
        self._service, latest = np.array([(row.service, row.latest) for row in problem.customers]).T
        self._latest = np.full(len(latest), math.inf) if problem.settings.allow_late else latest
        loads = (Check(name, kind) for name in ("demand", "pickup") for kind in problem.loads.kinds or ("",))
        self.checks = (
            *map(Check, ("allowed", "needs", "stops")),
            *loads,
            *map(Check, ("way there", "way back", "late", "close", "shift", "duration", "distance")),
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

        def onward(lead: _Lead, place: int, opening: float, service: float) -> _Lead:
            time = self._ways.legs("time", vehicle, lead.place, place)
            return lead._replace(
                place=place,
                time=max(lead.time + time, opening) + service,
                busy=lead.busy + time + service,
                distance=lead.distance + self._ways.legs("distance", vehicle, lead.place, place),
            )

        empty = np.zeros(problem.loads.deliveries.shape[1])
        lead = _Lead(
            network.depot_index[vehicle.depot], earliest_departure(problem, vehicle), 0, 0, 0, empty, empty
        )
        if vehicle.hub is not None:
            hub = network.hub_index[vehicle.hub]
            lead = onward(lead, hub, 0.0, problem.hubs[hub - len(problem.depots)].service)
        leads = [lead]
        for stop in stops.tolist():
            collected = lead.collected + problem.loads.pickups[stop]
            peak = np.maximum(lead.peak + problem.loads.deliveries[stop], collected)
            lead = onward(lead, stop + network.first_customer, self._openings[stop], self._service[stop])
            lead = lead._replace(stops=lead.stops + 1, peak=peak, collected=collected)
            leads.append(lead)
        return leads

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
        return [
            (1, self._eligibility.allowed[kind, customers]),
            (1, self._eligibility.skilled[kind, customers]),
            (lead.stops + 1, math.inf if most_stops is None else most_stops),
            *zip(loads.deliveries[customers].T, (loads.capacities[kind] - lead.peak).T, strict=True),
            *zip(loads.pickups[customers].T, (loads.capacities[kind] - lead.collected).T, strict=True),
        ]

    def _checks_on_the_way(
        self, kind: int, customers: Ints, lead: _Lead, direct_there: bool, direct_back: bool
    ) -> list[tuple[Any, Any]]:
        problem, vehicle, service = self._problem, self._problem.vehicles[kind], self._service[customers]
        end_depot = end_depot_of(problem, vehicle)

        def there_and_back(measure: Measure) -> tuple[Floats, Floats]:
            there = self._way(measure, kind, lead.place, customers, direct=direct_there, outward=True)
            if not vehicle.returns:
                return there, np.zeros(len(customers))
            home = self._network.depot_index[end_depot.id]
            return there, self._way(measure, kind, home, customers, direct=direct_back, outward=False)

        there, back = there_and_back("time")
        arrival = lead.time + there
        end = service_starts(arrival, self._openings[customers]) + service + back
        if problem.settings.departure == "flexible":
            duration = lead.busy + there + service + back
        else:
            duration = end - earliest_departure(problem, vehicle)
        distance = lead.distance + sum(there_and_back("distance")) if vehicle.max_distance < math.inf else 0
        return [
            (np.isinf(arrival), 0),
            (np.isinf(back), 0),
            (arrival, self._latest[customers]),
            (end, end_depot.close if vehicle.returns else math.inf),
            (end, vehicle.shift_end),
            (duration, vehicle.max_duration),
            (distance, vehicle.max_distance),
        ]

    def _way(
        self, measure: Measure, kind: int, place: Any, customers: Ints, *, direct: bool, outward: bool
    ) -> Floats:
        vehicle, via = self._problem.vehicles[kind], self._eligibility.may_serve[kind]
        if direct:
            ends = (place, customers + self._network.first_customer)
            legs = self._ways.legs(measure, vehicle, *(ends if outward else ends[::-1]))
            is_between_first_stops = np.ndim(place) > 0
            if is_between_first_stops or np.isfinite(legs).all():
                return legs
            return self._ways.some_way(measure, vehicle, place, via, outward=outward)[customers]
        if measure == "time" and not self._has_time_limit(vehicle, customers):
            return self._ways.any_way(place, via, outward=outward)[customers]
        return self._ways.shortest(measure, vehicle, place, via, outward=outward)[customers]

    def _has_time_limit(self, vehicle: VehicleType, customers: Ints) -> bool:
        limits = (self._latest[customers].min(), latest_end(self._problem, vehicle), vehicle.max_duration)
        return bool(min(limits) < math.inf)
