"""The genetic algorithm of the `priority` paper.

Yousefi, Tavakkoli-Moghaddam et al. (2017), section 3.4; `sa` has the reference. Best cost–best route
crossover is section 3.4.2, and sequence-based mutation is section 3.4.3.
"""

import math

import numpy as np

from routefront.heuristics.published.base_class import Algorithm
from routefront.heuristics.published.encoding import (
    Workspace,
    copy_tokens,
    evaluate_genome,
    excess_of,
    measure_genome,
    measure_route_at,
    penalised,
    route_end,
)
from routefront.heuristics.published.insertion import ANYWHERE, BY_URGENCY, Placement
from routefront.heuristics.published.moves import insert_at, random_plan, reinsert_marked, take_out_marked
from routefront.heuristics.published.population import (
    Population,
    new_population,
    select_survivors,
    tournament,
)
from routefront.instances.network import Ints
from routefront.kernels.compilation.decorators import entry, inlined, kernel, spliced
from routefront.kernels.problem_arrays import ProblemArrays
from routefront.kernels.random_numbers import below, uniform
from routefront.kernels.record_arrays import record_of
from routefront.kernels.route_evaluation import DISTANCE

# `remove_excess` gives up after this many moves in a row without gain.
PATIENCE = 3000
NO_CUT = -1


class Rates:
    crossover: float
    mutation: float
    random_route_share: float
    repairs_by_urgency: bool
    shares_break_points: bool


class GeneticAlgorithm(Algorithm):
    """An iteration is a generation."""

    def run(self, iterations: int) -> None:
        population = new_population(2 * self.parameters.population, self.workspace, self.objectives)
        by_urgency = self.parameters.repair == "by_urgency"
        is_shared = self.parameters.break_points == "shared"
        rates = record_of(
            Rates, self.parameters, repairs_by_urgency=by_urgency, shares_break_points=is_shared
        )
        pair = np.zeros((2, len(self.workspace.best)), np.int64)
        _evolve(self.data, self.workspace, population, rates, pair, iterations)


@kernel
def best_route(data: ProblemArrays, workspace: Workspace, genome: Ints) -> int:
    """The separator of the route with the least value per customer."""
    best, best_separator, separator = math.inf, 0, 0
    while separator < len(genome):
        end = route_end(data, genome, separator, len(genome))
        if end > separator + 1:
            measure_route_at(data, genome, separator, end, workspace.route)
            per_customer = penalised(data, workspace, workspace.route) / (end - separator - 1)
            if per_customer < best:
                best, best_separator = per_customer, separator
        separator = end
    return best_separator


@kernel
def reinsert_route(
    data: ProblemArrays, workspace: Workspace, child: Ints, donor: Ints, separator: int
) -> None:
    """Take the customers of one of the donor's routes out of the child, and put each back at least cost."""
    for position in range(separator + 1, route_end(data, donor, separator, len(donor))):
        workspace.marks[donor[position]] = 1
    reinsert_marked(data, workspace, child, take_out_marked(data, workspace, child), ANYWHERE)


@inlined
def random_customer_position(data: ProblemArrays, workspace: Workspace, genome: Ints) -> int:
    while True:
        position = below(workspace.random, len(genome))
        if genome[position] < len(data.sites):
            return position


@inlined
def separator_before(data: ProblemArrays, genome: Ints, position: int) -> int:
    while genome[position] < len(data.sites):
        position -= 1
    return position


@inlined
def random_route(data: ProblemArrays, workspace: Workspace, genome: Ints) -> int:
    """The separator of a random customer's route."""
    return separator_before(data, genome, random_customer_position(data, workspace, genome))


@kernel
def sequence_mutation(
    data: ProblemArrays,
    workspace: Workspace,
    child: Ints,
    donor: Ints,
    cut: int,
    donor_cut: int,
    repair: Placement,
) -> None:
    """End the child's route at `cut` with the donor's from `donor_cut` on, and repair the plan.

    A customer who is then served twice leaves one of the two routes, at random. One who is no longer
    served goes to the cheapest of the places that `repair` allows.
    """
    size, marks = len(data.sites), workspace.marks
    for position in range(cut, route_end(data, child, cut - 1, len(child))):
        marks[child[position]] = 1
    head = cut - 1
    while child[head] < size:
        marks[child[head]], head = -1, head - 1
    joined = 0
    for position in range(donor_cut, route_end(data, donor, donor_cut - 1, len(donor))):
        customer = donor[position]
        if marks[customer] == 1 or (marks[customer] == 0 and uniform(workspace.random) < 0.5):
            marks[customer], workspace.visits[joined] = 1, customer
            joined += 1
    anchor = 0
    for token in child[:cut]:
        anchor += token >= size or marks[token] != 1
    for token in child[head + 1 : cut]:
        marks[token] = 0
    length = take_out_marked(data, workspace, child)
    for index in range(joined):
        marks[workspace.visits[index]] = 0
        insert_at(child, length + index, workspace.visits[index], anchor + index)
    reinsert_marked(data, workspace, child, length + joined, repair)


@inlined
def random_cuts(data: ProblemArrays, workspace: Workspace, child: Ints, donor: Ints) -> tuple[int, int]:
    cut = random_customer_position(data, workspace, child) + below(workspace.random, 2)
    return cut, random_customer_position(data, workspace, donor)


@inlined
def mutate_at_random_cuts(
    data: ProblemArrays, workspace: Workspace, child: Ints, donor: Ints, repair: Placement
) -> None:
    cut, donor_cut = random_cuts(data, workspace, child, donor)
    sequence_mutation(data, workspace, child, donor, cut, donor_cut, repair)


@kernel
def remove_excess(data: ProblemArrays, workspace: Workspace, genome: Ints, trial: Ints) -> None:
    """Make a first plan feasible if it can, by a descent on its excess with both operators.

    Insertions go by distance meanwhile, whatever the objective, since short legs leave time for others.
    """
    weights, saved = workspace.weights, workspace.values
    for index in range(len(weights)):
        saved[index], weights[index] = weights[index], index == DISTANCE
    measure_genome(data, workspace, genome)
    excess, idle_moves = excess_of(workspace, workspace.plan), 0
    while excess > 0.0 and idle_moves < PATIENCE and not workspace.halt[0]:
        copy_tokens(genome, trial)
        if idle_moves % 2:
            mutate_at_random_cuts(data, workspace, trial, genome, ANYWHERE)
        else:
            reinsert_route(data, workspace, trial, genome, random_route(data, workspace, genome))
        measure_genome(data, workspace, trial)
        new_excess = excess_of(workspace, workspace.plan)
        idle_moves = 0 if new_excess < (1 - 1e-9) * excess else idle_moves + 1
        if new_excess <= excess:
            copy_tokens(trial, genome)
            excess = new_excess
    for index in range(len(weights)):
        weights[index] = saved[index]


@inlined
def _evaluate_row(data: ProblemArrays, workspace: Workspace, population: Population, row: int) -> None:
    population.values[row, 0], population.excess[row] = evaluate_genome(
        data, workspace, population.genomes[row]
    )


@spliced
def _cross(
    data: ProblemArrays, workspace: Workspace, population: Population, rates: Rates, pair: Ints
) -> None:
    """Two children of two parents. Each parent gives a route to the other's child."""
    parents = tournament(workspace, population), tournament(workspace, population)
    crosses = uniform(workspace.random) < rates.crossover
    for index in range(2):
        copy_tokens(population.genomes[parents[index]], pair[index])
        if crosses:
            donor = population.genomes[parents[1 - index]]
            is_random = uniform(workspace.random) < rates.random_route_share
            route = random_route(data, workspace, donor) if is_random else best_route(data, workspace, donor)
            reinsert_route(data, workspace, pair[index], donor, route)


@spliced
def _next_cuts(
    data: ProblemArrays, workspace: Workspace, rates: Rates, pair: Ints, which: int, last: tuple[int, int]
) -> tuple[int, int]:
    """The break points of a child and of its sibling. If shared, the second child mirrors the first."""
    if which == 1 and rates.shares_break_points:
        return last[1], last[0]
    if uniform(workspace.random) < rates.mutation:
        return random_cuts(data, workspace, pair[which], pair[1 - which])
    return NO_CUT, NO_CUT


@spliced
def _mutate(
    data: ProblemArrays,
    workspace: Workspace,
    population: Population,
    rates: Rates,
    row: int,
    child: Ints,
    sibling: Ints,
    cuts: tuple[int, int],
) -> None:
    """Put a child in a row, perhaps mutated with its sibling. A mutation that adds excess is undone."""
    genome = population.genomes[row]
    copy_tokens(child, genome)
    _evaluate_row(data, workspace, population, row)
    if cuts[0] != NO_CUT:
        value, excess = population.values[row, 0], population.excess[row]
        repair = BY_URGENCY if rates.repairs_by_urgency else ANYWHERE
        sequence_mutation(data, workspace, genome, sibling, cuts[0], cuts[1], repair)
        _evaluate_row(data, workspace, population, row)
        if population.excess[row] > excess:
            copy_tokens(child, genome)
            population.values[row, 0], population.excess[row] = value, excess


@entry
def _evolve(
    data: ProblemArrays,
    workspace: Workspace,
    population: Population,
    rates: Rates,
    pair: Ints,
    iterations: int,
) -> None:
    parents = len(population.order) // 2
    for row in range(parents):
        if row == 0 and workspace.status.best_value < math.inf:
            copy_tokens(workspace.best, population.genomes[row])
        else:
            random_plan(data, workspace, population.genomes[row])
        _evaluate_row(data, workspace, population, row)
        if workspace.halt[0]:
            return
    if iterations > 0 and workspace.status.best_value == math.inf:
        remove_excess(data, workspace, population.genomes[0], pair[0])
        _evaluate_row(data, workspace, population, 0)
    while workspace.status.iteration < iterations:
        workspace.status.iteration += 1
        select_survivors(population, True)
        cuts = NO_CUT, NO_CUT
        for index in range(parents):
            if workspace.halt[0]:
                return
            if index % 2 == 0:
                _cross(data, workspace, population, rates, pair)
            row, which = population.order[parents + index], index % 2
            cuts = _next_cuts(data, workspace, rates, pair, which, cuts)
            _mutate(data, workspace, population, rates, row, pair[which], pair[1 - which], cuts)
