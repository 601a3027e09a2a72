import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import highspy
import pyomo.environ as pyo
import pytest

import routefront as rf
from routefront.instances.objective_names import LINEAR_OBJECTIVES
from routefront.kernels.tours import tours_of
from routefront.runtime.milp import driver, highs_worker
from routefront.runtime.milp.driver import Answer
from routefront.solvers import compact
from tests.oracle import all_values, feasible_plans, optimum, tiny_problem
from tests.support import REFERENCE_NAMES, line_problem, reference_optimum, reference_path


@pytest.fixture
def unaided(monkeypatch):
    """Without the heuristic's start, the MILP has to find the optimum itself."""
    monkeypatch.setattr(compact, "find_start", lambda task: None)


@pytest.mark.many_cases
@pytest.mark.parametrize("name", REFERENCE_NAMES)
def test_reference_optima_are_proved(name):
    problem = rf.read(reference_path(name))
    for objective in set(problem.settings.objectives) & set(LINEAR_OBJECTIVES):
        result = rf.solve(problem, objective, method="compact", threads=1)
        assert (result.status, result.stopped, result.gap) == ("optimal", "proved", 0)
        assert result.value == pytest.approx(reference_optimum(name, objective), abs=1e-7)


@pytest.mark.many_cases
@pytest.mark.usefixtures("unaided")
@pytest.mark.parametrize("seed", range(40))
def test_verdicts_match_exhaustive_search(seed):
    problem = tiny_problem(seed)
    for objective in LINEAR_OBJECTIVES:
        result, best = rf.solve(problem, objective, method="compact"), optimum(problem, objective)
        assert result.status == ("infeasible" if best is None else "optimal")
        assert result.value == pytest.approx(best, abs=1e-6)


@pytest.mark.parametrize("seed", range(40, 60))
def test_with_its_arcs_fixed_the_model_has_no_freedom_left(seed):
    """Even when maximised, each objective is the evaluator's: no vehicle can idle or leave late by choice."""
    problem = tiny_problem(seed, 4)
    for routes, values in list(zip(feasible_plans(problem), all_values(problem), strict=True))[-2:]:
        milp = rf.formulate(problem)
        driven = {
            (route.vehicle, *leg)
            for route in routes
            for leg in zip(("", *route.customers), (*route.customers, ""), strict=True)
        }
        for key, variable in milp.model.drives.items():
            variable.fix(key in driven)
        milp.model.objective.expr = -sum(milp.model.value.values())
        plan = milp.solve().plan
        assert sorted(tours_of(problem, plan)) == sorted(tours_of(problem, rf.Plan(routes)))
        assert [pyo.value(milp.model.value[name]) for name in LINEAR_OBJECTIVES] == pytest.approx(
            values[:6], abs=1e-4
        )


@pytest.mark.usefixtures("unaided")
def test_customers_with_no_demand_at_one_spot_form_no_cycle():
    problem = line_problem(b={"x": 10}, c={"x": 10, "latest": 50}, van={"capacity": 1})
    assert rf.solve(problem, method="compact").value == 20


@pytest.mark.usefixtures("unaided")
@pytest.mark.parametrize(("excess", "vehicles"), [(5e-7, 1), (1.5e-6, 2)])
def test_the_evaluator_has_the_last_word_on_tolerances(excess, vehicles):
    problem = line_problem(a={"demand": 5}, b={"demand": 5 + excess}, van={"capacity": 10})
    result = rf.solve(problem, "vehicles", method="compact")
    assert (result.status, result.value) == ("optimal", vehicles)


@pytest.mark.usefixtures("unaided")
def test_a_customer_that_only_a_detour_reaches_in_time():
    distances = [[0, 1, 99, 5], [1, 0, 1, 5], [1, 9, 0, 5], [5, 5, 5, 0]]
    result = rf.solve(line_problem(b={"latest": 3}, distances=distances), method="compact")
    assert result.plan.routes[0].customers == ("a", "b", "c")


def test_what_it_cannot_state_or_hold_is_refused():
    with pytest.raises(rf.UnsupportedError, match=r"dissatisfaction; use method"):
        rf.solve(line_problem(), "dissatisfaction", method="compact")
    with pytest.raises(rf.UnsupportedError, match=r"past its limit .* use method lns"):
        rf.solve(rf.generate("city", 1000), method="compact")


def test_a_user_can_extend_the_model():
    milp = rf.formulate(line_problem(van={"returns": False}))
    assert milp.solve().value == 30
    milp.model.c_first = pyo.Constraint(expr=milp.model.start["c"] <= milp.model.start["a"])
    result = milp.solve()
    assert (result.status, result.value, result.bound) == ("optimal", 50, 50)
    assert pyo.value(milp.model.start["c"]) == pytest.approx(30)
    milp.model.apart = pyo.Constraint(expr=milp.follows("a", before="b") + milp.serves("van", "c") >= 3)
    assert milp.solve().status == "infeasible"


def test_a_changed_objective_gives_no_bound_on_the_old_one():
    milp = rf.formulate(line_problem())
    milp.model.objective.sense = pyo.maximize
    result = milp.solve()
    assert (result.status, result.value, result.bound) == ("optimal", 120, None)


def test_a_nonlinear_extension_is_refused_by_name():
    milp = rf.formulate(line_problem())
    milp.model.odd = pyo.Constraint(expr=milp.model.start["a"] ** 2 <= 900)
    with pytest.raises(rf.UnsupportedError, match="odd is not linear"):
        milp.solve()


@pytest.mark.parametrize("ending", ["lp", "mps"])
def test_an_exported_model_has_the_same_optimum_whatever_the_ids(ending, tmp_path):
    problem = tiny_problem(1)
    ids = ["a b", "a_b", "é\n", "1e5", "x" * 400]
    problem = problem.replace(
        customers=[row.replace(id=id_) for row, id_ in zip(problem.customers, ids, strict=True)]
    )
    rf.formulate(problem, "cost").write(tmp_path / f"model.{ending}")
    reader = highspy.Highs()
    reader.silent()
    reader.readModel(str(tmp_path / f"model.{ending}"))
    reader.run()
    assert reader.getObjectiveValue() == pytest.approx(optimum(tiny_problem(1), "cost"))


@pytest.mark.parametrize(
    "order", ["highspy, ortools.sat.python.cp_model", "ortools.sat.python.cp_model, highspy"]
)
def test_highs_and_or_tools_load_in_one_process(order):
    """Some releases of the two clash over a shared library."""
    assert subprocess.run([sys.executable, "-c", f"import {order}"], check=False).returncode == 0


@pytest.mark.parametrize("seed", range(6))
def test_filling_in_a_poor_start_streams_no_bound_of_its_own(seed, monkeypatch):
    """With the start's arcs fixed, the model's bound is that start's value, which proves nothing."""
    problem = tiny_problem(seed).with_settings(
        departure="flexible", wait_if_early=True, allow_late=True, waiting_cost=1
    )
    best, sent = optimum(problem, "cost"), []

    def in_this_process(request, options, scale, *_):
        # An earlier test may have fixed HiGHS's number of workers on this thread.
        with ThreadPoolExecutor(1) as thread:
            thread.submit(
                highs_worker.solve,
                {**request, "options": {**options, "presolve": "off"}},
                lambda *message: sent.append((*message, scale)),
            ).result()
        return Answer()

    monkeypatch.setattr(highs_worker, "SECONDS_BETWEEN_BOUNDS", 0)
    monkeypatch.setattr(driver, "_run", in_this_process)
    monkeypatch.setattr(compact, "find_start", lambda task: None)
    for routes in feasible_plans(problem)[-1:]:
        rf.solve(problem, "cost", method="compact", start=routes)
        assert all(value / scale <= best + 1e-6 for kind, value, scale in sent if kind == "bound")
