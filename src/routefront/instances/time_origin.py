"""Counting time from the start of the day. A float holds a Unix time only to about 2e-7."""

import math
from typing import TypeVar

from routefront.instances.features import SINGLE_TRIP_FEATURES, Support
from routefront.instances.problem import Problem, unchecked_copy
from routefront.instances.validated_record import Record
from routefront.instances.vehicle_rules import earliest_departure, latest_end

Row = TypeVar("Row", bound=Record)

# A day that starts within this many units of zero, as one in minutes does, loses nothing as it is.
LARGEST_KEPT = 1440
WINDOW_FIELDS = ("earliest", "preferred_from", "preferred_to", "latest")
# Those whose moments are all shifted here.
SUPPORT = Support(SINGLE_TRIP_FEATURES)


def from_time_origin(problem: Problem) -> tuple[Problem, float]:
    """The problem with its times counted from about its first departure, and that moment.

    The moment is a whole number, so taking it off and adding it back are exact. A window that opens
    before it gets a negative `earliest`.
    """
    if "_from_time_origin" not in vars(problem):
        origin = _origin(problem)
        vars(problem)["_from_time_origin"] = (_shifted(problem, origin), origin) if origin else None
    shifted: tuple[Problem, float] | None = vars(problem)["_from_time_origin"]
    return shifted or (problem, 0.0)


def _origin(problem: Problem) -> float:
    first = min(min(earliest_departure(problem, row), latest_end(problem, row)) for row in problem.vehicles)
    if first > LARGEST_KEPT:
        first = min(first, *(customer.preferred_to for customer in problem.customers))
    return float(math.floor(first)) if first > LARGEST_KEPT and SUPPORT.covers(problem.features) else 0.0


def _shifted(problem: Problem, origin: float) -> Problem:
    def earlier(row: Row, fields: tuple[str, ...], least: float) -> Row:
        return row.model_copy(update={name: max(least, getattr(row, name) - origin) for name in fields})

    return unchecked_copy(
        problem,
        depots=tuple(earlier(row, ("open", "close"), 0.0) for row in problem.depots),
        vehicles=tuple(earlier(row, ("shift_start", "shift_end"), 0.0) for row in problem.vehicles),
        customers=tuple(earlier(row, WINDOW_FIELDS, -math.inf) for row in problem.customers),
    )
