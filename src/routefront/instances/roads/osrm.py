"""Travel by an OSRM server's table and route services."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from routefront.errors import InputError
from routefront.instances.input_limits import MAX_NUMBER
from routefront.instances.network import Floats
from routefront.instances.roads.geometry import metres_between
from routefront.instances.roads.osrm_client import OsrmClient, RefusedError
from routefront.instances.roads.progress import tracked
from routefront.instances.roads.travel import Leg, Point, Travel

# The default of osrm-routed's --max-table-size. No request has more coordinates.
TABLE_SIZE = 100
# OSRM is known to give tiny negative figures between points that nearly coincide.
LEAST_FIGURE = -10.0
LIMITS = "The server's profile decides the speeds and the rules. They ignore the time of day."


def travel_by_server(client: OsrmClient, points: Sequence[Point]) -> Travel:
    size = len(points) if len(points) <= TABLE_SIZE else TABLE_SIZE // 2
    while True:
        try:
            metres, seconds, positions = _table(client, points, size)
        except RefusedError as error:
            if error.code != "TooBig" or size == 1:
                raise
            size //= 2
        else:
            break
    is_barred = np.isnan(metres) | np.isnan(seconds)
    return Travel(
        np.where(is_barred, np.inf, metres / 1000),
        np.where(is_barred, np.inf, seconds / 60),
        metres_between(np.array(points), positions),
        [False] * len(points),
        partial(_paths, client),
        origin=f"by the OSRM server at {client.name}",
        limits=LIMITS,
    )


def _table(client: OsrmClient, points: Sequence[Point], size: int) -> tuple[Floats, Floats, Floats]:
    """Metres and seconds, with NaN for null, and where each point is snapped. Blocks have `size` rows."""
    count = len(points)
    metres, seconds, positions = np.zeros((count, count)), np.zeros((count, count)), np.array(points)
    blocks = [slice(start, start + size) for start in range(0, count, size)]
    for rows, columns in tracked(product(blocks, blocks), "asking for the table", len(blocks) ** 2):
        sources, targets = points[rows], points[columns]
        # A request needs two coordinates at least.
        listed = sources if rows == columns and len(sources) > 1 else [*sources, *targets]
        origins, ends = range(len(sources)), range(len(listed) - len(targets), len(listed))
        options = f"sources={';'.join(map(str, origins))}&destinations={';'.join(map(str, ends))}"
        answer = client.ask("table", listed, f"{options}&annotations=duration,distance")
        seconds[rows, columns] = _figures(answer, "durations", (len(sources), len(targets)))
        metres[rows, columns] = _figures(answer, "distances", (len(sources), len(targets)))
        positions[rows] = _snapped(answer, len(sources))
    return metres, seconds, positions


def _figures(answer: dict[str, Any], key: str, shape: tuple[int, int]) -> Floats:
    if key not in answer:
        raise InputError(
            f"its table has no {key}; use a release of OSRM that gives both distances and durations"
        )
    try:
        figures = np.array(answer[key], float)
    except (TypeError, ValueError, OverflowError):
        figures = np.empty(0)
    if figures.shape != shape or ((figures < LEAST_FIGURE) | (figures > MAX_NUMBER)).any():
        raise InputError(
            f"its {key} are not {shape[0]} rows of {shape[1]} figures from 0 up; check the server"
        )
    return np.asarray(np.maximum(figures, 0))


def _snapped(answer: dict[str, Any], count: int) -> Floats:
    try:
        return _positions([each["location"] for each in answer["sources"]]).reshape(count, 2)
    except (LookupError, TypeError, ValueError, OverflowError):
        raise InputError("its table does not say where the sources are; check the server") from None


def _positions(listed: Any) -> Floats:
    positions = np.array(listed, float)
    if positions.shape[1:] != (2,) or not (np.abs(positions) <= (180, 90)).all():
        raise ValueError
    return positions


def _paths(client: OsrmClient, legs: Sequence[Leg]) -> Iterator[tuple[Leg, Floats]]:
    """Each leg is asked for alone, as the table measures it: free to turn round at a stop."""
    for leg in tracked(legs, "asking for the legs' roads"):
        try:
            answer = client.ask("route", leg, "overview=full&geometries=geojson")
            yield leg, _positions(answer["routes"][0]["geometry"]["coordinates"])
        except RefusedError as error:
            if error.code not in ("NoRoute", "NoSegment"):
                raise
        except InputError:
            raise
        except (LookupError, TypeError, ValueError, OverflowError):
            raise InputError("its route has no shape") from None
