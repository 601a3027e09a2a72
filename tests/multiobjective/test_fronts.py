import numpy as np
import pytest

import routefront as rf
from routefront.instances.objective_names import ROUTE_SUM_OBJECTIVES
from routefront.runtime import front_state
from routefront.runtime.clock import Clock
from tests.oracle import efficient_points, tiny_problem
from tests.support import REFERENCE_NAMES, line_problem, reference_front, reference_path


def exact_front(problem, objectives=None, **options):
    return rf.front(
        problem,
        objectives,
        **{"method": "exact", "iterations": 0, "threads": 1, "time_limit": 600, **options},
    )


def points_of(result):
    return result.to_frame()[list(result.objectives)].to_numpy(float)


def reference_points(name, objectives):
    return np.array(
        sorted([plan["objectives"][each] for each in objectives] for plan in reference_front(name))
    )


def is_among(point, points):
    return np.isclose(points, point, rtol=0, atol=1e-7).all(axis=1).any()


@pytest.mark.many_cases
@pytest.mark.parametrize("name", REFERENCE_NAMES)
def test_reference_fronts_are_reproduced_point_for_point(name):
    result = exact_front(rf.read(reference_path(name)))
    assert (result.complete, result.status) == (True, "optimal")
    assert points_of(result) == pytest.approx(reference_points(name, result.objectives), abs=1e-7)


@pytest.mark.many_cases
@pytest.mark.parametrize(
    ("method", "params", "choices"),
    [
        ("routes", {}, 9),
        ("routes", {"enumerate_all": False, "enumerate_by_gap": False, "milp_routes": 0}, 9),
        ("compact", {}, 6),
    ],
    ids=["listed", "generated", "compact"],
)
@pytest.mark.parametrize("seed", range(16))
def test_fronts_match_exhaustive_search(seed, method, params, choices):
    problem = tiny_problem(seed)
    objectives = np.random.default_rng(seed).permutation(ROUTE_SUM_OBJECTIVES[:choices])[:2].tolist()
    objectives = objectives if seed % 2 or "cost" in objectives else ["cost", objectives[0]]
    result, expected = (
        exact_front(problem, objectives, method=method, params=params),
        efficient_points(problem, objectives),
    )
    assert (result.complete, result.status) == (True, "optimal" if len(expected) else "infeasible")
    assert points_of(result) == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("seed", [1, 2, 4, 5])
def test_a_grid_gives_efficient_points_and_never_claims_them_all(seed):
    problem, objectives = tiny_problem(seed), ["cost", "priority_gap", "dissatisfaction"]
    result, expected = (
        exact_front(problem, objectives, params={"grid": 4}),
        efficient_points(problem, objectives),
    )
    points = points_of(result)
    assert not result.complete
    assert [len(levels) for levels in result.grid.values()] == [4, 4]
    for point, verdict in zip(points, result.verdicts, strict=True):
        assert verdict["status"] == "feasible" or is_among(point, expected)
    for caps in (
        (gap, mood) for gap in result.grid["priority_gap"] for mood in result.grid["dissatisfaction"]
    ):
        found, best = (
            each[(each[:, 1:] <= caps).all(axis=1), 0].min(initial=np.inf) for each in (points, expected)
        )
        assert found == pytest.approx(best)


def test_a_few_points_are_efficient_and_spread_over_the_front():
    result = exact_front(rf.read(reference_path("priority-1")), points=5)
    points, expected = points_of(result), reference_points("priority-1", result.objectives)
    assert (len(points), result.complete, result.status) == (5, False, "optimal")
    assert all(is_among(point, expected) for point in points)
    assert points[[0, -1]] == pytest.approx(expected[[0, -1]])
    assert np.linalg.norm(np.diff(points, axis=0) / np.ptp(expected, axis=0), axis=1).max() < 0.6


def test_a_cap_that_the_front_fits_under_leaves_it_complete():
    assert exact_front(rf.read(reference_path("city-2")), points=5).complete


def test_a_front_cut_short_claims_nothing_more():
    result = exact_front(rf.read("satisfaction-48"), time_limit=1)
    assert (result.complete, result.stopped) == (False, "time_limit")
    assert result.status in ("feasible", "unknown")


@pytest.mark.slow
def test_with_no_time_to_recheck_a_search_keeps_its_ends_unless_it_must_be_repeatable(monkeypatch):
    monkeypatch.setattr(front_state, "Clock", lambda seconds: Clock(0))
    problem, options = rf.read("satisfaction-48", first=15), {"method": "moqea", "threads": 1}
    hurried = rf.front(problem, time_limit=0.5, **options)
    repeatable = rf.front(problem, iterations=200, **options)
    assert len(hurried.plans) == 2 < len(repeatable.plans)


def test_a_saved_front_opens_whole(tmp_path):
    result = exact_front(rf.read(reference_path("city-2")))
    result.save(tmp_path / "front.json")
    assert rf.Result.load(tmp_path / "front.json") == result


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "two or more different objectives, not cost"),
        ({"objectives": ["cost", "cost"]}, "two or more different"),
        ({"objectives": ["cost", "waiting"], "points": 0}, "points is 0"),
        ({"objectives": ["cost", "waiting"], "method": "cpsat"}, "not for fronts"),
        ({"objectives": ["cost", "early_delay"], "method": "compact"}, "early_delay; use method routes"),
    ],
)
def test_a_wrong_request_is_named(options, message):
    with pytest.raises(rf.InputError, match=message):
        rf.front(line_problem(), **options)
