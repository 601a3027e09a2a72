"""The time grid against exhaustive search: it must never value a feasible route too high, or lose one."""

import numpy as np
import pytest

import routefront as rf
from routefront.instances.objective_names import ROUTE_SUM_OBJECTIVES
from routefront.kernels.array_building import build_arrays
from routefront.kernels.columns import Columns
from routefront.kernels.cost_rates import weights_for
from routefront.kernels.nearest_neighbours import nearest_customers
from routefront.kernels.tours import tours_of
from routefront.runtime.clock import Clock
from routefront.solvers.routes.cuts.path_cuts import path_cuts
from routefront.solvers.routes.duals import Duals
from routefront.solvers.routes.master_rows import coefficients, cut_bits
from routefront.solvers.routes.pricing.graphs import TimeDependence, build_graphs
from routefront.solvers.routes.pricing.pricer import Pricer
from routefront.solvers.routes.time_grid import buckets as buckets_module
from routefront.solvers.routes.time_grid.buckets import bucket_width
from routefront.solvers.routes.time_grid.grid import TimeGrid
from routefront.solvers.routes.time_grid.source import PricedGrids
from tests import claims
from tests.oracle import efficient_points, feasible_routes, optimum, tiny_problem
from tests.support import DATA, line_problem

ON_THE_GRID = {"method": "routes", "threads": 1, "params": {"enumerate_all": False, "pricing": "grid"}}


def random_duals(data, objective, scale, random):
    nodes = len(data.sites) + 1
    by_arc = np.append(-random.uniform(0, scale, nodes - 1), 0) + random.normal(0, scale / 10, (nodes, nodes))
    by_kind = random.normal(0, scale / 10, (len(data.kinds), nodes))
    return Duals(0.0, weights_for(**{objective: 1}), by_arc, by_kind, *cut_bits([], nodes), np.zeros(0))


def grids_with_routes(seed):
    """For each objective that has a grid: it, a pricer, every feasible route, and random duals."""
    problem, random = tiny_problem(seed), np.random.default_rng(seed)
    problem = problem.replace(vehicles=[problem.vehicles[0].replace(count=None)])
    data = build_arrays(problem)
    routes = Columns.of_tours(data, tours_of(problem, rf.Plan(list(feasible_routes(problem)))))
    neighbours = nearest_customers(data, int(random.choice([1, 2, 7])))
    for index, objective in enumerate(ROUTE_SUM_OBJECTIVES if len(routes) else ()):
        dependence = TimeDependence(data, [objective])
        (graph,) = build_graphs(problem, data, dependence, Clock().checkpoint)
        if width := bucket_width(graph):
            grid = TimeGrid(
                data, graph, [objective], neighbours, width, free_departure=dependence.departure_matters
            )
            duals = random_duals(data, objective, np.median(routes.figures[:, index]) + 0.01, random)
            yield grid, Pricer(data, dependence, [objective], 10**5, 1), routes, duals


def check_pricing_and_enumeration(seed):
    """Returns how many grids were checked."""
    checked = 0
    for grid, pricer, routes, duals in grids_with_routes(seed):
        costs = duals.reduced_costs(routes)
        columns, least = grid.price(duals)
        assert least <= min(0, costs.min()) + 1e-9
        assert duals.reduced_costs(columns).min(initial=0) == pytest.approx(least, abs=1e-8)
        # Without dominance, enumeration must list every route below the gap.
        gap, marks = float(np.median(costs)) + 1e-7, np.zeros(duals.by_arc.shape, np.int64)
        bounds = grid.completion_bounds(duals)
        found = pricer.routes_within_bounds(
            grid.graph, duals, bounds, marks, gap, 10**4, Clock(), keep_dominated=True
        )
        assert set(routes[costs < gap - 5e-8].tours()) <= set(found.tours())
        checked += 1
    return checked


@pytest.mark.slow
@pytest.mark.parametrize("buckets", [5, 40, 600])
def test_no_route_is_overpriced_or_lost(buckets, monkeypatch):
    monkeypatch.setattr(buckets_module, "FIRST_BUCKETS", buckets)
    assert sum(map(check_pricing_and_enumeration, range(buckets, buckets + 25))) > 80


@pytest.mark.many_cases
@pytest.mark.parametrize("seed", range(12))
def test_optima_and_all_bounds_on_the_way_match_exhaustive_search(seed):
    problem = tiny_problem(seed)
    for objective in ROUTE_SUM_OBJECTIVES:
        seen, best = [], optimum(problem, objective)
        with claims.heuristic_off():
            result = rf.solve(problem, objective, progress=seen.append, diagnose=False, **ON_THE_GRID)
        assert result.status == ("infeasible" if best is None else "optimal")
        assert result.value == pytest.approx(best, abs=1e-7)
        assert best is None or all((state.bound or 0) <= best + 1e-7 for state in seen)


@pytest.mark.parametrize("seed", [1, 2, 4])
def test_a_front_on_the_grid_matches_exhaustive_search(seed):
    problem, objectives = tiny_problem(seed), ["cost", "dissatisfaction"]
    result = rf.front(problem, objectives, iterations=0, **ON_THE_GRID)
    assert result.complete
    assert result.to_frame()[objectives].to_numpy(float) == pytest.approx(
        efficient_points(problem, objectives)
    )


def count_path_cuts(seed):
    """Each cut must exclude the random route that it was found for, and no feasible one."""
    problem, random = tiny_problem(seed).with_settings(allow_late=False), np.random.default_rng(seed)
    data = build_arrays(problem)
    graphs = build_graphs(problem, data, TimeDependence(data, ["cost"]), Clock().checkpoint)
    routes = Columns.of_tours(data, tours_of(problem, rf.Plan(list(feasible_routes(problem)))))
    routes = routes[data.kinds.count[routes.kinds] > 0]
    if not len(routes):
        return 0
    tried = Columns.of_tours(data, [(0, tuple(random.permutation(len(data.sites)).tolist()))])
    cuts = path_cuts(graphs, tried, np.ones(1))
    limits = np.array([cut.upper for cut in cuts])[:, None]
    assert (coefficients(cuts, tried, len(data.sites) + 1) > limits).all()
    assert (coefficients(cuts, routes, len(data.sites) + 1) <= limits).all()
    return len(cuts)


@pytest.mark.slow
def test_path_cuts_exclude_no_feasible_route():
    assert sum(map(count_path_cuts, range(60))) > 40


@pytest.mark.parametrize("seed", range(6))
def test_where_enumeration_always_fails_the_grid_still_proves_the_optimum(seed, monkeypatch):
    monkeypatch.setattr(PricedGrids, "within", lambda source, *_: source)
    monkeypatch.setattr(buckets_module, "MOST_WORK", 1.5e6)
    problem = tiny_problem(seed)
    for objective in ("cost", "dissatisfaction"):
        with claims.heuristic_off():
            result = rf.solve(problem, objective, diagnose=False, **ON_THE_GRID)
        assert result.stopped == "proved"
        assert result.value == pytest.approx(optimum(problem, objective), abs=1e-7)


def test_customers_at_one_spot_with_no_service_time_get_no_grid_and_are_still_proved():
    problem = line_problem(b={"x": 10, "latest": 50})
    data = build_arrays(problem)
    (graph,) = build_graphs(problem, data, TimeDependence(data, ["cost"]), Clock().checkpoint)
    assert bucket_width(graph) is None
    assert rf.solve(problem, **ON_THE_GRID).bound == 60


@pytest.mark.parametrize(("customers", "cost"), [(1, 20), (3, 130)])
def test_a_problem_with_no_times_and_no_arc_between_customers_keeps_its_routes(customers, cost):
    problem = rf.Problem(
        depots=[{"id": "D", "x": 0, "y": 0}],
        vehicles=[
            {"id": "hired", "depot": "D", "capacity": 10, "fixed_cost": 5},
            {"id": "owned", "depot": "D", "capacity": 10, "count": 1},
        ],
        customers=[{"id": f"c{i}", "x": 10 * (i + 1), "y": 0, "demand": 6} for i in range(customers)],
    )
    with claims.heuristic_off():
        result = rf.solve(problem, "cost", diagnose=False, **ON_THE_GRID)
    assert (result.status, result.value) == ("optimal", cost)


def test_clock_times_that_round_by_more_than_the_margin_lose_no_route():
    # Added to 1.7e9, the first leg is rounded into the next bucket.
    opening, durations, distances = 1.7e9, np.full((5, 5), 200.0), np.full((5, 5), 50.0)
    durations[0, 2], durations[2, 3] = 0.999999899, 0.5
    distances[[0, 2, 3, 4], [2, 3, 4, 0]] = 1
    np.fill_diagonal(durations, 0)
    np.fill_diagonal(distances, 0)
    problem = rf.Problem(
        depots=[{"id": "D", "open": opening, "close": opening + 1000}, {"id": "E", "open": 0, "close": 1}],
        vehicles=[{"id": "late", "depot": "D"}, {"id": "early", "depot": "E"}],
        customers=[{"id": name} for name in "abc"],
        distances=distances,
        durations=durations,
    )
    with claims.heuristic_off():
        result = rf.solve(problem, "cost", diagnose=False, **ON_THE_GRID)
    assert (result.status, result.value) == ("optimal", 4)


def test_a_day_with_long_routes_and_soft_windows_is_proved():
    result = rf.solve(rf.read(DATA / "days" / "soft-25-1.json"), iterations=5000, time_limit=600)
    assert (result.status, result.value) == ("optimal", pytest.approx(212.273, abs=5e-4))


def test_a_trace_of_another_plan_does_not_keep_a_no_good_cut_from_binding(monkeypatch):
    # A front's cap just below a known plan mixes in such traces.
    monkeypatch.setattr(PricedGrids, "refined", lambda _: None)
    monkeypatch.setattr(PricedGrids, "within", lambda grids, *_: grids)
    problem, names = tiny_problem(21), ["cost", "distance"]
    result = rf.front(problem, names, iterations=0, time_limit=60, **ON_THE_GRID)
    assert result.complete
    assert result.to_frame()[names].to_numpy(float) == pytest.approx(efficient_points(problem, names))
