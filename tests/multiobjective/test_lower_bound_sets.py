"""An incomplete front's lower-bound set, against exhaustive search and by hand."""

import math

import numpy as np
import pytest

import routefront as rf
from routefront.instances.objective_names import FORMAT_1_SUMS
from routefront.models.scalarisation import Scalarisation
from routefront.multiobjective.fronts import auto
from routefront.multiobjective.fronts.indicators import measure_front
from routefront.runtime.clock import OutOfTimeError
from routefront.runtime.lower_bound_set import LowerBoundSet
from routefront.solvers.routes.cut_and_price import CutAndPrice
from routefront.studies.compare.jobs import Outcome
from routefront.studies.compare.reference_values import front_reference
from tests import claims
from tests.oracle import tiny_problem
from tests.support import reference_front, reference_path

NAMES = ["cost", "waiting"]


def stop_at_the_first_relaxation(monkeypatch):
    def out_of_time(*_):
        raise OutOfTimeError

    monkeypatch.setattr(CutAndPrice, "_after_relaxation", out_of_time)


def points_of(result):
    return result.to_frame()[list(result.objectives)].to_numpy(float)


def check_against(values, result):
    bounds, found = np.array(result.lower_bound_set), points_of(result)
    assert (bounds <= values[:, None] * (1 + 1e-7) + 1e-12).all(axis=2).any(axis=1).all()
    held, true = (measure_front(points, found).hypervolume for points in (found, values))
    assert 1 - held / true <= result.missing_hypervolume + 1e-5


def test_caps_give_steps_and_weighted_sums_give_slopes():
    bounds = LowerBoundSet(NAMES)
    bounds.add(Scalarisation({"cost": 1}), 10)
    bounds.add(Scalarisation({"waiting": 2}), 2)
    bounds.add(Scalarisation({"cost": 1}, {"waiting": 3}), 20)
    bounds.add(Scalarisation({"cost": 1}, {"waiting": 2}), math.inf)
    assert bounds.points(np.array([[10, 9], [20, 2.5]])).tolist() == [[10, 3], [20, 2]]
    bounds.add(Scalarisation({"cost": 1, "waiting": 2}), 24)
    sloping = bounds.points(np.array([[10, 9], [20, 2.5]]))[:-1]
    assert sloping[0, 0] == 10
    assert ((sloping @ [1, 2] > 23.8) & (sloping @ [1, 2] <= 24)).all()


@pytest.mark.slow
@pytest.mark.parametrize("is_cut_short", [False, True])
@pytest.mark.parametrize("draw", [tiny_problem, claims.problem_of])
def test_no_plan_is_below_the_set(draw, is_cut_short, monkeypatch):
    if is_cut_short:
        stop_at_the_first_relaxation(monkeypatch)
    checked = 0
    for seed in range(25):
        problem = draw(seed)
        names = ["cost", str(np.random.default_rng(seed).choice(FORMAT_1_SUMS[3:]))][:: (-1) ** seed]
        result = rf.front(problem, names, points=2, iterations=0, threads=1, diagnose=False)
        assert (result.lower_bound_set is None) == (result.complete or not result.plans)
        if result.lower_bound_set is not None:
            check_against(claims.values_of(problem, names), result)
            checked += 1
    assert checked >= 5


@pytest.mark.slow
@pytest.mark.parametrize(("provable", "boundable"), [(0, 0), (0, 99), (99, 99)])
def test_auto_bounds_the_front_at_every_size(provable, boundable, monkeypatch):
    for name, size in (("SURELY_PROVABLE", 0), ("PERHAPS_PROVABLE", provable), ("BOUNDABLE", boundable)):
        monkeypatch.setattr(auto, name, size)
    result = rf.front(rf.read(reference_path("satisfaction-1")), points=3, threads=2, time_limit=2)
    plans = reference_front("satisfaction-1")
    check_against(
        np.array([[plan["objectives"][name] for name in result.objectives] for plan in plans]), result
    )
    assert result.lower_bound_set[0][0] > 0


def test_it_is_saved_and_drawn(tmp_path):
    result = rf.front(rf.read(reference_path("satisfaction-1")), points=2, iterations=0)
    result.save(tmp_path / "front.json")
    assert rf.Result.load(tmp_path / "front.json") == result
    band = rf.figures(result)["front"].data[-1]
    assert set(result.lower_bound_set) | set(map(tuple, points_of(result))) <= set(
        zip(band.x, band.y, strict=True)
    )


def test_compare_measures_against_the_tightest_set_unless_a_front_is_complete():
    found = Outcome(status="feasible", points=[(0, 10), (10, 0)])
    loose, tight = (found.replace(lower_bound_set=bounds) for bounds in ([(0, 0)], [(0, 5), (5, 0)]))
    reference = front_reference([found, loose, tight])
    assert (reference.kind, reference.value) == ("bound", pytest.approx(1.21 - 0.25))
    assert reference.figures(found)["gap"] == pytest.approx(0.21 / 0.96 - 1)
    assert front_reference([tight, found.replace(proved=True)]).kind == "optimum"
