import logging
import subprocess
from pathlib import Path

import highspy
import pytest

import routefront as rf
from tests.milp_solvers import needs
from tests.support import line_problem


@pytest.mark.parametrize("name", ["model.lp", "model.mps", "MODEL.LP"])
@pytest.mark.parametrize(("objective", "optimum"), [("distance", 60), ("lateness", 0)])
def test_export_warns_of_nothing(command, caplog, name, objective, optimum):
    """Without windows, lateness is a constant."""
    rf.write(line_problem(), "line.json")
    with caplog.at_level(logging.WARNING):
        outcome = command(f"export line.json {name} --objective {objective}")
    assert (outcome, caplog.messages) == ((0, "", f"Saved {name}\n"), [])
    reader = highspy.Highs()
    reader.silent()
    assert reader.readModel(name) == highspy.HighsStatus.kOk
    reader.run()
    assert reader.getObjectiveValue() == pytest.approx(optimum)


@needs("glpk")
@pytest.mark.parametrize(("objective", "optimum"), [("distance", 60), ("lateness", 0)])
def test_glpk_reads_the_mps_file(command, objective, optimum):
    rf.write(line_problem(), "line.json")
    assert command(f"export line.json model.mps --objective {objective}").status == 0
    subprocess.run(["glpsol", "--freemps", "model.mps", "--output", "glpk"], check=True, capture_output=True)
    assert f"= {optimum} (MINimum)" in Path("glpk").read_text()


def test_an_mps_file_says_that_it_maximises(tmp_path):
    milp = rf.formulate(line_problem(), "distance")
    milp.model.objective.sense = "maximize"
    milp.write(tmp_path / "model.mps")
    assert "OBJSENSE\n MAX" in (tmp_path / "model.mps").read_text()
