"""Copies of a problem with one kind of limit wider by some amount, which may be infinite."""

import math
from collections.abc import Callable, Mapping
from typing import Any

from routefront.instances.problem import Problem
from routefront.instances.tables import Customer, VehicleType
from routefront.instances.vehicle_rules import earliest_departure
from routefront.solvers.diagnosis.changes import LIMITS

Widening = Callable[[Problem, float], Problem]

# A break keeps this share of its length, and of the time before it, since a route could else do without it.
LEAST_OF_A_BREAK = 0.05


def with_wider_limit(rule: str, problem: Problem, excess: float) -> Problem:
    def wider(limit: float | None) -> float | None:
        if limit is None or excess == math.inf:
            return None
        return limit + (int(excess) if rule == "stops" else excess)

    # Shifts often end as the depot closes, and then neither helps without the other.
    tables = {
        table: [row.replace(**{field: wider(getattr(row, field))}) for row in getattr(problem, table)]
        for table, field in map(LIMITS.__getitem__, ("shift", "close") if rule == "shift" else (rule,))
    }
    return problem.replace(**tables)


def with_more_room(kind: str, problem: Problem, excess: float) -> Problem:
    def larger(capacity: Any) -> Any:
        if isinstance(capacity, Mapping):
            return {**capacity, kind: capacity.get(kind, math.inf) + excess}
        return capacity + excess

    return problem.replace(vehicles=[row.replace(capacity=larger(row.capacity)) for row in problem.vehicles])


def with_earlier_shifts(problem: Problem, excess: float) -> Problem:
    fleet = [row.replace(shift_start=max(0.0, row.shift_start - excess)) for row in problem.vehicles]
    return problem.replace(vehicles=fleet)


def _with_more_trips(problem: Problem, excess: float) -> Problem:
    more = int(min(excess, len(problem.customers)))
    fleet = [
        row.replace(max_trips=row.max_trips + more) if row.max_trips < len(problem.customers) else row
        for row in problem.vehicles
    ]
    return problem.replace(vehicles=fleet)


def _with_earlier_releases(problem: Problem, excess: float) -> Problem:
    rows = problem.customers
    return problem.replace(
        customers=[
            row.replace(release=max(0.0, row.release - excess)) if row.release else row for row in rows
        ]
    )


def _with_shorter_closed_spans(problem: Problem, excess: float) -> Problem:
    def shorter(row: Customer) -> Customer:
        spans = [(begin + excess, end - excess) for begin, end in row.closed]
        return row.replace(closed=[(begin, end) for begin, end in spans if begin < end])

    return problem.replace(customers=[shorter(row) if row.closed else row for row in problem.customers])


def _with_wider_breaks(problem: Problem, excess: float) -> Problem:
    def wider(row: VehicleType) -> VehicleType:
        before = max(0.0, row.break_earliest - earliest_departure(problem, row))
        earliest = row.break_earliest - min(excess, (1 - LEAST_OF_A_BREAK) * before)
        return row.replace(break_earliest=earliest, break_latest=row.break_latest + excess)

    return problem.replace(vehicles=[wider(row) if row.break_duration else row for row in problem.vehicles])


def _with_shorter_breaks(problem: Problem, excess: float) -> Problem:
    def shorter(row: VehicleType) -> VehicleType:
        return row.replace(
            break_duration=max(row.break_duration - excess, LEAST_OF_A_BREAK * row.break_duration)
        )

    return problem.replace(vehicles=[shorter(row) if row.break_duration else row for row in problem.vehicles])


# Each with the feature that it is for.
WIDENINGS_OF_ITINERARIES: tuple[tuple[str, Widening], ...] = (
    ("several_trips", _with_more_trips),
    ("release_times", _with_earlier_releases),
    ("closed_spans", _with_shorter_closed_spans),
    ("breaks", _with_wider_breaks),
    ("breaks", _with_shorter_breaks),
)
