"""Writing rows as a workbook, in which text stays text."""

import datetime as dt
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from routefront.errors import InputError, quote
from routefront.instances.file_io import PathLike, replacing
from routefront.instances.sheets.synonyms import TEXTS

Grid = Iterable[Sequence[Any]]

LONGEST_CELL = 32_767


def write_workbook(
    path: PathLike, sheets: Mapping[str, Grid], comments: Mapping[str, Mapping[str, str]] | None = None
) -> None:
    """Each grid's first row is its header. `comments` are by sheet and by the header's first word."""
    import openpyxl
    from openpyxl.comments import Comment
    from openpyxl.styles import Font, PatternFill
    from openpyxl.utils import get_column_letter

    book = openpyxl.Workbook()
    del book["Sheet"]
    for title, grid in sheets.items():
        page, rows = book.create_sheet(title), list(grid)
        for number, row in enumerate(rows, 1):
            for column, value in enumerate(row, 1):
                _fill(page.cell(number, column), value)
        for column, name in enumerate(rows[0], 1):
            cell = page.cell(1, column)
            cell.font, cell.fill = Font(bold=True), PatternFill("solid", fgColor="DDE6F0")
            if comment := (comments or {}).get(title, {}).get(str(name).partition(" ")[0]):
                cell.comment = Comment(comment, "routefront", height=110, width=320)
            texts = [value for row in rows[:200] if isinstance(value := row[column - 1], str)]
            page.column_dimensions[get_column_letter(column)].width = min(90, max([8, *map(len, texts)]) + 3)
            if name in TEXTS or str(name).partition(" ")[0] == "closed":
                # So that an id such as 007, or a span such as 1-2, stays as it is typed.
                page.column_dimensions[get_column_letter(column)].number_format = "@"
        page.freeze_panes = "A2"
    with replacing(path) as scratch:
        book.save(scratch)


def _fill(cell: Any, value: Any) -> None:
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    if isinstance(value, str):
        if ILLEGAL_CHARACTERS_RE.search(value) or len(value) > LONGEST_CELL:
            raise InputError(f"a workbook cannot hold the text {quote(value)}; use .json")
        # Marked as text, and as text to stay when it is edited, so that it is never a formula.
        cell.value, cell.number_format = value, "@"
        cell.data_type, cell.quotePrefix = "s", value[:1] in ("=", "+", "-", "@")
    elif isinstance(value, float):
        # openpyxl would keep only 16 digits.
        cell.value, cell.data_type = repr(value).removesuffix(".0"), "n"
    else:
        cell.value = value
        if isinstance(value, dt.timedelta):
            cell.number_format = "[h]:mm"
