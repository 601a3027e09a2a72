"""A plan's routes, stops and unserved customers as rows, from which every table is made.

A problem has the columns of only the rules that it uses. Where it has kinds of load, a cell that holds a load
is a mapping, which `cells` lays out.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from routefront.instances.formats.format_versions import format_of_rules
from routefront.instances.load_kinds import amount_of
from routefront.instances.tables import Customer, VehicleType
from routefront.instances.vehicle_rules import end_depot_of, required_customers
from routefront.models.evaluation import EvaluatedPlan
from routefront.models.feasibility import Violation
from routefront.models.schedule import ScheduledRoute, Stop
from routefront.report.cells import Row, cell_text, in_columns
from routefront.report.itineraries import Call, calls_of, opening_hours, receivers_of, trip_releases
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
    "release",
    "break_start",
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
        self._reasons = {row["customer"]: row["reason"] for row in (result.partial or {}).get("left_out", ())}
        # Each table of amounts, with those of its columns that are not all zero.
        loads = problem.loads
        shipped = loads.deliveries * (loads.loaded_at >= 0)[:, None]
        self._handled = {
            name: (amounts, np.flatnonzero(amounts.any(axis=0)).tolist())
            for name, amounts in (
                ("delivery", loads.deliveries),
                ("pickup", loads.pickups),
                ("loaded", shipped),
                ("delivered", loads.deliveries),
            )
        }

    def routes(self, plan: EvaluatedPlan) -> list[Row]:
        """A route's `load` is the most of each kind that is ever aboard, whatever it delivers in all."""
        return [
            self._finished(
                {"route": number, "vehicle": name} | self._route(route, self._fleet[route.vehicle])
            )
            for number, (name, route) in enumerate(zip(vehicle_names(plan), plan.routes, strict=True), 1)
        ]

    def worded_routes(self, plan: EvaluatedPlan) -> list[Row]:
        """For people: a route without a break says whether it needs one."""
        rows = self.routes(plan)
        at_fault = {each.route for each in plan.violations if each.rule == "break"}
        for row in rows:
            if "break_start" in row and row["break_start"] is None:
                row["break_start"] = "missing" if row["route"] in at_fault else "not needed"
        return rows

    def stops(self, route: ScheduledRoute) -> Iterator[Row]:
        calls, vehicle = calls_of(self.problem, route), self._fleet[route.vehicle]
        releases, receivers = trip_releases(calls), receivers_of(calls)
        for at, call in enumerate(calls):
            row = self._stop(call, [each.stop.place for each in receivers[at]])
            if call.stop.kind == "break":
                row |= _break_window(vehicle, call.stop)
            elif call.stop.kind == "reload" or at == 0:
                row["release"] = releases[call.trip] or None
            yield _rounded(self._finished(row))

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
        return ["route", "vehicle", *in_columns(self._finished(self._stop(Call(blank, 0, 1, None), ())))]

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
                **self._times(customer),
                "loaded_at": customer.loaded_at,
                "details": _details(customer),
                "reason": self._reasons.get(customer.id),
            }
            rows.append(self._finished(_rounded(row)))
        return rows

    def violations(self, plan: EvaluatedPlan) -> Sequence[Violation]:
        """Those of a partial plan are left out, since they only repeat who is not served."""
        return () if self._reasons else plan.violations

    def _route(self, route: ScheduledRoute, vehicle: VehicleType) -> Row:
        capacity = {
            kind: _limit(amount_of(vehicle.capacity, kind, math.inf)) for kind in self.problem.loads.kinds
        }
        return {
            "stops": len(route.customers),
            "max_stops": vehicle.max_stops,
            "trips": len(route.reload_after) + 1,
            "max_trips": vehicle.max_trips,
            "load": route.load,
            "capacity": capacity or _limit(amount_of(vehicle.capacity)),
            **self._total("delivered", route.customers),
            "distance": route.distance,
            "max_distance": _limit(vehicle.max_distance),
            "leaves": route.departure,
            "ends": route.end,
            "break_start": next((stop.start for stop in route.stops if stop.kind == "break"), None),
            "end_depot": end_depot_of(self.problem, vehicle).id if vehicle.returns else None,
            "shift_start": vehicle.shift_start or None,
            "shift_end": _limit(vehicle.shift_end),
            "duration": route.duration,
            "overtime": max(0.0, route.duration - vehicle.overtime_after),
        }

    def _stop(self, call: Call, receivers: Sequence[str]) -> Row:
        """`receivers` are the customers whose shipments are loaded here."""
        stop, customer = call.stop, call.customer
        return {
            "trip": call.trip,
            **{
                name: getattr(stop, name)
                for name in ("place", "kind", "arrival", "wait", "start", "departure")
            },
            **self._amounts(customer),
            **self._total("loaded", receivers if customer else None),
            "load": stop.load,
            **self._times(customer),
            "late": stop.late,
            "distance": stop.distance,
            "loaded_for": "; ".join(map(self._shipment, receivers)) or None,
            "loaded_at": customer.loaded_at if customer else None,
            "details": _details(customer),
        }

    def _shipment(self, receiver: str) -> str:
        amount = self._total("loaded", [receiver]).get("loaded")
        return receiver if amount is None else f"{receiver} ({cell_text(amount)})"

    def _times(self, customer: Customer | None) -> Row:
        """An open end is blank."""
        if customer is None:
            return dict.fromkeys(("earliest", "latest", "hours", "release"))
        return {
            "earliest": customer.earliest or None,
            "latest": _limit(customer.latest),
            "hours": opening_hours(self.problem, customer),
            "release": customer.release or None,
        }

    def _amounts(self, customer: Customer | None) -> Row:
        """What is delivered and picked up. A fuzzy demand is given as it counts in the load."""
        ids = [customer.id] if customer else None
        return self._total("delivery", ids) | self._total("pickup", ids)

    def _total(self, name: str, customers: Sequence[str] | None) -> Row:
        """The cell of that name, if the problem has it: the sum over these customers, or blank for None."""
        (amounts, columns), kinds = self._handled[name], self.problem.loads.kinds
        if not columns or name in self._unused:
            return {}
        row: list[Any] = [None] * amounts.shape[1]
        if customers is not None:
            row = amounts[list(map(self._index, customers))].sum(axis=0).tolist()
        return {name: {kinds[column]: row[column] for column in columns} if kinds else row[0]}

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
    has_planning_rules = format_of_rules(problem) > 1
    # A checked plan may reload though no vehicle is allowed to.
    has_trips = "several_trips" in features or any(
        route.reload_after for plan in result.plans for route in plan.routes
    )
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
        **dict.fromkeys(("trip", "trips", "max_trips"), has_trips),
        **dict.fromkeys(("loaded", "loaded_for", "loaded_at"), "shipments" in features),
        "delivered": has_trips or "shipments" in features,
        "break_start": "breaks" in features,
        "hours": "closed_spans" in features,
        "release": "release_times" in features,
    }
    return {name for name, used in is_used.items() if not used}


def _break_window(vehicle: VehicleType, stop: Stop) -> Row:
    """A break's window, and so its lateness, is on its start."""
    return {
        "earliest": vehicle.break_earliest or None,
        "latest": _limit(vehicle.break_latest),
        "late": max(0.0, stop.start - vehicle.break_latest),
    }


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
