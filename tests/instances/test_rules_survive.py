"""Presets, the fleet's options and a sweep's factors keep the planner's rules."""

import math

import pytest

import routefront as rf
from routefront.instances.formats.format_versions import FORMAT_2_FIELDS
from routefront.instances.presets import PRESETS, apply_preset
from routefront.studies.solve_front_or_goals import Question
from routefront.studies.sweep.factors import varied
from tests.support import DATA, PLANNING_NAMES, line_problem, planning_problem


def rules(problem):
    rows = (*problem.vehicles, *problem.customers)
    return [
        {name: getattr(row, name, None) for name in (*FORMAT_2_FIELDS, "demand", "capacity")} for row in rows
    ]


def swept(problem, **setting):
    return varied(problem, Question.of(problem, None, None, None, "rmcgp", False), setting)[0]


@pytest.mark.parametrize("name", PLANNING_NAMES)
def test_presets_keep_the_rules(name):
    problem = planning_problem(name)
    for model in PRESETS:
        changed = apply_preset(problem, model)
        assert rules(changed) == rules(problem)
        assert ("barred_legs" in changed.features) == ("barred_legs" in problem.features)


def test_a_presets_hub_is_not_put_where_the_depot_cannot_reach_it():
    lengths = [[0, None, 5, 5], [1, 0, 1, 1], [5, 4, 0, 4], [5, 2, None, 0]]
    problem = apply_preset(line_problem(distances=lengths), "city")
    assert (problem.hubs[0].x, problem.distances[0, 1]) == (20, 5)


def test_open_routes_say_that_an_end_depot_is_unused():
    problem = line_problem(van={"end_depot": "E"}, depots=[{"id": name, "x": 0, "y": 0} for name in "DE"])
    assert "none goes to its end depot" in apply_preset(problem, "satisfaction").notes[0]


def test_a_type_with_first_stops_stays_one_vehicle():
    path = DATA / "planning/mixture-2.json"
    for problem in (rf.read(path, vehicles=5), swept(rf.read(path), fleet=5)):
        assert [(row.count, row.first_stops) for row in problem.vehicles] == [(5, ()), (1, ("5",))]


def test_a_sweep_sets_one_kind_of_load():
    setting = {"capacity.kg": 50, "vehicles.small.capacity.pallets": "inf", "customers.2.pickup.kg": 3}
    problem = swept(planning_problem("loads"), **setting, skip_cost=9, max_stops=2)
    assert [row.capacity for row in problem.vehicles] == [
        {"kg": 50, "pallets": 5},
        {"kg": 50, "pallets": math.inf},
    ]
    assert [row.pickup for row in problem.customers[:2]] == [0, {"kg": 3}]
    assert (problem.customers[5].skip_cost, problem.vehicles[1].max_stops) == (9, 2)


def test_a_sweep_sets_fields_that_are_valid_only_together():
    setting = {"break_latest": 70, "break_earliest": 60, "break_duration": 5, "max_trips": "unlimited"}
    problem = swept(line_problem(), **setting, release=4, **{"customers.b.closed": [30, 40]})
    (van,) = problem.vehicles
    assert (van.break_earliest, van.break_latest, van.break_duration, van.max_trips) == (60, 70, 5, 3)
    assert (problem.customers[1].release, problem.customers[1].closed) == (4, ((30, 40),))


@pytest.mark.parametrize(
    ("factor", "message"),
    [("capacity", "name one, as in vehicles.capacity.kg"), ("capacity.palets", "did you mean 'pallets'")],
)
def test_a_sweep_asks_which_kind(factor, message):
    with pytest.raises(rf.InputError, match=message):
        swept(planning_problem("loads"), **{factor: 5})
