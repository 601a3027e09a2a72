"""Why each customer is left out of a plan: a proved cause, or else what stops it from being inserted."""

import contextlib
import math
from collections.abc import Mapping, Sequence
from typing import Any

from routefront.instances.input_limits import TOLERANCE
from routefront.instances.load_kinds import amount_of
from routefront.instances.plan import Plan, trips_of
from routefront.instances.problem import Problem
from routefront.instances.time_wording import measured, span
from routefront.models.feasibility import Violation
from routefront.runtime.clock import Clock, OutOfTimeError
from routefront.solvers.diagnosis.cause import Cause
from routefront.solvers.diagnosis.cause_wording import amount_in
from routefront.solvers.partial.insertions import Insertion, Insertions
from routefront.text import counted

NO_VEHICLE = "There is no vehicle to serve it."
NO_FREE_VEHICLE = "No vehicle that may serve it has a position for it in this plan."
NOT_SOUGHT = "The time ran out before its reason was sought."


def reasons(
    problem: Problem, plan: Plan, left_out: Sequence[str], causes: Mapping[str, Cause], clock: Clock
) -> list[dict[str, Any]]:
    insertions = Insertions(problem, plan, clock) if any(id_ not in causes for id_ in left_out) else None
    served = {id_ for route in plan.routes for id_ in route.customers}
    places = {row.id: row.loaded_at for row in problem.customers if row.loaded_at}

    def reason(customer: str) -> tuple[str | None, float | None, str]:
        if customer in causes:
            return causes[customer].rule, None, causes[customer].message
        if customer in places and places[customer] not in served:
            return "order", None, f"It is loaded at {places[customer]}, which this plan does not serve."
        if insertions is not None and clock.remaining:
            with contextlib.suppress(OutOfTimeError):
                return _obstacle(problem, insertions.closest(customer))
        return None, None, NOT_SOUGHT

    return [
        {
            "customer": id_,
            "proved": id_ in causes,
            **dict(zip(("rule", "amount", "reason"), reason(id_), strict=True)),
        }
        for id_ in left_out
    ]


def _obstacle(problem: Problem, closest: Insertion | None) -> tuple[str | None, float | None, str]:
    if closest is None:
        return "fleet", None, NO_VEHICLE
    vehicle = closest.route.vehicle
    where = (
        f"as stop {closest.stop} of route {closest.number} ({vehicle})"
        if closest.number
        else f"alone on a spare {vehicle}"
    )
    where += ", on a trip of its own" * _has_its_own_trip(closest)
    if not closest.violations:
        return None, None, f"It would fit {where}, but the time ran out."
    worst: dict[str, Violation] = {}
    for violation in closest.violations:
        worst[violation.rule] = max(
            worst.get(violation.rule, violation), violation, key=lambda each: each.amount
        )
    if "skills" in worst:
        return "skills", None, NO_FREE_VEHICLE
    first = next(iter(worst.values()))
    broken = " and ".join(_in_words(problem, closest, violation) for violation in worst.values())
    return (
        first.rule,
        first.amount,
        f"It fits nowhere in this plan{_even_with(problem)}. It comes closest {where}, where {broken}."
        + _no_spare_trip(problem, closest) * ("capacity" in worst),
    )


def _has_its_own_trip(insertion: Insertion) -> bool:
    trips = trips_of(insertion.route)
    return len(trips) > 1 and (insertion.route.customers[insertion.stop - 1],) in trips


def _even_with(problem: Problem) -> str:
    """What was tried beside plain insertions."""
    ways = {"several_trips": "a reload before or after it", "breaks": "the break moved"}
    tried = [words for feature, words in ways.items() if feature in problem.features]
    return f", even with {', or '.join(tried)}" if tried else ""


def _no_spare_trip(problem: Problem, insertion: Insertion) -> str:
    most = next(row.max_trips for row in problem.vehicles if row.id == insertion.route.vehicle)
    return f" That route has all its {most} trips." * (1 < most == len(insertion.route.reload_after) + 1)


def _in_words(problem: Problem, insertion: Insertion, violation: Violation) -> str:
    time = span(problem, violation.amount if violation.amount >= 0.01 else 0.01)
    if violation.rule == "capacity":
        return f"the load would be {_overloads(problem, insertion)} over the capacity"
    if violation.rule == "late":
        is_itself = violation.customer == insertion.route.customers[insertion.stop - 1]
        return f"{'it' if is_itself else f'customer {violation.customer}'} would be reached {time} late"
    if violation.rule == "break":
        is_missing = violation.customer is None
        return "the break would have no room" if is_missing else f"the break would start {time} late"
    return {
        "order": f"a reload would come between customer {violation.customer} and its place of loading",
        "close": f"the vehicle would be back {time} after its depot closes",
        "shift": f"the route would end {time} after the shift",
        "duration": f"the route would be {time} past max_duration",
        "distance": f"the route would be {measured(problem, 'distance', violation.amount)} past max_distance",
        "stops": f"the route would be {counted(int(violation.amount), 'stop')} past max_stops",
        "barred": "a barred leg would be driven",
    }[violation.rule]


def _overloads(problem: Problem, insertion: Insertion) -> str:
    capacity = next(row.capacity for row in problem.vehicles if row.id == insertion.route.vehicle)
    over = {
        kind: amount_of(insertion.route.load, kind) - amount_of(capacity, kind, math.inf)
        for kind in problem.loads.kinds or ("",)
    }
    return " and ".join(
        amount_in(problem, kind, amount) for kind, amount in over.items() if amount > TOLERANCE
    )
