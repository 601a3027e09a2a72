"""In words, why no vehicle can serve a customer."""

import math

from routefront.instances.problem import Problem
from routefront.instances.tables import Customer
from routefront.instances.time_wording import moment, span
from routefront.solvers.diagnosis.single_visits import Check
from routefront.text import counted, figure, listing

ANY_VEHICLE, ABLE_VEHICLE = "vehicle", "vehicle that could otherwise serve it"
VEHICLE_ON_HAND = "vehicle on hand"
WITH_FIRST_STOPS = "route that begins with them"
TIMES = ("late", "close", "shift", "duration")


def amount_in(kind: str, amount: float) -> str:
    """As "120", or as "120 kg"."""
    return f"{figure(amount)} {kind}" if kind else figure(amount)


def obstacle_in_words(
    problem: Problem, customer: Customer, check: Check, which: str, need: float, limit: float
) -> str:
    """`which` names the vehicles that the check stops. The need and the limit are of the closest of them."""
    who = f"Customer {customer.id}"
    if check.name in TIMES:
        return _too_little_time(problem, who, check.name, which, need, limit)
    if check.name in ("demand", "pickup"):
        is_plain = which == ANY_VEHICLE and not any(row.first_stops for row in problem.vehicles)
        room = "the largest capacity is" if is_plain else f"no {which} has room for more than"
        load, most = amount_in(check.kind, need), amount_in(check.kind, limit)
        return f"{who} has a {check.name} of {load}, but {room} {most}."
    if check.name in ("allowed", "needs"):
        return _not_eligible(problem, customer, check.name, which)
    return {
        "stops": f"{who} takes a route of at least {counted(int(need), 'stop')}, "
        f"but max_stops is {figure(limit)}.",
        "way there": f"{who} is cut off by barred legs: no {which} has a way there.",
        "way back": f"{who} is cut off by barred legs: no {which} has a way from there to its end depot.",
        "distance": f"{who} takes a route of at least {figure(need)} in distance, "
        f"but max_distance is {figure(limit)}.",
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
    which = VEHICLE_ON_HAND if any(row.count == 0 for row in problem.vehicles) else ANY_VEHICLE
    among = " among its allowed_vehicles" * (customer.allowed_vehicles is not None)
    return f"{needs}, but no {which}{among} has {has}."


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
