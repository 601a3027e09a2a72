"""Bounds on every plan's value that take no solve, and the granularity of those values."""

import math
from collections.abc import Sequence

import numpy as np

from routefront.instances.network import Floats
from routefront.kernels.cost_rates import (
    prices_more_than_waiting,
    skip_prices,
    vehicle_cost_rates,
    visit_cost_rates,
    weights_for,
)
from routefront.kernels.load_limits import fewest_routes
from routefront.kernels.problem_arrays import ProblemArrays
from routefront.kernels.route_evaluation import COST, VEHICLES
from routefront.models.scalarisation import Scalarisation
from routefront.solvers.routes.pricing.graphs import PricingGraph

MOST_DIGITS, MOST_STEPS, WHOLE_WITHIN = 7, 1e9, 4e-15


def lower_bound(data: ProblemArrays, graphs: Sequence[PricingGraph], scalarisation: Scalarisation) -> float:
    """For a monotone scalarisation. Infinite if there is plainly no plan."""
    least = _lower_bound_of_sum(data, graphs, weights_for(**scalarisation.weights))
    if not scalarisation.terms or least == math.inf:
        return least
    lower_bounds = {
        name: _lower_bound_of_sum(data, graphs, weights_for(**{name: 1.0}))
        for name in scalarisation.objectives
    }
    return scalarisation.uncapped_value(lower_bounds)


def upper_bound(data: ProblemArrays, graphs: Sequence[PricingGraph], scalarisation: Scalarisation) -> float:
    """More than any plan is worth, so a bound above it proves that there is none."""
    at_zero = scalarisation.uncapped_value(dict.fromkeys(scalarisation.objectives, 0.0))
    most = 1.01 * at_zero + _upper_bound_of_sum(data, graphs, weights_for(**scalarisation.steepest_slopes()))
    if scalarisation.caps.keys() >= set(scalarisation.objectives):
        at_caps = scalarisation.uncapped_value(scalarisation.caps)
        return min(most, at_caps * (1 + 1e-6)) + scalarisation.least_magnitude
    return most + scalarisation.least_magnitude


def _lower_bound_of_sum(data: ProblemArrays, graphs: Sequence[PricingGraph], weights: Floats) -> float:
    """Each customer is entered or skipped, and enough vehicles for the load set out."""
    entering, per_route = skip_prices(data, weights), math.inf
    for graph in graphs:
        prices = graph.prices_of_ways(data, weights).min(axis=0)
        fixed = weights[COST] * data.kinds[graph.kind].fixed_cost + weights[VEHICLES]
        prices[-1] -= fixed
        entering = np.minimum(entering, prices[:, :-1].min(axis=0))
        per_route = min(per_route, fixed + prices[:, -1].min())
    routes = fewest_routes(data)
    return (
        math.inf
        if routes > data.fleet.count.sum()
        else float(entering.sum() + (routes and routes * per_route)) * (1 - 1e-12)
    )


def _upper_bound_of_sum(data: ProblemArrays, graphs: Sequence[PricingGraph], weights: Floats) -> float:
    sites, rates, skips = data.sites, vehicle_cost_rates(data, weights), skip_prices(data, weights)
    prices = visit_cost_rates(data, weights, float(rates.time.max()))
    arcs = [each(data, weights) for graph in graphs for each in (graph.driving_prices, graph.reload_prices)]
    arc = float(np.max(arcs))
    horizon = max(float(sites.earliest.max()), *(float(graph.closes.max()) for graph in graphs))
    per_time = prices.waiting + rates.overtime.max() + prices.lateness + prices.priority_gap * sites.priority
    per_time = per_time + prices.cost * (sites.early_cost + sites.late_cost)
    grades = prices.dissatisfaction + prices.early_delay + prices.late_delay
    gaps_at_zero = prices.priority_gap * sites.priority * np.maximum(0.0, -sites.earliest)
    return 1.01 * float(
        (2 * arc + grades + gaps_at_zero + per_time * horizon).sum() + skips[skips < math.inf].sum()
    )


def granularity(data: ProblemArrays, graphs: Sequence[PricingGraph], scalarisation: Scalarisation) -> float:
    """A step that every plan's value is a multiple of, or 0. A better plan is better by a whole step."""
    weights = weights_for(**scalarisation.weights)
    rates = vehicle_cost_rates(data, weights)
    prices = visit_cost_rates(data, weights, float(rates.time.max()))
    if scalarisation.terms or rates.overtime.any() or prices.waiting or prices_more_than_waiting(prices):
        return 0.0
    arcs = [graph.prices_of_ways(data, weights).ravel() for graph in graphs]
    parts = np.concatenate([*arcs, skip_prices(data, weights)])
    positive = parts[(parts > 0) & (parts < math.inf)]
    if not len(positive):
        return 0.0
    top = math.floor(math.log10(positive.min()) + 1e-9)
    for step in 10.0 ** np.arange(top, top - MOST_DIGITS, -1):
        multiples = positive / step
        # Only what rounding leaves of a whole number counts as one, and among vast ones anything would.
        is_whole = np.abs(multiples - np.round(multiples)) <= WHOLE_WITHIN * multiples
        if is_whole.all() and multiples.max() <= MOST_STEPS:
            return float(step)
    return 0.0
