"""Where the tests' data lives."""

import json
import os
from pathlib import Path

import pytest

import routefront as rf
from routefront.instances.features import has_itineraries
from routefront.solvers.diagnosis.quick_checks import infeasibility_causes

DATA = Path(__file__).parent / "data"
BENCHMARKS = Path(
    os.environ.get("ROUTEFRONT_BENCHMARKS", Path(__file__).parents[2] / "shared" / "benchmarks")
)
REFERENCE_NAMES = sorted(
    path.name.removesuffix(".front.json") for path in DATA.glob("reference/*.front.json")
)

PLANNING_NAMES = sorted(path.name.removesuffix(".front.json") for path in DATA.glob("planning/*.front.json"))
# Those that `compact` can state.
SINGLE_TRIP_NAMES = [
    name for name in PLANNING_NAMES if not has_itineraries(rf.read(DATA / "planning" / f"{name}.json"))
]

needs_benchmarks = pytest.mark.skipif(
    not BENCHMARKS.is_dir(), reason="the public benchmark sets are absent; set ROUTEFRONT_BENCHMARKS"
)


def reference_path(name):
    return DATA / "reference" / f"{name}.json"


def reference_front(name):
    """The plans of a reference problem's whole Pareto front, each with its objective values."""
    return json.loads((DATA / "reference" / f"{name}.front.json").read_text())["plans"]


def reference_optimum(name, objective):
    return min(plan["objectives"][objective] for plan in reference_front(name))


def line_document(**changes):
    """A depot at 0 and customers at 10, 20 and 30 on a line: small enough to work out by hand."""
    return {
        "depots": [{"id": "D", "x": 0, "y": 0}],
        "vehicles": [{"id": "van", "depot": "D"}],
        "customers": [{"id": name, "x": x, "y": 0} for name, x in (("a", 10), ("b", 20), ("c", 30))],
        **changes,
    }


def line_problem(*, a=(), b=(), c=(), van=(), depot=(), **parts):
    """That problem, with fields added to its rows."""
    document = line_document(**parts)
    rows = (*document["customers"], *document["vehicles"][:1], *document["depots"][:1])
    for row, fields in zip(rows, (a, b, c, van, depot), strict=True):
        row.update(fields)
    return rf.Problem(**document)


def status_without_a_plan(problem):
    """What a heuristic must say: it proves nothing itself, but the quick checks run before it."""
    return "infeasible" if infeasibility_causes(problem) else "unknown"


def planning_problem(name):
    return rf.read(DATA / "planning" / f"{name}.json")


def planning_plans(name, which):
    """`which` is "front" for the whole Pareto front, or "plans" for random plans, most of them infeasible."""
    return json.loads((DATA / "planning" / f"{name}.{which}.json").read_text())["plans"]
