"""A goal study's file in place of a problem, with the command line's options over its own."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Annotated, Any

from typer import Argument

import routefront as rf
from routefront.cli.messages import tell, with_remarks
from routefront.cli.option_parsing import assignments
from routefront.cli.saved_output import study_file_in
from routefront.cli.shared_arguments import Effort, GoalOptions, Reading

Study = Annotated[str, Argument(metavar="PROBLEM", help="A problem, or a study's .toml file.")]


def open_study(source: str, reading: Reading) -> tuple[rf.Problem, Any, dict[str, Any]]:
    """A problem, with the goals and options of its study file if it is named through one."""
    from routefront.studies.goal_study_files import read_study

    source = study_file_in(source)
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
    if goal_options.goal:
        _warn_of_dropped_goals(usual or (), given["goals"], goal_options)
    params = kept.get("params", {}) if method in (None, kept.get("method", "auto")) else {}
    return {
        **kept,
        **given,
        "method": method or kept.get("method", "auto"),
        "params": params | given.get("params", {}),
    }


def changes_study(settings: dict[str, Any], kept: dict[str, Any], usual: Any) -> bool:
    """Whether these merged options differ from those that the study's file gives by itself."""
    defaults = {"approach": "rmcgp", "as_published": False, "seed": 0}
    return defaults | settings != defaults | merged_options(kept, GoalOptions(), usual, None, Effort())


def _warn_of_dropped_goals(usual: Sequence[Any], goals: Sequence[rf.Goal], goal_options: GoalOptions) -> None:
    """--goal replaces all of a study's goals, and so their weights too."""
    # Without a study's goals, the usual ones are the names of the problem's objectives.
    saved = [goal for goal in usual if isinstance(goal, rf.Goal)]
    named = {goal.name for goal in goals}
    dropped, cure = [], []
    for goal in saved:
        figures = dict(_lost_figures(goal, goal_options))
        if goal.name in named:
            dropped += [f"the {field} of {goal.name}" for field in figures]
        else:
            dropped.append(f"the goal {goal.name}")
            cure.append(_goal_option(goal))
        cure += [f"--{field} {goal.name}={value:.15g}" for field, value in figures.items()]
    if dropped:
        tell(f"Warning: --goal replaces all of the study's goals, so this run drops {', '.join(dropped)}.")
        tell(f"To keep what is dropped, add: {' '.join(cure)}")


def _lost_figures(goal: rf.Goal, goal_options: GoalOptions) -> Iterator[tuple[str, float]]:
    """A saved goal's weight and alpha, unless they are the defaults or the command line has its own."""
    if goal.weight != 1 and goal.name not in assignments("--weight", goal_options.weight):
        yield "weight", goal.weight
    if goal.alpha is not None and goal.name not in assignments("--alpha", goal_options.alpha):
        yield "alpha", goal.alpha


def _goal_option(goal: rf.Goal) -> str:
    span = ":".join("" if end is None else f"{end:.15g}" for end in goal.levels or (goal.low, goal.high))
    return f"--goal {goal.name}" if span == ":" else f"--goal {goal.name}={span}"
