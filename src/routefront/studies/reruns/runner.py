"""Making a rerun's runs, or recalling them, with the campaigns and workers of `compare`."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from routefront.instances.examples import example_path
from routefront.instances.objective_names import PROVABLE_OBJECTIVES
from routefront.instances.problem import Problem
from routefront.instances.problem_files import read
from routefront.runtime.options import Listener
from routefront.studies.compare.builtin_methods import BuiltinMethod, RangeFinder
from routefront.studies.compare.campaign_folder import Campaign
from routefront.studies.compare.cases import Case, cases_of
from routefront.studies.compare.jobs import Job, Outcome
from routefront.studies.compare.outcome_store import OutcomeStore
from routefront.studies.compare.workers import Workers
from routefront.studies.reruns.exhibits import Exhibit
from routefront.studies.reruns.references import Reference

# A payoff table of two objectives takes this many solves.
PAYOFF_SOLVES = 4


@dataclass(frozen=True)
class Effort:
    """The iterations of each heuristic, and the seconds of each exact solve. With 0 there is none."""

    iterations: Mapping[str, int]
    proof_seconds: float


@dataclass(frozen=True)
class Variant:
    """A heuristic with some parameters. Without `iterations` it has those of the rerun's `Effort`."""

    method: str
    params: Mapping[str, Any] = field(default_factory=dict)
    iterations: int | None = None

    @classmethod
    def published(cls, method: str, **params: Any) -> "Variant":
        return cls(method, {"as_published": True, **params})


def read_example(name: str) -> Problem:
    """By its path, so that a user's file of the same name is not taken for it."""
    return read(example_path(name))


def case_of(problem: Problem, **asked: Any) -> Case:
    """A question about a problem. Saved runs are found by its name, so that tells the question too."""
    (case,) = cases_of(problem, None, **asked)
    return replace(case, name=f"{problem.name}: {case.asked.label}")


class Runner:
    """What a paper's experiments are handed. `benchmarks` has the problems whose files were found."""

    def __init__(
        self,
        effort: Effort,
        seeds: int,
        benchmarks: Mapping[str, Problem],
        *,
        quick: bool,
        folder: Path | None,
        jobs: int | None,
        progress: Listener | None,
    ) -> None:
        self.effort, self.seeds, self.benchmarks, self.quick = effort, seeds, benchmarks, quick
        self.campaign_options: dict[str, Any] = {"campaign": folder, "jobs": jobs, "progress": progress}
        self._store = OutcomeStore(Campaign(folder), Workers(jobs, 1, None, progress), progress)
        self._references: dict[str, Reference] = {}

    def run(self, trials: Iterable[tuple[Case, Variant]], seeds: Sequence[int] | None = None) -> None:
        """Make each trial with every seed, side by side."""
        self._make([job for case, variant in trials for job in self._jobs(case, variant, seeds)])

    def outcomes(self, case: Case, variant: Variant, seeds: Sequence[int] | None = None) -> list[Outcome]:
        """Those of a trial that has been run, by seed."""
        return [self._store.outcomes[job.key] for job in self._jobs(case, variant, seeds)]

    def search(self, cases: Sequence[Case]) -> list[Outcome]:
        """One run of lns for each case."""
        return self._make([job for case in cases for job in self._jobs(case, Variant("lns"), [0])])

    def references(self, cases: Sequence[Case]) -> list[Reference]:
        """For each case lns, and then the exact method where that can add anything."""
        searches = self.search(cases)
        proofs = [
            self._proof(case, search)
            for case, search in zip(cases, searches, strict=True)
            if self._needs_proof(case, search)
        ]
        by_name = {job.name: outcome for job, outcome in zip(proofs, self._make(proofs), strict=True)}
        for case, search in zip(cases, searches, strict=True):
            self._references[case.name] = Reference.of(search, by_name.get(case.name))
        return [self._references[case.name] for case in cases]

    def ranges(
        self, problems: Sequence[Problem], *, exactly: bool = False
    ) -> list[Mapping[str, tuple[float, float]]]:
        """Each objective's ideal and nadir. By lns they repeat, which the heuristics' runs rely on."""
        options: dict[str, Any] = {"method": "lns", "iterations": self.effort.iterations["lns"]}
        if exactly and self.effort.proof_seconds:
            options = {"method": "exact", "time_limit": PAYOFF_SOLVES * self.effort.proof_seconds}
        finder = RangeFinder(options | {"threads": 1})
        cases = [case_of(problem, goals=problem.settings.objectives) for problem in problems]
        jobs = [replace(case, name=f"{case.problem.name}: ranges").job(finder, 0) for case in cases]
        return [outcome.ranges or {} for outcome in self._make(jobs)]

    def table_of_references(self) -> Exhibit:
        seconds = self.effort.proof_seconds
        proofs = f"then {seconds:g} s of the exact method where that applies" if seconds else "no exact solve"
        return Exhibit(
            name="references",
            title="The references",
            notes=[
                f"Each problem had {self.effort.iterations['lns']:,} iterations of lns, and {proofs}. "
                "The optimum lies between a bound and the best found. A bound depends on the machine's speed."
            ],
            rows=[
                {"problem_and_objective": name, **each.columns(), "best_found": each.found}
                for name, each in self._references.items()
            ],
        )

    def notes(self) -> list[str]:
        """What the runs have to say, such as that one crashed or was made by another release."""
        notes = (f"{key[1]}: {outcome.note}" for key, outcome in self._store.outcomes.items() if outcome.note)
        return list(dict.fromkeys(notes))

    def _jobs(self, case: Case, variant: Variant, seeds: Sequence[int] | None) -> list[Job]:
        params = case.question.method(variant.method).checked_parameters(variant.params).to_dict()
        label = " ".join([variant.method, *(f"{name}={value}" for name, value in params.items())])
        iterations = variant.iterations or self.effort.iterations[variant.method]
        setup = {"method": variant.method, "iterations": iterations, "threads": 1, "params": params}
        return [case.job(BuiltinMethod(label, setup), seed) for seed in seeds or range(self.seeds)]

    def _needs_proof(self, case: Case, search: Outcome) -> bool:
        is_provable = set(case.asked.objectives) <= set(PROVABLE_OBJECTIVES)
        return is_provable and self.effort.proof_seconds > 0 and search.value != 0 and not search.proved

    def _proof(self, case: Case, search: Outcome) -> Job:
        setup = {"method": "exact", "time_limit": self.effort.proof_seconds, "threads": 1}
        start = {"plans": list(search.plans)} if search.plans and case.question.programme is None else None
        return case.job(BuiltinMethod("exact", setup, start), 0)

    def _make(self, jobs: Sequence[Job]) -> list[Outcome]:
        for job in jobs:
            if job.key not in self._store.outcomes:
                self._store.campaign.require_consistent([job])
        return self._store.make(jobs)


Experiment = Callable[[Runner], Iterable[Exhibit]]
