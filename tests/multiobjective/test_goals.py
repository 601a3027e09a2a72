import numpy as np
import pyomo.environ as pyo
import pytest

import routefront as rf
from routefront.instances.objective_names import LINEAR_OBJECTIVES, PROVABLE_OBJECTIVES, ROUTE_SUM_OBJECTIVES
from routefront.models.goal_programme import PUBLISHED_APPROACHES, Programme
from routefront.multiobjective.goals.goal_solver import GoalSolver
from tests.goal_oracle import APPROACHES, achievement, best_achievement, draw_goals
from tests.oracle import all_values, tiny_problem
from tests.support import REFERENCE_NAMES, line_problem, reference_front, reference_optimum, reference_path

QUICK = {"iterations": 1500, "threads": 1}
# Each way through the exact methods, with no help from the heuristic.
EXACT_WAYS = [
    ("routes", {}),
    ("routes", {"milp_routes": 0}),
    ("routes", {"enumerate_all": False, "enumerate_by_gap": False, "milp_routes": 0}),
    ("compact", {}),
]


def from_scratch(problem, goals, approach, as_published=False, **options):
    """Only the achievement's own solve, so that no look at the front can answer for it."""
    programme = Programme.of(goals, approach, as_published)
    return GoalSolver(problem, programme, threads=1, **options).answer(programme, None, achievement_only=True)


def figures_of(result, goals):
    return achievement(goals, result.plan.objectives, result.approach, result.as_published)


def every_point(problem):
    return [
        dict(zip(PROVABLE_OBJECTIVES, row, strict=True))
        for row in np.unique(all_values(problem), axis=0).tolist()
    ]


@pytest.mark.slow
@pytest.mark.parametrize("name", REFERENCE_NAMES)
def test_exact_and_lns_reach_the_best_achievement_on_the_reference_front(name):
    problem, points = rf.read(reference_path(name)), [plan["objectives"] for plan in reference_front(name)]
    for seed, approach in enumerate(2 * APPROACHES, 10 * REFERENCE_NAMES.index(name)):
        goals = draw_goals(problem.settings.objectives, points, approach, seed)
        best = pytest.approx(best_achievement(goals, points, approach), abs=1e-6)
        exact = from_scratch(problem, goals, approach, method="exact", iterations=0)
        assert (exact.status, figures_of(exact, goals)) == ("optimal", best)
        assert (
            figures_of(from_scratch(problem, goals, approach, method="lns", iterations=8000), goals) == best
        )


@pytest.mark.many_cases
@pytest.mark.parametrize("seed", range(60))
def test_exact_methods_agree_with_exhaustive_search(seed):
    problem, random = tiny_problem(seed), np.random.default_rng(seed)
    method, params = EXACT_WAYS[seed % 4]
    approach = APPROACHES[seed // 4 % 5]
    as_published = approach in PUBLISHED_APPROACHES and random.random() < 0.5
    choices = LINEAR_OBJECTIVES if method == "compact" else ROUTE_SUM_OBJECTIVES
    names, points = (
        random.choice(choices, random.integers(1, 4), replace=False).tolist(),
        every_point(problem),
    )
    goals = draw_goals(names, points or [dict.fromkeys(names, 1.0)], approach, seed)
    result = from_scratch(problem, goals, approach, as_published, method=method, params=params, iterations=0)
    assert result.status == ("optimal" if points else "infeasible")
    if points:
        assert figures_of(result, goals) == pytest.approx(
            best_achievement(goals, points, approach, as_published), abs=1e-6
        )


@pytest.mark.parametrize("name", ["satisfaction-1", "priority-2", "due-time-2"])
def test_the_payoff_table_ranges_efficiency_and_neighbours(name):
    problem, points = rf.read(reference_path(name)), [plan["objectives"] for plan in reference_front(name)]
    names = problem.settings.objectives
    result = rf.goals(problem, threads=1)
    for goal, row in zip(result.goals, result.payoff, strict=True):
        order = dict.fromkeys([goal["objective"], *names])
        best = min(points, key=lambda point: [round(point[each], 9) for each in order])
        assert row["values"] == pytest.approx({each: best[each] for each in names})
        assert all(row["proved"].values())
        column = [each["values"][goal["objective"]] for each in result.payoff]
        assert (goal["low"], goal["high"]) == pytest.approx((min(column), max(column)))
        assert goal["value"] - goal["d_plus"] + goal["d_minus"] == pytest.approx(goal["y"])
        assert goal["y"] - goal["e_plus"] + goal["e_minus"] == pytest.approx(goal["low"])
    assert (result.status, result.gap, result.efficient) == ("optimal", 0, True)
    efficient = [[point[each] for each in names] for point in points]
    assert result.neighbours
    for plan in (result.plan, *(result.alternatives[each["alternative"]] for each in result.neighbours)):
        assert pytest.approx([plan.objectives[each] for each in names]) in efficient


@pytest.mark.parametrize("method", ["exact", "compact", "lns", "sa", "ga", "apaca"])
def test_goals_that_any_plan_beats_still_give_an_efficient_plan(method):
    problem = rf.read("priority-12", first=5)
    goals = [rf.Goal("cost", 1e6, 2e6), rf.Goal("priority_gap", 1e4, 2e4)]
    result = rf.goals(
        problem, goals, method=method, threads=1, iterations={"ga": 10, "apaca": 10}.get(method, 1500)
    )
    assert (result.status, result.achievement) == ("optimal", 0)
    point = result.plan.objectives
    assert not any(
        other["cost"] <= point["cost"] + 1e-9 and other["priority_gap"] < point["priority_gap"] - 1e-9
        for other in every_point(problem)
    )


@pytest.mark.parametrize("method", ["sa", "ga", "apaca"])
@pytest.mark.parametrize("approach", APPROACHES)
def test_the_papers_methods_optimise_the_same_achievement(method, approach):
    problem = rf.read("priority-12", first=5)
    points = every_point(problem)
    goals = draw_goals(["cost", "priority_gap"], points, approach, seed=3)
    result = from_scratch(problem, goals, approach, method=method, iterations={"sa": 1500}.get(method, 15))
    assert figures_of(result, goals) == pytest.approx(best_achievement(goals, points, approach), abs=1e-9)


@pytest.mark.parametrize("method", ["exact", "compact", "lns", "sa"])
def test_as_published_takes_a_dominated_plan_and_says_so(method):
    """On the line the shortest plan is 60, and some plan is exactly 100."""
    result = rf.goals(
        line_problem(), [rf.Goal("distance", 100, 110)], as_published=True, method=method, **QUICK
    )
    assert (result.plan.objectives["distance"], result.achievement, result.dominated) == (100, 0, True)
    assert "dominated" in result.notes[-1]
    assert (
        rf.goals(line_problem(), [rf.Goal("distance", 100, 110)], method=method, **QUICK).plan.objectives[
            "distance"
        ]
        == 60
    )


@pytest.mark.parametrize("seed", [1, 2, 5, 8])
def test_as_published_a_missing_range_runs_from_the_least_to_the_most(seed):
    problem, names = tiny_problem(seed), ["cost", "dissatisfaction"]
    result = rf.goals(problem, names, as_published=True, params={"milp_routes": 10}, **QUICK)
    for goal in result.goals:
        values = [point[goal["objective"]] for point in every_point(problem)]
        assert (goal["low"], goal["high"]) == pytest.approx((min(values), max(values)))
    assert (result.status, result.dominated) == ("optimal", False)
    assert all(row["proved"][row["objective"]] for row in result.payoff)


def test_a_problem_without_a_plan():
    impossible = line_problem(van={"count": 1}, a={"latest": 10, "service": 9}, b={"latest": 20})
    assert rf.goals(impossible, ["cost", "waiting"], **QUICK).status == "infeasible"
    assert rf.goals(impossible, [rf.Goal("cost", 0, 9)], **QUICK).status == "infeasible"
    assert rf.goals(impossible, ["cost", "waiting"], method="sa", iterations=5).status == "unknown"


def test_goals_on_ratios_are_for_the_heuristics():
    problem = rf.read(reference_path("due-time-2"))
    assert rf.goals(problem, ["load_loss", "cost"], iterations=300, threads=1).plan.feasible
    for method in ("exact", "compact", "cpsat", "nsga2"):
        with pytest.raises(rf.UnsupportedError, match="lns"):
            rf.goals(problem, ["load_loss", "cost"], method=method)


def test_the_same_seed_and_iterations_give_the_same_study():
    problem = rf.generate("priority", 30)
    first, second = (
        rf.goals(problem, method="lns", approach="chebyshev", iterations=600, threads=2) for _ in range(2)
    )
    assert (first.plan, first.goals) == (second.plan, second.goals)


@pytest.mark.parametrize(("weight", "start", "distance"), [(0.01, 10, 60), (10, 50, 60)])
def test_more_is_better_on_a_users_expression(weight, start, distance):
    """Customer a is reached at 10 or 30 or, on the way back from c, at 50. The last costs nothing more."""
    milp = rf.formulate(line_problem(), "distance")
    late_start = rf.Goal(milp.model.start["a"], 20, 50, weight=weight, name="start of a", more_is_better=True)
    milp.model.soon = pyo.Constraint(expr=milp.model.start["a"] <= start)
    result = milp.goals([rf.Goal("distance"), late_start])
    assert (result.status, result.plan.objectives["distance"], pyo.value(milp.model.start["a"])) == (
        "optimal",
        distance,
        pytest.approx(start),
    )
    goal = result.goals[1]
    assert (goal["value"], goal["met"], goal["y"], goal["e_minus"]) == (
        start,
        start >= 20,
        max(start, 20),
        50 - max(start, 20),
    )
    assert goal["penalty"] == pytest.approx(weight * (max(0, 20 - start) + goal["e_minus"] / 2) / 30)
    assert milp.solve().value == 60


def test_a_payoff_table_of_expressions_as_published():
    milp = rf.formulate(line_problem())
    goals = [rf.Goal("distance"), rf.Goal("vehicles", weight=100, more_is_better=True)]
    result = milp.goals(goals, as_published=True)
    assert [(goal["low"], goal["high"], goal["value"]) for goal in result.goals] == [
        (60, 120, 120),
        (1, 3, 3),
    ]
    assert result.plan.objectives["vehicles"] == 3
    with pytest.raises(rf.UnsupportedError, match="formulate"):
        rf.goals(line_problem(), goals)


def test_a_goal_that_is_easily_beaten_does_not_loosen_the_proof():
    problem = rf.read(reference_path("satisfaction-1"))
    goals, least = (
        [rf.Goal("cost", 1e9, 1e9), rf.Goal("dissatisfaction", 0, 1)],
        reference_optimum("satisfaction-1", "dissatisfaction"),
    )
    assert from_scratch(problem, goals, "rmcgp", method="sa", iterations=1).status == "feasible"
    for approach, share in (("rmcgp", 0.5), ("chebyshev", 1)):
        result = from_scratch(problem, goals, approach, method="exact", iterations=0)
        assert (result.status, result.achievement) == ("optimal", pytest.approx(share * least))


def test_meeting_ranges_that_a_poor_search_set_itself_is_no_proof():
    result = rf.goals(rf.read("satisfaction-48"), ["cost"], method="sa", iterations=20, threads=1)
    assert (result.achievement, result.status, "not proved" in result.notes[0]) == (0, "feasible", True)


def test_a_goal_must_be_one_expression_of_its_own_model():
    milp, other = rf.formulate(line_problem()), rf.formulate(line_problem())
    for expression in (milp.model.start, milp.model.start["a"] <= 3, other.model.start["a"]):
        with pytest.raises(rf.InputError, match=r"one expression|another model"):
            milp.goals([rf.Goal(expression, name="x")])
