"""A goal study's file in place of a problem, with the command line's options over its own."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

from typer import Argument

import routefront as rf
from routefront.cli.messages import with_remarks
from routefront.cli.shared_arguments import Effort, GoalOptions, Reading

Study = Annotated[str, Argument(metavar="PROBLEM", help="A problem, or a study's .toml file.")]


def open_study(source: str, reading: Reading) -> tuple[rf.Problem, Any, dict[str, Any]]:
    """A problem, with the goals and options of its study file if it is named through one."""
    from routefront.studies.goal_study_files import read_study

    if Path(source).suffix.lower() != ".toml":
        return reading.read(source), None, {}
    problem, goals, settings = read_study(source, reading.keywords())
    return with_remarks(problem, source), goals, settings


def merged_options(
    kept: dict[str, Any], goal_options: GoalOptions, usual: Any, method: str | None, effort: Effort
) -> dict[str, Any]:
    """A study file's options under the command line's. Its parameters are only for its own method."""
    from routefront.solvers.method_table import METHODS

    if method in METHODS and not METHODS[method].solves_milps:
        kept = {key: value for key, value in kept.items() if key != "solver"}
    given = effort.keywords() | goal_options.keywords(usual, kept.get("approach", "rmcgp"))
    params = kept.get("params", {}) if method in (None, kept.get("method", "auto")) else {}
    return {
        **kept,
        **given,
        "method": method or kept.get("method", "auto"),
        "params": params | given.get("params", {}),
    }
