"""`lns` beside PyVRP and OR-Tools routing: one core each, equal wall time, mean gap to the best known."""

import argparse
import json
import math
from pathlib import Path
from statistics import fmean

import routefront as rf
from benchmarks.common import log, one_per_core, print_table, require_data
from benchmarks.sets import SETS, best_known

SOLVERS = ("lns", "pyvrp", "ortools")


def gap_of(path: Path, solver: str, seconds: float, seed: int, params: dict) -> float:
    """In percent, and infinite without a feasible plan. Every solver's plan goes through the evaluator."""
    problem = rf.read(path)
    if solver == "pyvrp":
        from benchmarks.pyvrp_peer import pyvrp_plan

        plan = rf.check(problem, pyvrp_plan(problem, seconds, seed)).plan
    else:
        options = {
            "time_limit": seconds,
            "seed": seed,
            "threads": 1,
            "params": params if solver == "lns" else {},
        }
        plan = rf.solve(problem, method=solver, diagnose=False, **options).plan
    value = (
        plan.objectives[problem.settings.objectives[0]] if plan is not None and plan.feasible else math.inf
    )
    gap = 100 * (value / best_known(path, problem) - 1)
    log(path.stem, solver, f"seed {seed}: {value:.2f}, {gap:.3f}%")
    return gap


def mean_of(gaps: list[float]) -> str:
    found = [gap for gap in gaps if gap < math.inf]
    missing = f" ({len(gaps) - len(found)} without a plan)" if len(found) < len(gaps) else ""
    return f"{fmean(found):.3f}%{missing}" if found else "-"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sets", nargs="+", choices=SETS, default=SETS)
    parser.add_argument("--solvers", nargs="+", choices=SOLVERS, default=SOLVERS)
    parser.add_argument("--half", choices=["all", "tuning", "held-out"], default="all")
    parser.add_argument("--seeds", type=int, default=3, help="OR-Tools takes no seed, and runs once")
    parser.add_argument("--params", type=json.loads, default={}, help="of lns, as JSON")
    options = parser.parse_args()
    require_data()
    rows = []
    for chosen in (SETS[name] for name in options.sets):
        jobs = [
            (path, solver, chosen.seconds, seed, options.params)
            for path in chosen.paths(options.half)
            for seed in range(options.seeds)
            for solver in options.solvers
            if solver != "ortools" or seed == 0
        ]
        runs = list(zip(jobs, one_per_core(gap_of, jobs), strict=True))
        for half in ("all", "held-out") if options.half == "all" else (options.half,):
            paths = chosen.paths(half)
            means = (
                mean_of([gap for job, gap in runs if job[0] in paths and job[1] == each])
                for each in options.solvers
            )
            rows.append([f"{chosen.title}, {half} {len(paths)}", f"{chosen.seconds} s", *means])
            log(*rows[-1])
    print_table(["problems", "time each", *options.solvers], rows)


if __name__ == "__main__":
    main()
