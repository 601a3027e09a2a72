"""VROOM's matrices and prices as a problem's.

VROOM pays for travel time, but a problem pays for distance, or for a route's whole duration. So wherever
no rule needs kilometres, `distances` holds what VROOM pays for, and the costs agree exactly.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from routefront.errors import InputError, quote
from routefront.instances.formats.vroom.records import DEFAULT_PER_HOUR, NOWHERE, Input, Location, Vehicle
from routefront.instances.matrix_validation import checked_matrix
from routefront.instances.network import Floats, Network
from routefront.instances.tables import Depot, Settings

MATRIX_KEYS = ("durations", "distances", "costs")
AS_TIME_NOTE = "VROOM pays for travel time, so every distance here is minutes of travel, not kilometres."
AS_COST_NOTE = "Every distance here is the cost of travel{}, not kilometres."
DURATION_NOTE = (
    "per_hour is paid for a route's whole duration. VROOM leaves service, breaks and waiting unpaid."
)


def has_other_distances(notes: Sequence[str]) -> bool:
    """Whether a problem's notes say that its distances stand for minutes or for a cost."""
    return any(note.startswith((AS_TIME_NOTE, AS_COST_NOTE.partition("{")[0])) for note in notes)


class Travel(NamedTuple):
    """`fleet` has each vehicle's fields that depend on what the matrices measure."""

    distances: Floats | None
    durations: Floats | None
    fleet: list[dict[str, Any]]


def profiles_of(document: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """Each profile's matrices, as they are written."""
    profiles = document.get("matrices")
    if profiles is None and document.get("matrix") is not None:
        profiles = {"car": {"durations": document["matrix"]}}
    if not profiles:
        return {}
    if not isinstance(profiles, dict) or not all(isinstance(each, dict) for each in profiles.values()):
        raise InputError('matrices has another form; give {"car": {"durations": [[...], ...]}}')
    return profiles


def custom_matrices(document: Mapping[str, Any], vehicles: Sequence[Vehicle]) -> dict[str, Floats]:
    """The matrices that all vehicles share, in the file's own order and units."""
    if not (profiles := profiles_of(document)):
        return {}
    first = vehicles[0].profile
    for vehicle in vehicles:
        if "durations" not in profiles.get(vehicle.profile, ()):
            raise vehicle.fault(
                f"matrices has no durations for its profile {quote(vehicle.profile)}; add them"
            )
    for profile in dict.fromkeys(vehicle.profile for vehicle in vehicles):
        if profiles[profile] != profiles[first]:
            raise InputError(
                f"the profiles {quote(first)} and {quote(profile)} have different matrices, which is not "
                "supported; if their times are in proportion, give one profile and a speed_factor"
            )
    matrices = {key: square_matrix(key, rows) for key, rows in profiles[first].items() if key in MATRIX_KEYS}
    if len({len(matrix) for matrix in matrices.values()}) > 1:
        raise InputError(f"the matrices of {quote(first)} differ in size; give each a row for every location")
    return matrices


def square_matrix(key: str, rows: Any) -> Floats:
    if (
        not rows
        or not isinstance(rows, list)
        or any(not isinstance(row, list) or len(row) != len(rows) for row in rows)
    ):
        raise InputError(f"{key} is not a square matrix; give a row and a column for every location")
    matrix = np.array(checked_matrix(key, rows, [f"index {index}" for index in range(len(rows))]))
    # The diagonal is driven between two tasks at one location.
    diagonal = [row[index] for index, row in enumerate(rows)]
    np.fill_diagonal(
        matrix, [cell if type(cell) in (int, float) and 0 < cell < 2**32 else 0 for cell in diagonal]
    )
    return matrix


def from_coordinates(given: Input, places: Sequence[Location], speed: float | None) -> Travel:
    """With no speed the problem still lacks its travel times, and nothing in it depends on them."""
    fleet = _awaiting_times(given) if speed is None else _at_speed(given, speed)
    if len({vehicle.profile for vehicle in given.vehicles}) > 1:
        given.notes.append("The vehicles have several profiles, but these are not told apart.")
    return Travel(_great_circles(places) if NOWHERE in places else None, None, fleet)


def _at_speed(given: Input, speed: float) -> list[dict[str, Any]]:
    """At a steady speed, a price or a limit on travel time is one on distance."""
    given.notes.append(f"Travel time is priced and limited by the kilometre, at {speed:g} km/h.")
    fleet = []
    for vehicle in given.vehicles:
        own = speed / vehicle.time_factor
        reach = min(vehicle.max_distance / 1000, vehicle.max_travel_time / 3600 * own)
        price = vehicle.costs.per_km + vehicle.costs.per_hour / own
        fleet.append({"speed": own, "distance_cost": price, "max_distance": reach})
    return fleet


def _awaiting_times(given: Input) -> list[dict[str, Any]]:
    for vehicle in given.vehicles:
        if vehicle.time_factor != 1 or vehicle.max_travel_time < math.inf:
            raise vehicle.fault(
                "speed_factor and max_travel_time are supported only with the file's own matrices, or with "
                "straight lines; add matrices, or give a speed in km/h with --speed"
            )
    return _paid_by_duration(given)


def _great_circles(places: Sequence[Location]) -> Floats:
    points = [point or (0, 0) for _, point in places]
    rows = [Depot(id="place", lon=lon, lat=lat) for lon, lat in points]
    numbers = np.arange(len(places))
    lengths = Network(rows, (), (), Settings(), None, None).distance(numbers[:, None], numbers)
    return _free_from_nowhere(lengths, places)


def _free_from_nowhere(matrix: Floats, places: Sequence[Location]) -> Floats:
    is_nowhere = np.array([place == NOWHERE for place in places])
    matrix[is_nowhere] = matrix[:, is_nowhere] = 0
    return matrix


def from_matrices(given: Input, places: Sequence[Location], matrices: Mapping[str, Floats]) -> Travel:
    rows = [index or 0 for index, _ in places]
    legs = {key: _free_from_nowhere(matrix[np.ix_(rows, rows)], places) for key, matrix in matrices.items()}
    minutes, vehicles = legs["durations"] / 60, given.vehicles
    by_length = [each for each in vehicles if each.costs.per_km or each.max_distance < math.inf]
    if by_length and "distances" not in legs:
        raise by_length[0].fault("per_km and max_distance need distances; add them to matrices, in metres")
    if "costs" in legs:
        return _by_costs(given, legs["costs"], _shared_durations(vehicles, minutes, "a costs matrix"))
    if by_length:
        durations = _shared_durations(vehicles, minutes, "per_km or max_distance")
        return _by_length(given, legs["distances"] / 1000, durations)
    return _by_time(given, minutes, is_geographic=any(point for _, point in places))


def _shared_durations(vehicles: Sequence[Vehicle], minutes: Floats, reason: str) -> Floats:
    """With `distances` taken, no matrix is left to tell the vehicles' times apart, or to limit them."""
    for vehicle in vehicles:
        if vehicle.time_factor != vehicles[0].time_factor:
            raise vehicle.fault(
                f"a speed_factor of its own is not supported together with {reason}; "
                "to be safe on time, give all vehicles the lowest"
            )
        if vehicle.max_travel_time < math.inf:
            raise vehicle.fault(
                f"max_travel_time is not supported together with {reason}; "
                "to be safe on time, give it a time_window of that length in its place"
            )
    return minutes * vehicles[0].time_factor


def _by_time(given: Input, minutes: Floats, *, is_geographic: bool) -> Travel:
    given.notes.append(AS_TIME_NOTE)
    fastest = min(vehicle.time_factor for vehicle in given.vehicles)
    is_mixed = any(vehicle.time_factor != fastest for vehicle in given.vehicles)
    fleet = []
    for vehicle in given.vehicles:
        slower = vehicle.time_factor / fastest
        fleet.append(
            {
                "distance_cost": vehicle.costs.per_hour / 60 * slower,
                "max_distance": vehicle.max_travel_time / 60 / slower,
                # Beside latitudes, a speed is per hour.
                "speed": (60 if is_geographic else 1) / slower if is_mixed else None,
            }
        )
    if is_mixed:
        given.notes.append(
            "Those minutes are the fastest vehicle's. The others take longer, by their speed_factor."
        )
    return Travel(minutes * fastest, None if is_mixed else minutes * fastest, fleet)


def _by_costs(given: Input, costs: Floats, durations: Floats) -> Travel:
    for vehicle in given.vehicles:
        if vehicle.costs.per_hour != DEFAULT_PER_HOUR or vehicle.costs.per_km:
            raise vehicle.fault(
                "per_hour and per_km contradict the costs matrix; price its travel in one way"
            )
        if vehicle.max_distance < math.inf:
            raise vehicle.fault(
                "max_distance is not supported together with a costs matrix; "
                "if the costs follow from time and distance, give them as per_hour and per_km"
            )
    given.notes.append(AS_COST_NOTE.format(", from the costs matrix"))
    return Travel(costs, durations, [{} for _ in given.vehicles])


def _by_length(given: Input, kilometres: Floats, durations: Floats) -> Travel:
    prices = [vehicle.costs for vehicle in given.vehicles]
    dearest = max(prices, key=lambda price: price.per_hour)
    are_in_proportion = all(
        each.per_km * dearest.per_hour == each.per_hour * dearest.per_km for each in prices
    )
    has_range = any(vehicle.max_distance < math.inf for vehicle in given.vehicles)
    if dearest.per_hour and are_in_proportion and not has_range:
        given.notes.append(
            AS_COST_NOTE.format(f" at {dearest.per_hour:g} an hour and {dearest.per_km:g} a km")
        )
        costs = durations * (dearest.per_hour / 60) + kilometres * dearest.per_km
        return Travel(
            costs, durations, [{"distance_cost": each.per_hour / dearest.per_hour} for each in prices]
        )
    return Travel(kilometres, durations, _paid_by_duration(given))


def _paid_by_duration(given: Input) -> list[dict[str, Any]]:
    if any(vehicle.costs.per_hour for vehicle in given.vehicles):
        given.notes.append(DURATION_NOTE)
    return [
        {
            "distance_cost": vehicle.costs.per_km,
            "time_cost": vehicle.costs.per_hour / 60,
            "max_distance": vehicle.max_distance / 1000,
        }
        for vehicle in given.vehicles
    ]
