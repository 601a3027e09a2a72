"""Cheapest insertion and the decoders, against plain versions that measure every candidate in full."""

from itertools import pairwise

import numpy as np
import pytest

import routefront as rf
from routefront.heuristics.published import decoders, insertion, route_first_cluster_second
from routefront.heuristics.published.encoding import evaluate_from_python, new_workspace
from routefront.heuristics.published.parameters import DecodingParameters
from routefront.instances.objective_names import FORMAT_1_OBJECTIVES, OBJECTIVES
from routefront.kernels.array_building import build_arrays
from routefront.kernels.random_numbers import random_stream
from routefront.kernels.tours import plan_of, tours_in
from routefront.models.scalarisation import Scalarisation
from tests.oracle import tiny_problem
from tests.published_operators import Setting, call

PLACEMENTS = {"cheapest_insertion": insertion.ANYWHERE, "best_route": insertion.AT_ROUTE_END}


def tools_for(problem, weights):
    data = build_arrays(problem)
    return data, new_workspace(data, Scalarisation(weights), random_stream(0), np.zeros(1, np.int64))


def random_cases(count):
    """Every feature, under each objective alone and with another. The price of excess is low or high."""
    for seed in range(count):
        problem, random = tiny_problem(seed, 7), np.random.default_rng(seed)
        if any(row.count != 0 for row in problem.vehicles):
            names = [FORMAT_1_OBJECTIVES[seed % 12], *random.choice(FORMAT_1_OBJECTIVES, seed // 12 % 2)]
            data, workspace = tools_for(problem, {str(name): random.uniform(0.5, 2) for name in names})
            workspace.status.penalty = random.choice([0.5, 1e4])
            yield data, workspace, random.permutation(len(problem.customers)), random


def penalised_value(data, workspace, genome):
    value, excess = evaluate_from_python(data, workspace, genome)
    return value + workspace.status.penalty * excess


def allowed_positions(size, genome, placement):
    ends_route = np.append(genome[1:] >= size, True)
    return 1 + np.flatnonzero(ends_route | (placement == insertion.ANYWHERE))


@pytest.mark.slow
@pytest.mark.parametrize("placement", PLACEMENTS.values())
def test_no_allowed_place_is_cheaper_than_the_one_chosen(placement):
    """The plan grows at random, so that most of its routes are poor and many infeasible."""
    for data, workspace, order, random in random_cases(240):
        genome = workspace.separators[:: max(1, len(workspace.separators) // 4)].copy()
        for customer in order:
            prices = {
                position: penalised_value(data, workspace, np.insert(genome, position, customer))
                for position in allowed_positions(len(order), genome, placement)
            }
            chosen = call(insertion.cheapest_position, data, workspace, genome, customer, placement)
            assert prices[chosen] == pytest.approx(min(prices.values()), rel=1e-9, abs=1e-9)
            genome = np.insert(genome, random.integers(1, len(genome) + 1), customer)


@pytest.mark.parametrize("name", PLACEMENTS)
def test_a_decoder_inserts_the_customers_in_the_order_of_the_genes(name):
    for data, workspace, order, _ in random_cases(36):
        expected = workspace.separators
        for customer in order:
            position = call(
                insertion.cheapest_position, data, workspace, expected, customer, PLACEMENTS[name]
            )
            expected = np.insert(expected, position, customer)
        decoder = decoders.new_decoder(data, 2, DecodingParameters(decoder=name, delimiters=0))
        genes, genome = np.array([len(order), *order, len(order) + 1]), np.zeros_like(expected)
        call(decoders.decode_by_insertion, data, workspace, decoder, genes, genome)
        assert list(genome) == list(expected)


@pytest.mark.parametrize(("capacity", "routes"), [(6, [(0, 1), (2, 3, 4, 5)]), (0.5, None)])
def test_a_delimiter_opens_a_route_if_its_vehicle_fits(capacity, routes):
    setting = Setting(capacity=capacity, returns=False, fixed_cost=1)
    decoder = decoders.new_decoder(setting.data, 0, DecodingParameters(decoder="best_route", delimiters=1))
    with_it, without = setting.genome(range(6)), setting.genome(range(6))
    call(decoders.decode_by_insertion, *setting.tools, decoder, np.array([0, 1, 6, 2, 3, 4, 5]), with_it)
    call(decoders.decode_by_insertion, *setting.tools, decoder, np.arange(7), without)
    assert setting.routes(with_it) == (routes or setting.routes(without))


def test_the_later_a_weight_gene_stands_the_more_its_objective_counts():
    setting, objectives = Setting(), np.array([OBJECTIVES.index("cost"), OBJECTIVES.index("waiting")])
    decoder = decoders.new_decoder(setting.data, 2, DecodingParameters(decoder="best_route", delimiters=0))
    decoder.scales[:] = 100, 2
    call(decoders.read_weights, setting.workspace, objectives, decoder, np.array([7, 0, 1, 2, 3, 4, 5, 6]))
    assert setting.workspace.weights[objectives] == pytest.approx([1 / 100, 1 / 2 / decoders.WEIGHT_RANGE])


def test_repair_by_urgency_puts_early_windows_and_then_high_priorities_first():
    needs = [(0, 1), (5, 3), (5, 1), (9, 9), (5, 2)]
    customers = [
        {"id": str(at), "x": at, "y": 0, "earliest": earliest, "priority": priority}
        for at, (earliest, priority) in enumerate(needs)
    ]
    problem = rf.Problem(
        depots=[{"id": "D", "x": 4, "y": 0}], vehicles=[{"id": "van", "depot": "D"}], customers=customers
    )
    # The customer stands at the depot, where an empty vehicle would serve it for nothing.
    tools, genome = tools_for(problem, {"distance": 1.0}), np.array([5, 5, 0, 1, 2, 3])
    assert call(insertion.cheapest_position, *tools, genome, 4, insertion.BY_URGENCY) == 4


def next_fit_routes(problem, order):
    data, workspace = tools_for(problem, {"cost": 1.0})
    genome = workspace.best.copy()
    call(route_first_cluster_second.decode, data, workspace, np.array(order), np.zeros(0, np.int64), genome)
    return tours_in(genome, len(order))


def is_feasible_route(problem, kind, visits):
    violations = rf.check(problem, plan_of(problem, [(kind, visits)])).plan.violations
    return all(violation.rule == "coverage" for violation in violations)


@pytest.mark.parametrize(
    "settings", [{}, {"departure": "flexible", "allow_late": True, "wait_if_early": True}]
)
def test_next_fit_ends_a_route_exactly_where_the_evaluator_refuses_the_next_customer(settings):
    for seed in range(40):
        drawn = tiny_problem(seed, 6)
        vehicles = [row.replace(count=None) for row in drawn.vehicles]
        problem = drawn.replace(vehicles=vehicles, settings=drawn.settings.replace(**settings))
        tours = next_fit_routes(problem, range(len(problem.customers)))
        assert [visit for _, visits in tours for visit in visits] == list(range(len(problem.customers)))
        for kind, visits in tours:
            assert len(visits) == 1 or is_feasible_route(problem, kind, visits)
        for (kind, visits), (_, following) in pairwise(tours):
            assert not is_feasible_route(problem, kind, (*visits, following[0]))


def test_a_soft_window_still_holds_back_a_flexible_departure():
    """Leaving late would keep the duration limit, but would make the first customer late."""
    problem = rf.Problem(
        settings={"departure": "flexible", "allow_late": True},
        depots=[{"id": "D", "x": 0, "y": 0}],
        vehicles=[{"id": "van", "depot": "D", "max_duration": 20}],
        customers=[{"id": "a", "x": 1, "y": 0, "latest": 5}, {"id": "b", "x": 2, "y": 0, "earliest": 50}],
    )
    assert next_fit_routes(problem, [0, 1]) == [(0, (0,)), (0, (1,))]
