"""Gaps, convergence and sensitivity."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from statistics import median
from typing import TYPE_CHECKING, Any

import numpy as np

from routefront.instances.formats.csv_markdown_latex import shown
from routefront.report.charts.style import (
    ALARM,
    Figure,
    axis,
    colour,
    figure_of,
    heading,
    label,
    objective_axis,
)
from routefront.report.objective_wording import by_objective, main_objectives
from routefront.studies.compare.runs import gap_between
from routefront.studies.compare.statistics import grouped

if TYPE_CHECKING:
    from routefront.studies.compare.comparison import Comparison
    from routefront.studies.compare.runs import Run
    from routefront.studies.sweep.parameter_sweep import Sweep
    from routefront.studies.tune.tune import Tuning

MOMENTS_PLOTTED = 80
# At 1, 2 and 5, each written out.
LOG_TICKS: dict[str, Any] = {"dtick": "D2", "tickformat": "~g"}
MOST_IN_LEGEND = 12


def comparison_figures(comparison: Comparison) -> dict[str, Figure]:
    by_method = grouped(comparison.runs, lambda run: run.method)
    boxes = [
        {
            "type": "box",
            "name": label(method, 40),
            "x": [label(run.problem, 60) for run in measured],
            "y": [100 * (run.gap or 0.0) for run in measured],
            "boxpoints": "all",
            "pointpos": 0,
            "jitter": 0.4,
            "marker": {"color": colour(index), "size": 6},
            "line": {"width": 1.2},
        }
        for index, (method, runs) in enumerate(by_method.items())
        if (measured := [run for run in runs if run.gap is not None])
    ]
    curves = [
        curve | {"name": label(method, 40), "mode": "lines", "line": {"color": colour(index), "shape": "hv"}}
        for index, (method, runs) in enumerate(by_method.items())
        if (curve := _convergence(runs))
    ]
    gaps = axis("gap to the reference, %")
    figures = (
        {
            "gap": figure_of(
                boxes, 400, boxmode="group", xaxis=axis(type="category"), yaxis=gaps, showlegend=True
            )
        }
        if boxes
        else {}
    )
    if curves:
        figures["convergence"] = figure_of(
            curves,
            400,
            xaxis=axis("seconds", type="log", **LOG_TICKS),
            yaxis=axis("median gap, %"),
            showlegend=True,
        )
    return figures


def _convergence(runs: Sequence[Run]) -> dict[str, Any]:
    """The median over runs of the gap so far. It starts once most runs have a plan."""
    ends = [run.seconds for run in runs if run.seconds is not None]
    traces = [
        [(seconds, 100 * (gap_between(value, run.reference) or 0.0)) for seconds, value in run.trace]
        for run in runs
        if run.reference is not None and run.seconds
    ]
    moments = [seconds for trace in traces for seconds, _ in trace]
    if not moments:
        return {}
    times = np.geomspace(max(min(moments), 1e-3), max(*moments, *ends, 2e-3), MOMENTS_PLOTTED).tolist()
    middles = [
        median(
            min((gap for seconds, gap in trace if seconds <= time + 1e-9), default=np.inf) for trace in traces
        )
        for time in times
    ]
    return {"x": times, "y": [gap if gap < np.inf else None for gap in middles]}


def sweep_figures(sweep: Sweep) -> dict[str, Figure]:
    """Each objective against the factor with the most values. Fronts are drawn as fronts."""
    cases = [case for case in sweep.cases if "routes" in case]
    if not cases:
        return {}
    lines = partial(_lines, by_objective(sweep.units))
    if "complete" in cases[0]:
        return {"fronts": lines(cases, sweep.objectives[0], sweep.objectives[1], sweep.factors)}
    main = max(sweep.factors, key=lambda factor: len({str(case[factor]) for case in sweep.cases}))
    others = [factor for factor in sweep.factors if factor != main]
    figures = {name: lines(cases, main, name, others) for name in main_objectives(sweep.objectives, cases)}
    if len(sweep.objectives) > 1:
        figures["trade-off"] = lines(cases, sweep.objectives[0], sweep.objectives[1], others)
    return figures


def _lines(
    units: Mapping[str, str],
    cases: Sequence[Mapping[str, Any]],
    across: str,
    up: str,
    split_by: Sequence[str],
) -> Figure:
    series: dict[str, list[Mapping[str, Any]]] = {}
    for case in cases:
        series.setdefault(", ".join(f"{factor} {shown(case[factor])}" for factor in split_by), []).append(
            case
        )
    is_numeric = all(type(case[across]) in (int, float) for case in cases)
    traces = [
        {
            "x": [case[across] if is_numeric else label(shown(case[across])) for case in group],
            "y": [case[up] for case in group],
            "name": label(name, 60),
            "mode": "lines+markers",
            "line": {"color": colour(index)},
            # Marks of differing sizes show lines that lie on one another.
            "marker": {"size": max(5, 11 - 2 * index)},
        }
        for index, (name, group) in enumerate(series.items())
    ]
    axes = {
        "xaxis": objective_axis(across, [case[across] for case in cases], units) | {"type": "linear"}
        if is_numeric
        else axis(heading(across), type="category"),
        "yaxis": objective_axis(up, [case[up] for case in cases], units),
    }
    return figure_of(traces, 320, showlegend=1 < len(traces) <= MOST_IN_LEGEND, **axes)


def tuning_figures(tuning: Tuning) -> dict[str, Figure]:
    """The design's gaps against each parameter, with a line at its tuned value."""
    figures = {}
    for name, best in tuning.tuned.items():
        x, y = [row[name] for row in tuning.design], [100 * row["mean_gap"] for row in tuning.design]
        points = {
            "x": x,
            "y": y,
            "mode": "markers",
            "name": "points of the design",
            "marker": {"color": colour(0), "size": 9},
        }
        line = {
            "x": [best, best],
            "y": [0, max(y)],
            "mode": "lines",
            "name": "tuned",
            "line": {"color": ALARM, "dash": "dot"},
        }
        scale = {"type": "log", **LOG_TICKS} if 0 < 20 * min(x) < max(x) else {}
        figures[name] = figure_of(
            [points, line], 320, xaxis=axis(heading(name), **scale), yaxis=axis("mean gap, %")
        )
    return figures
