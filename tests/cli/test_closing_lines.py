"""The last line of a command, given an answer that needs no search."""

from pathlib import Path

import pytest

import routefront as rf
from routefront.studies.compare.runs import Run
from tests.report.test_planning_outputs import EVERYONE, as_front
from tests.support import line_problem


def run_with_gap(seed, gap):
    measured = {"value": 100 * (1 + gap), "reference": 100.0, "reference_kind": "optimum", "gap": gap}
    return Run("priority-12", "lns", seed, "cost", status="feasible", seconds=1.0, **measured)


@pytest.mark.parametrize(
    ("limit", "interrupted", "status", "line"),
    [
        ("5%", False, 1, "Failed: 1 of 3 runs did not meet the gap limit of 5.00%."),
        ("10%", False, 0, "Passed: 3 runs met the gap limit of 10.00%."),
        ("10%", True, 1, "Failed: the comparison was interrupted after 3 runs."),
    ],
)
def test_a_failed_gap_check_counts_the_runs_that_failed(
    command, monkeypatch, limit, interrupted, status, line
):
    runs = tuple(run_with_gap(seed, gap) for seed, gap in enumerate((0.0, 0.01, 0.08)))
    monkeypatch.setattr(rf, "compare", lambda *_, **__: rf.Comparison(runs, interrupted))
    outcome = command(f"compare priority-12 --json --max-gap {limit}")
    assert (outcome.status, outcome.err.splitlines()[-1]) == (status, line)


def test_goals_names_the_study_files_that_it_saved(command, monkeypatch):
    answer = rf.check(rf.read("priority-12", first=2), [("truck-D1", ["1", "2"])])
    monkeypatch.setattr(rf.GoalStudy, "solve", lambda *_, **__: answer)
    printed = command("goals priority-12 --first 2 --out kept").out
    files = [file.name for file in Path("kept").iterdir() if file.is_file()]
    assert "study.toml" in files
    assert [name for name in files if name not in printed.partition("Saved")[2]] == []
    # A study that is run from its own folder is not written again.
    assert "study.toml" not in command("goals kept/study.toml --out kept").out


@pytest.mark.parametrize(
    "line",
    [
        "check line.json plans/line.sol",
        "compare line.json --methods plans --exact-time-limit 0",
        "solve line.json --capacity 1",
        "goals line.json --capacity 1",
    ],
)
def test_out_saves_only_the_report_if_it_names_a_page(command, line):
    rf.write(line_problem(a={"demand": 2}).replace(name="line"), "line.json")
    Path("plans").mkdir()
    Path("plans/line.sol").write_text("Route #1: 1 2 3")
    assert command(f"{line} --out kept/day.html").out.endswith(f"Saved {Path('kept/day.html')}\n")
    assert [(file.name, file.is_file()) for file in Path("kept").iterdir()] == [("day.html", True)]


def test_a_folder_that_is_named_like_a_page_is_still_a_folder(tmp_path):
    (tmp_path / "day.html").mkdir()
    files = rf.write_report(rf.check(line_problem(), [("van", list("abc"))]), tmp_path / "day.html")
    assert tmp_path / "day.html/result.json" in files


def test_a_saved_front_says_whose_sheets_it_has(command, monkeypatch):
    problem = line_problem(a={"skip_cost": 5}, b={"skip_cost": 5})
    front = as_front(problem, [[("van", ["c"])], EVERYONE], ("distance", "unserved"))
    monkeypatch.setattr(rf, "front", lambda *_, **__: front)
    assert "--json and --out give" in command("front city-16").out
    printed = command("front city-16 --out kept").out
    (sheet,) = Path("kept/drivers").iterdir()
    assert ", plan 2, route 1" in sheet.read_text(encoding="utf-8")
    assert "--json and --out give" not in printed
    for text in (printed, command("report kept").err):
        assert text.splitlines()[-2:] == [
            "The timetable and drivers' sheets are those of plan 2, which the report recommends.",
            "For another plan's, run: routefront report kept --plan N",
        ]
    assert "those of plan" not in command("report kept --plan 1").err
