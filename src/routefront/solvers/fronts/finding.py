"""`front`: the plans that no other beats in every objective."""

import contextlib
from collections.abc import Mapping, Sequence
from typing import Any

from routefront.errors import InputError, require_whole
from routefront.instances.problem import Problem
from routefront.solvers.clock import Clock, OutOfTimeError, catching_ctrl_c
from routefront.solvers.diagnosis.causes import plain_causes
from routefront.solvers.diagnosis.explaining import diagnosed
from routefront.solvers.fronts.archive import spread_out
from routefront.solvers.fronts.survey import Survey
from routefront.solvers.methods import front_method_named
from routefront.solvers.options import Listener
from routefront.solvers.result import Result
from routefront.solvers.solving import chosen_objective, require_problem, why_stopped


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
    diagnose: bool = True,
    progress: Listener | None = None,
) -> Result:
    """The Pareto front of two or more objectives, by default the problem's own.

    With `points`, or when time runs out, the plans are spread over the whole front. The result's
    `complete` is true only when it is proved that no efficient point is missing.
    """
    names = chosen_objectives(problem, objectives)
    if points is not None:
        require_whole("points", points, least=1)
    chosen = front_method_named(method)
    options, parameters = chosen.checked_options(time_limit, iterations, seed, threads, params)
    run = chosen.load(progress)
    with catching_ctrl_c() as interruption:
        survey = Survey(
            problem, names, points, Clock(options.seconds, interruption), options, parameters, progress
        )
        if causes := plain_causes(problem):
            survey.complete = True
        else:
            with contextlib.suppress(OutOfTimeError):
                run(survey)
        result = _conclude(survey, method)
        return diagnosed(result, causes, survey.clock, progress) if diagnose else result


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


def _conclude(survey: Survey, method: str) -> Result:
    archive, proved = survey.archive, survey.proved()
    kept = _kept(survey, proved)
    complete = survey.complete and len(kept) == len(archive.plans)
    if not kept:
        status = "infeasible" if complete else "unknown"
    else:
        status = "optimal" if all(proved[index] for index in kept) else "feasible"
    stopped = why_stopped(survey.clock, survey.options, capped=survey.memory_capped)
    if survey.cut_short and stopped in ("finished", "iterations"):
        stopped = "time_limit"
    return Result(
        status=status,
        method=method,
        objectives=archive.objectives,
        seconds=survey.clock.elapsed,
        stopped="proved" if complete else stopped,
        options=survey.options.to_dict(),
        notes=tuple(survey.notes),
        complete=complete,
        resolution=survey.resolution or None,
        grid=survey.grid or None,
        plans=tuple(archive.plans[index] for index in kept),
        verdicts=tuple({"status": "optimal" if proved[index] else "feasible"} for index in kept),
        problem=survey.problem,
    )


def _kept(survey: Survey, proved: list[bool]) -> list[int]:
    """Under a cap on points, proved ones go first if there are enough of them."""
    candidates = [index for index, flag in enumerate(proved) if flag or not survey.has_enough_points()]
    return [candidates[index] for index in spread_out(survey.archive.points[candidates], survey.most_points)]
