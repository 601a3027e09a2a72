"""The route map."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from routefront.instances.consistency_checks import PLACES
from routefront.instances.network import Floats
from routefront.instances.time_wording import moment
from routefront.models.evaluation import EvaluatedPlan
from routefront.models.schedule import ScheduledRoute
from routefront.report.antimeridian import unwrapped
from routefront.report.cells import in_text
from routefront.report.charts.map_labels import MOST_NAMED, Name, names_trace
from routefront.report.charts.map_marks import pause_marks, shipment_marks, shipment_symbols
from routefront.report.charts.sketch import laid_out
from routefront.report.charts.style import ALARM, FAINT, INK, Figure, axis, colour, figure_of, label
from routefront.report.itineraries import Call, calls_of, path_of
from routefront.report.road_lines import RoadLines
from routefront.report.table_rows import OPTIONAL, REQUIRED, Tables, vehicle_names

# Up to these sizes markers are large and legs have arrows, and routes are listed in a legend.
MOST_WITH_ARROWS, MOST_IN_LEGEND = 40, 12
CAPTION = {
    "xref": "paper",
    "x": 1,
    "xanchor": "right",
    "yref": "paper",
    "y": 0,
    "yanchor": "bottom",
    "showarrow": False,
    "align": "right",
    "font": {"size": 11},
    "bgcolor": "rgba(255, 255, 255, 0.8)",
}
# A first trip has a solid line, and later ones take these in turn.
LATER_DASHES = ("dash", "dashdot", "longdash")
# The name in the legend, and the marker, by the customer's status.
UNSERVED_MARKS: dict[str, tuple[str, dict[str, Any]]] = {
    OPTIONAL: ("not served (optional)", {"symbol": "circle-open", "color": "#52606d", "line": {"width": 2}}),
    REQUIRED: ("not served, but must be", {"symbol": "x", "color": ALARM}),
}


class Map:
    """A problem's places. Without coordinates they are laid out from the distances: it `is_schematic`."""

    def __init__(self, tables: Tables) -> None:
        self._tables = tables
        self._problem = problem = tables.problem
        points = np.array(
            [(row.x, row.y) if row.lat is None else (row.lon, row.lat) for row in problem.places], float
        )
        self.is_schematic = bool(np.isnan(points).any())
        if self.is_schematic:
            assert problem.distances is not None
            points = laid_out(problem.distances)
        self._is_geographic = problem.network.geographic and not self.is_schematic
        unit = label(problem.units.get("distance", "")) if problem.distances is None else ""
        self._titles = (unit, unit)
        if self._is_geographic:
            points[:, 0] = unwrapped(points[:, 0])
            self._titles = (
                "longitude" + " (past 180, subtract 360)" * bool(points[:, 0].max() > 180),
                "latitude",
            )
        keys = [(table[:-1], row.id) for table in PLACES for row in getattr(problem, table)]
        self._points = points.round(6).tolist()
        self._positions = dict(zip(keys, self._points, strict=True))
        self._symbols = shipment_symbols(problem)
        self._stretch = (
            1 / max(0.05, math.cos(math.radians(points[:, 1].mean()))) if self._is_geographic else 1.0
        )
        self._is_small = len(problem.customers) <= MOST_WITH_ARROWS
        self._marker_size = 9 if self._is_small else 6 if len(problem.customers) <= MOST_NAMED else 4
        self._height = 520 if self._is_small else 720
        names = [Name(*key, position) for key, position in self._positions.items()]
        self._names = names_trace(names, self._stretch, self._height)

    def figure(self, plan: EvaluatedPlan | None, at_fault: tuple[str, ...] = ()) -> Figure:
        """Customers who are `at_fault` are ringed. Without a plan, all customers are grey."""
        routes, names = (plan.routes, vehicle_names(plan)) if plan else ((), [])
        roads = RoadLines(self._problem, routes, self._points)
        names_trips = sum(len(route.reload_after) + 1 for route in routes) <= MOST_IN_LEGEND
        traces = [
            trace
            for index, each in enumerate(zip(names, routes, strict=True))
            for trace in self._trips(index, *each, names_trips, roads)
        ]
        traces += [self._arrows(index, route, roads) for index, route in enumerate(routes) if self._is_small]
        itineraries = list(self._itineraries(plan)) if plan else []
        marks = [*itineraries, *self._barred_legs(plan), *self._unserved(plan)] if plan else []
        if marks and len(routes) > MOST_IN_LEGEND:
            traces = [each | {"showlegend": False} for each in traces]
        traces += marks
        if plan is None:
            traces += self._places(
                "customer", [row.id for row in self._problem.customers], color=FAINT, size=8
            )
        ring = {"symbol": "circle-open", "size": 20, "color": ALARM, "line": {"width": 2}}
        traces += self._places("customer", list(at_fault), **ring)
        traces += self._places(
            "hub", [row.id for row in self._problem.hubs], symbol="diamond", color=INK, size=12
        )
        traces += self._places(
            "depot", [row.id for row in self._problem.depots], symbol="square", color=INK, size=12
        )
        east, north = self._titles
        shown = {"visible": not self.is_schematic}
        axes = {
            "xaxis": axis(east, **shown),
            "yaxis": axis(north, scaleanchor="x", scaleratio=self._stretch, **shown),
        }
        has_legend = bool(marks) or 0 < len(routes) <= MOST_IN_LEGEND
        figure = figure_of([*traces, self._names], self._height, showlegend=has_legend, **axes)
        if roads.caption:
            figure["layout"]["annotations"] = [{"text": "<br>".join(roads.caption), **CAPTION}]
        if itineraries:
            # By groups, the legend would stack its entries and take height from the map.
            figure["layout"]["legend"]["traceorder"] = "normal"
        return figure

    def _itineraries(self, plan: EvaluatedPlan) -> Iterator[dict[str, Any]]:
        routes = {
            name: calls_of(self._problem, route)
            for name, route in zip(vehicle_names(plan), plan.routes, strict=True)
        }
        yield from pause_marks(self._problem, routes, self._points, self._is_small)
        yield from shipment_marks(routes, self._points, self._symbols) if routes else ()

    def _unserved(self, plan: EvaluatedPlan) -> Iterator[dict[str, Any]]:
        unserved = self._tables.unserved(plan)
        for status, (name, marker) in UNSERVED_MARKS.items():
            rows = [row for row in unserved if row["status"] == status]
            hints = [
                "<br>".join(f"{key}: {label(cell, 80)}" for key, cell in in_text(row).items() if cell)
                for row in rows
            ]
            size = 11 if self._is_small or status == REQUIRED else 6
            for trace in self._places("customer", [row["customer"] for row in rows], size=size, **marker):
                yield trace | {"name": name, "hovertext": hints, "showlegend": True}

    def _barred_legs(self, plan: EvaluatedPlan) -> Iterator[dict[str, Any]]:
        """Those that the plan drives, in spite of the rule."""
        if (barred := self._problem.network.barred) is None:
            return
        points = [
            point
            for route in plan.routes
            for one, other in pairwise(call.place for call in path_of(self._problem, route))
            if barred[one, other]
            for point in (self._points[one], self._points[other], (None, None))
        ]
        if points:
            x, y = zip(*points, strict=True)
            line = {"color": ALARM, "width": 5, "dash": "dot"}
            yield {"x": x, "y": y, "name": "barred leg", "mode": "lines", "line": line, "hoverinfo": "skip"}

    def _trips(
        self, index: int, name: str, route: ScheduledRoute, names_trips: bool, roads: RoadLines
    ) -> Iterator[dict[str, Any]]:
        """A line for each trip, up to the next reload. The legend has later ones if it `names_trips`."""
        path = path_of(self._problem, route)
        reloads = [at for at, call in enumerate(path) if call.stop.kind == "reload"]
        for number, (start, end) in enumerate(pairwise([0, *reloads, len(path)]), 1):
            trace = self._line(index, name, path[start : end + 1])
            if number > 1:
                trace |= {"name": f"{label(name)}, trip {number}", "showlegend": names_trips}
                trace["line"]["dash"] = LATER_DASHES[(number - 2) % len(LATER_DASHES)]
            if roads.follow_roads:
                # The bends of a road are no stops, so the line and the markers are traces apart.
                x, y = self._drawn(roads.through([call.place for call in path[start : end + 1]])).T.tolist()
                kept = {
                    key: trace[key] for key in ("name", "legendgroup", "line", "showlegend") if key in trace
                }
                yield kept | {"x": x, "y": y, "mode": "lines", "hoverinfo": "skip"}
                trace |= {"mode": "markers", "showlegend": False}
                trace["marker"]["color"] = colour(index)
            yield trace

    def _drawn(self, line: list[list[float]]) -> Floats:
        """A line from a place, without a jump where its roads pass the antimeridian."""
        points = np.array(line)
        if self._is_geographic:
            points[:, 0] = np.unwrap(points[:, 0], period=360).round(6)
        return points

    def _line(self, index: int, name: str, path: list[Call]) -> dict[str, Any]:
        x, y = zip(*(self._points[call.place] for call in path), strict=True)
        return {
            "x": x,
            "y": y,
            "name": label(name),
            "legendgroup": str(index),
            "mode": "lines+markers",
            "line": {"color": colour(index), "width": 2 if self._is_small else 1.6},
            "marker": self._markers(path),
            "hoverinfo": "text+name",
            "hovertext": list(map(self._hint, path)),
        }

    def _markers(self, path: list[Call]) -> dict[str, Any]:
        size = self._marker_size
        if not self._symbols:
            return {"size": size}
        symbols = [self._symbols.get(call.customer.id) if call.customer else None for call in path]
        return {
            "size": [size + 4 * bool(symbol) for symbol in symbols],
            "symbol": [symbol or "circle" for symbol in symbols],
            # Plotly would take markers of several sizes for bubbles, and make them pale and outlined.
            "opacity": 1,
            "line": {"width": 0},
        }

    def _hint(self, call: Call) -> str:
        hint = f"{label(call.stop.place, 80)} at {label(moment(self._problem, call.stop.start), 60)}"
        source = call.customer.loaded_at if call.customer else None
        return f"{hint}, loaded at {label(source, 80)}" if source else hint

    def _arrows(self, index: int, route: ScheduledRoute, roads: RoadLines) -> dict[str, Any]:
        lines = map(roads.leg, pairwise(call.place for call in path_of(self._problem, route)))
        draw = self._drawn if roads.follow_roads else np.array
        x, y, angles = zip(*(_arrow(draw(line), self._stretch) for line in lines), strict=True)
        marker = {"symbol": "arrow-wide", "angle": angles, "size": 10, "color": colour(index)}
        return {
            "x": x,
            "y": y,
            "mode": "markers",
            "marker": marker,
            "hoverinfo": "skip",
            "showlegend": False,
            "legendgroup": str(index),
        }

    def _places(self, kind: str, ids: list[str], **marker: Any) -> list[dict[str, Any]]:
        if not ids:
            return []
        x, y = zip(*(self._positions[kind, id_] for id_ in ids), strict=True)
        hints = [label(id_, 80) if kind == "customer" else f"<b>{kind} {label(id_, 80)}</b>" for id_ in ids]
        trace = {"x": x, "y": y, "mode": "markers", "marker": marker, "hovertext": hints, "hoverinfo": "text"}
        return [trace | {"cliponaxis": False, "showlegend": False}]


def _arrow(line: Floats, stretch: float) -> tuple[float, float, float]:
    """Its position and bearing. It is a little past halfway, to be clear of that of a leg the other way."""
    steps = np.diff(line, axis=0)
    lengths = np.hypot(*(steps * (1, stretch)).T)
    beyond = lengths.cumsum() - 0.55 * lengths.sum()
    at = int((beyond >= 0).argmax())
    x, y = (line[at + 1] - steps[at] * beyond[at] / (lengths[at] or 1)).tolist()
    return x, y, math.degrees(math.atan2(*(steps[at] * (1, stretch))))
