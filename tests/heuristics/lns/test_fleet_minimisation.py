"""Doing with fewer vehicles."""

import math

import numpy as np
import pytest

from routefront.heuristics.lns.fleet_minimisation import fit_the_fleet, is_fleet_dear, minimise_fleet
from routefront.heuristics.lns.parameters import LnsParameters
from routefront.heuristics.lns.search import Search
from routefront.kernels.array_building import build_arrays
from routefront.kernels.cost_rates import weights_for
from routefront.kernels.nearest_neighbours import nearest_customers
from routefront.kernels.random_numbers import random_stream
from routefront.kernels.tours import plan_of
from routefront.models.evaluation import evaluate
from routefront.runtime.clock import Clock
from tests.support import line_problem


def eight_full_vans(fixed_cost, *, with_shipments=False):
    """Each holds exactly three of the loads."""
    random = np.random.default_rng(0)
    loads = [load for a, b in random.integers(5, 12, (8, 2)).tolist() for load in (a, b, 30 - a - b)]
    customers = [
        {"id": str(at), "x": x, "y": y, "demand": load}
        for at, (load, (x, y)) in enumerate(
            zip(loads, random.uniform(-30, 30, (24, 2)).tolist(), strict=True)
        )
    ]
    if with_shipments:
        customers += [{"id": f"to {at}", "x": at, "y": 9, "loaded_at": str(at)} for at in range(6)]
    return line_problem(van={"capacity": 30, "fixed_cost": fixed_cost}).replace(customers=customers)


def started(problem):
    """With a van for each load."""
    data = build_arrays(problem)
    search = Search(data, nearest_customers(data, 20), weights_for(cost=1), LnsParameters(), random_stream(0))
    places = data.sites.loaded_at.tolist()
    search.start_from(
        [(0, (at, *(to for to, place in enumerate(places) if place == at))) for at in range(24)]
    )
    return search


@pytest.mark.parametrize("with_shipments", [False, True])
def test_a_tight_fleet_is_reached_and_no_smaller_one_is_sought(with_shipments):
    problem = eight_full_vans(10_000, with_shipments=with_shipments)
    search = started(problem)
    assert minimise_fleet(search, LnsParameters(), Clock(), 100_000) > 0
    assert minimise_fleet(search, LnsParameters(), Clock(), 100_000) == 0
    plan = evaluate(problem, plan_of(problem, search.best_tours()))
    assert (plan.feasible, len(plan.routes)) == (True, 8)


def test_it_gives_up_on_a_fleet_that_is_only_just_too_small():
    customers = [{"id": str(at), "x": at + 1, "y": 0, "service": 1} for at in range(24)]
    search = started(
        line_problem(van={"fixed_cost": 10_000, "shift_end": 72 - 1e-5}).replace(customers=customers)
    )
    assert minimise_fleet(search, LnsParameters(), Clock(), 100_000) < 20_000
    assert len(search.best_tours()) == 2


def test_the_end_of_its_share_of_the_time_does_not_end_the_search():
    search = started(eight_full_vans(10_000))
    assert minimise_fleet(search, LnsParameters(), Clock(0.0), None) == 0
    assert len(search.best_tours()) == 24


@pytest.mark.parametrize("optional", [0, 5])
def test_a_fleet_with_no_room_to_spare_is_filled(optional):
    """Optional customers must not keep the others out."""
    problem = eight_full_vans(0)
    extras = [{"id": f"extra {at}", "x": at, "y": 1, "demand": 6, "skip_cost": 1e6} for at in range(optional)]
    problem = problem.replace(
        vehicles=[problem.vehicles[0].replace(count=8)], customers=[*problem.customers, *extras]
    )
    search = started(problem)
    assert search.best_value == math.inf
    for _attempt in range(5):
        fit_the_fleet(search, LnsParameters(), Clock(), 100_000)
    plan = evaluate(problem, plan_of(problem, search.best_tours()))
    assert (plan.feasible, plan.objectives["unserved"]) == (True, optional)


def test_only_dear_vehicles_are_worth_it():
    assert [is_fleet_dear(started(eight_full_vans(cost))) for cost in (50, 10_000)] == [False, True]
