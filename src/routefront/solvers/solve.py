"""`solve`: the best plan for one objective."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from routefront.errors import InputError, quote
from routefront.instances.problem import Problem
from routefront.models.scalarisation import Scalarisation
from routefront.runtime.clock import Clock
from routefront.runtime.incumbent import Incumbent
from routefront.runtime.options import Listener
from routefront.solvers.diagnosis.cause import Cause
from routefront.solvers.life_cycle import Request, chosen_objective
from routefront.solvers.method_table import METHODS, method_named
from routefront.solvers.partial.two_stages import PartialSolve, require_partial_support
from routefront.solvers.result import Result
from routefront.solvers.stage import Run, Stage
from routefront.solvers.warm_start import WarmStart


def solve(
    problem: Problem,
    objective: str | None = None,
    *,
    method: str = "auto",
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    params: Mapping[str, Any] | None = None,
    solver: str | None = None,
    start: Any = None,
    partial: bool = False,
    diagnose: bool = True,
    progress: Listener | None = None,
) -> Result:
    """Find the best plan for one objective. Ctrl-C ends the search and returns the best plan so far.

    Parameters
    ----------
    problem
        The problem.
    objective
        The objective to minimise, by default the problem's first. `Settings` lists them.
    method
        "auto" runs a heuristic and an exact method together. The exact methods are "exact", "routes",
        "compact" and "cpsat". The heuristics are "lns", "ortools", "sa", "ga" and "apaca".
    time_limit
        Seconds of wall time, not counting the one-off compilation. The default is 60 for "auto" and the exact
        methods, and 10 for "lns" and "ortools". The papers' methods run their own number of iterations, for
        at most 60. With `iterations`, no heuristic but "ortools" has a default limit.
    iterations
        End the heuristic after this many iterations on each thread. The same seed, threads and iterations
        give the same plan, unless the time limit comes first.
    seed
        The seed of the random choices.
    threads
        The number of threads. Default: the cores, up to 4.
    params
        The method's own parameters, by name.
    solver
        The MILP solver, by its name in Pyomo, such as "scip_direct", "cbc" or "gurobi_direct". Default:
        HiGHS. Only "auto", "exact", "routes", "compact" and "lns" take one. A note says what it was used for.
    start
        Plans to start from, in any form that `check` takes. The answer is never worse than a feasible one.
        A plan may be for the problem as it was: customers and vehicles that are gone are dropped, new
        customers are inserted, broken rules are repaired, and the result's `notes` say what was done.
    partial
        Where not every customer can be served, whether to serve as many as can be, and then minimise the
        objective. The status is then "partial", and the result's `partial` says who is left out and why.
    diagnose
        Whether a result without a plan says why, and which changes to the problem would give one.
    progress
        A function that is called with a `Progress` from time to time.

    Returns
    -------
    Result
        The status, the best plan found, and any lower bound. An infeasible problem raises no error.

    Raises
    ------
    InputError
        If an option is wrong, the solver is missing, or the start shares no customer with the problem. It is
        an `UnsupportedError` if the method cannot take the problem.
    MethodError
        If a solver breaks down, or its answer fails the recheck.

    Examples
    --------
    >>> result = rf.solve(rf.read("priority-12", first=4), threads=1)
    >>> result.status, round(result.value, 2), result.gap
    ('optimal', 4008.33, 0.0)
    """
    objective = chosen_objective(problem, objective)
    request = Request.checked(
        problem,
        (objective,),
        method_named(method),
        time_limit=time_limit,
        iterations=iterations,
        seed=seed,
        threads=threads,
        params=params,
        solver=solver,
    )
    if not isinstance(partial, bool):
        raise InputError(f"partial is {quote(partial)}; give True or False")
    if partial:
        require_partial_support(request.method)
    warm_start = WarmStart(problem, start)
    if warm_start.needs_repair:
        METHODS["lns"].load(progress, problem)

    def serve_all(run: Run, clock: Clock, is_infeasible: bool) -> Result:
        stage = Stage(request, Incumbent(problem, Scalarisation.of(objective), clock, progress))
        if is_infeasible:
            stage.incumbent.raise_bound(math.inf)
        else:
            plan = warm_start.enter(stage, clock, progress)
            stage.run(run, clock, plan or (warm_start.hint if warm_start.plans else None))
            stage.offer(plan)
        return result_of(request, stage.incumbent)

    def work(run: Run, clock: Clock, causes: Sequence[Cause]) -> Result:
        if partial:
            result = PartialSolve(request, run, clock, progress, causes).result(warm_start)
        else:
            result = serve_all(run, clock, is_infeasible=bool(causes))
        return replace(result, notes=(*result.notes, *warm_start.notes()), start=warm_start.best(objective))

    return request.run(work, progress, diagnose=diagnose, offer_partial=not partial)


def result_of(request: Request, incumbent: Incumbent) -> Result:
    """The best plan and the bound, as a result."""
    return request.result(
        () if incumbent.plan is None else (incumbent.plan,),
        proved=incumbent.settled,
        memory_capped=incumbent.memory_capped,
        bound=None if incumbent.bound == math.inf else incumbent.bound,
        notes=tuple(incumbent.notes),
    )
