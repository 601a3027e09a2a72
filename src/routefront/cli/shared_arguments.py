"""The arguments that several commands share."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, is_dataclass
from pathlib import Path
from typing import Annotated, Any, get_type_hints

from typer import Argument, Option

import routefront as rf
from routefront.cli.messages import with_remarks
from routefront.cli.option_parsing import (
    assignments,
    names,
    parse_capacity,
    parse_goal,
    parse_headers,
    parse_tables,
    parse_value,
)
from routefront.cli.saved_output import refuse_saved_output
from routefront.errors import InputError

Source = Annotated[
    str,
    Argument(
        metavar="PROBLEM",
        help="A workbook, CSV file or folder; a JSON, Solomon, Cordeau, Li-Lim or VRPLIB file; an example.",
    ),
]
Sources = Annotated[list[str], Argument(metavar="PROBLEM...", help="Files or examples' names.")]
Objectives = Annotated[str | None, Option(metavar="A,B", help="Take the front of these instead.")]
Objective = Annotated[
    str | None, Option(metavar="NAME", help="What to minimise. Default: the problem's first.")
]
Solver = Annotated[
    str | None,
    Option(metavar="NAME", help="The MILP solver, as Pyomo names it: scip_direct, cbc, ... Default: highs."),
]


@dataclass(frozen=True)
class Reading:
    """How a problem is read."""

    model: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="Apply a paper's preset: satisfaction (MVRPCS), city (multi-depot and multi-task), "
            "due-time (fuzzy due time, FVRP) or priority (possibilistic VRPTW).",
        ),
    ] = None
    model_seed: Annotated[int, Option(metavar="N", help="The seed of the preset's draws.")] = 0
    first: Annotated[int | None, Option(metavar="N", help="Keep only the first N customers.")] = None
    rounding: Annotated[
        str | None, Option(metavar="RULE", help="Of each arc: none, nearest or truncate1.")
    ] = None
    settings: Annotated[list[str] | None, Option("--set", metavar="KEY=VALUE", help="Change a setting.")] = (
        None
    )

    columns: Annotated[
        list[str] | None,
        Option(
            "--column", metavar="FIELD=HEADER", help="Which column is which, by its header or its position."
        ),
    ] = None
    tables: Annotated[
        list[str] | None, Option("--table", metavar="TABLE=NAME", help="Which sheet or file is which table.")
    ] = None
    decimal: Annotated[str | None, Option(metavar="MARK", help="A table's decimal mark: . or ,")] = None
    encoding: Annotated[
        str | None, Option(metavar="NAME", help="A text file's code page, such as cp1250.")
    ] = None
    depot: Annotated[
        str | None, Option(metavar="ID", help="In a single table, the depot's row; or its two coordinates.")
    ] = None
    vehicles: Annotated[int | None, Option(metavar="N", help="How many vehicles each type has.")] = None
    capacity: Annotated[
        str | None, Option(metavar="LOAD", help="Every vehicle's capacity: 800, or kg=800,pallets=4.")
    ] = None
    speed: Annotated[
        str | None,
        Option(metavar="SPEED", help="Every vehicle's: 40, or '40 km/h'. In km/h with lat and lon."),
    ] = None
    roads: Annotated[
        str | None,
        Option(metavar="FILE|URL", help="Drive on real roads: an .osm.pbf extract, or your OSRM server."),
    ] = None
    units: Annotated[
        list[str] | None,
        Option("--unit", metavar="OF=UNIT", help="Label currency, distance, time or load: currency=EUR."),
    ] = None
    mapping: Annotated[
        Path | None, Option(metavar="FILE", help="Read tables as this file from `inspect` says.")
    ] = None

    def keywords(self) -> dict[str, Any]:
        """Those that were given."""
        given = {
            each.name: value for each in fields(self) if (value := getattr(self, each.name)) != each.default
        }
        given |= {"settings": assignments("--set", self.settings)} if self.settings else {}
        given |= {"speed": parse_value(self.speed)} if self.speed else {}
        given |= {"units": assignments("--unit", names(",".join(self.units)))} if self.units else {}
        given |= {"capacity": parse_capacity(self.capacity)} if self.capacity else {}
        given |= {"tables": parse_tables(self.tables)} if self.tables else {}
        return given | ({"columns": parse_headers(self.columns)} if self.columns else {})

    def read(self, source: str) -> rf.Problem:
        refuse_saved_output(source)
        return with_remarks(rf.read(source, **self.keywords()), source)


@dataclass(frozen=True)
class Effort:
    """How long and how a method searches."""

    time_limit: Annotated[
        float | None, Option(metavar="SECONDS", help="Wall time. Default: 10 for heuristics, else 60.")
    ] = None
    iterations: Annotated[
        int | None, Option(metavar="N", help="Stop the search after N iterations, repeatably.")
    ] = None
    seed: Annotated[int | None, Option(metavar="N", help="The seed of the search. Default: 0.")] = None
    threads: Annotated[int | None, Option(metavar="N", help="Threads to search on.")] = None
    params: Annotated[
        list[str] | None, Option("--param", metavar="KEY=VALUE", help="A parameter of the method.")
    ] = None

    def keywords(self) -> dict[str, Any]:
        given = {name: value for name, value in vars(self).items() if value is not None}
        return {**given, "params": assignments("--param", self.params)} if self.params else given


@dataclass(frozen=True)
class SolverEffort(Effort):
    """The same, with the choice of a MILP solver."""

    solver: Solver = None


@dataclass(frozen=True)
class Output:
    """Where an answer goes."""

    out: Annotated[
        Path | None,
        Option(
            metavar="DIR",
            help="Save the result, report and tables here; or only the report as FILE.html, "
            "or one plan as FILE.sol.",
        ),
    ] = None
    as_json: Annotated[bool, Option("--json", help="Print the result document and nothing else.")] = False

    @property
    def is_solution_file(self) -> bool:
        from routefront.instances.formats.solution_writer import names_a_solution

        return self.out is not None and names_a_solution(self.out)

    @property
    def folder(self) -> Path | None:
        """`out`, unless that is a single file."""
        if self.out is None or self.is_solution_file:
            return None
        from routefront.report.output_folder import names_a_page

        return None if names_a_page(self.out) else self.out

    def refuse_solution_file(self) -> None:
        """For a command whose answer is more than one plan."""
        if self.is_solution_file:
            raise InputError(f"--out {self.out}: a VRPLIB solution holds only one plan; give a folder")


@dataclass(frozen=True)
class GoalOptions:
    """A decision maker's goals."""

    goal: Annotated[
        list[str] | None,
        Option(
            metavar="NAME[=LO:HI]",
            help="A goal, in order of priority. An end may be left out; more are levels.",
        ),
    ] = None
    weight: Annotated[list[str] | None, Option(metavar="NAME=W", help="A goal's weight. Default: 1.")] = None
    alpha: Annotated[
        list[str] | None, Option(metavar="NAME=A", help="A goal's pull toward LO. Default: half its weight.")
    ] = None
    approach: Annotated[
        str | None,
        Option(metavar="NAME", help="rmcgp (default), mcgp, weighted, lexicographic or chebyshev."),
    ] = None
    as_published: Annotated[
        bool, Option("--as-published", help="The paper's form: unscaled, and beating a goal costs too.")
    ] = False

    def keywords(self, usual: Sequence[Any] | None = None, approach: str = "rmcgp") -> dict[str, Any]:
        """Those given. Without a --goal, weights apply to the `usual` goals of that approach."""
        from routefront.models.goal_programme import Programme

        given: dict[str, Any] = {"approach": self.approach} if self.approach else {}
        given |= {"as_published": True} if self.as_published else {}
        goals = [parse_goal(text) for text in self.goal] if self.goal else usual
        weights, alphas = assignments("--weight", self.weight), assignments("--alpha", self.alpha)
        if goals is None and (weights or alphas):
            raise InputError("a weight or an alpha is for a goal, but none is given; add --goal")
        if goals is None:
            return given
        programme = Programme.of(goals, self.approach or approach)
        return {**given, "goals": programme.changed(weights, alphas).goals}


@dataclass(frozen=True)
class WorkerOptions:
    """Where a campaign's runs are made."""

    jobs: Annotated[int | None, Option(metavar="N", help="Runs at once. Default: as the cores allow.")] = None
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler.")] = None


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Let a command take the groups above as single parameters, while Typer sees their fields."""
    hints = get_type_hints(command, include_extras=True)
    groups: dict[str, Any] = {name: hint for name, hint in hints.items() if is_dataclass(hint)}
    parameters = [each for each in inspect.signature(command).parameters.values() if each.name not in groups]
    for group in groups.values():
        hints |= get_type_hints(group, include_extras=True)
        parameters += inspect.signature(group).parameters.values()

    @functools.wraps(command)
    def grouped(**values: Any) -> None:
        for name, group in groups.items():
            values[name] = group(**{each.name: values.pop(each.name) for each in fields(group)})
        command(**values)

    grouped.__annotations__ = {each.name: hints[each.name] for each in parameters}
    flat = [each.replace(kind=each.KEYWORD_ONLY, annotation=hints[each.name]) for each in parameters]
    grouped.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    return grouped
