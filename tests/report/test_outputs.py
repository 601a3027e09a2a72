import csv
import datetime as dt
import json
from pathlib import Path

import openpyxl
import pytest

import routefront as rf
from tests.support import line_problem

FORMULA, SCRIPT = "=1+1", "<script>alert(1)</script>\x1b[31m"


def rows_of(path):
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_out_writes_the_timetable_three_ways_in_clock_times(command):
    assert command("solve harbour-14 --out plan").status == 0
    result = rf.Result.load("plan/result.json")
    route, rows = result.plan.routes[0], rows_of("plan/timetable.csv")
    hours, minutes = divmod(round(route.visits[0].arrival), 60)
    assert [row["place"] for row in rows] == list(result.plan.timetable().place)
    assert (rows[1]["arrival"], float(rows[1]["load"])) == (f"{hours:02}:{minutes:02}", route.visits[0].load)
    book = openpyxl.load_workbook("plan/timetable.xlsx")
    assert book.sheetnames == [
        "overview",
        *(f"{at} {each.vehicle}" for at, each in enumerate(result.plan.routes, 1)),
    ]
    header, _, first, *_ = book.worksheets[1].values
    assert header[2:7] == ("arrival", "wait", "start", "departure", "load")
    assert first[2] == dt.timedelta(hours=hours, minutes=minutes)
    features = json.loads(Path("plan/routes.geojson").read_text())["features"]
    assert features[0]["geometry"]["coordinates"][0] == [4.4472, 51.9489]
    assert [each["geometry"]["type"] for each in features] == ["LineString"] * 3 + ["Point"] * 16


def test_report_needs_only_the_result(command):
    command("front priority-12 --first 7 --out kept")
    page = Path("kept/report.html").read_text(encoding="utf-8")
    Path("kept/result.json").rename("moved.json")
    assert command("report moved.json again.html").status == 0
    assert Path("again.html").read_text(encoding="utf-8") == page
    assert command("report moved.json --plan 2").status == 0
    second = rf.Result.load("moved.json").plans[1]
    assert [float(row["arrival"]) for row in rows_of("plan-2/timetable.csv")] == pytest.approx(
        list(second.timetable().arrival)
    )
    assert not Path("plan-2/routes.geojson").exists()
    assert [
        command(f"report {line}").status for line in ("moved.json --plan 99", "again.html", "nothing")
    ] == [2] * 3


def test_an_earlier_timetable_does_not_outlive_its_result(command):
    command("solve harbour-14 --first 3 --out plan")
    assert command("solve harbour-14 --capacity 1 --out plan").status == 1
    assert sorted(path.name for path in Path("plan").iterdir()) == ["report.html", "result.json"]


def test_users_text_stays_text(command):
    problem = line_problem(a={"id": FORMULA}, b={"id": SCRIPT}, van={"id": "@van/[1]"}, name=SCRIPT)
    rf.write(problem, "odd.json")
    out = command("solve odd.json --out plan").out
    assert ("\x1b" in out, "@van/[1]" in out) == (False, True)
    assert {"'=1+1", "'@van/[1]"} <= {cell for row in rows_of("plan/timetable.csv") for cell in row.values()}
    cells = [cell for sheet in openpyxl.load_workbook("plan/timetable.xlsx") for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if cell.value == FORMULA} == {"s"}
    assert "<script>alert" not in Path("plan/report.html").read_text(encoding="utf-8")


def test_the_figures_in_python_show_the_plan():
    problem = line_problem(
        van={"fixed_cost": 7, "empty_distance_cost": 0.5}, a={"earliest": 15}, settings={"waiting_cost": 2}
    )
    figures = rf.figures(rf.check(problem, [("van", ["a", "b", "c"])]))
    assert list(figures["map"].data[0].x) == [0, 10, 20, 30, 0]
    assert dict(zip(figures["costs"].data[0].y, figures["costs"].data[0].x, strict=True)) == {
        "vehicles": 7,
        "driving loaded": 30,
        "driving empty": 15,
        "waiting": 10,
    }
    assert next(trace.x for trace in figures["timetable"].data if trace.name == "waiting") == (10, 15, None)


@pytest.mark.parametrize(
    ("line", "figures", "table"),
    [
        ("compare priority-12 --first 5 --iterations 50 --jobs 1", ["gap", "convergence"], "summary"),
        ("sweep priority-12 --first 5 --vary fixed_cost=0,9", ["cost", "vehicles"], "cases"),
        ("sweep priority-12 --first 5 --vary fleet=2,3 --objectives cost,waiting", ["fronts"], "cases"),
        ("tune city-16 --method sa --vary cooling=0.5:0.9 --iterations 9 --jobs 1", ["cooling"], "design"),
    ],
)
def test_a_study_gets_its_figures_and_tables(command, line, figures, table):
    command(f"{line} --out kept")
    study = {"compare": rf.Comparison, "sweep": rf.Sweep, "tune": rf.Tuning}[line.split()[0]].load(
        "kept/result.json"
    )
    assert list(rf.figures(study)) == figures
    assert Path(f"kept/{table}.tex").read_text() == study.to_latex(table)
    assert len(rows_of(f"kept/{table}.csv")) == len(study.rows(table))


@pytest.mark.parametrize(
    "damage",
    [
        {"objectives": ["costs"]},
        {"objectives": []},
        {"status": "banana"},
        {"bound": "x"},
        {"bound": 1.0},
        {"goals": "x"},
        {"diagnosis": {}},
        {"plans": []},
        {"plans": [{"routes": [{"vehicle": "van", "customers": ["a"]}]}]},
    ],
)
def test_a_damaged_result_gets_a_message_and_no_report(command, damage):
    Path("result.json").write_text(json.dumps(rf.solve(line_problem()).to_dict() | damage))
    status, _, err = command("report result.json")
    assert (status, "result.json" in err, Path("report.html").exists()) == (2, True, False)


@pytest.mark.parametrize("origin", [0, 1_700_000_000])
def test_the_time_charts_bars_do_not_depend_on_where_time_starts(origin):
    problem = line_problem(
        depot={"open": origin},
        a={"earliest": origin + 15, "latest": origin + 25},
        b={"earliest": origin + 25, "latest": origin + 25},
    )
    chart = rf.figures(rf.check(problem, [("van", ["a", "b", "c"])]))["timetable"]
    bars = {trace.name: [x - origin for x in trace.x if x is not None] for trace in chart.data}
    assert (bars["waiting"], bars["window"]) == ([10, 15], pytest.approx([15, 25, 25, 25.065]))
