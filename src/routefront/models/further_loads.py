"""The limits on a route that add up over its customers as a load does, beyond the one plain capacity.

Methods are fastest on one capacity with deliveries only, so they treat the tightest kind of load that way.
The other kinds, any kind that is also picked up, and the number of stops are further loads.
"""

import math
from typing import NamedTuple

import numpy as np

from routefront.instances.network import Floats
from routefront.instances.problem import Problem


class FurtherLoads(NamedTuple):
    """A column for each. The first `kinds` are true loads, and any last one counts the stops."""

    deliveries: Floats
    pickups: Floats
    capacities: Floats
    kinds: int


def tightest_kind(problem: Problem) -> int:
    """The column of the problem's loads whose deliveries would fill most of the largest vehicle."""
    loads = problem.loads
    return int(np.argmax(loads.deliveries.sum(axis=0) / np.maximum(loads.capacities.max(axis=0), 1e-100)))


def further_loads(problem: Problem) -> FurtherLoads:
    loads = problem.loads
    is_further = loads.pickups.any(axis=0) | (np.arange(loads.pickups.shape[1]) != tightest_kind(problem))
    is_further &= np.isfinite(loads.capacities).any(axis=0)
    columns = [each[:, is_further] for each in (loads.deliveries, loads.pickups, loads.capacities)]
    stops = np.array(
        [math.inf if row.max_stops is None else row.max_stops for row in problem.vehicles], float
    )
    if stops.min() < math.inf:
        ones = np.ones(len(problem.customers))
        columns = [np.column_stack(pair) for pair in zip(columns, (ones, 0 * ones, stops), strict=True)]
    deliveries, pickups, capacities = map(np.ascontiguousarray, columns)
    return FurtherLoads(deliveries, pickups, capacities, int(is_further.sum()))
