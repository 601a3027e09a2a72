"""PyVRP, at its defaults, on a problem with hard windows, capacities, depots and a mixed fleet."""

import math

import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime

import routefront as rf

# PyVRP works in whole numbers. Unrounded problems go in thousandths, as its own benchmarks do.
SCALES = {"nearest": 1, "truncate1": 10, "none": 1000}


def pyvrp_plan(problem: rf.Problem, seconds: float, seed: int) -> rf.Plan:
    """Only the search is timed."""
    best = pyvrp.solve(_data(problem), MaxRuntime(seconds), seed, collect_stats=False).best
    return rf.Plan(
        (
            problem.vehicles[route.vehicle_type()].id,
            [problem.customers[stop.idx].id for stop in route if stop.is_client()],
        )
        for route in best.routes()
    )


def _data(problem: rf.Problem) -> pyvrp.ProblemData:
    scale = 1 if problem.distances is not None else SCALES[problem.settings.rounding]
    places, depots = np.arange(len(problem.places)), problem.network.depot_index
    lengths = scale * problem.network.distance(places[:, None], places)

    def whole(**limits: float) -> dict[str, int]:
        return {name: round(scale * limit) for name, limit in limits.items() if limit < math.inf}

    clients = [
        pyvrp.Client(
            place,
            delivery=[round(scale * row.demand)],
            **whole(service_duration=row.service, tw_early=row.earliest, tw_late=row.latest),
        )
        for place, row in enumerate(problem.customers, len(depots))
    ]
    fleet = [
        pyvrp.VehicleType(
            problem.usable(row),
            [round(scale * row.capacity)],
            depots[row.depot],
            depots[row.depot],
            unit_distance_cost=round(row.distance_cost),
            **whole(
                fixed_cost=row.fixed_cost,
                shift_duration=row.max_duration,
                tw_early=home.open,
                tw_late=home.close,
            ),
        )
        for row in problem.vehicles
        for home in [problem.depots[depots[row.depot]]]
    ]
    # Times are rounded up, so that what PyVRP holds feasible is.
    matrices = [[np.round(lengths).astype(np.int64)], [np.ceil(lengths - 1e-6).astype(np.int64)]]
    locations = [pyvrp.Location(place.x or 0, place.y or 0) for place in problem.places]
    return pyvrp.ProblemData(
        locations, clients, [pyvrp.Depot(place) for place in depots.values()], fleet, *matrices
    )
