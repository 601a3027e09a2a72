"""A route as its driver needs it: what to do at each stop, in words."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import count
from typing import NamedTuple

from routefront.instances.input_limits import TOLERANCE
from routefront.instances.load_kinds import Load
from routefront.instances.problem import Problem
from routefront.instances.tables import Customer, VehicleType
from routefront.instances.time_wording import all_units, measured, moment, span
from routefront.instances.unit_labels import with_unit
from routefront.models.evaluation import EvaluatedPlan, left_out_of
from routefront.models.schedule import ScheduledRoute
from routefront.report.cells import cell_text
from routefront.report.itineraries import Call, calls_of, opening_hours, receivers_of, trip_releases
from routefront.text import counted, listing


class Step(NamedTuple):
    """Only a customer has a `number`. Each of the `tasks` is a verb and what follows it."""

    kind: str
    number: int | None
    title: str
    start: str
    until: str
    timing: list[str]
    late: str
    tasks: list[tuple[str, str]]
    aboard: str
    details: list[str]
    position: str


class Directions:
    """Of one route."""

    def __init__(self, problem: Problem, vehicle: VehicleType, route: ScheduledRoute) -> None:
        self._problem, self._vehicle, self._route = problem, vehicle, route
        self._calls = calls_of(problem, route)
        self._releases = trip_releases(self._calls)
        self._receivers = receivers_of(self._calls)

    def totals(self) -> dict[str, str]:
        route = self._route
        return {
            "leaves": moment(self._problem, route.departure),
            "ends": moment(self._problem, route.end),
            "stops": str(len(route.customers)),
            **({"trips": str(len(route.reload_after) + 1)} if route.reload_after else {}),
            "distance": self._distance(route.distance),
        }

    def steps(self) -> Iterator[Step]:
        numbers, has_loads = count(1), bool(self._amount(self._route.load))
        for at, call in enumerate(self._calls):
            stop, is_break = call.stop, call.stop.kind == "break"
            start, until = (moment(self._problem, time) for time in (stop.start, stop.departure))
            shows_load = has_loads and not is_break and not self._is_return(at)
            yield Step(
                kind=stop.kind,
                number=next(numbers) if call.customer else None,
                title=self._title(at, call),
                start=start,
                until="" if until == start else until,
                timing=list(self._timing(at, call)),
                late=self._lateness(call),
                tasks=[(verb, what) for verb, what in self._tasks(at, call) if what],
                aboard=(self._amount(stop.load) or "nothing") if shows_load else "",
                details=list(filter(str.strip, call.customer.details.splitlines())) if call.customer else [],
                position="" if is_break else self._position(call),
            )

    def _is_return(self, at: int) -> bool:
        return at > 0 and self._calls[at].stop.kind == "depot"

    def _title(self, at: int, call: Call) -> str:
        stop = call.stop
        return {
            "customer": stop.place,
            "depot": f"{'End at' if at else 'Leave'} {stop.place}",
            "hub": f"Load at {stop.place}",
            "reload": f"Reload at {stop.place}, for trip {call.trip}",
            "break": f"Break of {span(self._problem, self._vehicle.break_duration)}",
        }[stop.kind]

    def _timing(self, at: int, call: Call) -> Iterator[str]:
        stop, customer, vehicle = call.stop, call.customer, self._vehicle
        if stop.distance:
            yield f"Drive {self._distance(stop.distance)}"
        if (arrival := moment(self._problem, stop.arrival)) != moment(self._problem, stop.start):
            yield f"Wait from {arrival}" if stop.kind == "break" else f"Arrive {arrival} and wait"
        if customer and (window := self._window(customer)):
            yield window
        if stop.kind == "break" and (window := self._between(vehicle.break_earliest, vehicle.break_latest)):
            yield f"May start {window}"
        if (at == 0 or stop.kind == "reload") and (release := self._releases[call.trip]):
            yield f"Goods ready at {moment(self._problem, release)}"

    def _window(self, customer: Customer) -> str:
        if hours := opening_hours(self._problem, customer):
            return f"Open {hours}"
        window = self._between(customer.earliest, customer.latest)
        return window and f"Window {window}"

    def _between(self, earliest: float, latest: float) -> str:
        if latest == math.inf:
            return f"from {moment(self._problem, earliest)}" if earliest > 0 else ""
        until = moment(self._problem, latest)
        return f"{moment(self._problem, earliest)} to {until}" if earliest > 0 else f"until {until}"

    def _lateness(self, call: Call) -> str:
        late = call.stop.start - self._vehicle.break_latest if call.stop.kind == "break" else call.stop.late
        if late <= TOLERANCE:
            return ""
        return f"Late by {span(self._problem, max(1, round(late)) if self._problem.clock_times else late)}"

    def _tasks(self, at: int, call: Call) -> Iterator[tuple[str, str]]:
        """Some have nothing after the verb, and are no tasks."""
        if call.customer:
            yield from self._tasks_at_customer(at, call, call.customer)
        elif call.stop.kind != "break":
            yield "Unload", self._amount(self._calls[at - 1].stop.load) if at else ""
            yield "Load", "" if self._is_return(at) else self._amount(call.stop.load)

    def _tasks_at_customer(self, at: int, call: Call, customer: Customer) -> Iterator[tuple[str, str]]:
        delivery = self._handled("deliveries", call)
        yield (
            "Unload",
            f"{delivery or 'the shipment'} from {customer.loaded_at}" if customer.loaded_at else delivery,
        )
        yield "Collect", self._handled("pickups", call)
        for receiver in self._receivers[at]:
            yield (
                "Load",
                f"{self._handled('deliveries', receiver) or 'the shipment'} for {receiver.stop.place}",
            )

    def _handled(self, table: str, call: Call) -> str:
        loads = self._problem.loads
        amounts = getattr(loads, table)[call.place - self._problem.network.first_customer].tolist()
        return self._amount(dict(zip(loads.kinds, amounts, strict=True)) if loads.kinds else amounts[0])

    def _amount(self, load: Load) -> str:
        """Blank if it is nothing, or only the noise of sums."""
        if isinstance(load, Mapping):
            kinds = {kind: amount for kind, amount in load.items() if amount > TOLERANCE}
            return cell_text(kinds) if kinds else ""
        return measured(self._problem, "load", load, 2) if load > TOLERANCE else ""

    def _distance(self, distance: float) -> str:
        return with_unit(all_units(self._problem), "distance", distance, 1)

    def _position(self, call: Call) -> str:
        place = call.customer or (*self._problem.depots, *self._problem.hubs)[call.place]
        return "" if place.lat is None else f"{place.lat:.6f},{place.lon:.6f}"


def warnings_of(plan: EvaluatedPlan) -> list[dict[str, list[str]]]:
    """For each route, what its driver must know of a plan that is not feasible: lines under headings."""
    left_out, own = left_out_of(plan), defaultdict(list)
    for violation in plan.violations:
        own[violation.route].append(violation)
    missing = set(left_out)
    general = [each for each in own[None] if each.rule != "coverage" or each.customer not in missing]
    warnings = []
    for number, route in enumerate(plan.routes, 1):
        mine = own[number] + [each for each in general if each.customer in route.customers]
        told = {"This route breaks rules.": [each.message for each in mine]} if mine else {}
        if others := len(plan.violations) - len(left_out) - len(mine):
            told[f"The plan has {counted(others, 'violation')} elsewhere, so it may still change."] = []
        if left_out:
            who = f"{counted(len(left_out), 'customer')} who must be served: {listing(left_out)}"
            told[f"The plan is partial. It leaves out {who}."] = []
        warnings.append(told)
    return warnings
