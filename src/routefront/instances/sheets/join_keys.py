"""The columns by which the rows of one table name those of another."""

import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from routefront.errors import InputError, quote
from routefront.instances.sheets.cell_parsing import is_number, read_label
from routefront.instances.sheets.header_detection import Recogniser, Table
from routefront.instances.sheets.synonyms import folded, loosely

KEY = "key"
ID_ENDING = re.compile(r"(id|no|nr|number|code|name|ref|key|index|label)$")
PLACE_NOUNS = frozenset(
    ("customer", "cust", "client", "stop", "node", "location", "place", "site", "store", "shop", "address")
)


class Key(NamedTuple):
    """The positions of the key's column in the main table and in the other one."""

    main: int
    other: int


def loose_key(cell: Any) -> str:
    return loosely(read_label(cell))


def find_key(main: Table, other: Table, recogniser: Recogniser, chosen: Any) -> Key:
    """Of the pairs of columns that share values, the one whose headers most surely mean the same."""
    ours, theirs = (dict(_key_columns(each, recogniser, chosen)) for each in (main, other))
    scores = {
        Key(a, b): (affinity, shared)
        for a, own in ours.items()
        for b, values in theirs.items()
        if (shared := len(own & values))
        if (affinity := 1 if chosen else _affinity(main, a, other, b, own & values))
    }
    best = [key for key, score in scores.items() if score == max(scores.values())]
    titles = f"{main.sheet.title} and {other.sheet.title}"
    cure = f"name its column in each with --column {KEY}=HEADER"
    if not best:
        raise InputError(
            f"{titles} cannot be joined, since no column of one is seen to have the ids of the other; "
            f"{cure}, or leave one table out with --table ignore=NAME"
        )
    if len({_pairing(main, other, key) for key in best}) > 1:
        ways = (f"{quote(main.header.at(a))} and {quote(other.header.at(b))}" for a, b in best)
        raise InputError(f"the key that joins {titles} could be {', or '.join(ways)}; {cure}")
    return best[0]


def _key_columns(table: Table, recogniser: Recogniser, chosen: Any) -> Iterator[tuple[int, set[str]]]:
    """With their values. If the user names only the other table's column, this one's is its id."""
    headers = {at: header for at, header in enumerate(table.header.cells) if header is not None}
    wanted = [folded(each) for each in (chosen if isinstance(chosen, list | tuple) else [chosen]) if each]
    named = [at for at, header in headers.items() if folded(header) in wanted]
    for at in named or headers:
        column = recogniser.column(at, headers[at])
        is_id = column is not None and column.field == "id"
        if named or is_id or (not chosen and (column is None or column.field == "details")):
            yield at, {loose_key(line.at(at)) for line in table.lines} - {""}


def _affinity(main: Table, a: int, other: Table, b: int, shared: set[str]) -> int:
    """0 unless the columns can be one key. Two tables may each number their own rows from 1."""
    headers = folded(main.header.at(a)), folded(other.header.at(b))
    own, their = (ID_ENDING.sub("", header) for header in headers)
    is_an_id = _is_id(main, a) or _is_id(other, b) or all(map(ID_ENDING.search, headers))
    if own and own == their and is_an_id:
        return 5
    if not (own and their) and (noun := own or their):
        # A bare id is that of its own table, which the other may name, as in location_id.
        named = folded((other if own else main).sheet.name)
        if noun in named:
            return 4
        return 3 if own in PLACE_NOUNS else int(_is_id(main, a) and _is_id(other, b))
    if not own and not their:
        return 2
    is_text = not any(map(is_number, shared))
    is_a_place = {own, their} <= PLACE_NOUNS
    return int((is_an_id and (is_text or is_a_place)) or (own == their and a == b == 0))


def _is_id(table: Table, position: int) -> bool:
    return "id" in table.columns and table.columns["id"].position == position


def _pairing(main: Table, other: Table, key: Key) -> Sequence[int | None]:
    rows = {loose_key(line.at(key.other)): line.number for line in other.lines}
    return tuple(rows.get(loose_key(line.at(key.main))) for line in main.lines)
