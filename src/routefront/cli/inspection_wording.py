"""An inspection as the terminal shows it."""

import shlex
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import fields
from pathlib import Path

from rich.console import RenderableType
from rich.segment import Segment, Segments
from rich.table import Table
from rich.text import Text

from routefront.cli.shared_arguments import Reading
from routefront.instances.mappings.inspection import Inspection
from routefront.instances.mappings.mapped_reading import by_sheet
from routefront.instances.mappings.mapping_file import table_of_key
from routefront.instances.mappings.mapping_text import WHY_UNREAD, samples
from routefront.instances.problem import Problem
from routefront.instances.sheets.column_choices import IGNORE
from routefront.instances.sheets.faults_and_remarks import ColumnReading, Hints
from routefront.text import counted, inert

FLAGS = {"settings": "set", "columns": "column", "tables": "table", "units": "unit"}


def described(inspection: Inspection) -> Iterator[RenderableType]:
    findings, problem, missing = inspection.findings, inspection.outcome, inspection.missing()
    if findings.assignments:
        rows = ((each.name, each.table or "left out", each.reason) for each in findings.assignments)
        yield from (_table(("sheet or file", "table", "why"), rows), "")
    sheets = by_sheet(findings)
    for title, columns in sheets.items():
        yield Text(inert(f"Columns of {title}"), style="bold")
        rows_of_columns = (_row(each, columns[0].table) for each in columns)
        yield from (_table(("column", "header", "read as", "unit", "samples"), rows_of_columns), "")
    # The tables above already say which columns were read.
    shown = (*missing, *(f"{title}: read " for title in sheets))
    remarks = problem.remarks if isinstance(problem, Problem) else findings.remarks
    yield from _list("Remarks", [each for each in dict.fromkeys(remarks) if not each.startswith(shown)])
    yield from _list("Missing or assumed", missing)
    if isinstance(problem, Problem):
        yield _line(
            _summary(problem) + " It is no table, so it needs no mapping." * (not inspection.has_tables)
        )


def next_steps(
    inspection: Inspection, files: Sequence[str], reading: Reading, saved: Path | None, news: str
) -> Iterator[RenderableType]:
    if news:
        yield _line(news)
    if not isinstance(inspection.outcome, Problem):
        if saved is not None:
            words = ["routefront", "inspect", *files, *_options(reading, saved, {})]
            yield _line(f"Correct it by the message below, then check it: {shlex.join(words)}")
        return
    options = _options(reading, saved, inspection.daily_tables)
    yield _line(f"To solve: {shlex.join(['routefront', 'solve', inspection.source, *options])}")


def _options(reading: Reading, saved: Path | None, tables: dict[str, list[str]]) -> Iterator[str]:
    """Those that were typed, less any that the `saved` mapping holds or that `tables` replace."""
    held = () if saved is None else (*Hints.model_fields, "mapping")
    for field in fields(reading):
        value = getattr(reading, field.name)
        if value == field.default or field.name in held:
            continue
        for each in value if isinstance(value, list) else [value]:
            if field.name != "tables" or table_of_key(each.partition("=")[0]) not in tables.keys() - {IGNORE}:
                yield from (f"--{FLAGS.get(field.name, field.name).replace('_', '-')}", str(each))
    yield from () if saved is None else ("--mapping", str(saved))
    for table, names in tables.items():
        yield from (word for name in names for word in ("--table", f"{table}={name}"))


def _summary(problem: Problem) -> str:
    rows = {"customer": problem.customers, "depot": problem.depots, "vehicle type": problem.vehicles}
    counts = ", ".join(counted(len(each), noun) for noun, each in rows.items())
    features = f" It uses {', '.join(problem.features)}." * bool(problem.features)
    return f"Read {problem.name}: {counts}.{features}"


def _row(column: ColumnReading, table: str) -> tuple[str, ...]:
    field = column.field if column.table == table else f"{column.table}.{column.field}"
    meaning = WHY_UNREAD[column.why] if column.why else str(field)
    return str(column.position), column.header or "", meaning, column.unit or "", samples(column)


def _table(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> Table:
    table = Table(box=None, pad_edge=False)
    for header in headers:
        table.add_column(header, overflow="fold")
    for row in rows:
        table.add_row(*(Text(inert(cell)) for cell in row))
    return table


def _list(title: str, lines: Sequence[str]) -> Iterator[RenderableType]:
    if lines:
        yield Text(title, style="bold")
        yield from (Text(inert(f"- {line}")) for line in lines)
        yield ""


def _line(text: str) -> Segments:
    """Never wrapped, so that a command can be copied."""
    return Segments([Segment(inert(text)), Segment.line()])
