"""How plans under the planner's rules are shown."""

import datetime as dt
import io
import json
from dataclasses import replace
from itertools import combinations

import numpy as np
import openpyxl
import pytest
from rich.console import Console

import routefront as rf
from routefront.instances.objective_names import FORMAT_1_OBJECTIVES, OBJECTIVES
from routefront.report.charts.sketch import laid_out
from routefront.report.goal_wording import trades
from routefront.report.plan_choices import Choices
from routefront.report.study_wording import account_of
from routefront.report.terminal import describe
from routefront.report.verdict_wording import diagnosis_lines
from routefront.studies.compare.runs import Run
from tests.report.test_outputs import FORMULA, SCRIPT, rows_of
from tests.support import PLANNING_NAMES, line_problem, planning_plans, planning_problem

EVERYONE = [("van", ["a", "b", "c"])]
TWO_DEPOTS = [{"id": "D", "x": 0, "y": 0}, {"id": "E", "x": 40, "y": 0}]


def printed(answer, width=120):
    """The terminal's lines, with single spaces."""
    console = Console(file=io.StringIO(), width=width)
    for part in describe(answer):
        console.print(part)
    return [" ".join(line.split()) for line in console.file.getvalue().splitlines()]


def sheets_of(folder):
    book = openpyxl.load_workbook(folder / "timetable.xlsx")
    grids = {sheet.title: list(sheet.values) for sheet in book}
    return {
        title: [dict(zip(head, row, strict=True)) for row in rows] for title, (head, *rows) in grids.items()
    }


def traces_of(result, name):
    return {trace.name: trace for trace in rf.figures(result)[name].data}


def as_front(problem, plans, objectives):
    checked = rf.check(problem, [rf.Plan(routes) for routes in plans])
    verdicts = ({"status": "optimal"},) * len(plans)
    return replace(checked, method="exact", objectives=objectives, complete=True, verdicts=verdicts)


def front_from_none_to_all(objectives=("distance", "unserved"), **parts):
    problem = line_problem(**{name: {"skip_cost": 5} for name in "abc"}, **parts)
    return as_front(problem, [[], [("van", ["a"])], EVERYONE], objectives)


def with_kinds_of_load(**van):
    return line_problem(
        a={"demand": {"kg": 5, "pallets": 1}, "details": "12 High St\r\n\r\nRing twice"},
        b={"demand": {"kg": 3}, "pickup": {"pallets": 4}},
        van={"capacity": {"kg": 10}, **van},
        depots=[dict(row) for row in TWO_DEPOTS],
    )


def test_each_kind_of_load_is_shown_by_stop_and_against_its_capacity(tmp_path):
    result = rf.check(with_kinds_of_load(), EVERYONE)
    rf.write_report(result, tmp_path)
    rows, sheets = rows_of(tmp_path / "timetable.csv"), sheets_of(tmp_path)
    columns = ["delivery_kg", "delivery_pallets", "pickup_pallets", "load_kg", "load_pallets"]
    assert list(rows[0])[8:13] == columns
    amounts = [[None, None, None, 8, 1], [5, 1, 0, 3, 0], [3, 0, 4, 0, 4], [0, 0, 0, 0, 4]]
    assert [[float(row[name]) if row[name] else None for name in columns] for row in rows[:4]] == amounts
    assert [[row[name] for name in columns] for row in sheets["1 van"][:4]] == amounts
    assert [row["details"] for row in rows[:3]] == ["", "12 High St; Ring twice", ""]
    (route,) = sheets["overview"]
    assert [route[f"{name}_{kind}"] for kind in ("kg", "pallets") for name in ("load", "capacity")] == [
        8,
        10,
        4,
        None,
    ]
    assert "1 van 8 of 10 4 60 0 60 a b c" in printed(result)


def test_a_fuzzy_delivery_is_what_leaves_the_load(tmp_path):
    problem = line_problem(a={"demand": 6, "demand_high": 18, "pickup": 2})
    rf.write_report(rf.check(problem, EVERYONE), tmp_path)
    depot, first, *_ = sheets_of(tmp_path)["1 van"]
    assert (depot["load"], first["delivery"], first["pickup"], first["load"]) == (7, 7, 2, 2)


def test_a_route_is_shown_with_its_hours_and_limits(tmp_path):
    hours = {"shift_start": 480, "shift_end": 515, "time_cost": 2, "overtime_after": 25, "overtime_cost": 3}
    problem = with_kinds_of_load(end_depot="E", max_distance=50, max_stops=4, **hours)
    result = rf.check(problem.replace(clock_times=True), EVERYONE)
    rf.write_report(result, tmp_path)
    (route,) = sheets_of(tmp_path)["overview"]
    expected = {"end_depot": "E", "max_distance": 50, "max_stops": 4, "duration": 40, "overtime": 15}
    assert route.items() >= (expected | {"shift_end": dt.timedelta(minutes=515)}).items()
    assert {"1 van 40 of 50 08:00 08:40 a b c", "1 8 of 10 4 E 40 15"} <= set(printed(result, width=80))
    assert "ends at 08:40, 5 minutes after its shift ends at 08:35" in result.plan.violations[0].message
    bars = traces_of(result, "timetable")
    spans = [bars[name].x[:2] for name in ("shift", "overtime", "past the shift")]
    assert spans == [(480, 515), (505, 520), (515, 520)]
    costs = traces_of(result, "costs")[None]
    assert dict(zip(costs.y, costs.x, strict=True)).items() >= {"working time": 80, "overtime": 45}.items()
    assert traces_of(result, "map")["van #1"].x == (0, 10, 20, 30, 40)


def test_the_unserved_are_listed_with_those_who_must_be_served_first(tmp_path):
    problem = line_problem(a={"skip_cost": 7, "details": "Gate 2", "demand": 4}, c={"latest": 90})
    result = rf.check(problem, [("van", ["b"])])
    rf.write_report(result, tmp_path)
    assert [list(row.values()) for row in rows_of(tmp_path / "unserved.csv")] == [
        ["c", "must be served", "", "0.0", "", "90.0", ""],
        ["a", "optional", "7.0", "4.0", "", "", "Gate 2"],
    ]
    assert [row["customer"] for row in sheets_of(tmp_path)["unserved"]] == ["c", "a"]
    summary = "Not served: 2 of 3 customers, of whom 1 must be served. Skip costs add 7 to the cost."
    assert {summary, "c must be served", "a optional 7 Gate 2"} <= set(printed(result))
    marks = traces_of(result, "map")
    assert (marks["not served (optional)"].x, marks["not served, but must be"].x) == ((10,), (30,))
    assert "details: Gate 2" in marks["not served (optional)"].hovertext[0]
    rf.write_report(rf.check(problem, EVERYONE), tmp_path)
    assert not (tmp_path / "unserved.csv").exists()


def test_a_first_stop_must_be_served_whatever_its_skip_cost():
    problem = line_problem(a={"skip_cost": 7}, van={"first_stops": ["a"]})
    assert "a must be served 7" in printed(rf.check(problem, [("van", ["b", "c"])]))


def test_the_unserved_are_in_the_legend_of_a_plan_with_many_routes():
    problem = line_problem().replace(customers=[{"id": x, "x": x, "y": 0} for x in range(1, 15)])
    figure = rf.figures(rf.check(problem, [("van", [x]) for x in range(1, 14)]))["map"]
    listed = [trace.name for trace in figure.data if trace.showlegend is not False]
    assert (figure.layout.showlegend, listed) == (True, ["not served, but must be"])


def test_geojson_tells_the_served_from_the_unserved(tmp_path):
    problem = rf.Problem(
        depots=[{"id": "D", "lat": 50, "lon": 4}],
        vehicles=[{"id": "van", "depot": "D", "speed": 30, "capacity": {"kg": 9}}],
        customers=[
            {"id": "a", "lat": 50.1, "lon": 4, "demand": {"kg": 2}, "details": "Gate 2"},
            {"id": "b", "lat": 50.2, "lon": 4, "skip_cost": 3, "details": "Yard"},
        ],
    )
    rf.write_report(rf.check(problem, [("van", ["a"])]), tmp_path)
    features = json.loads((tmp_path / "routes.geojson").read_text())["features"]
    route, _, served, skipped = (each["properties"].items() for each in features)
    assert route >= {"load_kg": 2, "capacity_kg": 9}.items()
    assert served >= {"served": True, "delivery_kg": 2, "details": "Gate 2"}.items()
    assert skipped >= {"served": False, "status": "optional", "skip_cost": 3, "details": "Yard"}.items()


def test_details_and_kinds_stay_text(tmp_path):
    problem = line_problem(
        a={"details": FORMULA, "demand": {SCRIPT: 1}}, b={"details": FORMULA}, c={"details": SCRIPT}
    )
    result = rf.check(problem, [("van", ["a"])])
    rf.write_report(result, tmp_path)
    for name in ("timetable.csv", "unserved.csv"):
        assert "'=1+1" in [row["details"] for row in rows_of(tmp_path / name)]
    cells = [
        cell for sheet in openpyxl.load_workbook(tmp_path / "timetable.xlsx") for row in sheet for cell in row
    ]
    assert [cell.data_type for cell in cells if cell.value == FORMULA] == ["s", "s"]
    assert "\x1b" not in "".join(printed(result))


def test_a_problem_without_the_rules_gets_none_of_their_columns(tmp_path):
    problem = line_problem(a={"demand": 4}, van={"capacity": 9})
    rf.write_report(as_front(problem, [EVERYONE], ("cost", "waiting")), tmp_path)
    assert " ".join(rows_of(tmp_path / "timetable.csv")[0]) == (
        "route vehicle place kind arrival wait start departure load earliest latest late distance"
    )
    assert " ".join(sheets_of(tmp_path)["overview"][0]) == "route vehicle stops load distance leaves ends"
    assert list(rows_of(tmp_path / "front.csv")[0])[-3:] == [
        "relative_distance",
        "relative_waiting",
        "status",
    ]
    lines = printed(rf.check(problem, EVERYONE))
    assert ("1 van 4 60 0 60 a b c" in lines, "unserved" in "".join(lines)) == (True, False)
    asked = printed(rf.check(problem, EVERYONE, objective="longest_route"))
    assert {"1 van 4 60 0 60 60 a b c", "duration 60 unserved 0 longest_route 60"} <= set(asked)


def test_a_plan_without_routes_has_every_output(tmp_path):
    front = front_from_none_to_all(van={"capacity": {"kg": 1}})
    rf.write_report(front, tmp_path, plan=3)
    header = (tmp_path / "timetable.csv").read_text().splitlines()[0]
    rf.write_report(front, tmp_path, plan=1)
    assert (tmp_path / "timetable.csv").read_text().splitlines() == [header]
    assert list(sheets_of(tmp_path)) == ["overview", "unserved"]
    assert [row["unserved"] for row in rows_of(tmp_path / "front.csv")] == ["3.0", "2.0", "0.0"]
    assert list(rf.figures(front, plan=1)) == ["map", "costs", "front"]
    assert "No vehicle is used." in printed(rf.check(front.problem, rf.Plan([])))


def test_a_front_names_its_objectives_and_counts_the_unserved():
    layout = rf.figures(front_from_none_to_all(("longest_route", "unserved"), clock_times=True))[
        "front"
    ].layout
    titles = (layout.xaxis.title.text, layout.yaxis.title.text)
    assert (titles, layout.yaxis.dtick) == (("longest route, minutes", "unserved customers"), 1)
    lines = printed(front_from_none_to_all(("cost", "duration")))
    assert {"plan cost duration vehicles unserved efficient", "1 15 0 0 3 proved"} <= set(lines)


def test_a_trade_between_goals_reads_as_a_sentence():
    changes = {"unserved": -1.0, "longest_route": 20.0}
    study = replace(
        rf.check(line_problem(clock_times=True), EVERYONE),
        goals=tuple({"objective": name} for name in changes),
        neighbours=({"alternative": 0, "changes": changes},),
    )
    assert list(trades(study)) == [
        "Another plan has 1 fewer unserved customer, for 20 minutes more time for the longest route."
    ]


@pytest.mark.parametrize(("unserved", "is_shown"), [(0.0, False), (2.0, True)])
def test_a_sweep_shows_the_unserved_if_there_are_any(unserved, is_shown):
    case = {"status": "optimal", "cost": 9.0, "vehicles": 1.0, "routes": []}
    cases = ({"fleet": 1, "unserved": unserved, **case}, {"fleet": 2, "unserved": 0.0, **case})
    sweep = rf.Sweep("day", ("fleet",), ("cost",), cases)
    assert ("unserved" in rf.figures(sweep), "unserved" in "".join(printed(sweep))) == (is_shown, is_shown)


def test_a_comparison_explains_a_gap_to_no_unserved_customers():
    run = Run("day", "lns", 0, "unserved", "feasible", 2.0, 1.0, 0.0, "optimum", gap=2.0)
    assert "counts as a gap of 100%" in account_of(rf.Comparison((run,))).notes[-1]


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        ("shift", "does not fit the shift of van"),
        ("skills", "lacks a skill"),
        ("barred", "the rule barred"),
        ("trips", "max_trips of van"),
        ("break", "the break of van"),
        ("order", "has not loaded"),
    ],
)
def test_any_rule_that_the_closest_plan_breaks_has_words(rule, words):
    cure = {"message": "", "changes": [{"rule": rule, "id": "van", "customers": ["a"]}]}
    result = replace(rf.check(line_problem(), EVERYONE), diagnosis={"causes": [], "cures": [cure]})
    assert words in diagnosis_lines(result)["Where the closest plan found breaks the rules"][0]


def test_a_sketch_keeps_the_distances_around_barred_legs():
    places = np.arange(0.0, 40, 10)
    distances = abs(places[:, None] - places)
    distances[0, 1] = distances[0, 3] = distances[3, 0] = np.inf
    points = laid_out(distances)
    for one, other in combinations(range(4), 2):
        assert np.hypot(*(points[one] - points[other])) == pytest.approx(places[other] - places[one])


@pytest.mark.parametrize("open_leg", [None, 5])
def test_places_that_no_leg_joins_are_drawn_apart(open_leg):
    distances = [[0, open_leg, None], [None, 0, None], [None, None, 0]]
    problem = rf.Problem(
        depots=[{"id": "D"}],
        vehicles=[{"id": "van", "depot": "D"}],
        customers=[{"id": "a"}, {"id": "b"}],
        distances=distances,
    )
    traces = traces_of(rf.check(problem, [("van", ["a", "b"])]), "map")
    points = set(zip(traces["van #1"].x, traces["van #1"].y, strict=True))
    assert (len(points), np.isfinite(list(points)).all()) == (3, True)
    assert traces["barred leg"].x.count(None) == (2 if open_leg else 3)


@pytest.mark.parametrize("name", PLANNING_NAMES)
def test_the_timetable_of_each_worked_case_adds_up(name, tmp_path):
    problem = planning_problem(name)
    result = rf.check(problem, [rf.Plan(plan["routes"]) for plan in planning_plans(name, "plans")])
    rf.write_report(result, tmp_path)
    rows = rows_of(tmp_path / "timetable.csv")
    for suffix in [f"_{kind}" for kind in problem.loads.kinds] or [""]:
        for row in rows:
            if row["kind"] in ("depot", "hub", "reload"):
                aboard = float(row[f"load{suffix}"])
            for name, sign in (("pickup", 1), ("loaded", 1), ("delivery", -1)):
                aboard += sign * float(row.get(f"{name}{suffix}") or 0)
            # A plan may deliver what it has not loaded.
            assert float(row[f"load{suffix}"]) == pytest.approx(max(0, aboard), abs=1e-5)
    for column, objective in (("wait", "waiting"), ("distance", "distance")):
        total = sum(float(row[column]) for row in rows)
        assert total == pytest.approx(Choices.of(result).pick(None).objectives[objective], abs=1e-4)
    summaries = [line for line in printed(result) if line.startswith("Not served")]
    assert len(summaries) == sum(bool(plan.unserved) for plan in result.plans)


@pytest.mark.parametrize("width", [40, 60, 80])
def test_no_objectives_name_is_cut(width):
    problem = line_problem(van={"fixed_cost": 123456789}, units={"currency": "Swiss francs", "time": "hours"})
    words = " ".join(printed(rf.check(problem, EVERYONE), width)).split()
    assert set(FORMAT_1_OBJECTIVES) <= set(words)


def test_with_planning_rules_the_terminal_has_only_the_objectives_that_say_something():
    def shown(objective=None, **parts):
        lines = printed(rf.check(line_problem(a={"skip_cost": 5}, **parts), EVERYONE, objective=objective))
        assert lines[-1] == "The report and --json have the other objectives."
        return set(" ".join(lines[1:]).split()) & set(OBJECTIVES)

    plain = {"cost", "distance", "vehicles", "duration", "unserved", "longest_route"}
    assert shown() == plain
    assert shown("load_loss") == plain | {"load_loss"}
    assert shown(b={"priority": 2, "earliest": 50}) == plain | {"priority_gap", "waiting"}


def test_a_fronts_resolution_is_explained_and_leaves_out_counts():
    front = replace(front_from_none_to_all(), resolution={"distance": 4e-5, "unserved": 3e-7})
    assert printed(front)[-1] == "Resolution: differences below 4e-05 in distance count as ties."
