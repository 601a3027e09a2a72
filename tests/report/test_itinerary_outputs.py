"""How reloads, breaks, closed spans, releases and shipments are shown."""

import datetime as dt
import json

import pytest

import routefront as rf
from tests.report.test_outputs import FORMULA, SCRIPT, rows_of
from tests.report.test_planning_outputs import EVERYONE, printed, sheets_of, traces_of
from tests.support import line_problem

BREAK = {"break_duration": 15, "break_earliest": 500, "break_latest": 520}
PAUSED = [rf.Route("van", list("abc"), ["a"], "a")]


def full_day(**van):
    """The driver waits for the break after a, the van for c's goods at the reload, and then for c to open."""
    problem = line_problem(
        depot={"open": 480},
        van={"capacity": 10, "max_trips": 3, "reload_time": 10, **BREAK, **van},
        a={"demand": 9},
        b={"demand": 2},
        c={
            "demand": 5,
            "loaded_at": "b",
            "release": 540,
            "earliest": 480,
            "latest": 1020,
            "closed": [[570, 600]],
        },
        clock_times=True,
    )
    return rf.check(problem, PAUSED)


def timetable_of(result, folder, *columns):
    rf.write_report(result, folder)
    return [[row[name] for name in columns] for row in rows_of(folder / "timetable.csv")]


def test_the_timetable_has_a_row_for_each_reload_and_break(tmp_path):
    columns = ("trip", "kind", "place", "wait", "start", "load", "earliest", "latest", "release")
    assert timetable_of(full_day(), tmp_path, *columns) == [
        ["1", "depot", "D", "0.0", "08:00", "9.0", "", "", ""],
        ["1", "customer", "a", "0.0", "08:10", "0.0", "", "", ""],
        ["1", "break", "a", "10.0", "08:20", "0.0", "08:20", "08:40", ""],
        ["2", "reload", "D", "15.0", "09:00", "2.0", "", "", "09:00"],
        ["2", "customer", "b", "0.0", "09:30", "5.0", "", "", ""],
        ["2", "customer", "c", "20.0", "10:00", "0.0", "08:00", "17:00", "09:00"],
        ["2", "depot", "D", "0.0", "10:30", "0.0", "", "", ""],
    ]


def test_a_route_has_its_trips_its_break_and_both_its_peak_and_its_total(tmp_path):
    result = full_day()
    rf.write_report(result, tmp_path)
    (route,) = sheets_of(tmp_path)["overview"]
    expected = {"stops": 3, "trips": 2, "max_trips": 3, "load": 9, "delivered": 16}
    assert route.items() >= (expected | {"break_start": dt.timedelta(minutes=500)}).items()
    assert {"1 van 9 of 10 80 08:00 10:30 a [break] [reload] b c", "1 2 of 3 08:20"} <= set(
        printed(result, 80)
    )


@pytest.mark.parametrize(
    ("fields", "clock_times", "hours"),
    [
        ({"earliest": 480, "latest": 1020, "closed": [[720, 840]]}, True, "8:00-12:00, 14:00-17:00"),
        ({"closed": [[30, 60], [90, 120]]}, True, "0:00-0:30, 1:00-1:30, from 2:00"),
        ({"earliest": 0.5, "latest": 90, "closed": [[0.5, 40.25]]}, False, "0.5, 40.25-90"),
    ],
)
def test_opening_hours_are_what_the_closed_spans_leave(fields, clock_times, hours, tmp_path):
    problem = line_problem(b=fields, c=fields, clock_times=clock_times)
    assert timetable_of(rf.check(problem, [("van", ["a", "b"])]), tmp_path, "hours") == [
        [""],
        [""],
        [hours],
        [""],
    ]
    assert rows_of(tmp_path / "unserved.csv")[0]["hours"] == hours


def test_a_stop_says_what_is_loaded_for_whom_in_this_trip(tmp_path):
    problem = line_problem(
        b={"demand": {"kg": 4}, "loaded_at": "a"},
        c={"demand": {"kg": 2}, "loaded_at": "a"},
        van={"max_trips": 2},
    )
    columns = ("loaded_kg", "loaded_for", "loaded_at")
    assert timetable_of(rf.check(problem, EVERYONE), tmp_path, *columns)[1:3] == [
        ["6.0", "b (4\xa0kg); c (2\xa0kg)", ""],
        ["0.0", "", "a"],
    ]
    parted = rf.check(problem, [rf.Route("van", list("abc"), ["b"])])
    assert timetable_of(parted, tmp_path, *columns)[1] == ["4.0", "b (4\xa0kg)", ""]


def test_a_shipments_ends_stay_text(tmp_path):
    problem = line_problem(a={"id": SCRIPT}, b={"id": FORMULA, "loaded_at": SCRIPT}, van=BREAK)
    result = rf.check(problem, [rf.Route("van", [SCRIPT, FORMULA], break_after=SCRIPT)])
    assert timetable_of(result, tmp_path, "loaded_for")[1] == ["'" + FORMULA]
    hints = [hint for trace in rf.figures(result)["map"].data for hint in trace.hovertext or ()]
    assert [
        any(words in hint for hint in hints) for words in ("loaded at &lt;", "break at &lt;", "<script")
    ] == [True, True, False]


def test_the_time_chart_marks_each_pause_its_wait_and_the_closed_span():
    result = full_day()
    lines = rf.figures(result)["timetable"].layout.yaxis.ticktext
    assert lines[1:] == ("a", "<i>break</i>", "<i>reload at D</i>", "b", "c")
    traces = traces_of(result, "timetable")
    expected = {
        "break": ((500, 500), (0, 2)),
        "reload": ((540, 540), (0, 3)),
        "waiting to reload or rest": ((490, 500, None, 525, 540, None), (2, 2, None, 3, 3, None)),
        "window": ((500, 520, None, 480, 1020, None), (2, 2, None, 5, 5, None)),
        "closed": ((570, 600, None), (5, 5, None)),
        "waiting": ((580, 600, None), (5, 5, None)),
        "goods ready": ((540,), (5,)),
    }
    assert {name: (trace.x, trace.y) for name, trace in traces.items() if name} == expected


def test_the_map_draws_each_trip_and_marks_pauses_and_shipments():
    traces = traces_of(full_day(), "map")
    first, second = traces["van #1"], traces["van #1, trip 2"]
    assert (first.x, first.line.dash, second.x, second.line.dash) == (
        (0, 10, 0),
        None,
        (0, 20, 30, 0),
        "dash",
    )
    assert second.marker.symbol == ("circle", "triangle-up", "triangle-down", "circle")
    assert [traces[name].x for name in ("reload", "break", "shipment")] == [(0,), (10,), (20, 30, None)]
    assert traces["reload"].hovertext == ("van #1: reload at D, 09:00 to 09:10",)


def test_the_lines_of_many_shipments_are_hidden_at_first():
    customers = [{"id": x, "x": x, "y": 0, "loaded_at": str(x - 1) if x else None} for x in range(10)]
    result = rf.check(line_problem().replace(customers=customers), [("van", range(10))])
    traces = traces_of(result, "map")
    assert (traces["shipment"].visible, traces["van #1"].marker.symbol[2]) == ("legendonly", "hexagram")


def test_geojson_follows_a_reload_to_a_hub_that_shares_its_id_with_a_customer(tmp_path):
    problem = rf.Problem(
        depots=[{"id": "D", "lat": 50, "lon": 0}],
        hubs=[{"id": "b", "lat": 50, "lon": 1}],
        vehicles=[{"id": "van", "depot": "D", "hub": "b", "speed": 60, "max_trips": 2, **BREAK}],
        customers=[{"id": id_, "lat": 50, "lon": lon} for lon, id_ in enumerate("abc", 2)],
    )
    rf.write_report(rf.check(problem, PAUSED), tmp_path)
    line, *_, rest, reload = json.loads((tmp_path / "routes.geojson").read_text())["features"]
    assert [lon for lon, _ in line["geometry"]["coordinates"]] == [0, 1, 2, 1, 3, 4, 0]
    expected = {"vehicle": "van #1", "trips": 2, "reload_after": ["a"], "break_after": "a"}
    assert line["properties"].items() >= expected.items()
    points = [(each["properties"]["kind"], each["geometry"]["coordinates"]) for each in (rest, reload)]
    assert points == [("break", [2, 50]), ("reload", [1, 50])]


def test_a_barred_leg_after_a_break_is_drawn_to_the_reload():
    distances = [
        [None if (one, other) == (1, 0) else abs(one - other) for other in range(4)] for one in range(4)
    ]
    result = rf.check(line_problem(van=BREAK, distances=distances), PAUSED)
    assert traces_of(result, "map")["barred leg"].x == (10, 0, None)


def test_broken_rules_of_trips_breaks_and_order_are_shown(tmp_path):
    van = {"break_duration": 5, "break_latest": 4}
    result = rf.check(line_problem(van=van, b={"loaded_at": "a"}), PAUSED)
    assert {"trips 1", "break 6", "order 1"} <= {line.partition(" route")[0] for line in printed(result)}
    assert timetable_of(result, tmp_path, "trip", "kind", "late")[2] == ["1", "break", "6.0"]
    assert traces_of(result, "timetable")["late"].x == (4, 10, None)


def test_a_late_return_reads_in_clock_times():
    (violation,) = rf.check(
        line_problem(depot={"open": 480, "close": 535}, clock_times=True), EVERYONE
    ).plan.violations
    assert violation.message.endswith("is back at 09:00, 5 minutes after its depot closes at 08:55")


def test_a_notebook_shows_where_a_route_reloads_and_rests():
    for shown in (rf.Plan(PAUSED), full_day()):
        view = shown._repr_html_()
        assert "<th>reload_after</th><th>break_after</th>" in view
        assert "<td>a, b, c</td><td>a</td><td>a</td>" in view


@pytest.mark.parametrize(("latest", "words"), [(30, "missing"), (90, "not needed")])
def test_a_route_without_a_break_says_whether_it_needs_one(latest, words, tmp_path):
    problem = line_problem(van={"break_duration": 5, "break_earliest": 10, "break_latest": latest})
    result = rf.check(problem, EVERYONE)
    rf.write_report(result, tmp_path)
    assert sheets_of(tmp_path)["overview"][0]["break_start"] == words
    assert f"1 van 0 60 0 60 {words} a b c" in printed(result)
