"""Beside latitudes times are minutes. Where they look like seconds, a note says so and nothing is refused."""

import numpy as np
import pytest

import routefront as rf
from tests.support import DATA

CLAIM = DATA / "claims/seconds-beside-latitudes.json"
UNIX = 1_766_275_200
PLAN = [("van", ["A", "B"])]
MINUTES = np.array([[0, 45, 41], [45, 0, 60], [41, 60, 0]])


def day(unit=1, start=0, *, service=5, close=1020, speed=30, **parts):
    """From 8:00 to 17:00, in minutes times `unit`."""
    window = {"earliest": start + 480 * unit, "latest": start + 720 * unit, "service": service * unit}
    return rf.Problem(
        depots=[
            {"id": "D", "lat": 52.1, "lon": 4.3, "open": start + 480 * unit, "close": start + close * unit}
        ],
        vehicles=[{"id": "van", "depot": "D", "speed": speed}],
        customers=[
            {"id": "A", "lat": 52.3, "lon": 4.3, **window},
            {"id": "B", "lat": 52.1, "lon": 4.6, **window},
        ],
        **parts,
    )


@pytest.mark.parametrize(
    "problem",
    [day(60), day(60, service=0), day(60, UNIX), day(60, UNIX, service=0), day(60, UNIX, durations=MINUTES)],
)
def test_seconds_beside_travel_in_minutes_are_doubted(problem):
    (note,) = rf.check(problem, PLAN).notes
    assert "seconds" in note
    assert "taken as minutes" in note


@pytest.mark.parametrize(
    "problem",
    [
        day(),
        day(service=150),
        day(close=5 * 1440),
        day(close=1e9),
        day(start=1.8e9),
        day(start=UNIX / 60, close=3 * 1440),
        day(60, speed=0.5),
        day(60, UNIX, speed=130 / 60),
        day(60, UNIX, durations=60 * MINUTES),
        day(60, UNIX, speed=500, distances=500 * MINUTES),
    ],
)
def test_times_in_one_unit_are_not_doubted(problem):
    assert rf.check(problem, PLAN).notes == ()


@pytest.mark.parametrize("hours", [{"shift_start": 28_800, "shift_end": 61_200}, {"overtime_after": 28_800}])
def test_a_vehicles_own_hours_in_seconds_are_doubted(hours):
    stops = [{"id": "A", "lat": 52.3, "lon": 4.3}]
    problem = rf.Problem.from_frames(stops, vehicles=[{"id": "van", **hours}], depot="52.1,4.3", speed=30)
    assert "look like seconds" in rf.check(problem, [("van", ["A"])]).notes[0]


def test_a_day_restated_in_unix_seconds_costs_the_same():
    assert rf.solve(day(60, UNIX, speed=0.5)).value == pytest.approx(rf.solve(day()).value)


def test_the_doubt_stands_once_beside_a_plan(command):
    shown = command("solve --out plan", CLAIM)
    assert (shown.status, shown.out.count("look like Unix times")) == (0, 1)
    assert len(rf.Result.load("plan/result.json").notes) == 1
    assert "look like Unix times" in command("convert", CLAIM).err


def test_fronts_and_tables_have_the_doubt_too():
    assert "Unix times" in rf.front(rf.read(CLAIM), ["cost", "waiting"]).notes[0]
    stops = [{"id": "A", "lat": 52.3, "lon": 4.3, "earliest": 28_800, "latest": 36_000}]
    problem = rf.Problem.from_frames(stops, depot="52.1,4.3", speed=30)
    assert "look like seconds" in rf.solve(problem).notes[0]
