"""The route-based method against exhaustive search, down each of its paths."""

from itertools import permutations

import numpy as np
import pytest

import routefront as rf
from routefront.instances.objective_names import ROUTE_SUM_OBJECTIVES
from routefront.kernels.array_building import build_arrays
from routefront.kernels.columns import Columns
from routefront.kernels.cost_rates import weights_for
from routefront.kernels.tours import tours_of
from routefront.runtime.clock import Clock
from routefront.solvers.routes import method
from routefront.solvers.routes.duals import Duals
from routefront.solvers.routes.master_rows import SubsetRowCut, coefficients, cut_bits
from routefront.solvers.routes.pricing.graphs import TimeDependence, build_graphs
from routefront.solvers.routes.pricing.label_storage import EXACT
from routefront.solvers.routes.pricing.pricer import Pricer
from tests.oracle import feasible_plans, feasible_routes, optimum, tiny_problem
from tests.support import BENCHMARKS, line_problem, needs_benchmarks

PATHS = {
    "all routes listed": {},
    "listed by gap": {"enumerate_all": False, "milp_routes": 3},
    "branching alone": {"enumerate_all": False, "enumerate_by_gap": False, "milp_routes": 0},
    "no cuts": {"enumerate_all": False, "enumerate_by_gap": False, "milp_routes": 0, "cuts": False},
}


def prove(problem, objective=None, **options):
    return rf.solve(problem, objective, **{"method": "routes", "iterations": 0, "threads": 1, **options})


@pytest.mark.many_cases
@pytest.mark.parametrize("path", PATHS)
@pytest.mark.parametrize("seed", [*range(14), 16, 21, 29, 222])
def test_optima_and_all_bounds_on_the_way_match_exhaustive_search(seed, path, monkeypatch):
    if seed % 2:
        monkeypatch.setattr(method, "find_start", lambda task: [])
    problem = tiny_problem(seed)
    for objective in ROUTE_SUM_OBJECTIVES:
        seen, best = [], optimum(problem, objective)
        result = prove(problem, objective, params=PATHS[path], progress=seen.append)
        assert result.status == ("infeasible" if best is None else "optimal")
        assert result.value == pytest.approx(best, abs=1e-7)
        assert best is None or all((state.bound or 0) <= best + 1e-7 for state in seen)


def random_duals(data, objective, scale, random):
    nodes = len(data.sites) + 1
    triples = [tuple(random.permutation(nodes - 1)[:3].tolist()) for _ in range(3)] if nodes > 3 else []
    remembered = [random.random((nodes, nodes)) < 0.5 for _ in triples]
    cuts = [
        SubsetRowCut(each, np.flatnonzero(arcs | arcs.T))
        for each, arcs in zip(triples, remembered, strict=True)
    ]
    by_arc = np.tile(np.append(-random.uniform(0, scale, nodes - 1), 0), (nodes, 1))
    by_kind, penalties = np.zeros((len(data.kinds), nodes)), random.uniform(0, scale / 2, len(cuts))
    return Duals(0.0, weights_for(**{objective: 1}), by_arc, by_kind, *cut_bits(cuts, nodes), penalties)


@pytest.mark.many_cases
@pytest.mark.parametrize("seed", range(300, 330))
def test_dominance_never_loses_the_cheapest_route(seed):
    """Six customers all remember each other, so pricing is elementary and must match the full list."""
    problem, random, clock = tiny_problem(seed, 6), np.random.default_rng(seed), Clock()
    problem = problem.replace(vehicles=problem.vehicles[:1])
    data = build_arrays(problem)
    routes = Columns.of_tours(data, tours_of(problem, rf.Plan(list(feasible_routes(problem)))))
    for index, objective in enumerate(ROUTE_SUM_OBJECTIVES if len(routes) else ()):
        traits = TimeDependence(data, [objective])
        (graph,) = build_graphs(problem, data, traits, clock.checkpoint)
        pricer = Pricer(data, traits, [objective], 10**6, 1)
        pricer.enforces_capacity = True
        for _ in range(4):
            duals = random_duals(data, objective, np.median(routes.figures[:, index]) + 0.01, random)
            found, least = pricer.price(graph, duals, graph.reach.allowed, EXACT, clock)
            assert least == pytest.approx(min(0, duals.reduced_costs(routes).min()), abs=1e-8)
            assert duals.reduced_costs(found).min(initial=0) == pytest.approx(least, abs=1e-8)


def test_a_subset_cut_counts_a_pair_only_within_its_memory():
    data = build_arrays(rf.generate("city", 4))
    tours = [(0, order) for order in permutations(range(4), 3) if order[0] == 0]
    direct = np.array([0 * 5 + 1, 1 * 5 + 0])
    full, limited = coefficients(
        [SubsetRowCut((0, 1, 2), None), SubsetRowCut((0, 1, 2), direct)], Columns.of_tours(data, tours), 5
    )
    assert list(full) == [1] * 6
    assert list(limited) == [visits[1] == 1 for _, visits in tours]


@pytest.mark.many_cases
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("model", ["satisfaction", "priority", "due-time", "city"])
def test_generating_routes_agrees_with_listing_them_where_loops_are_possible(model, seed):
    problem = rf.generate(model, 11, seed=seed)
    objective = problem.settings.objectives[seed % len(problem.settings.objectives)]
    listed, generated = (
        prove(problem, objective, params=PATHS[path]) for path in ("all routes listed", "branching alone")
    )
    assert listed.status == generated.status == "optimal"
    assert listed.value == pytest.approx(generated.value, abs=1e-6)


def test_a_duration_limit_holds_where_a_flexible_vehicle_never_waits():
    problem = line_problem(
        a={"x": -10}, van={"max_duration": 60, "fixed_cost": 5}, settings={"departure": "flexible"}
    )
    assert prove(problem, params=PATHS["branching alone"]).value == 90


def test_ample_twin_fleets_are_relaxed_but_their_counts_still_hold():
    """All three routes are best from the near depot, which has only two vans."""
    depots = [{"id": "near", "x": 0, "y": 0}, {"id": "far", "x": 0, "y": 1}]
    fleet = [{"id": row["id"], "depot": row["id"], "count": 2, "returns": False} for row in depots]
    spots = [(9, 0), (-9, 0), (0, -9)]
    customers = [{"id": str(at), "x": x, "y": y} for at, (x, y) in enumerate(spots)]
    problem = rf.Problem(depots=depots, vehicles=fleet, customers=customers)
    result = prove(problem, start=[("near", ["0", "2", "1"])], params=PATHS["branching alone"])
    assert (result.status, result.value) == ("optimal", pytest.approx(optimum(problem, "cost")))


def test_the_city_case_is_proved():
    result = rf.solve(rf.read("city-16"))
    assert (result.status, result.value) == ("optimal", pytest.approx(411.1959, abs=5e-5))


@pytest.mark.slow
@needs_benchmarks
@pytest.mark.parametrize(
    ("path", "first", "value"),
    [
        ("solomon/RC108.txt", 25, 294.5),
        ("solomon/R211.txt", 25, 350.9),
        ("solomon/R112.txt", 50, 630.2),
        ("cordeau-mdvrptw/pr01.txt", None, 1074.12),
        ("vrplib/cvrp/A-n32-k5.vrp", None, 784),
    ],
)
def test_published_optima_are_proved_from_a_poor_start(path, first, value):
    result = prove(rf.read(BENCHMARKS / path, first=first), iterations=300, time_limit=600)
    assert (result.status, result.value) == ("optimal", pytest.approx(value, abs=0.005))


@pytest.mark.slow
def test_at_the_memory_cap_it_gives_a_bound_and_says_so():
    problem = rf.read("satisfaction-48")
    result = prove(problem, params={"max_labels": 100}, iterations=2000)
    assert (result.status, result.stopped) == ("feasible", "memory_limit")
    assert 0 < result.bound <= 1976.7637
    assert "memory cap" in result.notes[0]


def test_what_it_cannot_state_or_hold_is_refused_and_auto_searches_instead():
    with pytest.raises(rf.UnsupportedError, match=r"load_loss .* use method lns"):
        prove(line_problem(), "load_loss")
    with pytest.raises(rf.UnsupportedError, match="past its limits"):
        prove(rf.generate("satisfaction", 1001))
    result = rf.solve(line_problem(), "load_loss", iterations=100)
    assert (result.status, result.bound) == ("feasible", None)
    assert "no bound" in result.notes[0]


def test_a_start_on_a_beaten_twin_is_not_taken_for_optimal():
    """The dearer twin is dropped, which leaves whole costs only; the start's is not one."""
    fleet = [{"id": "cheap", "depot": "D"}, {"id": "dear", "depot": "D", "fixed_cost": 0.5}]
    problem = line_problem().replace(vehicles=fleet)
    assert rf.check(problem, [("dear", ["a", "b", "c"])], certify=True, iterations=0).bound == 60


@pytest.mark.parametrize("name", ["routes", "compact"])
def test_arcs_barred_by_a_huge_length_do_not_blur_the_optimum(name):
    random = np.random.default_rng(5)
    distances = np.where(random.random((6, 6)) < 0.3, 1e10, random.uniform(1, 1.2, (6, 6)))
    customers = [{"id": str(at), "demand": 1} for at in range(5)]
    problem = rf.Problem(
        depots=[{"id": "D"}],
        vehicles=[{"id": "van", "depot": "D", "capacity": 3}],
        customers=customers,
        distances=distances,
        durations=np.ones((6, 6)),
    )
    worst = max(feasible_plans(problem), key=lambda plan: rf.check(problem, plan).value)
    result = prove(problem, method=name, start=worst)
    assert (result.status, result.value) == ("optimal", pytest.approx(optimum(problem, "cost"), abs=1e-7))
