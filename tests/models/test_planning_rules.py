"""The evaluator under the planner's rules: against worked cases, and on a line where sums are easy."""

import pytest

import routefront as rf
from tests.support import PLANNING_NAMES, line_problem, planning_plans, planning_problem

ONE_ROUTE = [("van", ["a", "b", "c"])]
TWO_DEPOTS = [{"id": "D", "x": 0, "y": 0}, {"id": "E", "x": 35, "y": 0, "close": 33}]
LINE = [[abs(one - other) for other in (0, 10, 20, 30)] for one in (0, 10, 20, 30)]


def with_barred(origin, target):
    return [
        [None if (row, column) == (origin, target) else cell for column, cell in enumerate(cells)]
        for row, cells in enumerate(LINE)
    ]


@pytest.mark.parametrize("which", ["plans", "front"])
@pytest.mark.parametrize("name", PLANNING_NAMES)
def test_check_agrees_with_the_worked_cases(name, which):
    problem = planning_problem(name)
    for expected in planning_plans(name, which):
        plan = rf.check(problem, expected["routes"]).plan
        assert sorted({violation.rule for violation in plan.violations}) == expected["broken_rules"]
        values = expected.get("objectives", {})
        assert {name: plan.objectives[name] for name in values} == pytest.approx(values, abs=1e-7)


@pytest.mark.parametrize(
    ("parts", "expected", "words"),
    [
        (
            {"a": {"demand": {"kg": 9, "pallets": 3}}, "van": {"capacity": {"kg": 10, "pallets": 2}}},
            ("capacity", 1, None),
            "carries 3 of 'pallets', over its capacity of 2",
        ),
        (
            {"a": {"pickup": 4}, "c": {"demand": 8}, "van": {"capacity": 10}},
            ("capacity", 2, "a"),
            "carries 12 on leaving customer 'a'",
        ),
        (
            {"a": {"demand": {"kg": 6}, "demand_high": {"kg": 18}}, "van": {"capacity": {"kg": 6.5}}},
            ("capacity", 0.5, None),
            "carries 7 of 'kg'",
        ),
        ({"van": {"max_distance": 55}}, ("distance", 5, None), "drives 60, over its max_distance of 55"),
        ({"van": {"max_stops": 1}}, ("stops", 2, None), "has 3 stops"),
        ({"van": {"shift_start": 5, "shift_end": 31, "returns": False}}, ("shift", 4, None), "ends at 35"),
        ({"van": {"end_depot": "E"}, "depots": TWO_DEPOTS}, ("close", 2, None), "is back at 35"),
        ({"distances": with_barred(1, 2)}, ("barred", 1, "b"), "from customer 'a' to customer 'b'"),
        ({"durations": with_barred(3, 0)}, ("barred", 1, "c"), "from customer 'c' to depot 'D'"),
        ({"van": {"first_stops": ["a", "c"]}}, ("first_stops", 1, "c"), "does not begin with"),
    ],
)
def test_a_violation_says_who_broke_the_rule_and_by_how_much(parts, expected, words):
    (violation,) = rf.check(line_problem(**parts), ONE_ROUTE).plan.violations
    assert (violation.rule, pytest.approx(violation.amount), violation.customer) == expected
    assert (violation.route, violation.vehicle) == (1, "van")
    assert words in violation.message


def test_skills_allowed_vehicles_and_an_unused_vehicle_with_first_stops():
    fleet = [
        {"id": "van", "depot": "D"},
        {"id": "fridge", "depot": "D", "skills": "cold", "first_stops": "c"},
    ]
    problem = line_problem(vehicles=fleet, a={"needs": "cold"}, b={"allowed_vehicles": ["fridge"]})
    violations = rf.check(problem, ONE_ROUTE).plan.violations
    assert [(each.rule, each.vehicle, each.customer) for each in violations] == [
        ("first_stops", "fridge", "c"),
        ("skills", "van", "a"),
        ("skills", "van", "b"),
    ]


def test_an_unserved_customer_costs_its_skip_cost_and_is_not_satisfied():
    plan = rf.check(line_problem(c={"skip_cost": 7}), [("van", ["a", "b"])]).plan
    assert (plan.feasible, plan.unserved, plan.to_dict()["unserved"]) == (True, ("c",), ["c"])
    values = plan.objectives
    assert (values["cost"], values["unserved"], values["dissatisfaction"]) == (47, 1, pytest.approx(1 / 3))


def test_time_and_overtime_are_paid_by_route():
    problem = line_problem(van={"time_cost": 2, "overtime_after": 50, "overtime_cost": 3})
    values = rf.check(problem, [("van", ["a"]), ("van", ["b", "c"])]).plan.objectives
    assert (values["cost"], values["duration"], values["longest_route"]) == (80 + 160 + 30, 80, 60)


def test_the_timetable_has_a_column_for_each_kind_of_load():
    problem = line_problem(a={"demand": {"kg": 5}}, b={"pickup": {"crates": 2}})
    table = rf.check(problem, ONE_ROUTE).plan.timetable()
    assert (table.load_kg.tolist(), table.load_crates.tolist()) == ([5, 0, 0, 0, 0], [0, 0, 2, 2, 0])


def test_a_shift_in_unix_seconds_keeps_small_differences():
    problem = line_problem(van={"shift_start": 1.8e9}, a={"service": 1e-8})
    plan = rf.check(problem, ONE_ROUTE).plan
    assert (plan.routes[0].departure, plan.objectives["duration"]) == (
        1.8e9,
        pytest.approx(60 + 1e-8, abs=1e-12),
    )
