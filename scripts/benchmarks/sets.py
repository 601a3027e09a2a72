"""The public sets that the search is measured on, with their best-known values."""

import csv
from pathlib import Path
from typing import NamedTuple

import routefront as rf
from benchmarks.common import DATA


class Set(NamedTuple):
    title: str
    pattern: str
    seconds: float

    def paths(self, half: str = "all") -> list[Path]:
        """In order of name, every other problem is for tuning, from the first on. The rest are held out."""
        paths = sorted(DATA.glob(self.pattern))
        return {"all": paths, "tuning": paths[::2], "held-out": paths[1::2]}[half]


SETS = {
    "solomon": Set("Solomon", "solomon/*.txt", 5),
    "mdvrptw": Set("Cordeau MDVRPTW", "cordeau-mdvrptw/pr*.txt", 10),
    "homberger": Set("Gehring–Homberger", "homberger/*.txt", 30),
    "mdvrp": Set("Cordeau MDVRP", "cordeau-mdvrp/p*.txt", 10),
    "cvrp": Set("VRPLIB CVRP", "vrplib/cvrp/*.vrp", 10),
    "mixed": Set("VRPLIB mixed fleet", "vrplib/hfvrp/*.vrp", 10),
}


def best_known(path: Path, problem: rf.Problem) -> float:
    """Recomputed from the published routes where there are any. Cordeau's own are not the best known."""
    if path.with_suffix(".sol").exists():
        return rf.check(problem, path.with_suffix(".sol")).value
    with path.with_name("bks.csv").open(encoding="utf-8") as file:
        return next(
            float(row["best_known_distance"]) for row in csv.DictReader(file) if row["instance"] == path.stem
        )
