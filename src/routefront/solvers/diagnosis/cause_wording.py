"""In words, why no vehicle can serve a customer."""

import math

from routefront.instances.problem import Problem
from routefront.instances.tables import Customer, VehicleType
from routefront.instances.time_wording import measured, moment, span
from routefront.solvers.diagnosis.single_visits import Check
from routefront.solvers.diagnosis.visit_times import TIME_CHECKS
from routefront.text import counted, figure, listing

ANY_VEHICLE, ABLE_VEHICLE = "vehicle", "vehicle that could otherwise serve it"
VEHICLE_ON_HAND = "vehicle on hand"
WITH_FIRST_STOPS = "route that begins with them"
MOST_SPANS_TOLD = 3


def amount_in(problem: Problem, kind: str, amount: float) -> str:
    """As "120", or as "120 kg"."""
    return f"{figure(amount)} {kind}" if kind else measured(problem, "load", amount)


def obstacle_in_words(
    problem: Problem,
    customer: Customer,
    vehicle: VehicleType,
    check: Check,
    which: str,
    need: float,
    limit: float,
) -> str:
    """`which` names the vehicles that the check stops. The vehicle, need and limit are of the closest."""
    loaded = f"Customer {customer.id} is loaded at {customer.loaded_at}"
    if check.name == "shared type":
        return f"{loaded}, but no {_on_hand(problem)} may serve them both."
    if check.name == "order":
        return f"{loaded}, which is not among the stops before it."
    if check.name == "late to load":
        return _too_little_time(problem, f"{loaded}, which", "late", which, need, limit)
    if check.name == "break":
        window = " to ".join(moment(problem, time) for time in (vehicle.break_earliest, vehicle.break_latest))
        return (
            f"Customer {customer.id} cannot be served without a break, and no {which} can fit one in. "
            f"The break of {vehicle.id} takes {span(problem, vehicle.break_duration)}, "
            f"and must start from {window}."
        )
    return _unmet(problem, customer, check, which, need, limit) + _given(problem, customer, check.given)


def _given(problem: Problem, customer: Customer, field: str) -> str:
    if field == "release":
        return f" Its goods are not released until {moment(problem, customer.release)}."
    if field == "closed":
        spans = [f"from {moment(problem, begin)} to {moment(problem, end)}" for begin, end in customer.closed]
        return f" That is after a wait, since it is closed {listing(spans, MOST_SPANS_TOLD)}."
    return f" That is by way of {customer.loaded_at}, where it is loaded." if field else ""


def _on_hand(problem: Problem) -> str:
    return VEHICLE_ON_HAND if any(row.count == 0 for row in problem.vehicles) else ANY_VEHICLE


def _unmet(problem: Problem, customer: Customer, check: Check, which: str, need: float, limit: float) -> str:
    who = f"Customer {customer.id}"
    if check.name in TIME_CHECKS:
        return _too_little_time(problem, who, check.name, which, need, limit)
    if check.name in ("demand", "pickup"):
        is_plain = which == ANY_VEHICLE and not any(row.first_stops for row in problem.vehicles)
        room = "the largest capacity is" if is_plain else f"no {which} has room for more than"
        load, most = amount_in(problem, check.kind, need), amount_in(problem, check.kind, limit)
        return f"{who} has a {check.name} of {load}, but {room} {most}."
    if check.name in ("allowed", "needs"):
        return _not_eligible(problem, customer, check.name, which)
    return {
        "stops": f"{who} takes a route of at least {counted(int(need), 'stop')}, "
        f"but max_stops is {figure(limit)}.",
        "way there": f"{who} is cut off by barred legs: no {which} has a way there.",
        "way back": f"{who} is cut off by barred legs: no {which} has a way from there to its end depot.",
        "distance": f"{who} takes a route of at least {measured(problem, 'distance', need)} in distance, "
        f"but max_distance is {measured(problem, 'distance', limit)}.",
    }[check.name]


def _not_eligible(problem: Problem, customer: Customer, name: str, which: str) -> str:
    who, is_first_stop = f"Customer {customer.id}", which == WITH_FIRST_STOPS
    if name == "allowed":
        allowed = f"{who} may be served only by {listing(customer.allowed_vehicles or ())}"
        return f"{allowed}." if is_first_stop else f"{allowed}, of which the count is 0."
    several = len(customer.needs) > 1
    needs = f"{who} needs the skill{'s' * several} {listing(customer.needs)}"
    has = "them all" if several else "it"
    if is_first_stop:
        return f"{needs}, but that vehicle does not have {has}."
    among = " among its allowed_vehicles" * (customer.allowed_vehicles is not None)
    return f"{needs}, but no {_on_hand(problem)}{among} has {has}."


def _too_little_time(problem: Problem, who: str, name: str, which: str, need: float, limit: float) -> str:
    if problem.clock_times:
        # Rounded apart, so that a miss of seconds does not read as no miss.
        need, limit = math.ceil(need), math.floor(limit)
    if name == "late":
        return (
            f"{who} must be reached by {moment(problem, limit)}, "
            f"but no {which} can be there before {moment(problem, need)}."
        )
    if name == "duration":
        least, most = span(problem, need), span(problem, limit)
        return f"{who} takes a route of at least {least}, but max_duration is {most}."
    in_time = "be back before its depot closes" if name == "close" else "finish before its shift ends"
    return (
        f"{who}: no {which} can {in_time}; at best at {moment(problem, need)}, for {moment(problem, limit)}."
    )
