"""Vectorised insertion against exact pricing, one position at a time."""

import numba
import numpy as np
import pytest

import routefront as rf
from routefront.heuristics.lns.insertion_cost import insertion_cost
from routefront.heuristics.lns.keep_or_undo import undo
from routefront.heuristics.lns.parameters import LnsParameters
from routefront.heuristics.lns.route_links import remove, start_node
from routefront.heuristics.lns.route_updates import refresher_for
from routefront.heuristics.lns.search import Search
from routefront.heuristics.lns.state import BY_REPLAY
from routefront.heuristics.lns.vectorised_insertion import LEAST_KEY, cheapest_key, node_before
from routefront.heuristics.lns.visit_cost_estimate import estimated_visit_cost, piecewise_cost_of
from routefront.instances.objective_names import ROUTE_SUM_OBJECTIVES
from routefront.kernels.array_building import build_arrays
from routefront.kernels.cost_rates import visit_cost, visit_cost_rates, weights_for
from routefront.kernels.nearest_neighbours import nearest_customers
from routefront.kernels.random_numbers import random_stream
from tests.oracle import tiny_problem


def started_search(problem, **weights):
    data = build_arrays(problem)
    search = Search(
        data, nearest_customers(data, 8), weights_for(**weights), LnsParameters(), random_stream(0)
    )
    search.start_from([])
    search.anneal(50)
    return search


@numba.njit
def prices_in_ranked_order(data, state, customer):
    """The exact price of each position, in the vector loop's order, and how many positions there are."""
    slot = state.nodes[customer].route
    remove(state, customer)
    refresher_for(data)(data, state, slot, state.slots[slot].kind)
    prices, positions = np.zeros(2 * len(data.sites)), len(data.sites) - 1
    for slot in range(state.run.slots_in_use):
        positions += state.nodes[start_node(state, slot)].next < len(data.sites)
    key, count = cheapest_key(data, state, customer, LEAST_KEY), 0
    while node_before(state, key) >= 0:
        prices[count] = insertion_cost(data, state, customer, node_before(state, key), np.inf)
        key, count = cheapest_key(data, state, customer, key), count + 1
    undo(data, state)
    return prices[:count], positions


@pytest.mark.slow
def test_positions_come_cheapest_first_and_none_is_missed():
    checked = 0
    for seed in range(120):
        problem = tiny_problem(seed, 12)
        problem = problem.replace(vehicles=[row.replace(count=2) for row in problem.vehicles])
        for objective in ("cost", "distance", "waiting") if len(problem.customers) > 1 else ():
            search = started_search(problem, **{"distance": 0.1, objective: 1})
            search.run.load_penalty, search.run.time_penalty = 3.0, 2.0
            for customer in range(len(problem.customers) * search.run.vectorised):
                prices, positions = prices_in_ranked_order(search.data, search.state, customer)
                assert len(prices) == positions
                assert (np.diff(prices) >= -1e-3 * (1 + np.abs(prices[1:]))).all()
                checked += 1
    assert checked > 2000


@pytest.mark.parametrize(
    ("model", "objective"),
    [
        ("satisfaction", "dissatisfaction"),
        ("due-time", "dissatisfaction"),
        ("priority", "priority_gap"),
        ("city", "cost"),
    ],
)
def test_the_best_position_is_mostly_among_the_first_estimates(model, objective):
    search = started_search(rf.generate(model, 80), **{"distance": 1e-6, objective: 1})
    assert (search.run.vectorised, search.run.pricing) == (True, BY_REPLAY)
    ranks = [
        prices_in_ranked_order(search.data, search.state, customer)[0].argmin() for customer in range(80)
    ]
    assert np.mean(np.array(ranks) < 5) > 0.8


@numba.njit
def estimated_and_true(data, prices, customer, arrival):
    site = data.sites[customer]
    arrival = min(arrival, site.closes)
    estimated = estimated_visit_cost(
        piecewise_cost_of(site, data.rules, prices), np.float32(arrival), np.float32(max(arrival, site.opens))
    )
    return estimated, sum(visit_cost(site, data.rules, prices, arrival))


@pytest.mark.parametrize("objective", ROUTE_SUM_OBJECTIVES)
def test_the_estimate_follows_a_visits_true_price(objective):
    for seed in range(60):
        data = build_arrays(tiny_problem(seed))
        prices = visit_cost_rates(data, weights_for(**{objective: 1}))
        slack = 1e-3 + (0 if data.rules.linear else 0.07 * prices.dissatisfaction)
        for customer in range(len(data.sites)):
            for arrival in np.arange(0.123, 100, 7):
                estimated, true = estimated_and_true(data, prices, customer, arrival)
                assert estimated == pytest.approx(true, abs=slack)


def test_times_as_large_as_timestamps_are_searched_as_well_as_small_ones():
    problem, epoch = rf.generate("satisfaction", 30), 1_800_000_000
    times = ("earliest", "latest", "preferred_from", "preferred_to")
    shifted = problem.replace(
        customers=[
            row.replace(**{name: getattr(row, name) + epoch for name in times}) for row in problem.customers
        ],
        depots=[row.replace(open=epoch) for row in problem.depots],
    )
    usual, late = (rf.solve(each, "distance", method="lns", iterations=20_000) for each in (problem, shifted))
    assert late.value == pytest.approx(usual.value)
