"""The nearest point of a road."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from routefront.instances.network import Floats, Ints
from routefront.instances.roads.geometry import between, in_space, metres_between, on_plane, projected
from routefront.instances.roads.graph import RoadGraph

# In metres. Segments are indexed by the middles of pieces that are no longer.
LONGEST_PIECE = 200.0


class Snaps(NamedTuple):
    """For each point: a segment, the share of the way along it, the position there, and the metres to it."""

    segments: Ints
    shares: Floats
    positions: Floats
    gaps: Floats


def snapped(points: Floats, graph: RoadGraph, segments: Ints) -> Snaps:
    """Onto the nearest of some of the graph's segments."""
    starts, ends = graph.points[graph.ends[segments].T]
    counts = 1 + (metres_between(starts, ends) // LONGEST_PIECE).astype(np.int64)
    owners = np.repeat(np.arange(len(segments)), counts)
    middles = (np.arange(len(owners)) - (counts.cumsum() - counts)[owners] + 0.5) / counts[owners]
    tree = KDTree(in_space(between(starts[owners], ends[owners], middles)), balanced_tree=False)
    nearest, shares = np.zeros(len(points), np.int64), np.zeros(len(points))
    for index, (point, position) in enumerate(zip(points, in_space(points), strict=True)):
        near = np.unique(owners[tree.query_ball_point(position, tree.query(position)[0] + LONGEST_PIECE)])
        along, gaps = projected(np.zeros(2), on_plane(starts[near], point), on_plane(ends[near], point))
        nearest[index], shares[index] = near[gaps.argmin()], along[gaps.argmin()]
    positions = between(starts[nearest], ends[nearest], shares)
    return Snaps(segments[nearest], shares, positions, metres_between(points, positions))
