"""The phases of a route that the time grid tells apart, and the moves between them.

A phase says whether the break is still due, which trip this is, in which class the trip's release falls, and
which of a few shipments are aboard. Whatever is left out of it is relaxed.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from routefront.instances.input_limits import TOLERANCE
from routefront.instances.network import Floats, Ints
from routefront.kernels.problem_arrays import ProblemArrays
from routefront.kernels.visit_codes import BREAK, RELOAD

# With more trips than this, a row of the master limits their number.
MOST_TRIPS_COUNTED = 2
MOST_RELEASE_CLASSES = 3
BARRED = -1


class Link(NamedTuple):
    """A way from one customer to the next: its pauses, and after a reload the class of the new trip."""

    pauses: int
    release_class: int = 0


@dataclass(frozen=True)
class Phases:
    """`releases` has the least and the greatest release of each class. `receivers` are the shipments'."""

    data: ProblemArrays
    kind: int
    has_break: bool
    trips: int
    releases: Floats
    receivers: Sequence[int]

    @classmethod
    def of(
        cls, data: ProblemArrays, kind: int, detail: int, receivers: Sequence[int], *, timed: bool
    ) -> "Phases":
        """With a `detail` of 0 only the break counts, from 1 the trips, and from 2 the releases."""
        vehicle = data.kinds[kind]
        levels = np.unique(np.maximum(data.sites.release * timed, vehicle.open))
        classes = [levels]
        if detail >= 2 and len(levels) > 1:
            classes = [levels[:1], *np.array_split(levels[1:], min(len(levels), MOST_RELEASE_CLASSES) - 1)]
        trips = vehicle.max_trips if detail >= 1 and vehicle.max_trips <= MOST_TRIPS_COUNTED else 1
        releases = np.array([(each[0], each[-1]) for each in classes])
        return cls(data, kind, timed and vehicle.break_duration > 0, int(trips), releases, receivers)

    @property
    def shape(self) -> tuple[int, int, int, int]:
        return 1 + self.has_break, self.trips, len(self.releases), 2 ** len(self.receivers)

    def __len__(self) -> int:
        return math.prod(self.shape)

    def number(self, is_rested: int, trip: int, release_class: int, aboard: int) -> int:
        return int(np.ravel_multi_index((is_rested, trip, release_class, aboard), self.shape))

    @cached_property
    def links(self) -> list[Link]:
        """The first is the direct one."""
        classes = range(len(self.releases) if self.data.kinds[self.kind].max_trips > 1 else 0)
        plain = [Link(0), *(Link(RELOAD, each) for each in classes)]
        return plain + [link._replace(pauses=link.pauses | BREAK) for link in plain if self.has_break]

    @cached_property
    def bits(self) -> tuple[Ints, Ints]:
        """By customer: the shipments that it loads, and the one that it receives."""
        loads, receives = np.zeros((2, len(self.data.sites)), np.int64)
        for bit, receiver in enumerate(self.receivers):
            loads[self.data.sites[receiver].loaded_at] |= 1 << bit
            receives[receiver] = 1 << bit
        return loads, receives

    @cached_property
    def after_visit(self) -> Ints:
        """By phase and customer: the phase after serving it, or `BARRED`."""
        (loads, receives), phases = self.bits, np.arange(len(self))[:, None]
        _, _, release_class, aboard = np.unravel_index(phases, self.shape)
        is_ready = (self.data.sites.release <= self.releases[release_class, 1]) | (len(self.releases) == 1)
        is_possible = is_ready & (aboard & receives == receives) & (aboard & loads == 0)
        return np.where(is_possible, phases + loads - receives, BARRED)

    @cached_property
    def moves(self) -> Ints:
        """By phase and link: the phase that the link leads to, or `BARRED`."""
        moves = np.full((len(self), len(self.links)), BARRED)
        for phase, (at, link) in product(range(len(self)), enumerate(self.links)):
            is_rested, trip, release_class, aboard = map(int, np.unravel_index(phase, self.shape))
            is_possible = not (link.pauses & BREAK and is_rested)
            if link.pauses & RELOAD:
                is_possible &= bool(self.may_end[phase]) and (self.trips == 1 or trip + 1 < self.trips)
                trip, release_class, aboard = trip + (self.trips > 1), link.release_class, 0
            if is_possible:
                moves[phase, at] = self.number(
                    is_rested or bool(link.pauses & BREAK), trip, release_class, aboard
                )
        return moves

    @cached_property
    def may_end(self) -> Ints:
        """By phase: whether a trip can end, with no shipment aboard that must be delivered."""
        skip_costs = self.data.sites.skip_cost
        required = sum(1 << bit for bit, at in enumerate(self.receivers) if skip_costs[at] == math.inf)
        return np.asarray(np.arange(len(self)) % self.shape[-1] & required == 0, np.int64)

    def starts(self, *, free_departure: bool) -> Iterator[tuple[int, float, float]]:
        """Each phase that a route can start in, with its first and last departure."""
        no_break_from = self.data.kinds[self.kind].break_earliest - TOLERANCE
        for release_class, (first, last) in enumerate(self.releases.tolist()):
            latest = math.inf if free_departure else last
            yield self.number(0, 0, release_class, 0), first, latest
            if self.has_break and latest >= no_break_from:
                yield self.number(1, 0, release_class, 0), max(first, no_break_from), latest

    @property
    def work(self) -> int:
        """How many times that of a plain grid a round of pricing is."""
        return int((self.moves != BARRED).sum())
