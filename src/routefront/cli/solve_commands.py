"""The commands that find and check plans."""

from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

import routefront as rf
from routefront.cli.messages import tell
from routefront.cli.option_parsing import names
from routefront.cli.run_and_show import run_and_deliver, whose_sheets
from routefront.cli.shared_arguments import Objective, Output, Reading, SolverEffort, Source, with_groups


@with_groups
def solve(
    problem: Source,
    reading: Reading,
    effort: SolverEffort,
    output: Output,
    objective: Objective = None,
    method: Annotated[
        str,
        Option(metavar="NAME", help="auto, exact, routes, compact, cpsat, lns, ortools, sa, ga or apaca."),
    ] = "auto",
    start: Annotated[
        Path | None,
        Option(
            metavar="RESULT",
            help="A plan to start from and to beat. It is repaired if the problem has changed.",
        ),
    ] = None,
    serve_most: Annotated[
        bool, Option("--partial", help="If not all customers can be served, serve as many as can be.")
    ] = False,
) -> None:
    """Find the best plan for one objective, with a bound."""
    find = partial(rf.solve, reading.read(problem), objective, method=method, start=start, partial=serve_most)
    raise Exit(0 if run_and_deliver(find, effort, output).status in ("optimal", "feasible") else 1)


@with_groups
def front(
    problem: Source,
    reading: Reading,
    effort: SolverEffort,
    output: Output,
    objectives: Annotated[
        str | None, Option(metavar="A,B", help="Two or more. Default: the problem's.")
    ] = None,
    method: Annotated[
        str, Option(metavar="NAME", help="auto, exact, routes, compact, lns, moqea, hmoea or nsga2.")
    ] = "auto",
    points: Annotated[int | None, Option(metavar="N", help="At most N plans, spread over the front.")] = None,
) -> None:
    """Find the Pareto front."""
    output.refuse_solution_file()
    chosen = None if objectives is None else names(objectives)
    find = partial(rf.front, reading.read(problem), chosen, method=method, points=points)
    raise Exit(0 if run_and_deliver(find, effort, output).plans else 1)


def report(
    result: Annotated[Path, Argument(metavar="RESULT", help="A saved result.json, or its folder.")],
    target: Annotated[
        Path | None,
        Argument(metavar="[FILE]", help="An .html or .sol file, or a folder for all. Default: beside it."),
    ] = None,
    out: Annotated[Path | None, Option(metavar="FILE", help="The same as FILE.")] = None,
    plan: Annotated[int | None, Option(metavar="N", help="Write this plan's timetable, of several.")] = None,
) -> None:
    """Write the HTML report of a saved result, and its drivers' sheets."""
    from routefront.cli.display import saved
    from routefront.report.output_folder import load_answer
    from routefront.report.page.driver_sheets import write_sheets
    from routefront.studies.study_result import PAGE

    folder = result if result.is_dir() else result.parent
    answer = load_answer(result)
    if target or out or plan is not None:
        files = rf.write_report(answer, target or out or folder / f"plan-{plan}", plan=plan)
    else:
        files = [*rf.write_report(answer, folder / PAGE), *write_sheets(answer, folder)]
    tell(saved(files))
    if plan is None and len(files) > 1:
        for line in whose_sheets(answer, result):
            tell(line)


@with_groups
def check(
    problem: Source,
    plans: Annotated[Path, Argument(metavar="PLANS", help="A result document, or a .sol or .res file.")],
    reading: Reading,
    effort: SolverEffort,
    output: Output,
    certify: Annotated[
        bool, Option("--certify", help="Also find how far each plan is from optimal.")
    ] = False,
    objective: Objective = None,
) -> None:
    """Recompute anyone's plans, and list each broken rule."""
    check_plans = partial(rf.check, reading.read(problem), plans, objective=objective, certify=certify)
    raise Exit(1 if run_and_deliver(check_plans, effort, output).status == "infeasible" else 0)
