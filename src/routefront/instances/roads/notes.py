"""What a problem's notes say of its roads: where they came from, what they replace, and who is off them."""

from collections.abc import Iterator, Sequence

import numpy as np

from routefront.errors import InputError, quote
from routefront.instances.consistency_checks import PLACES
from routefront.instances.network import Floats
from routefront.instances.problem import Problem, matrices_of
from routefront.instances.roads.shapes import CREDIT, ORIGIN_NOTE
from routefront.instances.roads.travel import Travel
from routefront.instances.tables import Settings
from routefront.text import counted, figure, listing

# In metres from the road: a place is named beyond the first, and refused beyond the second.
FAR, OFF_THE_MAP = 200.0, 5000.0
MOST_NAMED = 200
UNUSED, FAR_NOTE, CUT_OFF_NOTE = "The roads take the place of", "Far from a road", "Cut off"
OPENINGS = (ORIGIN_NOTE, UNUSED, FAR_NOTE, CUT_OFF_NOTE)


def place_names(problem: Problem) -> list[str]:
    return [f"{table[:-1]} {quote(row.id)}" for table in PLACES for row in getattr(problem, table)]


def require_on_the_map(problem: Problem, gaps: Floats) -> None:
    if (gaps > OFF_THE_MAP).any():
        raise InputError(
            f"over {OFF_THE_MAP / 1000:g} km from any connected road: "
            f"{_with_gaps(problem, gaps, gaps > OFF_THE_MAP)}; check that lat and lon are right and not "
            "swapped, and that the roads cover the whole area"
        )


def road_notes(problem: Problem, settings: Settings, travel: Travel) -> Iterator[str]:
    """`travel` is between the places of the `problem`, which is as it was read."""
    # Those of earlier roads no longer hold.
    yield from (note for note in problem.notes if not note.startswith(OPENINGS))
    yield f"{ORIGIN_NOTE} {travel.origin} (map data {CREDIT}). {travel.limits}"
    yield from (f"{UNUSED} {what}." for what in _replaced(problem, settings))
    is_cut_off = np.array(travel.is_cut_off)
    if (is_far := (travel.gaps > FAR) & ~is_cut_off).any():
        yield (
            f"{FAR_NOTE}: {_with_gaps(problem, travel.gaps, is_far)}. Each is served at the nearest road, "
            "and the way from there is not counted."
        )
    if is_cut_off.any():
        yield (
            f"{CUT_OFF_NOTE}, on roads that cannot be driven to and from the others: "
            f"{_with_gaps(problem, travel.gaps, is_cut_off)}. Each is served that far away, at the nearest "
            "connected road, and the way from there is not counted."
        )
    yield from _without_a_way(problem, np.isinf(travel.minutes))


def _replaced(problem: Problem, settings: Settings) -> Iterator[str]:
    if own := matrices_of(problem):
        yield f"the problem's own {' and '.join(own)}, but for any barred or big-M legs, which are kept"
    given = [row for row in problem.vehicles if "speed" in row.model_fields_set]
    if given:
        speeds = listing([f"{figure(row.speed)} for {quote(row.id)}" for row in given])
        yield f"speed ({speeds}): every vehicle takes the same time on a leg"
    if settings.detour_factor != 1:
        yield f"detour_factor ({figure(settings.detour_factor)})"
    if settings.rounding != "none":
        yield f"rounding ({settings.rounding})"


def _without_a_way(problem: Problem, is_barred: np.ndarray) -> Iterator[str]:
    if not is_barred.any():
        return
    depots = len(problem.depots)
    is_alone = np.asarray(is_barred[:depots].all(axis=0) | is_barred[:, :depots].all(axis=1))
    is_alone[:depots] = is_barred[:depots, depots:].all(axis=1) | is_barred[depots:, :depots].all(axis=0)
    names = [name for name, alone in zip(place_names(problem), is_alone, strict=True) if alone]
    who = f" No way leads both there and back for {listing(names, MOST_NAMED)}." if names else ""
    legs = counted(int(is_barred.sum()), "leg")
    yield f"{CUT_OFF_NOTE}: the server finds no way for {legs}, which no plan may drive.{who}"


def _with_gaps(problem: Problem, gaps: Floats, is_chosen: Sequence[bool] | np.ndarray) -> str:
    names, chosen = place_names(problem), sorted(np.flatnonzero(is_chosen), key=lambda index: -gaps[index])
    return listing([f"{names[index]} ({_length(gaps[index])})" for index in chosen], MOST_NAMED)


def _length(metres: float) -> str:
    return f"{metres:.0f} m" if metres < 1000 else f"{metres / 1000:,.1f} km"
