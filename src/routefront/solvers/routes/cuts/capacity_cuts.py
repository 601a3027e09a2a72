"""Heuristic separation of rounded capacity cuts.

The cuts are from Laporte and Nobert (1983). For a mixed fleet see Sadykov, Uchoa and Pessoa (2021, equation
5).
"""

import math

import numpy as np
from numpy.typing import NDArray

from routefront.instances.input_limits import TOLERANCE
from routefront.instances.network import Floats
from routefront.kernels.columns import Columns
from routefront.kernels.load_limits import LoadLimit, load_limits
from routefront.kernels.problem_arrays import ProblemArrays
from routefront.kernels.record_arrays import record
from routefront.solvers.routes.cuts.capacity_search import CapacitySearch, CurrentSet, search_sets
from routefront.solvers.routes.master_rows import ArcRow, Row, arc_flows

LEAST_VIOLATION = 0.03
MOST_CAPACITY_CUTS = 30
# Customers² × the size of the largest set, which is about the work of one search.
MOST_WORK = 2e7
# Besides the largest capacity, so many smaller ones give cuts.
MOST_SMALLER_UNITS = 2


def capacity_cuts(data: ProblemArrays, columns: Columns, shares: Floats) -> list[Row]:
    """A set of customers is entered at least ⌈its load / Q⌉ times, for a capacity Q.

    A vehicle that is larger than Q counts ⌈its capacity / Q⌉ times. A skip counts as an entry.
    """
    return [cut for limit in load_limits(data) for cut in _cuts_of_load(data, limit, columns, shares)]


def _cuts_of_load(data: ProblemArrays, limit: LoadLimit, columns: Columns, shares: Floats) -> list[Row]:
    capacities = np.zeros(len(data.kinds))
    capacities[: len(data.fleet)] = np.where(data.fleet.count > 0, limit.capacities + 2 * TOLERANCE, 0.0)
    largest = float(capacities.max())
    cuts = _cuts_for(data, limit.loads, arc_flows(columns, shares, len(data.sites)), largest, None)
    in_use = np.bincount(columns.kinds, shares, len(capacities)) * ~data.kinds.skips
    smaller = [
        unit for unit in capacities[np.argsort(-in_use)[: (in_use > 0).sum()]].tolist() if unit < largest
    ]
    for unit in list(dict.fromkeys(smaller))[:MOST_SMALLER_UNITS]:
        if unit * len(data.sites) > largest and unit > limit.loads.mean():
            factors = np.maximum(1.0, np.ceil(capacities / unit))
            flows = arc_flows(columns, shares * factors[columns.kinds], len(data.sites))
            cuts += _cuts_for(data, limit.loads, flows, unit, factors)
    return cuts


def _cuts_for(
    data: ProblemArrays, loads: Floats, flows: Floats, capacity: float, factors: Floats | None
) -> list[Row]:
    # A skip counts once, so it may stand for no more than one vehicle's load.
    loads = np.where(data.sites.skip_cost < math.inf, np.minimum(loads, capacity), loads)
    sets, entries = _candidate_sets(flows, loads / capacity)
    # From the sets themselves, since the search's running sums drift.
    needed = np.maximum(1, np.ceil(np.einsum("sc,c", sets, loads) / capacity - 1e-9))
    violations = needed - entries
    cuts: list[Row] = []
    taken: list[np.ndarray] = []
    for at in np.argsort(-violations, kind="stable")[: (violations > LEAST_VIOLATION).sum()]:
        members = np.append(sets[at], False)
        # Sets that differ by a customer or two make much the same cut.
        if all((members ^ other).sum() > 2 for other in taken):
            taken.append(members)
            entering = np.flatnonzero(np.outer(~members, members))
            cuts.append(ArcRow(entering, needed[at], math.inf, is_cut=True, factors=factors, by_trips=True))
        if len(cuts) == MOST_CAPACITY_CUTS:
            break
    return cuts


def _candidate_sets(flows: Floats, loads: Floats) -> tuple[NDArray[np.bool_], Floats]:
    """Sets of customers, none empty, and how often each is entered."""
    size = len(loads)
    levels = int(min(loads.sum() + 1, max(2, MOST_WORK * min(1.0, loads.mean()) / size**2)))
    edge_flows = (flows + flows.T)[:size, :size].copy()
    np.fill_diagonal(edge_flows, 0.0)
    search = CapacitySearch(
        edge_flows=edge_flows,
        inflows=flows.sum(axis=0)[:size].copy(),
        loads=loads,
        found=np.zeros((size * levels, size), bool),
        found_entries=np.full(size * levels, math.inf),
        current=record(CurrentSet),
        inside=np.zeros(size, np.int64),
        flow_to_set=np.zeros(size),
        tabu_until=np.zeros(size, np.int64),
    )
    search_sets(search)
    is_set = search.found.any(axis=1)
    return search.found[is_set], search.found_entries[is_set]
