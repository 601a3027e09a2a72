"""The sheets of an .xls workbook. Its cells come out as openpyxl gives those of an .xlsx."""

import io
import re
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any

from routefront.errors import InputError
from routefront.instances.sheets.raw_grid import Source, Unreadable
from routefront.instances.sheets.stored_sheet import EqualCells, EqualRows, Merge, StoredSheet


def xls_sheets(content: bytes) -> dict[str, Callable[[], Source]]:
    """What opens each sheet, by its name."""
    import xlrd

    try:
        # xlrd would print its warnings among the command's output.
        book = xlrd.open_workbook(
            file_contents=content,
            logfile=io.StringIO(),
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
        )
    except Exception:
        raise InputError(
            "this is an old .xls workbook that is damaged, or a workbook with a password; "
            "save it again, without a password"
        ) from None
    return {name: cache(partial(_opened, book, name)) for name in book.sheet_names()}


def _opened(book: Any, name: str) -> Source:
    sheet = book.sheet_by_name(name)
    merges = [Merge(column, top + 1, bottom) for top, bottom, column, _ in sheet.merged_cells]
    has_hidden_rows = any(row.hidden for row in sheet.rowinfo_map.values())
    return StoredSheet(name, partial(_filled_rows, sheet), merges, has_hidden_rows)


def _filled_rows(sheet: Any) -> Iterator[EqualRows]:
    for index in range(sheet.nrows):
        cells = [
            EqualCells(column, 1, _value(cell, sheet.book))
            for column, cell in enumerate(sheet.row(index))
            if str(cell.value).strip()
        ]
        if cells:
            yield EqualRows(index + 1, 1, cells)


def _value(cell: Any, book: Any) -> Any:
    import xlrd

    if cell.ctype == xlrd.XL_CELL_TEXT:
        return cell.value
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return Unreadable(f"the error {xlrd.error_text_from_code.get(cell.value, '#N/A')}; mend its formula")
    number_format = book.format_map.get(book.xf_list[cell.xf_index].format_key)
    shown = (number_format and number_format.format_str) or ""
    if cell.ctype == xlrd.XL_CELL_DATE or _is_date_format(shown):
        return _moment(cell.value, shown, is_from_1904=bool(book.datemode))
    if not float(cell.value).is_integer():
        return cell.value
    whole = int(cell.value)
    return str(whole).zfill(len(shown)) if whole >= 0 and re.fullmatch("00+", shown) else whole


@cache
def _is_date_format(shown: str) -> bool:
    """xlrd takes some formats of time, such as [h], for those of numbers."""
    from openpyxl.styles.numbers import is_date_format

    return is_date_format(shown)


def _moment(days: float, shown: str, *, is_from_1904: bool) -> Any:
    from openpyxl.styles.numbers import is_timedelta_format
    from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

    try:
        return from_excel(days, MAC_EPOCH if is_from_1904 else WINDOWS_EPOCH, is_timedelta_format(shown))
    except (OverflowError, ValueError):
        return Unreadable(f"{days:g} in the format of a date; format it as a number")
