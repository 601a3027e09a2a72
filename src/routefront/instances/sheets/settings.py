"""The settings sheet: a name and a value on each row, or a row of names above a row of values."""

import re
from typing import Any

from routefront.errors import InputError, quote, suggest
from routefront.instances.sheets import cells
from routefront.instances.sheets.findings import Findings
from routefront.instances.sheets.grids import Line, Sheet
from routefront.instances.sheets.vocabulary import folded, readings
from routefront.instances.tables import OBJECTIVES, Settings

# Beside the settings proper, the sheet holds the parts of a problem that have no table.
KINDS: dict[str, Any] = {
    **{name: each.annotation for name, each in Settings.model_fields.items()},
    "name": str,
    "note": str,
    "clock_times": bool,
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
            if name == "note":
                values["notes"] += map(str, given[:1])
            elif given and given[0] is not None:
                values[name] = _value(name, given, mark)
                if name in Settings.model_fields:
                    Settings(**{name: values[name]})
        except (ValueError, InputError, ZeroDivisionError) as error:
            values.pop(name or "", None)
            findings.faults.append(f"{sheet.where(line)}: {quote(key)}: {error}")
    return values


def _name_of(key: Any) -> str | None:
    return next((NAMES[name] for name, _ in readings(key) if name in NAMES), None)


def _pairs(sheet: Sheet) -> list[tuple[Line, Any, list[Any]]]:
    """Each setting's line, its name, and the cells after that. Titles and the header are left out."""
    margin = min(
        (
            next(at for at, cell in enumerate(line.cells) if cell is not None)
            for line in sheet.lines
            if len(line.cells) > 1
        ),
        default=0,
    )
    lines = [line for line in sheet.lines if len(line.cells) > margin + 1 or _name_of(line.at(margin))]
    if len(lines) == 2 and all(map(_name_of, lines[0].cells[margin:])):
        return [
            (lines[1], key, [lines[1].at(at)]) for at, key in enumerate(lines[0].cells) if key is not None
        ]
    return [
        (line, line.cells[margin], line.cells[margin + 1 :])
        for line in lines
        if line.at(margin) is not None
        and folded(line.at(margin)) not in HEADERS
        and folded(line.at(margin + 1)) != "value"
    ]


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
        return cells.read_flag(given[0])
    if KINDS[name] is float:
        return cells.read_number(given[0], mark).number
    return cells.read_id(given[0]) if KINDS[name] is str else _word(given[0])


def _word(cell: Any) -> str:
    return re.sub(r"[\s-]+", "_", str(cell).strip("[]'\" ").lower())


def _fraction(cell: Any) -> float:
    top, _, bottom = str(cell).strip("[] ").partition("/")
    return cells.read_number(top, "*").number / cells.read_number(bottom or 1, "*").number
