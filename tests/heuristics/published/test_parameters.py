"""Each parameter of the papers' methods has an effect, and `as_published` gives the papers' versions."""

import re
from functools import cache
from pathlib import Path

import pytest

import routefront as rf
from routefront.instances.objective_names import FORMAT_1_OBJECTIVES
from routefront.solvers.method_table import ALL_METHODS, METHODS
from tests.oracle import tiny_problem

ITERATIONS = {"sa": 80, "ga": 3, "apaca": 45, "moqea": 40, "hmoea": 3, "nsga2": 30}
SMALL = {"ga": {"population": 15}, "apaca": {"ants": 4}, "nsga2": {"population": 15}}
DECODERS = [{"decoder": "best_route"}, {"decoder": "cheapest_insertion"}]
SBX = {"operators": "sbx"}
# Another value of each parameter.
CHANGES = {
    "sa": {
        "temperature": 5,
        "cooling": 0.5,
        "neighbours": 3,
        "final_temperature": 50,
        "first_plan": "random",
        "reheat": False,
        "scale_temperatures": False,
        "mutation_share": 0,
        "reinsertion_share": 0,
        "single_move_share": 0,
    },
    "ga": {
        "population": 4,
        "crossover": 0,
        "mutation": 0,
        "random_route_share": 0,
        "repair": "by_urgency",
        "break_points": "shared",
    },
    "apaca": {
        "ants": 2,
        "alpha": 3,
        "beta": 5,
        "persistence": 0.5,
        "deposit": 1,
        "initial_trail": 500,
        "scouted": 2,
        "first_stop": "random",
        "change_vehicles": False,
        "always_update": False,
        "restart_after": 1,
    },
    "moqea": {
        "decoder": "best_route",
        "delimiters": 0,
        "population": 4,
        "rotation": 0.05,
        "archive": 2,
        "grid": 1,
        "random_keys": "by_position",
        "rotation_table": "printed",
        "bit_flips": 0,
        "archive_copies": True,
        "restart_after": 1,
    },
    "hmoea": {"population": 4, "crossover": 0, "mutation": 0, "interchange": 1, "insertion": "sequential"},
    "nsga2": {
        "decoder": "best_route",
        "delimiters": 0,
        "population": 4,
        "crossover": 0,
        "mutation": 0,
        **SBX,
        "crossover_index": 1,
        "mutation_index": 1,
        "sbx_formula": "printed",
        "copies_last": False,
    },
}
# What a parameter needs in order to act.
CONDITIONS = {
    "reheat": {"cooling": 0.5},
    **dict.fromkeys(("crossover_index", "mutation_index", "sbx_formula"), SBX),
}


@cache
def problem_for(method):
    if method not in METHODS:
        return rf.generate("satisfaction", 25)
    drawn = rf.generate("city", 40)
    # Legs that cost hundreds make `sa` scale its temperatures.
    vehicles = [row.replace(distance_cost=90, empty_distance_cost=90) for row in drawn.vehicles]
    customers = [row.replace(early_cost=0, late_cost=0) for row in drawn.customers]
    return drawn.replace(vehicles=vehicles, customers=customers)


def search(method, problem, objectives=None, **options):
    if method in METHODS:
        return rf.solve(problem, objectives and objectives[0], method=method, threads=1, **options)
    return rf.front(problem, objectives, method=method, threads=1, **options)


@cache
def plans(method, **params):
    params = SMALL.get(method, {}) | params
    return search(method, problem_for(method), iterations=ITERATIONS[method], params=params).plans


@pytest.mark.parametrize("method", CHANGES)
def test_each_parameter_changes_the_answer(method):
    changes = CHANGES[method] | {"as_published": True}
    assert set(changes) == set(ALL_METHODS[method].parameter_fields)
    without_effect = [
        name
        for name, value in changes.items()
        if plans(method, **CONDITIONS.get(name, {}), **{name: value})
        == plans(method, **CONDITIONS.get(name, {}))
    ]
    assert without_effect == []


def as_written(value):
    return str(value).lower() if isinstance(value, bool | str) else f"{value:g}"


@pytest.mark.parametrize("method", CHANGES)
def test_the_manual_gives_each_default_and_published_value(method):
    page = (Path(__file__).parents[3] / "docs/published.md").read_text(encoding="utf-8")
    section = page.split(f"\n## {method}\n")[1].split("\n## ")[0].replace("`", "")
    listed = re.findall(
        r"^\| (\w+) \| (\S+) \| (\S+|not given) \|.*\|$", section.split("| parameter |")[1], re.MULTILINE
    )
    usual, published = (
        dict(ALL_METHODS[method].checked_parameters({"as_published": each})) for each in (False, True)
    )
    del usual["as_published"]
    assert {
        name: (default, default if paper == "not given" else paper) for name, default, paper in listed
    } == {name: (as_written(value), as_written(published[name])) for name, value in usual.items()}


def test_a_given_parameter_holds_against_as_published():
    parameters = ALL_METHODS["moqea"].checked_parameters({"delimiters": 10, "as_published": True})
    assert (parameters.delimiters, parameters.rotation_table) == (10, "printed")
    assert parameters.to_dict() == {"delimiters": 10, "as_published": True}


@pytest.mark.parametrize(
    ("params", "message"),
    [
        ({"as_published": "perhaps"}, "as_published is 'perhaps'"),
        ({"mutation_share": 0, "reinsertion_share": 0, "single_move_share": 0}, "are all 0"),
    ],
)
def test_a_bad_parameter_is_named(params, message):
    with pytest.raises(rf.InputError, match=message):
        ALL_METHODS["sa"].checked_parameters(params)


@pytest.mark.parametrize(
    ("method", "params"),
    [
        *((method, {"as_published": True}) for method in CHANGES),
        *((method, decoder) for method in ("moqea", "nsga2") for decoder in DECODERS),
        ("nsga2", {"as_published": True, **SBX}),
    ],
)
def test_each_version_takes_every_feature_and_objective(method, params):
    """Each plan is rechecked by the plain evaluator, which raises if it disagrees."""
    solved = 0
    for seed in range(24):
        names = [FORMAT_1_OBJECTIVES[(seed + step) % 12] for step in (0, 1 + seed // 12)]
        problem = tiny_problem(seed, 1 + seed % 4 + (seed % 4 == 0))
        solved += bool(search(method, problem, names, iterations=10, params=params).plans)
    assert solved >= 15


@pytest.mark.parametrize("method", ["moqea", "nsga2"])
def test_each_decoder_finds_cheaper_plans_than_the_one_before(method):
    costs = [min(plan.objectives["cost"] for plan in plans(method, **params)) for params in ({}, *DECODERS)]
    assert costs[0] > costs[1] > costs[2]
