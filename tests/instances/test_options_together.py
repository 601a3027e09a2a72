"""The choice of tables, the choice of columns and units, used together."""

from pathlib import Path
from zipfile import ZipFile

import pytest

import routefront as rf
from routefront.instances.standing_cautions import cautions
from tests.instances.test_xls_and_ods import SAMPLES, save_xls
from tests.sheets import TABLES, grid, save_folder, save_workbook

CASES = Path(__file__).parents[1] / "data" / "tables"
BARE = {"A": [["a", 1, 2, 3], ["b", 4, 5, 6]], "B": [["Yard", 0, 0]], "C": [["van", 2, 10]]}
STOPS = {"id": 1, "x": 2, "y": 3, "demand": 4}
HEADER = ["Wer", "Ost", "Nord", "Zeug", "Platz", "Autos"]
ROWS = [["depot", 0, 0, 0, 12, 3], ["a", 1, 2, 3, 12, 3], ["b", 4, 5, 6, 12, 3]]


def save_spaced(path, rows):
    path.write_text("\n".join("  ".join(map(str, row)) for row in rows))
    return path


def save_ods(path, rows):
    def cell(value):
        kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
        return f"<table:table-cell office:value-type={kind}><text:p>{value}</text:p></table:table-cell>"

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    with ZipFile(SAMPLES / "day.ods") as sample, ZipFile(path, "w") as target:
        text = sample.read("content.xml").decode()
        start, end = text.partition("<table:table ")[0], text.rpartition("</table:table>")[2]
        target.writestr("mimetype", sample.read("mimetype"))
        target.writestr("content.xml", f'{start}<table:table table:name="S">{body}</table:table>{end}')
    return path


@pytest.mark.parametrize("save", [save_folder, save_workbook])
def test_chosen_tables_with_no_headers(save, tmp_path):
    columns = STOPS | {
        "depots.id": 1,
        "depots.x": 2,
        "depots.y": 3,
        "vehicles.id": 1,
        "count": 2,
        "capacity": 3,
    }
    tables = {"customers": "A", "depots": "B", "vehicles": "C"}
    problem = rf.read(save(tmp_path, BARE), tables=tables, columns=columns)
    assert [(row.id, row.x, row.y, row.demand) for row in problem.customers] == [
        ("a", 1, 2, 3),
        ("b", 4, 5, 6),
    ]
    assert [(row.id, row.depot, row.count, row.capacity) for row in problem.vehicles] == [
        ("van", "Yard", 2, 10)
    ]


def test_a_position_does_not_make_other_sheets_look_like_tables(tmp_path):
    path = save_workbook(tmp_path, {"A": ROWS, "Notes": [["ask", "at", "the", "back", "gate", "first"]]})
    problem = rf.read(path, tables={"customers": "A"}, columns=STOPS | {"capacity": 5, "count": 6})
    assert (problem.vehicles[0].capacity, cautions(problem)) == (12, ())


def test_a_list_of_legs_with_no_header_gets_a_cure_that_works(tmp_path):
    legs = grid("depot,a,1\ndepot,b,2\na,b,3\na,depot,4\nb,depot,5\nb,a,6")
    path = save_folder(tmp_path, {"customers": grid("id,demand\ndepot,0\na,1\nb,1"), "distances": legs})
    with pytest.raises(rf.InputError, match=r"^[^\n]*--column from=1 --column to=2 --column distances=3$"):
        rf.read(path)
    problem = rf.read(path, columns={"from": 1, "to": 2, "distances": 3})
    assert problem.distances.tolist() == [[0, 1, 2], [4, 0, 3], [5, 6, 0]]


@pytest.mark.parametrize("has_header", [True, False])
@pytest.mark.parametrize(("save", "name"), [(save_xls, "a.xls"), (save_ods, "a.ods"), (save_spaced, "a.txt")])
def test_columns_a_fleet_among_the_stops_and_a_unit(save, name, has_header, tmp_path):
    columns = dict(zip((*STOPS, "capacity", "count"), HEADER if has_header else range(1, 7), strict=True))
    path = save(tmp_path / name, [HEADER] * has_header + ROWS)
    problem = rf.read(path, columns=columns, units={"load": "kg"})
    assert [(row.id, row.demand) for row in problem.customers] == [("a", 3), ("b", 6)]
    assert [(row.count, row.capacity) for row in problem.vehicles] == [(3, 12)]
    assert (problem.units, cautions(problem)) == ({"load": "kg"}, ())


def test_a_place_that_no_order_names_stands_beside_the_verdict():
    problem = rf.read(CASES / "stops-split-over-two-files/day")
    result = rf.check(problem, [("vehicle", ["Ash", "Birch", "Cedar"])])
    assert any("'Junction'" in note for note in result.notes)


@pytest.mark.parametrize(
    ("rows", "is_doubtful"),
    [
        (grid("Wer,Zeug\na,3"), True),
        (grid("id,x,y\nz,3,4"), True),
        ([], True),
        (grid("ring twice"), False),
        (grid("id,arrival,departure\na,3,4"), False),
    ],
)
def test_a_file_that_may_hold_data_is_a_caution_until_it_is_ignored(rows, is_doubtful, tmp_path):
    path = save_folder(tmp_path, TABLES | {"other": rows})
    assert ("other.csv" in " ".join(cautions(rf.read(path)))) == is_doubtful
    assert "other.csv" not in " ".join(cautions(rf.read(path, tables={"ignore": "other.csv"})))
