"""Roads with VROOM's input, and with problems that have no speed."""

import json
from pathlib import Path

import pytest

import routefront as rf
from routefront.instances.time_wording import all_units
from tests.roads import degrees, write_problem

HOME, EAST = degrees(0, 0), degrees(3000, 0)
SECONDS = [[0, 60], [60, 0]]


def vroom(van=None, job=None, **keys):
    vehicle = {"id": 7, "start": HOME, "end": HOME, "start_index": 0, "end_index": 0, **(van or {})}
    task = {"id": 1, "location": EAST, "location_index": 1, "service": 600, **(job or {})}
    rows = [{key: value for key, value in row.items() if value is not None} for row in (vehicle, task)]
    Path("vroom.json").write_text(json.dumps({"vehicles": rows[:1], "jobs": rows[1:], **keys}))
    return "vroom.json"


@pytest.mark.parametrize("speed", [None, 40])
@pytest.mark.parametrize("keys", [{}, {"matrix": SECONDS}, {"matrices": {"car": {"durations": SECONDS}}}])
def test_vroom_is_priced_by_the_roads(server, keys, speed):
    path = vroom({"costs": {"per_hour": 60, "per_km": 2}}, **keys)
    problem = rf.read(path, roads=server.url, speed=speed)
    plan = rf.check(problem, [("7", ["1"])]).plan
    # 3 km out and 6 km back at 36 km/h, and 10 minutes of service.
    assert (plan.objectives["distance"], plan.routes[0].duration) == (9, 25)
    assert plan.objectives["cost"] == 2 * 9 + 25
    notes = " ".join(problem.notes)
    assert ("matrices are not used" in notes, "place of speed" in notes) == (bool(keys), bool(speed))
    assert all_units(problem) == {"distance": "km", "time": "min"}


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        ({"matrices": {"car": {"durations": SECONDS, "costs": SECONDS}}}, "costs matrix"),
        ({"matrix": [[0, None], [60, 0]]}, "bar some legs"),
        ({"matrix": [[0, 999_999], [60, 0]]}, "bar some legs"),
        ({"van": {"speed_factor": 0.5}}, "speed_factor .* with --roads"),
        ({"van": {"max_travel_time": 900}}, "max_travel_time .* with --roads"),
        ({"van": {"start": None, "start_index": None}}, "give its start"),
        ({"van": {"end": None}, "matrix": SECONDS}, "give its end"),
        ({"job": {"location": None}, "matrix": SECONDS}, "give its location"),
    ],
)
def test_what_roads_would_lose_is_refused(server, parts, words):
    with pytest.raises(rf.InputError, match=words):
        rf.read(vroom(**parts), roads=server.url, speed=40)
    assert not server.requests


def test_a_saved_problem_whose_distances_are_minutes_is_refused(server):
    rf.write(rf.read(vroom(matrix=SECONDS)), "saved.json")
    with pytest.raises(rf.InputError, match="misprice"):
        rf.read("saved.json", roads=server.url)


def test_vroom_refuses_a_speed_with_a_unit():
    with pytest.raises(rf.InputError, match="give a number"):
        rf.read(vroom(), speed="40 km/h")


def test_the_speed_option_cures_a_json_problem_and_keeps_given_speeds():
    fleet = [{"id": "van", "depot": "0"}, {"id": "drone", "depot": "0", "speed": 110}]
    path = write_problem((0, 0), (3000, 0), vehicles=fleet)
    with pytest.raises(rf.InputError, match=r"speed is missing.*--speed"):
        rf.read(path)
    assert [row.speed for row in rf.read(path, speed=35).vehicles] == [35, 110]
    assert rf.read(write_problem((0, 0), (3000, 0), van={"speed": 9}), speed=35).vehicles[0].speed == 35


def test_with_roads_nothing_asks_for_a_speed(server):
    Path("stops.csv").write_text(f"id,lon,lat,latest\ndepot,0,0,18:00\n1,{EAST[0]},0,9:00\n")
    for path in ("stops.csv", write_problem((0, 0), (3000, 0), van={"max_duration": 60})):
        problem = rf.read(path, roads=server.url)
        result = rf.check(problem, [(problem.vehicles[0].id, ["1"])])
        assert result.plan.routes[0].duration == 15
        assert "speed is" not in " ".join((*problem.remarks, *result.notes))
