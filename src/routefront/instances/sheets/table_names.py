"""Which table a sheet's or a file's name speaks of, though it is numbered or dated, or has other words."""

import calendar
import re
from enum import IntEnum

from routefront.instances.sheets.synonyms import SHEETS, folded, table_named, word_breaks

# These say which copy or which day it is, not what it holds.
FILLERS = frozenset(
    name.lower()
    for names in (calendar.month_name, calendar.day_name)
    for each in names
    for name in (each, each[:3])
) | {"v", "w", "wk", "week", "day", "today", "copy", "of", "final", "new", "data", "list", "table", "export"}
OUTDATED = frozenset(("old", "backup", "bak", "previous", "archive", "history", "log"))
# These name a table only if its content agrees.
HINTING_NAMES = {
    "customers": """client order delivery stop location node job demand demands coordinates coords windows
        addresses places points sites stores shops""",
    "depots": "warehouse",
    "vehicles": "truck van",
    "distances": "dist km legs arcs edges",
    "durations": "time minutes legs arcs edges",
}


class Naming(IntEnum):
    """How surely a name is a table's. The lower goes first."""

    EXACT = 0
    NUMBERED = 1
    HINTING = 2
    NONE = 3


def tables_in_name(name: str) -> tuple[Naming, list[str]]:
    if table := table_named(name):
        return Naming.EXACT, [table]
    words = [folded(word) for word in re.findall(r"[^\W\d_]+", word_breaks(name))]
    if table := table_named(" ".join(word for word in words if word not in FILLERS)):
        return Naming.NUMBERED, [table]
    hinted = [
        table
        for table in SHEETS
        if any(table_named(word) == table or word in HINTING_NAMES.get(table, "").split() for word in words)
    ]
    return (Naming.HINTING, hinted) if hinted and OUTDATED.isdisjoint(words) else (Naming.NONE, [])
