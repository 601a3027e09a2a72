"""Route first, cluster second: from a permutation of customers to a plan.

As in Zhang, Wang, Zhao and Cattani (2012), section 3.4, a vehicle serves the customers in order until the
next does not fit. That alone could never use a spare vehicle, nor choose its type. So the permutation also
holds a few route delimiters, each of which starts a route of one vehicle type.
"""

import math

import numpy as np

from routefront.heuristics.published.encoding import Workspace
from routefront.instances.network import Ints
from routefront.kernels.compilation.decorators import inlined, kernel
from routefront.kernels.problem_arrays import ProblemArrays, VehicleData
from routefront.kernels.route_evaluation import SLACK, WARP_SLACK
from routefront.kernels.route_segments import Segment, concatenate, time_warp


def delimiter_kinds(data: ProblemArrays, count: int) -> Ints:
    """The vehicle type of each of about `count` route delimiters. Delimiter d is the gene n + d."""
    counts = np.minimum(data.kinds.count, max(min(1, count), count // len(data.kinds)))
    return np.repeat(np.arange(len(data.kinds)), counts)


@inlined
def depot_segment(data: ProblemArrays, kind: VehicleData) -> Segment:
    return kind.lead_time, 0.0, kind.open, math.inf if data.rules.flexible else kind.open


@inlined
def extend_segment(
    data: ProblemArrays, kind: VehicleData, segment: Segment, place: int, customer: int
) -> Segment:
    site, travel = data.sites[customer], kind.pace * data.duration[place, customer]
    closes = site.closes
    if data.rules.flexible and data.rules.allow_late:
        # Even where windows are soft, a departure is never put off so far that a visit becomes later.
        closes = max(site.latest, segment[2] + (segment[0] - segment[1] + travel))
    return concatenate(segment, travel, (site.service, 0.0, site.opens, closes))


@inlined
def fits(
    data: ProblemArrays, kind: VehicleData, segment: Segment, load: float, place: int, customer: int
) -> bool:
    """Whether a route so far could go on to a customer and end there."""
    if load + data.sites[customer].load > kind.capacity + SLACK:
        return False
    there = extend_segment(data, kind, segment, place, customer)
    whole = concatenate(there, kind.pace * data.duration[customer, kind.home], (0.0, 0.0, 0.0, kind.close))
    return time_warp(kind, whole) <= WARP_SLACK


@kernel
def free_all_vehicles(data: ProblemArrays, workspace: Workspace) -> None:
    """Count each type's separators into `workspace.free_vehicles`."""
    for kind in range(len(data.kinds)):
        workspace.free_vehicles[kind] = 0
    for separator in workspace.separators:
        workspace.free_vehicles[separator - len(data.sites)] += 1


@kernel
def append_unused_vehicles(data: ProblemArrays, workspace: Workspace, genome: Ints, length: int) -> None:
    """End a genome with the separators of the vehicles still free."""
    for kind in range(len(data.kinds)):
        for _ in range(workspace.free_vehicles[kind]):
            genome[length] = len(data.sites) + kind
            length += 1


@kernel
def _nearest_free_kind(data: ProblemArrays, workspace: Workspace, customer: int) -> int:
    """The free type that serves a customer alone most cheaply, one that fits if any does; else −1."""
    best, best_kind = (True, math.inf), -1
    for index in range(len(data.kinds)):
        kind = data.kinds[index]
        empty = kind.lead_distance + data.distance[customer, kind.home]
        cost = kind.fixed_cost + kind.distance_cost * data.distance[kind.origin, customer]
        rank = (
            not fits(data, kind, depot_segment(data, kind), 0.0, kind.origin, customer),
            cost + kind.empty_distance_cost * empty,
        )
        if workspace.free_vehicles[index] > 0 and rank < best:
            best, best_kind = rank, index
    return best_kind


@kernel
def decode(data: ProblemArrays, workspace: Workspace, order: Ints, delimiters: Ints, genome: Ints) -> None:
    """When no vehicle is left, the last one serves the rest, and the plan is infeasible."""
    free_all_vehicles(data, workspace)
    size, length, wanted = len(data.sites), 0, -1
    kind, place, load = data.kinds[0], -1, 0.0
    segment = depot_segment(data, kind)
    for token in order:
        if token >= size:
            wanted = (
                delimiters[token - size] if workspace.free_vehicles[delimiters[token - size]] > 0 else wanted
            )
            continue
        if wanted < 0 and (place < 0 or not fits(data, kind, segment, load, place, token)):
            wanted = _nearest_free_kind(data, workspace, token)
        if wanted >= 0:
            workspace.free_vehicles[wanted] -= 1
            genome[length], kind = size + wanted, data.kinds[wanted]
            length, place, load, segment, wanted = length + 1, kind.origin, 0.0, depot_segment(data, kind), -1
        genome[length] = token
        segment = extend_segment(data, kind, segment, place, token)
        length, place, load = length + 1, token, load + data.sites[token].load
    append_unused_vehicles(data, workspace, genome, length)
