"""Making the runs of a campaign, and measuring each against its reference."""

import contextlib
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from routefront.errors import UnsupportedError, require_whole
from routefront.instances.time_wording import shown_units
from routefront.runtime.options import Options
from routefront.studies.compare.builtin_methods import BuiltinMethod, RangeFinder
from routefront.studies.compare.cases import Case
from routefront.studies.compare.comparison import Comparison
from routefront.studies.compare.jobs import ComparedMethod, Job, Outcome, findings
from routefront.studies.compare.outcome_store import OutcomeStore
from routefront.studies.compare.progress_stages import REUSING, STARTING_REFERENCE
from routefront.studies.compare.reference_values import (
    Reference,
    front_reference,
    value_reference,
)
from routefront.studies.compare.runs import Run, gap_between


def checked_effort(
    time_limit: float | None, iterations: int | None, threads: int, seed: int, seeds: int
) -> dict[str, Any]:
    """The options that all of a campaign's runs share."""
    require_whole("seeds", seeds, least=1, most=100_000)
    options = Options(time_limit, iterations, seed, threads).to_dict()
    return {key: options[key] for key in ("time_limit", "iterations", "threads")}


class ComparisonRunner:
    """Makes the runs that a campaign lacks, and measures them all."""

    def __init__(
        self, cases: Sequence[Case], store: OutcomeStore, effort: Mapping[str, Any], solver: str | None = None
    ) -> None:
        self._cases, self._store, self._effort = cases, store, effort
        self._solver = {} if solver is None else {"solver": solver}

    def compare(
        self,
        compared_methods: Sequence[ComparedMethod],
        seeds: Sequence[int],
        exact_time_limit: float = 0.0,
        target: float = 0.0,
    ) -> Comparison:
        def jobs_of(case: Case) -> list[Job]:
            return [case.job(compared_method, seed) for compared_method in compared_methods for seed in seeds]

        def all_jobs() -> list[Job]:
            return [job for case in self._cases for job in jobs_of(case)]

        self._store.campaign.require_consistent(
            [case.job(each, seeds[0]) for case in self._cases for each in compared_methods],
            can_set_options=True,
        )
        self._store.announce(REUSING, self._store.campaign.account_of_reuse(all_jobs()))

        def announce_proof(job: Job) -> None:
            line = f"Solving {job.name} exactly for its reference, for up to {exact_time_limit:g} s."
            self._store.announce(STARTING_REFERENCE, line)

        proofs: list[Job] = []
        interrupted = True
        with contextlib.suppress(KeyboardInterrupt):
            self._find_ranges(exact_time_limit)
            self._store.make(all_jobs())
            proofs = [
                job for case in self._cases for job in self._proof(case, jobs_of(case), exact_time_limit)
            ]
            self._store.make(proofs, announce_proof)
            interrupted = False
        runs = [run for case in self._cases for run in self._measure(case, jobs_of(case), proofs, target)]
        if runs and all(run.status == "refused" for run in runs):
            raise UnsupportedError(runs[0].note)
        programmes = {case.name: case.question.programme for case in self._cases}
        ranges = {
            name: {goal.name: [goal.low, goal.high] for goal in each.goals}
            for name, each in programmes.items()
            if each
        }
        units = {case.name: shown_units(case.problem) for case in self._cases if case.problem.units}
        return Comparison(tuple(runs), interrupted, target, ranges, units)

    def _find_ranges(self, exact_time_limit: float) -> None:
        options = {"time_limit": exact_time_limit, "threads": self._effort["threads"]}
        finder = RangeFinder(
            (options if exact_time_limit else {"method": "lns", **self._effort}) | self._solver
        )
        cases = [
            case for case in self._cases if case.question.programme and not case.question.programme.has_ranges
        ]
        outcomes = self._store.make([case.job(finder, 0) for case in cases])
        for case, outcome in zip(cases, outcomes, strict=True):
            programme, ranges = case.question.programme, outcome.ranges
            assert programme is not None
            assert ranges is not None
            goals = tuple(
                replace(goal, low=ranges[goal.name][0], high=ranges[goal.name][1]) for goal in programme.goals
            )
            case.question = replace(case.question, programme=replace(programme, goals=goals))

    def _proof(self, case: Case, jobs: Sequence[Job], seconds: float) -> list[Job]:
        """The exact run that a problem needs, if any. For one objective it starts from the best plan."""
        outcomes = [self._store.outcomes[job.key] for job in jobs]
        if (
            not seconds
            or any(each.proved for each in outcomes)
            or all(each.status == "refused" for each in outcomes)
        ):
            return []
        plans = [
            each.plans[0]
            for each in sorted((each for each in outcomes if each.plans), key=lambda each: each.points)[:1]
        ]
        if isinstance(case.best_known, list):
            plans += [plan.to_dict(brief=True) for plan in case.best_known]
        takes_start = plans and case.question.programme is None and not case.question.is_front
        setup = {"method": "exact", "time_limit": float(seconds), "threads": self._effort["threads"]}
        return [
            case.job(
                BuiltinMethod(
                    f"(reference in {seconds:g} s)",
                    setup | self._solver,
                    {"plans": plans} if takes_start else None,
                ),
                0,
            )
        ]

    def _measure(self, case: Case, jobs: Sequence[Job], proofs: Sequence[Job], target: float) -> list[Run]:
        outcomes = self._store.outcomes
        done = [job for job in jobs if job.key in outcomes]
        if not done:
            return []
        keys = [job.key for job in (*done, *proofs) if job.name == case.name and job.key in outcomes]
        reference = _reference(case, [outcomes[key] for key in keys])
        return [_run(job, outcomes[job.key], reference, target) for job in done]


def _reference(case: Case, outcomes: Sequence[Outcome]) -> Reference:
    known = case.best_known
    of_plans = Outcome(status="feasible", **findings(case.question, known if isinstance(known, list) else []))
    if case.question.is_front:
        return front_reference([*outcomes, of_plans])
    return value_reference(outcomes, known if isinstance(known, float) else of_plans.value)


def _run(job: Job, outcome: Outcome, reference: Reference, target: float) -> Run:
    told = {key: getattr(outcome, key) for key in ("status", "seconds", "note", "trace")}
    name, method, seed = job.key
    run = Run(name, method, seed, job.question.label, **told, **reference.figures(outcome))
    if not run.is_within(target):
        return run
    gaps = ((seconds, gap_between(value, reference.value)) for seconds, value in outcome.trace)
    reached = (seconds for seconds, gap in gaps if gap is not None and gap <= target + 1e-12)
    return replace(run, hit=True, time_to_target=next(reached, outcome.seconds))
