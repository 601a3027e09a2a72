"""Travel on the roads of an OpenStreetMap extract."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from routefront.errors import InputError
from routefront.instances.roads.graph import DOWNLOAD
from routefront.instances.roads.graph_cache import graph_of
from routefront.instances.roads.quickest_paths import QuickestPaths
from routefront.instances.roads.snapping import snapped
from routefront.instances.roads.travel import Point, Travel

# In metres. A road that is not connected matters if it is this much nearer than one that is.
CUT_OFF_MARGIN = 20.0
LIMITS = (
    "They ignore traffic, turn restrictions, the time of turns and signals, ferries, limits on weight and "
    "size, rules that hold only at some hours, and bans on through traffic."
)


def travel_on_extract(path: Path, points: Sequence[Point]) -> Travel:
    if not path.is_file():
        cause = "this is not a file" if path.exists() else "no such file"
        raise InputError(f"{cause}; give {DOWNLOAD}, or an OSRM server's address with its http://")
    graph, given = graph_of(path), np.array(points)
    snaps = snapped(given, graph, np.flatnonzero(graph.is_connected))
    others = np.flatnonzero(~graph.is_connected)
    nearest = snapped(given, graph, others).gaps if len(others) else snaps.gaps
    found = QuickestPaths(graph, points, snaps)
    return Travel(
        found.kilometres,
        found.minutes,
        snaps.gaps,
        (nearest + CUT_OFF_MARGIN < snaps.gaps).tolist(),
        found.paths,
        origin=f"for a car on the roads of {path.name}",
        limits=LIMITS,
    )
