"""The syntax of a VRPLIB file: `KEY : value` lines, and sections of numbered rows.

The vrplib package drops the row numbers and accepts a short section, so it could neither
reorder rows nor name a faulty line.
"""

import re
from collections.abc import Sequence
from itertools import chain

import numpy as np

from routefront.errors import InputError, likely_meant, quote, require_choice, suggest
from routefront.instances.formats.numeric_lines import Line, content_lines
from routefront.instances.input_limits import MAX_ROWS, require_rows_within_limit
from routefront.instances.network import Floats

KEYS = (
    *("NAME", "COMMENT", "TYPE", "DIMENSION", "CAPACITY", "VEHICLES", "SERVICE_TIME", "DISTANCE"),
    *("VEHICLES_MAX_DURATION", "VEHICLES_FIXED_COST", "VEHICLES_UNIT_DISTANCE_COST", "VEHICLES_MAX_DISTANCE"),
    *("EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"),
    *("RELEASE_TIME", "VEHICLES_MAX_RELOADS", "SCALE"),
)
SECTIONS = (
    *("NODE_COORD", "DISPLAY_DATA", "EDGE_WEIGHT", "DEMAND", "SERVICE_TIME", "TIME_WINDOW", "DEPOT"),
    *("CAPACITY", "VEHICLES_DEPOT", "VEHICLES_MAX_DURATION", "VEHICLES_FIXED_COST"),
    *("VEHICLES_UNIT_DISTANCE_COST", "VEHICLES_MAX_DISTANCE", "VEHICLES_ALLOWED_CLIENTS"),
    *("PRIZE", "LINEHAUL", "BACKHAUL", "RELEASE_TIME", "VEHICLES_RELOAD_DEPOT", "VEHICLES_MAX_RELOADS"),
)
TOUR_TYPES = ("TSP", "ATSP")
# Other programs' keys and sections for rules that are not read.
OTHER_RULES = {
    "PICKUP_AND_DELIVERY": "paired pickups and deliveries",
    "MUTUALLY_EXCLUSIVE_GROUP": "groups of which one customer is served",
    "FIXED_EDGES": "legs that must be driven",
    "DRAFT_LIMIT": "limits on the load at each customer",
    "SALESMEN": "vehicles that must all be used",
}
# Each triangular layout as (is it the lower triangle read by rows?, its offset from the diagonal).
TRIANGLES = {
    "LOWER_ROW": (True, 1),
    "UPPER_COL": (True, 1),
    "LOWER_DIAG_ROW": (True, 0),
    "UPPER_DIAG_COL": (True, 0),
    "UPPER_ROW": (False, 1),
    "LOWER_COL": (False, 1),
    "UPPER_DIAG_ROW": (False, 0),
    "LOWER_DIAG_COL": (False, 0),
}


def looks_like_vrplib(text: str) -> bool:
    return re.search(r"^[ \t]*(NAME|TYPE|DIMENSION)\s*:", text[:10_000], re.I | re.M) is not None


class Sections:
    """A VRPLIB file, split up but not yet interpreted."""

    def __init__(self, text: str) -> None:
        self.keys: dict[str, Line] = {}
        self.sections: dict[str, list[Line]] = {}
        self.is_whole = False
        _require_vrplib(text)
        rows: list[Line] | None = None
        for line in content_lines(text):
            word, _, value = (part.strip() for part in line.text.partition(":"))
            if word.upper() == "EOF":
                self.is_whole = True
                break
            if word.upper().endswith("_SECTION"):
                rows = self._open_section(line, word.upper().removesuffix("_SECTION"))
            elif ":" in line.text:
                self._add_key(Line(line.number, value), word.upper())
            elif rows is None:
                raise line.fault(
                    f"{quote(line.text)} is neither KEY : value nor in a section; give it its colon or "
                    "its section's name, or begin it with # if it is a comment"
                )
            else:
                rows.append(line)

    def _open_section(self, line: Line, name: str) -> list[Line]:
        _require_known(line, "section", name, SECTIONS)
        if name in self.sections or name in self.keys:
            raise line.fault(f"{name} is given twice; keep one")
        return self.sections.setdefault(name, [])

    def _add_key(self, line: Line, name: str) -> None:
        _require_known(line, "key", name, KEYS)
        if name in self.sections or (name in self.keys and name != "COMMENT"):
            raise line.fault(f"{name} is given twice; keep one")
        self.keys[name] = line
        if name == "DIMENSION":
            require_rows_within_limit("customers", line.whole(line.text, name) - MAX_ROWS["depots"])

    @property
    def is_tour(self) -> bool:
        return self.word("TYPE").upper() in TOUR_TYPES

    def word(self, key: str, default: str = "") -> str:
        return self.keys[key].text if key in self.keys else default

    def whole(self, key: str) -> int | None:
        return self.keys[key].whole(self.keys[key].text, key) if key in self.keys else None

    def number(self, key: str) -> float | None:
        return self.keys[key].value(self.keys[key].text, key) if key in self.keys else None

    def rows(self, name: str) -> list[Line]:
        """A section that must be there."""
        if not self.sections.get(name):
            doubt = "" if self.is_whole else " (is the file truncated?)"
            raise InputError(f"{name}_SECTION is missing or empty; add it{doubt}")
        return self.sections[name]

    def table(self, name: str, columns: Sequence[str], size: int) -> list[dict[str, float]]:
        return [line.fields(columns) for line in self.numbered(name, size)]

    def numbered(self, name: str, size: int) -> list[Line]:
        """A section's rows, less their numbers and in the order of those, which must be 1 to `size`."""
        found: dict[int, Line] = {}
        for line in self.rows(name):
            number = line.whole(line.words[0], "the row's number")
            if not 1 <= number <= size or number in found:
                raise line.fault(f"{name}_SECTION has a row {number} too many; number its rows 1 to {size}")
            found[number] = Line(line.number, " ".join(line.words[1:]))
        if len(found) < size:
            absent = min(set(range(1, len(found) + 2)) - found.keys())
            cure = f"add the row numbered {absent}" if self.is_whole else "is the file truncated?"
            raise InputError(f"{name}_SECTION has {len(found)} rows, not {size}; {cure}")
        return [found[number] for number in range(1, size + 1)]

    def depots(self, size: int) -> list[int]:
        """The depots' node numbers. A whole file that names none has its depot first."""
        has_several = self.word("TYPE").upper().startswith("MD")
        if "DEPOT" not in self.sections and (self.is_whole or self.is_tour) and not has_several:
            return [1]
        lines = self.rows("DEPOT")
        if not (depots := self.nodes(lines, "depot", size)):
            raise lines[0].fault("DEPOT_SECTION names no depot; put its node's number before the -1")
        return depots

    @staticmethod
    def nodes(lines: Sequence[Line], noun: str, size: int) -> list[int]:
        """A list of node numbers, which -1 may end."""
        numbers = []
        for line in lines:
            for word in line.words:
                if word != "-1":
                    numbers.append(line.whole(word, noun))
                    if not 1 <= numbers[-1] <= size:
                        raise line.fault(f"unknown {noun} {word}; give a node from 1 to {size}")
        return numbers

    def matrix(self, size: int) -> Floats:
        """The explicit distances, however their numbers are wrapped over lines."""
        layout = self.word("EDGE_WEIGHT_FORMAT").upper()
        require_choice("EDGE_WEIGHT_FORMAT", layout, ["FULL_MATRIX", *TRIANGLES])
        lower, offset = TRIANGLES.get(layout, (None, 0))
        expected = size * size if lower is None else size * (size + 1) // 2 - offset * size
        rows = ((line.value(word, "a distance") for word in line.words) for line in self.rows("EDGE_WEIGHT"))
        values = np.fromiter(chain.from_iterable(rows), np.float64)
        if len(values) != expected:
            raise InputError(
                f"EDGE_WEIGHT_SECTION has {len(values)} numbers, but a {layout} of {size} nodes has "
                f"{expected}; correct the section or DIMENSION"
            )
        if lower is None:
            return values.reshape(size, size)
        matrix = np.zeros((size, size))
        matrix[np.tril_indices(size, -offset) if lower else np.triu_indices(size, offset)] = values
        return matrix + matrix.T


def _require_vrplib(text: str) -> None:
    """Courses and other programs borrow the first lines of VRPLIB for layouts of their own."""
    if re.search(r"^[ \t]*(DIMENSION\s*:|\w+_SECTION\b)", text, re.I | re.M) is None:
        raise InputError(
            "this begins like VRPLIB but is not, since it has no DIMENSION and no section such as "
            "NODE_COORD_SECTION; unless it is truncated, save its places as a CSV table with the columns "
            "id, x, y, demand, earliest, latest and service, and give --depot and --capacity"
        )


def _require_known(line: Line, noun: str, name: str, known: Sequence[str]) -> None:
    if name in OTHER_RULES:
        raise line.fault(
            f"the {noun} {quote(name)} gives {OTHER_RULES[name]}, which are not read from VRPLIB; "
            "without it this is another problem"
        )
    if name in known:
        return
    if likely_meant(name, known):
        raise line.fault(f"unknown {noun} {quote(name)}; {suggest(name, known)}")
    raise line.fault(
        f"the {noun} {quote(name)} is not supported, and without it this may be another problem; "
        "docs/benchmark-formats.md lists what is read, "
        "and docs/rules.md the rules that a problem JSON can hold"
    )
