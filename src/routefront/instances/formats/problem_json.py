"""The project's own problem document."""

import hashlib
import json
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from routefront.errors import InputError, likely_meant, listed, quote, raise_faults, unsupported
from routefront.instances.consistency_checks import TABLES
from routefront.instances.features import FORMAT_2_FEATURES, Support
from routefront.instances.formats.format_versions import format_of, written_fields
from routefront.instances.formats.json_documents import FORMAT, require_known_format
from routefront.instances.input_limits import MAX_ROWS
from routefront.instances.network import Floats
from routefront.instances.problem import PARTS, Problem, matrices_of
from routefront.instances.roads.shapes import with_saved_shapes
from routefront.instances.tables import ROWS

SUPPORT = Support(FORMAT_2_FEATURES)
# Fewer unknown names than this, in a file that has all our tables, are faults to mend one by one.
FOREIGN_NAMES = 3


def problem_from_document(document: dict[str, Any], name: str = "problem") -> Problem:
    """The problem that a document or a saved result holds. `name` serves where it gives none."""
    require_known_format(document)
    if "plans" in document and isinstance(saved := document.get("problem"), dict):
        return with_saved_shapes(problem_from_document(saved, name), document.get("roads"))
    if "plans" in document:
        raise InputError("this file holds plans, not a problem; give the problem's file")
    keys = ("format", *PARTS, "clock_times", "units")
    _require_own_kind(document, keys)
    faults = [f"unknown key {quote(key)}; {unsupported(key, keys)}" for key in document if key not in keys]
    parts = {key: value for key, value in document.items() if key != "format" and value is not None}
    present = {"hubs", *parts, *(likely_meant(key, keys) for key in parts)}
    faults += [f"{table} is missing; add it" for table in TABLES if table not in present]
    raise_faults(faults)
    return Problem(**{"name": name, **parts})


def _require_own_kind(document: dict[str, Any], keys: Sequence[str]) -> None:
    """Another program's file gets one message, since mending it name by name would never end."""
    if "format" in document:
        return
    tables = {likely_meant(key, keys) or key: rows for key, rows in document.items()}
    foreign = [key for key in tables if key not in keys]
    for table in TABLES:
        rows, known = tables.get(table), ROWS[table].model_fields
        rows = rows if isinstance(rows, list) else [rows]
        fields = dict.fromkeys(field for row in rows if isinstance(row, dict) for field in row)
        foreign += [field for field in fields if not likely_meant(field, known)]
    foreign = list(dict.fromkeys(foreign))
    has_our_tables = all(isinstance(document.get(table), list) for table in TABLES if table != "hubs")
    if len(foreign) >= (FOREIGN_NAMES if has_our_tables else 1):
        raise InputError(
            f"this is not routefront's JSON, nor VROOM's input: it has no 'format', and other names "
            f"({listed(foreign, 5)}); write it as docs/problem.md shows, or copy its data into the workbook "
            "that `routefront template` makes"
        )


def require_few_rows(text: str) -> None:
    """Refuse a document, unparsed, that has more ids than all tables together may have."""
    if len(re.findall(r'"id"\s*:', text)) > (most := sum(MAX_ROWS.values())):
        raise InputError(
            f"there are more rows than the limit of {most:,}, of which {MAX_ROWS['customers']:,} "
            "may be customers; split the problem"
        )


def problem_digest(problem: Problem) -> str:
    """A hash of all that bears on a problem's plans: not its name or notes."""
    tables = {table: [row.to_dict() for row in getattr(problem, table)] for table in TABLES}
    digest = hashlib.sha256(json.dumps([problem.settings.to_dict(), tables], sort_keys=True).encode())
    for key, matrix in matrices_of(problem).items():
        digest.update(key.encode() + matrix.astype("<f8").tobytes())
    return digest.hexdigest()


def problem_document(problem: Problem) -> dict[str, Any]:
    """A problem as plain JSON data."""
    if lost := SUPPORT.lacks(problem.features):
        raise InputError(f"format {FORMAT} cannot hold {', '.join(lost)}")
    document: dict[str, Any] = {"format": format_of(problem), "name": problem.name}
    if problem.notes:
        document["notes"] = list(problem.notes)
    if problem.clock_times:
        document["clock_times"] = True
    if problem.units:
        document["units"] = dict(problem.units)
    document["settings"] = problem.settings.to_dict()
    for table in TABLES:
        document[table] = [written_fields(row) for row in getattr(problem, table)]
    return document | {key: _with_nulls(matrix) for key, matrix in matrices_of(problem).items()}


def _with_nulls(matrix: Floats) -> list[list[float | None]]:
    rows: list[list[float | None]] = matrix.tolist()
    for origin, target in np.argwhere(matrix == np.inf).tolist():
        rows[origin][target] = None
    return rows
