"""The places' names on the map.

A figure does not know how large it will be shown, so they are placed here for a usual size. The report
places them again, in page/map_labels.js, for the size and the zoom that it has.
"""

import html
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from routefront.instances.network import Floats
from routefront.report.charts.style import label

# Up to these numbers of customers, they are named in a figure, and in the report once there is room.
MOST_NAMED, MOST_NAMED_ON_ZOOM = 150, 1000
# In pixels.
USUAL_WIDTH, AXES, FONT_SIZE, LETTER, MARKER = 640, 110, 11, 6.5, 5
SIDES = {
    "top center": (0, 1),
    "bottom center": (0, -1),
    "middle right": (1, 0),
    "middle left": (-1, 0),
    "top right": (1, 1),
    "top left": (-1, 1),
    "bottom right": (1, -1),
    "bottom left": (-1, -1),
}


class Name(NamedTuple):
    kind: str
    id: str
    position: Sequence[float]

    @property
    def text(self) -> str:
        is_plain = self.kind == "customer" or self.id.lower() == self.kind
        return label(self.id) if is_plain else f"{self.kind} {label(self.id)}"


def names_trace(names: Sequence[Name], stretch: float, height: int) -> dict[str, Any]:
    """Earlier names have the first choice. `stretch` is the scale of y over that of x."""
    customers = sum(name.kind == "customer" for name in names)
    points = np.array([name.position for name in names]) * (1, stretch)
    scale = 1 / (float((np.ptp(points, axis=0) / (USUAL_WIDTH, height - AXES)).max()) or 1)
    names = [name for name in names if name.kind != "customer" or customers <= MOST_NAMED_ON_ZOOM]
    shown = [name for name in names if name.kind != "customer" or customers <= MOST_NAMED]
    sides = _sides(shown, np.array([name.position for name in shown]) * (1, stretch) * scale)
    return {
        "x": [name.position[0] for name in shown],
        "y": [name.position[1] for name in shown],
        "text": [
            "" if side is None else name.text if name.kind == "customer" else f"<b>{name.text}</b>"
            for name, side in zip(shown, sides, strict=True)
        ],
        "textposition": [side or "top center" for side in sides],
        "textfont": {"size": FONT_SIZE},
        # Plotly keeps a text as far from its point as the marker is large.
        "mode": "markers+text",
        "marker": {"size": 2 * MARKER, "opacity": 0},
        "hoverinfo": "skip",
        "showlegend": False,
        "cliponaxis": False,
        "uid": "names",
        "meta": {
            "names": [[*name.position, html.unescape(name.text), name.kind != "customer"] for name in names]
        },
    }


def _sides(names: Sequence[Name], pixels: Floats) -> list[str | None]:
    """A side on which each name covers no other, and the fewest markers. None if there is none."""
    centres, halves = np.full((len(names), 2), np.inf), np.zeros((len(names), 2))
    steps, sides = np.array(list(SIDES.values())), list[str | None]()
    for index, (name, point) in enumerate(zip(names, pixels, strict=True)):
        half = np.array([LETTER * len(html.unescape(name.text)) + 4, FONT_SIZE + 4]) / 2
        tried = (point + steps * (half + MARKER))[:, None]
        is_free = ~(np.abs(tried - centres) < half + halves).all(axis=2).any(axis=1)
        covered = (np.abs(tried - pixels) < half + MARKER - 1).all(axis=2).sum(axis=1)
        best = int(np.where(is_free, covered, np.inf).argmin())
        sides.append(list(SIDES)[best] if is_free[best] else None)
        if is_free[best]:
            centres[index], halves[index] = tried[best, 0], half
    return sides
