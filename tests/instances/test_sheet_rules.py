"""The planner's rules in workbooks, CSV files and frames."""

import datetime as dt
import math

import numpy as np
import openpyxl
import pandas as pd
import pytest

import routefront as rf
from routefront.instances.formats.format_versions import FORMAT_2_FIELDS, format_of
from tests.sheets import CLEAN, TABLES, grid, save_folder, save_sheets_as_csv, save_workbook
from tests.support import PLANNING_NAMES, line_problem, planning_problem

AWKWARD = ["a, b", "=1+1", 'say "x"; y|z', "none", "all", "0", "007", "[a]", "low", "t", "Café (kg)", "a\nb"]
GLOBE = {"customers": grid("id,lat,lon\na,52.1,4.3"), "depots": grid("id,lat,lon\nNorth,52.0,4.3")}


@pytest.fixture(params=[save_folder, save_workbook], ids=["csv", "xlsx"])
def read(request, tmp_path):
    return lambda tables, **options: rf.read(request.param(tmp_path, {**TABLES, **tables}), **options)


def with_columns(table, **columns):
    """A table of `TABLES` with more columns, whose cells are on its first row."""
    header, first, *others = TABLES[table]
    return {table: [[*header, *columns], [*first, *columns.values()], *others]}


def awkward(text, *other_kinds):
    """The text as an id of each table, a skill, a kind of load and a note."""
    load = dict.fromkeys((text, *other_kinds), 2.5)
    stop = {"id": text, "needs": [text, "b"], "allowed_vehicles": [text], "details": text}
    van = {"id": text, "depot": "D", "end_depot": text, "skills": ["b", text], "first_stops": [text, "b"]}
    return line_problem(
        a=stop | {"demand": load, "pickup": {text: 1}},
        b={"loaded_at": text, "needs": [text], "allowed_vehicles": ["a", "b"]},
        depots=[{"id": name, "x": 0, "y": 0} for name in ("D", text)],
        vehicles=[van | {"capacity": load}, *({"id": name, "depot": "D"} for name in "ab")],
        name=text,
    )


HOURS = {
    "shift_start": 450,
    "shift_end": 1500,
    "overtime_after": 20,
    "overtime_cost": 0.1,
    "time_cost": 1 / 3,
}
PAUSES = {"max_trips": 2, "reload_time": 1, "break_duration": 0.5, "break_earliest": 690, "break_latest": 780}
LOSSLESS = [
    *map(planning_problem, PLANNING_NAMES),
    *(awkward(text, *others) for text in AWKWARD for others in ((), ("kg",))),
    line_problem(van=HOURS, clock_times=True),
    line_problem(van=HOURS | {"shift_start": 7.5}, clock_times=True),
    *(
        line_problem(
            a={"closed": spans, "release": 5}, b={"loaded_at": "a"}, van=PAUSES, clock_times=is_clock
        )
        for spans in ([[720, 840]], [[0, 5], [5, 9], [1400, 1500]], [[1e-7, 1.234], [2.345, 1e9 / 3]])
        for is_clock in (False, True)
    ),
    line_problem(van=PAUSES | {"break_duration": 0}),
    line_problem(van={"capacity": {"kg": math.inf, " kg ": 3}, "skills": [" cold "], "max_stops": 0}),
    line_problem(a={"pickup": {"kg": 1}, "skip_cost": 0}, b={"demand_high": {"crates": 2}}),
    line_problem(durations=[[0, None, 1, 1], [1, 0, 1, 1], [1, 1, 0, 1], [None, 1, 1, 0]]),
    rf.read("harbour-14").replace(
        vehicles=[{"id": "v", "depot": "North", "speed": 9, "max_distance": 8, **HOURS}]
    ),
]


@pytest.mark.many_cases
@pytest.mark.parametrize("problem", LOSSLESS, ids=lambda problem: problem.name)
def test_a_workbook_and_its_sheets_as_csv_lose_nothing(tmp_path, problem):
    rf.write(problem, path := tmp_path / "copy.xlsx")
    assert (rf.read(path), rf.read(path).clock_times) == (problem, problem.clock_times)
    assert all(
        cell.data_type != "f" for sheet in openpyxl.load_workbook(path) for row in sheet for cell in row
    )
    if not problem.clock_times:
        assert rf.read(save_sheets_as_csv(path, tmp_path)) == problem


@pytest.mark.parametrize("name", PLANNING_NAMES)
def test_frames_of_the_rows_lose_nothing(name):
    problem = planning_problem(name)
    frames = {
        table: pd.DataFrame([row.to_dict() for row in getattr(problem, table)])
        for table in ("customers", "depots", "vehicles", "hubs")
        if getattr(problem, table)
    }
    matrices = {"distances": problem.distances, "durations": problem.durations}
    assert rf.Problem.from_frames(**frames, **matrices, settings=problem.settings, name=name) == problem


@pytest.mark.parametrize("low", [0, {"kg": 1}])
def test_a_kind_left_out_of_a_fuzzy_end_is_written_as_0(tmp_path, low):
    problem = line_problem(a={"demand": {"kg": 3, "pallets": 2}, "demand_low": low})
    rf.write(problem, tmp_path / "copy.xlsx")
    assert np.array_equal(rf.read(tmp_path / "copy.xlsx").loads.deliveries, problem.loads.deliveries)


@pytest.mark.parametrize(
    "cell",
    ["cold, tail lift", "cold;tail lift;", "cold\ntail lift", "['cold', 'tail lift']", "[cold|tail lift]"],
)
def test_lists(read, cell):
    problem = read(
        with_columns("customers", **{"Required skills": cell}) | with_columns("vehicles", Skills=cell)
    )
    assert problem.customers[0].needs == problem.vehicles[0].skills == ("cold", "tail lift")


def test_lists_of_ids(read):
    vehicles = [["id", "First stops"], ["Van, large", "3;007"], [7, "-"]]
    customers = [
        [*row, cell]
        for row, cell in zip(TABLES["customers"], ["Allowed vehicles", "Van, large", 7, "all"], strict=True)
    ]
    problem = read({"customers": customers, "vehicles": vehicles}, vehicles=4)
    assert [row.allowed_vehicles for row in problem.customers] == [("Van, large",), ("7",), None]
    assert [(row.first_stops, row.count) for row in problem.vehicles] == [(("3", "007"), 1), ((), 4)]


@pytest.mark.parametrize("needs", ["CAFÉ,tail\xa0lift", "Cafe\u0301\uff0ctail  lift"])
def test_a_name_that_only_looks_different_is_the_same(read, needs):
    van = with_columns("vehicles", skills="Café, tail lift", end_depot="NORTH")
    problem = read(with_columns("customers", needs=needs, allowed_vehicles="Van") | van)
    assert (problem.customers[0].needs, problem.customers[0].allowed_vehicles) == (
        ("Café", "tail lift"),
        ("van",),
    )
    assert problem.vehicles[0].end_depot == "North"
    assert "In allowed_vehicles, 'Van' is taken as 'van'." in problem.remarks


def test_two_spellings_of_a_skill_among_the_vehicles_are_remarked_on(read):
    remarks = read({"vehicles": grid("id,count,skills\nvan,1,Cold\nbike,1,cold")}).remarks
    assert "'Cold' and 'cold' count as different" in " ".join(remarks)


def test_lists_in_frames():
    stops = pd.DataFrame({"id": [0, 1, 2], "x": 0, "y": 1, "needs": [None, np.array(["b", "a"]), {"b", "a"}]})
    vans = [{"id": "van", "skills": ("a", "b"), "first_stops": [2, 1]}]
    problem = rf.Problem.from_frames(stops, vehicles=vans, depot=0)
    assert [row.needs for row in problem.customers] == [("b", "a"), ("a", "b")]
    assert problem.vehicles[0].first_stops == ("2", "1")


@pytest.mark.parametrize(
    ("columns", "fields"),
    [
        ({"Shift start": "7:30", "Shift end": dt.time(16)}, {"shift_start": 450, "shift_end": 960}),
        ({"Shift": "7:30 - 4 PM"}, {"shift_start": 450, "shift_end": 960}),
        ({"Start": "7:30", "shift_end (h)": 16}, {"shift_start": 450, "shift_end": 960}),
        (
            {"Overtime after (h)": 8, "Overtime cost (per hour)": 15},
            {"overtime_after": 480, "overtime_cost": 0.25},
        ),
        (
            {"overtime_after": "7:30", "overtime_cost": "€15/h"},
            {"overtime_after": 450, "overtime_cost": 0.25},
        ),
        *(
            ({header: 30}, {"time_cost": 0.5})
            for header in ("Hourly cost", "costPerHour", "COSTPERHOUR", "Cost (€/h)")
        ),
        *(({header: 200}, {"max_distance": 200}) for header in ("Range", "Max km", "max_distance")),
        ({"Max miles": 100}, {"max_distance": 160.9344}),
        ({"Range (m)": 1500, "Max stops": "unlimited", "End depot": "-"}, {"max_distance": 1.5}),
        ({"Max deliveries": 12, "Return depot": "North"}, {"max_stops": 12, "end_depot": "North"}),
        ({"Start": 0, "Notes": "new"}, {}),
    ],
)
def test_the_columns_of_vehicles(read, columns, fields):
    problem = read(GLOBE | with_columns("vehicles", **columns), speed=30)
    assert problem.vehicles == (CLEAN.vehicles[0].replace(speed=30, **fields),)


@pytest.mark.parametrize(
    ("columns", "fields", "remark"),
    [
        ({"Prize": "€80"}, {"skip_cost": 80}, "'Prize' as skip_cost"),
        ({"Penalty": 80}, {"skip_cost": 80}, "If it is for lateness"),
        ({"skip_cost": 0}, {"skip_cost": 0}, "leaving them out costs nothing"),
        ({"skip_cost": "inf", "Skills": "no", "Pickup": False}, {}, "'Skills' as needs"),
        ({"Prize": "gold"}, {}, "ignored 'Prize'"),
        ({"Address": "1 Quay, Hull", "Notes": 12}, {"details": "1 Quay, Hull; 12"}, "'Notes' as details"),
    ],
)
def test_the_columns_of_customers(read, columns, fields, remark):
    problem = read(with_columns("customers", **columns))
    assert problem.customers == (CLEAN.customers[0].replace(**fields), *CLEAN.customers[1:])
    assert remark in " ".join(problem.remarks)


@pytest.mark.parametrize(
    ("table", "header", "cell"),
    [
        ("vehicles", "Range", "long"),
        ("vehicles", "Shift", "late"),
        ("vehicles", "End", "North"),
        ("vehicles", "Working hours", 8),
        ("customers", "Penalty (per min)", 2),
    ],
)
def test_a_rule_whose_cells_fit_no_field_is_refused_unless_ignored(read, table, header, cell):
    tables = with_columns(table, **{header: cell})
    with pytest.raises(rf.InputError, match="To plan without it, pass --column ignore="):
        read(tables)
    assert read(tables, columns={"ignore": header}) == CLEAN


def test_notes_make_no_customer_and_no_table_of_stops(tmp_path):
    customers = [*with_columns("customers", Notes="#N/A")["customers"], [*[""] * 7, "checked on Monday"]]
    others = {name: TABLES[name] for name in ("depots", "vehicles")}
    path = save_workbook(tmp_path, {"Monday": customers, "Drivers": grid("Name,Address\nA,B"), **others})
    assert rf.read(path) == CLEAN


def test_rates_that_may_not_do_what_was_meant_are_remarked_on(read):
    remarks = " ".join(read(with_columns("vehicles", hourly_rate=30, overtime_cost=2)).remarks)
    assert "time_cost is taken as it stands, as if times were in h" in remarks
    assert "overtime_cost has no effect for 'van'" in remarks


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (
            with_columns("customers", needs="colt") | with_columns("vehicles", skills="cold"),
            r"customers.*, row 2 \(id '007'\): needs the skill 'colt', which no vehicle has; .* 'cold'",
        ),
        (
            with_columns("vehicles", shift_start="22:00", shift_end="6:00"),
            r"vehicles.*, row 2 \(id 'van'\): shift_end is '6:00': that is before shift_start, 22:00.* 30:00",
        ),
        (with_columns("vehicles", shift="16:00-8:00"), "row 2 .* it ends before it begins"),
        (
            {"vehicles": grid("Fleet\nid,first_stops\nvan,3\nbike,3")},
            r"vehicles.*, row 4 \(id 'bike'\): customer '3' is also in the first_stops of 'van'",
        ),
        (with_columns("vehicles", first_stops=3), "row 2 .* first_stops are for one vehicle, but count is 2"),
        (with_columns("customers", allowed_vehicles="vam"), "row 2 .* unknown vehicle 'vam'"),
        (with_columns("vehicles", end_depot="Nort"), "row 2 .* unknown end_depot 'Nort'"),
        (with_columns("vehicles", shift_start="7:00", overtime_after=8), "8': it could be hours, or minutes"),
        (with_columns("vehicles", overtime_after="17:00"), "it looks like a time of day"),
        (with_columns("vehicles", shift_start="7:00", shift_end=16), "16 could be an hour of the day"),
        (
            with_columns("customers", needs="cold") | with_columns("vehicles", skills="cold", max_stops=2.5),
            r"^[^\n]*row 2 \(id 'van'\): max_stops is 2.5[^\n]*$",
        ),
    ],
)
def test_a_fault_names_its_row_and_cause(read, tables, message):
    with pytest.raises(rf.InputError, match=message):
        read(tables)


def matrix(mark):
    return [[0, mark, 6, 7], [4, 0, 1, 2], [3, 8, 0, 9], [2, 1, 3, 0]]


def labelled(rows, ids=("North", "007", "Café Zoë", "3")):
    return [["", *ids], *([name, *row] for name, row in zip(ids, rows, strict=True))]


@pytest.mark.parametrize("mark", ["x", "X", "barred", "inf", "∞", "null"])
@pytest.mark.parametrize("layout", [list, labelled])
def test_a_barred_leg(read, mark, layout):
    problem = read({"distances": layout(matrix(mark))})
    assert problem.distances.tolist() == matrix(math.inf)
    assert "bars 1 leg." in " ".join(problem.remarks)


@pytest.mark.parametrize("mark", ["", "-", "n/a"])
def test_a_blank_leg_is_missing_and_not_barred(read, mark):
    with pytest.raises(rf.InputError, match="is missing; give it, or bar it with x"):
        read({"distances": labelled(matrix(mark))})


def test_a_triangle_with_nulls_and_a_barred_leg_is_mirrored(read):
    rows = [
        [cell if to >= at else "null" for to, cell in enumerate(row)] for at, row in enumerate(matrix("x"))
    ]
    assert read({"distances": labelled(rows)}).distances[:, 0].tolist() == [0, math.inf, 6, 7]


def test_a_barred_leg_in_a_list_needs_no_second_figure(read):
    problem = read(GLOBE | {"distances": grid("from,to,km,minutes\nNorth,a,5,9\na,North,x,")})
    assert problem.durations.tolist() == [[0, 9], [math.inf, 0]]


def test_none_and_infinity_bar_a_leg_in_frames_and_nan_does_not():
    ids = ["depot", "a", "b", "c"]

    def distances(given):
        return rf.Problem.from_frames({"id": ids}, distances=given).distances.tolist()

    of_objects = pd.DataFrame(matrix(None), ids, ids, dtype=object)
    with_infinity = (np.array(matrix(math.inf)), pd.DataFrame(matrix(math.inf), ids, ids))
    for given in (matrix(None), of_objects, of_objects.to_dict("index"), *with_infinity):
        assert distances(given) == matrix(math.inf)
    with pytest.raises(rf.InputError, match="is missing"):
        distances(pd.DataFrame(matrix(math.nan), ids, ids))


def test_the_template_offers_each_rule_and_is_format_1_without_them(tmp_path):
    rf.template(path := tmp_path / "day.xlsx")
    assert format_of(rf.read(path)) == 1
    book = openpyxl.load_workbook(path)
    headers = {
        cell.value.partition(" ")[0]: cell for name in ("customers", "vehicles") for cell in book[name][1]
    }
    assert all(headers[field].comment for field in FORMAT_2_FIELDS)
    for field, value in {"time_cost": 30, "shift_end": "15:00", "max_distance": 90}.items():
        headers[field].offset(row=1).value = value
    book.save(path)
    van = rf.read(path).vehicles[0]
    assert (van.time_cost, van.shift_end, van.max_distance) == (0.5, 900, 90)
