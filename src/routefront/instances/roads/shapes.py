"""The roads that a problem's legs follow, for maps. They bear on no figure of a plan."""

import sys
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from routefront.errors import InputError, quote
from routefront.instances.problem import ROAD_SHAPES, Problem
from routefront.instances.roads.geometry import simplified
from routefront.instances.roads.travel import Leg, PathFinder, Point

Line = list[list[float]]
# By the numbers of its places.
NumberedLeg = tuple[int, int]

CREDIT = "© OpenStreetMap contributors"
ORIGIN_NOTE = "Distances (km) and durations (minutes) are those of the quickest paths"
# Both come to about a metre.
TOLERANCE_METRES, DECIMALS = 1.5, 5


class RoadShapes:
    """Those that are known, and perhaps a way to find more. They go by position, so they hold for copies."""

    def __init__(self, known: dict[Leg, Line] | None = None, find: PathFinder | None = None) -> None:
        self._known, self._find = known or {}, find
        self._tried: set[Leg] = set()

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process gets neither a large graph nor a server's password."""
        return RoadShapes, (self._known,)

    def of(self, legs: Sequence[Leg]) -> list[Line | None]:
        wanted = [leg for leg in dict.fromkeys(legs) if leg not in self._tried and leg[0] != leg[1]]
        if wanted and self._find is not None:
            try:
                for leg, path in self._find(wanted):
                    self._known[leg] = simplified(path, TOLERANCE_METRES).round(DECIMALS).tolist()
            except InputError as error:
                # A server that has gone must not cost the user a plan.
                self._find = None
                print(f"The map has straight lines, as the server gave no roads: {error}", file=sys.stderr)
            self._tried.update(wanted)
        return [self._known.get(leg) if leg[0] != leg[1] else [] for leg in legs]


def attach_shapes(problem: Problem, shapes: RoadShapes) -> Problem:
    """To a problem that has just been made."""
    vars(problem)[ROAD_SHAPES] = shapes
    return problem


def is_on_roads(problem: Problem) -> bool:
    """Whether its matrices came from roads, even if their shapes have been left behind."""
    is_noted = any(note.startswith(ORIGIN_NOTE) for note in problem.notes)
    return problem.distances is not None and (is_noted or ROAD_SHAPES in vars(problem))


def points_of(problem: Problem) -> list[Point]:
    """Empty unless every place has a latitude and a longitude."""
    points = [(row.lon, row.lat) for row in problem.places if row.lon is not None and row.lat is not None]
    return points if len(points) == len(problem.places) else []


def roads_of(problem: Problem, legs: Iterable[NumberedLeg]) -> dict[NumberedLeg, Line]:
    """The points between the ends of each leg whose roads are known."""
    shapes: RoadShapes | None = vars(problem).get(ROAD_SHAPES)
    if shapes is None or not (points := points_of(problem)):
        return {}
    listed = list(dict.fromkeys(legs))
    lines = shapes.of([(points[origin], points[target]) for origin, target in listed])
    return {leg: line for leg, line in zip(listed, lines, strict=True) if line is not None}


def shapes_document(problem: Problem, legs: Iterable[NumberedLeg]) -> list[dict[str, Any]]:
    return [
        {"from": origin, "to": target, "path": [degrees for point in line for degrees in point]}
        for (origin, target), line in sorted(roads_of(problem, legs).items())
        if line
    ]


def with_saved_shapes(problem: Problem, rows: Any) -> Problem:
    """A problem that has just been opened, with what `shapes_document` gave."""
    if rows is None:
        return problem
    points, known = dict(enumerate(points_of(problem))), {}
    for row in rows if isinstance(rows, list) else [rows]:
        try:
            path = np.array(row["path"], float).reshape(-1, 2)
            if not (np.abs(path) <= (180, 90)).all():
                raise ValueError
            known[points[row["from"]], points[row["to"]]] = path.tolist()
        except (LookupError, TypeError, ValueError, OverflowError):
            raise InputError(
                f"roads has {quote(row)}, which is no leg's path; remove roads, which only the map uses"
            ) from None
    return attach_shapes(problem, RoadShapes(known))
