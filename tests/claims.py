"""Each exact method's claims against exhaustive search, on tiny problems in awkward units.

The heuristic is off, so that its plan cannot hide a bad model. The tests run a share of the seeds, and
`scripts/benchmark claims` runs thousands.
"""

from contextlib import contextmanager
from typing import NamedTuple
from unittest import mock

import numpy as np

import routefront as rf
from routefront.instances.objective_names import FORMAT_1_SUMS, LINEAR_OBJECTIVES, PROVABLE_OBJECTIVES
from routefront.models.objective_units import objective_units
from routefront.runtime.clock import OutOfTimeError
from routefront.solvers import auto, initial_solution
from routefront.solvers.method_table import ALL_METHODS, COMPACT_SUPPORT
from tests.goal_oracle import APPROACHES, achievement, draw_goals
from tests.oracle import all_values, tiny_day, tiny_itinerary_day, tiny_problem
from tests.units import in_random_units

GENERATED = {"enumerate_all": False, "enumerate_by_gap": False, "milp_routes": 0}
GRID = "routes, time grid"
METHODS = {
    "auto": {"method": "auto"},
    "routes, generated": {"method": "routes", "params": GENERATED},
    GRID: {"method": "routes", "params": {"enumerate_all": False, "pricing": "grid"}},
    "compact": {"method": "compact"},
    "cpsat": {"method": "cpsat"},
    "exact": {"method": "exact", "params": {"enumerate_all": False, "milp_routes": 3}},
}
SECONDS = 20
ALL_RULES = "all"
RIGHT, UNPROVED = "right", "unproved"


class Finding(NamedTuple):
    """`verdict` is `RIGHT`, `UNPROVED` for a true answer that claims less than it might, or the fault."""

    question: str
    method: str
    verdict: str


@contextmanager
def heuristic_off():
    with (
        mock.patch.object(initial_solution, "search", side_effect=OutOfTimeError),
        mock.patch.object(auto, "run_lns"),
    ):
        yield


def problem_of(seed, *, with_rules=False):
    """`with_rules` is true for those that `compact` states too, and `ALL_RULES` for itineraries as well."""
    draw = {False: tiny_problem, True: tiny_day, ALL_RULES: tiny_itinerary_day}[with_rules]
    return in_random_units(draw(seed), seed)


def objectives_in_order(random, *, with_rules):
    """For a model of arcs, and for one of routes. Under the planner's rules the cost has most to test."""
    if not with_rules:
        return [random.permutation(names).tolist() for names in (LINEAR_OBJECTIVES, FORMAT_1_SUMS)]
    names = random.permutation(PROVABLE_OBJECTIVES).tolist()
    names.sort(
        key=lambda name: random.random() > {"cost": 0.6, "duration": 0.2, "longest_route": 0.2}.get(name, 0)
    )
    return [[name for name in names if name in COMPACT_SUPPORT.objectives], names]


def findings_on(seed, *, with_rules=False, front_every=4, goals_every=8, only=None):
    """Every method that can solves one objective. On some seeds one also finds a front, or meets goals."""
    problem = problem_of(seed, with_rules=with_rules)
    linear, any_sum = objectives_in_order(np.random.default_rng([seed, 1]), with_rules=with_rules)
    questions = [("solve", method, judge_solve) for method in (*METHODS, "formulate")]
    others = ("auto", "routes, generated", "compact")
    if seed % front_every == 0:
        questions += [("front", each, judge_front) for each in (others[seed // front_every % 3], GRID)]
    if seed % goals_every == 1 % goals_every:
        questions += [("goals", each, judge_goals) for each in (others[seed // goals_every % 3], GRID)]
    with heuristic_off():
        for question, method, judge in questions:
            names = linear if method in ("compact", "cpsat", "formulate") else any_sum
            support = ALL_METHODS[METHODS.get(method, METHODS["compact"])["method"]].support
            if (only is None or method in only) and support.covers(problem.features, names[:1]):
                yield Finding(question, method, judge(problem, names, method, seed))


def values_of(problem, names):
    return all_values(problem)[:, [PROVABLE_OBJECTIVES.index(name) for name in names]]


def error_in(problem, name, value):
    """What may be lost of a value: its last digits, but of one that holds 1e9 or a Unix time, far less."""
    unit = objective_units(problem)[name]
    return 2e-8 * min(value, 1e6 * unit) + 1e-8 * unit + 1e-12 * value


def judge_solve(problem, names, method, _seed):
    if method == "formulate":
        result = rf.formulate(problem, names[0]).solve(time_limit=SECONDS)
    else:
        result = rf.solve(problem, names[0], time_limit=SECONDS, threads=1, diagnose=False, **METHODS[method])
    values = values_of(problem, names[:1])[:, 0]
    if not len(values):
        return {"infeasible": RIGHT, "unknown": UNPROVED}.get(result.status, "a plan where there is none")
    best, error = values.min(), error_in(problem, names[0], values.min())
    if result.status == "infeasible" or (result.bound or 0) > best + error:
        return (
            f"{names[0]}: {result.status} at {result.value} with bound {result.bound}, but {best} is possible"
        )
    return RIGHT if result.status == "optimal" else UNPROVED


def judge_front(problem, names, method, _seed):
    names = names[:2]
    result = rf.front(problem, names, time_limit=SECONDS, threads=1, diagnose=False, **METHODS[method])
    values, found = values_of(problem, names), result.to_frame()[names].to_numpy(float)
    error = np.array([[error_in(problem, *pair) for pair in zip(names, row, strict=True)] for row in found])
    for point, slack, verdict in zip(found, error, result.verdicts, strict=True):
        beats = (values <= point + 1e-4 * slack).all(axis=1) & (values < point - 20 * slack).any(axis=1)
        if verdict["status"] == "optimal" and beats.any():
            return f"{names}: {point} is called efficient, but {values[beats][0]} dominates it"
    if result.lower_bound_set is not None:
        bounds = np.array(result.lower_bound_set) - error.max(axis=0)
        if not (is_bounded := (bounds <= values[:, None]).all(axis=2).any(axis=1)).all():
            return f"{names}: {values[~is_bounded][0]} is below the lower-bound set"
    if not result.complete:
        return UNPROVED
    if not len(found):
        return "a complete front with no plan, though there is one" if len(values) else RIGHT
    resolution = np.array([result.resolution[name] for name in names])
    is_covered = (found - error - resolution <= values[:, None]).all(axis=2).any(axis=1)
    return RIGHT if is_covered.all() else f"{names}: complete, but {values[~is_covered][0]} is missing"


def judge_goals(problem, names, method, seed):
    names, approach = names[:2], APPROACHES[seed % len(APPROACHES)]
    points = [
        dict(zip(names, row, strict=True)) for row in np.unique(values_of(problem, names), axis=0).tolist()
    ]
    if not points or max(max(point.values()) for point in points[:9]) > 3e9:
        # A goal's range has the limit of any other number.
        goals = [rf.Goal(name, 0, 1e9) for name in names]
    else:
        goals = draw_goals(names, points[:9], approach, seed)
    result = rf.goals(problem, goals, approach=approach, time_limit=SECONDS, threads=1, **METHODS[method])
    if not points:
        return {"infeasible": RIGHT, "unknown": UNPROVED}.get(result.status, "a plan where there is none")
    if result.status != "optimal":
        return "infeasible, though there is a plan" if result.status == "infeasible" else UNPROVED
    better = {
        name: result.plan.objectives[name] - 20 * error_in(problem, name, result.plan.objectives[name])
        for name in names
    }
    claimed, best = (
        achievement(goals, better, approach)[0],
        min(achievement(goals, point, approach)[0] for point in points),
    )
    return (
        RIGHT
        if claimed <= best + 1e-7 * (1 + best)
        else f"{goals} by {approach}: optimal at {claimed}, but {best} is possible"
    )
