"""The planner's fields: what is refused, and the format that a file gets."""

import copy
import json
import pickle

import pytest

import routefront as rf
from routefront.instances.formats.problem_json import problem_document
from tests.support import PLANNING_NAMES, line_problem, planning_problem

TWO_VANS = [{"id": name, "depot": "D", "first_stops": ["a"]} for name in ("van", "bike")]


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        (
            {"b": {"needs": ["colt"]}, "van": {"skills": ["cold"]}},
            r"customers row 2 \(id 'b'\): needs the skill 'colt', which no vehicle has; did you mean 'cold'",
        ),
        ({"b": {"needs": "cold"}}, "which no vehicle has; add it to some vehicle's skills"),
        (
            {"c": {"allowed_vehicles": ["vam"]}},
            "customers row 3 .* unknown vehicle 'vam' in allowed_vehicles",
        ),
        ({"c": {"allowed_vehicles": []}}, "name at least one vehicle type"),
        (
            {"van": {"shift_start": 9, "shift_end": 8}},
            r"vehicles row 1 .* shift_end \(8\) is below shift_start",
        ),
        ({"vehicles": TWO_VANS}, "vehicles row 2 .* customer 'a' is also in the first_stops of 'van'"),
        ({"van": {"first_stops": ["a", "a"]}}, "in first_stops twice"),
        ({"van": {"first_stops": ["z"]}}, "unknown customer 'z' in first_stops"),
        ({"van": {"first_stops": ["a"], "count": 2}}, "first_stops are for one vehicle, but count is 2"),
        ({"van": {"end_depot": "E"}}, "unknown end_depot 'E'"),
        ({"van": {"max_stops": 2.5}}, "max_stops is 2.5"),
        (
            {"a": {"demand": {"kg": -1}}},
            "customers row 1 .* for 'kg', it should be greater than or equal to 0",
        ),
        ({"a": {"demand": {1: 2}}}, "name each kind of load in text"),
        (
            {"a": {"demand": {"kg": 1}, "pickup": 2}},
            "demand is by kind of load, but pickup is a plain number",
        ),
        ({"a": {"demand": {"kg": 1}}, "b": {"demand": 2}}, "customers row 2 .* demand is a plain number"),
        (
            {"a": {"demand": {"kg": 1}}, "van": {"capacity": 5}},
            "vehicles row 1 .* capacity is a plain number",
        ),
        (
            {"a": {"demand": {"kg": 3}, "demand_high": {"kg": 2}}},
            r"demand_high \(2 of 'kg'\) is below demand",
        ),
    ],
)
def test_a_fault_names_its_row_and_cause(parts, message):
    with pytest.raises(rf.InputError, match=message):
        line_problem(**parts)


def test_a_kind_of_load_that_no_vehicle_lists_gets_a_remark_until_it_is_corrected():
    problem = line_problem(b={"demand": {"palets": 1}}, van={"capacity": {"pallets": 2}})
    (remark,) = problem.replace(name="copy").remarks
    assert "'palets', which customer 'b' has" in remark
    assert problem.replace(customers=line_problem().customers).remarks == ()


@pytest.mark.parametrize("name", PLANNING_NAMES)
def test_a_problem_is_written_as_format_2_and_read_back_whole(name, tmp_path):
    problem = planning_problem(name)
    rf.write(problem, tmp_path / "day.json")
    assert json.loads((tmp_path / "day.json").read_text())["format"] == 2
    assert rf.read(tmp_path / "day.json") == problem
    assert pickle.loads(pickle.dumps(problem)) == copy.deepcopy(problem) == problem


@pytest.mark.parametrize(
    "parts",
    [{"a": {"details": "ring twice"}}, {"van": {"skills": "cold"}}, {"settings": {"objectives": "duration"}}],
)
def test_what_binds_no_plan_still_needs_format_2(parts):
    assert problem_document(line_problem(**parts))["format"] == 2


def test_a_field_at_its_default_is_left_out_of_format_1():
    problem = line_problem(a={"pickup": 0, "needs": []}, van={"time_cost": 0, "max_distance": "inf"})
    assert problem_document(problem) == problem_document(line_problem())
    assert problem_document(problem)["format"] == 1


@pytest.mark.parametrize(("objective", "version"), [("cost", 1), ("longest_route", 2)])
def test_a_result_is_format_2_only_if_it_is_about_a_new_objective(objective, version):
    document = rf.check(line_problem(), [("van", ["a", "b", "c"])], objective=objective).to_dict()
    assert (document["format"], document["plans"][0]["objectives"]["longest_route"]) == (version, 60)


def test_keeping_the_first_customers_cuts_first_stops_too():
    assert line_problem(van={"first_stops": ["c", "a"]}).first(2).vehicles[0].first_stops == ("a",)


def test_a_load_by_kind_cannot_be_changed_in_place():
    with pytest.raises(TypeError, match="replace"):
        rf.Customer(id="a", demand={"kg": 1}).demand["kg"] = 2
