"""`lns` on the public sets with shipments and with several trips: one core each, against the best known."""

import argparse
import csv
import json
from pathlib import Path
from statistics import fmean

import routefront as rf
from benchmarks.common import DATA, log, one_per_core, print_table, require_data

SETS = {"li-lim": "*.txt", "mtvrptwr": "*.vrp"}


def searched(path: Path, seconds: float, seed: int, params: dict) -> tuple[int, float]:
    """Its vehicles beyond those of the best known plan, and its distance over that plan's in percent."""
    problem = rf.read(path, rounding="truncate1") if path.suffix == ".vrp" else rf.read(path)
    options = {"time_limit": seconds, "seed": seed, "threads": 1, "params": params}
    found = rf.solve(problem, method="lns", **options).plan.objectives
    if path.suffix == ".vrp":
        # Vehicles cost nothing there.
        more, best = 0, rf.check(problem, path.with_suffix(".sol")).value
    else:
        with path.with_name("bks.csv").open(encoding="utf-8") as file:
            row = next(row for row in csv.DictReader(file) if row["instance"] == path.stem)
        more, best = int(found["vehicles"]) - int(row["vehicles"]), float(row["distance"])
    return more, 100 * (found["distance"] / best - 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sets", nargs="+", choices=SETS, default=SETS)
    parser.add_argument("--only", nargs="+", help="the names of some problems")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--seconds", type=float, default=15)
    parser.add_argument("--params", type=json.loads, default={}, help="of lns, as JSON")
    options = parser.parse_args()
    require_data()
    for name in options.sets:
        paths = sorted((DATA / "variants" / name).glob(SETS[name]))
        paths = [path for path in paths if path.stem in (options.only or [path.stem])]
        if not paths:
            continue
        rf.solve(rf.read(paths[0], first=3))
        jobs = [
            (path, options.seconds, seed, options.params) for path in paths for seed in range(options.seeds)
        ]
        runs = list(one_per_core(searched, jobs))
        cells = [f"{gap:.2f}%".replace("-0.00", "0.00") + f" (+{more})" * (more > 0) for more, gap in runs]
        rows = [[path.stem, *cells[at * options.seeds :][: options.seeds]] for at, path in enumerate(paths)]
        print_table([name, *(f"seed {seed}" for seed in range(options.seeds))], rows)
        log(f"mean gap with no extra vehicle: {fmean(gap for more, gap in runs if more <= 0):.2f}%")


if __name__ == "__main__":
    main()
