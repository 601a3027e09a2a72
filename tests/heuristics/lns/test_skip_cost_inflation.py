import numpy as np
import pytest

import routefront as rf
from routefront.heuristics.lns.parallel_searches import ParallelSearches
from routefront.runtime.clock import Clock


def far_towns(skip_cost):
    """Five towns of 40 customers. A good route to one is about 640 long, and a poor one is much longer."""
    random, customers = np.random.default_rng(0), []
    for town in range(5):
        centre = 200 * np.array([np.cos(1.26 * town), np.sin(1.26 * town)])
        customers += [
            {"id": f"{town}-{number}", "x": x, "y": y, "demand": 1, "skip_cost": skip_cost}
            for number, (x, y) in enumerate((centre + random.uniform(-30, 30, (40, 2))).tolist())
        ]
    van = {"id": "van", "depot": "depot", "capacity": 40, "count": 5}
    return rf.Problem(depots=[{"id": "depot", "x": 0, "y": 0}], vehicles=[van], customers=customers)


def search(problem, **options):
    return rf.solve(problem, **{"method": "lns", "iterations": 40_000, "threads": 1, **options})


@pytest.mark.parametrize("seed", range(6))
def test_routes_that_pay_only_when_they_are_good_are_kept(seed):
    result = search(far_towns(19), seed=seed)
    assert len(result.plan.routes) == 5
    assert result.value < 3187


@pytest.mark.parametrize("threads", [1, 2])
def test_routes_that_pay_only_under_inflated_costs_are_given_up(threads):
    result = search(far_towns(12), threads=threads)
    assert (result.plan.routes, result.value) == ((), 200 * 12)


def test_a_search_that_ends_under_inflated_costs_returns_its_best_plan_at_the_true_ones(monkeypatch):
    cool = ParallelSearches.cool

    def cool_and_run_out_of_time(self, *arguments, **options):
        cool(self, *arguments, **options)
        monkeypatch.setattr(Clock, "remaining", 0.0)

    monkeypatch.setattr(ParallelSearches, "cool", cool_and_run_out_of_time)
    problem = far_towns(12)
    result = search(problem)
    assert result.value == pytest.approx(rf.check(problem, result.plan).value)
    assert result.value <= 200 * 12
