"""Sets of routes in flat arrays, each with its objectives and the rules that it breaks."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from routefront.instances.input_limits import TOLERANCE
from routefront.instances.network import Floats, Ints
from routefront.kernels.compilation.decorators import entry
from routefront.kernels.problem_arrays import TIME_SLACK, ProblemArrays
from routefront.kernels.route_evaluation import (
    DURATION,
    LOAD_LOSS,
    LOOSE_SLACK,
    OVERLOAD,
    TIME_WARP,
    TOTALS,
    measure_route,
)
from routefront.kernels.tours import Tour, skip_tours

# After a route's sums come the overtime that its cost pays for, and flags of the rules that it breaks.
# Pricing may relax the first two flags. A route is overloaded by any of its restrictions too.
OVERTIME, REPEATS, OVERLOADED, OVERDUE, FIGURES = range(LOAD_LOSS, LOAD_LOSS + 5)


@dataclass(frozen=True)
class Columns:
    """Route r is driven by type `kinds[r]` through `visits[starts[r]:starts[r + 1]]`."""

    kinds: Ints
    starts: Ints
    visits: Ints
    figures: Floats

    @classmethod
    def measured(cls, data: ProblemArrays, kinds: Any, sizes: Any, visits: Any) -> Columns:
        kinds, visits = np.array(kinds, np.int64), np.asarray(visits, np.int64)
        columns = cls(kinds, _starts(sizes), visits, np.zeros((len(kinds), FIGURES)))
        seen = np.full(len(data.sites), -1)
        _measure(data, kinds, columns.starts, visits, columns.figures, np.zeros(TOTALS), seen)
        return columns

    @classmethod
    def of_tours(cls, data: ProblemArrays, tours: Sequence[Tour]) -> Columns:
        visits = [customer for _, customers in tours for customer in customers]
        return cls.measured(data, [kind for kind, _ in tours], [len(each) for _, each in tours], visits)

    @classmethod
    def of_skips(cls, data: ProblemArrays) -> Columns:
        """The routes that stand for not serving an optional customer."""
        return cls.of_tours(data, skip_tours(data))

    @classmethod
    def joined(cls, parts: Sequence[Columns]) -> Columns:
        kinds, sizes, visits, figures = (
            np.concatenate([getattr(part, name) for part in parts])
            for name in ("kinds", "sizes", "visits", "figures")
        )
        return cls(kinds, _starts(sizes), visits, figures)

    def remeasured(self, data: ProblemArrays) -> Columns:
        """With their true figures, in place of a relaxation's."""
        return Columns.measured(data, self.kinds, self.sizes, self.visits)

    def __len__(self) -> int:
        return len(self.kinds)

    def __getitem__(self, chosen: Any) -> Columns:
        """The routes picked by a mask or by indices."""
        sizes = self.sizes[chosen]
        starts = _starts(sizes)
        positions = np.arange(starts[-1]) + np.repeat(self.starts[:-1][chosen] - starts[:-1], sizes)
        return Columns(self.kinds[chosen], starts, self.visits[positions], self.figures[chosen])

    @property
    def sizes(self) -> Ints:
        return np.diff(self.starts)

    @property
    def real(self) -> Any:
        """Which routes are elementary and feasible."""
        return ~self.figures[:, REPEATS:].any(axis=1)

    def tours(self) -> list[Tour]:
        visits, starts = self.visits.tolist(), self.starts.tolist()
        return [
            (kind, tuple(visits[starts[at] : starts[at + 1]])) for at, kind in enumerate(self.kinds.tolist())
        ]

    def identities(self) -> list[tuple[Tour, bytes]]:
        """Equal only for equal columns. A relaxation may value one tour in several ways."""
        return list(zip(self.tours(), map(np.ndarray.tobytes, self.figures), strict=True))

    def legs(self, depot_node: int) -> tuple[Ints, Ints, Ints]:
        """Each leg's route, origin and target."""
        routes = np.repeat(np.arange(len(self)), self.sizes + 1)
        return (
            routes,
            np.insert(self.visits, self.starts[:-1], depot_node),
            np.insert(self.visits, self.starts[1:], depot_node),
        )

    def values(self, weights: Floats) -> Floats:
        # Unlike a matrix product, einsum wakes no BLAS threads, which would go on spinning.
        values: Floats = np.einsum("ro,o", self.figures[:, :LOAD_LOSS], weights[:LOAD_LOSS])
        return values


def _starts(sizes: Any) -> Ints:
    return np.concatenate([[0], np.cumsum(sizes)]).astype(np.int64)


@entry
def _measure(
    data: ProblemArrays, kinds: Ints, starts: Ints, visits: Ints, figures: Floats, totals: Floats, seen: Ints
) -> None:
    for route in range(len(kinds)):
        path = visits[starts[route] : starts[route + 1]]
        measure_route(data, data.kinds[kinds[route]], path, len(path), totals)
        for objective in range(LOAD_LOSS):
            figures[route, objective] = totals[objective]
        figures[route, OVERTIME] = max(0.0, totals[DURATION] - data.kinds[kinds[route]].overtime_after)
        figures[route, OVERLOADED] = totals[OVERLOAD] > LOOSE_SLACK
        # Time warp adds up over the stops, each of which has its own tolerance.
        figures[route, OVERDUE] = totals[TIME_WARP] > (len(path) + 2) * 1.1 * (TOLERANCE - TIME_SLACK)
        for customer in path:
            figures[route, REPEATS] += seen[customer] == route
            seen[customer] = route
