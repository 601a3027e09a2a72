"""What the commands say when a saved study is changed."""

import pytest

import routefront as rf
from tests.support import line_problem

QUICK = {"method": "sa", "iterations": 5, "threads": 1}
STUDY_COMMANDS = ["goals {}", "sweep {} --vary fixed_cost=0", "export {} goals.lp"]


@pytest.fixture(autouse=True)
def study(command):
    goals = [rf.Goal("distance", 40, 50, weight=2), rf.Goal("vehicles", 1, 2.5, alpha=0.1)]
    rf.GoalStudy(line_problem(), goals, **QUICK).save("kept/study.toml")


@pytest.mark.parametrize("line", STUDY_COMMANDS)
def test_dropped_goals_are_named(command, line):
    status, _, err = command(line.format("kept/study.toml"), "--goal", "distance=40:60")
    assert status == 0
    assert "this run drops the weight of distance, the goal vehicles.\n" in err
    assert "add: --weight distance=2 --goal vehicles=1:2.5 --alpha vehicles=0.1\n" in err


def test_the_advice_restores_the_dropped_goals(command):
    line = "goals kept/study.toml --json --goal distance=40:50"
    replaced = command(line)
    assert replaced.document["objectives"] == ["distance"]
    restored = command(line, *replaced.err.partition("add: ")[2].splitlines()[0].split())
    assert "Warning" not in restored.err
    assert restored.document["goals"] == command("goals kept/study.toml --json").document["goals"]


def test_a_problem_has_no_goals_to_drop(command):
    status, _, err = command("export kept/study.problem.json goals.lp --goal vehicles=1:2")
    assert (status, "Warning" in err) == (0, False)
