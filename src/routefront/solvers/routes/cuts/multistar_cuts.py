"""Generalised large multistar inequalities, one vehicle type at a time, for pricing that ignores loads.

Each time a trip passes through a set of customers, their load fits in the vehicle together with that of
the customers just before and after.
"""

from itertools import product

import numpy as np
from numpy.typing import NDArray

from routefront.instances.input_limits import TOLERANCE
from routefront.instances.network import Floats
from routefront.kernels.columns import OVERLOADED, Columns
from routefront.kernels.load_limits import LoadLimit, load_limits
from routefront.kernels.problem_arrays import ProblemArrays
from routefront.solvers.routes.master_rows import LoadRow, Row, arc_flows, by_way_of_depot

# In vehicles.
LEAST_VIOLATION = 0.02
MOST_CUTS_PER_TYPE = 10


def multistar_cut(limit: LoadLimit, kind: int, members: NDArray[np.bool_], *, reloads: bool) -> LoadRow:
    loads, inside = _loads(limit, kind), np.append(members, False)
    room = 1 - loads[:, None] - loads
    shares = np.outer(inside, loads) - room * np.outer(~inside, inside)
    return LoadRow(
        kind, shares, is_cut=not members.all(), on_reloads=by_way_of_depot(shares) if reloads else None
    )


def multistar_cuts(data: ProblemArrays, columns: Columns, shares: Floats) -> list[Row]:
    """Violated cuts, by local search from the customers of each overloaded route."""
    size, cuts = len(data.sites), []
    is_overloaded = columns.remeasured(data).figures[:, OVERLOADED] > 0
    for limit, kind in product(load_limits(data), np.unique(columns.kinds[is_overloaded]).tolist()):
        loads, flows = _loads(limit, kind), arc_flows(columns, shares * (columns.kinds == kind), size)
        room = flows * (1 - loads[:, None] - loads)
        alone = ((flows * loads).sum(axis=1) - room.sum(axis=0))[:size]
        together = (room + room.T)[:size, :size]
        found: dict[bytes, float] = {}
        for _, visits in columns[is_overloaded & (columns.kinds == kind)].trips()[0].tours():
            members, violation = _most_violated_near(np.isin(np.arange(size), visits), alone, together)
            found[members.tobytes()] = violation
        best = sorted(found, key=found.__getitem__, reverse=True)[:MOST_CUTS_PER_TYPE]
        cuts += [
            multistar_cut(limit, kind, np.frombuffer(key, bool), reloads=data.kinds[kind].max_trips > 1)
            for key in best
            if found[key] > LEAST_VIOLATION
        ]
    return list(cuts)


def _loads(limit: LoadLimit, kind: int) -> Floats:
    """As shares of a type's capacity, with 0 for the depot. No route holds one that is past the whole."""
    return np.append(np.minimum(1.0, limit.loads / (limit.capacities[kind] + 2 * TOLERANCE)), 0.0)


def _most_violated_near(
    members: NDArray[np.bool_], alone: Floats, together: Floats
) -> tuple[NDArray[np.bool_], float]:
    """A set's violation is the sum of `alone` over its members, and of `together` over their pairs."""
    margins = alone + together[members].sum(axis=0)
    while (gains := np.where(members, -margins, margins)).max() > 1e-9:
        best = gains.argmax()
        members[best] ^= True
        margins += together[best] if members[best] else -together[best]
    return members, float((alone + margins)[members].sum() / 2)
