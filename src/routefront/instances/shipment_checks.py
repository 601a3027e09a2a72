"""What can be wrong with a customer's `loaded_at`."""

import math
from collections.abc import Iterator, Sequence

from routefront.errors import quote, suggest
from routefront.instances.input_limits import TOLERANCE
from routefront.instances.load_kinds import amount_of, in_words, kinds_of
from routefront.instances.tables import Customer, VehicleType
from routefront.text import listing


class ShipmentChecks:
    def __init__(self, customers: Sequence[Customer], vehicles: Sequence[VehicleType]) -> None:
        self._places = {row.id: row.loaded_at for row in customers}
        self._vehicles = vehicles
        self._circles = _circles(self._places)

    def faults_of(self, row: object) -> Iterator[str]:
        if not isinstance(row, Customer) or row.loaded_at is None:
            return
        if row.loaded_at not in self._places:
            cure = suggest(row.loaded_at, self._places)
            yield f"unknown customer {quote(row.loaded_at)} in loaded_at; {cure}"
        elif row.loaded_at == row.id:
            yield "loaded_at is its own id; name the customer where its demand is loaded, or leave it out"
        elif row.id in self._circles:
            circle = listing(list(map(quote, self._circles[row.id])), 8)
            yield f"loaded_at goes round in a circle, through {circle}; none of them could be served first"
        if row.skip_cost is None and not any(_holds(vehicle, row) for vehicle in self._vehicles):
            amount = in_words(row.demand) if kinds_of(row.demand) else f"{row.demand:g}"
            yield (
                f"its shipment of {amount} from {quote(row.loaded_at)} is larger than every vehicle's "
                "capacity; split it over several rows, or add a vehicle that holds it"
            )


def _circles(places: dict[str, str | None]) -> dict[str, list[str]]:
    """Each circle, by one of its members."""
    circles, walk_of = {}, dict[str, str]()
    for first in places:
        path, at = [], first if places[first] else None
        while at in places and at not in walk_of:
            walk_of[at] = first
            path.append(at)
            at = places[at]
        if at is not None and walk_of.get(at) == first:
            circles[at] = path[path.index(at) :]
    return circles


def _holds(vehicle: VehicleType, row: Customer) -> bool:
    """At the least that its fuzzy demand could count, since the settings decide the rest."""
    return all(
        amount_of(row.demand_low, kind) <= amount_of(vehicle.capacity, kind, math.inf) + TOLERANCE
        for kind in kinds_of(row.demand_low) or (None,)
    )
