"""A result keeps its start, and says what it saves on it. tests/report/test_page.py has the page's part."""

from dataclasses import replace

import pytest

import routefront as rf
from routefront.report.side_by_side import saving_on_start
from tests.report.test_planning_outputs import EVERYONE, printed
from tests.support import line_problem

SINGLY = [("van", [id_]) for id_ in "abc"]


def against(problem, start, plan):
    return replace(rf.check(problem, plan), start=rf.check(problem, start).plan)


def test_solve_keeps_the_start_as_it_was_given_and_so_does_its_file(tmp_path):
    problem = line_problem(a={"latest": 10})
    result = rf.solve(problem, start=[("van", ["c", "gone", "a"])], threads=1)
    result.save(tmp_path / "result.json")
    start = rf.Result.load(tmp_path / "result.json").start
    assert (start, start.routes[0].customers) == (result.start, ("c", "a"))
    assert [(each.rule, each.customer) for each in start.violations] == [("coverage", "b"), ("late", "a")]
    assert "start" not in rf.solve(problem, threads=1).to_dict()


def test_of_several_starts_the_best_feasible_one_is_kept():
    starts = [rf.Plan(routes) for routes in ([("van", ["a"])], SINGLY, [("van", ["a"]), ("van", ["b", "c"])])]
    assert rf.solve(line_problem(), start=starts, threads=1).start.objectives["cost"] == 80


@pytest.mark.parametrize(
    ("start", "line"),
    [
        (SINGLY, "The start has cost €120.00. This plan saves €60.00 (50.00%)."),
        (EVERYONE, "The start has cost €60.00. This plan has the same."),
    ],
)
def test_the_terminal_gives_the_saving(start, line):
    result = against(line_problem(units={"currency": "€"}), start, EVERYONE)
    assert printed(rf.Result.from_dict(result.to_dict()))[1] == line


def test_a_start_that_breaks_a_rule_may_cost_less():
    result = against(line_problem(van={"max_stops": 2}), EVERYONE, SINGLY)
    assert (
        saving_on_start(result) == "The start has cost 60, with 1 violation. This plan has 60 more (100.00%)."
    )


@pytest.mark.parametrize(
    ("start", "plan", "of_start", "of_plan"),
    [
        ("a", "abc", "1 customer and has cost 20, with 2 violations", "3 customers and has cost 60"),
        ("", "abc", "0 customers and has cost 0, with 3 violations", "3 customers and has cost 60"),
        ("abc", "ab", "3 customers and has cost 60", "2 customers and has cost 40"),
        ("a", "b", "1 customer and has cost 20, with 2 violations", "1 customer and has cost 40"),
    ],
)
def test_no_saving_is_given_between_plans_that_serve_different_customers(start, plan, of_start, of_plan):
    result = against(line_problem(), [("van", list(start))], [("van", list(plan))])
    assert saving_on_start(result) == (
        f"The start serves {of_start}. This plan serves {of_plan}. "
        "They serve different customers, so the two values are not comparable."
    )


def test_skipping_an_optional_customer_is_a_saving_that_says_so():
    result = against(line_problem(c={"skip_cost": 5}), EVERYONE, [("van", ["a", "b"])])
    assert saving_on_start(result) == (
        "The start has cost 60. This plan saves 15 (25.00%). They serve different optional customers. "
        "The start serves 3 customers, and this plan serves 2 customers."
    )


@pytest.mark.parametrize("start", ["x", [], {}, {"routes": [{"vehicle": "van", "customers": ["gone"]}]}])
def test_a_damaged_start_is_named(start):
    with pytest.raises(rf.InputError, match=r"^start"):
        rf.Result.from_dict(rf.check(line_problem(), EVERYONE).to_dict() | {"start": start})
