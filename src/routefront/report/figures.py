"""`figures`: the report's charts, for Python and notebooks."""

from typing import Any

from routefront.errors import InputError, quote
from routefront.models.evaluation import EvaluatedPlan
from routefront.report.charts.costs import cost_figure
from routefront.report.charts.fronts import front_figure
from routefront.report.charts.maps import Map
from routefront.report.charts.reruns import rerun_figures
from routefront.report.charts.studies import comparison_figures, sweep_figures, tuning_figures
from routefront.report.charts.style import Figure
from routefront.report.charts.timetables import timetable_charts
from routefront.report.plan_choices import Choices, require_plan_number
from routefront.report.table_rows import Tables
from routefront.solvers.result import Result
from routefront.studies.study_result import StudyResult

# A violation of any other rule names a customer only to say where on the route it is.
RULES_OF_CUSTOMERS = ("coverage", "late", "skills", "order", "first_stops")


def figures(answer: Result | StudyResult, plan: int | None = None) -> dict[str, Any]:
    """The charts of an answer's report, as Plotly figures.

    Parameters
    ----------
    answer
        A `Result`, `Comparison`, `Sweep`, `Tuning` or `Rerun`.
    plan
        Which of a result's plans to draw, from 1. By default, the one that the report recommends.

    Returns
    -------
    dict of plotly.graph_objects.Figure
        By name. A result has "map", and with a plan "costs" and perhaps "front". A plan with routes also has
        "timetable" (then "timetable 2" and so on). A comparison has "gap" and "convergence", a sweep one for
        each objective, a tuning one for each parameter, and a rerun those of its paper.

    Raises
    ------
    InputError
        If `answer` is none of those, or has no plan of that number.

    Examples
    --------
    >>> list(rf.figures(rf.solve(rf.read("priority-12", first=4), threads=1)))
    ['map', 'timetable', 'costs']
    """
    from plotly import graph_objects

    require_answer(answer, plan)
    drawn = _result_figures(answer, plan) if isinstance(answer, Result) else study_figures(answer)
    return {
        name: graph_objects.Figure(figure).update_layout(template="none") for name, figure in drawn.items()
    }


def require_answer(answer: object, plan: int | None) -> None:
    """Refuse what is no answer, or lacks the plan of that number."""
    if not isinstance(answer, Result | StudyResult):
        raise InputError(
            f"{quote(answer)} is no answer; give what solve, front, goals, compare, sweep or tune returned"
        )
    if isinstance(answer, StudyResult):
        require_plan_number(plan, 0, answer.KIND)
    elif plan is not None:
        Choices.of(answer).pick(plan)


def study_figures(study: StudyResult) -> dict[str, Figure]:
    draw: Any = {
        "comparison": comparison_figures,
        "sweep": sweep_figures,
        "tuning": tuning_figures,
        "rerun": rerun_figures,
    }[study.KIND]
    return dict(draw(study))


def at_fault(result: Result, plan: EvaluatedPlan | None) -> tuple[str, ...]:
    """The customers whom a plan fails, or who are proved to be why there is none.

    A cure's customers are not: they are only those of some plan that comes close.
    """
    if plan is None:
        causes = result.diagnosis["causes"] if result.diagnosis else ()
        return tuple(dict.fromkeys(customer for cause in causes for customer in cause["customers"]))
    failed = (each.customer for each in plan.violations if each.rule in RULES_OF_CUSTOMERS)
    return tuple(dict.fromkeys(filter(None, failed)))


def _result_figures(result: Result, number: int | None) -> dict[str, Figure]:
    choices = Choices.of(result)
    plan = choices.pick(number)
    drawn = {"map": Map(Tables(result)).figure(plan, at_fault(result, plan))}
    if plan is not None:
        for index, chart in enumerate(timetable_charts(result.problem, plan)):
            drawn[f"timetable {index + 1}" if index else "timetable"] = chart.figure
        drawn["costs"] = cost_figure(result.problem, plan)
    if choices.programme is not None:
        drawn["front"] = front_figure(
            result.problem,
            choices.programme.names,
            choices.plans,
            choices.recommended,
            result.lower_bound_set,
        )
    return drawn
