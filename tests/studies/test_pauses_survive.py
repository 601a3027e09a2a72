"""Saved results and studies keep a route's reloads and its break, and say that they are format 2."""

import json

import pytest

import routefront as rf
from routefront.instances.plan import route_document
from routefront.studies.compare.returned_plans import unpack
from tests.support import PLANNING_NAMES, line_problem, planning_plans, planning_problem

VAN = {"max_trips": 2, "reload_time": 3, "break_duration": 5, "break_earliest": 20, "break_latest": 40}
ROUTE = {"vehicle": "van", "customers": ["a", "b", "c"], "reload_after": ["a"], "break_after": "a"}


@pytest.mark.parametrize("name", PLANNING_NAMES)
def test_a_result_opens_whole(name, tmp_path):
    plans = [*planning_plans(name, "front"), *planning_plans(name, "plans")]
    result = rf.check(planning_problem(name), [rf.Plan(plan["routes"]) for plan in plans])
    result.save(tmp_path / "result.json")
    again = rf.Result.load(tmp_path / "result.json")
    assert (again.plans, again.to_dict()) == (result.plans, result.to_dict())


def test_a_reload_alone_raises_the_format():
    plain = {"vehicle": "van", "customers": ["a", "b", "c"]}
    for route, version in ((plain, 1), (plain | {"reload_after": ["a"]}, 2)):
        assert rf.check(line_problem(), [route]).to_dict()["format"] == version
        assert rf.Sweep("day", (), (), ({"routes": [route]},)).to_dict()["format"] == version


def test_a_break_of_no_length_opens_again():
    result = rf.check(line_problem(van=VAN | {"break_duration": 0}), [("van", ["a", "b", "c"])])
    assert rf.Result.from_dict(result.to_dict()).problem == result.problem


def test_a_functions_plan_keeps_its_pauses():
    problem = line_problem(van=VAN)
    for given in ([ROUTE], rf.check(problem, [ROUTE])):
        (plan,) = unpack(problem, given, 0.0).plans
        assert list(map(route_document, plan.routes)) == [ROUTE]


def test_a_campaign_keeps_the_pauses(tmp_path):
    problem = line_problem(van=VAN)
    (folder := tmp_path / "theirs").mkdir()
    (folder / "problem.json").write_text(json.dumps({"routes": [ROUTE]}))
    methods = [folder, lambda problem: [ROUTE]]
    comparison = rf.compare(
        [problem], methods, best_known={"problem": 80}, exact_time_limit=0, campaign=tmp_path / "runs"
    )
    assert [(run.status, run.value) for run in comparison.runs] == [("feasible", 80)] * 2
    saved = (json.loads(path.read_text()) for path in (tmp_path / "runs").rglob("*.json"))
    (run,) = (each for each in saved if each["kind"] == "run")
    assert (run["format"], run["plans"][0]["routes"]) == (2, [ROUTE])
