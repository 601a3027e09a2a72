"""What an extract and a server both answer."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from routefront.instances.network import Floats

# Longitude and latitude.
Point = tuple[float, float]
Leg = tuple[Point, Point]
# Yields the legs that it finds a way for, each with the points along its roads.
PathFinder = Callable[[Sequence[Leg]], Iterator[tuple[Leg, Floats]]]


class Travel(NamedTuple):
    """Between some points. A leg with no way is infinite.

    `gaps` are the metres from each point to the road that serves it. A point `is_cut_off` if a nearer road
    is not connected to the others. `origin` and `limits` are for the problem's notes.
    """

    kilometres: Floats
    minutes: Floats
    gaps: Floats
    is_cut_off: Sequence[bool]
    paths: PathFinder
    origin: str
    limits: str
