"""The command that writes a MILP for another solver."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import routefront as rf
from routefront.cli.messages import tell
from routefront.cli.shared_arguments import GoalOptions, Objective, Reading, Solver, SolverEffort, with_groups
from routefront.cli.study_arguments import Study, merged_options, open_study
from routefront.errors import InputError


@with_groups
def export(
    problem: Study,
    reading: Reading,
    goal_options: GoalOptions,
    target: Annotated[Path | None, Argument(metavar="FILE", help="A name that ends in .lp or .mps.")] = None,
    out: Annotated[Path | None, Option(metavar="FILE", help="The same as FILE.")] = None,
    objective: Objective = None,
    time_limit: Annotated[
        float | None, Option(metavar="SECONDS", help="Time to find the goals' missing ranges. Default: 60.")
    ] = None,
    solver: Solver = None,
) -> None:
    """Write the arc-based MILP for another solver, for one objective or for goals."""
    path = target or out
    if path is None:
        raise InputError("no file to export to; add a name that ends in .lp or .mps")
    loaded, usual, kept = open_study(problem, reading)
    if objective and goal_options != GoalOptions():
        raise InputError("both an objective and goals are given; keep one")
    if not objective and (usual or kept or goal_options != GoalOptions()):
        effort = SolverEffort(time_limit=time_limit, solver=solver)
        usual = usual or loaded.settings.objectives
        _export_goals(loaded, path, **merged_options(kept, goal_options, usual, None, effort))
    elif solver is not None or time_limit is not None:
        raise InputError("--solver and --time-limit are for finding goals' ranges, but no goal is given")
    else:
        rf.formulate(loaded, objective).write(path)
    tell(f"Saved {path}")


def _export_goals(
    problem: "rf.Problem",
    path: Path,
    goals: Any,
    approach: str = "rmcgp",
    as_published: bool = False,
    **options: Any,
) -> None:
    """Missing ranges are found by the method of `goals`, which is quicker than the arc-based model."""
    from routefront.cli.display import live_progress
    from routefront.formulation.goal_export import ranges_in_words, require_one_milp
    from routefront.formulation.lp_mps_export import format_of_file
    from routefront.models.goal_programme import Programme
    from routefront.multiobjective.goals.goal_solver import GoalSolver
    from routefront.solvers.method_table import METHODS

    programme = Programme.of(goals, approach, as_published)
    format_of_file(path)
    require_one_milp(programme)
    METHODS["compact"].require_support(problem, programme.names)
    milp = rf.formulate(problem, programme.names[0])
    goal_solver = GoalSolver(problem, programme, **options)
    if not programme.has_ranges:
        with live_progress() as progress:
            programme, payoff = goal_solver.ranges_and_payoff(programme, progress)
        tell(" ".join(ranges_in_words(programme, payoff)))
    milp.write(path, programme.goals, approach=approach, as_published=as_published)
