"""Care over the planner's rules in tables, whose usual headers also stand for other things."""

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from routefront.errors import quote
from routefront.instances.sheets import cell_parsing
from routefront.instances.sheets.faults_and_remarks import Findings
from routefront.instances.sheets.header_detection import CHOSEN, Column, Heading
from routefront.instances.sheets.list_cells import says_nothing
from routefront.instances.sheets.row_parsing import read_whole_window
from routefront.instances.sheets.synonyms import folded, unit_in
from routefront.text import listing

FIGURES = ("skip_cost", "max_distance", "max_stops", "time_cost", "overtime_cost")
TIMES = ("shift_start", "shift_end", "overtime_after")


def drop_false_matches(heading: Heading, findings: Findings) -> None:
    """A Range of "long", a Shift of "late" or a Start of 0 is no rule, and its column is ignored."""
    heading.columns = [each for each in heading.columns if _is_borne_out(each, heading.cells(each.position))]
    for column in (each for each in heading.columns if each.rank > 0):
        name, header = folded(column.header), quote(column.header)
        if column.field == "skip_cost" and name.startswith("penalty"):
            findings.remarks.append(
                f"{heading.sheet.title}: {header} is taken as the cost of leaving a customer out. "
                f"If it is for lateness, pass --column late_cost={header}."
            )
        if name.startswith("backhaul") and _is_flag(heading.cells(column.position)):
            findings.faults.append(
                f"{heading.sheet.where(heading.header)}: {header} looks like a yes or no; give the load to "
                f"collect in a column pickup. If these are loads, pass --column pickup={header}"
            )


def _is_borne_out(column: Column, cells: Sequence[Any]) -> bool:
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
    if free := [quote(row.id) for row in rows["customers"] if row.skip_cost == 0]:
        yield (
            f"skip_cost is 0 for {listing(free)}, so leaving them out costs nothing. "
            "Leave it blank for a customer who must be served."
        )
    fleet = rows["vehicles"]
    if idle := [
        quote(row.id) for row in fleet if row.overtime_cost and "overtime_after" not in row.to_dict()
    ]:
        yield f"overtime_cost has no effect for {listing(idle)}, since no overtime_after is given."
