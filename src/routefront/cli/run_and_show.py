"""What every command that searches does around its work."""

import shlex
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import routefront as rf
from routefront.cli.messages import already_seen
from routefront.cli.shared_arguments import Effort, Output
from routefront.text import inert

Answer = TypeVar("Answer", bound=Any)


def run_and_deliver(
    work: Callable[..., Answer], effort: Effort, output: Output, also_saved: Sequence[Path] = ()
) -> Answer:
    """Do the work with live progress, then save and print what it gives.

    `also_saved` has the files that the work saved itself, by the time that it returns.
    """
    from rich.text import Text

    from routefront.cli.display import deliver, live_progress, require_writable, show
    from routefront.report.terminal import describe

    require_writable(output)
    with live_progress() as progress:
        answer = work(progress=progress, **effort.keywords())
    seen = already_seen(answer.problem) if isinstance(answer, rf.Result) else ()
    deliver(answer, describe(answer, seen, is_saved=output.out is not None), output, also_saved)
    if output.folder is not None and not output.as_json:
        show(Text(inert(line)) for line in whose_sheets(answer, output.folder))
    return answer


def whose_sheets(answer: object, saved_in: Path) -> list[str]:
    """Lines on which of several plans got its drivers' sheets, and on how to get another's."""
    from routefront.report.plan_choices import Choices

    if not isinstance(answer, rf.Result) or len(answer.plans) < 2:
        return []
    choices = Choices.of(answer)
    why = ", which the report recommends" * (choices.programme is not None)
    return [
        f"The timetable and drivers' sheets are those of plan {choices.recommended + 1}{why}.",
        f"For another plan's, run: routefront report {shlex.quote(saved_in.as_posix())} --plan N",
    ]
