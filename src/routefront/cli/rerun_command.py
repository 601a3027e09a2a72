"""The command that reruns a paper's experiments."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

import routefront as rf
from routefront.cli.messages import tell
from routefront.cli.shared_arguments import Output


def rerun(
    paper: Annotated[str, Argument(metavar="PAPER", help="satisfaction, city, due-time or priority.")],
    out: Annotated[Path, Option(metavar="DIR", help="The folder for the runs, the tables and the report.")],
    quick: Annotated[
        bool, Option("--quick", help="Fewer and shorter runs, for a first look: not the paper's settings.")
    ] = False,
    seeds: Annotated[
        int | None, Option(metavar="N", help="Runs per heuristic and problem. Default: 5, or 2 with --quick.")
    ] = None,
    benchmarks: Annotated[
        Path | None, Option(metavar="DIR", help="A folder with Solomon's and Cordeau's files.")
    ] = None,
    jobs: Annotated[int | None, Option(metavar="N", help="Runs at once. Default: one to a core.")] = None,
    as_json: Annotated[bool, Option("--json", help="Print the result document and nothing else.")] = False,
) -> None:
    """Make a paper's tables and figures beside the printed ones. A rerun that was stopped goes on."""
    from routefront.cli.display import deliver, live_progress
    from routefront.report.terminal import describe
    from routefront.studies.reruns.rerun import STARTING

    with live_progress() as show:

        def progress(state: rf.Progress) -> None:
            # A log, which has no live line, still shows how far a long rerun has come.
            if state.stage == STARTING:
                tell(state.run)
            show(state)

        answer = rf.rerun(
            paper, quick=quick, seeds=seeds, benchmarks=benchmarks, campaign=out, jobs=jobs, progress=progress
        )
    # Part of the tables must not replace, or stand among, those of an earlier call.
    deliver(answer, describe(answer), Output(None if answer.interrupted else out, as_json))
    for word in answer.skipped if as_json else ():
        tell(word)
    if answer.interrupted:
        tell(f"The finished runs are saved in {out}. The same command goes on, and then writes the tables.")
    raise Exit(1 if answer.interrupted else 0)
