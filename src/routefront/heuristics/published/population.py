"""A population, and selection by non-dominated rank and crowding distance.

Deb, Pratap, Agarwal and Meyarivan (2002), "A fast and elitist multiobjective genetic algorithm: NSGA-II",
IEEE Transactions on Evolutionary Computation 6(2).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from routefront.heuristics.published.encoding import Workspace, excess_of, measure_genome
from routefront.instances.network import Floats, Ints
from routefront.instances.objective_names import OBJECTIVES
from routefront.kernels.compilation.array_bundles import Bundle
from routefront.kernels.compilation.decorators import inlined, kernel
from routefront.kernels.problem_arrays import ProblemArrays
from routefront.kernels.random_numbers import below
from routefront.kernels.route_evaluation import objective_value
from routefront.kernels.sorting import sort_by


@dataclass(frozen=True)
class Population(Bundle):
    """Members are rows. `order` lists the parents first, and children go in the rows after them."""

    objectives: Ints
    genomes: Ints
    values: Floats
    excess: Floats  # Infinite for a row that holds no plan yet.
    rank: Floats
    crowding: Floats
    order: Ints
    # Scratch.
    keys: Floats
    peers: Ints


def new_population(rows: int, workspace: Workspace, objectives: Sequence[str]) -> Population:
    return Population(
        objectives=np.array([OBJECTIVES.index(name) for name in objectives]),
        genomes=np.zeros((rows, len(workspace.best)), np.int64),
        values=np.zeros((rows, len(objectives))),
        excess=np.full(rows, math.inf),
        rank=np.zeros(rows),
        crowding=np.zeros(rows),
        order=np.arange(rows),
        keys=np.zeros(rows),
        peers=np.zeros(rows, np.int64),
    )


@kernel
def evaluate_member(data: ProblemArrays, workspace: Workspace, population: Population, row: int) -> None:
    measure_genome(data, workspace, population.genomes[row])
    for index in range(len(population.objectives)):
        population.values[row, index] = objective_value(
            data.rules, workspace.plan, population.objectives[index]
        )
    population.excess[row] = excess_of(workspace, workspace.plan)


@inlined
def is_as_good(population: Population, one: int, other: int) -> bool:
    """Less excess wins; at equal excess, being no worse in any objective."""
    if population.excess[one] != population.excess[other]:
        return bool(population.excess[one] < population.excess[other])
    for index in range(len(population.objectives)):
        if population.values[one, index] > population.values[other, index] * (1 + 1e-12):
            return False
    return True


@inlined
def dominates(population: Population, one: int, other: int) -> bool:
    return is_as_good(population, one, other) and not is_as_good(population, other, one)


@kernel
def challenge_cup(population: Population, rows: Ints, count: int, keeps_copies: bool) -> int:
    """Move the non-dominated ones of the first `count` rows to the start, and return how many they are.

    This is the Challenge Cup rule of Zhang, Wang, Zhao and Cattani (2012), section 3.1. A champion is
    compared with each remaining member, and replaced by any that dominates it. The last champion is
    non-dominated, and eliminates the members that it dominates. It eliminates its copies too, unless they
    are to be kept.
    """
    found = 0
    while found < count:
        for index in range(found + 1, count):
            if dominates(population, rows[index], rows[found]):
                rows[found], rows[index] = rows[index], rows[found]
        index = found + 1
        while index < count:
            if is_as_good(population, rows[found], rows[index]) and not (
                keeps_copies and is_as_good(population, rows[index], rows[found])
            ):
                count -= 1
                rows[index], rows[count] = rows[count], rows[index]
            else:
                index += 1
        found += 1
    return found


@kernel
def _sort_dominators_first(population: Population) -> None:
    """By excess, and then by the sum of the values."""
    rows, count = population.order, len(population.order)
    for row in range(count):
        population.keys[row] = 0.0
        for index in range(len(population.objectives)):
            population.keys[row] += population.values[row, index]
    sort_by(population.excess, rows, count)
    first = 0
    for end in range(1, count + 1):
        if end == count or population.excess[rows[end]] != population.excess[rows[first]]:
            sort_by(population.keys, rows[first:end], end - first)
            first = end


@kernel
def assign_ranks(population: Population, copies_last: bool) -> None:
    """Rank 0 is non-dominated. A copy of another's values can be ranked after all others, to keep variety."""
    rows, count = population.order, len(population.order)
    _sort_dominators_first(population)
    for index in range(count):
        row = rows[index]
        rank = 0.0 if population.excess[row] < math.inf else 3.0 * count
        for earlier in rows[:index]:
            if population.rank[earlier] < count and is_as_good(population, earlier, row):
                behind = (count + 1) * copies_last if is_as_good(population, row, earlier) else 1
                rank = max(rank, population.rank[earlier] + behind)
        population.rank[row] = rank


@kernel
def assign_crowding(population: Population, first: int, end: int) -> None:
    """Each member's crowding distance within one rank: the sides of the box between its neighbours."""
    count, peers = end - first, population.peers
    for index in range(count):
        peers[index] = population.order[first + index]
        population.crowding[peers[index]] = 0.0
    for objective in range(len(population.objectives)):
        for row in peers[:count]:
            population.keys[row] = population.values[row, objective]
        sort_by(population.keys, peers, count)
        extent = population.keys[peers[count - 1]] - population.keys[peers[0]]
        population.crowding[peers[0]] = population.crowding[peers[count - 1]] = math.inf
        for index in range(1, count - 1 if extent > 0.0 else 0):
            population.crowding[peers[index]] += (
                population.keys[peers[index + 1]] - population.keys[peers[index - 1]]
            ) / extent


@kernel
def select_survivors(population: Population, copies_last: bool) -> None:
    """Order all rows by rank, and within a rank the least crowded first. The first half survives."""
    count = len(population.order)
    assign_ranks(population, copies_last)
    sort_by(population.rank, population.order, count)
    first = 0
    for end in range(1, count + 1):
        if end == count or population.rank[population.order[end]] != population.rank[population.order[first]]:
            assign_crowding(population, first, end)
            first = end
    for row in range(count):
        population.keys[row] = population.rank[row] + 0.9 / (1.0 + population.crowding[row])
    sort_by(population.keys, population.order, count)


@inlined
def tournament(workspace: Workspace, population: Population) -> int:
    """Binary tournament: the better of two random parents. `order` lists them best first."""
    parents = len(population.order) // 2
    return int(population.order[min(below(workspace.random, parents), below(workspace.random, parents))])
