"""What `solve` and `front` prove with their defaults, one problem at a time on all cores."""

import argparse
import csv
import resource
import sys
from collections.abc import Iterator
from statistics import median

import numpy as np

import routefront as rf
from benchmarks.common import DATA, ROOT, log, print_table, require_data

Row = tuple[str, str]

GENERATED = (
    ("satisfaction", 100, "cost"),
    ("satisfaction", 50, "dissatisfaction"),
    ("due-time", 25, "dissatisfaction"),
)
LARGE = (
    "homberger/RC2_2_1.txt",
    "homberger/RC1_4_1.txt",
    "vrplib/cvrp/X-n502-k39.vrp",
    "homberger/R1_10_1.txt",
)
COMPLETE_FRONTS, COMPLETE_FRONT_SECONDS = (("satisfaction", 20), ("priority", 40)), 120
SEARCHED_FRONTS, SEARCHED_FRONT_SECONDS = (("satisfaction", 25), ("satisfaction", 50), ("priority", 100)), 30


def solved(
    problem: rf.Problem, objective: str | None = None, feasible_value: float | None = None
) -> rf.Result:
    """It exits if the bound passes a value that some plan is known to have."""
    result = rf.solve(problem, objective)
    log(
        problem.name,
        result.status,
        result.value,
        result.bound,
        f"{result.gap:.2%}",
        f"{result.seconds:.1f} s",
    )
    if feasible_value is not None and result.bound > feasible_value + 1e-6:
        sys.exit(f"The bound on {problem.name} contradicts the known value {feasible_value}.")
    return result


def summary(results: list[rf.Result]) -> str:
    times = [result.seconds for result in results if result.status == "optimal"]
    gaps = [result.gap for result in results]
    parts = [f"{len(times)} of {len(results)} proved"]
    parts += [f"in a median of {median(times):.1f} s and at most {max(times):.0f} s"] if times else []
    parts += [f"median gap {median(gaps):.2%}, worst {max(gaps):.2%}"] if max(gaps) else []
    return "; ".join(parts).replace("proved; in", "proved, in")


def days(sizes: list[int]) -> Iterator[Row]:
    for size in sizes:
        paths = sorted((ROOT / "tests" / "data" / "days").glob(f"*-{size}-*.json"))
        yield f"days of {size} customers", summary([solved(rf.read(path)) for path in paths])


def generated(_sizes: list[int]) -> Iterator[Row]:
    for model, size, objective in GENERATED:
        result = solved(rf.generate(model, size), objective)
        yield f"generated `{model}` of {size}, {objective}", f"gap {result.gap:.2%}"


def solomon(sizes: list[int]) -> Iterator[Row]:
    require_data()
    with (DATA / "solomon" / "optima.csv").open() as stream:
        optima = list(csv.DictReader(stream))
    for size in sizes:
        results = [
            solved(
                rf.read(DATA / "solomon" / f"{row['instance']}.txt", first=size), None, float(row["distance"])
            )
            for row in optima
            if row["customers"] == str(size)
        ]
        still_open = ", ".join(result.problem.name for result in results if result.status != "optimal")
        yield f"Solomon at {size}", summary(results) + f"; open: {still_open}" * bool(still_open)


def large(_sizes: list[int]) -> Iterator[Row]:
    require_data()
    for path in (DATA / name for name in LARGE):
        problem = rf.read(path)
        yield (
            path.stem,
            f"gap {solved(problem, None, rf.check(problem, path.with_suffix('.sol')).value).gap:.2%}",
        )


def fronts(_sizes: list[int]) -> Iterator[Row]:
    for model, size in COMPLETE_FRONTS:
        result = rf.front(rf.generate(model, size), time_limit=COMPLETE_FRONT_SECONDS)
        yield f"front of generated `{model}` of {size}, {COMPLETE_FRONT_SECONDS} s", _about_front(result)
    for model, size in SEARCHED_FRONTS:
        problem = rf.generate(model, size)
        result = rf.front(problem, time_limit=SEARCHED_FRONT_SECONDS)
        ours, theirs = map(
            _points, (result, rf.front(problem, method="lns", time_limit=SEARCHED_FRONT_SECONDS / 3))
        )
        beats = (theirs <= ours[:, None] + 1e-9).all(axis=2) & (theirs < ours[:, None] - 1e-9).any(axis=2)
        yield (
            f"front of generated `{model}` of {size}, {SEARCHED_FRONT_SECONDS} s",
            f"{_about_front(result)}; {beats.any(axis=1).sum()} dominated by `lns` in a third of the time",
        )


def _points(result: rf.Result) -> np.ndarray:
    return result.to_frame()[list(result.objectives)].to_numpy(float)


def _about_front(result: rf.Result) -> str:
    if result.complete:
        return f"{len(result.plans)} plans, complete in {result.seconds:.0f} s"
    return f"{len(result.plans)} plans, at most {result.missing_hypervolume:.1%} of the hypervolume missing"


PARTS = {part.__name__: part for part in (days, generated, solomon, large, fronts)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--sizes", type=int, nargs="+", default=[25, 50, 100], choices=[25, 50, 100])
    options = parser.parse_args()
    rows = []
    for row in (row for name in options.parts for row in PARTS[name](options.sizes)):
        log(*row)
        rows.append(row)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    print_table(["problems", "result"], [*rows, ("peak memory of all these", f"{peak:.1f} GiB")])


if __name__ == "__main__":
    main()
