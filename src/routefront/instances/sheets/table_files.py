"""The sheets and CSV files that a problem may be read from. None is read whole until it is wanted."""

from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from routefront.errors import InputError, quote
from routefront.instances.file_io import decode_text, naming, read_bytes, read_start, start_text
from routefront.instances.input_limits import SheetLimits
from routefront.instances.sheets.csv_reader import CsvText
from routefront.instances.sheets.faults_and_remarks import Findings, Hints
from routefront.instances.sheets.raw_grid import Sheet, Source
from routefront.instances.sheets.size_limits import past_limit
from routefront.instances.sheets.workbooks import looks_like_workbook, workbook_sources

TABLE_ENDINGS = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xlsm", ".xls", ".ods")


@dataclass(eq=False)
class Candidate:
    """A CSV file, or a workbook's `sheet`. `file` is None if the workbook is the only file."""

    source: Source
    path: Path
    file: str | None
    sheet: str | None = None
    is_the_problem: bool = False  # A CSV file that is given alone has the stops, whatever it is called.

    @property
    def name(self) -> str:
        """As --table takes it."""
        return ":".join(each for each in (self.file, self.sheet) if each is not None)

    @property
    def title(self) -> str:
        sheet = None if self.sheet is None else f"sheet {quote(self.sheet)}"
        return ", ".join(filter(None, (self.file, sheet)))

    @cached_property
    def top(self) -> Sheet:
        """Blank if it cannot be read. Then `fault` has the cause, which matters only if it is wanted."""
        return self._top if isinstance(self._top, Sheet) else Sheet(self.name, self.title, [])

    @property
    def fault(self) -> InputError | None:
        return None if isinstance(self._top, Sheet) else self._top

    def whole(self, limits: SheetLimits) -> Sheet:
        with self._naming():
            sheet = self.source.whole(limits)
        remarks = [remark.replace(sheet.title, self.title, 1) for remark in sheet.remarks]
        # A matrix's unit may stand in its file's name.
        name = f"{sheet.name} {self.path.stem}" if self.file and self.sheet else sheet.name
        return replace(sheet, name=name, title=self.title, remarks=remarks)

    @cached_property
    def _top(self) -> Sheet | InputError:
        try:
            with self._naming():
                return self.source.top()
        except InputError as error:
            return error

    def _naming(self) -> AbstractContextManager[None]:
        return naming(self.file) if self.file and self.sheet else nullcontext()


class _CsvFile:
    def __init__(self, path: Path, title: str, hints: Hints, findings: Findings) -> None:
        self.name, self._path, self._title = path.stem, path, title
        self._encoding, self._remarks = hints.encoding, findings.remarks

    def top(self) -> Sheet:
        with naming(self._title):
            return self._start().top()

    def whole(self, limits: SheetLimits) -> Sheet:
        require_file_within(limits, self._path, self._start())
        with naming(self._title):
            content = read_bytes(self._path)
            text = decode_text(content, self._encoding, self._remarks, self._title) if content.strip() else ""
            return CsvText(self.name, self._title, text).whole(limits)

    def _start(self) -> CsvText:
        return CsvText(self.name, self._title, start_text(read_start(self._path), self._encoding))


@dataclass
class _DamagedFile:
    name: str
    fault: InputError

    def top(self) -> Sheet:
        raise self.fault

    def whole(self, limits: SheetLimits) -> Sheet:
        raise self.fault


def require_file_within(limits: SheetLimits, path: Path, start: CsvText) -> None:
    """Refuse a CSV file by its start and its size, without reading it all."""
    start.require_within(limits)
    if path.stat().st_size > limits.file_bytes:
        raise past_limit(start.title, limits.file_bytes >> 20, "MiB", "remove what is not needed")


def sheets_of(content: bytes, path: Path, file: str | None = None) -> list[Candidate]:
    return [Candidate(source, path, file, source.name) for source in workbook_sources(content)]


def candidates_in(paths: Sequence[Path], hints: Hints, findings: Findings) -> list[Candidate]:
    """Those of some files and folders. A file is known by its path where another has its name."""
    files = list({file.resolve(): file for path in paths for file in _files_in(path)}.values())
    names = [file.name for file in files]
    return [
        candidate
        for file in files
        for title in [file.name if names.count(file.name) == 1 else str(file)]
        for candidate in _candidates_of(file, title, hints, findings, is_alone=list(paths) == [file])
    ]


def _files_in(path: Path) -> Iterable[Path]:
    if not path.is_dir():
        return [path]
    return sorted(
        each
        for each in path.iterdir()
        if each.suffix.lower() in TABLE_ENDINGS and each.name[0] not in ".~" and not each.is_dir()
    )


def _candidates_of(
    path: Path, title: str, hints: Hints, findings: Findings, *, is_alone: bool
) -> list[Candidate]:
    try:
        with naming(title):
            if looks_like_workbook(read_start(path)):
                return sheets_of(read_bytes(path), path, None if is_alone else title)
    except InputError as error:
        return [Candidate(_DamagedFile(path.stem, error), path, title)]
    return [Candidate(_CsvFile(path, title, hints, findings), path, title)]
