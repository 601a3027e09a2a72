"""The child process that runs a user's function."""

import inspect
import os
import pickle
import sys
import threading
import time
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

from routefront.heuristics.arrays import Arrays
from routefront.instances.problem import Problem
from routefront.studies.compare.local_code import is_local
from routefront.studies.compare.returned_plans import unpack
from routefront.text import full_repr

MOST_FRAMES = 5


def _run(
    pickled: bytes,
    problem: Problem,
    keywords: dict[str, Any],
    needs_arrays: bool,
    send: Callable[[str, Any], None],
) -> None:
    function = pickle.loads(pickled)
    if needs_arrays:
        keywords["arrays"] = Arrays(problem)
        # This compiles or loads the evaluator, which must not count against the time limit.
        keywords["arrays"].evaluate([])
    send("started", None)
    started = time.perf_counter()
    returned = function(problem, **keywords)
    seen: set[str] = set()
    for given in returned if inspect.isgenerator(returned) else [returned]:
        answer = unpack(problem, given, time.perf_counter() - started)
        # A search may yield its best plan at every step, and each one costs a recheck.
        if (key := full_repr(answer[1:])) not in seen:
            seen.add(key)
            send("answer", answer)
    send("finished", time.perf_counter() - started)


def _whereabouts(error: BaseException) -> str:
    """The user's own frames, innermost first. For an installed function, those of packages."""
    others = {Path(__file__).parents[2], Path(traceback.__file__).parent}
    frames = list(reversed(traceback.extract_tb(error.__traceback__)))
    own = [frame for frame in frames if is_local(Path(frame.filename))] or [
        frame for frame in frames if others.isdisjoint(Path(frame.filename).parents)
    ]
    # A recursion repeats its frames.
    places = list(dict.fromkeys(map(_place, own)))
    if len(places) > MOST_FRAMES:
        places[MOST_FRAMES - 1 : -1] = ["..."]
    return f" ({'; called from '.join(places)})" if places else ""


def _place(frame: traceback.FrameSummary) -> str:
    """A function that was sent with its code has no file."""
    path = Path(frame.filename)
    return f"{path.name}, line {frame.lineno}, in {frame.name}" if path.is_file() else f"in {frame.name}"


def serve() -> None:
    """Run one request. What the function prints goes to standard error, and it has no input."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)

    def send(kind: str, content: Any) -> None:
        sys.stdout.flush()
        pickle.dump((kind, content), replies)
        replies.flush()

    pickled, problem, keywords, needs_arrays = pickle.load(requests)
    try:
        _run(pickled, problem, keywords, needs_arrays, send)
    except BaseException as error:
        send("crashed", f"{type(error).__name__}: {error}"[:500] + _whereabouts(error))
    # The parent ends it, together with whatever the function has left running.
    threading.Event().wait()
