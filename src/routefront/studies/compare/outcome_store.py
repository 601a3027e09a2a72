"""The outcomes of a campaign's jobs, each recalled from its folder or else made and saved there."""

from collections.abc import Callable, Iterable, Sequence

from routefront.instances.features import has_itineraries
from routefront.runtime.options import Listener, Progress
from routefront.studies.compare.builtin_methods import BuiltinMethod, RangeFinder
from routefront.studies.compare.campaign_folder import Campaign
from routefront.studies.compare.jobs import Job, Outcome
from routefront.studies.compare.workers import Workers


class OutcomeStore:
    """`outcomes` has those of the jobs that have ended, by key."""

    def __init__(self, campaign: Campaign, workers: Workers, progress: Listener | None) -> None:
        self.campaign, self._workers, self._progress = campaign, workers, progress
        self.outcomes: dict[tuple[str, str, int], Outcome] = {}

    def announce(self, stage: str, line: str | None) -> None:
        if self._progress is not None and line:
            self._progress(Progress(stage, run=line))

    def make(self, jobs: Sequence[Job], on_start: Callable[[Job], None] = lambda _: None) -> list[Outcome]:
        """`on_start` is called for each job that has to be run."""
        missing = {}
        for job in (job for job in jobs if job.key not in self.outcomes):
            if (saved := self.campaign.recall(job)) is None:
                missing[job.key] = job
            else:
                self.outcomes[job.key] = saved
        self._compile(missing.values())
        for job, outcome in self._workers.run(list(missing.values()), on_start):
            self.campaign.save(job, outcome)
            self.outcomes[job.key] = outcome
        return [self.outcomes[job.key] for job in jobs]

    def _compile(self, jobs: Iterable[Job]) -> None:
        """Compiling here first spares each worker from doing so."""
        own = {
            (each.setup.get("method", "lns"), has_itineraries(job.problem)): job
            for job in jobs
            if isinstance(each := job.compared_method, BuiltinMethod | RangeFinder)
        }
        for (name, _), job in own.items():
            job.question.method(name).load(self._progress, job.problem)
