"""A goal study's answer in a decision maker's words."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from routefront.instances.problem import Problem
from routefront.report.objective_wording import change_in_words, value_of
from routefront.report.unit_headings import headings
from routefront.solvers.result import Result
from routefront.text import figure, percent

APPROACH_NAMES = {
    "rmcgp": "revised multi-choice",
    "mcgp": "multi-choice",
    "weighted": "weighted",
    "lexicographic": "lexicographic",
    "chebyshev": "Chebyshev",
}


def approach_of(result: Result) -> str:
    name = f"{APPROACH_NAMES.get(result.approach or '', result.approach)} goal programming"
    return (
        f"By {name}{', as published' * bool(result.as_published)}. A lower achievement is better; 0 is ideal."
    )


def standing(problem: Problem, goal: Mapping[str, Any]) -> str:
    """Met or missed, and by how much."""
    shown = partial(value_of, problem, goal["objective"])
    value, (best, worst) = (
        goal["value"],
        (goal["low"], goal["high"])[:: -1 if goal.get("more_is_better") else 1],
    )
    if not goal["met"]:
        share = f" ({percent(goal['missed_by'] / abs(worst))})" if worst else ""
        return f"missed by {shown(goal['missed_by'])}{share}"
    if abs(value - best) <= 1e-9 * abs(best):
        return "met in full"
    if not goal["low"] <= value <= goal["high"] and abs(value - best) <= abs(value - worst):
        return f"beaten by {shown(abs(value - best))}"
    if abs(value - worst) <= 1e-9 * abs(worst):
        return "met, at its limit"
    return f"met, with {shown(abs(value - worst))} to spare"


def goal_rows(result: Result) -> list[dict[str, str]]:
    return [
        {
            "goal": headings(result.problem, [goal["objective"]])[0],
            "value": figure(goal["value"]),
            "range": " or ".join(map(figure, goal["levels"]))
            if "levels" in goal
            else f"{figure(goal['low'])} to {figure(goal['high'])}",
            "weight": figure(goal["weight"]),
            "outcome": standing(result.problem, goal),
        }
        for goal in result.goals or ()
    ]


def payoff_rows(result: Result) -> list[dict[str, str]]:
    def cell(row: Mapping[str, Any], name: str) -> str:
        if row["extreme"] == "worst" and name != row["objective"]:
            return ""
        value = value_of(result.problem, name, row["values"][name])
        return f"{value} ({'proved' if row['proved'][name] else 'best found'})"

    return [
        {
            "payoff table": f"{row['extreme']} {row['objective']}",
            **{name: cell(row, name) for name in row["values"]},
        }
        for row in result.payoff or ()
    ]


def trades(result: Result) -> Iterator[str]:
    """What the neighbouring efficient plans would gain, and at what price."""
    signs = {goal["objective"]: -1 if goal.get("more_is_better") else 1 for goal in result.goals or ()}
    for neighbour in {each["alternative"]: each for each in result.neighbours or ()}.values():
        changes = {name: change for name, change in neighbour["changes"].items() if abs(change) > 1e-9}
        gains, losses = (
            " and ".join(
                change_in_words(result.problem, name, change)
                for name, change in changes.items()
                if side * signs[name] * change > 0
            )
            for side in (-1, 1)
        )
        yield f"Another plan has {gains}, {f'for {losses}' if losses else 'and loses nothing'}."
    if result.efficient:
        yield "It is proved that no plan is better in one goal without being worse in another."
