"""A problem as flat arrays for the kernels.

Places are numbered customers first, then depots and hubs. The last is a dummy depot at no distance from
anywhere, at which open routes end.

Where some customers are optional, a notional vehicle type follows the real ones. A route of that type has
one customer, and stands for not serving it. So every plan still has each customer in exactly one route.
"""

import math
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from routefront.instances.input_limits import TOLERANCE
from routefront.instances.network import Floats, Ints
from routefront.kernels.compilation.array_bundles import Bundle
from routefront.kernels.record_arrays import Table, record, table

# Time limits are relaxed by a little under the plain evaluator's tolerance, so that any arrival which it
# accepts gets the same schedule and cost here.
TIME_SLACK = 0.98 * TOLERANCE
# In place of the customer where a delivery is loaded. The second is one that a subproblem lacks.
AT_TRIP_START, ELSEWHERE = -1, -2


class CustomerData:
    """A customer. `opens` is 0 if vehicles do not wait, and `closes` is infinite if windows are soft."""

    load: float
    opens: float
    closes: float
    skip_cost: float  # Infinite if it must be served.
    unserved_count: float
    loaded_at: int
    release: float
    service: float
    earliest: float
    latest: float
    preferred_from: float
    preferred_to: float
    priority: float
    early_cost: float
    late_cost: float
    delay_margin: float


class VehicleData:
    """A vehicle type. `origin` is its hub, or else its depot. The lead is the way from depot to origin.

    `open` and `close` are the hours that its depots and its shift leave.
    """

    index: int
    skips: bool
    origin: int
    home: int
    count: int
    extra_legs: int
    capacity: float
    open: float
    close: float
    max_duration: float
    lead_time: float
    lead_distance: float
    pace: float
    fixed_cost: float
    distance_cost: float
    empty_distance_cost: float
    max_distance: float
    time_cost: float
    overtime_after: float
    overtime_cost: float
    max_trips: int
    reload_time: float
    break_duration: float
    break_earliest: float
    break_latest: float


class Rules:
    """The settings. `timed` is false if no time limit can bind.

    `metric` says that the triangle inequality roughly holds. Only heuristic pruning relies on it.
    `restricted` says that some rule of `route_restrictions` applies.
    """

    can_wait: bool
    has_releases: bool
    has_shipments: bool
    flexible: bool
    allow_late: bool
    linear: bool
    timed: bool
    metric: bool
    decay: float
    waiting_cost: float
    max_customer_distance: float
    big_distance: float
    big_duration: float
    fleet_size: float
    vehicle_types: int  # The real ones.
    restricted: bool
    forbids_legs: bool
    further_kinds: int
    load_per_distance: float
    load_per_offence: float


@dataclass(frozen=True)
class ProblemArrays(Bundle):
    """`distance_to[b, a]` is `distance[a, b]`, so that both legs of a detour come from one row.

    `deliveries`, `pickups` and `capacities` have a column for each further load, and `load_weights` restate
    those as the plain load. `servable` is by type and customer. `forbidden` is by place, if any leg is.
    """

    distance: Floats
    distance_to: Floats
    duration: Floats
    duration_to: Floats
    sites: Table[CustomerData]
    kinds: Table[VehicleData]
    rules: Rules
    deliveries: Floats
    pickups: Floats
    capacities: Floats
    load_weights: Floats
    servable: NDArray[np.bool_]
    forbidden: NDArray[np.bool_]

    @property
    def fleet(self) -> Table[VehicleData]:
        """The real vehicle types."""
        return cast(Table[VehicleData], self.kinds[: self.rules.vehicle_types])

    @property
    def skip_kind(self) -> int | None:
        """The notional type, if any customer is optional."""
        return int(self.rules.vehicle_types) if len(self.kinds) > self.rules.vehicle_types else None


@dataclass(frozen=True)
class ItineraryArrays(ProblemArrays):
    """Of a problem with reloads, breaks, releases, closed spans or shipments. Kernels are compiled apart.

    A row of `closed` has the ends of a customer's spans in turn, and then infinities. The receivers of what
    is loaded at one customer form a linked list, which ends with −1. `must_follow` has the first stops.
    """

    closed: Floats
    first_receiver: Ints
    next_receiver: Ints
    must_follow: Ints


def typical_load(sites: Table[CustomerData]) -> float:
    return float(sites.load.mean()) or 1.0


def ordinary_mean(legs: Floats, big_m: float) -> float:
    """The mean of some legs, big-M legs aside."""
    ordinary = legs if big_m == math.inf else legs[legs < big_m]
    return float(ordinary.mean()) if ordinary.size else 0.0


def receiver_lists(loaded_at: Ints) -> dict[str, Any]:
    first, following = np.full(len(loaded_at), -1), np.full(len(loaded_at), -1)
    for receiver in np.flatnonzero(loaded_at >= 0).tolist():
        following[receiver], first[loaded_at[receiver]] = first[loaded_at[receiver]], receiver
    return {"first_receiver": first, "next_receiver": following}


def notional_kind(nowhere: int, count: int) -> VehicleData:
    limits = dict.fromkeys(("close", "max_duration", "max_distance", "overtime_after"), math.inf)
    return record(VehicleData, skips=True, origin=nowhere, home=nowhere, count=count, **limits)


def numbered_kinds(rows: list[VehicleData]) -> Table[VehicleData]:
    kinds = table(VehicleData, len(rows))
    for index, row in enumerate(rows):
        kinds[index] = row
    kinds["index"] = np.arange(len(rows))
    return kinds
