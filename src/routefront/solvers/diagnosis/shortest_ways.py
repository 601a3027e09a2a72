"""Lower bounds on the way between a route's end and each customer, where others may offer a shortcut."""

import math
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from routefront.instances.network import Floats, Ints
from routefront.instances.problem import Problem
from routefront.instances.tables import VehicleType
from routefront.instances.vehicle_rules import origin_of

# Shortest paths take the square of the size. Past this much work only barred legs prove anything.
MOST_PAIRS = 30_000_000
PLACES_PER_STEP, FEW_PLACES = 64, 16

Measure = Literal["time", "distance"]
Flags = NDArray[np.bool_]


class ShortestWays:
    """A way leads `outward` from a place to the customers, or else from them to it. It passes only `via`."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._network = problem, problem.network
        self._places = np.arange(self._network.first_customer, self._network.size)
        self._service = np.array([row.service for row in problem.customers])
        self._pairs_left = MOST_PAIRS
        self._known: dict[tuple[object, ...], Floats] = {}

    def legs(self, measure: Measure, vehicle: VehicleType, origins: Any, targets: Any) -> Floats:
        """Direct legs. A barred one is infinite."""
        network = self._network
        if measure == "time":
            legs = network.travel_time(vehicle, origins, targets)
        else:
            legs = network.distance(origins, targets)
        return legs if network.barred is None else np.where(network.barred[origins, targets], math.inf, legs)

    def next_legs(self, measure: Measure, vehicle: VehicleType, origins: Any, targets: Any) -> Floats:
        """From one stop to the next: directly, or by way of a reload if that is shorter."""
        legs = self.legs(measure, vehicle, origins, targets)
        if vehicle.max_trips == 1:
            return legs
        reload = origin_of(self._problem, vehicle)
        by_reload = self.legs(measure, vehicle, origins, reload) + self.legs(
            measure, vehicle, reload, targets
        )
        return np.asarray(np.minimum(legs, by_reload + vehicle.reload_time * (measure == "time")))

    def between(
        self,
        measure: Measure,
        vehicle: VehicleType,
        origins: Ints,
        targets: Ints,
        via: Flags,
        *,
        direct: bool,
    ) -> Floats:
        """From each of some customers to another, within one trip."""
        if direct:
            return self.legs(measure, vehicle, self._places[origins], self._places[targets])
        pairs = zip(self._places[origins].tolist(), targets, strict=True)
        return np.array(
            [self.shortest(measure, vehicle, place, via, outward=True)[at] for place, at in pairs]
        )

    def shortest(
        self, measure: Measure, vehicle: VehicleType, place: int, via: Flags, *, outward: bool
    ) -> Floats:
        """Each customer on the way is served, which takes time."""
        key = (self._network.pace(vehicle) if measure == "time" else None, place, via.tobytes(), outward)
        if key not in self._known:
            if (pairs := len(via) * int(via.sum())) > self._pairs_left:
                return self.any_way(place, via, outward=outward)
            self._pairs_left -= pairs
            self._known[key] = self._dijkstra(measure, vehicle, place, via, outward, len(via))
        return self._known[key]

    def some_way(
        self, measure: Measure, vehicle: VehicleType, place: int, via: Flags, *, outward: bool
    ) -> Floats:
        """Through a few near customers only. It is quick, and no lower bound: it can only clear a suspect."""
        return self._dijkstra(measure, vehicle, place, via, outward, FEW_PLACES)

    def any_way(self, place: int, via: Flags, *, outward: bool) -> Floats:
        """0 where the barred legs leave a way, and infinite where they leave none."""
        if (barred := self._network.barred) is None:
            return np.zeros(len(via))
        barred = barred if outward else barred.T
        unreached, pending = np.arange(len(via)), [place]
        while pending and len(unreached):
            step, pending = pending[:PLACES_PER_STEP], pending[PLACES_PER_STEP:]
            is_cut_off = barred[np.ix_(np.array(step), self._places[unreached])].all(axis=0)
            pending += self._places[unreached[~is_cut_off & via[unreached]]].tolist()
            unreached = unreached[is_cut_off]
        ways = np.zeros(len(via))
        ways[unreached] = math.inf
        return ways

    def _dijkstra(
        self, measure: Measure, vehicle: VehicleType, place: int, via: Flags, outward: bool, steps: int
    ) -> Floats:
        def legs_at(place: int) -> Floats:
            ends = (place, self._places)
            return self.legs(measure, vehicle, *(ends if outward else ends[::-1]))

        lengths, pending, stay = legs_at(place), via.copy(), self._service * (measure == "time")
        for _ in range(steps):
            nearest = int(np.where(pending, lengths, math.inf).argmin())
            if not pending[nearest] or lengths[nearest] == math.inf:
                break
            pending[nearest] = False
            lengths = np.minimum(lengths, lengths[nearest] + stay[nearest] + legs_at(self._places[nearest]))
        return lengths
