"""A weighted sum of objectives, restated as cost rates of routes, legs and visits."""

import math

import numpy as np

from routefront.instances.network import Floats
from routefront.instances.objective_names import OBJECTIVES
from routefront.kernels.compilation.decorators import inlined
from routefront.kernels.problem_arrays import CustomerData, ProblemArrays, Rules, VehicleData
from routefront.kernels.record_arrays import Table, record, table
from routefront.kernels.route_evaluation import (
    COST,
    DISSATISFACTION,
    DISTANCE,
    UNSERVED_COUNT,
    VEHICLES,
    delay_grade,
    dissatisfaction_at,
)
from routefront.kernels.timetable import service_start


class CostRates:
    """What a vehicle type costs: once per route, per unit loaded and empty, and per unit of time."""

    fixed: float
    loaded: float
    empty: float
    time: float
    overtime: float


class VisitCostRates:
    """What the time of a visit costs. `cost` scales the customers' own early and late costs."""

    cost: float
    waiting: float
    lateness: float
    priority_gap: float
    dissatisfaction: float
    early_delay: float
    late_delay: float


def weights_for(**weights: float) -> Floats:
    """Weights by objective name, as the array that kernels take."""
    return np.array([weights.get(name, 0.0) for name in OBJECTIVES], dtype=np.float64)


def with_tie_break(data: ProblemArrays, weights: Floats) -> Floats:
    """Add a tiny weight on distance where the objectives ignore it, so that shorter plans win ties."""
    if weights[DISTANCE] or (weights[COST] and data.kinds.distance_cost.any()):
        return weights
    longest_plan = 3 * len(data.sites) * (float(data.distance.max()) or 1.0)
    worth = 0.5 * (weights[VEHICLES] + weights[UNSERVED_COUNT]) if np.count_nonzero(weights) == 1 else 0.0
    return weights + weights_for(distance=(worth or 1e-8 * weights.max()) / longest_plan)


def vehicle_cost_rates(data: ProblemArrays, weights: Floats) -> Table[CostRates]:
    """Each vehicle type's cost rates under these weights."""
    weight, kinds = dict(zip(OBJECTIVES, weights, strict=True)), data.kinds
    empty = weight["cost"] * kinds.empty_distance_cost + weight["distance"]
    return table(
        CostRates,
        len(kinds),
        fixed=weight["cost"] * kinds.fixed_cost + weight["vehicles"] + empty * kinds.lead_distance,
        loaded=weight["cost"] * kinds.distance_cost + weight["distance"],
        empty=empty,
        time=weight["cost"] * kinds.time_cost + weight["duration"],
        overtime=weight["cost"] * kinds.overtime_cost,
    )


def skip_prices(data: ProblemArrays, weights: Floats) -> Floats:
    """What not serving each customer costs under these weights. Infinite where it must be served."""
    sites, is_optional = data.sites, np.isfinite(data.sites.skip_cost)
    prices = weights[COST] * np.where(is_optional, sites.skip_cost, 0.0)
    prices += weights[UNSERVED_COUNT] * sites.unserved_count + weights[DISSATISFACTION] / len(sites)
    return np.where(is_optional, prices, math.inf)


@inlined
def duration_cost(kind: VehicleData, rates: CostRates, duration: float) -> float:
    return rates.time * duration + rates.overtime * max(0.0, duration - kind.overtime_after)


def visit_cost_rates(data: ProblemArrays, weights: Floats, time_rate: float = 0.0) -> VisitCostRates:
    """The prices, with 0 for each that cannot apply to this problem. Waiting pays a `time_rate` too."""
    weight, sites = dict(zip(OBJECTIVES, weights, strict=True)), data.sites
    can_be_early = bool(sites.earliest.any())
    can_be_late = data.rules.allow_late and sites.latest.min() < math.inf
    has_own_costs = (can_be_early and sites.early_cost.any()) or (can_be_late and sites.late_cost.any())
    return record(
        VisitCostRates,
        cost=weight["cost"] * has_own_costs,
        waiting=(weight["cost"] * data.rules.waiting_cost + weight["waiting"] + time_rate)
        * data.rules.can_wait,
        lateness=weight["lateness"] * can_be_late,
        priority_gap=weight["priority_gap"],
        dissatisfaction=weight["dissatisfaction"] / len(sites),
        early_delay=weight["early_delay"] * can_be_early / len(sites),
        late_delay=weight["late_delay"] * can_be_late / len(sites),
    )


def prices_more_than_waiting(prices: VisitCostRates) -> bool:
    """Whether it matters when each customer is reached, and not only how long the vehicle waits in all."""
    of_customers = prices.priority_gap + prices.dissatisfaction + prices.early_delay + prices.late_delay
    return prices.cost + prices.lateness + of_customers > 0


@inlined
def visit_cost(
    site: CustomerData, rules: Rules, prices: VisitCostRates, arrival: float
) -> tuple[float, float]:
    """The cost of this arrival time in two parts: for being early, and for being late."""
    start = service_start(arrival, site.opens)
    too_early = too_late = 0.0
    if arrival < site.earliest:
        early = site.earliest - arrival
        too_early = prices.waiting * (start - arrival) + prices.cost * site.early_cost * early
        if prices.early_delay > 0.0:
            too_early += prices.early_delay * delay_grade(site, early)
    else:
        too_late = prices.priority_gap * site.priority * (arrival - site.earliest)
        if arrival > site.latest:
            late = arrival - site.latest
            too_late += (prices.lateness + prices.cost * site.late_cost) * late
            too_late += prices.late_delay * delay_grade(site, late)
    if prices.dissatisfaction > 0.0:
        dissatisfaction = prices.dissatisfaction * dissatisfaction_at(site, rules, start)
        if start < site.preferred_from:
            too_early += dissatisfaction
        else:
            too_late += dissatisfaction
    return too_early, too_late
