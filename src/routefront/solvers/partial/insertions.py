"""Where a customer fits into a plan whose routes keep their rules, or comes closest to fitting.

All positions are screened at once, by figures that never overstate an excess. The evaluator decides.
"""

import math
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from routefront.instances.network import Floats, Ints
from routefront.instances.plan import Plan, Route
from routefront.instances.problem import Problem
from routefront.instances.time_origin import from_time_origin
from routefront.instances.timetable import opening_times
from routefront.instances.vehicle_rules import earliest_departure, end_depot_of, latest_end
from routefront.models.feasibility import Violation, broken_by_routes
from routefront.models.schedule import ScheduledRoute, schedule
from routefront.solvers.diagnosis.cause import MARGIN
from routefront.solvers.diagnosis.eligibility import Eligibility

# In broken limits: how far from fitting a vehicle that may not serve the customer is, and a barred leg.
INELIGIBLE, BARRED = 1000.0, 100.0
NO_PLACE = -1


class Insertion(NamedTuple):
    """The route with the customer in it. `number` counts from 1, and is None for a vehicle not yet in use."""

    number: int | None
    stop: int
    route: ScheduledRoute
    violations: tuple[Violation, ...]


class _Positions(NamedTuple):
    """Arrays with an entry for each position, which lies between the places `before` and `after`.

    Busy time is that of driving and service. The rooms are those on the way to the position, and from it on.
    """

    route: Ints
    stop: Ints
    kind: Ints
    before: Ints
    after: Ints
    leave: Floats
    busy_before: Floats
    latest_departure: Floats
    latest_after: Floats
    busy_after: Floats
    earliest_end: Floats
    leg: Floats
    spare_distance: Floats
    spare_stops: Floats
    room_before: Floats
    room_after: Floats


class Insertions:
    def __init__(self, problem: Problem, plan: Plan) -> None:
        self._problem = problem = from_time_origin(problem)[0]
        self._may_serve, self._routes = Eligibility(problem).may_serve, list(plan.routes)
        self._kinds = {row.id: kind for kind, row in enumerate(problem.vehicles)}
        network, customers = problem.network, problem.customers
        before = [0.0] * network.first_customer
        self._opens = np.append(before, opening_times(problem))
        self._service = np.array([getattr(row, "service", 0.0) for row in problem.places])
        latest = [math.inf if problem.settings.allow_late else row.latest for row in customers]
        self._latest = np.append(np.add(before, math.inf), latest)
        self._pace, self._opening, self._closing, self._max_duration = np.array(
            [
                (
                    network.pace(row),
                    earliest_departure(problem, row),
                    latest_end(problem, row),
                    row.max_duration,
                )
                for row in problem.vehicles
            ]
        ).T
        self._of_routes = [self._positions_in(*numbered) for numbered in enumerate(self._routes)]
        self._of_new_routes = [self._positions_in(NO_PLACE, Route(id_, ())) for id_ in self._kinds]
        self._gather()

    @property
    def plan(self) -> Plan:
        return Plan(self._routes)

    def insert(self, customer: str) -> bool:
        """At the shortest detour that keeps every rule. Says whether there is one."""
        insertion = next(self._fitting(customer, *self._screened(customer)), None)
        if insertion is not None:
            index = len(self._routes) if insertion.number is None else insertion.number - 1
            self._routes[index : index + 1] = [insertion.route]
            self._of_routes[index : index + 1] = [self._positions_in(index, insertion.route)]
            self._gather()
        return insertion is not None

    def closest(self, customer: str) -> Insertion | None:
        """One that fits, or else one that breaks the fewest rules by the least. None with no vehicle."""
        misfits, detours = self._screened(customer)
        if not len(misfits):
            return None
        fitting = next(self._fitting(customer, misfits, detours), None)
        return fitting or self._tried(
            customer, int(np.where(misfits == misfits.min(), detours, math.inf).argmin())
        )

    def _fitting(self, customer: str, misfits: Floats, detours: Floats) -> Iterator[Insertion]:
        hopeful = np.flatnonzero(misfits == 0)
        tried = (
            self._tried(customer, at) for at in hopeful[detours[hopeful].argsort(kind="stable")].tolist()
        )
        return (insertion for insertion in tried if not insertion.violations)

    def _tried(self, customer: str, at: int) -> Insertion:
        index, stop, kind = (int(each[at]) for each in self._positions[:3])
        vehicle, others = (
            self._problem.vehicles[kind],
            () if index == NO_PLACE else self._routes[index].customers,
        )
        route = schedule(
            self._problem, vehicle, Route(vehicle.id, (*others[:stop], customer, *others[stop:]))
        )
        violations = tuple(broken_by_routes(self._problem, {vehicle.id: vehicle}, [route]))
        return Insertion(None if index == NO_PLACE else index + 1, stop + 1, route, violations)

    def _gather(self) -> None:
        used = Counter(route.vehicle for route in self._routes)
        parts = [
            positions
            for row, positions in zip(self._problem.vehicles, self._of_new_routes, strict=True)
            if row.count is None or used[row.id] < row.count
        ]
        nothing = (each[:0] for each in self._of_new_routes[0])
        self._positions = _Positions(
            *map(np.concatenate, zip(nothing, *self._of_routes, *parts, strict=True))
        )

    def _screened(self, customer: str) -> tuple[Floats, Floats]:
        """For each position, its detour and a misfit. Each broken limit adds from 1 to 2 to that."""
        network, loads, at = self._problem.network, self._problem.loads, self._positions
        place = network.customer_index[customer]
        row, drives_on = place - network.first_customer, at.after != NO_PLACE
        detours = network.distance(at.before, place) + network.distance(place, at.after) * drives_on - at.leg
        delivery, pickup = loads.deliveries[row], loads.pickups[row]
        overloads = np.maximum(delivery - at.room_before, pickup - at.room_after).T
        leg_time = network.typical_duration * self._pace.mean()
        excesses = [
            *zip(overloads, np.maximum(delivery, pickup), strict=True),
            (1 - at.spare_stops, 1.0),
            (detours - at.spare_distance, network.typical_distance),
            *((excess, leg_time) for excess in self._excess_times(place, drives_on)),
        ]
        misfits = INELIGIBLE * ~self._may_serve[at.kind, row]
        misfits += BARRED * (
            network.is_barred(at.before, place) | network.is_barred(place, at.after) & drives_on
        )
        for excess, scale in excesses:
            broken = np.flatnonzero(excess > MARGIN)
            misfits[broken] += 1 + excess[broken] / (excess[broken] + scale)
        return misfits, detours

    def _excess_times(self, place: int, drives_on: Any) -> tuple[Floats, Floats, Floats]:
        """Past a window, past the end of the vehicle's hours, and past its `max_duration`."""
        network, at = self._problem.network, self._positions
        there = network.leg_time(at.before, place) * self._pace[at.kind]
        onward = self._service[place] + network.leg_time(place, at.after) * self._pace[at.kind] * drives_on
        arrival = at.leave + there
        arrival_after = np.maximum(arrival, self._opens[place]) + onward
        end, departure = np.maximum(arrival_after + at.busy_after, at.earliest_end), self._opening[at.kind]
        busy = at.busy_before + there
        if self._problem.settings.departure == "flexible":
            latest = np.minimum(self._latest[place], at.latest_after - onward) - busy
            departure = np.maximum(departure, np.minimum(at.latest_departure, latest))
        return (
            np.maximum(arrival - self._latest[place], arrival_after - at.latest_after),
            end - self._closing[at.kind],
            np.maximum(end - departure, busy + onward + at.busy_after) - self._max_duration[at.kind],
        )

    def _positions_in(self, index: int, route: Route) -> _Positions:
        """Those after its first stops."""
        problem, network, kind = self._problem, self._problem.network, self._kinds[route.vehicle]
        vehicle, visits = problem.vehicles[kind], [network.customer_index[id_] for id_ in route.customers]
        lead = [
            network.depot_index[vehicle.depot],
            *([network.hub_index[vehicle.hub]] if vehicle.hub else []),
        ]
        home = network.depot_index[end_depot_of(problem, vehicle).id] if vehicle.returns else NO_PLACE
        before, after = np.array([*lead, *visits]), np.array([*lead[1:], *visits, home])
        is_driven = after != NO_PLACE
        times, legs = (
            network.travel_time(vehicle, before, after) * is_driven,
            network.distance(before, after) * is_driven,
        )
        # The busy time from the departure: on leaving each place, and on reaching the next.
        reached = np.cumsum(self._service[before] + times)
        left, opens = reached - times, self._opens[before] + self._service[before]
        # For each place: the first departure that does not wait there, and the last that is not late.
        no_wait = opens - left
        not_late = np.append(math.inf, self._latest[after[:-1]] - reached[:-1])
        rows = np.array(visits, np.int64) - network.first_customer
        net = np.cumsum(problem.loads.pickups[rows] - problem.loads.deliveries[rows], axis=0)
        room = problem.loads.capacities[kind] - problem.loads.deliveries[rows].sum(axis=0)
        rooms = room - np.vstack([np.zeros((len(lead), len(room))), net])
        stops = math.inf if vehicle.max_stops is None else vehicle.max_stops
        positions = _Positions(
            route=np.full(len(before), index),
            stop=np.arange(len(before)) + 1 - len(lead),
            kind=np.full(len(before), kind),
            before=before,
            after=after,
            leave=left + np.maximum.accumulate(np.maximum(no_wait, self._opening[kind])),
            busy_before=left,
            latest_departure=np.minimum.accumulate(not_late),
            latest_after=reached + _over_later(np.minimum, not_late, math.inf),
            busy_after=reached[-1] - reached,
            earliest_end=reached[-1] + _over_later(np.maximum, no_wait, -math.inf),
            leg=legs,
            spare_distance=np.full(len(before), vehicle.max_distance - legs.sum()),
            spare_stops=np.full(len(before), stops - len(visits), float),
            room_before=np.minimum.accumulate(rooms),
            room_after=np.minimum.accumulate(rooms[::-1])[::-1],
        )
        return _Positions._make(each[len(lead) - 1 + len(vehicle.first_stops) :] for each in positions)


def _over_later(extreme: np.ufunc, values: Floats, of_none: float) -> Floats:
    """For each entry, the extreme of those that follow it."""
    return np.asarray(extreme.accumulate(np.append(values[1:], of_none)[::-1])[::-1])
