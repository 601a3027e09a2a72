"""Each vehicle type's pricing graph, and the resources that its labels need."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from routefront.instances.features import has_itineraries
from routefront.instances.input_limits import TOLERANCE
from routefront.instances.network import Floats
from routefront.instances.problem import Problem
from routefront.kernels.cost_rates import (
    VisitCostRates,
    prices_more_than_waiting,
    vehicle_cost_rates,
    visit_cost_rates,
    weights_for,
)
from routefront.kernels.problem_arrays import TIME_SLACK, ProblemArrays
from routefront.kernels.route_evaluation import COST, DURATION
from routefront.models.itinerary_reachability import ItineraryReachability
from routefront.models.reachability import DEPOT_NODE, CustomerColumns, Reachability
from routefront.solvers.routes.duals import Duals
from routefront.solvers.routes.pricing.labels import BY_LOAD, BY_STOPS, BY_TIME
from routefront.solvers.routes.pricing.resource_limits import ResourceLimits, has_resource_limits

# Relaxed routes may repeat customers. Where load and time would let them get this many times longer
# than any real route, stops are counted as well.
LONGEST_RELAXED_ROUTE = 30


class TimeDependence:
    """How the objectives in use depend on time.

    With `prices_visits`, a visit's cost depends on its time, so only forward labels know their cost and
    backward ones give a lower bound. With `departure_matters`, a flexible departure affects the cost, the
    duration limit or the break. With `departure_affects_visits`, it affects more of the cost than the total
    waiting.
    """

    def __init__(self, data: ProblemArrays, objectives: Sequence[str]) -> None:
        weights = weights_for(**dict.fromkeys(objectives, 1.0))
        rates, rules = vehicle_cost_rates(data, weights), data.rules
        prices = visit_cost_rates(data, weights, float((rates.time + rates.overtime).max()))
        self.prices_overtime = bool(rates.overtime.any())
        early_costs = prices.cost and data.sites.early_cost.any()
        moved = early_costs or prices.priority_gap or prices.dissatisfaction or prices.early_delay
        self.departure_affects_visits = bool(rules.flexible and moved)
        self.departure_affects_cost = bool(rules.flexible and (moved or prices.waiting))
        has_limits = data.kinds.max_duration.min() < math.inf or data.kinds.break_duration.any()
        self.departure_matters = bool(self.departure_affects_cost or (rules.flexible and has_limits))
        self.prices_visits = bool(
            prices_more_than_waiting(prices) or (self.departure_matters and rules.allow_late)
        )
        self.prices_waiting = bool(prices.waiting and not self.prices_visits)
        self.timed = bool(rules.timed or self.prices_visits or self.prices_waiting or self.prices_overtime)


class TypePrices(NamedTuple):
    """The parts of a route's reduced cost, subset-row cuts aside.

    They are its objectives under `weights` as if overtime were free, the prices of its `arcs`, and its
    overtime at the rate `overtime`. Only under the dual of an `OvertimeRow` can their sum be too low.
    """

    weights: Floats
    arcs: Floats
    overtime: float


class ReloadArcs(NamedTuple):
    """Each arc as it is driven by way of a reload."""

    busy_times: Floats
    loaded_distance: Floats
    empty_distance: Floats


@dataclass
class PricingGraph:
    """One vehicle type's graph, with the depot as its last node.

    `key` names the critical resource, and `halfway` is the value of it at which the two directions meet.
    `busy_times` run from the start of one service to the next arrival. So does `step`, or it is 0 if time
    does not matter. `overtime_after` is infinite where overtime does not. If the type has `reloads`, the
    `step` is that of the quicker way.
    """

    kind: int
    reach: Reachability
    busy_times: Floats
    step: Floats
    opens: Floats
    closes: Floats
    deadlines: Floats
    last_departure: float
    max_duration: float
    overtime_after: float
    capacity: float
    resource_limits: ResourceLimits | None
    key: int
    key_range: tuple[float, float]
    halfway: float
    reloads: ReloadArcs | None

    @property
    def itinerary(self) -> ItineraryReachability:
        assert isinstance(self.reach, ItineraryReachability)
        return self.reach

    def driving_prices(self, data: ProblemArrays, weights: Floats) -> Floats:
        """Each arc's share of the weighted objectives, but for overtime and for when visits are made."""
        rates = vehicle_cost_rates(data, weights)[self.kind]
        lead_distance = data.kinds[self.kind].lead_distance
        prices = rates.loaded * self.reach.loaded_distance + rates.empty * self.reach.empty_distance
        prices[DEPOT_NODE] += rates.fixed - rates.empty * lead_distance
        return prices + rates.time * self.busy_times if rates.time else prices

    def reload_prices(self, data: ProblemArrays, weights: Floats) -> Floats:
        """The same by way of a reload, or 0 if the type has none."""
        if self.reloads is None:
            return np.zeros_like(self.step)
        rates, (busy_times, loaded, empty) = vehicle_cost_rates(data, weights)[self.kind], self.reloads
        return rates.loaded * loaded + rates.empty * empty + rates.time * busy_times

    def prices_of_ways(self, data: ProblemArrays, weights: Floats) -> Floats:
        """The `driving_prices`, and any `reload_prices` behind them. Infinite where a way is not allowed."""
        if self.reloads is None:
            return np.where(self.reach.allowed, self.driving_prices(data, weights), math.inf)[None]
        prices = self.driving_prices(data, weights), self.reload_prices(data, weights)
        return np.where((self.itinerary.direct, self.itinerary.via_reload), prices, math.inf)

    def visit_rates(self, data: ProblemArrays, weights: Floats) -> VisitCostRates:
        return visit_cost_rates(data, weights, vehicle_cost_rates(data, weights)[self.kind].time)

    @property
    def most_overtime(self) -> float:
        return max(0.0, min(float(self.closes[-1] - self.opens[-1]), self.max_duration) - self.overtime_after)

    def prices_under(self, data: ProblemArrays, duals: Duals) -> TypePrices:
        """The dual of an `OvertimeRow` prices the whole duration, in place of that much of the overtime."""
        weights = duals.weights.copy()
        arcs = duals.arc_prices(self.kind)
        dual = duals.overtime_price(self.kind)
        overtime = weights[COST] * data.kinds[self.kind].overtime_cost - dual
        if dual:
            weights[DURATION] += dual
            arcs[DEPOT_NODE] += min(0.0, overtime) * self.most_overtime - dual * self.overtime_after
        return TypePrices(weights, arcs, max(0.0, overtime))

    def needs_stop_count(self, loads: Floats, allowed: Any) -> bool:
        """Whether neither time nor load bounds the length of a route with cycles."""
        least_step = self.step[:-1, :-1][allowed[:-1, :-1]].min(initial=math.inf)
        longest = LONGEST_RELAXED_ROUTE * len(loads)
        bounded_by_time = least_step * longest > self.closes[:-1].max() - self.opens[DEPOT_NODE]
        return self.key == BY_STOPS or not (bounded_by_time or loads.min() * longest > self.capacity)


def build_graphs(
    problem: Problem, data: ProblemArrays, time_dependence: TimeDependence, checkpoint: Callable[[], None]
) -> list[PricingGraph]:
    """A graph for each vehicle type that can serve a customer."""
    needs, graphs = CustomerColumns(problem), []
    reachability = ItineraryReachability if has_itineraries(problem) else Reachability
    for kind, vehicle in enumerate(problem.vehicles):
        checkpoint()
        if vehicle.count != 0 and (reach := reachability(problem, needs, vehicle)).usable.any():
            graphs.append(_graph(data, time_dependence, needs, kind, reach))
    return graphs


def _graph(
    data: ProblemArrays,
    time_dependence: TimeDependence,
    needs: CustomerColumns,
    kind: int,
    reach: Reachability,
) -> PricingGraph:
    vehicle, size = data.kinds[kind], len(needs.load)
    service, reloads = np.append(needs.service, 0.0)[:, None], None
    busy_times = service + reach.time
    step = busy_times if time_dependence.timed else np.zeros_like(busy_times)
    if isinstance(reach, ItineraryReachability):
        busy_times = service + reach.direct_time
        if vehicle.max_trips > 1:
            lengths = np.broadcast_arrays(reach.reloads.distance_out, reach.reloads.distance_in[:, None])
            reloads = ReloadArcs(service + reach.reload_time, *lengths)
    limits = ResourceLimits(data, kind, reach) if has_resource_limits(data) else None
    prices_overtime = time_dependence.prices_overtime and vehicle.overtime_cost
    latest = np.where(reach.usable, reach.latest, reach.opening)
    done = (
        np.maximum(latest, vehicle.break_earliest) + vehicle.break_duration
        if vehicle.break_duration
        else latest
    )
    end = min(reach.end, float((done + step[:-1, DEPOT_NODE]).max()) + TOLERANCE)
    opens, closes = np.append(needs.opens * time_dependence.timed, reach.opening), np.append(latest, end)
    has_windows = np.isfinite(needs.closes).mean() > 0.2
    if time_dependence.timed and (
        has_windows or time_dependence.prices_visits or vehicle.capacity >= needs.load.sum()
    ):
        key, key_range = BY_TIME, (reach.opening, end)
    elif vehicle.capacity < needs.load.sum():
        key, key_range = BY_LOAD, (0.0, vehicle.capacity + TOLERANCE)
    else:
        key, key_range = BY_STOPS, (0.0, float(size))
    return PricingGraph(
        kind=kind,
        reach=reach,
        busy_times=busy_times,
        step=step,
        opens=opens,
        closes=closes,
        deadlines=np.append(data.sites.latest, math.inf),
        last_departure=end + 1 if time_dependence.departure_matters else reach.opening,
        max_duration=vehicle.max_duration - TIME_SLACK + TOLERANCE,
        overtime_after=vehicle.overtime_after if prices_overtime else math.inf,
        capacity=vehicle.capacity + TOLERANCE,
        resource_limits=limits if limits is not None and limits.can_bind else None,
        key=key,
        key_range=key_range,
        halfway=sum(key_range) / 2,
        reloads=reloads,
    )
