import json
import subprocess
import sys
import time
from functools import partial

import pytest
from distributed import LocalCluster

import routefront as rf
from tests.support import line_problem

HEURISTIC = """
import pathlib, time

def logged(problem, seed):
    while seed >= 3 and pathlib.Path("hold").exists():
        time.sleep(0.05)
    with open("log", "a") as log:
        print(seed, file=log)
    return [["a", "b", "c"]]
"""


@pytest.mark.slow
def test_a_killed_campaign_resumes_without_repeating_or_losing_a_run(tmp_path):
    rf.write(line_problem(), tmp_path / "line.json")
    (tmp_path / "mine.py").write_text(HEURISTIC)
    (tmp_path / "hold").touch()
    options = (
        "--methods mine:logged --seeds 6 --jobs 2 --time-limit 100 --exact-time-limit 0 --out kept --json"
    )
    line = [sys.executable, "-m", "routefront", "compare", "line.json", *options.split()]
    process = subprocess.Popen(line, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    deadline = time.monotonic() + 100
    while (
        len(list(tmp_path.glob("kept/runs/[!.]*"))) < 3
        and process.poll() is None
        and time.monotonic() < deadline
    ):
        time.sleep(0.05)
    process.kill()
    # The pipes close only once every worker and every function's process has ended too.
    process.communicate(timeout=30)
    saved = {path: path.read_bytes() for path in tmp_path.glob("kept/runs/[!.]*")}
    assert len(saved) == 3
    (tmp_path / "hold").unlink()
    runs = json.loads(subprocess.run(line, cwd=tmp_path, capture_output=True, check=True).stdout)["runs"]
    assert [(run["seed"], run["value"]) for run in runs] == [(seed, 60) for seed in range(6)]
    assert sorted((tmp_path / "log").read_text().split()) == list("012345")
    assert saved == {path: path.read_bytes() for path in saved}


def test_a_saved_run_says_how_it_was_made_and_a_campaign_can_grow(tmp_path):
    options = {"iterations": 50, "jobs": 1, "campaign": tmp_path}
    first = rf.compare(line_problem(), ["lns"], **options)
    document = json.loads(next(tmp_path.glob("runs/problem-lns-0-*.json")).read_text())
    assert (document["format"], document["seed"], len(document["problem_hash"])) == (1, 0, 64)
    assert document["versions"]["routefront"] == rf.__version__
    assert rf.check(line_problem(), document).value == first.runs[0].value
    grown = rf.compare(line_problem(), ["lns", "sa"], seeds=2, **options)
    assert (len(grown.runs), grown.runs[0]) == (4, first.runs[0])


@pytest.mark.parametrize(
    ("problem", "changes", "message"),
    [
        (line_problem(c={"x": 31}), {}, "problem problem has changed"),
        (line_problem(), {"iterations": 51}, "had iterations 50, not 51"),
        (line_problem(), {"params": {"blink": 0.2}}, "had params"),
        (line_problem(), {"objective": "waiting"}, "other objectives"),
    ],
)
def test_runs_of_something_else_are_not_mixed_in(tmp_path, problem, changes, message):
    options = {"iterations": 50, "exact_time_limit": 0, "campaign": tmp_path}
    rf.compare(line_problem(), **options)
    with pytest.raises(rf.InputError, match=message):
        rf.compare(problem, seed=1, **options | changes)
    assert len(list(tmp_path.glob("runs/*"))) == 1


def test_an_edited_function_is_not_mixed_in(tmp_path):
    def mine(problem):
        return [["a", "b", "c"]]

    rf.compare(line_problem(), [mine], exact_time_limit=0, campaign=tmp_path)

    def mine(problem):
        return [["c", "b", "a"]]

    with pytest.raises(rf.InputError, match="method mine has been edited"):
        rf.compare(line_problem(), [mine], exact_time_limit=0, campaign=tmp_path)


def test_ctrl_c_keeps_the_finished_runs():
    def interrupt(state):
        if state.run.startswith("run 2"):
            raise KeyboardInterrupt

    comparison = rf.compare(line_problem(), seeds=3, iterations=50, jobs=1, progress=interrupt)
    assert (comparison.interrupted, len(comparison.runs)) == (True, 1)


@pytest.mark.slow
def test_a_dask_cluster_gives_the_same_runs():
    def alone(problem):
        return [(problem.vehicles[0].id, [row.id]) for row in problem.customers]

    problem, options = rf.generate("satisfaction", 12), {"seeds": 2, "iterations": 20, "exact_time_limit": 0}
    here = rf.compare(problem, ["lns", alone], jobs=1, **options)
    with LocalCluster(n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster:
        there = rf.compare(problem, ["lns", alone], scheduler=cluster.scheduler_address, **options)
        assert cluster.scheduler.n_tasks == 4
    assert [run.value for run in there.runs] == [run.value for run in here.runs]
    assert all(run.is_sound for run in there.runs)


def test_a_function_that_carries_other_values_is_not_mixed_in(tmp_path):
    def split(problem, at):
        return [["a", "b", "c"][:at], ["a", "b", "c"][at:]]

    options = {"exact_time_limit": 0, "campaign": tmp_path}
    assert len({rf.compare(line_problem(), [partial(split, at=1)], **options).runs for _ in range(2)}) == 1
    with pytest.raises(rf.InputError, match="carries other values"):
        rf.compare(line_problem(), [partial(split, at=2)], **options)


def test_an_object_as_a_parameter_is_known_again_at_another_address(tmp_path):
    def alone(problem, rule):
        return [[row.id] for row in problem.customers]

    rules, options = [object(), object()], {"exact_time_limit": 0, "campaign": tmp_path}
    first, again = (rf.compare(line_problem(), [alone], params={"rule": rule}, **options) for rule in rules)
    assert first.runs == again.runs


def test_a_log_has_a_line_for_each_reference_that_is_solved(command):
    rf.write(line_problem(), "line.json")
    line = "compare line.json --iterations 20 --jobs 1 --out kept"
    notice = "Solving problem exactly for its reference, for up to 60 s.\n"
    assert [command(line).err.count(notice) for _ in range(2)] == [1, 0]
