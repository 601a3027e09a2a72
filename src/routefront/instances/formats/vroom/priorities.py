"""VROOM seeks the greatest sum of priorities, then the most tasks, and only then the least cost."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from routefront.instances.formats.vroom.records import Task
from routefront.instances.input_limits import MAX_NUMBER
from routefront.instances.problem import Problem

REQUIRED_NOTE = (
    "Every task must be served, though VROOM may leave some unassigned. "
    "If not all fit, --partial serves as many as can be, counting a shipment as one."
)
RANKED_NOTE = (
    "Priorities are read as skip costs, so a task may be left out, as in VROOM. They put the sum of "
    "priorities first, then the number of tasks, then the cost. The cost shown includes them."
)
WEIGHED_NOTE = (
    "Priorities are read as skip costs, so a task may be left out, as in VROOM. The cost shown includes "
    "them. At this size they only weigh the tasks, whereas VROOM puts the sum of priorities before all else."
)


def with_priorities(problem: Problem, tasks: Sequence[Task]) -> Problem:
    """Where all priorities are equal they only count the tasks, and the tasks stay required."""
    weights = _weights(tasks)
    if len({task.order.priority for task in tasks}) == 1:
        return _with_skip_costs(
            problem, {id_: 0 for id_, weight in weights.items() if not weight}, REQUIRED_NOTE
        )
    wanted = 10.0 ** math.ceil(math.log10(_most_cost(problem) + 1))
    unit = min(wanted, MAX_NUMBER // max(weights.values()))
    costs = {id_: unit * weight for id_, weight in weights.items()}
    return _with_skip_costs(problem, costs, RANKED_NOTE if unit == wanted else WEIGHED_NOTE)


def _weights(tasks: Sequence[Task]) -> dict[str, int]:
    """A step of priority outweighs all the tasks. A shipment's pickup gains nothing without its delivery."""
    step = math.gcd(*(task.order.priority for task in tasks)) or 1
    weights = {task.id: 1 + task.order.priority // step * len(tasks) for task in tasks}
    for task in tasks:
        if task.loaded_at is not None:
            weights[task.id], weights[task.loaded_at] = 2 * weights[task.id], 0
    return weights


def _with_skip_costs(problem: Problem, costs: Mapping[str, float], note: str) -> Problem:
    customers = [
        row.replace(skip_cost=costs[row.id]) if row.id in costs else row for row in problem.customers
    ]
    return problem.replace(customers=customers, notes=[*problem.notes, note])


def _most_cost(problem: Problem) -> float:
    """No plan costs more: each place is reached by its longest leg, on the dearest vehicle."""
    network, vehicles, customers = problem.network, problem.vehicles, problem.customers
    places, routes = np.arange(network.size), min(len(vehicles), len(customers))

    def longest(legs: list[float]) -> float:
        return sum(legs[network.first_customer :]) + routes * max(legs[: network.first_customer])

    length = longest([network.distance(places, place).max() for place in places])
    travel = longest([network.leg_time(places, place).max() for place in places])
    last_opening = max(span[1] for row in customers for span in ((0, row.earliest), *row.closed))
    pause = max(row.break_earliest + row.break_duration for row in vehicles)
    duration = travel * max(map(network.pace, vehicles)) + sum(row.service for row in customers)
    return (
        sum(row.fixed_cost for row in vehicles)
        + length * max(row.distance_cost for row in vehicles)
        + (duration + routes * (last_opening + pause)) * max(row.time_cost for row in vehicles)
    )
