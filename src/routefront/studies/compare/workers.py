"""Where a campaign's runs are made: in this process, on the local cores, or on a Dask cluster."""

import os
import re
import signal
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

from routefront.errors import InputError, quote, require_whole
from routefront.runtime.child_watchdog import start_watchdog
from routefront.runtime.options import Listener, Progress
from routefront.studies.compare.jobs import Job, Outcome

CONNECTION_SECONDS = 10
# Held for a worker's life, since Python warns of a running process that is dropped.
_watchdogs: list[object] = []


class Workers(ExitStack):
    """Yields each run as it ends. By default there are as many at once as there are cores for."""

    def __init__(
        self, jobs: int | None, threads: int, scheduler: str | None, progress: Listener | None
    ) -> None:
        import joblib

        super().__init__()
        if jobs is not None:
            require_whole("jobs", jobs, least=1, most=1024)
        self._at_once = jobs or max(1, joblib.cpu_count() // threads)
        self._progress = progress
        self._client = None if scheduler is None else self.enter_context(_connect(scheduler))

    def run(
        self, jobs: Sequence[Job], on_start: Callable[[Job], None] = lambda _: None
    ) -> Iterator[tuple[Job, Outcome]]:
        # A folder of solutions is on this machine, and takes no time.
        here = [job for job in jobs if job.compared_method.setup is None]
        sent = [job for job in jobs if job.compared_method.setup is not None]
        if self._client is None and min(self._at_once, len(sent)) <= 1:
            here, sent = list(jobs), []
        for done, job in enumerate(here):
            label = f"run {done + 1} of {len(jobs)}, {job.name}: {job.compared_method.label}"
            on_start(job)
            yield job, job.run(partial(self._report, label))
        started = time.perf_counter()
        if sent:
            self._report("", Progress(f"{len(here)} of {len(jobs)} runs done"))
            # Workers take the jobs in order, the next one whenever a run ends. A cluster gets all at once.
            waiting = iter(sent)
            for job in islice(waiting, self._at_once if self._client is None else None):
                on_start(job)
            ended = self._on_cores(sent) if self._client is None else self._on_cluster(sent)
            for done, (index, outcome) in enumerate(ended, len(here) + 1):
                yield sent[index], outcome
                if (following := next(waiting, None)) is not None:
                    on_start(following)
                self._report("", Progress(f"{done} of {len(jobs)} runs done", time.perf_counter() - started))

    def _report(self, label: str, state: Progress) -> None:
        if self._progress is not None:
            self._progress(replace(state, run=label))

    def _on_cores(self, jobs: Sequence[Job]) -> Iterator[tuple[int, Outcome]]:
        import joblib
        from joblib.externals.loky import BrokenProcessPool

        # Matrices go by pickle too: a mapped one would be of another type to the kernels.
        options: dict[str, Any] = {"return_as": "generator_unordered", "batch_size": 1, "max_nbytes": None}
        with joblib.parallel_config("loky", initializer=_serve, initargs=(os.getpid(),)):
            parallel = joblib.Parallel(self._at_once, **options)
        try:
            with warnings.catch_warnings():
                # loky replaces a worker that has grown, as one does that compiles kernels. No run is lost.
                warnings.filterwarnings("ignore", "A worker stopped while some jobs", UserWarning)
                yield from parallel(joblib.delayed(_numbered)(*each) for each in enumerate(jobs))
        except BrokenProcessPool as error:
            raise InputError(_why_broken(error)) from error

    def _on_cluster(self, jobs: Sequence[Job]) -> Iterator[tuple[int, Outcome]]:
        from distributed import as_completed

        assert self._client is not None
        futures = [self._client.submit(partial(_numbered, *each), pure=False) for each in enumerate(jobs)]
        for future in as_completed(futures, loop=self._client.loop):
            yield future.result()


def _numbered(index: int, job: Job) -> tuple[int, Outcome]:
    return index, job.run()


def _why_broken(error: Exception) -> str:
    """loky gives the exit statuses only in its message, and not on Windows. Workers share standard error."""
    statuses = re.search(r"exit codes of the workers are \{(.+?)\}", str(error))
    if statuses and "SIGKILL" in statuses[1]:
        return (
            f"a worker's process was ended by {statuses[1]}, most likely for lack of memory; use fewer --jobs"
        )
    cause = statuses[1] if statuses else " ".join(str(error).split())
    return f"a worker's process failed: {cause}; with --jobs 1 the runs are made in this process"


def _serve(parent: int) -> None:
    """Leave Ctrl-C to the campaign's own process, and end soon after that does, however it ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _watchdogs.append(start_watchdog(parent, os.getpid()))


def _connect(scheduler: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "a scheduler needs Dask, from the extra `dask`; run: pip install 'dask[distributed]'"
        ) from None
    try:
        return Client(scheduler, timeout=CONNECTION_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"no Dask scheduler answers at {quote(scheduler)} ({error}); check the address"
        ) from None
