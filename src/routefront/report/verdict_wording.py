"""Verdicts in words."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from routefront.instances.problem import Problem
from routefront.instances.time_wording import measured
from routefront.report.objective_wording import value_of
from routefront.report.table_rows import REQUIRED
from routefront.text import counted, listing, percent

if TYPE_CHECKING:
    from routefront.solvers.result import Result

MOST_CAUSES = 20
STRAINS = {
    "fleet": "The fleet has no vehicle left for {who}.",
    "capacity": "The load of {who} is over the capacity of {id}.",
    "duration": "The route through {who} is past the max_duration of {id}.",
    "close": "The route through {who} is back after depot {id} closes.",
    "late": "It is late at {who}.",
    "shift": "The route through {who} does not fit the shift of {id}.",
    "distance": "The route through {who} is past the max_distance of {id}.",
    "stops": "The route through {who} is past the max_stops of {id}.",
    "skills": "It serves {who} by a vehicle that lacks a skill or is not allowed.",
    "first_stops": "It does not keep {who} among the first stops of {id}.",
    "trips": "The route through {who} is past the max_trips of {id}.",
    "break": "The route through {who} does not start the break of {id} in time.",
    "order": "It delivers to {who} what it has not loaded earlier in that trip.",
    "coverage": "It leaves out {who}.",
}
OTHER_STRAIN = "It breaks the rule {rule} at {who}."
NO_ROUTES = "No vehicle is used."
REASONS = {
    "time_limit": "stopped at the time limit",
    "iterations": "stopped after its iterations",
    "interrupted": "interrupted",
    "memory_limit": "stopped at the memory cap",
}


def verdict(result: Result) -> str:
    """What was found and what is proved, in a sentence."""
    if result.method == "check":
        return _check_verdict(result)
    how = ", ".join(filter(None, [result.method, f"{result.seconds:.1f} s", REASONS.get(result.stopped)]))
    if result.complete is not None and result.plans:
        return f"{_front_verdict(result)} ({how})"
    value = f"{result.measure} {_value(result, result.value)}"
    if result.partial is not None:
        return f"{_partial_verdict(result, result.partial, value)} ({how})"
    if result.status == "optimal":
        return f"{value}, proved optimal ({how})"
    if result.status == "infeasible":
        return f"proved infeasible: no plan keeps all the rules ({how})"
    if result.status == "unknown":
        return f"no feasible plan found, though one may exist ({how})"
    if not result.bound:
        return f"{value}, feasible, not proved optimal ({how})"
    bound = _value(result, result.bound)
    return f"{value}, within {percent(result.gap)} of optimal: no plan is below {bound} ({how})"


def _value(result: Result, value: float | None) -> str:
    return value_of(result.problem, result.measure, value)


def _partial_verdict(result: Result, partial: Mapping[str, Any], value: str) -> str:
    least = partial["fewest_possible"]
    if partial["fewest_proved"]:
        fewest = "proved the fewest possible"
    else:
        fewest = (
            f"and no plan leaves out fewer than {least:,}" if least else "though a plan may serve everyone"
        )
    if partial["best_proved"]:
        best = "proved best"
    else:
        best = f"within {percent(result.gap)} of the best" if result.bound else "not proved best"
    left_out = counted(len(partial["left_out"]), "customer")
    return f"a partial plan that leaves out {left_out}, {fewest}; {value}, {best} among such plans"


def plan_verdict(result: Result, index: int) -> str:
    """What is proved of one plan of a certified check or a front."""
    if not result.verdicts:
        return ""
    plan_status = result.verdicts[index]
    if result.method == "check":
        return distance_from_optimal(result, plan_status)
    return f"It is {'proved' if plan_status['status'] == 'optimal' else 'not proved'} efficient."


def distance_from_optimal(result: Result, plan_status: Mapping[str, Any]) -> str:
    """What a certified check found of one plan."""
    best, bound = plan_status["best_found"], plan_status["bound"]
    if plan_status["status"] == "optimal":
        return "It is proved optimal."
    if best is None:
        return "No feasible plan was found to measure it against."
    if bound == best:
        gap = "" if plan_status["gap"] is None else f": a saving of {percent(plan_status['gap'])}"
        return f"The proved optimum is {_value(result, best)}{gap}."
    gap = (
        f", so this one is within {percent(plan_status['gap'])} of optimal"
        if bound and plan_status["gap"]
        else ""
    )
    floor = f"No plan is below {_value(result, bound)}{gap}" if bound else "No bound was proved"
    return f"{floor}. The best plan found is {_value(result, best)}."


def diagnosis_lines(result: Result) -> dict[str, list[str]]:
    """Why there is no plan and what would give one, as lines under their headings."""
    if result.partial is not None and (totals := result.partial["causes"][:MOST_CAUSES]):
        return {"Why not everyone can be served": [cause["message"] for cause in totals]}
    if result.diagnosis is None:
        return {}
    causes, cures = (
        result.diagnosis["causes"],
        [cure for cure in result.diagnosis["cures"] if cure["changes"]],
    )
    why = [cause["message"] for cause in causes[:MOST_CAUSES]]
    why += [f"And {len(causes) - MOST_CAUSES} more such customers."] * (len(causes) > MOST_CAUSES)
    if not causes:
        why = [_strain(change) for cure in cures[:1] for change in cure["changes"][:MOST_CAUSES]]
    lines = {
        "Why there is no plan" if causes else "Where the closest plan found breaks the rules": why,
        "Any one of these gives a plan; the smallest found is first": [cure["message"] for cure in cures],
    }
    return {heading: each for heading, each in lines.items() if each}


def _strain(change: Mapping[str, Any]) -> str:
    who = f"customer{'s' * (len(change['customers']) > 1)} {listing(change['customers'])}"
    return STRAINS.get(change["rule"], OTHER_STRAIN).format(who=who, id=change["id"], rule=change["rule"])


def unserved_summary(problem: Problem, rows: Sequence[Mapping[str, Any]]) -> tuple[str, bool]:
    """A sentence above the table of unserved customers, and whether any of them must be served."""
    required = sum(row["status"] == REQUIRED for row in rows)
    words = f"Not served: {len(rows):,} of {counted(len(problem.customers), 'customer')}"
    if required:
        words += f", of whom {required:,} must be served"
    if cost := sum(row.get("skip_cost") or 0.0 for row in rows):
        words += f". Skip costs add {measured(problem, 'currency', cost, 2)} to the cost"
    return words + ".", bool(required)


def _front_verdict(result: Result) -> str:
    count = counted(len(result.plans), "plan")
    if result.complete:
        return f"the complete front, proved: {count}"
    proved = sum(plan_status["status"] == "optimal" for plan_status in result.verdicts)
    more = "there may be more"
    if result.missing_hypervolume is not None:
        more += f", but at most {percent(result.missing_hypervolume)} of the hypervolume is missing"
    return f"a front of {count}, {proved or 'none'} proved efficient; {more}"


def _check_verdict(result: Result) -> str:
    broken = sum(not plan.feasible for plan in result.plans)
    if len(result.plans) > 1:
        return f"{len(result.plans) - broken} of {len(result.plans)} plans are feasible"
    offences = len(result.plans[0].violations)
    state = f"infeasible, with {counted(offences, 'violation')}" if broken else "feasible"
    return f"the plan is {state}; {result.objectives[0]} {_value(result, result.value)}"
