"""What is gathered while sheets are read: the faults, which stop it, and remarks on all that was decided."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from routefront.instances.load_kinds import Capacity
from routefront.instances.validated_record import Count, Positive, Record


class Hints(Record):
    """What a user says about some tables, because the tables do not."""

    columns: dict[str, Any] | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    depot: Any = None
    vehicles: Count | None = None
    capacity: Capacity | None = None
    speed: Positive | None = None
    units: Any = None

    def fleet(self, *, has_first_stops: bool = False) -> Mapping[str, Any]:
        """The fields that a vehicle type is given. One with first stops stays a single vehicle."""
        given = {
            "count": None if has_first_stops else self.vehicles,
            "capacity": self.capacity,
            "speed": self.speed,
        }
        return {name: value for name, value in given.items() if value is not None}


@dataclass
class Findings:
    faults: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
