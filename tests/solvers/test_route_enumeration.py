"""Dominance between orders of the same customers, where a flexible departure moves the waiting."""

import numpy as np
import pytest

import routefront as rf
from routefront.kernels.array_building import build_arrays
from routefront.runtime.clock import Clock
from routefront.solvers.routes.pricing.graphs import TimeDependence, build_graphs
from routefront.solvers.routes.pricing.pricer import Pricer


def day_with_waiting(seed, size=6):
    random = np.random.default_rng(seed)

    def customer(number):
        opens, has_window = float(random.integers(0, 120)), random.random() < 0.7
        window = {"earliest": opens, "latest": opens + float(random.integers(0, 70))} if has_window else {}
        costs = {"service": float(random.integers(0, 6)), "late_cost": float(random.choice([0, 0.2, 3]))}
        return {"id": str(number), **window, **costs}

    return rf.Problem(
        depots=[{"id": "D", "close": 220}],
        vehicles=[{"id": "van", "depot": "D", "max_duration": random.choice([None, 60, 90])}],
        customers=list(map(customer, range(size))),
        distances=random.integers(0, 8, (size + 1, size + 1)),
        durations=random.integers(0, 20, (size + 1, size + 1)),
        settings={
            "departure": "flexible",
            "allow_late": bool(seed % 2),
            "waiting_cost": float(random.choice([0, 0.3, 2])),
        },
    )


def least_by_set(routes, column):
    least = {}
    for (_, visits), value in zip(routes.tours(), routes.figures[:, column].tolist(), strict=True):
        least[frozenset(visits)] = min(value, least.get(frozenset(visits), np.inf))
    return least


def share_dropped(seed):
    problem, clock = day_with_waiting(seed), Clock()
    data, (column, objective) = build_arrays(problem), [(0, "cost"), (0, "cost"), (3, "waiting")][seed % 3]
    dependence = TimeDependence(data, [objective])
    (graph,) = build_graphs(problem, data, dependence, clock.checkpoint)
    pricer = Pricer(data, dependence, [objective], 10**5, 1)
    every, kept = (pricer.all_routes(graph, 10**5, clock, keep_dominated=flag) for flag in (True, False))
    assert least_by_set(kept[kept.real], column) == pytest.approx(least_by_set(every[every.real], column))
    return 1 - len(kept) / len(every)


@pytest.mark.slow
def test_each_set_of_customers_keeps_its_cheapest_route():
    assert np.mean([share_dropped(seed) for seed in range(300)]) > 0.5
