"""Solomon's text format, which the Gehring–Homberger problems share."""

import re
from typing import Any

from routefront.instances.formats.numeric_lines import Line, content_lines, customer_lines, next_line
from routefront.instances.problem import Problem

COLUMNS = ("id", "x", "y", "demand", "earliest", "latest", "service")


def looks_like_solomon(text: str) -> bool:
    return re.search(r"^\s*VEHICLE\s+NUMBER\s+CAPACITY", text[:2000], re.I | re.M) is not None


def parse_solomon(text: str, name: str) -> Problem:
    """A title, the fleet, and a table whose first row is the depot."""
    lines = content_lines(text)
    title = line = next_line(lines, "the title")
    while "CAPACITY" not in line.text.upper():
        line = next_line(lines, "the fleet")
    fleet = next_line(lines, "the fleet").fields(("count", "capacity"))
    line = next_line(lines, "the customers")
    while line.text.upper().startswith("CUST"):
        line = next_line(lines, "the depot")
    depot = _row(line)
    if depot["id"] != "0":
        raise line.fault("the first row should be the depot, numbered 0; add it")
    if depot["demand"] or depot["service"]:
        raise line.fault(
            "the depot has a demand or a service time, which is not supported; check that this row is "
            "the depot, or give a loading time as a hub's service in a problem JSON"
        )
    return Problem(
        name=name if title.words[0].upper() == "VEHICLE" else title.text,
        settings={"objectives": ["distance"], "rounding": "truncate1"},
        depots=[
            {"id": "0", "x": depot["x"], "y": depot["y"], "open": depot["earliest"], "close": depot["latest"]}
        ],
        vehicles=[{"id": "vehicle", "depot": "0", **fleet}],
        customers=[_row(row) for row in customer_lines(lines)],
    )


def _row(line: Line) -> dict[str, Any]:
    return {**line.fields(COLUMNS), "id": str(line.whole(line.words[0], "id"))}
