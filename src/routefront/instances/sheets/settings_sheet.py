"""The settings sheet: a name and a value on each row, or a row of names above a row of values."""

import re
from itertools import dropwhile
from typing import Any

from routefront.errors import InputError, quote, suggest
from routefront.instances.objective_names import OBJECTIVES
from routefront.instances.sheets import cell_parsing
from routefront.instances.sheets.faults_and_remarks import Findings
from routefront.instances.sheets.raw_grid import Line, Sheet
from routefront.instances.sheets.row_parsing import RATES
from routefront.instances.sheets.synonyms import folded, readings, unit_in
from routefront.instances.tables import Settings
from routefront.instances.unit_labels import SETTING_OF

# Beside the settings proper, the sheet holds the parts of a problem that have no table.
KINDS: dict[str, Any] = {
    **{name: each.annotation for name, each in Settings.model_fields.items()},
    "name": str,
    "note": str,
    "clock_times": bool,
    **dict.fromkeys(SETTING_OF.values(), str),
    "format": float,
}
NAMES = {folded(name): name for name in KINDS} | {"objective": "objectives", "notes": "note"}
HEADERS = ("setting", "settings", "key", "parameter", "option", "field")


def read_settings(sheet: Sheet, mark: str | None, findings: Findings) -> dict[str, Any]:
    """The values by name. Any notes are listed under `notes`."""
    values: dict[str, Any] = {"notes": []}
    for line, key, given in _pairs(sheet):
        name = _name_of(key)
        try:
            if name is None:
                raise ValueError(f"there is no such setting; {suggest(key, KINDS)}")
            if name in values:
                raise ValueError("it stands twice; keep one")
            if not given or given[0] is None:
                continue
            if name == "note":
                values["notes"].append(str(given[0]))
            else:
                values[name] = _value(name, given, mark)
                if name in Settings.model_fields:
                    Settings(**{name: values[name]})
                if name in RATES:
                    values[name] = cell_parsing.Figure(values[name], unit_in(key, RATES[name]))
        except (ValueError, InputError, ZeroDivisionError) as error:
            values.pop(name or "", None)
            findings.faults.append(f"{sheet.where(line)}: {quote(key)}: {error}")
    read = [name for name in values if name in (*Settings.model_fields, *SETTING_OF.values())]
    findings.remarks.append(f"{sheet.title}: read {', '.join(read) or 'no setting'}.")
    return values


def _name_of(key: Any) -> str | None:
    return next((NAMES[name] for name, _ in readings(key) if name in NAMES), None)


def _pairs(sheet: Sheet) -> list[tuple[Line, Any, list[Any]]]:
    """Each setting's line, its name, and the cells after that. Titles and the header are left out."""
    if len(sheet.lines) == 2 and all(map(_name_of, sheet.lines[0].filled)):
        names, values = sheet.lines
        if not _name_of(_entries(values)[0]):
            return [(values, key, [values.at(at)]) for at, key in enumerate(names.cells) if key is not None]
    rows = [(line, _entries(line)) for line in sheet.lines]
    pairs = [(line, key, rest) for line, (key, *rest) in rows if rest or _name_of(key)]
    has_header = pairs and (
        folded(pairs[0][1]) in HEADERS or [folded(each) for each in pairs[0][2][:1]] == ["value"]
    )
    return pairs[1:] if has_header else pairs


def _entries(line: Line) -> list[Any]:
    """A line's cells from its first. One that holds both a name and a value is split."""
    entries = list(dropwhile(lambda cell: cell is None, line.cells))
    both = re.fullmatch(r"(.+?)\s*[=:]\s*(.+)", str(entries[0]))
    return [both[1], both[2], *entries[1:]] if both and _name_of(both[1]) else entries


def _value(name: str, given: list[Any], mark: str | None) -> Any:
    if name == "objectives":
        more = [str(cell) for cell in given[1:] if _word(cell).strip("_") in OBJECTIVES]
        return [
            _word(part)
            for part in re.split(r"[,;|]|\s+(?=\w+_)", ",".join([str(given[0]), *more]))
            if _word(part)
        ]
    if name == "demand_weights":
        text = str(given[0]).strip("[]() ")
        parts = re.split(r";\s*|,\s+|\s+" if re.search(r"[;\s]", text) else ",", text)
        return [_fraction(part) for part in (parts if len(parts) == 3 else given[:3])]
    if KINDS[name] is bool:
        return cell_parsing.read_flag(given[0])
    if KINDS[name] is float:
        return cell_parsing.read_number(given[0], mark).number
    return cell_parsing.read_id(given[0]) if KINDS[name] is str else _word(given[0])


def _word(cell: Any) -> str:
    return re.sub(r"[\s-]+", "_", str(cell).strip("[]'\" ").lower())


def _fraction(cell: Any) -> float:
    top, _, bottom = str(cell).strip("[] ").partition("/")
    return cell_parsing.read_number(top, "*").number / cell_parsing.read_number(bottom or 1, "*").number
