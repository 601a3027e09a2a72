"""Care over the planner's rules in tables, whose usual headers also stand for other things."""

import contextlib
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from routefront.errors import quote
from routefront.instances.sheets import cell_parsing
from routefront.instances.sheets.faults_and_remarks import Findings
from routefront.instances.sheets.header_detection import CHOSEN, Column, Heading
from routefront.instances.sheets.header_qualifiers import OPEN_FIELDS, PARTS_OF_DAY
from routefront.instances.sheets.list_cells import says_nothing
from routefront.instances.sheets.synonyms import BREAK_COLUMNS, folded, unit_in
from routefront.instances.sheets.window_cells import holds_windows, read_whole_window
from routefront.text import listing

FIGURES = ("skip_cost", "max_distance", "max_stops", "time_cost", "overtime_cost")
TIMES = ("shift_start", "shift_end", "overtime_after")
# These are ignored even under their own names, such as a Closed of "Sunday", unless a cell has a time.
TIMED = ("release", "closed", "closed_from", "closed_to")
PAUSE_FIELDS = ("max_trips", "max_reloads", "reload_time", *BREAK_COLUMNS)
DATE = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{1,4}( 00:00:00)?")


def drop_false_matches(heading: Heading, findings: Findings) -> None:
    """A Range of "long", a Shift of "late" or a Start of 0 is no rule, and its column is ignored."""
    columns = [_as_break_window(each, heading.cells(each.position)) for each in heading.columns]
    heading.columns = [
        each
        for each in columns
        if _is_borne_out(each, heading.cells(each.position))
        and (each.field != "loaded_at" or _names_rows(each, heading))
        and not _may_be_capacity(each, heading)
    ]
    for column in (each for each in heading.columns if each.rank > 0):
        name, header = folded(column.header), quote(column.header)
        if column.field == "skip_cost" and name.startswith("penalty"):
            findings.remarks.append(
                f"{heading.sheet.title}: {header} is taken as the cost of leaving a customer out. "
                f"If it is for lateness, pass --column late_cost={header}."
            )
        if column.field in ("break_window", "break_latest") and not re.search("latest", name):
            findings.remarks.append(f"{heading.sheet.title}: {header} is taken as when the break may start.")
        if name.startswith("backhaul") and _is_flag(heading.cells(column.position)):
            findings.faults.append(
                f"{heading.sheet.where(heading.header)}: {header} looks like a yes or no; give the load to "
                f"collect in a column pickup. If these are loads, pass --column pickup={header}"
            )


def _may_be_capacity(column: Column, heading: Heading) -> bool:
    """A vehicle's Amount is its count only beside a capacity."""
    is_amount = column.field == "count" and column.rank > 0 and folded(column.header) == "amount"
    return is_amount and not any(each.field == "capacity" for each in heading.columns)


def _as_break_window(column: Column, cells: Sequence[Any]) -> Column:
    """A Lunch break of 30 is its length, and one of 11:30-13:00 its window."""
    is_window = column.field == "break_duration" and column.rank > 0 and any(map(holds_windows, cells))
    return column._replace(field="break_window") if is_window else column


def _names_rows(column: Column, heading: Heading) -> bool:
    """A Loaded at may be a time, and a Pickup ID a number of the carrier's."""
    cells = heading.cells(column.position)
    if column.rank == CHOSEN or not cells:
        return True
    ids = min(
        (each for each in heading.columns if each.name == "id"), key=lambda each: each.rank, default=None
    )
    own = [_label(line.at(ids.position) if ids else number) for number, line in enumerate(heading.lines, 1)]
    known, named = set(own) - {""}, [_label(line.at(column.position)) for line in heading.lines]
    if any(name in known and name != id_ for name, id_ in zip(named, own, strict=True)):
        return True
    return column.rank == 0 and not all(map(_is_timestamp, cells))


def _is_timestamp(cell: Any) -> bool:
    return (":" in str(cell) and cell_parsing.is_time(cell)) or bool(DATE.fullmatch(str(cell)))


def _label(cell: Any) -> str:
    return cell_parsing.read_label(cell).casefold()


def _may_be_time(column: Column, cell: Any) -> bool:
    """Or a slip for one, which is then refused. A date alone, or a 1 for yes, is none."""
    if column.field == "closed":
        is_slip = column.rank == 0 and re.match(r"\W*\d", str(cell)) and not cell_parsing.is_number(cell)
        return holds_windows(cell) or bool(is_slip and not DATE.match(str(cell)))
    if DATE.fullmatch(str(cell)):
        return False
    return cell_parsing.is_time(cell) or bool(re.match(r"\d", str(cell))) or holds_windows(cell)


def _is_borne_out(column: Column, cells: Sequence[Any]) -> bool:
    if column.rank != CHOSEN and cells:
        if column.field == "window" and folded(column.header) in PARTS_OF_DAY:
            return any(map(holds_windows, cells))
        if column.field in OPEN_FIELDS and column.kind is not None:
            return any(re.search(r"(?i)\d|noon|closed", str(cell)) for cell in cells)
        if column.field == "release" and column.rank > 0 and _is_flag(cells):
            return False
        if column.field in TIMED or (column.field in PAUSE_FIELDS and column.rank > 0):
            return any(_may_be_time(column, cell) for cell in cells)
    if column.rank == CHOSEN or (column.rank == 0 and column.field != "shift"):
        return True
    if column.field == "skip_cost" and unit_in(column.header, "time"):
        return False
    return column.field not in (*FIGURES, *TIMES, "shift") or any(_fits(column, cell) for cell in cells)


def _fits(column: Column, cell: Any) -> bool:
    with contextlib.suppress(ValueError):
        if column.field == "shift":
            return any(read_whole_window(cell, "*"))
        if column.field in TIMES:
            return cell_parsing.read_time(cell, "*").is_clock or column.rank < 2
    return column.field in FIGURES and any(map(str.isdigit, str(cell)))


def _is_flag(cells: Sequence[Any]) -> bool:
    return {str(cell).removesuffix(".0") for cell in cells if not says_nothing(cell)} == {"1"}


def rule_remarks(rows: Mapping[str, Sequence[Any]]) -> Iterator[str]:
    """On figures that are valid, but may not do what was meant."""
    loading = {row.loaded_at for row in rows["customers"]}
    if free := [quote(row.id) for row in rows["customers"] if row.skip_cost == 0 and row.id not in loading]:
        yield (
            f"skip_cost is 0 for {listing(free)}, so leaving them out costs nothing. "
            "Leave it blank for a customer who must be served."
        )
    fleet = rows["vehicles"]
    if idle := [
        quote(row.id) for row in fleet if row.overtime_cost and "overtime_after" not in row.to_dict()
    ]:
        yield f"overtime_cost has no effect for {listing(idle)}, since no overtime_after is given."
    if idle := [quote(row.id) for row in fleet if row.reload_time and "max_trips" not in row.to_dict()]:
        yield f"reload_time has no effect for {listing(idle)}, since no max_trips is given."
