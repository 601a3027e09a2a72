"""Capacity and multistar cuts: each excludes the solution that it was found for, and no feasible plan."""

import numpy as np
import pytest

import routefront as rf
from routefront.kernels.array_building import build_arrays
from routefront.kernels.columns import Columns
from routefront.kernels.tours import tours_of
from routefront.models.scalarisation import Scalarisation
from routefront.solvers.routes.cuts.cutting_round import load_cuts
from routefront.solvers.routes.master_problem import RestrictedMaster
from routefront.solvers.routes.master_rows import LoadRow, coefficients
from tests.oracle import feasible_plans


def mixed_fleet(random):
    return rf.Problem(
        depots=[{"id": "D", "x": 0, "y": 0}],
        vehicles=[
            {"id": str(kind), "depot": "D", "capacity": int(random.integers(low, high))}
            for kind, (low, high) in enumerate([(6, 13), (2, 7)])
        ],
        customers=[{"id": str(i), "x": i, "y": 1, "demand": int(random.integers(0, 7))} for i in range(5)],
    )


def overloaded_solution(data, random):
    """Half each of two random plans that ignore the capacity."""
    parts = [part for _ in range(2) for part in np.split(random.permutation(5), [random.integers(1, 5)])]
    return Columns.of_tours(data, [(int(random.integers(2)), tuple(part)) for part in parts]), np.full(4, 0.5)


def kinds_of_cuts_checked(seed):
    random = np.random.default_rng(seed)
    data = build_arrays(problem := mixed_fleet(random))
    columns, shares = overloaded_solution(data, random)
    if not (cuts := load_cuts(data, columns, shares)):
        return set()
    lower, upper = np.array([(cut.lower, cut.upper) for cut in cuts]).T
    sides = coefficients(cuts, columns, 6) @ shares
    assert ((sides < lower - 0.01) | (sides > upper + 0.01)).all()
    for plan in feasible_plans(problem)[:: 7 + seed % 5]:
        sides = coefficients(cuts, Columns.of_tours(data, tours_of(problem, rf.Plan(plan))), 6).sum(axis=1)
        assert ((sides >= lower - 1e-12) & (sides <= upper + 1e-12)).all()
    check_prices(data, cuts, columns, random)
    return {"multistar" if isinstance(cut, LoadRow) else cut.factors is None for cut in cuts}


def check_prices(data, cuts, columns, random):
    master = RestrictedMaster(data, Scalarisation.of("cost"), 1.0, 1.0)
    master.add_rows(cuts)
    prices = random.normal(size=len(master.row_keys()))
    expected = columns.values(master.weights) - prices @ master.matrix(columns)
    assert master.duals(prices).reduced_costs(columns) == pytest.approx(expected)


def test_cuts_of_all_three_kinds_are_violated_valid_and_priced():
    assert len(set().union(*map(kinds_of_cuts_checked, range(12)))) == 3
