"""`ortools`: OR-Tools routing with guided local search, as a baseline.

It works in whole numbers. Times and loads are rounded up and limits down, so its plans are feasible.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from routefront.errors import UnsupportedError
from routefront.instances.problem import Problem
from routefront.kernels.tours import plan_of, tours_of
from routefront.models.evaluation import evaluate
from routefront.models.reachability import legs_of
from routefront.runtime.task import Task

MOST_PAIRS = 4_500_000
# Whole units per typical leg or load. A power of ten keeps decimal data exact.
UNITS = 1e5
UNBOUNDED = 2**44


def run_ortools(task: Task) -> None:
    """Search until the time is over, or for `iterations` solutions."""
    problem = task.problem
    if obstacle := next(_obstacles(problem, task.objective), None):
        raise UnsupportedError(f"method ortools cannot take {obstacle}; use method lns")
    if any(row.count != 0 for row in problem.vehicles):
        _Routing(task).search()


def _obstacles(problem: Problem, objective: str) -> Iterator[str]:
    """Its limit on size, and the combinations of supported features whose schedule it would get wrong."""
    settings, cost = problem.settings, objective == "cost"
    flexible = settings.departure == "flexible" and settings.wait_if_early
    if len(problem.vehicles) * len(problem.customers) ** 2 > MOST_PAIRS:
        yield f"more than {MOST_PAIRS:,} pairs of customers over all vehicle types"
    if cost and settings.wait_if_early and any(row.early_cost for row in problem.customers):
        yield "early costs together with waiting"
    limited = any(row.max_duration < math.inf for row in problem.vehicles)
    if flexible and settings.allow_late and (limited or (cost and settings.waiting_cost)):
        yield "a flexible departure together with soft windows"


def _scale(typical: float) -> float:
    return float(10.0 ** math.ceil(math.log10(UNITS / (typical or 1.0))))


def _up(values: Any, scale: float) -> Any:
    return np.ceil(np.minimum(np.multiply(values, scale), UNBOUNDED) - 1e-6).astype(np.int64).tolist()


def _down(value: float, scale: float) -> int:
    return math.floor(min(value * scale, UNBOUNDED) + 1e-6)


class _Routing:
    """Node n is the depot of every vehicle; each type has its own matrices."""

    def __init__(self, task: Task) -> None:
        self._task, self._problem = task, task.problem
        vehicles, size = task.problem.vehicles, len(task.problem.customers)
        self._kinds = [kind for kind, row in enumerate(vehicles) for _ in range(task.problem.usable(row))]
        self._manager = pywrapcp.RoutingIndexManager(size + 1, len(self._kinds), size)
        self._model = pywrapcp.RoutingModel(self._manager)
        self._legs = [legs_of(task.problem, row) for row in vehicles]
        self._time_scale = _scale(float(np.mean([time for time, _, _ in self._legs])))
        self._add_costs()
        self._add_loads()
        self._add_times()

    def search(self) -> None:
        task, model = self._task, self._model
        task.clock.checkpoint()
        settings = pywrapcp.DefaultRoutingSearchParameters()
        settings.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.PARALLEL_CHEAPEST_INSERTION
        settings.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
        settings.time_limit.FromMilliseconds(1 + int(1000 * min(task.clock.remaining, 1e8)))
        if task.options.iterations is not None:
            settings.solution_limit = max(1, task.options.iterations)
        # A limit in Python is also where Ctrl-C gets noticed.
        model.AddSearchMonitor(model.solver().CustomLimit(lambda: not task.clock.remaining))
        model.AddAtSolutionCallback(lambda: task.incumbent.report("searching"))
        model.solver().ReSeed(task.options.seed % 2**31)
        model.CloseModelWithParameters(settings)
        start = self._start()
        found = (
            model.SolveFromAssignmentWithParameters(start, settings)
            if start
            else model.SolveWithParameters(settings)
        )
        if found is not None:
            tours = [
                (kind, visits) for at, kind in enumerate(self._kinds) if (visits := self._visits(found, at))
            ]
            task.incumbent.offer(evaluate(self._problem, plan_of(self._problem, tours)))

    def _start(self) -> Any:
        if self._task.incumbent.plan is None:
            return None
        routes: list[list[int]] = [[] for _ in self._kinds]
        for kind, visits in tours_of(self._problem, self._task.incumbent.plan):
            free = next(at for at, route in enumerate(routes) if self._kinds[at] == kind and not route)
            routes[free] = [self._manager.NodeToIndex(customer) for customer in visits]
        return self._model.ReadAssignmentFromRoutes(routes, True)

    def _visits(self, found: Any, vehicle: int) -> list[int]:
        visits, index = [], found.Value(self._model.NextVar(self._model.Start(vehicle)))
        while not self._model.IsEnd(index):
            visits.append(self._manager.IndexToNode(index))
            index = found.Value(self._model.NextVar(index))
        return visits

    def _add_costs(self) -> None:
        objective, prices = self._task.objective, []
        for row, (_, loaded, empty) in zip(self._problem.vehicles, self._legs, strict=True):
            self._task.clock.checkpoint()
            by_cost = objective == "cost"
            prices.append(
                row.distance_cost * loaded + row.empty_distance_cost * empty if by_cost else loaded + empty
            )
            prices[-1][-1, :-1] += by_cost * row.fixed_cost
        for matrix in prices if objective == "vehicles" else ():
            matrix[-1, :-1] += 2 * len(matrix) * max(1.0, float(np.max(self._legs[0][1:])))
        # Finer than time, so that a price per unit of time is a whole number of some size.
        self._cost_scale = 1e3 * _scale(float(np.mean(prices)))
        callbacks = [self._model.RegisterTransitMatrix(_up(matrix, self._cost_scale)) for matrix in prices]
        for vehicle, kind in enumerate(self._kinds):
            self._model.SetArcCostEvaluatorOfVehicle(callbacks[kind], vehicle)

    def _add_loads(self) -> None:
        problem = self._problem
        loads = [*map(problem.settings.load_of, problem.customers), 0.0]
        scale = _scale(float(np.mean(loads)))
        rooms = [_down(problem.loads.capacities[kind, 0], scale) for kind in self._kinds]
        callback = self._model.RegisterUnaryTransitVector(_up(loads, scale))
        self._model.AddDimensionWithVehicleCapacity(callback, 0, rooms, True, "load")

    def _add_times(self) -> None:
        problem, model, scale = self._problem, self._model, self._time_scale
        settings, service = problem.settings, np.array([*(row.service for row in problem.customers), 0.0])
        callbacks = [
            model.RegisterTransitMatrix(_up(service[:, None] + time, scale)) for time, _, _ in self._legs
        ]
        waits = UNBOUNDED * settings.wait_if_early
        model.AddDimensionWithVehicleTransits(
            [callbacks[kind] for kind in self._kinds], waits, UNBOUNDED, False, "time"
        )
        clock = model.GetDimensionOrDie("time")
        per_time = (self._task.objective == "cost") * self._cost_scale / scale
        clock.SetSlackCostCoefficientForAllVehicles(round(settings.waiting_cost * per_time))
        for at, row in enumerate(problem.customers):
            index, opens = self._manager.NodeToIndex(at), _up(row.earliest, scale)
            closes = max(opens, _down(row.latest, scale))
            clock.CumulVar(index).SetRange(
                opens * settings.wait_if_early, UNBOUNDED if settings.allow_late else closes
            )
            if per_time and row.early_cost:
                clock.SetCumulVarSoftLowerBound(index, opens, round(row.early_cost * per_time))
            if per_time and row.late_cost and settings.allow_late:
                clock.SetCumulVarSoftUpperBound(index, closes, round(row.late_cost * per_time))
        for vehicle, kind in enumerate(self._kinds):
            self._limit_shift(clock, vehicle, kind)

    def _limit_shift(self, clock: Any, vehicle: int, kind: int) -> None:
        problem, scale, row = self._problem, self._time_scale, self._problem.vehicles[kind]
        depot = problem.depots[problem.network.depot_index[row.depot]]
        opens = _up(depot.open, scale)
        flexible = problem.settings.departure == "flexible" and problem.settings.wait_if_early
        clock.CumulVar(self._model.Start(vehicle)).SetRange(opens, UNBOUNDED if flexible else opens)
        if row.returns:
            clock.CumulVar(self._model.End(vehicle)).SetMax(max(opens, _down(depot.close, scale)))
        if row.max_duration < math.inf:
            clock.SetSpanUpperBoundForVehicle(_down(row.max_duration, scale), vehicle)
