"""The arrays for a user's heuristic, and their evaluator against the plain one."""

import copy
import math
import pickle
import random
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import routefront as rf
from routefront.heuristics import arrays as arrays_module
from routefront.instances.objective_names import ROUTE_SUM_OBJECTIVES
from tests.oracle import is_about_the_route, tiny_day, tiny_itinerary_day, tiny_problem
from tests.support import line_problem

SUMS = [name for name in ROUTE_SUM_OBJECTIVES if name != "unserved"]


def random_route(problem, arrays, draw):
    """The arguments of `evaluate`. A few reload though their type may not."""
    vehicle = draw.randrange(len(problem.vehicles))
    row, customers = problem.vehicles[vehicle], arrays.customers.tolist()
    order = draw.sample(customers, draw.randint(1, len(customers)))
    if draw.random() < 0.7:
        order = list(dict.fromkeys([*(arrays.index[id_] for id_ in row.first_stops), *order]))
    reloads = [each for each in order[:-1] if draw.random() < (0.3 if row.max_trips > 1 else 0.02)]
    return order, vehicle, reloads, draw.choice([None, *order]) if row.break_duration else None


def assert_agrees(problem, arrays, route):
    plan, values = rf.check(problem, arrays.plan([route])).plan, arrays.evaluate(*route)
    expected = dict(plan.objectives)
    expected["cost"] -= sum(row.skip_cost or 0 for row in problem.customers if row.id in plan.unserved)
    expected["dissatisfaction"] -= len(plan.unserved) / len(problem.customers)
    assert values.feasible is not any(map(is_about_the_route, plan.violations)), route
    assert [getattr(values, name) for name in SUMS] == pytest.approx(
        [expected[name] for name in SUMS], abs=1e-8
    ), route


@pytest.mark.parametrize("draw_problem", [tiny_problem, tiny_day, tiny_itinerary_day])
@pytest.mark.parametrize("seed", range(40))
def test_any_route_has_the_plain_evaluators_verdict_and_values(draw_problem, seed):
    problem, draw = draw_problem(seed), random.Random(seed)
    arrays = rf.Arrays(problem)
    for _ in range(20):
        assert_agrees(problem, arrays, random_route(problem, arrays, draw))


@pytest.mark.parametrize("excess", [0, 0.5e-6, 0.99e-6, 1.01e-6, 2.5e-6, 1e-3])
def test_each_limit_has_the_plain_evaluators_tolerance(excess):
    limits = [
        {"a": {"latest": 10 - excess}, "b": {"latest": 20 - excess}, "c": {"latest": 30 - excess}},
        {"van": {"max_duration": 60 - excess, "shift_end": 60 - excess}},
        {"van": {"max_distance": 60 - excess}},
        {"van": {"capacity": 4 - excess}, "a": {"demand": 2}, "b": {"demand": 2}},
    ]
    assert [rf.Arrays(line_problem(**each)).evaluate([1, 2, 3]).feasible for each in limits] == [
        excess < 1e-6
    ] * 4


def test_unix_times_lose_no_precision():
    now = 1.8e9
    problem = line_problem(
        depot={"open": now}, a={"x": 10.1234567, "earliest": now + 20}, c={"latest": now + 35}
    )
    assert_agrees(problem, rf.Arrays(problem), ([1, 2, 3], 0))


def test_ordinary_routes_do_not_need_the_plain_evaluator(monkeypatch):
    monkeypatch.delattr(arrays_module, "evaluate")
    rest = {"break_duration": 5, "break_earliest": 10, "break_latest": 40}
    arrays = rf.Arrays(line_problem(van={"max_trips": 2, **rest}, a={"latest": 15}))
    routes = ([1, 2, 3], 0, [1], 2), ([1, 2, 3],), ([2, 1], 0, (), 2), ([3, 1], 0, (), 1), ([],)
    found = [arrays.evaluate(*route) for route in routes]
    assert [(each.feasible, each.distance) for each in found] == [
        (True, 80),
        (False, 60),
        (False, 40),
        (False, 60),
        (True, 0),
    ]


def test_places_are_depots_then_hubs_then_customers():
    problem = line_problem(
        hubs=[{"id": "a", "x": 0, "y": 5, "service": 3}],
        vehicles=[
            {"id": "van", "depot": "D", "capacity": 9},
            {"id": "car", "depot": "D", "speed": 2, "count": 1},
        ],
        depot={"close": 99},
        a={"demand": 4, "earliest": 7, "service": 2, "skip_cost": 0},
        c={"pickup": 1},
    )
    arrays, never = rf.Arrays(problem), math.inf
    assert (arrays.ids, dict(arrays.index)) == (("D", "a", "a", "b", "c"), {"a": 2, "b": 3, "c": 4})
    expected = {
        "customers": [2, 3, 4],
        "demand": [0, 0, 4, 0, 0],
        "pickup": [0, 0, 0, 0, 1],
        "service": [0, 3, 2, 0, 0],
        "earliest": [0, 0, 7, 0, 0],
        "latest": [99, never, never, never, never],
        "skip_cost": [never, never, 0, never, never],
        "depot": [0, 0],
        "capacity": [9, never],
        "count": [3, 1],
    }
    assert {name: getattr(arrays, name).tolist() for name in expected} == expected
    assert arrays.distance[0].tolist() == (2 * arrays.travel_time(1)[0]).tolist() == [0, 5, 10, 20, 30]
    for array in (*(getattr(arrays, name) for name in expected), arrays.distance, arrays.travel_time()):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 1
    assert arrays.plan([([4, 2], 1), ([], 0)]) == rf.Plan([("car", ["c", "a"])])
    with pytest.raises(rf.InputError, match=r"route 1: .*give it as \(customers, vehicle\)"):
        arrays.plan([[4, 2]])


def test_kinds_of_load_are_columns_and_a_barred_leg_is_infinite():
    durations = np.arange(16.0).reshape(4, 4)
    durations[1, 2] = math.inf
    arrays = rf.Arrays(
        line_problem(van={"capacity": {"kg": 5}}, b={"demand": {"m3": 2}}, durations=durations)
    )
    assert arrays.load_kinds == ("kg", "m3")
    assert (arrays.demand[2].tolist(), arrays.capacity.tolist()) == ([0, 2], [[5, math.inf]])
    assert (arrays.distance[1, 2], arrays.distance[2, 1], arrays.travel_time()[2, 1]) == (math.inf, 10, 9)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        *(
            (([1, index], 0), "is no customer; the customers are 1 to 3")
            for index in (0, 4, -1, 2**40 + 2, 2**63 - 1, -(2**63))
        ),
        ((np.array([2**64 - 1], np.uint64), 0), "is no customer"),
        (([1, 2, 1], 0), "customer 1 is in the route 2 times"),
        *(
            ((bad, 0), "give a list of customers' indices")
            for bad in ([1.0], ["a"], [2**70], [[1], [2, 3]], [True], "1")
        ),
        *((([1], bad), "vehicle is .*from 0 to 0") for bad in (1, -1, 0.0, "van", None)),
        *((([1, 2], 0, bad), "reload_after is") for bad in ([2], [3], [1, 1], 1)),
        (([1, 2], 0, (), 3), "not among the route's customers"),
        (([1, 2], 0, (), "a"), "break_after is 'a'"),
    ],
)
def test_a_bad_index_is_an_error(arguments, cause):
    arrays = rf.Arrays(line_problem(a={"skip_cost": 1}, van={"max_trips": 2}))
    for call in (lambda: arrays.evaluate(*arguments), lambda: arrays.plan([arguments])):
        with pytest.raises(rf.InputError, match=cause):
            call()


def test_a_break_needs_a_type_that_has_one():
    with pytest.raises(rf.InputError, match="has no break_duration"):
        rf.Arrays(line_problem()).evaluate([1, 2], break_after=1)


def test_any_array_of_whole_numbers_will_do_and_is_left_as_it_was():
    arrays = rf.Arrays(line_problem())
    for route in (np.array([3, 1]), np.array([3, 1], np.uint8), np.arange(4)[::-2], range(3, 0, -2)):
        assert (arrays.evaluate(route, np.int8(0)).distance, list(route)) == (60, [3, 1])


def test_copies_and_threads_get_the_same_values():
    arrays, routes = rf.Arrays(line_problem()), [[1], [2, 1], [3, 1, 2]] * 300
    expected = list(map(arrays.evaluate, routes))
    copies = pickle.loads(pickle.dumps(arrays)), copy.deepcopy(arrays)
    del arrays
    with ThreadPoolExecutor(4) as pool:
        assert [list(pool.map(each.evaluate, routes)) for each in copies] == [expected] * 2


def test_compare_hands_them_to_a_function_that_asks():
    def shortest(problem, arrays):
        return arrays.plan([min([1, 3, 2], [2, 1, 3], key=lambda route: arrays.evaluate(route).cost)])

    (run,) = rf.compare(line_problem(), [shortest], exact_time_limit=0).runs
    assert (run.status, run.value) == ("feasible", 60)
