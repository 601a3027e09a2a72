"""What must stand beside a verdict, because the tables may have meant another problem.

Cautions are among a problem's remarks, and are known by how they begin. So they are saved with a result, and
bear on neither equality nor digests.
"""

import math
from collections.abc import Iterator, Sequence

from routefront.errors import quote
from routefront.instances.load_kinds import has_amount
from routefront.instances.tables import Customer, Depot, VehicleType
from routefront.text import clock_time, listing

NOT_READ, ASSUMED = "Not read:", "Assumed:"
DAY = 1440


def default_cautions(
    depots: Sequence[Depot],
    vehicles: Sequence[VehicleType],
    customers: Sequence[Customer],
    *,
    has_durations: bool,
    has_clock: bool,
) -> dict[str, str]:
    """On the defaults that shape the plan, each by the words that it begins with."""
    has_loads = any(has_amount(row.demand_high) or has_amount(row.pickup) for row in customers)
    matters = {
        "count": (True, "--vehicles N", "there is no limit to those vehicles"),
        "capacity": (has_loads, "--capacity LOAD", "one vehicle can carry any load"),
        "speed": (
            not has_durations and _has_time_rules(depots, vehicles, customers),
            "--speed SPEED",
            f"it is 1: a unit of distance takes {'a minute' if has_clock else 'a unit of time'}",
        ),
    }
    found = {}
    for field, (does_matter, option, effect) in matters.items():
        lacking = [row.id for row in vehicles if field not in row.model_fields_set]
        if lacking and does_matter:
            # The option would also replace the figures that the other types have.
            cure = f"pass {option}" if len(lacking) == len(vehicles) else "fill it in"
            found[f"No {field} is given for"] = f"{listing(lacking)}, so {effect}. To set it, {cure}."
    if not has_loads and any(row.capacity != math.inf for row in vehicles):
        found["No demand is given,"] = "so capacity does not bind. If a column has it, use --column."
    if has_clock and (early := list(_windows_of_the_next_day(depots, vehicles, customers))):
        found["The night shift starts after the window of"] = f"{listing(early, 5)}."
    return {start: f"{start} {rest}" for start, rest in found.items()}


def _has_time_rules(
    depots: Sequence[Depot], vehicles: Sequence[VehicleType], customers: Sequence[Customer]
) -> bool:
    limits = (
        *(row.close for row in depots),
        *(row.preferred_to for row in customers),
        *(min(row.max_duration, row.shift_end, row.overtime_after, row.break_latest) for row in vehicles),
    )
    return (
        min(limits) < math.inf
        or any(row.preferred_from or row.release or row.closed for row in customers)
        or any(row.time_cost for row in vehicles)
    )


def _windows_of_the_next_day(
    depots: Sequence[Depot], vehicles: Sequence[VehicleType], customers: Sequence[Customer]
) -> Iterator[str]:
    """Those that are over before any vehicle leaves, and would be within its hours a day later."""
    by_id = {row.id: row for row in depots}
    start = min(max(by_id[row.depot].open, row.shift_start) for row in vehicles)
    end = max(min(by_id[row.end_depot or row.depot].close, row.shift_end) for row in vehicles)
    for row in customers:
        if start >= DAY / 2 and row.latest < start and row.earliest + DAY < end:
            later = f"{clock_time(row.earliest + DAY)}-{clock_time(row.latest + DAY)}"
            yield f"{quote(row.id)} (if the next day is meant, write {later})"
