"""The backward dynamic programme over (time bucket, customer, ng-memory).

A time lies in a bucket, ends included. After a step that is no whole number of buckets it lies in one of
two, and the programme may choose either. Each visit is charged the least that it can cost in its bucket. So
every feasible route is a path here, at no more than its true cost, whatever shape the cost of time has.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from routefront.instances.network import Floats, Ints
from routefront.kernels.compilation.array_bundles import Bundle
from routefront.kernels.compilation.decorators import entry, inlined, kernel
from routefront.kernels.cost_rates import VisitCostRates, visit_cost
from routefront.kernels.problem_arrays import ProblemArrays
from routefront.kernels.record_arrays import Table

NEIGHBOURS = 7
MEMORIES = 2**NEIGHBOURS
# The last suffix that a cell has room for forgets its memory, and so stands for all dearer ones.
MOST_SUFFIXES = 16
DEPOT = -1


class Suffix:
    """The end of a route, from its arrival at `node` in `bucket`. It goes on as suffix `next`."""

    cost: float
    memory: int  # The neighbours of the node that may not come before it, as bits.
    next: int
    node: int
    bucket: int


@dataclass(frozen=True)
class SuffixArrays(Bundle):
    """What every grid has. Each cell has its suffixes, cheapest first."""

    neighbour_bit: Ints  # The bit of j among the neighbours of i, or 0.
    carried: NDArray[np.uint8]  # Row i × customers + j: the memory at i, for each memory at j.
    visit_costs: Floats  # By customer and bucket of arrival.
    suffixes: Table[Suffix]
    cell_starts: Ints
    cell_ends: Ints
    # Scratch: for each memory its cheapest way on, and the memories that have one.
    least: Floats
    least_next: Ints
    met: Ints


@dataclass(frozen=True)
class GridArrays(SuffixArrays):
    """One vehicle type's grid. Its cells are numbered bucket × customers + customer."""

    shift: Ints  # The whole buckets in each step.
    successors: Ints  # Row i lists the customers with an arc from i, and ends with −1.
    first_arrival: Ints
    first_start: Ints
    last_arrival: Ints
    last_before_depot: Ints  # The last bucket from which the depot is reached in time, or −1.
    price: Floats


@entry
def fill_visit_costs(
    data: ProblemArrays, rates: VisitCostRates, soonest: Floats, latest: Floats, costs: Floats
) -> None:
    """The least cost of arriving between two times. One part falls with time, and the other rises."""
    for customer in range(len(costs)):
        site = data.sites[customer]
        for bucket in range(costs.shape[1]):
            costs[customer, bucket] = (
                visit_cost(site, data.rules, rates, latest[customer, bucket])[0]
                + visit_cost(site, data.rules, rates, soonest[customer, bucket])[1]
            )


@entry
def fill_suffixes(grid: GridArrays) -> None:
    """Each step takes at least one bucket, so a cell depends on later ones only."""
    size, used = len(grid.visit_costs), 0
    for bucket in range(grid.visit_costs.shape[1] - 1, -1, -1):
        for customer in range(size):
            grid.cell_starts[bucket * size + customer] = used
            if grid.first_arrival[customer] <= bucket <= grid.last_arrival[customer]:
                if bucket >= grid.first_start[customer]:
                    used = keep_undominated(grid, customer, bucket, _collect(grid, customer, bucket), used)
                else:
                    used = _copy_after_waiting(grid, customer, bucket, used)
            grid.cell_ends[bucket * size + customer] = used


@kernel
def _collect(grid: GridArrays, customer: int, bucket: int) -> int:
    """Find the cheapest way on for each memory, and return how many memories have one."""
    size, count = len(grid.visit_costs), 0
    if bucket <= grid.last_before_depot[customer]:
        count = offer(grid, 0, grid.price[customer, size], DEPOT, count)
    for target in grid.successors[customer]:
        if target < 0:
            break
        arrival, price = bucket + grid.shift[customer, target], grid.price[customer, target]
        for cell in range(
            arrival * size + target, min(arrival + 1, grid.last_arrival[target]) * size + size, size
        ):
            count = offer_cell(grid, customer, target, cell, price, 1, 0, count)
    return count


@inlined
def offer_cell(
    grid: SuffixArrays, customer: int, target: int, cell: int, price: float, ways: int, way: int, count: int
) -> int:
    """Offer the suffixes of a target's cell, as reached by one of some ways."""
    for index in range(grid.cell_starts[cell], grid.cell_ends[cell]):
        suffix = grid.suffixes[index]
        if price + suffix.cost >= grid.least[0]:
            break
        if not suffix.memory & grid.neighbour_bit[target, customer]:
            memory = np.int64(grid.carried[customer * len(grid.visit_costs) + target, suffix.memory])
            count = offer(grid, int(memory), price + suffix.cost, ways * index + way, count)
    return count


@inlined
def offer(grid: SuffixArrays, memory: int, cost: float, following: int, count: int) -> int:
    if cost < grid.least[memory]:
        grid.met[count] = memory
        count += int(grid.least[memory] == math.inf)
        grid.least[memory], grid.least_next[memory] = cost, following
    return count


@kernel
def keep_undominated(grid: SuffixArrays, customer: int, bucket: int, count: int, used: int) -> int:
    """Store, cheapest first, the ways on that remember less than every cheaper one. Clears the scratch."""
    _sort_by_cost(grid, count)
    first = used
    for memory in grid.met[:count]:
        if not _is_dominated(grid, memory, first, used):
            suffix = grid.suffixes[used]
            suffix.cost = grid.least[memory] + grid.visit_costs[customer, bucket]
            suffix.memory = memory if used - first < MOST_SUFFIXES - 1 else 0
            suffix.next, suffix.node, suffix.bucket = grid.least_next[memory], customer, bucket
            used += 1
        grid.least[memory] = math.inf
    return used


@inlined
def _sort_by_cost(grid: SuffixArrays, count: int) -> None:
    for index in range(1, count):
        memory, place = grid.met[index], index
        while place > 0 and grid.least[grid.met[place - 1]] > grid.least[memory]:
            grid.met[place] = grid.met[place - 1]
            place -= 1
        grid.met[place] = memory


@inlined
def _is_dominated(grid: SuffixArrays, memory: int, first: int, end: int) -> bool:
    while end > first and grid.suffixes[end - 1].memory & ~memory:
        end -= 1
    return end > first


@inlined
def _copy_after_waiting(grid: GridArrays, customer: int, bucket: int, used: int) -> int:
    """An early vehicle goes on as one that arrives when the window opens."""
    opening = grid.first_start[customer]
    cell = opening * len(grid.visit_costs) + customer
    extra = grid.visit_costs[customer, bucket] - grid.visit_costs[customer, opening]
    for index in range(grid.cell_starts[cell], grid.cell_ends[cell]):
        grid.suffixes[used] = grid.suffixes[index]
        grid.suffixes[used].cost += extra
        grid.suffixes[used].bucket = bucket
        used += 1
    return used
