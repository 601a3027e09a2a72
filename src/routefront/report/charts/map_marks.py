"""The marks that reloads, breaks and shipments add to the map."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from routefront.instances.problem import Problem
from routefront.instances.time_wording import moment
from routefront.report.charts.style import BREAK_SYMBOL, INK, RELOAD_SYMBOL, label
from routefront.report.itineraries import Call, shipments_of

Trace = dict[str, Any]
Positions = Sequence[Sequence[float]]

# Beyond this many, the lines that join shipments' ends wait for a click on the legend.
MOST_JOINED = 8
MOST_IN_HINT = 12
LOADING, DELIVERY, BOTH = "triangle-up", "triangle-down", "hexagram"
SHIPMENT_KEYS = {LOADING: "shipment loaded", DELIVERY: "shipment delivered", BOTH: "loaded and delivered"}


def pause_marks(
    problem: Problem, routes: dict[str, list[Call]], positions: Positions, is_small: bool
) -> Iterator[Trace]:
    """An outline round each place of a reload or a break. `routes` are by their vehicles' names."""
    for kind, symbol, size in (
        ("reload", RELOAD_SYMBOL, 18),
        ("break", BREAK_SYMBOL, 17 if is_small else 10),
    ):
        hints, users = defaultdict(list), defaultdict(list)
        for index, (name, calls) in enumerate(routes.items()):
            for stop, place, _, _ in calls:
                if stop.kind == kind:
                    times = label(f"{moment(problem, stop.start)} to {moment(problem, stop.departure)}", 80)
                    hints[place].append(f"{label(name)}: {kind} at {label(stop.place)}, {times}")
                    users[place].append(index)
        if hints:
            x, y = zip(*(positions[place] for place in hints), strict=True)
            yield {
                "x": x,
                "y": y,
                "name": kind,
                "mode": "markers",
                "marker": {"symbol": f"{symbol}-open", "size": size, "color": INK, "line": {"width": 1.5}},
                "hoverinfo": "text",
                "hovertext": list(map(_hint, hints.values())),
                "cliponaxis": False,
                # The page fades a mark with its routes.
                "meta": {"routes": list(users.values())},
            }


def shipment_marks(
    routes: dict[str, list[Call]], positions: Positions, symbols: dict[str, str]
) -> Iterator[Trace]:
    """The legend of the `symbols`, which the routes draw, and a faint line between each shipment's ends."""
    for symbol, name in SHIPMENT_KEYS.items():
        if symbol in symbols.values():
            marker = {"symbol": symbol, "size": 11, "color": INK}
            yield {"x": [None], "y": [None], "name": name, "mode": "markers", "marker": marker}
    ends = [(calls[one], calls[other]) for calls in routes.values() for one, other in shipments_of(calls)]
    if ends:
        points = [point for pair in ends for point in (*(positions[end.place] for end in pair), (None, None))]
        x, y = zip(*points, strict=True)
        yield {
            "x": x,
            "y": y,
            "name": "shipment",
            "mode": "lines",
            "line": {"color": "#52606d", "width": 1, "dash": "dot"},
            "hoverinfo": "skip",
            "visible": True if len(ends) <= MOST_JOINED else "legendonly",
        }


def shipment_symbols(problem: Problem) -> dict[str, str]:
    """For each customer at an end of a shipment."""
    symbols = {row.loaded_at: LOADING for row in problem.customers if row.loaded_at}
    return symbols | {
        row.id: BOTH if row.id in symbols else DELIVERY for row in problem.customers if row.loaded_at
    }


def _hint(lines: list[str]) -> str:
    more = [f"and {len(lines) - MOST_IN_HINT} more"] * (len(lines) > MOST_IN_HINT)
    return "<br>".join(lines[:MOST_IN_HINT] + more)
