"""The `routefront` command. Its modules import the rest only inside commands, so `--help` starts at once."""

import atexit
import gc
import sys
from typing import Annotated

import typer

import routefront as rf
from routefront.cli import problems, searches, studies
from routefront.errors import InputError, MethodError
from routefront.text import inert

BAD_INPUT, INTERNAL_FAULT = 2, 70

app = typer.Typer(
    add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
)
for command in (
    searches.solve,
    searches.front,
    studies.goals,
    searches.check,
    studies.compare,
    studies.sweep,
    studies.tune,
    searches.report,
    problems.template,
    problems.generate,
    problems.convert,
    problems.export,
    problems.examples,
):
    app.command()(command)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"routefront {rf.__version__}")
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Exact and multi-objective vehicle routing, with every plan rechecked.

    Exit status: 0 an answer; 1 no feasible plan, or a broken rule; 2 bad input.
    """


def main(arguments: list[str] | None = None) -> None:
    """Run the command, and turn each expected failure into one message and an exit status."""
    # Collecting the libraries' objects one last time would take a fifth of a second.
    atexit.register(gc.freeze)
    try:
        app(arguments, prog_name="routefront")
    except InputError as error:
        _fail(str(error), BAD_INPUT)
    except MemoryError:
        _fail("the problem does not fit in this machine's memory; use fewer customers or threads", BAD_INPUT)
    except MethodError as error:
        _fail(f"{error}. This is a fault in routefront, not in your input; please report it", INTERNAL_FAULT)


def _fail(message: str, status: int) -> None:
    print("Error:", "\n".join(map(inert, message.split("\n"))), file=sys.stderr)
    sys.exit(status)
