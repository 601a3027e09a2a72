"""Counting time from the start of the day. A float holds a Unix time only to about 2e-7."""

import math
from typing import TypeVar

from routefront.instances.features import FORMAT_2_FEATURES, Support
from routefront.instances.problem import Problem, unchecked_copy
from routefront.instances.tables import WINDOW_FIELDS, Customer, VehicleType
from routefront.instances.validated_record import Record
from routefront.instances.vehicle_rules import earliest_departure, latest_end

Row = TypeVar("Row", bound=Record)

# A day that starts within this many units of zero, as one in minutes does, loses nothing as it is.
LARGEST_KEPT = 1440
# Those whose moments are all shifted here.
SUPPORT = Support(FORMAT_2_FEATURES)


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

    def vehicle(row: VehicleType) -> VehicleType:
        row = earlier(row, ("shift_start", "shift_end"), 0.0)
        return earlier(row, ("break_earliest", "break_latest"), -math.inf) if row.break_duration else row

    def customer(row: Customer) -> Customer:
        row = earlier(row, WINDOW_FIELDS, -math.inf)
        if not row.closed and not row.release:
            return row
        closed = tuple((start - origin, end - origin) for start, end in row.closed)
        return earlier(row, ("release",), 0.0).model_copy(update={"closed": closed})

    return unchecked_copy(
        problem,
        features=problem.features,
        depots=tuple(earlier(row, ("open", "close"), 0.0) for row in problem.depots),
        vehicles=tuple(map(vehicle, problem.vehicles)),
        customers=tuple(map(customer, problem.customers)),
    )
