"""The commands that make, list and translate problems."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import routefront as rf
from routefront.cli.messages import tell
from routefront.cli.shared_arguments import Reading, Source, with_groups


def generate(
    model: Annotated[
        str,
        Argument(
            metavar="MODEL",
            help="satisfaction (MVRPCS), city, due-time (FVRP) or priority (possibilistic VRPTW).",
        ),
    ],
    customers: Annotated[int, Option(metavar="N", help="How many customers.")] = 25,
    depots: Annotated[int | None, Option(metavar="N", help="How many depots.")] = None,
    vehicles: Annotated[int | None, Option(metavar="N", help="Vehicles of each type, if enough.")] = None,
    seed: Annotated[int, Option(metavar="N", help="The seed of the draws.")] = 0,
    out: Annotated[Path | None, Option(metavar="FILE", help="Where to save it. Default: print it.")] = None,
) -> None:
    """Make a feasible random problem of one paper's kind."""
    _save_or_print(rf.generate(model, customers, seed=seed, depots=depots, vehicles=vehicles), out)


@with_groups
def convert(
    problem: Source,
    reading: Reading,
    target: Annotated[
        Path | None, Argument(metavar="[FILE]", help=".json, .xlsx or .vrp. Default: print JSON.")
    ] = None,
    out: Annotated[Path | None, Option(metavar="FILE", help="The same as FILE.")] = None,
) -> None:
    """Write a problem in another format."""
    _save_or_print(reading.read(problem), target or out)


def template(
    target: Annotated[Path | None, Argument(metavar="[FILE]", help="Default: problem.xlsx.")] = None,
    out: Annotated[Path | None, Option(metavar="FILE", help="The same as FILE.")] = None,
) -> None:
    """Write a workbook to fill in, with an example and a comment on each column."""
    path = target or out or Path("problem.xlsx")
    rf.template(path)
    tell(f"Saved {path}. Put your own rows in it, then run: routefront solve {path} --out plan")


def examples() -> None:
    """List the bundled problems."""
    from routefront.instances.examples import EXAMPLES

    for name, description in EXAMPLES.items():
        print(f"{name:<17}{description}")


def _save_or_print(problem: rf.Problem, path: Path | None) -> None:
    from routefront.instances.formats.vrplib_writer import vrplib_remarks
    from routefront.instances.problem_files import problem_text

    for note in problem.notes:
        tell(note)
    if path is None:
        sys.stdout.write(problem_text(problem))
        return
    rf.write(problem, path)
    is_vrplib = path.suffix.lower() == ".vrp"
    tell(f"Saved {path}" + ", with its places numbered from 1" * is_vrplib)
    for remark in vrplib_remarks(problem) if is_vrplib else ():
        tell(remark)
