"""The flow relaxation against exhaustive search and published values: it must never pass a feasible plan."""

import numpy as np
import pytest

import routefront as rf
from routefront.instances.objective_names import ROUTE_SUM_OBJECTIVES
from routefront.kernels.array_building import build_arrays
from routefront.kernels.columns import Columns
from routefront.kernels.cost_rates import weights_for
from routefront.kernels.tours import tours_of
from routefront.runtime.clock import Clock
from routefront.solvers.flow_bound import relaxation
from routefront.solvers.flow_bound.relaxation import FlowRelaxation
from tests.claims import problem_of
from tests.oracle import feasible_routes, tiny_problem
from tests.support import line_problem


def best_bound(problem, **weights):
    return max(
        bound.value for bound in FlowRelaxation(build_arrays(problem), weights_for(**weights)).bounds(Clock())
    )


def check_duals(problem, seed):
    """Returns whether the problem has any route to check."""
    data, random = build_arrays(problem), np.random.default_rng(seed)
    if not data.kinds.count.any() or not feasible_routes(problem):
        return False
    routes = Columns.of_tours(data, tours_of(problem, rf.Plan(list(feasible_routes(problem)))))
    routes = routes[data.kinds.count[routes.kinds] > 0]
    names = [random.choice(["cost", "distance", "vehicles"]), *random.choice(ROUTE_SUM_OBJECTIVES, seed % 2)]
    weights = weights_for(**dict.fromkeys(names, 1.0))
    of_visit = np.repeat(np.arange(len(routes)), routes.sizes)
    for bound in FlowRelaxation(data, weights).bounds(Clock()):
        charged = np.bincount(of_visit, bound.duals[routes.visits], len(routes))
        assert (charged <= routes.values(weights) * (1 + 1e-12) + 1e-12).all()
        assert bound.value == pytest.approx(bound.duals.sum())
    return bool(len(routes))


@pytest.mark.slow
@pytest.mark.parametrize("candidates", [1, 16])
@pytest.mark.parametrize("draw", [tiny_problem, problem_of])
def test_no_feasible_route_costs_less_than_its_customers_duals(draw, candidates, monkeypatch):
    monkeypatch.setattr(relaxation, "CANDIDATES", candidates)
    monkeypatch.setattr(relaxation, "STEPS_PER_ROUND", 15)
    assert sum(check_duals(draw(seed), seed) for seed in range(candidates, candidates + 30)) > 20


def test_full_loads_are_charged_their_whole_trips():
    problem = rf.Problem(
        depots=[{"id": "D", "x": 0, "y": 0}],
        vehicles=[{"id": "van", "depot": "D", "capacity": 2, "fixed_cost": 7}],
        customers=[{"id": str(i), "x": 50, "y": i // 2, "demand": 1} for i in range(4)],
    )
    assert 0.99 * 214 < best_bound(problem, cost=1) <= 214.02


def test_one_customer_is_charged_its_round_trip():
    problem = line_problem()
    problem = problem.replace(customers=problem.customers[:1])
    assert best_bound(problem, cost=1) == pytest.approx(20, rel=0.02)


def test_a_problem_too_large_for_the_route_based_model_still_gets_a_bound():
    result = rf.solve(rf.generate("city", 1001), "distance", iterations=0, time_limit=600)
    assert 0.3 * result.value < result.bound < result.value
    assert "only a quick one" in result.notes[0]
