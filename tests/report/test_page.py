"""The report, driven in headless Chromium."""

import json
import os
import random
import shutil
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from playwright.sync_api import sync_playwright
from scipy.optimize import linear_sum_assignment

import routefront as rf
from tests.goal_oracle import APPROACHES, draw_goals
from tests.report.test_itinerary_outputs import full_day
from tests.report.test_planning_outputs import front_from_none_to_all
from tests.report.test_side_by_side import against
from tests.support import line_problem, reference_path

CHROMIUM = (
    os.environ.get("ROUTEFRONT_CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
)
pytestmark = pytest.mark.skipif(
    CHROMIUM is None, reason="there is no Chromium; install it, or set ROUTEFRONT_CHROMIUM"
)


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=CHROMIUM, args=["--disable-gpu", "--disable-quic"])


@pytest.fixture
def opened(browser, tmp_path):
    """Opens an answer's report. At the end, there must have been no error, dialog or request."""
    page, troubles = browser.new_page(), []
    page.on("console", lambda message: message.type in ("error", "warning") and troubles.append(message.text))
    page.on("pageerror", troubles.append)
    page.on("dialog", lambda dialog: (troubles.append(dialog.message), dialog.dismiss()))
    page.on(
        "request",
        lambda request: (
            request.url.startswith(("data:", "blob:", tmp_path.as_uri())) or troubles.append(request.url)
        ),
    )

    def open_report(answer, plan=None):
        path = tmp_path / "report.html"
        rf.write_report(answer, path if plan is None else tmp_path, plan=plan)
        page.goto(path.as_uri())
        page.wait_for_selector("body[data-ready]")
        return page

    yield open_report
    page.close()
    assert troubles == []


def plan_on(page, problem):
    """The plan that the page shows, as its download gives it."""
    page.wait_for_selector(f"#plan[data-shown='{page.input_value('#which')}']")
    with page.expect_download() as download:
        page.click("#download-plan")
    return rf.check(problem, download.value.path()).plan


@pytest.mark.slow
def test_a_click_on_a_point_shows_its_plan(opened):
    front = rf.front(rf.read(reference_path("satisfaction-1")))
    page = opened(front)
    assert "the complete front, proved" in page.inner_text("h1")
    for index in (0, len(front.plans) - 1):
        before, point = (
            page.inner_text("#details"),
            page.locator("#front .trace").first.locator(".point").nth(index),
        )
        point.hover(force=True)
        page.wait_for_selector("#front .hovertext")
        point.click(force=True)
        page.wait_for_selector(f"#plan[data-shown='{index + 1}']")
        assert (plan_on(page, front.problem), page.inner_text("#details") != before) == (
            front.plans[index],
            True,
        )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "approach"), [("mixed-1", None), *(("satisfaction-1", each) for each in APPROACHES)]
)
def test_the_sliders_choose_what_goals_chooses(opened, name, approach):
    problem = rf.read(reference_path(name))
    names, study = problem.settings.objectives, rf.GoalStudy(problem, approach=approach or "rmcgp")
    first, front = study.solve(), rf.front(problem)
    page, chosen = opened(first if approach else front), set()
    assert plan_on(page, problem).objectives == pytest.approx(first.plan.objectives)
    for seed in range(2, 7):
        for goal in draw_goals(names, [plan.objectives for plan in front.plans], "rmcgp", seed):
            for field in ("weight", "low", "high"):
                page.locator(f"#{field}-{goal.name}").evaluate(
                    "(slider, value) => { slider.value = value; slider.dispatchEvent(new Event('input')); }",
                    getattr(goal, field),
                )
        figures = {
            field: {each: float(page.input_value(f"#{field}-{each}-figure")) for each in names}
            for field in ("weight", "low", "high")
        }
        answer = study.solve(
            weights=figures["weight"],
            ranges={each: (figures["low"][each], figures["high"][each]) for each in names},
            time_limit=60,
        )
        values = plan_on(page, problem).objectives
        assert [values[each] for each in names] == pytest.approx([goal["value"] for goal in answer.goals])
        assert float(page.inner_text("#recommendation").split()[-1]) == pytest.approx(
            answer.achievement, rel=1e-5
        )
        chosen.add(page.input_value("#which"))
    assert len(chosen) > 1


@pytest.mark.slow
def test_a_studys_verdict_stands_only_above_its_own_goals_and_plan(opened):
    page = opened(rf.goals(rf.read(reference_path("satisfaction-1"))))

    def heading():
        return page.inner_text("h1"), page.get_attribute("header", "class"), page.is_visible("#study")

    stated, own, count = heading(), page.input_value("#which"), page.locator("#which option").count()
    assert ("proved optimal" in stated[0], *stated[1:]) == (True, "optimal", True)
    for weight, is_own_plan in (("0", False), ("1.001", True)):
        page.fill("#weight-cost-figure", weight)
        shown, achievement = page.input_value("#which"), page.inner_text("#recommendation").split()[-1]
        words = f"plan {shown} of {count}, the best of these for your goals: achievement {achievement}"
        assert (heading(), shown == own) == ((words, "feasible", False), is_own_plan)
    page.click("#reset")
    assert heading() == stated
    picked = (f"plan {count} of {count}, picked by you; plan {own} is recommended", "feasible", False)
    page.select_option("#which", str(count))
    assert heading() == picked
    page.select_option("#which", own)
    assert heading() == stated
    point = page.locator("#front .trace").first.locator(".point").last
    point.hover(force=True)
    page.wait_for_selector("#front .hovertext")
    point.click(force=True)
    page.wait_for_selector(f"#plan[data-shown='{count}']")
    assert heading() == picked


@pytest.mark.slow
def test_each_plan_of_a_front_has_its_own_verdict(opened):
    front = rf.front(rf.read(reference_path("satisfaction-1")))
    verdicts = ({"status": "feasible"}, *front.verdicts[1:])
    page = opened(replace(front, status="feasible", complete=False, verdicts=verdicts))
    for number, words in ((1, "It is not proved efficient."), (2, "It is proved efficient.")):
        page.select_option("#which", str(number))
        page.wait_for_selector(f"#plan[data-shown='{number}']")
        assert words in page.inner_text("#summary")


def test_users_text_is_shown_as_typed(opened):
    names = ["<script>alert(1)</script>", "<img src=x onerror=alert(2)>", "<a href='x.html'>%{x}$a$</a>"]
    problem = line_problem(
        **{key: {"id": name} for key, name in zip("abc", names, strict=True)},
        van={"id": "</script>"},
        name=names[1],
    )
    page = opened(rf.solve(problem))
    assert (page.title(), page.locator("main a[href]:not([href^='blob:']), img").count()) == (names[1], 0)
    for name in names:
        assert all(name in page.text_content(part) for part in ("#details", "#map", "#timetable"))


def test_the_rules_text_is_shown_as_typed(opened):
    markup = "<img src=x onerror=alert(1)>"
    problem = line_problem(
        a={"demand": {markup: 2}, "details": f"Gate {markup}"},
        b={"skip_cost": 9, "details": f"Yard {markup}"},
        van={"capacity": {markup: 5}},
    )
    page = opened(rf.check(problem, [("van", ["a"])]))
    assert page.locator("img").count() == 0
    assert all(
        words in page.inner_text("#details") for words in (f"Gate {markup}", f"load {markup}", "2 of 5")
    )
    assert f"Yard {markup}" in page.inner_text("#unserved.fault")
    assert "not served, but must be" in page.text_content("#map .legend")


def test_reloads_breaks_hours_and_shipments_are_on_the_page_and_in_its_download(opened):
    page = opened(full_day())
    pauses = [row.split()[:3] for row in page.locator("tr.pause").all_inner_texts()]
    assert pauses == [["1", "a", "break"], ["2", "D", "reload"]]
    assert page.locator("tr.beneath").all_text_contents() == [
        "Goods ready at 09:00.",
        "Load for c (5).",
        "Open 8:00-9:30, 10:00-17:00. Goods ready at 09:00. Loaded at b.",
    ]
    for chart, entries in (
        ("#map", ["trip 2", "shipment loaded"]),
        ("#timetable", ["closed", "goods ready"]),
    ):
        assert all(entry in page.text_content(f"{chart} .legend") for entry in ["reload", "break", *entries])
    with page.expect_download() as download:
        page.click("#download-plan")
    document = json.loads(download.value.path().read_text())
    (route,) = document["plans"][0]["routes"]
    assert (document["format"], route["reload_after"], route["break_after"]) == (2, ["a"], "a")


def test_the_breaks_of_routes_that_are_not_picked_out_are_faint(opened):
    customers = [{"id": x, "x": x, "y": 0} for x in range(1, 61)]
    problem = line_problem(van={"break_duration": 5}).replace(customers=customers)
    routes = [rf.Route("van", range(first, first + 30), break_after=first) for first in (1, 31)]
    page = opened(rf.check(problem, routes))
    opacities = "document.getElementById('map').data.find((trace) => trace.name === 'break').marker.opacity"
    assert page.evaluate(opacities) == [1, 0.14]


@pytest.mark.slow
def test_a_plan_without_routes_shows_no_other_plans_timetable(opened):
    page = opened(front_from_none_to_all())
    for number, has_routes in ((3, True), (1, False), (2, True)):
        page.select_option("#which", str(number))
        page.wait_for_selector(f"#plan[data-shown='{number}']")
        assert (page.is_visible("#timetable"), page.is_visible("#no-routes")) == (has_routes, not has_routes)
        assert page.locator("#unserved:not(.fault) tbody tr").count() == {1: 3, 2: 2, 3: 0}[number]
    assert page.locator("#timetable svg").first.bounding_box()["width"] > 900


@pytest.mark.slow
def test_the_other_kinds_of_report_draw(opened):
    small = rf.read("harbour-14", first=5)
    answers = {
        "proved optimal": rf.solve(small),
        "has a demand of": rf.solve(rf.read("harbour-14", capacity=400)),
        "is not served": rf.check(small, [("van", [])]),
        "reached the reference": rf.compare(small, ["lns", "sa"], iterations=50, seeds=2, jobs=1),
        "rows over fleet": rf.sweep(small, {"fleet": [1, 2]}),
    }
    for words, answer in answers.items():
        page = opened(answer)
        assert words in page.inner_text("body")
        assert page.locator(".js-plotly-plot .point").count() > 0


def crowded_plan(count, spread, name):
    """Its customers are in three clusters, and the last two are at one address."""
    draw = random.Random(count)
    spots = [
        [draw.gauss(centre, spread) for centre in (at % 3 * 40, at % 3 % 2 * 60)] for at in range(count - 1)
    ]
    rows = [{"id": f"{name}{at}", "x": x, "y": y} for at, (x, y) in enumerate([*spots, spots[-1]])]
    problem = rf.Problem(
        depots=[{"id": "Yard", "x": 40, "y": 20}], vehicles=[{"id": "van", "depot": "Yard"}], customers=rows
    )
    return rf.check(problem, [("van", [row["id"] for row in rows[at::6]]) for at in range(6)])


def names_on_the_map(page):
    """None of them covers another, or leaves the map."""
    (_, frame), *names = page.eval_on_selector_all(
        "#map .nsewdrag, #map .place-names text, #map .textpoint",
        "all => all.map(each => [each.textContent, each.getBoundingClientRect().toJSON()])",
    )
    for (text, one), (other_text, other) in combinations(names, 2):
        across = min(one["right"], other["right"]) - max(one["left"], other["left"])
        down = min(one["bottom"], other["bottom"]) - max(one["top"], other["top"])
        assert min(across, down) < 1, (text, other_text)
    assert all(frame["left"] - 1 < box["left"] and box["right"] < frame["right"] + 1 for _, box in names)
    return {text for text, _ in names}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("count", "spread", "name"), [(15, 2, "Corner shop "), (50, 20, "Shop "), (100, 4, "C")]
)
def test_names_on_the_map_neither_vanish_nor_collide(opened, count, spread, name):
    page = opened(crowded_plan(count, spread, name))
    everyone = {"depot Yard", *(f"{name}{at}" for at in range(count))}
    assert names_on_the_map(page) == everyone
    page.set_viewport_size({"width": 390, "height": 800})
    page.wait_for_function("() => !document.querySelector('#map .ytick')")
    assert names_on_the_map(page) == everyone


@pytest.mark.slow
def test_a_map_too_full_for_all_names_says_so_and_names_the_routes_picked_out(opened):
    result = crowded_plan(100, 20, "Northgate Pharmacy ")
    page = opened(result)
    page.set_viewport_size({"width": 390, "height": 800})
    page.wait_for_function(
        "() => document.querySelector('#map .place-names')?.textContent.includes('zoom in')"
    )
    numbers = {name.split()[-1] for name in names_on_the_map(page)}
    assert numbers >= {id_.split()[-1] for id_ in result.plan.routes[0].customers}


def test_a_figure_names_a_hundred_customers():
    names = rf.figures(crowded_plan(100, 20, "C"))["map"].data[-1]
    assert len(names.text) == 101
    assert sum(map(bool, names.text)) > 95


def test_a_figure_puts_two_names_at_one_address_on_different_sides():
    names = rf.figures(crowded_plan(6, 20, "C"))["map"].data[-1]
    assert names.text[-2:] == ("C4", "C5")
    assert names.textposition[-1] != names.textposition[-2]


def cells_of(page, table):
    return [row.split("\t") for row in page.locator(f"{table} tbody tr").all_inner_texts()]


def test_the_start_stands_beside_the_plan_with_its_broken_rules(opened):
    markup = "<img src=x onerror=alert(1)>"
    problem = line_problem(a={"latest": 10}, c={"id": markup}, units={"currency": "EUR", "distance": "km"})
    result = against(problem, [("van", [markup]), ("van", ["b", "a"])], [("van", ["a", "b", markup])])
    page = opened(rf.Result.from_dict(result.to_dict()))
    assert cells_of(page, "#savings")[:3] == [
        ["cost", "100.00 EUR", "60.00 EUR", "40.00 EUR (40.0%)"],
        ["distance", "100 km", "60 km", "40 km (40.0%)"],
        ["vehicles", "2", "1", "1 (50.0%)"],
    ]
    assert cells_of(page, "#moved") == [[markup, "van #1 (route dropped)", "van #1"]]
    assert "reaches customer 'a' 20 late" in page.inner_text("#side-faults")
    assert page.locator("img, #savings .caution").count() == 0


@pytest.mark.slow
@pytest.mark.parametrize(
    ("skip_cost", "words", "row"),
    [
        (None, "customers, so their values are not comparable", ["cost", "60", "40"]),
        (5, "optional customers", ["cost", "60", "45", "15 (25.0%)"]),
    ],
)
def test_plans_that_serve_different_customers_say_so(opened, skip_cost, words, row):
    problem = line_problem(c={"skip_cost": skip_cost})
    page = opened(against(problem, [("van", ["a", "b", "c"])], [("van", ["a", "b"])]))
    assert page.inner_text("#savings .caution") == (
        f"These plans serve different {words}. The start leaves out 0, and this plan leaves out 1."
    )
    assert (cells_of(page, "#savings")[0], page.locator("#savings th").count()) == (row, len(row))


@pytest.mark.slow
@pytest.mark.parametrize(("other", "moved"), [({}, []), ({"fixed_cost": 1}, ["a", "b", "c"])])
def test_a_swap_of_vehicles_moves_nobody_if_they_are_alike(opened, other, moved):
    problem = line_problem(vehicles=[{"id": "AB-1", "depot": "D"}, {"id": "AB-2", "depot": "D", **other}])
    plans = ([(one, ["a"]), (two, ["b", "c"])] for one, two in (("AB-1", "AB-2"), ("AB-2", "AB-1")))
    assert [row[0] for row in cells_of(opened(against(problem, *plans)), "#moved")] == moved


@pytest.mark.slow
def test_any_two_plans_of_a_front_can_be_compared(opened):
    page = opened(front_from_none_to_all())
    page.click("#sides summary")
    page.select_option("#side-before", "3")
    page.select_option("#side-after", "1")
    page.wait_for_selector("#sides[data-shown='3 1']")
    assert cells_of(page, "#savings")[:2] == [
        ["distance", "60", "0", "60 (100.0%)"],
        ["unserved customers", "0", "3", "−3"],
    ]
    assert cells_of(page, "#moved") == [[id_, "van #1 (route dropped)", "not served"] for id_ in "abc"]


@pytest.mark.slow
def test_routes_are_matched_so_that_the_fewest_customers_move(opened):
    page, random = opened(full_day()), np.random.default_rng(0)
    cases, fewest = [], []
    for _ in range(100):
        sizes = random.integers(1, 8, 2)
        owners, kinds = (
            [random.integers(size, size=30) for size in sizes],
            [random.integers(2, size=size) for size in sizes],
        )
        shared = np.zeros(sizes)
        np.add.at(shared, tuple(owners), 1)
        shared *= np.equal.outer(*kinds)
        fewest.append(30 - shared[linear_sum_assignment(shared, maximize=True)].sum())
        cases.append(
            [
                [
                    {
                        "name": str(at),
                        "likeness": int(kind),
                        "customers": np.flatnonzero(owner == at).tolist(),
                    }
                    for at, kind in enumerate(likeness)
                ]
                for owner, likeness in zip(owners, kinds, strict=True)
            ]
        )
    count = "(cases) => cases.map((pair) => movedCustomers(...pair, matchRoutes(...pair)).length)"
    assert page.evaluate(count, cases) == fewest


@pytest.mark.slow
def test_the_page_links_to_the_sheets_of_the_plan_that_it_shows(opened, tmp_path):
    front = front_from_none_to_all()
    page = opened(front)
    page.select_option("#which", "3")
    page.wait_for_selector("#plan[data-shown='3']")
    with page.expect_popup() as popup:
        page.click("#sheets a[target]")
    assert popup.value.inner_text("section >> nth=3").split()[1:3] == ["3.", "c"]
    with page.expect_download() as download:
        page.click("#sheets a[download]")
    *_, sheet = rf.write_report(front, tmp_path / "third", plan=3)
    assert download.value.suggested_filename == sheet.name
    assert download.value.path().read_text(encoding="utf-8") == sheet.read_text(encoding="utf-8")


OVERFLOW = "document.documentElement.scrollWidth - document.documentElement.clientWidth"


@pytest.mark.slow
def test_nothing_is_wider_than_a_phone(opened, tmp_path):
    name = "W" * 120
    problem = line_problem(a={"id": name, "details": name, "latest": 1}, van={"id": name}, name=name)
    late = against(problem, [(name, ["b", name])], [(name, [name, "c"])])
    for answer in (front_from_none_to_all(), late):
        page = opened(answer)
        page.set_viewport_size({"width": 320, "height": 640})
        page.reload()
        page.wait_for_selector("body[data-ready]")
        assert page.evaluate(OVERFLOW) == 0
    page.goto(rf.write_report(late, tmp_path)[-1].as_uri())
    assert (page.evaluate(OVERFLOW), name in page.inner_text("h1")) == (0, True)


@pytest.mark.slow
def test_the_charts_take_the_papers_width_and_then_the_screens_again(opened):
    page = opened(full_day())
    widths = []
    for event in ("beforeprint", "afterprint"):
        width = "document.querySelector('#map svg').clientWidth"
        widths.append(page.evaluate(f"dispatchEvent(new Event('{event}')), {width}"))
    assert widths == [700, 1052]


@pytest.mark.slow
def test_a_report_that_is_written_for_a_plan_opens_on_it(opened):
    front = front_from_none_to_all()
    page = opened(front, plan=3)
    assert plan_on(page, front.problem) == front.plans[2]
    assert page.inner_text("#recommendation").startswith("Shown: plan 3. Recommended: plan 1,")
    assert page.inner_text("#drivers h3") == "Drivers' sheets of plan 3"
    with page.expect_download() as download:
        page.click("#sheets a[download]")
    assert ", plan 3, route 1" in download.value.path().read_text(encoding="utf-8")
    page.click("#reset")
    assert plan_on(page, front.problem) == front.plans[0]
