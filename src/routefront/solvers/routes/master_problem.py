"""The restricted master problem: the linear relaxation over the columns so far, kept in HiGHS."""

import math
from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from routefront.instances.network import Floats
from routefront.kernels.columns import Columns
from routefront.kernels.cost_rates import weights_for
from routefront.kernels.problem_arrays import ProblemArrays
from routefront.kernels.route_evaluation import LOAD_LOSS
from routefront.models.scalarisation import Scalarisation
from routefront.runtime.clock import Clock
from routefront.runtime.milp.scalarisation_rows import scalarisation_rows
from routefront.solvers.routes.duals import Duals
from routefront.solvers.routes.master_rows import (
    ArcRow,
    LoadRow,
    OvertimeRow,
    Row,
    SubsetRowCut,
    VehicleTypeRow,
    by_way_of_depot,
    coefficients,
    cut_bits,
)

PRIMAL_SIMPLEX, DUAL_SIMPLEX = 4, 1
NEGLIGIBLE = 1e-7
INTEGRALITY_TOLERANCE = 1e-3
PROBE_ITERATIONS = 60
# Devex pricing needs no start-up after a change, which suits many short solves.
OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "threads": 1,
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": 1,
}


class StalledError(Exception):
    """The node cannot be solved any further. Its bound stays valid."""


class RestrictedMaster:
    """Set partitioning with costs multiplied by `scale`.

    Rows: the customers, the vehicle types, the scalarisation's caps and goals, then cuts and branches.
    Columns: artificial variables that keep it feasible (one per customer, and one for all cuts and
    branches), the goals' penalties, then the routes.
    """

    def __init__(
        self, data: ProblemArrays, scalarisation: Scalarisation, scale: float, artificial_cost: float
    ) -> None:
        self.size, self._kinds = len(data.sites), len(data.kinds)
        self.data, self.scale = data, scale
        self.weights = scale * weights_for(**scalarisation.weights)
        self.columns = Columns.of_tours(data, [])
        self.rows: list[Row] = []
        self.artificial_cost = artificial_cost
        self.value = math.inf
        self._scalarisation = scalarisation_rows(scalarisation, scale)
        caps = self._scalarisation.upper.tolist()
        self._lower = np.array([1.0] * self.size + [-math.inf] * (self._kinds + len(caps)))
        self._upper = np.array([1.0] * self.size + data.kinds.count.tolist() + caps)
        self._fixed_rows, self._artificials = len(self._lower), self.size + 1
        self._first_route = self._artificials + self._scalarisation.penalties.shape[1]
        self._primal = self._duals = self._reduced = self._sides = np.zeros(0)
        self._lp = highspy.Highs()
        # A thread's first solve fixes HiGHS's number of workers there, so the user's thread is not used.
        self._thread = ThreadPoolExecutor(1)
        for name, value in OPTIONS.items():
            self._set(name, value)
        self._add_rows(self._lower, self._upper, np.zeros((self._fixed_rows, 0)))
        artificials = np.eye(self._fixed_rows, self._artificials)
        artificials[self.size :] = 0.0
        self._add_columns(np.full(self._artificials, artificial_cost), artificials)
        penalties = self.penalty_columns()
        self._add_columns(np.ones(penalties.shape[1]), penalties)

    def add_columns(self, columns: Columns) -> None:
        self._add_columns(columns.values(self.weights), self.matrix(columns))
        self.columns = Columns.joined([self.columns, columns])

    def penalty_columns(self) -> Floats:
        """The coefficients of the goals' penalties in every row. Each costs 1."""
        return np.pad(
            self._scalarisation.penalties, ((self.scalarisation_rows.start, len(self.rows)), (0, 0))
        )

    def add_rows(self, rows: Sequence[Row]) -> None:
        lower, upper = np.array([(row.lower, row.upper) for row in rows]).reshape(-1, 2).T
        artificials = np.zeros((len(rows), self._first_route))
        artificials[:, self.size] = np.maximum(lower, 0.0)
        self._add_rows(
            lower, upper, np.hstack([artificials, coefficients(rows, self.columns, self.size + 1)])
        )
        self._set("simplex_strategy", DUAL_SIMPLEX)
        self.rows += rows

    def drop_columns(self, dropped: Any) -> None:
        """Remove the routes of a mask. The solution must be read again after a solve."""
        indices = (np.flatnonzero(dropped) + self._first_route).astype(np.int32)
        _require(self._lp.deleteCols(len(indices), indices), "delete columns")
        self.columns = self.columns[~dropped]

    def drop_rows(self, dropped: Sequence[bool]) -> None:
        indices = (np.flatnonzero(dropped) + self._fixed_rows).astype(np.int32)
        _require(self._lp.deleteRows(len(indices), indices), "delete rows")
        self.rows = [row for row, gone in zip(self.rows, dropped, strict=True) if not gone]

    def raise_artificial_cost(self, factor: float) -> None:
        self.artificial_cost *= factor
        indices = np.arange(self._artificials, dtype=np.int32)
        costs = np.full(len(indices), self.artificial_cost)
        _require(self._lp.changeColsCost(len(indices), indices, costs), "change costs")

    def solve(self, clock: Clock) -> None:
        if not self._run(clock):
            _require(self._lp.clearSolver(), "start afresh")
            self._set("simplex_strategy", DUAL_SIMPLEX)
            if not self._run(clock):
                raise StalledError("HiGHS could not solve a linear relaxation")
        self._set("simplex_strategy", PRIMAL_SIMPLEX)
        solution = self._lp.getSolution()
        self._primal, self._reduced = np.array(solution.col_value), np.array(solution.col_dual)
        self._duals, self._sides = np.array(solution.row_dual), np.array(solution.row_value)
        self.value = self._lp.getObjectiveValue()

    def probe(self, splits: Sequence[tuple[Row, Row]], clock: Clock) -> Floats:
        """Strong-branching estimates of the value with each row of each pair, which differ only in bounds.

        The current solution is kept.
        """
        cells = coefficients([one for one, _ in splits], self.columns, self.size + 1)
        basis = self._lp.getBasis()
        self._set("simplex_strategy", DUAL_SIMPLEX)
        self._set("simplex_iteration_limit", PROBE_ITERATIONS)

        def estimate(row: Row, of_routes: Floats) -> float:
            clock.checkpoint()
            self._set("time_limit", self._lp.getRunTime() + clock.remaining)
            factors = np.append(np.zeros(self._first_route), of_routes)
            factors[self.size] = max(row.lower, 0.0)
            used = np.flatnonzero(factors).astype(np.int32)
            _require(self._lp.addRow(row.lower, row.upper, len(used), used, factors[used]), "add a row")
            has_run = self._lp.run() != highspy.HighsStatus.kError
            value = self._lp.getObjectiveValue() if has_run else self.value
            _require(self._lp.deleteRows(1, np.array([self._lp.getNumRow() - 1], np.int32)), "delete a row")
            _require(self._lp.setBasis(basis), "restore a basis")
            return float(max(self.value, value))

        def estimate_all() -> Floats:
            return np.array(
                [[estimate(row, each) for row in split] for split, each in zip(splits, cells, strict=True)]
            )

        values = self._thread.submit(estimate_all).result()
        self._set("simplex_iteration_limit", highspy.kHighsIInf)
        return values

    @property
    def shares(self) -> Floats:
        """The value of each route's variable."""
        return self._primal[self._first_route :]

    @property
    def reduced_costs(self) -> Floats:
        return self._reduced[self._first_route :]

    @property
    def uses_artificials(self) -> bool:
        """A trace of them beside an integer solution does not count: a no-good cut deals with that."""
        most = self._primal[: self._artificials].max()
        return bool(most > INTEGRALITY_TOLERANCE or (most > NEGLIGIBLE and self.integer_solution() is None))

    def support(self) -> tuple[Columns, Floats]:
        """The routes that the solution takes, with their shares."""
        taken = self.shares > 10 * NEGLIGIBLE
        return self.columns[taken], self.shares[taken]

    def integer_solution(self) -> Columns | None:
        """The solution's routes, if it is integral and they are all elementary and feasible."""
        routes = self.columns[self.shares > 0.5]
        return routes if self.is_integral and routes.real.all() else None

    @property
    def is_integral(self) -> bool:
        return bool(np.abs(self.shares - (self.shares > 0.5)).max(initial=0.0) < INTEGRALITY_TOLERANCE)

    def inactive_cuts(self, least_slack: float = -math.inf) -> list[bool]:
        """Which added rows are cuts with a dual of zero, and with so much slack."""
        prices, sides = self._duals[self._fixed_rows :], self._sides[self._fixed_rows :]
        return [
            row.is_cut and abs(price) < NEGLIGIBLE and min(side - row.lower, row.upper - side) >= least_slack
            for row, price, side in zip(self.rows, prices, sides, strict=True)
        ]

    def active_rows(self, least_slack: float = -math.inf) -> list[Row]:
        inactive = self.inactive_cuts(least_slack)
        return [row for row, is_inactive in zip(self.rows, inactive, strict=True) if not is_inactive]

    def row_duals(self) -> Floats:
        return self.feasible_duals(self._duals)

    def feasible_duals(self, prices: Floats) -> Floats:
        """Each dual with the sign that its row allows, so that any bound from them is valid."""
        lower, upper = self.bounds()
        prices = np.clip(
            prices, np.where(upper < math.inf, -math.inf, 0), np.where(lower > -math.inf, math.inf, 0)
        )
        # Nor may a penalty's reduced cost be negative.
        claims = prices[self.scalarisation_rows] @ self._scalarisation.penalties
        prices[self.scalarisation_rows] /= np.maximum(1.0, -self._scalarisation.penalties @ claims)
        return prices

    def duals(self, prices: Floats) -> Duals:
        """Row duals, gathered by arc, vehicle type and cut for pricing."""
        nodes, (lower, upper) = self.size + 1, self.bounds()
        cover, fleet, caps, added = np.split(
            prices, np.cumsum([self.size, self._kinds, len(self.scalarisation_rows)])
        )
        weights = self.weights.copy()
        by_arc, by_kind = np.zeros((nodes, nodes)), np.zeros((self._kinds, nodes))
        weights[:LOAD_LOSS] -= caps @ self._scalarisation.factors
        by_arc[:, :-1], by_kind[:, -1] = -cover, -fleet
        by_kind_and_arc: dict[int, Floats] = defaultdict(lambda: np.zeros((nodes, nodes)))
        penalties: dict[SubsetRowCut, float] = {}
        overtime_rows: dict[OvertimeRow, float] = {}
        for row, price in zip(self.rows, added.tolist(), strict=True):
            if not price:
                continue
            if isinstance(row, ArcRow):
                by_arc.reshape(-1)[row.arcs] -= price
                for kind, factor in enumerate(() if row.factors is None else row.factors.tolist()):
                    if factor != 1:
                        by_kind_and_arc[kind].reshape(-1)[row.arcs] -= price * (factor - 1)
            elif isinstance(row, VehicleTypeRow):
                by_kind[row.kind, row.node] -= price
            elif isinstance(row, LoadRow):
                by_kind_and_arc[row.kind] -= price * row.shares
            elif isinstance(row, OvertimeRow):
                overtime_rows[row] = price
            else:
                penalties[row] = -price
        constant = prices[prices > 0] @ lower[prices > 0] + prices[prices < 0] @ upper[prices < 0]
        cuts = cut_bits(list(penalties), nodes)
        return Duals(
            float(constant),
            weights,
            by_arc,
            by_kind,
            *cuts,
            np.array(list(penalties.values()), np.float64),
            by_kind_and_arc,
            overtime_rows,
            {
                kind: self._on_reloads(kind, added)
                for kind in np.flatnonzero(self.data.fleet.max_trips > 1).tolist()
            },
        )

    def _on_reloads(self, kind: int, prices: Floats) -> Floats:
        """What the added rows charge a type for a reload on each arc."""
        by_trips, others = np.zeros((2, self.size + 1, self.size + 1))
        for row, price in zip(self.rows, prices.tolist(), strict=True):
            if price and isinstance(row, ArcRow) and row.by_trips:
                by_trips.reshape(-1)[row.arcs] -= price * (1.0 if row.factors is None else row.factors[kind])
            elif price and isinstance(row, LoadRow) and row.kind == kind and row.on_reloads is not None:
                others -= price * row.on_reloads
        return by_way_of_depot(by_trips) + others

    def row_keys(self) -> list[object]:
        """What tells each row apart, so that its dual can be carried to another master."""
        return [*range(self._fixed_rows), *self.rows]

    def bounds(self) -> tuple[Floats, Floats]:
        lower, upper = [row.lower for row in self.rows], [row.upper for row in self.rows]
        return np.append(self._lower, lower), np.append(self._upper, upper)

    def matrix(self, columns: Columns) -> Floats:
        """Any routes' coefficients in every row."""
        fixed, routes = np.zeros((self._fixed_rows, len(columns))), np.arange(len(columns))
        np.add.at(fixed, (columns.visits, np.repeat(routes, columns.sizes)), 1.0)
        fixed[self.size + columns.kinds, routes] = 1.0
        fixed[self.scalarisation_rows] = self._scalarisation.factors @ columns.figures[:, :LOAD_LOSS].T
        return np.vstack([fixed, coefficients(self.rows, columns, self.size + 1)]) if self.rows else fixed

    @property
    def scalarisation_rows(self) -> range:
        return range(self.size + self._kinds, self._fixed_rows)

    def _run(self, clock: Clock) -> bool:
        clock.checkpoint()
        # HiGHS counts its limit from the first solve of an instance.
        self._set("time_limit", self._lp.getRunTime() + clock.remaining)
        status = self._thread.submit(self._lp.run).result()
        clock.checkpoint()
        is_solved = self._lp.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return bool(is_solved and status != highspy.HighsStatus.kError)

    def _set(self, option: str, value: object) -> None:
        _require(self._lp.setOptionValue(option, value), f"set {option}")

    def _add_columns(self, costs: Floats, matrix: Floats) -> None:
        cells, count = sparse.csc_array(matrix), len(costs)
        bounds = np.zeros(count), np.full(count, math.inf)
        status = self._lp.addCols(
            count, costs, *bounds, cells.nnz, cells.indptr[:-1], cells.indices, cells.data
        )
        _require(status, "add columns")

    def _add_rows(self, lower: Floats, upper: Floats, matrix: Floats) -> None:
        cells = sparse.csr_array(matrix)
        bounds = np.ascontiguousarray(lower), np.ascontiguousarray(upper)
        status = self._lp.addRows(
            len(lower), *bounds, cells.nnz, cells.indptr[:-1], cells.indices, cells.data
        )
        _require(status, "add rows")


def _require(status: Any, action: str) -> None:
    """A warning only says that tiny coefficients were dropped, which no bound here depends on."""
    if status == highspy.HighsStatus.kError:
        raise StalledError(f"HiGHS could not {action}")
