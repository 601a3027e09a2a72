"""Seeded random problems for each of the four models, each with a plan that shows it feasible."""

import math
from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np

from routefront.errors import InputError, require_choice, require_whole
from routefront.instances.greedy_plan import best_greedy_plan
from routefront.instances.input_limits import MAX_ROWS
from routefront.instances.plan import Plan
from routefront.instances.presets import PRESETS, Random
from routefront.instances.problem import Problem

Row = dict[str, Any]

# A file with a full matrix of more places would be past the size that `read` takes.
MOST_PRIORITY_CUSTOMERS = 5_000


def generate(
    model: str, customers: int = 25, *, seed: int = 0, depots: int | None = None, vehicles: int | None = None
) -> Problem:
    """A feasible random problem of one paper's kind.

    Parameters
    ----------
    model
        "satisfaction", "city", "due-time" or "priority".
    customers
        The number of customers.
    seed
        The seed of the random draws.
    depots
        The number of depots, up to 100. By default 4, 3, 2 and 1 for the models in the order above.
    vehicles
        The count of each vehicle type, in place of the model's own. If that is too few for the plan that
        shows the problem feasible, more are added, and the problem's `notes` say so.

    Returns
    -------
    Problem
        The problem, named after the model, the size and the seed.

    Raises
    ------
    InputError
        If the model is unknown, or a number is out of range.

    Examples
    --------
    >>> rf.generate("city", 10, seed=1)
    <Problem 'city-10-1': depots=3, hubs=1, vehicles=6, customers=10>
    """
    return generate_with_witness(model, customers, seed, depots, vehicles)[0]


def generate_with_witness(
    model: str, size: int, seed: int, depots: int | None = None, vehicles: int | None = None
) -> tuple[Problem, Plan]:
    """The generated problem, and a feasible plan for it."""
    require_choice("model", model, DRAWS)
    require_whole("customers", size, least=1, most=MAX_ROWS["customers"])
    require_whole("seed", seed, least=0)
    require_whole("depots", 1 if depots is None else depots, least=1, most=100)
    require_whole("vehicles", 1 if vehicles is None else vehicles, least=1, most=MAX_ROWS["customers"])
    random = np.random.default_rng(seed)
    draw, usual_depots = DRAWS[model]
    drawn = draw(size, depots or usual_depots, random)
    counts = [vehicles or row.count for row in drawn.vehicles]
    problem = PRESETS[model](drawn, random)
    feasible_plan = best_greedy_plan(problem, random)
    used = Counter(route.vehicle for route in feasible_plan.routes)
    fleet = [
        row.replace(count=count and max(count, used[row.id]))
        for row, count in zip(problem.vehicles, counts, strict=True)
    ]
    notes = [f"Generated for the {model} model with seed {seed}.", *drawn.notes]
    if added := sum((row.count or 0) - (count or 0) for row, count in zip(fleet, counts, strict=True)):
        notes.append(f"Vehicles added so that the fleet holds a feasible plan: {added}.")
    return problem.replace(name=f"{model}-{size}-{seed}", notes=notes, vehicles=fleet), feasible_plan


def _uniform(random: Random, low: float, high: float) -> float:
    return round(random.uniform(low, high), 2)


def _places(random: Random, prefix: str, count: int) -> list[Row]:
    return [
        {"id": f"{prefix}{number}", "x": _uniform(random, 0, 100), "y": _uniform(random, 0, 100)}
        for number in range(1, count + 1)
    ]


def _day_of_deliveries(size: int, random: Random) -> list[Row]:
    """Windows like Cordeau's. None closes before 150, so any depot reaches each in time."""
    customers = _places(random, "", size)
    for row in customers:
        earliest = int(random.integers(60, 481))
        row |= {"earliest": earliest, "latest": earliest + int(random.integers(90, 181))}
        row |= {"demand": int(random.integers(1, 26)), "service": int(random.integers(1, 26))}
    return customers


def _satisfaction(size: int, depot_count: int, random: Random) -> Problem:
    depots = _places(random, "D", depot_count)
    fleet = [{"id": f"truck-{depot['id']}", "depot": depot["id"], "capacity": 200} for depot in depots]
    return Problem(depots=depots, vehicles=fleet, customers=_day_of_deliveries(size, random))


def _due_time(size: int, depot_count: int, random: Random) -> Problem:
    depots = _places(random, "D", depot_count)
    each = {"capacity": 120, "count": math.ceil(size / 6 / depot_count)}
    fleet = [{"id": f"van-{depot['id']}", "depot": depot["id"], **each} for depot in depots]
    customers = [
        {**row, "delay_margin": int(random.integers(30, 181))} for row in _day_of_deliveries(size, random)
    ]
    return Problem(depots=depots, vehicles=fleet, customers=customers)


def _city(size: int, depot_count: int, random: Random) -> Problem:
    """The ranges and the two vehicle models of the paper's case, in hours and tonnes."""
    depots = _places(random, "D", depot_count)
    models = {
        "model1": {"capacity": 10, "distance_cost": 0.8, "empty_distance_cost": 0.4},
        "model2": {"capacity": 8, "distance_cost": 1.0, "empty_distance_cost": 0.6},
    }
    each = {"speed": 40, "count": math.ceil(size / 4 / depot_count)}
    fleet = [
        {"id": f"{name}-{depot['id']}", "depot": depot["id"], **each, **model}
        for depot in depots
        for name, model in models.items()
    ]
    customers = _places(random, "", size)
    for row in customers:
        earliest = int(random.integers(1, 11)) / 2
        row |= {"earliest": earliest, "latest": earliest + int(random.integers(2, 9)) / 2}
        row["demand"] = int(random.integers(2, 11)) / 2
    return Problem(depots=depots, vehicles=fleet, customers=customers)


def _priority(size: int, depot_count: int, random: Random) -> Problem:
    """The paper's Table 1. Its windows can end before they begin, or before a vehicle can be there."""
    if size > MOST_PRIORITY_CUSTOMERS:
        raise InputError(
            f"a priority problem has a full matrix; keep to {MOST_PRIORITY_CUSTOMERS:,} customers"
        )
    travel = random.uniform(0.5, 5.25, (depot_count + size,) * 2).round(2)
    customers, redrawn = [], 0
    for number, first_leg in enumerate(travel[:depot_count, depot_count:].max(axis=0), 1):
        draws = 0
        while True:
            earliest, latest = _uniform(random, 3.5, 6), _uniform(random, 5, 9.5)
            draws += 1
            if latest >= max(earliest, first_leg):
                break
        redrawn += draws > 1
        needs = {"demand": _uniform(random, 11, 25), "service": _uniform(random, 0.2, 1)}
        customers.append({"id": str(number), **needs, "earliest": earliest, "latest": latest})
    depots = [{"id": f"D{number}"} for number in range(1, depot_count + 1)]
    # Close to the fleets of the paper's Tables 4 and 5: 3 vehicles for 10 customers, 25 for 160.
    each = {"capacity": _uniform(random, 95, 115), "count": math.ceil((1.5 + size / 7) / depot_count)}
    fleet = [{"id": f"truck-{depot['id']}", "depot": depot["id"], **each} for depot in depots]
    notes = [f"Windows redrawn because they were empty or out of reach: {redrawn}."] if redrawn else []
    return Problem(depots=depots, vehicles=fleet, customers=customers, distances=travel, notes=notes)


# Each model's draw, and its usual number of depots.
DRAWS: dict[str, tuple[Callable[[int, int, Random], Problem], int]] = {
    "satisfaction": (_satisfaction, 4),
    "city": (_city, 3),
    "due-time": (_due_time, 2),
    "priority": (_priority, 1),
}
