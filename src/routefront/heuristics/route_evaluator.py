"""One route at a time for a user's heuristic: the compiled evaluator, made to agree with the plain one.

The search's arrays lengthen barred legs, warp time back at hard windows, and hold first stops as barred legs.
Here those are undone, so that a route which breaks a rule has its true values too.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from routefront.instances.input_limits import TOLERANCE
from routefront.instances.network import Ints
from routefront.instances.problem import Problem, unchecked_copy
from routefront.instances.time_origin import from_time_origin
from routefront.kernels.array_building import build_arrays
from routefront.kernels.checked_route import measure_checked
from routefront.kernels.problem_arrays import TIME_SLACK, ProblemArrays
from routefront.kernels.route_evaluation import LATENESS, OVERLOAD, TIME_WARP, TOTALS, UNSERVED_COUNT
from routefront.kernels.visit_codes import BREAK, RELOAD

NO_PAUSES = np.zeros(0, np.int64)


class RouteEvaluator:
    """It keeps nothing between calls, so threads may share it."""

    def __init__(self, problem: Problem) -> None:
        network = problem.network
        self._data, self._vehicles = _true_arrays(problem), problem.vehicles
        self._first, self._size = network.first_customer, len(problem.customers)
        self._kinds = np.asarray(self._data.kinds)
        self._allows_late = problem.settings.allow_late
        self._first_stops = [
            [network.customer_index[id_] for id_ in row.first_stops] for row in problem.vehicles
        ]

    def measure(
        self, vehicle: int, places: Ints, reloads: Sequence[int] = (), rest: int | None = None
    ) -> tuple[Any, ...] | None:
        """Whether a route is feasible, and then its totals. `reloads` and `rest` are positions in `places`.

        None leaves it to the plain evaluator: to say what is wrong with the route, or to settle a doubt.
        """
        row, pauses = self._vehicles[vehicle], NO_PAUSES
        if (reloads and row.max_trips == 1) or (rest is not None and not row.break_duration):
            return None
        if reloads or rest is not None:
            pauses = np.zeros(len(places), np.int64)
            pauses[list(reloads)] = RELOAD
            if rest is not None:
                pauses[rest] |= BREAK
        if not (totals := self._totals(self._kinds, vehicle, places, pauses)):
            return None
        warp, late = totals[TIME_WARP], 0.0 if self._allows_late else totals[LATENESS]
        # Each limit has a tolerance of its own, and these are sums.
        if 0 < warp < TOLERANCE or TOLERANCE < late <= len(places) * TOLERANCE:
            return None
        if warp and rest is not None:
            totals = self._totals_with_late_break(vehicle, places, pauses)
        start = self._first_stops[vehicle]
        is_allowed = row.count != 0 and (not start or places[: len(start)].tolist() == start)
        keeps_limits = not warp and late <= TOLERANCE and totals[OVERLOAD] <= TOLERANCE
        return keeps_limits and (is_allowed or not len(places)), *totals[:UNSERVED_COUNT]

    def _totals(self, kinds: Any, kind: int, places: Ints, pauses: Ints) -> list[float]:
        """Empty if the places are not distinct customers."""
        totals, seen = np.empty(TOTALS), np.zeros(self._size, bool)
        is_route = measure_checked(self._data, kinds, kind, places.copy(), self._first, pauses, seen, totals)
        return totals.tolist() if is_route else []

    def _totals_with_late_break(self, vehicle: int, places: Ints, pauses: Ints) -> list[float]:
        """With no other limit, any time warp is the break's. Its window is then made to end as it starts."""
        kinds = self._kinds[vehicle : vehicle + 1].copy()
        kinds["close"] = kinds["max_duration"] = math.inf
        totals = self._totals(kinds, 0, places, pauses)
        if not totals[TIME_WARP]:
            return totals
        kinds["break_latest"] += totals[TIME_WARP] + TIME_SLACK
        return self._totals(kinds, 0, places, pauses)


def _true_arrays(problem: Problem) -> ProblemArrays:
    shifted, network = from_time_origin(problem)[0], problem.network
    vehicles = tuple(row.model_copy(update={"first_stops": ()}) for row in shifted.vehicles)
    data = build_arrays(unchecked_copy(shifted, vehicles=vehicles, features=problem.features))
    data.sites["closes"] = math.inf
    if network.barred is not None:
        order = np.roll(np.arange(network.size), -network.first_customer)
        data.distance[:-1, :-1] = network.distance(order[:, None], order)
        data.duration[:-1, :-1] = network.leg_time(order[:, None], order)
    return data
