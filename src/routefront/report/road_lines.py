"""The lines that a route's legs are drawn as: along their roads where those are known, or else straight."""

from collections.abc import Iterable
from itertools import pairwise

from routefront.instances.problem import Problem
from routefront.instances.roads.shapes import CREDIT, Line, NumberedLeg, is_on_roads, roads_of
from routefront.models.schedule import ScheduledRoute
from routefront.report.itineraries import path_of


class RoadLines:
    """Of some routes. `positions` has one for each place."""

    def __init__(self, problem: Problem, routes: Iterable[ScheduledRoute], positions: Line) -> None:
        self._positions = positions
        self._is_on_roads = is_on_roads(problem)
        paths = (path_of(problem, route) for route in routes if self._is_on_roads)
        legs = {leg for path in paths for leg in pairwise(call.place for call in path)}
        self._roads = roads_of(problem, sorted(legs))
        self._straight = len(legs) - len(self._roads)

    @property
    def follow_roads(self) -> bool:
        return any(self._roads.values())

    @property
    def caption(self) -> list[str]:
        """What must be said beside them."""
        which = "Some legs" if self.follow_roads else "Legs"
        straight = [f"{which} are drawn straight, but measured by road."] * bool(self._straight)
        return [*straight, f"Roads {CREDIT}"] if self._is_on_roads else []

    def leg(self, leg: NumberedLeg) -> Line:
        return [self._positions[leg[0]], *self._roads.get(leg, ()), self._positions[leg[1]]]

    def through(self, places: list[int]) -> Line:
        return [self._positions[places[0]], *(each for leg in pairwise(places) for each in self.leg(leg)[1:])]
