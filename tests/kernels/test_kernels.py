"""Each compiled kernel against its plain counterpart."""

import os
import subprocess
import sys
from dataclasses import dataclass

import numba
import numpy as np
import pytest

import routefront as rf
from routefront.heuristics.lns.insertion_cost import insertion_cost
from routefront.heuristics.lns.measured_cost import sum_plan
from routefront.heuristics.lns.parameters import LnsParameters
from routefront.heuristics.lns.route_links import remove
from routefront.heuristics.lns.route_updates import insert, refresher_for
from routefront.heuristics.lns.search import Search
from routefront.heuristics.lns.state import BY_ROUTE
from routefront.instances.objective_names import OBJECTIVES, ROUTE_SUM_OBJECTIVES
from routefront.kernels import route_evaluation
from routefront.kernels.array_building import build_arrays
from routefront.kernels.bits import trailing_zeros
from routefront.kernels.compilation import numba_versions
from routefront.kernels.compilation.array_bundles import Bundle
from routefront.kernels.compilation.decorators import inlined, kernel
from routefront.kernels.cost_rates import weights_for
from routefront.kernels.nearest_neighbours import nearest_customers
from routefront.kernels.random_numbers import random_stream
from routefront.kernels.record_arrays import record
from routefront.kernels.tours import whole_tours_of
from tests.oracle import feasible_plans, feasible_routes, tiny_day, tiny_problem


@numba.njit
def measured(data, kind, visits):
    totals = np.zeros(route_evaluation.TOTALS)
    route_evaluation.measure_route(data, data.kinds[kind], visits, len(visits), totals)
    return totals


@numba.njit
def values_of(data, route_totals):
    plan = np.zeros(route_evaluation.TOTALS)
    for totals in route_totals:
        route_evaluation.add_totals(plan, totals)
    return [
        route_evaluation.objective_value(data.rules, plan, objective) for objective in range(len(OBJECTIVES))
    ]


@pytest.mark.parametrize("draw", [tiny_problem, tiny_day])
@pytest.mark.parametrize("seed", range(60))
def test_measure_agrees_with_the_evaluator(seed, draw):
    problem = draw(seed, 4)
    problem = problem.replace(vehicles=[row.replace(count=row.count or None) for row in problem.vehicles])
    data, random = build_arrays(problem), np.random.default_rng(seed)
    for _ in range(20):
        kind = int(random.integers(len(problem.vehicles)))
        visits = random.permutation(len(problem.customers))[: random.integers(1, 5)]
        route = rf.Route(problem.vehicles[kind].id, [str(visit) for visit in visits])
        excess = measured(data, kind, visits)[[route_evaluation.OVERLOAD, route_evaluation.TIME_WARP]].max()
        # The kernels hold first stops in a way that agrees with the evaluator only on whole plans.
        if "first_stops" not in problem.features:
            assert (excess <= route_evaluation.SLACK) == (route in feasible_routes(problem))
    for routes in feasible_plans(problem)[::17]:
        plan = rf.check(problem, routes).plan
        totals = np.array(
            [measured(data, kind, np.array(visits)) for kind, visits in whole_tours_of(problem, plan)]
        )
        assert values_of(data, totals) == pytest.approx(
            [plan.objectives[name] for name in OBJECTIVES], abs=1e-9
        )
        assert totals[:, route_evaluation.OVERLOAD].max() <= route_evaluation.SLACK


@numba.njit
def quoted_and_charged(data, state, customer, after):
    """What moving a customer to a position is said to cost, and what it turns out to."""
    slot = state.nodes[customer].route
    remove(state, customer)
    refresher_for(data)(data, state, slot, state.slots[slot].kind)
    sum_plan(data, state)
    route, run = state.slots[state.nodes[after].route], state.run
    quoted = insertion_cost(data, state, customer, after, np.inf)
    before = route.value + run.load_penalty * route.overload + run.time_penalty * route.time_warp
    insert(data, state, customer, after)
    run.removed_count = 0
    return (
        quoted,
        route.value + run.load_penalty * route.overload + run.time_penalty * route.time_warp - before,
    )


@pytest.mark.slow
@pytest.mark.parametrize("draw", [tiny_problem, tiny_day])
@pytest.mark.parametrize("seed", range(40))
def test_an_insertion_costs_what_was_quoted(seed, draw):
    problem = draw(seed, 9)
    problem = problem.replace(
        vehicles=[row if row.first_stops else row.replace(count=2) for row in problem.vehicles],
        customers=[row.replace(skip_cost=None) for row in problem.customers],
    )
    data, random = build_arrays(problem), np.random.default_rng(seed)
    for objective in ROUTE_SUM_OBJECTIVES if len(problem.customers) > 1 else ():
        weights = weights_for(**{"distance": 1e-3, objective: 1})
        search = Search(data, nearest_customers(data, 8), weights, LnsParameters(), random_stream(seed))
        search.start_from([])
        search.run.load_penalty = search.run.time_penalty = 3.0
        for _ in range(10):
            customer, after = random.choice(len(problem.customers), 2, replace=False)
            quoted, charged = quoted_and_charged(data, search.state, customer, after)
            assert quoted == pytest.approx(charged, abs=1e-8)


@pytest.mark.parametrize("seed", range(40))
def test_a_flexible_route_is_priced_as_it_is_measured(seed):
    problem = tiny_problem(seed, 9).with_settings(departure="flexible", wait_if_early=True)
    problem = problem.replace(vehicles=[row.replace(count=2) for row in problem.vehicles])
    # Without a wait to save, the departure would not move.
    if not any(row.earliest for row in problem.customers):
        problem = problem.replace(customers=[row.replace(earliest=30) for row in problem.customers])
    data, random = build_arrays(problem), np.random.default_rng(seed)
    weights = weights_for(**{objective: random.uniform(0.1, 1) for objective in ROUTE_SUM_OBJECTIVES})
    search = Search(data, nearest_customers(data, 8), weights, LnsParameters(), random_stream(seed))
    visits = random.permutation(len(problem.customers))
    search.start_from([(0, tuple(visits))])
    route, totals = search.state.slots[0], measured(data, 0, visits)
    assert search.run.pricing == BY_ROUTE
    assert route.value == pytest.approx(weights @ totals[: len(weights)])
    assert route.time_warp == pytest.approx(totals[route_evaluation.TIME_WARP])


def test_neighbours_are_nearest_first_and_never_oneself():
    problem = rf.generate("satisfaction", 300)
    problem = problem.replace(customers=[{"id": row.id, "x": row.x, "y": row.y} for row in problem.customers])
    data = build_arrays(problem)
    expected = np.sort(data.distance[:300, :300], axis=1)[:, 1:8]
    assert np.array_equal(
        np.take_along_axis(data.distance[:300], nearest_customers(data, 7), axis=1), expected
    )


class Counter:
    calls: int


@dataclass(frozen=True)
class Sample(Bundle):
    grid: np.ndarray
    nothing: np.ndarray
    counter: Counter


def test_a_bundle_shares_its_members_with_compiled_code():
    """Also guards the layout of numba's array header, which bundles write by hand."""

    @numba.njit
    def look(sample):
        sample.counter.calls += 1
        sample.grid[1, 0] = -1
        return sample.grid.shape, sample.grid.size, sample.grid[1, 2], sample.nothing.shape

    sample = Sample(np.arange(6.0).reshape(2, 3), np.zeros((1, 0), np.int64), record(Counter))
    assert look(sample) == ((2, 3), 6, 5, (1, 0))
    assert (sample.grid[1, 0], sample.counter.calls) == (-1, 1)


def test_kernels_run_where_no_cache_can_be_written(tmp_path):
    (tmp_path / "file").touch()
    script = (
        "import routefront as rf; from routefront.kernels import array_building, nearest_neighbours;"
        "data = array_building.build_arrays(rf.read('city-16'));"
        "print(nearest_neighbours.nearest_customers(data, 3).shape)"
    )
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "file" / "cache")}
    done = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True, text=True)
    assert (done.stdout.strip(), done.stderr) == ("(16, 3)", "")


@pytest.mark.parametrize("releases", [numba_versions.TESTED_RELEASES, set()])
def test_inner_kernels_work_with_and_without_the_shortcut(releases, monkeypatch):
    monkeypatch.setattr(numba_versions, "TESTED_RELEASES", releases)
    double = kernel(lambda number: 2 * number)
    quadruple = inlined(lambda number: double(double(number)))
    assert numba.njit(lambda number: quadruple(number) + double(1))(5) == 22


def test_trailing_zeros_finds_the_lowest_bit():
    lowest = numba.njit(lambda word: trailing_zeros(word))
    assert [lowest(word) for word in (1, 12, -(2**63), 0)] == [0, 2, 63, 64]
