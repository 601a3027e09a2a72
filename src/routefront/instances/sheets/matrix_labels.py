"""Ids for tables that have none, from the labels of a matrix."""

from collections.abc import Mapping, Sequence

from routefront.errors import quote
from routefront.instances.consistency_checks import PLACES
from routefront.instances.sheets.cell_parsing import is_number, read_label
from routefront.instances.sheets.faults_and_remarks import Findings, Hints
from routefront.instances.sheets.header_detection import Table
from routefront.instances.sheets.matrix_sheets import QUALIFIED, figure_in
from routefront.instances.sheets.raw_grid import Sheet, count_titles, margin_of
from routefront.instances.sheets.row_parsing import Entry
from routefront.instances.tables import MATRICES


def take_ids_from_labels(
    entries: Mapping[str, list[Entry]],
    tables: Mapping[str, Table],
    sheets: Mapping[str, Sheet],
    hints: Hints,
    findings: Findings,
) -> Hints:
    """Name the numbered rows, if a grid has just one label for each. A --depot by number is named too."""
    unnamed = [name for name in PLACES if name in tables and "id" not in tables[name].columns]
    rows = [entry for name in unnamed for entry in entries[name]]
    grids = (sheets[name] for name in MATRICES if name in sheets and rows)
    grid, labels = next(((grid, labels) for grid in grids if (labels := _labels_of(grid))), (None, []))
    for entry in (entry for name in PLACES if name not in unnamed for entry in entries.get(name, ())):
        own = [each for each in labels if read_label(entry.fields.get("id")).casefold() in _readings(each)]
        labels = [each for each in labels if each not in own[:1]]
    known = {reading for label in labels for reading in _readings(label)}
    if grid is None or len(labels) != len(rows) or any(row.ends for row in rows):
        return hints
    if all(row.fields["id"] in known for row in rows):
        return hints
    if faults := [fault for name in unnamed for fault in _columns_of_labels(tables[name], grid, labels)]:
        findings.faults += faults
        return hints
    numbers = {row.fields["id"]: label for row, label in zip(rows, labels, strict=True)}
    for row, label in zip(rows, labels, strict=True):
        row.fields["id"] = label
    for title in (tables[name].sheet.title for name in unnamed):
        numbered = f"{title} has no id column, so its rows are numbered from 1."
        findings.remarks[:] = [remark for remark in findings.remarks if remark != numbered]
        findings.remarks.append(
            f"{title} has no id column, so its rows take the labels of {grid.title}, in order."
        )
    depot = read_label(hints.depot)
    return hints.replace(depot=numbers[depot]) if depot in numbers and depot not in labels else hints


def _readings(label: str) -> set[str]:
    qualified = QUALIFIED.fullmatch(label)
    return {label.casefold(), *([qualified[2].casefold()] if qualified else ())}


def _labels_of(grid: Sheet) -> list[str]:
    """Those of a square grid's columns, unless its rows are labelled otherwise."""
    first = count_titles(grid.lines)
    header, rows = grid.lines[first].filled, grid.lines[first + 1 :]
    has_corner = len(header) == len(rows) + 1 and not is_number(header[0])
    labels = [read_label(cell) for cell in header[has_corner:]]
    if not labels or len(set(labels)) != len(labels) or len(labels) != len(rows):
        return []
    margin = margin_of(rows)
    beside = [line.at(margin) for line in rows]
    is_bare = all(figure_in(line.at(margin + at)) == 0 for at, line in enumerate(rows))
    return labels if is_bare or list(map(read_label, beside)) == labels else []


def _columns_of_labels(table: Table, grid: Sheet, labels: Sequence[str]) -> list[str]:
    """An id column that was not recognised may have the labels in another order."""
    read, folded_labels = (
        {each.position for each in table.columns.values()},
        [each.casefold() for each in labels],
    )
    faults = []
    for at, header in enumerate(table.header.cells):
        cells = [read_label(line.at(at)).casefold() for line in table.lines]
        named = set(cells) & set(folded_labels)
        is_in_order = [each for each in folded_labels if each in named] == cells
        if at not in read and 2 * len(named) > len(cells) and not is_in_order:
            faults.append(
                f"{table.sheet.where(table.header)}: {quote(header)} has the labels of {grid.title}, but is "
                f"not read; pass --column id={quote(header)}"
            )
    return faults
