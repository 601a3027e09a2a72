"""The planner's rules, drawn at random for a tiny problem. Each is drawn on its own, so they combine."""

import numpy as np

from tests.units import distances_of

SKILLS = ("cold", "lift")


class Draws:
    def __init__(self, seed):
        self.random = np.random.default_rng([seed, 2])
        self._decimals = int(self.random.choice([0, 2]))

    def number(self, low, high):
        return round(float(self.random.uniform(low, high)), self._decimals)

    def maybe(self, chance, value):
        return value if self.random.random() < chance else None

    def some(self, items, least=0):
        return self.random.permutation(list(items))[: self.random.integers(least, len(items) + 1)].tolist()


def with_random_rules(problem, seed):
    """Most get three or four rules, and a few get one or nearly all."""
    draws = Draws(seed)
    day = {table: [row.to_dict() for row in getattr(problem, table)] for table in ("vehicles", "customers")}
    share = draws.random.choice([0.15, 0.3, 0.3, 0.6])
    for rule in RULES:
        if draws.random.random() < share:
            rule(day, problem, draws)
    return problem.replace(**day)


def optional_customers(day, _problem, draws):
    chance = draws.random.choice([0.4, 1.0])
    for row in day["customers"]:
        row["skip_cost"] = draws.maybe(chance, draws.number(0, 40))


def pickups(day, _problem, draws):
    for row in day["customers"]:
        row["pickup"] = draws.maybe(0.6, draws.number(0, 12))


def kinds_of_load(day, _problem, draws):
    for row in day["customers"]:
        pallets = draws.number(0, 3)
        amounts = {"demand": pallets, "demand_low": pallets / 2, "demand_high": pallets + 1}
        for field, amount in amounts.items():
            if field in row or field == "demand":
                row[field] = {"kg": row.get(field), "pallets": amount}
        row["pickup"] = {"kg": row.get("pickup"), "pallets": draws.maybe(0.1, 2)}
    for row in day["vehicles"]:
        row["capacity"] = {"kg": row.get("capacity"), "pallets": draws.maybe(0.8, draws.number(3, 7))}


def skills(day, _problem, draws):
    for row in day["vehicles"]:
        row["skills"] = draws.some(SKILLS)
    known = sorted({skill for row in day["vehicles"] for skill in row["skills"]})
    for row in day["customers"]:
        row["needs"] = draws.maybe(0.4, draws.some(known))


def allowed_vehicles(day, problem, draws):
    for row in day["customers"]:
        row["allowed_vehicles"] = draws.maybe(0.4, draws.some([each.id for each in problem.vehicles], 1))


def shifts(day, _problem, draws):
    for row in day["vehicles"]:
        row["shift_start"] = draws.maybe(0.6, draws.number(0, 25))
        row["shift_end"] = draws.maybe(0.6, draws.number(55, 110))


def end_depots(day, problem, draws):
    for row in day["vehicles"]:
        row["end_depot"] = draws.some([each.id for each in problem.depots], 1)[0]


def limits(day, _problem, draws):
    for row in day["vehicles"]:
        row["max_distance"] = draws.maybe(0.6, draws.number(25, 60))
        row["max_stops"] = draws.maybe(0.4, int(draws.random.choice([0, 1, 2, 2, 3, 3, 4])))


def time_costs(day, _problem, draws):
    for row in day["vehicles"]:
        row["time_cost"] = draws.maybe(0.7, draws.number(0, 2))


def overtime(day, _problem, draws):
    for row in day["vehicles"]:
        row |= {"overtime_after": draws.maybe(0.8, draws.number(0, 50)), "overtime_cost": draws.number(0, 4)}


def barred_legs(day, problem, draws):
    name = "durations" if problem.durations is not None and draws.random.random() < 0.5 else "distances"
    legs = distances_of(problem) if name == "distances" else problem.durations
    day[name] = np.where(draws.random.random(legs.shape) < 0.2, np.inf, legs)


def first_stops(day, problem, draws):
    ids = draws.some([row.id for row in problem.customers], 1)
    for row in day["vehicles"]:
        if ids and draws.random.random() < 0.5:
            count = int(draws.random.choice([1, 1, 2, 3]))
            row |= {"first_stops": ids[:count], "count": 1}
            ids = ids[count:]


RULES = (
    *(optional_customers, pickups, kinds_of_load, skills, allowed_vehicles, shifts, end_depots, limits),
    *(time_costs, overtime, barred_legs, first_stops),
)
