"""Pricing a route whose departure is flexible, so that a change anywhere can move all its visits."""

import math

from routefront.heuristics.lns.state import State
from routefront.kernels.compilation.decorators import kernel
from routefront.kernels.cost_rates import duration_cost, visit_cost
from routefront.kernels.problem_arrays import ProblemArrays, VehicleData
from routefront.kernels.route_evaluation import departure_delay
from routefront.kernels.timetable import arrive, service_end, total_time_warp


@kernel
def timing_and_time_warp(
    data: ProblemArrays, state: State, kind: VehicleData, size: int, most: float
) -> tuple[float, float]:
    """The time costs and time warp of the route in `state.visits`. Costs from `most` up may be infinite."""
    departure = kind.open + departure_delay(data, kind, state.visits, size)
    clock, place = departure + kind.lead_time, kind.origin
    timing = warp = 0.0
    for index in range(size):
        visit = state.visits[index]
        site = data.sites[visit]
        arrival, new_warp = arrive(site, clock, kind.pace * data.duration[place, visit])
        warp += new_warp
        too_early, too_late = visit_cost(site, data.rules, state.prices, arrival)
        timing += too_early + too_late
        if timing >= most:
            return math.inf, 0.0
        clock, place = service_end(site, arrival), visit
    end = clock + kind.pace * data.duration[place, kind.home]
    timing += duration_cost(kind, state.cost_rates[kind.index], end + warp - departure)
    return timing, total_time_warp(kind, departure, end, warp)
