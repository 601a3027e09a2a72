"""Distances and durations: a grid labelled in any order, a bare grid, or a list of legs."""

import contextlib
import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from routefront.errors import quote
from routefront.instances.input_limits import MAX_NUMBER
from routefront.instances.network import Floats
from routefront.instances.sheets import cell_parsing
from routefront.instances.sheets.decimal_marks import DecimalMarks
from routefront.instances.sheets.faults_and_remarks import Findings
from routefront.instances.sheets.header_detection import Recogniser, Table, header_of
from routefront.instances.sheets.raw_grid import Line, Sheet, count_titles
from routefront.instances.sheets.synonyms import Unit, unit_in
from routefront.instances.sheets.table_body import read_table
from routefront.instances.sheets.unit_conversion import Units
from routefront.instances.tables import MATRICES
from routefront.text import counted, listing

MOST_FAULTS = 20
MEASURES = {"distances": "length", "durations": "time"}
KINDS = ("depot", "hub", "customer")
QUALIFIED = re.compile(rf"({'|'.join(KINDS)})s?[ :_.-]*(.+)", re.I | re.S)
PLAIN_NUMBER = re.compile(r"\d+(\.\d{1,2}|\.\d{4,})?")

BARRED, NULL = "barred", "null"
BARRING_MARKS = frozenset((BARRED, "x", "×", "forbidden", "blocked", "closed", *cell_parsing.UNLIMITED))
# These bar a leg too, unless they fill the other half of a triangle.
NULLS = (NULL, "none")


class Place(NamedTuple):
    kind: str
    id: str

    def __str__(self) -> str:
        return f"{self.kind} {quote(self.id)}"


class Leg(NamedTuple):
    """A cell of a matrix. Places are numbered in the problem's order."""

    line: Line
    origin: int
    target: int
    cell: Any


class MatrixReader:
    """`order` lists the places as a bare grid has them."""

    def __init__(
        self,
        places: Sequence[Place],
        order: Sequence[int],
        recogniser: Recogniser,
        marks: DecimalMarks,
        units: Units,
        findings: Findings,
    ) -> None:
        self._places, self._order, self._recogniser = places, order, recogniser
        self._marks, self._units, self._findings = marks, units, findings
        self._numbers: dict[Any, list[int]] = defaultdict(list)
        for number, place in enumerate(places):
            self._numbers[place.id].append(number)
            self._numbers[place].append(number)
            self._numbers[None, place.id.casefold()].append(number)

    def read_all(self, sheets: Mapping[str, Sheet]) -> dict[str, Floats]:
        """A matrix's own sheet goes before a column in the other's list."""
        found = {name: self._read(name, sheets[name]) for name in MATRICES if name in sheets}
        either = {name: matrix for matrices in found.values() for name, matrix in matrices.items()}
        return either | {name: matrices[name] for name, matrices in found.items() if name in matrices}

    def _read(self, name: str, sheet: Sheet) -> dict[str, Floats]:
        """The matrix of that name. A list of legs may give the other one too."""
        recogniser = self._recogniser.within(name)
        header = header_of(sheet, recogniser)
        fields = {column.field for column in recogniser.columns(header)} if header else set()
        is_list = header is not None and {"from", "to"} <= fields and not self._mostly_places(header.cells)
        if is_list and (table := read_table(sheet, recogniser, self._findings)):
            above = [line.cells[-1] for line in sheet.lines if line.number < table.header.number]
            return self._from_list(name, table, _unit_of(name, [sheet.name, *above]))
        if self._is_bare_list(sheet.lines):
            self._findings.faults.append(
                f"{sheet.title} seems to list legs with no header row; say what each column is by its "
                f"position, as in --column from=1 --column to=2 --column {name}=3"
            )
            return {}
        first = count_titles(sheet.lines)
        corner = [
            cell
            for cell in sheet.lines[first].cells[:1]
            if isinstance(cell, str) and not self._candidates(cell)
        ]
        titles = [sheet.name, *(line.cells[-1] for line in sheet.lines[:first]), *corner]
        unit = _unit_of(name, titles)
        legs = self._legs_of_grid(sheet, sheet.lines[first:])
        own = unit or (self._units.time if name == "durations" else self._units.length)
        in_unit = f", {'in' if unit else 'taken to be in'} {own.name}" if own else ""
        self._findings.remarks.append(f"{sheet.title}: read from each row to each column{in_unit}.")
        return {name: self._filled(name, sheet, legs, unit)}

    def _is_bare_list(self, lines: Sequence[Line]) -> bool:
        """Every row starts with two places, and there are more rows than a grid could have."""
        return len(lines) > len(self._places) + 1 and all(
            self._candidates(cell_parsing.read_label(line.at(at))) for line in lines for at in (0, 1)
        )

    def _mostly_places(self, row: Sequence[Any]) -> bool:
        return 2 * sum(bool(self._candidates(cell_parsing.read_label(cell))) for cell in row) > len(row)

    def _from_list(self, name: str, table: Table, titled: Unit | None) -> dict[str, Floats]:
        ends = [
            self._places_of(
                table.sheet, [(line, table.cell(line, end)) for line in table.lines], is_axis=False
            )
            for end in ("from", "to")
        ]
        columns = {name: table.columns["value"]} if "value" in table.columns else {}
        columns |= {key: each for key, each in table.columns.items() if key in MATRICES}
        found = {
            key: (
                each.position,
                _unit_of(key, [each.header, each.unit and each.unit.name])
                or (titled if key == name else None),
            )
            for key, each in columns.items()
        }
        if name not in found:
            self._findings.faults.append(
                f"{table.sheet.where(table.header)}: no column has the {name}; name it {name[:-1]}"
            )
        rows = [
            (line, (origin, target))
            for line, origin, target in zip(table.lines, *ends, strict=True)
            if origin >= 0 and target >= 0
        ]
        positions = [position for position, _ in found.values()]
        matrices = {}
        for key, (position, unit) in found.items():
            legs = [Leg(line, *pair, _listed_cell(line, position, positions)) for line, pair in rows]
            matrices[key] = self._filled(key, table.sheet, legs, unit)
        return matrices

    def _legs_of_grid(self, sheet: Sheet, lines: list[Line]) -> list[Leg]:
        columns = sorted({at for line in lines for at, cell in enumerate(line.cells) if cell is not None})
        size = len(self._places)
        is_square = len(lines) == size and _has_zero_diagonal(lines, columns)
        if is_square and not self._has_labels(lines, columns):
            self._findings.remarks.append(
                f"{sheet.title} has no labels, so its places are taken in the order of the tables."
            )
            origins = targets = list(self._order)
        else:
            header, *lines = lines or [Line(1, [])]
            # A header may leave out the corner altogether.
            shift = (
                len(columns) - len(header.cells)
                if header.at(0) is not None and len(columns) == len(header.cells) + 1
                else 0
            )
            has_row_labels = shift or not _has_zero_diagonal(lines, columns)
            labels, columns = columns[:1], columns[1:] if has_row_labels else columns
            origins = targets = self._places_of(
                sheet, [(header, header.at(at - shift)) for at in columns], is_axis=True
            )
            if has_row_labels and labels:
                origins = self._places_of(sheet, [(line, line.at(labels[0])) for line in lines], is_axis=True)
        return [
            Leg(line, origin, target, line.at(at))
            for line, origin in zip(lines, origins, strict=True)
            for at, target in zip(columns, targets, strict=True)
            if origin >= 0 and target >= 0
        ]

    def _has_labels(self, lines: Sequence[Line], columns: Sequence[int]) -> bool:
        """A labelled grid that lacks a place has the size of a bare one."""
        corner, *top = (lines[0].at(at) for at in columns)
        names = [cell_parsing.read_label(cell) for cell in top]
        names_places = len(set(names)) == len(names) > 2 and all(map(self._candidates, names))
        has_odd_corner = corner is None and len(lines) > 1 and lines[1].at(columns[1]) is not None
        return names_places or has_odd_corner or any(figure_in(cell) is None for cell in top)

    def _places_of(self, sheet: Sheet, labels: Sequence[tuple[Line, Any]], *, is_axis: bool) -> list[int]:
        """Each label's place, or −1. An id that tables share needs its kind, or the tables' order."""
        names = [cell_parsing.read_label(cell) for _, cell in labels]
        if is_axis and names == [self._places[number].id for number in self._order]:
            return list(self._order)
        numbers, faults, unknown = [], {}, dict[str, None]()
        for (line, _), name in zip(labels, names, strict=True):
            candidates = self._candidates(name)
            if len(candidates) > 1:
                kinds = " and ".join(f"a {self._places[number].kind}" for number in candidates)
                faults[name] = (
                    f"{sheet.where(line)}: {quote(name)} is both {kinds}; "
                    f"write it as {quote('depot ' + name)} or {quote('customer ' + name)}"
                )
            elif is_axis and candidates and candidates[0] in numbers:
                faults[name] = f"{sheet.where(line)}: the label {quote(name)} stands twice; keep one"
            elif not candidates:
                unknown[quote(name)] = None
            numbers.append(candidates[0] if candidates else -1)
        self._findings.faults += _first_few(
            sheet, [fault for fault in faults.values() if fault not in self._findings.faults]
        )
        remark = f"{sheet.title}: ignored {listing(list(unknown))}, which no table has."
        self._findings.remarks += [remark] * (bool(unknown) and remark not in self._findings.remarks)
        return numbers

    def _candidates(self, name: str) -> list[int]:
        qualified = QUALIFIED.fullmatch(name)
        keys = (name, qualified and Place(qualified[1].lower(), qualified[2]), (None, name.casefold()))
        return next((self._numbers[key] for key in keys if key in self._numbers), [])

    def _filled(self, name: str, sheet: Sheet, legs: Sequence[Leg], unit: Unit | None) -> Floats:
        matrix, faults = np.full((len(self._places),) * 2, np.nan), []
        mark = self._marks.of(sheet, [leg.cell for leg in legs])
        for line, origin, target, cell in legs:
            if origin == target or cell_parsing.is_blank(cell):
                continue
            try:
                value = self._value(name, cell, mark, unit)
                if matrix[origin, target] != value and not np.isnan(matrix[origin, target]):
                    raise ValueError(f"an earlier row has {matrix[origin, target]:g}; keep one")
            except ValueError as error:
                value = 0.0
                faults.append(
                    f"{sheet.where(line)}: from {self._places[origin]} to {self._places[target]} is "
                    f"{quote(cell)}: {error}"
                )
            matrix[origin, target] = value
        np.fill_diagonal(matrix, 0.0)
        self._mirror(sheet, matrix)
        self._bar_nulls(sheet, matrix, legs)
        self._findings.faults += [*_first_few(sheet, faults), *self._gaps(sheet, matrix, legs)]
        return np.asarray(np.nan_to_num(matrix, posinf=math.inf))

    def _value(self, name: str, cell: Any, mark: str | None, unit: Unit | None) -> float:
        if _is_barring(cell):
            return math.inf
        if type(cell) in (int, float) or (type(cell) is str and PLAIN_NUMBER.fullmatch(cell)):
            figure = cell_parsing.Figure(float(cell))
        else:
            figure = (cell_parsing.read_time if name == "durations" else cell_parsing.read_number)(cell, mark)
        if not 0 <= figure.number <= MAX_NUMBER:
            raise ValueError(f"give a number from 0 to {MAX_NUMBER:g}, or x for a barred leg")
        own = self._units.of_legs(name, figure.unit or unit)
        return figure.number * self._units.factor(name, figure.unit or unit, own)

    def _mirror(self, sheet: Sheet, matrix: Floats) -> None:
        missing = np.isnan(matrix)
        # The other half of a triangle may be blank, or filled with zeros.
        missing = missing if missing.any() or len(matrix) < 3 else matrix == 0
        if missing.any() and (missing != missing.T).sum() == missing.size - len(missing):
            matrix[missing] = matrix.T[missing]
            self._findings.remarks.append(
                f"{sheet.title} gives each pair once, so both directions are taken to be the same."
            )

    def _bar_nulls(self, sheet: Sheet, matrix: Floats, legs: Sequence[Leg]) -> None:
        for _, origin, target, cell in legs if np.isnan(matrix).any() else ():
            if isinstance(cell, str) and cell.casefold() in NULLS and np.isnan(matrix[origin, target]):
                matrix[origin, target] = math.inf
        if barred := int(np.isinf(matrix).sum()):
            self._findings.remarks.append(f"{sheet.title} bars {counted(barred, 'leg')}.")

    def _gaps(self, sheet: Sheet, matrix: Floats, legs: Sequence[Leg]) -> Iterator[str]:
        missing, others = np.isnan(matrix), len(matrix) - 1
        absent = (missing.sum(axis=0) == others) | (missing.sum(axis=1) == others)
        if absent.any():
            names = listing([str(self._places[number]) for number in np.flatnonzero(absent).tolist()])
            shape = (
                f"It has {len(sheet.lines)} rows of up to {max(len(line.cells) for line in sheet.lines)} "
                f"cells, for {others + 1} places"
            )
            yield f"{sheet.title}: {names} is missing. {shape}; label each row and column with a place's id"
        missing[absent] = missing[:, absent] = False
        lines = {(leg.origin, leg.target): leg.line for leg in legs} if missing.any() else {}
        for origin, target in np.argwhere(missing)[:MOST_FAULTS].tolist():
            where = sheet.where(lines[origin, target]) if (origin, target) in lines else sheet.title
            yield (
                f"{where}: the leg from {self._places[origin]} to {self._places[target]} is missing; "
                "give it, or bar it with x or inf"
            )
        if missing.sum() > MOST_FAULTS:
            yield f"{sheet.title}: {missing.sum() - MOST_FAULTS} more legs are missing"


def _is_barring(cell: Any) -> bool:
    if isinstance(cell, str):
        return cell.casefold() in BARRING_MARKS
    return isinstance(cell, float) and cell == math.inf


def _listed_cell(line: Line, position: int, positions: Sequence[int]) -> Any:
    """In a list with both figures, a leg that one of them bars needs no other."""
    cell = line.at(position)
    return BARRED if cell is None and any(_is_barring(line.at(each)) for each in positions) else cell


def _first_few(sheet: Sheet, faults: list[str]) -> list[str]:
    """One mistake can spoil every cell of a matrix, which should not bury the other tables' faults."""
    more = len(faults) - MOST_FAULTS
    return faults[:MOST_FAULTS] + [f"{sheet.title}: {more} more such faults"] * (more > 0)


def _unit_of(name: str, texts: Sequence[Any]) -> Unit | None:
    return next(filter(None, (unit_in(text, MEASURES[name]) for text in texts)), None)


def figure_in(cell: Any) -> float | None:
    if _is_barring(cell):
        return math.inf
    with contextlib.suppress(ValueError):
        return 0.0 if cell_parsing.is_blank(cell) else cell_parsing.read_time(cell, "*").number
    return None


def _has_zero_diagonal(lines: Sequence[Line], columns: Sequence[int]) -> bool:
    """Or one with a single large figure throughout, which some programs write to bar it."""
    diagonal = {figure_in(line.at(at)) for line, at in zip(lines, columns, strict=False)}
    return len(lines) == len(columns) and (
        diagonal == {0} or (len(diagonal) == 1 and (diagonal.pop() or 0) >= 999)
    )
