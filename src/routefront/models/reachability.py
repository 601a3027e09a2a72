"""Where and when one vehicle type can be, in any feasible plan.

Nothing here assumes the triangle inequality: a customer may be reached sooner by way of another.
"""

import math

import numpy as np
from numpy.typing import NDArray

from routefront.instances.input_limits import TOLERANCE
from routefront.instances.load_kinds import amount_of
from routefront.instances.network import Floats
from routefront.instances.problem import Problem
from routefront.instances.tables import VehicleType
from routefront.instances.timetable import opening_times, service_starts

DEPOT_NODE = -1


class CustomerColumns:
    """The customers' columns. `opens` and `closes` are the windows as they bind, tolerance included."""

    def __init__(self, problem: Problem) -> None:
        customers, settings = problem.customers, problem.settings
        self.load = np.array([settings.load_of(row) for row in customers])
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

    def __init__(self, problem: Problem, needs: CustomerColumns, vehicle: VehicleType) -> None:
        self._needs = needs
        depot = problem.depots[problem.network.depot_index[vehicle.depot]]
        self.opening = depot.open
        self.time, self.loaded_distance, self.empty_distance = legs_of(problem, vehicle)
        fixed_departure = problem.settings.departure == "opening" or not needs.opens.any()
        self.end = TOLERANCE + min(
            depot.close if vehicle.returns else math.inf,
            depot.open + vehicle.max_duration if fixed_departure else math.inf,
        )
        room = amount_of(vehicle.capacity) + TOLERANCE
        self.most_stops = max(1, int((np.cumsum(np.sort(needs.load)) <= room).sum()))
        together = needs.load[:, None] + needs.load[None, :] <= room
        np.fill_diagonal(together, False)
        hops = np.where(together, self.time[:-1, :-1], math.inf)
        direct = np.where(needs.load <= room, self.opening + self.time[DEPOT_NODE, :-1], math.inf)

        self.soonest = self._soonest_arrivals(direct, hops)
        self.latest = np.minimum(self._latest_starts(hops), self._horizon())
        start = service_starts(self.soonest, needs.opens)
        self.usable = start <= self.latest
        self.free = start + needs.service
        self.allowed = np.zeros(self.time.shape, bool)
        self.allowed[:-1, :-1] = np.outer(self.usable, self.usable) & (
            self.free[:, None] + hops <= self.latest
        )
        self.allowed[DEPOT_NODE, :-1] = self.usable & (direct <= self.latest)
        self.allowed[:-1, DEPOT_NODE] = self.usable & (self.free + self.time[:-1, DEPOT_NODE] <= self.end)

    def _horizon(self) -> float:
        """No service starts later: after its last wait, a vehicle makes at most a full load of stops."""
        steps = np.sort(self._needs.service + self.time[:-1, :-1].max(axis=1))[::-1]
        last_wait_ends = max(self.opening + self.time[DEPOT_NODE].max(), self._needs.opens.max())
        return float(last_wait_ends + steps[: self.most_stops - 1].sum()) * (1 + 1e-12) + TOLERANCE

    def _soonest_arrivals(self, direct: Floats, hops: Floats) -> Floats:
        """Dijkstra's algorithm forward from the depot, with waiting."""
        needs, arrival, pending = self._needs, direct, np.ones(len(direct), bool)
        while (at := _least_pending(arrival, pending)) is not None:
            if arrival[at] <= needs.closes[at]:
                arrival = np.minimum(
                    arrival, service_starts(arrival[at], needs.opens[at]) + needs.service[at] + hops[at]
                )
        return arrival

    def _latest_starts(self, hops: Floats) -> Floats:
        """Dijkstra's algorithm backward from the depot: the last start that still ends the route in time."""
        needs, pending = self._needs, np.ones(len(hops), bool)
        start: Floats = np.minimum(needs.closes, self.end - self.time[:-1, DEPOT_NODE] - needs.service)
        while (at := _least_pending(-start, pending)) is not None:
            near = np.isfinite(hops[:, at])
            by_way_of = np.minimum(needs.closes[near], start[at] - hops[near, at] - needs.service[near])
            start[near] = np.maximum(start[near], by_way_of)
        return start


def legs_of(problem: Problem, vehicle: VehicleType) -> tuple[Floats, Floats, Floats]:
    """Each leg's time, and the distance driven on it loaded and empty."""
    network = problem.network
    depot = network.depot_index[vehicle.depot]
    origin = depot if vehicle.hub is None else network.hub_index[vehicle.hub]
    customers = np.arange(network.first_customer, network.size)
    origins, targets = np.append(customers, origin)[:, None], np.append(customers, depot)[None, :]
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
