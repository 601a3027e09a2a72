"""`lns` under the planner's rules."""

from itertools import product

import numpy as np
import pytest

import routefront as rf
from routefront.instances.objective_names import OBJECTIVES
from tests.oracle import optimum, tiny_day, tiny_itinerary_day
from tests.support import PLANNING_NAMES, line_problem, planning_plans, planning_problem

SEARCH = {"method": "lns", "iterations": 4000, "threads": 1}


@pytest.mark.parametrize("name", PLANNING_NAMES)
def test_the_optima_of_the_worked_cases_are_reached(name):
    problem, front = planning_problem(name), planning_plans(name, "front")
    for objective in problem.settings.objectives:
        best = min(plan["objectives"][objective] for plan in front)
        assert rf.solve(problem, objective, **SEARCH).value == pytest.approx(best, abs=1e-6)


@pytest.mark.many_cases
@pytest.mark.parametrize(
    ("day", "seed"), [*product([tiny_day], range(30)), *product([tiny_itinerary_day], range(12))]
)
def test_exhaustive_optima_are_reached_for_every_objective(day, seed):
    problem = day(seed, 4)
    for objective in OBJECTIVES:
        result = rf.solve(problem, objective, diagnose=False, **SEARCH)
        assert result.value == pytest.approx(optimum(problem, objective), abs=1e-7)


def test_a_cluster_is_served_though_none_of_it_pays_for_the_vehicle_alone():
    rows = [{"id": str(at), "x": 100, "y": at / 10, "skip_cost": 9} for at in range(40)]
    problem = line_problem(van={"fixed_cost": 100}).replace(customers=rows)
    assert rf.solve(problem, start=[], **SEARCH).plan.unserved == ()


def test_a_route_is_given_up_though_each_of_its_customers_pays_for_its_own_detour():
    rows = [{"id": str(at), "x": 100, "y": at / 10, "skip_cost": 7} for at in range(40)]
    problem = line_problem(van={"fixed_cost": 100}).replace(customers=rows)
    assert rf.solve(problem, **SEARCH).plan.routes == ()


def test_with_no_vehicles_every_optional_customer_is_skipped():
    problem = line_problem(van={"count": 0}, **{name: {"skip_cost": 2} for name in "abc"})
    assert rf.solve(problem, **SEARCH).value == 6


def test_a_plan_that_is_searched_in_parts_keeps_every_rule():
    problem = rf.generate("satisfaction", 150)
    rules = {"skip_cost": 25, "pickup": 9}, {"needs": "cold"}, {}
    problem = problem.replace(
        customers=[row.replace(**rules[at % 3]) for at, row in enumerate(problem.customers)],
        vehicles=[
            row.replace(max_stops=9, time_cost=0.1, skills=["cold"] * (at % 2 == 0))
            for at, row in enumerate(problem.vehicles)
        ],
    )
    first, searched = (
        rf.solve(problem, **SEARCH | {"iterations": count}, params={"district": 20}) for count in (0, 20_000)
    )
    assert searched.plan.unserved
    assert searched.value < 0.9 * first.value


def large_day(size):
    """Every rule of itineraries, with optional shipments and a place that loads for several."""
    random = np.random.default_rng(size)
    customers = [
        {"id": str(at), "x": x, "y": y, "demand": 1 + at % 5, "service": 5, "latest": 500}
        | ({"loaded_at": str(at - 1 - at % 8 // 7 * 5)} if at % 4 == 3 else {})
        | ({"skip_cost": 25} if at // 8 % 3 == 0 else {})
        | ({"closed": [[150, 250]]} if at % 3 == 0 else {})
        | ({"release": 200} if at % 7 == 0 else {})
        for at, (x, y) in enumerate(random.uniform(-30, 30, (size, 2)).tolist())
    ]
    van = {"capacity": 15, "fixed_cost": 50, "max_trips": 3, "reload_time": 10}
    van |= {"break_duration": 30, "break_earliest": 200, "break_latest": 260}
    return line_problem(van=van, settings={"departure": "flexible"}).replace(customers=customers)


def test_itineraries_that_are_searched_in_parts_keep_every_rule():
    first, searched = (
        rf.solve(large_day(150), **SEARCH | {"iterations": count}, params={"district": 20})
        for count in (0, 6000)
    )
    assert searched.value < 0.8 * first.value
    assert searched.plan.unserved
    assert any(route.reload_after and route.break_after for route in searched.plan.routes)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["break", "trips", "mixture-9"])
def test_a_search_finds_the_whole_front_of_a_worked_case(name):
    problem = planning_problem(name)
    found = rf.front(problem, **SEARCH | {"iterations": 30_000}).to_frame()[list(problem.settings.objectives)]
    expected = sorted(
        [plan["objectives"][each] for each in found.columns] for plan in planning_plans(name, "front")
    )
    assert found.to_numpy(float) == pytest.approx(np.array(expected), abs=1e-6)
