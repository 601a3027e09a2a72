"""Strong branching on the number of vehicles or trips, on who serves a customer if any, or on an edge.

The candidates follow Sadykov, Uchoa and Pessoa (2021, section 5). Each is scored on the restricted master
alone, without pricing.
"""

import math
from dataclasses import replace

import numpy as np

from routefront.instances.network import Floats
from routefront.runtime.clock import Clock
from routefront.solvers.routes.master_problem import RestrictedMaster
from routefront.solvers.routes.master_rows import ArcRow, FleetRow, VehicleTypeRow, arc_flows, coefficients

Branch = ArcRow | VehicleTypeRow
Candidate = tuple[Branch, float]

FRACTIONAL = 1e-5
EDGES_TRIED, ASSIGNMENTS_TRIED, SKIPS_TRIED = 12, 3, 6


def choose_branch(
    master: RestrictedMaster, kinds: int, cutoff: float, clock: Clock
) -> tuple[Branch, Branch] | None:
    """The two rows with the largest product of bound increases, or None if the arc flows are integral."""
    splits = list(map(_split, _candidates(master, kinds)))
    if len(splits) < 2:
        return next(iter(splits), None)
    lifts = np.maximum(1e-6, np.minimum(master.probe(splits, clock), cutoff) - master.value)
    return splits[int(lifts.prod(axis=1).argmax())]


def fleet_branch(master: RestrictedMaster, kinds: int) -> tuple[Branch, Branch] | None:
    """A split on the number of all vehicles, or else of one of several types. None if those are integral."""
    return next(map(_split, _fleet_candidates(master, kinds)), None)


def has_integral_flows(master: RestrictedMaster, kinds: int) -> bool:
    return not _candidates(master, kinds)


def _split(candidate: Candidate) -> tuple[Branch, Branch]:
    row, amount = candidate
    return replace(row, upper=math.floor(amount)), replace(row, lower=math.ceil(amount))


def _fleet_candidates(master: RestrictedMaster, kinds: int) -> list[Candidate]:
    size, (columns, shares) = master.size, master.support()
    by_kind = np.bincount(columns.kinds, shares, kinds)[:kinds].astype(np.float64)
    fleet = shares[~master.data.kinds.skips[columns.kinds]].sum(keepdims=True)
    found: list[Candidate] = [(FleetRow.of(master.data), fleet[0]) for _ in _most_fractional(fleet, 1)]
    if kinds > 1:
        found += [(VehicleTypeRow(kind, size), by_kind[kind]) for (kind,) in _most_fractional(by_kind, 3)]
    return found


def _candidates(master: RestrictedMaster, kinds: int) -> list[Candidate]:
    size, nodes = master.size, master.size + 1
    columns, shares = master.support()
    flows = arc_flows(columns, shares, size)
    routes, _, targets = columns.legs(size)
    entries = np.zeros((kinds, nodes))
    np.add.at(entries, (columns.kinds[routes], targets), shares[routes])
    found, real = _fleet_candidates(master, kinds), len(master.data.fleet)
    assignments = _most_fractional(entries[:real, :size], ASSIGNMENTS_TRIED) if real > 1 else []
    assignments += [[real, at[1]] for at in _most_fractional(entries[real:, :size], SKIPS_TRIED)]
    found += [(VehicleTypeRow(kind, customer), entries[kind, customer]) for kind, customer in assignments]
    if master.data.fleet.max_trips.max() > 1:
        row = ArcRow(size * nodes + np.arange(size), factors=1.0 - master.data.kinds.skips, by_trips=True)
        trips = coefficients([row], columns, nodes) @ shares
        found += [(row, trips[0]) for _ in _most_fractional(trips, 1)]
    edges = np.triu(flows + flows.T)
    for one, other in _most_fractional(edges, EDGES_TRIED):
        found.append(
            (ArcRow(np.array([one * nodes + other, other * nodes + one]), by_trips=True), edges[one, other])
        )
    # An edge with an integral flow can still be driven half in each direction.
    return found or [
        (ArcRow(np.array([origin * nodes + target]), by_trips=True), flows[origin, target])
        for origin, target in _most_fractional(flows, EDGES_TRIED)
    ]


def _most_fractional(amounts: Floats, count: int) -> list[list[int]]:
    distance = np.abs(amounts - np.round(amounts)).ravel()
    order = np.argsort(-distance, kind="stable")[:count]
    indices: list[list[int]] = np.transpose(
        np.unravel_index(order[distance[order] > FRACTIONAL], amounts.shape)
    ).tolist()
    return indices
