"""Proofs, fronts and goals under the planner's rules, against worked cases and exhaustive search."""

from itertools import product

import numpy as np
import pytest

import routefront as rf
from routefront.instances.objective_names import PROVABLE_OBJECTIVES
from routefront.kernels.array_building import build_arrays
from routefront.models.goal_programme import PUBLISHED_APPROACHES
from routefront.runtime.clock import Clock
from routefront.solvers.routes.itineraries.enumerator import ItineraryEnumerator
from routefront.solvers.routes.itineraries.source import PricedItineraries
from routefront.solvers.routes.pricing.graphs import TimeDependence, build_graphs
from routefront.solvers.routes.pricing.pricer import Pricer
from routefront.solvers.routes.time_grid.source import PricedGrids
from tests import claims
from tests.goal_oracle import achievement, best_achievement, draw_goals
from tests.oracle import all_values, optimum, tiny_day, tiny_itinerary_day
from tests.support import PLANNING_NAMES, line_problem, planning_plans, planning_problem

WAYS = (
    {},
    {"enumerate_all": False, "milp_routes": 3},
    {"enumerate_all": False, "enumerate_by_gap": False, "milp_routes": 0},
    {"enumerate_all": False, "pricing": "grid"},
)


def front_points(name):
    objectives = planning_problem(name).settings.objectives
    return np.array(
        sorted([plan["objectives"][each] for each in objectives] for plan in planning_plans(name, "front"))
    )


@pytest.mark.parametrize("name", PLANNING_NAMES)
def test_solve_proves_the_worked_cases(name):
    problem = planning_problem(name)
    for objective, best in zip(problem.settings.objectives, front_points(name).min(axis=0), strict=True):
        result = rf.solve(problem, objective, threads=1)
        assert (result.status, result.value) == ("optimal", pytest.approx(best, abs=1e-6))


@pytest.mark.many_cases
@pytest.mark.parametrize("name", PLANNING_NAMES)
def test_the_fronts_of_the_worked_cases_are_complete(name):
    result = rf.front(planning_problem(name), threads=1)
    assert result.complete
    assert result.to_frame()[list(result.objectives)].to_numpy(float) == pytest.approx(
        front_points(name), abs=1e-6
    )


@pytest.mark.many_cases
@pytest.mark.parametrize(
    ("day", "seed"), [*product([tiny_day], range(48)), *product([tiny_itinerary_day], range(32))]
)
def test_optima_and_all_bounds_on_the_way_match_exhaustive_search(day, seed):
    problem = day(seed)
    for objective in PROVABLE_OBJECTIVES:
        seen, best = [], optimum(problem, objective)
        with claims.heuristic_off():
            result = rf.solve(
                problem,
                objective,
                method="routes",
                params=WAYS[seed % 4],
                threads=1,
                diagnose=False,
                progress=seen.append,
            )
        assert result.status == ("infeasible" if best is None else "optimal")
        assert result.value == pytest.approx(best, abs=1e-7)
        assert best is None or all((state.bound or 0) <= best + 1e-7 for state in seen)


@pytest.mark.many_cases
@pytest.mark.parametrize(
    ("rules", "seed"), [*product([True], range(100, 124)), *product([claims.ALL_RULES], range(120, 136))]
)
def test_no_claim_is_false_in_awkward_units(rules, seed):
    assert [each for each in claims.findings_on(seed, with_rules=rules) if each.verdict != claims.RIGHT] == []


@pytest.mark.many_cases
@pytest.mark.parametrize(
    ("day", "seed"), [*product([tiny_day], range(12)), *product([tiny_itinerary_day], range(6))]
)
def test_goals_as_published_may_be_about_the_longest_route(day, seed):
    problem, names = day(seed, 4), ["cost", "longest_route"]
    columns = [PROVABLE_OBJECTIVES.index(name) for name in names]
    points = [dict(zip(names, row, strict=True)) for row in all_values(problem)[:, columns].tolist()]
    approach = PUBLISHED_APPROACHES[seed % len(PUBLISHED_APPROACHES)]
    goals = draw_goals(names, points or [dict.fromkeys(names, 1.0)], approach, seed)
    result = rf.goals(problem, goals, approach=approach, as_published=True, iterations=0, threads=1)
    assert result.status == ("optimal" if points else "infeasible")
    if points:
        assert achievement(goals, result.plan.objectives, approach, True) == pytest.approx(
            best_achievement(goals, points, approach, True), abs=1e-6
        )


def test_serving_nobody_can_be_the_proved_answer():
    result = rf.solve(line_problem(**{name: {"skip_cost": 2} for name in "abc"}))
    assert (result.status, result.value, result.plan.routes) == ("optimal", 6, ())
    assert rf.Result.from_dict(result.to_dict()).plan.unserved == ("a", "b", "c")


@pytest.mark.parametrize("method", ["cpsat", "ortools", "sa", "ga", "apaca"])
def test_other_methods_refuse_by_name(method):
    with pytest.raises(rf.UnsupportedError, match="cannot state stop limits; use method routes or lns"):
        rf.solve(line_problem(van={"max_stops": 2}), method=method)


@pytest.mark.parametrize("method", ["compact", "cpsat", "ortools", "ga"])
@pytest.mark.parametrize(
    ("parts", "name"),
    [
        ({"van": {"max_trips": 2}}, "several trips"),
        ({"a": {"release": 2}}, "release times"),
        ({"a": {"closed": [[2, 4]]}}, "closed spans"),
        ({"van": {"break_duration": 1, "break_earliest": 2, "break_latest": 4}}, "breaks"),
        ({"b": {"loaded_at": "a"}}, "shipments"),
    ],
)
def test_models_of_arcs_refuse_itineraries_by_name(method, parts, name):
    with pytest.raises(rf.UnsupportedError, match=f"cannot state {name}; use method routes or lns"):
        rf.solve(line_problem(**parts), method=method)


@pytest.mark.parametrize("params", WAYS[:3])
def test_a_break_that_saves_an_early_cost_is_taken_though_it_is_not_needed(params):
    van = {"count": 1, "break_duration": 50, "break_earliest": 5, "break_latest": 500}
    problem = line_problem(van=van, c={"earliest": 100, "early_cost": 1, "latest": 100})
    with claims.heuristic_off():
        result = rf.solve(problem, params=params)
    assert (result.status, result.value) == ("optimal", pytest.approx(80))
    assert result.plan.routes[0].break_after is not None


def test_shipments_loaded_at_one_spot_with_no_service_time_keep_the_grid_timed():
    places = [{"id": f"from {at}", "x": 5, "y": 0} for at in range(3)]
    receivers = [
        {"id": str(at), "x": 10, "y": 9 * at, "latest": 30, "loaded_at": f"from {at}"} for at in range(3)
    ]
    problem = line_problem().replace(customers=places + receivers)
    data = build_arrays(problem)
    dependence = TimeDependence(data, ["cost"])
    graphs = build_graphs(problem, data, dependence, Clock().checkpoint)
    assert PricedItineraries.of(
        ItineraryEnumerator(data, dependence, ["cost"], 100), graphs, ["cost"]
    ).is_timed
    with claims.heuristic_off():
        result = rf.solve(problem, params={"enumerate_all": False})
    assert (result.status, result.value) == ("optimal", pytest.approx(28 + np.hypot(10, 18)))


CUT_OFF_C = [[0, 10, 12, 1e9], [10, 0, 5, 1e9], [12, 5, 0, 1e9], [1e9, 1e9, 1e9, 0]]


def test_a_shortened_big_m_leg_still_breaks_a_limit_on_distance():
    # Their paces have no common step, so the legs can only be cut short.
    fleet = [
        {"id": str(speed), "depot": "D", "speed": speed, "max_distance": 2000}
        for speed in (37.13, 41.77, 52.91)
    ]
    problem = line_problem(vehicles=fleet, distances=CUT_OFF_C, c={"skip_cost": 10})
    assert rf.solve(problem, "unserved", method="lns", iterations=2000).value == 1


def test_a_shortened_big_m_leg_stays_dearer_than_a_vast_skip_cost():
    problem = line_problem(distances=CUT_OFF_C, c={"skip_cost": 1e8})
    assert rf.solve(problem, method="lns", iterations=2000).value == 1e8 + 27


def test_an_optional_customers_gap_from_before_the_day_does_not_hide_every_plan():
    problem = line_problem(depot={"open": 2000}, a={"skip_cost": 5}, van={"first_stops": ["a"]})
    with claims.heuristic_off():
        result = rf.solve(problem, "priority_gap", method="routes")
    assert (result.status, result.value) == ("optimal", 6060)


def test_overtime_that_the_duration_limit_leaves_no_room_for_gets_no_row():
    def rows(overtime_after):
        van = {"max_duration": 70, "overtime_after": overtime_after, "overtime_cost": 1}
        problem, clock = line_problem(van=van), Clock()
        data = build_arrays(problem)
        dependence = TimeDependence(data, ["cost"])
        graphs = build_graphs(problem, data, dependence, clock.checkpoint)
        return PricedGrids(Pricer(data, dependence, ["cost"], 1000, 1), graphs, ["cost"]).surrogate_rows()

    assert (len(rows(50)), len(rows(70))) == (1, 0)


def test_a_model_with_vast_coefficients_is_not_trusted_to_be_infeasible():
    # Every plan drives a leg of 1e10, and the goals are far smaller.
    findings = claims.findings_on(257, with_rules=True, only=["compact"])
    assert {each.verdict for each in findings} <= {claims.RIGHT, claims.UNPROVED}
