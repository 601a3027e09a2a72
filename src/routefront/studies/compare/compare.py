"""`compare`: problems × methods × seeds, against proved optima or the best that is known."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from typing import Any

from routefront.errors import InputError, require_choice
from routefront.instances.file_io import PathLike
from routefront.instances.problem import Problem
from routefront.instances.validated_record import Amount, Record
from routefront.runtime.options import Listener, require_seconds
from routefront.solvers.method_table import PROOF_SECONDS
from routefront.studies.compare.builtin_methods import on_solver
from routefront.studies.compare.campaign_folder import Campaign
from routefront.studies.compare.cases import cases_of
from routefront.studies.compare.compared_methods import NamedMethod, require_known_parameters, told_apart
from routefront.studies.compare.comparison import Comparison
from routefront.studies.compare.comparison_runner import ComparisonRunner, checked_effort
from routefront.studies.compare.outcome_store import OutcomeStore
from routefront.studies.compare.program_problems import PROBLEM_FORMATS
from routefront.studies.compare.user_programs import UserProgram
from routefront.studies.compare.workers import Workers


class _Target(Record):
    target: Amount


def compare(
    problems: Problem | Iterable[Problem],
    methods: Sequence[Any] = ("lns",),
    *,
    objective: str | None = None,
    objectives: Sequence[str] | None = None,
    goals: Any = None,
    approach: str = "rmcgp",
    as_published: bool = False,
    seeds: int = 1,
    seed: int = 0,
    time_limit: float | None = None,
    exact_time_limit: float = PROOF_SECONDS,
    iterations: int | None = None,
    threads: int = 1,
    params: Mapping[str, Any] | None = None,
    problem_format: str = "vrplib",
    solver: str | None = None,
    best_known: PathLike | Mapping[str, Any] | None = None,
    target: float = 0.0,
    campaign: PathLike | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Listener | None = None,
) -> Comparison:
    """Run each method on each problem with several seeds, and measure each run's gap to a reference.

    The reference is the proved optimum, or failing that a bound, a best-known value or the best run.

    Parameters
    ----------
    problems
        One problem or several.
    methods
        Each is a method's name, a function, "module:function", a command, or a folder of solution files.

        A function is called with the problem in a process of its own, and returns anything that `check`
        takes. It is also given those of `seed`, `time_limit`, `iterations`, `threads`, `objective`,
        `objectives` and `goals` that it has as parameters. A parameter `arrays` with no default gets the
        problem's `Arrays`, with its evaluator compiled before the clock starts.

        A command, such as "command:./mine {problem} {solution} {seed} {seconds}", runs without a shell. It
        writes a VRPLIB solution or a result document to `{solution}`, and may also take `{iterations}` and
        `{threads}`. "NAME=command:..." names it.
    objective, objectives, goals
        What the runs are for: one objective, a front, or goals. Give at most one of the three. By default it
        is each problem's first objective.
    approach, as_published
        As in `routefront.goals`. "lexicographic" has no single value to compare, and is refused.
    seeds, seed
        The number of seeds for each method and problem, and the first of them.
    time_limit, iterations, threads
        As in `solve`, for each run. The time limit of a function or a command defaults to 10 s, or to 60 s
        with `iterations`.
    exact_time_limit
        Seconds for the exact solve of each problem that gives its reference. 0 skips that solve.
    params
        Methods' parameters by name. Each goes to the methods that have it.
    problem_format
        The file that a command gets as `{problem}`: "vrplib", "json", or "json-matrices", which is JSON with
        the distances and travel times written out.
    solver
        The MILP solver, as in `solve`, for the methods that take one and for each problem's exact solve.
    best_known
        A folder of solution files named after the problems, or a mapping from a problem's name to a value or
        to plans.
    target
        The largest gap that counts as a hit, as a share: 0.01 is 1%.
    campaign
        A folder in which each run is saved as it ends. Runs that are already there are not made again.
    jobs
        How many runs are made at once. Default: the cores divided by `threads`.
    scheduler
        The address of a Dask scheduler, to make the runs on its cluster.
    progress
        A function that is called with a `Progress` from time to time.

    Returns
    -------
    Comparison
        Every run, with summaries and paired tests. A run that fails is recorded, and raises no error.

    Raises
    ------
    InputError
        If a method or option is wrong, or the campaign holds runs of other problems or options under the same
        names. It is an `UnsupportedError` if every run is refused, or `problem_format` cannot hold a problem
        that a command is to get.

    Examples
    --------
    >>> problem = rf.read("priority-12", first=4)
    >>> comparison = rf.compare(problem, ["lns"], seeds=2, iterations=100, jobs=1)
    >>> [(run.seed, run.reference_kind, run.gap) for run in comparison.runs]
    [(0, 'optimum', 0.0), (1, 'optimum', 0.0)]
    """
    asked = {"objective": objective, "objectives": objectives, "goals": goals}
    cases = cases_of(problems, best_known, **asked, approach=approach, as_published=as_published)
    given = methods if isinstance(methods, list | tuple) else [methods]
    if not given:
        raise InputError("nothing to compare; give at least one method")
    named_methods, params = [NamedMethod.of(each, cases[0].asked) for each in given], params or {}
    require_known_parameters(named_methods, params)
    require_choice("problem_format", problem_format, PROBLEM_FORMATS)
    effort = checked_effort(time_limit, iterations, threads, seed, seeds)
    compared_methods = [
        named_method.with_parameters(
            label,
            effort,
            {key: params[key] for key in named_method.takes(params)},
            is_remote=bool(scheduler),
            problem_format=problem_format,
        )
        for named_method, label in zip(
            named_methods, told_apart(each.name for each in named_methods), strict=True
        )
    ]
    require_seconds("exact_time_limit", exact_time_limit or None)
    compared_methods = on_solver(compared_methods, solver, has_references=bool(exact_time_limit))
    target = _Target(target=target).target
    programs = [each for each in compared_methods if isinstance(each, UserProgram)]
    for program, case in product(programs, cases):
        program.require_takes(case.name, case.problem, case.asked)
    with Workers(jobs, threads, scheduler, progress) as workers:
        compared_methods = [
            each.with_scratch(workers) if isinstance(each, UserProgram) and not scheduler else each
            for each in compared_methods
        ]
        runner = ComparisonRunner(cases, OutcomeStore(Campaign(campaign), workers, progress), effort, solver)
        return runner.compare(compared_methods, range(seed, seed + seeds), exact_time_limit, target)
