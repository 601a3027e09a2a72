"""A plan's routes, stops and unserved customers as rows, from which every table is made.

A problem has the columns of only the rules that it uses. Where it has kinds of load, a cell that holds a load
is a mapping, which `cells` lays out.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from routefront.instances.formats.format_versions import format_of
from routefront.instances.load_kinds import amount_of
from routefront.instances.network import Floats
from routefront.instances.tables import Customer, VehicleType
from routefront.instances.vehicle_rules import end_depot_of, required_customers
from routefront.models.evaluation import EvaluatedPlan
from routefront.models.schedule import ScheduledRoute, Stop, customers_of
from routefront.report.cells import Row, in_columns
from routefront.solvers.result import Result
from routefront.text import clock_time

Clock = Callable[[float], Any]

MOMENTS = (
    "arrival",
    "start",
    "departure",
    "earliest",
    "latest",
    "leaves",
    "ends",
    "shift_start",
    "shift_end",
)
# As fine as the rules are, and coarse enough to hide the noise of sums.
DECIMALS = 6
REQUIRED, OPTIONAL = "must be served", "optional"


def vehicle_names(plan: EvaluatedPlan) -> list[str]:
    """A name for each route's vehicle: its type, and a number within that."""
    used: Counter[str] = Counter()
    names = []
    for route in plan.routes:
        used[route.vehicle] += 1
        names.append(f"{route.vehicle} #{used[route.vehicle]}")
    return names


class Tables:
    """The rows of a result's plans. `clock` shows a moment, where the problem has clock times."""

    def __init__(self, result: Result, clock: Clock = clock_time) -> None:
        self.problem = problem = result.problem
        self._clock = clock
        self._fleet = {row.id: row for row in problem.vehicles}
        self._required = required_customers(problem)
        self._unused = _unused_columns(result)
        self.reasons = {row["customer"]: row["reason"] for row in (result.partial or {}).get("left_out", ())}
        # Each table of amounts, with those of its columns that are not all zero.
        self._handled = {
            name: (amounts, np.flatnonzero(amounts.any(axis=0)).tolist())
            for name, amounts in (("delivery", problem.loads.deliveries), ("pickup", problem.loads.pickups))
        }

    def routes(self, plan: EvaluatedPlan) -> list[Row]:
        """A route's `load` is the most of each kind that is ever aboard."""
        return [
            self._finished(
                {"route": number, "vehicle": name} | self._route(route, self._fleet[route.vehicle])
            )
            for number, (name, route) in enumerate(zip(vehicle_names(plan), plan.routes, strict=True), 1)
        ]

    def stops(self, route: ScheduledRoute) -> Iterator[Row]:
        customers = iter(customers_of(self.problem, route))
        for stop in route.stops:
            yield self._stop(stop, next(customers) if stop.kind == "customer" else None)

    def timetable(self, plan: EvaluatedPlan) -> list[Row]:
        """The stops of all routes, with a column for each kind of load."""
        return [
            {"route": number, "vehicle": route.vehicle, **in_columns(row)}
            for number, route in enumerate(plan.routes, 1)
            for row in self.stops(route)
        ]

    def timetable_columns(self) -> list[str]:
        """For the header of a timetable that has no rows."""
        blank = Stop("depot", "", 0, 0, 0, 0, 0, 0, 0, dict.fromkeys(self.problem.loads.kinds, 0.0) or 0.0)
        return ["route", "vehicle", *in_columns(self._stop(blank, None))]

    def unserved(self, plan: EvaluatedPlan) -> list[Row]:
        """Those who must be served come first. Every output shows a column that is added here."""
        rows = []
        for index in sorted(map(self._index, plan.unserved), key=lambda index: not self._required[index]):
            customer = self.problem.customers[index]
            row = {
                "customer": customer.id,
                "status": REQUIRED if self._required[index] else OPTIONAL,
                "skip_cost": customer.skip_cost,
                **self._amounts(customer),
                **_window(customer),
                "details": _details(customer),
                "reason": self.reasons.get(customer.id),
            }
            rows.append(self._finished(_rounded(row)))
        return rows

    def _route(self, route: ScheduledRoute, vehicle: VehicleType) -> Row:
        capacity = {
            kind: _limit(amount_of(vehicle.capacity, kind, math.inf)) for kind in self.problem.loads.kinds
        }
        return {
            "stops": len(route.customers),
            "max_stops": vehicle.max_stops,
            "load": route.load,
            "capacity": capacity or _limit(amount_of(vehicle.capacity)),
            "distance": route.distance,
            "max_distance": _limit(vehicle.max_distance),
            "leaves": route.departure,
            "ends": route.end,
            "end_depot": end_depot_of(self.problem, vehicle).id if vehicle.returns else None,
            "shift_start": vehicle.shift_start or None,
            "shift_end": _limit(vehicle.shift_end),
            "duration": route.duration,
            "overtime": max(0.0, route.duration - vehicle.overtime_after),
        }

    def _stop(self, stop: Stop, customer: Customer | None) -> Row:
        row = {
            name: getattr(stop, name) for name in ("place", "kind", "arrival", "wait", "start", "departure")
        }
        row |= {**self._amounts(customer), "load": stop.load, **_window(customer)}
        row |= {"late": stop.late, "distance": stop.distance, "details": _details(customer)}
        return _rounded(self._finished(row))

    def _amounts(self, customer: Customer | None) -> Row:
        """What is delivered and picked up. A fuzzy demand is given as it counts in the load."""
        return {
            name: self._amount(customer, amounts, columns)
            for name, (amounts, columns) in self._handled.items()
            if columns and name not in self._unused
        }

    def _amount(self, customer: Customer | None, amounts: Floats, columns: list[int]) -> Any:
        kinds = self.problem.loads.kinds
        row = amounts[self._index(customer.id)].tolist() if customer else [None] * amounts.shape[1]
        return {kinds[column]: row[column] for column in columns} if kinds else row[0]

    def _index(self, customer: str) -> int:
        return self.problem.network.customer_index[customer] - self.problem.network.first_customer

    def _finished(self, row: Row) -> Row:
        """Without the columns that the problem does not use, and with its moments as it gives them."""
        moments = MOMENTS if self.problem.clock_times else ()
        return {
            name: self._clock(value) if name in moments and value is not None else value
            for name, value in row.items()
            if name not in self._unused
        }


def _unused_columns(result: Result) -> set[str]:
    problem, features = result.problem, result.problem.features
    has_planning_rules = format_of(problem) > 1
    is_used = {
        "delivery": has_planning_rules,
        "capacity": has_planning_rules and (problem.loads.capacities < math.inf).any(),
        "details": any(row.details for row in problem.customers),
        "reason": result.partial is not None,
        "skip_cost": "optional_customers" in features,
        "max_stops": "stop_limits" in features,
        "max_distance": "distance_limits" in features,
        "end_depot": "end_depots" in features,
        "shift_start": any(row.shift_start for row in problem.vehicles),
        "shift_end": any(row.shift_end < math.inf for row in problem.vehicles),
        "duration": {"time_costs", "overtime", "duration", "longest_route"} & {*features, *result.objectives},
        "overtime": "overtime" in features,
    }
    return {name for name, used in is_used.items() if not used}


def _window(customer: Customer | None) -> Row:
    """An open end is blank."""
    if customer is None:
        return {"earliest": None, "latest": None}
    return {"earliest": customer.earliest or None, "latest": _limit(customer.latest)}


def _details(customer: Customer | None) -> str | None:
    """On one line, since the breaks in an address would otherwise be spelled out as control characters."""
    lines = customer.details.splitlines() if customer else ()
    return "; ".join(filter(None, map(str.strip, lines))) or None


def _limit(value: float) -> float | None:
    return value if value < math.inf else None


def _rounded(row: Mapping[str, Any]) -> Row:
    def cell(value: Any) -> Any:
        if isinstance(value, Mapping):
            return _rounded(value)
        return round(value, DECIMALS) if isinstance(value, float) else value

    return {name: cell(value) for name, value in row.items()}
