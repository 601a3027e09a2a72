"""The lengths of a VRPLIB file's arcs: its metric, its `SCALE`, and the rounding that they imply."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from routefront.errors import InputError, quote, unsupported
from routefront.instances.formats.vrplib_sections import Sections
from routefront.instances.network import Floats

# The nudges keep a length such as 0.3, held as 0.29999..., from moving a whole step.
TO_WHOLE: dict[str, Callable[[Floats], Floats]] = {
    "EUC_2D": lambda length: np.floor(length + (0.5 + 1e-10)),
    "CEIL_2D": lambda length: np.abs(np.ceil(length - 1e-9)),
    "FLOOR_2D": lambda length: np.floor(length + 1e-9),
    "EXACT_2D": np.round,
    "ATT": lambda length: np.abs(np.ceil(length / np.sqrt(10) - 1e-9)),
}
METRICS = (*TO_WHOLE, "GEO", "EXPLICIT")
# The metrics and scales that a problem's own setting describes, so that they need no matrix.
AS_ROUNDING = {("EUC_2D", 1.0): "nearest", ("FLOOR_2D", 10.0): "truncate1"}
CUSTOMS = {"nearest": "rounded to the nearest whole number", "truncate1": "cut to one decimal"}
# As TSPLIB defines them. Its published optima rest on these very figures.
TSPLIB_PI, TSPLIB_RADIUS_KM = 3.141592, 6378.388
EXACT_REMARK = (
    "EXACT_2D is read as distances to three decimals, in the file's own units. "
    "Other solvers may state costs that are 1000 times as large."
)


class Arcs(NamedTuple):
    """There is no matrix where Euclidean distance with the `rounding` describes the file."""

    matrix: Floats | None
    rounding: str
    remarks: list[str]


def arcs_of(file: Sections, nodes: Sequence[Mapping[str, Any]], asked: str | None, customary: str) -> Arcs:
    """`asked` is the user's rounding, and `customary` that of the file's family."""
    metric, scale = _metric(file), file.number("SCALE")
    if scale is not None and scale <= 0:
        raise file.keys["SCALE"].fault(f"SCALE is {scale:g}; give a positive number, such as 10")
    remarks = _scale_remarks(metric, scale)
    if metric == "EXPLICIT":
        return Arcs(file.matrix(len(nodes)), "none", remarks)
    if metric == "EUC_2D" and scale is None and not asked and customary in CUSTOMS:
        custom = f"Arcs are {CUSTOMS[customary]}, as is the custom for such a file."
        return Arcs(None, customary, [f"{custom} For unrounded arcs, give --rounding none."])
    if metric == "EUC_2D" and (scale is None or asked):
        return Arcs(None, asked or customary, [])
    if rounding := AS_ROUNDING.get((metric, scale or 1.0)):
        return Arcs(None, asked or rounding, [] if asked else remarks)
    points = np.array([complex(node["x"], node["y"]) for node in nodes])
    if metric == "GEO":
        return Arcs(_on_the_globe(points), "none", remarks)
    # Solvers that work in whole numbers scale the windows and service times as well.
    scale = scale or (1000 if metric == "EXACT_2D" else 1)
    rows = [TO_WHOLE[metric](scale * np.abs(points - point)) / scale for point in points]
    return Arcs(np.array(rows), "none", remarks)


def _metric(file: Sections) -> str:
    metric = file.word("EDGE_WEIGHT_TYPE").upper()
    if not metric:
        raise InputError("EDGE_WEIGHT_TYPE is missing; give EUC_2D for coordinates, or EXPLICIT for a matrix")
    if metric not in METRICS:
        raise InputError(f"unknown EDGE_WEIGHT_TYPE {quote(metric)}; {unsupported(metric, METRICS)}")
    if metric != "EXPLICIT" and "EDGE_WEIGHT" in file.sections:
        raise InputError(f"EDGE_WEIGHT_SECTION contradicts {metric}; set EDGE_WEIGHT_TYPE to EXPLICIT")
    if metric in ("ATT", "GEO") and file.number("SCALE") not in (None, 1):
        raise InputError(f"SCALE is not supported with {metric}; give the distances as an EXPLICIT matrix")
    return metric


def _scale_remarks(metric: str, scale: float | None) -> list[str]:
    if scale is None or scale == 1:
        return [EXACT_REMARK] if metric == "EXACT_2D" and scale is None else []
    arcs = "as they are given" if metric == "EXPLICIT" else f"in steps of {1 / scale:g}"
    return [
        f"With SCALE {scale:g}, distances are read {arcs}, in the file's own units. "
        f"Other solvers may state costs that are {scale:g} times as large."
    ]


def _on_the_globe(points: Any) -> Floats:
    """Each coordinate is degrees and, after the point, minutes. The latitude comes first."""
    lat, lon = (
        TSPLIB_PI * (np.trunc(angle) + (angle - np.trunc(angle)) * 5 / 3) / 180
        for angle in (points.real, points.imag)
    )
    rows = []
    for north, east in zip(lat, lon, strict=True):
        across = np.cos(lon - east)
        cosine = ((1 + across) * np.cos(lat - north) - (1 - across) * np.cos(lat + north)) / 2
        rows.append(np.floor(TSPLIB_RADIUS_KM * np.arccos(np.clip(cosine, -1, 1)) + 1))
    return np.array(rows)
