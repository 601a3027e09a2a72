"""A plan's cost, by what it is for."""

from routefront.instances.problem import Problem
from routefront.instances.time_wording import measured
from routefront.models.evaluation import EvaluatedPlan
from routefront.models.objectives import cost_parts
from routefront.report.charts.style import COLOURS, Figure, axis, figure_of, label


def cost_figure(problem: Problem, plan: EvaluatedPlan) -> Figure:
    parts = {name: cost for name, cost in cost_parts(problem, plan.routes).items() if cost > 1e-9}
    total = sum(parts.values())
    bars = {
        "type": "bar",
        "orientation": "h",
        "x": list(parts.values()),
        "y": list(parts),
        "text": [f"{_money(problem, cost)} ({cost / total:.0%})" for cost in parts.values()],
        "textposition": "auto",
        "hoverinfo": "skip",
        "marker": {"color": COLOURS[0]},
    }
    return figure_of(
        [bars],
        60 + 36 * max(2, len(parts)),
        xaxis=axis(f"cost: {_money(problem, total)} in all"),
        yaxis=axis(autorange="reversed", showgrid=False, ticksuffix=" "),
    )


def _money(problem: Problem, cost: float) -> str:
    return label(measured(problem, "currency", cost, 2), 60)
