import json
import subprocess
import sys
from pathlib import Path

import pytest

import routefront as rf
from tests.support import DATA, line_problem

QUICK = "--method lns --iterations 500"


def test_solve_prints_and_saves_the_same_document(command):
    outcome = command("solve priority-12 --first 6 --json --out plans")
    document = outcome.document
    assert (outcome.status, document["format"], document["status"], document["gap"]) == (0, 1, "optimal", 0)
    assert document["bound"] == document["plans"][0]["objectives"]["cost"]
    assert len(document["plans"][0]["objectives"]) == 15
    assert json.loads(Path("plans/result.json").read_text()) == document
    assert command("check priority-12 plans/result.json --first 6").status == 0
    assert command(f"solve priority-12 --first 6 {QUICK} --start plans/result.json").status == 0


def test_people_get_the_verdict_first(command):
    lines = command(f"solve city-16 {QUICK} --out plans").out.splitlines()
    assert "feasible, not proved optimal" in lines[0]
    files = f"result.json, timetable.csv, timetable.xlsx, a sheet for each driver in {Path('plans/drivers')}"
    assert lines[-1] == f"Saved {Path('plans/report.html')}, with {files}"


def test_no_plan_and_broken_rules_exit_with_1(command):
    rf.write(line_problem(a={"latest": 5}), "late.json")
    outcome = command("solve late.json --json")
    assert (outcome.status, outcome.document["status"], outcome.document["bound"]) == (1, "infeasible", None)
    outcome = command("check satisfaction-48", DATA / "published/satisfaction-48.table6.json")
    assert outcome.status == 1
    assert "0 of 2 plans are feasible" in outcome.out


def test_settings_and_presets_reach_the_problem(command):
    line = "convert --model due-time --rounding nearest --set allow_late=false --set objectives=cost,waiting"
    settings = command(line, DATA / "formats/tiny.solomon.txt").document["settings"]
    assert settings == {
        "rounding": "nearest",
        "allow_late": False,
        "objectives": ["cost", "waiting"],
        "satisfaction": "linear",
    }


def test_generate_export_and_compare(command):
    assert command("generate city --customers 5 --seed 2 --out city.json").status == 0
    assert rf.read("city.json") == rf.generate("city", 5, seed=2)
    assert command("export city.json city.lp").status == 0
    assert "binary" in Path("city.lp").read_text()
    assert "proved optimum" in command("compare city.json --iterations 2000 --seeds 2").out


def test_every_listed_example_reads(command):
    names = [line.split()[0] for line in command("examples").out.splitlines()]
    assert [rf.read(name).name for name in names] == names
    assert len(names) >= 4


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve missing.json", "missing.json: no such file"),
        ("solve city-16 --set wating_cost=1", "did you mean 'waiting_cost'"),
        ("solve city-16 --set waiting_cost", "KEY=VALUE"),
        ("solve city-16 --set self=1", "unknown field 'self'"),
        ("compare city-16 --methods compact --objective early_delay", "cannot state"),
        ("solve city-16 --first 0", "give 1 to 16"),
        ("solve city-16 --model town", "unknown model 'town'"),
        ("solve city-16 --time-limit soon", "--time-limit"),
        ("solve city-16 --method lns --param blink=2", "blink is 2"),
        ("solve city-16 --out /dev/null/plans", "--out /dev/null/plans"),
        ("solve priority-12 --rounding nearest", "this problem has distances"),
        ("check city-16 missing.sol", "missing.sol"),
        ("compare city-16 --methods lns,magic", "unknown method 'magic'"),
        ("compare city-16 --methods mine.py", "as in mine.py:FUNCTION"),
        ("generate city --customers 10001", "customers is 10001"),
        ("export city-16 model.txt", "use .lp or .mps"),
    ],
)
def test_bad_input_exits_with_2_and_one_message(line, message, command):
    outcome = command(line)
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err


def test_users_text_is_inert_on_the_terminal(command):
    rf.write(line_problem(name="[bold]x\x1b[2J", a={"id": "[/red]\x07"}), "odd.json")
    out = command(f"solve odd.json {QUICK}").out
    assert "[bold]x\\x1b[2J" in out
    assert "[/red]\\x07" in out


def test_help_and_check_load_no_solver():
    plans = DATA / "published/city-16.table4.json"
    script = (
        "import sys, contextlib, routefront.cli\n"
        f"for line in (['--help'], ['check', 'city-16', {str(plans)!r}]):\n"
        "    with contextlib.suppress(SystemExit): routefront.cli.main(line)\n"
        "print({'numba', 'pyomo', 'pandas', 'scipy'} & set(sys.modules))"
    )
    out = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert out.endswith("set()\n")


def test_every_public_name_exists():
    assert all(getattr(rf, name).__name__ == name for name in rf.__all__)


def test_front_prints_a_table_or_a_document(command):
    line = "front priority-12 --first 6"
    assert "the complete front, proved" in command(line).out
    document = command(f"{line} --objectives priority_gap,cost --points 2 --json").document
    assert (document["objectives"], document["complete"]) == (["priority_gap", "cost"], False)
    assert [plan["status"] for plan in document["plans"]] == ["optimal", "optimal"]
