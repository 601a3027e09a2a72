"""Vehicle types that differ only in how they start, such as open routes from several depots.

With unlimited counts, each route is needed only for the type that reaches its first customer best.
"""

from collections.abc import Sequence
from itertools import permutations

import numpy as np

from routefront.instances.features import FORMAT_1_FEATURES, Support
from routefront.instances.objective_names import OBJECTIVES
from routefront.instances.problem import Problem
from routefront.instances.tables import VehicleType
from routefront.instances.timetable import service_starts
from routefront.kernels.columns import Columns
from routefront.kernels.cost_rates import visit_cost_rates, weights_for
from routefront.kernels.problem_arrays import ProblemArrays
from routefront.models.reachability import DEPOT_NODE
from routefront.solvers.routes.pricing.early_cost_dominance import earliness_table
from routefront.solvers.routes.pricing.graphs import PricingGraph
from routefront.solvers.routes.pricing.route_enumeration import SAME_VALUE

# A new field of a vehicle type must be added to `_aggregation_key` before its feature is listed here.
SUPPORT = Support(FORMAT_1_FEATURES)


def equivalent_types(problem: Problem) -> list[list[int]]:
    """The types, by number, that drive alike from their first customer on."""
    if not SUPPORT.covers(problem.features):
        return []
    groups: dict[object, list[int]] = {}
    for kind, row in enumerate(problem.vehicles):
        if row.count != 0 and row.max_duration == np.inf:
            groups.setdefault(_aggregation_key(row), []).append(kind)
    return [group for group in groups.values() if len(group) > 1]


def _aggregation_key(row: VehicleType) -> object:
    return (
        row.capacity,
        row.speed,
        row.distance_cost,
        (row.depot, row.empty_distance_cost) if row.returns else None,
    )


def drop_dominated_first_arcs(
    problem: Problem, data: ProblemArrays, graphs: Sequence[PricingGraph], objectives: Sequence[str]
) -> list[PricingGraph]:
    """Remove each first arc that an equivalent, unlimited type drives no later and at no more cost.

    This is valid only for objectives that a flexible departure does not affect.
    """
    size, by_kind = len(data.sites), {graph.kind: graph for graph in graphs}
    columns = [OBJECTIVES.index(name) for name in objectives]
    stops = max((graph.reach.most_stops for graph in graphs), default=1)
    rates = np.array(
        [
            earliness_table(
                data, visit_cost_rates(data, weights_for(**{name: 1}), name == "duration"), stops
            )[0][0]
            for name in objectives
        ]
    )
    for group in equivalent_types(problem):
        equivalents = [by_kind[kind] for kind in group if kind in by_kind]
        alone = {
            graph.kind: Columns.of_tours(data, [(graph.kind, (at,)) for at in range(size)])
            for graph in equivalents
        }
        for winner, loser in permutations(equivalents, 2):
            if data.kinds[winner.kind].count == size:
                lead = _first_starts(loser) - _first_starts(winner)
                earliness = np.multiply(
                    lead[:, None], rates, out=np.zeros((size, len(rates))), where=lead[:, None] > 0
                )
                ours, theirs = (alone[graph.kind].figures[:, columns] for graph in (winner, loser))
                dominated = (lead >= 0) & (ours + earliness <= theirs * (1 + SAME_VALUE)).all(axis=1)
                loser.reach.allowed[DEPOT_NODE, :-1] &= ~(dominated & winner.reach.allowed[DEPOT_NODE, :-1])
    return [graph for graph in graphs if graph.reach.allowed[DEPOT_NODE].any()]


def _first_starts(graph: PricingGraph) -> np.ndarray:
    return service_starts(graph.reach.opening + graph.reach.time[DEPOT_NODE, :-1], graph.opens[:-1])
