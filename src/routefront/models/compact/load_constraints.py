"""The limits on what adds up along a route: each kind of load, and the distance."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from routefront.instances.input_limits import TOLERANCE
from routefront.instances.network import Floats
from routefront.models.compact.arc_graph import MARGIN, SAFE_STEP, ArcGraph, ArcKey, unit_for
from routefront.models.compact.building_blocks import Flow, ModelBuilder, Span, add_flow
from routefront.models.reachability import DEPOT_NODE


class _Load:
    """One kind of load, in a unit that suits a solver. The amounts end with a 0 for the `DEPOT_NODE`."""

    def __init__(self, graph: ArcGraph, column: int) -> None:
        table = graph.problem.loads
        self.suffix = f"_{column + 1}" if table.kinds else ""
        given, taken = (amounts[:, column] * graph.in_play for amounts in (table.deliveries, table.pickups))
        unit = unit_for(float(np.maximum(given, taken).sum()))
        self.deliveries: Floats = np.append(given / unit, 0.0)
        self.pickups: Floats = np.append(taken / unit, 0.0)
        self.larger: Floats = np.maximum(self.deliveries, self.pickups)
        whole = float(self.larger.sum())
        self.capacities = [min(whole, (room + TOLERANCE) / unit) for room in table.capacities[:, column]]
        self.can_bind = min(self.capacities) < whole

    def room(self, key: ArcKey) -> float:
        return float(self.capacities[key[0]]) + MARGIN


def limit_loads(builder: ModelBuilder) -> bool:
    """Each kind of load is within capacity on every arc. Returns whether that also eliminates subtours."""
    graph, acyclic = builder.graph, False
    for column in range(graph.problem.loads.capacities.shape[1]):
        load = _Load(graph, column)
        if not load.can_bind:
            continue
        aboard = _deliver(builder, load) if load.deliveries.any() else None
        collected = _collect(builder, load) if load.pickups.any() else None
        if aboard and collected:
            _share_capacity(builder, load, aboard, collected)
        acyclic |= bool(load.larger[:-1][graph.in_play].min() > SAFE_STEP * max(load.capacities))
    return acyclic


def _deliver(builder: ModelBuilder, load: _Load) -> Flow:
    """Load aboard in − load aboard out = the customer's load, if it is served.

    Covers `satisfaction` (2.6), `city` (2), `due-time` (2.3), and `priority` (9) in its crisp form (13).
    """

    def span(key: ArcKey) -> Span:
        return load.deliveries[key[2]], load.room(key) - load.larger[key[1]]

    aboard = add_flow(builder, f"aboard{load.suffix}", lambda link: link[1] != DEPOT_NODE, span)
    builder.constrain(
        f"delivery{load.suffix}",
        (
            aboard.into(at) - aboard.out_of(at) == builder.if_served(at, load.deliveries[at])
            for at in builder.customers
        ),
    )
    return aboard


def _collect(builder: ModelBuilder, load: _Load) -> Flow:
    """Load collected out − load collected in = the customer's pickup, if it is served. No paper has it."""

    def span(key: ArcKey) -> Span:
        return load.pickups[key[1]], load.room(key) - load.larger[key[2]]

    collected = add_flow(builder, f"collected{load.suffix}", lambda link: link[0] != DEPOT_NODE, span)
    builder.constrain(
        f"collection{load.suffix}",
        (
            collected.out_of(at) - collected.into(at) == builder.if_served(at, load.pickups[at])
            for at in builder.customers
        ),
    )
    return collected


def _share_capacity(builder: ModelBuilder, load: _Load, aboard: Flow, collected: Flow) -> None:
    """Between two customers, both flows together fit, and so do the loads just before and just after."""
    gain = load.pickups - load.deliveries

    def room(key: ArcKey) -> float:
        return float(load.room(key) - max(0.0, -gain[key[1]], gain[key[2]]))

    builder.constrain(
        f"shared_capacity{load.suffix}",
        (
            aboard.on[link] + collected.on[link] <= builder.total(keys, room)
            for link, keys in builder.graph.links.items()
            if DEPOT_NODE not in link
        ),
    )


def limit_distances(builder: ModelBuilder) -> None:
    """Distance behind out = distance behind in + the arc in, within max_distance. No paper has it.

    One type drives a whole route, so each can count in a unit that suits its own limit, or not count at all.
    """
    graph, limits = builder.graph, _binding_distance_limits(builder.graph)
    if not limits:
        return
    units = {kind: unit_for(limit) for kind, limit in limits.items()}

    def length(key: ArcKey) -> float:
        return graph.arcs[key].distance / units[key[0]] if key[0] in limits else 0.0

    def span(key: ArcKey) -> Span:
        return 0.0, limits[key[0]] / units[key[0]] + MARGIN - length(key) if key[0] in limits else 0.0

    def is_counted(link: tuple[int, int]) -> bool:
        return link[0] != DEPOT_NODE and any(key[0] in limits for key in graph.links[link])

    behind = add_flow(builder, "distance_behind", is_counted, span)

    def balances() -> Iterator[Any]:
        for at in builder.customers:
            yield behind.out_of(at) == behind.into(at) + builder.total(graph.entering[at], length)

    builder.constrain("distance_count", balances())


def _binding_distance_limits(graph: ArcGraph) -> dict[int, float]:
    """Those of the types that would pass them by taking the longest arc into every place."""
    longest: dict[int, dict[int, float]] = defaultdict(dict)
    for (kind, _, target), arc in graph.arcs.items():
        if graph.problem.vehicles[kind].max_distance < math.inf:
            longest[kind][target] = max(arc.distance, longest[kind].get(target, 0.0))
    limits = {kind: graph.problem.vehicles[kind].max_distance + TOLERANCE for kind in longest}
    return {kind: limit for kind, limit in limits.items() if sum(longest[kind].values()) > limit}
