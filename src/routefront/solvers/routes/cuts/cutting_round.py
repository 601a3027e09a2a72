"""One round of tightening a solved relaxation. Each step returns whether it changed the master."""

from typing import Any

from routefront.instances.network import Floats
from routefront.kernels.columns import OVERLOADED, REPEATS, Columns
from routefront.kernels.problem_arrays import ProblemArrays
from routefront.solvers.routes.branching import has_integral_flows
from routefront.solvers.routes.column_sources import EnumeratedRoutes, PricedArcs
from routefront.solvers.routes.cuts.capacity_cuts import capacity_cuts
from routefront.solvers.routes.cuts.multistar_cuts import multistar_cuts
from routefront.solvers.routes.cuts.subset_row_cuts import subset_row_cuts
from routefront.solvers.routes.master_problem import RestrictedMaster
from routefront.solvers.routes.master_rows import Row, SubsetRowCut
from routefront.solvers.routes.pricing.labels import MOST_CUTS
from routefront.solvers.routes.pricing.ng_neighbourhoods import NgNeighbourhoods, cycles_of
from routefront.solvers.routes.pricing.resource_limits import has_resource_limits

CUTS_PER_ROUND = 40
# Each cycle forbidden can double the labels along it, so the shortest go first.
CYCLES_PER_ROUND, WIDEST_NEIGHBOURHOOD = 16, 24
# Past this many labels per customer, pricing is too slow to take more subset-row cuts.
HEAVY_PRICING = 1_500
LIGHT_PRICING = 100
# Their separation takes cubic time, and cannot be interrupted.
MOST_CUSTOMERS_FOR_TRIPLES = 300


def enforce_capacity(
    source: PricedArcs, master: RestrictedMaster, *, with_cuts: bool, is_tailing_off: bool
) -> bool:
    """Add capacity cuts, and restore the capacity in pricing if the solution overloads a route.

    These come before subset-row cuts, which add a resource to every label. So does the load, and where
    pricing is not light it is left to cuts and branches for as long as they can exclude the solution. Some
    restrictions have no such cuts, so with those it is restored at once.
    """
    columns, shares = master.support()
    data, is_light = source.pricer.data, source.pricer.labels_made < LIGHT_PRICING * master.size
    cuts = load_cuts(data, columns, shares) if with_cuts and not is_tailing_off else []
    overloaded = bool(columns.figures[:, OVERLOADED].any()) and not source.pricer.enforces_capacity
    overloaded &= (
        is_light or has_resource_limits(data) or not with_cuts or has_integral_flows(master, len(data.kinds))
    )
    if overloaded:
        source.pricer.enforces_capacity = True
    if overloaded or cuts:
        master.drop_columns((master.columns.figures[:, OVERLOADED] > 0) & source.pricer.enforces_capacity)
        master.add_rows(cuts)
    return overloaded or bool(cuts)


def strengthen_relaxation(
    data: ProblemArrays,
    source: PricedArcs | EnumeratedRoutes,
    master: RestrictedMaster,
    gap: float,
    with_cuts: bool,
) -> bool:
    """Forbid the solution's cycles, add violated cuts, and drop inactive cuts and useless columns."""
    (columns, shares), inactive = master.support(), master.inactive_cuts()
    barred = master.columns.figures[:, OVERLOADED] > 0
    if isinstance(source, PricedArcs):
        barred = (barred & source.pricer.enforces_capacity) | _forbid_cycles(
            source.pricer.neighbourhoods, master.columns, columns
        )
    cuts = load_cuts(data, columns, shares) if with_cuts else []
    is_light = isinstance(source, EnumeratedRoutes) or source.pricer.labels_made < HEAVY_PRICING * master.size
    if with_cuts and is_light and master.size <= MOST_CUSTOMERS_FOR_TRIPLES:
        in_use = sum(
            isinstance(row, SubsetRowCut) and not gone
            for row, gone in zip(master.rows, inactive, strict=True)
        )
        most = min(CUTS_PER_ROUND, MOST_CUTS - in_use)
        cuts += subset_row_cuts(
            columns, shares, master.size, master.rows, most, with_memory=isinstance(source, PricedArcs)
        )
    if not cuts and not (master.shares[barred] > 1e-6).any():
        return False
    master.drop_columns(barred | (master.reduced_costs > gap))
    master.drop_rows(inactive)
    master.add_rows(cuts)
    return True


def load_cuts(data: ProblemArrays, columns: Columns, shares: Floats) -> list[Row]:
    return [*capacity_cuts(data, columns, shares), *multistar_cuts(data, columns, shares)]


def _forbid_cycles(neighbourhoods: NgNeighbourhoods, columns: Columns, support: Columns) -> Any:
    """Grow the ng-neighbourhoods to forbid the support's cycles. Returns which columns that excludes."""
    cycles = {
        (customer, tuple(cycle)) for _, visits in support.tours() for customer, cycle in cycles_of(visits)
    }
    for customer, cycle in sorted(cycles, key=lambda each: (len(each[1]), each))[:CYCLES_PER_ROUND]:
        for between in cycle:
            neighbourhoods.add(between, customer, WIDEST_NEIGHBOURHOOD)
    barred = columns.figures[:, REPEATS] > 0
    barred[barred.copy()] = [neighbourhoods.forbids(visits) for _, visits in columns[barred].tours()]
    return barred
