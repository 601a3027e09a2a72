"""Live progress on standard error, and answers on standard output and on disk."""

import sys
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from rich.console import Console, RenderableType
from rich.text import Text

import routefront as rf
from routefront.cli.messages import tell
from routefront.cli.shared_arguments import Output
from routefront.instances.file_io import naming
from routefront.runtime.options import COMPILING, Listener, Progress
from routefront.solvers.result import relative_gap
from routefront.studies.compare.progress_stages import REUSING, STARTING_REFERENCE
from routefront.text import figure, inert, percent

WIDTH_WHEN_PIPED = 120
COMPILING_NOTICE = (
    "Compiling. Each method is compiled at its first use, which can take a minute or more. "
    "That does not count against the time limit."
)


@contextmanager
def live_progress() -> Iterator[Listener]:
    """A listener that keeps one line up to date on a terminal. Elsewhere it announces the long waits."""
    console, has_compiled = Console(stderr=True), False

    def update(state: Progress) -> None:
        nonlocal has_compiled
        if state.stage == COMPILING and not has_compiled:
            has_compiled = True
            console.print(Text(COMPILING_NOTICE))
        if state.stage == REUSING or (state.stage == STARTING_REFERENCE and not console.is_terminal):
            console.print(Text(inert(state.run)), soft_wrap=True)
            return
        status.update(Text(inert(_progress_line(state))))

    status = console.status("starting")
    if not console.is_terminal:
        yield update
        return
    with status:
        yield update


def _progress_line(state: Progress) -> str:
    parts = [state.run, state.stage, f"{state.seconds:.0f} s" if state.seconds else ""]
    if state.points is not None:
        parts.append(f"{state.points} plans")
    if state.value is not None:
        parts.append(f"best {figure(state.value)}")
    if state.bound:
        parts += [f"bound {figure(state.bound)}", f"gap {percent(relative_gap(state.value, state.bound))}"]
    return "  ".join(filter(None, parts))


def require_writable(output: Output) -> None:
    """Find out before the search, not after it, that its answer could not be saved."""
    if output.out is not None:
        folder = output.folder or output.out.parent
        with naming(f"--out {output.out}"):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()


def show(parts: Iterable[RenderableType]) -> None:
    """Print for people. A character that the terminal's encoding lacks is spelled out."""
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    console = Console(highlight=False, width=None if sys.stdout.isatty() else WIDTH_WHEN_PIPED)
    for part in parts:
        console.print(part, crop=False)


def deliver(
    answer: Any, description: Iterable[RenderableType], output: Output, also_saved: Sequence[Path] = ()
) -> None:
    """Print an answer and save its files. If either fails, the other still happens."""
    try:
        if output.as_json:
            sys.stdout.write(answer.to_json())
        else:
            show(description)
        sys.stdout.flush()
    finally:
        files = [*_save(answer, output), *also_saved]
    if files and not output.as_json:
        show(["", Text(inert(saved(files)))])


def _save(answer: Any, output: Output) -> list[Path]:
    if output.out is None:
        return []
    if output.is_solution_file and not answer.plans:
        tell(f"There is no plan, so {output.out} is not written.")
        return []
    return rf.write_report(answer, output.out)


def saved(files: list[Path]) -> str:
    if len(files) == 1:
        return f"Saved {files[0]}"
    page, *sheets = (file for file in files if file.suffix.lower() in (".html", ".htm"))
    rest = [file for file in files if file not in (page, *sheets)]
    others = [file.name for file in rest if file.parent == page.parent]
    if tables := [file for file in rest if file.parent != page.parent]:
        others.append(f"the tables in {tables[0].parent}")
    if sheets:
        others.append(f"a sheet for each driver in {sheets[0].parent}")
    return f"Saved {page}" + (f", with {', '.join(others)}" if others else "")
