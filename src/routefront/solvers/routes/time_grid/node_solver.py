"""A node that is bounded on the time grid, and then has its true routes enumerated or is branched on."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from routefront.solvers.routes.branching import has_integral_flows
from routefront.solvers.routes.cuts.cutting_round import load_cuts
from routefront.solvers.routes.cuts.limit_cuts import limit_cuts
from routefront.solvers.routes.cuts.path_cuts import path_cuts
from routefront.solvers.routes.cuts.precedence_cuts import precedence_cuts
from routefront.solvers.routes.master_rows import Row
from routefront.solvers.routes.node_queue import Node
from routefront.solvers.routes.node_solver import TAILING_OFF, NodeSolver
from routefront.solvers.routes.set_partitioning import offer_routes
from routefront.solvers.routes.time_grid.source import PricedGrids

# A finer grid is kept if it closes this share of the gap.
WORTH_REFINING = 0.1
NARROW_GAP = 0.01
# Enumeration gets labels in proportion to the relaxations solved, within these limits.
LABELS_PER_RELAXATION, FEWEST_LABELS, MOST_LABELS = 40_000, 300_000, 2_500_000


class GridNodeSolver(NodeSolver):
    # These cuts cost pricing nothing, and one that is nearly tight would soon have to be found again.
    slack_of_dropped_cuts = 0.3
    _has_gone_too_fine = False

    @property
    def _grids(self) -> PricedGrids:
        assert isinstance(self.node.source, PricedGrids)
        return self.node.source

    def explore(self, between_steps: Callable[[], None]) -> list[Node]:
        for _ in self._tighten():
            self.tree.label_credit += LABELS_PER_RELAXATION
            if self.is_pruned:
                return []
            if (split := self.fleet_split()) is not None:
                return self.branch(split)
            # Grids with phases are slow, so a narrow gap is not worth a finer one.
            is_narrow = self.cutoff - self.node.bound < NARROW_GAP * self.cutoff
            if is_narrow and not self._grids.has_fallback and self._enumerate(is_due=True):
                return [self._with_its_routes()]
            between_steps()
        # With integral flows, the rest of the gap is the grid's own error.
        is_whole = has_integral_flows(self.master, len(self.tree.data.kinds))
        if self._enumerate(is_due=is_whole):
            return [self._with_its_routes()]
        if self._grids.has_fallback and not self.tree.parameters.enumerate_by_gap:
            # The grid can then prove little, so labelling should take over.
            self.tree.node_queue.abandon(self.node)
            return []
        if is_whole:
            return [self._without_its_solution()]
        if self._has_gone_too_fine:
            self.node.source = replace(self._grids, refinement=self._grids.refinement - 1)
        return self.branch()

    def _with_its_routes(self) -> Node:
        columns, rows = self.after_enumeration()
        return replace(self.node, columns=columns, rows=rows)

    def _without_its_solution(self) -> Node:
        """The node on a finer grid, or else with a cut against the plan that the grid values too low."""
        trips = self.whole_trips()
        offer_routes(self.tree.incumbent, trips)
        if (finer := self._grids.refined()) is not None:
            self._move_to(finer)
        else:
            self.add_no_good_cut(trips)
        return replace(self.node, columns=self.master.columns, rows=self.master.rows)

    def _tighten(self) -> Iterator[None]:
        """Solve the relaxation, with more cuts or on a finer grid each time."""
        if self.tree.refinement is not None and self.tree.refinement > self._grids.refinement:
            self._move_to(replace(self._grids, refinement=self.tree.refinement))
        self.solve_relaxation()
        yield
        yield from self._cut()
        while self.tree.refinement is None and (finer := self._grids.refined()) is not None:
            coarser = self._grids
            self._move_to(finer)
            if self.solve_relaxation() < WORTH_REFINING and not self._is_understated():
                self.tree.refinement, self._has_gone_too_fine = coarser.refinement, True
            yield
            yield from self._cut()
        if self.tree.refinement is None:
            self.tree.refinement = self._grids.refinement

    def _is_understated(self) -> bool:
        """Whether the solution's routes truly cost so much more than on the grid that it explains the gap."""
        (columns, shares), weights = self.master.support(), self.lagrangian.duals.weights
        true_values = columns.remeasured(self.tree.data).values(weights)
        return bool(shares @ (true_values - columns.values(weights)) > self.gap)

    def _move_to(self, finer: PricedGrids) -> None:
        """A coarser grid's columns are too cheap, and would hold the relaxation down."""
        master, self.node.source = self.master, finer
        remeasured = master.columns.remeasured(self.tree.data)
        self.master = self.new_master(remeasured[remeasured.real], master.rows, master.scale)

    def _cut(self) -> Iterator[None]:
        gain = 1.0
        while (gain >= TAILING_OFF or self.master.is_integral) and (cuts := self._violated_cuts()):
            self.master.drop_rows(self.master.inactive_cuts(self.slack_of_dropped_cuts))
            self.master.add_rows(cuts)
            gain = self.solve_relaxation()
            yield

    def _violated_cuts(self) -> list[Row]:
        if not self.tree.parameters.cuts:
            return []
        data, graphs, support = self.tree.data, self._grids.graphs, self.master.support()
        return [
            *load_cuts(data, *support),
            *path_cuts(graphs, *support),
            *limit_cuts(data, graphs, *support),
            *precedence_cuts(data, *support),
        ]

    def _enumerate(self, *, is_due: bool) -> bool:
        tree = self.tree
        labels = min(max(tree.label_credit, FEWEST_LABELS * is_due), MOST_LABELS)
        if labels < FEWEST_LABELS or not self.may_enumerate:
            return False
        if self.narrow_source(labels):
            return True
        tree.label_credit -= labels
        return False
