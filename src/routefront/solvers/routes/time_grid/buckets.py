"""A vehicle type's day, cut into buckets of equal width."""

import math
from typing import Any

import numpy as np

from routefront.instances.network import Floats, Ints
from routefront.solvers.routes.pricing.graphs import PricingGraph

# Buckets × customers² is about the work of one round of pricing.
MOST_WORK = 2e7
FIRST_BUCKETS = 140
# In buckets: more than rounding can move a time by.
MARGIN = 1e-7


def bucket_width(
    graph: PricingGraph, refinement: int = 0, effort: float = 1.0, shortest: float = 0.0
) -> float | None:
    """No longer than any step between customers, and halved so many times. None if that is too fine.

    A bucket takes `effort` times the work of a plain one. Steps below the share `shortest` of the usual width
    do not count.
    """
    most_work = MOST_WORK / max(1.0, effort)
    size, day = len(graph.opens) - 1, graph.closes[-1] - graph.opens[-1]
    steps = graph.step[:-1, :-1][graph.reach.allowed[:-1, :-1]]
    usual = day / min(FIRST_BUCKETS, 0.5 * most_work / size**2)
    width = min(usual, steps[steps >= shortest * usual].min(initial=math.inf) * (1 - MARGIN)) / 2**refinement
    rounding = size * np.spacing(max(abs(graph.opens[-1]), abs(graph.closes[-1])))
    if not rounding < MARGIN * width:
        return None
    # Few customers count as more, since the memory for completion bounds grows with buckets × customers.
    return float(width) if day / width * max(size, 50) * max(size, 100) <= most_work else None


class Buckets:
    """They are counted from the `origin`, at which the vehicle may first leave."""

    def __init__(self, graph: PricingGraph, width: float) -> None:
        self._graph, self.origin, self.width = graph, float(graph.opens[-1]), width
        self._soonest = np.minimum(graph.reach.soonest, graph.closes[:-1])
        self.count = int(self.of(graph.closes[-1])) + 1

    def of(self, times: Any, margin: float = MARGIN) -> Ints:
        """From −1 to one past the last."""
        most = (self._graph.closes[-1] - self.origin) / self.width + 2
        return np.asarray(np.floor(np.clip((times - self.origin) / self.width + margin, -1, most)), np.int64)

    def arrivals(self) -> tuple[Ints, Ints]:
        """Each customer's first and last bucket."""
        last = np.minimum(self.of(self._graph.closes[:-1]), self.count - 1)
        return self.of(self._soonest, -MARGIN), np.where(self._graph.reach.usable, last, -1)

    def first_starts(self) -> Ints:
        """The first bucket in which each customer's service can start."""
        return np.minimum(self.of(self._graph.opens[:-1], 0.0), self.arrivals()[1])

    def arrival_times(self) -> tuple[Floats, Floats]:
        """By customer and bucket: the soonest and the latest arrival."""
        buckets, closes = np.arange(self.count), self._graph.closes[:-1, None]
        soonest, latest = (
            np.clip(self.origin + self.width * edges, self._soonest[:, None], closes)
            for edges in (buckets - MARGIN, buckets + 1 + MARGIN)
        )
        return soonest, latest
