"""What is ambiguous or unsupported in a table gets a message with the sheet, the row and the cause."""

import datetime as dt
import zipfile

import pytest

import routefront as rf
from routefront.instances.input_limits import MAX_FILE_BYTES
from tests.sheets import TABLES, grid, save_folder, save_workbook, with_cells, with_column

WHOLE = {"x": [10, 20, 30], "y": [0, 0, 0]}
GLOBE = {"depots": grid("id,lat,lon\nNorth,51.95,4.45"), "vehicles": grid("id,speed\nvan,30")}
DEGREES = {
    "depots": grid("id,x,y\nNorth,4.4472,51.9489"),
    "customers": grid("id,x,y\na,4.4869,51.9061\nb,4.4361,51.9342"),
}
SQUARE = "-,North,007,Café Zoë,3\nNorth,0,1,1,1\n007,1,0,1,1\nCafé Zoë,1,1,0,1\n3,1,1,1,0"


def plus(header, *cells):
    return [[*row, cell] for row, cell in zip(TABLES["customers"], [header, *cells], strict=True)]


FAULTS = {
    "1,234": (
        {"customers": with_cells(**WHOLE, demand=[4, "1,234", 8])},
        "customers, row 3 (id 'Café Zoë'): demand is '1,234': it could be 1234 or 1.234",
    ),
    "degrees as x and y": (DEGREES, "customers, row 1: x and y look like degrees"),
    "swapped beyond 90": (
        {**GLOBE, "customers": grid("id,lat,lon\na,106.8,-6.2")},
        "customers, row 2 (id 'a'): latitude 106.8 and longitude -6.2 look swapped",
    ),
    "one row swapped": (
        {**GLOBE, "customers": grid("id,lat,lon\na,51.9,4.5\nb,4.4,51.8\nc,51.7,4.3")},
        "customers, row 3 (id 'b'): latitude 4.4 and longitude 51.8 look swapped",
    ),
    "swapped by their compass points": (
        {**GLOBE, "customers": grid("id,lat,lon\na,4.5 E,51.9 N")},
        "row 2 (id 'a'): lat is '4.5 E': it can be only N or S",
    ),
    "decimals as minutes": (
        {**GLOBE, "customers": grid("id,lat,lon\na,51°907,4.5")},
        "lat is '51°907': its minutes or seconds are over 60",
    ),
    "not geocoded": (
        {**GLOBE, "customers": grid("id,lat,lon\na,51.9,4.5\nb,0,0\nc,51.7,4.3")},
        "row 3 (id 'b'): it is at 0, 0",
    ),
    "a matrix of one word, for rows without ids": (
        {"customers": grid("x,y\n1,1"), "distances": [["km"]]},
        "distances: depot 'North', customer '1' is missing",
    ),
    "a matrix without a place": (
        {"distances": [row[:4] for row in grid(SQUARE)[:4]]},
        "distances: customer '3' is missing",
    ),
    "a matrix without a leg": (
        {"distances": grid(SQUARE.replace("007,1,0,1", "007,1,0,"))},
        "distances, row 3: the leg from customer '007' to customer 'Café Zoë' is missing",
    ),
    "a label of two places": (
        {
            "depots": grid("id\n3"),
            "vehicles": grid("id\nvan"),
            "distances": grid("from,to,distance\n3,007,1"),
        },
        "distances, row 2: '3' is both a depot and a customer",
    ),
    "a negative demand": (
        {"customers": with_column("demand", [4, -2, 8])},
        "customers, row 3 (id 'Café Zoë'): demand is '-2': a negative",
    ),
    "a depot's two windows in a cell": (
        {"depots": grid("id,x,y,window\nNorth,1,1,8:00-10:00; 14:00-16:00")},
        "depots, row 2 (id 'North'): window is '8:00-10:00; 14:00-16:00': that is two windows",
    ),
    "a depot's two windows in columns": (
        {"depots": grid("id,x,y,open,close,tw_start_2\nNorth,0,0,7:00,12:00,15:00")},
        "depots, row 2: 'tw_start_2' gives a second window",
    ),
    "two windows in rows": (
        {"customers": with_column("id", ["a", "b", "a"])},
        "customers, row 4: duplicate id 'a', also in row 2 with another window",
    ),
    "breaks": (
        {"customers": plus("Break (min)", 0, 0, 5)},
        "row 4: 'Break (min)' is filled in, but is not read. A driver's break is break_duration",
    ),
    "two demands": (
        {"customers": grid("id,x,y,weight,volume\na,1,1,2,3")},
        "row 1: both 'weight' and 'volume' could be demand",
    ),
    "hours or minutes": (
        {"customers": with_column("earliest", ["8:30", 9, ""])},
        "row 3 (id 'Café Zoë'): earliest is '9': 9 could be an hour",
    ),
    "dates as counts of days": (
        {"depots": grid("id,x,y\nNorth,0,0"), "customers": grid("id,x,y,latest\na,1,1,46085.375")},
        "row 2 (id 'a'): latest is '46085.375': it looks like a date",
    ),
    "no longitude": (
        {**GLOBE, "customers": grid("id,lat,lon\na,,4.5")},
        "row 2 (id 'a'): only one of lat and lon",
    ),
    "one end of a window": (
        {"customers": grid("id,x,y,Time window,\na,1,1,8:00,9:00")},
        "that is one end of a window",
    ),
    "a time without its colon": (
        {"customers": with_column("earliest", ["0830", "", ""])},
        "write 08:30 or 830",
    ),
    "a date without a time": (
        {"customers": with_cells(earliest=[""] * 3, latest=[dt.datetime(2026, 3, 4), "", ""])},
        "that is the very start of the day",
    ),
    "minutes and seconds": (
        {"customers": with_column("service", ["5:00", "", ""])},
        "or minutes and seconds",
    ),
    "a note among the vehicles": (
        {"vehicles": grid("id,count\nvan,2\n* rented")},
        "row 3 (id '* rented'): it has only an id",
    ),
    "labels that lack a place": (
        {"customers": grid("id\n1\n2"), "distances": grid(",1,2\n1,0,5\n2,5,0")},
        "depot 'North' is missing",
    ),
    "degrees across a country": (
        {
            "depots": grid("id,x,y\nNorth,-2.24,53.48"),
            "customers": grid("id,x,y\na,-0.13,51.51\nb,-1.61,54.98"),
        },
        "x and y look like degrees",
    ),
    "overnight": (
        {"customers": with_cells(earliest=["22:00", "", ""], latest=["2:00", "", ""])},
        "On the next day it is 26:00",
    ),
    "no such time": (
        {"customers": with_column("earliest", ["8:70", "", ""])},
        "earliest is '8:70': there is no such time",
    ),
    "day or month": (
        {"customers": with_column("latest", ["03/04/2026 10:00", "", "04/04/2026 13:50"])},
        "the order of day and month is not clear",
    ),
    "unlike units": (
        {"customers": grid("id,x,y,demand (kg)\na,1,1,2"), "vehicles": grid("id,capacity (m3)\nvan,9")},
        "vehicles, row 2 (id 'van'): capacity is '9': it is in m3, which cannot be turned into kg",
    ),
    "an unknown depot": (
        {"vehicles": grid("title\nid,depot\nvan,Nort")},
        "vehicles, row 3 (id 'van'): unknown depot 'Nort'; did you mean 'North'",
    ),
    "no speed": (
        {**GLOBE, "customers": grid("id,lat,lon\na,51.9,4.5"), "vehicles": grid("id\nvan")},
        "speed is missing",
    ),
    "an unknown setting": (
        {"settings": grid("setting,value\nalow_late,yes")},
        "settings, row 2: 'alow_late': there is no such setting; did you mean 'allow_late'",
    ),
    "a later format": ({"settings": grid("format,3")}, "format 3.0 is newer"),
    "no header": (
        {"customers": grid("Asiakas,Ost,Nord\na,1,1")},
        "no header is recognised in 'Asiakas', 'Ost', 'Nord'",
    ),
}


def message_of(source, **options):
    with pytest.raises(rf.InputError) as caught:
        rf.read(source, **options)
    return str(caught.value)


@pytest.mark.parametrize("fault", FAULTS)
def test_the_message_names_the_sheet_the_row_and_the_cause(tmp_path, fault):
    tables, expected = FAULTS[fault]
    for save in (save_folder, save_workbook):
        message = message_of(save(tmp_path, {**TABLES, **tables})).replace(".csv", "")
        for name in (*TABLES, "distances", "settings"):
            message = message.replace(f"sheet '{name}'", name)
        assert expected in message


def test_the_cures_that_the_messages_name(tmp_path):
    def read(fault, **options):
        return rf.read(save_workbook(tmp_path, {**TABLES, **FAULTS[fault][0]}), **options)

    assert [read("1,234", decimal=mark).customers[1].demand for mark in ".,"] == [1234, 1.234]
    assert read("degrees as x and y", columns={"x": "x"}).customers[0].x == 4.4869
    assert read("degrees as x and y", columns={"lon": "x", "lat": "y"}, speed=30).customers[0].lon == 4.4869
    assert read("two demands", columns={"demand": "volume"}).customers[0].demand == 3
    assert len(read("breaks", columns={"ignore": "Break (min)"}).customers) == 3


def test_all_faults_are_reported_at_once(tmp_path):
    customers = with_cells(demand=["lots", -1, 8], x=[1, 2, "east"], id=["a", "b", "b"])
    message = message_of(
        save_folder(
            tmp_path, {**TABLES, "customers": customers, "vehicles": grid("id,depot,count\nvan,South,1.5")}
        )
    )
    assert "6 faults" in message
    for words in ("'lots'", "'-1'", "'east'", "duplicate id 'b'", "count is 1.5", "unknown depot 'South'"):
        assert words in message


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"demand": ["=2+2", 1, 1]}, "row 2 (id '007'): demand is a formula with no saved value"),
        ({"demand": ["#N/A", 1, 1]}, "demand is the error #N/A"),
        ({"id": [dt.datetime(2026, 1, 2), "b", "c"]}, "the spreadsheet has made a date of it"),
    ],
)
def test_cells_that_hold_no_value(tmp_path, cells, message):
    assert message in message_of(save_workbook(tmp_path, {**TABLES, "customers": with_cells(**cells)}))


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("id,x,y\na,1,1", {}, "name the depot's row with --depot"),
        ("id,x,y\nyard,0,0\na,1,1", {"depot": "yrd"}, "did you mean 'yard'"),
        ("id,x,y\ndepot,0,0\na,1,5,1", {}, "row 3: it has more cells than the header"),
        ('id,x,y\ndepot,0,0\n"a,1,1\nb,2,2\nc,3,3\n', {}, "row 3 opens a quotation"),
        ('id,x,y,note\ndepot,0,0,\na,1,1,"12 pipe\nb,2,2,"x"\n', {}, "row 3 opens a quotation"),
        ("id;lat;lon;demand\ndepot;52.1123;4.4;0\na;52.2;4.5;1,250", {}, "it could be 1250 or 1.250"),
        ("id;x;y;demand\ndepot;0;0;0\na;1;1;1.200", {}, "it could be 1200 or 1.200"),
        ("id,x,y\ndepot,0,0\na,1,1", {"columns": {"demand": "Kilos"}}, "no column is headed 'Kilos'"),
        ("id,x,y\ndepot,0,0\na,1,1", {"columns": {"demnd": "x"}}, "did you mean 'demand'"),
        ("id,x,y\ndepot,0,0\na,1,1", {"encoding": "klingon"}, "unknown encoding"),
        ("id,x,y\ndepot,0,0", {}, "has no customers"),
    ],
)
def test_a_single_table(tmp_path, text, options, message):
    (tmp_path / "stops.csv").write_text(text)
    assert message in message_of(tmp_path / "stops.csv", **options)


def test_a_workbook_that_unpacks_past_the_limit_is_refused_unopened(tmp_path, monkeypatch):
    path = save_workbook(tmp_path, TABLES)
    with (
        zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/more.xml", "w") as part,
    ):
        for _ in range(MAX_FILE_BYTES >> 20):
            part.write(bytes(1 << 20))
    monkeypatch.delattr("openpyxl.reader.excel.ExcelReader.read_manifest")
    assert "unpacks past the limit of 256 MiB" in message_of(path)


def test_files_that_are_no_workbook(tmp_path):
    path = save_workbook(tmp_path, TABLES)
    for content, message in (
        (path.read_bytes()[:900], "damaged"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "old .xls"),
    ):
        path.write_bytes(content)
        assert message in message_of(path)
        assert message in message_of(tmp_path)
    path.unlink()
    assert "there is no table of customers" in message_of(tmp_path)


def test_a_negative_deadline_with_no_opening(tmp_path):
    tables = TABLES | {"customers": with_cells(earliest=["", "", ""], latest=[-1, "", ""])}
    assert "latest is '-1': give 0 or more" in message_of(save_folder(tmp_path, tables))


def test_a_matrix_with_many_faults_says_how_many_are_not_shown(tmp_path):
    ids = ["North", *"abcdef"]
    tables = TABLES | {
        "customers": [["id"], *([name] for name in ids[1:])],
        "distances": [["", *ids], *([name, *[-5] * len(ids)] for name in ids)],
    }
    assert "22 more such faults" in message_of(save_folder(tmp_path, tables))
