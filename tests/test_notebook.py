"""The short reprs and the notebook views."""

from dataclasses import replace
from functools import partial
from html.parser import HTMLParser

import pytest

import routefront as rf
from routefront.studies.compare.function_loading import fingerprint
from routefront.studies.compare.runs import Run
from routefront.text import lasting_repr
from tests.support import line_problem

MARKUP = '<img src=x onerror="f()">&amp;'
OWN_TAGS = {"div", "p", "b", "br", "table", "thead", "tbody", "tr", "th", "td"}
KINDS = (
    *("problem", "plan", "evaluated plan", "result", "front", "goals"),
    *("goal study", "comparison", "sweep", "tuning"),
)


class View(HTMLParser):
    """What a browser makes of an object's view."""

    def __init__(self, shown):
        super().__init__()
        self.tags, self.texts, self.html = set(), [], shown._repr_html_()
        self.feed(self.html)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)

    def handle_data(self, data):
        self.texts.append(data)


def shown_objects(text, customers, plans):
    """One of each kind, with `text` wherever a user's own words can stand. The plan is overloaded."""
    ids = [f"{text}{number}" for number in range(customers)]
    problem = rf.Problem(
        name=text,
        notes=[text] * plans,
        depots=[{"id": text, "x": 0, "y": 0}],
        vehicles=[{"id": text, "depot": text, "capacity": 1}],
        customers=[{"id": id_, "x": 3, "y": 4, "demand": 1} for id_ in ids],
    )
    plan = rf.Plan([(text, ids[start : start + 20]) for start in range(0, customers, 20)])
    result = rf.check(problem, plan)
    goal = {"objective": text, "value": 7.5, "low": 1.0, "high": 9.0, "weight": 1.0, "met": True}
    front = {"complete": True, "plans": result.plans * plans, "verdicts": ({"status": "optimal"},) * plans}
    runs = tuple(
        Run(f"{text}{each}", text, 0, "cost", "feasible", 1.0, 2.0, gap=0.25) for each in range(plans)
    )
    cases = ({text: text, "status": "optimal", "cost": 7.5, "routes": plan.routes},) * plans
    objects = (
        problem,
        plan,
        result.plan,
        result,
        replace(result, **front),
        replace(result, approach="rmcgp", achievement=0.5, goals=(goal,)),
        rf.GoalStudy(problem, [rf.Goal("cost", 1, 9.5), "distance"]),
        rf.Comparison(runs),
        rf.Sweep(text, (text,), ("cost",), cases),
        rf.Tuning(text, {text: 0.5}, True, 0.9, {}, cases, [], [{"parameters": "tuned", "mean_gap": 0.25}]),
    )
    return dict(zip(KINDS, objects, strict=True))


@pytest.fixture(scope="module")
def small():
    return shown_objects("a", customers=2, plans=2)


@pytest.fixture(scope="module")
def large():
    return shown_objects("name" * 10, customers=10_000, plans=200)


def test_a_repr_says_what_the_object_holds(small):
    assert [repr(each) for each in small.values()] == [
        "<Problem 'a': depots=1, hubs=0, vehicles=1, customers=2>",
        "<Plan: 1 route, 2 customers>",
        "<Plan: 1 routes, cost 10, 1 violations>",
        "<Result of check: infeasible, cost 10>",
        "<Result of check: complete front of 2 plans>",
        "<Result of check: infeasible, achievement 0.5>",
        "<GoalStudy of 'a': cost, distance>",
        "<Comparison: 2 runs of 1 method on 2 problems>",
        "<Sweep of 'a': 1 factor, 2 rows>",
        "<Tuning of 'a': 1 parameter, confirmed>",
    ]


@pytest.mark.parametrize(
    ("kind", "texts"),
    [
        ("problem", {"demand", "a1", "3"}),
        ("plan", {"a0, a1"}),
        ("evaluated plan", {"a0, a1", "10", "route 1 (first to 'a0') carries 2, over its capacity of 1"}),
        ("result", {"a0, a1", "10", "route 1 (first to 'a0') carries 2, over its capacity of 1"}),
        ("front", {"plan", "2", "10", "optimal"}),
        ("goals", {"met", "7.5", "True"}),
        ("goal study", {"cost", "9.5", "distance"}),
        ("comparison", {"a1", "mean_gap", "0.25"}),
        ("sweep", {"optimal", "7.5"}),
        ("tuning", {"tuned: a=0.5; r_squared: 0.9", "0.25"}),
    ],
)
def test_a_view_shows_the_main_figures(small, kind, texts):
    assert texts <= set(View(small[kind]).texts)


@pytest.mark.parametrize("kind", KINDS)
def test_both_stay_small_however_large_the_object(large, kind):
    assert len(repr(large[kind])) < 120
    assert len(View(large[kind]).html) < 4000


def test_a_view_says_how_much_it_leaves_out(large):
    assert {"and 9,990 more rows", "and 195 more notes"} <= set(View(large["problem"]).texts)
    assert "and 190 more rows" in View(large["front"]).texts
    factors = tuple(f"factor {number}" for number in range(15))
    assert "and 3 more columns" in View(rf.Sweep("a", factors, (), (dict.fromkeys(factors, 1),))).texts


def test_long_text_is_cut():
    assert max(len(View(each).html) for each in shown_objects("a" * 100_000, 2, 2).values()) < 4000


@pytest.mark.parametrize("kind", KINDS)
def test_a_users_text_is_shown_as_text(kind):
    view = View(shown_objects(MARKUP, customers=2, plans=2)[kind])
    assert view.tags <= OWN_TAGS
    assert MARKUP in "".join(view.texts)


def test_an_answer_without_plans_or_runs_has_a_view(small):
    diagnosis = {"causes": [{"message": "too heavy"}], "cures": []}
    assert "too heavy" in View(replace(small["result"], plans=(), diagnosis=diagnosis)).texts
    for study in (rf.Comparison((), True), rf.Tuning("sa", {}, False, None, {}, [], [], [], True)):
        assert "It was interrupted, so it is not complete." in View(study).texts


def test_saved_campaigns_still_know_a_value_by_its_full_repr(small):
    """These are the texts that release 0.1.0 hashed."""
    carried = [small["plan"], rf.Comparison(()), rf.Sweep("a", (), (), ()), small["goal study"]]
    assert lasting_repr(carried) == (
        "[Plan(routes=(Route(vehicle='a', customers=('a0', 'a1')),)), "
        "Comparison(runs=(), interrupted=False, target=0.0, ranges={}), "
        "Sweep(problem='a', factors=(), objectives=(), cases=(), interrupted=False), "
        "<routefront.studies.goal_study.GoalStudy object>]"
    )
    assert lasting_repr(small["tuning"]).startswith("Tuning(method='a', tuned={'a': 0.5}, confirmed=True")
    assert repr(small["plan"]) == "<Plan: 1 route, 2 customers>"


def test_plans_with_the_same_short_repr_are_told_apart():
    """Both in a campaign's fingerprint, and among the plans that a user's function yields."""
    worse, better = (rf.Plan([("van", order)]) for order in (["b", "a", "c"], ["a", "b", "c"]))
    assert repr(worse) == repr(better)
    assert fingerprint(partial(print, worse)) != fingerprint(partial(print, better))

    def improving(problem):
        yield worse
        yield better

    problem = rf.Problem(
        depots=[{"id": "D", "x": 0, "y": 0}],
        vehicles=[{"id": "van", "depot": "D"}],
        customers=[{"id": id_, "x": x, "y": 0} for x, id_ in enumerate("abc", 1)],
    )
    assert rf.compare(problem, [improving], exact_time_limit=0, jobs=1).runs[0].value == 6


def test_views_show_kinds_of_load_and_the_unserved():
    problem = line_problem(
        a={"demand": {"kg": 5, "pallets": 1}, "needs": ["lift", "cold"]},
        b={"skip_cost": 1},
        c={"skip_cost": 1},
        van={"skills": ["lift", "cold"]},
    )
    result = rf.check(problem, [("van", ["a"])])
    assert {"5 kg, 1 pallets", "lift, cold"} <= set(View(problem).texts)
    for view in (View(result), View(result.plan)):
        assert ("5 kg, 1 pallets" in view.texts, "unserved: 2 (b, c)" in view.html) == (True, True)
    assert "unserved" in View(replace(result, plans=result.plans * 2)).texts
    assert "unserved" not in View(rf.check(problem, [("van", ["a", "b", "c"])])).html
