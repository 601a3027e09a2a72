"""What is gathered while sheets are read: the faults, which stop it, and remarks on all that was decided."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, NamedTuple

from pydantic import field_validator

from routefront.instances.input_limits import MAX_NUMBER
from routefront.instances.load_kinds import Capacity
from routefront.instances.sheets.cell_parsing import Figure, is_number, read_number
from routefront.instances.sheets.column_choices import Choice
from routefront.instances.validated_record import Count, Record

# Why a column is not read.
BY_CHOICE, EMPTY, REFUSED, FIGURES, TEXT = "chosen", "empty", "refused", "figures", "text"


class Hints(Record):
    """What a user says about some tables, because the tables do not."""

    columns: dict[str, Any] | None = None
    tables: dict[str, Any] | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    depot: Any = None
    vehicles: Count | None = None
    capacity: Capacity | None = None
    speed: Any = None  # A number, or text with its unit.
    units: Any = None

    @field_validator("speed")
    @classmethod
    def _is_a_speed(cls, speed: Any) -> Any:
        figure = read_number(speed, ".") if is_number(speed) else Figure(0.0)
        if not 0 < figure.number <= MAX_NUMBER or (figure.unit and figure.unit.measure != "speed"):
            raise ValueError("give a number greater than 0, perhaps with a unit, as in 40 km/h")
        return speed if figure.unit else figure.number

    def fleet(self, *, has_first_stops: bool = False) -> Mapping[str, Any]:
        """The fields that a vehicle type is given. One with first stops stays a single vehicle."""
        given = {
            "count": None if has_first_stops else self.vehicles,
            "capacity": self.capacity,
            "speed": self.speed,
        }
        return {name: value for name, value in given.items() if value is not None}


class Assignment(NamedTuple):
    """The table that a CSV file or a sheet became, or None, and why. `name` is as --table takes it."""

    name: str
    path: Path
    sheet: str | None
    table: str | None
    reason: str


class ColumnReading(NamedTuple):
    """How one column was understood. `table` is the name that --column knows its sheet by."""

    table: str
    sheet: str
    position: int  # From 1.
    header: str | None
    samples: tuple[Any, ...]
    field: str | None = None  # As --column takes it: demand.kg, earliest.2, pickup_x.
    unit: str | None = None
    why: str | None = None  # It is not read: "chosen", "empty", "text", "figures" or "refused".


@dataclass
class Findings:
    """`columns` are by sheet title and position. `followed` are the choices that took effect."""

    faults: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    assignments: list[Assignment] = field(default_factory=list)
    columns: dict[tuple[str, int], ColumnReading] = field(default_factory=dict)
    followed: set[Choice] = field(default_factory=set)
