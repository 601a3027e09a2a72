"""Coordinates that are valid numbers, but most likely not what was meant."""

from collections.abc import Iterator, Sequence

import numpy as np

from routefront.instances.sheets.row_parsing import Entry

# In degrees: a place this far from the others is suspect if its mirror image is this many times nearer.
FAR, NEARER = 5.0, 5.0


def look_like_degrees(points: Sequence[tuple[float, float]]) -> bool:
    """Finely given x and y within the range of degrees, in a cluster well away from the origin."""
    if len(points) < 2:
        return False
    both = np.array(points)
    reach, spread = np.sort(np.abs(both).max(axis=0)), np.ptp(both, axis=0).max()
    offset = np.abs(np.median(both, axis=0)).max()

    def mostly_finer_than(decimals: int) -> bool:
        return bool((np.abs(both - both.round(decimals)) > 1e-9).mean() >= 0.5)

    is_a_town = spread < 10 and offset > (3 if spread < 2 else 8) * spread and mostly_finer_than(1)
    is_a_country = (
        spread < (60 if both.min() < -30 else 30) and offset > 1.5 * spread and mostly_finer_than(3)
    )
    return bool(reach[0] <= 90 and reach[1] <= 180 and reach[1] > 1 and (is_a_town or is_a_country))


def misplaced(entries: Sequence[Entry]) -> Iterator[str]:
    """Swapped latitudes and longitudes, and places left at 0, 0. Such an entry is then put among the rest."""
    placed = [entry for entry in entries if {"lat", "lon"} <= entry.fields.keys()]
    points = np.array([(entry.fields["lat"], entry.fields["lon"]) for entry in placed]).reshape(-1, 2)
    # A median that is one of the values, so that two camps do not give a centre between them.
    centre = np.quantile(points, 0.5, axis=0, method="lower") if len(points) > 2 else None
    is_cluster = centre is not None and np.median(np.hypot(*(points - centre).T)) < FAR
    for entry, point in zip(placed, points, strict=True):
        lat, lon = point
        away, mirrored = (np.hypot(*(each - centre)) if is_cluster else 0.0 for each in (point, point[::-1]))
        if (90 < abs(lat) <= 180 and abs(lon) <= 90) or (away > FAR and away > NEARER * mirrored):
            entry.fields["lat"], entry.fields["lon"] = (lon, lat) if abs(lon) <= 90 else (lat, lon)
            why = (
                "a latitude is at most 90"
                if abs(lat) > 90
                else "the other way round it is among the other places"
            )
            yield (
                f"{entry.title}: latitude {lat:g} and longitude {lon:g} look swapped, since {why}; "
                "exchange them"
            )
        elif away > FAR and lat == lon == 0:
            yield f"{entry.title}: it is at 0, 0, far from the other places; give its coordinates"
