"""JSON documents: strict parsing, the format version, and a layout that people can read."""

import json
import re
from collections import Counter
from typing import Any

import numpy as np

from routefront.errors import InputError, quote
from routefront.instances.input_limits import MAX_NESTING

# The newest format that this release reads. A file is written in the lowest that holds it.
FORMAT = 2

_STRINGS = re.compile(r'"(?:[^"\\]++|\\.)*+"?', re.DOTALL)
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))


def looks_like_json(text: str) -> bool:
    return text.lstrip()[:1] in ("{", "[")


def parse_document(text: str) -> dict[str, Any]:
    """The object that a JSON text holds."""
    _require_shallow(text)
    try:
        document = json.loads(text, object_pairs_hook=_object_with_unique_keys)
    except json.JSONDecodeError as error:
        cut_short = error.pos >= len(text.rstrip()) or not text.rstrip().endswith(("}", "]"))
        cure = "the file looks truncated, so save or copy it again" if cut_short else "correct it there"
        raise InputError(
            f"line {error.lineno}, column {error.colno}: not valid JSON ({error.msg}); {cure}"
        ) from None
    except InputError:
        raise
    except ValueError:
        raise InputError("a number has thousands of digits; shorten it") from None
    if not isinstance(document, dict):
        raise InputError("the file holds a JSON list; it should hold one object, {...}")
    return document


def require_known_format(document: dict[str, Any]) -> None:
    """Refuse a document of a later release. One that states no format is taken as the first."""
    version = document.get("format", 1)
    if isinstance(version, bool) or not isinstance(version, int | float) or version < 1 or version % 1:
        raise InputError(f"format is {quote(version)}; it should be a whole number from 1 to {FORMAT}")
    if version > FORMAT:
        raise InputError(f"format {version} is newer than this release reads ({FORMAT}); upgrade routefront")


def dump_document(document: dict[str, Any]) -> str:
    """JSON with a line for each row."""
    return _laid_out(document, "") + "\n"


def _laid_out(value: Any, indent: str) -> str:
    deeper = indent + " "
    if isinstance(value, dict) and any(_holds_rows(part) for part in value.values()):
        lines = [f"{deeper}{json.dumps(key)}: {_laid_out(part, deeper)}" for key, part in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and _holds_rows(value):
        return "[\n" + ",\n".join(deeper + _laid_out(part, deeper) for part in value) + f"\n{indent}]"
    return json.dumps(value, allow_nan=False)


def _holds_rows(value: Any) -> bool:
    return isinstance(value, dict) or (
        isinstance(value, list) and bool(value) and isinstance(value[0], dict | list)
    )


def _require_shallow(text: str) -> None:
    brackets = np.frombuffer(_STRINGS.sub("", text).encode().translate(None, _NOT_BRACKETS), np.uint8)
    steps = np.where(np.isin(brackets, list(b"[{")), np.int8(1), np.int8(-1))
    # The depth moves by one, so a byte cannot wrap around before it has passed the limit.
    if steps.cumsum(dtype=np.int8).max(initial=0) > MAX_NESTING:
        raise InputError(f"the nesting is past the limit of {MAX_NESTING} levels; is this the right file?")


def _object_with_unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        who = f" beside id {quote(fields['id'])}" if "id" in fields else ""
        raise InputError(f"the key {quote(key)} stands twice{who}; keep one")
    return fields
