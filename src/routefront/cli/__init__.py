"""The `routefront` command. Its modules import the rest only inside commands, so `--help` starts at once."""

import atexit
import contextlib
import gc
import os
import sys
import traceback
from collections.abc import Iterator
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

import routefront as rf
from routefront.cli import (
    export_command,
    inspect_command,
    problem_commands,
    rerun_command,
    solve_commands,
    study_commands,
)
from routefront.errors import InputError, MethodError
from routefront.text import inert

# The last is what a shell reports for a program that SIGPIPE ended.
BAD_INPUT, INTERNAL_FAULT, CLOSED_PIPE = 2, 70, 141
OUR_FAULT = "This is a fault in routefront, not in your input; please report it"


@contextlib.contextmanager
def _without_false_status() -> Iterator[None]:
    """Typer and Rich would turn these failures into status 1, which here means that there is no plan."""
    try:
        try:
            yield
        finally:
            print(end="", flush=True)
    except (EOFError, BrokenPipeError, SystemExit, typer.Abort) as error:
        if isinstance(error, BrokenPipeError) or isinstance(error.__context__, BrokenPipeError):
            _discard_output()
            sys.exit(CLOSED_PIPE)
        _fail_unexpectedly(error)


class _Commands(TyperGroup):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        with _without_false_status():
            return super().parse_args(ctx, args)

    def invoke(self, ctx: Any) -> Any:
        with _without_false_status():
            return super().invoke(ctx)


app = typer.Typer(
    cls=_Commands,
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (
    solve_commands.solve,
    solve_commands.front,
    study_commands.goals,
    solve_commands.check,
    study_commands.compare,
    study_commands.sweep,
    study_commands.tune,
    rerun_command.rerun,
    solve_commands.report,
    inspect_command.inspect,
    problem_commands.template,
    problem_commands.generate,
    problem_commands.convert,
    export_command.export,
    problem_commands.examples,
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

    Exit status: 0 an answer; 1 no feasible plan, a partial one, or a broken rule; 2 bad input; 70 an
    internal fault.
    """


def main(arguments: list[str] | None = None) -> None:
    """Run the command, and turn each failure into a message and an exit status."""
    # Collecting the libraries' objects one last time would take a fifth of a second.
    atexit.register(gc.freeze)
    # Importing and compiling make millions of lasting objects, which the default has scanned again and again.
    gc.set_threshold(50_000)
    try:
        app(arguments, prog_name="routefront")
    except InputError as error:
        _fail(str(error), BAD_INPUT)
    except MemoryError:
        _fail("the problem does not fit in this machine's memory; use fewer customers or threads", BAD_INPUT)
    except MethodError as error:
        _fail(f"{error}. {OUR_FAULT}", INTERNAL_FAULT)
    except Exception as error:
        _fail_unexpectedly(error)


def _discard_output() -> None:
    """Its reader has gone, and Python's last flush would fail."""
    with contextlib.suppress(OSError, ValueError):
        output = sys.stdout.fileno()
        os.dup2(os.open(os.devnull, os.O_WRONLY), output)


def _fail_unexpectedly(error: BaseException) -> None:
    _say("".join(traceback.format_exception(error)).rstrip())
    _fail(f"unexpected {type(error).__name__}. {OUR_FAULT}, with the lines above", INTERNAL_FAULT)


def _fail(message: str, status: int) -> None:
    _say(f"Error: {message}")
    sys.exit(status)


def _say(text: str) -> None:
    # The status must hold even if standard error is closed.
    with contextlib.suppress(OSError):
        print("\n".join(map(inert, text.split("\n"))), file=sys.stderr)
