"""The shape of a saved result's summary, which is checked before anything is made of it."""

from typing import Annotated, Any, Literal, NotRequired

from pydantic import ConfigDict, Field, field_validator, with_config
from typing_extensions import TypedDict

from routefront.errors import require_choice
from routefront.instances.objective_names import OBJECTIVES
from routefront.instances.validated_record import Record

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
Figure = Annotated[float, Field(strict=True, allow_inf_nan=False)]
keeping_other_keys = with_config(ConfigDict(extra="allow"))


@keeping_other_keys
class _Goal(TypedDict):
    objective: str
    value: Figure
    low: Figure
    high: Figure
    weight: Figure
    alpha: Figure
    met: bool
    missed_by: Figure
    levels: NotRequired[list[Figure]]


@keeping_other_keys
class _PayoffRow(TypedDict):
    objective: str
    extreme: str
    values: dict[str, Figure]
    proved: dict[str, bool]


@keeping_other_keys
class _Neighbour(TypedDict):
    alternative: int
    changes: dict[str, Figure]


@keeping_other_keys
class _Cause(TypedDict):
    message: str
    customers: list[str]


@keeping_other_keys
class _Change(TypedDict):
    rule: Literal[
        "fleet", "capacity", "late", "close", "duration",
        "shift", "distance", "stops", "skills", "first_stops", "coverage", "trips", "break",
    ]  # fmt: skip
    id: str
    customers: list[str]


@keeping_other_keys
class _Cure(TypedDict):
    message: str
    changes: list[_Change]


class _Diagnosis(TypedDict):
    causes: list[_Cause]
    cures: list[_Cure]


@keeping_other_keys
class _LeftOut(TypedDict):
    customer: str
    proved: bool
    reason: str


@keeping_other_keys
class _Partial(TypedDict):
    left_out: list[_LeftOut]
    fewest_proved: bool
    fewest_possible: int
    best_proved: bool
    causes: list[_Cause]


class _Verdict(TypedDict, total=False):
    status: Status
    bound: Figure | None
    best_found: Figure | None
    gap: Figure | None


class Summary(Record):
    """A field for each of `Result`'s, but for its plans and its problem."""

    status: Literal[Status, "partial"]
    method: str
    objectives: tuple[str, ...]
    bound: Figure | None = None
    seconds: Figure = 0.0
    stopped: str = "finished"
    options: dict[str, Any] | None = None
    notes: tuple[str, ...] = ()
    version: str = ""
    complete: bool | None = None
    resolution: dict[str, Figure] | None = None
    grid: dict[str, list[Figure]] | None = None
    lower_bound_set: Annotated[tuple[tuple[Figure, Figure], ...], Field(min_length=1)] | None = None
    missing_hypervolume: Figure | None = None
    achievement: Figure | None = None
    approach: str | None = None
    as_published: bool | None = None
    efficient: bool | None = None
    dominated: bool | None = None
    goals: tuple[_Goal, ...] | None = None
    payoff: tuple[_PayoffRow, ...] | None = None
    neighbours: tuple[_Neighbour, ...] | None = None
    diagnosis: _Diagnosis | None = None
    partial: _Partial | None = None
    verdicts: tuple[_Verdict, ...] = ()

    @field_validator("objectives")
    @classmethod
    def _objectives_are_known(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        for name in names:
            require_choice("objective", name, OBJECTIVES)
        return names
