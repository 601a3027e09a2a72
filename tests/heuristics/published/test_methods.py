"""One suite for the papers' six methods, and for fronts by search."""

import numpy as np
import pytest

import routefront as rf
from routefront.instances.objective_names import FORMAT_1_OBJECTIVES
from routefront.multiobjective.fronts.indicators import measure_front
from tests.oracle import optimum, tiny_problem
from tests.support import (
    REFERENCE_NAMES,
    reference_front,
    reference_optimum,
    reference_path,
    status_without_a_plan,
)

FOR_ONE = {"sa": 600, "ga": 20, "apaca": 100}
FOR_FRONTS = {"moqea": 8000, "hmoea": 150, "nsga2": 200, "lns": 20_000}


def run(method, problem, objectives=None, **options):
    options = {"method": method, "threads": 1, "iterations": {**FOR_ONE, **FOR_FRONTS}[method], **options}
    if method in FOR_ONE:
        return rf.solve(problem, objectives and objectives[0], **options)
    return rf.front(problem, objectives, **options)


@pytest.mark.slow
@pytest.mark.parametrize("method", [*FOR_ONE, *FOR_FRONTS])
def test_the_same_seed_gives_the_same_plans(method):
    problem, effort = rf.generate("due-time", 40), {"iterations": 300 if method == "lns" else 3, "threads": 2}
    first, again, other = (run(method, problem, seed=seed, **effort).plans for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.slow
@pytest.mark.parametrize("method", [*FOR_ONE, *FOR_FRONTS])
def test_every_feature_and_objective_is_taken_and_tiny_optima_are_mostly_reached(method):
    hits = []
    for seed in range(24):
        problem, names = (
            tiny_problem(seed, 4),
            [FORMAT_1_OBJECTIVES[seed % 12], FORMAT_1_OBJECTIVES[(seed + 1 + seed // 12) % 12]],
        )
        result = run(method, problem, names, iterations={**FOR_ONE, **FOR_FRONTS}[method] // 4)
        assert result.status == ("feasible" if result.plans else status_without_a_plan(problem))
        hits.append(result.value == pytest.approx(optimum(problem, names[0]), abs=1e-6))
    assert np.mean(hits) > 0.85


@pytest.mark.parametrize("method", FOR_ONE)
def test_reference_optima_are_nearly_reached(method):
    results = {name: run(method, rf.read(reference_path(name))) for name in REFERENCE_NAMES}
    gaps = [
        result.value / reference_optimum(name, result.objectives[0]) - 1 for name, result in results.items()
    ]
    assert np.mean(gaps) < 0.01


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "params", "least"),
    [
        *((name, {}, 0.95) for name in ("moqea", "hmoea", "nsga2")),
        ("nsga2", {"operators": "sbx", "population": 250, "mutation_index": 2}, 0.9),
        ("lns", {}, 0.999),
    ],
)
def test_reference_fronts_are_nearly_reached(method, params, least):
    shares = []
    for name in REFERENCE_NAMES:
        result = run(method, rf.read(reference_path(name)), params=params)
        assert not result.complete
        exact = np.array(
            [[plan["objectives"][each] for each in result.objectives] for plan in reference_front(name)]
        )
        found = result.to_frame()[list(result.objectives)].to_numpy()
        shares.append(measure_front(found, exact).hypervolume / measure_front(exact, exact).hypervolume)
    assert np.mean(shares) > least


@pytest.mark.parametrize("method", ["sa", "moqea"])
def test_a_time_limit_is_used_up_and_without_one_the_method_has_its_own_length(method):
    problem = rf.read("priority-12", first=5)
    assert run(method, problem, iterations=None, time_limit=0.2).stopped == "time_limit"
    assert run(method, problem, iterations=None).stopped == "iterations"


@pytest.mark.parametrize("method", FOR_ONE)
def test_a_start_is_never_worsened(method):
    problem = rf.read("city-16")
    best = rf.solve(problem)
    assert run(method, problem, iterations=1, start=best).value == best.value


@pytest.mark.slow
def test_auto_searches_where_a_front_cannot_be_proved():
    result = rf.front(rf.read("satisfaction-48"), iterations=3000, points=6, threads=1, time_limit=10)
    assert (len(result.plans), result.complete, result.status) == (6, False, "feasible")


def test_a_method_for_the_other_job_is_refused():
    with pytest.raises(rf.UnsupportedError, match="nsga2 is not for one objective"):
        rf.solve(rf.read("city-16"), method="nsga2")


@pytest.mark.parametrize("method", ["ga", "nsga2"])
def test_idle_vehicle_types_do_not_crowd_out_the_one_that_is_needed(method):
    customers = [{"id": str(at), "x": 1, "y": 0, "latest": 1, "service": 1} for at in range(20)]
    fleet = [{"id": f"type-{at}", "depot": "D", "count": 0 if at else None} for at in range(6)]
    problem = rf.Problem(depots=[{"id": "D", "x": 0, "y": 0}], vehicles=fleet, customers=customers)
    assert run(method, problem, ["vehicles", "cost"], iterations=1).value == 20


@pytest.mark.parametrize("method", ["lns", "hmoea"])
def test_a_front_that_the_clock_ended_never_passes_for_a_repeatable_one(method):
    problem = rf.generate("satisfaction", 300)
    assert run(method, problem, iterations=10**9, time_limit=1).stopped == "time_limit"


@pytest.mark.parametrize("objective", ["cost", "priority_gap"])
@pytest.mark.parametrize("method", ["sa", "ga"])
def test_a_tight_fleet_gets_a_plan_at_once(method, objective):
    """Cheapest insertion alone finds none here."""
    problem = rf.generate("priority", 140, vehicles=20, seed=1)
    assert run(method, problem, [objective], iterations=1).status == "feasible"


def test_annealing_needs_fewer_vehicles_than_with_single_moves_alone():
    problems = [rf.generate("priority", 40, seed=seed) for seed in range(4)]
    mixed, single = (
        sum(len(run("sa", problem, params=params).plan.routes) for problem in problems)
        for params in ({}, {"mutation_share": 0, "reinsertion_share": 0})
    )
    assert mixed < single
