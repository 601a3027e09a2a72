"""`sweep`: how the answer moves with weights, the fleet or any setting."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from math import prod
from typing import Any, Self

import numpy as np

from routefront.errors import InputError, MethodError, UnsupportedError, quote
from routefront.instances.file_io import naming
from routefront.instances.formats.csv_markdown_latex import Rows
from routefront.instances.objective_names import FORMAT_1_OBJECTIVES, OBJECTIVES
from routefront.instances.problem import Problem
from routefront.instances.time_wording import shown_units
from routefront.instances.unit_labels import checked_units
from routefront.multiobjective.goals.goal_solver import GoalSolver
from routefront.runtime.milp.solver import solver_note_in
from routefront.runtime.options import Listener, Progress
from routefront.solvers.result import Result
from routefront.studies.solve_front_or_goals import Question
from routefront.studies.study_result import StudyResult
from routefront.studies.sweep.factors import GOAL_FIELDS, varied
from routefront.text import counted, with_short_repr

MOST_CASES = 10_000


@with_short_repr
@dataclass(frozen=True)
class Sweep(StudyResult):
    """The answers that `sweep` found. Its one table is "cases".

    Attributes
    ----------
    problem
        The problem's name.
    factors
        The columns of the factors that were varied.
    objectives
        The objectives that were asked for.
    cases
        A row for each combination of values, or for each plan of its front: the factors, the status, every
        objective and the routes.
    interrupted
        Whether Ctrl-C ended it early.
    units
        The problem's units, if it sets any.

    Examples
    --------
    >>> rf.sweep(rf.read("priority-12", first=4), {"fixed_cost": [0, 100]}, threads=1)
    <Sweep of 'priority-12': 1 factor, 2 rows>
    """

    KIND = "sweep"
    TABLES = ("cases",)

    problem: str
    factors: tuple[str, ...]
    objectives: tuple[str, ...]
    cases: tuple[Mapping[str, Any], ...]
    interrupted: bool = False
    units: Mapping[str, str] = field(default_factory=dict, repr=False)

    def _headline(self) -> str:
        sizes = f"{counted(len(self.factors), 'factor')}, {counted(len(self.cases), 'row')}"
        return f"Sweep of {quote(self.problem)}: {sizes}"

    def _overview(self) -> tuple[Mapping[str, object], Rows]:
        columns = (*self.factors, "status", *self.objectives, "achievement", "gap")
        return {}, [{key: case[key] for key in columns if key in case} for case in self.cases]

    def _rows(self, table: str) -> Rows:
        return [{key: value for key, value in case.items() if key != "routes"} for case in self.cases]

    def _content(self) -> dict[str, Any]:
        names = {"problem": self.problem, "factors": list(self.factors), "objectives": list(self.objectives)}
        units = {"units": dict(self.units)} if self.units else {}
        return {**names, **units, "cases": list(self.cases)}

    @classmethod
    def _from_content(cls, document: Mapping[str, Any], *, interrupted: bool) -> Self:
        factors, objectives, cases = (tuple(document[key]) for key in ("factors", "objectives", "cases"))
        return cls(
            document["problem"],
            factors,
            objectives,
            cases,
            interrupted,
            checked_units(document.get("units", {})),
        )


def sweep(
    problem: Problem,
    vary: Mapping[str, Iterable[Any]],
    *,
    objective: str | None = None,
    objectives: Sequence[str] | None = None,
    goals: Any = None,
    approach: str = "rmcgp",
    as_published: bool = False,
    method: str = "auto",
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    params: Mapping[str, Any] | None = None,
    solver: str | None = None,
    progress: Listener | None = None,
) -> Sweep:
    """Solve a problem for every combination of some factors' values, to see how the answer moves.

    Parameters
    ----------
    problem
        The problem.
    vary
        The values of each factor, in at most 10,000 combinations. A factor is a setting such as
        "possibility"; a field of every vehicle type such as "capacity", or "fleet" for their count;
        "TABLE.FIELD" or "TABLE.ID.FIELD"; or a goal's "weight.NAME", "alpha.NAME", "low.NAME" or "high.NAME".
        A load may be followed by its kind, as in "capacity.kg".
        "share.NAME" sets a goal's weight, and scales the others so that all sum to 1.
    objective, objectives, goals
        What each case is solved for: one objective, a front, or goals. Give at most one of the three. The
        default is the problem's first objective. If a factor belongs to a goal, the default is a goal for
        each of the problem's objectives.
    approach, as_published
        As in `routefront.goals`.
    method, time_limit, iterations, seed, threads, params, solver, progress
        As in `solve`, `front` or `routefront.goals`, for each case.

    Returns
    -------
    Sweep
        The cases. A later case that the method refuses or fails on has the status "refused" or "crashed".

    Raises
    ------
    InputError
        If a factor, value or option is wrong. It is an `UnsupportedError` if the first case is refused.
    MethodError
        If the method fails on the first case.

    Examples
    --------
    >>> study = rf.sweep(rf.read("priority-12", first=4), {"fixed_cost": [0, 100]}, threads=1)
    >>> study.to_frame().cost.round(2).tolist()
    [8.33, 208.33]
    """
    levels = _levels(vary)
    about_goals = any(factor.partition(".")[0] in GOAL_FIELDS for factor in levels)
    if about_goals and objective is objectives is goals is None and isinstance(problem, Problem):
        goals = problem.settings.objectives
    question = Question.of(problem, objective, objectives, goals, approach, as_published)
    effort: dict[str, Any] = {
        "time_limit": time_limit,
        "iterations": iterations,
        "seed": seed,
        "threads": threads,
        "params": params,
        "solver": solver,
    }
    question.method(method).checked_options(**effort)
    settings = [dict(zip(levels, values, strict=True)) for values in product(*levels.values())]
    for setting in settings:
        # Every case is checked before the first is solved.
        with naming(_label(setting)):
            varied(problem, question, setting)
    answerer = _Answerer({"method": method, **effort}, progress)
    cases: list[Mapping[str, Any]] = []
    interrupted = True
    with contextlib.suppress(KeyboardInterrupt):
        for number, setting in enumerate(settings, 1):
            label = f"case {number} of {len(settings)}, {_label(setting)}"
            try:
                cases += _rows(setting, answerer.answer(*varied(problem, question, setting), label))
            except (UnsupportedError, MethodError) as error:
                if not cases:
                    raise
                status = "refused" if isinstance(error, UnsupportedError) else "crashed"
                cases.append({**_factors(setting), "status": status, "note": str(error)})
        interrupted = False
    return Sweep(
        problem.name,
        tuple(map(_column, levels)),
        question.objectives,
        tuple(cases),
        interrupted,
        shown_units(problem),
    )


class _Answerer:
    """Cases that differ only in their goals share a study, and so its payoff table and routes."""

    def __init__(self, options: Mapping[str, Any], progress: Listener | None) -> None:
        self._options, self._progress = options, progress
        self._studies: dict[Problem, GoalSolver] = {}

    def answer(self, problem: Problem, question: Question, label: str) -> Result:
        def relay(state: Progress) -> None:
            if self._progress is not None:
                self._progress(replace(state, run=label))

        if (programme := question.programme) is None:
            result = question.answer(problem, relay, **self._options)
        else:
            if problem not in self._studies:
                self._studies[problem] = GoalSolver(problem, programme, **self._options)
            result = self._studies[problem].answer(programme, relay)
        if result.stopped == "interrupted":
            raise KeyboardInterrupt
        return result


def _levels(vary: Mapping[str, Iterable[Any]]) -> dict[str, list[Any]]:
    if not isinstance(vary, Mapping) or not vary:
        raise InputError("nothing to vary; give a factor and its values, as in --vary possibility=0,0.5,1")
    levels = {}
    for factor, values in vary.items():
        is_list = isinstance(values, Iterable) and not isinstance(values, str)
        levels[str(factor)] = [
            each.item() if isinstance(each, np.generic) else each
            for each in (values if is_list else [values])
        ]
        if not levels[str(factor)]:
            raise InputError(f"factor {quote(factor)} has no values; give at least one")
    if (count := prod(map(len, levels.values()))) > MOST_CASES:
        raise InputError(
            f"the factors combine in {count:,} cases, past the limit of {MOST_CASES:,}; give fewer values"
        )
    return levels


def _label(setting: Mapping[str, Any]) -> str:
    return ", ".join(f"{factor}={value}" for factor, value in setting.items())


def _column(factor: str) -> str:
    """The count of vehicles must not take the column of the objective `vehicles`."""
    return "fleet" if factor == "vehicles" else factor


def _factors(setting: Mapping[str, Any]) -> dict[str, Any]:
    return {_column(factor): "inf" if value == float("inf") else value for factor, value in setting.items()}


def _rows(setting: Mapping[str, Any], result: Result) -> list[dict[str, Any]]:
    factors = _factors(setting)
    known: dict[str, Any] = {"bound": result.bound, "gap": result.gap}
    if result.complete is not None:
        known = {"complete": result.complete}
    elif result.approach is not None:
        known = {"achievement": result.achievement, **known}
        known |= {
            f"{end}.{goal['objective']}": goal[end] for goal in result.goals or () for end in ("low", "high")
        }
    known |= {"note": note} if (note := solver_note_in(result.notes)) else {}
    order = dict.fromkeys((*result.objectives, *FORMAT_1_OBJECTIVES, *OBJECTIVES))
    plans = [
        {name: plan.objectives[name] for name in order} | {"routes": plan.to_dict(brief=True)["routes"]}
        for plan in result.plans
    ]
    return [
        {**factors, "status": result.status, **plan, **known, "seconds": result.seconds} | factors
        for plan in plans or [order]
    ]
