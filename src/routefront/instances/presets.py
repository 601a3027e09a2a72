"""The four papers as presets: their settings, and the data that a plain problem lacks."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from routefront.errors import require_choice, require_whole
from routefront.instances.load_kinds import scaled
from routefront.instances.problem import Problem, matrices_of
from routefront.instances.tables import Customer, Hub

Random = np.random.Generator


def apply_preset(problem: Problem, model: str, seed: int = 0) -> Problem:
    """Turn a problem into one paper's model. Data that the problem has is kept; the notes say what is new."""
    require_choice("model", model, PRESETS)
    require_whole("seed", seed, least=0)
    changed = PRESETS[model](problem, np.random.default_rng(seed))
    filled = "; ".join(changed.notes[len(problem.notes) :]) or "no data was lacking"
    return changed.replace(notes=[*problem.notes, f"Preset {model} with seed {seed}: {filled}."])


def _satisfaction(problem: Problem, random: Random) -> Problem:
    """The multi-objective VRP with customer satisfaction (MVRPCS). It draws `satisfaction` (4.1)."""

    def preferred_window(row: Customer) -> dict[str, float]:
        half = (row.latest - row.earliest) / 2
        return {
            "preferred_from": row.earliest + random.random() * half,
            "preferred_to": row.latest - random.random() * half,
        }

    problem = _with_preferences(problem, preferred_window, "drew preferred windows")
    if "end_depots" in problem.features:
        problem = _noted(problem, "made the routes open, so none goes to its end depot")
    fleet = [row.replace(returns=False, count=None, max_duration=None) for row in problem.vehicles]
    return _with_fixed_cost(problem.replace(vehicles=fleet), 100).with_settings(
        departure="opening",
        waiting_cost=1,
        satisfaction="exponential",
        objectives=["cost", "dissatisfaction"],
    )


def _city(problem: Problem, random: Random) -> Problem:
    """City distribution with several depots, vehicle models and tasks, through a distribution center."""
    if not problem.hubs:
        problem = _noted(problem, "put a hub at the customers' centre", **_central_hub(problem))
    if not any(row.early_cost or row.late_cost for row in problem.customers):
        customers = [row.replace(early_cost=1, late_cost=1) for row in problem.customers]
        problem = _noted(problem, "set early and late costs of 1", customers=customers)
    fleet = [row.replace(hub=row.hub or problem.hubs[0].id) for row in problem.vehicles]
    return problem.replace(vehicles=fleet).with_settings(
        wait_if_early=False, allow_late=True, objectives=["cost"]
    )


def _due_time(problem: Problem, random: Random) -> Problem:
    """The fuzzy multiple depot VRP (FVRP, FMDVRP), with a fuzzy due time for each customer."""

    def preferred_moment(row: Customer) -> dict[str, float]:
        moment = random.uniform(row.earliest, row.latest)
        return {"preferred_from": moment, "preferred_to": moment}

    return _with_preferences(problem, preferred_moment, "drew preferred moments").with_settings(
        allow_late=True, satisfaction="linear", objectives=["dissatisfaction", "early_delay", "late_delay"]
    )


def _priority(problem: Problem, random: Random) -> Problem:
    """The bi-objective possibilistic VRPTW with customers' priorities, which its paper solves by RMCGP."""
    if all(row.priority == 1 for row in problem.customers):
        ranks = (random.permutation(len(problem.customers)) + 1).tolist()
        customers = [row.replace(priority=rank) for row, rank in zip(problem.customers, ranks, strict=True)]
        problem = _noted(problem, "drew priorities", customers=customers)
    if all(row.demand_low == row.demand_high for row in problem.customers):
        customers = [
            row.replace(
                demand_low=scaled(row.demand, random.uniform(0.7, 1)),
                demand_high=scaled(row.demand, random.uniform(1, 1.3)),
            )
            for row in problem.customers
        ]
        problem = _noted(problem, "drew fuzzy demands within 30% of the crisp ones", customers=customers)
    return _with_fixed_cost(problem, 2000).with_settings(
        allow_late=False, wait_if_early=True, waiting_cost=0, objectives=["cost", "priority_gap"]
    )


PRESETS: dict[str, Callable[[Problem, Random], Problem]] = {
    "satisfaction": _satisfaction,
    "city": _city,
    "due-time": _due_time,
    "priority": _priority,
}


def _noted(problem: Problem, note: str, **parts: Any) -> Problem:
    return problem.replace(notes=[*problem.notes, note], **parts)


def _with_fixed_cost(problem: Problem, cost: float) -> Problem:
    if any(row.fixed_cost for row in problem.vehicles):
        return problem
    fleet = [row.replace(fixed_cost=cost) for row in problem.vehicles]
    return _noted(problem, f"set a fixed cost of {cost}", vehicles=fleet)


def _with_preferences(problem: Problem, draw: Callable[[Customer], dict[str, float]], note: str) -> Problem:
    if any((row.preferred_from, row.preferred_to) != (row.earliest, row.latest) for row in problem.customers):
        return problem
    customers = [row.replace(**draw(row)) if row.latest < math.inf else row for row in problem.customers]
    if endless := sum(row.latest == math.inf for row in customers):
        note += f", except for {endless} customers whose window has no end"
    return _noted(problem, note, customers=customers)


def _central_hub(problem: Problem) -> dict[str, Any]:
    """A hub at the mean coordinates or, where matrices rule, at the most central customer."""
    axes = ("lat", "lon") if problem.network.geographic else ("x", "y")
    if not (matrices := matrices_of(problem)):
        centre = {axis: np.mean([getattr(row, axis) for row in problem.customers]) for axis in axes}
        return {"hubs": [Hub(id="hub", **centre)]}
    first, size = problem.network.first_customer, problem.network.size
    among_customers = next(iter(matrices.values()))[first:, first:]
    lengths = np.where(np.isinf(among_customers), 0.0, among_customers).sum(axis=1)
    # The hub takes over that customer's barred legs, of which those from a depot do most harm.
    barred = problem.network.is_barred(np.arange(size)[:, None], np.arange(first, size))
    central = int(np.lexsort((lengths, barred[first:].sum(axis=1), barred[:first].sum(axis=0)))[0])
    order = [*range(first), first + central, *range(first, size)]
    hub = Hub(id="hub", **{axis: getattr(problem.customers[central], axis) for axis in axes})
    return {"hubs": [hub], **{key: matrix[np.ix_(order, order)] for key, matrix in matrices.items()}}
