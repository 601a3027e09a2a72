"""What a command says on standard error."""

from __future__ import annotations

import contextlib
import os
import sys

import routefront as rf
from routefront.text import inert


def tell(message: str) -> None:
    print(inert(message), file=sys.stderr)


def with_remarks(problem: rf.Problem, source: str) -> rf.Problem:
    """Say how a problem's file was read, and give its warnings, before any time is spent on it."""
    from routefront.instances.problem_files import is_example

    warnings = _warnings_about(problem)
    for remark in () if is_example(source) else problem.remarks:
        if remark not in warnings:
            tell(remark)
    if warnings:
        from rich.console import Console
        from rich.text import Text

        Console(stderr=True).print(Text("\n".join(map(inert, warnings)), style="yellow"), soft_wrap=True)
    return problem


def already_seen(problem: rf.Problem) -> tuple[str, ...]:
    """The warnings that the reader of standard output has had, as on a terminal or after 2>&1."""
    return _warnings_about(problem) if _streams_are_joined() else ()


def _warnings_about(problem: rf.Problem) -> tuple[str, ...]:
    from routefront.instances.standing_cautions import cautions
    from routefront.instances.time_unit_doubts import time_doubts

    return (*time_doubts(problem), *cautions(problem))


def _streams_are_joined() -> bool:
    with contextlib.suppress(AttributeError, OSError, ValueError):
        output, errors = (os.fstat(stream.fileno()) for stream in (sys.stdout, sys.stderr))
        # Windows numbers neither consoles nor pipes.
        is_known = bool(output.st_ino) or sys.stdout.isatty()
        return is_known and os.path.samestat(output, errors)
    return sys.stdout is sys.stderr
