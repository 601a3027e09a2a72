"""The time grid's dynamic programme, with a phase in each state and several links between two customers.

A link takes its step, and then arrives no sooner than some time in a range: that of the break's window, or
of a class of releases. Any wait is charged at the least that it can be. So here too every feasible route is a
path, at no more than its true cost.

Customers at one spot, such as the places of loading of several shipments, may follow each other within one
bucket. Their cells are filled once for each of them, which finds every chain of them.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from routefront.instances.network import Floats, Ints
from routefront.kernels.compilation.decorators import entry, inlined, kernel
from routefront.kernels.record_arrays import Table
from routefront.solvers.routes.itineraries.phases import BARRED
from routefront.solvers.routes.time_grid.dynamic_programme import (
    SuffixArrays,
    keep_undominated,
    offer,
    offer_cell,
)

# A suffix's `next` is WAYS × the one that follows + its link. −1 follows at the depot. The last way is no
# link, but a wait at the customer until it opens.
WAYS = 16
WAIT = WAYS - 1


class LinkArc:
    """One link's arc. Times are in buckets. It arrives from `first` to `last` if it does not take longer."""

    price: float
    step: float
    ready: float
    shift: int
    first: int
    last: int


@dataclass(frozen=True)
class ItineraryGridArrays(SuffixArrays):
    """Cell (phase × buckets + bucket) × customers + customer is an arrival, with the phase after that visit.

    Row link × nodes + i of `arcs` and `successors` is about the arcs from i.
    """

    arcs: Table[LinkArc]
    successors: Ints
    moves: Ints
    after_visit: Ints
    last_start: Ints  # By link and customer: the last bucket of service from which the link can be taken.
    last_before_depot: Ints  # Row phase × links + link has the same for ending the route, or −1.
    passes: Ints  # By customer: how often its cells are filled.
    first_arrival: Ints
    last_arrival: Ints
    may_start: NDArray[np.bool_]  # By customer and bucket of arrival.
    waits_until: Ints  # The later bucket in which service may start instead, or −1.
    wait_costs: Floats  # What that adds to the cost of arriving then.
    waiting_price: Floats  # Its one entry is per bucket.
    spread: Ints  # Its one entry is 1, or 0 if every step is a whole number of buckets.


@inlined
def cell_of(grid: ItineraryGridArrays, phase: int, bucket: int, customer: int) -> int:
    return int((phase * grid.visit_costs.shape[1] + bucket) * len(grid.visit_costs) + customer)


@entry
def fill_itinerary_suffixes(grid: ItineraryGridArrays, is_entered: NDArray[np.bool_]) -> None:
    """`is_entered` says, by phase and customer, whether a visit can lead to that phase."""
    used = most_passes = 0
    for cell in range(len(grid.cell_starts)):
        grid.cell_starts[cell] = grid.cell_ends[cell] = 0
    for passes in grid.passes:
        most_passes = max(most_passes, passes)
    for bucket in range(grid.visit_costs.shape[1] - 1, -1, -1):
        for done in range(most_passes):
            used = _fill_bucket(grid, is_entered, bucket, done, used)


@inlined
def _fill_bucket(
    grid: ItineraryGridArrays, is_entered: NDArray[np.bool_], bucket: int, done: int, used: int
) -> int:
    for customer in range(len(grid.visit_costs)):
        is_due = (
            done < grid.passes[customer]
            and grid.first_arrival[customer] <= bucket <= grid.last_arrival[customer]
        )
        for phase in range(len(grid.moves) if is_due else 0):
            if is_entered[phase, customer]:
                cell, first = cell_of(grid, phase, bucket, customer), used
                used = keep_undominated(grid, customer, bucket, _collect(grid, phase, customer, bucket), used)
                grid.cell_starts[cell], grid.cell_ends[cell] = first, used
    return used


@kernel
def _collect(grid: ItineraryGridArrays, phase: int, customer: int, bucket: int) -> int:
    """Find the cheapest way on for each memory, and return how many memories have one."""
    count, size, links = 0, len(grid.visit_costs), grid.moves.shape[1]
    if grid.waits_until[customer, bucket] >= 0:
        cell = cell_of(grid, phase, grid.waits_until[customer, bucket], customer)
        extra = grid.wait_costs[customer, bucket] - grid.visit_costs[customer, bucket]
        for index in range(grid.cell_starts[cell], grid.cell_ends[cell]):
            suffix = grid.suffixes[index]
            count = offer(grid, suffix.memory, suffix.cost + extra, WAYS * index + WAIT, count)
    for link in range(links if grid.may_start[customer, bucket] else 0):
        if grid.moves[phase, link] != BARRED and bucket <= grid.last_start[link, customer]:
            if bucket <= grid.last_before_depot[phase * links + link, customer]:
                arc = grid.arcs[link * (size + 1) + customer, size]
                count = offer(grid, 0, _price(grid, arc, bucket, 0), link - WAYS, count)
            count = _collect_along(grid, grid.moves[phase, link], link, customer, bucket, count)
    return count


@inlined
def _price(grid: ItineraryGridArrays, arc: LinkArc, bucket: int, arrival: int) -> float:
    return arc.price + float(grid.waiting_price[0]) * max(0.0, max(arrival, arc.ready) - bucket - arc.step)


@inlined
def _collect_along(
    grid: ItineraryGridArrays, phase: int, link: int, customer: int, bucket: int, count: int
) -> int:
    row = link * (len(grid.visit_costs) + 1) + customer
    for target in grid.successors[row]:
        if target < 0:
            break
        arc, entered = grid.arcs[row, target], grid.after_visit[phase, target]
        last = min(max(bucket + arc.shift + grid.spread[0], arc.last), grid.last_arrival[target])
        for arrival in range(max(bucket + arc.shift, arc.first), last + 1 if entered != BARRED else 0):
            cell, price = cell_of(grid, entered, arrival, target), _price(grid, arc, bucket, arrival)
            count = offer_cell(grid, customer, target, cell, price, WAYS, link, count)
    return count
