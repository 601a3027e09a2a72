"""The arrays of a related problem: a part of it, or the same with every customer optional."""

from dataclasses import replace

import numpy as np

from routefront.instances.network import Ints
from routefront.kernels.problem_arrays import (
    ELSEWHERE,
    ItineraryArrays,
    ProblemArrays,
    notional_kind,
    numbered_kinds,
    receiver_lists,
)


def part_of(data: ProblemArrays, customers: Ints, counts: Ints) -> ProblemArrays:
    """The subproblem of some customers, with `counts` vehicles of each type."""
    size = len(data.sites)
    places = np.append(customers, np.arange(size, len(data.distance)))
    matrices = (data.distance, data.distance_to, data.duration, data.duration_to)
    # Matrices that share memory still do in the subproblem.
    parts = {
        key: matrix[np.ix_(places, places)] for key, matrix in {id(each): each for each in matrices}.items()
    }
    kinds, fewer = data.kinds.copy(), size - len(customers)
    kinds["origin"], kinds["home"] = kinds.origin - fewer, kinds.home - fewer
    kinds["count"] = np.minimum(counts, len(customers))
    sites = data.sites.take(customers)
    kinds.count[kinds.skips] = np.isfinite(sites.skip_cost).sum()
    distance, distance_to, duration, duration_to = (parts[id(each)] for each in matrices)
    itineraries = {}
    if isinstance(data, ItineraryArrays):
        # The two negative codes stand for themselves.
        numbers = np.append(np.full(size, ELSEWHERE), [-2, -1])
        numbers[customers] = np.arange(len(customers))
        sites["loaded_at"] = numbers[sites.loaded_at]
        itineraries = {"closed": data.closed[customers], **receiver_lists(sites.loaded_at)}
        itineraries["must_follow"] = numbers[data.must_follow[customers]]
    return replace(
        data,
        **itineraries,
        distance=distance,
        distance_to=distance_to,
        duration=duration,
        duration_to=duration_to,
        sites=sites,
        kinds=kinds,
        deliveries=data.deliveries[customers],
        pickups=data.pickups[customers],
        servable=data.servable.take(customers, axis=1),
        forbidden=data.forbidden[np.ix_(places, places)] if data.rules.forbids_legs else data.forbidden,
    )


def with_all_optional(data: ProblemArrays, counts: Ints) -> ProblemArrays:
    """With `counts` vehicles of each real type, and every customer free to skip."""
    fleet = [data.kinds[index] for index in range(len(counts))]
    kinds, sites = (
        numbered_kinds([*fleet, notional_kind(len(data.distance) - 1, len(data.sites))]),
        data.sites.copy(),
    )
    kinds.count[:-1], sites["skip_cost"] = counts, 0.0
    return replace(data, kinds=kinds, sites=sites)
