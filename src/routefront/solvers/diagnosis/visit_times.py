"""The soonest that routes through some customers can be anywhere, and whether a break leaves them time."""

import math
from typing import Any, NamedTuple

import numpy as np

from routefront.instances.network import Floats, Ints
from routefront.instances.problem import Problem
from routefront.instances.tables import VehicleType
from routefront.instances.timetable import opening_times, service_starts
from routefront.instances.vehicle_rules import earliest_departure, end_depot_of, latest_end
from routefront.solvers.diagnosis.cause import MARGIN, exceeds
from routefront.solvers.diagnosis.shortest_ways import Flags

TIME_CHECKS = ("late", "close", "shift", "duration")


class Hours:
    """The customers' times, as columns."""

    def __init__(self, problem: Problem) -> None:
        rows = problem.customers
        self.openings = opening_times(problem)
        self.service, latest, self.release = np.array(
            [(row.service, row.latest, row.release) for row in rows]
        ).T
        self.latest = np.full(len(latest), math.inf) if problem.settings.allow_late else latest
        self._closed = np.zeros((max(len(row.closed) for row in rows), 2, len(rows)))
        for index, row in enumerate(rows):
            if row.closed:
                self._closed[: len(row.closed), :, index] = row.closed

    def done(self, customers: Any, arrival: Any, *, minds_closed: bool = True) -> Floats:
        """When service ends."""
        start = service_starts(arrival, self.openings[customers])
        for begins, ends in self._closed if minds_closed else ():
            start = np.where(exceeds(start, begins[customers]), np.maximum(start, ends[customers]), start)
        return np.asarray(start + self.service[customers])


class Approach(NamedTuple):
    """The soonest arrival at each customer, and the least time spent on the way there, waiting aside."""

    arrival: Floats
    busy: Floats


class VisitTimes:
    """For one vehicle type, which may serve `servable`. `back` is the least time from each customer on."""

    def __init__(
        self,
        problem: Problem,
        hours: Hours,
        vehicle: VehicleType,
        servable: Flags,
        customers: Ints,
        back: Floats,
    ) -> None:
        self._problem, self._hours, self._vehicle = problem, hours, vehicle
        self._customers, self._back = customers, back
        # Goods for anyone on the first trip can hold the vehicle back, which shortens its day.
        last_release = hours.release.max(where=servable, initial=0.0)
        is_flexible = problem.settings.departure == "flexible"
        self._last_departure = (
            math.inf if is_flexible else max(earliest_departure(problem, vehicle), last_release)
        )

    def needs_and_limits(self, approach: Approach, *, minds_closed: bool) -> list[tuple[Any, Any]]:
        """For each of the `TIME_CHECKS`."""
        vehicle = self._vehicle
        end = self._hours.done(self._customers, approach.arrival, minds_closed=minds_closed) + self._back
        duration = self._busy_time(approach)
        if self._last_departure < math.inf:
            duration = np.maximum(duration, end - self._last_departure)
        return [
            (approach.arrival, self._hours.latest[self._customers]),
            (end, end_depot_of(self._problem, vehicle).close if vehicle.returns else math.inf),
            (end, vehicle.shift_end),
            (duration, vehicle.max_duration),
        ]

    def is_stopped_by_the_break(self, approach: Approach, first_service_ends: float) -> Flags:
        """Whether the route needs its break, and can take it neither before the customer nor after."""
        vehicle, customers, hours = self._vehicle, self._customers, self._hours
        length, earliest, latest = vehicle.break_duration, vehicle.break_earliest, vehicle.break_latest
        closing, done = latest_end(self._problem, vehicle), hours.done(customers, approach.arrival)

        def is_too_late(arrival: Floats) -> Flags:
            end = hours.done(customers, arrival) + self._back
            return exceeds(arrival, hours.latest[customers]) | exceeds(end, closing)

        # The evaluator lets a vehicle that leaves a hair before the break's time do without it.
        leaves_before = exceeds(earliest, self._last_departure) | is_too_late(
            np.maximum(approach.arrival, earliest + approach.busy - MARGIN)
        )
        rested = np.maximum(earliest_departure(self._problem, vehicle) + approach.busy, earliest) + length
        not_before = exceeds(first_service_ends, latest) | is_too_late(np.maximum(approach.arrival, rested))
        not_after = exceeds(done, latest) | exceeds(np.maximum(done + self._back, earliest) + length, closing)
        is_too_long = exceeds(self._busy_time(approach) + length, vehicle.max_duration)
        return leaves_before & exceeds(done + self._back, latest) & (not_before & not_after | is_too_long)

    def _busy_time(self, approach: Approach) -> Floats:
        return np.asarray(approach.busy + self._hours.service[self._customers] + self._back)
