"""The rules that a feasible plan keeps."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from routefront.errors import quote
from routefront.instances.input_limits import TOLERANCE
from routefront.instances.load_kinds import amount_of
from routefront.instances.plan import trips_of
from routefront.instances.problem import Problem
from routefront.instances.tables import VehicleType
from routefront.instances.time_wording import moment, shown_units, span
from routefront.instances.unit_labels import affixes
from routefront.instances.vehicle_rules import end_depot_of, is_allowed, missing_skills
from routefront.models.schedule import ScheduledRoute, customers_of, places_of
from routefront.text import listing

# What a violation's amount is of, where it is no count.
RULE_MEASURES = {
    "capacity": "load",
    "distance": "distance",
    **dict.fromkeys(("duration", "close", "late", "shift", "break"), "time"),
}
_LIMIT_WORDINGS = {
    "duration": "takes {:g}{unit}, over its max_duration of {:g}{unit}",
    "close": "is back at {:.12g}{unit}, after its depot closes at {:.12g}{unit}",
    "shift": "ends at {:.12g}{unit}, after its shift ends at {:.12g}{unit}",
    "distance": "drives {:g}{unit}, over its max_distance of {:g}{unit}",
    "stops": "has {:g} stops, over its max_stops of {:g}",
    "trips": "has {:g} trips, over its max_trips of {:g}",
}
_CLOCK_WORDINGS = {
    "close": "is back at {}, {} after its depot closes at {}",
    "shift": "ends at {}, {} after its shift ends at {}",
}


@dataclass(frozen=True)
class Violation:
    """One place where a plan breaks a rule.

    Attributes
    ----------
    rule
        "coverage", "fleet", "capacity", "duration", "close", "late", "shift", "distance", "stops", "skills",
        "barred", "first_stops", "trips", "break" or "order".
    amount
        By how much: a load for capacity, a distance for distance, a time for duration, close, late, shift
        and break, and a count for the rest.
    message
        The same in words.
    route
        The number of the route at fault, from 1, if it is one route.
    vehicle, customer
        The ids of the vehicle type and the customer concerned, where there is one.

    Examples
    --------
    >>> plan = rf.check(rf.read("priority-12", first=2), [("truck-D1", ["1"])]).plan
    >>> [(violation.rule, violation.message) for violation in plan.violations]
    [('coverage', "customer '2' is not served")]
    """

    rule: str
    amount: float
    message: str
    route: int | None = None
    vehicle: str | None = None
    customer: str | None = None


class _Offence(NamedTuple):
    """Of one route. The wording goes on from the route's name."""

    rule: str
    amount: float
    wording: str
    customer: str | None = None


def broken_rules(
    problem: Problem, fleet: Mapping[str, VehicleType], routes: Sequence[ScheduledRoute]
) -> Iterator[Violation]:
    """Every offence in a plan."""
    yield from _coverage(problem, routes)
    yield from _fleet(fleet, routes)
    yield from _unused_with_first_stops(fleet, routes)
    yield from broken_by_routes(problem, fleet, routes)


def broken_by_routes(
    problem: Problem, fleet: Mapping[str, VehicleType], routes: Sequence[ScheduledRoute]
) -> Iterator[Violation]:
    """The offences that each route would have on its own."""
    checks = (_capacity, _limits, _late_arrivals, _skills, _barred_legs, _first_stops, _break, _order)
    for number, route in enumerate(routes, 1):
        for check in checks:
            for rule, amount, wording, customer in check(problem, fleet[route.vehicle], route):
                message = f"{_named(route, number)} {wording}"
                yield Violation(rule, amount, message, number, route.vehicle, customer)


def _coverage(problem: Problem, routes: Sequence[ScheduledRoute]) -> Iterator[Violation]:
    """`satisfaction` (2.8) and (2.9), `city` (3) and (7), `due-time` (2.2), `priority` (3)."""
    served = Counter(customer for route in routes for customer in route.customers)
    for customer in problem.customers:
        times = served[customer.id]
        if times > 1 or (not times and customer.skip_cost is None):
            how = f"served {times} times" if times else "not served"
            message = f"customer {quote(customer.id)} is {how}"
            yield Violation("coverage", abs(times - 1), message, customer=customer.id)


def _fleet(fleet: Mapping[str, VehicleType], routes: Sequence[ScheduledRoute]) -> Iterator[Violation]:
    """`satisfaction` (2.7). The other papers limit the fleet through their index of vehicles."""
    for id_, used in Counter(route.vehicle for route in routes).items():
        count = fleet[id_].count
        if count is not None and used > count:
            message = f"{used} vehicles of type {quote(id_)} are used, of {count}"
            yield Violation("fleet", used - count, message, vehicle=id_)


def _unused_with_first_stops(
    fleet: Mapping[str, VehicleType], routes: Sequence[ScheduledRoute]
) -> Iterator[Violation]:
    for vehicle in fleet.values():
        if vehicle.first_stops and all(route.vehicle != vehicle.id for route in routes):
            first = vehicle.first_stops[0]
            message = f"vehicle {quote(vehicle.id)} is not used, but must begin with customer {quote(first)}"
            yield Violation("first_stops", len(vehicle.first_stops), message, None, vehicle.id, first)


def _capacity(problem: Problem, vehicle: VehicleType, route: ScheduledRoute) -> Iterator[_Offence]:
    """`satisfaction` (2.6), `city` (2), `due-time` (2.3), and `priority` (9) in its crisp form (13)."""
    for kind in problem.loads.kinds or (None,):
        load, room = amount_of(route.load, kind), amount_of(vehicle.capacity, kind, math.inf)
        if load > room + TOLERANCE:
            fullest = max(route.stops, key=lambda stop: amount_of(stop.load, kind))
            customer = fullest.place if fullest.kind == "customer" else None
            unit = _unit(problem, "load")
            what = f"{load:g}{unit}" if kind is None else f"{load:g} of {quote(kind)}"
            where = "" if customer is None else f" on leaving customer {quote(customer)}"
            if fullest.kind == "reload":
                before = route.stops[: route.stops.index(fullest) + 1]
                where = f" on trip {1 + sum(stop.kind == 'reload' for stop in before)}"
            yield _Offence(
                "capacity",
                load - room,
                f"carries {what}{where}, over its capacity of {room:g}{unit}",
                customer,
            )


def _limits(problem: Problem, vehicle: VehicleType, route: ScheduledRoute) -> Iterator[_Offence]:
    close = end_depot_of(problem, vehicle).close if vehicle.returns else math.inf
    stops = math.inf if vehicle.max_stops is None else vehicle.max_stops
    limits = {
        "duration": (route.duration, vehicle.max_duration),
        "close": (route.end, close),
        "shift": (route.end, vehicle.shift_end),
        "distance": (route.distance, vehicle.max_distance),
        "stops": (len(route.customers), stops),
        "trips": (len(route.reload_after) + 1, vehicle.max_trips),
    }
    for rule, (value, limit) in limits.items():
        if value > limit + TOLERANCE:
            words = _LIMIT_WORDINGS[rule].format(value, limit, unit=_unit(problem, RULE_MEASURES.get(rule)))
            if rule in _CLOCK_WORDINGS and problem.clock_times:
                times = moment(problem, value), span(problem, value - limit), moment(problem, limit)
                words = _CLOCK_WORDINGS[rule].format(*times)
            yield _Offence(rule, value - limit, words)


def _late_arrivals(problem: Problem, _vehicle: VehicleType, route: ScheduledRoute) -> Iterator[_Offence]:
    """`satisfaction` (2.11), `due-time` (2.8), and `priority` (7) and (8)."""
    for visit in () if problem.settings.allow_late else route.visits:
        if visit.late > TOLERANCE:
            wording = f"reaches customer {quote(visit.place)} {visit.late:g}{_unit(problem, 'time')} late"
            yield _Offence("late", visit.late, wording, visit.place)


def _skills(problem: Problem, vehicle: VehicleType, route: ScheduledRoute) -> Iterator[_Offence]:
    for row in customers_of(problem, route):
        if row.needs and (missing := missing_skills(row, vehicle)):
            skills = ", ".join(map(quote, missing))
            wording = f"serves customer {quote(row.id)}, but {quote(vehicle.id)} lacks the skill {skills}"
            yield _Offence("skills", len(missing), wording, row.id)
        if not is_allowed(row, vehicle):
            wording = (
                f"serves customer {quote(row.id)}, whose allowed_vehicles do not list {quote(vehicle.id)}"
            )
            yield _Offence("skills", 1, wording, row.id)


def _barred_legs(problem: Problem, vehicle: VehicleType, route: ScheduledRoute) -> Iterator[_Offence]:
    if (barred := problem.network.barred) is None:
        return
    places = zip(route.stops, places_of(problem, route), strict=True)
    names = {"reload": "depot" if vehicle.hub is None else "hub"}
    for (origin, start), (target, end) in pairwise(pair for pair in places if pair[0].kind != "break"):
        if barred[start, end]:
            ends = (f"{names.get(stop.kind, stop.kind)} {quote(stop.place)}" for stop in (origin, target))
            wording = "drives the barred leg from {} to {}".format(*ends)
            customer = next((stop.place for stop in (target, origin) if stop.kind == "customer"), None)
            yield _Offence("barred", 1, wording, customer)


def _first_stops(_problem: Problem, vehicle: VehicleType, route: ScheduledRoute) -> Iterator[_Offence]:
    missed = [id_ for at, id_ in enumerate(vehicle.first_stops) if route.customers[at : at + 1] != (id_,)]
    if missed:
        wording = f"does not begin with its first_stops, {listing(list(map(quote, vehicle.first_stops)))}"
        yield _Offence("first_stops", len(missed), wording, missed[0])


def _break(problem: Problem, vehicle: VehicleType, route: ScheduledRoute) -> Iterator[_Offence]:
    earliest, latest = vehicle.break_earliest, vehicle.break_latest
    if route.break_after is not None:
        rest = next(stop for stop in route.stops if stop.kind == "break")
        if rest.start > latest + TOLERANCE:
            wording = f"starts its break at {moment(problem, rest.start)}, after {moment(problem, latest)}"
            yield _Offence("break", rest.start - latest, wording, rest.place)
    elif vehicle.break_duration and route.departure < earliest - TOLERANCE and route.end > latest + TOLERANCE:
        hours, window = (
            " to ".join(moment(problem, time) for time in pair)
            for pair in ((route.departure, route.end), (earliest, latest))
        )
        wording = f"runs from {hours} without its break, which must start from {window}"
        yield _Offence("break", vehicle.break_duration, wording)


def _order(problem: Problem, _vehicle: VehicleType, route: ScheduledRoute) -> Iterator[_Offence]:
    places = {row.id: row.loaded_at for row in customers_of(problem, route) if row.loaded_at}
    for trip in trips_of(route) if places else ():
        for at, id_ in enumerate(trip):
            if id_ in places and places[id_] not in trip[:at]:
                wording = (
                    f"delivers to customer {quote(id_)}, but has not loaded at {quote(places[id_])} "
                    "earlier in that trip"
                )
                yield _Offence("order", 1, wording, id_)


def _unit(problem: Problem, measure: str | None) -> str:
    return affixes(shown_units(problem), measure)[1]


def _named(route: ScheduledRoute, number: int) -> str:
    """Empty routes are not counted, so the first customer helps to find a route in the user's own file."""
    return f"route {number} (first to {quote(route.customers[0])})"
