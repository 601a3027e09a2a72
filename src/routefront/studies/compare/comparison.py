"""The runs of a comparison, each measured against its problem's reference."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Self

from routefront.instances.formats.csv_markdown_latex import Rows
from routefront.instances.unit_labels import OBJECTIVE_MEASURES, checked_units
from routefront.studies.compare.runs import Run, gap_between
from routefront.studies.compare.statistics import significance_rows, summary_rows
from routefront.studies.study_result import StudyResult
from routefront.text import counted, with_short_repr


@with_short_repr
@dataclass(frozen=True)
class Comparison(StudyResult):
    """The runs that `compare` made, each measured against its problem's reference.

    Its tables are "runs", "summary" (by problem and method), "tests" (paired tests between methods) and
    "traces" (each improvement).

    Attributes
    ----------
    runs
        A run for each problem, method and seed.
    interrupted
        Whether Ctrl-C ended it early. Only the finished runs are then here.
    target
        The largest gap that counts as a hit, as a share.
    ranges
        For goals: by problem's name, the [low, high] that each goal had.
    units
        By problem's name, the units of each problem that sets any.

    Examples
    --------
    >>> rf.compare(rf.read("priority-12", first=4), ["lns"], seeds=2, iterations=100, jobs=1)
    <Comparison: 2 runs of 1 method on 1 problem>
    """

    KIND = "comparison"
    TABLES = ("runs", "summary", "tests", "traces")

    runs: tuple[Run, ...]
    interrupted: bool = False
    target: float = 0.0
    ranges: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    units: Mapping[str, Mapping[str, str]] = field(default_factory=dict, repr=False)

    def beyond(self, max_gap: float) -> list[Run]:
        """The runs that fail a limit on the gap.

        Parameters
        ----------
        max_gap
            The largest gap allowed, as a share: 0.01 is 1%.

        Returns
        -------
        list of Run
            The runs that are past that gap, that failed, or that have no optimum, bound, best-known value or
            other run to be compared with.

        Examples
        --------
        >>> problem = rf.read("priority-12", first=4)
        >>> comparison = rf.compare(problem, ["lns"], seeds=2, iterations=100, jobs=1)
        >>> comparison.beyond(0.01)
        []
        """
        counts = Counter(run.problem for run in self.runs if run.reference_kind == "best_found")
        return [run for run in self.runs if not run.is_within(max_gap) or counts[run.problem] == 1]

    def _headline(self) -> str:
        methods, problems = {run.method for run in self.runs}, {run.problem for run in self.runs}
        return (
            f"Comparison: {counted(len(self.runs), 'run')} of {counted(len(methods), 'method')} "
            f"on {counted(len(problems), 'problem')}"
        )

    def _overview(self) -> tuple[Mapping[str, object], Rows]:
        columns = ("problem", "method", "reference_kind", "runs", "failed", "mean_gap", "hit_rate", "seconds")
        return {"target": self.target}, [{key: row[key] for key in columns} for row in self.rows("summary")]

    def _rows(self, table: str) -> Rows:
        rows = self._bare_rows(table)
        units = {
            run.problem: self.units.get(run.problem, {}).get(OBJECTIVE_MEASURES.get(run.objective, ""))
            for run in self.runs
        }
        if table == "tests" or not any(units.values()):
            return rows
        return [{**row, "unit": units.get(row["problem"])} for row in rows]

    def _bare_rows(self, table: str) -> Rows:
        if table == "runs":
            return [{key: value for key, value in vars(run).items() if key != "trace"} for run in self.runs]
        if table == "traces":
            return [
                {
                    "problem": run.problem,
                    "method": run.method,
                    "seed": run.seed,
                    "seconds": seconds,
                    "value": value,
                }
                | {"gap": gap_between(value, run.reference)}
                for run in self.runs
                for seconds, value in run.trace
            ]
        return summary_rows(self.runs) if table == "summary" else significance_rows(self.runs)

    def _content(self) -> dict[str, Any]:
        return {
            "target": self.target,
            **({"ranges": dict(self.ranges)} if self.ranges else {}),
            **({"units": dict(self.units)} if self.units else {}),
            "runs": [asdict(run) for run in self.runs],
            "summary": self.rows("summary"),
            "tests": self.rows("tests"),
        }

    @classmethod
    def _from_content(cls, document: Mapping[str, Any], *, interrupted: bool) -> Self:
        runs = tuple(map(_saved_run, document["runs"]))
        units = {name: checked_units(each) for name, each in dict(document.get("units", {})).items()}
        return cls(runs, interrupted, document["target"], document.get("ranges", {}), units)


def _saved_run(entry: Mapping[str, Any]) -> Run:
    run = Run(**{**entry, "trace": tuple(map(tuple, entry["trace"]))})
    # Release 0.1.0 wrote 0 s for a run that it had not timed. No timed run takes exactly that.
    return replace(run, seconds=None, time_to_target=None, trace=()) if run.seconds == 0 else run
