"""Column generation for one node's linear relaxation, with stabilised duals.

The method of multipliers first brings the duals near their optimum. The simplex method then gives a solution
to cut or branch on, under duals that are smoothed towards the best so far (Wentges's rule; see Pessoa,
Sadykov, Uchoa and Vanderbeck, 2018). For the Lagrangian bound see Sadykov, Uchoa and Pessoa (2021, section
4).
"""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from routefront.instances.network import Floats, Ints
from routefront.kernels.columns import Columns
from routefront.runtime.clock import Clock
from routefront.solvers.routes.augmented_lagrangian import AugmentedLagrangian
from routefront.solvers.routes.column_sources import EnumeratedRoutes, PricedArcs
from routefront.solvers.routes.duals import Duals
from routefront.solvers.routes.master_problem import RestrictedMaster, StalledError
from routefront.solvers.routes.master_rows import FleetRow
from routefront.solvers.routes.time_grid.source import PricedGrids

# In the master's scaled costs, a little above HiGHS's own tolerance.
WORTH_ADDING = -1e-6
# A reduced cost is known to about this share of the largest dual.
ROUNDING = 1e-12
SMOOTHING = 0.7
# A relaxation counts as solved once the bound is within this share of what is left to the cutoff.
SLACK = 0.05
# A gap counts as no wider than this share, since the plan may be far from the best.
WIDEST_GAP = 0.15
COLUMNS_PER_ROW = 8
HIGHEST_ARTIFICIAL_COST = 1e11
# The proximal step: its change after a good and a bad round, and the most rounds.
LONGER, SHORTER, MOST_STEPS = 1.2, 0.9, 200


class LagrangianBound(NamedTuple):
    """A valid bound, in the master's scaled costs, and the duals that give it."""

    bound: float
    duals: Duals


def lagrangian_bound(duals: Duals, least: Floats, counts: Ints, customers: int) -> float:
    """Valid for any duals, given each type's `least` reduced cost and the most routes a plan can have."""
    order = np.argsort(least)
    routes = np.diff(np.minimum(np.cumsum(counts[order]), customers), prepend=0)
    return duals.constant + float(least[order] @ routes)


class ColumnGeneration:
    """One solve of a relaxation, from the duals of an earlier one, by row.

    `cutoff` is in the master's costs. `is_enough` is told each bound, and may end the solve.
    """

    def __init__(
        self,
        master: RestrictedMaster,
        source: PricedArcs | PricedGrids | EnumeratedRoutes,
        counts: Ints,
        centre: Mapping[object, float],
        cutoff: float,
        is_enough: Callable[[float], bool],
        clock: Clock,
    ) -> None:
        self._master, self._source, self._counts, self._clock = master, source, counts, clock
        self._cutoff, self._is_enough = cutoff, is_enough
        self._keys, self._skips = master.row_keys(), Columns.of_skips(master.data)
        self._centre = master.feasible_duals(np.array([centre.get(key, 0.0) for key in self._keys]))
        # The bound at the centre, if the heuristic pricing that was done there missed nothing.
        self._estimate = -math.inf
        self._level, self._top_level = source.first_level, source.exact_level
        self._is_done = False
        self.best = LagrangianBound(-math.inf, master.duals(self._centre))

    @property
    def centre(self) -> dict[object, float]:
        return dict(zip(self._keys, self._centre.tolist(), strict=True))

    def price_heuristically(self) -> None:
        """Leave out exact pricing. `best` is then no bound, and only the cutoff ends the solve early."""
        self._top_level, self._is_enough = self._source.usual_level, lambda bound: bound >= self._cutoff
        self._level = min(self._level, self._top_level)

    def ascend(self, step: float) -> None:
        """Take proximal steps, with ever more exact pricing, until they gain little."""
        master, values = self._master, [-math.inf] * 3
        solver = AugmentedLagrangian(master, self._centre)
        self._level = min(max(1, self._level), self._top_level)
        for _ in range(MOST_STEPS):
            prices = solver.step(step)
            duals = master.duals(prices)
            columns, least = self._price(prices, duals)
            if self._is_done:
                return
            solver.add(columns)
            values.append(duals.constant)
            error, gain = -least * solver.routes, values[-1] - values[-2]
            step *= LONGER if error < gain else SHORTER
            enough = max(self._slack_at(values[-1]), SLACK * 1e-3 * self._cutoff)
            if max(error, abs(values[-1] - values[-4])) < enough or self._estimate >= self._cutoff:
                if self._is_exact:
                    break
                self._raise_level()
            else:
                self._lower_level()
        master.add_columns(solver.best_new_columns(COLUMNS_PER_ROW * len(self._keys) // 2))

    def finish(self) -> None:
        """Add columns to the master until its value is close to the bound."""
        master = self._master
        smoothing = usual = SMOOTHING if self._source.is_stabilised else 0.0
        if not self._is_done:
            master.solve(self._clock)
        while not self._is_done:
            if self._is_close(self.best.bound):
                self._end_unless_infeasible()
                continue
            if not self._is_exact and self._is_close(self._estimate):
                self._raise_level()
                share = 1.0
            else:
                share = smoothing
            prices = master.row_duals()
            point = share * self._centre + (1 - share) * prices
            columns, _ = self._price(point, master.duals(point))
            if self._is_done or self._is_close(self.best.bound):
                continue
            if self._add_improving(columns, prices):
                smoothing = usual
                self._lower_level()
            elif share:
                smoothing = smoothing / 2 if smoothing > 0.3 else 0.0
            elif not self._is_exact:
                self._raise_level()
            else:
                self._end_unless_infeasible()

    @property
    def _is_exact(self) -> bool:
        return self._level == self._top_level

    def _raise_level(self) -> None:
        self._level, self._estimate = self._level + 1, -math.inf

    def _lower_level(self) -> None:
        self._level = min(self._level, self._source.usual_level)

    def _price(self, prices: Floats, duals: Duals) -> tuple[Columns, float]:
        """Routes of negative reduced cost, and the least such cost. Better duals become the centre."""
        columns, least = self._source.price(duals, self._level, self._clock)
        if len(self._skips):
            # Each of these is priced on its own, which gives a better bound than their least reduced cost.
            least[self._skips.kinds[0]] = 0.0
            skips = self._skips[duals.reduced_costs(self._skips) < 0]
            columns = Columns.joined([columns[columns.kinds != self._skips.kinds[0]], skips])
        bound = self._bound(duals, least)
        if (shifted := self._with_cheaper_vehicles(prices, least)) is not None and shifted[0].bound > bound:
            (bound, duals), prices = shifted
        if bound > self._estimate:
            self._estimate, self._centre = bound, prices
        if self._is_exact and bound > self.best.bound:
            self.best = LagrangianBound(bound, duals)
            self._is_done = self._is_enough(bound)
        return columns, float(least.min())

    def _bound(self, duals: Duals, least: Floats) -> float:
        by_skipping = np.minimum(0.0, duals.reduced_costs(self._skips)).sum() if len(self._skips) else 0.0
        return lagrangian_bound(duals, least, self._counts, self._master.size) + float(by_skipping)

    def _with_cheaper_vehicles(self, prices: Floats, least: Floats) -> tuple[LagrangianBound, Floats] | None:
        """Lowering the dual of a row on the fleet raises every reduced cost alike.

        A negative one then counts for the routes that the row asks for, and not for the most there can be.
        """
        master, needed = self._master, -float(least.min())
        for at, row in reversed(list(enumerate(master.rows, master.scalarisation_rows.stop))):
            shift = needed if row.upper < math.inf else min(needed, prices[at])
            if isinstance(row, FleetRow) and shift > 0:
                lowered = prices - shift * (np.arange(len(prices)) == at)
                duals = master.duals(lowered)
                bound = self._bound(duals, np.minimum(0.0, least + shift))
                return LagrangianBound(bound, duals), lowered
        return None

    def _slack_at(self, value: float) -> float:
        return SLACK * max(0.0, min(self._cutoff - value, WIDEST_GAP * abs(value)))

    def _is_close(self, bound: float) -> bool:
        """An integral solution may end the node, so then the bound has to meet it."""
        master = self._master
        may_stop_early = self._source.is_stabilised and not master.is_integral
        room = may_stop_early * self._slack_at(master.value)
        return master.value - bound <= room + 1e-10 * abs(master.value)

    def _add_improving(self, columns: Columns, prices: Floats) -> bool:
        master = self._master
        costs = master.duals(prices).reduced_costs(columns)
        improving = _new_columns(master, columns[costs < WORTH_ADDING - ROUNDING * np.abs(prices).max()])
        if len(improving):
            _purge_columns(master)
            master.add_columns(improving)
            master.solve(self._clock)
        return bool(len(improving))

    def _end_unless_infeasible(self) -> None:
        master = self._master
        self._is_done = not master.uses_artificials
        if not self._is_done:
            if master.artificial_cost > HIGHEST_ARTIFICIAL_COST:
                raise StalledError("a relaxation is too nearly feasible to decide")
            master.raise_artificial_cost(20.0)
            master.solve(self._clock)


def _new_columns(master: RestrictedMaster, columns: Columns) -> Columns:
    """Leave out columns that the master has already, which can price just below zero within tolerance."""
    known = set(master.columns[master.reduced_costs < -WORTH_ADDING].identities())
    return columns[np.array([each not in known for each in columns.identities()], bool)]


def _purge_columns(master: RestrictedMaster) -> None:
    """Drop the columns of highest reduced cost once there are enough to slow the simplex method down."""
    kept = COLUMNS_PER_ROW * (master.size + len(master.rows)) // 2 + 300
    if len(master.columns) > 2 * kept:
        costs = master.reduced_costs
        master.drop_columns(costs > max(1e-3, np.partition(costs, kept)[kept]))
