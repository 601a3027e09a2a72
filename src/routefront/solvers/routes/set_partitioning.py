"""The set-partitioning MILP over listed routes, built in Pyomo."""

import threading
from typing import Any

import numpy as np

from routefront.instances.objective_names import OBJECTIVES
from routefront.kernels.columns import Columns
from routefront.kernels.tours import plan_of
from routefront.models.evaluation import EvaluatedPlan, evaluate
from routefront.models.scalarisation import Scalarisation
from routefront.models.scalarisation_milp import impose
from routefront.models.set_partitioning import partition_model
from routefront.runtime.clock import Clock
from routefront.runtime.incumbent import Incumbent
from routefront.runtime.milp.driver import FINE_TOLERANCE, PARTITIONING, solve_milp
from routefront.runtime.milp.pyomo_to_matrices import LinearForm
from routefront.runtime.milp.solver import SET_PARTITIONING, MilpSolver
from routefront.solvers.routes.master_problem import RestrictedMaster

OPTIONS: dict[str, Any] = {**PARTITIONING, "presolve": "off", "mip_feasibility_tolerance": FINE_TOLERANCE}
# Pyomo keeps some state in globals.
_building = threading.Lock()


def solve_set_partitioning(
    master: RestrictedMaster,
    columns: Columns,
    incumbent: Incumbent,
    cutoff: float,
    clock: Clock,
    solver: MilpSolver,
    **options: Any,
) -> bool:
    """Offer the incumbent the best plan of these routes below a cutoff, under the master's rows.

    Returns whether the MILP was solved to optimality or proved infeasible.
    """
    columns = columns[_within_caps(columns, incumbent.scalarisation, cutoff)]
    kept = np.delete(np.arange(len(master.bounds()[0])), master.scalarisation_rows)
    lower, upper = (bounds[kept] for bounds in master.bounds())
    values = {name: columns.figures[:, OBJECTIVES.index(name)] for name in incumbent.scalarisation.objectives}
    with _building:
        model = partition_model(master.matrix(columns)[kept], lower, upper, values)
        impose(incumbent.scalarisation, model)
        milp = LinearForm(model, model.picks.values(), clock.checkpoint).milp
    solver.jobs.add(SET_PARTITIONING)
    while True:
        answer = solve_milp(milp, clock, solver, cutoff=cutoff, **incumbent.precision, **OPTIONS, **options)
        if answer.failure:
            incumbent.note(answer.failure)
        if answer.solution is None:
            return answer.verdict in ("optimal", "infeasible")
        picked = (answer.solution > 0.5) & (np.arange(len(answer.solution)) < len(columns))
        offer_routes(incumbent, columns[picked[: len(columns)]])
        if answer.verdict != "optimal":
            return False
        if answer.bound >= cutoff or (
            incumbent.plan and answer.bound >= incumbent.value - incumbent.tolerance
        ):
            return True
        # A no-good cut: within its tolerances the solver accepted an infeasible plan, or valued one too low.
        milp = milp.with_row(picked.astype(np.float64), upper=picked.sum() - 1)


def offer_routes(incumbent: Incumbent, routes: Columns) -> EvaluatedPlan:
    """Offer the plan that these routes make up, and return it, feasible or not."""
    plan = evaluate(incumbent.problem, plan_of(incumbent.problem, routes.tours()))
    incumbent.offer(plan)
    return plan


def _within_caps(columns: Columns, scalarisation: Scalarisation, cutoff: float) -> Any:
    """Which routes do not break a cap by themselves. The others' values could spoil the scaling."""
    caps = scalarisation.relaxed().implied_caps(cutoff)
    figures = columns.figures[:, [OBJECTIVES.index(name) for name in caps]]
    return (figures <= [cap + 1e-9 * scalarisation.size(name, cap) for name, cap in caps.items()]).all(axis=1)
