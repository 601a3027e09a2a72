"""Each operator of the papers' methods, by its defining property."""

import math
from functools import cache
from itertools import product

import numba
import numpy as np
import pytest

import routefront as rf
from routefront.heuristics.published import (
    apaca,
    ga,
    hmoea,
    moqea,
    moves,
    nsga2,
    population,
    route_first_cluster_second,
    sa,
)
from routefront.heuristics.published.encoding import genome_of, new_workspace
from routefront.heuristics.published.parameters import ApacaParameters, MoqeaParameters
from routefront.kernels.cost_rates import vehicle_cost_rates, visit_cost_rates
from routefront.kernels.problem_arrays import build_arrays
from routefront.kernels.random_numbers import random_stream
from routefront.kernels.record_arrays import record_of
from routefront.kernels.sorting import sort_by
from routefront.kernels.tours import plan_of, tours_in
from routefront.models.scalarisation import Scalarisation


@cache
def callable_from_python(kernel):
    return numba.njit(kernel.py_func)


def call(kernel, *arguments):
    return callable_from_python(kernel)(*arguments)


class Setting:
    """Six customers on a line at 10, 20, ..., 60, and three vans that hold three each."""

    def __init__(self, seed=0, **van):
        customers = [{"id": str(at), "x": 10 * (at + 1), "y": 0, "demand": 1} for at in range(6)]
        fleet = [{"id": "van", "depot": "D", "count": 3, "capacity": 3, **van}]
        self.problem = rf.Problem(depots=[{"id": "D", "x": 0, "y": 0}], vehicles=fleet, customers=customers)
        self.data = build_arrays(self.problem)
        self.workspace = new_workspace(
            self.data, Scalarisation.of("distance"), random_stream(seed), np.zeros(1, np.int64)
        )
        self.tools = self.data, self.workspace

    def genome(self, *routes):
        return genome_of([(0, route) for route in routes], self.workspace.separators, 6)

    def routes(self, genome):
        return [visits for _, visits in tours_in(genome, 6)]

    def checked(self, genome):
        return rf.check(self.problem, plan_of(self.problem, tours_in(genome, 6))).plan


def people_with(points, excess=0.0):
    people = population.new_population(len(points), Setting().workspace, ["cost", "waiting"])
    people.values[:], people.excess[:] = points, excess
    return people


def test_sorting_is_stable():
    keys, order = np.random.default_rng(0).integers(0, 9, 200).astype(float), np.arange(200)[::-1].copy()
    call(sort_by, keys, order, 200)
    assert list(order) == list(np.argsort(keys, kind="stable"))


def test_random_moves_keep_every_token_and_can_reach_every_split():
    setting = Setting()
    genome, sizes = setting.genome((0, 1, 2), (3, 4, 5)), set()
    for _ in range(2000):
        call(moves.random_move, *setting.tools, genome)
        assert sorted(genome) == [0, 1, 2, 3, 4, 5, 6, 6, 6]
        assert genome[0] == 6
        sizes.add(len(setting.routes(genome)))
    assert sizes == {1, 2, 3}


def test_a_worse_neighbour_is_accepted_with_the_boltzmann_chance():
    random = random_stream(0)
    assert np.mean([call(sa.accepts, random, 50.0, 100.0) for _ in range(5000)]) == pytest.approx(
        math.exp(-0.5), abs=0.03
    )
    assert call(sa.accepts, random, -1.0, 1e-9)


def test_best_cost_best_route_crossover():
    """The donor's best route per customer is its nearest, and those customers go where they cost least."""
    setting = Setting()
    donor, child = setting.genome((3, 4, 5), (0, 1, 2)), setting.genome((0, 5), (1, 4), (2, 3))
    separator = call(ga.best_route, *setting.tools, donor)
    assert list(donor[separator + 1 : separator + 4]) == [0, 1, 2]
    donor, child = setting.genome((3,), (0, 1, 2), (4, 5)), setting.genome((0, 1), (2, 3), (4, 5))
    call(ga.reinsert_route, *setting.tools, child, donor, 0)
    assert [set(route) for route in setting.routes(child)] == [{0, 1}, {2}, {3, 4, 5}]


@pytest.mark.parametrize("seed", range(8))
def test_sequence_mutation_joins_a_head_to_the_donors_tail_and_repairs(seed):
    setting = Setting(seed, capacity=6)
    child, donor = setting.genome((0, 1, 2), (3, 4, 5)), setting.genome((3, 5, 2, 1), (0, 4))
    call(ga.sequence_mutation, *setting.tools, child, donor, 2, 3)
    assert setting.routes(child) == [(0, 2, 1), (3, 4, 5)]
    for cut, donor_cut in product((1, 2, 3, 4, 6), (1, 2, 4, 6, 7)):
        child = setting.genome((0, 1, 2), (3, 4, 5))
        call(ga.sequence_mutation, *setting.tools, child, donor, cut, donor_cut)
        assert setting.checked(child).feasible


def test_route_first_cluster_second():
    setting = Setting()
    genome, delimiters = setting.genome(range(6)), np.zeros(1, np.int64)
    call(
        route_first_cluster_second.decode, *setting.tools, np.array([5, 0, 3, 1, 2, 4, 6]), delimiters, genome
    )
    assert setting.routes(genome) == [(5, 0, 3), (1, 2, 4)]
    call(
        route_first_cluster_second.decode, *setting.tools, np.array([5, 6, 0, 3, 1, 2, 4]), delimiters, genome
    )
    assert setting.routes(genome) == [(5,), (0, 3, 1), (2, 4)]


def test_two_point_crossover_keeps_the_donors_middle_and_repairs_the_rest():
    child = np.zeros(7, np.int64)
    call(nsga2.two_point_crossover, np.arange(7), np.array([3, 2, 6, 0, 4, 1, 5]), 2, 5, child, child.copy())
    assert list(child) == [2, 1, 6, 0, 4, 5, 3]


def test_insertion_mutation_moves_one_gene():
    order = np.arange(6)
    call(moves.move_token, order, 4, 1)
    assert list(order) == [0, 4, 1, 2, 3, 5]


@pytest.mark.parametrize("draw", [0.01, 0.3, 0.5, 0.9])
def test_sbx_children_keep_their_parents_mean(draw):
    """The paper's formula for the second child has a wrong sign, and would fail this."""
    one, other = call(nsga2.sbx_children, 0.2, 0.6, draw, 2.0)
    assert one + other == pytest.approx(0.8)
    assert (abs(one - other) > 0.4 + 1e-9) == (draw > 0.5)


def test_polynomial_mutation_is_symmetric_and_mostly_small():
    steps = np.array([call(nsga2.polynomial_step, draw, 20.0) for draw in np.linspace(0, 1, 101)])
    assert steps == pytest.approx(-steps[::-1])
    assert (steps[0], np.median(np.abs(steps))) == (-1, pytest.approx(0.033, abs=0.003))


def test_survival_goes_by_rank_then_crowding_and_puts_feasibility_first():
    points = [(0, 10), (1, 6), (2, 5), (10, 0), (3, 7), (2, 5), (0, 0), (4, 8)]
    people = people_with(points, excess=[0, 0, 0, 0, 0, 0, 2, 0])
    call(population.select_survivors, people)
    assert list(people.order) == [0, 3, 2, 1, 4, 7, 6, 5]
    assert list(people.crowding[[1, 2]]) == pytest.approx([0.2 + 0.5, 0.9 + 0.6])


def test_a_binary_tournament_favours_the_better_member():
    people, workspace = people_with(np.zeros((4, 2))), Setting().workspace
    winners = [call(population.tournament, workspace, people) for _ in range(3000)]
    assert np.bincount(winners) / 3000 == pytest.approx([0.75, 0.25], abs=0.03)


@pytest.mark.parametrize("seed", range(5))
def test_the_challenge_cup_finds_exactly_the_non_dominated_points(seed):
    points = np.random.default_rng(seed).integers(0, 12, (40, 2))
    people = people_with(points)
    found = points[people.order[: call(population.challenge_cup, people, people.order, 40)]]
    expected = {
        tuple(one)
        for one in points
        if not any((other <= one).all() and (other < one).any() for other in points)
    }
    assert sorted(map(tuple, found)) == sorted(expected)


def test_the_rotation_gate_always_turns_toward_the_guides_bit():
    for angle, own, guide, better in product((0.2, 0.8, 1.4), (0, 1), (0, 1), (False, True)):
        gain = math.cos(call(moqea.rotated, angle, own, guide, better, 0.1, 0.01)) ** 2 - math.cos(angle) ** 2
        turns = better or (own, guide) == (1, 0)
        assert np.sign(gain) == turns * (1 if guide else -1)


def test_the_angle_shrinks_with_crowding_and_the_grid_grows_as_the_front_narrows():
    assert [call(moqea.rotation_step, 0.2, cell_count) for cell_count in (1, 4)] == pytest.approx(
        [0.1 * math.pi, 0.025 * math.pi]
    )
    assert [call(moqea.grid_lines, 10, 6.0, extent) for extent in (6.0, 2.0, 12.0)] == [10, 30, 5]


def test_observation_orders_genes_by_their_random_keys():
    setting = Setting()
    quantum = moqea.new_chromosomes(
        setting.data, people_with(np.zeros((6, 2))), MoqeaParameters(population=2, archive=2)
    )
    keys = [7, 2, 2, 0, 15, 9, 1, 3, 8]
    quantum.angles[0] = [0 if key >> bit & 1 else math.pi / 2 for key in keys for bit in (3, 2, 1, 0)]
    call(moqea.observe, setting.workspace, quantum, 0)
    assert list(quantum.order) == list(np.argsort(keys, kind="stable"))


def test_the_external_set_drops_the_dominated_and_then_the_most_crowded():
    setting, points = Setting(), [(5, 9), (0, 10), (10, 0), (4, 5.1), (4.1, 5), (6, 6)]
    people = people_with(np.pad(points, ((0, 9), (0, 0))))
    quantum = moqea.new_chromosomes(setting.data, people, MoqeaParameters(population=6, archive=3, grid=4))
    for row in range(6):
        call(moqea.add_to_archive, people, quantum, row)
    assert quantum.settings.archived == 4
    call(moqea.prune_archive, setting.workspace, people, quantum)
    assert sorted(people.values[quantum.archive_rows[:3], 0].round()) == [0, 4, 10]


def test_push_forward_insertion_packs_the_far_customers_together():
    setting = Setting()
    genome = setting.genome(range(6))
    call(hmoea.push_forward_insertion, *setting.tools, genome)
    assert setting.checked(genome).feasible
    assert setting.checked(genome).objectives["distance"] <= 200


def test_lambda_interchange_trades_customers_between_routes_only_for_gain():
    setting = Setting()
    genome = setting.genome((0, 1, 5), (2, 3, 4))
    distances = []
    for _ in range(300):
        call(hmoea.lambda_interchange, *setting.tools, genome, 2, 1)
        assert setting.checked(genome).feasible
        distances.append(setting.checked(genome).objectives["distance"])
    assert distances == sorted(distances, reverse=True)
    assert distances[-1] == 180


def test_scouts_mark_only_the_nearest_customers():
    scouted, _ = apaca.scout_table(Setting().data, 2)
    assert list(scouted[0, :6]) == pytest.approx([0, 1, 0.5, 0, 0, 0], abs=0.01)


def colony_for(setting, ants, values):
    scouted, _ = apaca.scout_table(setting.data, 2)
    prices = (
        vehicle_cost_rates(setting.data, setting.workspace.weights),
        visit_cost_rates(setting.data, setting.workspace.weights),
    )
    tables = scouted, np.ones_like(scouted), np.ones_like(scouted)
    settings = record_of(apaca.ColonySettings, ApacaParameters(), scale=10.0)
    return apaca.Colony(*tables, np.array(ants), np.array(values), np.arange(len(ants)), *prices, settings)


def test_search_ants_keep_to_scouted_customers_while_any_is_left():
    setting = Setting()
    colony, segment = colony_for(setting, [setting.genome(range(6))], [1.0]), (0.0, 0.0, 0.0, 0.0)

    def choices(unserved):
        setting.workspace.marks[:] = np.isin(np.arange(6), unserved)
        return {
            call(apaca.choose_next, *setting.tools, colony, 0, segment, 1.0, 0, False) for _ in range(300)
        }

    assert choices([1, 2, 3, 4, 5]) == {1, 2}
    assert choices([4, 5]) == {4, 5}


def test_trails_fade_and_the_best_ant_adds_to_its_own():
    setting = Setting()
    colony = colony_for(
        setting, [setting.genome((5, 4, 3), (2, 1, 0)), setting.genome((0, 1, 2), (3, 4, 5))], [9.0, 4.0]
    )
    call(apaca.update_pheromone, setting.data, colony, 0.5)
    assert (colony.trail[0, 1], colony.trail[2, 6], colony.trail[1, 0]) == (50.5, 50.5, 0.5)


def test_evaporation_quickens_only_while_nothing_is_gained():
    assert [call(apaca.adapted_persistence, 1.0, idle) for idle in (0, 1, 2)] == [1, 1, 0.95]
    assert call(apaca.adapted_persistence, 0.61, 2) == apaca.LEAST_PERSISTENCE


def test_two_opt_untangles_a_route():
    setting = Setting(capacity=6, returns=False)
    genome = setting.genome((0, 4, 3, 2, 1, 5))
    assert call(apaca.two_opt, *setting.tools, genome, 0, 7) == 60
    assert setting.routes(genome) == [(0, 1, 2, 3, 4, 5)]
