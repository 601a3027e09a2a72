"""Positions for places that have distances but no coordinates."""

import numpy as np

from routefront.instances.network import Floats

MOST_LANDMARKS = 50


def laid_out(distances: Floats) -> Floats:
    """Classical scaling: the two directions that best keep the distances, by subspace iteration."""
    squares = _symmetric(distances) ** 2
    squares -= squares.mean(axis=0)
    gram = -0.5 * (squares - squares.mean(axis=1, keepdims=True))
    basis = np.random.default_rng(0).normal(size=(len(gram), min(len(gram), 12)))
    for _ in range(12):
        basis = np.linalg.qr(gram @ basis)[0]
    sizes, directions = np.linalg.eigh(basis.T @ gram @ basis)
    return np.asarray(basis @ directions[:, :-3:-1] * np.sqrt(np.maximum(sizes[:-3:-1], 0)))


def _symmetric(distances: Floats) -> Floats:
    """A barred leg is as long as the leg back, or else as a way round."""
    both_ways = np.where(np.isinf(distances), distances.T, distances)
    lengths: Floats = (both_ways + both_ways.T) / 2
    if (unknown := np.isinf(lengths)).any():
        lengths[unknown] = _ways_round(lengths, *unknown.nonzero())
    return lengths


def _ways_round(lengths: Floats, origins: np.ndarray, targets: np.ndarray) -> Floats:
    """The shortest paths through any of a few landmarks, since all shortest paths would take cubic time.

    Places that no path joins are as far apart as any others.
    """
    from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

    landmarks = np.unique(np.linspace(0, len(lengths) - 1, MOST_LANDMARKS).astype(int))
    ways = np.full(len(origins), np.inf)
    for reach in dijkstra(csgraph_from_dense(lengths, null_value=np.inf), indices=landmarks):
        np.minimum(ways, reach[origins] + reach[targets], out=ways)
    farthest = max(each.max(where=np.isfinite(each), initial=0.0) for each in (lengths, ways))
    return np.where(np.isinf(ways), farthest or 1.0, ways)
