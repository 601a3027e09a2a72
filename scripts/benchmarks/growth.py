"""How the time of an iteration of `lns` grows from 500 to 5,000 customers, under each planning rule."""

import argparse
from collections.abc import Callable
from typing import Any

import numpy as np

import routefront as rf
from benchmarks.common import one_per_core, print_table
from benchmarks.scale import seconds_per_iteration

SIZES, ITERATIONS = (500, 5_000), 100_000
VAN = {"id": "van", "depot": "depot", "capacity": 100}
Row = dict[str, Any]


def _everyone(**fields: Any) -> Callable[[int, Row], Row]:
    return lambda _number, _row: fields


def _every_fourth(**fields: Any) -> Callable[[int, Row], Row]:
    return lambda number, _row: {} if number % 4 else fields


# The fields that a rule gives a customer, from its number and its row, and the rows of the fleet.
RULES: dict[str, tuple[Callable[[int, Row], Row], list[Row]]] = {
    "none": (_everyone(), [{}]),
    "skip cost": (_every_fourth(skip_cost=15), [{}]),
    "kinds of load": (
        lambda number, row: {"demand": {"kg": row["demand"], "pallets": 1 + number % 3}},
        [{"capacity": {"kg": 100, "pallets": 20}}],
    ),
    "pickup": (_everyone(pickup=9), [{}]),
    "skills": (_every_fourth(needs="cold"), [{}, {"id": "fridge", "skills": "cold", "distance_cost": 1.2}]),
    "shifts": (_everyone(), [{"shift_end": 600}, {"id": "late", "shift_start": 300}]),
    "max distance": (_everyone(), [{"max_distance": 150}]),
    "max stops": (_everyone(), [{"max_stops": 8}]),
    "paid time": (_everyone(), [{"time_cost": 0.1, "overtime_after": 480, "overtime_cost": 0.2}]),
    "trips": (_every_fourth(release=60), [{"capacity": 40, "max_trips": 3, "fixed_cost": 50}]),
    "closed spans": (lambda _number, row: {"closed": [row["earliest"] + 60, row["earliest"] + 120]}, [{}]),
    "breaks": (_everyone(), [{"break_duration": 30, "break_earliest": 300, "break_latest": 480}]),
    "shipments": (
        lambda number, _row: {"loaded_at": str(number - 1), "latest": 900} if number % 4 == 1 else {},
        [{}],
    ),
}


def day(size: int, rule: str) -> rf.Problem:
    """Windows of three hours, in a square of 100 around one depot. A van takes about ten orders."""
    random, (fields_of, fleet) = np.random.default_rng(0), RULES[rule]
    customers = []
    for number, (x, y) in enumerate(random.uniform(-50, 50, (size, 2)).tolist()):
        opens, demand = int(random.integers(0, 480)), int(random.integers(1, 20))
        row = {"id": str(number), "x": x, "y": y, "demand": demand, "earliest": opens, "latest": opens + 180}
        customers.append(row | {"service": 10} | fields_of(number, row))
    depot = {"id": "depot", "x": 0, "y": 0, "close": 1_000}
    return rf.Problem(depots=[depot], vehicles=[VAN | row for row in fleet], customers=customers)


def row_of(rule: str) -> list[str]:
    # The sizes take turns, and each one's best counts, since the machine's speed drifts.
    days = [day(size, rule) for size in SIZES]
    turns = [[seconds_per_iteration(each, "cost", ITERATIONS) for each in days] for _ in range(2)]
    small, large = map(min, zip(*turns, strict=True))
    return [rule, f"{1e6 * small:.0f} µs", f"{1e6 * large:.0f} µs", f"{large / small:.1f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rules", nargs="+", choices=RULES, default=RULES)
    rules = parser.parse_args().rules
    rf.solve(day(4, "trips"), method="lns", iterations=1)
    header = ["rule", *(f"{size:,} customers" for size in SIZES), "growth"]
    print_table(header, one_per_core(row_of, [(rule,) for rule in rules]))


if __name__ == "__main__":
    main()
