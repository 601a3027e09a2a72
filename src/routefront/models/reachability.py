"""Where and when one vehicle type can be, in any feasible plan.

Nothing here assumes the triangle inequality: a customer may be reached sooner by way of another.
"""

import math

import numpy as np
from numpy.typing import NDArray

from routefront.instances.eligibility import servable_customers
from routefront.instances.input_limits import TOLERANCE
from routefront.instances.network import Floats, Ints
from routefront.instances.problem import Problem
from routefront.instances.tables import VehicleType
from routefront.instances.timetable import opening_times, service_starts
from routefront.instances.vehicle_rules import (
    earliest_departure,
    end_depot_of,
    forbidden_legs,
    latest_end,
    origin_of,
)
from routefront.models.further_loads import further_loads, tightest_kind

DEPOT_NODE = -1


class CustomerColumns:
    """The customers' columns. `opens` and `closes` are the windows as they bind, tolerance included.

    `load` is of the tightest kind. `forbidden` has the legs between all places that no plan drives, if any.
    """

    def __init__(self, problem: Problem) -> None:
        customers, settings = problem.customers, problem.settings
        self.load = problem.loads.deliveries[:, tightest_kind(problem)]
        self.further_loads, self.forbidden = further_loads(problem), forbidden_legs(problem)
        self.servable = servable_customers(problem)
        self.service = np.array([row.service for row in customers])
        self.opens = opening_times(problem)
        self.closes = np.array(
            [math.inf if settings.allow_late else row.latest + TOLERANCE for row in customers]
        )


class Reachability:
    """Square matrices over the customers and, last, the `DEPOT_NODE`: a route's start and its end.

    The leg from the depot includes any way through a hub, and the leg back is zero on an open route. Times
    are those of a vehicle that leaves at `opening`; a flexible departure ends no route later. `soonest`
    arrivals and `latest` starts of service hold for the customers that are `usable`.
    """

    def __init__(self, problem: Problem, columns: CustomerColumns, vehicle: VehicleType) -> None:
        self._columns = columns
        self.opening = earliest_departure(problem, vehicle)
        self.time, self.loaded_distance, self.empty_distance = legs_of(problem, vehicle)
        self.end = TOLERANCE + self._latest_end(problem, vehicle)
        possible = self._possible_arcs(problem, vehicle)
        hops = np.where(possible[:-1, :-1], self.time[:-1, :-1], math.inf)
        direct = np.where(possible[DEPOT_NODE, :-1], self.opening + self.time[DEPOT_NODE, :-1], math.inf)

        self.soonest = self._soonest_arrivals(direct, hops)
        self.latest = np.minimum(self._latest_starts(hops), self._horizon())
        start = service_starts(self.soonest, columns.opens)
        self.usable = start <= self.latest
        self.free = start + columns.service
        self.allowed = np.zeros(self.time.shape, bool)
        self.allowed[:-1, :-1] = np.outer(self.usable, self.usable) & (
            self.free[:, None] + hops <= self.latest
        )
        self.allowed[DEPOT_NODE, :-1] = self.usable & (direct <= self.latest)
        self.allowed[:-1, DEPOT_NODE] = self.usable & (self.free + self.time[:-1, DEPOT_NODE] <= self.end)
        self.allowed &= possible

    def _latest_end(self, problem: Problem, vehicle: VehicleType) -> float:
        is_fixed = problem.settings.departure == "opening" or not self._columns.opens.any()
        return min(
            latest_end(problem, vehicle), self.opening + vehicle.max_duration if is_fixed else math.inf
        )

    def _possible_arcs(self, problem: Problem, vehicle: VehicleType) -> NDArray[np.bool_]:
        return self._arcs_within_loads(problem, vehicle) & self._permitted_arcs(problem, vehicle)

    def _arcs_within_loads(self, problem: Problem, vehicle: VehicleType) -> NDArray[np.bool_]:
        """Those whose ends fit the vehicle together. It also finds `most_stops`."""
        columns, kind = self._columns, problem.vehicles.index(vehicle)
        further, capacity = columns.further_loads, problem.loads.capacities[kind, tightest_kind(problem)]
        limits = zip(further.deliveries.T, further.pickups.T, further.capacities[kind], strict=True)
        fits, stops = ~np.eye(len(self.time), dtype=bool), []
        for demands, pickups, room in [(columns.load, 0 * columns.load, capacity), *limits]:
            # Shipments need not be aboard with the other loads.
            deliveries = demands * (problem.loads.loaded_at < 0)
            stops.append(int((np.cumsum(np.sort(deliveries)) <= room + TOLERANCE).sum()))
            given, taken = np.append(deliveries, 0.0), np.append(pickups, 0.0)
            for first, second in [(given, given), (taken, given), (taken, taken)][: 3 if taken.any() else 1]:
                fits &= first[:, None] + second <= room + TOLERANCE
        self.most_stops = max(1, min(stops))
        return fits

    def _permitted_arcs(self, problem: Problem, vehicle: VehicleType) -> NDArray[np.bool_]:
        servable = np.append(self._columns.servable[problem.vehicles.index(vehicle)], True)
        permitted = np.outer(servable, servable)
        permitted &= self.loaded_distance + self.empty_distance <= vehicle.max_distance + TOLERANCE
        if self._columns.forbidden is not None:
            forbidden = self._columns.forbidden[_ends_of_legs(problem, vehicle)]
            forbidden[:, DEPOT_NODE] &= vehicle.returns
            permitted &= ~forbidden
        return permitted

    def _horizon(self) -> float:
        """No service starts later: after its last wait, a vehicle makes at most a full load of stops."""
        steps = np.sort(self._columns.service + self.time[:-1, :-1].max(axis=1))[::-1]
        last_wait_ends = max(self.opening + self.time[DEPOT_NODE].max(), self._columns.opens.max())
        return float(last_wait_ends + steps[: self.most_stops - 1].sum()) * (1 + 1e-12) + TOLERANCE

    def _soonest_arrivals(self, direct: Floats, hops: Floats) -> Floats:
        """Dijkstra's algorithm forward from the depot, with waiting."""
        columns, arrival, pending = self._columns, direct, np.ones(len(direct), bool)
        while (at := _least_pending(arrival, pending)) is not None:
            if arrival[at] <= columns.closes[at]:
                arrival = np.minimum(
                    arrival, service_starts(arrival[at], columns.opens[at]) + columns.service[at] + hops[at]
                )
        return arrival

    def _latest_starts(self, hops: Floats) -> Floats:
        """Dijkstra's algorithm backward from the depot: the last start that still ends the route in time."""
        columns, pending = self._columns, np.ones(len(hops), bool)
        start: Floats = np.minimum(columns.closes, self.end - self.time[:-1, DEPOT_NODE] - columns.service)
        while (at := _least_pending(-start, pending)) is not None:
            near = np.isfinite(hops[:, at])
            by_way_of = np.minimum(columns.closes[near], start[at] - hops[near, at] - columns.service[near])
            start[near] = np.maximum(start[near], by_way_of)
        return start


def _ends_of_legs(problem: Problem, vehicle: VehicleType) -> tuple[Ints, Ints]:
    """The places that a type's legs leave, as a column, and those that they enter, as a row."""
    network = problem.network
    origin, home = origin_of(problem, vehicle), network.depot_index[end_depot_of(problem, vehicle).id]
    customers = np.arange(network.first_customer, network.size)
    return np.append(customers, origin)[:, None], np.append(customers, home)[None, :]


def legs_of(problem: Problem, vehicle: VehicleType) -> tuple[Floats, Floats, Floats]:
    """Each leg's time, and the distance driven on it loaded and empty."""
    network = problem.network
    origins, targets = _ends_of_legs(problem, vehicle)
    depot, origin = network.depot_index[vehicle.depot], int(origins[DEPOT_NODE, 0])
    time, loaded = network.travel_time(vehicle, origins, targets), network.distance(origins, targets)
    empty = np.zeros_like(loaded)
    time[:, DEPOT_NODE] *= vehicle.returns
    empty[:, DEPOT_NODE], loaded[:, DEPOT_NODE] = loaded[:, DEPOT_NODE] * vehicle.returns, 0.0
    if vehicle.hub is not None:
        time[DEPOT_NODE] += (
            network.travel_time(vehicle, depot, origin) + problem.hubs[origin - len(problem.depots)].service
        )
        empty[DEPOT_NODE] = network.distance(depot, origin)
    time[DEPOT_NODE, DEPOT_NODE] = empty[DEPOT_NODE, DEPOT_NODE] = 0.0
    return time, loaded, empty


def _least_pending(keys: Floats, pending: NDArray[np.bool_]) -> int | None:
    if not pending.any():
        return None
    at = int(np.flatnonzero(pending)[keys[pending].argmin()])
    pending[at] = False
    return at
