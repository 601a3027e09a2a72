"""The positions of a route at which a customer could be inserted, with what the route has to spare there.

Closed spans and the break are left out of the times, which can only make them too early.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from routefront.instances.network import Floats, Ints
from routefront.instances.plan import Route, trips_of
from routefront.instances.problem import Problem
from routefront.instances.timetable import opening_times
from routefront.instances.vehicle_rules import earliest_departure, end_depot_of, origin_of
from routefront.models.loads_aboard import amounts_aboard
from routefront.models.schedule import customers_of
from routefront.solvers.diagnosis.shortest_ways import Flags

NO_PLACE = -1


class Positions(NamedTuple):
    """Arrays with an entry for each position, which lies between the places `before` and `after`.

    Either may be a reload, one that the route has or one that would be added. Busy time is that of driving,
    service and reloading. The rooms are those at the position, and in its trip up to it and from it on.
    """

    route: Ints
    stop: Ints
    kind: Ints
    reloads_before: Flags
    reloads_after: Flags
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
    room_here: Floats
    room_before: Floats
    room_after: Floats

    def where(self, kept: Flags) -> "Positions":
        return Positions._make(each[kept] for each in self)


class PositionFinder:
    """Its arrays have an entry for each place."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._kinds = problem, {row.id: kind for kind, row in enumerate(problem.vehicles)}
        before = [0.0] * problem.network.first_customer
        self.opens = np.append(before, opening_times(problem))
        self.service = np.array([getattr(row, "service", 0.0) for row in problem.places])
        self.release = np.append(before, [row.release for row in problem.customers])
        latest = [math.inf if problem.settings.allow_late else row.latest for row in problem.customers]
        self.latest = np.append(np.add(before, math.inf), latest)

    def positions_in(self, index: int, route: Route) -> Positions:
        """Those after its first stops. With trips to spare, each also with a reload before, after or both."""
        parts = [self._as_it_is(index, route, minds_releases=True)]
        spare_trips = (
            self._problem.vehicles[self._kinds[route.vehicle]].max_trips - 1 - len(route.reload_after)
        )
        if spare_trips > 0 and route.customers:
            # The parts of a trip that is split need not wait for each other's goods.
            parts += self._with_reloads(
                self._as_it_is(index, route, minds_releases=False), route, spare_trips
            )
        return Positions(*map(np.concatenate, zip(*parts, strict=True)))

    def _as_it_is(self, index: int, route: Route, *, minds_releases: bool) -> Positions:
        problem, network, kind = self._problem, self._problem.network, self._kinds[route.vehicle]
        vehicle = problem.vehicles[kind]
        trips = [[network.customer_index[id_] for id_ in trip] for trip in trips_of(route)]
        lead = [network.depot_index[vehicle.depot]] * bool(vehicle.hub)
        home = network.depot_index[end_depot_of(problem, vehicle).id] if vehicle.returns else NO_PLACE
        before = np.array(lead + [place for trip in trips for place in (origin_of(problem, vehicle), *trip)])
        after, is_visit = np.append(before[1:], home), before >= network.first_customer
        is_reload, is_driven = ~is_visit & (np.arange(len(before)) > len(lead)), after != NO_PLACE
        times = network.travel_time(vehicle, before, after) * is_driven
        legs = network.distance(before, after) * is_driven
        service, opens = np.where(is_reload, vehicle.reload_time, self.service[before]), self.opens[before]
        if minds_releases:
            opens[[0, *np.flatnonzero(is_reload)]] = [self.release[trip].max(initial=0.0) for trip in trips]
        # The busy time from the departure: on leaving each place, and on reaching the next.
        reached = np.cumsum(service + times)
        left = reached - times
        # For each place: the first departure that does not wait there, and the last that is not late.
        no_wait = opens + service - left
        not_late = np.append(math.inf, self.latest[after[:-1]] - reached[:-1])
        rooms = [np.zeros((len(lead), problem.loads.capacities.shape[1])), *self._rooms(kind, route)]
        stops = math.inf if vehicle.max_stops is None else vehicle.max_stops
        positions = Positions(
            route=np.full(len(before), index),
            stop=np.cumsum(is_visit),
            kind=np.full(len(before), kind),
            reloads_before=is_reload,
            reloads_after=np.append(is_reload[1:], False),
            before=before,
            after=after,
            leave=left + np.maximum.accumulate(np.maximum(no_wait, earliest_departure(problem, vehicle))),
            busy_before=left,
            latest_departure=np.minimum.accumulate(not_late),
            latest_after=reached + _over_later(np.minimum, not_late, math.inf),
            busy_after=reached[-1] - reached,
            earliest_end=reached[-1] + _over_later(np.maximum, no_wait, -math.inf),
            leg=legs,
            spare_distance=np.full(len(before), vehicle.max_distance - legs.sum()),
            spare_stops=np.full(len(before), stops - len(route.customers), float),
            room_here=np.vstack(rooms),
            room_before=np.vstack([np.minimum.accumulate(each) for each in rooms]),
            room_after=np.vstack([np.minimum.accumulate(each[::-1])[::-1] for each in rooms]),
        )
        is_loaded = np.arange(len(before)) >= len(lead)
        return positions.where(is_loaded & (positions.stop >= len(vehicle.first_stops)))

    def _rooms(self, kind: int, route: Route) -> Iterator[Floats]:
        """For each trip, by kind of load: once the vehicle is loaded, and on leaving each customer."""
        for trip in trips_of(route):
            aboard = amounts_aboard(self._problem, customers_of(self._problem, Route(route.vehicle, trip)))
            yield self._problem.loads.capacities[kind] - np.array(aboard)

    def _with_reloads(self, positions: Positions, route: Route, spare_trips: int) -> list[Positions]:
        """A reload comes only between two customers. Only the new customer's own load is screened."""
        kind, first_customer = self._kinds[route.vehicle], self._problem.network.first_customer
        room = np.broadcast_to(self._problem.loads.capacities[kind], positions.room_here.shape)
        positions = positions._replace(room_here=room, room_before=room, room_after=room)
        network, vehicle = self._problem.network, self._problem.vehicles[kind]
        origin = origin_of(self._problem, vehicle)

        def reloading_before(at: Positions) -> Positions:
            at = at.where((at.before >= first_customer) & ~network.is_barred(at.before, origin))
            time = network.travel_time(vehicle, at.before, origin) + vehicle.reload_time
            return at._replace(
                reloads_before=np.ones_like(at.reloads_before),
                before=np.full_like(at.before, origin),
                leave=at.leave + time,
                busy_before=at.busy_before + time,
                leg=at.leg - network.distance(at.before, origin),
            )

        def reloading_after(at: Positions) -> Positions:
            at = at.where((at.after >= first_customer) & ~network.is_barred(origin, at.after))
            time = network.travel_time(vehicle, origin, at.after) + vehicle.reload_time
            return at._replace(
                reloads_after=np.ones_like(at.reloads_after),
                after=np.full_like(at.after, origin),
                latest_after=at.latest_after - time,
                busy_after=at.busy_after + time,
                leg=at.leg - network.distance(origin, at.after),
            )

        parts = [reloading_before(positions), reloading_after(positions)]
        return parts + [reloading_after(parts[0])] * (spare_trips > 1)


def _over_later(extreme: np.ufunc, values: Floats, of_none: float) -> Floats:
    """For each entry, the extreme of those that follow it."""
    return np.asarray(extreme.accumulate(np.append(values[1:], of_none)[::-1])[::-1])
