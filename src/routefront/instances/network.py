"""Distances and travel times between places, which are numbered depots, hubs, customers."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, TypeGuard

import numpy as np
from numpy.typing import NDArray

from routefront.instances.big_m_detection import least_big_m
from routefront.instances.tables import Customer, Depot, Hub, Settings, VehicleType

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

EARTH_RADIUS_KM = 6371.0
CELLS_PER_BLOCK = 2**17
PLACES_SAMPLED = 60


class Network:
    """Measures arcs on demand, so that checking a large plan needs no full matrix.

    A barred leg measures 0 in the matrix that bars it. `barred` has them all, or is None if there are none.
    """

    def __init__(
        self,
        depots: Sequence[Depot],
        hubs: Sequence[Hub],
        customers: Sequence[Customer],
        settings: Settings,
        distances: Floats | None,
        durations: Floats | None,
    ) -> None:
        places = (*depots, *hubs, *customers)
        self.size = len(places)
        self.first_customer = len(depots) + len(hubs)
        self.depot_index = {depot.id: index for index, depot in enumerate(depots)}
        self.hub_index = {hub.id: index for index, hub in enumerate(hubs, len(depots))}
        self.customer_index = {row.id: index for index, row in enumerate(customers, self.first_customer)}
        self.geographic = any(place.lat is not None for place in places)
        points = [(place.lon, place.lat) if self.geographic else (place.x, place.y) for place in places]
        self._east, self._north = np.array(points, dtype=np.float64).T.copy()
        self._settings = settings
        masks = [np.isinf(each) for each in (distances, durations) if _has_barred_legs(each)]
        self.barred: NDArray[np.bool_] | None = np.logical_or.reduce(masks) if masks else None
        self._distances, self._durations = _measurable(distances), _measurable(durations)

    def is_barred(self, origins: Any, targets: Any) -> NDArray[np.bool_]:
        if self.barred is None:
            return np.zeros(np.broadcast(origins, targets).shape, bool)
        return np.asarray(self.barred[origins, targets])

    def leg_time(self, origins: Any, targets: Any) -> Floats:
        """The time of each arc, before any vehicle's pace."""
        if self._durations is None:
            return self.distance(origins, targets)
        return np.asarray(self._durations[origins, targets])

    def distance(self, origins: Any, targets: Any) -> Floats:
        """The length of each arc. The two arrays of place numbers broadcast against each other."""
        if self._distances is not None:
            return np.asarray(self._distances[origins, targets])
        return self._rounded(self._direct(origins, targets))

    def travel_time(self, vehicle: VehicleType, origins: Any, targets: Any) -> Floats:
        """The time a vehicle takes on each arc."""
        return self.leg_time(origins, targets) * self.pace(vehicle)

    def pace(self, vehicle: VehicleType) -> float:
        """Travel time per unit of `durations` if the problem has them, else per unit of distance."""
        if self._durations is not None:
            return 1.0
        return (60.0 if self.geographic else 1.0) / vehicle.speed

    def blocks(self, places: Ints) -> Iterator[tuple[slice, Floats]]:
        """The distance matrix of some places, a few rows at a time to bound the scratch memory."""
        step = max(1, CELLS_PER_BLOCK // len(places))
        for start in range(0, len(places), step):
            rows = slice(start, min(start + step, len(places)))
            yield rows, self.distance(places[rows, None], places[None, :])

    @cached_property
    def big_distance(self) -> float:
        """Legs this long are big-M legs. Infinite if there are none."""
        return least_big_m(self._distances)

    @cached_property
    def big_duration(self) -> float:
        """The same for travel times, before any vehicle's pace."""
        return self.big_distance if self._durations is None else least_big_m(self._durations)

    def is_big_m(self, origins: Any, targets: Any) -> NDArray[np.bool_]:
        """Whether each arc's distance or duration is a big M."""
        is_long = self.distance(origins, targets) >= self.big_distance
        if self._durations is None:
            return is_long
        return np.asarray(is_long | (self._durations[origins, targets] >= self.big_duration))

    @cached_property
    def typical_distance(self) -> float:
        """The median of a sample of the ordinary legs that are not zero, or 1."""
        return _median_below(self.distance(*self._sample()), self.big_distance)

    @cached_property
    def typical_duration(self) -> float:
        """The same for travel times, before any vehicle's pace."""
        if self._durations is None:
            return self.typical_distance
        return _median_below(self._durations[self._sample()], self.big_duration)

    def _sample(self) -> tuple[Ints, Ints]:
        places = np.arange(0, self.size, 1 + self.size // PLACES_SAMPLED)
        return places[:, None], places[None, :]

    @cached_property
    def widest_customer_gap(self) -> float:
        """The greatest distance from one customer to another."""
        customers = np.arange(self.first_customer, self.size)
        if self._distances is None:
            customers = self._outskirts(customers)
        return max(float(block.max()) for _, block in self.blocks(customers))

    def _outskirts(self, places: Ints) -> Ints:
        """The places that the triangle inequality, true of unrounded coordinates, leaves as farthest pair."""
        east, north = self._east[places], self._north[places]
        centre = places[np.argmin(np.hypot(east - east.mean(), north - north.mean()))]
        radius = self._direct(centre, places)
        known_gap = self._direct(places[np.argmax(radius)], places).max()
        return np.extract(radius + radius.max() >= known_gap * (1 - 1e-9), places)

    def _direct(self, origins: Any, targets: Any) -> Floats:
        east = self._east[origins] - self._east[targets]
        north = self._north[origins] - self._north[targets]
        if not self.geographic:
            return np.asarray(np.sqrt(east * east + north * north))
        narrowing = np.cos(np.radians(self._north[origins])) * np.cos(np.radians(self._north[targets]))
        haversine = np.sin(np.radians(north) / 2) ** 2 + narrowing * np.sin(np.radians(east) / 2) ** 2
        angle = 2 * np.arcsin(np.sqrt(np.minimum(haversine, 1.0)))
        return np.asarray(EARTH_RADIUS_KM * self._settings.detour_factor * angle)

    def _rounded(self, lengths: Floats) -> Floats:
        # The nudge keeps a length such as 0.3, held as 0.29999..., from losing a whole step.
        if self._settings.rounding == "nearest":
            return np.floor(lengths + (0.5 + 1e-10))
        if self._settings.rounding == "truncate1":
            return np.floor(lengths * 10 + 1e-9) / 10
        return lengths


def _has_barred_legs(matrix: Floats | None) -> TypeGuard[Floats]:
    return matrix is not None and matrix.max() == np.inf


def _measurable(matrix: Floats | None) -> Floats | None:
    return np.where(np.isinf(matrix), 0.0, matrix) if _has_barred_legs(matrix) else matrix


def _median_below(legs: Floats, limit: float) -> float:
    ordinary = legs[(legs > 0) & (legs < limit)]
    return float(np.median(ordinary)) if len(ordinary) else 1.0
