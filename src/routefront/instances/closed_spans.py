"""The spans of a customer's window in which service cannot start."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from numbers import Real
from typing import Annotated

from pydantic import BeforeValidator

from routefront.instances.input_limits import TOLERANCE
from routefront.instances.validated_record import Amount

Span = tuple[float, float]
MOST_SPANS = 50


def _as_pairs(spans: object) -> object:
    if isinstance(spans, list | tuple) and len(spans) == 2 and all(isinstance(each, Real) for each in spans):
        return [spans]
    is_list = hasattr(spans, "__len__") and not isinstance(spans, str | Mapping | set)
    if not is_list or not all(hasattr(span, "__len__") and len(span) == 2 for span in spans):  # type: ignore[attr-defined]
        raise ValueError("give a list of spans, each from and to, as in [[720, 840]]")
    return spans


Spans = Annotated[tuple[tuple[Amount, Amount], ...], BeforeValidator(_as_pairs)]


def require_openings(spans: Sequence[Span], earliest: float, latest: float) -> None:
    """Refuse spans that are not in order and inside the window, or that fill it."""
    if len(spans) > MOST_SPANS:
        raise ValueError(f"closed has {len(spans)} spans, and the limit is {MOST_SPANS}")
    for span in spans:
        if span[1] <= span[0]:
            raise ValueError(f"the closed span {_worded(span)} does not end after it begins; correct it")
        if span[0] < earliest or span[1] > latest:
            raise ValueError(
                f"the closed span {_worded(span)} is not inside the window {_worded((earliest, latest))}; "
                "shorten it, or move earliest or latest"
            )
    for one, other in pairwise(spans):
        if other[0] < one[1]:
            fault = "overlap; merge them" if other[1] > one[0] else "are out of order; swap them"
            raise ValueError(f"the closed spans {_worded(one)} and {_worded(other)} {fault}")
    edges = [earliest, *(time for span in spans for time in span), latest]
    if spans and edges[::2] == edges[1::2]:
        raise ValueError(f"the closed spans leave no opening in the window {_worded((earliest, latest))}")


def next_opening(spans: Sequence[Span], time: float) -> float:
    """When a service that could otherwise start at this time does."""
    for start, end in spans:
        if start + TOLERANCE < time < end:
            return end
    return time


def longest_open_delay(spans: Sequence[Span], start: float, most: float) -> float:
    """By how much, up to `most`, a start of service can be put off and still fall in an opening."""
    for begin, end in spans:
        if begin < start + most < end - TOLERANCE:
            return max(0.0, begin - start)
    return most


def _worded(span: Span) -> str:
    return "from {:.12g} to {:.12g}".format(*span)
