"""What all figures share."""

import html
from collections.abc import Mapping, Sequence
from typing import Any

from routefront.report.objective_wording import title_of
from routefront.text import inert

Figure = dict[str, Any]

# Okabe and Ito's colours, which most colour-blind readers can tell apart, and then a few more.
COLOURS = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#CC79A7",
    "#E69F00",
    "#56B4E9",
    "#6A3D9A",
    "#8C564B",
    "#7F7F00",
    "#1B4F5C",
)
INK, FAINT, GRID, ALARM = "#1f2933", "#9aa5b1", "#e9edf1", "#c81e1e"
RELOAD_SYMBOL, BREAK_SYMBOL = "square", "pentagon"
LONGEST_LABEL = 28
# Over a wider range, Plotly's own ticks are whole numbers.
MOST_UNIT_TICKS = 12


def colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def label(text: object, longest: int = LONGEST_LABEL) -> str:
    """Plotly reads tags, entities and TeX in any text, so a user's must be escaped."""
    plain = inert(str(text))
    short = plain if len(plain) <= longest else plain[: longest - 1] + "…"
    return html.escape(short, quote=False).replace("$", "&#36;").replace("%{", "%&#123;")


def axis(title: str = "", **more: Any) -> dict[str, Any]:
    return {"title": {"text": title}, "gridcolor": GRID, "zeroline": False, "automargin": True, **more}


def figure_of(traces: list[dict[str, Any]], height: int, **layout: Any) -> Figure:
    base = {
        "height": height,
        "margin": {"l": 10, "r": 16, "t": 10, "b": 10},
        "font": {"family": "system-ui, sans-serif", "size": 13, "color": INK},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "hovermode": "closest",
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
    }
    return {"data": [{"type": "scatter", **trace} for trace in traces], "layout": base | layout}


def heading(name: str) -> str:
    return label(name.replace("_", " "), 60)


def objective_axis(name: str, values: Sequence[float], units: Mapping[str, str]) -> dict[str, Any]:
    return axis(heading(title_of(name, units)), **count_ticks(name, values))


def count_ticks(name: str, values: Sequence[float]) -> dict[str, Any]:
    """There is no half of an unserved customer."""
    return {"dtick": 1} if name == "unserved" and max(values) - min(values) <= MOST_UNIT_TICKS else {}
