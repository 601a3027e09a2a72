"""A plan's timetable against the customers' windows, and its costs."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from routefront.instances.input_limits import TOLERANCE
from routefront.instances.problem import Problem
from routefront.instances.tables import Customer, VehicleType
from routefront.instances.time_wording import moment
from routefront.models.evaluation import EvaluatedPlan
from routefront.models.objectives import cost_parts
from routefront.models.schedule import Stop, customers_of
from routefront.report.charts.style import ALARM, COLOURS, INK, Figure, axis, colour, figure_of, label
from routefront.report.table_rows import vehicle_names
from routefront.text import clock_time, figure

ROWS_PER_CHART, PIXELS_PER_ROW = 50, 20
OVERTIME = "#f5c04a"
TICK_STEPS = (5, 10, 15, 30, 60, 120, 180, 360, 720)


class Row(NamedTuple):
    """A line of the chart. A vehicle's own line has its type, and no customer."""

    route: int
    name: str
    stops: Sequence[Stop]
    customer: Customer | None = None
    vehicle: VehicleType | None = None


class Chart(NamedTuple):
    name: str
    routes: list[int]
    figure: Figure


def timetable_charts(problem: Problem, plan: EvaluatedPlan) -> list[Chart]:
    """Each shows as many whole routes as can be read at once."""
    charts: list[list[Row]] = []
    fleet = {row.id: row for row in problem.vehicles}
    for index, (name, route) in enumerate(zip(vehicle_names(plan), plan.routes, strict=True)):
        rows = [Row(index, f"<b>{label(name)}</b>", route.stops, vehicle=fleet[route.vehicle])]
        rows += [
            Row(index, label(row.id), [stop], row)
            for row, stop in zip(customers_of(problem, route), route.visits, strict=True)
        ]
        if not charts or len(charts[-1]) + len(rows) > ROWS_PER_CHART + 20 * (
            len(problem.customers) <= ROWS_PER_CHART
        ):
            charts.append([])
        charts[-1] += rows
    spans = [(rows[0].route, rows[-1].route) for rows in charts]
    return [
        Chart(
            f"route {first + 1}" if first == last else f"routes {first + 1} to {last + 1}",
            list(range(first, last + 1)),
            _timetable(problem, rows),
        )
        for (first, last), rows in zip(spans, charts, strict=True)
    ]


def _timetable(problem: Problem, rows: Sequence[Row]) -> Figure:
    visits = [(at, row.customer, row.stops[0]) for at, row in enumerate(rows) if row.customer is not None]
    first, last = min(row.stops[0].arrival for row in rows), max(row.stops[-1].departure for row in rows)
    limits = [each.latest for _, each, _ in visits if each.latest < math.inf]
    limits += [row.vehicle.shift_end for row in rows if row.vehicle and row.vehicle.shift_end < math.inf]
    last = max(last, min(max(limits, default=0.0), last + (last - first) / 2), first + 1e-6)
    windows = [
        (at, each.earliest, each.latest) for at, each, _ in visits if each.earliest or each.latest < math.inf
    ]
    preferred = [
        (at, each.preferred_from, each.preferred_to)
        for at, each, _ in visits
        if (each.preferred_from, each.preferred_to) != (each.earliest, each.latest)
    ]
    traces = [
        *_bars("window", windows, last, "#dfe4ea", 14),
        *_bars("preferred", preferred, last, "#b4dfc6", 14),
        *_bars(
            "waiting",
            [(at, stop.arrival, stop.start) for at, _, stop in visits if stop.wait > TOLERANCE],
            last,
            INK,
            2,
        ),
        *_bars(
            "late",
            [(at, each.latest, stop.arrival) for at, each, stop in visits if stop.late > TOLERANCE],
            last,
            ALARM,
            3,
        ),
        *_working_hours(rows, last),
    ]
    for route in dict.fromkeys(row.route for row in rows):
        traces += _journey(problem, [(at, row) for at, row in enumerate(rows) if row.route == route])
    margin = (last - first) / 50
    times = axis("", side="top", range=[first - margin, last + margin], **_ticks(problem, first, last))
    names = axis(
        tickvals=list(range(len(rows))),
        ticktext=[row.name for row in rows],
        range=[len(rows) - 0.4, -0.6],
        showgrid=False,
    )
    legend = {"orientation": "h", "x": 0, "y": 0, "yanchor": "top"}
    return figure_of(
        traces, 70 + PIXELS_PER_ROW * len(rows), xaxis=times, yaxis=names, legend=legend, showlegend=True
    )


def _working_hours(rows: Sequence[Row], last: float) -> Iterator[dict[str, Any]]:
    """On each vehicle's own line: its shift, its overtime, and any time past the shift's end."""
    shifts, overtime, overruns = [], [], []
    for at, row in enumerate(rows):
        if (vehicle := row.vehicle) is None:
            continue
        leaves, ends = row.stops[0].departure, row.stops[-1].departure
        if vehicle.shift_start or vehicle.shift_end < math.inf:
            shifts.append((at, vehicle.shift_start, vehicle.shift_end))
        if vehicle.overtime_cost and ends - leaves > vehicle.overtime_after + TOLERANCE:
            overtime.append((at, leaves + vehicle.overtime_after, ends))
        if ends > vehicle.shift_end + TOLERANCE:
            overruns.append((at, vehicle.shift_end, ends))
    yield from _bars("shift", shifts, last, "#cfe3f5", 14)
    yield from _bars("past the shift", overruns, last, ALARM, 14)
    yield from _bars("overtime", overtime, last, OVERTIME, 8)


def _segments(spans: Iterable[tuple[int, float, float]]) -> dict[str, Any]:
    listed = list(spans)
    return {
        "x": [value for _, start, end in listed for value in (round(start, 4), round(end, 4), None)],
        "y": [value for at, _, _ in listed for value in (at, at, None)],
        "mode": "lines",
        "hoverinfo": "skip",
    }


def _bars(
    name: str, spans: list[tuple[int, float, float]], last: float, shade: str, width: int
) -> Iterator[dict[str, Any]]:
    """An endless window runs off the chart, and one of no length is still a sliver."""
    if spans:
        shown = ((at, start, max(min(end, 2 * last), start + last / 1000)) for at, start, end in spans)
        yield _segments(shown) | {"name": name, "line": {"color": shade, "width": width}}


def _journey(problem: Problem, rows: Sequence[tuple[int, Row]]) -> list[dict[str, Any]]:
    """A vehicle's time away, its services, and a mark at the start of each."""
    (top, vehicle), *visits = rows
    shade, (leaves, ends) = colour(vehicle.route), (vehicle.stops[0].departure, vehicle.stops[-1].departure)
    services = _segments((at, row.stops[0].start, row.stops[0].departure) for at, row in visits)
    home, final = vehicle.stops[0], vehicle.stops[-1]
    where = f" at depot {label(final.place)}" if final.kind == "depot" and final.place != home.place else ""
    marks = {
        "x": [round(each, 4) for each in (leaves, ends, *(row.stops[0].start for _, row in visits))],
        "y": [top, top, *(at for at, _ in visits)],
        "mode": "markers",
        "marker": {"color": shade, "size": 8},
        "hoverinfo": "text",
        "hovertext": [f"leaves {moment(problem, leaves)}", f"ends {moment(problem, ends)}{where}"]
        + [
            f"{row.name}: {moment(problem, row.stops[0].start)} to {moment(problem, row.stops[0].departure)}"
            for _, row in visits
        ],
    }
    away = _segments([(top, leaves, ends)]) | {"line": {"color": shade, "width": 2}}
    return [
        each | {"showlegend": False}
        for each in (away, services | {"line": {"color": shade, "width": 8}}, marks)
    ]


def _ticks(problem: Problem, first: float, last: float) -> dict[str, Any]:
    if not problem.clock_times:
        return {}
    step = next(
        (each for each in TICK_STEPS if (last - first) / each <= 12),
        1440 * math.ceil((last - first) / 1440 / 12),
    )
    values = list(range(step * math.floor(first / step), math.ceil(last) + step, step))
    return {"tickvals": values, "ticktext": list(map(clock_time, values))}


def cost_figure(problem: Problem, plan: EvaluatedPlan) -> Figure:
    parts = {name: cost for name, cost in cost_parts(problem, plan.routes).items() if cost > 1e-9}
    total = sum(parts.values())
    bars = {
        "type": "bar",
        "orientation": "h",
        "x": list(parts.values()),
        "y": list(parts),
        "text": [f"{figure(cost, 2)} ({cost / total:.0%})" for cost in parts.values()],
        "textposition": "auto",
        "hoverinfo": "skip",
        "marker": {"color": COLOURS[0]},
    }
    return figure_of(
        [bars],
        60 + 36 * max(2, len(parts)),
        xaxis=axis(f"cost: {figure(total, 2)} in all"),
        yaxis=axis(autorange="reversed", showgrid=False, ticksuffix=" "),
    )
