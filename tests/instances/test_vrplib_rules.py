"""VRPLIB's sections for prizes, backhauls, allowed customers, distance limits, loads and trips."""

import math
import re

import numpy as np
import pytest

import routefront as rf
from routefront.studies.compare.solution_folders import SolutionFolder
from routefront.studies.solve_front_or_goals import Question
from tests.support import BENCHMARKS, DATA, line_problem, needs_benchmarks

FACTORS = {"pcvrptw": 10, "sdvrptw": 1000, "vrpb": 1, "mtvrptwr": 10}
PUBLISHED = sorted(path for family in FACTORS for path in BENCHMARKS.glob(f"variants/{family}/*.sol"))


@pytest.fixture
def read(tmp_path):
    def read_sample(name, old="", new="", **options):
        text = (DATA / "formats" / f"tiny.{name}.vrp").read_text()
        assert old in text
        (tmp_path / "input").write_text(text.replace(old, new))
        return rf.read(tmp_path / "input", **options)

    return read_sample


@pytest.fixture
def check(tmp_path):
    def check_solution(problem, text):
        (tmp_path / f"{problem.name}.sol").write_text(text)
        return rf.check(problem, tmp_path / f"{problem.name}.sol")

    return check_solution


def broken(result):
    return [each.rule for each in result.plan.violations]


def test_a_prize_is_the_cost_of_skipping_and_0_must_be_served(read, check):
    problem = read("prizes")
    assert [row.skip_cost for row in problem.customers] == [None, 7, 20]
    assert check(problem, "Route #1: 1 3").value == pytest.approx(5 + 3.6 + 1.4 + 7)
    assert broken(check(problem, "Route #1: 2 3")) == ["coverage"]


@pytest.mark.parametrize(("cost", "is_right"), [(170, True), (171, False), (17_000, False)])
def test_a_cost_in_tenths_is_right_for_prizes(read, check, tmp_path, cost, is_right):
    problem = read("prizes")
    (note,) = check(problem, f"Route #1: 1 3\nCost: {cost}").notes
    assert ("is right" in note) == is_right
    question = Question.of(problem, None, None, None, "rmcgp", False)
    outcome = SolutionFolder("published", tmp_path).run(problem, question, 0, None)
    assert outcome.status == ("feasible" if is_right else "wrong_claim")


def test_backhauls_come_after_deliveries(read, check):
    problem = read("backhauls")
    assert np.argwhere(np.isinf(problem.distances)).tolist() == [[0, 3], [3, 1], [3, 2]]
    result = check(problem, "Route #1: 1 2 3")
    assert (result.status, result.value) == ("feasible", 5 + 5 + 9 + 1)
    assert broken(check(problem, "Route #1: 1 2\nRoute #2: 3")) == ["barred"]


@pytest.mark.parametrize(("rule", "length"), [("none", math.sqrt(2)), ("truncate1", 1.4), ("nearest", 1)])
def test_the_rounding_of_a_vrpb_can_be_chosen(read, rule, length):
    assert read("backhauls", rounding=rule).distances[3, 0] == pytest.approx(length)


def test_backhauls_as_a_list_of_nodes(read):
    listed = read("backhauls", "4 0\nBACKHAUL_SECTION\n1 0\n2 0\n3 0\n4 8", "4 8\nBACKHAUL_SECTION\n4 -1")
    assert listed == read("backhauls")


def test_simultaneous_pickups_come_in_any_order(read, check):
    problem = read("pickups")
    assert [(row.demand, row.pickup) for row in problem.customers] == [(4, 6), (5, 0), (2, 1)]
    assert (problem.distances, problem.settings.rounding) == (None, "none")
    assert broken(check(problem, "Route #1: 2 1\nRoute #2: 3")) == []
    assert broken(check(problem, "Route #1: 1 2\nRoute #2: 3")) == ["capacity"]


def test_allowed_customers_in_a_file_that_names_no_depot(read, check):
    problem = read("allowed")
    assert [(row.id, row.count) for row in problem.vehicles] == [("vehicle-1", 2), ("vehicle-2", 1)]
    assert [row.allowed_vehicles for row in problem.customers] == [None, ("vehicle-2",), ("vehicle-1",)]
    result = check(problem, "Route #1:\nRoute #2: 3\nRoute #3: 1 2\nCost: 22828")
    assert (result.status, "is right" in result.notes[0]) == ("feasible", True)
    assert broken(check(problem, "Route #1: 3\nRoute #2: 1 2")) == ["skills"]


def test_several_loads_and_distance_limits(read, check):
    problem = read("loads")
    assert problem.customers[1].demand == {"kind1": 5, "kind2": 2}
    assert [(row.capacity["kind2"], row.max_distance) for row in problem.vehicles] == [(2, 15), (5, 30)]
    assert broken(check(problem, "Route #1: 1 3\nRoute #2: 2")) == []
    assert sorted(broken(check(problem, "Route #1: 1 2\nRoute #2: 3"))) == ["capacity", "distance"]


@pytest.mark.parametrize(("stated", "second", "remarks"), [("20 2", 2, 0), ("20", 20, 1)])
def test_a_capacity_of_several_kinds_as_a_key(read, stated, second, remarks):
    problem = read("loads", "CAPACITY_SECTION\n1 20 2\n2 8 5", f"CAPACITY : {stated}")
    assert problem.vehicles[1].capacity == {"kind1": 20, "kind2": second}
    assert sum("one capacity" in remark for remark in problem.remarks) == remarks


def test_only_one_of_the_two_keys_limits_distance_alone(read):
    (van,) = read("pickups", "CAPACITY : 10", "VEHICLES_MAX_DISTANCE : 25\nDISTANCE : 40").vehicles
    assert (van.max_distance, van.max_duration) == (25, 40)


@pytest.mark.parametrize(
    ("old", "new", "trips"),
    [
        ("", "", [3]),
        ("VEHICLES : 2", "VEHICLES : 2\nVEHICLES_MAX_RELOADS : 1", [2]),
        ("VEHICLES : 2", f"VEHICLES : 2\nVEHICLES_MAX_RELOADS : {2**64 - 1}", [3]),
        ("EOF", "VEHICLES_MAX_RELOADS_SECTION\n1 0\n2 4\nEOF", [1, 5]),
        ("1 1\n2 1\n", "1 1\n2\n", [3, 1]),
    ],
)
def test_reloads_and_releases(read, old, new, trips):
    problem = read("trips", old, new)
    assert [row.max_trips for row in problem.vehicles] == trips
    assert [row.release for row in problem.customers] == [0, 15, 0]


@pytest.mark.parametrize("nodes", ["1 3 0 2", "0 1 3 0 0 2 0"])
def test_a_0_inside_a_route_is_a_reload(read, check, nodes):
    result = check(read("trips"), f"Route #1: {nodes}\nCost: 300")
    (route,) = result.plan.routes
    assert (result.status, route.customers, route.reload_after) == ("feasible", ("2", "4", "3"), ("4",))
    assert [stop.start for stop in route.stops if stop.kind == "reload"] == [15]
    assert "is right" in result.notes[0]


def test_a_reload_that_the_problem_does_not_allow_breaks_a_rule(read, check):
    assert broken(check(read("prizes"), "Route #1: 1 0 2")) == ["trips"]


def test_a_reload_at_another_depot_is_refused(check):
    depots = [{"id": name, "x": 0, "y": 0} for name in "DE"]
    problem = line_problem(depots=depots, van={"depot": "E", "max_trips": 2})
    assert check(problem, "Route #1: 2 1 3 4").plan.routes[0].reload_after == ("a",)
    with pytest.raises(rf.InputError, match="line 1: node 0 is depot 'D', but vehicle 'van' can reload only"):
        check(problem, "Route #1: 2 0 3 4")


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("prizes", "PRIZE_SECTION\n1 0\n2 0\n3 7\n4 20\n", "", "PRIZE_SECTION is missing"),
        ("prizes", "3 7", "3 -7", r"id '3'\): skip_cost is -7"),
        ("backhauls", "BACKHAUL_SECTION\n1 0\n2 0\n3 0\n4 8\n", "", "BACKHAUL_SECTION is missing"),
        ("pickups", "VRPSPD", "VRPB", "node '2' has both a delivery and a backhaul"),
        ("pickups", "BACKHAUL", "DEMAND", "both give the deliveries"),
        ("pickups", "BACKHAUL_SECTION\n1 0", "BACKHAUL_SECTION\n1 3", "depot 1 has a demand"),
        ("allowed", "3 2 3", "3 2", "no vehicle may serve node 3"),
        ("allowed", "3 2 3", "3 2 3 9", "line 20: unknown customer 9"),
        ("allowed", "EOF", "", "DEPOT_SECTION is missing"),
        ("allowed", "EOF", "DEPOT_SECTION\n-1\nEOF", r"line \d+: DEPOT_SECTION names no depot"),
        ("pickups", "VRPSPD", "SDVRP", "Split deliveries are not supported"),
        ("loads", "3 5 2", "3 5", "line 14: expected 2 values"),
        ("loads", "1 20 2", "1 20 2 1", r"line 17: expected 2 values \(capacity of kind1"),
        ("prizes", "PRIZE_", "MUTUALLY_EXCLUSIVE_GROUP_", "one customer is served, which are not read"),
        ("trips", "RELEASE_TIME_SECTION\n1 0\n2 0\n3 15\n4 0\n", "", "RELEASE_TIME_SECTION is missing"),
        ("trips", "VEHICLES_RELOAD_DEPOT_SECTION\n1 1\n2 1\n", "", "RELOAD_DEPOT_SECTION is missing"),
        ("trips", "1 1\n2 1\n", "1 1\n2 1 3\n", "line 29: .* vehicle 2 reload at node 3, but"),
        ("trips", "CAPACITY : 6", "VEHICLES_MAX_RELOADS : -1", "line 5: .* give a whole number"),
    ],
)
def test_a_faulty_section_is_refused_by_name(read, name, old, new, message):
    with pytest.raises(rf.InputError, match=message):
        read(name, old, new)


@pytest.mark.slow
@needs_benchmarks
@pytest.mark.parametrize(
    "solution", PUBLISHED or [None], ids=lambda path: path and f"{path.parent.name}/{path.stem}"
)
def test_check_accepts_each_published_solution_at_its_stated_cost(solution, command):
    shown = command("check --json", solution.with_suffix(".vrp"), solution)
    result, factor = shown.document, FACTORS[solution.parent.name]
    assert (shown.status, result["status"]) == (0, "feasible")
    (plan,) = result["plans"]
    value = factor * plan["objectives"][result["objectives"][0]]
    if factor == 1000:
        value = sum(round(1000 * stop["distance"]) for route in plan["routes"] for stop in route["timetable"])
    assert value == pytest.approx(float(re.findall(r"\d+", solution.read_text())[-1]), abs=1e-6)
    assert ["is right" in note for note in result.get("notes", ())] == [True] * (factor > 1)
