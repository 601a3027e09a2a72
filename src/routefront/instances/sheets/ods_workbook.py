"""The sheets of an .ods workbook. Its cells come out as openpyxl gives those of an .xlsx.

The XML is streamed through expat. Calamine gives an error cell as a blank one and has no merged cells,
and odfpy holds the whole document as a tree.
"""

import datetime as dt
import re
from collections.abc import Mapping
from typing import Any
from xml.parsers import expat
from zipfile import ZipFile

from routefront.errors import InputError
from routefront.instances.input_limits import MAX_ELEMENT_BYTES
from routefront.instances.sheets.raw_grid import Unreadable
from routefront.instances.sheets.stored_sheet import EqualCells, EqualRows, Merge, StoredSheet
from routefront.instances.sheets.xlsx_worksheet import NO_SAVED_VALUE

MEDIA_TYPE = b"application/vnd.oasis.opendocument.spreadsheet"
OFFICE, TABLE, TEXT = (
    f"urn:oasis:names:tc:opendocument:xmlns:{each}:1.0 " for each in ("office", "table", "text")
)
LIBRE_OFFICE_TYPE = "urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0 value-type"
SHEET, ROW, PARAGRAPH = f"{TABLE}table", f"{TABLE}table-row", f"{TEXT}p"
CELLS = (f"{TABLE}table-cell", f"{TABLE}covered-table-cell")
WHITE_SPACE = {f"{TEXT}s": " ", f"{TEXT}tab": "\t", f"{TEXT}line-break": "\n"}
DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
ERROR = re.compile(r"#[A-Z/0]+[!?]|#N/A|Err:\d+")
DAY_ZERO = dt.datetime(1899, 12, 30)


def is_ods(archive: ZipFile) -> bool:
    return "mimetype" in archive.namelist() and archive.read("mimetype").startswith(MEDIA_TYPE)


def ods_sheets(archive: ZipFile) -> list[StoredSheet]:
    manifest = "META-INF/manifest.xml"
    if manifest in archive.namelist() and b"encryption-data" in archive.read(manifest):
        raise InputError("the workbook has a password; save it without one")
    content, parser = _Content(), expat.ParserCreate(namespace_separator=" ")
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = content.start, content.end
    parser.CharacterDataHandler = content.add_text
    with archive.open("content.xml") as stream:
        parser.ParseFile(stream)
    return content.sheets


class _Content:
    """Gathers the filled cells as the parser meets them."""

    def __init__(self) -> None:
        self.sheets: list[StoredSheet] = []
        self._rows: list[EqualRows] = []
        self._merges: list[Merge] = []
        self._row, self._column = EqualRows(1, 0, []), 0
        self._cell: Mapping[str, str] | None = None
        self._texts: list[str] = []
        self._letters = 0
        self._open: list[str] = []  # The elements within the cell. A comment has paragraphs too.

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        if self._cell is not None:
            self._start_within_cell(tag, attributes)
        elif tag in CELLS:
            self._cell, self._texts, self._letters = attributes, [], 0
        elif tag == ROW:
            repeats = _count(attributes, f"{TABLE}number-rows-repeated")
            self._row, self._column = EqualRows(self._row.number + self._row.repeats, repeats, []), 0
            self.sheets[-1].has_hidden_rows |= attributes.get(f"{TABLE}visibility", "visible") != "visible"
        elif tag == SHEET:
            self._rows, self._merges, self._row = [], [], EqualRows(1, 0, [])
            name = attributes.get(f"{TABLE}name", "")
            self.sheets.append(StoredSheet(name, self._rows.__iter__, self._merges, has_hidden_rows=False))

    def end(self, tag: str) -> None:
        if self._open:
            self._open.pop()
        elif self._cell is not None:
            self._keep(self._cell)
            self._cell = None
        elif tag == ROW and self._row.cells:
            self._rows.append(self._row)

    def add_text(self, text: str, repeats: int = 1) -> None:
        if self._open[:1] != [PARAGRAPH]:
            return
        self._letters += len(text) * repeats
        if self._letters > MAX_ELEMENT_BYTES:
            raise InputError(
                f"{self.sheets[-1].title} has a text past the limit of {MAX_ELEMENT_BYTES >> 20} MiB; "
                "shorten it"
            )
        self._texts.append(text * repeats)

    def _start_within_cell(self, tag: str, attributes: Mapping[str, str]) -> None:
        self._open.append(tag)
        if self._open == [PARAGRAPH]:
            self.add_text("\n" if self._texts else "")
        elif tag in WHITE_SPACE:
            # A few bytes could ask for any number of spaces.
            self.add_text(WHITE_SPACE[tag], min(_count(attributes, f"{TEXT}c"), 100))

    def _keep(self, cell: Mapping[str, str]) -> None:
        repeats = _count(cell, f"{TABLE}number-columns-repeated")
        value = _value(cell, "".join(self._texts) if self._texts else None)
        if value is not None:
            self._row.cells.append(EqualCells(self._column, repeats, value))
            if (rows := _count(cell, f"{TABLE}number-rows-spanned")) > 1:
                self._merges.append(Merge(self._column, self._row.number, self._row.number + rows - 1))
        self._column += repeats


def _count(attributes: Mapping[str, str], name: str) -> int:
    return max(1, int(attributes.get(name, 1)))


def _value(cell: Mapping[str, str], shown: str | None) -> Any:
    kind, has_formula = cell.get(f"{OFFICE}value-type"), f"{TABLE}formula" in cell
    if cell.get(LIBRE_OFFICE_TYPE) == "error" or (has_formula and ERROR.fullmatch(shown or "")):
        return Unreadable(f"the error {shown}; mend its formula")
    if kind in ("float", "percentage", "currency"):
        return _number(float(cell[f"{OFFICE}value"]), shown or "")
    if kind == "boolean":
        return cell[f"{OFFICE}boolean-value"].lower() in ("true", "1")
    if kind == "date":
        moment = dt.datetime.fromisoformat(cell[f"{OFFICE}date-value"])
        return _time(moment - DAY_ZERO) if moment.year <= 1900 else moment
    if kind == "time":
        return _time(_duration(cell[f"{OFFICE}time-value"]))
    if has_formula and kind is None and shown is None:
        return NO_SAVED_VALUE
    text = cell.get(f"{OFFICE}string-value") or shown or ""
    return text if text.strip() else None


def _number(number: float, shown: str) -> float | str:
    if not number.is_integer():
        return number
    # An id such as 007, kept as a number that is shown with its zeros.
    return shown if re.fullmatch(r"0\d+", shown) and float(shown) == number else int(number)


def _duration(text: str) -> dt.timedelta:
    if (match := DURATION.fullmatch(text)) is None:
        raise ValueError(f"{text!r} is no time")
    days, hours, minutes, seconds = (float(each or 0) for each in match.groups()[1:])
    span = dt.timedelta(days=days, hours=hours, minutes=minutes, seconds=round(seconds, 3))
    return -span if match[1] else span


def _time(span: dt.timedelta) -> dt.time | dt.timedelta:
    return (DAY_ZERO + span).time() if span.days == 0 else span
