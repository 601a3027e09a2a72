"""A workbook's sheets as grids of raw cells."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from typing import Any

from routefront.errors import InputError, quote
from routefront.instances.limits import MAX_CELLS, MAX_FILE_BYTES
from routefront.instances.sheets.grids import Sheet, Unreadable, lines_of
from routefront.text import listing

ZIP_MARK, OLD_OFFICE_MARK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
FORMULA_CELL = re.compile(rb"<(?:\w+:)?c ([^>]*)><(?:\w+:)?f[ >/](?:(?!</(?:\w+:)?c>).)*", re.S)
HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row [^>]*hidden="(?:1|true)"')
MERGED_CELLS = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})"')


def looks_like_workbook(content: bytes) -> bool:
    return content.startswith((ZIP_MARK, OLD_OFFICE_MARK))


def workbook_sheets(content: bytes, wanted: Callable[[str], bool]) -> tuple[list[Sheet], list[str]]:
    """The sheets whose names are wanted, or all if none is, and the names of the others."""
    if content.startswith(OLD_OFFICE_MARK):
        raise InputError("this is an old .xls workbook, or one with a password; save it as a plain .xlsx")
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive, warnings.catch_warnings(action="ignore"):
            _require_workbook_within_limit(archive)
            pages: list[Any] = openpyxl.load_workbook(
                io.BytesIO(content), read_only=True, data_only=True
            ).worksheets
            taken = [page for page in pages if wanted(page.title)] or pages
            # openpyxl's streaming reader tells nothing of merged cells, nor of formulas beside their values.
            sheets = [_sheet(page, archive.read(page._worksheet_path)) for page in taken]
            return [sheet for sheet in sheets if sheet.lines], [
                page.title for page in pages if page not in taken
            ]
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise InputError(
            f"the workbook is damaged ({type(error).__name__}: {str(error)[:100]}); save it again"
        ) from None


def _require_workbook_within_limit(archive: zipfile.ZipFile) -> None:
    """No part can unpack to more than it declares, so the declared sizes are enough to go by."""
    if sum(part.file_size for part in archive.infolist()) > MAX_FILE_BYTES:
        raise InputError(
            f"the workbook unpacks past the limit of {MAX_FILE_BYTES >> 20} MiB; "
            "give coordinates instead of matrices"
        )
    if "[Content_Types].xml" not in archive.namelist():
        raise InputError("this archive is no .xlsx workbook; save it as one")


def _sheet(page: Any, xml: bytes) -> Sheet:
    from openpyxl.utils.cell import column_index_from_string

    page.reset_dimensions()
    rows = dict(_rows(page))

    def put(number: int, column: int, value: Any) -> None:
        row = rows.setdefault(number, [])
        row += [None] * (column - len(row))
        row[column - 1] = value

    for letters, number in _formulas_without_values(xml):
        put(
            number,
            column_index_from_string(letters),
            Unreadable("a formula with no saved value; open the workbook and save it"),
        )
    merged: list[str] = []
    for name, first, last in MERGED_CELLS.findall(xml):
        column, top = column_index_from_string(name.decode()), rows.get(int(first), [])
        for number in [each for each in rows if int(first) < each <= int(last) and column <= len(top)]:
            put(number, column, top[column - 1])
            merged.append(f"{name.decode()}{number}")
    title = f"sheet {quote(page.title)}"
    remarks = [f"{title}: each of the merged cells {listing(merged)} has the value at their top."] * bool(
        merged
    )
    remarks += [f"{title} has hidden or filtered rows, which are read too."] * bool(HIDDEN_ROW.search(xml))
    return Sheet(page.title, title, lines_of(sorted(rows.items())), remarks=remarks)


def _rows(page: Any) -> Iterator[tuple[int, list[Any]]]:
    cells = 0
    for number, row in enumerate(page.iter_rows(), 1):
        cells += 1 + len(row)
        if cells > MAX_CELLS:
            raise InputError(
                f"sheet {quote(page.title)} is past the limit of {MAX_CELLS:,} cells; clear what is unused"
            )
        if any(cell.value is not None for cell in row):
            yield number, [_value(cell) for cell in row]


def _value(cell: Any) -> Any:
    if cell.data_type == "e":
        return Unreadable(f"the error {cell.value}; mend its formula")
    if type(cell.value) is int and cell.value >= 0 and re.fullmatch("00+", cell.number_format or ""):
        # An id such as 007, kept as a number that is shown with its zeros.
        return str(cell.value).zfill(len(cell.number_format))
    return cell.value


def _formulas_without_values(xml: bytes) -> Iterator[tuple[str, int]]:
    """A program that does not calculate leaves these. They would otherwise pass for blanks."""
    for cell in FORMULA_CELL.finditer(xml):
        place = re.search(rb'\br="([A-Z]{1,3})(\d{1,7})"', cell[1])
        if place and b't="str"' not in cell[1] and not re.search(rb"<(?:\w+:)?v>[^<]", cell[0]):
            yield place[1].decode(), int(place[2])
