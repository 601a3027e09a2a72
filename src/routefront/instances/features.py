"""The features that a problem can use, and how a method, shortcut or writer says which it supports.

Each field that holds a rule belongs to one feature. Code that does not list a feature refuses a problem
that uses it, or is skipped, so a new rule is never silently ignored.
"""

import math
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

from routefront.instances.objective_names import FORMAT_1_OBJECTIVES, RATIO_OBJECTIVES
from routefront.instances.tables import LOAD_FIELDS


class Feature(NamedTuple):
    """`fields` are written table.field. `is_used` takes a problem."""

    fields: tuple[str, ...]
    is_used: Callable[[Any], object]


def _in_rows(table: str, fields: str, is_used: Callable[[Any], object]) -> Feature:
    """A feature that any one row of a table can use."""
    names = tuple(name if "." in name else f"{table}.{name}" for name in fields.split())
    return Feature(names, lambda problem: any(map(is_used, getattr(problem, table))))


def _of_problem(fields: str, is_used: Callable[[Any], object]) -> Feature:
    return Feature(tuple(fields.split()), is_used)


def _has_loads_by_kind(problem: Any) -> bool:
    return any(isinstance(row.capacity, dict) for row in problem.vehicles) or any(
        isinstance(getattr(row, field), dict) for row in problem.customers for field in LOAD_FIELDS
    )


FEATURES = {
    "multiple_depots": _of_problem("", lambda problem: len(problem.depots) > 1),
    "hubs": _of_problem("hubs.service vehicles.hub", lambda problem: problem.hubs),
    "mixed_fleet": _of_problem("", lambda problem: len(problem.vehicles) > 1),
    "limited_fleet": _in_rows("vehicles", "count", lambda row: row.count is not None),
    "open_routes": _in_rows("vehicles", "returns", lambda row: not row.returns),
    "capacity": _in_rows("vehicles", "capacity customers.demand", lambda row: row.capacity != math.inf),
    "fuzzy_demand": _in_rows(
        "customers",
        "demand_low demand_high settings.possibility settings.demand_weights",
        lambda row: row.demand_low != row.demand_high,
    ),
    "latitudes": _of_problem(
        "places.lat places.lon settings.detour_factor", lambda problem: problem.network.geographic
    ),
    "distance_matrix": _of_problem("distances", lambda problem: problem.distances is not None),
    "duration_matrix": _of_problem("durations", lambda problem: problem.durations is not None),
    "speeds": _of_problem(
        "vehicles.speed", lambda problem: any(problem.network.pace(row) != 1 for row in problem.vehicles)
    ),
    "service_times": _in_rows("customers", "service", lambda row: row.service),
    "time_windows": _in_rows(
        "customers", "earliest latest", lambda row: row.earliest or row.latest < math.inf
    ),
    "depot_hours": _in_rows("depots", "open close", lambda row: row.open or row.close < math.inf),
    "duration_limits": _in_rows("vehicles", "max_duration", lambda row: row.max_duration < math.inf),
    "flexible_departure": _of_problem(
        "settings.departure", lambda problem: problem.settings.departure == "flexible"
    ),
    "early_service": _of_problem(
        "settings.wait_if_early", lambda problem: not problem.settings.wait_if_early
    ),
    "late_arrivals": _of_problem("settings.allow_late", lambda problem: problem.settings.allow_late),
    "preferred_windows": _in_rows(
        "customers",
        "preferred_from preferred_to settings.satisfaction settings.satisfaction_decay",
        lambda row: (row.preferred_from, row.preferred_to) != (row.earliest, row.latest),
    ),
    "delay_margins": _in_rows(
        "customers", "delay_margin", lambda row: row.delay_margin != row.latest - row.earliest
    ),
    "priorities": _in_rows("customers", "priority", lambda row: row.priority != 1),
    "fixed_costs": _in_rows("vehicles", "fixed_cost", lambda row: row.fixed_cost),
    "distance_costs": _in_rows("vehicles", "distance_cost", lambda row: row.distance_cost != 1),
    "empty_distance_costs": _in_rows(
        "vehicles", "empty_distance_cost", lambda row: row.empty_distance_cost != row.distance_cost
    ),
    "waiting_costs": _of_problem("settings.waiting_cost", lambda problem: problem.settings.waiting_cost),
    "early_costs": _in_rows("customers", "early_cost", lambda row: row.early_cost),
    "late_costs": _in_rows("customers", "late_cost", lambda row: row.late_cost),
    "optional_customers": _in_rows("customers", "skip_cost", lambda row: row.skip_cost is not None),
    "kinds_of_load": _of_problem("", _has_loads_by_kind),
    "pickups": _in_rows("customers", "pickup", lambda row: row.pickup),
    "skills": _in_rows("customers", "needs vehicles.skills", lambda row: row.needs),
    "allowed_vehicles": _in_rows("customers", "allowed_vehicles", lambda row: row.allowed_vehicles),
    "shifts": _in_rows(
        "vehicles", "shift_start shift_end", lambda row: row.shift_start or row.shift_end < math.inf
    ),
    "end_depots": _in_rows("vehicles", "end_depot", lambda row: row.end_depot not in (None, row.depot)),
    "distance_limits": _in_rows("vehicles", "max_distance", lambda row: row.max_distance < math.inf),
    "stop_limits": _in_rows("vehicles", "max_stops", lambda row: row.max_stops is not None),
    "time_costs": _in_rows("vehicles", "time_cost", lambda row: row.time_cost),
    "overtime": _in_rows(
        "vehicles",
        "overtime_after overtime_cost",
        lambda row: row.overtime_cost and row.overtime_after < math.inf,
    ),
    "barred_legs": _of_problem("", lambda problem: problem.network.barred is not None),
    "first_stops": _in_rows("vehicles", "first_stops", lambda row: row.first_stops),
    "several_trips": _in_rows("vehicles", "max_trips reload_time", lambda row: row.max_trips > 1),
    "release_times": _in_rows("customers", "release", lambda row: row.release),
    "closed_spans": _in_rows("customers", "closed", lambda row: row.closed),
    "breaks": _in_rows(
        "vehicles", "break_duration break_earliest break_latest", lambda row: row.break_duration
    ),
    "shipments": _in_rows("customers", "loaded_at", lambda row: row.loaded_at),
}

# The features of file format 1, which are those of the four papers. They are written out, and never added
# to, so that whatever lists them does not come to claim a later feature.
FORMAT_1_FEATURES = frozenset(
    (
        *("multiple_depots", "hubs", "mixed_fleet", "limited_fleet", "open_routes"),
        *("capacity", "fuzzy_demand"),
        *("latitudes", "distance_matrix", "duration_matrix", "speeds", "service_times", "time_windows"),
        *("depot_hours", "duration_limits", "flexible_departure", "early_service", "late_arrivals"),
        *("preferred_windows", "delay_margins", "priorities", "fixed_costs", "distance_costs"),
        *("empty_distance_costs", "waiting_costs", "early_costs", "late_costs"),
    )
)

# With the planner's rules that leave a route a plain sequence of customers. It is never added to either.
SINGLE_TRIP_FEATURES = FORMAT_1_FEATURES | {
    *("optional_customers", "kinds_of_load", "pickups", "skills", "allowed_vehicles", "shifts", "end_depots"),
    *("distance_limits", "stop_limits", "time_costs", "overtime", "barred_legs", "first_stops"),
}

# Under these, a route is an itinerary: it has stops of its own choosing, or what happens at one customer
# depends on the others. Neither set is ever added to.
ITINERARY_FEATURES = frozenset(("several_trips", "release_times", "closed_spans", "breaks", "shipments"))
FORMAT_2_FEATURES = SINGLE_TRIP_FEATURES | ITINERARY_FEATURES
# What a method's warm-ups are told, if the problem has any.
ITINERARIES = "itineraries"


def has_itineraries(problem: Any) -> bool:
    return not ITINERARY_FEATURES.isdisjoint(problem.features)


def features_of(problem: Any) -> tuple[str, ...]:
    return tuple(name for name, feature in FEATURES.items() if feature.is_used(problem))


@dataclass(frozen=True)
class Support:
    """The features and the objectives that some code handles."""

    features: frozenset[str]
    objectives: Collection[str] = FORMAT_1_OBJECTIVES

    def lacks(self, features: Iterable[str], objectives: Iterable[str] = ()) -> list[str]:
        """In words, each of these that it does not support."""
        missing = [name.replace("_", " ") for name in features if name not in self.features]
        return missing + [
            f"the objective {name}" + " (which is no sum over routes)" * (name in RATIO_OBJECTIVES)
            for name in objectives
            if name not in self.objectives
        ]

    def covers(self, features: Iterable[str], objectives: Iterable[str] = ()) -> bool:
        return not self.lacks(features, objectives)
