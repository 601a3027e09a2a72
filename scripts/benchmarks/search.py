"""`lns` beside the best open solver for each set: one core each, equal wall time, gap to the best known."""

import argparse
import json
import math
from collections.abc import Iterator, Sequence
from importlib import import_module
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import routefront as rf
from benchmarks.common import DATA, log, one_per_core, print_table, require_data
from benchmarks.sets import SETS, Set, best_known

PEERS = {"hgs": "HGS-CVRP", "pyvrp": "PyVRP", "vroom": "VROOM", "ortools": "OR-Tools"}
UNSEEDED = ("vroom", "ortools")
# HGS-CVRP is at its best below this many customers.
MID_SIZED = 500
POOLED = ("pcvrptw", "mtvrptwr", "sdvrptw", "vrpb")
POOLED_TARGET = 0.5

# The arguments of `run_once`.
Job = tuple[Path, str, float, int, dict]


class Run(NamedTuple):
    """`gap` is in percent, and infinite without a feasible plan."""

    path: Path
    customers: int
    solver: str
    gap: float


def run_once(path: Path, solver: str, seconds: float, seed: int, params: dict) -> Run:
    """Every solver's plan goes through the evaluator."""
    problem = rf.read(path)
    if solver in ("lns", "ortools"):
        options = {"time_limit": seconds, "seed": seed, "params": params if solver == "lns" else {}}
        plan = rf.solve(problem, method=solver, threads=1, diagnose=False, **options).plan
    else:
        solve = getattr(import_module(f"benchmarks.{solver}_peer"), f"{solver}_plan")
        plan = rf.check(problem, solve(path, problem, seconds, seed)).plan
    is_feasible = plan is not None and plan.feasible
    value = plan.objectives[problem.settings.objectives[0]] if is_feasible else math.inf
    gap = 100 * (value / best_known(path, problem) - 1)
    log(path.stem, solver, f"seed {seed}: {value:.2f}, {gap:.3f}%")
    return Run(path, len(problem.customers), solver, gap)


def mean_of(gaps: Sequence[float]) -> str:
    found = [gap for gap in gaps if gap < math.inf]
    missing = f" ({len(gaps) - len(found)} without a plan)" if len(found) < len(gaps) else ""
    return (f"{fmean(found):.3f}%" if found else "-") + missing


def ratio_of(runs: Sequence[Run]) -> str:
    ours, theirs = ([run.gap for run in runs if (run.solver == "lns") == side] for side in (True, False))
    is_defined = theirs and 0 < fmean(theirs) < math.inf
    return f"{fmean(ours) / fmean(theirs):.2f}" if is_defined else "-"


def row_of(chosen: Set, runs: Sequence[Run], held_out: Sequence[Path]) -> list[object]:
    def gaps(counted: Sequence[Run]) -> list[str]:
        return [
            mean_of([run.gap for run in counted if (run.solver == "lns") == side]) for side in (True, False)
        ]

    peer = next((PEERS[run.solver] for run in runs if run.solver != "lns"), "-")
    setting = [chosen.title, len({run.path for run in runs}), f"{chosen.seconds} s", peer]
    unseen = [run for run in runs if run.path in held_out]
    return [*setting, *gaps(runs), ratio_of(runs), f"{chosen.target:.2f}", *gaps(unseen)]


def rows_of(chosen: Set, runs: Sequence[Run]) -> Iterator[list[object]]:
    yield row_of(chosen, runs, chosen.paths("held-out"))
    if chosen.peer == "hgs" and (mid_sized := [run for run in runs if run.customers < MID_SIZED]):
        title = f"{chosen.title} below {MID_SIZED} customers"
        yield row_of(chosen._replace(title=title), mid_sized, chosen.paths("held-out"))


def pooled_row(runs: dict[str, list[Run]]) -> list[object]:
    together = SETS[POOLED[0]]._replace(title="those four together", target=POOLED_TARGET)
    held_out = [path for name in POOLED for path in SETS[name].paths("held-out")]
    return row_of(together, [run for name in POOLED for run in runs[name]], held_out)


def run_set(chosen: Set, options: argparse.Namespace) -> list[Run]:
    """The solvers take turns, so that a drift in the machine's speed meets both alike."""
    jobs = [
        (path, solver, chosen.seconds, seed, options.params)
        for seed in range(options.seeds)
        for path in chosen.paths(options.half)
        for solver in ("lns", options.peer or chosen.peer)
        if solver != "none" and (solver not in UNSEEDED or seed == 0)
    ]
    record = Record(options.record)
    if due := [job for job in jobs if job not in record]:
        for job, run in zip(due, one_per_core(run_once, due), strict=True):
            record.add(job, run)
    return [record[job] for job in jobs]


class Record:
    """The runs so far, each by its job. With a file, they outlast the process."""

    def __init__(self, file: Path | None) -> None:
        self._file = file
        lines = file.read_text().splitlines() if file is not None and file.exists() else []
        self._results = dict(map(json.loads, lines))

    def __contains__(self, job: Job) -> bool:
        return self._key(job) in self._results

    def __getitem__(self, job: Job) -> Run:
        customers, gap = self._results[self._key(job)]
        return Run(job[0], customers, job[1], gap)

    def add(self, job: Job, run: Run) -> None:
        entry = self._key(job), (run.customers, run.gap)
        self._results.update([entry])
        if self._file is not None:
            with self._file.open("a") as file:
                print(json.dumps(entry), file=file)

    @staticmethod
    def _key(job: Job) -> str:
        return " ".join(map(str, (job[0].relative_to(DATA), *job[1:])))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sets", nargs="+", choices=SETS, default=SETS)
    parser.add_argument("--peer", choices=[*PEERS, "none"], help="in place of each set's own")
    parser.add_argument("--half", choices=["all", "tuning", "held-out"], default="all")
    parser.add_argument("--seeds", type=int, default=3, help="VROOM and OR-Tools take none, and run once")
    parser.add_argument("--params", type=json.loads, default={}, help="of lns, as JSON")
    parser.add_argument("--record", type=Path, help="a file that keeps each run, and spares those it has")
    options = parser.parse_args()
    require_data()
    rows, runs = [], {}
    for name in options.sets:
        runs[name] = run_set(SETS[name], options)
        rows += rows_of(SETS[name], runs[name])
        log(*rows[-1])
        if name in POOLED and runs.keys() >= set(POOLED):
            rows.append(pooled_row(runs))
    header = ["problems", "files", "time each", "peer", "lns", "peer", "ratio", "target"]
    print_table([*header, "lns, held out", "peer, held out"], rows)


if __name__ == "__main__":
    main()
