"""The efficient plans as points."""

from collections.abc import Sequence
from typing import Any

from routefront.models.evaluation import EvaluatedPlan
from routefront.report.charts.style import ALARM, COLOURS, Figure, axis, figure_of, heading
from routefront.text import figure


def front_figure(names: Sequence[str], plans: Sequence[EvaluatedPlan], recommended: int) -> Figure:
    """The first two objectives are the axes, and a third is the colour. The last trace rings one plan."""
    values = [plan.objectives for plan in plans]
    x, y = ([each[name] for each in values] for name in names[:2])
    marker: dict[str, Any] = {"size": 11 if len(plans) <= 40 else 7, "color": COLOURS[0]}
    if len(names) > 2 and len({each[names[2]] for each in values}) > 1:
        bar = {"title": {"text": heading(names[2]), "side": "right"}, "thickness": 12}
        marker |= {"color": [each[names[2]] for each in values], "colorscale": "Viridis", "colorbar": bar}
    told = (
        "<br>".join(f"{heading(name)} {figure(each[name])}" for name in dict.fromkeys((*names, "vehicles")))
        for each in values
    )
    points = {"x": x, "y": y, "mode": "markers", "marker": marker, "hoverinfo": "text", "showlegend": False}
    points["hovertext"] = [f"<b>plan {number}</b><br>{text}" for number, text in enumerate(told, 1)]
    ring: dict[str, Any] = {
        "x": [x[recommended]],
        "y": [y[recommended]],
        "mode": "markers",
        "name": "recommended",
        "hoverinfo": "skip",
    }
    ring["marker"] = {"symbol": "circle-open", "size": 22, "color": ALARM, "line": {"width": 3}}
    return figure_of(
        [points, ring], 400, xaxis=axis(heading(names[0])), yaxis=axis(heading(names[1])), showlegend=True
    )
