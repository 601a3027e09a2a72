"""Lengths on the globe, in metres. A point is a longitude and a latitude, along an array's last axis."""

import numpy as np

from routefront.instances.network import EARTH_RADIUS_KM, Floats

EARTH_RADIUS = 1000 * EARTH_RADIUS_KM


def in_space(points: Floats) -> Floats:
    """Three coordinates in which near points are as far apart as on the ground."""
    lon, lat = np.radians(points).T
    directions = np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], -1)
    return np.asarray(EARTH_RADIUS * directions)


def metres_between(ones: Floats, others: Floats) -> Floats:
    return metres_on_ground(in_space(ones) - in_space(others))


def metres_on_ground(offsets: Floats) -> Floats:
    """The lengths along the globe of some differences between points in space."""
    chords = np.linalg.norm(offsets, axis=-1)
    return np.asarray(2 * EARTH_RADIUS * np.arcsin(np.minimum(chords / (2 * EARTH_RADIUS), 1)))


def wrapped(points: Floats) -> Floats:
    """Points, or differences of points, with longitudes from −180 to 180."""
    return np.asarray(points - np.round(points / 360) * (360, 0))


def on_plane(points: Floats, centre: Floats) -> Floats:
    """Metres east and north of a centre that is near."""
    return np.asarray(
        np.radians(wrapped(points - centre)) * (np.cos(np.radians(centre[1])), 1) * EARTH_RADIUS
    )


def between(starts: Floats, ends: Floats, shares: Floats) -> Floats:
    return wrapped(starts + shares[:, None] * wrapped(ends - starts))


def projected(points: Floats, starts: Floats, ends: Floats) -> tuple[Floats, Floats]:
    """On a plane: what share of the way along each segment is nearest to each point, and how near it is."""
    along = ends - starts
    shares = np.clip(((points - starts) * along).sum(-1) / np.maximum((along**2).sum(-1), 1e-12), 0, 1)
    return shares, np.linalg.norm(starts + shares[..., None] * along - points, axis=-1)


def simplified(path: Floats, tolerance: float) -> Floats:
    """The path without the points that lie within a tolerance of the rest (Douglas and Peucker)."""
    flat, kept, spans = on_plane(path, path[0]), {0, len(path) - 1}, [(0, len(path) - 1)]
    while spans:
        first, last = spans.pop()
        if last - first > 1:
            _, gaps = projected(flat[first + 1 : last], flat[first], flat[last])
            if gaps.max() > tolerance:
                kept.add(farthest := first + 1 + int(gaps.argmax()))
                spans += [(first, farthest), (farthest, last)]
    return path[sorted(kept)]
