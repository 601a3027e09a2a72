"""Li and Lim's problems, and solutions in SINTEF's form."""

import math

import pytest

import routefront as rf
from tests.support import BENCHMARKS, DATA, needs_benchmarks

TEXT = (DATA / "formats/tiny.li-lim.txt").read_text().replace("\t", " ")
HEADER = "Instance name : tiny\nAuthors : none\nDate : 1 May\nReference : none\nSolution\n"


@pytest.fixture
def read(tmp_path):
    def read_changed(old="", new=""):
        assert old in TEXT
        (tmp_path / "input").write_text(TEXT.replace(old, new))
        return rf.read(tmp_path / "input")

    return read_changed


def test_a_delivery_is_loaded_at_its_pickup():
    problem = rf.read(DATA / "formats/tiny.li-lim.txt")
    rows = [(row.id, row.demand, row.pickup, row.loaded_at) for row in problem.customers]
    assert rows == [("1", 7, 0, "3"), ("2", 0, 0, None), ("3", 0, 0, None), ("4", 6, 0, "2")]
    assert problem.vehicles == (
        rf.VehicleType(id="vehicle", depot="0", count=2, capacity=10, fixed_cost=1e4),
    )
    second = problem.customers[1]
    assert (second.earliest, second.latest, second.service, problem.depots[0].close) == (10, 100, 5, 200)


@pytest.mark.parametrize(
    ("route", "rules"), [("3 1 2 4", []), ("3 2 1 4", ["capacity"]), ("3 1 4 2", ["order"])]
)
def test_a_solution(read, tmp_path, route, rules):
    (tmp_path / "plan.txt").write_text(f"{HEADER}Route  1 : {route}\n")
    plan = rf.check(read(), tmp_path / "plan.txt").plan
    assert [each.rule for each in plan.violations] == rules
    assert rules or plan.objectives["cost"] == pytest.approx(10_000 + 5 + 5 + math.hypot(6, 4) + 3 + 1)


@pytest.mark.parametrize(("speed", "remarks"), [(0, 0), (2, 1)])
def test_the_speed_is_not_used(read, speed, remarks):
    problem = read("2 10 1\n", f"2 10 {speed}\n")
    assert (problem.vehicles[0].speed, len(problem.remarks)) == (1, remarks)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("90 5 3 0", "90 5 3", "line 3: expected 9 values"),
        ("200 0 0 0", "200 0 0", "line 2: expected 9 values"),
        ("1 6 8", "1 six 8", "line 3: x is 'six'"),
        ("90 5 3 0", "90 5 2 0", "line 3: delivery 1 names 2 as its pickup, but line 4 does not name 1"),
        ("90 5 3 0", "90 5 0 0", "line 3: customer 1 names neither"),
        ("90 5 3 0", "90 5 3 4", "line 3: customer 1 names both"),
        ("-7", "-8", "line 5: pickup 3 has a demand of 7, and its delivery on line 3 has -8"),
        ("4 0 1 -6 0 150 5 2 0\n", "", "line 4: pickup 2 names 4 as its delivery, but no row has that id"),
        ("4 0 1 -6", "3 0 1 -6", "line 6: the id 3 stands twice"),
        ("0 0 0 0 0 200 0 0 0\n", "", "line 2: the first row should be the depot"),
        ("2 10 1\n", "2 6 1\n", "id '1'.: its shipment of 7 from '3' is larger than every vehicle"),
    ],
)
def test_faults(read, old, new, message):
    with pytest.raises(rf.InputError, match=message):
        read(old, new)


@needs_benchmarks
def test_each_published_problem_is_all_shipments():
    paths = sorted(BENCHMARKS.glob("variants/li-lim/*.txt"))
    assert paths
    for path in paths:
        places = [row.loaded_at for row in rf.read(path).customers]
        assert 2 * len(set(places) - {None}) == len(places) == len(path.read_text().strip().splitlines()) - 2
