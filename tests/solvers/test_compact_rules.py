"""The planner's rules in the arc-based model, against worked cases and exhaustive search."""

import pickle

import highspy
import pyomo.environ as pyo
import pytest

import routefront as rf
from routefront.instances.objective_names import PROVABLE_OBJECTIVES
from routefront.instances.problem import unchecked_copy
from routefront.models.goal_programme import PUBLISHED_APPROACHES
from routefront.solvers import auto, compact
from routefront.solvers.method_table import COMPACT_SUPPORT
from routefront.solvers.tour_arcs import arcs_of
from tests import claims, units
from tests.goal_oracle import achievement, best_achievement, draw_goals
from tests.oracle import all_values, feasible_plans, optimum, tiny_day
from tests.support import SINGLE_TRIP_NAMES, line_problem, planning_plans, planning_problem

OBJECTIVES = COMPACT_SUPPORT.objectives


@pytest.fixture(autouse=True)
def model_alone(monkeypatch):
    """No heuristic finds the plan, and the evaluator's cuts cannot stand in for a missing constraint."""
    cut_off = compact.ArcMilp._with_no_good_cut

    def only_if_feasible(self, milp, answer, plan):
        assert plan.violations == ()
        return cut_off(self, milp, answer, plan)

    monkeypatch.setattr(compact.ArcMilp, "_with_no_good_cut", only_if_feasible)
    with claims.heuristic_off():
        yield


def fix_arcs(milp, routes):
    """Whether the model has all the arcs of these routes."""
    driven = set(arcs_of(routes, ""))
    for key, variable in milp.model.drives.items():
        variable.fix(key in driven)
    return driven <= set(milp.model.drives)


@pytest.mark.many_cases
@pytest.mark.parametrize("seed", range(20))
def test_verdicts_match_exhaustive_search(seed):
    problem = tiny_day(seed)
    for objective in OBJECTIVES:
        result = rf.solve(problem, objective, method="compact", diagnose=False)
        best = optimum(problem, objective)
        assert result.status == ("infeasible" if best is None else "optimal")
        assert result.value == pytest.approx(best, abs=1e-6)


@pytest.mark.parametrize("seed", range(30, 60))
def test_with_its_arcs_fixed_the_model_has_the_evaluators_values(seed):
    """Whether they are pushed up or down."""
    problem = tiny_day(seed, 4)
    milp, plans = rf.formulate(problem, "longest_route"), feasible_plans(problem)
    for routes, sign in zip(
        [*plans[:1], *plans[len(plans) // 2 :][:1], *plans[-1:]], (-1, 1, -1), strict=False
    ):
        assert fix_arcs(milp, [(route.vehicle, route.customers) for route in routes])
        milp.model.objective.expr = sign * sum(milp.model.value.values())
        plan = milp.solve().plan
        assert {name: pyo.value(milp.model.value[name]) for name in OBJECTIVES} == pytest.approx(
            {name: plan.objectives[name] for name in OBJECTIVES}, abs=1e-4
        )
        starts = {visit.place: visit.start for route in plan.routes for visit in route.visits}
        assert {id_ for id_, served in milp.model.served.items() if pyo.value(served)} == set(starts)
        assert {id_: pyo.value(milp.model.start[id_]) for id_ in starts} == pytest.approx(starts, abs=1e-4)


@pytest.mark.parametrize("name", SINGLE_TRIP_NAMES)
def test_the_model_allows_just_the_feasible_plans_of_the_worked_cases(name):
    problem = planning_problem(name)
    milp = rf.formulate(problem)
    for plan in [*planning_plans(name, "plans"), *planning_plans(name, "front")[:2]]:
        routes = [(route["vehicle"], route["customers"]) for route in plan["routes"] if route["customers"]]
        is_allowed = fix_arcs(milp, routes) and milp.solve().status == "optimal"
        assert is_allowed == rf.check(problem, routes).plan.feasible


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(60, 76))
def test_goals_as_published_match_exhaustive_search(seed):
    problem, names = tiny_day(seed, 4), ["cost", ("duration", "unserved", "longest_route")[seed % 3]]
    columns = [PROVABLE_OBJECTIVES.index(name) for name in names]
    points = [dict(zip(names, row, strict=True)) for row in all_values(problem)[:, columns].tolist()]
    approach = PUBLISHED_APPROACHES[seed % len(PUBLISHED_APPROACHES)]
    goals = draw_goals(names, points or [dict.fromkeys(names, 1.0)], approach, seed)
    options = {"approach": approach, "as_published": True}
    if seed % 2:
        result = rf.formulate(problem).goals(goals, **options)
    else:
        result = rf.goals(problem, goals, method="compact", threads=1, **options)
    assert result.status == ("optimal" if points else "infeasible")
    if points:
        assert achievement(goals, result.plan.objectives, approach, True) == pytest.approx(
            best_achievement(goals, points, approach, True), abs=1e-6
        )


@pytest.mark.parametrize("seed", range(8))
def test_an_exported_model_has_the_same_optimum(seed, tmp_path):
    problem, path = tiny_day(seed), tmp_path / ("model.lp", "model.mps")[seed % 2]
    objective = ("cost", "cost", "duration", "longest_route")[seed // 2]
    rf.formulate(problem, objective).write(path)
    reader = highspy.Highs()
    reader.silent()
    reader.readModel(str(path))
    reader.run()
    is_solved = reader.getModelStatus() == highspy.HighsModelStatus.kOptimal
    assert (reader.getObjectiveValue() if is_solved else None) == pytest.approx(
        optimum(problem, objective), abs=1e-4
    )


def optional_line(skip_cost, **parts):
    return line_problem(**{name: {"skip_cost": skip_cost} for name in "abc"}, **parts)


@pytest.mark.parametrize("van", [{}, {"count": 0}, {"max_stops": 0}])
def test_serving_nobody_can_be_the_proved_answer(van):
    problem = optional_line(2, van=van)
    for result in (rf.solve(problem, method="compact"), rf.formulate(problem).solve()):
        assert (result.status, result.value, result.plan.routes) == ("optimal", 6, ())


def test_cutting_off_a_plan_keeps_those_that_serve_more(monkeypatch):
    """The first answer is the plan with no routes: none of the 12 arcs, and all 3 skips."""
    solve_milp, answers = compact.solve_milp, []

    def doubtful_at_first(*arguments, **options):
        answers.append(answer := solve_milp(*arguments, **options))
        if len(answers) == 1:
            answer.solution, answer.bound = 0 * answer.solution, 0.0
            answer.solution[12:15] = 1
        return answer

    monkeypatch.setattr(compact, "solve_milp", doubtful_at_first)
    result = rf.solve(optional_line(100), method="compact")
    assert (result.status, result.value, len(answers)) == ("optimal", 60, 2)


def test_unserved_leaves_out_the_uncounted():
    problem = unchecked_copy(optional_line(1, van={"max_distance": 25}), uncounted=frozenset("c"))
    milp = rf.formulate(problem, "unserved")
    assert (milp.solve().value, pyo.value(milp.model.value["unserved"])) == (1, 1)


def test_a_user_can_tie_optional_customers_together():
    milp = rf.formulate(line_problem(b={"skip_cost": 25}, c={"skip_cost": 5}))
    assert milp.solve().plan.unserved == ("c",)
    milp.model.both = pyo.Constraint(expr=milp.model.served["b"] == milp.model.served["c"])
    result = milp.solve()
    assert (result.status, result.value, result.plan.unserved) == ("optimal", 50, ("b", "c"))


def test_the_longest_route_is_added_when_it_is_first_looked_up():
    milp = rf.formulate(line_problem(**{name: {"service": 5} for name in "abc"}))
    size = milp.model.nvariables()
    for copy in (milp.model.clone(), pickle.loads(pickle.dumps(milp.model))):
        assert copy.value["longest_route"].model() is copy
        assert (copy.nvariables() > size, milp.model.nvariables()) == (True, size)
    milp.model.longest_route = pyo.Constraint(expr=milp.model.value["longest_route"] <= 72)
    assert (milp.solve().value, pyo.value(milp.model.value["longest_route"])) == (80, pytest.approx(70))


@pytest.mark.parametrize(
    "c", [{"skip_cost": 1e9}, {"skip_cost": 1, "demand": 1e9}, {"skip_cost": 1, "earliest": 1e9}]
)
def test_an_optional_customers_vast_figures_spoil_nothing(c):
    loads = {"a": {"demand": 6, "skip_cost": 20.001}, "b": {"demand": 4.001, "skip_cost": 45}}
    problem = line_problem(**loads, c=c, van={"capacity": 10, "shift_end": 100}).with_settings(waiting_cost=1)
    result = rf.solve(problem, method="compact")
    assert (result.status, result.value) == ("optimal", pytest.approx(optimum(problem, "cost"), abs=1e-7))


def test_an_optional_customer_with_no_window_beside_unix_times():
    problem = line_problem(a={"earliest": 15}, b={"earliest": 21}, c={"skip_cost": 1}, van={"count": 1})
    result = rf.solve(units.shifted(problem, zeros_too=False), "priority_gap", method="compact")
    assert (result.status, result.value, result.plan.unserved) == ("optimal", pytest.approx(4), ("c",))


def test_a_front_runs_from_serving_nobody_to_serving_all():
    result = rf.front(optional_line(2), ["cost", "unserved"], method="compact", threads=1)
    assert result.complete
    assert result.to_frame()[["cost", "unserved"]].to_numpy().tolist() == [[6, 3], [24, 2], [42, 1], [60, 0]]


def test_exact_turns_to_it_if_routes_stops_short(monkeypatch):
    monkeypatch.setattr(auto, "run_routes", lambda task: None)
    result = rf.solve(optional_line(25, van={"max_distance": 45}), method="exact", threads=1)
    assert (result.status, result.value) == ("optimal", 65)


@pytest.mark.parametrize("method", ["cpsat", "ortools"])
@pytest.mark.parametrize("objective", ["duration", "unserved", "longest_route"])
def test_the_other_arc_based_methods_refuse_its_further_objectives(method, objective):
    with pytest.raises(rf.UnsupportedError, match=f"cannot state the objective {objective}"):
        rf.solve(line_problem(), objective, method=method)
