"""Each of the planner's rules in turn on the four days of 25 customers, and what `solve` proves."""

import argparse
import sys
from collections.abc import Callable, Iterable

import numpy as np

import routefront as rf
from benchmarks.common import ROOT, print_table
from benchmarks.proofs import solved, summary
from routefront.models.evaluation import EvaluatedPlan
from routefront.models.schedule import places_of

KINDS = ("plain", "windows", "soft", "mixed")
Random = np.random.Generator
# It is given the day's best plan without the rule, and is set so that this plan breaks it or pays for it.
Rule = Callable[[rf.Problem, EvaluatedPlan, Random], rf.Problem]


def with_fleet(day: rf.Problem, **fields: object) -> rf.Problem:
    return day.replace(vehicles=[row.replace(**fields) for row in day.vehicles])


def with_customers(day: rf.Problem, fields: dict[str, dict[str, object]], **parts: object) -> rf.Problem:
    return day.replace(customers=[row.replace(**fields.get(row.id, {})) for row in day.customers], **parts)


def with_one_apart(day: rf.Problem, **fields: object) -> list[rf.VehicleType]:
    """The fleet, with one vehicle of its first type as a type of its own."""
    first, *others = day.vehicles
    return [first.replace(count=first.count - 1), *others, first.replace(id="special", count=1, **fields)]


def from_two_routes(plan: EvaluatedPlan, count: int, random: Random) -> list[str]:
    return [str(id_) for route in plan.routes[:2] for id_ in random.permutation(route.customers)[:count]]


def skip_cost(day: rf.Problem, plan: EvaluatedPlan, random: Random) -> rf.Problem:
    mean = plan.objectives["cost"] / len(day.customers)
    return with_customers(
        day, {row.id: {"skip_cost": mean * random.uniform(0.2, 1.5)} for row in day.customers[::2]}
    )


def kinds_of_load(day: rf.Problem, plan: EvaluatedPlan, random: Random) -> rf.Problem:
    pallets = {row.id: int(random.integers(1, 5)) for row in day.customers}
    room = int(0.9 * max(sum(map(pallets.__getitem__, route.customers)) for route in plan.routes))
    return with_customers(
        day,
        {row.id: {"demand": {"kg": row.demand, "pallets": pallets[row.id]}} for row in day.customers},
        vehicles=[row.replace(capacity={"kg": row.capacity, "pallets": room}) for row in day.vehicles],
    )


def pickup(day: rf.Problem, plan: EvaluatedPlan, random: Random) -> rf.Problem:
    amounts = {row.id: random.uniform(0, 20) for row in day.customers}
    reversed_plan = rf.Plan([(route.vehicle, route.customers[::-1]) for route in plan.routes])
    for factor in 1.1 ** np.arange(-5, 20):
        changed = with_customers(
            day, {id_: {"pickup": round(factor * each)} for id_, each in amounts.items()}
        )
        checked = rf.check(changed, [plan, reversed_plan]).plans
        # Some route is too full in both directions, or turning it round might do.
        overfull = [{each.route for each in one.violations if each.rule == "capacity"} for one in checked]
        if set.intersection(*overfull):
            break
    return changed


def skills(day: rf.Problem, plan: EvaluatedPlan, random: Random) -> rf.Problem:
    needs = {id_: {"needs": "cold"} for id_ in from_two_routes(plan, 2, random)}
    return with_customers(day, needs, vehicles=with_one_apart(day, skills="cold"))


def allowed_vehicles(day: rf.Problem, plan: EvaluatedPlan, random: Random) -> rf.Problem:
    ids = random.permutation(max((route.customers for route in plan.routes), key=len))[:4]
    types = ["special", "special", *[[row.id for row in day.vehicles]] * 2]
    allowed = {str(id_): {"allowed_vehicles": each} for id_, each in zip(ids, types, strict=True)}
    return with_customers(day, allowed, vehicles=with_one_apart(day))


def shifts(day: rf.Problem, plan: EvaluatedPlan, _random: Random) -> rf.Problem:
    """One vehicle on a late shift, and the others on an early one that ends before any route did."""
    start, end = day.depots[0].open, min(route.end for route in plan.routes)
    *early, late = with_one_apart(day, shift_start=start + 120)
    return day.replace(vehicles=[*(row.replace(shift_end=round(end - 30)) for row in early), late])


def end_depot(day: rf.Problem, _plan: EvaluatedPlan, random: Random) -> rf.Problem:
    near = day.customers[random.integers(len(day.customers))]
    yard = day.depots[0].replace(id="yard", x=near.x + 1, y=near.y + 1)
    return with_fleet(day.replace(depots=[*day.depots, yard]), end_depot="yard")


def max_distance(day: rf.Problem, plan: EvaluatedPlan, _random: Random) -> rf.Problem:
    return with_fleet(day, max_distance=round(0.9 * max(route.distance for route in plan.routes), 1))


def max_stops(day: rf.Problem, plan: EvaluatedPlan, _random: Random) -> rf.Problem:
    return with_fleet(day, max_stops=max(len(route.customers) for route in plan.routes) - 2)


def time_cost(day: rf.Problem, _plan: EvaluatedPlan, _random: Random) -> rf.Problem:
    return with_fleet(day, time_cost=0.4)


def overtime(day: rf.Problem, plan: EvaluatedPlan, _random: Random) -> rf.Problem:
    return with_fleet(day, overtime_after=round(0.8 * plan.objectives["longest_route"]), overtime_cost=0.6)


def barred_legs(day: rf.Problem, plan: EvaluatedPlan, random: Random) -> rf.Problem:
    """A tenth of all legs, and every fourth of the plan's in both directions."""
    places = np.arange(day.network.size)
    is_barred = random.random((len(places),) * 2) < 0.1
    for path in (places_of(day, route) for route in plan.routes):
        is_barred[path[1:-1:4], path[2::4]] = is_barred[path[2::4], path[1:-1:4]] = True
    return day.replace(distances=np.where(is_barred, np.inf, day.network.distance(places[:, None], places)))


def first_stops(day: rf.Problem, plan: EvaluatedPlan, _random: Random) -> rf.Problem:
    return day.replace(
        vehicles=with_one_apart(day, first_stops=[route.customers[1] for route in plan.routes[:2]])
    )


def with_a_tight_shift(day: rf.Problem, plan: EvaluatedPlan) -> rf.Problem:
    """A day with no hours gets a shift that its plan just keeps, or else no wait could matter."""
    has_hours = day.depots[0].close < np.inf
    return day if has_hours else with_fleet(day, shift_end=round(plan.objectives["longest_route"]) + 15)


def trips(day: rf.Problem, _plan: EvaluatedPlan, random: Random) -> rf.Problem:
    """Vehicles of about half the size, which may go out three times. Five orders are ready only at 11:00."""
    late = random.permutation([row.id for row in day.customers if row.latest >= 780])[:5]
    smaller = [
        row.replace(capacity=round(0.55 * row.capacity), max_trips=3, reload_time=15) for row in day.vehicles
    ]
    return with_customers(day, {str(id_): {"release": 660} for id_ in late}, vehicles=smaller)


def first_that_binds(days: Iterable[rf.Problem], plan: EvaluatedPlan) -> rf.Problem:
    """By a short search. Turning a route round is often all that a mild rule takes."""
    for day in days:
        if rf.solve(day, method="lns", iterations=20_000, threads=1).value > 1.005 * plan.objectives["cost"]:
            break
    return day


def closed(day: rf.Problem, plan: EvaluatedPlan, _random: Random) -> rf.Problem:
    """Every other customer closes for 90 minutes or more, around the time at which the plan serves it."""
    starts = {visit.place: round(visit.start) for route in plan.routes for visit in route.visits}

    def closed_for(half: int) -> rf.Problem:
        spans = {
            row.id: {
                "closed": [max(row.earliest, starts[row.id] - half), min(row.latest, starts[row.id] + half)]
            }
            for row in day.customers[::2]
            if starts[row.id] < row.latest
        }
        return with_customers(with_a_tight_shift(day, plan), spans)

    return first_that_binds(map(closed_for, range(45, 151, 15)), plan)


def breaks(day: rf.Problem, plan: EvaluatedPlan, _random: Random) -> rf.Problem:
    """45 minutes or more, which start within an hour around the middle of the longest route."""
    longest = max(plan.routes, key=lambda route: route.duration)
    middle, tight = round(longest.departure + longest.duration / 2), with_a_tight_shift(day, plan)
    window = {"break_earliest": middle - 30, "break_latest": middle + 30}
    return first_that_binds(
        (with_fleet(tight, break_duration=each, **window) for each in range(45, 181, 15)), plan
    )


def shipments(day: rf.Problem, _plan: EvaluatedPlan, random: Random) -> rf.Problem:
    """Five random pairs, each loaded at the end whose window closes first."""
    pairs = random.permutation(len(day.customers))[:10].reshape(5, 2)
    ends = [sorted((day.customers[at] for at in pair), key=lambda row: row.latest) for pair in pairs]
    return with_customers(day, {receiver.id: {"loaded_at": place.id} for place, receiver in ends})


def duration(day: rf.Problem, _plan: EvaluatedPlan, _random: Random) -> rf.Problem:
    return day.with_settings(objectives="duration")


def unserved(day: rf.Problem, _plan: EvaluatedPlan, _random: Random) -> rf.Problem:
    """One vehicle, and every customer optional."""
    optional = {row.id: {"skip_cost": 0} for row in day.customers}
    alone = with_customers(day, optional, vehicles=[day.vehicles[0].replace(count=1)])
    return alone.with_settings(objectives="unserved")


def longest_route(day: rf.Problem, _plan: EvaluatedPlan, _random: Random) -> rf.Problem:
    return day.with_settings(objectives="longest_route")


RULES: dict[str, Rule] = {
    rule.__name__: rule
    for rule in (
        *(
            skip_cost,
            kinds_of_load,
            pickup,
            skills,
            allowed_vehicles,
            shifts,
            end_depot,
            max_distance,
            max_stops,
        ),
        *(time_cost, overtime, barred_legs, first_stops, trips, closed, breaks, shipments),
        *(duration, unserved, longest_route),
    )
}


def with_rule(name: str, without: rf.Result, seed: int) -> rf.Problem:
    day = RULES[name](without.problem, without.plan, np.random.default_rng(seed))
    return day.replace(name=f"{day.name} with {name}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rules", nargs="+", choices=RULES, default=list(RULES))
    parser.add_argument("--days", type=int, choices=[1, 2], default=1, help="the seed of the days")
    options = parser.parse_args()
    days = [
        solved(rf.read(ROOT / "tests" / "data" / "days" / f"{kind}-25-{options.days}.json")) for kind in KINDS
    ]
    rows, everything = [], []
    for name in options.rules:
        results = [solved(with_rule(name, day, options.days)) for day in days]
        for result, day in zip(results, days, strict=True):
            if abs(result.value - day.value) < 1e-6:
                sys.exit(f"The rule does not bind on {result.problem.name}.")
        rows.append((name.replace("_", " "), summary(results)))
        everything += results
    print_table(["rule or objective", "result"], [*rows, ("all", summary(everything))])


if __name__ == "__main__":
    main()
