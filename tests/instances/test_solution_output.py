"""Plans written as VRPLIB solutions."""

import random
from collections import Counter
from dataclasses import replace
from pathlib import Path

import pytest
import vrplib

import routefront as rf
from routefront.instances.plan import route_document
from tests.oracle import tiny_day, tiny_itinerary_day
from tests.support import DATA, line_problem

ONE_ROUTE, TWO_ROUTES = [("van", ["a", "b", "c"])], [("van", ["a"]), ("van", ["c", "b"])]


def two_depots(vans=2):
    depots = [{"id": "D", "x": 0, "y": 0}, {"id": "E", "x": 40, "y": 0}]
    vehicles = [{"id": "van", "depot": "D", "count": vans}, {"id": "truck", "depot": "E", "max_trips": 2}]
    return line_problem(depots=depots, vehicles=vehicles)


def random_plan(problem, draw):
    """Within the fleet. Some customers are left out, and some routes reload."""
    fleet = [row for row in problem.vehicles for _ in range(problem.usable(row))]
    orders = [[] for _ in fleet]
    for row in draw.sample(problem.customers, len(problem.customers)):
        if fleet and draw.random() < 0.8:
            draw.choice(orders).append(row.id)
    routes = [
        rf.Route(row.id, order, [id_ for id_ in order[:-1] if draw.random() < 0.3])
        for row, order in zip(fleet, orders, strict=True)
    ]
    return rf.Plan(draw.sample(routes, len(routes)))


def routes_of(result):
    return Counter(str(route_document(route)) for route in result.plan.routes)


@pytest.mark.parametrize("draw", [tiny_day, tiny_itinerary_day])
@pytest.mark.parametrize("seed", range(40))
def test_a_plan_reads_back_as_it_was(draw, seed, tmp_path):
    problem, path = draw(seed), tmp_path / "plan.sol"
    result = rf.check(problem, random_plan(problem, random.Random(seed)))
    result.save(path)
    again = rf.check(problem, path)
    assert routes_of(again) == routes_of(result)
    assert again.notes == result.notes

    theirs, first = vrplib.read_solution(path), len(problem.depots)
    fleet = [row.id for row in problem.vehicles for _ in range(row.count or problem.usable(row))]
    visits = [
        (fleet[line], tuple(problem.customers[node - first].id for node in nodes if node >= first))
        for line, nodes in enumerate(theirs["routes"])
        if nodes
    ]
    assert sorted(visits) == sorted((route.vehicle, route.customers) for route in result.plan.routes)
    assert theirs["cost"] == pytest.approx(result.plan.objectives["cost"])


def test_an_idle_vehicle_keeps_its_line_and_a_reload_is_the_depots_node(tmp_path):
    plan = [rf.Route("truck", ["c", "b"], ["c"]), ("van", ["a"])]
    rf.check(two_depots(), plan).save(tmp_path / "plan.SOL")
    assert (tmp_path / "plan.SOL").read_text() == "Route #1: 2\nRoute #2:\nRoute #3: 4 1 3\nCost 80\n"


def test_where_ids_are_node_numbers_they_give_the_nodes_of_a_file_that_does_not_say_otherwise(tmp_path):
    """As in Cordeau's files, whose depots come last."""
    problem = line_problem(a={"id": "1"}, b={"id": "2"}, c={"id": "3"}, depot={"id": "4"}, van={"depot": "4"})
    (tmp_path / "plan.sol").write_text("Route #1: 2 0 1\n")
    assert rf.check(problem, tmp_path / "plan.sol").plan.routes[0].customers == ("3", "1", "2")


@pytest.mark.parametrize("ids", ["1234", "3421", "1324"], ids=["depot last", "depot first", "mixed"])
def test_a_written_solution_fits_both_its_problem_and_the_written_vrplib_file(ids, tmp_path):
    a, b, c, depot = ids
    problem = line_problem(a={"id": a}, b={"id": b}, c={"id": c}, depot={"id": depot}, van={"depot": depot})
    result, path = rf.check(problem, [("van", [c, a, b])]), tmp_path / "plan.sol"
    result.save(path)
    rf.write(problem, tmp_path / "day.vrp")
    assert vrplib.read_solution(path)["routes"] == [[3, 1, 2]]
    assert routes_of(rf.check(problem, path)) == routes_of(result)
    converted = rf.check(rf.read(tmp_path / "day.vrp"), path).plan
    assert (converted.feasible, converted.objectives["distance"]) == (True, 80)


def test_the_two_files_written_of_a_cordeau_problem_agree(tmp_path):
    problem = rf.read(DATA / "formats/tiny.cordeau.txt")
    result = rf.check(problem, DATA / "formats/tiny.cordeau.res")
    result.save(tmp_path / "plan.sol")
    rf.write(problem, tmp_path / "day.vrp")
    for day in (problem, rf.read(tmp_path / "day.vrp")):
        plan = rf.check(day, tmp_path / "plan.sol").plan
        assert (plan.feasible, plan.objectives) == (True, pytest.approx(result.plan.objectives))


def test_a_vast_count_numbers_the_vehicles_as_the_problems_vrplib_file_does(tmp_path):
    problem = two_depots(vans=99_999)
    rf.write(problem, tmp_path / "day.vrp")
    rf.check(problem, [("truck", ["a", "b", "c"])]).save(tmp_path / "plan.sol")
    for day in (problem, rf.read(tmp_path / "day.vrp")):
        assert rf.check(day, tmp_path / "plan.sol").plan.routes[0].vehicle == day.vehicles[1].id


def test_the_cost_line_is_the_distance_if_that_is_the_objective(tmp_path):
    rf.check(line_problem(van={"fixed_cost": 5}), ONE_ROUTE, objective="distance").save(tmp_path / "plan.sol")
    assert vrplib.read_solution(tmp_path / "plan.sol")["cost"] == 60


def two_plans():
    return rf.check(line_problem(), [rf.Plan(ONE_ROUTE), rf.Plan(TWO_ROUTES)])


def with_a_break():
    problem = line_problem(van={"break_duration": 5, "break_earliest": 10, "break_latest": 40})
    return rf.check(problem, [rf.Route("van", ["a", "b", "c"], break_after="b")])


def past_the_fleet():
    problem = line_problem(vehicles=[{"id": "van", "depot": "D", "count": 1}, {"id": "bike", "depot": "D"}])
    return rf.check(problem, TWO_ROUTES)


@pytest.mark.parametrize(
    ("answer", "reason"),
    [
        (two_plans, "holds one plan, and here are 2"),
        (with_a_break, "cannot hold the break after customer 'b'"),
        (past_the_fleet, "type 'van' has 2 routes for 1 vehicle"),
        (lambda: replace(two_plans(), plans=()), "there is no plan"),
        (lambda: rf.Comparison(()), "not a comparison"),
    ],
)
def test_what_the_format_cannot_hold_is_refused_and_the_old_file_stays(answer, reason, tmp_path):
    (path := tmp_path / "plan.sol").write_text("earlier")
    for save in (answer().save, lambda path: rf.write_report(answer(), path)):
        with pytest.raises(rf.InputError, match=reason):
            save(path)
    assert path.read_text() == "earlier"


def test_one_of_several_plans_can_be_chosen(command):
    two_plans().save("both.json")
    assert command("report both.json second.sol --plan 2").status == 0
    assert Path("second.sol").read_text() == "Route #1: 1\nRoute #2: 3 2\nCost 80\n"
    for path, plan, reason in (
        ("x.sol", 3, "from 1 to 2"),
        ("x.sol", 0, "from 1 to 2"),
        ("x.json", 1, "every"),
    ):
        with pytest.raises(rf.InputError, match=reason):
            two_plans().save(path, plan=plan)


def test_out_may_name_a_solution_file(command):
    rf.write(line_problem(), "day.json")
    rf.check(line_problem(), ONE_ROUTE).save("plan.json")
    shown = command("check day.json plan.json --out plans/day.sol")
    assert (shown.status, shown.out.split()[-2:]) == (0, ["Saved", str(Path("plans/day.sol"))])
    assert Path("plans/day.sol").read_text() == "Route #1: 1 2 3\nCost 60\n"


@pytest.mark.parametrize("name", ["front", "compare", "sweep", "tune"])
def test_a_command_of_many_plans_refuses_one_before_it_searches(name, command):
    shown = command(f"{name} city-16 --out day.sol")
    assert (shown.status, Path("day.sol").exists()) == (2, False)
    assert "holds only one plan; give a folder" in shown.err


def test_a_document_under_that_name_still_opens(tmp_path):
    """Release 0.1.0 wrote JSON whatever the name."""
    result, path = rf.check(line_problem(), ONE_ROUTE), tmp_path / "old.sol"
    path.write_text(result.to_json())
    assert rf.Result.load(path).plan == rf.check(result.problem, path).plan == result.plan
    assert rf.write_report(path, tmp_path / "report.html")[0].is_file()
    result.save(path)
    with pytest.raises(rf.InputError, match=r"open it with check\(problem, path\)"):
        rf.Result.load(path)
