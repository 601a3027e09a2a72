"""The master problem's duals, as the reduced costs that they give to routes."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from routefront.instances.network import Floats, Ints
from routefront.kernels.columns import Columns
from routefront.kernels.problem_arrays import ProblemArrays
from routefront.solvers.routes.master_rows import OvertimeRow, cut_bits
from routefront.solvers.routes.reduced_cost_kernels import add_cut_penalties, add_leg_prices


@dataclass(frozen=True)
class Duals:
    """Any plan's value is at least `constant` plus the sum of its routes' reduced costs.

    A route's reduced cost is its objectives under `weights`, plus its type's `arc_prices` along it, plus
    the `penalties` of the subset-row cuts in which it has a coefficient, less its coefficient in each of the
    `overtime_rows` times that row's dual. A reload adds its type's entry in `on_reloads`.
    """

    constant: float
    weights: Floats
    by_arc: Floats
    by_kind: Floats
    cut_members: Ints
    cut_memory: Ints
    penalties: Floats
    by_kind_and_arc: Mapping[int, Floats] = field(default_factory=dict)
    overtime_rows: Mapping[OvertimeRow, float] = field(default_factory=dict)
    on_reloads: Mapping[int, Floats] = field(default_factory=dict)

    @classmethod
    def of_weights(cls, data: ProblemArrays, weights: Floats) -> "Duals":
        """Zero duals, under which a route's reduced cost is its value."""
        nodes = len(data.sites) + 1
        by_arc, by_kind = np.zeros((nodes, nodes)), np.zeros((len(data.kinds), nodes))
        return cls(0.0, weights, by_arc, by_kind, *cut_bits([], nodes), np.zeros(0))

    def arc_prices(self, kind: int) -> Floats:
        prices: Floats = self.by_arc + self.by_kind[kind] + self.by_kind_and_arc.get(kind, 0.0)
        return prices

    def reload_prices(self, kind: int) -> Floats | float:
        return self.on_reloads.get(kind, 0.0)

    def overtime_price(self, kind: int) -> float:
        """Of a unit of duration that a route of this type does not pay overtime for."""
        return -sum(dual / row.most for row, dual in self.overtime_rows.items() if row.kind == kind)

    def reduced_costs(self, columns: Columns) -> Floats:
        costs = columns.values(self.weights)
        for row, dual in self.overtime_rows.items():
            costs -= dual * row.coefficients(columns)
        add_leg_prices(columns.kinds, columns.starts, columns.visits, self.by_arc, self.by_kind, costs)
        for kind, prices in self.by_kind_and_arc.items():
            extra = np.zeros(len(costs))
            add_leg_prices(columns.kinds, columns.starts, columns.visits, prices, 0 * self.by_kind, extra)
            costs += extra * (columns.kinds == kind)
        if self.on_reloads:
            routes, origins, targets = columns.reloads()
            for kind, prices in self.on_reloads.items():
                costs += np.bincount(routes, prices[origins, targets], len(costs)) * (columns.kinds == kind)
        add_cut_penalties(
            columns.starts, columns.visits, self.cut_members, self.cut_memory, self.penalties, costs
        )
        return costs
