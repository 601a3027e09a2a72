"""A quick plan for a generated problem, which tells the generator how many vehicles suffice.

It minds capacity and hard windows, the only limits that generated problems have, and takes it that
any vehicle can serve any customer alone.
"""

from itertools import cycle

import numpy as np

from routefront.instances.plan import Plan, Route
from routefront.instances.problem import Problem
from routefront.instances.timetable import service_starts

CUSTOMER_VISITS_TO_SPEND = 5_000
MOST_ATTEMPTS = 200


def best_greedy_plan(problem: Problem, random: np.random.Generator) -> Plan:
    """The plan with the fewest routes among some randomised greedy ones. Counts are not minded."""
    attempts = min(MOST_ATTEMPTS, max(1, CUSTOMER_VISITS_TO_SPEND // len(problem.customers)))
    return min((_greedy_plan(problem, random) for _ in range(attempts)), key=lambda plan: len(plan.routes))


def _greedy_plan(problem: Problem, random: np.random.Generator) -> Plan:
    network, settings = problem.network, problem.settings
    load, earliest, latest, service = np.array(
        [(settings.load_of(row), row.earliest, row.latest, row.service) for row in problem.customers]
    ).T
    waiting = np.arange(len(problem.customers))
    deadline_weight = random.uniform(0, 0.3)
    types, routes = cycle(problem.vehicles), []
    while len(waiting):
        vehicle = next(types)
        place, clock, room, served = network.depot_index[vehicle.depot], 0.0, vehicle.capacity, []
        while True:
            arrival = clock + network.travel_time(vehicle, place, waiting + network.first_customer)
            fits = (load[waiting] <= room) & (settings.allow_late | (arrival <= latest[waiting]))
            if not fits.any():
                break
            done = service_starts(arrival, earliest[waiting]) + service[waiting]
            urgency = (done + latest[waiting] * deadline_weight) * random.uniform(1, 1.1, len(waiting))
            pick = int(np.where(fits, urgency, np.inf).argmin())
            chosen = waiting[pick]
            place, clock, room = chosen + network.first_customer, done[pick], room - load[chosen]
            served.append(problem.customers[chosen].id)
            waiting = np.delete(waiting, pick)
        routes.append(Route(vehicle.id, tuple(served)))
    return Plan(routes)
