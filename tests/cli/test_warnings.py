"""Each warning comes before the search, and no reader gets it twice."""

import contextlib
from pathlib import Path

import pytest

from routefront.cli import main
from routefront.cli.display import live_progress
from routefront.runtime.options import COMPILING, Progress

WARNINGS = ("look like seconds", "Not read: the figures of 'stock'", "No count is given")
CHECK = "check day.csv plans/day.sol --speed 40"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("day.csv").write_text("id,lat,lon,stock,latest,service\ndepot,48,2,1,,0\na,48.1,2,7,36000,600\n")
    Path("plans").mkdir()
    Path("plans/day.sol").write_text("Route #1: 1")


def counts(text):
    return [" ".join(text.split()).count(each) for each in WARNINGS]


@pytest.mark.parametrize(
    "line",
    [CHECK, "convert day.csv --speed 40", "compare day.csv --speed 40 --methods plans --exact-time-limit 0"],
)
def test_streams_that_go_to_one_place_have_each_warning_once(line):
    with (
        Path("log").open("a", encoding="utf-8") as output,
        Path("log").open("a", encoding="utf-8") as errors,
        contextlib.redirect_stdout(output),
        contextlib.redirect_stderr(errors),
        pytest.raises(SystemExit, match="0"),
    ):
        main(line.split())
    assert counts(Path("log").read_text(encoding="utf-8")) == [1, 1, 1]


def test_an_answer_that_goes_elsewhere_keeps_its_warnings(command):
    _, out, err = command(CHECK)
    assert counts(out) == counts(err) == [1, 1, 1]


def test_several_compilations_are_announced_once(capsys):
    with live_progress() as progress:
        for stage in (COMPILING, "searching", COMPILING):
            progress(Progress(stage))
    assert capsys.readouterr().err.count("Compiling") == 1
