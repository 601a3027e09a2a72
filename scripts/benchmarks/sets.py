"""The public sets that the search is measured on, with their best-known values."""

import csv
from pathlib import Path
from typing import NamedTuple

import routefront as rf
from benchmarks.common import DATA


class Set(NamedTuple):
    """`peer` is the best open solver for such problems. Our mean gap should be at most `target` times its."""

    title: str
    pattern: str
    seconds: float
    peer: str = "pyvrp"
    target: float = 1.0

    def paths(self, half: str = "all") -> list[Path]:
        """In order of name, every other problem is for tuning, from the first on. The rest are held out."""
        paths = sorted(DATA.glob(self.pattern))
        return {"all": paths, "tuning": paths[::2], "held-out": paths[1::2]}[half]


SETS = {
    "cvrp": Set("CVRP", "variants/cvrp/*.vrp", 15, "hgs"),
    "cvrp-60": Set("CVRP", "variants/cvrp/*.vrp", 60, "hgs"),
    "hfvrp": Set("mixed fleets", "variants/hfvrp/*.vrp", 15, target=0.5),
    "pcvrptw": Set("prizes", "variants/pcvrptw/*.vrp", 15),
    "mtvrptwr": Set("several trips", "variants/mtvrptwr/*.vrp", 15),
    "sdvrptw": Set("allowed vehicles", "variants/sdvrptw/*.vrp", 15),
    "vrpb": Set("backhauls", "variants/vrpb/*.vrp", 15),
    "li-lim": Set("shipments (Li and Lim)", "variants/li-lim/*.txt", 15, "vroom"),
    # These targets are the ratios of an earlier search, which no change may lose.
    "solomon": Set("Solomon", "solomon/*.txt", 5, target=0.15),
    "mdvrptw": Set("Cordeau MDVRPTW", "cordeau-mdvrptw/pr*.txt", 10, target=0.22),
    "mdvrp": Set("Cordeau MDVRP", "cordeau-mdvrp/p*.txt", 10, target=0.09),
    "homberger": Set("Gehring–Homberger", "homberger/*.txt", 30, target=0.3),
}


def best_known(path: Path, problem: rf.Problem) -> float:
    """Recomputed from the published routes where there are any. Cordeau's own are not the best known."""
    if path.with_suffix(".sol").exists():
        return rf.check(problem, path.with_suffix(".sol")).value
    with path.with_name("bks.csv").open(encoding="utf-8") as file:
        row = next(row for row in csv.DictReader(file) if row["instance"] == path.stem)
    if "best_known_distance" in row:
        return float(row["best_known_distance"])
    return float(row["distance"]) + problem.vehicles[0].fixed_cost * int(row["vehicles"])
