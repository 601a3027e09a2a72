import numpy as np
import pytest

import routefront as rf
from routefront.instances.objective_names import LINEAR_OBJECTIVES
from routefront.solvers.cpsat import method, model
from tests.oracle import optimum, tiny_problem
from tests.support import line_problem, status_without_a_plan


@pytest.fixture
def unaided(monkeypatch):
    monkeypatch.setattr(method, "find_start", lambda task: [])


@pytest.mark.usefixtures("unaided")
@pytest.mark.parametrize("seed", range(20))
def test_cpsat_matches_exhaustive_search(seed):
    problem = tiny_problem(seed)
    for objective in LINEAR_OBJECTIVES:
        result, best = rf.solve(problem, objective, method="cpsat", threads=1), optimum(problem, objective)
        assert result.status == ("infeasible" if best is None else "optimal")
        assert result.value == pytest.approx(best, abs=1e-6)


@pytest.mark.usefixtures("unaided")
@pytest.mark.parametrize("seed", [0, 2, 4, 7])
def test_cpsat_stays_right_when_its_rounding_is_coarse(seed, monkeypatch):
    monkeypatch.setattr(model, "LARGEST_TIME", 30_000)
    problem = tiny_problem(seed, 3)
    result = rf.solve(problem, "priority_gap", method="cpsat", threads=1)
    assert result.stopped == "proved"
    assert result.value == pytest.approx(optimum(problem, "priority_gap"), abs=1e-6)


def test_a_scale_is_called_exact_only_if_it_is():
    assert model.decimal_scale([[0.1, 2.35, np.inf]], 1e9) == (100, True)
    assert model.decimal_scale([[2**0.5]], 1e9) == (1e9, False)


def test_the_baseline_finds_most_tiny_optima_and_never_claims_one():
    hits = []
    for seed in range(40):
        problem = tiny_problem(seed)
        try:
            result = rf.solve(problem, "cost", method="ortools", iterations=40, time_limit=0.2)
        except rf.UnsupportedError:
            continue
        assert result.status == ("feasible" if result.plans else status_without_a_plan(problem))
        hits.append(result.value == pytest.approx(optimum(problem, "cost"), abs=1e-3))
    assert len(hits) > 12
    assert np.mean(hits) > 0.8


def test_the_baseline_names_what_it_cannot_take():
    with pytest.raises(rf.UnsupportedError, match="early costs together with waiting; use method lns"):
        rf.solve(line_problem(a={"early_cost": 1}), method="ortools")
