"""A currency and units are labels on every figure, and change nothing else."""

import json
from pathlib import Path

import openpyxl
import pytest

import routefront as rf
from routefront.solvers.diagnosis.quick_checks import infeasibility_causes
from tests.report.test_driver_sheets import parts_of, sheets
from tests.report.test_planning_outputs import EVERYONE, front_from_none_to_all, printed, rows_of
from tests.sheets import grid, save_folder
from tests.support import line_problem

UNITS = {"currency": "EUR", "distance": "mi", "time": "h", "load": "crates"}
LOADED = {"a": {"demand": 4}, "van": {"capacity": 10}}


@pytest.mark.parametrize("name", ["kept.json", "kept.xlsx"])
def test_units_are_saved_as_format_2_and_leave_problems_equal(name, tmp_path):
    plain, labelled = line_problem(**LOADED), line_problem(**LOADED, units=UNITS)
    rf.write(labelled, tmp_path / name)
    assert (rf.read(tmp_path / name).units, labelled, hash(labelled)) == (UNITS, plain, hash(plain))
    documents = [rf.check(each, EVERYONE).to_dict() for each in (plain, labelled)]
    assert [(each["format"], "units" in each["problem"]) for each in documents] == [(1, False), (2, True)]
    assert documents[0]["plans"] == documents[1]["plans"]


def test_the_terminal_has_them_on_every_figure():
    problem = line_problem(a={"demand": 12}, c={"latest": 20}, van={"capacity": 10}, units=UNITS)
    text = " ".join(printed(rf.check(problem, EVERYONE), 200))
    for words in (
        "cost 60.00 EUR",
        "load (crates) distance (mi) leaves (h) ends (h)",
        "lateness 10 h",
        "carries 12 crates, over its capacity of 10 crates",
        "reaches customer 'c' 10 h late",
    ):
        assert words in text
    assert (
        "demand of 12 crates, but the largest capacity is 10 crates"
        in infeasibility_causes(problem)[0].message
    )


def test_the_charts_have_them_as_text():
    units = {"currency": "$", "time": "<b>h", "distance": "mi"}
    figures = rf.figures(rf.check(line_problem(units=units), EVERYONE))
    assert figures["costs"].layout.xaxis.title.text == "cost: &#36;60.00 in all"
    assert figures["timetable"].layout.xaxis.ticksuffix == " &lt;b&gt;h"
    assert figures["map"].layout.xaxis.title.text == "mi"
    assert "<b>h" not in str([each.to_dict() for each in figures.values()])
    front = rf.figures(front_from_none_to_all(("cost", "unserved"), units=UNITS))["front"]
    assert front.layout.xaxis.title.text == "cost, EUR"


def test_files_keep_their_columns_and_get_the_units_after_them(tmp_path):
    for name, units in (("plain", None), ("labelled", UNITS)):
        rf.write_report(rf.check(line_problem(**LOADED, units=units), EVERYONE), tmp_path / name)
    plain, labelled = (rows_of(tmp_path / name / "timetable.csv") for name in ("plain", "labelled"))
    added = {"distance_unit": "mi", "time_unit": "h", "load_unit": "crates"}
    assert [list(row.items()) for row in labelled] == [list((row | added).items()) for row in plain]
    _, first = openpyxl.load_workbook(tmp_path / "labelled/timetable.xlsx")["overview"].values
    assert first[-3:] == ("mi", "h", "crates")


def test_geojson_has_them_beside_each_feature_s_figures(tmp_path):
    tables = {"customers": grid("id,lat,lon,demand,skip_cost\ndepot,48,2,0,\na,48.1,2,1,\nb,48,2.1,1,9")}
    found = []
    for units in (None, {"currency": "EUR", "load": "kg"}):
        problem = rf.read(save_folder(tmp_path, tables), speed=30, units=units)
        rf.write_report(rf.check(problem, [("vehicle", ["a"])]), tmp_path / "out")
        features = json.loads((tmp_path / "out/routes.geojson").read_text())["features"]
        found.append([each["properties"] for each in features])
    driven = {"distance_unit": "km", "time_unit": "min", "load_unit": "kg"}
    added = [driven, {}, driven, {"currency": "EUR", "time_unit": "min", "load_unit": "kg"}]
    assert found[1] == [plain | more for plain, more in zip(found[0], added, strict=True)]
    assert "unit" not in str(found[0])


def test_a_comparison_has_each_problem_s_own(tmp_path):
    problems = [
        line_problem(units=units).replace(name=name) for name, units in (("paid", UNITS), ("bare", None))
    ]
    for problem in problems:
        (tmp_path / f"{problem.name}.sol").write_text("Route #1: 1 2 3")
    made = rf.compare(problems, [tmp_path], exact_time_limit=0)
    comparison = rf.Comparison.from_dict(json.loads(made.to_json()))
    assert [row["unit"] for row in comparison.rows("runs")] == ["EUR", None]
    assert [row["unit"] for row in comparison.rows("summary")] == ["EUR", None, None]
    text = " ".join(printed(comparison, 400))
    assert ("feasible 60.00 EUR 60.00 EUR best" in text, "feasible 60 60 best" in text) == (True, True)
    assert '"unit' not in rf.compare(problems[1], [tmp_path], exact_time_limit=0).to_json()


def test_a_sweep_keeps_them():
    case = {"fleet": 1, "status": "optimal", "cost": 60.0, "vehicles": 1.0, "routes": []}
    sweep = rf.Sweep.from_dict(rf.Sweep("day", ("fleet",), ("cost",), (case,), units=UNITS).to_dict())
    assert rf.figures(sweep)["cost"].layout.yaxis.title.text == "cost, EUR"
    assert any("cost (EUR)" in line for line in printed(sweep, 80))


def test_with_latitudes_a_currency_brings_km_and_minutes(command):
    rf.check(rf.read("harbour-14", first=1), [("van", [rf.read("harbour-14").customers[0].id])]).save(
        "own.json"
    )
    assert "km" not in command("check harbour-14 own.json --first 1").out
    out = command("check harbour-14 own.json --first 1 --unit currency=€").out
    assert all(words in out for words in ("cost €", "distance (km)", " min "))


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("harbour-14 --unit distance=mi", "distance is 'mi', but with lat and lon it is km"),
        ("harbour-14 --unit time=s", "time is 's', but with lat and lon it is min"),
        ("wholesaler-18 --unit load=kg", "each kind of load is its own unit"),
        ("orders.csv --unit load=lb", "load is 'lb', but the tables give it in kg"),
        ("orders.csv --unit time=min", "time is 'min', but the tables give it in h"),
        ("city-16 --unit money=EUR", "'money' takes no unit"),
        ("city-16 --unit currency=5", "currency is 5; give a name"),
        ("city-16 --set currency=EUR", "give it as --unit currency=NAME"),
    ],
)
def test_a_unit_that_cannot_hold_is_an_error(command, line, words):
    Path("orders.csv").write_text("id,x,y,demand (kg),service (h)\ndepot,0,0,0,0\na,300,400,5,1\n")
    status, _, err = command(f"convert {line}")
    assert (status, words in " ".join(err.split())) == (2, True)


def test_other_spellings_agree_and_headers_supply_the_rest(tmp_path):
    assert (
        rf.read("harbour-14", units={"distance": "Kilometres", "time": "minutes"}).units["time"] == "minutes"
    )
    (tmp_path / "orders.csv").write_text("id,x,y,demand (kg),service (h)\ndepot,0,0,0,0\na,300,400,5,1\n")
    assert rf.read(tmp_path / "orders.csv").units == {}
    units = rf.read(tmp_path / "orders.csv", units={"time": "hours"}).units
    assert units == {"time": "hours", "load": "kg"}
    with pytest.raises(rf.InputError, match="with clock times it is min"):
        line_problem(clock_times=True, units={"time": "h"})


@pytest.mark.parametrize(
    ("header", "units", "is_km"),
    [
        ("distance", None, False),
        ("distance", {"currency": "EUR"}, False),
        ("distance", {"distance": "km"}, True),
        ("distance (km)", {"currency": "EUR"}, True),
    ],
)
def test_an_own_matrix_is_in_km_only_if_the_user_says_so(header, units, is_km, tmp_path):
    tables = {
        "customers": grid("id,lat,lon\ndepot,48,2\na,48.1,2"),
        "distances": grid(f"from,to,{header}\ndepot,a,7\na,depot,7"),
    }
    result = rf.check(rf.read(save_folder(tmp_path, tables), speed=30, units=units), [("vehicle", ["a"])])
    (sheet,) = sheets(result, tmp_path / "out")
    assert ("Drive 7 km." if is_km else "Drive 7.") in parts_of(sheet)[2]
    assert ("km" in " ".join(printed(result, 200))) == is_km
