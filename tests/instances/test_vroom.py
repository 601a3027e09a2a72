"""VROOM's input: what each key becomes, what the notes say, and what is refused."""

import json
import math

import pytest

import routefront as rf

SECONDS = [[0, 600, 1200], [660, 0, 300], [1260, 360, 0]]
METRES = [[0, 5000, 9000], [5000, 0, 2000], [9000, 2000, 0]]
BOTH = {"car": {"durations": SECONDS, "distances": METRES}}
LUNCH = {"id": 1, "service": 1800, "time_windows": [[43_200, 46_800]]}
PARIS = {
    "vehicles": [{"id": 1, "start": [2.35, 48.86], "end": [2.35, 48.86], "speed_factor": 0.5}],
    "jobs": [{"id": 1, "location": [2.35, 48.96], "service": 300, "description": "Gate 4"}],
}
TOUR = [rf.Route("7", ["1", "2"])]


def day(job=None, vehicle=None, other=None, **keys):
    van = {"id": 7, "start_index": 0, "end_index": 0}
    return {
        "vehicles": [van | (vehicle or {}), *([van | {"id": 8} | other] if other else [])],
        "jobs": [{"id": 1, "location_index": 1} | (job or {}), {"id": 2, "location_index": 2}],
        "matrices": {"car": {"durations": SECONDS}},
    } | keys


@pytest.fixture
def read(tmp_path):
    def from_file(document, **options):
        (tmp_path / "day.txt").write_text(json.dumps(document))
        return rf.read(tmp_path / "day.txt", **options)

    return from_file


def says(problem, words):
    return any(words in note for note in problem.notes)


def test_by_default_the_cost_is_seconds_of_travel(read):
    problem = read(day({"service": 900}))
    plan = rf.check(problem, TOUR).plan
    assert (plan.objectives["cost"], plan.routes[0].duration) == pytest.approx((2160, 51))
    assert says(problem, "minutes of travel")
    assert says(problem, "--partial")


def test_ids_and_skills_may_be_written_with_a_point(read):
    assert read(day({"id": 1.0, "skills": [2.0]}, {"skills": [2]})) == read(
        day({"skills": [2]}, {"skills": [2]})
    )


def test_the_older_keys(read):
    older = day({"amount": [3]}, {"capacity": [5]}, matrices=None, matrix=SECONDS)
    assert read(older) == read(day({"delivery": [3]}, {"capacity": [5]}))


def test_coordinates_take_a_speed_and_the_vehicles_factor(read):
    problem = read(PARIS, speed=60)
    (job,), plan = problem.customers, rf.check(problem, [rf.Route("1", ["1"])]).plan
    assert (job.lon, job.lat, job.service, job.details) == (2.35, 48.96, 5, "Gate 4")
    assert plan.objectives["distance"] == pytest.approx(22.239, abs=1e-3)
    assert plan.objectives["cost"] == pytest.approx(plan.objectives["distance"] / 30 * 3600)
    for vehicles in (PARIS["vehicles"], [{"id": 1, "start": [2.35, 48.86]}]):
        with pytest.raises(rf.InputError, match="--speed"):
            read(PARIS | {"vehicles": vehicles})


def test_a_speed_beside_a_matrix_changes_nothing_and_gets_a_remark(read):
    document = day(other={"speed_factor": 2})
    assert read(document, speed=40) == read(document)
    assert "--speed is not used" in read(document, speed=40).remarks[1]


def test_with_no_start_the_first_leg_is_free(read):
    problem = read(PARIS | {"vehicles": [{"id": 1, "end": [2.35, 48.86]}]}, speed=60)
    distance = rf.check(problem, [rf.Route("1", ["1"])]).plan.objectives["distance"]
    assert distance == pytest.approx(11.119, abs=1e-3)


def test_windows_are_sorted_and_merged(read):
    job = read(day({"time_windows": [[7200, 2**32 - 1], [600, 1200], [900, 1800]]})).customers[0]
    assert (job.earliest, job.closed, job.latest) == (10, ((30, 120),), math.inf)


def test_unix_times_become_times_of_day(read):
    eight = 1_600_416_000
    problem = read(
        day({"time_windows": [[eight + 3600, eight + 7200]]}, {"time_window": [eight, eight + 14_400]})
    )
    assert (problem.vehicles[0].shift_start, problem.customers[0].earliest, problem.clock_times) == (
        480,
        540,
        True,
    )
    assert says(problem, "2020-09-18")


def test_a_break_has_to_end_within_the_shift(read):
    problem = read(day(vehicle={"time_window": [28_800, 46_800], "breaks": [LUNCH]}))
    (van,) = problem.vehicles
    assert (van.break_duration, van.break_earliest, van.break_latest) == (30, 720, 750)
    assert says(problem, "VROOM always takes a break")


def test_a_break_at_any_time_is_not_lost(read):
    problem = read(day(vehicle={"time_window": [28_800, 46_800], "breaks": [{"id": 1, "service": 1800}]}))
    assert problem.vehicles[0].shift_start == 510
    assert says(problem, "taken first")


def test_a_pickup_is_needed_only_for_its_delivery(read):
    ends = {"pickup": {"id": 1, "location_index": 1}, "delivery": {"id": 1, "location_index": 2}}
    problem = read(day(shipments=[ends]))
    assert [each.customer for each in rf.check(problem, TOUR).plan.violations] == ["delivery-1"]
    assert not rf.check(problem, [rf.Route("7", ["1", "2", "delivery-1"])]).plan.feasible


def test_one_task_of_a_higher_priority_outweighs_all_others(read):
    jobs = [{"id": number, "location_index": 1, "delivery": [1]} for number in (1, 2, 3)]
    jobs.append({"id": 4, "location_index": 2, "delivery": [3], "priority": 1})
    problem = read(day(vehicle={"capacity": [3]}, jobs=jobs))
    plans = [rf.check(problem, [rf.Route("7", list(ids))]).plan for ids in ("4", "123", "12")]
    assert all(plan.feasible for plan in plans)
    assert plans[0].objectives["cost"] < plans[1].objectives["cost"] < plans[2].objectives["cost"]


@pytest.mark.parametrize(
    ("document", "words"),
    [
        (day({"setup": 60, "location_index": 2}), "VROOM saves it"),
        (day(vehicle={"steps": [{"type": "job", "id": 2}]}), "steps are not read"),
        (day({"servise": 60}), "'servise' (did you mean 'service'?)"),
        (day({"service": 1800}, {"costs": {"per_task_hour": 50}}), "It adds 25 to any plan"),
        (day(vehicle={"max_distance": 9000}, matrices=BOTH), "whole duration"),
        (day(vehicle={"costs": {"per_km": 2}}, matrices=BOTH), "at 3600 an hour and 2 a km"),
    ],
)
def test_a_difference_is_in_the_notes(read, document, words):
    assert says(read(document), words)
    assert not says(read(day()), words)


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (day(vehicle={"breaks": [LUNCH, LUNCH]}), "vehicle '7': it has 2 breaks"),
        (day(vehicle={"breaks": [LUNCH | {"time_windows": [[1, 2], [5, 6]]}]}), "several time_windows"),
        (day(vehicle={"capacity": [4], "breaks": [LUNCH | {"max_load": [0]}]}), "max_load"),
        (day(vehicle={"time_window": [0, 3600], "breaks": [LUNCH]}), "no room"),
        (day(vehicle={"max_distance": 9000}), "need distances"),
        (day(vehicle={"max_distance": 9000, "max_travel_time": 60}, matrices=BOTH), "max_travel_time"),
        (day(vehicle={"max_distance": 9000}, other={"speed_factor": 2}, matrices=BOTH), "speed_factor"),
        (day(other={"profile": "bike"}), "no durations for its profile 'bike'"),
        (
            day(other={"profile": "bike"}, matrices=BOTH | {"bike": {"durations": METRES}}),
            "different matrices",
        ),
        (day({"service_per_type": {"big": 60}}, other={"type": "big"}), "job '1': times that differ"),
        (day(other={"costs": {"per_task_hour": 5}}), "per_task_hour"),
        (day({"skills": [3]}), "job '1': no vehicle has the skill '3'"),
        (day({"delivery": [1]}, {"capacity": [4, 4]}), "its amount has 1 numbers"),
        (day({"delivery": [1]}), "its capacity has 0 numbers"),
        (day({"location_index": 3}), "location_index is 3; .* from 0 to 2"),
        (day({"location": [48.8, 102.3]}), r"jobs row 1 \(id 1\): location .* \[longitude, latitude\]"),
        (day({"time_windows": [[9, 3]]}), "ends before it starts"),
        (day({"id": 2}), "duplicate id '2'"),
        (day(shipments=[{"pickup": {"id": 1}}]), "shipments row 1: delivery is missing"),
        (day(matrices={"car": {"durations": [[0, 1], [1]]}}), "not a square matrix"),
        (day(jobs=[]), "no jobs"),
    ],
)
def test_what_cannot_be_held_is_refused_by_name(read, document, message):
    with pytest.raises(rf.InputError, match=message):
        read(document)


def test_the_problem_survives_our_own_format(read, tmp_path):
    problem = read(day({"priority": 3}, {"breaks": [LUNCH]}, {"start_index": None, "speed_factor": 2}))
    rf.write(problem, tmp_path / "ours.json")
    assert rf.read(tmp_path / "ours.json") == problem
