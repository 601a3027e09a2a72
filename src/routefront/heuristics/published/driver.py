"""Running the papers' methods: an independent run on each thread, halted when the time is over."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache, partial
from pkgutil import resolve_name
from typing import Any

import numpy as np

from routefront.errors import UnsupportedError
from routefront.heuristics.lns.warm_up import toy_problem
from routefront.heuristics.published.base_class import Algorithm
from routefront.heuristics.published.encoding import evaluate_from_python, genome_of, new_workspace
from routefront.instances.problem import Problem
from routefront.kernels.array_building import build_arrays
from routefront.kernels.random_numbers import random_stream
from routefront.kernels.tours import plan_of, tours_in, tours_of
from routefront.models.objective_units import SHARE_OF_A_LEG
from routefront.models.scalarisation import Scalarisation
from routefront.runtime.clock import Clock
from routefront.runtime.front_state import FrontState
from routefront.runtime.incumbent import recheck
from routefront.runtime.options import Options
from routefront.runtime.task import Task
from routefront.runtime.threads import run_until_halted

MOST_CUSTOMERS = 2000
MOST_GENES = 2_000_000
NO_END = 2**62
# The range of a typical leg's value for which the paper's temperatures are suitable.
LEAST_LEG, LARGEST_LEG = 0.1, 100.0
ALGORITHMS = {
    "sa": "sa:SimulatedAnnealing",
    "ga": "ga:GeneticAlgorithm",
    "apaca": "apaca:AntColony",
    "moqea": "moqea:Moqea",
    "hmoea": "hmoea:Hmoea",
    "nsga2": "nsga2:Nsga2",
}


def run_for_one(name: str, task: Task) -> None:
    problem, incumbent = task.problem, task.incumbent
    scalarisation, unit = _in_natural_units(incumbent.scalarisation, task.parameters)
    runs = _prepare(name, problem, scalarisation, task.parameters, task.options, task.clock)
    if incumbent.plan is not None:
        for run in runs:
            start = genome_of(
                tours_of(problem, incumbent.plan), run.workspace.separators, len(problem.customers)
            )
            if start is not None:
                evaluate_from_python(run.data, run.workspace, start)
    _run(
        runs,
        task.options,
        task.clock,
        lambda: incumbent.report("searching", unit * min(run.workspace.status.best_value for run in runs)),
    )
    for workspace in (run.workspace for run in runs if run.workspace.status.best_value < math.inf):
        plan = plan_of(problem, tours_in(workspace.best, len(problem.customers)))
        incumbent.offer(recheck(problem, plan, incumbent.scalarisation, unit * workspace.status.best_value))


def run_for_front(name: str, front_state: FrontState) -> None:
    problem = front_state.problem
    objectives = front_state.archive.objectives
    scalarisation = Scalarisation(
        dict.fromkeys(objectives, 0.0) | {objectives[0]: 1.0}, units=front_state.units
    )
    runs = _prepare(
        name, problem, scalarisation, front_state.parameters, front_state.options, front_state.clock
    )
    clock = front_state.search_clock()
    _run(runs, front_state.options, clock, lambda: front_state.report("searching"))
    front_state.cut_short = not clock.remaining
    found = {point: genome for run in runs for point, genome in run.front.items()}
    genomes = list(found.values())
    front_state.take(np.array(list(found)), lambda index: tours_in(genomes[index], len(problem.customers)))


@cache
def ready(name: str) -> None:
    """Run a method's kernels once, so that they are compiled or loaded before a clock starts."""
    defaults = resolve_name(f"routefront.heuristics.published.parameters:{name.capitalize()}Parameters")()
    (run,) = _prepare(name, toy_problem(), Scalarisation.of("cost"), defaults, Options(), Clock())
    run.run(0)
    evaluate_from_python(run.data, run.workspace, np.array([*run.workspace.separators, 0, 1, 2]))


def _in_natural_units(scalarisation: Scalarisation, parameters: Any) -> tuple[Scalarisation, float]:
    """The scalarisation in units of its first objective, as the papers' temperatures are, and that unit.

    Where a leg is worth millions or millionths, the unit is scaled by a power of ten, so that the default
    temperatures still apply.
    """
    name, unit = next((name, slope) for name, slope in scalarisation.steepest_slopes().items() if slope)
    leg = scalarisation.units[name] / SHARE_OF_A_LEG
    is_default = parameters.model_fields_set.isdisjoint({"temperature", "final_temperature"})
    if is_default and getattr(parameters, "scale_temperatures", True) and not LEAST_LEG <= leg <= LARGEST_LEG:
        unit *= 10.0 ** math.floor(math.log10(leg))
    terms = (
        replace(each, over=each.over / unit, under=each.under / unit, pull=each.pull / unit)
        for each in scalarisation.terms
    )
    weights = {name: weight / unit for name, weight in scalarisation.weights.items()}
    return replace(scalarisation, weights=weights, terms=tuple(terms)), unit


def _prepare(
    name: str, problem: Problem, scalarisation: Scalarisation, parameters: Any, options: Options, clock: Clock
) -> list[Algorithm]:
    size = len(problem.customers)
    members = sum(getattr(parameters, field, 0) for field in ("population", "archive", "ants"))
    if size > MOST_CUSTOMERS or size * members * options.threads > MOST_GENES:
        raise UnsupportedError(
            f"method {name} takes at most {MOST_CUSTOMERS:,} customers, and {MOST_GENES:,} over all "
            "members of all threads' populations; use method lns"
        )
    if all(row.count == 0 for row in problem.vehicles):
        return []
    data = build_arrays(problem, clock.checkpoint)
    kind: type[Algorithm] = resolve_name(f"routefront.heuristics.published.{ALGORITHMS[name]}")
    halt = np.zeros(1, np.int64)
    workspaces = (
        new_workspace(data, scalarisation, random_stream(options.seed, each), halt)
        for each in range(options.threads)
    )
    return [kind(data, workspace, scalarisation.objectives, parameters) for workspace in workspaces]


def _run(runs: Sequence[Algorithm], options: Options, clock: Clock, report: Callable[[], None]) -> None:
    iterations = NO_END if options.iterations is None else int(options.iterations)
    if runs:
        with ThreadPoolExecutor(len(runs)) as threads:
            run_until_halted(
                threads, [partial(run.run, iterations) for run in runs], runs[0].workspace.halt, clock, report
            )
