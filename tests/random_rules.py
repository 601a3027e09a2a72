"""The planner's rules, drawn at random for a tiny problem. Each is drawn on its own, so they combine."""

import numpy as np

from tests.units import distances_of

SKILLS = ("cold", "lift")


class Draws:
    def __init__(self, seed):
        self.random = np.random.default_rng([*np.atleast_1d(seed), 2])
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


def with_random_itineraries(problem, seed):
    """At least one of the rules that give a route reloads, a break or an order, on top of any others."""
    draws = Draws([seed, 3])
    day = {table: [row.to_dict() for row in getattr(problem, table)] for table in ("vehicles", "customers")}
    share, certain = draws.random.choice([0.0, 0.4, 0.4, 1.0]), draws.random.choice(ITINERARY_RULES)
    for rule in ITINERARY_RULES:
        if draws.random.random() < share or rule is certain:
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


def trips(day, problem, draws):
    for row in day["vehicles"]:
        row["max_trips"] = draws.maybe(0.85, int(draws.random.choice([2, 2, 3, 9])))
        row["reload_time"] = draws.maybe(0.7, draws.number(0, 8))
    if not problem.loads.kinds and draws.random.random() < 0.8:
        # So that a second trip often pays.
        for row in day["vehicles"]:
            row |= {"capacity": draws.number(8, 14), "fixed_cost": draws.number(5, 40)}
        for row in day["customers"]:
            row.setdefault("demand", draws.number(3, 8))


def releases(day, _problem, draws):
    shared = draws.number(5, 30)
    for row in day["customers"]:
        row["release"] = draws.maybe(0.6, draws.maybe(0.4, shared) or draws.number(0, 35))


def closed_spans(day, _problem, draws):
    for row in day["customers"]:
        opens = row.get("earliest", 0.0)
        closes, count = min(row.get("latest", np.inf), opens + 60), draws.random.choice([0, 1, 1, 1, 2])
        times = sorted({min(closes, opens + draws.number(0, closes - opens)) for _ in range(2 * count)})
        spans = list(zip(times[::2], times[1::2], strict=False))
        row["closed"] = [span for span in spans if span != (opens, closes)]


def breaks(day, _problem, draws):
    for row in day["vehicles"]:
        earliest = row.get("shift_start", 0.0) + draws.number(0, 30)
        length = 1 + draws.number(0, 12)
        if earliest + length <= row.get("shift_end", np.inf) and draws.random.random() < 0.85:
            row |= {"break_duration": length, "break_earliest": earliest}
            row["break_latest"] = earliest + draws.number(0, 25)


def shipments(day, problem, draws):
    """A place may load for several, and be a delivery itself."""
    order = draws.random.permutation(len(day["customers"])).tolist()
    for at, index in enumerate(order[1:], 1):
        row = day["customers"][index]
        fits = (problem.loads.deliveries[index] <= problem.loads.capacities).all(axis=1).any()
        if fits and np.max(problem.loads.deliveries[index]) <= 8 and draws.random.random() < 0.5:
            row["loaded_at"] = day["customers"][order[draws.random.integers(at)]]["id"]


ITINERARY_RULES = (trips, releases, closed_spans, breaks, shipments)
RULES = (
    *(optional_customers, pickups, kinds_of_load, skills, allowed_vehicles, shifts, end_depots, limits),
    *(time_costs, overtime, barred_legs, first_stops),
)
