"""The rows that cuts and branching add to the master problem."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from routefront.instances.network import Floats, Ints
from routefront.kernels.columns import OVERTIME, Columns
from routefront.kernels.problem_arrays import ProblemArrays
from routefront.kernels.record_arrays import BIT_WORDS
from routefront.kernels.route_evaluation import DURATION
from routefront.solvers.routes.reduced_cost_kernels import count_cut_pairs


@dataclass(frozen=True, eq=False)
class ArcRow:
    """Bounds how often some arcs are driven. An arc is numbered origin × nodes + target.

    With `factors`, each vehicle type's arcs count so many times. A reload between two customers counts as
    the arc between them, or `by_trips` as an arc to the depot and one from it.
    """

    arcs: Ints
    lower: float = -math.inf
    upper: float = math.inf
    is_cut: bool = False
    factors: Floats | None = None
    by_trips: bool = False


class FleetRow(ArcRow):
    """Bounds the number of vehicles."""

    @classmethod
    def of(cls, data: ProblemArrays, **fields: Any) -> "FleetRow":
        size, factors = len(data.sites), None if data.skip_kind is None else 1.0 - data.kinds.skips
        return cls(size * (size + 1) + np.arange(size), factors=factors, **fields)


@dataclass(frozen=True, eq=False)
class VehicleTypeRow:
    """Bounds how often a vehicle type enters a node: a customer, or the depot once per route."""

    kind: int
    node: int
    lower: float = -math.inf
    upper: float = math.inf
    is_cut: bool = False


@dataclass(frozen=True, eq=False)
class LoadRow:
    """A limit on one type's loads, distance or time. `shares` has each arc's coefficient, in vehicles.

    `on_reloads` has what it adds to that to drive the arc by way of a reload.
    """

    kind: int
    shares: Floats
    lower: float = -math.inf
    upper: float = 0.0
    is_cut: bool = False
    on_reloads: Floats | None = None


@dataclass(frozen=True, eq=False)
class OvertimeRow:
    """One type's routes together pay for as much overtime as their durations add up to.

    A true route keeps this by itself. The time grid does not know when a route left, so each of its routes
    pays for no overtime or for the `most` that there can be, and this row mixes the two.
    """

    kind: int
    overtime_after: float
    most: float
    lower: float = -math.inf
    upper: float = 0.0
    is_cut: bool = False

    def coefficients(self, columns: Columns) -> Floats:
        unpaid = columns.figures[:, DURATION] - self.overtime_after - columns.figures[:, OVERTIME]
        return np.where(columns.kinds == self.kind, unpaid / self.most, 0.0)


@dataclass(frozen=True, eq=False)
class SubsetRowCut:
    """At most one route serves two or more of three customers.

    A route that leaves the arcs of `memory` between its two visits is not counted, which lets more labels
    be dominated. With no `memory`, every such route counts.
    """

    members: tuple[int, ...]
    memory: Ints | None
    lower: float = -math.inf
    upper: float = 1.0
    is_cut: bool = True


Row = ArcRow | VehicleTypeRow | LoadRow | OvertimeRow | SubsetRowCut


def arc_flows(columns: Columns, shares: Floats, size: int) -> Floats:
    """By trips."""
    flows, (trips, routes) = np.zeros((size + 1, size + 1)), columns.trips()
    of_leg, origins, targets = trips.legs(size)
    np.add.at(flows, (origins, targets), shares[routes[of_leg]])
    return flows


def by_way_of_depot(amounts: Floats) -> Floats:
    """What each arc's amount rises by, if it is split into an arc to the depot and one from it."""
    return np.asarray(amounts[:, -1:] + amounts[-1] - amounts)


def cut_bits(cuts: Sequence[SubsetRowCut], nodes: int) -> tuple[Ints, Ints]:
    """For each node the cuts that it is a member of, and for each arc the cuts whose memory has it."""
    members, memory = (np.zeros((size, BIT_WORDS), np.uint64) for size in (nodes, nodes**2 if cuts else 0))
    for index, cut in enumerate(cuts):
        word, bit = index // 64, np.uint64(1 << index % 64)
        members[list(cut.members), word] |= bit
        memory[slice(None) if cut.memory is None else cut.memory, word] |= bit
    return members.view(np.int64), memory.view(np.int64)


def coefficients(rows: Sequence[Row], columns: Columns, nodes: int) -> Floats:
    """A dense matrix of rows by routes."""
    matrix = np.zeros((len(rows), len(columns)))
    routes, origins, targets = columns.legs(nodes - 1)
    reloading, before, after = columns.reloads()
    if arc_rows := {at: row for at, row in enumerate(rows) if isinstance(row, ArcRow)}:
        incidence = _incidence([row.arcs for row in arc_rows.values()], nodes**2)
        matrix[list(arc_rows)] = (
            incidence @ _driven(routes, origins, targets, nodes, len(columns))
        ).toarray()
        if len(reloading):
            depot, shape = np.full(len(reloading), nodes - 1), (nodes, len(columns))
            split = _driven(reloading, before, depot, *shape) + _driven(reloading, depot, after, *shape)
            added = (incidence @ (split - _driven(reloading, before, after, *shape))).toarray()
            matrix[list(arc_rows)] += added * [[row.by_trips] for row in arc_rows.values()]
    for at, row in enumerate(rows):
        if isinstance(row, ArcRow) and row.factors is not None:
            matrix[at] *= row.factors[columns.kinds]
        elif isinstance(row, VehicleTypeRow):
            entries = np.bincount(routes[targets == row.node], minlength=len(columns))
            matrix[at] = entries * (columns.kinds == row.kind)
        elif isinstance(row, OvertimeRow):
            matrix[at] = row.coefficients(columns)
        elif isinstance(row, LoadRow):
            matrix[at] = np.bincount(routes, row.shares[origins, targets], len(columns))
            if row.on_reloads is not None and len(reloading):
                matrix[at] += np.bincount(reloading, row.on_reloads[before, after], len(columns))
            matrix[at] *= columns.kinds == row.kind
    if cuts := {at: row for at, row in enumerate(rows) if isinstance(row, SubsetRowCut)}:
        counts = np.zeros((len(cuts), len(columns)))
        count_cut_pairs(columns.starts, columns.visits, *cut_bits(list(cuts.values()), nodes), counts)
        matrix[list(cuts)] = counts
    return matrix


def _driven(routes: Ints, origins: Ints, targets: Ints, nodes: int, count: int) -> Any:
    return sparse.csr_array((np.ones(len(routes)), (origins * nodes + targets, routes)), (nodes**2, count))


def _incidence(sets: Sequence[Ints], width: int) -> Any:
    starts = np.cumsum([0, *map(len, sets)])
    return sparse.csr_array((np.ones(starts[-1]), np.concatenate(sets), starts), (len(sets), width))
