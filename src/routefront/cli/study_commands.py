"""The commands that answer one question with many solves."""

from __future__ import annotations

import contextlib
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Exit, Option

import routefront as rf
from routefront.cli.messages import tell
from routefront.cli.option_parsing import (
    assignments,
    explaining_ranges,
    names,
    parse_gap,
    parse_span,
    parse_steps,
)
from routefront.cli.run_and_show import run_and_deliver
from routefront.cli.saved_output import STUDY_FILE, study_file_in
from routefront.cli.shared_arguments import (
    Effort,
    GoalOptions,
    Objective,
    Objectives,
    Output,
    Reading,
    SolverEffort,
    Sources,
    WorkerOptions,
    with_groups,
)
from routefront.cli.study_arguments import Study, changes_study, merged_options, open_study
from routefront.errors import InputError
from routefront.text import counted, percent


@with_groups
def goals(
    problem: Study,
    goal_options: GoalOptions,
    reading: Reading,
    effort: SolverEffort,
    output: Output,
    method: Annotated[
        str | None,
        Option(metavar="NAME", help="auto (default), exact, routes, compact, lns, sa, ga or apaca."),
    ] = None,
) -> None:
    """Find the plan that best meets a decision maker's goals."""
    from routefront.studies.goal_study_files import problem_file_of

    loaded, usual, kept = open_study(problem, reading)
    usual = usual or loaded.settings.objectives
    settings = merged_options(kept, goal_options, usual, method, effort)
    target = None if output.folder is None else output.folder / STUDY_FILE
    # The file that is being run may have been written by hand, so it is never replaced.
    is_source = target is not None and Path(study_file_in(problem)).resolve() == target.resolve()
    study_files: list[Path] = []

    def solve(progress: Any) -> rf.Result:
        study = rf.GoalStudy(loaded, **settings)
        if target is not None and not is_source:
            study.save(target)
            study_files.extend((target, problem_file_of(target)))
        return study.solve(progress=progress)

    result = run_and_deliver(solve, Effort(), output, study_files)
    if is_source and (reading.keywords() or changes_study(settings, kept, usual)):
        tell(f"Warning: {target} was left unchanged, so it no longer describes the results beside it.")
        tell("Make the same changes in that file, or run this again with another folder as --out.")
    raise Exit(0 if result.plans else 1)


@with_groups
def sweep(
    problem: Study,
    goal_options: GoalOptions,
    reading: Reading,
    effort: SolverEffort,
    output: Output,
    vary: Annotated[
        list[str] | None,
        Option(
            metavar="FACTOR=A,B,C",
            help="Such as share.cost, fleet, fixed_cost or a setting. Or FROM:TO:COUNT.",
        ),
    ] = None,
    objective: Objective = None,
    objectives: Objectives = None,
    method: Annotated[str | None, Option(metavar="NAME", help="The method for each case.")] = None,
) -> None:
    """See how the answer moves with weights, the fleet or a setting."""
    output.refuse_solution_file()
    loaded, usual, kept = open_study(problem, reading)
    if objective or objectives:
        usual, kept = (
            None,
            {key: value for key, value in kept.items() if key not in ("approach", "as_published")},
        )
    elif usual is None and (kept or goal_options != GoalOptions()):
        usual = loaded.settings.objectives
    settings = merged_options(kept, goal_options, usual, method, effort)
    levels = {factor: parse_steps(factor, values) for factor, values in assignments("--vary", vary).items()}
    work = partial(rf.sweep, loaded, levels, objective=objective, objectives=_names(objectives), **settings)
    with explaining_ranges(levels):
        cases = run_and_deliver(work, Effort(), output).cases
    raise Exit(0 if any("routes" in case for case in cases) else 1)


@with_groups
def compare(
    problems: Sources,
    goal_options: GoalOptions,
    reading: Reading,
    effort: SolverEffort,
    worker_options: WorkerOptions,
    output: Output,
    methods: Annotated[
        str,
        Option(
            metavar="A,B",
            help="Methods' names, module:function, folders of solution files, or programs, as in "
            "'command:./mine {problem} {solution} {seed} {seconds}'.",
        ),
    ] = "lns",
    problem_format: Annotated[
        str, Option(metavar="NAME", help="A command's {problem}: vrplib, json or json-matrices.")
    ] = "vrplib",
    seeds: Annotated[int, Option(metavar="N", help="Runs per method, with seeds from --seed on.")] = 1,
    objective: Objective = None,
    objectives: Objectives = None,
    exact_time_limit: Annotated[
        float, Option(metavar="SECONDS", help="Time to prove each optimum; 0 seeks no proof.")
    ] = 60.0,
    best_known: Annotated[
        Path | None, Option(metavar="DIR", help="Best-known solution files. Default: beside each problem.")
    ] = None,
    target: Annotated[str, Option(metavar="GAP", help="The gap that counts as a hit, as 0.01 or 1%.")] = "0",
    max_gap: Annotated[
        str | None, Option(metavar="GAP", help="Exit with 1 if any run fails or is past this gap.")
    ] = None,
) -> None:
    """Measure heuristics against exact optima. With --out, a campaign that was stopped goes on."""
    from routefront.studies.compare.method_lists import split_methods

    output.refuse_solution_file()
    limit = None if max_gap is None else parse_gap("--max-gap", max_gap)
    loaded = [reading.read(problem) for problem in problems]
    work = partial(
        rf.compare,
        loaded,
        split_methods(methods),
        problem_format=problem_format,
        objective=objective,
        objectives=_names(objectives),
        seeds=seeds,
        exact_time_limit=exact_time_limit,
        best_known=best_known or _solutions_beside(problems, loaded),
        target=parse_gap("--target", target),
        campaign=output.folder,
        **goal_options.keywords(),
        **vars(worker_options),
    )
    comparison = run_and_deliver(work, effort, output)
    if limit is None:
        raise Exit(0 if any(run.value is not None for run in comparison.runs) else 1)
    raise Exit(0 if _passes(comparison, limit) else 1)


@with_groups
def tune(
    problems: Sources,
    goal_options: GoalOptions,
    reading: Reading,
    effort: Effort,
    worker_options: WorkerOptions,
    output: Output,
    method: Annotated[str, Option(metavar="NAME", help="A method's name, or module:function.")] = "lns",
    vary: Annotated[
        list[str] | None, Option(metavar="KEY=LO:HI[:log]", help="A parameter to tune, and its range.")
    ] = None,
    seeds: Annotated[int, Option(metavar="N", help="Runs per point of the design and problem.")] = 3,
    confirmation_seeds: Annotated[int, Option(metavar="N", help="Fresh seeds to confirm on.")] = 10,
    objective: Objective = None,
    objectives: Objectives = None,
) -> None:
    """Tune a method's parameters by response surface methodology."""
    output.refuse_solution_file()
    spans = {key: parse_span(key, span) for key, span in assignments("--vary", vary).items()}
    work = partial(
        rf.tune,
        [reading.read(problem) for problem in problems],
        method,
        spans,
        objective=objective,
        objectives=_names(objectives),
        seeds=seeds,
        confirmation_seeds=confirmation_seeds,
        campaign=output.folder,
        **goal_options.keywords(),
        **vars(worker_options),
    )
    raise Exit(0 if run_and_deliver(work, effort, output).tuned else 1)


def _names(text: str | None) -> list[str] | None:
    return None if text is None else names(text)


def _solutions_beside(sources: list[str], problems: list[rf.Problem]) -> dict[str, Any]:
    """The plans in a .sol or .res file beside each problem's, where they fit it as it was read."""
    found = {}
    for source, problem in zip(sources, problems, strict=True):
        is_unique = sum(other.name == problem.name for other in problems) == 1
        for path in (Path(source).parent / (Path(source).stem + ending) for ending in (".res", ".sol")):
            with contextlib.suppress(InputError):
                if is_unique and path.is_file() and (checked := rf.check(problem, path)).status == "feasible":
                    found[problem.name] = checked
    return found


def _passes(comparison: rf.Comparison, limit: float) -> bool:
    beyond = comparison.beyond(limit)
    for run in beyond:
        how = f"gap {percent(run.shortfall)}" if run.is_sound else run.status.replace("_", " ")
        how = "it is its own reference, so the check says nothing" if run.is_within(limit) else how
        tell(f"{run.problem}, {run.method}, seed {run.seed}: {how}")
    runs, gap = counted(len(comparison.runs), "run"), percent(limit)
    if beyond:
        tell(f"Failed: {len(beyond):,} of {runs} did not meet the gap limit of {gap}.")
    elif comparison.interrupted:
        tell(f"Failed: the comparison was interrupted after {runs}.")
    else:
        tell(f"Passed: {runs} met the gap limit of {gap}.")
    return not beyond and not comparison.interrupted
