"""The efficient plans as points."""

from collections.abc import Sequence
from typing import Any

from routefront.instances.problem import Problem
from routefront.models.evaluation import EvaluatedPlan
from routefront.report.charts.style import (
    ALARM,
    COLOURS,
    Figure,
    count_ticks,
    figure_of,
    heading,
    label,
    objective_axis,
)
from routefront.report.objective_wording import axis_units, main_objectives, title_of, value_of

Point = tuple[float, float]
# The band ends this share of its extent past the worst plans.
BAND_MARGIN = 0.1


def front_figure(
    problem: Problem,
    names: Sequence[str],
    plans: Sequence[EvaluatedPlan],
    recommended: int,
    lower_bound_set: Sequence[Point] | None = None,
) -> Figure:
    """The first two objectives are the axes, and a third is the colour. The second trace rings one plan."""
    values, units = [plan.objectives for plan in plans], axis_units(problem)
    x, y = ([each[name] for each in values] for name in names[:2])
    marker: dict[str, Any] = {"size": 11 if len(plans) <= 40 else 7, "color": COLOURS[0]}
    if len(names) > 2 and len({each[names[2]] for each in values}) > 1:
        shades = [each[names[2]] for each in values]
        title = {"text": heading(title_of(names[2], units)), "side": "right"}
        bar = {"title": title, "thickness": 12, **count_ticks(names[2], shades)}
        marker |= {"color": shades, "colorscale": "Viridis", "colorbar": bar}
    main = main_objectives(names, values)
    told = (
        "<br>".join(f"{heading(name)} {label(value_of(problem, name, each[name]), 60)}" for name in main)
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
    band = [] if lower_bound_set is None else [_band(list(zip(x, y, strict=True)), lower_bound_set)]
    return figure_of(
        [points, ring, *band],
        400,
        xaxis=objective_axis(names[0], x, units),
        yaxis=objective_axis(names[1], y, units),
        showlegend=True,
    )


def _band(found: Sequence[Point], bounds: Sequence[Point]) -> dict[str, Any]:
    """The area between two staircases, where any efficient plan that is missing must lie."""
    right, top = (
        max(values) + BAND_MARGIN * (max(values) - min(values))
        for values in zip(*found, *bounds, strict=True)
    )
    x, y = zip(*_staircase(bounds, right, top), *reversed(_staircase(found, right, top)), strict=True)
    look = {"mode": "lines", "line": {"width": 0}, "fill": "toself", "fillcolor": COLOURS[0], "opacity": 0.2}
    return {
        "x": list(x),
        "y": list(y),
        "name": "where better plans may be",
        "hoverinfo": "skip",
        "zorder": -1,
        **look,
    }


def _staircase(points: Sequence[Point], right: float, top: float) -> list[Point]:
    corners = []
    for x, y in sorted(points):
        corners += [(x, top), (x, y)]
        top = y
    return [*corners, (right, top)]
