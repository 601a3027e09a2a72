"""The temperature, the penalties and the pool of a search."""

import math

import numpy as np
import pytest

from routefront.heuristics.lns.cooling_schedule import anneal
from routefront.heuristics.lns.parameters import LnsParameters
from routefront.heuristics.lns.search import Search
from routefront.kernels.array_building import build_arrays
from routefront.kernels.cost_rates import weights_for
from routefront.kernels.nearest_neighbours import nearest_customers
from routefront.kernels.random_numbers import random_stream
from routefront.runtime.clock import Clock
from tests.support import line_problem


def town(away, **window):
    """Sixty customers in a square of 100, whose centre is so far from the depot. A van takes four."""
    places = np.random.default_rng(0).uniform(-50, 50, (60, 2)).tolist()
    customers = [
        {"id": str(at), "x": away + x, "y": y, "demand": 1, **window} for at, (x, y) in enumerate(places)
    ]
    return line_problem(van={"capacity": 4}).replace(customers=customers)


def cooled(problem):
    data = build_arrays(problem)
    search = Search(
        data, nearest_customers(data, 20), weights_for(distance=1), LnsParameters(), random_stream(0)
    )
    search.start_from([])
    anneal(search, search.anneal, 0.3, 0.02, Clock(), 10_000)
    search.rescale()
    return search


def test_a_far_depot_does_not_heat_the_search():
    """The way to the town adds the same to every plan of 15 routes."""
    near, far = cooled(town(0)), cooled(town(1000))
    assert far.scale > 10 * near.scale
    assert far.temperature_unit == pytest.approx(near.temperature_unit, rel=0.5)


def feasible_share(problem):
    search, feasible = cooled(problem), 0
    search.run.temperature, search.run.cooling = 0.1 * search.temperature_unit, 1.0
    for _ in range(400):
        search.anneal(100)
        feasible += search.run.overloaded_routes == 0
    return feasible / 400


def test_where_only_loads_bind_the_plan_is_mostly_feasible():
    assert feasible_share(town(100)) > 0.8
    assert feasible_share(town(100, latest=10_000)) < 0.7


def test_the_penalty_never_falls_so_far_that_a_route_is_given_up():
    search, fewest = cooled(town(1000)), math.inf
    for _ in range(1_500):
        search.anneal(100)
        fewest = min(fewest, search.state.in_use.sum())
    assert fewest == 15


@pytest.mark.parametrize("hottest", [0.0, math.inf])
def test_a_cooling_far_above_the_best_plan_is_pooled_only_once_it_is_cold(hottest):
    search = cooled(town(100))
    usage, before = search.pool.usage, search.pool.usage.routes
    usage.margin, usage.hottest, usage.round_best = search.temperature_unit, hottest, math.inf
    search.run.best_value /= 2
    anneal(search, search.anneal, 0.3, 0.1, Clock(), 5_000)
    assert (usage.routes > before) == (hottest > 0)
