"""Only the customers who are at fault are named and ringed as such."""

import pytest

import routefront as rf
from routefront.report.page.rendering import page_of
from routefront.solvers.diagnosis.quick_checks import infeasibility_causes
from tests.report.test_planning_outputs import EVERYONE
from tests.support import line_problem


def ringed(result):
    rings = (trace for trace in rf.figures(result)["map"].data if trace.marker.size == 20)
    return [id_ for trace in rings for id_ in trace.hovertext]


def without_a_plan(problem, cures=()):
    diagnosis = {"causes": [each.to_dict() for each in infeasibility_causes(problem)], "cures": list(cures)}
    fields = {"status": "infeasible", "method": "auto", "objectives": ("cost",), "plans": ()}
    return rf.Result(**fields, diagnosis=diagnosis, problem=problem)


def fleet(**capacities):
    return [{"id": id_, "depot": "D", "count": 1, "capacity": room} for id_, room in capacities.items()]


def only(*types, **fields):
    return {"allowed_vehicles": list(types), **fields}


SMALL = only("small", demand=4)
CASES = {
    "no load of its own": line_problem(a=SMALL, b=SMALL, c=only("small"), vehicles=fleet(small=5, large=50)),
    "room in its other vehicle": line_problem(
        a=SMALL, b=SMALL, c=only("small", "spare", demand=1), vehicles=fleet(small=5, spare=2, large=50)
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_a_customer_who_adds_nothing_to_an_overload_is_not_named(case):
    (cause,) = infeasibility_causes(CASES[case])
    assert "may serve 2 customers (a, b). Their total demand is 8" in cause.message
    assert ringed(without_a_plan(CASES[case])) == ["a", "b"]


@pytest.mark.parametrize(
    "receivers",
    [
        [{"demand": {"kg": 4}}, {"demand": {"kg": 4}}, {"demand": {"bags": 1}}],
        [only("one"), only("two"), only("one", "two")],
    ],
)
def test_a_shipment_that_is_no_part_of_a_conflict_is_not_named(receivers):
    rows = [
        {"id": id_, "x": 1, "y": 1, "loaded_at": "mill", **row}
        for id_, row in zip("abc", receivers, strict=True)
    ]
    problem = line_problem().replace(
        customers=[{"id": "mill", "x": 1, "y": 0}, *rows],
        vehicles=fleet(**{id_: {"kg": 5} for id_ in ("one", "two", "three")}),
    )
    assert [cause.customers for cause in infeasibility_causes(problem)] == [("a", "b")]


def test_nobody_is_at_fault_where_the_fleet_is_too_small():
    problem = line_problem(**{id_: {"demand": 4} for id_ in "abc"}, vehicles=fleet(van=10))
    change = {"rule": "capacity", "id": "van", "customers": ["a", "b", "c"]}
    result = without_a_plan(problem, [{"message": "van carries 2 more", "changes": [change]}])
    assert (ringed(result), "at fault" in page_of(result)) == ([], False)
    assert "at fault are ringed" in page_of(without_a_plan(CASES["no load of its own"]))


def test_a_plan_rings_whom_it_fails_but_not_where_its_break_or_its_fullest_load_is():
    van = {"capacity": 1, "break_duration": 1, "break_earliest": 1, "break_latest": 5}
    problem = line_problem(b={"pickup": 2}, c={"latest": 20}, van=van)
    result = rf.check(problem, [rf.Route(*EVERYONE[0], break_after="a")])
    assert ({each.customer for each in result.plan.violations}, ringed(result)) == ({"a", "b", "c"}, ["c"])
