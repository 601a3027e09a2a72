"""One vehicle type's limits on distance and on further loads, as labelling takes them."""

import math

import numpy as np

from routefront.instances.input_limits import TOLERANCE
from routefront.instances.network import Floats
from routefront.kernels.problem_arrays import ProblemArrays
from routefront.models.reachability import DEPOT_NODE, Reachability


def has_resource_limits(data: ProblemArrays) -> bool:
    return bool(data.capacities.size or data.kinds.max_distance.min() < math.inf)


class ResourceLimits:
    """By node, with the depot last. What cannot bind counts as 0, so that it never prevents dominance.

    `to_end` and `from_start` are the least distances between each node and the depot.
    """

    def __init__(self, data: ProblemArrays, kind: int, reach: Reachability) -> None:
        self.max_distance = data.kinds[kind].max_distance + TOLERANCE
        self.capacities: Floats = data.capacities[kind] + TOLERANCE
        can_bind = np.maximum(data.deliveries, data.pickups).sum(axis=0) > self.capacities
        self.deliveries, self.pickups = (
            np.pad(amounts * can_bind, ((0, 1), (0, 0))) for amounts in (data.deliveries, data.pickups)
        )
        self.can_bind = bool(can_bind.any() or self.max_distance < math.inf)
        self.lengths: Floats | float = 0.0
        self.to_end = self.from_start = np.zeros(len(reach.allowed))
        if self.max_distance < math.inf:
            self.lengths = reach.loaded_distance + reach.empty_distance
            lengths = np.where(reach.allowed, self.lengths, math.inf)
            self.to_end, self.from_start = _least_to_depot(lengths), _least_to_depot(lengths.T)


def _least_to_depot(lengths: Floats) -> Floats:
    """Bellman and Ford's method, which ends after a pass or two where the triangle inequality holds."""
    least = lengths[:, DEPOT_NODE].copy()
    least[DEPOT_NODE] = 0.0
    while ((by_another := (lengths + least).min(axis=1)) < least).any():
        least = np.minimum(least, by_another)
    return least * (1 - 1e-12)
