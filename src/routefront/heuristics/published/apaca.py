"""The self-adaptive polymorphic ant colony algorithm (APACA) of the `city` paper.

Yang, Jing, Zhou and He, "Vehicle routing problem with multi-depot and multi-task". The steps are those of
section 2.3.2.

Row i of a pheromone table is customer i, and row n + k the start of a route of vehicle type k. Column j is
customer j, and column n the end of the route.
"""

import math
from dataclasses import dataclass

import numpy as np

from routefront.heuristics.published.base_class import Algorithm
from routefront.heuristics.published.encoding import (
    Workspace,
    copy_tokens,
    evaluate_genome,
    measure_genome,
    measure_route_at,
    penalised,
    route_end,
)
from routefront.heuristics.published.moves import random_plan, reverse
from routefront.heuristics.published.route_first_cluster_second import (
    append_unused_vehicles,
    depot_segment,
    extend_segment,
    fits,
    free_all_vehicles,
)
from routefront.instances.network import Floats, Ints
from routefront.kernels.compilation.array_bundles import Bundle
from routefront.kernels.compilation.decorators import entry, inlined, kernel
from routefront.kernels.cost_rates import (
    CostRates,
    VisitCostRates,
    vehicle_cost_rates,
    visit_cost,
    visit_cost_rates,
)
from routefront.kernels.problem_arrays import ProblemArrays, ordinary_mean
from routefront.kernels.random_numbers import uniform
from routefront.kernels.record_arrays import Table, record_of
from routefront.kernels.route_evaluation import weighted_value
from routefront.kernels.route_segments import Segment
from routefront.kernels.sorting import sort_by

# Persistence falls by this factor after this many cycles without gain, down to a floor.
PERSISTENCE_FACTOR, PATIENCE, LEAST_PERSISTENCE = 0.95, 2, 0.6
ELITE_SHARE = 0.1


class ColonySettings:
    """`scale` is what a customer typically adds to a plan's value."""

    alpha: float
    beta: float
    persistence: float
    deposit: float
    initial_trail: float
    has_random_first_stop: bool
    change_vehicles: bool
    always_update: bool
    restart_after: int
    scale: float


@dataclass(frozen=True)
class Colony(Bundle):
    scouted: Floats
    first_trail: Floats
    trail: Floats
    ants: Ints
    values: Floats
    ranking: Ints
    cost_rates: Table[CostRates]
    prices: VisitCostRates
    settings: ColonySettings


class AntColony(Algorithm):
    """An iteration is a cycle of all ants."""

    def run(self, iterations: int) -> None:
        data, parameters = self.data, self.parameters
        scouted, unscouted = scout_table(data, parameters.scouted)
        first_trail = parameters.initial_trail * np.where(scouted > 0, scouted, unscouted)
        colony = Colony(
            scouted=scouted,
            first_trail=first_trail,
            trail=first_trail.copy(),
            ants=np.zeros((parameters.ants, len(self.workspace.best)), np.int64),
            values=np.zeros(parameters.ants),
            ranking=np.arange(parameters.ants),
            cost_rates=vehicle_cost_rates(data, self.workspace.weights),
            prices=visit_cost_rates(data, self.workspace.weights),
            settings=record_of(
                ColonySettings, parameters, has_random_first_stop=parameters.first_stop == "random", scale=0.0
            ),
        )
        _run_colony(data, self.workspace, colony, iterations)


def scout_table(data: ProblemArrays, count: int) -> tuple[Floats, Floats]:
    """Step 2. For a customer's nearest others, the nearest one's distance over theirs; 0 for the rest.

    Also each row's nearest over its farthest distance, the faint trail of what the scouts passed over.
    A route may start with anyone and end after anyone, so those entries are 1.
    """
    size = len(data.sites)
    distances = data.distance[:size, :size] + 1e-3 * (
        ordinary_mean(data.distance, data.rules.big_distance) or 1.0
    )
    farthest = distances.max(axis=1, keepdims=True)
    np.fill_diagonal(distances, np.inf)
    nearest = np.minimum(distances.min(axis=1, keepdims=True), farthest)
    scouted, unscouted = np.ones((size + len(data.kinds), size + 1)), np.ones((size + len(data.kinds), 1))
    rank = min(count, size) - 1
    is_near = distances <= np.partition(distances, rank, axis=1)[:, rank, None]
    scouted[:size, :size], unscouted[:size] = np.where(is_near, nearest / distances, 0.0), nearest / farthest
    return scouted, unscouted


@inlined
def _attractiveness(colony: Colony, row: int, column: int, price: float) -> float:
    """trail^α × visibility^β, where visibility falls with what the step adds to the plan's value."""
    settings = colony.settings
    visibility = settings.scale / (price + 0.2 * settings.scale)
    return float(colony.trail[row, column] ** settings.alpha * visibility**settings.beta)


@inlined
def _step_price(
    data: ProblemArrays, colony: Colony, kind: int, segment: Segment, place: int, customer: int
) -> float:
    arrival = segment[2] + segment[0] - segment[1] + data.kinds[kind].pace * data.duration[place, customer]
    too_early, too_late = visit_cost(data.sites[customer], data.rules, colony.prices, arrival)
    return colony.cost_rates[kind].loaded * float(data.distance[place, customer]) + too_early + too_late


@kernel
def _choose_start(
    data: ProblemArrays, workspace: Workspace, colony: Colony, at_random: bool
) -> tuple[int, int]:
    """Step 5: a free vehicle type and its first customer. A pair that does not fit is a last resort."""
    total, chosen = 0.0, (-1, -1)
    for index in range(len(data.kinds)):
        kind, segment = data.kinds[index], depot_segment(data, data.kinds[index])
        for customer in range(len(data.sites) if workspace.free_vehicles[index] else 0):
            if workspace.marks[customer]:
                price = colony.cost_rates[index].fixed + _step_price(
                    data, colony, index, segment, kind.origin, customer
                )
                weight = (
                    1.0 if at_random else _attractiveness(colony, len(data.sites) + index, customer, price)
                )
                weight = max(1e-200, weight if fits(data, kind, segment, 0.0, kind.origin, customer) else 0.0)
                total += weight
                if uniform(workspace.random) * total <= weight:
                    chosen = index, customer
    return chosen


@kernel
def choose_next(
    data: ProblemArrays,
    workspace: Workspace,
    colony: Colony,
    kind: int,
    segment: Segment,
    load: float,
    place: int,
    may_end: bool,
) -> int:
    """Step 6: a customer that fits, a scouted one if there is any, or −1 to end the route."""
    vehicle, rates, size = data.kinds[kind], colony.cost_rates[kind], len(data.sites)
    total, chosen = 0.0, -1
    for widening in range(2 if may_end else 3):
        for customer in range(size):
            if not workspace.marks[customer] or (widening == 0 and colony.scouted[place, customer] == 0.0):
                continue
            if widening == 2 or fits(data, vehicle, segment, load, place, customer):
                weight = max(
                    1e-200,
                    _attractiveness(
                        colony, place, customer, _step_price(data, colony, kind, segment, place, customer)
                    ),
                )
                total += weight
                if uniform(workspace.random) * total <= weight:
                    chosen = customer
        if chosen >= 0:
            break
    anew = rates.empty * data.distance[place, vehicle.home] + rates.fixed + colony.settings.scale
    weight = _attractiveness(colony, place, size, anew) / 4 if may_end else 0.0
    return -1 if uniform(workspace.random) * (total + weight) < weight else chosen


@kernel
def _construct_plan(data: ProblemArrays, workspace: Workspace, colony: Colony, genome: Ints) -> int:
    """One search ant's plan. Returns the length of its genome so far. `workspace.marks` are the unserved."""
    size, length, vehicles = len(data.sites), 0, len(workspace.separators)
    free_all_vehicles(data, workspace)
    for customer in range(size):
        workspace.marks[customer] = 1
    unserved = size
    while unserved and not workspace.halt[0]:
        at_random = length == 0 and colony.settings.has_random_first_stop
        index, customer = _choose_start(data, workspace, colony, at_random)
        kind, load = data.kinds[index], 0.0
        workspace.free_vehicles[index] -= 1
        genome[length], length, vehicles = size + index, length + 1, vehicles - 1
        place, segment = kind.origin, depot_segment(data, kind)
        while customer >= 0:
            genome[length], workspace.marks[customer] = customer, 0
            segment, load = (
                extend_segment(data, kind, segment, place, customer),
                load + data.sites[customer].load,
            )
            length, unserved, place = length + 1, unserved - 1, customer
            customer = choose_next(data, workspace, colony, index, segment, load, place, vehicles > 0)
    return length


@inlined
def _route_value(data: ProblemArrays, workspace: Workspace, genome: Ints, separator: int, end: int) -> float:
    measure_route_at(data, genome, separator, end, workspace.route)
    return penalised(data, workspace, workspace.route)


@kernel
def two_opt(data: ProblemArrays, workspace: Workspace, genome: Ints, separator: int, end: int) -> float:
    """Step 8: reverse segments of a route until none gains. Returns the route's value."""
    value, gained = _route_value(data, workspace, genome, separator, end), True
    while gained:
        gained = False
        for first in range(separator + 1, end - 1):
            for last in range(first + 1, first + 1 if workspace.halt[0] else end):
                reverse(genome, first, last)
                trial = _route_value(data, workspace, genome, separator, end)
                if trial < value - 1e-12 * abs(value):
                    value, gained = trial, True
                else:
                    reverse(genome, first, last)
    return value


@inlined
def _change_vehicle(
    data: ProblemArrays, workspace: Workspace, genome: Ints, separator: int, end: int, value: float
) -> None:
    """Hand a route to the free vehicle type that drives it best."""
    size = len(data.sites)
    best = genome[separator] - size
    workspace.free_vehicles[best] += 1
    for kind in range(len(data.kinds)):
        genome[separator] = size + kind
        trial = (
            _route_value(data, workspace, genome, separator, end)
            if workspace.free_vehicles[kind]
            else math.inf
        )
        if trial < value:
            value, best = trial, kind
    genome[separator] = size + best
    workspace.free_vehicles[best] -= 1


@inlined
def _plan_value(data: ProblemArrays, workspace: Workspace, genome: Ints, length: int) -> float:
    append_unused_vehicles(data, workspace, genome, length)
    value, excess = evaluate_genome(data, workspace, genome)
    return value + workspace.status.penalty * excess


@kernel
def _local_search(
    data: ProblemArrays, workspace: Workspace, genome: Ints, length: int, change_vehicles: bool
) -> float:
    """Steps 7 and 8: the value of an ant's plan, which is improved route by route.

    Under goals or ratios, better routes can make a worse plan. Then the ant keeps the plan that it made.
    """
    before, separator = _plan_value(data, workspace, genome, length), 0
    copy_tokens(genome, workspace.spare)
    while separator < length:
        end = route_end(data, genome, separator, length)
        value = two_opt(data, workspace, genome, separator, end)
        if change_vehicles:
            _change_vehicle(data, workspace, genome, separator, end, value)
        separator = end
    after = _plan_value(data, workspace, genome, length)
    if after > before:
        copy_tokens(workspace.spare, genome)
    return min(before, after)


@kernel
def update_pheromone(data: ProblemArrays, colony: Colony, persistence: float) -> None:
    """Step 10: trails evaporate, down to a floor, and the best ants deposit pheromone on theirs."""
    size, count = len(data.sites), len(colony.values)
    for row in range(len(colony.trail)):
        for column in range(size + 1):
            colony.trail[row, column] = max(
                persistence * colony.trail[row, column], 0.02 * colony.first_trail[row, column]
            )
    sort_by(colony.values, colony.ranking, count)
    least = colony.values[colony.ranking[0]]
    for ant in colony.ranking[: max(1, int(ELITE_SHARE * count))]:
        genome = colony.ants[ant]
        amount = colony.settings.deposit / count * (least / colony.values[ant] if least > 0.0 else 1.0)
        for position in range(len(genome)):
            following = min(size, genome[position + 1]) if position + 1 < len(genome) else size
            colony.trail[genome[position], following] += amount


@inlined
def adapted_persistence(persistence: float, idle_cycles: int) -> float:
    """Step 9: trails evaporate faster while the best plan does not improve."""
    if idle_cycles == 0 or idle_cycles % PATIENCE:
        return persistence
    return max(min(persistence, LEAST_PERSISTENCE), PERSISTENCE_FACTOR * persistence)


@entry
def _run_colony(data: ProblemArrays, workspace: Workspace, colony: Colony, iterations: int) -> None:
    random_plan(data, workspace, colony.ants[0])
    # This plan only gives the scale. No ant made it, so it is not a candidate.
    measure_genome(data, workspace, colony.ants[0])
    colony.settings.scale = max(
        weighted_value(data.rules, workspace.weights, workspace.plan) / len(data.sites), 1e-9
    )
    settings = colony.settings
    persistence, least, idle_cycles = settings.persistence, math.inf, 0
    while workspace.status.iteration < iterations:
        workspace.status.iteration, idle_cycles = workspace.status.iteration + 1, idle_cycles + 1
        for ant in range(len(colony.ants)):
            length = _construct_plan(data, workspace, colony, colony.ants[ant])
            if workspace.halt[0]:
                return
            colony.values[ant] = _local_search(
                data, workspace, colony.ants[ant], length, settings.change_vehicles
            )
            if colony.values[ant] < least:
                least, idle_cycles = colony.values[ant], 0
        adapted = adapted_persistence(persistence, idle_cycles)
        if settings.always_update or adapted == persistence:
            update_pheromone(data, colony, persistence)
        persistence = adapted
        if idle_cycles == settings.restart_after > 0:
            persistence, least = settings.persistence, math.inf
            for row in range(len(colony.trail)):
                for column in range(colony.trail.shape[1]):
                    colony.trail[row, column] = colony.first_trail[row, column]
