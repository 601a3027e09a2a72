"""Tables side by side. Each row of the main one is kept, and takes the cells of the rows that it names."""

from collections.abc import Sequence

from routefront.errors import quote, raise_faults
from routefront.instances.cautions import ASSUMED, NOT_READ
from routefront.instances.sheets.cell_parsing import read_label
from routefront.instances.sheets.faults_and_remarks import Findings, Hints
from routefront.instances.sheets.header_detection import Recogniser, Table
from routefront.instances.sheets.header_qualifiers import COORDINATES
from routefront.instances.sheets.join_keys import KEY, Key, find_key, loose_key
from routefront.instances.sheets.joined_sheet import (
    JoinedRow,
    JoinedSheet,
    has_any_of,
    headers_of,
    joined_sheet,
)
from routefront.instances.sheets.raw_grid import Line
from routefront.instances.sheets.synonyms import STOP_LOADS, folded
from routefront.text import counted, listing

KIND_HEADERS = ("type", "kind", "role", "category")
DEPOT_KINDS = ("depot", "warehouse", "dc", "base", "distributioncentre", "distributioncenter")


class KeyJoin:
    """`seeks_depots` says that the depots have no table of their own, and so may be among the places."""

    def __init__(
        self, main: Table, recogniser: Recogniser, hints: Hints, findings: Findings, *, seeks_depots: bool
    ) -> None:
        self._main, self._recogniser, self._hints, self._findings = main, recogniser, hints, findings
        self._seeks_depots, self._headers = seeks_depots, headers_of(main)
        self._rows = [
            JoinedRow([main.sheet.where(line)], [line.at(at) for at in range(len(self._headers))])
            for line in main.lines
        ]

    def join(self, others: Sequence[Table]) -> JoinedSheet:
        """If the main table has no positions, the first of the others is that of its places."""
        chosen = (self._hints.columns or {}).get(KEY)
        keys = [find_key(self._main, other, self._recogniser, chosen) for other in others]
        own_id = self._id_column(keys[0].main)
        has_places = self._recogniser.table == "customers" and not has_any_of(self._main, COORDINATES)
        if has_places and self._seeks_depots:
            self._add_depots(others[0], keys[0], own_id)
        for other, key in zip(others, keys, strict=True):
            self._add(other, key, are_places=has_places and other is others[0])
        if has_places and (has_any_of(others[0], COORDINATES) or len(self._rows) > len(self._main.lines)):
            # A matrix without labels has the places' order.
            self._rows.sort(key=lambda row: row.place_row)
        self._settle_the_id(keys[0].main, own_id)
        sheet = joined_sheet([self._main, *others], self._headers, self._rows)
        sheet.depots = [read_label(row.cells[own_id]) for row in self._rows if row.is_depot]
        return sheet

    def _id_column(self, key: int) -> int:
        """A row's own id, such as an order's, goes before the key, unless the key is the surer id."""
        ids = {
            each.position: each.rank
            for each in self._recogniser.columns(self._main.header)
            if each.field == "id"
        }
        own = min(ids.keys() - {key}, key=lambda at: (ids[at], at), default=key)
        is_unique = len({read_label(row.cells[key]) for row in self._rows}) == len(self._rows)
        return key if is_unique and key in ids and ids[key] < ids[own] else own

    def _add_depots(self, places: Table, key: Key, own_id: int) -> None:
        """No order names a depot, so it needs a row of its own."""
        rows = {loose_key(row.cells[key.main]): row for row in self._rows if own_id == key.main}
        for name in dict.fromkeys(self._depots_among(places, key)):
            if loose_key(name) not in rows:
                cells = [name if at in (key.main, own_id) else None for at in range(len(self._headers))]
                self._rows.append(rows.setdefault(loose_key(name), JoinedRow([], cells)))
            rows[loose_key(name)].is_depot = True

    def _depots_among(self, places: Table, key: Key) -> list[str]:
        names, wanted = [read_label(line.at(key.other)) for line in places.lines], self._hints.depot
        if wanted is not None:
            ways = [wanted] if isinstance(wanted, list | tuple) else [[wanted], str(wanted).split(",")]
            return next(
                (ids for way in ways if set(ids := [read_label(each).strip() for each in way]) <= set(names)),
                [],
            )
        kinds = [at for at, header in enumerate(places.header.cells) if folded(header).endswith(KIND_HEADERS)]
        return [
            name
            for name, line in zip(names, places.lines, strict=True)
            if name and (folded(name) == "depot" or any(folded(line.at(at)) in DEPOT_KINDS for at in kinds))
        ]

    def _add(self, other: Table, key: Key, *, are_places: bool) -> None:
        self._findings.remarks.append(
            f"Each row of {self._main.sheet.title} is joined to the row of {other.sheet.title} that has its "
            f"{quote(self._main.header.at(key.main))} under {quote(other.header.at(key.other))}."
        )
        matches = self._matches(other, key)
        self._account_for_rows_that_name_none(other, key, matches)
        self._account_for_rows_not_named(other, key, matches)
        self._add_columns(other, key, matches)
        for row, line in zip(self._rows, matches, strict=True):
            if line is not None:
                row.origins.append(other.sheet.where(line))
            if line is not None and are_places:
                row.place_name, row.place_row = read_label(line.at(key.other)), line.number

    def _matches(self, other: Table, key: Key) -> list[Line | None]:
        """A key to the letter goes before one in another case."""
        exact: dict[str, list[Line]] = {}
        loose: dict[str, list[Line]] = {}
        for line in other.lines:
            if text := read_label(line.at(key.other)):
                exact.setdefault(text, []).append(line)
                loose.setdefault(loose_key(text), []).append(line)
        texts = [read_label(row.cells[key.main]) for row in self._rows]
        found = {text: exact.get(text) or loose.get(loose_key(text), []) for text in texts}
        raise_faults(
            [
                f"{other.sheet.where(line)}: {quote(text)} is also on row {lines[0].number}, so it is not "
                f"known which belongs to {self._main.sheet.title}; keep one"
                for text, lines in found.items()
                for line in lines[1:]
                if line.cells != lines[0].cells
            ]
        )
        return [next(iter(found[text]), None) for text in texts]

    def _account_for_rows_that_name_none(
        self, other: Table, key: Key, matches: Sequence[Line | None]
    ) -> None:
        alone = [
            (row, quote(read_label(row.cells[key.main])))
            for row, line in zip(self._rows, matches, strict=True)
            if line is None and not row.is_depot
        ]
        if has_any_of(other, COORDINATES) and not has_any_of(self._main, COORDINATES):
            raise_faults(
                [
                    f"{row.origins[0]}: no row of {other.sheet.title} has {text} under "
                    f"{quote(other.header.at(key.other))}, so it has no position; add one, or correct the key"
                    for row, text in alone
                ]
            )
        elif alone:
            self._findings.remarks.append(
                f"{ASSUMED} {other.sheet.title} has no row for {listing([text for _, text in alone])}, "
                "so its columns are blank there."
            )

    def _account_for_rows_not_named(self, other: Table, key: Key, matches: Sequence[Line | None]) -> None:
        """A place with no order is left out, but a load never is."""
        named = {read_label(line.at(key.other)) for line in matches if line}
        left = [(line, name) for line in other.lines if (name := read_label(line.at(key.other))) not in named]
        loads = [each.position for each in other.columns.values() if each.field in STOP_LOADS]
        raise_faults(
            [
                f"{other.sheet.where(line)}: {quote(name)} has a load, but no row of "
                f"{self._main.sheet.title} names it; add one, or correct the key"
                for line, name in left
                if any(read_label(line.at(at)).strip("0.,-") for at in loads)
            ]
        )
        if left:
            self._findings.remarks.append(
                f"{NOT_READ} {counted(len(left), 'row')} of {other.sheet.title} that no row of "
                f"{self._main.sheet.title} names: {listing([quote(name) for _, name in left])}."
            )

    def _add_columns(self, other: Table, key: Key, matches: Sequence[Line | None]) -> None:
        """But not the key, nor a column that the rows have already."""
        known = {folded(header): at for at, header in enumerate(self._headers) if header is not None}
        for at, header in enumerate(headers_of(other)):
            if at == key.other:
                continue
            pairs = [(row, line and line.at(at)) for row, line in zip(self._rows, matches, strict=True)]
            twin = None if header is None else known.get(folded(header))
            if twin is not None and all(
                cell is None or row.cells[twin] in (None, cell) for row, cell in pairs
            ):
                for row, cell in pairs:
                    row.cells[twin] = row.cells[twin] if cell is None else cell
                continue
            column = None if header is None else self._recogniser.column(at, header)
            would_be_id = column is not None and column.field == "id" and column.rank <= 1
            self._headers.append(f"{header} of {other.sheet.name}" if would_be_id else header)
            for row, cell in pairs:
                row.cells.append(cell)

    def _settle_the_id(self, key: int, own_id: int) -> None:
        """Leave one column as the surest id, and no depot with an order's id."""
        if key != own_id:
            self._headers[key] = None
            orders = {read_label(row.cells[own_id]) for row in self._rows if not row.is_depot}
            for row in self._rows:
                row.cells[key] = None
                if row.is_depot and row.cells[own_id] in orders:
                    row.cells[own_id] = f"depot {row.cells[own_id]}"
        ids = [each for each in self._recogniser.columns(Line(0, self._headers)) if each.field == "id"]
        surest = [each.position for each in ids if each.rank == min(other.rank for other in ids)]
        if surest != [own_id]:
            self._headers[own_id] = "id"
