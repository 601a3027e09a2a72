"""The problem for CP-SAT, in whole numbers. It shares no reasoning with the other exact methods.

Times and loads are scaled and rounded. Limits are widened by the most that this can add up to, so no
feasible plan is lost, and `error` is the most by which a plan's value here can pass its true one.
"""

import math
from collections.abc import Callable, Iterable
from itertools import permutations
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from routefront.errors import UnsupportedError
from routefront.instances.input_limits import TOLERANCE
from routefront.instances.network import Floats
from routefront.instances.problem import Problem
from routefront.kernels.tours import Tour
from routefront.models.reachability import legs_of
from routefront.solvers.tour_arcs import Arc, arcs_of, tours_along

LARGEST_TIME, LARGEST_VALUE = 2**46, 2**58
# Handing a model over cannot be interrupted, and past this size takes most of a second.
MOST_ARCS = 100_000


def decimal_scale(values: Iterable[Any], largest: float) -> tuple[float, bool]:
    """The least power of ten up to `largest` that makes all finite values whole, and whether there is one."""
    numbers = np.concatenate([np.ravel(each) for each in values])
    numbers = numbers[np.isfinite(numbers)]
    top = math.floor(math.log10(largest))
    # Figures far below 1, such as costs in millionths, may have that many more decimals.
    leading_zeros = max(0, -math.ceil(math.log10(np.abs(numbers).max(initial=0.0) or 1.0)))
    for power in range(min(top, 6 + leading_zeros) + 1):
        scaled = numbers * 10.0**power
        if np.all(np.abs(scaled - np.round(scaled)) <= 1e-13 * np.abs(scaled)):
            return 10.0**power, True
    return 10.0**top, False


def require_within_limit(problem: Problem) -> None:
    if len(problem.vehicles) * len(problem.customers) ** 2 > MOST_ARCS:
        raise UnsupportedError(
            f"the CP-SAT model is past its limit of {MOST_ARCS:,} arcs; use method auto or lns"
        )


class CircuitModel:
    """Customers are nodes 0 to n − 1, and node n is the depot. Each customer has a vehicle type."""

    def __init__(self, problem: Problem, objective: str, checkpoint: Callable[[], None]) -> None:
        self._problem, self._checkpoint = problem, checkpoint
        self._size = len(problem.customers)

        self.model: Any = cp_model.CpModel()
        self._legs = [legs_of(problem, vehicle) for vehicle in problem.vehicles]
        self._depots = [problem.depots[problem.network.depot_index[row.depot]] for row in problem.vehicles]
        self._prices = self._time_prices(objective)
        self._arc_prices = [self._driving_prices(kind, objective) for kind in range(len(self._legs))]
        self._choose_scales()
        self.drives = self._add_circuits()
        self._add_loads()
        self._add_objective(self._add_times())

    def tours_in(self, value_of: Callable[[Any], int]) -> list[Tour]:
        return tours_along([arc for arc, literal in self.drives.items() if value_of(literal)], self._size)

    def arcs_of(self, tours: Iterable[Tour]) -> list[Arc]:
        return arcs_of(tours, self._size)

    def _time_prices(self, objective: str) -> dict[str, Floats]:
        """Each customer's price of a unit of waiting, earliness, lateness and gap."""
        rows, settings, cost = self._problem.customers, self._problem.settings, objective == "cost"
        return {
            "wait": np.full(len(rows), cost * settings.waiting_cost + (objective == "waiting"))
            * settings.wait_if_early,
            "early": np.array([cost * row.early_cost for row in rows]),
            "late": np.array([cost * row.late_cost + (objective == "lateness") for row in rows])
            * settings.allow_late,
            "gap": np.array([(objective == "priority_gap") * row.priority for row in rows]),
        }

    def _driving_prices(self, kind: int, objective: str) -> Floats:
        vehicle, (_, loaded, empty) = self._problem.vehicles[kind], self._legs[kind]
        rates = {
            "cost": (vehicle.distance_cost, vehicle.empty_distance_cost, vehicle.fixed_cost),
            "distance": (1.0, 1.0, 0.0),
            "vehicles": (0.0, 0.0, 1.0),
        }.get(objective, (0.0, 0.0, 0.0))
        prices = rates[0] * loaded + rates[1] * empty
        prices[-1] += rates[2]
        return prices

    def _choose_scales(self) -> None:
        problem, size = self._problem, self._size
        rows = np.array([(row.service, row.earliest, row.latest) for row in problem.customers])
        hours = [(depot.open, depot.close) for depot in problem.depots]
        travel = [time for time, _, _ in self._legs]
        self._horizon = max(rows[:, 1].max(), *(opens for opens, _ in hours))
        self._horizon += rows[:, 0].sum() + np.max(travel, axis=(0, 2)).sum()
        self._horizon = 1.01 * self._horizon + 100 * TOLERANCE
        time_prices = float(sum(prices.sum() for prices in self._prices.values()))
        largest_value = time_prices * self._horizon + float(np.sum(self._arc_prices)) or 1.0
        room = LARGEST_VALUE / largest_value
        # Prices and times get about as many digits each, whatever their units.
        highest_price = max(float(prices.max()) for prices in self._prices.values()) or 1.0
        price_scale, _ = decimal_scale(
            self._prices.values(), math.sqrt(room * self._horizon / highest_price / 1e3)
        )
        limits = [vehicle.max_duration for vehicle in problem.vehicles]
        self._unit, whole = decimal_scale(
            [rows, hours, limits, *travel], min(LARGEST_TIME / self._horizon, room / price_scale)
        )
        # A time is a sum of at most 2n + 3 rounded figures, and a flexible departure combines a few times.
        self._drift = 0.0 if whole else 4 * (2 * size + 3) / self._unit
        self.error = self._drift * time_prices
        arc_scale, _ = decimal_scale(self._arc_prices, room)
        self.scale = max(arc_scale, self._unit * price_scale if time_prices else arc_scale)

    def _time(self, value: float) -> int:
        return round(min(value, 2 * self._horizon) * self._unit)

    def _limit(self, value: float) -> int:
        return math.floor((min(value, 2 * self._horizon) + TOLERANCE + self._drift) * self._unit)

    def _add_circuits(self) -> dict[Arc, Any]:
        """All routes form circuits through the depot, and a route keeps to one vehicle type."""
        model, problem, depot_node = self.model, self._problem, self._size
        drives: dict[Arc, Any] = {}
        links = {}
        serves = [[model.new_bool_var("") for _ in problem.vehicles] for _ in range(depot_node)]
        for origin, target in permutations(range(depot_node + 1), 2):
            self._checkpoint()
            literals = {kind: model.new_bool_var("") for kind in range(len(problem.vehicles))}
            links[origin, target] = literals[0] if len(literals) == 1 else model.new_bool_var("")
            model.add(sum(literals.values()) == links[origin, target])
            drives |= {(kind, origin, target): literal for kind, literal in literals.items()}
        model.add_multiple_circuit(
            [((at + 1) % (depot_node + 1), (to + 1) % (depot_node + 1), on) for (at, to), on in links.items()]
        )
        for kind, vehicle in enumerate(problem.vehicles):
            model.add(
                sum(drives[kind, depot_node, at] for at in range(depot_node)) <= problem.usable(vehicle)
            )
            for at in range(depot_node):
                self._checkpoint()
                others = [other for other in range(depot_node + 1) if other != at]
                model.add(sum(drives[kind, other, at] for other in others) == serves[at][kind])
                model.add(sum(drives[kind, at, other] for other in others) == serves[at][kind])
        self._links, self._serves = links, serves
        return drives

    def _add_loads(self) -> None:
        problem, model, depot_node = self._problem, self.model, self._size
        loads = np.array([problem.settings.load_of(row) for row in problem.customers])
        capacities = problem.loads.capacities[:, 0].tolist()
        if min(capacities) >= loads.sum():
            return
        unit, _ = decimal_scale([loads], 1e9 / loads.sum())
        whole = np.floor(loads * unit * (1 + 1e-13)).astype(np.int64).tolist()
        rooms = [
            math.floor((min(capacity, loads.sum()) + TOLERANCE) * unit * (1 + 1e-12))
            for capacity in capacities
        ]
        served = [model.new_int_var(load, max(load, *rooms), "") for load in whole]
        for (origin, target), literal in self._links.items():
            self._checkpoint()
            if depot_node not in (origin, target):
                model.add(served[target] >= served[origin] + whole[target]).only_enforce_if(literal)
        for at in range(depot_node):
            model.add(
                served[at]
                <= sum(room * literal for room, literal in zip(rooms, self._serves[at], strict=True))
            )

    def _moments(self) -> list[Any]:
        return [self.model.new_int_var(0, self._time(self._horizon), "") for _ in range(self._size)]

    def _greatest(self, *terms: Any) -> Any:
        result = self.model.new_int_var(-self._time(math.inf), self._time(math.inf), "")
        self.model.add_max_equality(result, terms)
        return result

    def _add_times(self) -> dict[str, list[Any]]:
        """The schedule from opening, then moved by any flexible departure. Returns what has a price."""
        problem, model, depot_node = self._problem, self.model, self._size
        rows, settings = problem.customers, problem.settings
        arrival = self._moments()
        opens = [self._time(row.earliest * settings.wait_if_early) for row in rows]
        start = [self._greatest(arrival[at], opens[at]) for at in range(depot_node)]
        flexible = settings.departure == "flexible"
        delay = self._add_delays(arrival, start) if flexible else [0] * depot_node
        for (kind, origin, target), literal in self.drives.items():
            self._checkpoint()
            vehicle, depot = problem.vehicles[kind], self._depots[kind]
            left = (
                self._time(depot.open)
                if origin == depot_node
                else start[origin] + self._time(rows[origin].service)
            )
            there = left + self._time(self._legs[kind][0][origin, target])
            if target != depot_node:
                model.add(arrival[target] == there).only_enforce_if(literal)
                continue
            closing = self._limit(depot.close if vehicle.returns else math.inf)
            end_of_shift = self._limit(depot.open + vehicle.max_duration)
            model.add(there <= closing).only_enforce_if(literal)
            model.add(there - delay[origin] <= end_of_shift).only_enforce_if(literal)
        for at in range(depot_node * (not settings.allow_late)):
            model.add(arrival[at] <= self._limit(rows[at].latest))
        reached = self._delayed(arrival, delay) if flexible else arrival
        return self._priced_amounts(reached)

    def _add_delays(self, arrival: list[Any], start: list[Any]) -> list[Any]:
        """The departure delay of each customer's route: the least of total waiting and forward time slack."""
        model, depot_node, rows = self.model, self._size, self._problem.customers
        self._waited, slack_before, delay = self._moments(), self._moments(), self._moments()
        waited_after = [self._waited[at] + start[at] - arrival[at] for at in range(depot_node)]
        rooms = [self._greatest(0, self._time(rows[at].latest) - arrival[at]) for at in range(depot_node)]
        slack = [
            -self._greatest(-slack_before[at], -self._waited[at] - rooms[at]) for at in range(depot_node)
        ]
        for (origin, target), literal in self._links.items():
            self._checkpoint()
            if origin == depot_node:
                rules = [self._waited[target] == 0, slack_before[target] == self._time(self._horizon)]
            elif target == depot_node:
                rules = [delay[origin] == -self._greatest(-slack[origin], -waited_after[origin])]
            else:
                rules = [self._waited[target] == waited_after[origin], slack_before[target] == slack[origin]]
                rules.append(delay[target] == delay[origin])
            for rule in rules:
                model.add(rule).only_enforce_if(literal)
        return delay

    def _delayed(self, arrival: list[Any], delay: list[Any]) -> list[Any]:
        """An arrival moves by what the waits before it have not absorbed."""
        return [arrival[at] + self._greatest(0, delay[at] - self._waited[at]) for at in range(self._size)]

    def _priced_amounts(self, arrival: list[Any]) -> dict[str, list[Any]]:
        rows, amounts = self._problem.customers, {}
        for name, prices in self._prices.items():
            sign, field = {"late": (1, "latest"), "gap": (1, "earliest")}.get(name, (-1, "earliest"))
            amounts[name] = [
                self._greatest(0, sign * (moment - self._time(getattr(row, field)))) if price else 0
                for moment, row, price in zip(arrival, rows, prices, strict=True)
            ]
        return amounts

    def _add_objective(self, amounts: dict[str, list[Any]]) -> None:
        """Prices are rounded down, so the value here is never above the true one by more than `error`."""

        def whole(price: float) -> int:
            return math.floor(price * (1 + 1e-13))

        terms = [
            whole(self._arc_prices[key[0]][key[1:]] * self.scale) * on for key, on in self.drives.items()
        ]
        for name, prices in self._prices.items():
            terms += [
                whole(price * self.scale / self._unit) * each
                for price, each in zip(prices, amounts[name], strict=True)
            ]
        self.model.minimize(sum(terms))
