"""Each route's duration, and what rests on it: its limit, overtime and the longest route.

None of the four papers has these. A route is known by its last customer.
"""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import pyomo.core as pyo

from routefront.instances.input_limits import TOLERANCE
from routefront.models.compact.arc_graph import MARGIN, ArcKey
from routefront.models.compact.building_blocks import (
    Expression,
    Flow,
    ModelBuilder,
    add_flow,
    add_positive_parts,
    add_priced_by_type,
)
from routefront.models.compact.time_constraints import Times, longest_delay
from routefront.models.reachability import DEPOT_NODE


class RouteDurations:
    """Adds to the model only what is asked of it. Its times are in the graph's unit."""

    def __init__(self, builder: ModelBuilder, times: Times) -> None:
        self._builder, self._graph, self._times = builder, builder.graph, times
        self._vehicles = builder.graph.problem.vehicles
        self._most_delay = longest_delay(builder.graph) if times.delay else 0.0
        self._last_arcs = {
            link[0]: keys for link, keys in builder.graph.links.items() if link[1] == DEPOT_NODE
        }

    def limit(self) -> None:
        """duration ≤ max_duration. With a fixed departure, the ranges of the leaving times hold this."""
        if self._times.delay and any(vehicle.max_duration < math.inf for vehicle in self._vehicles):
            durations = {at: self._ending_at(at) for at in self._last_arcs}
            self._builder.constrain(
                "duration",
                (
                    durations[at] <= self._builder.total(keys, self._longest)
                    for at, keys in self._last_arcs.items()
                ),
            )

    def overtime_cost(self, *, exact: bool) -> Expression:
        """Σ overtime_cost × max(0, duration − overtime_after), each by the route's own type."""

        def regular(key: ArcKey) -> float:
            vehicle = self._vehicles[key[0]]
            after = vehicle.overtime_after / self._graph.time_unit if vehicle.overtime_cost else math.inf
            return min(after, self._longest(key))

        def most(key: ArcKey) -> float:
            return self._longest(key) - regular(key)

        excesses = {
            at: (
                self._ending_at(at) - self._builder.total(keys, regular),
                (min(self._shortest(key) - regular(key) for key in keys), max(map(most, keys))),
            )
            for at, keys in self._last_arcs.items()
            if any(map(most, keys))
        }
        overtime = add_positive_parts(self._builder, "excess_duration", excesses, exact=exact)
        amounts = {at: (amount, self._last_arcs[at]) for at, amount in overtime.items()}
        rates = [vehicle.overtime_cost * self._graph.time_unit for vehicle in self._vehicles]
        return add_priced_by_type(self._builder, "excess_duration_by_type", amounts, rates, most)

    def greatest(self, *, exact: bool) -> Expression:
        """The longest route's duration. Without `exact` it is only bounded from below."""
        builder, graph = self._builder, self._graph
        if not self._last_arcs:
            return 0.0
        most = max(map(self._longest, graph.entering[DEPOT_NODE]))
        builder.model.greatest_duration = greatest = pyo.Var(bounds=(0.0, most))
        durations = {at: self._ending_at(at) for at in self._last_arcs}
        # Rows for the routes' ends alone would do, but these bind more in a relaxation.
        elapsed = [self._elapsed(graph.leaving[at]) for at in builder.customers if graph.leaving[at]]
        fleet = min(len(durations), sum(map(graph.problem.usable, self._vehicles)))
        builder.constrain(
            "greatest_duration_floor",
            [*(greatest >= time for time in elapsed), fleet * greatest >= sum(durations.values())],
        )
        if exact:
            chosen = builder.variables("has_greatest_duration", durations, within=pyo.Binary)

            def ceilings() -> Iterator[Any]:
                yield sum(chosen.values()) == 1
                for at, duration in durations.items():
                    yield greatest <= duration + most * (1 - chosen[at])

            builder.constrain("greatest_duration_ceiling", ceilings())
        return greatest

    def _ending_at(self, customer: int) -> Expression:
        """The duration of the route that ends with a customer, or 0 if none does."""
        return self._elapsed(self._last_arcs[customer])

    def _elapsed(self, keys: list[ArcKey]) -> Expression:
        """From the departure to the end of whichever of these arcs is driven. Short of the end, at most that.

        It is the time since opening less the departure's delay, which may not all have been absorbed yet.
        """
        links = [key[1:] for key in keys]
        since_opening = self._times.leave.sum_on(links) + self._builder.total(keys, self._after_leaving)
        return since_opening - self._departure_delay.sum_on(links) if self._times.delay else since_opening

    def _after_leaving(self, key: ArcKey) -> float:
        return self._graph.arcs[key].time - self._graph.opening(key[0])

    def _shortest(self, key: ArcKey) -> float:
        """No route that ends with this arc takes less."""
        return max(0.0, self._graph.arcs[key].soonest + self._after_leaving(key) - self._most_delay)

    def _longest(self, key: ArcKey) -> float:
        """No feasible route that ends with this arc takes more."""
        allowed = (self._vehicles[key[0]].max_duration + TOLERANCE) / self._graph.time_unit + MARGIN
        return min(allowed, self._graph.arcs[key].latest + self._after_leaving(key))

    @cached_property
    def _departure_delay(self) -> Flow:
        """The delay of a flexible departure, carried unchanged to the route's end."""
        builder, delay = self._builder, self._times.delay
        assert delay is not None
        carried = add_flow(
            builder, "departure_delay", lambda link: link[0] != DEPOT_NODE, lambda _: (0.0, self._most_delay)
        )
        builder.constrain(
            "departure_delay_carried",
            (
                carried.out_of(at) == carried.into(at) + delay.on.get((DEPOT_NODE, at), 0.0)
                for at in builder.customers
            ),
        )
        return carried
