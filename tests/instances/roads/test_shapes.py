import json
from pathlib import Path

import numpy as np
import pytest

import routefront as rf
from tests.roads import degrees, write_extract, write_problem

CORNERS = {"a": (0, 0), "b": (1000, 0), "c": (1000, 1000), "d": (0, 1000)}


def on_a_one_way_block(origin=0):
    extract = write_extract(CORNERS, [("abcda", {"oneway": "yes"})], origin=origin)
    problem = write_problem((0, 500), (500, 0), (500, 1000), van={"max_trips": 2}, origin=origin)
    return rf.read(problem, roads=extract)


def corners_passed(line, origin=0):
    return "".join(
        letter
        for point in line
        for letter, corner in CORNERS.items()
        if np.allclose([(point[0] + 180) % 360 - 180, point[1]], degrees(*corner, origin), rtol=0, atol=2e-5)
    )


def lines_of(figure):
    return [list(zip(trace.x, trace.y, strict=True)) for trace in figure.data if trace.mode == "lines"]


def geojson_of(result):
    rf.write_report(result, "out")
    return json.loads(Path("out/routes.geojson").read_text())


def test_every_plan_follows_the_roads_through_reloads_even_after_saving(command):
    plans = [rf.Plan([("van", ["1", "2"])]), rf.Plan([rf.Route("van", ["2", "1"], reload_after=["2"])])]
    result = rf.check(on_a_one_way_block(), plans)
    result.save("result.json")
    Path("town.osm").unlink()
    assert command("check result.json result.json --out checked").status == 0
    for each in (result, rf.Result.load("result.json"), rf.Result.load("checked/result.json")):
        maps = [rf.figures(each, number)["map"] for number in (1, 2)]
        assert [list(map(corners_passed, lines_of(figure))) for figure in maps] == [["abcd"], ["abcd"] * 2]
        assert maps[0].layout.annotations[0].text == "Roads © OpenStreetMap contributors"
    assert command("report result.json second --plan 2").status == 0
    document = json.loads(Path("second/routes.geojson").read_text())
    assert corners_passed(document["features"][0]["geometry"]["coordinates"]) == "abcdabcd"
    assert "OpenStreetMap" in document["attribution"]


def test_a_copy_of_the_problem_keeps_its_roads():
    problem = on_a_one_way_block().first(1).with_settings(waiting_cost=1)
    assert list(map(corners_passed, lines_of(rf.figures(rf.check(problem, [("van", ["1"])]))["map"]))) == [
        "abcd"
    ]


def test_roads_cross_the_antimeridian():
    result = rf.check(on_a_one_way_block(179.998), [("van", ["1", "2"])])
    (line,) = lines_of(rf.figures(result)["map"])
    assert corners_passed(line, 179.998) == "abcd"
    assert np.ptp(line, axis=0).max() < 0.01
    assert result.plan.objectives["distance"] == pytest.approx(4)
    assert geojson_of(result)["features"][0]["geometry"]["type"] == "MultiLineString"


def test_a_saved_problem_has_its_matrices_and_says_that_its_legs_are_drawn_straight():
    rf.write(problem := on_a_one_way_block(), "saved.json")
    assert rf.read("saved.json") == problem
    result = rf.check(rf.read("saved.json"), [("van", ["1", "2"])])
    assert "Legs are drawn straight" in rf.figures(result)["map"].layout.annotations[0].text
    assert "roads" not in result.to_dict()


def test_a_server_is_asked_once_for_each_leg_and_never_by_a_saved_file(server, command):
    result = rf.check(rf.read(write_problem((0, 0), (1000, 1000)), roads=server.url), [("van", ["1"])])
    line = geojson_of(result)["features"][0]["geometry"]["coordinates"]
    assert corners_passed(line) == "aabcccdaa"
    for line in (
        "report out",
        "check out/result.json out/result.json --out again",
        "convert out/result.json",
    ):
        assert command(line).status == 0
    assert len(server.requests) == 1 + 2


@pytest.mark.parametrize("reply", [(500, ""), (200, {"code": "Ok", "routes": []})])
def test_a_server_that_fails_later_costs_only_the_shapes(server, reply, capsys):
    result = rf.check(rf.read(write_problem((0, 0), (1000, 1000)), roads=server.url), [("van", ["1"])])
    server.replies = [reply] * 9
    assert "drawn straight" in geojson_of(result)["attribution"]
    assert "straight lines" in capsys.readouterr().err
    assert len(server.requests) <= 1 + 3


@pytest.mark.parametrize(
    "roads",
    [3, [{"from": 0, "to": 9, "path": []}], [{"from": 0, "to": 1, "path": [1, None]}], [{"path": [1]}]],
)
def test_damaged_shapes_are_refused(roads):
    document = rf.check(on_a_one_way_block(), [("van", ["1", "2"])]).to_dict()
    assert document["format"] == 2
    with pytest.raises(rf.InputError, match="no leg's path; remove roads"):
        rf.Result.from_dict(document | {"roads": roads})
