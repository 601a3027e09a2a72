"""Two plans side by side: the saving on a start, and what the page needs to compare any two."""

from typing import Any

from routefront.instances.problem import Problem
from routefront.instances.time_wording import shown_units
from routefront.instances.unit_labels import OBJECTIVE_MEASURES, affixes
from routefront.models.evaluation import EvaluatedPlan
from routefront.report.itineraries import marked_customers
from routefront.report.objective_wording import TITLES, value_of
from routefront.report.table_rows import vehicle_names
from routefront.solvers.result import Result
from routefront.text import counted, percent

# These are compared too, unless both plans have none.
USUAL_OBJECTIVES = ("cost", "distance", "vehicles", "duration", "waiting", "lateness", "unserved")


def saving_on_start(result: Result) -> str:
    """A sentence, if the result has both a start and a plan."""
    if result.start is None or result.plan is None:
        return ""
    name = result.objectives[0]
    before, after = result.start.objectives[name], result.plan.objectives[name]
    amount = value_of(result.problem, name, abs(before - after))
    share = f" ({percent(abs(before - after) / before)})" if before else ""
    if abs(before - after) <= 1e-9 * max(1.0, before):
        outcome = "has the same"
    else:
        outcome = f"saves {amount}{share}" if after < before else f"has {amount} more{share}"
    broken = len(result.start.violations)
    state = f", with {counted(broken, 'violation')}" if broken else ""
    return f"The start has {name} {value_of(result.problem, name, before)}{state}. This plan {outcome}."


def compared_objectives(result: Result) -> list[dict[str, Any]]:
    units = shown_units(result.problem)
    return [
        {
            "name": name,
            "title": TITLES.get(name, name.replace("_", " ")),
            "affixes": affixes(units, OBJECTIVE_MEASURES.get(name)),
            "isMoney": name == "cost" and "currency" in units,
            "isAsked": name in result.objectives,
        }
        for name in dict.fromkeys(
            (*result.objectives, *result.problem.settings.objectives, *USUAL_OBJECTIVES)
        )
    ]


def like_vehicles(problem: Problem) -> dict[str, int]:
    """A number for each type. Types that differ only in their id and count have the same."""
    numbers: dict[Any, int] = {}
    return {
        row.id: numbers.setdefault(row.model_copy(update={"id": "", "count": None}), len(numbers))
        for row in problem.vehicles
    }


def side_of(plan: EvaluatedPlan, likeness: dict[str, int]) -> dict[str, Any]:
    routes = [
        {
            "name": name,
            "likeness": likeness[route.vehicle],
            "customers": route.customers,
            "marked": marked_customers(route),
        }
        for name, route in zip(vehicle_names(plan), plan.routes, strict=True)
    ]
    return {
        "routes": routes,
        "objectives": plan.objectives,
        "violations": [each.message for each in plan.violations],
    }
