"""Telling the user that a plan drives a leg which was probably meant to be barred."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from routefront.instances.problem import Problem
from routefront.models.evaluation import EvaluatedPlan
from routefront.models.schedule import places_of
from routefront.text import counted, listing

MOST_NAMED = 5


def big_m_notes(problem: Problem, plans: Sequence[EvaluatedPlan]) -> tuple[str, ...]:
    """Which big-M legs the plans drive, and which customers have no other way in or out."""
    network = problem.network
    if min(network.big_distance, network.big_duration) == np.inf:
        return ()
    driven = [list(_big_m_legs(problem, plan)) for plan in plans]
    legs = list(dict.fromkeys(leg for each in driven for leg in each))
    if not legs:
        return ()
    count = sum(map(bool, driven))
    who = (
        "The plan drives"
        if len(plans) == 1
        else f"{count} of the {len(plans)} plans {'drive' + 's' * (count == 1)}"
    )
    what = "looks like a stand-in" if len(legs) == 1 else "look like stand-ins"
    return (
        f'{who} {counted(len(legs), "leg")} that {what} for "never": {listing(legs, MOST_NAMED)}.',
        *_cut_off_customers(problem),
    )


def _big_m_legs(problem: Problem, plan: EvaluatedPlan) -> Iterator[str]:
    for route in plan.routes:
        places = places_of(problem, route)
        flags = problem.network.is_big_m(places[:-1], places[1:])
        for (origin, target), is_big in zip(pairwise(route.stops), flags, strict=True):
            if is_big and target.kind != "break":
                yield f"{origin.place} to {target.place}"


def _cut_off_customers(problem: Problem) -> Iterator[str]:
    network = problem.network
    places = np.arange(network.size)
    is_big: Any = network.is_big_m(places[:, None], places[None, :]) | np.eye(network.size, dtype=bool)
    no_way_in = is_big.all(axis=0)[network.first_customer :]
    no_way_out = is_big.all(axis=1)[network.first_customer :] & ~no_way_in
    for verb, flags in (("reached", no_way_in), ("left", no_way_out)):
        if ids := [row.id for row, flag in zip(problem.customers, flags, strict=True) if flag]:
            who = f"Customer{'s' * (len(ids) > 1)} {listing(ids, MOST_NAMED)}"
            yield f'{who} can be {verb} only by legs that look like stand-ins for "never".'
