"""`tune`: a method's parameters, by response surface methodology."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from statistics import fmean
from typing import Any, Self

import numpy as np

from routefront.errors import InputError, quote, require_whole
from routefront.instances.file_io import PathLike
from routefront.instances.formats.csv_markdown_latex import Rows
from routefront.instances.problem import Problem
from routefront.runtime.options import Listener
from routefront.solvers.method_table import Method
from routefront.studies.compare.campaign_folder import Campaign
from routefront.studies.compare.cases import cases_of
from routefront.studies.compare.compared_methods import NamedMethod, require_known_parameters
from routefront.studies.compare.comparison_runner import ComparisonRunner, checked_effort
from routefront.studies.compare.function_loading import takes_whole_numbers
from routefront.studies.compare.outcome_store import OutcomeStore
from routefront.studies.compare.runs import Run
from routefront.studies.compare.statistics import grouped, mean_seconds, paired_tests
from routefront.studies.compare.workers import Workers
from routefront.studies.study_result import StudyResult
from routefront.studies.tune.response_surface import Surface, central_composite, terms_of
from routefront.text import counted, with_short_repr

MOST_FACTORS = 6
SIGNIFICANCE = 0.05


@with_short_repr
@dataclass(frozen=True)
class Tuning(StudyResult):
    """What `tune` found. Its tables are "design", "fit" and "confirmation".

    Attributes
    ----------
    method
        The method's name.
    tuned
        The parameters' values at the lowest point of the fitted surface.
    confirmed
        Whether those beat the defaults on fresh seeds, by a paired t-test at the 5% level.
    r_squared
        The R² of the fit, or None if all points had the same mean gap.
    test
        The paired tests of tuned against defaults: `pairs`, `mean_difference`, `t`, `t_p` and `wilcoxon_p`.
    design
        A row for each point that was run: its parameters, mean gap, failed runs, seconds and fitted gap.
    fit
        The coefficient of each term of the quadratic, with each parameter scaled to run from −1 to 1.
    confirmation
        The mean gap, failed runs and seconds on the fresh seeds, for the tuned values and the defaults.
    interrupted
        Whether Ctrl-C ended it early.

    Examples
    --------
    >>> problem = rf.read("priority-12", first=4)
    >>> rf.tune(problem, "lns", {"removals": (2, 8)}, seeds=1, confirmation_seeds=2, iterations=50, jobs=1)
    <Tuning of 'lns': 1 parameter, not confirmed>
    """

    KIND = "tuning"
    TABLES = ("design", "fit", "confirmation")
    _KEYS = ("method", "tuned", "confirmed", "r_squared", "test", *TABLES)

    method: str
    tuned: Mapping[str, Any]
    confirmed: bool
    r_squared: float | None
    test: Mapping[str, Any]
    design: Rows
    fit: Rows
    confirmation: Rows
    interrupted: bool = False

    def _headline(self) -> str:
        outcome = "confirmed" if self.confirmed else "not confirmed"
        return f"Tuning of {quote(self.method)}: {counted(len(self.tuned), 'parameter')}, {outcome}"

    def _overview(self) -> tuple[Mapping[str, object], Rows]:
        tuned = ", ".join(f"{name}={value}" for name, value in self.tuned.items())
        return {"tuned": tuned or None, "r_squared": self.r_squared}, self.confirmation

    def _rows(self, table: str) -> Rows:
        return list(getattr(self, table))

    def _content(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in self._KEYS}

    @classmethod
    def _from_content(cls, document: Mapping[str, Any], *, interrupted: bool) -> Self:
        return cls(**{key: document[key] for key in cls._KEYS}, interrupted=interrupted)


@dataclass(frozen=True)
class _Factor:
    name: str
    low: float
    high: float
    is_log: bool
    is_whole: bool

    @classmethod
    def of(cls, name: str, span: Any, named_method: NamedMethod) -> _Factor:
        ends = list(span[:2]) if isinstance(span, list | tuple) and list(span[2:]) in ([], ["log"]) else []
        if len(ends) < 2 or not all(isinstance(end, Real) and math.isfinite(end) for end in ends):
            raise InputError(f"the range of {name} is {quote(span)}; give two numbers, and perhaps 'log'")
        if not ends[0] < ends[1] or (len(span) == 3 and ends[0] <= 0):
            raise InputError(
                f"the range of {name} is {quote(span)}; give the smaller end first, above 0 for 'log'"
            )
        is_whole = callable(named_method.method) and takes_whole_numbers(named_method.method, name)
        if isinstance(named_method.method, Method):
            kind = named_method.method.parameter_fields[name].annotation
            if kind not in (int, float):
                raise InputError(f"parameter {name} is no number, so it has no response surface")
            is_whole = kind is int
        if is_whole and ends[1] - ends[0] < 2:
            raise InputError(
                f"{name} is a whole number, and a curve needs three values of it; give a wider range"
            )
        return cls(name, float(ends[0]), float(ends[1]), len(span) == 3, is_whole)

    def value_at(self, coded: float) -> float:
        share = (coded + 1) / 2
        value = (
            self.low * (self.high / self.low) ** share
            if self.is_log
            else self.low + share * (self.high - self.low)
        )
        return round(value) if self.is_whole else min(self.high, max(self.low, float(f"{value:.6g}")))

    def coded(self, value: float) -> float:
        if self.is_log:
            return 2 * math.log(value / self.low) / math.log(self.high / self.low) - 1
        return 2 * (value - self.low) / (self.high - self.low) - 1


def tune(
    problems: Problem | Iterable[Problem],
    method: Any,
    vary: Mapping[str, Sequence[Any]],
    *,
    objective: str | None = None,
    objectives: Sequence[str] | None = None,
    goals: Any = None,
    approach: str = "rmcgp",
    as_published: bool = False,
    seeds: int = 3,
    confirmation_seeds: int = 10,
    seed: int = 0,
    time_limit: float | None = None,
    iterations: int | None = None,
    threads: int = 1,
    params: Mapping[str, Any] | None = None,
    campaign: PathLike | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Listener | None = None,
) -> Tuning:
    """Tune a method's parameters by response surface methodology.

    It runs a central composite design, fits a quadratic to the mean gaps, and then runs the fit's best values
    beside the defaults on fresh seeds.

    Parameters
    ----------
    problems
        One problem or several.
    method
        A method's name or a function, as in `compare`.
    vary
        The range of each of one to six numeric parameters: (low, high), or (low, high, "log") for a
        logarithmic scale.
    objective, objectives, goals, approach, as_published
        As in `compare`.
    seeds, seed
        The number of seeds for each point of the design and each problem, and the first of them.
    confirmation_seeds
        The number of fresh seeds, at least 2.
    params
        Parameters that hold in every run.
    time_limit, iterations, threads, campaign, jobs, scheduler, progress
        As in `compare`.

    Returns
    -------
    Tuning
        The tuned values, whether they are confirmed, and the tables behind them.

    Raises
    ------
    InputError
        If a parameter, range or option is wrong, or no run gives a feasible plan.

    Examples
    --------
    >>> problem = rf.read("priority-12", first=4)
    >>> tuning = rf.tune(problem, "lns", {"removals": (2, 8)}, seeds=1, iterations=50, jobs=1)
    >>> [point["removals"] for point in tuning.design]
    [2.0, 3.5, 5.0, 6.5, 8.0]
    """
    asked = {"objective": objective, "objectives": objectives, "goals": goals}
    cases = cases_of(problems, None, **asked, approach=approach, as_published=as_published)
    named_method, fixed = NamedMethod.of(method, cases[0].asked), dict(params or {})
    if not isinstance(vary, Mapping) or not 1 <= len(vary) <= MOST_FACTORS:
        raise InputError(f"give 1 to {MOST_FACTORS} parameters to vary, as in --vary cooling=0.9:0.99")
    require_known_parameters([named_method], [*vary, *fixed])
    require_whole("confirmation_seeds", confirmation_seeds, least=2, most=100_000)
    factors = [_Factor.of(name, span, named_method) for name, span in vary.items()]
    effort = checked_effort(time_limit, iterations, threads, seed, seeds)

    def method_with(values: Mapping[str, Any]) -> Any:
        return named_method.with_parameters(
            _label(named_method, values), effort, {**fixed, **values}, is_remote=bool(scheduler)
        )

    points = {
        _label(named_method, values): values
        for row in central_composite(len(factors))
        for values in [_values(factors, row)]
    }
    compared_methods, defaults = [method_with(values) for values in points.values()], method_with({})
    with Workers(jobs, threads, scheduler, progress) as workers:
        runner = ComparisonRunner(cases, OutcomeStore(Campaign(campaign), workers, progress), effort)
        trial = runner.compare(compared_methods, range(seed, seed + seeds))
        if trial.interrupted:
            return Tuning(named_method.name, {}, False, None, {}, [], [], [], interrupted=True)
        losses = _losses(trial.runs)
        design = [values | _standing(label, trial.runs, losses) for label, values in points.items()]
        coded = np.array([[factor.coded(row[factor.name]) for factor in factors] for row in design])
        surface = Surface.fit(coded, np.array([row["mean_gap"] for row in design]))
        tuned = _values(factors, surface.lowest_point())
        fresh = range(seed + seeds, seed + seeds + confirmation_seeds)
        check = runner.compare([method_with(tuned), defaults], fresh)
    for row, fitted in zip(design, surface.at(coded).tolist(), strict=True):
        row["fitted"] = fitted
    names = (
        " × ".join(factors[index].name for index in term) or "constant" for term in terms_of(len(factors))
    )
    fit = [
        {"term": name, "coefficient": value}
        for name, value in zip(names, surface.coefficients.tolist(), strict=True)
    ]
    if check.interrupted:
        return Tuning(
            named_method.name, tuned, False, surface.r_squared, {}, design, fit, [], interrupted=True
        )
    confirmation, test = _confirm(check.runs, _label(named_method, tuned), defaults.label)
    confirmed = test["mean_difference"] < 0 and test["t_p"] < SIGNIFICANCE
    return Tuning(named_method.name, tuned, confirmed, surface.r_squared, test, design, fit, confirmation)


def _values(factors: Sequence[_Factor], coded: Iterable[float]) -> dict[str, Any]:
    return {factor.name: factor.value_at(float(level)) for factor, level in zip(factors, coded, strict=True)}


def _label(named_method: NamedMethod, values: Mapping[str, Any]) -> str:
    return " ".join([named_method.name, *(f"{name}={value}" for name, value in values.items())])


def _losses(runs: Sequence[Run]) -> dict[Run, float]:
    """Each run's gap to its problem's best. A failed run counts as twice the worst there, and 1% more."""
    if not any(run.is_sound for run in runs):
        raise InputError(
            f"no run gave a feasible plan, so there is nothing to fit: {runs[0].note or 'give more time'}"
        )
    losses: dict[Run, float] = {}
    for group in grouped(runs, lambda run: run.problem).values():
        sound = {run: run.shortfall or 0.0 for run in group if run.is_sound}
        losses |= {run: sound.get(run, 2 * max(sound.values(), default=0.0) + 0.01) for run in group}
    return losses


def _standing(label: str, runs: Sequence[Run], losses: Mapping[Run, float]) -> dict[str, Any]:
    own = [run for run in runs if run.method == label]
    return {
        "mean_gap": fmean(losses[run] for run in own),
        "failed": sum(not run.is_sound for run in own),
        "seconds": mean_seconds(own),
    }


def _confirm(runs: Sequence[Run], tuned: str, defaults: str) -> tuple[Rows, dict[str, Any]]:
    losses, by_method = _losses(runs), grouped(runs, lambda run: run.method)
    rows = [
        {"parameters": name, **_standing(label, runs, losses)}
        for name, label in (("tuned", tuned), ("defaults", defaults))
    ]
    pairs = zip(by_method[tuned], by_method[defaults], strict=True)
    return rows, paired_tests([losses[one] - losses[other] for one, other in pairs])
