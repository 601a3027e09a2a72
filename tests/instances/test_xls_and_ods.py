"""An .xls or .ods workbook is read as an .xlsx is. LibreOffice saved the sample in all three formats."""

import datetime as dt
import zipfile
from pathlib import Path

import pytest
import xlwt

import routefront as rf

SAMPLES = Path(__file__).parents[1] / "data" / "tables" / "libreoffice"
CELL = '<table:table-cell office:value-type="float" office:value="1" table:number-columns-repeated="{}"/>'


@pytest.fixture(params=["xls", "ods"])
def sample(request):
    return SAMPLES / f"day.{request.param}"


@pytest.mark.parametrize("sheet", ["customers", "dated"])
def test_the_same_problem_and_remarks_whatever_the_ending(sample, sheet, tmp_path):
    (tmp_path / "day.csv").write_bytes(sample.read_bytes())
    tables = {"customers": sheet, "ignore": "faulty"}
    problem, expected = (
        rf.read(path, tables=tables) for path in (tmp_path / "day.csv", SAMPLES / "day.xlsx")
    )
    assert (problem, problem.remarks) == (expected, expected.remarks)


def test_times_padded_ids_merged_cells_and_comments(sample):
    first, second, _ = rf.read(sample).customers
    assert (first.id, first.x, first.demand, first.earliest, first.latest) == ("007", 10.5, 4, 510, 600.5)
    assert (first.details, second.service, second.latest) == ("Ring  twice\nat the back", 10, 25 * 60 + 15)


def test_an_error_cell_is_not_taken_for_a_blank(sample):
    with pytest.raises(rf.InputError, match=r"sheet 'faulty', row 2 .*demand is the error #DIV/0!"):
        rf.read(sample, tables={"customers": "faulty"})


@pytest.mark.parametrize("share", [0.01, 0.3, 0.8])
def test_a_file_that_is_cut_short(sample, share, tmp_path, capsys):
    content = sample.read_bytes()
    (tmp_path / sample.name).write_bytes(content[: int(share * len(content))])
    with pytest.raises(rf.InputError, match="damaged"):
        rf.read(tmp_path / sample.name)
    assert not capsys.readouterr().out


@pytest.mark.parametrize(
    ("rows", "cells", "message"),
    [
        (10**9, CELL.format(3), "12,000 filled rows"),
        (1, CELL.format(10**9), "16,384 columns"),
        (1, CELL.format(2_000), "1,000 filled columns"),
        (
            700,
            '<table:table-cell table:number-columns-repeated="16000"/>' + CELL.format(1),
            "10,000,000 cells",
        ),
        (1, '<table:table-cell table:formula="of:=1+1"/>', "a formula with no saved value"),
    ],
)
def test_repeats_and_unsaved_formulas_in_an_ods(rows, cells, message, tmp_path):
    row = f'<table:table-row table:number-rows-repeated="{rows}">{cells}</table:table-row></table:table>'
    with zipfile.ZipFile(SAMPLES / "day.ods") as source, zipfile.ZipFile(tmp_path / "day.ods", "w") as target:
        target.writestr("mimetype", source.read("mimetype"))
        target.writestr("content.xml", source.read("content.xml").decode().replace("</table:table>", row, 1))
    with pytest.raises(rf.InputError, match=message):
        rf.read(tmp_path / "day.ods")


def save_xls(path, rows, *, dates_1904=False):
    book, style = xlwt.Workbook(), xlwt.easyxf(num_format_str="yyyy-mm-dd hh:mm")
    book.dates_1904, sheet = dates_1904, book.add_sheet("customers")
    for number, row in enumerate(rows):
        for column, cell in enumerate(row):
            sheet.write(number, column, cell, *[style] * isinstance(cell, dt.datetime))
    book.save(path)
    return path


def test_an_xls_past_the_limit(tmp_path):
    with pytest.raises(rf.InputError, match="12,000 filled rows"):
        rf.read(save_xls(tmp_path / "day.xls", [["id"], *([n] for n in range(12_000))]))


def test_an_xls_that_counts_days_from_1904(tmp_path):
    rows = [
        ["id", "x", "y", "earliest", "latest"],
        ["a", 1, 1, dt.datetime(2026, 3, 4, 22), "2026-03-05 1:30"],
    ]
    (customer,) = rf.read(save_xls(tmp_path / "day.xls", rows, dates_1904=True), depot="0,0").customers
    assert (customer.earliest, customer.latest) == (22 * 60, 25.5 * 60)
