"""Places whose latitude and longitude put them so far from the others that a slip is likely."""

from collections.abc import Iterator, Sequence

import numpy as np

from routefront.errors import quote
from routefront.instances.network import Floats
from routefront.instances.roads.geometry import in_space, metres_on_ground
from routefront.instances.tables import Customer, Depot, Hub

FAR_PLACE = "Check the coordinates of"
FEWEST_PLACES, MOST_EXAMINED, MOST_NAMED = 4, 100, 5
# A day's radius is the distance from its centre within which this share of its places lie.
CORE_SHARE, LEAST_RADIUS_KM = 0.75, 3.0
# Each limit is in km and in radii, and a place must pass both. If a slip explains it, less is enough.
FAR_IF_EXPLAINED, FAR_CUSTOMER, FAR_BASE = (50, 5), (150, 10), (1000, 10)
AMONG_THE_OTHERS_RADII = 3


def far_place_cautions(bases: Sequence[Depot | Hub], customers: Sequence[Customer]) -> list[str]:
    """One for each of the farthest few. `bases` are the depots and hubs, which are often out of town."""
    places = [row for row in (*bases, *customers) if row.lat is not None]
    if len(places) < FEWEST_PLACES:
        return []
    degrees = np.array([(row.lon, row.lat) for row in places])
    # In space, the antimeridian is no edge.
    points = in_space(degrees)
    centre = np.median(points, axis=0)
    away = _kilometres(points, centre)
    radius = max(float(np.quantile(away, CORE_SHARE, method="lower")), LEAST_RADIUS_KM)
    is_outside = away > _limit(FAR_IF_EXPLAINED, radius)
    found = []
    for at in np.argsort(-away, kind="stable")[: min(MOST_EXAMINED, int(is_outside.sum()))]:
        place, (lon, lat) = places[at], degrees[at]
        gaps = _kilometres(points, points[at])
        gaps[at] = np.inf
        cure = next(_cures(lat, lon, centre, AMONG_THE_OTHERS_RADII * radius), "")
        if cure:
            # Places with the same slip are near each other.
            gap, limit = gaps[~is_outside].min(), FAR_IF_EXPLAINED
        else:
            gap, limit = gaps.min(), FAR_CUSTOMER if isinstance(place, Customer) else FAR_BASE
        if gap > _limit(limit, radius):
            found.append(
                f"{FAR_PLACE} {quote(place.id)}: lat {lat:.9g}, lon {lon:.9g} is {gap:,.0f} km "
                f"from the other places.{cure}"
            )
    if len(found) > MOST_NAMED:
        found[MOST_NAMED:] = [f"{FAR_PLACE} the rest too: more places are far from the others."]
    return found


def _cures(lat: float, lon: float, centre: Floats, reach: float) -> Iterator[str]:
    """The corrections that would bring a place within `reach` of the centre."""
    for words, point in (
        (f"With lon {-lon:.9g}", (lat, -lon)),
        (f"With lat {-lat:.9g}", (-lat, lon)),
        (f"With lat {-lat:.9g} and lon {-lon:.9g}", (-lat, -lon)),
        ("With lat and lon exchanged,", (lon, lat)),
    ):
        if abs(point[0]) <= 90 and _kilometres(in_space(np.array([point[::-1]])), centre)[0] <= reach:
            yield f" {words} it would be among them."


def _limit(limit: tuple[int, int], radius: float) -> float:
    kilometres, radii = limit
    return max(kilometres, radii * radius)


def _kilometres(points: Floats, origin: Floats) -> Floats:
    return metres_on_ground(points - origin) / 1000
