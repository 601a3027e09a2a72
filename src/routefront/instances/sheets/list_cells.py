"""Cells that hold several things: a list of names, or a load by kind."""

import ast
import contextlib
import re
from collections.abc import Iterable, Mapping
from typing import Any

from routefront.instances.sheets.cell_parsing import is_blank, read_id

# The last three are the commas and the semicolon of East Asian keyboards.
MARKS = ",;|\n\uff0c\u3001\uff1b"
# One name and the mark after it. Quotation marks work as in a CSV file.
LISTED_NAME = re.compile(rf'\s*(?:"((?:[^"]|"")*)"[ \t]*(?=[{MARKS}]|\Z)|([^{MARKS}]*))[{MARKS}]?')
SIMPLE_NAME = re.compile(r"\w([\w .-]*\w)?")
NOTHING, EVERYTHING = ("no", "false", "0"), ("all", "*")


def read_names(cell: Any) -> list[str]:
    """From a list, or from text with commas, semicolons, bars or line breaks between the names."""
    cell = literal(cell)
    if isinstance(cell, Mapping):
        raise ValueError("give names with commas between them")
    if type(cell) in (list, tuple, set, frozenset):
        names = [read_id(each) for each in cell if each is not None]
        return sorted(names) if isinstance(cell, set | frozenset) else names
    text = re.sub(r"\A\[(.*)\]\Z", r"\1", read_id(cell), flags=re.S)
    found = (quoted.replace('""', '"') or bare.strip() for quoted, bare in LISTED_NAME.findall(text))
    return [name for name in found if name]


def names_text(names: Iterable[str]) -> str:
    """What `read_names` reads back as these names."""
    return ", ".join(
        name if _stands_for_itself(name) else '"' + name.replace('"', '""') + '"' for name in names
    )


def says_nothing(cell: Any) -> bool:
    """As people and exports fill in a column that does not apply to a row."""
    return is_blank(cell) or str(cell).casefold().removesuffix(".0") in NOTHING


def amounts_by_kind(cell: Any) -> Mapping[str, Any] | None:
    """A frame's dict, or the text that it becomes in a CSV file. None for any other cell."""
    cell = literal(cell)
    return {str(kind): each for kind, each in cell.items()} if isinstance(cell, Mapping) else None


def _stands_for_itself(name: str) -> bool:
    return bool(SIMPLE_NAME.fullmatch(name)) and not says_nothing(name) and name.casefold() not in EVERYTHING


def literal(cell: Any) -> Any:
    """The list or dict that a frame's cell was before it became text in a CSV file, or else the cell."""
    if isinstance(cell, str) and cell[:1] + cell[-1:] in ("[]", "()", "{}"):
        with contextlib.suppress(ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
            return ast.literal_eval(cell)
    return cell
