"""What a vehicle carries along one trip."""

from collections.abc import Sequence

from routefront.instances.problem import Problem
from routefront.instances.tables import Customer


def amounts_aboard(problem: Problem, trip: Sequence[Customer]) -> list[tuple[float, ...]]:
    """By kind of load: what is aboard once the vehicle is loaded, and on leaving each customer."""
    network, table = problem.network, problem.loads
    rows = [network.customer_index[row.id] - network.first_customer for row in trip]
    stop_of = {row.id: stop for stop, row in enumerate(trip, 1)}
    loading = [stop_of.get(row.loaded_at) if row.loaded_at else 0 for row in trip]
    by_kind = zip(table.deliveries[rows].T.tolist(), table.pickups[rows].T.tolist(), strict=True)
    return list(zip(*(_of_one_kind(*amounts, loading) for amounts in by_kind), strict=True))


def _of_one_kind(deliveries: list[float], pickups: list[float], loading: list[int | None]) -> list[float]:
    """`loading` has the stop at which each delivery comes aboard: 0 is the start, and None is never."""
    taken = [0.0, *pickups]
    for delivery, stop in zip(deliveries, loading, strict=True):
        if stop is not None:
            taken[stop] += delivery
    aboard = taken[:1]
    for delivery, loaded in zip(deliveries, taken[1:], strict=True):
        aboard.append(aboard[-1] - delivery + loaded)
    return [max(0.0, amount) for amount in aboard]
