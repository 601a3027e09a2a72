"""Each load that adds up over a route, and how many vehicles those loads need."""

from typing import NamedTuple

import numpy as np

from routefront.instances.input_limits import TOLERANCE
from routefront.instances.network import Floats
from routefront.kernels.problem_arrays import AT_TRIP_START, ProblemArrays


class LoadLimit(NamedTuple):
    """The `loads` of a trip's customers add up to no more than its real type's entry in `capacities`."""

    loads: Floats
    capacities: Floats


def load_limits(data: ProblemArrays) -> list[LoadLimit]:
    """The plain load first, and then the deliveries and the pickups of each further load.

    Shipments are left out, since they need not be aboard together.
    """
    is_aboard = data.sites.loaded_at == AT_TRIP_START
    limits = [LoadLimit(data.sites.load * is_aboard, data.fleet.capacity)]
    counts_stops = np.arange(data.capacities.shape[1]) >= data.rules.further_kinds
    deliveries = data.deliveries * (is_aboard[:, None] | counts_stops)
    for capacities, *amounts in zip(data.capacities.T, deliveries.T, data.pickups.T, strict=True):
        for limit in (LoadLimit(loads, capacities) for loads in amounts if loads.any()):
            if not all(map(np.array_equal, limit, limits[0])):
                limits.append(limit)
    return limits


def fewest_routes(data: ProblemArrays) -> int:
    """How many of the largest vehicles hold the required loads. One more than the fleet if none do."""
    is_required = np.isinf(data.sites.skip_cost)

    def needed(limit: LoadLimit) -> int:
        by_type = (limit.capacities + 2 * TOLERANCE) * data.fleet.max_trips
        capacities = np.sort(np.repeat(by_type, data.fleet.count))[::-1]
        return 1 + int((np.cumsum(capacities) < limit.loads[is_required].sum() * (1 - 1e-12)).sum())

    return max(map(needed, load_limits(data))) if is_required.any() else 0
