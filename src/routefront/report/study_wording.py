"""The verdicts and tables of studies of many runs, as people read them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from routefront.instances.formats.csv_markdown_latex import Rows, shown
from routefront.instances.unit_labels import OBJECTIVE_MEASURES, UnitLabels, objective_with_unit
from routefront.report.objective_wording import main_objectives
from routefront.report.rerun_wording import HOW_TO_READ, rerun_cautions
from routefront.report.unit_headings import headed
from routefront.text import counted, figure, p_value, percent

if TYPE_CHECKING:
    from routefront.studies.compare.comparison import Comparison
    from routefront.studies.reruns.rerun_result import Rerun
    from routefront.studies.study_result import StudyResult
    from routefront.studies.sweep.parameter_sweep import Sweep
    from routefront.studies.tune.tune import Tuning

KINDS = {
    "optimum": "proved optimum",
    "bound": "proved bound",
    "best_known": "best known",
    "best_found": "best found",
}
FRONT_KINDS = {"optimum": "exact front", "best_found": "union of runs"}
MOST_RUNS_LISTED = 12
INTERRUPTED = "Interrupted: only the runs that had ended are here."


class Account(NamedTuple):
    """A verdict, then tables by their titles, then notes."""

    verdict: str
    tables: Mapping[str, Rows]
    notes: list[str]


def account_of(study: StudyResult) -> Account:
    tell: Any = {"comparison": _of_comparison, "sweep": _of_sweep, "tuning": _of_tuning, "rerun": _of_rerun}[
        study.KIND
    ]
    verdict, tables, notes = tell(study)
    notes += [INTERRUPTED] * study.interrupted
    return Account(verdict, {title: rows for title, rows in tables.items() if rows}, notes)


def _of_comparison(comparison: Comparison) -> Account:
    runs = comparison.runs
    kinds = FRONT_KINDS if any(run.is_of_front for run in runs) else KINDS
    within = f"came within {percent(comparison.target)} of" if comparison.target else "reached"
    verdict = f"{sum(run.hit for run in runs)} of {counted(len(runs), 'run')} {within} the reference"
    if failed := sum(not run.is_sound for run in runs):
        verdict += f"; {failed} failed"
    tables = {
        "Runs": [
            _run_cells(row, kinds, comparison.units.get(row["problem"], {}))
            for row in comparison.rows("runs")
        ]
        if len(runs) <= MOST_RUNS_LISTED
        else [],
        "Summary": [_summary_cells(row, kinds) for row in comparison.rows("summary")]
        if len(runs) > 1
        else [],
        "Paired tests, with Holm's correction": [_test_cells(row) for row in comparison.rows("tests")],
    }
    return Account(verdict, tables, list(_run_notes(comparison)))


def _run_cells(run: Mapping[str, Any], kinds: Mapping[str, str], units: UnitLabels) -> dict[str, str]:
    of_fronts = kinds is FRONT_KINDS
    measures = {
        "points": figure(run["points"]),
        "IGD+": figure(run["igd_plus"]),
        "epsilon": figure(run["epsilon"]),
    }
    return {
        **{key: str(run[key]) for key in ("problem", "method", "seed")},
        "status": run["status"].replace("_", " "),
        "hypervolume" if of_fronts else "value": objective_with_unit(units, run["objective"], run["value"]),
        "reference": objective_with_unit(units, run["objective"], run["reference"]),
        "which is": kinds.get(run["reference_kind"], ""),
        "gap": percent(run["gap"]),
        **(measures if of_fronts else {}),
        "time": _time(run["seconds"]),
    }


def _summary_cells(row: Mapping[str, Any], kinds: Mapping[str, str]) -> dict[str, str]:
    return {
        "problem": row["problem"],
        "method": row["method"],
        "against": kinds.get(row["reference_kind"], "several" if row["reference_kind"] else ""),
        "failed": f"{row['failed']} of {row['runs']}",
        **{
            name: percent(row[key])
            for name, key in (("best gap", "best_gap"), ("mean", "mean_gap"), ("sd", "gap_sd"))
        },
        "hits": f"{row['hit_rate']:.0%}",
        "time to hit": figure(row["time_to_target"], 2),
        "time": _time(row["seconds"]),
    }


def _time(seconds: float | None) -> str:
    return "-" if seconds is None else f"{seconds:.1f}"


def _test_cells(row: Mapping[str, Any]) -> dict[str, str]:
    difference = row["mean_difference"]
    return {
        "on": row["measure"],
        "methods": f"{row['first']} − {row['second']}",
        "pairs": counted(row["pairs"], row["paired_by"]),
        "mean difference": percent(difference) if row["measure"] == "gap" else figure(difference, 2),
        "p, t-test": _short_p(row["t_p_holm"]),
        "p, Wilcoxon": _short_p(row["wilcoxon_p_holm"]),
    }


def _short_p(p: float) -> str:
    return p_value(float(f"{p:.2g}"))


def _run_notes(comparison: Comparison) -> Iterator[str]:
    seeds: dict[tuple[str, str, str], list[str]] = {}
    for run in comparison.runs:
        if run.note:
            seeds.setdefault((run.problem, run.method, run.note), []).append(str(run.seed))
    for (problem, method, note), numbers in seeds.items():
        yield f"{problem}, {method}, seed {', '.join(numbers)}: {note}"
    untimed = (run.method for run in comparison.runs if run.seconds is None and run.value is not None)
    for method in dict.fromkeys(untimed):
        yield f"{method}: its time is unknown, so nothing here compares its speed."
    if any(run.reference_kind == "best_found" for run in comparison.runs):
        yield "A gap to the best found only ranks these runs: it is no distance from the optimum."
    if any(run.objective == "unserved" and run.reference == 0 and run.gap for run in comparison.runs):
        yield "Where the reference serves everyone, each unserved customer counts as a gap of 100%."


def _of_rerun(rerun: Rerun) -> Account:
    main = [exhibit for exhibit in rerun.exhibits if exhibit.is_main]
    tables = {" ".join([f"{each.title}.", *each.notes]): each.cells() for each in main}
    return Account(rerun._headline(), tables, [HOW_TO_READ, *rerun_cautions(rerun)])


def _of_sweep(sweep: Sweep) -> Account:
    objectives = main_objectives(sweep.objectives, sweep.cases)
    columns = dict.fromkeys((*sweep.factors, "status", *objectives, "achievement", "gap", "complete", "note"))
    rows = [
        {
            headed(sweep.units, name, OBJECTIVE_MEASURES): percent(case[name])
            if name == "gap"
            else shown(case[name])
            for name in columns
            if name in case
        }
        for case in sweep.cases
    ]
    return Account(
        f"{sweep.problem}: {counted(len(rows), 'row')} over {', '.join(sweep.factors)}", {"Cases": rows}, []
    )


def _of_tuning(tuning: Tuning) -> Account:
    values = ", ".join(f"{name}={value}" for name, value in tuning.tuned.items())
    verdict = (
        f"{tuning.method}: the fit is best at {values}" if values else f"{tuning.method}: no fit was made"
    )
    if tuning.test:
        outcome = "beats the defaults" if tuning.confirmed else "is not shown to beat the defaults"
        p = f"p = {_short_p(tuning.test['t_p'])}".replace("= <", "< ")
        verdict += f", which {outcome} on fresh seeds ({p})"

    def cells(row: Mapping[str, Any]) -> dict[str, str]:
        shares = ("mean_gap", "fitted", "coefficient")
        return {
            key: percent(value) if key in shares else figure(value, 2) if key == "seconds" else shown(value)
            for key, value in row.items()
        }

    titles = {
        "design": "Design",
        "fit": "Fit, with each parameter coded from −1 to 1",
        "confirmation": "Confirmation",
    }
    notes = [] if tuning.r_squared is None else [f"The fit explains {tuning.r_squared:.0%} of the variance."]
    return Account(
        verdict, {title: list(map(cells, tuning.rows(table))) for table, title in titles.items()}, notes
    )
