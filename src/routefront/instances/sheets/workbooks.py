"""Opening an .xlsx, .xls or .ods workbook. Its content tells which it is."""

import io
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from typing import Any

from routefront.errors import InputError
from routefront.instances.input_limits import MAX_FILE_BYTES, SheetLimits
from routefront.instances.sheets.ods_workbook import is_ods, ods_sheets
from routefront.instances.sheets.raw_grid import Sheet, Source
from routefront.instances.sheets.xls_workbook import xls_sheets
from routefront.instances.sheets.xlsx_parts import Archive, Part, SharedStrings
from routefront.instances.sheets.xlsx_worksheet import Worksheet

ZIP_MARK, OLD_OFFICE_MARK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


class _UnopenedSheet:
    def __init__(self, name: str, open_sheet: Callable[[], Source]) -> None:
        self.name, self._open = name, open_sheet

    def top(self) -> Sheet:
        with _reporting_damage():
            return self._open().top()

    def whole(self, limits: SheetLimits) -> Sheet:
        with _reporting_damage():
            return self._open().whole(limits)


def looks_like_workbook(content: bytes) -> bool:
    return content.startswith((ZIP_MARK, OLD_OFFICE_MARK))


def workbook_sources(content: bytes) -> list[Source]:
    if content.startswith(OLD_OFFICE_MARK):
        return [_UnopenedSheet(name, open_sheet) for name, open_sheet in xls_sheets(content).items()]
    with _reporting_damage():
        archive = Archive(io.BytesIO(content))
        _require_workbook_within_limit(archive)
        return list(ods_sheets(archive)) if is_ods(archive) else _xlsx_sources(content, archive)


def _xlsx_sources(content: bytes, archive: Archive) -> list[Source]:
    """`load_workbook` would parse all shared strings, and all of each sheet that declares no size."""
    if "[Content_Types].xml" not in archive.namelist():
        raise InputError("this archive is no .xlsx or .ods workbook; save it as one")
    from openpyxl.reader.excel import ExcelReader
    from openpyxl.xml.constants import SHARED_STRINGS

    reader: Any = ExcelReader(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
    reader.archive = archive
    reader.read_manifest()
    reader.read_workbook()
    entry = reader.package.find(SHARED_STRINGS)
    strings = SharedStrings(None if entry is None else Part(archive, entry.PartName[1:], "the workbook"))
    styled_book, paths = cache(partial(_styled, archive, reader.wb)), set(archive.namelist())
    return [
        _UnopenedSheet(sheet.name, partial(Worksheet, sheet.name, archive, link.target, strings, styled_book))
        for sheet, link in reader.parser.find_sheets()
        if link.target in paths and "chartsheet" not in link.Type
    ]


def _styled(archive: Archive, book: Any) -> Any:
    from openpyxl.styles.stylesheet import apply_stylesheet

    apply_stylesheet(archive, book)
    return book


@contextmanager
def _reporting_damage() -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise InputError(
            f"the workbook is damaged ({type(error).__name__}: {str(error)[:100]}); save it again"
        ) from None


def _require_workbook_within_limit(archive: Archive) -> None:
    """No part can unpack to more than it declares, so the declared sizes are enough to go by."""
    if sum(part.file_size for part in archive.infolist()) > MAX_FILE_BYTES:
        raise InputError(
            f"the workbook unpacks past the limit of {MAX_FILE_BYTES >> 20} MiB; "
            "give coordinates instead of matrices"
        )
