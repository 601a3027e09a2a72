"""A plan's timetable against the customers' windows."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from routefront.instances.input_limits import TOLERANCE
from routefront.instances.problem import Problem
from routefront.instances.tables import Customer, VehicleType
from routefront.instances.time_wording import moment, shown_units
from routefront.models.evaluation import EvaluatedPlan
from routefront.models.schedule import ScheduledRoute, Stop
from routefront.report.charts.style import (
    ALARM,
    BREAK_SYMBOL,
    INK,
    RELOAD_SYMBOL,
    Figure,
    axis,
    colour,
    figure_of,
    label,
)
from routefront.report.itineraries import PAUSES, calls_of
from routefront.report.table_rows import vehicle_names
from routefront.text import clock_time

ROWS_PER_CHART, PIXELS_PER_ROW = 50, 20
OVERTIME, CLOSED = "#f5c04a", "#e8b4b8"
PAUSE_MARKS = {"reload": (RELOAD_SYMBOL, INK), "break": (BREAK_SYMBOL, "#8a63d2")}
TICK_STEPS = (5, 10, 15, 30, 60, 120, 180, 360, 720)

Visit = tuple[int, Customer, Stop]
# The first and the last time on a chart.
Extent = tuple[float, float]


class Row(NamedTuple):
    """A line of the chart: a vehicle's own, which has its type, or a customer's, a reload's or a break's.

    `window` is when a service or a break may start, where that is limited.
    """

    route: int
    name: str
    stops: Sequence[Stop]
    customer: Customer | None = None
    vehicle: VehicleType | None = None
    window: tuple[float, float] | None = None

    @property
    def kind(self) -> str:
        return "vehicle" if self.vehicle else self.stops[0].kind


class Chart(NamedTuple):
    name: str
    routes: list[int]
    figure: Figure


def timetable_charts(problem: Problem, plan: EvaluatedPlan) -> list[Chart]:
    """Each shows as many whole routes as can be read at once."""
    charts: list[list[Row]] = []
    fleet = {row.id: row for row in problem.vehicles}
    for index, (name, route) in enumerate(zip(vehicle_names(plan), plan.routes, strict=True)):
        rows = list(_rows(problem, index, name, route, fleet[route.vehicle]))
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


def _rows(
    problem: Problem, index: int, name: str, route: ScheduledRoute, vehicle: VehicleType
) -> Iterator[Row]:
    yield Row(index, f"<b>{label(name)}</b>", route.stops, vehicle=vehicle)
    for stop, _, _, customer in calls_of(problem, route):
        if customer:
            is_limited = customer.earliest or customer.latest < math.inf or customer.closed
            window = (customer.earliest, customer.latest) if is_limited else None
            yield Row(index, label(customer.id), [stop], customer, window=window)
        elif stop.kind == "reload":
            yield Row(index, f"<i>reload at {label(stop.place)}</i>", [stop])
        elif stop.kind == "break":
            yield Row(index, "<i>break</i>", [stop], window=(vehicle.break_earliest, vehicle.break_latest))


def _timetable(problem: Problem, rows: Sequence[Row]) -> Figure:
    visits = [(at, row.customer, row.stops[0]) for at, row in enumerate(rows) if row.customer is not None]
    first, last = min(row.stops[0].arrival for row in rows), max(row.stops[-1].departure for row in rows)
    limits = [each.latest for _, each, _ in visits if each.latest < math.inf]
    limits += [row.vehicle.shift_end for row in rows if row.vehicle and row.vehicle.shift_end < math.inf]
    last = max(last, min(max(limits, default=0.0), last + (last - first) / 2), first + 1e-6)
    extent = (first, last)
    windows = [(at, *row.window) for at, row in enumerate(rows) if row.window]
    pauses = [(at, row) for at, row in enumerate(rows) if row.kind in PAUSES]
    late = [(at, each.latest, stop.arrival) for at, each, stop in visits if stop.late > TOLERANCE]
    late += [
        (at, row.window[1], row.stops[0].start)
        for at, row in pauses
        if row.window and row.stops[0].start > row.window[1] + TOLERANCE
    ]
    preferred = [
        (at, each.preferred_from, each.preferred_to)
        for at, each, _ in visits
        if (each.preferred_from, each.preferred_to) != (each.earliest, each.latest)
    ]
    traces = [
        *_bars("window", windows, extent, "#dfe4ea", 14),
        *_bars("preferred", preferred, extent, "#b4dfc6", 14),
        *_closed_spans(visits),
        *_bars(
            "waiting",
            [(at, stop.arrival, stop.start) for at, _, stop in visits if stop.wait > TOLERANCE],
            extent,
            INK,
            2,
        ),
        *_waits_before(pauses),
        *_bars("late", late, extent, ALARM, 3),
        *_working_hours(rows, extent),
    ]
    for route in dict.fromkeys(row.route for row in rows):
        traces += _journey(
            problem,
            [(at, row) for at, row in enumerate(rows) if row.route == route and row.kind not in PAUSES],
        )
    traces += [*_pauses(problem, rows), *_releases(problem, visits)]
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


def _closed_spans(visits: Sequence[Visit]) -> Iterator[dict[str, Any]]:
    if spans := [(at, *span) for at, customer, _ in visits for span in customer.closed]:
        yield _segments(spans) | {"name": "closed", "line": {"color": CLOSED, "width": 14}}


def _waits_before(pauses: Sequence[tuple[int, Row]]) -> Iterator[dict[str, Any]]:
    stops = [(at, row.stops[0]) for at, row in pauses]
    if waits := [(at, stop.arrival, stop.start) for at, stop in stops if stop.wait > TOLERANCE]:
        line = {"color": INK, "width": 2, "dash": "2px,2px"}
        yield _segments(waits) | {"name": "waiting to reload or rest", "line": line}


def _pauses(problem: Problem, rows: Sequence[Row]) -> Iterator[dict[str, Any]]:
    """Each is on its own line and on its vehicle's. It has a mark too, since it may take no time."""
    for kind, (symbol, shade) in PAUSE_MARKS.items():
        stops = [(at, stop) for at, row in enumerate(rows) for stop in row.stops if stop.kind == kind]
        if not stops:
            continue
        bars = _segments((at, stop.start, stop.departure) for at, stop in stops)
        yield bars | {"line": {"color": shade, "width": 6}, "legendgroup": kind, "showlegend": False}
        marks = [
            (at, stop.start, f"{kind}: {_moment(problem, stop.start)} to {_moment(problem, stop.departure)}")
            for at, stop in stops
        ]
        yield _marks(marks, symbol=symbol, color=shade, size=11) | {"name": kind, "legendgroup": kind}


def _releases(problem: Problem, visits: Sequence[Visit]) -> Iterator[dict[str, Any]]:
    marks = [
        (at, each.release, f"{label(each.id)}: goods ready at {_moment(problem, each.release)}")
        for at, each, _ in visits
        if each.release
    ]
    if marks:
        yield _marks(marks, symbol="triangle-right-open", color=INK, size=9) | {"name": "goods ready"}


def _marks(marks: Sequence[tuple[int, float, str]], **marker: Any) -> dict[str, Any]:
    """Each is a line of the chart, a time and a hint."""
    return {
        "x": [round(time, 4) for _, time, _ in marks],
        "y": [at for at, _, _ in marks],
        "mode": "markers",
        "marker": marker,
        "hoverinfo": "text",
        "hovertext": [hint for _, _, hint in marks],
    }


def _working_hours(rows: Sequence[Row], extent: Extent) -> Iterator[dict[str, Any]]:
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
    yield from _bars("shift", shifts, extent, "#cfe3f5", 14)
    yield from _bars("past the shift", overruns, extent, ALARM, 14)
    yield from _bars("overtime", overtime, extent, OVERTIME, 8)


def _segments(spans: Iterable[tuple[int, float, float]]) -> dict[str, Any]:
    listed = list(spans)
    return {
        "x": [value for _, start, end in listed for value in (round(start, 4), round(end, 4), None)],
        "y": [value for at, _, _ in listed for value in (at, at, None)],
        "mode": "lines",
        "hoverinfo": "skip",
    }


def _bars(
    name: str, spans: list[tuple[int, float, float]], extent: Extent, shade: str, width: int
) -> Iterator[dict[str, Any]]:
    """An endless window runs off the chart, and one of no length is still a sliver."""
    if spans:
        first, last = extent
        edge, sliver = last + 10 * (last - first), (last - first) / 1000
        shown = ((at, start, max(min(end, edge), start + sliver)) for at, start, end in spans)
        yield _segments(shown) | {"name": name, "line": {"color": shade, "width": width}}


def _journey(problem: Problem, rows: Sequence[tuple[int, Row]]) -> list[dict[str, Any]]:
    """A vehicle's time away, its services, and a mark at the start of each."""
    (top, vehicle), *visits = rows
    shade, (leaves, ends) = colour(vehicle.route), (vehicle.stops[0].departure, vehicle.stops[-1].departure)
    services = _segments((at, row.stops[0].start, row.stops[0].departure) for at, row in visits)
    home, final = vehicle.stops[0], vehicle.stops[-1]
    where = f" at depot {label(final.place)}" if final.kind == "depot" and final.place != home.place else ""
    times = [
        (top, leaves, f"leaves {_moment(problem, leaves)}"),
        (top, ends, f"ends {_moment(problem, ends)}{where}"),
    ]
    times += [
        (at, stop.start, f"{row.name}: {_moment(problem, stop.start)} to {_moment(problem, stop.departure)}")
        for at, row in visits
        for stop in row.stops
    ]
    marks = _marks(times, color=shade, size=8)
    away = _segments([(top, leaves, ends)]) | {"line": {"color": shade, "width": 2}}
    return [
        each | {"showlegend": False}
        for each in (away, services | {"line": {"color": shade, "width": 8}}, marks)
    ]


def _moment(problem: Problem, time: float) -> str:
    return label(moment(problem, time), 60)


def _ticks(problem: Problem, first: float, last: float) -> dict[str, Any]:
    if not problem.clock_times:
        unit = shown_units(problem).get("time")
        return {"ticksuffix": f" {label(unit)}"} if unit else {}
    step = next(
        (each for each in TICK_STEPS if (last - first) / each <= 12),
        1440 * math.ceil((last - first) / 1440 / 12),
    )
    values = list(range(step * math.floor(first / step), math.ceil(last) + step, step))
    return {"tickvals": values, "ticktext": list(map(clock_time, values))}
