"""The scan over all pairs of customers, which keeps each one's cheapest entering arcs."""

import math
from dataclasses import dataclass

from routefront.instances.network import Floats, Ints
from routefront.kernels.compilation.array_bundles import Bundle
from routefront.kernels.compilation.decorators import entry, inlined
from routefront.kernels.problem_arrays import ProblemArrays


class BestRates:
    """The least cost per distance and time per duration of any vehicle type."""

    cost: float
    pace: float


@dataclass(frozen=True)
class FlowArrays(Bundle):
    """Row j of the last three is about the cheapest arcs into customer j, cheapest first."""

    rates: BestRates
    shares: Floats  # Each load, as a share of the largest capacity.
    soonest_leave: Floats
    latest_arrival: Floats
    potentials: Floats  # The multipliers of flow conservation.
    leaving: Floats  # The multipliers of leaving each customer once.
    origins: Ints
    costs: Floats
    reduced_costs: Floats


@entry
def select_arcs(data: ProblemArrays, flow: FlowArrays, first: int, end: int) -> None:
    """Fill some customers' rows. A row with too few feasible arcs ends in infinite costs."""
    for target in range(first, end):
        for place in range(flow.costs.shape[1]):
            flow.costs[target, place] = flow.reduced_costs[target, place] = math.inf
        for origin in range(len(flow.shares)):
            cost = flow.rates.cost * data.distance_to[target, origin]
            rise = flow.potentials[target] - flow.potentials[origin]
            carried = max((1.0 - flow.shares[origin]) * rise, flow.shares[target] * rise)
            reduced_cost = cost - carried - flow.leaving[origin]
            if reduced_cost < flow.reduced_costs[target, -1] and _can_follow(data, flow, origin, target):
                _insert(flow, origin, target, cost, reduced_cost)


@inlined
def _can_follow(data: ProblemArrays, flow: FlowArrays, origin: int, target: int) -> bool:
    arrival = flow.soonest_leave[origin] + flow.rates.pace * data.duration_to[target, origin]
    fits = flow.shares[origin] + flow.shares[target] <= 1.0
    return bool(origin != target and fits and arrival <= flow.latest_arrival[target])


@inlined
def _insert(flow: FlowArrays, origin: int, target: int, cost: float, reduced_cost: float) -> None:
    origins, costs, reduced_costs = flow.origins[target], flow.costs[target], flow.reduced_costs[target]
    place = len(costs) - 1
    while place > 0 and reduced_costs[place - 1] > reduced_cost:
        origins[place], costs[place] = origins[place - 1], costs[place - 1]
        reduced_costs[place] = reduced_costs[place - 1]
        place -= 1
    origins[place], costs[place], reduced_costs[place] = origin, cost, reduced_cost
