"""The time constraints: the schedule from the earliest departure, and a flexible departure.

Every time of a customer who is not served is 0.
"""

import math
from dataclasses import dataclass, replace

import pyomo.core as pyo

from routefront.models.compact.arc_graph import ArcGraph, ArcKey
from routefront.models.compact.building_blocks import (
    Expression,
    Flow,
    ModelBuilder,
    Span,
    add_flow,
    add_positive_parts,
)
from routefront.models.reachability import DEPOT_NODE


@dataclass(frozen=True)
class Times:
    """Each customer's arrival and wait, and the flow of the times at which customers are left.

    That flow is for a vehicle that left at opening. `delay` is how much later a flexible one is on each link.
    """

    arrival: dict[int, Expression]
    wait: dict[int, Expression]
    leave: Flow
    delay: Flow | None = None

    def start(self, customer: int) -> Expression:
        return self.arrival[customer] + self.wait[customer]


def arrival_span(builder: ModelBuilder, customer: int) -> Span:
    return float(builder.graph.soonest_arrival[customer]), float(builder.graph.latest_arrival[customer])


def before(
    builder: ModelBuilder, customer: int, arrival: Expression, moment: float
) -> tuple[Expression, Span]:
    """moment − arrival, with its range."""
    soonest, latest = arrival_span(builder, customer)
    return builder.if_served(customer, moment) - arrival, (moment - latest, moment - soonest)


def after(
    builder: ModelBuilder, customer: int, arrival: Expression, moment: float
) -> tuple[Expression, Span]:
    """arrival − moment, with its range."""
    soonest, latest = arrival_span(builder, customer)
    span = soonest - moment, latest - moment
    if moment < 0 and customer in builder.skipped:
        # It can be a whole Unix time. On the arcs it cancels against nothing, and can rule them out.
        return arrival + builder.total(builder.graph.entering[customer], lambda _: -moment), span
    return arrival - builder.if_served(customer, moment), span


def longest_delay(graph: ArcGraph) -> float:
    """No flexible departure is put off by more."""
    return max(0.0, min(float(graph.opens.max()), float(graph.latest_arrival.max())))


def add_schedule(builder: ModelBuilder, *, exact: bool) -> Times:
    """arrival = leaving time before + travel; wait = max(0, earliest − arrival); leave = start + service.

    The ranges of the leaving times hold the windows, the shifts and the depots' closing. Without `exact` a
    vehicle may idle, which is harmless where earlier is never worse.

    Covers `satisfaction` (2.10)–(2.12), `city` (6) and (8), `due-time` (2.7), (2.8), (2.15) and (2.16), and
    `priority` (6)–(8).
    """
    graph = builder.graph
    leave = add_flow(
        builder,
        "leave",
        lambda link: link[0] != DEPOT_NODE,
        lambda key: (graph.arcs[key].soonest, graph.arcs[key].latest),
    )

    def delay(key: ArcKey) -> float:
        return graph.arcs[key].time + (graph.opening(key[0]) if key[1] == DEPOT_NODE else 0.0)

    arrival = builder.variables("arrival_at_opening", builder.customers, within=pyo.NonNegativeReals)
    builder.constrain(
        "travel",
        (
            arrival[at] == leave.into(at) + builder.total(graph.entering[at], delay)
            for at in builder.customers
        ),
    )
    early = {at: before(builder, at, arrival[at], graph.opens[at]) for at in builder.customers}
    times = Times(arrival, add_positive_parts(builder, "idle", early, exact=exact), leave)
    builder.constrain(
        "service",
        (
            leave.out_of(at) == times.start(at) + builder.if_served(at, graph.service[at])
            for at in builder.customers
        ),
    )
    return times


def add_flexible_departure(builder: ModelBuilder, times: Times) -> Times:
    """Delay each departure by its forward time slack (Savelsbergh, 1992), up to the route's total waiting.

    None of the four papers has it. Backward along a route, the delay that an arrival can take is

        slack = min(max(0, latest − arrival), wait + slack at the next stop),  0 past the end.

    The departure moves by the first stop's slack. Forward again, each wait absorbs what it can:

        delay passed on = max(0, delay − wait).
    """
    most = longest_delay(builder.graph)
    forward_slack = add_flow(builder, "bearable", lambda link: link[1] != DEPOT_NODE, lambda _: (0.0, most))
    _define_forward_slack(builder, times, forward_slack, most)
    delay = add_flow(builder, "delay", lambda link: link[1] != DEPOT_NODE, lambda _: (0.0, most))
    builder.constrain(
        "put_off", (delay.on[link] == forward_slack.on[link] for link in delay.on if link[0] == DEPOT_NODE)
    )
    surplus = {at: (delay.into(at) - times.wait[at], (-most, most)) for at in builder.customers}
    passed_on = add_positive_parts(builder, "delay_left", surplus, exact=True)
    builder.constrain("absorption", (delay.out_of(at) == passed_on[at] for at in builder.customers))
    return replace(
        times,
        arrival={at: times.arrival[at] + delay.into(at) for at in builder.customers},
        wait={at: times.wait[at] - delay.into(at) + passed_on[at] for at in builder.customers},
        delay=delay,
    )


def _define_forward_slack(builder: ModelBuilder, times: Times, forward_slack: Flow, most: float) -> None:
    """min(room, onward) = onward − max(0, onward − room), where room = max(0, latest − arrival)."""
    latest = {at: moment for at, moment in enumerate(builder.graph.latest.tolist()) if moment < math.inf}
    margins = {at: before(builder, at, times.arrival[at], moment) for at, moment in latest.items()}
    room = add_positive_parts(builder, "room", margins, exact=True)
    onward = {at: times.wait[at] + forward_slack.out_of(at) for at in builder.customers}
    overshoots = {at: (onward[at] - room[at], (-max(0.0, margins[at][1][1]), most)) for at in latest}
    overshoot = add_positive_parts(builder, "overshoot", overshoots, exact=True)
    builder.constrain(
        "slack", (forward_slack.into(at) == onward[at] - overshoot.get(at, 0.0) for at in builder.customers)
    )
