"""Random tiny problems with random mixtures of features, and exhaustive search over them."""

import math
from functools import cache
from itertools import combinations, permutations, product

import numpy as np

import routefront as rf
from routefront.instances.objective_names import PROVABLE_OBJECTIVES, ROUTE_SUM_OBJECTIVES
from routefront.models.evaluation import evaluate
from tests.random_rules import with_random_itineraries, with_random_rules


@cache
def tiny_problem(seed, most=5):
    """Some are infeasible. Whole numbers on a small grid make ties and exactly met limits common."""
    random = np.random.default_rng(seed)
    decimals = int(random.choice([0, 2]))

    def draw(low, high):
        return round(float(random.uniform(low, high)), decimals)

    def maybe(chance, value):
        return value if random.random() < chance else None

    def place(name):
        return {"id": name, "x": draw(0, 20), "y": draw(0, 20)}

    depots = [
        {**place(f"D{number}"), "open": maybe(0.4, draw(0, 10)), "close": maybe(0.5, draw(70, 140))}
        for number in range(random.integers(1, 3))
    ]
    hubs = [{**place("H"), "service": draw(0, 4)}] if random.random() < 0.4 else []
    features = {name for name in ("window", "demand", "service", "costs") if random.random() < 0.75}
    customers = [
        {**place(str(number)), **_customer(draw, maybe, features)}
        for number in range(most if random.random() < 0.8 else random.integers(1, most))
    ]
    vehicles = [
        {
            "id": f"V{number}",
            "depot": str(random.choice([depot["id"] for depot in depots])),
            "hub": maybe(0.6, "H") if hubs else None,
            "count": maybe(0.7, int(random.choice([0, 1, 1, 2, 2, 3]))),
            "capacity": maybe(0.8, draw(9, 30)),
            "fixed_cost": maybe(0.5, draw(0, 30)),
            "distance_cost": maybe(0.5, draw(0, 3)),
            "empty_distance_cost": maybe(0.5, draw(0, 2)),
            "speed": maybe(0.4, float(random.choice([0.8, 2]))),
            "returns": maybe(0.3, False),
            "max_duration": maybe(0.4, draw(30, 90)),
        }
        for number in range(random.integers(1, 4))
    ]
    settings = {
        "wait_if_early": maybe(0.25, False),
        "allow_late": maybe(0.45, True),
        "departure": maybe(0.45, "flexible"),
        "waiting_cost": maybe(0.5, draw(0, 2)),
        "satisfaction": maybe(0.5, "linear"),
        "possibility": maybe(0.5, draw(0, 1)),
        "rounding": maybe(0.3, str(random.choice(["nearest", "truncate1"]))),
    }
    size = len(depots) + len(hubs) + len(customers)
    matrices = {
        name: maybe(0.35, (random.uniform(0, 1, (size, size)) ** 2 * 40).round(decimals))
        for name in ("distances", "durations")
    }
    parts = {"depots": depots, "hubs": hubs, "vehicles": vehicles, "customers": customers}
    return rf.Problem(name=f"tiny-{seed}", settings=settings, **parts, **matrices)


def _customer(draw, maybe, features):
    row = {"priority": draw(0, 5), "delay_margin": maybe(0.5, draw(0, 20))}
    if "demand" in features and maybe(0.8, True):
        demand = draw(0, 9)
        row |= {
            "demand": demand,
            "demand_low": maybe(0.4, demand / 2),
            "demand_high": maybe(0.4, demand * 1.5),
        }
    if "service" in features:
        row["service"] = maybe(0.8, draw(0, 6))
    if "window" in features and maybe(0.9, True):
        opens = draw(0, 45)
        times = sorted(opens + draw(0, 40) for _ in range(3))
        row |= {"earliest": opens, "latest": maybe(0.9, times[2])}
        row |= {"preferred_from": maybe(0.7, times[0]), "preferred_to": maybe(0.7, times[1])}
    if "costs" in features:
        row |= {"early_cost": maybe(0.5, draw(0, 2)), "late_cost": maybe(0.7, draw(0, 3))}
    return row


@cache
def tiny_day(seed, most=5):
    """A tiny problem under a random mixture of the planner's rules."""
    return with_random_rules(tiny_problem(seed, most), seed)


@cache
def tiny_itinerary_day(seed, most=4):
    """With trips, releases, closed spans, breaks or shipments too, so that any rules can meet."""
    return with_random_itineraries(tiny_day(seed, most) if seed % 3 else tiny_problem(seed, most), seed)


def every_route(problem):
    """Each order of any customers, on each vehicle type, with each choice of reloads and of a break."""
    ids = [customer.id for customer in problem.customers]
    for vehicle, size in product(problem.vehicles, range(1, len(ids) + 1)):
        for order in permutations(ids, size):
            counts = range(min(size, vehicle.max_trips))
            reloads = [each for count in counts for each in combinations(order[:-1], count)]
            for pauses in product(reloads, [None, *order] if vehicle.break_duration else [None]):
                yield rf.Route(vehicle.id, order, *pauses)


def is_about_the_route(violation):
    """A single route breaks the rule of the fleet only if its type has no vehicle."""
    return violation.route is not None or violation.rule == "fleet"


@cache
def feasible_routes(problem):
    """Every route that keeps its own rules, with what it adds to each route-sum objective."""
    routes = {}
    for route in every_route(problem):
        plan = evaluate(problem, rf.Plan([route]))
        if not any(map(is_about_the_route, plan.violations)):
            values = plan.objectives
            values["cost"], values["unserved"] = _cost_of_routes(problem, plan), 0
            values["dissatisfaction"] -= 1 - len(route.customers) / len(problem.customers)
            routes[route] = [values[name] for name in ROUTE_SUM_OBJECTIVES]
    return routes


def _cost_of_routes(problem, plan):
    if all(row.skip_cost is None for row in problem.customers):
        return plan.objectives["cost"]
    return evaluate(_with_free_skips(problem), plan).objectives["cost"]


@cache
def _with_free_skips(problem):
    return problem.replace(customers=[row.replace(skip_cost=0) for row in problem.customers])


@cache
def feasible_plans(problem):
    """Every feasible plan, as a tuple of routes."""
    by_least_id = {}
    for route in feasible_routes(problem):
        by_least_id.setdefault(min(route.customers), []).append(route)

    def completions(unserved, spare):
        if not unserved:
            yield ()
            return
        if min(unserved) in optional:
            yield from completions(unserved - {min(unserved)}, spare)
        for route in by_least_id.get(min(unserved), ()):
            if spare[route.vehicle] and unserved.issuperset(route.customers):
                fewer = {**spare, route.vehicle: spare[route.vehicle] - 1}
                yield from (
                    (route, *rest) for rest in completions(unserved.difference(route.customers), fewer)
                )

    fleet = {row.id: math.inf if row.count is None else row.count for row in problem.vehicles}
    optional = {row.id for row in problem.customers if row.skip_cost is not None}
    must_drive = {row.id for row in problem.vehicles if row.first_stops}
    plans = completions({customer.id for customer in problem.customers}, fleet)
    return [plan for plan in plans if must_drive <= {route.vehicle for route in plan}]


@cache
def all_values(problem):
    """A row for each feasible plan, with its value of each provable objective."""
    routes, duration = feasible_routes(problem), ROUTE_SUM_OBJECTIVES.index("duration")
    skipping = {
        row.id: _values_of_skipping(problem, row) for row in problem.customers if row.skip_cost is not None
    }

    def values_of(plan):
        served = {id_ for route in plan for id_ in route.customers}
        parts = [*map(routes.get, plan), *(values for id_, values in skipping.items() if id_ not in served)]
        return [*map(sum, zip(*parts, strict=True)), max(part[duration] for part in parts)]

    return np.array(list(map(values_of, feasible_plans(problem)))).reshape(-1, len(PROVABLE_OBJECTIVES))


def _values_of_skipping(problem, customer):
    values = {"cost": customer.skip_cost, "unserved": 1, "dissatisfaction": 1 / len(problem.customers)}
    return [values.get(name, 0) for name in ROUTE_SUM_OBJECTIVES]


def optimum(problem, objective):
    """The least value of an objective, or None if there is no feasible plan."""
    if objective in PROVABLE_OBJECTIVES:
        return min(all_values(problem)[:, PROVABLE_OBJECTIVES.index(objective)].tolist(), default=None)
    values = (evaluate(problem, rf.Plan(plan)).objectives[objective] for plan in feasible_plans(problem))
    return min(values, default=None)


def efficient_points(problem, objectives):
    """The Pareto front's points, in order of the first objective."""
    values = all_values(problem)[:, [PROVABLE_OBJECTIVES.index(name) for name in objectives]]
    front = np.zeros((0, len(objectives)))
    for point in np.unique(values.round(9), axis=0):
        if not (front <= point).all(axis=1).any():
            front = np.vstack([front, point])
    return front


def forget():
    """Free what is kept of the problems met so far."""
    days = (tiny_problem, tiny_day, tiny_itinerary_day)
    for cached in (*days, _with_free_skips, feasible_routes, feasible_plans, all_values):
        cached.cache_clear()
