"""A node whose columns are true routes, from labelling or from a pool.

Column generation, cuts, reduced-cost fixing, route enumeration, and then a MILP or branching. This is the
scheme of Pecin, Pessoa, Poggi and Uchoa (2017) and of Sadykov, Uchoa and Pessoa (2021, section 5).
"""

import contextlib
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from routefront.kernels.columns import REPEATS, Columns
from routefront.kernels.problem_arrays import ItineraryArrays
from routefront.runtime.incumbent import proof_tolerance
from routefront.solvers.routes.branching import has_integral_flows
from routefront.solvers.routes.column_sources import EnumeratedRoutes, PricedArcs
from routefront.solvers.routes.cuts.cutting_round import (
    LIGHT_PRICING,
    enforce_capacity,
    strengthen_relaxation,
)
from routefront.solvers.routes.diving import dive
from routefront.solvers.routes.master_problem import StalledError
from routefront.solvers.routes.node_queue import Node
from routefront.solvers.routes.node_solver import TAILING_OFF, NodeSolver
from routefront.solvers.routes.pricing.pricer import NO_BUDGET, LabelCapError
from routefront.solvers.routes.set_partitioning import offer_routes, solve_set_partitioning

# Reduced-cost fixing is repeated once the gap has shrunk to this share.
GAP_REDUCTION = 0.8
# Enumeration's budget: a fixed number of labels, plus a share of all that pricing has made.
ENUMERATION_LABELS, ENUMERATION_SHARE = 150_000, 0.4
HEURISTIC_COLUMNS = 400
DIVING_GAP = 0.05
# What a round tightens, the cheapest for pricing first. Each slow round moves on by one.
LOAD_CUTS, CYCLES, ALL_CUTS, NO_CUTS = 0, 1, 2, 4
MANY_CYCLES = 0.1


class CutAndPrice(NodeSolver):
    _stage = LOAD_CUTS

    def explore(self, between_steps: Callable[[], None]) -> list[Node]:
        """Tighten the relaxation until it is pruned or the cuts tail off, and return the children."""
        while True:
            self._stage += self.solve_relaxation() < TAILING_OFF
            if isinstance(self.node.source, PricedArcs):
                # Labelling has shown that it can solve a relaxation.
                self.node.source.pricer.budget = NO_BUDGET
            if (children := self._after_relaxation(between_steps)) is not None:
                return children

    def _after_relaxation(self, between_steps: Callable[[], None]) -> list[Node] | None:
        """The node's children, or None if its relaxation has changed."""
        node, tree = self.node, self.tree
        if self.is_pruned:
            return []
        integral = self.master.integer_solution()
        if integral is not None and self._meets_bound(integral):
            return []
        if (split := self.fleet_split()) is not None:
            if isinstance(node.source, EnumeratedRoutes):
                self._fix_by_reduced_cost()
            return self.branch(split)
        if isinstance(node.source, PricedArcs) and enforce_capacity(
            node.source, self.master, with_cuts=tree.parameters.cuts, is_tailing_off=self._stage > LOAD_CUTS
        ):
            return None
        between_steps()
        self._dive()
        self._restricted_master_heuristic()
        if self.is_pruned or tree.node_queue.rescale():
            return [replace(node, columns=self.master.columns, centre={})]
        if just_enumerated := self._fix_by_reduced_cost():
            self.master, self._stage = self.new_master(*self.after_enumeration(), self.master.scale), ALL_CUTS
        if isinstance(node.source, EnumeratedRoutes) and len(node.source.kept) <= tree.parameters.milp_routes:
            self.solve_by_milp(self.master, node.source.columns)
            return []
        if integral is None and self._mixes_forms_of_one_plan():
            integral = self.whole_trips()
        if integral is not None:
            self.add_no_good_cut(integral)
            return None
        return None if just_enumerated or self._strengthen() else self.branch()

    def _mixes_forms_of_one_plan(self) -> bool:
        """The same trips can be several columns, with other breaks or in other routes."""
        data = self.tree.data
        return isinstance(data, ItineraryArrays) and has_integral_flows(self.master, len(data.kinds))

    def _strengthen(self) -> bool:
        """Forbid cycles alone while they are many, and then add cuts too. Says whether the master changed."""
        source, tree = self.node.source, self.tree
        assert isinstance(source, PricedArcs | EnumeratedRoutes)
        strengthen = partial(strengthen_relaxation, tree.data, source, self.master, self.gap)
        if self._stage <= CYCLES and self._has_many_cycles() and strengthen(with_cuts=False):
            self._stage = CYCLES
            return True
        self._stage = max(self._stage, ALL_CUTS)
        return strengthen(with_cuts=tree.parameters.cuts and self._stage < NO_CUTS)

    def _has_many_cycles(self) -> bool:
        columns, shares = self.master.support()
        return bool(shares[columns.figures[:, REPEATS] > 0].sum() > MANY_CYCLES * shares.sum())

    def _meets_bound(self, routes: Columns) -> bool:
        """Offer an integer solution as a plan, and say whether it is feasible and attains the bound."""
        incumbent = self.tree.incumbent
        plan = offer_routes(incumbent, routes)
        tolerance = proof_tolerance(incumbent.scalarisation.magnitude(plan.objectives))
        return plan.feasible and incumbent.scalarisation.value(plan.objectives) <= self.node.bound + tolerance

    def _dive(self) -> None:
        """At growing intervals, where a wide gap is likelier due to the plan than to the bound."""
        tree, source = self.tree, self.node.source
        if not isinstance(source, PricedArcs) or tree.relaxations < tree.next_dive:
            return
        is_wide = self.cutoff - self.node.bound > DIVING_GAP * self.cutoff
        if is_wide and source.pricer.labels_made < LIGHT_PRICING * self.master.size:
            tree.next_dive = 2 * tree.relaxations + 10
            with contextlib.suppress(StalledError, LabelCapError):
                dive(self)

    def _restricted_master_heuristic(self) -> None:
        """At growing intervals, solve a MILP over the columns of least reduced cost."""
        tree, source, columns = self.tree, self.node.source, self.master.columns
        if tree.relaxations < tree.next_heuristic or not tree.parameters.milp_routes:
            return
        is_pool = isinstance(source, EnumeratedRoutes)
        routes = source.columns if isinstance(source, EnumeratedRoutes) else columns[columns.real]
        costs = self.lagrangian.duals.reduced_costs(routes)
        if is_pool and (costs < self.gap).sum() <= tree.parameters.milp_routes:
            return
        tree.next_heuristic = 2 * tree.relaxations + 4
        cheapest = routes[np.argsort(costs, kind="stable")[:HEURISTIC_COLUMNS]]
        plain = self.new_master(routes[:0], ())
        solve_set_partitioning(
            plain, cheapest, tree.incumbent, self.cutoff, self.clock, tree.solver, mip_max_nodes=50
        )

    def _fix_by_reduced_cost(self) -> bool:
        """Remove the arcs or routes that no improving plan uses. Returns whether enumeration succeeded."""
        node = self.node
        if isinstance(node.source, EnumeratedRoutes):
            node.source = node.source.within(self.lagrangian.duals, self.gap)
        elif self.gap < GAP_REDUCTION * node.gap_at_last_fixing:
            node.gap_at_last_fixing = self.gap
            labels = ENUMERATION_LABELS + ENUMERATION_SHARE * node.source.pricer.total_labels
            return self.narrow_source(int(labels) if self.may_enumerate else 0)
        return False
