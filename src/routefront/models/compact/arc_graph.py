"""The arcs that a feasible plan could use, and the times at which it could use them.

Customers are numbered from 0, and `DEPOT_NODE` stands for a route's start and its end.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from routefront.errors import UnsupportedError
from routefront.instances.problem import Problem
from routefront.instances.vehicle_rules import required_customers
from routefront.models.reachability import DEPOT_NODE, CustomerColumns, Reachability

MOST_ARCS = 150_000
# Filtering looks at every pair of customers for every vehicle type.
MOST_PAIRS = 1_500_000
# In the model's units, the day, each total load and each limit on distance are between these.
SMALLEST_EXTENT, LARGEST_EXTENT = 10.0, 2000.0
# Limits are eased by this, so that a solver's tolerance loses no plan that only just keeps one.
MARGIN = 1e-5
# A step of load or time below this share of its range could hide a cycle within solver tolerances.
SAFE_STEP = 1e-4

ArcKey = tuple[int, int, int]


class Arc(NamedTuple):
    """A leg for one vehicle type. The leg from the depot includes any way through a hub."""

    loaded_distance: float
    empty_distance: float
    time: float
    # The range of times at which a vehicle that left at opening can set out on it.
    soonest: float
    latest: float

    @property
    def distance(self) -> float:
        return self.loaded_distance + self.empty_distance


class ArcGraph(CustomerColumns):
    """`arcs[type, origin, target]`, and each customer's range of arrival times.

    Its times count `time_unit`s from `time_origin`, so that a solver's tolerances mean the same whatever the
    user's units are. A customer is `in_play` unless it is optional and no arc leads to it.
    """

    def __init__(self, problem: Problem, checkpoint: Callable[[], None]) -> None:
        super().__init__(problem)
        size = len(problem.customers)
        self.problem = problem
        self.soonest_arrival = np.full(size, math.inf)
        self.latest_arrival = np.zeros(size)
        self.arcs: dict[ArcKey, Arc] = {}
        kinds = [kind for kind, vehicle in enumerate(problem.vehicles) if vehicle.count != 0]
        _require_at_most(len(kinds) * size * size, MOST_PAIRS, "pairs of places")
        reaches = {}
        for kind in kinds:
            checkpoint()
            reaches[kind] = Reachability(problem, self, problem.vehicles[kind])
        self.time_origin = min((reach.opening for reach in reaches.values()), default=0.0)
        last = max((reach.latest[reach.usable].max(initial=0.0) for reach in reaches.values()), default=0.0)
        self.time_unit = unit_for(last - self.time_origin)
        self._openings = {kind: float(self._moment(reach.opening)) for kind, reach in reaches.items()}
        for kind, reach in reaches.items():
            checkpoint()
            self._add_arcs(kind, reach)
        self.soonest_arrival = np.minimum(self.soonest_arrival, self.latest_arrival)
        self._change_units()
        self.entering: dict[int, list[ArcKey]] = {node: [] for node in range(DEPOT_NODE, size)}
        self.leaving: dict[int, list[ArcKey]] = {node: [] for node in range(DEPOT_NODE, size)}
        self.links: dict[tuple[int, int], list[ArcKey]] = {}
        for key in self.arcs:
            self.leaving[key[1]].append(key)
            self.entering[key[2]].append(key)
            self.links.setdefault(key[1:], []).append(key)
        self.required = required_customers(problem)
        self.in_play = self.required | [bool(self.entering[at]) for at in range(size)]

    def opening(self, kind: int) -> float:
        """A vehicle type's earliest departure: its depot is open, and its shift has started."""
        return self._openings[kind]

    def _moment(self, time: Any) -> Any:
        return (time - self.time_origin) / self.time_unit

    def _change_units(self) -> None:
        earliest, latest = np.array([(row.earliest, row.latest) for row in self.problem.customers]).T
        self.earliest, self.latest = self._moment(earliest), self._moment(latest)
        # So late a limit stands for never: no vehicle gets there, however it puts off its departure.
        self.latest[self.latest > 2 * self.latest_arrival.max() + 1] = math.inf
        self.opens, self.service = np.maximum(0.0, self._moment(self.opens)), self.service / self.time_unit

    def _add_arcs(self, kind: int, reach: Reachability) -> None:
        _require_at_most(len(self.arcs) + int(reach.allowed.sum()), MOST_ARCS, "arcs")
        usable, size = reach.usable, len(self.load)
        self.soonest_arrival[usable] = np.minimum(self.soonest_arrival, self._moment(reach.soonest))[usable]
        latest_start = self._moment(reach.latest) + MARGIN
        self.latest_arrival[usable] = np.maximum(self.latest_arrival, latest_start)[usable]
        origins, targets = np.nonzero(reach.allowed)
        time = reach.time[origins, targets]
        soonest = np.append(reach.free, reach.opening)[origins]
        done = np.append(reach.latest + self.service, reach.opening)[origins]
        latest = np.maximum(soonest, np.minimum(done, np.append(reach.latest, reach.end)[targets] - time))
        columns = (
            reach.loaded_distance[origins, targets],
            reach.empty_distance[origins, targets],
            time / self.time_unit,
            self._moment(soonest),
            self._moment(latest) + MARGIN,
        )
        ends = np.where(origins == size, DEPOT_NODE, origins), np.where(targets == size, DEPOT_NODE, targets)
        for link, figures in zip(np.transpose(ends).tolist(), np.transpose(columns).tolist(), strict=True):
            self.arcs[kind, link[0], link[1]] = Arc(*figures)


def unit_for(extent: float) -> float:
    """1 if that suits a solver, and else a power of two, by which dividing is exact."""
    if extent <= 0 or SMALLEST_EXTENT <= extent <= LARGEST_EXTENT:
        return 1.0
    return float(2.0 ** math.ceil(math.log2(extent / LARGEST_EXTENT)))


def _require_at_most(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise UnsupportedError(
            f"the arc-based model would have {count:,} {what} or more, past its limit of {limit:,}; "
            "use method lns or auto, or fewer customers"
        )
