"""Where and when one vehicle type can be, if a route may have reloads, a break or shipments."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from routefront.instances.input_limits import TOLERANCE
from routefront.instances.network import Floats
from routefront.instances.problem import Problem
from routefront.instances.tables import VehicleType
from routefront.instances.vehicle_rules import (
    ANYONE,
    latest_end,
    origin_of,
    pinned_predecessors,
    required_customers,
)
from routefront.models.reachability import DEPOT_NODE, CustomerColumns, Reachability


class ReloadLegs(NamedTuple):
    """By node: the leg from it to where the type reloads, and the leg from there. The depot's are 0."""

    time_in: Floats
    time_out: Floats
    distance_in: Floats
    distance_out: Floats


class ItineraryReachability(Reachability):
    """An arc is `allowed` if it may be driven `direct` or `via_reload`, and its `time` is the quicker way's.

    The distances are those of the direct way.
    """

    def __init__(self, problem: Problem, columns: CustomerColumns, vehicle: VehicleType) -> None:
        self._problem, self._vehicle = problem, vehicle
        super().__init__(problem, columns, vehicle)
        self.direct &= self.allowed
        self.via_reload &= self.allowed

    def _latest_end(self, problem: Problem, vehicle: VehicleType) -> float:
        departure = max(self.opening, *(row.release for row in problem.customers))
        is_fixed = problem.settings.departure == "opening"
        return min(latest_end(problem, vehicle), departure + vehicle.max_duration if is_fixed else math.inf)

    def _possible_arcs(self, problem: Problem, vehicle: VehicleType) -> NDArray[np.bool_]:
        """It also lowers `time`, and counts `most_stops` over all trips."""
        network, origin, places = problem.network, origin_of(problem, vehicle), problem.loads.loaded_at
        customers = np.arange(network.first_customer, network.size)
        legs = [(customers, origin), (origin, customers)]
        figures = [network.travel_time(vehicle, *leg) for leg in legs] + [
            network.distance(*leg) for leg in legs
        ]
        self.reloads = ReloadLegs(*(np.append(each, 0.0) for each in figures))
        self.direct_time = self.time
        self.reload_time = self.reloads.time_in[:, None] + vehicle.reload_time + self.reloads.time_out

        loads, capacities = problem.loads, problem.loads.capacities[problem.vehicles.index(vehicle)]
        fits = (np.maximum(loads.deliveries, loads.pickups) <= capacities + TOLERANCE).all(axis=1)
        fits &= self._columns.servable[problem.vehicles.index(vehicle)]
        may_start, may_end = fits & (places < 0), fits.copy()
        may_end[places[(places >= 0) & required_customers(problem)]] = False

        self.direct = super()._possible_arcs(problem, vehicle) & np.outer(*[np.append(fits, True)] * 2)
        self.direct[DEPOT_NODE, :-1] &= may_start
        self.direct[:-1, DEPOT_NODE] &= may_end
        self.via_reload = np.zeros_like(self.direct)
        if vehicle.max_trips > 1:
            ends = may_end & ~network.is_barred(*legs[0]), may_start & ~network.is_barred(*legs[1])
            self.via_reload[:-1, :-1] = np.outer(*ends)
        in_order = _arcs_in_order(problem)
        self.direct &= in_order
        self.via_reload &= in_order
        self.time = np.where(
            self.via_reload,
            np.minimum(self.reload_time, np.where(self.direct, self.time, math.inf)),
            self.time,
        )
        self.most_stops = min(len(customers), self.most_stops * vehicle.max_trips)
        return np.asarray(self.direct | self.via_reload)

    @property
    def last_wait_ends(self) -> float:
        """No vehicle waits after this time."""
        ends = [span[1] for row in self._problem.customers for span in row.closed]
        releases = [row.release for row in self._problem.customers]
        return float(
            max(self.opening, self._columns.opens.max(), self._vehicle.break_earliest, *ends, *releases)
        )

    def _horizon(self) -> float:
        longest = np.maximum(self.direct_time, self.reload_time * (self._vehicle.max_trips > 1))
        steps = np.sort(self._columns.service + longest[:-1].max(axis=1))[::-1][: self.most_stops]
        after_waiting = self.time[DEPOT_NODE].max() + self._vehicle.break_duration + steps.sum()
        return float(self.last_wait_ends + after_waiting) * (1 + 1e-12) + TOLERANCE


def _arcs_in_order(problem: Problem) -> NDArray[np.bool_]:
    """Those that put no shipment backward, and break up no first stops."""
    places, before = problem.loads.loaded_at, pinned_predecessors(problem)
    in_order = ~np.eye(len(places) + 1, dtype=bool)
    in_order[np.flatnonzero(places >= 0), places[places >= 0]] = False
    for customer in np.flatnonzero(before != ANYONE).tolist():
        is_possible = in_order[before[customer], customer]
        in_order[:, customer] = False
        if before[customer] >= 0:
            in_order[before[customer]] = False
        in_order[before[customer], customer] = is_possible
    return in_order
