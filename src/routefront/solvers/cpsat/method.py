"""`cpsat`: OR-Tools CP-SAT, as an independent exact method for the linear objectives."""

from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

from ortools.sat.python import cp_model

from routefront.errors import MethodError
from routefront.kernels.tours import plan_of, tours_of
from routefront.models.evaluation import evaluate
from routefront.runtime.task import Task
from routefront.solvers.cpsat.model import CircuitModel, require_within_limit
from routefront.solvers.initial_solution import find_start

POLL_SECONDS = 0.05


def run_cpsat(task: Task) -> None:
    """Solve the rounded model. While rounding leaves a gap, add a no-good cut and solve again."""
    problem, incumbent = task.problem, task.incumbent
    require_within_limit(problem)
    find_start(task)
    circuits = CircuitModel(problem, task.objective, task.clock.checkpoint)
    if incumbent.plan is not None:
        driven = set(circuits.arcs_of(tours_of(problem, incumbent.plan)))
        for key, literal in circuits.drives.items():
            circuits.model.add_hint(literal, key in driven)
    incumbent.raise_bound(0.0)
    while not incumbent.settled:
        solver, status = _solve(circuits.model, task)
        if status == cp_model.MODEL_INVALID:
            raise MethodError(f"CP-SAT refused the model: {circuits.model.validate()}")
        if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            plan = evaluate(problem, plan_of(problem, circuits.tours_in(solver.value)))
            incumbent.offer(plan)
        # Plans that were cut off are no better than the incumbent.
        bound = solver.best_objective_bound / circuits.scale - circuits.error
        incumbent.raise_bound(
            incumbent.value if status == cp_model.INFEASIBLE else min(bound, incumbent.value)
        )
        if status != cp_model.OPTIMAL:
            return
        tours = tours_of(problem, plan)
        culprits = [tours[each.route - 1] for each in plan.violations if each.route][:1] or tours
        circuits.model.add_bool_or([~circuits.drives[key] for key in circuits.arcs_of(culprits)])
        circuits.model.clear_hints()


def _solve(model: Any, task: Task) -> tuple[Any, Any]:
    """Solve on another thread, so that this one can report, and stop it on Ctrl-C."""
    task.clock.checkpoint()
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = task.clock.remaining
    # Workers race, so a run that is to be repeatable has only one.
    solver.parameters.num_workers = task.options.threads if task.options.iterations is None else 1
    solver.parameters.random_seed = task.options.seed % 2**31
    solver.parameters.linearization_level = 2
    # With numbers as large as fine scaling needs, presolve has been seen to cut off the optimum.
    solver.parameters.cp_model_presolve = False
    solver.parameters.absolute_gap_limit = 0.0
    solver.parameters.catch_sigint_signal = False
    with ThreadPoolExecutor(1) as thread:
        running = thread.submit(solver.solve, model)
        try:
            while wait([running], POLL_SECONDS).not_done and task.clock.remaining:
                task.incumbent.report("proving")
        finally:
            while wait([running], POLL_SECONDS).not_done:
                solver.stop_search()
        return solver, running.result()
