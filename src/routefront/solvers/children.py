"""A Python child process that is sent requests, streams replies, and can be killed."""

import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Sequence
from typing import Any

POLL_SECONDS = 0.05
ENDED = "ended"


class Child:
    """Messages are pickles. Each reply is a kind and a content; the last is `ENDED` and the exit status."""

    def __init__(self, *arguments: str, quiet: bool = False, paths: Sequence[str] = ()) -> None:
        search_path = os.pathsep.join(filter(None, [*paths, *sys.path[1:]]))
        self._process = subprocess.Popen(
            [sys.executable, "-P", *arguments],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL if quiet else None,
            # Its own session keeps the terminal's Ctrl-C from it: the parent decides when it ends.
            start_new_session=True,
            env={**os.environ, "PYTHONPATH": search_path, "OPENBLAS_NUM_THREADS": "1"},
        )
        self._replies: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        threading.Thread(target=self._read_replies, daemon=True).start()

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def send(self, request: object) -> None:
        assert self._process.stdin is not None
        # A broken pipe means that the child died, which `receive` reports.
        with contextlib.suppress(BrokenPipeError):
            pickle.dump(request, self._process.stdin)
            self._process.stdin.flush()

    def receive(self) -> tuple[str, Any]:
        try:
            return self._replies.get(timeout=POLL_SECONDS)
        except queue.Empty:
            return "silence", None

    def stop(self) -> None:
        """End it, and whatever it has started."""
        assert self._process.stdin is not None
        if hasattr(os, "killpg") and self.alive:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()
        self._process.wait()
        with contextlib.suppress(OSError):
            self._process.stdin.close()

    def _read_replies(self) -> None:
        assert self._process.stdout is not None
        with self._process.stdout as stream, contextlib.suppress(EOFError, pickle.UnpicklingError):
            while True:
                self._replies.put(pickle.load(stream))
        self._replies.put((ENDED, self._process.wait()))
