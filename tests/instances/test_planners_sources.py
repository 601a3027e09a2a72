"""Which of a planner's files and sheets are which tables."""

import re
import shlex
from pathlib import Path

import pytest

import routefront as rf
from routefront.cli.option_parsing import parse_tables
from routefront.instances.sheets.faults_and_remarks import Findings, Hints
from routefront.instances.sheets.sources import parts_from_files
from tests.sheets import CLEAN, TABLES, grid, save_folder, save_workbook

CASES = Path(__file__).parents[1] / "data" / "tables"
STOPS = "id,x,y,demand\ndepot,0,0,0\na,3,4,2\nb,6,8,5"
PLACES = "id,x,y\ndepot,0,0\na,3,4\nb,6,8"
GRID = ",depot,a,b\ndepot,0,7,9\na,8,0,2\nb,9,3,0"
MATRIX = [[0, 7, 9], [8, 0, 2], [9, 3, 0]]
LEGS = "from,to,length (km),time (min)\ndepot,a,7,14\ndepot,b,9,18\na,b,2,4"


@pytest.fixture(params=[save_folder, save_workbook], ids=["csv", "xlsx"])
def read(request, tmp_path):
    def read(sheets, **options):
        path = request.param(tmp_path, {name: grid(text) for name, text in sheets.items()})
        return rf.read(path, **options)

    return read


def stops_of(problem):
    return [(each.id, each.x, each.y, each.demand) for each in problem.customers]


def said(problem):
    return " ".join(problem.remarks)


def refusal(read, *arguments, **options):
    with pytest.raises(rf.InputError) as caught:
        read(*arguments, **options)
    return str(caught.value)


def cures_in(message):
    """Each run of --table options in a message, as `tables`."""
    runs = re.findall(r"(?:--table \w+=(?:'[^']*'|[^\s,]+) ?)+", message)
    return [parse_tables(shlex.split(run)[1::2]) for run in runs]


def test_a_folder_of_workbooks():
    problem = rf.read(CASES / "folder-of-workbooks" / "day")
    assert (len(problem.customers), [each.id for each in problem.depots]) == (5, ["Yard"])


def test_numbered_file_names():
    problem = rf.read(CASES / "numbered-file-names" / "day")
    assert (len(problem.customers), [each.id for each in problem.depots]) == (5, ["Yard"])
    assert "customers2.csv is read as the customers" in said(problem)


def test_a_sheet_can_be_chosen():
    path = CASES / "sheet-cannot-be-chosen" / "day.xlsx"
    options = {"depot": "0", "columns": {"id": "编号", "x": "横", "y": "纵", "demand": "货量"}}
    assert "--column" in refusal(rf.read, path)
    assert "--table distances=里程" in refusal(rf.read, path, **options)
    assert rf.read(path, tables={"distances": "里程"}, **options).distances[0].tolist() == [
        0,
        30,
        60,
        90,
        120,
    ]


@pytest.mark.parametrize(("folder", "depot"), [("day", None), ("renamed", "Yard")])
def test_stops_split_over_two_files(folder, depot):
    problem = rf.read(CASES / "stops-split-over-two-files" / folder, depot=depot)
    assert [(each.id, each.x, each.y) for each in problem.depots] == [("Yard", 0, 0)]
    assert stops_of(problem) == [("Ash", 10, 0, 4), ("Birch", 10, 5, 6), ("Cedar", -10, 0, 3)]
    assert [each.service for each in problem.customers] == [10, 5, 8]
    assert re.search("Not read: 1 row of nodes.csv .*'Junction'", said(problem))


@pytest.mark.parametrize("depot", ["1", "p1"])
def test_matrix_labels_with_no_ids(depot):
    problem = rf.read(CASES / "matrix-labels-no-ids" / "day", depot=depot)
    assert [each.id for each in problem.places] == ["p1", "p2", "p3", "p4", "p5"]
    assert [each.demand for each in problem.customers] == [2, 3, 1, 2]
    assert problem.distances[0].tolist() == [0, 4, 8, 12, 16]


def test_columns_separated_by_spaces():
    problem = rf.read(CASES / "course-vrp-dialect" / "spaces.txt", capacity=15)
    assert stops_of(problem) == [("c1", 12, 3, 4), ("c2", -8, 14, 6), ("c3", 5, -17, 7), ("c4", -11, -6, 3)]
    assert (problem.depots[0].close, problem.customers[1].earliest) == (300, 30)


@pytest.mark.parametrize(
    "text",
    [
        'id x y\xa0demand\ndepot 0 0 0\n"Old Mill" 3.5 4 2\nb 6 8 -',
        'Orders, 3 March 2026\n\n  id   x  y demand \n depot 0 0 0\n "Old Mill"  3,5  4  2 \n b 6 8 0\n',
    ],
)
def test_spaces_with_quotes_titles_and_padding(text, tmp_path):
    (tmp_path / "day.txt").write_text(text)
    assert stops_of(rf.read(tmp_path / "day.txt")) == [("Old Mill", 3.5, 4, 2), ("b", 6, 8, 0)]


@pytest.mark.parametrize("row", ["a 3 4", "Stop 7 3 4 2"])
def test_a_spaced_row_whose_cells_would_slip_is_refused(row, tmp_path):
    (tmp_path / "day.txt").write_text(f"id x y demand\n{row}\ndepot 0 0 0\nb 6 8 5")
    assert re.search("row 2: it has . cells between spaces", refusal(rf.read, tmp_path / "day.txt"))


@pytest.mark.parametrize("stops", ["Customer ID\nStop 1\nStop 2", "id,demand\nStop 1,5\nStop 2,6"])
def test_names_with_spaces_are_not_split(stops, tmp_path):
    files = {"customers.csv": stops, "depots.csv": "id\nYard", "distances.dat": "0 7 9\n8 0 2\n9 3 0"}
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    problem = rf.read(tmp_path)
    assert ([each.id for each in problem.customers], problem.distances.tolist()) == (
        ["Stop 1", "Stop 2"],
        MATRIX,
    )


@pytest.mark.parametrize(
    "pattern", ["{}_2026-03-04", "20260304 {}", "01_{}", "{} (2)", "{} 4 March", "{}_v3_final", "acme_{}"]
)
@pytest.mark.parametrize("save", [save_folder, save_workbook])
def test_numbered_and_dated_names(pattern, save, tmp_path):
    assert rf.read(save(tmp_path, {pattern.format(name): rows for name, rows in TABLES.items()})) == CLEAN


def test_two_days_are_not_mixed(read):
    days = {"orders 03-04": STOPS, "orders 03-05": "id,Quantity,y,x\nc,3,2,1"}
    one, both = cures_in(refusal(read, days))
    assert stops_of(read(days, tables=one, depot="0,0")) == [("c", 1, 2, 3)]
    assert stops_of(read(days, tables=both)) == [("a", 3, 4, 2), ("b", 6, 8, 5), ("c", 1, 2, 3)]


def test_a_plain_name_goes_before_a_numbered_one(read):
    problem = read({"customers": STOPS, "customers 2025": PLACES})
    assert problem.customers[0].demand == 2
    assert re.search("Not read: 'customers 2025.*looks like customers", said(problem))


def test_a_folder_of_csv_files_and_workbooks(tmp_path):
    folder = save_folder(tmp_path, {"customers": TABLES["customers"]})
    save_workbook(folder, {"Sheet1": TABLES["vehicles"], "Notes": [["hello"]]}).rename(folder / "fleet.xlsx")
    save_workbook(folder, {"Depots": TABLES["depots"]}).rename(folder / "master data.xlsx")
    (folder / "hubs.csv").touch()
    (folder / "broken.xlsx").write_bytes(b"PK\x03\x04")
    problem = rf.read(folder)
    assert problem == CLEAN
    assert "Not read: 'hubs.csv', since it is blank" in said(problem)
    assert "Not read: 'broken.xlsx', since it cannot be read" in said(problem)
    (folder / "broken.xlsx").rename(folder / "distances.xlsx")
    assert "distances.xlsx: the workbook is damaged" in refusal(rf.read, folder)


def test_a_copy_and_a_plan_beside_the_files_change_nothing(tmp_path):
    folder = save_folder(tmp_path, {"customers": grid(PLACES)})
    problem = rf.read(folder)
    rf.write(rf.read(folder, capacity=1), folder / "copy.xlsx")
    (folder / "timetable.csv").write_text("route,id,arrival,start,departure,load\n1,a,5,5,5,0")
    assert rf.read(folder) == problem


@pytest.mark.parametrize(
    ("text", "is_read"),
    [
        (GRID, lambda problem: problem.distances.tolist() == MATRIX),
        ("Road km\n0,7,9\n8,0,2\n9,3,0", lambda problem: problem.distances.tolist() == MATRIX),
        (",depot,a,b\ndepot,0\na,8,0\nb,9,3,0", lambda problem: problem.distances[0, 1] == 8),
        (LEGS, lambda problem: problem.durations[0, 1] == 14),
        ("id,capacity,count\nvan,9,2", lambda problem: problem.vehicles[0].capacity == 9),
        ("id,earliest,latest\nb,10,20", lambda problem: problem.customers[1].latest == 20),
    ],
)
def test_an_unread_sheet_with_data_is_refused_and_the_cures_work(read, text, is_read):
    sheets = {"customers": STOPS, "Blatt 2": text}
    first, *_, ignoring = cures_in(refusal(read, sheets))
    assert is_read(read(sheets, tables=first))
    problem = read(sheets, tables=ignoring)
    assert (problem.distances, problem.vehicles[0].id, stops_of(problem)[1]) == (
        None,
        "vehicle",
        ("b", 6, 8, 5),
    )


@pytest.mark.parametrize("name", ["km", "KM", "roads.xlsx:km", "roads:km"])
def test_ways_to_name_a_sheet(name, tmp_path):
    folder = save_folder(tmp_path, {"customers": grid(STOPS)})
    save_workbook(folder, {"km": grid(GRID), "Notes": [["hello"]]}).rename(folder / "roads.xlsx")
    assert rf.read(folder, tables={"distances": name}).distances.tolist() == MATRIX
    assert "could be any of" in refusal(rf.read, folder, tables={"distances": "roads.xlsx"})


def test_a_file_beside_a_single_table_or_elsewhere(tmp_path):
    folder = save_folder(tmp_path, {"vans": grid(STOPS), "m": grid(GRID)})
    for name in ("m.csv", folder / "m.csv", f"{save_workbook(tmp_path, {'m': grid(GRID)})}:m"):
        assert rf.read(folder / "vans.csv", tables={"distances": name}).distances.tolist() == MATRIX


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"distanses": "m"}, "did you mean 'distances'"),
        ({"distances": "roads"}, "there is no sheet or file 'roads'"),
        ({"distances": ["m", "customers"], "customers": "customers"}, "cannot be joined"),
    ],
)
def test_a_table_option_that_cannot_take_effect(read, tables, message):
    assert message in refusal(read, {"customers": STOPS, "m": GRID}, tables=tables)
    assert "--table is for sheets" in refusal(rf.read, "city-16", tables=tables)


@pytest.mark.parametrize(
    "orders",
    ["id,location_id,qty\n1,3,2\n2,2,5\n3,3,1", "Order No,Customer ID,qty\n1,3,2\n2,2,5\n3,3,1"],
)
def test_orders_name_their_places_and_the_matrix_knows_the_places(read, orders):
    sheets = {
        "orders": orders,
        "locations": "id,x,y\n9,0,0\n1,5,5\n2,3,4\n3,6,8",
        "distances": ",9,1,2,3\n9,0,1,7,9\n1,1,0,1,1\n2,8,1,0,2\n3,9,1,3,0",
    }
    problem = read(sheets, depot="9")
    assert stops_of(problem) == [("2", 3, 4, 5), ("1", 6, 8, 2), ("3", 6, 8, 1)]
    assert problem.distances.tolist() == [[0, 7, 9, 9], [8, 0, 2, 2], [9, 3, 0, 0], [9, 3, 0, 0]]


def test_a_depot_is_not_taken_for_the_order_with_its_number(read):
    sheets = {"orders": "id,location_id,qty\n2,1,5\n1,3,4", "locations": "id,x,y\n1,3,4\n2,0,0\n3,6,8"}
    problem = read(sheets | {"distances": "0,7,9\n8,0,2\n9,3,0"}, depot=2)
    assert [(each.id, each.x) for each in problem.places] == [("depot 2", 0), ("2", 3), ("1", 6)]
    assert problem.distances[0].tolist() == [0, 8, 2]


def test_a_load_is_never_left_out_and_units_are_not_mixed(read):
    assert "'z' has a load" in refusal(read, {"customers": STOPS, "orders": "id,pickup\na,1\nz,2"})
    days = {"north": STOPS.replace("demand", "demand (kg)"), "south": "id,x,y,demand (t)\nc,1,1,1"}
    assert "another unit" in refusal(read, days, tables={"customers": list(days)})


def test_three_tables_with_titles_units_and_totals(read):
    problem = read(
        {
            "coordinates": f"Our places\n{PLACES}",
            "demand": "ID,demand,service\n,kg,h\nB,5,1\nA,2,0.5\nTotal,7,1.5",
            "time windows": "id,earliest,latest\ndepot,7:00,17:00\na,8:00,9:00\nz,8:00,9:00",
        }
    )
    assert [(each.x, each.demand, each.service) for each in problem.customers] == [(3, 2, 30), (6, 5, 60)]
    assert (problem.depots[0].close, problem.customers[0].latest) == (1020, 540)
    assert re.search("has no row for 'B'.*Not read: 1 row .*'z'", said(problem))


def test_keys_match_whatever_their_case_spacing_and_accents(read):
    problem = read({"orders": "id,qty\nCAFE\u0301  1,2", "nodes": "id,x,y\ndepot,0,0\nCafé 1,3,4"})
    assert [(each.x, each.demand) for each in problem.customers] == [(3, 2)]


def test_the_user_names_the_key(read):
    sheets = {"orders": "Kunde,qty\n2,5\n1,2", "locations": "x,y,Nummer\n0,0,0\n3,4,1\n6,8,2"}
    assert "--column key=HEADER" in refusal(read, sheets, depot="0")
    problem = read(sheets, depot="0", columns={"key": ["Kunde", "Nummer"]})
    assert stops_of(problem) == [("1", 3, 4, 2), ("2", 6, 8, 5)]


@pytest.mark.parametrize(
    ("orders", "places", "message"),
    [
        ("id,qty\na,2\nc,1", PLACES, r"orders\S*, row 3: no row of .* has 'c'"),
        ("id,qty\na,2", PLACES + "\na,1,1", r"nodes\S*, row 5: 'a' is also on row 3"),
        ("id,qty\nb,1\na,much", PLACES, r"orders\S*, row 3 with .*nodes\S*, row 3 .*'much'"),
        ("order_id,qty\n1,2", "customer_id,x,y\n1,3,4", "cannot be joined"),
    ],
)
def test_a_join_that_would_lose_or_confuse_a_row_is_refused(read, orders, places, message):
    assert re.search(message, refusal(read, {"orders": orders, "nodes": places}))


def test_vehicles_are_joined_to_their_types(read):
    sheets = {
        "customers": STOPS,
        "cars": "id,type,count\nv1,small,1\nv2,big,1",
        "kinds": "type,capacity\nbig,9\nsmall,4",
    }
    problem = read(sheets, tables={"vehicles": ["cars", "kinds"]})
    assert [(each.id, each.capacity) for each in problem.vehicles] == [("v1", 4), ("v2", 9)]


@pytest.mark.parametrize("name", ["distances", "travel times", "legs", "distance_time_matrix"])
@pytest.mark.parametrize("ends", ["from,to", "From node,To node", "origin_id,destination_id"])
def test_one_list_with_distances_and_times(read, name, ends):
    problem = read({"customers": STOPS, name: LEGS.replace("from,to", ends)})
    assert (problem.distances[2].tolist(), problem.durations[2].tolist()) == ([9, 2, 0], [18, 4, 0])


@pytest.mark.parametrize("matrix", [GRID, "km" + GRID, "depot,a,b\n0,7,9\n8,0,2\n9,3,0"])
def test_labels_name_the_rows_of_each_table_without_ids(read, matrix):
    problem = read({"customers": "demand\n2\n5", "depots": "id\ndepot", "distances": matrix})
    assert [(each.id, each.demand) for each in problem.customers] == [("a", 2), ("b", 5)]
    assert problem.distances.tolist() == MATRIX


def test_labels_are_not_matched_by_order_against_the_evidence(read):
    sheets = {"customers": "Asiakas,demand\nb,5\ndepot,0\na,2", "distances": GRID}
    assert "--column id='Asiakas'" in refusal(read, sheets, depot="depot")
    assert "is missing" in refusal(read, sheets | {"customers": "demand\n0\n2"}, depot="1")


def test_the_assignment_of_several_files_is_recorded_though_reading_fails(tmp_path):
    folder = save_folder(tmp_path, {"orders_7": grid(STOPS), "m": grid(GRID), "unlisted": grid(STOPS)})
    workbook = save_workbook(tmp_path, {"Fleet": grid("id,capacity\nvan,much"), "Notes": [["hello"]]})
    findings = Findings()
    refusal(parts_from_files, [folder / "orders_7.csv", folder / "m.csv", workbook], "day", Hints(), findings)
    assert [(each.name, each.table) for each in findings.assignments] == [
        ("orders_7.csv", "customers"),
        ("m.csv", None),
        ("day.xlsx:Fleet", "vehicles"),
        ("day.xlsx:Notes", None),
    ]
