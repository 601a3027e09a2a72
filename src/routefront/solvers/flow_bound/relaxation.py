"""The single-commodity flow model (Gavish and Graves, 1978), with its linking rows priced out.

The fleet is relaxed to one type that has the best of every type's figures, and time only bars some arcs.
An arc from i to j carries between j's load and the capacity less i's load. Once flow conservation and
"leave each customer once" have multipliers, each customer simply takes its cheapest entering arc, or is
skipped if that is cheaper. That is a bound for any multipliers, and needs no triangle inequality.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from routefront.instances.input_limits import TOLERANCE
from routefront.instances.network import Floats
from routefront.kernels.cost_rates import skip_prices, vehicle_cost_rates
from routefront.kernels.load_limits import load_limits
from routefront.kernels.problem_arrays import ProblemArrays
from routefront.kernels.record_arrays import record
from routefront.runtime.clock import Clock
from routefront.solvers.flow_bound.candidate_arcs import BestRates, FlowArrays, select_arcs

CANDIDATES, ROWS_PER_CALL = 16, 512
# The first potentials are one of these shares of the cost of a trip to each customer and back.
RADIAL_SHARES = (0.98, 0.5, 0.0)
ROUNDS, STEPS_PER_ROUND, MOMENTUM = 8, 150, 0.9
# Steps shrink from the first to the last of these, in typical legs.
FIRST_STEP, LAST_STEP = 0.9, 0.009
ROUNDING = 1e-12


class FlowBound(NamedTuple):
    """No route costs less than the sum of its customers' `duals`, and `value` is the sum of them all."""

    value: float
    duals: Floats


class FlowRelaxation:
    """For the driving part of a weighted sum of objectives. The fleet must have a vehicle."""

    def __init__(self, data: ProblemArrays, weights: Floats) -> None:
        sites, size, in_fleet = data.sites, len(data.sites), np.flatnonzero(data.fleet.count)
        kinds, rates = data.kinds.take(in_fleet), vehicle_cost_rates(data, weights).take(in_fleet)
        # Each trip counts as a route, and pays its share of the fixed cost.
        fixed = rates.fixed / kinds.max_trips
        self._data, self._fixed = data, float(fixed.min())
        self._skip_prices = skip_prices(data, weights)
        self._first_legs = np.min(
            fixed[:, None] + rates.loaded[:, None] * data.distance[kinds.origin, :size], axis=0
        )
        ends = np.array([kinds.home, np.where(kinds.max_trips > 1, kinds.origin, kinds.home)])
        self._last_legs = np.min(rates.empty[:, None] * data.distance_to[ends, :size], axis=(0, 1))
        shape = size, min(CANDIDATES, size)
        self._flow = FlowArrays(
            rates=record(BestRates, cost=rates.loaded.min(), pace=kinds.pace.min()),
            shares=np.minimum(
                1.0, load_limits(data)[0].loads / (kinds.capacity.max() * (1 + ROUNDING) + 2 * TOLERANCE)
            ),
            soonest_leave=np.maximum(sites.opens, kinds.open.min()) + sites.service,
            latest_arrival=sites.closes * (1 + ROUNDING) + TOLERANCE,
            potentials=np.zeros(size),
            leaving=np.zeros(size),
            origins=np.zeros(shape, np.int64),
            costs=np.zeros(shape),
            reduced_costs=np.zeros(shape),
        )

    def bounds(self, clock: Clock) -> Iterator[FlowBound]:
        """Valid bounds, not always rising. Between them, subgradient steps work on the candidate arcs."""
        tried = {}
        for share in RADIAL_SHARES:
            self._start_from(share)
            tried[share] = self._scan(clock)
            yield tried[share]
        costs = np.minimum(self._flow.costs[:, :3], (self._first_legs - self._fixed)[:, None])
        typical_leg = float(np.median(costs)) or float(costs.mean())
        self._start_from(max(tried, key=lambda share: tried[share].value))
        self._scan(clock)
        steps = typical_leg * np.geomspace(FIRST_STEP, LAST_STEP, ROUNDS * STEPS_PER_ROUND)
        direction = np.zeros((2, len(costs)))
        for of_round in np.split(steps, ROUNDS):
            for step in of_round[:: self._stride(clock)]:
                direction = MOMENTUM * direction + (1 - MOMENTUM) * self._subgradient()
                self._flow.potentials[:] += step * direction[0]
                self._flow.leaving[:] = np.minimum(self._last_legs, self._flow.leaving + step * direction[1])
            yield self._scan(clock)

    @staticmethod
    def _stride(clock: Clock) -> int:
        """With most of its time gone, a round takes fewer steps, so that the small ones are still reached."""
        return 1 if clock.remaining > clock.elapsed else 4

    def _start_from(self, share: float) -> None:
        round_trips = self._first_legs - self._fixed + self._last_legs
        self._flow.potentials[:] = self._fixed + share * round_trips
        self._flow.leaving[:] = share * self._last_legs

    def _scan(self, clock: Clock) -> FlowBound:
        flow, size = self._flow, len(self._flow.shares)
        for first in range(0, size, ROWS_PER_CALL):
            clock.checkpoint()
            select_arcs(self._data, flow, first, min(size, first + ROWS_PER_CALL))
        entering = np.minimum(flow.reduced_costs[:, 0], self._from_depot()[0])
        terms = np.array([flow.shares * flow.potentials, flow.leaving, entering])
        lost = ROUNDING * (np.abs(terms).max() + np.abs(flow.potentials).max())
        duals = np.minimum(terms.sum(axis=0), self._skip_prices) - lost
        return FlowBound(math.fsum(duals.tolist()), duals)

    def _from_depot(self) -> tuple[Floats, Floats]:
        """The reduced cost of starting a route at each customer, and the load that goes with that."""
        loads = np.where(self._flow.potentials > 0, 1.0, self._flow.shares)
        return self._first_legs - loads * self._flow.potentials, loads

    def _subgradient(self) -> Floats:
        """By how much the cheapest arcs break flow conservation, and the rule of leaving once."""
        flow, size = self._flow, len(self._flow.shares)
        rises = flow.potentials[:, None] - flow.potentials[flow.origins]
        loads = np.where(rises > 0, 1 - flow.shares[flow.origins], flow.shares[:, None])
        reduced_costs = flow.costs - loads * rises - flow.leaving[flow.origins]
        cheapest = np.arange(size), reduced_costs.argmin(axis=1)
        first_costs, first_loads = self._from_depot()
        follows, origins = reduced_costs[cheapest] <= first_costs, flow.origins[cheapest]
        entering = np.where(follows, loads[cheapest], first_loads)
        duals = (
            flow.shares * flow.potentials + flow.leaving + np.minimum(reduced_costs[cheapest], first_costs)
        )
        is_served = duals <= self._skip_prices
        follows &= is_served
        return np.array(
            [
                (flow.shares - entering) * is_served + np.bincount(origins, entering * follows, size),
                is_served - np.bincount(origins, follows, size),
            ]
        )
