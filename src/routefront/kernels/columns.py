"""Sets of routes in flat arrays, each with its objectives and the rules that it breaks."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from routefront.instances.input_limits import TOLERANCE
from routefront.instances.network import Floats, Ints
from routefront.kernels.compilation.decorators import entry, inlined
from routefront.kernels.itinerary_evaluation import evaluator_for
from routefront.kernels.problem_arrays import TIME_SLACK, ProblemArrays
from routefront.kernels.route_evaluation import (
    DURATION,
    LOAD_LOSS,
    LOOSE_SLACK,
    OVERLOAD,
    TIME_WARP,
    TOTALS,
)
from routefront.kernels.tours import Tour, skip_tours
from routefront.kernels.visit_codes import CUSTOMER, PAUSE_SHIFT, RELOAD

# After a route's sums come the overtime that its cost pays for, and flags of the rules that it breaks.
# Pricing may relax the first two flags. A route is overloaded by any of its restrictions too.
OVERTIME, REPEATS, OVERLOADED, OVERDUE, FIGURES = range(LOAD_LOSS, LOAD_LOSS + 5)


@dataclass(frozen=True)
class Columns:
    """Route r is driven by type `kinds[r]` through `visits[starts[r]:starts[r + 1]]`.

    Those are plain customers. `pauses` has the rest of each visit's code, shifted down.
    """

    kinds: Ints
    starts: Ints
    visits: Ints
    figures: Floats
    pauses: NDArray[np.int8]

    @classmethod
    def measured(cls, data: ProblemArrays, kinds: Any, sizes: Any, codes: Any) -> Columns:
        kinds, codes = np.array(kinds, np.int64), np.asarray(codes, np.int64)
        figures, pauses = np.zeros((len(kinds), FIGURES)), (codes >> PAUSE_SHIFT).astype(np.int8)
        columns = cls(kinds, _starts(sizes), codes & CUSTOMER, figures, pauses)
        seen = np.full(len(data.sites), -1)
        _measure(data, kinds, columns.starts, codes, figures, np.zeros(TOTALS), seen)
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
        kinds, sizes, *others = (
            np.concatenate([getattr(part, name) for part in parts])
            for name in ("kinds", "sizes", "visits", "figures", "pauses")
        )
        return cls(kinds, _starts(sizes), *others)

    def remeasured(self, data: ProblemArrays) -> Columns:
        """With their true figures, in place of a relaxation's."""
        return Columns.measured(data, self.kinds, self.sizes, self.codes)

    def __len__(self) -> int:
        return len(self.kinds)

    def __getitem__(self, chosen: Any) -> Columns:
        """The routes picked by a mask or by indices."""
        sizes = self.sizes[chosen]
        starts = _starts(sizes)
        positions = np.arange(starts[-1]) + np.repeat(self.starts[:-1][chosen] - starts[:-1], sizes)
        return Columns(
            self.kinds[chosen], starts, self.visits[positions], self.figures[chosen], self.pauses[positions]
        )

    @property
    def sizes(self) -> Ints:
        return np.diff(self.starts)

    @property
    def codes(self) -> Ints:
        return self.visits | self.pauses.astype(np.int64) << PAUSE_SHIFT

    @property
    def real(self) -> Any:
        """Which routes are elementary and feasible."""
        return ~self.figures[:, REPEATS:].any(axis=1)

    def tours(self, *, with_pauses: bool = True) -> list[Tour]:
        visits, starts = (self.codes if with_pauses else self.visits).tolist(), self.starts.tolist()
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

    def reloads(self) -> tuple[Ints, Ints, Ints]:
        """The same for the legs that are driven by way of a reload."""
        at = np.flatnonzero(self.pauses & RELOAD >> PAUSE_SHIFT)
        return np.searchsorted(self.starts, at, "right") - 1, self.visits[at], self.visits[at + 1]

    def trips(self) -> tuple[Columns, Ints]:
        """Each trip as a route with no pauses and no figures, and the route that it is of."""
        if not self.pauses.any():
            return self, np.arange(len(self))
        starts = np.union1d(self.starts, np.flatnonzero(self.pauses & RELOAD >> PAUSE_SHIFT) + 1)
        routes = np.searchsorted(self.starts, starts[:-1], "right") - 1
        figures = np.zeros((len(routes), FIGURES))
        return Columns(self.kinds[routes], starts, self.visits, figures, 0 * self.pauses), routes

    def values(self, weights: Floats) -> Floats:
        # Unlike a matrix product, einsum wakes no BLAS threads, which would go on spinning.
        values: Floats = np.einsum("ro,o", self.figures[:, :LOAD_LOSS], weights[:LOAD_LOSS])
        return values


def _starts(sizes: Any) -> Ints:
    return np.concatenate([[0], np.cumsum(sizes)]).astype(np.int64)


@inlined
def is_overdue(totals: Floats, size: int) -> bool:
    """Time warp adds up over the stops, each of which has its own tolerance."""
    return bool(totals[TIME_WARP] > (size + 2) * 1.1 * (TOLERANCE - TIME_SLACK))


@entry
def _measure(
    data: ProblemArrays, kinds: Ints, starts: Ints, visits: Ints, figures: Floats, totals: Floats, seen: Ints
) -> None:
    for route in range(len(kinds)):
        path = visits[starts[route] : starts[route + 1]]
        evaluator_for(data)(data, data.kinds[kinds[route]], path, len(path), totals)
        for objective in range(LOAD_LOSS):
            figures[route, objective] = totals[objective]
        figures[route, OVERTIME] = max(0.0, totals[DURATION] - data.kinds[kinds[route]].overtime_after)
        figures[route, OVERLOADED] = totals[OVERLOAD] > LOOSE_SLACK
        figures[route, OVERDUE] = is_overdue(totals, len(path))
        for visit in path:
            figures[route, REPEATS] += seen[visit & CUSTOMER] == route
            seen[visit & CUSTOMER] = route
