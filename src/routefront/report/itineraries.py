"""What a route's stops mean under trips, breaks, closed spans and shipments, for all that shows them."""

import math
from collections import defaultdict
from typing import NamedTuple

from routefront.instances.problem import Problem
from routefront.instances.tables import Customer
from routefront.instances.time_wording import moment
from routefront.models.schedule import ScheduledRoute, Stop, customers_of, places_of

PAUSES = ("reload", "break")


class Call(NamedTuple):
    """A stop in its setting. `place` is the network's number, and a reload is in the trip that it begins."""

    stop: Stop
    place: int
    trip: int
    customer: Customer | None


def calls_of(problem: Problem, route: ScheduledRoute) -> list[Call]:
    customers, calls, trip = iter(customers_of(problem, route)), [], 1
    for stop, place in zip(route.stops, places_of(problem, route), strict=True):
        trip += stop.kind == "reload"
        calls.append(Call(stop, place, trip, next(customers) if stop.kind == "customer" else None))
    return calls


def path_of(problem: Problem, route: ScheduledRoute) -> list[Call]:
    """The calls that legs join: all but the break."""
    return [call for call in calls_of(problem, route) if call.stop.kind != "break"]


def shipments_of(calls: list[Call]) -> list[tuple[int, int]]:
    """Where in `calls` each shipment is loaded and delivered. Both are in one trip, as in the evaluator."""
    index = {(call.trip, call.customer.id): at for at, call in enumerate(calls) if call.customer}
    return [
        (index[call.trip, call.customer.loaded_at], at)
        for at, call in enumerate(calls)
        if call.customer and call.customer.loaded_at and (call.trip, call.customer.loaded_at) in index
    ]


def receivers_of(calls: list[Call]) -> dict[int, list[Call]]:
    """By position in `calls`, where the shipments that are loaded there are delivered."""
    receivers = defaultdict(list)
    for loading, delivery in shipments_of(calls):
        receivers[loading].append(calls[delivery])
    return receivers


def trip_releases(calls: list[Call]) -> dict[int, float]:
    """When all the goods of each trip are ready."""
    ready: dict[int, float] = {}
    for call in calls:
        ready[call.trip] = max(ready.get(call.trip, 0.0), call.customer.release if call.customer else 0.0)
    return ready


def marked_customers(route: ScheduledRoute) -> list[str]:
    """Each customer's id, with any break and reload that follow it, as "Mill [break] [reload]"."""
    marked: list[str] = []
    for stop in route.stops:
        if stop.kind == "customer":
            marked.append(stop.place)
        elif stop.kind in PAUSES:
            marked[-1] += f" [{stop.kind}]"
    return marked


def opening_hours(problem: Problem, customer: Customer) -> str | None:
    """As "8:00-12:00, 14:00-17:00", if it has closed spans."""
    if not customer.closed:
        return None
    edges = [customer.earliest, *(time for span in customer.closed for time in span), customer.latest]
    return ", ".join(_opening(problem, *span) for span in zip(edges[::2], edges[1::2], strict=True))


def _opening(problem: Problem, start: float, end: float) -> str:
    def worded(time: float) -> str:
        return moment(problem, time).removeprefix("0" if problem.clock_times else "")

    if end == math.inf:
        return f"from {worded(start)}"
    return worded(start) if start == end else f"{worded(start)}-{worded(end)}"
