"""Giving a problem the distances and durations of its roads."""

import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from routefront.errors import InputError
from routefront.instances.file_io import PathLike, naming
from routefront.instances.formats.vroom.travel import has_other_distances
from routefront.instances.network import Floats
from routefront.instances.problem import Problem
from routefront.instances.roads.notes import place_names, require_on_the_map, road_notes
from routefront.instances.roads.shapes import RoadShapes, attach_shapes, points_of
from routefront.instances.roads.travel import Point, Travel
from routefront.instances.tables import Settings
from routefront.text import listing

NO_SPEED = "No speed is given for"
# A metre, and a few hundredths of a second.
DECIMALS = 3
# A problem's own matrix that is this many times the roads', or as many times less, is in another unit.
OTHER_UNIT = 15


def on_roads(problem: Problem, roads: PathLike, changes: Mapping[str, Any]) -> Problem:
    """`roads` is an extract's path or a server's address. `changes` are to come to the settings."""
    settings = Settings(**{**problem.settings.to_dict(), **changes})
    if has_other_distances(problem.notes):
        raise InputError(
            "this problem's distances stand for travel time or cost, so kilometres of road would misprice "
            "it; give --roads to the VROOM file that it was made from"
        )
    points = _require_points(problem)
    numbers = {point: number for number, point in enumerate(dict.fromkeys(points))}
    travel = _for_each(_travel(roads, list(numbers)), [numbers[point] for point in points])
    require_on_the_map(problem, travel.gaps)
    network = problem.network
    changed = problem.replace(
        distances=_in_place_of("distances", "km", problem.distances, network.big_distance, travel.kilometres),
        durations=_in_place_of(
            "durations", "minutes", problem.durations, network.big_duration, travel.minutes
        ),
        notes=list(road_notes(problem, settings, travel)),
        remarks=[each for each in problem.remarks if not each.startswith(NO_SPEED)],
    )
    return attach_shapes(changed, RoadShapes(find=travel.paths))


def _require_points(problem: Problem) -> list[Point]:
    if points := points_of(problem):
        return points
    if any(place.x is not None for place in problem.places):
        raise InputError(
            "--roads needs lat and lon, but the places have x and y; if those are degrees, name them lon and "
            "lat (in a table, with --column lon=HEADER --column lat=HEADER), and otherwise leave out --roads"
        )
    lacking = [
        name for name, row in zip(place_names(problem), problem.places, strict=True) if row.lat is None
    ]
    raise InputError(f"--roads needs lat and lon for every place; give them for {listing(lacking)}")


def _travel(roads: PathLike, points: Sequence[Point]) -> Travel:
    text = os.fspath(roads) if isinstance(roads, str | os.PathLike) else ""
    if not text.strip():
        raise InputError("--roads should be an extract's path, or an OSRM server's address")
    # What may be a mistyped address is not repeated in a message, as it may have a password.
    if "://" in text or (re.search(r"[@?]|^https?:", text, re.I) and not os.path.exists(text)):  # noqa: PTH110
        from routefront.instances.roads.osrm import travel_by_server
        from routefront.instances.roads.osrm_client import OsrmClient

        client = OsrmClient(text)
        try:
            return travel_by_server(client, points)
        except InputError as error:
            raise InputError(f"--roads {client.name}: {error}") from None
    from routefront.instances.roads.extract import travel_on_extract

    with naming(f"--roads {text}"):
        return travel_on_extract(Path(text).expanduser(), points)


def _for_each(travel: Travel, numbers: list[int]) -> Travel:
    """From the distinct points to the places, several of which may share one."""
    for matrix in (travel.kilometres, travel.minutes):
        np.fill_diagonal(matrix, 0)
    cells = np.ix_(numbers, numbers)
    return travel._replace(
        kilometres=travel.kilometres[cells].round(DECIMALS),
        minutes=travel.minutes[cells].round(DECIMALS),
        gaps=travel.gaps[numbers],
        is_cut_off=[travel.is_cut_off[number] for number in numbers],
    )


def _in_place_of(name: str, unit: str, own: Floats | None, big_m: float, found: Floats) -> Floats:
    """A barred or big-M leg is a rule and not a measure, so it stays."""
    if own is None:
        return found
    is_measured = (own > 0) & (own < big_m) & (found > 0) & (found < np.inf)
    ratio = float(np.median(own[is_measured] / found[is_measured])) if is_measured.any() else 1.0
    if not 1 / OTHER_UNIT < ratio < OTHER_UNIT:
        raise InputError(
            f"the problem's own {name} are about {ratio:.3g} times those of the roads, so its limits and "
            f"costs seem not to be in {unit}; give them all in {unit}, or leave out --roads"
        )
    return np.where((own >= big_m) & (found < np.inf), own, found)
