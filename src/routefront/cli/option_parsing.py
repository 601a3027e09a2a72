"""Reading the values of options from their text."""

from __future__ import annotations

import contextlib
import json
import math
import re
from typing import Any

import routefront as rf
from routefront.errors import InputError, quote

MOST_STEPS = 10_000


def names(text: str) -> list[str]:
    """The names in a comma-separated list."""
    return [name.strip() for name in text.split(",") if name.strip()]


def assignments(option: str, texts: list[str] | None) -> dict[str, Any]:
    """KEY=VALUE pairs. A value is JSON, a comma-separated list, or plain text."""
    values = {}
    for text in texts or ():
        key, equals, value = text.partition("=")
        if not equals or not value.strip():
            raise InputError(f"{option} {quote(text)} has no value; write it as KEY=VALUE")
        values[key.strip()] = parse_value(value.strip())
    return values


def parse_capacity(text: str) -> Any:
    """A number, or KIND=NUMBER pairs."""
    if "=" in text:
        return assignments("--capacity", names(text))
    with contextlib.suppress(ValueError):
        return float(text)
    raise InputError(
        f"--capacity is {quote(text)}; give a number, or one for each kind, as in kg=800,pallets=4"
    )


def parse_headers(texts: list[str]) -> dict[str, Any]:
    """Headers are taken as typed. A field may be given several, as `ignore` is."""
    headers: dict[str, list[str]] = {}
    for text in texts:
        field, _, header = (part.strip() for part in text.partition("="))
        if not header:
            raise InputError(f"--column {quote(text)} has no header; write it as FIELD=HEADER")
        headers.setdefault(field, []).append(header)
    return {field: listed[0] if len(listed) == 1 else listed for field, listed in headers.items()}


def parse_tables(texts: list[str]) -> dict[str, Any]:
    """A table may be given several sheets or files, to be joined."""
    for text in texts:
        if not text.partition("=")[2].strip():
            raise InputError(f"--table {quote(text)} names no sheet or file; write it as TABLE=NAME")
    return parse_headers(texts)


def parse_goal(text: str) -> rf.Goal:
    name, _, span = (part.strip() for part in text.partition("="))
    ends: list[Any] = [parse_value(end.strip()) if end.strip() else None for end in re.split(r"[:|]", span)]
    if len(ends) > 2:
        return rf.Goal(name, levels=ends)
    return rf.Goal(name, ends[0], ends[-1])


def parse_value(text: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        if re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)", text):
            return float(text)
        return [parse_value(part) for part in names(text.strip("[]"))] if "," in text else text


def parse_steps(factor: str, values: Any) -> Any:
    """Values as they were given, or the even steps of FROM:TO:COUNT."""
    if not isinstance(values, str) or ":" not in values:
        return values
    with contextlib.suppress(ValueError):
        first, last, count = map(float, values.split(":"))
        if count.is_integer() and 2 <= count <= MOST_STEPS and math.isfinite(first + last):
            steps = (
                float(f"{first + (last - first) * step / (count - 1):.12g}") for step in range(int(count))
            )
            return [int(step) if step.is_integer() else step for step in steps]
    raise InputError(
        f"--vary {factor} is {quote(values)}; give A,B,C, or FROM:TO:COUNT with a count of 2 or more"
    )


def parse_gap(option: str, text: str) -> float:
    with contextlib.suppress(ValueError):
        gap = float(text.strip().removesuffix("%")) / (100 if text.strip().endswith("%") else 1)
        if 0 <= gap < math.inf:
            return gap
    raise InputError(f"{option} is {quote(text)}; give a share such as 0.01, or a percentage such as 1%")
