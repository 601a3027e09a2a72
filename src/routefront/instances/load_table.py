"""A problem's loads and capacities as arrays, with a column for each kind of load."""

import math
from collections.abc import Sequence

import numpy as np

from routefront.instances.load_kinds import ByKind, Load, amount_of, kinds_of
from routefront.instances.network import Floats, Ints
from routefront.instances.tables import LOAD_FIELDS, Customer, Settings, VehicleType


class LoadTable:
    """Plain numbers make one column, and no `kinds`. Fuzzy demands are in `deliveries` as they count.

    `loaded_at` has the row of each customer's place of loading, or −1.
    """

    def __init__(
        self, customers: Sequence[Customer], vehicles: Sequence[VehicleType], settings: Settings
    ) -> None:
        loads = [row.capacity for row in vehicles]
        loads += [getattr(row, field) for row in customers for field in LOAD_FIELDS]
        self.kinds = tuple(dict.fromkeys(kind for load in loads for kind in kinds_of(load)))
        columns = self.kinds or ("",)
        self.deliveries: Floats = np.array(
            [[settings.load_of(row, kind) for kind in columns] for row in customers]
        )
        self.pickups: Floats = np.array(
            [[amount_of(row.pickup, kind) for kind in columns] for row in customers]
        )
        self.capacities: Floats = np.array(
            [[amount_of(row.capacity, kind, math.inf) for kind in columns] for row in vehicles]
        )
        rows = {row.id: index for index, row in enumerate(customers)}
        self.loaded_at: Ints = np.array([rows.get(row.loaded_at or "", -1) for row in customers], np.int64)

    def as_load(self, amounts: Sequence[float]) -> Load:
        """One row, in the form that the problem gives its loads in."""
        return ByKind(zip(self.kinds, amounts, strict=True)) if self.kinds else amounts[0]
