"""Quickest paths between points on a road graph, by SciPy's Dijkstra."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import joblib
import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from routefront.errors import InputError
from routefront.instances.network import Floats, Ints
from routefront.instances.roads.geometry import metres_between
from routefront.instances.roads.graph import RoadGraph
from routefront.instances.roads.progress import tracked
from routefront.instances.roads.snapping import Snaps
from routefront.instances.roads.travel import Leg, Point

# An arc's weight is one whole number: its time in ticks, and below that its length in decimetres. Floats add
# such numbers exactly, so one search gives both sums, and the shorter of two equally quick paths.
TICKS_PER_SECOND, TICK = 512, 2.0**26
# At the top speed, a longer path's decimetres could reach a tick.
MOST_HOURS = 60
# In metres. A point that is nearer to a node is at it, and may leave by any of its roads.
AT_NODE = 0.5
# A batch of searches passes about this many nodes, which takes a second or so.
NODES_PER_BATCH = 5_000_000
# Fewer batches are not worth starting processes for, and each process holds a copy of the graph.
LEAST_BATCHES_SHARED, MOST_PROCESSES = 4, 4


class QuickestPaths:
    """Between distinct points, each of which gets a node where it is snapped."""

    def __init__(self, graph: RoadGraph, points: Sequence[Point], snaps: Snaps) -> None:
        self._numbers = {point: number for number, point in enumerate(points)}
        positions = np.concatenate([graph.points, snaps.positions])
        nodes, pieces, owners = _split(graph, snaps)
        ends = np.concatenate([graph.ends[graph.is_connected], pieces])
        speeds = np.concatenate([graph.speeds[graph.is_connected], graph.speeds[owners]])
        arcs = _arcs(positions, ends, speeds)
        near, limits = _within_reach(arcs, nodes)
        self._arcs, self._positions = arcs[near][:, near], positions[near]
        self._nodes = np.searchsorted(near, nodes)
        self._weights = _weights_between(self._arcs, self._nodes, limits)
        if self._weights.max() > MOST_HOURS * 3600 * TICKS_PER_SECOND * TICK:
            raise InputError(f"some places are over {MOST_HOURS} hours apart; use an OSRM server for those")

    @property
    def kilometres(self) -> Floats:
        return self._weights % TICK / 10_000

    @property
    def minutes(self) -> Floats:
        return self._weights // TICK / (60 * TICKS_PER_SECOND)

    def paths(self, legs: Sequence[Leg]) -> Iterator[tuple[Leg, Floats]]:
        by_origin = defaultdict(list)
        for origin, target in legs:
            if origin in self._numbers and target in self._numbers:
                by_origin[origin].append(target)
        for origin, targets in tracked(by_origin.items(), "tracing legs"):
            start, ends = self._numbers[origin], [self._numbers[target] for target in targets]
            limit = self._weights[start, ends].max() + TICK
            _, before = dijkstra(
                self._arcs, indices=self._nodes[start], limit=limit, return_predecessors=True
            )
            for target, end in zip(targets, ends, strict=True):
                path = [self._nodes[end]]
                while before[path[-1]] >= 0:
                    path.append(before[path[-1]])
                yield (origin, target), self._positions[path[::-1]]


def _weights_between(arcs: Any, nodes: Ints, limits: Floats) -> Floats:
    """SciPy's search holds the interpreter's lock, so the cores are used by processes."""
    count = min(len(nodes), 1 + len(nodes) * arcs.shape[0] // NODES_PER_BATCH)
    jobs = min(joblib.cpu_count(), MOST_PROCESSES) if count >= LEAST_BATCHES_SHARED else 1
    run = joblib.Parallel(jobs, return_as="generator", max_nbytes=None, idle_worker_timeout=5)
    batches = np.array_split(np.arange(len(nodes)), count)
    rows = run(joblib.delayed(_search)(arcs, nodes[batch], limits[batch], nodes) for batch in batches)
    return np.concatenate(list(tracked(rows, "finding quickest paths", count)))


def _search(arcs: Any, origins: Ints, limits: Floats, targets: Ints) -> Floats:
    searches = zip(origins, limits, strict=True)
    return np.array([dijkstra(arcs, indices=origin, limit=limit)[targets] for origin, limit in searches])


def _split(graph: RoadGraph, snaps: Snaps) -> tuple[Ints, Ints, Ints]:
    """Each point's node; the pieces into which those cut their segments; and each piece's segment."""
    nodes = len(graph.points) + np.arange(len(snaps.segments))
    for end in graph.ends[snaps.segments].T:
        nodes = np.where(metres_between(graph.points[end], snaps.positions) < AT_NODE, end, nodes)
    cuts: dict[int, dict[float, int]] = defaultdict(dict)
    for index in np.flatnonzero(nodes >= len(graph.points)):
        nodes[index] = cuts[snaps.segments[index]].setdefault(round(snaps.shares[index], 6), nodes[index])
    rows = [
        (*piece, segment)
        for segment, at in cuts.items()
        for piece in pairwise([graph.ends[segment, 0], *map(at.get, sorted(at)), graph.ends[segment, 1]])
    ]
    table = np.array(rows, np.int64).reshape(-1, 3)
    return nodes, table[:, :2], table[:, 2]


def _arcs(positions: Floats, ends: Ints, speeds: Floats) -> Any:
    is_open = speeds.T.ravel() > 0
    metres = np.tile(metres_between(*positions[ends.T]), 2)[is_open]
    tails, heads = np.concatenate([ends, ends[:, ::-1]])[is_open].T
    seconds = 3.6 * metres / speeds.T.ravel()[is_open]
    weights = np.maximum(np.rint(seconds * TICKS_PER_SECOND) * TICK + np.rint(10 * metres), 1)
    # A sparse matrix would add up two roads between the same nodes, so only the quicker is kept.
    pairs = tails * len(positions) + heads
    order = np.argsort(pairs)
    firsts = np.flatnonzero(np.diff(pairs[order], prepend=-1))
    cells = (tails[order[firsts]].astype(np.int32), heads[order[firsts]].astype(np.int32))
    return csr_array((np.minimum.reduceat(weights[order], firsts), cells), shape=(len(positions),) * 2)


def _within_reach(arcs: Any, nodes: Ints) -> tuple[Ints, Floats]:
    """The nodes that a path between the given ones can pass, and how far each one's search must go.

    No quickest path is slower than the one by way of the first node. So a town in a country's extract
    costs little more than the town.
    """
    outward, inward = dijkstra(arcs, indices=nodes[0]), dijkstra(arcs.T.tocsr(), indices=nodes[0])
    farthest = outward[nodes].max()
    limits = inward[nodes] + farthest + TICK
    return np.flatnonzero(outward <= farthest + limits.max()), limits
