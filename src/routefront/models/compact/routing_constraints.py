"""The routing constraints: assignment, flow conservation, fleet size, capacity and subtour elimination."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from routefront.instances.input_limits import TOLERANCE
from routefront.models.compact.arc_graph import MARGIN, ArcKey
from routefront.models.compact.building_blocks import ModelBuilder, Span, add_flow
from routefront.models.reachability import DEPOT_NODE

# A step of load or time below this share of its range could hide a cycle within solver tolerances.
SAFE_STEP = 1e-4


def serve_each_customer(builder: ModelBuilder) -> None:
    """Σ drives into a customer = 1.

    Covers `satisfaction` (2.9), `city` (3) and (7), `due-time` (2.2) and `priority` (3).
    """
    builder.constrain(
        "served_once", (builder.total(builder.graph.entering[at]) == 1 for at in builder.customers)
    )


def conserve_flow(builder: ModelBuilder) -> None:
    """For each type and customer, Σ drives in = Σ drives out. So a vehicle ends at its own depot.

    Covers `city` (4) and (5), `due-time` (2.4)–(2.6), and `priority` (4) and (5). `satisfaction` has no
    flow conservation, only (2.8), that each customer is left once, which this implies.
    """

    def balances() -> Iterator[Any]:
        for at in builder.customers:
            entering, leaving = _by_kind(builder.graph.entering[at]), _by_kind(builder.graph.leaving[at])
            for kind in sorted({*entering, *leaving}):
                yield builder.total(entering[kind]) == builder.total(leaving[kind])

    builder.constrain("balance", balances())


def limit_fleet(builder: ModelBuilder) -> None:
    """For each type, Σ drives from the depot ≤ count.

    Covers `satisfaction` (2.7). The other papers limit the fleet through their index of vehicles.
    """
    problem, starts = builder.graph.problem, _by_kind(builder.graph.leaving[DEPOT_NODE])
    builder.constrain(
        "fleet",
        (builder.total(keys) <= problem.usable(problem.vehicles[kind]) for kind, keys in starts.items()),
    )


def require_enough_vehicles(builder: ModelBuilder) -> None:
    """Σ drives from the depot ≥ ⌈total load / largest capacity⌉: a valid inequality, in no paper."""
    largest = builder.graph.problem.loads.capacities.max() + TOLERANCE
    needed = max(1, math.ceil(builder.graph.load.sum() * builder.graph.load_unit / largest - 1e-9))
    builder.constrain("enough_vehicles", [builder.total(builder.graph.leaving[DEPOT_NODE]) >= needed])


def forbid_two_cycles(builder: ModelBuilder) -> None:
    """drives from i to j + drives from j to i ≤ 1: a valid inequality, in no paper."""
    links = builder.graph.links
    pairs = [link for link in links if DEPOT_NODE < link[0] < link[1] and link[::-1] in links]
    builder.constrain("one_way", (builder.total(links[link] + links[link[::-1]]) <= 1 for link in pairs))


def limit_loads(builder: ModelBuilder) -> bool:
    """Load aboard in − load aboard out = the customer's load, within capacity on every arc.

    Covers `satisfaction` (2.6), `city` (2), `due-time` (2.3), and `priority` (9) in its crisp form (13).
    Returns whether this flow also eliminates subtours.
    """
    load, unit = builder.graph.load, builder.graph.load_unit
    whole = float(load.sum())
    capacities = [
        min(whole, (capacity + TOLERANCE) / unit)
        for capacity in builder.graph.problem.loads.capacities[:, 0].tolist()
    ]
    if min(capacities) == whole:
        return False

    def span(key: ArcKey) -> Span:
        kind, origin, target = key
        return load[target], capacities[kind] + MARGIN - (0.0 if origin == DEPOT_NODE else load[origin])

    aboard = add_flow(builder, "aboard", lambda link: link[1] != DEPOT_NODE, span)
    builder.constrain(
        "delivery", (aboard.into(at) - aboard.out_of(at) == float(load[at]) for at in builder.customers)
    )
    return bool(load.min() > SAFE_STEP * max(capacities))


def eliminate_subtours(builder: ModelBuilder) -> None:
    """Stops ahead in − stops ahead out = 1 (Gavish and Graves, 1978).

    No paper has it: they rely on their time constraints, which fail where legs take no time.
    """
    size = len(builder.customers)
    ahead = add_flow(
        builder,
        "stops_ahead",
        lambda link: link[1] != DEPOT_NODE,
        lambda key: (1, size - (key[1] != DEPOT_NODE)),
    )
    builder.constrain("stop_count", (ahead.into(at) - ahead.out_of(at) == 1 for at in builder.customers))


def _by_kind(keys: list[ArcKey]) -> dict[int, list[ArcKey]]:
    groups = defaultdict(list)
    for key in keys:
        groups[key[0]].append(key)
    return groups
