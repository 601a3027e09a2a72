"""Verdicts in words."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from routefront.text import counted, figure, percent

if TYPE_CHECKING:
    from routefront.solvers.result import Result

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
    value = f"{result.measure} {figure(result.value)}"
    if result.status == "optimal":
        return f"{value}, proved optimal ({how})"
    if result.status == "infeasible":
        return f"proved infeasible: no plan keeps all the rules ({how})"
    if result.status == "unknown":
        return f"no feasible plan found, though one may exist ({how})"
    if not result.bound:
        return f"{value}, feasible, not proved optimal ({how})"
    return (
        f"{value}, within {percent(result.gap)} of optimal: no plan is below {figure(result.bound)} ({how})"
    )


def distance_from_optimal(judged: Mapping[str, Any]) -> str:
    """What a certified check found of one plan."""
    best, bound = judged["best_found"], judged["bound"]
    if judged["status"] == "optimal":
        return "It is proved optimal."
    if best is None:
        return "No feasible plan was found to measure it against."
    if bound == best:
        gap = "" if judged["gap"] is None else f": a saving of {percent(judged['gap'])}"
        return f"The proved optimum is {figure(best)}{gap}."
    gap = f", so this one is within {percent(judged['gap'])} of optimal" if bound and judged["gap"] else ""
    floor = f"No plan is below {figure(bound)}{gap}" if bound else "No bound was proved"
    return f"{floor}. The best plan found is {figure(best)}."


def _front_verdict(result: Result) -> str:
    count = counted(len(result.plans), "plan")
    if result.complete:
        return f"the complete front, proved: {count}"
    proved = sum(judged["status"] == "optimal" for judged in result.verdicts)
    return f"a front of {count}, {proved or 'none'} proved efficient; there may be more"


def _check_verdict(result: Result) -> str:
    broken = sum(not plan.feasible for plan in result.plans)
    if len(result.plans) > 1:
        return f"{len(result.plans) - broken} of {len(result.plans)} plans are feasible"
    offences = len(result.plans[0].violations)
    state = f"infeasible, with {counted(offences, 'violation')}" if broken else "feasible"
    return f"the plan is {state}; {result.objectives[0]} {figure(result.value)}"
