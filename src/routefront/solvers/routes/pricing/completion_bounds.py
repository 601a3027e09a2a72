"""Lower bounds on the reduced cost of ending a route, as a table by time bucket."""

import math
from dataclasses import dataclass

import numpy as np

from routefront.instances.network import Floats, Ints
from routefront.kernels.compilation.array_bundles import Bundle
from routefront.kernels.compilation.decorators import kernel
from routefront.kernels.record_arrays import record

# Past this many buckets, a range of times is taken to have no end, which needs only one look-up.
MOST_BUCKETS_SCANNED = 24


class BucketScale:
    origin: float
    width: float
    last: int


@dataclass(frozen=True)
class CompletionBounds(Bundle):
    """Row (phase × buckets + bucket) × customers + customer. A plain grid has one phase.

    The column has a bit for each neighbour who is not yet visited.
    """

    in_bucket: Floats
    from_bucket_on: Floats
    neighbours: Ints
    scale: BucketScale


def no_completion_bounds() -> CompletionBounds:
    return CompletionBounds(
        np.zeros((0, 1)), np.zeros((0, 1)), np.zeros((0, 1), np.int64), record(BucketScale)
    )


@kernel
def completion_bound(
    bounds: CompletionBounds,
    phase: int,
    customer: int,
    soonest: float,
    latest: float,
    on_path: Ints,
    path: int,
) -> float:
    """For an arrival between two times, after the customers whose `on_path` is `path`."""
    size, scale, unvisited = len(bounds.neighbours), bounds.scale, 0
    for bit in range(bounds.neighbours.shape[1]):
        unvisited |= int(on_path[bounds.neighbours[customer, bit]] != path) << bit
    first = phase * (scale.last + 1) + int(min((soonest - scale.origin) / scale.width, scale.last))
    last = phase * (scale.last + 1) + int(min((latest - scale.origin) / scale.width, scale.last))
    if last - first >= MOST_BUCKETS_SCANNED:
        return float(bounds.from_bucket_on[first * size + customer, unvisited])
    least = math.inf
    for bucket in range(first, last + 1):
        least = min(least, bounds.in_bucket[bucket * size + customer, unvisited])
    return least
