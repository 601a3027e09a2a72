"""Problems from a workbook, a CSV file, a folder of them, or data frames."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from routefront.errors import InputError, quote
from routefront.instances.files import decode_text, naming, read_bytes
from routefront.instances.problem import MATRICES, Problem
from routefront.instances.sheets.assembly import assemble
from routefront.instances.sheets.findings import Findings, Hints
from routefront.instances.sheets.grids import Sheet, csv_sheet, frame_sheet, lines_of
from routefront.instances.sheets.headers import Recogniser, header_of
from routefront.instances.sheets.vocabulary import SHEETS, table_named
from routefront.instances.sheets.workbooks import workbook_sheets
from routefront.instances.tables import Settings
from routefront.text import listing

TABLE_ENDINGS = (".csv", ".tsv", ".txt")


def workbook_problem(content: bytes, name: str, hints: Hints) -> Problem:
    sheets, others = workbook_sheets(content, lambda title: table_named(title) is not None)
    if others and not any(table_named(sheet.name) == "customers" for sheet in sheets):
        sheets, others = workbook_sheets(content, lambda title: True)
    return _problem(sheets, others, name, hints, Findings())


def folder_problem(folder: Path, hints: Hints) -> Problem:
    findings = Findings()
    paths = sorted(
        path for path in folder.iterdir() if path.suffix.lower() in TABLE_ENDINGS and path.name[0] not in ".~"
    )
    taken = [path for path in paths if table_named(path.stem) is not None]
    sheets = []
    for path in taken:
        with naming(path.name):
            content = read_bytes(path)
            text = (
                decode_text(content, hints.encoding, findings.remarks, path.name) if content.strip() else ""
            )
            sheets.append(csv_sheet(path.stem, path.name, text))
    others = [path.name for path in paths if path not in taken]
    return _problem(
        [sheet for sheet in sheets if sheet.lines], others, folder.resolve().name, hints, findings
    )


def table_problem(
    path: Path, text: str, hints: Hints, remarks: list[str], *, surely: bool = False
) -> Problem | None:
    """A single table of stops, or None if the text shows no header and is not `surely` a table."""
    sheet = csv_sheet(path.stem, "the table", text)
    if not surely and not _has_stops(sheet, hints):
        return None
    return assemble({"customers": sheet}, path.stem, hints, Findings(remarks=remarks))


def frames_problem(frames: Mapping[str, Any], settings: Any, name: str, hints: Hints) -> Problem:
    sheets = {table: _frame_sheet(table, frame) for table, frame in frames.items() if frame is not None}
    if isinstance(settings, Settings):
        settings = settings.to_dict()
    elif settings is not None and not isinstance(settings, Mapping):
        sheets["settings"], settings = frame_sheet("settings", settings), None
    kept = {table: sheet for table, sheet in sheets.items() if sheet.lines or table == "customers"}
    return assemble(kept, name, hints, Findings(), settings)


def _frame_sheet(table: str, frame: Any) -> Sheet:
    import pandas as pd

    if table not in MATRICES:
        return frame_sheet(table, frame)
    if isinstance(frame, Mapping):
        is_nested = all(isinstance(row, Mapping) for row in frame.values())
        frame = pd.DataFrame.from_dict(dict(frame), orient="index" if is_nested else "columns")
    if isinstance(frame, pd.DataFrame):
        is_indexed = set(map(str, frame.index)) == set(map(str, frame.columns))
        if not isinstance(frame.columns, pd.RangeIndex) or not is_indexed:
            return frame_sheet(table, frame, labelled=is_indexed)
        frame = frame.loc[frame.columns].to_numpy()
    rows = np.array(frame, dtype=object, ndmin=2)
    bare = [
        [0 if origin == target else cell for target, cell in enumerate(row)]
        for origin, row in enumerate(rows.tolist())
    ]
    return Sheet(table, table, lines_of(enumerate(bare, 1)))


def _has_stops(sheet: Sheet, hints: Hints) -> bool:
    recogniser = Recogniser("customers", hints.columns or {})
    header = header_of(sheet, recogniser)
    return header is not None and len(recogniser.columns(header)) > 1


def _problem(
    sheets: Iterable[Sheet], others: list[str], name: str, hints: Hints, findings: Findings
) -> Problem:
    by_table: dict[str, Sheet] = {}
    unnamed = []
    for sheet in sheets:
        table = table_named(sheet.name)
        if table is None:
            unnamed.append(sheet)
        elif by_table.setdefault(table, sheet) is not sheet:
            raise InputError(
                f"both {by_table[table].title} and {sheet.title} could be the {table}; rename one"
            )
    stops = [sheet for sheet in unnamed if len(unnamed) == 1 or _has_stops(sheet, hints)]
    if "customers" not in by_table and len(stops) == 1:
        by_table["customers"] = stops[0]
        unnamed.remove(stops[0])
    ignored = listing([quote(each) for each in (*others, *(sheet.name for sheet in unnamed))])
    if "customers" not in by_table:
        raise InputError(
            f"there is no table of customers{f' among {ignored}' * bool(ignored)}; "
            f"name the sheets or CSV files {', '.join(SHEETS)}"
        )
    findings.remarks += [f"Ignored {ignored}: no table has such a name."] * bool(ignored)
    return assemble(by_table, name, hints, findings)
