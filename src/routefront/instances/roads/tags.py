"""What OpenStreetMap's tags mean for a car or a van."""

import re
from collections.abc import Iterable, Mapping
from functools import lru_cache

Tags = Mapping[str, str]

# In km/h, where no limit is tagged.
CLASS_SPEEDS = {
    "motorway": 90,
    "motorway_link": 45,
    "trunk": 80,
    "trunk_link": 40,
    "primary": 60,
    "primary_link": 30,
    "secondary": 50,
    "secondary_link": 25,
    "tertiary": 40,
    "tertiary_link": 20,
    "unclassified": 30,
    "road": 25,
    "residential": 25,
    "service": 15,
    "living_street": 10,
}
# These are driven only where a tag for vehicles allows it.
BY_PERMISSION, SPEED_BY_PERMISSION = ("pedestrian", "track"), 10
SHARE_OF_LIMIT, TOP_SPEED = 0.8, 110
KM_PER_MILE = 1.609344
NAMED_LIMITS = {"walk": 7, "living_street": 10, "urban": 50}

# The most specific first.
VEHICLE_KEYS = ("motorcar", "motor_vehicle", "vehicle")
ACCESS_KEYS = (*VEHICLE_KEYS, "access")
DIRECTED_KEYS = {
    direction: [each for key in ACCESS_KEYS for each in (f"{key}:{direction}", key)]
    for direction in ("forward", "backward")
}
ONE_WAY_KEYS = (*(f"oneway:{vehicle}" for vehicle in VEHICLE_KEYS), "oneway")
ALLOWING = {"yes", "permissive", "designated", "destination", "delivery", "customers", "discouraged"}
ONE_WAY_CLASSES, ONE_WAY_JUNCTIONS = ("motorway", "motorway_link"), ("roundabout", "circular")
# Whether a way may be driven forward, and backward. A reversible one changes by the hour.
DIRECTIONS = {
    **dict.fromkeys(("yes", "true", "1"), (True, False)),
    **dict.fromkeys(("-1", "reverse"), (False, True)),
    **dict.fromkeys(("no", "false", "0", "alternating"), (True, True)),
    "reversible": (False, False),
}
# Any other barrier, such as a gate, is passed unless its access tags forbid that.
SOLID_BARRIERS = {
    *("block", "bollard", "bus_trap", "chain", "cycle_barrier", "debris", "fence", "full-height_turnstile"),
    *("jersey_barrier", "kissing_gate", "log", "motorcycle_barrier", "planter", "stile", "sump_buster"),
    *("turnstile", "wall"),
}


def speeds_of(tags: Tags) -> tuple[float, float]:
    """A way's speeds forward and backward, in km/h. A direction that is closed has 0."""
    if tags.get("area") == "yes" or tags.get("impassable") == "yes":
        return 0.0, 0.0
    forward, backward = _directions(tags)
    return forward * _speed(tags, "forward"), backward * _speed(tags, "backward")


def blocks(tags: Tags) -> bool:
    """Whether a barrier's node cannot be driven through."""
    is_allowed = _allows(tags, ACCESS_KEYS)
    if is_allowed is None:
        return tags.get("barrier") in SOLID_BARRIERS and tags.get("bollard") != "rising"
    return not is_allowed


def _directions(tags: Tags) -> tuple[bool, bool]:
    for key in ONE_WAY_KEYS:
        if tags.get(key) in DIRECTIONS:
            return DIRECTIONS[tags[key]]
    return True, tags.get("highway") not in ONE_WAY_CLASSES and tags.get("junction") not in ONE_WAY_JUNCTIONS


def _speed(tags: Tags, direction: str) -> float:
    kind, limit = tags.get("highway", ""), _limit(tags.get(f"maxspeed:{direction}", tags.get("maxspeed", "")))
    if kind in CLASS_SPEEDS and _allows(tags, DIRECTED_KEYS[direction]) is not False:
        return min(SHARE_OF_LIMIT * limit, TOP_SPEED) if limit else CLASS_SPEEDS[kind]
    if kind in BY_PERMISSION and _allows(tags, DIRECTED_KEYS[direction][: 2 * len(VEHICLE_KEYS)]):
        return min(SHARE_OF_LIMIT * limit, SPEED_BY_PERMISSION) if limit else SPEED_BY_PERMISSION
    return 0.0


def _allows(tags: Tags, keys: Iterable[str]) -> bool | None:
    """What the first of the keys that is tagged says, or None."""
    for key in keys:
        if key in tags and tags[key] != "unknown":
            return not ALLOWING.isdisjoint(part.strip() for part in tags[key].split(";"))
    return None


@lru_cache(maxsize=1024)
def _limit(text: str) -> float | None:
    """The lowest of the limits in a tag such as "50", "30 mph", "DE:zone30" or "50;30", in km/h."""
    limits: list[float] = []
    for part in text.lower().split(";"):
        word = part.rpartition(":")[2].strip()
        if found := re.fullmatch(r"(?:zone)?([1-9]\d{0,2}(?:\.\d+)?) *(mph|km/h|kmh|kph)?", word):
            limits.append(float(found[1]) * (KM_PER_MILE if found[2] == "mph" else 1))
        elif word in NAMED_LIMITS:
            limits.append(NAMED_LIMITS[word])
    return min(limits, default=None)
