"""The routing constraints: assignment, flow conservation, fleet size, stops and subtour elimination."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyomo.core as pyo

from routefront.instances.input_limits import TOLERANCE
from routefront.instances.problem import Problem
from routefront.models.compact.building_blocks import ModelBuilder, add_flow, by_kind
from routefront.models.reachability import DEPOT_NODE


def serve_each_customer(builder: ModelBuilder) -> None:
    """Σ drives into a customer = 1, unless it is optional and `skipped`.

    Covers `satisfaction` (2.9), `city` (3) and (7), `due-time` (2.2) and `priority` (3).
    """
    graph, skipped = builder.graph, builder.skipped
    if optional := np.flatnonzero(~graph.required).tolist():
        skipped.update(builder.variables("is_skipped", optional, within=pyo.Binary))
    builder.constrain(
        "served_once",
        (builder.total(graph.entering[at]) + skipped.get(at, 0) == 1 for at in builder.customers),
    )


def conserve_flow(builder: ModelBuilder) -> None:
    """For each type and customer, Σ drives in = Σ drives out. So one type drives a whole route.

    Covers `city` (4) and (5), `due-time` (2.4)–(2.6), and `priority` (4) and (5). `satisfaction` has no
    flow conservation, only (2.8), that each customer is left once, which this implies.
    """

    def balances() -> Iterator[Any]:
        for at in builder.customers:
            entering, leaving = by_kind(builder.graph.entering[at]), by_kind(builder.graph.leaving[at])
            for kind in sorted({*entering, *leaving}):
                yield builder.total(entering[kind]) == builder.total(leaving[kind])

    builder.constrain("balance", balances())


def limit_fleet(builder: ModelBuilder) -> None:
    """For each type, Σ drives from the depot ≤ count.

    Covers `satisfaction` (2.7). The other papers limit the fleet through their index of vehicles.
    """
    problem, starts = builder.graph.problem, by_kind(builder.graph.leaving[DEPOT_NODE])
    builder.constrain(
        "fleet",
        (builder.total(keys) <= problem.usable(problem.vehicles[kind]) for kind, keys in starts.items()),
    )


def require_enough_vehicles(builder: ModelBuilder) -> None:
    """Σ drives from the depot ≥ ⌈required load / largest capacity⌉: a valid inequality, in no paper.

    It holds for the deliveries and the pickups of each kind of load, and for the stops.
    """
    graph, loads = builder.graph, builder.graph.problem.loads
    if not graph.required.any():
        return
    totals = np.maximum(
        loads.deliveries[graph.required].sum(axis=0), loads.pickups[graph.required].sum(axis=0)
    )
    fills = np.append(totals, graph.required.sum()) / (
        np.append(loads.capacities.max(axis=0), max(_most_stops(graph.problem))) + TOLERANCE
    )
    needed = min(max(1, math.ceil(fills.max() - 1e-9)), len(builder.customers) + 1)
    builder.constrain("enough_vehicles", [builder.total(graph.leaving[DEPOT_NODE]) >= needed])


def forbid_two_cycles(builder: ModelBuilder) -> None:
    """drives from i to j + drives from j to i ≤ 1, or 0 if either is skipped: valid, and in no paper."""
    links = builder.graph.links
    pairs = [link for link in links if DEPOT_NODE < link[0] < link[1] and link[::-1] in links]
    builder.constrain(
        "one_way",
        (
            builder.total(links[link] + links[link[::-1]]) <= builder.if_served(at)
            for link in pairs
            for at in [end for end in link if end in builder.skipped] or link[:1]
        ),
    )


def limits_stops(problem: Problem) -> bool:
    return min(_most_stops(problem)) < len(problem.customers)


def count_stops(builder: ModelBuilder) -> None:
    """Stops ahead in − stops ahead out = 1, within max_stops (Gavish and Graves, 1978).

    It eliminates subtours. The papers rely on their time constraints, which fail where legs take no time.
    """
    most = _most_stops(builder.graph.problem)
    ahead = add_flow(
        builder,
        "stops_ahead",
        lambda link: link[1] != DEPOT_NODE,
        lambda key: (1, most[key[0]] - (key[1] != DEPOT_NODE)),
    )
    builder.constrain(
        "stop_count", (ahead.into(at) - ahead.out_of(at) == builder.if_served(at) for at in builder.customers)
    )


def _most_stops(problem: Problem) -> list[int]:
    size = len(problem.customers)
    return [size if row.max_stops is None else min(size, row.max_stops) for row in problem.vehicles]
