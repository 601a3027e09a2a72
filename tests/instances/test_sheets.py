"""Each way that people save a table gives the same problem as the clean one."""

import csv
import datetime as dt
import io

import numpy as np
import openpyxl
import pandas as pd
import pytest

import routefront as rf
from tests.oracle import tiny_problem
from tests.sheets import CLEAN, TABLES, grid, save_folder, save_workbook, with_cells, with_column
from tests.support import REFERENCE_NAMES, line_problem, reference_path

MATRIX = [[0, 5, 6, 7.5], [4, 0, 1, 2], [3, 8, 0, 9], [2, 1.25, 3, 0]]
IDS = ["North", "007", "Café Zoë", "3"]


@pytest.fixture(params=[save_folder, save_workbook], ids=["csv", "xlsx"])
def read(request, tmp_path):
    return lambda tables, **options: rf.read(request.param(tmp_path, {**TABLES, **tables}), **options)


def test_the_clean_tables(read):
    problem = read({})
    assert (problem, problem.clock_times) == (CLEAN, False)
    assert problem.remarks[0].endswith("read id, x, y, demand, service, earliest, latest.")


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252", "cp850", "mac_roman"]
)
@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
def test_encodings_and_delimiters(tmp_path, encoding, delimiter):
    problem = rf.read(save_folder(tmp_path, TABLES, encoding=encoding, delimiter=delimiter))
    assert problem == CLEAN
    assert (f"read as {encoding}" in " ".join(problem.remarks)) == ("utf" not in encoding)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1250", ["Łódź", "Gdańsk", "Świnoujście"]),
        ("cp1254", ["Şişli", "Kadıköy", "Beyoğlu"]),
        ("cp1251", ["Москва центр", "Нижний Новгород", "Северный склад"]),
        ("cp932", ["東京のお店", "大阪センター", "名古屋みなと"]),
    ],
)
def test_other_code_pages(tmp_path, encoding, names):
    folder = save_folder(tmp_path, {**TABLES, "customers": with_column("id", names)}, encoding=encoding)
    for options in ({}, {"encoding": encoding}):
        assert [row.id for row in rf.read(folder, **options).customers] == names


@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
def test_decimal_commas(tmp_path, delimiter):
    swapped = {
        name: [[str(cell).replace(".", ",") for cell in row] for row in rows] for name, rows in TABLES.items()
    }
    swapped["vehicles"][1][3] = "1.500"
    assert rf.read(save_folder(tmp_path, swapped, delimiter=delimiter)) == CLEAN


def renamed(header):
    return [header.split("|"), *TABLES["customers"][1:]]


def with_windows(*cells):
    return [[*row[:5], cell] for row, cell in zip(TABLES["customers"], ["Time window", *cells], strict=True)]


DAY = dt.datetime(2026, 3, 4)
FORMS = {
    "a title": [["Orders for Monday"], [], ["printed", "by id"], *TABLES["customers"]],
    "blank rows and columns": [
        [""],
        *(
            ["", *row[:2], "", *row[2:], ""] if row else []
            for each in TABLES["customers"]
            for row in (each, [])
        ),
    ],
    "a total": [*TABLES["customers"], ["Total", "", "", 1242.5]],
    "a total of every column": [*TABLES["customers"], ["Sum", 60.5, -3.25, 1242.5]],
    "a row of units": [
        TABLES["customers"][0],
        ["", "km", "km", "(kg)", "min", "hh:mm"],
        *TABLES["customers"][1:],
    ],
    "months by name": with_column("earliest", ["4 Mar 2026 8:30", "", "March 4, 2026 1:20 PM"]),
    "a repeated header": [*TABLES["customers"][:2], TABLES["customers"][0], *TABLES["customers"][2:]],
    "case and spaces": renamed(" ID |X|Y| Demand|SERVICE|Earliest |LATEST"),
    "units": renamed("id|x [km]|y [km]|Demand (kg)|Service time [h]|earliest|latest"),
    "Solomon's names": renamed("CUST NO.|XCOORD.|YCOORD.|DEMAND|SERVICE TIME|READY TIME|DUE DATE"),
    "other names": renamed("Customer|x|y|qty|serviceTime_min|tw_start|tw_end"),
    "a name beside the id": [
        [*row, name] for row, name in zip(TABLES["customers"], ["Name", *"abc"], strict=True)
    ],
    "numbers as text": with_column("demand", [" 4.5", "'1,230", "8e0"]),
    "units in cells": with_column("demand", ["4.5 kg", "1.23 t", "8 kg"]),
    "24-hour times": with_cells(earliest=["8:30", "", "13:20:00"], latest=["10h00", "-", "13:50"]),
    "12-hour times": with_cells(earliest=["8:30 AM", "", "1:20 pm"], latest=["10am", "", "1:50\u202fP.M."]),
    "time cells": with_cells(
        earliest=[dt.time(8, 30), "", dt.time(13, 20)], latest=[dt.timedelta(hours=10), "", dt.time(13, 50)]
    ),
    "timestamp cells": with_column(
        "earliest", [DAY.replace(hour=8, minute=30), "", DAY.replace(hour=13, minute=20)]
    ),
    "timestamps as text": with_cells(
        earliest=["2026-03-04T08:30:00+01:00", "", "2026-03-04 12:20Z"],
        latest=["2026-03-04 10:00", "", "13:50"],
    ),
    "timestamps in either order": with_column("earliest", ["04/03/2026 08:30", "", "04/03/2026 1:20 PM"]),
    "service as a time": with_column("service", ["0:10", dt.time(0, 15), ""]),
    "windows in one cell": with_windows("8:30-10:00", "", "13:20-13:50"),
    "dated windows": with_windows("2026-03-04 08:30-10:00", "", "2026-03-04 13:20-13:50"),
    "spans in words": with_column("service", ["10m", "0h 15 min", ""]),
    "windows in words": with_windows("8:30 to 10 am", "any", "1:20 – 1:50 PM"),
    "windows of numbers": with_windows("[510, 600]", "", "800-830"),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_form_equals_the_clean_table(read, form):
    assert read({"customers": FORMS[form]}) == CLEAN


def test_clock_times_are_remembered_and_a_later_day_goes_on_from_24(read):
    problem = read({"customers": with_column("latest", ["2026-03-04 10:00", "", "2026-03-05 01:30"])})
    assert (problem.clock_times, problem.customers[2].latest) == (True, 25.5 * 60)


def test_stated_units_are_converted_and_said_so(read):
    customers = with_cells(earliest=["8:30", "", "13:20"], service=[0.25, 0.1, ""])
    customers[0][3:5] = ["Demand (kg)", "Service time [h]"]
    problem = read({"customers": customers, "vehicles": grid("id,Capacity (t),Speed (km/h)\nvan,1.5,30")})
    assert (
        [row.service for row in problem.customers],
        problem.vehicles[0].capacity,
        problem.vehicles[0].speed,
    ) == ([15, 6, 0], 1500, 0.5)
    assert (
        "Converted service from h to min; capacity from t to kg; speed from km/h to km/min."
        in problem.remarks
    )


def test_the_user_names_the_other_columns(read):
    tables = {"customers": renamed("Pelanggan|x|y|Permintaan (kg)|service|earliest|latest")}
    problem = read(tables, columns={"id": "Pelanggan", "customers.demand": "permintaan"})
    assert (problem, "'Permintaan (kg)' as demand" in problem.remarks[0]) == (CLEAN, True)
    with pytest.raises(rf.InputError, match=r"'Permintaan \(kg\)' looks like a load"):
        read(tables)
    remarks = " ".join(read(tables, columns={"ignore": "Permintaan (kg)"}).remarks)
    for words in ("ignored 'Pelanggan', 'Permintaan (kg)'", "numbered from 1", "No demand is given"):
        assert words in remarks
    assert (
        "'demnd' (if that is demand"
        in read({"customers": renamed("id|x|y|demnd|service|earliest|latest")}).remarks[1]
    )


@pytest.mark.parametrize("no", ["no", "No", "FALSE", False, 0, "0"])
def test_flags(read, no):
    assert read({"vehicles": [TABLES["vehicles"][0], [*TABLES["vehicles"][1][:4], no]]}) == CLEAN


@pytest.mark.parametrize(
    "row",
    [
        {"lat": "51.5 degrees", "lon": "-4.25 Degrees"},
        {"lat": "51 deg 30' N", "lon": "4.25 degrees W"},
        {"position": "4.25 W, 51.5 N"},
        {"position": "W4.25; 51.5"},
        {"position": "-4.25, 51°30'N"},
    ],
)
def test_only_a_compass_point_decides_the_side_and_the_axis(read, row):
    depots = grid("id,lat,lon\nNorth,51.4,-4.2")
    customers = [["id", *row], ["a", *row.values()]]
    (customer,) = read({"customers": customers, "depots": depots}, speed=30).customers
    assert (customer.lat, customer.lon) == (51.5, -4.25)


@pytest.mark.parametrize(
    ("yes", "fields"), [("Yes", "lat|lng"), ("TRUE", "Latitude|Longitude"), (1, "LAT (°)|Lon")]
)
def test_degrees_and_settings(read, yes, fields):
    tables = {
        "customers": [["id", *fields.split("|")], ["a", "51,907", "4°30' E"], ["b", 51.9, "4.4"]],
        "depots": grid("id,lat,lon\nNorth,51.95 N,0.5 W"),
        "settings": [
            ["My settings"],
            ["Allow late", yes],
            ["objectives", "Cost; priority gap"],
            ["demand_weights", "1/4, 1/2, 1/4"],
        ],
    }
    problem = read(tables, speed=30)
    assert [(row.lat, row.lon) for row in problem.places] == [(51.95, -0.5), (51.907, 4.5), (51.9, 4.4)]
    assert problem.settings == rf.Settings(
        allow_late=True, objectives=["cost", "priority_gap"], demand_weights=[0.25, 0.5, 0.25]
    )


def labelled(rows, columns, corner="", ids=IDS):
    return [
        [corner, *(ids[at] for at in columns)],
        *([ids[row], *(MATRIX[row][at] for at in columns)] for row in rows),
    ]


MATRICES = {
    "in order": labelled(range(4), range(4)),
    "in any order": [["Road distances"], *labelled([2, 0, 3, 1], [3, 1, 0, 2], "from/to")],
    "with another place": [
        [*row, "elsewhere" if at == 0 else 1] for at, row in enumerate(labelled(range(4), range(4)))
    ],
    "with a header only": [row[1:] for row in labelled([1, 0, 3, 2], [1, 0, 3, 2])],
    "bare": MATRIX,
    "with a barred diagonal": [[cell or 9999 for cell in row] for row in MATRIX],
    "in other letter case": labelled(range(4), range(4), ids=[each.upper() for each in IDS]),
    "as a list": [
        ["To", "From", "km"],
        *([IDS[to], IDS[at], MATRIX[at][to]] for to in range(4) for at in range(4) if at != to),
    ],
}


@pytest.mark.parametrize("form", MATRICES)
def test_a_matrix(read, form):
    assert read({"distances": MATRICES[form]}) == CLEAN.replace(distances=MATRIX)


def test_a_list_with_both_figures_that_gives_each_pair_once(read):
    legs = [[IDS[at], IDS[to], MATRIX[at][to], f"0:{at}{to}"] for at in range(4) for to in range(at)]
    problem = read({"distances": [["origin", "destination", "Distance", "Travel time"], *legs]})
    assert (problem.distances[1, 3], problem.distances[3, 1], problem.durations[2, 3]) == (1.25, 1.25, 32)
    assert "both directions are taken to be the same" in " ".join(problem.remarks)


@pytest.mark.parametrize(
    "matrix",
    [
        labelled(range(4), range(4), ids=[0, 0, 1, 2]),
        labelled([3, 1, 0, 2], range(4), ids=["Depot 0", "customer:0", 1, 2]),
    ],
)
def test_customers_and_depots_that_both_number_from_0(read, matrix):
    tables = {
        "customers": with_column("id", [0, 1, 2]),
        "depots": grid("id,x,y\n0,0,0"),
        "vehicles": grid("id,depot\n0,0"),
    }
    problem = read({**tables, "distances": matrix})
    assert ([row.id for row in problem.places], problem.distances.tolist()) == (["0", "0", "1", "2"], MATRIX)


def test_what_only_a_workbook_has(tmp_path):
    path = save_workbook(
        tmp_path,
        {
            "Notes": [["hello"]],
            **TABLES,
            "customers": with_cells(id=[7, "Café Zoë", 3.0], service=[10, "", 0]),
        },
    )
    book = openpyxl.load_workbook(path)
    book["customers"]["A2"].number_format = "000"
    book["customers"].merge_cells("E2:E3")
    book["vehicles"].title = "Fleet "
    book.save(path)
    problem = rf.read(path)
    assert [(row.id, row.service) for row in problem.customers] == [("007", 10), ("Café Zoë", 10), ("3", 0)]
    assert "Ignored 'Notes'" in problem.remarks[0]
    assert "merged cells E3" in problem.remarks[1]


def test_frames():
    frames = {
        name: pd.DataFrame(rows[1:], columns=rows[0]).replace("", np.nan) for name, rows in TABLES.items()
    }
    frames["customers"] = (
        frames["customers"].set_index("id").assign(latest=pd.to_timedelta([600, None, 830], unit="min"))
    )
    assert rf.Problem.from_frames(**frames, name="day") == CLEAN
    shuffled = pd.DataFrame(MATRIX, IDS, IDS).iloc[::-1, [1, 0, 3, 2]]
    for matrix in (shuffled, shuffled.to_dict("index"), pd.DataFrame(MATRIX).iloc[::-1], np.array(MATRIX)):
        problem = rf.Problem.from_frames(**frames, distances=matrix, settings={"allow_late": True})
        assert (problem.distances.tolist(), problem.settings.allow_late) == (MATRIX, True)


def test_a_single_table_of_stops(command, tmp_path):
    text = io.StringIO()
    csv.writer(text).writerows(
        [*TABLES["customers"][:2], ["North", 0, 0, 0, "", 420, 1020], *TABLES["customers"][2:]]
    )
    (tmp_path / "day.csv").write_text(text.getvalue(), encoding="utf-8")
    outcome = command(
        "convert day.csv --depot North --vehicles 2 --capacity 1500 --speed 2 --column demand=Demand"
    )
    problem = rf.Problem(**{key: value for key, value in outcome.document.items() if key != "format"})
    fleet = [{"id": "vehicle", "depot": "North", "count": 2, "capacity": 1500, "speed": 2}]
    assert (problem, "row 3 (id 'North') is a depot" in outcome.err) == (CLEAN.replace(vehicles=fleet), True)
    assert rf.read("day.csv", depot="1.5,-2").depots == (rf.Depot(id="depot", x=1.5, y=-2),)
    assert [row.depot for row in rf.read("day.csv", depot="North,007").vehicles] == ["North", "007"]


ODD = line_problem(
    a={"id": "=1+1", "x": 4.12345, "y": 51.1 / 3},
    b={"id": "D"},
    name="007",
    notes=["one", "=2"],
    distances=MATRIX,
)
DEGREE_LIKE = line_problem(
    **{key: {"x": 4.401 + at / 70, "y": 51.901} for at, key in enumerate(["a", "b", "c", "depot"])}
)
LOSSLESS = [
    *(rf.read(reference_path(name)) for name in REFERENCE_NAMES),
    *map(tiny_problem, range(12)),
    line_problem(a={"id": "I"}, b={"id": "J"}, c={"id": "Total"}, name="value", distances=MATRIX),
    *(ODD, DEGREE_LIKE, rf.read("harbour-14"), line_problem(a={"latest": 10.5}, clock_times=True)),
]


@pytest.mark.parametrize("problem", LOSSLESS, ids=lambda problem: problem.name)
def test_problem_to_workbook_to_problem_loses_nothing(tmp_path, problem):
    rf.write(problem, tmp_path / "copy.xlsx")
    again = rf.read(tmp_path / "copy.xlsx")
    assert (again, again.clock_times) == (problem, problem.clock_times)


def test_the_template_is_the_example_with_every_column_explained(command):
    assert command("template day.xlsx").status == 0
    assert rf.read("day.xlsx") == rf.read("harbour-14").replace(name="day")
    book = openpyxl.load_workbook("day.xlsx")
    assert all(cell.comment for name in ("customers", "depots", "vehicles", "hubs") for cell in book[name][1])
    assert "may hold your work" in command("template day.xlsx").err


def test_units_in_titles_and_rates_on_the_globe(read):
    tables = {
        "customers": [["id", "GPS", "late cost (per hour)"], ["a", "51.9, -4.5", 30]],
        "depots": grid("id,lat,Longitude (W)\nNorth,51.95,4.4"),
        "vehicles": grid("id,cost per mile\nvan,1.609344"),
        "distances": grid("Distances in metres\n,North,a\nNorth,0,6000\na,7000,0"),
        "durations": grid("seconds,North,a\nNorth,0,600\na,900,0"),
        "settings": [["waiting cost (per hour)", 12], ["allow_late: yes"]],
    }
    problem = read(tables)
    assert (problem.distances.tolist(), problem.durations.tolist()) == ([[0, 6], [7, 0]], [[0, 10], [15, 0]])
    assert (
        [row.lon for row in problem.places],
        problem.customers[0].late_cost,
        problem.vehicles[0].distance_cost,
    ) == ([-4.4, -4.5], 0.5, 1)
    assert problem.settings == rf.Settings(waiting_cost=0.2, allow_late=True)


def test_a_triangle_filled_with_zeros_is_mirrored(read):
    assert read({"distances": np.triu(MATRIX).tolist()}).distances[3].tolist() == [7.5, 2, 9, 0]


def test_a_depot_that_ends_a_single_table_again_is_no_customer(tmp_path):
    (tmp_path / "stops.csv").write_text('id,x,y,notes\n0,5,5,"a, b\nc"\n1,1,1\n0,5,5\n')
    assert [row.id for row in rf.read(tmp_path / "stops.csv", depot=0).customers] == ["1"]


ON_THE_GLOBE = {
    "customers": grid("id,lat,lon\na,52.1,4.3"),
    "depots": grid("id,lat,lon\nD,52.0,4.3"),
    "vehicles": grid("id,depot,speed\nvan,D,30"),
}


@pytest.mark.parametrize(
    "legs",
    [
        "from,to,distance (m)\nD,a,1500\na,D,2500",
        "from,to,distance\n,,m\nD,a,1500\na,D,2500",
        "from,to,DistanceMeters\nD,a,1500\na,D,2500",
        "Road distances in metres\nfrom,to,distance\nD,a,1500\na,D,2500",
    ],
)
def test_a_list_of_legs_keeps_its_unit_wherever_that_is_stated(tmp_path, legs):
    problem = rf.read(save_folder(tmp_path, ON_THE_GLOBE | {"distances": grid(legs)}))
    assert problem.distances.tolist() == [[0, 1.5], [2.5, 0]]


@pytest.mark.parametrize("title", ["Travel times at 25 km/h", "Monday's travel times"])
def test_a_title_can_hold_a_units_letters_without_stating_one(tmp_path, title):
    durations = grid(f"{title}\n,D,a\nD,0,12\na,14,0")
    assert rf.read(save_folder(tmp_path, ON_THE_GLOBE | {"durations": durations})).durations[0, 1] == 12


def test_durations_in_mixed_units_are_brought_to_the_first(tmp_path):
    tables = {
        "customers": grid("id,x,y\na,1,1"),
        "depots": grid("id,x,y\nD,0,0"),
        "vehicles": grid("id,depot\nvan,D"),
    }
    durations = grid(",D,a\nD,0,45 min\na,2 h,0")
    assert rf.read(save_folder(tmp_path, tables | {"durations": durations})).durations.tolist() == [
        [0, 45],
        [120, 0],
    ]


def test_a_price_per_hour_in_a_row_of_units(tmp_path):
    customers = grid("id,lat,lon,late_cost\n,,,€/h\na,52.1,4.3,30")
    assert (
        rf.read(save_folder(tmp_path, ON_THE_GLOBE | {"customers": customers})).customers[0].late_cost == 0.5
    )


@pytest.mark.parametrize("settings", ["setting,value,meaning\nnote,,Shown", "name,note,rounding\nday,,none"])
def test_a_blank_note_is_no_note(read, settings):
    assert read({"settings": grid(settings)}).notes == ()


def test_the_remarks_leave_out_blank_columns_and_give_ignored_ones_their_own_line(read):
    header, *rows = TABLES["customers"]
    customers = [[*header, "skip_cost", "Colour", "Shade"], *([*row, "", "red", ""] for row in rows)]
    remarks = read({"customers": customers}).remarks
    assert [each.rpartition(": ")[2] for each in remarks if "customers" in each] == [
        "read id, x, y, demand, service, earliest, latest.",
        "ignored 'Colour'.",
    ]
