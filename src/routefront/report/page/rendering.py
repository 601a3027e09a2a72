"""Filling the report's templates."""

import base64
import gzip
import json
from collections.abc import Iterable, Sequence
from importlib.metadata import version
from typing import TYPE_CHECKING, Any, cast

from routefront.instances.formats.format_versions import format_of_plans
from routefront.instances.standing_cautions import cautions
from routefront.instances.time_wording import moment, shown_units, span
from routefront.models.evaluation import EvaluatedPlan
from routefront.models.goal_programme import TIE
from routefront.report.cells import Row, against_limits, in_text, without_blank_columns
from routefront.report.charts.costs import cost_figure
from routefront.report.charts.fronts import front_figure
from routefront.report.charts.maps import Map
from routefront.report.charts.reruns import exhibit_figures
from routefront.report.charts.style import COLOURS
from routefront.report.charts.timetables import timetable_charts
from routefront.report.figures import at_fault, study_figures
from routefront.report.goal_wording import approach_of, goal_rows, payoff_rows, trades
from routefront.report.objective_wording import DURATIONS, by_objective, listed_objectives, value_of
from routefront.report.page.driver_sheets import sheets_of
from routefront.report.page.templates import templates
from routefront.report.plan_choices import Choices
from routefront.report.rerun_wording import HOW_TO_READ, rerun_cautions
from routefront.report.side_by_side import compared_objectives, like_vehicles, saving_on_start, side_of
from routefront.report.study_wording import INTERRUPTED, account_of
from routefront.report.table_rows import Tables
from routefront.report.timetables import timetable_csv
from routefront.report.unit_headings import with_headings
from routefront.report.verdict_wording import (
    diagnosis_lines,
    plan_verdict,
    unserved_summary,
    verdict,
)
from routefront.solvers.result import Result
from routefront.solvers.warm_start import LOST
from routefront.studies.study_result import StudyResult
from routefront.text import figure

if TYPE_CHECKING:
    from routefront.studies.reruns.rerun_result import Rerun

# The columns of a stop that the page words beneath it.
BENEATH = {"hours": "Open", "release": "Goods ready at", "loaded at": "Loaded at", "loaded for": "Load for"}


def page_of(answer: Result | StudyResult, plan: int | None = None) -> str:
    """It opens on the plan of that number, or else on the recommended one."""
    if isinstance(answer, Result):
        name, context = "result.html", _of_result(answer, plan)
    elif answer.KIND == "rerun":
        name, context = "rerun.html", _of_rerun(cast("Rerun", answer))
    else:
        name, context = "study.html", _of_study(answer)
    return templates().get_template(name).render(**context, version=version("routefront"))


def _of_rerun(rerun: "Rerun") -> dict[str, Any]:
    drawn = [(exhibit, exhibit_figures(exhibit)) for exhibit in rerun.exhibits]
    is_whole = not (rerun.quick or rerun.skipped or rerun.interrupted)
    return {
        "title": f"The {rerun.paper} paper",
        "verdict": rerun._headline(),
        "tone": "feasible" if is_whole else "partial",
        "cautions": [*rerun_cautions(rerun), *[INTERRUPTED] * rerun.interrupted],
        "notes": [HOW_TO_READ, *rerun.notes],
        "exhibits": [
            {**vars(exhibit), "rows": exhibit.cells(), "charts": [title for title, _ in charts]}
            for exhibit, charts in drawn
        ],
        "data": {"charts": [chart for _, charts in drawn for _, chart in charts]},
    }


def _of_study(study: StudyResult) -> dict[str, Any]:
    headline, tables, notes = account_of(study)
    return {
        "title": study.KIND.capitalize(),
        "verdict": headline,
        "tone": "feasible",
        "notes": notes,
        "tables": tables,
        "data": {"figures": list(study_figures(study).items())},
    }


def _of_result(result: Result, requested: int | None) -> dict[str, Any]:
    problem, choices, tables = result.problem, Choices.of(result), Tables(result)
    route_map, objectives = Map(tables), listed_objectives(result)
    likeness = like_vehicles(problem)
    views = (
        {
            "summary": _summary(result, tables, plan, index),
            "side": side_of(plan, likeness),
            "sheets": [sheet._asdict() for sheet in sheets_of(result, choices, index)],
            **_view(result, tables, route_map, plan, objectives),
        }
        for index, plan in enumerate(choices.plans)
    )
    data: dict[str, Any] = {"plans": [_packed(view) for view in views], "recommended": choices.recommended}
    data["opening"] = choices.recommended if requested is None else int(requested) - 1
    if (programme := choices.programme) is not None:
        data["front"] = front_figure(
            problem, programme.names, choices.plans, choices.recommended, result.lower_bound_set
        )
        data["points"] = [[plan.objectives[name] for name in programme.names] for plan in choices.plans]
        data["units"] = by_objective(shown_units(problem))
        data["study"] = {"approach": programme.approach, "asPublished": programme.as_published, "tie": TIE}
        data["goals"] = [
            {**vars(goal), "alpha": None if goal.pull == goal.weight / 2 else goal.pull}
            for goal in programme.goals
        ]
    if choices.plans and (start := result.start) is not None:
        start_map = route_map.figure(start, at_fault(result, start))
        data["start"] = _packed({"side": side_of(start, likeness), "map": start_map})
    if "start" in data or len(choices.plans) > 1:
        data["sides"] = {"objectives": compared_objectives(result), "colours": COLOURS}
    if not choices.plans:
        blamed = at_fault(result, None)
        title = "the customers at fault are ringed" if blamed else "the customers"
        data["figures"] = [(title, route_map.figure(None, blamed))]
    return {
        "title": problem.name,
        "verdict": verdict(result),
        "requested": requested if len(choices.plans) > 1 else None,
        "saving": saving_on_start(result),
        "lost_from_start": [note for note in result.notes if note.startswith(LOST)],
        "tone": result.status,
        "cautions": (warnings := cautions(problem)),
        "notes": [note for note in (*result.notes, *problem.notes) if note not in warnings],
        "remarks": problem.remarks,
        "diagnosis": diagnosis_lines(result),
        "goals": result.goals
        and {
            "approach": approach_of(result),
            "rows": goal_rows(result),
            "trades": list(trades(result)),
            "payoff": payoff_rows(result),
        },
        "is_schematic": route_map.is_schematic,
        "data": data,
    }


def _summary(result: Result, tables: Tables, plan: EvaluatedPlan, index: int) -> str:
    """What stands above the map: the main figures, the broken rules, and who is not served."""
    problem, values = result.problem, plan.objectives
    leading = {
        name: span(problem, values[name])
        if name in DURATIONS
        else value_of(problem, name, values[name], 2 if values[name] > 10 else 4)
        for name in dict.fromkeys((*result.objectives, "cost", "vehicles", "distance"))
    }
    if plan.unserved:
        leading["unserved"] = figure(values["unserved"])
    if plan.routes:
        leading["last one ends"] = moment(problem, max(route.end for route in plan.routes))
    violations = [each.message for each in tables.violations(plan)]
    html = _parts().summary(leading, violations, plan_verdict(result, index))
    if rows := tables.unserved(plan):
        cells = with_headings(problem, without_blank_columns(list(map(in_text, rows))))
        html += _parts().unserved(cells, *unserved_summary(problem, rows))
    return str(html)


def _parts() -> Any:
    return templates().get_template("parts.html").module


def _view(
    result: Result, tables: Tables, route_map: Map, plan: EvaluatedPlan, objectives: Sequence[str]
) -> dict[str, Any]:
    """All that the page shows of one plan below its summary, and offers to download."""
    problem, values = result.problem, plan.objectives
    routes = with_headings(problem, list(map(against_limits, tables.worded_routes(plan))))
    stops = [with_headings(problem, _stop_lines(tables.stops(route))) for route in plan.routes]
    shown = {name: value_of(problem, name, values[name]) for name in objectives}
    return {
        "details": str(_parts().details(routes, stops, shown)),
        "map": route_map.figure(plan, at_fault(result, plan)),
        "timetables": [chart._asdict() for chart in timetable_charts(problem, plan)],
        "costs": cost_figure(problem, plan),
        "document": {"format": format_of_plans([plan]), "plans": [plan.to_dict(brief=True)]},
        "csv": timetable_csv(tables, plan),
    }


def _stop_lines(rows: Iterable[Row]) -> list[dict[str, str]]:
    """What few stops have goes beneath them, with the details, so that the table fits the page."""
    lines = list(map(in_text, rows))
    for line in lines:
        # "loaded for" has the same amounts, by customer.
        line.pop("loaded", None)
        if notes := [f"{words} {cell}." for name, words in BENEATH.items() if (cell := line.pop(name, ""))]:
            line["details"] = " ".join([*notes, line.get("details", "")]).rstrip()
    return lines


def _packed(view: dict[str, Any]) -> str:
    """A front has hundreds of plans, so each is compressed until the reader asks for it."""
    text = json.dumps(view, allow_nan=False, separators=(",", ":"))
    return base64.b64encode(gzip.compress(text.encode(), compresslevel=5, mtime=0)).decode()
