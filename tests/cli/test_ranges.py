"""A range that is written without its colon gets one message, which says how to write it."""

import pytest

import routefront as rf
from tests.support import line_problem


@pytest.mark.parametrize("span", ["920-950", "920\u2013950", "920..950", "920 to 950", "920,950"])
@pytest.mark.parametrize(
    ("line", "name", "cure"),
    [
        ("goals priority-12 --goal", "cost", "a range with a colon, as in cost=LOW:HIGH"),
        ("export priority-12 goals.lp --goal", "cost", "a range with a colon, as in cost=LOW:HIGH"),
        ("tune priority-12 --method sa --vary", "neighbours", "with a colon, as in neighbours=LOW:HIGH"),
    ],
)
def test_a_range_needs_a_colon(command, line, name, cure, span):
    status, _, err = command(line, f"{name}={span}")
    assert (status, len(err.splitlines())) == (2, 1)
    assert cure in err


@pytest.mark.parametrize(
    "steps", ["fleet=3-5", "fixed_cost=0..9", "share.cost=0.1-0.9-5", "weight.cost=1-2", "possibility=0-1"]
)
def test_a_sweeps_steps_need_colons(command, steps):
    status, _, err = command(f"sweep priority-12 --vary {steps}")
    assert (status, len(err.splitlines())) == (2, 1)
    assert "FROM:TO:COUNT with colons" in err


@pytest.mark.slow
def test_an_id_that_looks_like_a_range_can_be_swept(command):
    problem = line_problem()
    depots, vehicles = [problem.depots[0].replace(id="1-2")], [problem.vehicles[0].replace(depot="1-2")]
    rf.write(problem.replace(depots=depots, vehicles=vehicles), "line.json")
    assert command("sweep line.json --vary vehicles.depot=1-2 --method sa --iterations 5").status == 0
