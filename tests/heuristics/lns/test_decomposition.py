"""`lns` on plans that it divides. Small subproblems bring that about on small problems."""

import numpy as np
import pytest

import routefront as rf
from routefront.heuristics.lns.decomposed_annealing import DecomposedAnnealing
from routefront.heuristics.lns.decomposition import Decomposition
from routefront.instances.generators import generate_with_witness
from routefront.kernels.array_building import build_arrays
from routefront.kernels.tours import tours_of


@pytest.fixture
def divided(monkeypatch):
    """Solves, and fails unless that went by subproblems."""
    coolings, cool = [], DecomposedAnnealing.cool
    monkeypatch.setattr(DecomposedAnnealing, "cool", lambda *args: coolings.append(cool(*args)))

    def solve(problem, objective=None, **options):
        coolings.clear()
        usual = {"method": "lns", "iterations": 20_000, "threads": 1, "params": {"district": 40}}
        result = rf.solve(problem, objective, **usual | options)
        assert coolings
        return result

    return solve


def test_subproblems_share_out_the_routes_and_the_fleet():
    problem, plan = generate_with_witness("city", 200, 0)
    data, tours = build_arrays(problem), tours_of(problem, plan)
    decomposition = Decomposition(data, tours, np.random.default_rng(0))
    for _ in range(10):
        subproblems = decomposition.take(3, 40)
        elsewhere = np.bincount([kind for kind, _ in decomposition.tours], minlength=len(data.kinds))
        assert (elsewhere + sum(subproblem.counts for subproblem in subproblems) == data.kinds.count).all()
        assert all(
            30 <= sum(len(visits) for _, visits in subproblem.tours) <= 50 for subproblem in subproblems
        )
        decomposition.give_back(subproblems)
        assert sorted(decomposition.tours) == sorted(tours)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "objective"),
    [
        ("city", "cost"),
        ("satisfaction", "cost"),
        ("due-time", "distance"),
        ("due-time", "priority_gap"),
        ("city", "vehicles"),
    ],
)
def test_a_divided_search_is_about_as_good_as_a_whole_one(divided, model, objective):
    problem = rf.generate(model, 240, vehicles=120)
    whole = rf.solve(problem, objective, method="lns", iterations=20_000, threads=1)
    assert divided(problem, objective).value <= 1.1 * whole.value


def test_an_objective_that_is_a_mean_is_reported_at_its_true_value(divided):
    reports = []
    result = divided(rf.generate("due-time", 240), "dissatisfaction", progress=reports.append)
    values = [each.value for each in reports if each.value is not None]
    assert min(values) == pytest.approx(result.value, abs=1e-7)
    assert result.value < values[0]


@pytest.mark.parametrize("threads", [1, 3])
def test_a_divided_search_repeats_exactly(divided, threads):
    problem = rf.generate("city", 150)
    first, again, other = (
        divided(problem, iterations=3000, threads=threads, seed=seed) for seed in (5, 5, 6)
    )
    assert first.plan == again.plan != other.plan


def test_a_divided_search_never_loses_a_good_start(divided):
    problem = rf.generate("city", 150)
    good = divided(problem)
    assert divided(problem, iterations=2000, start=good, seed=3).value <= good.value
