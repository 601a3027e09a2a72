"""One search of the branch-cut-and-price tree: its roots, and which solver each node goes to."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from routefront.kernels.columns import Columns
from routefront.kernels.load_limits import fewest_routes
from routefront.kernels.tours import Tour, skip_tours, tours_of
from routefront.runtime.clock import Clock
from routefront.solvers.initial_solution import PrimalHeuristic
from routefront.solvers.routes.column_sources import PricedArcs
from routefront.solvers.routes.cut_and_price import CutAndPrice
from routefront.solvers.routes.master_problem import StalledError
from routefront.solvers.routes.master_rows import FleetRow
from routefront.solvers.routes.node_queue import Node, Source
from routefront.solvers.routes.node_solver import Tree
from routefront.solvers.routes.pricing.pricer import LabelCapError, OverBudgetError
from routefront.solvers.routes.time_grid.node_solver import GridNodeSolver
from routefront.solvers.routes.time_grid.source import PricedGrids
from routefront.solvers.routes.tree_search import search_tree

# After each node, enumeration may be tried at a gap this much wider than the one at which it failed.
ENUMERATION_RETRY = 1.1


def branch_and_price(
    tree: Tree,
    source: Source,
    tours: Sequence[Tour],
    heuristic: PrimalHeuristic,
    helper: ThreadPoolExecutor | None,
    clock: Clock,
) -> None:
    """Run until the incumbent is proved optimal, or every open node has stalled."""
    _add_roots(tree, source, tours)
    # Labelling in both directions keeps two cores busy by itself.
    has_spare_core = not isinstance(source, PricedArcs) or source.pricer.time_dependence.prices_visits
    while_idle = partial(heuristic, has_spare_core=has_spare_core)
    search_tree(tree.node_queue, partial(_explore, tree, heuristic), while_idle, helper, clock)


def _add_roots(tree: Tree, source: Source, tours: Sequence[Tour]) -> None:
    incumbent = tree.incumbent
    known = [] if incumbent.plan is None else tours_of(incumbent.problem, incumbent.plan)
    columns = Columns.of_tours(tree.data, [*tours, *known, *skip_tours(tree.data)])
    enough_vehicles = FleetRow.of(tree.data, lower=fewest_routes(tree.data), is_cut=True)
    rows = [enough_vehicles, *(source.surrogate_rows() if isinstance(source, PricedGrids) else ())]
    for scalarisation in incumbent.scalarisation.convex_parts():
        at_zero = scalarisation.uncapped_value(dict.fromkeys(scalarisation.objectives, 0.0))
        tree.node_queue.add(Node(max(incumbent.bound or 0.0, at_zero), scalarisation, source, columns, rows))


def _explore(tree: Tree, heuristic: PrimalHeuristic, node: Node, clock: Clock) -> list[Node]:
    """A node's children. One that cannot be solved is abandoned, with the bound that it has."""
    is_on_grid = isinstance(node.source, PricedGrids)
    try:
        solver = GridNodeSolver(tree, node, clock) if is_on_grid else CutAndPrice(tree, node, clock)
        return solver.explore(partial(heuristic, clock))
    except OverBudgetError:
        raise
    except (LabelCapError, StalledError) as obstacle:
        tree.node_queue.abandon(node)
        if isinstance(obstacle, LabelCapError):
            tree.incumbent.reach_memory_cap()
        elif not (isinstance(node.source, PricedGrids) and node.source.has_fallback):
            tree.incumbent.note(f"Part of the proof was given up: {obstacle}.")
        return []
    finally:
        tree.failed_enumeration_gap *= ENUMERATION_RETRY
