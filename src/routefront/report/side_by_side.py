"""Two plans side by side: the saving on a start, and what the page needs to compare any two."""

from typing import Any

from routefront.instances.problem import Problem
from routefront.instances.time_wording import shown_units
from routefront.instances.unit_labels import OBJECTIVE_MEASURES, affixes
from routefront.models.evaluation import EvaluatedPlan, left_out_of
from routefront.report.itineraries import marked_customers
from routefront.report.objective_wording import TITLES, value_of
from routefront.report.table_rows import vehicle_names
from routefront.solvers.result import Result
from routefront.text import counted, percent

# These are compared too, unless both plans have none.
USUAL_OBJECTIVES = ("cost", "distance", "vehicles", "duration", "waiting", "lateness", "unserved")


def saving_on_start(result: Result) -> str:
    """Empty unless the result has both a start and a plan."""
    if result.start is None or result.plan is None:
        return ""
    name = result.objectives[0]
    before, after = result.start.objectives[name], result.plan.objectives[name]
    broken = len(result.start.violations)
    state = f", with {counted(broken, 'violation')}" if broken else ""
    start = f"{name} {value_of(result.problem, name, before)}{state}"
    served = [
        counted(len(result.problem.customers) - len(plan.unserved), "customer")
        for plan in (result.start, result.plan)
    ]
    # Skipping an optional customer is a choice within the problem, so only the required ones bar a saving.
    if left_out_of(result.start) == left_out_of(result.plan):
        saving = f"The start has {start}. This plan {_difference(result.problem, name, before, after)}."
        if result.start.unserved == result.plan.unserved:
            return saving
        return (
            f"{saving} They serve different optional customers. "
            f"The start serves {served[0]}, and this plan serves {served[1]}."
        )
    return (
        f"The start serves {served[0]} and has {start}. "
        f"This plan serves {served[1]} and has {name} {value_of(result.problem, name, after)}. "
        "They serve different customers, so the two values are not comparable."
    )


def _difference(problem: Problem, name: str, before: float, after: float) -> str:
    if abs(before - after) <= 1e-9 * max(1.0, before):
        return "has the same"
    amount = value_of(problem, name, abs(before - after))
    share = f" ({percent(abs(before - after) / before)})" if before else ""
    return f"saves {amount}{share}" if after < before else f"has {amount} more{share}"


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
        "unserved": plan.unserved,
        "leftOut": left_out_of(plan),
        "violations": [each.message for each in plan.violations],
    }
