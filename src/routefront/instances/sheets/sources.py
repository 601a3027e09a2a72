"""A problem's parts from a workbook, a CSV file, a folder of them, or data frames."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from routefront.errors import InputError, quote
from routefront.instances.file_io import decode_text, naming, read_bytes, read_start, start_text
from routefront.instances.input_limits import GRID_LIMITS, LEG_LIMITS, TABLE_LIMITS, SheetLimits
from routefront.instances.sheets.csv_reader import CsvText
from routefront.instances.sheets.data_frames import matrix_source, table_source
from routefront.instances.sheets.faults_and_remarks import Findings, Hints
from routefront.instances.sheets.header_detection import Recogniser, header_of, heading_of
from routefront.instances.sheets.problem_assembly import assemble
from routefront.instances.sheets.raw_grid import Sheet, Source
from routefront.instances.sheets.shipment_columns import settle_ends
from routefront.instances.sheets.size_limits import past_limit
from routefront.instances.sheets.synonyms import SHEETS, table_named
from routefront.instances.sheets.xlsx_workbook import workbook_sources
from routefront.instances.tables import MATRICES, Settings
from routefront.text import listing

TABLE_ENDINGS = (".csv", ".tsv", ".txt")


class _CsvFile:
    """One of a folder's files."""

    def __init__(self, path: Path, hints: Hints, findings: Findings) -> None:
        self.name, self._path, self._hints, self._findings = path.stem, path, hints, findings
        with naming(path.name):
            self._start = CsvText(path.stem, path.name, start_text(read_start(path), hints.encoding))

    def top(self) -> Sheet:
        with naming(self._path.name):
            return self._start.top()

    def whole(self, limits: SheetLimits) -> Sheet:
        name, remarks = self._path.name, self._findings.remarks
        require_file_within(limits, self._path, self._start)
        with naming(name):
            content = read_bytes(self._path)
            text = decode_text(content, self._hints.encoding, remarks, name) if content.strip() else ""
            return CsvText(self.name, name, text).whole(limits)


def require_file_within(limits: SheetLimits, path: Path, start: CsvText) -> None:
    """Refuse a CSV file by its start and its size, without reading it all."""
    start.require_within(limits)
    if path.stat().st_size > limits.file_bytes:
        raise past_limit(start.title, limits.file_bytes >> 20, "MiB", "remove what is not needed")


def parts_from_workbook(content: bytes, name: str, hints: Hints) -> dict[str, Any]:
    sources = workbook_sources(content)
    named = [source for source in sources if table_named(source.name) is not None]
    if not any(table_named(source.name) == "customers" and source.top().lines for source in named):
        named = sources
    others = [source.name for source in sources if source not in named]
    return _parts(named, others, name, hints, Findings())


def parts_from_folder(folder: Path, hints: Hints) -> dict[str, Any]:
    findings = Findings()
    paths = sorted(
        path for path in folder.iterdir() if path.suffix.lower() in TABLE_ENDINGS and path.name[0] not in ".~"
    )
    sources = [_CsvFile(path, hints, findings) for path in paths if table_named(path.stem) is not None]
    others = [path.name for path in paths if table_named(path.stem) is None]
    return _parts(sources, others, folder.resolve().name, hints, findings)


def parts_from_table(
    path: Path, text: str, hints: Hints, remarks: list[str], *, surely: bool = False
) -> dict[str, Any] | None:
    """A single table of stops, or None if the text shows no header and is not `surely` a table."""
    source = CsvText(path.stem, "the table", text)
    if not surely and not _has_stops(source.top(), hints):
        return None
    return assemble({"customers": source.whole(TABLE_LIMITS)}, path.stem, hints, Findings(remarks=remarks))


def parts_from_frames(frames: Mapping[str, Any], settings: Any, name: str, hints: Hints) -> dict[str, Any]:
    sources = {
        table: (matrix_source if table in MATRICES else table_source)(table, frame)
        for table, frame in frames.items()
        if frame is not None
    }
    if isinstance(settings, Settings):
        settings = settings.to_dict()
    elif settings is not None and not isinstance(settings, Mapping):
        sources["settings"], settings = table_source("settings", settings), None
    return assemble(_sheets(sources, hints), name, hints, Findings(), settings)


def _sheets(sources: Mapping[str, Source], hints: Hints) -> dict[str, Sheet]:
    """The matrices are read last, since they may rightly take long. Blank sheets are left out."""
    order = sorted(sources, key=lambda table: table in MATRICES)
    sheets = {table: sources[table].whole(_limits(table, sources[table], hints)) for table in order}
    return {table: sheets[table] for table in sources if sheets[table].lines or table == "customers"}


def _limits(table: str, source: Source, hints: Hints) -> SheetLimits:
    if table not in MATRICES:
        return TABLE_LIMITS
    fields = _header_fields(source.top(), "legs", hints)
    return LEG_LIMITS if {"from", "to"} <= set(fields) else GRID_LIMITS


def _has_stops(top: Sheet, hints: Hints) -> bool:
    return len(_header_fields(top, "customers", hints)) > 1


def _has_ends(top: Sheet, hints: Hints) -> bool:
    """A sheet that is called Shipments may hold plain stops, or be a log."""
    recogniser = Recogniser("customers", hints.columns or {}, "shipments")
    heading = heading_of(top, recogniser, Findings())
    return heading is not None and settle_ends(heading, recogniser, ())


def _header_fields(top: Sheet, table: str, hints: Hints) -> list[str]:
    recogniser = Recogniser(table, hints.columns or {})
    header = header_of(top, recogniser)
    return [] if header is None else recogniser.telling_fields(header)


def _parts(
    sources: Sequence[Source], others: list[str], name: str, hints: Hints, findings: Findings
) -> dict[str, Any]:
    tops = {source: top for source in sources if (top := source.top()).lines}
    by_table: dict[str, Source] = {}
    unnamed = []
    for source, top in tops.items():
        table = table_named(source.name)
        if table is None or (table == "shipments" and not _has_ends(top, hints)):
            unnamed.append(source)
        elif by_table.setdefault(table, source) is not source:
            raise InputError(
                f"both {tops[by_table[table]].title} and {top.title} could be the {table}; rename one"
            )
    is_only = len(unnamed) == 1 and "shipments" not in by_table
    stops = [source for source in unnamed if is_only or _has_stops(tops[source], hints)]
    if "customers" not in by_table and len(stops) == 1:
        by_table["customers"] = stops[0]
        unnamed.remove(stops[0])
    for source in [source for source in unnamed if table_named(source.name) == "shipments"]:
        unnamed.remove(source)
        findings.remarks.append(
            f"{tops[source].title} is ignored, since its rows do not have two ends. For shipments, name its "
            "columns pickup x, pickup y, delivery x and delivery y, or from and to."
        )
    ignored = listing([quote(each) for each in (*others, *(source.name for source in unnamed))])
    if "customers" not in by_table and "shipments" in by_table:
        by_table["customers"] = by_table.pop("shipments")
    if "customers" not in by_table:
        raise InputError(
            f"there is no table of customers{f' among {ignored}' * bool(ignored)}; "
            f"name the sheets or CSV files {', '.join(SHEETS)}"
        )
    sheets = _sheets(by_table, hints)
    findings.remarks += [f"Ignored {ignored}: no table has such a name."] * bool(ignored)
    return assemble(sheets, name, hints, findings)
