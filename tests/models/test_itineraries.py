"""The evaluator on reloads, releases, closed spans, breaks and shipments, on a line where sums are easy."""

import numpy as np
import pytest

import routefront as rf
from routefront.instances.vehicle_rules import required_customers
from routefront.models.evaluation import evaluate
from tests.oracle import every_route, tiny_itinerary_day
from tests.support import line_problem
from tests.units import shifted

BREAK = {"break_duration": 7, "break_earliest": 15, "break_latest": 25}
FLEXIBLE = {"departure": "flexible"}


def checked(pauses=(), customers="abc", **parts):
    return rf.check(line_problem(**parts), [rf.Route("van", list(customers), **dict(pauses))]).plan


def lines_of(plan):
    return [
        (stop.kind, stop.place, stop.arrival, stop.start, stop.departure) for stop in plan.routes[0].stops
    ]


def test_a_break_comes_before_the_reload_which_waits_for_the_next_trips_goods():
    van = BREAK | {"max_trips": 2, "reload_time": 4, "empty_distance_cost": 3}
    pauses = {"reload_after": ["a"], "break_after": "a"}
    plan = checked(pauses, van=van, c={"release": 40}, settings={"waiting_cost": 100})
    assert lines_of(plan)[1:5] == [
        ("customer", "a", 10, 10, 10),
        ("break", "a", 10, 15, 22),
        ("reload", "D", 32, 40, 44),
        ("customer", "b", 64, 64, 64),
    ]
    assert plan.feasible
    assert (plan.objectives["waiting"], plan.objectives["cost"]) == (13, 40 + 3 * 40 + 1300)


def test_a_vehicle_with_a_hub_reloads_there_in_its_reload_time():
    hubs, van = [{"id": "H", "x": 5, "y": 0, "service": 9}], {"hub": "H", "max_trips": 2, "reload_time": 1}
    assert lines_of(checked({"reload_after": ["a"]}, hubs=hubs, van=van))[3] == ("reload", "H", 24, 24, 25)


def test_the_first_trips_release_puts_off_the_departure_and_is_no_waiting():
    plan = checked(b={"release": 12})
    assert (plan.routes[0].departure, plan.objectives["waiting"]) == (12, 0)


@pytest.mark.parametrize(("span", "start"), [([15, 30], 30), ([20, 30], 20), ([5, 20], 20)])
@pytest.mark.parametrize("wait_if_early", [True, False])
def test_only_a_start_strictly_inside_a_closed_span_waits(span, start, wait_if_early):
    plan = checked(b={"closed": [span]}, settings={"wait_if_early": wait_if_early})
    assert plan.routes[0].visits[1].start == start


@pytest.mark.parametrize(
    ("parts", "pauses", "departure"),
    [
        ({"a": {"closed": [[14, 90]]}}, {}, 4),
        ({"a": {"closed": [[14, 50]]}}, {}, 50),
        ({"van": BREAK}, {"break_after": "a"}, 15),
        ({"van": BREAK | {"break_earliest": 5, "break_latest": 12}}, {"break_after": "b"}, 0),
    ],
)
def test_a_flexible_departure_minds_closed_spans_and_the_break(parts, pauses, departure):
    assert checked(pauses, c={"earliest": 80}, settings=FLEXIBLE, **parts).routes[0].departure == departure


@pytest.mark.parametrize("seed", range(0, 36, 3))
def test_no_later_departure_keeps_the_end_and_the_lateness(seed):
    problem = tiny_itinerary_day(seed, 3).with_settings(**FLEXIBLE)

    def outcome(route, leave):
        depots = [row.replace(open=leave, close=None) for row in problem.depots]
        fixed = problem.replace(depots=depots).with_settings(departure="opening")
        (driven,) = evaluate(fixed, rf.Plan([route])).routes
        latest = next(row for row in problem.vehicles if row.id == route.vehicle).break_latest
        late = [max(0, stop.start - latest) if stop.kind == "break" else stop.late for stop in driven.stops]
        return np.array([driven.end, *late])

    for route in list(every_route(problem))[::7]:
        at_opening = evaluate(problem.with_settings(departure="opening"), rf.Plan([route])).routes[0]
        leave = evaluate(problem, rf.Plan([route])).routes[0].departure
        assert outcome(route, leave) == pytest.approx(outcome(route, at_opening.departure), abs=1e-6)
        assert (outcome(route, leave + 1e-3) - outcome(route, leave)).max() > 1e-4


def test_loads_follow_trips_and_shipments():
    parts = {"a": {"demand": 2, "pickup": 1}, "b": {"demand": 5, "loaded_at": "a"}, "c": {"demand": 3}}
    plan = checked({"reload_after": ["b"]}, van={"max_trips": 2}, **parts)
    assert [stop.load for stop in plan.routes[0].stops] == [2, 6, 1, 3, 0, 0]
    assert checked(customers="ac", **parts).routes[0].visits[0].load == 4


@pytest.mark.parametrize(
    ("parts", "pauses", "expected", "words"),
    [
        ({}, {"reload_after": ["a", "b"]}, ("trips", 2, None), "has 3 trips, over its max_trips of 1"),
        ({"van": BREAK}, {"break_after": "c"}, ("break", 5, "c"), "starts its break at 30, after 25"),
        ({"van": BREAK}, {}, ("break", 7, None), "runs from 0 to 60 without its break"),
        ({"a": {"loaded_at": "b"}}, {}, ("order", 1, "a"), "has not loaded at 'b' earlier"),
        (
            {"c": {"loaded_at": "a"}, "van": {"max_trips": 2}},
            {"reload_after": ["b"]},
            ("order", 1, "c"),
            "earlier in that trip",
        ),
        (
            {"b": {"demand": 6}, "c": {"demand": 6}, "van": {"max_trips": 2, "capacity": 10}},
            {"reload_after": ["a"]},
            ("capacity", 2, None),
            "carries 12 on trip 2",
        ),
    ],
)
def test_a_violation_says_who_broke_the_rule_and_by_how_much(parts, pauses, expected, words):
    (violation,) = checked(pauses, **parts).violations
    assert (violation.rule, violation.amount, violation.customer) == expected
    assert words in violation.message


@pytest.mark.parametrize("van", [{"shift_start": 15}, {"break_latest": 60}])
def test_a_route_that_does_not_span_the_breaks_window_needs_none(van):
    assert checked(van=BREAK | van).feasible


@pytest.mark.parametrize("seed", range(6))
def test_unix_times_change_no_value(seed):
    problem = tiny_itinerary_day(seed, 3)
    later = shifted(problem)
    for route in list(every_route(problem))[::5]:
        here, there = (evaluate(each, rf.Plan([route])) for each in (problem, later))
        assert there.objectives == pytest.approx(here.objectives, abs=1e-4)
        assert [each.rule for each in there.violations] == [each.rule for each in here.violations]


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        ({"b": {"closed": [[5, 20], [15, 30]]}}, "customers row 2.*from 5 to 20 and from 15 to 30 overlap"),
        ({"b": {"closed": [[25, 30], [5, 20]]}}, "customers row 2.*out of order"),
        ({"b": {"closed": [[5, 20]], "earliest": 5, "latest": 20}}, "customers row 2.*leave no opening"),
        ({"b": {"closed": [[5, 20]], "latest": 15}}, "customers row 2.*not inside the window"),
        ({"b": {"closed": [[20, 5]]}}, "does not end after it begins"),
        ({"b": {"closed": "lunch"}}, "give a list of spans"),
        ({"b": {"closed": [[1, 2, 3]]}}, "give a list of spans"),
        ({"a": {"loaded_at": "b"}, "b": {"loaded_at": "a"}}, "customers row 1.*circle, through 'a'"),
        ({"a": {"loaded_at": "a"}}, "customers row 1.*its own id"),
        ({"a": {"loaded_at": "z"}}, "unknown customer 'z' in loaded_at"),
        (
            {"c": {"loaded_at": "a", "demand": 11}, "van": {"capacity": 10}},
            "customers row 3.*shipment of 11 from 'a' is larger than every vehicle",
        ),
        ({"van": BREAK | {"shift_end": 20}}, "vehicles row 1.*no room in the shift"),
        ({"van": BREAK | {"shift_start": 26}}, "no room in the shift"),
        ({"van": BREAK | {"break_latest": 10}}, "break_latest .* is below break_earliest"),
        ({"van": {"break_earliest": 10}}, "no break_duration"),
        ({"van": {"max_trips": 0}}, "max_trips is 0"),
    ],
)
def test_bad_rules_name_the_row_and_the_cause(parts, words):
    with pytest.raises(rf.InputError, match=words):
        line_problem(**parts)


@pytest.mark.parametrize(
    ("pauses", "words"),
    [
        ({"reload_after": ["c"]}, "the route's last customer"),
        ({"reload_after": ["z"]}, "not among the route's customers"),
        ({"reload_after": ["a", "a"]}, "twice"),
        ({"reload_after": "a"}, "give a list of ids"),
        ({"break_after": "z"}, "not among the route's customers"),
        ({"break_after": "a"}, "has no break_duration"),
    ],
)
def test_a_pause_that_cannot_be_is_refused(pauses, words):
    with pytest.raises(rf.InputError, match=f"route 1: .*{words}"):
        rf.check(line_problem(), [{"vehicle": "van", "customers": list("abc"), **pauses}])


def test_a_break_that_no_route_needs_gets_a_remark_until_it_is_corrected():
    problem = line_problem(van={"break_duration": 30})
    assert "No route needs the break of vehicle 'van'" in problem.remarks[0]
    assert problem.replace(vehicles=[problem.vehicles[0].replace(**BREAK)]).remarks == ()


def test_the_place_of_loading_of_a_required_customer_is_required():
    optional = {"skip_cost": 1}
    problem = line_problem(a=optional, b=optional | {"loaded_at": "a"}, c={"loaded_at": "b"})
    assert required_customers(problem).all()


def test_keeping_the_first_customers_loads_the_orphans_at_the_depot():
    assert line_problem(a={"loaded_at": "c"}).first(2).customers[0].loaded_at is None
