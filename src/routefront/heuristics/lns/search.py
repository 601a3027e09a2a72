"""One thread's search, as Python drives it."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from routefront.heuristics.lns.annealing_loop import anneal, insert_customers, keep_plan, refresh_all
from routefront.heuristics.lns.insertion_position_data import BASE
from routefront.heuristics.lns.parameters import LnsParameters
from routefront.heuristics.lns.route_pool import RoutePool, empty_pool
from routefront.heuristics.lns.state import (
    BY_PLAN,
    UNSERVED,
)
from routefront.heuristics.lns.state_setup import allocate, modes
from routefront.instances.network import Floats, Ints
from routefront.kernels.cost_rates import skip_prices, vehicle_cost_rates, visit_cost_rates
from routefront.kernels.problem_arrays import ItineraryArrays, ProblemArrays, ordinary_mean, typical_load
from routefront.kernels.random_numbers import Random
from routefront.kernels.record_arrays import overwrite
from routefront.kernels.tours import Tour
from routefront.kernels.visit_codes import CUSTOMER, PAUSES

INSERTIONS_PER_CALL = 32
# A first plan is built under penalties this much above the usual, so that it is feasible if it easily can be.
STRICTNESS = 1e6
# The unit of temperature is this many times a customer's local cost, and at least this share of `scale`.
LOCAL_FACTOR, LEAST_LOCAL_SHARE = 1.3, 0.02


class Search:
    """Minimises a weighted sum of objectives. The fleet must have at least one vehicle."""

    def __init__(
        self,
        data: ProblemArrays,
        nearest: Ints,
        weights: Floats,
        parameters: LnsParameters,
        random: Random,
        pool: RoutePool | None = None,
    ) -> None:
        self.data = data
        self.state = allocate(data, nearest, weights, parameters, random)
        self.pool = pool or empty_pool(len(data.sites), len(data.kinds))
        self.run = self.state.run
        self.typical_leg = _typical(data.distance, nearest, data.rules.big_distance)
        pace = float(data.fleet.pace.mean())
        self._typical_time = _typical(data.duration, nearest, data.rules.big_duration) * pace
        self.run.usual_delay = float(data.sites.service.mean()) + self._typical_time
        self.scale = 1.0
        self._local_share = 1.0

    def start_from(self, tours: Sequence[Tour], checkpoint: Callable[[], None] = lambda: None) -> None:
        """Start from these routes. Drop repeated customers and surplus routes, and insert who is missing."""
        missing = self._link(tours)
        refresh_all(self.data, self.state)
        if len(missing):
            # Whoever fits is served at first.
            self.run.skip_markup = math.sqrt(STRICTNESS)
            prices = self._price_of_driving() + self.state.weights.max() + self._dearest_skip()
            self.set_penalties(STRICTNESS * prices)
            order = np.random.default_rng(self.state.random).permutation(missing)
            for first in range(0, len(order), INSERTIONS_PER_CALL):
                checkpoint()
                insert_customers(self.data, self.state, order[first : first + INSERTIONS_PER_CALL])
        keep_plan(self.data, self.state)
        if len(missing) or not self.run.load_penalty:
            self.rescale()
            self.reset_penalties()

    @property
    def best_value(self) -> float:
        """Of the best feasible plan met so far, and infinite without one."""
        return self.run.best_value

    @property
    def temperature_unit(self) -> float:
        """The size of a typical move. A long way from the depot adds to `scale`, but few moves change it.

        The moves that lead to a first feasible plan do.
        """
        return self.scale * (self._local_share if self.best_value < math.inf else 1.0)

    def reset_penalties(self) -> None:
        self.set_penalties(
            10 * max(self.scale, float(self.state.cost_rates.fixed.max()), self._dearest_skip())
        )

    def reweigh(self, weights: Floats) -> None:
        """Go on from the current plan under other weights. The best plan so far is forgotten."""
        state, run = self.state, self.run
        state.weights[:] = weights
        state.cost_rates[:] = vehicle_cost_rates(self.data, weights)
        prices = visit_cost_rates(self.data, weights)
        overwrite(state.prices, prices)
        for name, value in modes(self.data, weights, prices).items():
            setattr(run, name, value)
        # Only whether a feasible plan has been met still holds.
        run.best_value = np.finfo(float).max if run.best_value < math.inf else math.inf
        self.reprice()

    def restate(self, data: ProblemArrays) -> None:
        """Go on with other costs for the same problem. The best plan and the current one are valued anew."""
        best = self.best_tours() if self.best_value < math.inf else None
        self.data, self.run.best_value = data, math.inf
        self.reprice()
        if best is not None:
            self.remember(best)

    def remember(self, tours: Sequence[Tour]) -> None:
        """Take these routes as the best plan if they are, and stay at the current one."""
        current = self.current_tours()
        self.start_from(tours)
        self.start_from(current)

    def reprice(self) -> None:
        """Value the current plan anew, after a change of prices."""
        refresh_all(self.data, self.state)
        keep_plan(self.data, self.state)

    def rescale(self) -> None:
        """Set `scale` to what a served customer adds to the plan, fixed costs aside."""
        state, size = self.state, len(self.data.sites)
        variable = self.run.value
        if self.run.pricing != BY_PLAN:
            is_skipped = state.slots.skips & (np.asarray(state.slots)["size"] > 0)
            variable -= float(state.in_use @ state.cost_rates.fixed + state.slots.value[is_skipped].sum())
            size = max(1, size - int(is_skipped.sum()))
            if min(self.data.rules.big_distance, self.data.rules.big_duration) < math.inf:
                variable = min(variable, size * self._value_per_ordinary_visit())
            else:
                self._local_share = self._share_of_local_costs(variable)
        self.scale = max(variable / size, 1e-3 * self._price_of_driving(), 1e-300)

    def _share_of_local_costs(self, variable: float) -> float:
        """What would be left of the variable cost if each route's two depot legs were one ordinary leg."""
        state, size = self.state, len(self.data.sites)
        is_inner = state.nodes.next[:size] < size
        slots = np.flatnonzero(np.asarray(state.slots)["size"] * ~state.slots.skips)
        if not is_inner.any() or variable <= 0 or isinstance(self.data, ItineraryArrays):
            return 1.0
        inner = state.nodes.leg_price[:size][is_inner]
        driving = (state.slots.driving[slots] - state.cost_rates.fixed[state.slots.kind[slots]]).sum()
        local = variable - driving + inner.sum() + len(slots) * inner.mean()
        return float(np.clip(LOCAL_FACTOR * local / variable, LEAST_LOCAL_SHARE, 1.0))

    def _value_per_ordinary_visit(self) -> float:
        """Over the routes that drive no big-M leg, which would make every other change look negligible."""
        data, state, size = self.data, self.state, len(self.data.sites)
        slots, nodes, sizes = state.slots, state.nodes, np.asarray(state.slots)["size"]
        # Each customer's leg onward, and each route's first.
        tails = np.append(np.arange(size), size + 2 * np.flatnonzero(sizes))
        legs = nodes.place[tails], nodes.next_place[tails]
        is_big = (data.distance[legs] >= data.rules.big_distance) | (
            data.duration[legs] >= data.rules.big_duration
        )
        ordinary = np.setdiff1d(np.flatnonzero(sizes * ~slots.skips), nodes.route[tails[is_big]])
        if not len(ordinary):
            return self._price_of_driving() or self._typical_time * float(state.weights.max())
        variable = slots.value[ordinary] - state.cost_rates.fixed[slots.kind[ordinary]]
        return float(variable.sum() / sizes[ordinary].sum())

    def anneal(self, iterations: int) -> None:
        anneal(self.data, self.state, self.pool, iterations)

    def best_tours(self) -> list[Tour]:
        """The plan whose value is `best_value`."""
        return self._tours(self.state.best_next.tolist(), self.state.best_kinds.tolist())

    def current_tours(self) -> list[Tour]:
        nodes = self.state.nodes
        return self._tours((nodes.next | nodes.pauses).tolist(), self.state.slots.kind.tolist())

    def _tours(self, following: list[int], kinds: list[int]) -> list[Tour]:
        size, tours = len(self.data.sites), []
        for slot in range(self.run.slots_in_use):
            visits, node = [], following[size + 2 * slot]
            while node < size:
                visits.append(node | following[node] & PAUSES)
                node = following[node] & CUSTOMER
            if visits:
                tours.append((kinds[slot], tuple(visits)))
        return tours

    def _price_of_driving(self) -> float:
        rates = self.state.cost_rates
        return self.typical_leg * float(rates.loaded.max()) + self._typical_time * float(rates.time.max())

    def _dearest_skip(self) -> float:
        prices = skip_prices(self.data, self.state.weights)
        return float(prices.max(where=prices < math.inf, initial=0.0))

    def set_penalties(self, price: float) -> None:
        """Charge `price` for an excess load of one typical customer, or a time warp of one typical leg."""
        run = self.run
        run.usual_price = price
        run.load_penalty = run.usual_load_penalty = price / typical_load(self.data.sites)
        run.time_penalty = run.usual_time_penalty = price / self._typical_time

    def _link(self, tours: Sequence[Tour]) -> Ints:
        """Set the candidate plan's links, and return the customers that it leaves out."""
        state, size = self.state, len(self.data.sites)
        following, previous = state.nodes.next, state.nodes.previous
        starts = np.arange(size, len(state.nodes), 2)
        following[starts], previous[starts + 1] = starts + 1, starts
        state.nodes.route[:size], state.nodes.pauses[:size] = UNSERVED, 0
        state.position_table[BASE] = np.inf
        state.slots["size"] = state.in_use[:] = 0
        spare, unserved, slot = self.data.kinds.count.copy(), np.ones(size, bool), 0
        for kind, codes in tours:
            pauses = {code & CUSTOMER: code & PAUSES for code in codes if unserved[code & CUSTOMER]}
            if (visits := list(pauses)) and spare[kind]:
                state.nodes.pauses[visits] = list(pauses.values())
                chain = [starts[slot], *visits, starts[slot] + 1]
                following[chain[:-1]], previous[chain[1:]] = chain[1:], chain[:-1]
                state.slots[slot].kind, unserved[visits] = kind, False
                spare[kind] -= 1
                slot += 1
        self.run.slots_in_use = max(self.run.slots_in_use, slot)
        return np.flatnonzero(unserved)


def _typical(matrix: Floats, nearest: Ints, big_m: float) -> float:
    """The mean leg between close customers, or failing that any positive figure of the right size."""
    close = np.take_along_axis(matrix[: len(nearest)], nearest[:, :5], axis=1)
    return ordinary_mean(close, big_m) or ordinary_mean(matrix[0], big_m) or 1.0
