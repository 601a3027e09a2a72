"""Tables for the terminal. Users' text is printed as text: never as markup or control codes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

from rich.console import RenderableType
from rich.text import Text

from routefront.instances.formats.csv_markdown_latex import Rows, columns_of
from routefront.instances.objective_names import COUNTS
from routefront.instances.standing_cautions import cautions
from routefront.instances.time_wording import measured
from routefront.models.evaluation import EvaluatedPlan
from routefront.models.feasibility import RULE_MEASURES
from routefront.report.cells import against_limits, in_text, without_blank_columns, word_columns
from routefront.report.goal_wording import approach_of, goal_rows, payoff_rows, trades
from routefront.report.itineraries import marked_customers
from routefront.report.objective_grid import ObjectiveGrid
from routefront.report.objective_wording import (
    listed_objectives,
    main_objectives,
    relevant_objectives,
    value_of,
)
from routefront.report.side_by_side import saving_on_start
from routefront.report.study_wording import account_of
from routefront.report.table_rows import Tables
from routefront.report.terminal_table import Column, FittedTable
from routefront.report.unit_headings import headings, with_headings
from routefront.report.verdict_wording import (
    NO_ROUTES,
    diagnosis_lines,
    distance_from_optimal,
    unserved_summary,
    verdict,
)
from routefront.solvers.result import Result
from routefront.text import figure, inert

if TYPE_CHECKING:
    from routefront.studies.study_result import StudyResult

MOST_ROWS = 40
# A terminal is too narrow for these columns, which the report and the files have.
OMITTED_OF_ROUTES = ("stops", "delivered", "shift start", "shift end")
OMITTED_OF_UNSERVED = ("delivery", "pickup", "earliest", "latest", "hours", "release")
# Routes with more columns than fit into 80 characters get a second table, for all but the main ones.
MOST_ROUTE_COLUMNS = 8
MAIN_OF_ROUTES = ("vehicle", "load", "distance", "leaves", "ends", "customers")
STYLES = {
    "optimal": "bold green",
    "feasible": "bold",
    "infeasible": "bold red",
    "unknown": "bold yellow",
    "partial": "bold yellow",
}


def table(columns: Sequence[str], rows: Iterable[Sequence[str]], left: Sequence[str] = ()) -> FittedTable:
    """A plain table, aligned to the right but for the `left` columns."""
    cells = [list(map(inert, row)) for row in rows]
    return FittedTable(
        [Column(inert(name), [row[at] for row in cells], name in left) for at, name in enumerate(columns)]
    )


def table_of(rows: Rows) -> FittedTable:
    """The same from rows of text. Columns that start with a figure are aligned to the right."""
    columns = columns_of(rows)
    return table(columns, ([row.get(name, "") for name in columns] for row in rows), word_columns(rows))


def describe(
    answer: Result | StudyResult, seen: Sequence[str] = (), *, is_saved: bool = False
) -> Iterator[RenderableType]:
    """Without the notes that the reader has `seen`, or the advice to save an answer that `is_saved`."""
    return _describe_result(answer, seen, is_saved) if isinstance(answer, Result) else _describe_study(answer)


def _describe_result(result: Result, seen: Sequence[str], is_saved: bool) -> Iterator[RenderableType]:
    """The verdict first, then each plan."""
    yield Text(inert(f"{result.problem.name}: {verdict(result)}"), style=STYLES[result.status])
    if saving := saving_on_start(result):
        yield Text(inert(saving))
    warnings = cautions(result.problem)
    for note in (*result.problem.notes, *result.notes):
        if note not in seen:
            yield Text(inert(note), style="yellow" if note in warnings else "dim")
    for heading, lines in diagnosis_lines(result).items():
        yield Text(f"\n{heading}:", style="bold")
        yield from (Text(inert(f"  - {line}")) for line in lines)
    if result.complete is not None:
        yield from _describe_front(result, is_saved)
        return
    if result.goals:
        yield from _describe_goals(result)
    tables, objectives = Tables(result), relevant_objectives(result)
    for number, plan in enumerate(result.plans, 1):
        if len(result.plans) > 1:
            yield Text(f"\nPlan {number}", style="bold")
        if result.verdicts:
            yield Text(distance_from_optimal(result, result.verdicts[number - 1]))
        yield from _describe_plan(tables, plan, objectives)
    if result.plans and objectives != listed_objectives(result):
        yield Text("The report and --json have the other objectives.", style="dim")


def _describe_front(result: Result, is_saved: bool) -> Iterator[RenderableType]:
    columns = main_objectives(result.objectives, (plan.objectives for plan in result.plans))
    rows = [
        [
            str(number),
            *(figure(plan.objectives[name]) for name in columns),
            "proved" * (plan_status["status"] == "optimal"),
        ]
        for number, (plan, plan_status) in enumerate(zip(result.plans, result.verdicts, strict=True), 1)
    ]
    if rows:
        yield table(["plan", *headings(result.problem, columns), "efficient"], rows, ["efficient"])
    if rows and not is_saved:
        yield Text("--json and --out give each plan's routes.", style="dim")
    for name, levels in (result.grid or {}).items():
        caps = ", ".join(value_of(result.problem, name, level) for level in levels)
        yield Text(f"Grid of caps on {name}: {caps}, and none.", style="dim")
    if resolution := {name: step for name, step in (result.resolution or {}).items() if name not in COUNTS}:
        named = zip(headings(result.problem, resolution), resolution.values(), strict=True)
        steps = ", ".join(f"{step:.1g} in {name}" for name, step in named)
        yield Text(f"Resolution: differences below {steps} count as ties.", style="dim")


def _describe_plan(
    tables: Tables, plan: EvaluatedPlan, objectives: Sequence[str]
) -> Iterator[RenderableType]:
    yield from _describe_routes(tables, plan) if plan.routes else [Text(f"\n{NO_ROUTES}\n")]
    if plan.unserved:
        yield from _describe_unserved(tables, plan)
    yield ObjectiveGrid({name: value_of(tables.problem, name, plan.objectives[name]) for name in objectives})
    if violations := tables.violations(plan):
        rows = [
            [each.rule, measured(tables.problem, RULE_MEASURES.get(each.rule, ""), each.amount), each.message]
            for each in violations
        ]
        yield table(["rule", "by", "what is wrong"], rows, ["rule", "what is wrong"])


def _describe_routes(tables: Tables, plan: EvaluatedPlan) -> Iterator[RenderableType]:
    between = ", " if any(" " in row.id for row in tables.problem.customers) else " "
    rows = [
        _without(against_limits(row), OMITTED_OF_ROUTES)
        | {"vehicle": route.vehicle, "customers": between.join(marked_customers(route))}
        for route, row in zip(plan.routes[:MOST_ROWS], tables.worded_routes(plan), strict=False)
    ]
    parts = [list(rows[0])]
    if len(rows[0]) > MOST_ROUTE_COLUMNS:
        parts = [["route", *(name for name in MAIN_OF_ROUTES if name in rows[0])]]
        parts.append([name for name in rows[0] if name not in MAIN_OF_ROUTES])
    for columns in parts:
        cells = ([row[name] for name in columns] for row in rows)
        yield table(headings(tables.problem, columns), cells, ["vehicle", "end depot", "customers"])
    if len(plan.routes) > MOST_ROWS:
        yield Text(f"and {len(plan.routes) - MOST_ROWS} more routes, which --json and --out give\n")


def _describe_unserved(tables: Tables, plan: EvaluatedPlan) -> Iterator[RenderableType]:
    rows = tables.unserved(plan)
    summary, is_fault = unserved_summary(tables.problem, rows)
    yield Text(summary, style="bold red" if is_fault else "bold")
    cells = without_blank_columns([_without(in_text(row), OMITTED_OF_UNSERVED) for row in rows[:MOST_ROWS]])
    yield table_of(with_headings(tables.problem, cells))
    if len(rows) > MOST_ROWS:
        yield Text(f"and {len(rows) - MOST_ROWS} more, whom --json and --out give\n")


def _without(row: dict[str, str], columns: Sequence[str]) -> dict[str, str]:
    return {name: cell for name, cell in row.items() if name not in columns}


def _describe_goals(result: Result) -> Iterator[RenderableType]:
    yield Text(approach_of(result), style="dim")
    yield table_of(goal_rows(result))
    yield from (Text(inert(sentence)) for sentence in trades(result))
    if result.payoff:
        yield table_of(payoff_rows(result))


def _describe_study(study: StudyResult) -> Iterator[RenderableType]:
    headline, tables, notes = account_of(study)
    yield Text(inert(headline), style="bold")
    for title, rows in tables.items():
        if len(tables) > 1 or study.KIND == "rerun":
            yield Text(title, style="dim")
        yield table_of(rows)
    yield from (Text(inert(note)) for note in notes)
