"""Each load that adds up over a route, and how many vehicles those loads need."""

from typing import NamedTuple

import numpy as np

from routefront.instances.input_limits import TOLERANCE
from routefront.instances.network import Floats
from routefront.kernels.problem_arrays import ProblemArrays


class LoadLimit(NamedTuple):
    """The `loads` of a route's customers add up to no more than its real type's entry in `capacities`."""

    loads: Floats
    capacities: Floats


def load_limits(data: ProblemArrays) -> list[LoadLimit]:
    """The plain load first, and then the deliveries and the pickups of each further load."""
    limits = [LoadLimit(data.sites.load, data.fleet.capacity)]
    for capacities, *amounts in zip(data.capacities.T, data.deliveries.T, data.pickups.T, strict=True):
        for limit in (LoadLimit(loads, capacities) for loads in amounts if loads.any()):
            if not all(map(np.array_equal, limit, limits[0])):
                limits.append(limit)
    return limits


def fewest_routes(data: ProblemArrays) -> int:
    """How many of the largest vehicles hold the required loads. One more than the fleet if none do."""
    is_required = np.isinf(data.sites.skip_cost)

    def needed(limit: LoadLimit) -> int:
        capacities = np.sort(np.repeat(limit.capacities, data.fleet.count))[::-1] + 2 * TOLERANCE
        return 1 + int((np.cumsum(capacities) < limit.loads[is_required].sum() * (1 - 1e-12)).sum())

    return max(map(needed, load_limits(data))) if is_required.any() else 0
