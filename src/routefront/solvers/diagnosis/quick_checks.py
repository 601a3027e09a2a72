"""Quick checks, each of which proves that there is no plan. None assumes the triangle inequality."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from routefront.instances.features import FORMAT_1_FEATURES, Support
from routefront.instances.input_limits import TOLERANCE
from routefront.instances.load_kinds import amount_of
from routefront.instances.network import Floats
from routefront.instances.problem import Problem
from routefront.instances.tables import Customer, VehicleType
from routefront.instances.time_wording import moment, span
from routefront.instances.timetable import opening_times, service_starts
from routefront.text import counted, figure

RULES = ("capacity", "late", "close", "duration")
# Slightly more than the evaluator allows, so that rounding never proves anything.
MARGIN = 2 * TOLERANCE
# Shortest paths take the square of the size. Past this much work they are not sought, and nothing is proved.
MOST_PAIRS = 30_000_000
SUPPORT = Support(FORMAT_1_FEATURES)


class Cause(NamedTuple):
    rule: str
    message: str
    customers: tuple[str, ...] = ()


class RouteBounds(NamedTuple):
    """By rule and customer: the least that any route of a vehicle type through them needs, and its limit."""

    needs: Floats
    limits: Floats

    @property
    def broken(self) -> np.ndarray:
        return np.asarray(self.needs > self.limits * (1 + 1e-12) + MARGIN)


def infeasibility_causes(problem: Problem) -> list[Cause]:
    """Each is a proof. There are none for a problem with a feature that the checks do not know."""
    if not SUPPORT.covers(problem.features):
        return []
    fleet = [row for row in problem.vehicles if row.count != 0]
    if not fleet:
        return [Cause("fleet", "There are no vehicles: every count is 0.")]
    bounds = SingleVisitBounds(problem)
    unservable = np.ones(len(problem.customers), bool)
    for vehicle in fleet:
        unservable &= bounds.trips(vehicle, direct=True).broken.any(axis=0)
        if not unservable.any():
            return list(_too_much_load(problem, bounds.loads))
    is_metric = (
        problem.distances is None and problem.durations is None and problem.settings.rounding == "none"
    )
    trips = [bounds.trips(vehicle, direct=is_metric) for vehicle in fleet]
    unservable = np.all([each.broken.any(axis=0) for each in trips], axis=0)
    causes = [_cause(problem, index, fleet, trips) for index in np.flatnonzero(unservable).tolist()]
    return [*causes, *_too_much_load(problem, bounds.loads)]


class SingleVisitBounds:
    """Lower bounds on the load, arrival, end and duration of any route through each customer."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._network = problem, problem.network
        self._places = np.arange(self._network.first_customer, self._network.size)
        self.loads = np.array([problem.settings.load_of(row) for row in problem.customers])
        self._openings = opening_times(problem)
        self._service, self._latest = np.array([(row.service, row.latest) for row in problem.customers]).T
        self._pairs_left = MOST_PAIRS

    def trips(self, vehicle: VehicleType, *, direct: bool) -> RouteBounds:
        """By the direct legs, or else by the quickest way through other customers."""
        problem, network, settings = self._problem, self._network, self._problem.settings
        home = network.depot_index[vehicle.depot]
        depot, origin, lead = problem.depots[home], home, 0.0
        if vehicle.hub is not None:
            origin = network.hub_index[vehicle.hub]
            lead = (
                float(network.travel_time(vehicle, home, origin))
                + problem.hubs[origin - len(problem.depots)].service
            )
        there = network.travel_time(vehicle, origin, self._places)
        back = network.travel_time(vehicle, self._places, home) * vehicle.returns
        if not direct:
            there = self._shortened(vehicle, there, outward=True)
            back = self._shortened(vehicle, back, outward=False)
        arrival = depot.open + lead + there
        start = service_starts(arrival, self._openings)
        end = start + self._service + back
        duration = end - depot.open - (start - arrival) * (settings.departure == "flexible")
        latest = math.inf if settings.allow_late else self._latest
        limits = np.broadcast_arrays(
            amount_of(vehicle.capacity),
            latest,
            depot.close if vehicle.returns else math.inf,
            vehicle.max_duration,
            end,
        )
        return RouteBounds(np.array([self.loads, arrival, end, duration]), np.array(limits[:-1]))

    def _shortened(self, vehicle: VehicleType, legs: Floats, *, outward: bool) -> Floats:
        """Dijkstra's method, with each customer on the way served."""
        self._pairs_left -= len(legs) ** 2
        if self._pairs_left < 0:
            return np.zeros(len(legs))
        times, done = legs.copy(), np.zeros(len(legs), bool)
        for _ in range(len(legs)):
            nearest = int(np.where(done, np.inf, times).argmin())
            done[nearest], ends = True, (self._places[nearest], self._places)
            onward = self._network.travel_time(vehicle, *(ends if outward else ends[::-1]))
            times = np.minimum(times, times[nearest] + self._service[nearest] + onward)
        return times


def _cause(problem: Problem, index: int, fleet: list[VehicleType], trips: list[RouteBounds]) -> Cause:
    """The first rule that stops every type which the earlier rules let through."""
    customer, able, rule = problem.customers[index], list(range(len(fleet))), 0
    while rest := [kind for kind in able if not trips[kind].broken[rule, index]]:
        able, rule = rest, rule + 1
    closest = min(able, key=lambda kind: trips[kind].needs[rule, index] - trips[kind].limits[rule, index])
    need, limit = float(trips[closest].needs[rule, index]), float(trips[closest].limits[rule, index])
    which = "vehicle" if len(able) == len(fleet) else "vehicle that could otherwise serve it"
    return Cause(RULES[rule], _in_words(problem, RULES[rule], customer, which, need, limit), (customer.id,))


def _in_words(problem: Problem, rule: str, customer: Customer, which: str, need: float, limit: float) -> str:
    who = f"Customer {customer.id}"
    if problem.clock_times and rule != "capacity":
        # Rounded apart, so that a miss of seconds does not read as no miss.
        need, limit = math.ceil(need), math.floor(limit)
    if rule == "capacity":
        return f"{who} has a demand of {figure(need)}, but the largest capacity is {figure(limit)}."
    if rule == "late":
        return (
            f"{who} must be reached by {moment(problem, limit)}, "
            f"but no {which} can be there before {moment(problem, need)}."
        )
    if rule == "close":
        return (
            f"{who}: no {which} can be back before its depot closes; at best at {moment(problem, need)}, "
            f"for {moment(problem, limit)}."
        )
    return (
        f"{who} takes a route of at least {span(problem, need)}, but max_duration is {span(problem, limit)}."
    )


def _too_much_load(problem: Problem, loads: Floats) -> Iterator[Cause]:
    if any(row.count is None for row in problem.vehicles):
        return
    counts = {row: row.count or 0 for row in problem.vehicles if row.count}
    room, vehicles = (
        sum(count * amount_of(row.capacity) for row, count in counts.items()),
        sum(counts.values()),
    )
    if loads.sum() > room * (1 + 1e-12) + MARGIN * vehicles:
        fleet = counted(vehicles, "vehicle")
        yield Cause(
            "capacity",
            f"The total demand is {figure(loads.sum())}, "
            f"but the capacity of the fleet of {fleet} is {figure(room)}.",
        )
