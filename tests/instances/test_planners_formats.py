"""Other programs' files as people have them: each is read rightly, or refused with no cure that misleads."""

from pathlib import Path

import numpy as np
import pytest

import routefront as rf

CASES = Path(__file__).parents[1] / "data" / "tables"
TINY, TOUR = "vrplib-rounding-unsaid/tiny.vrp", "vrplib-no-demand-or-tsp/tour.tsp"


@pytest.fixture
def edited(tmp_path):
    def path_of(case, *changes):
        text = (CASES / case).read_text()
        for old, new in changes:
            assert old in text
            text = text.replace(old, new)
        (tmp_path / "edited").write_text(text)
        return tmp_path / "edited"

    return path_of


def refusal(path):
    with pytest.raises(rf.InputError) as caught:
        rf.read(path)
    return str(caught.value).removeprefix(str(path))


def first_row(problem):
    return problem.network.distance(0, np.arange(problem.network.size)).tolist()


@pytest.mark.parametrize("changes", [(), [('"depot"', '"depots"')], [('"customers"', '"orders"')]])
def test_another_programs_json_gets_one_message(edited, changes):
    message = refusal(edited("foreign-json/day.json", *changes))
    assert "not routefront's JSON" in message
    assert "routefront template" in message
    assert "did you mean" not in message
    assert "\n" not in message


def test_a_typo_does_not_make_our_json_foreign(edited):
    path = edited("misleading-hints/end-depot.json", ('"format": 1, ', ""), ("depots", "depot"))
    assert refusal(path) == ": unknown key 'depot'; did you mean 'depots'?"


def test_a_courses_dialect_is_said_not_to_be_vrplib():
    message = refusal(CASES / "course-vrp-dialect/tiny.vrp")
    assert "like VRPLIB but is not" in message
    assert "CSV table" in message


@pytest.mark.parametrize(
    ("changes", "row"),
    [
        ((), [0, 7.6, 12.0, 7.2, 5.3]),
        ([("FLOOR", "EUC")], [0, 7.6, 12.0, 7.2, 5.4]),
        ([("FLOOR", "CEIL")], [0, 7.7, 12.1, 7.3, 5.4]),
        ([("SCALE : 10", "SCALE : 100")], [0, 7.61, 12.04, 7.21, 5.38]),
    ],
)
def test_scale_sets_the_step_of_the_arcs(edited, changes, row):
    problem = rf.read(edited("lkh-scale/scale.vrp", *changes))
    assert first_row(problem) == row
    assert "SCALE" in problem.remarks[0]


def test_without_scale_the_arcs_are_whole():
    assert first_row(rf.read(CASES / "lkh-scale/removed.vrp")) == [0, 7, 12, 7, 5]


def test_vrplibs_further_rules_are_read():
    def read(name):
        return rf.read(CASES / "vrplib-feature-called-a-typo" / f"{name}.vrp")

    assert [row.max_trips for row in read("reloads").vehicles] == [3]
    assert any("reloads at its own depot" in remark for remark in read("reloads").remarks)
    assert [row.max_distance for row in read("range").vehicles] == [45]
    assert [row.allowed_vehicles for row in read("allowed").customers] == [("vehicle-1",)] * 2 + [
        ("vehicle-2",)
    ] * 2
    assert read("twoloads").customers[2].demand == {"kind1": 2, "kind2": 3}


@pytest.mark.parametrize(
    "change",
    [
        ("CAPACITY", "VEHICLES_MIN_DURATION : 3\nCAPACITY"),
        ("EOF", "VEHICLES_OVERTIME_COST_SECTION\n1 3\nEOF"),
        ("2 1.4 0", "2 1.4 0 9"),
        ("EUC_2D", "EUC_3D"),
        ("CVRP", "CCVRP"),
        ("SECTION\n1 0\n", "SECTION\n1 5\n"),
    ],
)
def test_what_is_not_read_is_no_typo_and_is_not_to_be_removed(edited, change):
    message = refusal(edited(TINY, change))
    assert "not supported" in message
    assert not any(words in message for words in ("did you mean", "remove", "use one of", "to 0"))


def test_a_misspelt_key_is_a_typo(edited):
    assert "did you mean 'CAPACITY'" in refusal(edited(TINY, ("CAPACITY", "CAPACTIY")))


def test_only_a_whole_file_may_lack_its_demands(edited):
    case = "vrplib-no-demand-or-tsp/nodemand.vrp"
    problem = rf.read(CASES / case)
    assert [row.demand for row in problem.customers] == [0] * 4
    assert any("every demand is 0" in remark for remark in problem.remarks)
    assert "truncated" in refusal(edited(case, ("EOF", "")))


def test_a_tsp_is_one_vehicle_from_node_1():
    problem = rf.read(CASES / TOUR)
    assert ([row.id for row in problem.depots], problem.vehicles[0].count) == (["1"], 1)
    result = rf.solve(problem)
    assert (result.status, result.plan.objectives["distance"]) == ("optimal", 60)


@pytest.mark.parametrize(
    ("metric", "nodes", "length"),
    # 1° 30′ along the equator is 166.99 km, and the root of a tenth of 100² is 31.6.
    [("GEO", "1 0 0\n2 0 1.30", 167), ("ATT", "1 0 0\n2 100 0", 32)],
)
def test_tsplibs_own_metrics(edited, metric, nodes, length):
    assert first_row(rf.read(edited(TOUR, ("EUC_2D", metric), ("1 0 0\n2 10 0", nodes))))[1] == length


def test_a_customary_rounding_is_said():
    problem, plan = rf.read(CASES / TINY), (CASES / TINY).with_suffix(".sol")
    assert "rounded to the nearest whole number" in problem.remarks[0]
    assert any("7.58" in note and "--rounding none" in note for note in rf.check(problem, plan).notes)
    unrounded = rf.read(CASES / TINY, rounding="none")
    assert not unrounded.remarks
    assert rf.check(unrounded, plan).plan.objectives["distance"] == pytest.approx(7.5799, abs=1e-4)


@pytest.mark.parametrize(
    ("name", "field", "value"), [("end-depot", "end_depot", "D"), ("max-distance", "max_distance", 5)]
)
def test_fields_that_exist_are_read(name, field, value):
    assert getattr(rf.read(CASES / "misleading-hints" / f"{name}.json").vehicles[0], field) == value


@pytest.mark.parametrize("name", ["duration-cost", "min-count"])
def test_another_feature_is_not_supported(name):
    message = refusal(CASES / "misleading-hints" / f"{name}.json")
    assert f"{name.replace('-', '_')!r}; it is not supported" in message
    assert "did you mean" not in message
