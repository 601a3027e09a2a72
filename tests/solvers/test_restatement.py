"""A restated problem has the plans of the original, in the same order, under reloads, breaks and the rest."""

import numpy as np
import pytest

import routefront as rf
from routefront.instances.features import has_itineraries
from routefront.instances.objective_names import PROVABLE_OBJECTIVES
from routefront.models.evaluation import evaluate
from routefront.models.restatement import Restatement
from tests import units
from tests.oracle import every_route, feasible_plans, is_about_the_route, tiny_itinerary_day
from tests.support import line_problem

NOON = units.UNIX_TIME


def is_drivable(plan):
    return not any(map(is_about_the_route, plan.violations))


def check_every_plan(problem, objectives):
    """Each route alone, and each feasible plan. Returns the restatements that changed anything."""
    restatements = {name: Restatement(problem, [name]) for name in objectives}
    changed = {name: each for name, each in restatements.items() if each.problem is not problem}
    for plan in map(rf.Plan, {*zip(every_route(problem)), *feasible_plans(problem)} if changed else ()):
        original = evaluate(problem, plan)
        for name, restatement in changed.items():
            restated = evaluate(restatement.problem, plan)
            assert is_drivable(restated) == is_drivable(original) or (
                is_drivable(restated) and not restatement.is_exact
            )
            if is_drivable(original):
                value = restatement.original_value(name, restated.objectives[name])
                same = pytest.approx(original.objectives[name], rel=1e-9, abs=1e-4)
                assert value == same or (value < same.expected and not restatement.is_exact)
    return list(changed.values())


def in_awkward_units(seed):
    day, random = tiny_itinerary_day(seed, 3), np.random.default_rng(seed)
    if seed % 4 != 1:
        day = units.shifted(day, zeros_too=seed % 8 == 0)
    if seed % 4 > 1:
        depots = [row.replace(open=0) for row in day.depots]
        day = day.replace(depots=depots).with_settings(departure=["opening", "flexible"][seed % 2])
    return day if seed % 4 > 1 else units.with_big_m_legs(day, random, 0.3)


@pytest.mark.slow
def test_every_plan_keeps_its_rules_and_its_values():
    restatements = []
    for seed in range(32):
        objectives = ["cost", PROVABLE_OBJECTIVES[1 + seed // 4 % (len(PROVABLE_OBJECTIVES) - 1)]]
        restatements += check_every_plan(in_awkward_units(seed), objectives)
    assert sum(each.time_origin > 0 and not each.original.depots[0].open for each in restatements) > 7
    assert (
        sum(each.is_exact and each.problem.network is not each.original.network for each in restatements) > 7
    )


@pytest.mark.parametrize(
    "parts",
    [
        {"van": {"break_duration": 5, "break_earliest": NOON - 9000, "break_latest": NOON - 8000}},
        {"van": {"max_trips": 3, "reload_time": 5000}},
        {"b": {"closed": [[NOON - 9000, NOON + 9000]]}},
        {"b": {"release": NOON - 9000, "latest": NOON - 8900}},
    ],
    ids=["break", "reloads", "closed", "release"],
)
def test_a_depot_that_opens_at_zero_opens_before_every_moment_that_matters(parts):
    problem = line_problem(c={"earliest": NOON, "latest": NOON + 10}, **parts)
    (restatement,) = check_every_plan(problem, ["distance"])
    assert restatement.time_origin > NOON - 20_000


@pytest.mark.parametrize(
    "parts",
    [
        {"van": {"break_duration": 5, "break_earliest": 3000, "break_latest": 3001}},
        {"van": {"break_duration": 5, "break_earliest": 5, "break_latest": 3000}},
        {"van": {"break_duration": 5, "break_earliest": 5, "break_latest": 1e9 + 30}},
        {"van": {"max_trips": 3, "reload_time": 3000}},
        {"b": {"closed": [[1, 3000]]}},
        {"b": {"release": 3000}, "van": {"max_trips": 2}},
    ],
    ids=["late break", "wide break", "vast break", "reloads", "closed", "release"],
)
def test_a_shortened_leg_outlasts_every_pause(parts):
    durations = [[0, 10, 10, 10], [10, 0, 1e9, 10], [10, 10, 0, 10], [10, 10, 10, 0]]
    (restatement,) = check_every_plan(line_problem(durations=durations, **parts), ["duration"])
    assert restatement.is_exact
    assert restatement.problem.durations.max() < 1e6


def test_a_release_before_the_day_does_not_change_the_kernels():
    problem = line_problem(depot={"open": NOON}, a={"release": NOON - 60})
    assert has_itineraries(Restatement(problem, ["cost"]).problem)


def test_a_break_is_no_leg_from_a_customer_to_itself():
    van = {"break_duration": 5, "break_earliest": 5, "break_latest": 50}
    problem = line_problem(van=van, distances=np.where(np.eye(4), 1e9, 10))
    assert rf.check(problem, [rf.Route("van", list("abc"), break_after="b")]).notes == ()
