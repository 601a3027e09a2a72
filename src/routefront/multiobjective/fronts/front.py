"""`front`: the plans that no other beats in every objective."""

import contextlib
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from routefront.errors import InputError, require_whole
from routefront.instances.problem import Problem
from routefront.models.evaluation import EvaluatedPlan
from routefront.models.restatement import Restatement
from routefront.multiobjective.fronts.indicators import measure_front, union_front
from routefront.runtime.clock import Clock, OutOfTimeError
from routefront.runtime.front_state import FrontState
from routefront.runtime.options import Listener
from routefront.runtime.pareto_archive import ParetoArchive, spread_out
from routefront.solvers.diagnosis.cause import Cause
from routefront.solvers.life_cycle import Request, chosen_objective, require_problem
from routefront.solvers.method_table import front_method_named
from routefront.solvers.result import Result


def front(
    problem: Problem,
    objectives: Sequence[str] | None = None,
    *,
    method: str = "auto",
    points: int | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    params: Mapping[str, Any] | None = None,
    solver: str | None = None,
    diagnose: bool = True,
    progress: Listener | None = None,
) -> Result:
    """Find the Pareto front: the plans that cannot be improved in one objective without loss in another.

    Parameters
    ----------
    problem
        The problem.
    objectives
        Two or more objectives' names, by default the problem's own.
    method
        "auto" runs a heuristic and an exact method together. The exact methods are "exact", "routes" and
        "compact". The heuristics are "lns", "moqea", "hmoea" and "nsga2".
    points
        The most plans to return. With it, or when time runs out, the plans are spread over the whole front.
    time_limit, iterations, seed, threads, params, solver, diagnose, progress
        As in `solve`. The time limit is for the whole front.

    Returns
    -------
    Result
        A plan for each point. `complete` is true only when it is proved that no efficient point is missing.
        Otherwise, for two objectives, any method that proves gives a `lower_bound_set`.

    Raises
    ------
    InputError
        If an option is wrong. It is an `UnsupportedError` if the method cannot take the problem.
    MethodError
        If a solver breaks down, or its answer fails the recheck.

    Examples
    --------
    >>> rf.front(rf.read("priority-12", first=4), ["cost", "priority_gap"], threads=1)
    <Result of auto: complete front of 5 plans>
    """
    names = chosen_objectives(problem, objectives)
    if points is not None:
        require_whole("points", points, least=1)
    request = Request.checked(
        problem,
        names,
        front_method_named(method),
        time_limit=time_limit,
        iterations=iterations,
        seed=seed,
        threads=threads,
        params=params,
        solver=solver,
    )

    def work(run: Callable[[FrontState], None], clock: Clock, causes: Sequence[Cause]) -> Result:
        for reduces_legs in (True, False):
            restatement = Restatement(problem, names, reduces_legs=reduces_legs)
            state = FrontState(
                restatement, names, points, clock, request.options, request.parameters, progress
            )
            state.complete = bool(causes)
            if not causes:
                with contextlib.suppress(OutOfTimeError):
                    run(state)
            # Only a relaxation's complete front can show that the big-M legs' true lengths matter.
            if restatement.is_exact or not state.complete or state.holds_for_all(state.original_plans()):
                break
        return _result_of(request, state)

    return request.run(work, progress, diagnose=diagnose)


def chosen_objectives(problem: Problem, objectives: Sequence[str] | None) -> tuple[str, ...]:
    """The objectives that a user named, or the problem's own."""
    require_problem(problem)
    given = [objectives] if isinstance(objectives, str) else objectives
    names = (
        problem.settings.objectives
        if given is None
        else tuple(chosen_objective(problem, name) for name in given)
    )
    if len(set(names)) < max(2, len(names)):
        raise InputError(
            f"a front needs two or more different objectives, not {', '.join(names) or 'none'}; "
            "name them, as in --objectives cost,vehicles"
        )
    return names


def _result_of(request: Request, state: FrontState) -> Result:
    plans, original_value = state.original_plans(), state.restatement.original_value
    holds = list(map(state.holds_for, plans, state.archive.plans))
    proved = [flag and is_true for flag, is_true in zip(state.proved(), holds, strict=True)]
    kept = _kept(state, proved)
    if not all(holds):
        efficient = ParetoArchive(request.objectives, state.units)
        for index in kept:
            efficient.offer(plans[index])
        kept = [plans.index(plan) for plan in efficient.plans]
    complete = state.complete and all(holds) and len(kept) == len(plans)
    status = {"status": "optimal"} if kept and all(proved[index] for index in kept) else {}
    return request.result(
        tuple(plans[index] for index in kept),
        proved=complete,
        memory_capped=state.memory_capped,
        cut_short=state.cut_short,
        notes=tuple(state.notes),
        complete=complete,
        resolution=state.resolution or None,
        grid={name: [original_value(name, cap) for cap in caps] for name, caps in state.grid.items()} or None,
        verdicts=tuple({"status": "optimal" if proved[index] else "feasible"} for index in kept),
        **status,
        **({} if complete or not kept else _what_may_be_missing(state, [plans[index] for index in kept])),
    )


def _what_may_be_missing(state: FrontState, plans: Sequence[EvaluatedPlan]) -> dict[str, Any]:
    """The lower-bound set in the user's units, and how much more hypervolume it has than the plans."""
    if not state.lower_bounds:
        return {}
    names, original_value = state.archive.objectives, state.restatement.original_value
    found = np.array([state.archive.point_of(plan) for plan in plans])
    restated = state.lower_bounds.points(state.archive.points).tolist()
    # The plans themselves keep the set true where a bound passes one within the tolerance of a proof.
    bounds = union_front(
        [np.array([list(map(original_value, names, point)) for point in restated]).reshape(-1, 2), found]
    )
    held, most = (measure_front(points, found).hypervolume for points in (found, bounds))
    return {
        "lower_bound_set": tuple(sorted(map(tuple, bounds.tolist()))),
        "missing_hypervolume": max(0.0, 1 - held / most),
    }


def _kept(state: FrontState, proved: list[bool]) -> list[int]:
    """Under a cap on points, proved ones go first if there are enough of them."""
    candidates = [index for index, flag in enumerate(proved) if flag or not state.has_enough_points()]
    return [candidates[index] for index in spread_out(state.archive.points[candidates], state.most_points)]
