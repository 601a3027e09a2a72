import base64
import math
import pickle
from pathlib import Path

import pytest

import routefront as rf
from routefront.instances.roads import osrm_client
from tests.roads import write_problem

SOURCES = [{"location": [0, 0]}] * 2
TABLE = {"code": "Ok", "durations": [[0, 1], [1, 0]], "distances": [[0, 1], [1, 0]], "sources": SOURCES}


def read_two(url):
    return rf.read(write_problem((0, 0), (1200, 600)), roads=url)


def test_the_table_is_in_km_and_minutes(server):
    problem = read_two(server.url)
    assert (problem.distances.tolist(), problem.durations.tolist()) == ([[0, 1.8], [3, 0]], [[0, 3], [5, 0]])
    assert server.url in problem.notes[0]


@pytest.mark.parametrize(
    ("count", "limit", "requests"), [(100, 100, 1), (101, 100, 9), (13, 4, 2 + 25), (3, 1, 10)]
)
def test_the_table_comes_in_blocks_within_the_limit(server, count, limit, requests):
    server.table_size = limit
    problem = rf.read(write_problem(*((1000 * at, 0) for at in range(count))), roads=server.url)
    assert problem.distances.tolist() == [
        [max(b - a, 2 * (a - b)) for b in range(count)] for a in range(count)
    ]
    assert len(server.requests) == requests


def test_null_bars_a_leg_and_far_places_are_named(server):
    problem = rf.read(write_problem((0, 0), (0, 60_000), (1000, -700)), roads=server.url)
    assert problem.distances[0].tolist() == [0, math.inf, 1]
    assert "customer '2' (700 m)" in problem.notes[1]
    assert problem.notes[2].endswith("there and back for customer '1'.")
    assert rf.check(problem, [("van", ["1", "2"])]).status == "infeasible"


@pytest.mark.parametrize("failure", [(503, "busy"), (429, "slow down"), "hang up"])
def test_retries_are_bounded(server, failure):
    server.replies = [failure] * 2
    assert read_two(server.url).distances[0, 1] == 1.8
    server.replies = [failure] * 4
    with pytest.raises(rf.InputError, match="3 attempts failed"):
        read_two(server.url)
    assert len(server.requests) == 6


def test_a_silent_server_times_out(server, monkeypatch):
    monkeypatch.setattr(osrm_client, "TIMEOUT_SECONDS", 0.05)
    server.replies = ["silence"] * 3
    with pytest.raises(rf.InputError, match=r"no answer within 0\.05 s"):
        read_two(server.url)


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        ((400, {"code": "NoSegment", "message": "No \x1b[2Jroad"}), r"NoSegment: No \\x1b\[2Jroad"),
        ((200, "<html>"), "is not OSRM's"),
        ((200, []), "is not OSRM's"),
        ((302, ""), "redirects"),
        ((401, ""), "refuses access"),
        ((200, {"code": "Ok", "durations": TABLE["durations"]}), "has no distances"),
        ((200, TABLE | {"durations": [[0, 1]]}), "durations are not 2 rows of 2"),
        ((200, TABLE | {"distances": [[0, -500], [1, 0]]}), "distances are not 2 rows of 2"),
        ((200, TABLE | {"distances": [[0, "far"], [1, 0]]}), "distances are not 2 rows of 2"),
        ((200, TABLE | {"sources": [None, None]}), "where the sources are"),
    ],
)
def test_a_wrong_answer_is_refused_at_once(server, reply, cause):
    server.replies = [reply]
    with pytest.raises(rf.InputError, match=cause):
        read_two(server.url)
    assert len(server.requests) == 1


def test_credentials_go_to_the_server_and_nowhere_else(server, command):
    url = server.url.replace("//", "//hush1:hush%2F2@") + "/hush3/table/v1/truck?key=hush4"
    result = rf.check(read_two(url), [("van", ["1"])])
    path, login = server.requests[0]
    assert path.startswith("/hush3/table/v1/truck/0.000000,0.000000;")
    assert (path[-10:], base64.b64decode(login.split()[1])) == ("&key=hush4", b"hush1:hush/2")
    assert not any(b"hush" in file.read_bytes() for file in rf.write_report(result, "out"))
    assert b"hush" not in pickle.dumps(result)
    server.replies = [(400, {"code": "InvalidUrl", "message": f"{path} for hush1:hush/2"})]
    outcome = command("convert day.json --roads", url)
    assert (outcome.status, "InvalidUrl" in outcome.err, "hush" in outcome.err) == (2, True, False)


@pytest.mark.parametrize(
    "form",
    [
        "ftp://me:hush@{}",
        "me:hush@{}",
        "http:/me:hush@{}",
        "http://me:hush/x@{}",
        "http://{}hush",
        "file://{}",
    ],
)
def test_a_wrong_address_is_neither_asked_nor_repeated(server, form):
    with pytest.raises(rf.InputError, match="http://") as error:
        read_two(form.format(server.url.removeprefix("http://")))
    assert ("hush" in str(error.value), server.requests) == (False, [])


def test_a_study_file_cannot_name_a_server(server, command):
    write_problem((0, 0), (1200, 600))
    Path("study.toml").write_text(f'problem = "day.json"\n[reading]\nroads = "{server.url}"\n')
    outcome = command("goals study.toml")
    assert (outcome.status, "'roads'" in outcome.err, server.requests) == (2, True, [])
