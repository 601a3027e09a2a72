"""VROOM's input as a problem that will get its distances and durations from roads."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from routefront.errors import InputError
from routefront.instances.big_m_detection import least_big_m
from routefront.instances.formats.vroom.reader import problem_from_vroom
from routefront.instances.formats.vroom.records import NOWHERE, Input, parse_input
from routefront.instances.formats.vroom.travel import MATRIX_KEYS, profiles_of, square_matrix
from routefront.instances.problem import Problem

MATRICES_NOTE = "The file's own matrices are not used, since the roads give the distances and travel times."


def vroom_problem_for_roads(document: Mapping[str, Any], name: str) -> Problem:
    """Its matrices are left out, since with them `distances` may stand for minutes or for a cost."""
    profiles = profiles_of(document)
    _require_coordinates_and_one_pace(given := parse_input(document))
    for profile in dict.fromkeys(vehicle.profile for vehicle in given.vehicles):
        if lost := next(_rules_in(profiles.get(profile, {})), None):
            raise InputError(f"with --roads the file's matrices are not used, but {lost}; leave out --roads")
    problem = problem_from_vroom({**document, "matrices": None, "matrix": None}, name, None)
    return problem.replace(notes=[*problem.notes, MATRICES_NOTE]) if profiles else problem


def _rules_in(matrices: Mapping[str, Any]) -> Iterator[str]:
    """What they say that roads do not."""
    if "costs" in matrices:
        yield "its costs matrix prices the legs"
    for key in (key for key in MATRIX_KEYS if key in matrices):
        matrix = square_matrix(key, matrices[key])
        if np.isinf(matrix).any() or least_big_m(matrix) < math.inf:
            yield f"its {key} bar some legs, with null or a big M"


def _require_coordinates_and_one_pace(given: Input) -> None:
    lacking = "--roads needs coordinates; give its {} as [longitude, latitude], or leave out --roads"
    for vehicle in given.vehicles:
        if vehicle.origin[1] is None:
            raise vehicle.fault(lacking.format("start"))
        if vehicle.destination != NOWHERE and vehicle.destination[1] is None:
            raise vehicle.fault(lacking.format("end"))
        if vehicle.time_factor != 1 or vehicle.max_travel_time < math.inf:
            raise vehicle.fault(
                "speed_factor and max_travel_time are not supported together with --roads; "
                "leave it out, and use the file's matrices or --speed"
            )
    for task in given.tasks:
        if task.location[1] is None:
            raise task.fault(lacking.format("location"))
