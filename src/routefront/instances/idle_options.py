"""Remarks on the options of reading that change nothing."""

from collections.abc import Iterator
from pathlib import Path

from routefront.instances.problem import Problem
from routefront.instances.sheets.faults_and_remarks import Hints


def with_idle_options(problem: Problem, path: Path, hints: Hints, *, has_idle_seed: bool) -> Problem:
    idle = [*_idle(problem, path, hints), *[("--model-seed", "no --model is given")] * has_idle_seed]
    remarks = [f"{option} has no effect, since {cause}." for option, cause in idle]
    return problem.replace(remarks=(*problem.remarks, *remarks)) if remarks else problem


def _idle(problem: Problem, path: Path, hints: Hints) -> Iterator[tuple[str, str]]:
    if hints.speed is not None and problem.durations is not None:
        yield "--speed", "the durations are given"
    if hints.vehicles not in (None, 1) and all(row.first_stops for row in problem.vehicles):
        yield "--vehicles", "a type with first_stops is one vehicle"
    if hints.capacity is not None and not any(row.demand_high or row.pickup for row in problem.customers):
        yield "--capacity", "no customer has a load"
    if hints.encoding is not None and path.suffix.lower() in (".xlsx", ".xlsm", ".ods"):
        yield "--encoding", "a workbook states its own"
