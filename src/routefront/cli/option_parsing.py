"""Reading the values of options from their text."""

from __future__ import annotations

import contextlib
import json
import math
import re
from collections.abc import Iterator
from typing import Any

import routefront as rf
from routefront.errors import InputError, quote

MOST_STEPS = 10_000
# As in 920-950, 920..950 or 920 to 950. Sweeps have a count after the ends.
RANGE_WITHOUT_COLON = re.compile(r"-?[\d.]*\d(\s*(-|\u2013|\.\.+|to)\s*[\d.]*\d){1,2}")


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
    try:
        return rf.Goal(name, levels=ends) if len(ends) > 2 else rf.Goal(name, ends[0], ends[-1])
    except InputError:
        if all(end is None or type(end) in (int, float) for end in ends):
            raise
    raise InputError(
        f"--goal {name} is {quote(span)}; give a number, or a range with a colon, as in {name}=LOW:HIGH"
    )


def parse_span(parameter: str, span: Any) -> list[Any]:
    """The parts of LOW:HIGH or LOW:HIGH:log."""
    if ":" not in str(span):
        raise InputError(
            f"--vary {parameter} is {quote(span)}; give two numbers with a colon, as in {parameter}=LOW:HIGH"
        )
    return [parse_value(end) for end in str(span).split(":")]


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
    raise _steps_error(factor, values)


@contextlib.contextmanager
def explaining_ranges(levels: dict[str, Any]) -> Iterator[None]:
    """Say how steps are written if a value such as 3-5 is refused. Until then it may be an id."""
    try:
        yield
    except InputError as error:
        for factor, values in levels.items():
            if RANGE_WITHOUT_COLON.fullmatch(str(values)) and quote(values) in str(error):
                raise _steps_error(factor, values) from None
        raise


def _steps_error(factor: str, values: str) -> InputError:
    return InputError(
        f"--vary {factor} is {quote(values)}; "
        "give A,B,C, or FROM:TO:COUNT with colons and a count of 2 or more"
    )


def parse_gap(option: str, text: str) -> float:
    with contextlib.suppress(ValueError):
        gap = float(text.strip().removesuffix("%")) / (100 if text.strip().endswith("%") else 1)
        if 0 <= gap < math.inf:
            return gap
    raise InputError(f"{option} is {quote(text)}; give a share such as 0.01, or a percentage such as 1%")
