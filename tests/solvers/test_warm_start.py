"""Yesterday's plan as a start for today's problem."""

from functools import cache

import pytest

import routefront as rf
from routefront.solvers.trimmed_plan import trimmed
from tests.oracle import feasible_plans, tiny_day, tiny_itinerary_day
from tests.support import line_problem

SEARCH = {"method": "lns", "iterations": 0, "threads": 1}


@cache
def yesterday_and_today():
    """Two customers are gone, three are new, and one has a larger demand."""
    whole = rf.generate("satisfaction", 60)
    result = rf.solve(whole.replace(customers=whole.customers[:57]), method="lns", iterations=5000, threads=1)
    grown = whole.customers[2].replace(demand=30, demand_low=None, demand_high=None)
    return result, whole.replace(customers=[grown, *whole.customers[3:]])


def legs_of(plan):
    return {leg for route in plan.routes for leg in zip(route.customers, route.customers[1:], strict=False)}


@pytest.mark.parametrize("method", ["lns", "sa", "ga"])
def test_any_method_begins_from_a_feasible_plan_close_to_yesterdays(method):
    yesterday, today = yesterday_and_today()
    result, again = (rf.solve(today, start=yesterday, **SEARCH | {"method": method}) for _ in range(2))
    assert (result.status, result.plan) == ("feasible", again.plan)
    assert len(legs_of(result.plan) & legs_of(yesterday.plan)) >= 0.7 * len(legs_of(yesterday.plan))
    assert result.notes[0].startswith("The start lost 2 customers (")
    assert result.notes[-1].startswith("The start was repaired, with 3 customers (")


def test_the_customers_of_a_vehicle_that_is_gone_go_elsewhere():
    result = rf.solve(
        line_problem(van={"count": 1}), start=[("van", ["a", "b"]), ("bike", ["c", "z"])], **SEARCH
    )
    assert result.value == 60
    assert result.notes == (
        "The start lost 1 customer (z) that the problem no longer has.",
        "The start lost 1 route, of 1 vehicle type (bike) that the problem no longer has.",
        "The start was repaired, with 1 customer (c) moved to another route, "
        "2 customers kept on the same route. The search went on from there.",
    )


def test_a_broken_rule_is_named_and_only_its_customer_moves():
    problem = line_problem(van={"capacity": 8}, **{name: {"demand": 4} for name in "abc"})
    result = rf.solve(problem, start=[("van", ["c", "b", "a"])], **SEARCH)
    assert sorted(route.customers for route in result.plan.routes) == [("a",), ("c", "b")]
    assert result.notes[0].startswith("The start has 1 violation: route 1 (first to 'c') carries 12")


def test_a_start_that_still_holds_gets_no_note():
    assert rf.solve(line_problem(), start=[("van", ["a", "b", "c"])], **SEARCH).notes == ()


@pytest.mark.parametrize(("draw", "size"), [(tiny_day, 4), (tiny_itinerary_day, 3)])
def test_any_start_is_repaired_under_any_rules(draw, size):
    days = [day for seed in range(80) if feasible_plans(day := draw(seed, size))]
    for at, day in enumerate(days):
        ids = ["gone", *(row.id for row in day.customers[::-1])]
        start = [rf.Route(day.vehicles[-1].id, ids, ids[:-1][: at % 3], ids[-1]), ("sold", ["0"])]
        assert rf.solve(day, start=start, diagnose=False, **SEARCH).status == "feasible"


BREAK = {"break_duration": 5, "break_earliest": 15, "break_latest": 45}


def route_from(start, **parts):
    result = rf.solve(line_problem(**parts), start=[start], **SEARCH)
    (route,) = result.plan.routes
    return (route.customers, route.reload_after, route.break_after), result.notes


def test_the_pauses_after_a_customer_who_has_gone_follow_the_one_before():
    start = rf.Route("van", list("azbc"), ["z"], "z")
    route, notes = route_from(start, van=BREAK | {"max_trips": 2})
    assert (route, len(notes)) == ((tuple("abc"), ("a",), "a"), 1)


def test_pauses_that_the_vehicle_no_longer_has_are_dropped():
    route, notes = route_from(rf.Route("van", list("abc"), ["a"], "b"), van={"count": 1})
    assert route == (tuple("abc"), (), None)
    assert notes[0] == "The start lost 1 break, of 1 vehicle type (van) for which the problem has none."
    assert notes[1].endswith("has 2 trips, over its max_trips of 1.")


@pytest.mark.parametrize("rest", [None, "c"])
def test_a_break_that_is_missing_or_late_is_put_right_and_nobody_moves(rest):
    plan = trimmed(
        line_problem(van=BREAK | {"max_trips": 2}), rf.Plan([rf.Route("van", list("abc"), ["a"], rest)])
    )
    assert plan.routes == (rf.Route("van", list("abc"), ["a"], "b"),)


def test_only_the_trip_that_is_overloaded_loses_a_customer():
    problem = line_problem(van={"capacity": 5, "max_trips": 2}, **{name: {"demand": 4} for name in "abc"})
    plan = trimmed(problem, rf.Plan([rf.Route("van", list("abc"), ["b"])]))
    assert plan.routes == (rf.Route("van", list("ac"), ["a"]),)


def test_a_start_for_another_problem_is_refused_and_check_stays_strict():
    with pytest.raises(rf.InputError, match="shares no customer with the problem: it has 'x', 'y'"):
        rf.solve(line_problem(), start=[("van", ["x", "y"])])
    with pytest.raises(rf.InputError, match="unknown customer 'x'"):
        rf.check(line_problem(), [("van", ["a", "x"])])


@pytest.mark.parametrize("depot", [0, 1])
def test_a_solution_file_is_read_by_ids_once_a_customer_has_gone(depot, command, tmp_path):
    """Odd nodes lie to the east and even ones to the west. Node 2 has gone, and node 7 is new."""
    customers = [{"id": node + depot, "x": 50 if node % 2 else -50, "y": node} for node in (1, 3, 4, 5, 6, 7)]
    vehicles = [{"id": "van", "depot": depot}]
    rf.write(
        rf.Problem(depots=[{"id": depot, "x": 0, "y": 0}], vehicles=vehicles, customers=customers), "day.json"
    )
    (tmp_path / "old.sol").write_text("Route #1: 1 3 5\nRoute #2: 2 4 6\nCost 1\n")
    shown = command("solve day.json --start old.sol --method lns --iterations 0 --json")
    assert (shown.status, "1 customer (node 2)" in shown.document["notes"][0]) == (0, True)
    assert f"1 customer ({7 + depot}) inserted, 5 customers kept" in shown.document["notes"][1]
