"""Input past a limit is refused before it is kept, and large input within the limits is read."""

import re
import zipfile
from itertools import chain, repeat

import numpy as np
import pandas as pd
import pytest

import routefront as rf
from routefront.instances import format_detection
from routefront.instances.sheets import table_files, xlsx_worksheet
from tests.large_inputs import row, stops, write_raw_workbook
from tests.sheets import CLEAN, TABLES, save_folder, save_workbook

HEADER = "id,x,y\ndepot,0,0\n"
TOO_MANY_ROWS = "past the limit of 12,000 filled rows; a problem has a limit of 10,000 customers"
WIDE = ",".join(map(str, range(20_000))) + "\n"


def csv_stops(count):
    return HEADER + "".join(f"{n},{n % 97},1\n" for n in range(count))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "message"),
    [
        (csv_stops(12_001), TOO_MANY_ROWS),
        (csv_stops(10_001), "more customers than the limit of 10,000"),
        ("id,x,y," + WIDE, "limit of 1,000 filled columns"),
        (HEADER + "a,1,1" + "," * 17_000, "limit of 16,384 columns"),
        (HEADER + ("1," * 900 + "\n") * 5_600, "limit of 5,000,000 filled cells"),
        (HEADER + "\n" * 2_500_000, "limit of 2,500,000 lines"),
    ],
    ids=lambda text: text[-24:].strip(),
)
@pytest.mark.parametrize("source", ["customers.csv", "."])
def test_a_csv_table_past_a_limit(text, message, source, tmp_path):
    (tmp_path / "customers.csv").write_text(text)
    with pytest.raises(rf.InputError, match=message):
        rf.read(tmp_path / source)


@pytest.mark.parametrize(
    ("start", "source", "message"),
    [
        (csv_stops(13_000).encode(), "customers.txt", TOO_MANY_ROWS),
        (csv_stops(13_000).encode("utf-16"), "customers.txt", TOO_MANY_ROWS),
        (csv_stops(13_000).encode(), ".", TOO_MANY_ROWS),
        (csv_stops(3).encode(), "customers.txt", "limit of 64 MiB"),
        (b'{"customers": [' + b'{"id": 1},' * 13_001, "customers.txt", "more rows than the limit of 13,000"),
    ],
    ids=["utf-8", "utf-16", "folder", "bytes", "json"],
)
def test_a_large_file_is_refused_by_its_start(start, source, message, tmp_path, monkeypatch):
    with (tmp_path / "customers.txt").open("wb") as file:
        file.write(start + (b" " * 9_999 + b"\n") * 500)
        file.truncate(65 * 2**20)
    monkeypatch.delattr(format_detection, "read_bytes")
    monkeypatch.delattr(table_files, "read_bytes")
    with pytest.raises(rf.InputError, match=message):
        rf.read(tmp_path / source)


@pytest.mark.parametrize(
    ("text", "message"), [("1,2\n" * 17_000, "rows"), (WIDE, "columns")], ids=["long", "wide"]
)
def test_a_grid_past_a_limit(text, message, tmp_path):
    folder = save_folder(tmp_path, TABLES)
    (folder / "distances.csv").write_text(text)
    with pytest.raises(rf.InputError, match=f"distances.csv is past the limit of 16,384 filled {message}"):
        rf.read(folder)


def test_ten_thousand_customers_among_blank_rows_and_repeated_headers(tmp_path):
    lines = (f"{n},{n % 97},1\n,,\n,,\n" + "id,x,y\n" * (n % 50 == 0) for n in range(10_000))
    (tmp_path / "stops.csv").write_text(HEADER + "".join(lines))
    assert len(rf.read(tmp_path / "stops.csv").customers) == 10_000


@pytest.mark.slow
@pytest.mark.parametrize("save", [save_folder, save_workbook, None])
def test_a_list_of_legs_may_be_longer_than_any_table(save, tmp_path):
    ids = ["depot", *(f"c{n}" for n in range(130))]
    legs = [[a, b, abs(i - j)] for i, a in enumerate(ids) for j, b in enumerate(ids)]
    tables = {
        "customers": [["id"], *([each] for each in ids)],
        "distances": [["from", "to", "distance"], *legs],
    }
    if save is None:
        problem = rf.Problem.from_frames(
            **{name: pd.DataFrame(rows[1:], columns=rows[0]) for name, rows in tables.items()}
        )
    else:
        problem = rf.read(save(tmp_path, tables))
    assert problem.distances[130, 1] == 129


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"customers": pd.DataFrame({"x": range(20_000), "y": 1})}, TOO_MANY_ROWS),
        ({"customers": [{"x": 1, "y": 1}] * 20_000}, TOO_MANY_ROWS),
        ({"customers": pd.DataFrame(np.ones((2, 20_000)))}, "limit of 16,384 columns"),
        ({"distances": np.ones((20_000, 2))}, "distances is past the limit of 16,384 filled rows"),
        (
            {"distances": pd.DataFrame(np.ones((20_000, 2)))},
            "distances is past the limit of 16,384 filled rows",
        ),
    ],
)
def test_a_frame_past_a_limit(parts, message):
    with pytest.raises(rf.InputError, match=message):
        rf.Problem.from_frames(**{"customers": [{"x": 1, "y": 1}], **parts}, depot="0,0")


@pytest.mark.parametrize("blank", [None, ""])
def test_blank_rows_of_a_frame_do_not_count(blank):
    frame = pd.DataFrame([("depot", 0, 0), ("a", 1, 1), *[(blank,) * 3] * 13_000], columns=["id", "x", "y"])
    assert len(rf.Problem.from_frames(frame).customers) == 1


@pytest.mark.parametrize("name", ["customers", "Sheet1"])
@pytest.mark.parametrize("dimension", ["", "A1:C3"])
def test_a_long_sheet_is_refused_unparsed_whatever_size_it_declares(name, dimension, tmp_path, monkeypatch):
    parsed = []
    monkeypatch.setattr(
        xlsx_worksheet, "_value", lambda source, cell, book: parsed.append(cell) or cell["value"]
    )
    path = write_raw_workbook(tmp_path / "day.xlsx", {name: stops(13_000)}, dimension=dimension)
    with pytest.raises(rf.InputError, match=f"sheet '{name}' is {TOO_MANY_ROWS}"):
        rf.read(path)
    assert len(parsed) < 1_000


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rows", "parts", "message"),
    [
        (repeat(row((0,), (0,), (0,)), 13_000), {"strings": ["1"]}, TOO_MANY_ROWS),
        (repeat("<row><c><f>1+1</f></c></row>", 13_000), {}, TOO_MANY_ROWS),
        ([row(*[1] * 20_000)], {}, "limit of 1,000 filled columns"),
        (repeat('<row><c r="XFD9"><v>1</v></c></row>', 700), {}, "limit of 10,000,000 cells"),
        ([row((0,), 1, 1)], {"strings": ["a" * 5 * 2**20]}, "a text past the limit of 4 MiB"),
        ([row((n,), 1, 1) for n in range(70)], {"strings": repeat("a" * 2**20, 70)}, "limit of 64 MiB"),
        ([], {"styles": repeat(" " * 2**20, 33)}, "styles.xml is past the limit of 32 MiB"),
    ],
)
def test_a_workbook_past_a_limit(rows, parts, message, tmp_path):
    path = write_raw_workbook(tmp_path / "day.xlsx", {"customers": chain(stops(2), rows)}, **parts)
    with pytest.raises(rf.InputError, match=message):
        rf.read(path)


@pytest.mark.parametrize(
    "blank",
    [
        '<row s="0" customFormat="1"/>',
        '<row><c s="0"/><c s="0"/></row>',
        '<row><c t="str"><f>""</f><v></v></c></row>',
        '<row><c t="str"><f>""</f><v></v></c><c t="s"><v>0</v></c></row>',
        row((0,), (1,)),
        row(" "),
    ],
)
def test_blank_rows_of_a_sheet_do_not_count_but_are_numbered(blank, tmp_path):
    def read(last):
        rows = chain(stops(2), repeat(blank, 13_000), [last])
        return rf.read(write_raw_workbook(tmp_path / "day.xlsx", {"customers": rows}, ["", " "]))

    assert [each.id for each in read(row("last", 1, 1)).customers] == ["1", "2", "last"]
    with pytest.raises(rf.InputError, match="row 13005 "):
        read(row("last", "far", 1))


@pytest.mark.parametrize("name", ["customers", "Sheet1"])
def test_a_huge_sheet_that_is_ignored_does_no_harm(name, tmp_path):
    sheets = {"Postcodes": (row((n,)) for n in range(30_000)), name: [*stops(1), row((29_999,), 1, 1)]}
    path = write_raw_workbook(tmp_path / "day.xlsx", sheets, (f"code {n}" for n in range(30_000)))
    assert [each.id for each in rf.read(path).customers] == ["1", "code 29999"]


@pytest.mark.parametrize(
    "respell",
    [
        lambda xml: re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x=").encode(),
        lambda xml: re.sub(r"(?=<(?:row|c|v|si|is)\b)", "\n  ", xml).encode(),
        lambda xml: xml.replace("<t>Café Zoë</t>", "<r><t>Café</t></r><r><t> Zoë</t></r>").encode("utf-16"),
    ],
    ids=["prefixed", "indented", "utf-16"],
)
def test_other_spellings_of_a_workbooks_xml(respell, tmp_path):
    with zipfile.ZipFile(save_workbook(tmp_path, TABLES)) as source:
        parts = {name: source.read(name) for name in source.namelist()}
    with zipfile.ZipFile(tmp_path / "day.xlsx", "w") as target:
        for name, xml in parts.items():
            target.writestr(name, respell(xml.decode()) if re.search("sheet\\d|Strings", name) else xml)
    assert rf.read(tmp_path / "day.xlsx") == CLEAN
