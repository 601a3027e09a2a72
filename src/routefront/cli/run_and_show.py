"""What every command that searches does around its work."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import routefront as rf
from routefront.cli.messages import already_seen
from routefront.cli.shared_arguments import Effort, Output

Answer = TypeVar("Answer", bound=Any)


def run_and_deliver(
    work: Callable[..., Answer], effort: Effort, output: Output, also_saved: Sequence[Path] = ()
) -> Answer:
    """Do the work with live progress, then save and print what it gives.

    `also_saved` has the files that the work saved itself, by the time that it returns.
    """
    from routefront.cli.display import deliver, live_progress, require_writable
    from routefront.report.terminal import describe

    require_writable(output)
    with live_progress() as progress:
        answer = work(progress=progress, **effort.keywords())
    seen = already_seen(answer.problem) if isinstance(answer, rf.Result) else ()
    deliver(answer, describe(answer, seen), output, also_saved)
    return answer
