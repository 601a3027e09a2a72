import pytest

import routefront as rf
from routefront.instances.consistency_checks import TABLES
from routefront.instances.features import FEATURES, Feature
from routefront.instances.problem import DISPLAY_PARTS, PARTS
from routefront.instances.tables import ROWS, Place
from routefront.models.restatement import Restatement
from routefront.runtime.clock import Clock
from routefront.runtime.options import Options
from routefront.solvers.diagnosis.cure_search import find_cures
from routefront.solvers.diagnosis.quick_checks import infeasibility_causes
from routefront.solvers.method_table import FRONT_METHODS, GOAL_METHODS, METHODS
from routefront.solvers.routes.parameters import RoutesParameters
from routefront.solvers.routes.route_model import route_model_of
from routefront.solvers.routes.type_aggregation import equivalent_types
from scripts.features_page import PAGE, page
from tests import units
from tests.support import line_problem

FAR = [[0, 1, 2, 1e9], [1, 0, 1, 2], [2, 1, 0, 1], [3, 2, 1, 0]]
USES = {
    "capacity": {"van": {"capacity": 3}},
    "fuzzy_demand": {"a": {"demand": 2, "demand_high": 3}},
    "time_windows": {"b": {"latest": 50}},
    "depot_hours": {"depot": {"open": 1}},
    "open_routes": {"van": {"returns": False}},
    "duration_matrix": {"durations": FAR},
    "speeds": {"van": {"speed": 2}},
    "empty_distance_costs": {"van": {"empty_distance_cost": 0}},
    "early_service": {"settings": {"wait_if_early": False}},
    "preferred_windows": {"c": {"preferred_from": 5}},
}


# What every problem has, or what is only about how it is shown. Every method handles these.
BASIC_FIELDS = (
    *("name", "notes", "remarks", "clock_times", "units", "settings.objectives", "settings.rounding"),
    *("places.id", "places.x", "places.y", "vehicles.id", "vehicles.depot", "customers.details"),
)


def test_every_field_of_a_problem_belongs_to_exactly_one_feature():
    fields = {part for part in PARTS + DISPLAY_PARTS if part not in (*TABLES, "settings")}
    for table, row in (ROWS | {"settings": rf.Settings}).items():
        is_of_any_place = [issubclass(row, Place) and name in Place.model_fields for name in row.model_fields]
        owners = ["places" if flag else table for flag in is_of_any_place]
        fields |= {f"{owner}.{name}" for owner, name in zip(owners, row.model_fields, strict=True)}
    declared = [*BASIC_FIELDS, *(field for feature in FEATURES.values() for field in feature.fields)]
    assert sorted(declared) == sorted(fields)


@pytest.mark.parametrize("name", USES)
def test_a_problem_lists_what_it_uses_and_no_more(name):
    assert line_problem().features == ()
    assert line_problem(**USES[name]).features == (name,)


@pytest.fixture
def new_rule(monkeypatch):
    """Call it, and from then on every problem uses a feature that nothing lists."""
    return lambda: monkeypatch.setitem(FEATURES, "lunch_breaks", Feature((), lambda problem: True))


def test_every_method_refuses_a_feature_that_it_does_not_list(new_rule):
    new_rule()
    problem, both = line_problem(), ["cost", "distance"]
    questions = [
        (METHODS, lambda method: rf.solve(problem, method=method)),
        (FRONT_METHODS, lambda method: rf.front(problem, both, method=method)),
        (GOAL_METHODS, lambda method: rf.goals(problem, both, method=method)),
        (["compact"], lambda _: rf.formulate(problem)),
    ]
    for methods, ask in questions:
        for method in methods:
            with pytest.raises(rf.UnsupportedError, match=f"method {method} cannot state lunch breaks"):
                ask(method)


@pytest.mark.parametrize("ending", ["json", "xlsx", "vrp"])
def test_every_writer_refuses_a_feature_that_it_does_not_list(ending, new_rule, tmp_path):
    new_rule()
    with pytest.raises(rf.InputError, match="cannot hold lunch breaks"):
        rf.write(line_problem(), tmp_path / f"day.{ending}")
    assert not list(tmp_path.iterdir())


def lists_routes(problem):
    model = route_model_of(problem, ["cost"], RoutesParameters(), Options(), Clock())
    model.list_routes(1000, Clock())
    return model.has_list


def prices_on_a_grid(problem):
    parameters = RoutesParameters(pricing="grid")
    return route_model_of(problem, ["cost"], parameters, Options(), Clock()).can_use_grid


def is_restated(problem):
    return Restatement(problem, ["cost"]).problem is not problem


@pytest.mark.parametrize(
    ("shortcut", "problem"),
    [
        (infeasibility_causes, lambda: line_problem(a={"latest": 1})),
        (lambda problem: find_cures(problem, [], Clock(1)), lambda: line_problem(a={"latest": 1})),
        (equivalent_types, lambda: line_problem(vehicles=[{"id": name, "depot": "D"} for name in "uv"])),
        (lists_routes, line_problem),
        (prices_on_a_grid, lambda: line_problem(a={"latest": 50})),
        (is_restated, lambda: units.shifted(line_problem())),
        (is_restated, lambda: line_problem(a={"earliest": 1.8e9})),
        (is_restated, lambda: line_problem(distances=FAR)),
    ],
    ids=[
        "quick checks",
        "cures",
        "type aggregation",
        "enumeration",
        "time grid",
        "time origin",
        "later opening",
        "big M",
    ],
)
def test_a_shortcut_is_skipped_for_a_feature_that_it_does_not_list(shortcut, problem, new_rule):
    rf.solve(line_problem(), iterations=0)
    assert shortcut(problem())
    new_rule()
    assert not shortcut(problem())


def test_the_manuals_table_is_the_one_that_the_lists_give():
    assert PAGE.read_text(encoding="utf-8") == page(), "run scripts/features_page.py"
