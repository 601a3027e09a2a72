import pytest

import routefront as rf
from routefront.solvers.routes.route_model import RouteModel

SMALL = "priority-12 --first 7 --threads 1"


def test_a_change_of_weights_reuses_the_routes_and_the_payoff_table(monkeypatch):
    problem = rf.read("priority-12", first=9)
    expected = rf.goals(problem, [rf.Goal("cost", weight=0.1), rf.Goal("priority_gap")])
    study = rf.GoalStudy(problem)
    first = study.solve(weights={"priority_gap": 0.1})
    monkeypatch.delattr(RouteModel, "__init__")
    stages = []
    second = study.solve(weights={"cost": 0.1}, progress=lambda state: stages.append(state.run))
    assert set(stages) <= {"achievement"}
    assert (second.status, second.payoff, second.goals) == ("optimal", first.payoff, expected.goals)
    assert second.plan != first.plan
    assert [goal.weight for goal in study.goals] == [1, 1]


def test_a_study_and_its_result_are_saved_and_opened_whole(tmp_path):
    goals = [
        rf.Goal("cost", levels=[6000, 6100, 8000], weight=2),
        rf.Goal("priority_gap", high=60, alpha=0.1),
    ]
    study = rf.GoalStudy(
        rf.read("priority-12", first=7),
        goals,
        approach="mcgp",
        method="lns",
        iterations=500,
        seed=4,
        threads=1,
    )
    study.save(tmp_path / "study.toml")
    again = rf.GoalStudy.load(tmp_path / "study.toml")
    assert (again.problem, again.goals) == (study.problem, study.goals)
    result = study.solve()
    assert again.solve().to_dict() | {"seconds": 0} == result.to_dict() | {"seconds": 0}
    result.save(tmp_path / "result.json")
    assert rf.Result.load(tmp_path / "result.json").to_dict() == result.to_dict()


def test_the_command_answers_in_words_and_its_saved_study_can_be_rerun(command):
    status, out, _ = command(
        f"goals {SMALL} --goal cost=10:20 --goal priority_gap=:500 --weight cost=0.001 --out kept"
    )
    assert status == 0
    for words in ("proved optimal", "missed by", "payoff table", "(proved)", "Another plan has", "10 to 20"):
        assert words in out
    saved = rf.Result.load("kept/result.json")
    assert command("goals kept/study.toml --json").document["goals"] == list(saved.goals)
    changed = command("goals kept/study.toml --json --weight cost=9 --approach weighted").document
    assert (changed["approach"], changed["goals"][0]["weight"], changed["goals"][0]["low"]) == (
        "weighted",
        9,
        10,
    )


def test_a_study_file_by_hand(command, tmp_path):
    (tmp_path / "study.toml").write_text(
        'problem = "priority-12"\n[reading]\nfirst=5\n[[goals]]\nobjective = "vehicles"\nlow = 1\nhigh = 9\n'
    )
    document = command("goals study.toml --json").document
    assert (len(document["problem"]["customers"]), document["objectives"]) == (5, ["vehicles"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("problem = ", "not valid TOML"),
        ("approach = 'mcgp'", "problem is missing"),
        ("format = 3\nproblem = 'city-16'", "format 3 is newer"),
        ("problem = 'city-16'\naproach = 'mcgp'", "did you mean 'approach'"),
        ("problem = 'city-16'\n[[goals]]\nobjective = 'cost'\nwieght = 1", "goal 1: unknown field 'wieght'"),
        ("problem = 'nowhere.json'", "no such file"),
    ],
)
def test_a_bad_study_file_is_named(command, tmp_path, text, message):
    (tmp_path / "study.toml").write_text(text)
    status, _, err = command("goals study.toml")
    assert (status, "study.toml" in err, message in err) == (2, True, True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--goal cost=9:1", "low (9) is above high (1)"),
        ("--goal cost=a:b", "--goal cost is 'a:b'; give a number"),
        ("--weight cost=-1", "weight is -1"),
        ("--goal cost --alpha waiting=1", "'waiting'"),
        ("--goal speed", "unknown objective 'speed'"),
        ("--goal cost=1:2:3", "use approach mcgp"),
        ("--method lns --param blnk=1", "did you mean 'blink'"),
    ],
)
def test_bad_options_are_named(command, options, message):
    status, _, err = command(f"goals {SMALL} {options}")
    assert (status, message in err) == (2, True)


def test_a_study_files_parameters_stay_with_its_method(command):
    command(f"goals {SMALL} --method sa --param cooling=.9 --iterations 5 --out kept")
    options = [
        command(f"goals kept/study.toml --json {more}").document["options"]["params"]
        for more in ("--param neighbours=5", "--method lns")
    ]
    assert options == [{"cooling": 0.9, "neighbours": 5}, {}]
    assert command("sweep kept/study.toml --objective cost --vary fleet=3").status == 0
