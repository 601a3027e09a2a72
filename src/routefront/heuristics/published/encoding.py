"""The genome that all six methods share, a giant tour with separators, and its evaluation.

Values below n are customers. A value n + k is a separator, the zero of Yousefi, Tavakkoli-Moghaddam et al.
(2017), section 3.4.1. It starts a route of vehicle type k, which may be empty. A genome starts with a
separator, and has no more of a type than there are vehicles.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from routefront.instances.network import Floats, Ints
from routefront.instances.objective_names import OBJECTIVES
from routefront.kernels.compilation.array_bundles import Bundle
from routefront.kernels.compilation.decorators import entry, inlined, kernel
from routefront.kernels.cost_rates import VisitCostRates, weights_for
from routefront.kernels.load_limits import fewest_routes
from routefront.kernels.problem_arrays import ProblemArrays, ordinary_mean
from routefront.kernels.random_numbers import Random
from routefront.kernels.record_arrays import Table, record
from routefront.kernels.route_evaluation import (
    OVERLOAD,
    SLACK,
    TIME_WARP,
    TOTALS,
    WARP_SLACK,
    add_totals,
    measure_route,
    weighted_value,
)
from routefront.kernels.scalarisation import (
    PenaltyPiece,
    cap_penalty,
    caps_of,
    fill_values,
    least_score,
    penalty_pieces,
)
from routefront.kernels.tours import Tour
from routefront.models.scalarisation import Scalarisation


class Status:
    """A unit of excess is a typical customer's load or a typical leg's time, and costs `penalty`."""

    unit_load: float
    unit_time: float
    penalty: float
    best_value: float
    iteration: int
    times_have_costs: bool


@dataclass(frozen=True)
class Workspace(Bundle):
    """One thread's memory. Whole plans are scored by `pieces` and `caps`, and their parts by `weights`."""

    separators: Ints
    weights: Floats
    pieces: Table[PenaltyPiece]
    caps: Floats
    excess_per_unit: Floats
    best: Ints
    status: Status
    random: Random
    halt: Ints  # Set by another thread to make a kernel return.
    # Scratch.
    values: Floats
    plan: Floats
    route: Floats
    other_route: Floats
    visits: Ints
    spare: Ints
    marks: Ints
    free_vehicles: Ints
    tried_empty: Ints
    keys: Floats
    tails: Floats
    timetable: Floats
    visit_rates: VisitCostRates


def new_workspace(data: ProblemArrays, scalarisation: Scalarisation, random: Random, halt: Ints) -> Workspace:
    """There is a separator for every vehicle, but a vast fleet is cut evenly to two per customer."""
    size, kinds = len(data.sites), len(data.kinds)
    most = max(8, 2 * fewest_routes(data))
    while (counts := np.minimum(data.kinds.count, most)).sum() < min(2 * size, data.kinds.count.sum()):
        most += 1
    separators = size + np.repeat(np.arange(kinds), counts)
    length = size + len(separators)
    typical_time = ordinary_mean(data.duration[:size, :-1], data.rules.big_duration) * data.kinds.pace.mean()
    status = record(
        Status,
        unit_load=data.sites.load.mean() or 1.0,
        unit_time=typical_time or 1.0,
        penalty=1e6
        * (1.0 + data.distance.max() * data.kinds.distance_cost.max() + data.kinds.fixed_cost.max()),
        best_value=math.inf,
        times_have_costs=bool(
            data.rules.waiting_cost or data.sites.early_cost.any() or data.sites.late_cost.any()
        ),
    )
    return Workspace(
        separators=separators,
        weights=weights_for(**scalarisation.steepest_slopes()),
        pieces=penalty_pieces(scalarisation),
        caps=caps_of(scalarisation),
        excess_per_unit=size
        * weights_for(
            **{name: 1 / scalarisation.size(name, cap) for name, cap in scalarisation.caps.items()}
        ),
        values=np.zeros(len(OBJECTIVES)),
        best=np.zeros(length, np.int64),
        status=status,
        random=random,
        halt=halt,
        plan=np.zeros(TOTALS),
        route=np.zeros(TOTALS),
        other_route=np.zeros(TOTALS),
        visits=np.zeros(length, np.int64),
        spare=np.zeros(length, np.int64),
        marks=np.zeros(size, np.int64),
        free_vehicles=np.zeros(kinds, np.int64),
        tried_empty=np.zeros(kinds, np.int64),
        keys=np.zeros(length),
        tails=np.zeros((size + 1, 4)),
        timetable=np.zeros((size + 1, 4)),
        visit_rates=record(VisitCostRates),
    )


def genome_of(tours: Sequence[Tour], separators: Ints, size: int) -> Ints | None:
    """A whole plan as a genome, unless it has more routes of a type than there are separators."""
    unused, tokens = separators.tolist(), []
    for kind, visits in tours:
        if size + kind not in unused:
            return None
        unused.remove(size + kind)
        tokens += [size + kind, *visits]
    return np.array(tokens + unused)


@inlined
def route_end(data: ProblemArrays, genome: Ints, separator: int, length: int) -> int:
    """Where the route after a separator ends: at the next separator, or at the genome's end."""
    end = separator + 1
    while end < length and genome[end] < len(data.sites):
        end += 1
    return end


@inlined
def measure_route_at(data: ProblemArrays, genome: Ints, separator: int, end: int, totals: Floats) -> None:
    kind = data.kinds[genome[separator] - len(data.sites)]
    measure_route(data, kind, genome[separator + 1 : end], end - separator - 1, totals)


@kernel
def measure_genome(data: ProblemArrays, workspace: Workspace, genome: Ints) -> None:
    """Put the plan's totals in `workspace.plan`."""
    for index in range(TOTALS):
        workspace.plan[index] = 0.0
    separator = 0
    while separator < len(genome):
        end = route_end(data, genome, separator, len(genome))
        if end > separator + 1:
            measure_route_at(data, genome, separator, end, workspace.route)
            add_totals(workspace.plan, workspace.route)
        separator = end


@inlined
def excess_from(workspace: Workspace, overload: float, warp: float) -> float:
    """How far from feasible an overload and a time warp are, and 0 within the tolerance."""
    if overload <= SLACK and warp <= WARP_SLACK:
        return 0.0
    return overload / workspace.status.unit_load + warp / workspace.status.unit_time


@inlined
def excess_of(workspace: Workspace, totals: Floats) -> float:
    return excess_from(workspace, totals[OVERLOAD], totals[TIME_WARP])


@inlined
def penalised(data: ProblemArrays, workspace: Workspace, totals: Floats) -> float:
    return weighted_value(data.rules, workspace.weights, totals) + workspace.status.penalty * excess_of(
        workspace, totals
    )


@inlined
def copy_tokens(source: Ints, target: Ints) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@kernel
def evaluate_genome(data: ProblemArrays, workspace: Workspace, genome: Ints) -> tuple[float, float]:
    """A whole plan's value and excess. The best feasible one is remembered."""
    measure_genome(data, workspace, genome)
    fill_values(data.rules, workspace.plan, workspace.values)
    value = least_score(workspace.pieces, workspace.values, workspace.values)
    excess = excess_of(workspace, workspace.plan) + cap_penalty(
        workspace.caps, workspace.excess_per_unit, workspace.values
    )
    if excess == 0.0 and value < workspace.status.best_value:
        workspace.status.best_value = value
        copy_tokens(genome, workspace.best)
    return value, excess


@entry
def evaluate_from_python(data: ProblemArrays, workspace: Workspace, genome: Ints) -> tuple[float, float]:
    return evaluate_genome(data, workspace, genome)
