"""Which column names a table's rows, and what its header says of them."""

import re
from collections.abc import Sequence
from typing import Any

from routefront.errors import quote
from routefront.instances.sheets.cell_parsing import read_label
from routefront.instances.sheets.column_choices import IGNORE
from routefront.instances.sheets.faults_and_remarks import FIGURES, TEXT, Findings
from routefront.instances.sheets.header_detection import TOTAL, Column, Heading, Table
from routefront.instances.sheets.header_qualifiers import COORDINATES
from routefront.instances.sheets.synonyms import folded

NAME = re.compile(r".*name|naam|nom|nombre|nome|label")
ONE_VEHICLE = re.compile(
    r"(vehicle|veh|truck|van|lorry|car|driver)(id|no|nr|number|code)|driver(name)?"
    r"|(vehicle|licen[cs]e|number)?plate(no|number)?|(vehicle)?reg(istration)?(no|number)?"
    r"|kennzeichen|kenteken|immatriculation|matricula|placa|targa"
)


def drop_unfit_names(heading: Heading, findings: Findings) -> None:
    """A column of names is no id if a place lacks one, or two places share one."""
    ids = sorted((each for each in heading.columns if each.name == "id"), key=lambda each: each.rank)
    tied = [each for each in ids if each.rank == ids[0].rank > 0]
    distinct = [
        each for each in tied if _are_ids([read_label(line.at(each.position)) for line in heading.lines])
    ]
    if len(tied) > len(distinct) == 1:
        # Of an Order ID and a Customer ID, only one may tell the rows apart.
        heading.columns = [each for each in heading.columns if each in distinct or each not in tied]
        return
    for column in ids:
        if (
            column.rank <= 0
            or not NAME.fullmatch(folded(column.header))
            or _tells_places_apart(heading, column)
        ):
            return
        heading.columns.remove(column)
        findings.remarks.append(
            f"{heading.sheet.title}: {quote(column.header)} is not taken as the id, since it repeats or is "
            f"blank. To show it in the timetables, pass {heading.option('details', column.position)}."
        )


def _tells_places_apart(heading: Heading, column: Column) -> bool:
    axes = [each.position for each in heading.columns if each.field in COORDINATES]
    places: dict[str, list[str]] = {}
    for line in heading.lines:
        name, place = read_label(line.at(column.position)), [read_label(line.at(at)) for at in axes]
        is_placed = re.search(r"\d", "".join(place)) and not TOTAL.match(str(line.cells[0]))
        if is_placed and (not name or places.setdefault(name, place) != place):
            return False
    return True


def lists_single_vehicles(table: Table) -> str | None:
    """The header that shows each row to be one vehicle, in a table with no count."""
    headers = () if "count" in table.columns else table.header.cells
    own = table.columns["id"].header if "id" in table.columns else None
    # Beside a plain id, a Driver or a Vehicle code may describe a type, but a plate cannot.
    telling = (each for each in headers if each == own or not re.search("driver|code", folded(each)))
    return next((str(each) for each in telling if ONE_VEHICLE.fullmatch(folded(each))), None)


def doubt_about_depot(heading: Heading, table: Table, names: Sequence[str], findings: Findings) -> str | None:
    """Where rows are only numbered, a column that is not read may have the ids that --depot means."""
    if "id" in table.columns:
        return None
    unread = [each for each in findings.columns.values() if each.sheet == table.sheet.title]
    for column in (each for each in unread if each.why in (FIGURES, TEXT)):
        cells = [read_label(line.at(column.position - 1)) for line in table.lines]
        for name in (name for name in names if cells.count(name) == 1):
            number = cells.index(name) + 1
            is_row = name in map(str, range(1, len(cells) + 1))
            if name != str(number) and (not is_row or (_are_ids(cells) and column.position == 1)):
                return _doubt(
                    heading, column.position - 1, name, number, are_ids=_are_ids(cells), is_row=is_row
                )
    return None


def _are_ids(cells: Sequence[Any]) -> bool:
    return all(cells) and len(set(cells)) == len(cells)


def _doubt(heading: Heading, position: int, name: str, number: int, *, are_ids: bool, is_row: bool) -> str:
    cure = heading.option("id", position) if are_ids else f"--depot {number}"
    return (
        f"{heading.sheet.title}: no column is read as the id, so the rows count from 1, but "
        f"{quote(heading.header.at(position) or position + 1)} holds {quote(name)}; pass {cure}"
        + f". If the row's number is meant, pass {heading.option(IGNORE, position)}"
        * is_row
    )
