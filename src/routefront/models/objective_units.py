"""A small amount of each objective on a given problem. Tolerances are relative to these."""

from collections.abc import Iterable

from routefront.instances.objective_names import OBJECTIVES
from routefront.instances.problem import Problem

SHARE_OF_A_LEG = 0.1


def objective_units(problem: Problem) -> dict[str, float]:
    """A tenth of what a typical leg adds to each objective at its lowest rate, or 1 for a count or share."""
    network, vehicles, customers = problem.network, problem.vehicles, problem.customers
    distance = SHARE_OF_A_LEG * network.typical_distance
    time = SHARE_OF_A_LEG * network.typical_duration * min(map(network.pace, vehicles))
    time_rates = {rate for row in customers for rate in (row.early_cost, row.late_cost)}
    time_rates |= {rate for row in vehicles for rate in (row.time_cost, row.overtime_cost)}
    costs = [
        *(rate * distance for row in vehicles for rate in (row.distance_cost, row.empty_distance_cost)),
        *(SHARE_OF_A_LEG * row.fixed_cost for row in vehicles),
        *(SHARE_OF_A_LEG * row.skip_cost for row in customers if row.skip_cost),
        *(rate * time for rate in (problem.settings.waiting_cost, *time_rates)),
    ]
    return dict.fromkeys(OBJECTIVES, 1.0) | {
        "cost": _least_positive(costs),
        "distance": distance,
        "waiting": time,
        "lateness": time,
        "duration": time,
        "longest_route": time,
        "priority_gap": time * _least_positive(row.priority for row in customers),
    }


def _least_positive(amounts: Iterable[float]) -> float:
    return min(filter(None, amounts), default=1.0)
