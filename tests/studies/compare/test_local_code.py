import sys
from functools import partial
from pathlib import Path

import pytest

import routefront as rf
from routefront.studies.compare.function_loading import module_fingerprints, resolve_function
from tests.support import line_problem

FILES = {
    "lab_top.py": """
import json
import routefront
import lab_plots
from lab_parts.order import ordered

STEP = 1
SEEDS = 5
problem = "one"

def helper(problem):
    import lab_lazy
    return ordered(problem)[::STEP]

def solve(problem):
    return [helper(problem)]

def other(problem):
    return "other"

short = lambda problem: solve(problem)
""",
    "lab_plots.py": "DPI = 100",
    "lab_lazy.py": "LAZY = 1",
    "lab_parts/__init__.py": "",
    "lab_parts/order.py": "from . import ids\ndef ordered(problem):\n    return ids.IDS  # all",
    "lab_parts/ids.py": "from . import order\nIDS = ['a', 'b', 'c']",
}


@pytest.fixture(autouse=True)
def user_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    Path("lab_parts").mkdir()
    for name, text in FILES.items():
        Path(name).write_text(text)
    yield
    for name in [name for name in sys.modules if name.startswith("lab_")]:
        del sys.modules[name]


def edit(name, old, new):
    assert old in FILES[name]
    Path(name).write_text(FILES[name].replace(old, new))


@pytest.mark.parametrize("name", ["solve", "short"])
@pytest.mark.parametrize(
    ("file", "old", "new", "changed"),
    [
        ("lab_parts/ids.py", "'c'", "'d'", ["lab_parts.ids"]),
        ("lab_parts/__init__.py", "", "A = 1", ["lab_parts"]),
        ("lab_lazy.py", "1", "2", ["lab_lazy"]),
        ("lab_top.py", "STEP = 1", "STEP = -1", ["(own file)"]),
        ("lab_top.py", "[::STEP]", "[STEP:]", ["(own file)"]),
        ("lab_top.py", "SEEDS = 5", "SEEDS = 10", []),
        ("lab_top.py", '"one"', '"two"', []),
        ("lab_top.py", '"other"', "None", []),
        ("lab_plots.py", "100", "300", []),
        ("lab_parts/order.py", "# all", "# each", []),
    ],
)
def test_only_an_edit_to_what_the_function_uses_counts(name, file, old, new, changed):
    function = partial(resolve_function(f"lab_top:{name}"))
    before = module_fingerprints(function)
    assert sorted(before) == ["(own file)", "lab_lazy", "lab_parts", "lab_parts.ids", "lab_parts.order"]
    edit(file, old, new)
    assert [key for key, digest in module_fingerprints(function).items() if digest != before[key]] == changed


@pytest.mark.parametrize("content", [b"def (", b"\xff\xfe\0", b"\0"])
def test_a_module_that_cannot_be_read_is_left_to_the_run(content):
    Path("lab_lazy.py").write_bytes(content)
    assert "lab_lazy" not in module_fingerprints(resolve_function("lab_top:solve"))


def test_a_campaign_says_what_it_reuses_and_what_has_changed(command):
    rf.write(line_problem(), "line.json")
    line = "compare line.json --methods lab_top:solve --exact-time-limit 0 --jobs 1 --out kept"
    assert "Reusing 0 of 1 run from" in command(f"{line} --iterations 20").err
    assert "Reusing 1 of 2 runs from" in command(f"{line} --iterations 20 --seeds 2 --json").err
    assert "had iterations 20, but none is given; give --iterations 20 again, use" in command(line).err
    edit("lab_parts/ids.py", "'c'", "'d'")
    status, _, err = command(f"{line} --iterations 20")
    assert (status, "uses the module lab_parts.ids, which has been edited" in err) == (2, True)


def test_a_crash_gives_the_users_own_frames():
    edit("lab_parts/order.py", "ids.IDS", "__import__('json').loads('')")
    (run,) = rf.compare(line_problem(), ["lab_top:solve"], exact_time_limit=0, jobs=1).runs
    assert run.note.endswith(
        "(order.py, line 3, in ordered; called from lab_top.py, line 13, in helper; "
        "called from lab_top.py, line 16, in solve)"
    )
