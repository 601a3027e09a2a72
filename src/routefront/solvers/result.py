"""The answer to a question, and the document that records it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from importlib.metadata import version
from itertools import count, pairwise, repeat
from pathlib import Path
from typing import TYPE_CHECKING, Any

from routefront.errors import InputError, require_whole
from routefront.instances.file_io import PathLike, naming, read_text, write_text
from routefront.instances.formats.format_versions import format_of, format_of_objectives, format_of_plans
from routefront.instances.formats.json_documents import (
    dump_document,
    looks_like_json,
    parse_document,
)
from routefront.instances.formats.problem_json import problem_document
from routefront.instances.formats.solution_files import ROUTE_LINE
from routefront.instances.formats.solution_writer import names_a_solution, solution_text
from routefront.instances.objective_names import FORMAT_1_OBJECTIVES, OBJECTIVES
from routefront.instances.problem import Problem
from routefront.instances.roads.shapes import is_on_roads, shapes_document
from routefront.instances.standing_cautions import cautions
from routefront.instances.time_unit_doubts import time_doubts
from routefront.models.evaluation import EvaluatedPlan
from routefront.models.schedule import places_of
from routefront.notebook import html_view
from routefront.text import percent

if TYPE_CHECKING:
    import pandas as pd


def relative_gap(value: float | None, bound: float | None) -> float | None:
    """(value − bound) / value."""
    if value is None or bound is None:
        return None
    return (value - bound) / value if value > bound else 0.0


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """Rechecked plans, and what is proved about them. `solve`, `front`, `goals` and `check` return one.

    Attributes
    ----------
    status
        "optimal" (proved), "feasible", "infeasible" (proved, or from `check` a broken rule) or "unknown".
        With `partial=True` it is "partial" if a customer who must be served is left out.
    method, objectives, options, problem
        What was asked, with the defaults filled in.
    plans
        The evaluated plans: the best one, those of a front, or those checked. Empty if none was found.
    bound
        A lower bound on `value`, or None. In a partial result it is for the plans that leave out no more.
    seconds
        The wall time taken.
    stopped
        Why the work ended: "proved", "time_limit", "iterations", "interrupted", "memory_limit" or "finished".
    notes
        Anything else to know about the answer, in sentences.
    version
        The release of routefront that made it.
    verdicts
        For a front or a certified check, a mapping for each plan with its `status`. On a front, "optimal"
        means proved efficient. A check adds `gap`, `bound` and `best_found`.
    diagnosis
        Without a plan: the `causes` that are proved, and as `cures` the changes found that give a plan.
    partial
        For the status "partial": `left_out` has each such `customer` with its `reason`, the `rule`, any
        `amount`, and whether it is `proved` that no plan serves it. `fewest_proved` says that no plan leaves
        out fewer, and none leaves out fewer than `fewest_possible`. `best_proved` says that no plan which
        leaves out as few is better. `causes` are the totals that prove that someone must be left out.
    start
        From `solve` with a start: that plan before any repair, less the customers, vehicles and breaks that
        the problem lacks. Of several, it is the best of those with the fewest violations.
    complete
        For a front, whether it is proved that no efficient point is missing. Otherwise None.
    resolution
        For an exact front, the smallest difference that is told apart in each objective.
    grid
        For an exact front of three or more objectives, the upper limits tried on each but the first.
    lower_bound_set
        For an incomplete front of two objectives: points, in the order of `objectives`, that are proved to
        bound it. Every plan is no better than one of them in both objectives.
    missing_hypervolume
        With a `lower_bound_set`, the share of the true front's hypervolume that the plans can at most lack.
    achievement
        The value of the achievement function. This and the fields below are only for goals.
    approach, as_published
        The form of goal programming that was used.
    efficient
        Whether the plan is proved Pareto-efficient.
    dominated
        With `as_published`, whether a plan was found that dominates this one.
    goals
        Each goal's `value`, range, aspiration level `y`, deviations and `penalty`, and whether it is `met`.
    payoff
        The rows of the payoff table.
    alternatives
        Other plans that no plan found dominates.
    neighbours
        For each goal that can be improved: its name as `improves`, the index of the `alternative` that does
        so at the least loss in the other goals, and the `changes` in each goal.

    Examples
    --------
    >>> rf.solve(rf.read("priority-12", first=4), threads=1)
    <Result of auto: optimal, cost 4008.33>
    """

    status: str
    method: str
    objectives: tuple[str, ...]
    bound: float | None = None
    seconds: float = 0.0
    stopped: str = "finished"
    options: Mapping[str, Any] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    version: str = field(default_factory=lambda: version("routefront"))
    complete: bool | None = None
    resolution: Mapping[str, float] | None = None
    grid: Mapping[str, Sequence[float]] | None = None
    lower_bound_set: tuple[tuple[float, float], ...] | None = None
    missing_hypervolume: float | None = None
    achievement: float | None = None
    approach: str | None = None
    as_published: bool | None = None
    efficient: bool | None = None
    dominated: bool | None = None
    goals: tuple[Mapping[str, Any], ...] | None = None
    payoff: tuple[Mapping[str, Any], ...] | None = None
    neighbours: tuple[Mapping[str, Any], ...] | None = None
    diagnosis: Mapping[str, Any] | None = None
    partial: Mapping[str, Any] | None = None
    start: EvaluatedPlan | None = None
    alternatives: tuple[EvaluatedPlan, ...] = ()
    plans: tuple[EvaluatedPlan, ...]
    verdicts: tuple[Mapping[str, Any], ...] = ()
    problem: Problem

    def __post_init__(self) -> None:
        # A doubt about the problem's units or its reading bears on every answer to it, by any method.
        doubts = (*time_doubts(self.problem), *cautions(self.problem))
        object.__setattr__(self, "notes", (*(each for each in doubts if each not in self.notes), *self.notes))

    @property
    def plan(self) -> EvaluatedPlan | None:
        """The first plan, if there is any."""
        return self.plans[0] if self.plans else None

    @property
    def value(self) -> float | None:
        """The first plan's value of the first objective, or in a goal study its achievement."""
        if self.approach is not None:
            return self.achievement
        return self.plans[0].objectives[self.objectives[0]] if self.plans else None

    @property
    def measure(self) -> str:
        """What `value` is a value of."""
        return self.objectives[0] if self.approach is None else "achievement"

    @property
    def gap(self) -> float | None:
        """How far the plan can at most be from optimal, as a share of its value."""
        is_an_answer = self.plans and (self.plans[0].feasible or self.partial is not None)
        return relative_gap(self.value, self.bound) if is_an_answer else None

    def to_frame(self) -> pd.DataFrame:
        """The plans' objectives, as a table.

        Returns
        -------
        pandas.DataFrame
            A row for each plan: every objective, those asked for first, and then any of its `verdicts`.

        Examples
        --------
        >>> rf.solve(rf.read("priority-12", first=4), threads=1).to_frame().vehicles.tolist()
        [2.0]
        """
        import pandas as pd

        values = pd.DataFrame(
            [plan.objectives for plan in self.plans],
            columns=list(dict.fromkeys(self.objectives + FORMAT_1_OBJECTIVES + OBJECTIVES)),
        )
        return values.join(pd.DataFrame(list(self.verdicts)))

    def to_dict(self) -> dict[str, Any]:
        """The result document.

        Returns
        -------
        dict
            The fields that apply, the gap, the plans with their timetables, and the problem.

        Examples
        --------
        >>> rf.solve(rf.read("priority-12", first=4), threads=1).to_dict()["status"]
        'optimal'
        """
        lowest = max(
            format_of(self.problem), format_of_objectives(self.objectives), format_of_plans(self.plans)
        )
        document: dict[str, Any] = {"format": lowest if self.partial is None else max(2, lowest)}
        for name in self._summary_fields():
            value = getattr(self, name)
            if value is not None or name == "bound":
                document[name] = list(value) if isinstance(value, tuple) else value
            if name == "lower_bound_set" and value is not None:
                document[name] = list(map(list, value))
            if name == "bound":
                document["gap"] = self.gap
        plans = [
            {**verdict, **plan.to_dict()}
            for plan, verdict in zip(self.plans, self.verdicts or repeat({}), strict=False)
        ]
        if self.problem.remarks:
            document["remarks"] = list(self.problem.remarks)
        document["plans"] = plans
        if self.start is not None:
            document["start"] = self.start.to_dict(brief=True)
        if self.alternatives:
            document["alternatives"] = [plan.to_dict(brief=True) for plan in self.alternatives]
        document["problem"] = problem_document(self.problem)
        if is_on_roads(self.problem) and (roads := shapes_document(self.problem, _legs_driven(self))):
            document |= {"format": 2, "roads": roads}
        return document

    def to_json(self) -> str:
        """The result document as JSON.

        Returns
        -------
        str
            The text that `save` writes to a .json file.

        Examples
        --------
        >>> import json
        >>> json.loads(rf.solve(rf.read("priority-12", first=4), threads=1).to_json())["status"]
        'optimal'
        """
        return dump_document(self.to_dict())

    def save(self, path: PathLike, *, plan: int | None = None) -> None:
        """Write the result document as JSON, or one plan as a VRPLIB solution. Either is atomic.

        Parameters
        ----------
        path
            The file, which is replaced if it exists. A name that ends in .sol gets a VRPLIB solution, which
            `check` reads. Any other gets the document, which `load` opens.
        plan
            For a .sol file: which of several plans to write, from 1.

        Raises
        ------
        InputError
            If the file cannot be written, or is a .sol file and there is no plan, a plan with a break, or
            several plans and no `plan`.

        Examples
        --------
        >>> rf.solve(rf.read("priority-12", first=4), threads=1).save("result.json")

        A plan of your own goes through `check`, which gives it its problem and its cost.

        >>> rf.check(rf.read("priority-12", first=2), [("truck-D1", ["2", "1"])]).save("plan.sol")
        >>> from pathlib import Path
        >>> Path("plan.sol").read_text().splitlines()[0]
        'Route #1: 2 1'
        """
        with naming(path):
            if plan is not None and not names_a_solution(path):
                raise InputError("a result document has every plan; to write one, give a .sol file")
            text = _as_solution(self, plan) if names_a_solution(path) else self.to_json()
        write_text(path, text)

    @classmethod
    def load(cls, path: PathLike) -> Result:
        """Open a saved result. Its plans are recomputed from their routes.

        Parameters
        ----------
        path
            A result document that `save` or the command wrote, whatever its name.

        Returns
        -------
        Result
            The result.

        Raises
        ------
        InputError
            If the file cannot be read, or `from_dict` refuses its document.

        Examples
        --------
        >>> rf.solve(rf.read("priority-12", first=4), threads=1).save("result.json")
        >>> rf.Result.load("result.json").status
        'optimal'
        """
        with naming(path):
            text = read_text(Path(path))
            if not looks_like_json(text) and ROUTE_LINE.search(text):
                raise InputError("a VRPLIB solution has only routes; open it with check(problem, path)")
            return cls.from_dict(parse_document(text))

    @classmethod
    def from_dict(cls, document: dict[str, Any]) -> Result:
        """The result that a document records. Its plans are recomputed from their routes.

        Parameters
        ----------
        document
            What `to_dict` returned.

        Returns
        -------
        Result
            The result.

        Raises
        ------
        InputError
            If the document is damaged or of a newer format, or its plans contradict its status.

        Examples
        --------
        >>> result = rf.solve(rf.read("priority-12", first=4), threads=1)
        >>> rf.Result.from_dict(result.to_dict()).plan == result.plan
        True
        """
        from routefront.solvers.result_reading import fields_in, require_true_to_its_plans

        stated = fields_in(document, cls._summary_fields())
        result = cls(**stated)
        require_true_to_its_plans(stated, result.gap)
        return result

    @classmethod
    def _summary_fields(cls) -> list[str]:
        return [
            each.name
            for each in fields(cls)
            if each.name not in ("start", "alternatives", "plans", "verdicts", "problem")
        ]

    def __repr__(self) -> str:
        if self.complete is not None:
            return f"<Result of {self.method}: {'complete ' * self.complete}front of {len(self.plans)} plans>"
        value = "no plan" if self.value is None else f"{self.measure} {self.value:g}"
        return f"<Result of {self.method}: {self.status}, {value}>"

    def _repr_html_(self) -> str:
        facts: dict[str, object] = {"problem": self.problem.name, "stopped": self.stopped}
        facts |= {"bound": self.bound, "gap": None if self.gap is None else percent(self.gap)}
        facts["seconds"] = round(self.seconds, 2)
        if len(self.plans) == 1:
            facts |= self.plans[0]._unserved_fact()
        notes = [cause["message"] for cause in (self.diagnosis or {}).get("causes", ())]
        notes += [*self.notes, *(violation.message for plan in self.plans for violation in plan.violations)]
        return html_view(repr(self)[1:-1], facts, *self._main_table(), notes)

    def _main_table(self) -> tuple[Iterable[Mapping[str, object]], int]:
        """The rows and their count: of the goals, of the only plan's routes, or else of the plans."""
        if self.goals:
            columns = ("objective", "value", "low", "high", "weight", "met")
            return ({key: goal.get(key) for key in columns} for goal in self.goals), len(self.goals)
        if len(self.plans) == 1 and self.complete is None:
            return self.plans[0]._route_rows(), len(self.plans[0].routes)
        names = (*self.objectives, *["unserved"] * any(plan.unserved for plan in self.plans))
        rows = (
            {"plan": number, **{name: plan.objectives[name] for name in names}, **verdict}
            for number, plan, verdict in zip(count(1), self.plans, self.verdicts or repeat({}))
        )
        return rows, len(self.plans)


def _as_solution(result: Result, number: int | None) -> str:
    """Its `Cost` line is one that `check` takes without being told the objective."""
    if not result.plans:
        raise InputError("there is no plan to write as a VRPLIB solution; save the result as .json")
    if number is None and len(result.plans) > 1:
        raise InputError(
            f"a VRPLIB solution holds one plan, and here are {len(result.plans)}; save them as .json, or "
            "choose one with plan=N (routefront report RESULT FILE.sol --plan N)"
        )
    if number is not None:
        require_whole("plan", number, least=1, most=len(result.plans))
    plan = result.plans[(number or 1) - 1]
    stated = "distance" if result.objectives[:1] == ("distance",) else "cost"
    return solution_text(result.problem, plan, plan.objectives[stated])


def _legs_driven(result: Result) -> set[tuple[int, int]]:
    routes = (route for plan in (*result.plans, *result.alternatives) for route in plan.routes)
    return {leg for route in routes for leg in pairwise(places_of(result.problem, route))}
