"""Each customer's nearest neighbours, in space and in time.

Proximity is the correlation measure of Vidal, Crainic, Gendreau and Prins (2013), with their weights of
waiting and time warp. `route_segments` has the reference.
"""

from collections.abc import Callable

import numpy as np

from routefront.instances.network import Floats, Ints
from routefront.kernels.compilation.decorators import entry, inlined
from routefront.kernels.problem_arrays import CustomerData, ProblemArrays, ordinary_mean

ROWS_PER_CALL = 256
WAIT_WEIGHT, LATENESS_WEIGHT = 0.2, 1.0


def nearest_customers(data: ProblemArrays, count: int, checkpoint: Callable[[], None] = lambda: None) -> Ints:
    """For each customer, the `count` others that could best come just before or after it, nearest first."""
    size = len(data.sites)
    nearest = np.zeros((size, min(count, size - 1)), np.int64)
    pace = float(data.fleet.pace.mean())
    sample = slice(0, size, max(1, size // 100))
    time = pace * ordinary_mean(data.duration[sample], data.rules.big_duration)
    length_per_time = ordinary_mean(data.distance[sample], data.rules.big_distance) / max(1e-12, time)
    for first in range(0, size if size > 1 else 0, ROWS_PER_CALL):
        checkpoint()
        proximity = np.empty((min(ROWS_PER_CALL, size - first), size))
        _fill_proximity(data, first, pace, length_per_time, proximity)
        chosen = np.argpartition(proximity, nearest.shape[1] - 1, axis=1)[:, : nearest.shape[1]]
        order = np.lexsort((chosen, np.take_along_axis(proximity, chosen, axis=1)))
        nearest[first : first + len(proximity)] = np.take_along_axis(chosen, order, axis=1)
    return nearest


@entry
def _fill_proximity(
    data: ProblemArrays, first: int, pace: float, length_per_time: float, proximity: Floats
) -> None:
    for row in range(len(proximity)):
        one = first + row
        for other in range(len(data.sites)):
            there = _time_mismatch(data.sites[one], data.sites[other], pace * data.duration[one, other])
            back = _time_mismatch(data.sites[other], data.sites[one], pace * data.duration_to[one, other])
            proximity[row, other] = min(
                data.distance[one, other] + length_per_time * there,
                data.distance_to[one, other] + length_per_time * back,
            )
        proximity[row, one] = np.inf


@inlined
def _time_mismatch(before: CustomerData, after: CustomerData, travel: float) -> float:
    """The waiting or lateness that serving one right after the other cannot avoid."""
    wait = max(0.0, after.earliest - travel - before.service - before.latest)
    late = max(0.0, before.earliest + before.service + travel - after.latest)
    return WAIT_WEIGHT * wait + LATENESS_WEIGHT * late
