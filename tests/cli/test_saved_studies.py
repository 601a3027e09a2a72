"""What the commands say when a saved study is changed, or saved output is given as a problem."""

from pathlib import Path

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


@pytest.mark.parametrize(
    ("options", "is_changed"),
    [
        ("--weight distance=3", True),
        ("--approach weighted", True),
        ("--first 2", True),
        ("--seed 1", True),
        ("", False),
        ("--weight distance=2 --seed 0 --approach rmcgp", False),
    ],
)
def test_a_study_that_no_longer_describes_its_folder_is_kept_with_a_warning(command, options, is_changed):
    before = Path("kept/study.toml").read_bytes()
    status, _, err = command(f"goals kept/study.toml --out kept {options}")
    assert (status, "study.toml was left unchanged" in err) == (0, is_changed)
    assert Path("kept/study.toml").read_bytes() == before


def test_another_folder_gets_the_changed_study(command):
    assert "Warning" not in command("goals kept/study.toml --weight distance=3 --out other").err
    assert rf.GoalStudy.load("other/study.toml").goals[0].weight == 3


@pytest.mark.parametrize("line", STUDY_COMMANDS)
def test_a_studys_folder_stands_for_its_file(command, line):
    command("sweep kept/study.toml --vary fixed_cost=0 --out kept")
    command("goals kept/study.toml --out kept")
    status, _, err = command(line.format("kept"), "--goal", "distance=40:60")
    assert (status, "the goal vehicles" in err) == (0, True)


def test_a_study_that_is_run_by_its_folder_is_not_replaced(command):
    assert "left unchanged" in command("goals kept --weight distance=3 --out kept").err
    assert rf.GoalStudy.load("kept/study.toml").goals[0].weight == 2


@pytest.mark.parametrize("name", ["solve", "front", "goals", "convert", "compare", "tune", "inspect"])
def test_a_folder_of_results_is_not_read_as_tables(command, name):
    rf.write_report(rf.check(line_problem(), [("van", list("abc"))]), "plan")
    status, _, err = command(f"{name} plan")
    assert (status, f"give {Path('plan/result.json')}, which holds their problem" in err) == (2, True)
    assert rf.read("plan/result.json") == line_problem()


def test_a_sweeps_folder_and_a_study_file_are_no_problems(command):
    command("sweep kept --vary fixed_cost=0 --out swept")
    assert "give the problem's own file" in command("solve swept").err
    assert f"give {Path('kept/study.problem.json')}" in command("solve kept/study.toml").err


def test_a_problems_tables_are_still_read_beside_saved_output(command):
    Path("kept/result.json").write_text("{}")
    Path("kept/cases.csv").write_text("id,x,y\ndepot,0,0\nmill,3,4\n")
    document = command("goals kept --goal distance=0:9 --method sa --iterations 5 --json").document
    assert [customer["id"] for customer in document["problem"]["customers"]] == ["mill"]


def test_an_example_is_still_read_after_a_study_is_saved_under_its_name(command):
    command("goals kept --out city-16")
    assert len(command("convert city-16").document["customers"]) == 16


@pytest.mark.parametrize("name", ["solve", "goals"])
def test_a_path_that_cannot_be_looked_at_is_bad_input(command, name):
    assert command(name, "x" * 300).status == 2
