"""The non-dominated plans that one search has met, in arrays that kernels can update."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from routefront.heuristics.lns.route_links import copy_visits
from routefront.heuristics.lns.state import State
from routefront.instances.network import Floats, Ints
from routefront.instances.objective_names import OBJECTIVES
from routefront.kernels.compilation.array_bundles import Bundle
from routefront.kernels.compilation.decorators import inlined, kernel
from routefront.kernels.record_arrays import Table, record
from routefront.kernels.route_evaluation import (
    TOTALS,
)
from routefront.kernels.scalarisation import (
    PenaltyPiece,
    caps_of,
    penalty_pieces,
)
from routefront.kernels.tours import Tour, tours_in
from routefront.models.scalarisation import Scalarisation

CAPACITY = 600


class ArchiveState:
    """The search minimises `sum_factor` × the weighted sum + `score_factor` × (score + cap penalty)."""

    count: int
    sum_factor: float
    score_factor: float
    best_score: float
    least_value: float
    is_new: bool  # Whether Python has set the candidate plan since the last call.


@dataclass(frozen=True)
class SearchArchive(Bundle):
    """Non-dominated points, and their plans as giant tours that end with −1."""

    objectives: Ints
    points: Floats
    giant_tours: Ints
    best: Ints
    pieces: Table[PenaltyPiece]
    caps: Floats
    cap_prices: Floats
    status: ArchiveState
    current_totals: Floats
    candidate_totals: Floats
    current_values: Floats
    values: Floats
    plan: Floats
    point: Floats


def new_search_archive(
    state: State, objectives: Sequence[str], scalarisation: Scalarisation
) -> SearchArchive:
    slots = len(state.slots)
    length = len(state.removed) + slots + 1
    return SearchArchive(
        objectives=np.array([OBJECTIVES.index(name) for name in objectives]),
        points=np.zeros((CAPACITY, len(objectives))),
        giant_tours=np.zeros((CAPACITY, length), np.int64),
        best=np.zeros(length, np.int64),
        pieces=penalty_pieces(scalarisation),
        caps=caps_of(scalarisation),
        cap_prices=np.ones(len(OBJECTIVES)),
        status=record(
            ArchiveState,
            sum_factor=1.0,
            score_factor=1.0,
            best_score=math.inf,
            least_value=math.inf,
            is_new=True,
        ),
        current_totals=np.zeros((slots, TOTALS)),
        candidate_totals=np.zeros((slots, TOTALS)),
        current_values=np.zeros(len(OBJECTIVES)),
        values=np.zeros(len(OBJECTIVES)),
        plan=np.zeros(TOTALS),
        point=np.zeros(len(objectives)),
    )


def tours_on(giant_tour: Ints, size: int) -> list[Tour]:
    return tours_in(giant_tour[: np.argmax(giant_tour < 0)], size)


@inlined
def offer_point(state: State, archive: SearchArchive) -> None:
    for index in range(len(archive.point)):
        archive.point[index] = archive.values[archive.objectives[index]]
    if _drop_dominated(archive):
        for index in range(len(archive.point)):
            archive.points[archive.status.count, index] = archive.point[index]
        write_plan(state, archive.giant_tours[archive.status.count])
        archive.status.count += 1


@inlined
def _drop_dominated(archive: SearchArchive) -> bool:
    """Drop the points that the new one dominates. Return whether it is non-dominated and there is room."""
    status, point = archive.status, archive.point
    for row in range(status.count - 1, -1, -1):
        old_is_as_good = new_is_as_good = True
        for index in range(len(point)):
            old_is_as_good &= archive.points[row, index] <= point[index] * (1 + 1e-12)
            new_is_as_good &= point[index] <= archive.points[row, index] * (1 + 1e-12)
        if old_is_as_good:
            return False
        if new_is_as_good:
            status.count -= 1
            for index in range(len(point)):
                archive.points[row, index] = archive.points[status.count, index]
            for index in range(archive.giant_tours.shape[1]):
                archive.giant_tours[row, index] = archive.giant_tours[status.count, index]
    return status.count < CAPACITY


@kernel
def write_plan(state: State, giant_tour: Ints) -> None:
    length = 0
    for slot in range(state.run.slots_in_use):
        size = copy_visits(state, slot)
        if size > 0:
            giant_tour[length] = len(state.removed) + state.slots[slot].kind
            for index in range(size):
                giant_tour[length + 1 + index] = state.visits[index]
            length += 1 + size
    giant_tour[length] = -1
