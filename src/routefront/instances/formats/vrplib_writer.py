"""Writing a problem as VRPLIB, where that format can hold all of it."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

import numpy as np

from routefront.errors import InputError
from routefront.instances.features import Support
from routefront.instances.formats.vrplib_costs import COMMENT, COST_FIELDS, cost_exponent, shifted
from routefront.instances.formats.vrplib_reader import VEHICLE_FIELDS
from routefront.instances.input_limits import MAX_NUMBER, MAX_ROWS
from routefront.instances.load_kinds import amount_of
from routefront.instances.problem import Problem
from routefront.instances.tables import VehicleType

# Left out where every vehicle has them.
DEFAULTS = {"capacity": math.inf, "max_duration": math.inf, "fixed_cost": 0, "distance_cost": 1}
# Late costs have no effect without late arrivals, and coordinates none beside explicit distances.
SUPPORT = Support(
    frozenset(
        (
            *("multiple_depots", "mixed_fleet", "limited_fleet", "capacity", "latitudes", "distance_matrix"),
            *("service_times", "time_windows", "depot_hours", "duration_limits", "flexible_departure"),
            *("fixed_costs", "distance_costs", "late_costs"),
        )
    )
)


def vrplib_text(problem: Problem) -> str:
    """The file, with nodes numbered from 1. Distances are explicit, since EUC_2D states no rounding."""
    if lost := [*SUPPORT.lacks(problem.features), *_unwritable_combinations(problem)]:
        raise InputError(f"VRPLIB cannot hold {', '.join(lost)}; write .json instead")
    fleet = [row for row in problem.vehicles for _ in range(_vehicles_listed(problem, row))]
    exponent = cost_exponent(set(fleet))
    keys, sections = _fleet_lines(problem, fleet, exponent)
    # The vrplib package takes these words for keywords, wherever they stand.
    name = re.sub("EOF|_SECTION", lambda word: word[0].lower(), " ".join(problem.name.split()))
    lines = [
        f"NAME : {name}",
        *[f"COMMENT : {COMMENT}{10**exponent}"] * bool(exponent),
        f"TYPE : {'VRPTW' if _has_windows(problem) else 'CVRP'}",
        f"DIMENSION : {len(problem.places)}",
        f"VEHICLES : {len(fleet)}",
        *keys,
        "EDGE_WEIGHT_TYPE : EXPLICIT",
        "EDGE_WEIGHT_FORMAT : FULL_MATRIX",
        "EDGE_WEIGHT_SECTION",
    ]
    for _, block in problem.network.blocks(np.arange(len(problem.places))):
        lines += map(_numbers, block.tolist())
    lines += [*_node_sections(problem), *sections]
    lines += ["DEPOT_SECTION", *map(str, range(1, len(problem.depots) + 1)), "-1", "EOF", ""]
    return "\n".join(lines)


def vrplib_remarks(problem: Problem) -> Iterator[str]:
    """What someone who takes the file to another solver must know."""
    if exponent := cost_exponent(row for row in problem.vehicles if row.count != 0):
        yield f"Its costs are multiplied by {10**exponent}, since PyVRP takes only whole costs per distance."
    rows = [(row.demand, row.service, row.earliest, row.latest) for row in problem.customers]
    rows += [(row.open, row.close, 0, 0) for row in problem.depots]
    rows += [
        (row.capacity, row.max_duration, shifted(row.fixed_cost, exponent), 0) for row in problem.vehicles
    ]
    blocks = (block for _, block in problem.network.blocks(np.arange(len(problem.places))))
    if any((np.floor(block) != block).any() for block in chain([np.array(rows)], blocks)):
        yield 'It has fractions, which PyVRP cuts off unless it reads the file with round_func="exact".'


def _vehicles_listed(problem: Problem, row: VehicleType) -> int:
    """In a mixed fleet also those that no plan needs, since a solution's k-th route is the k-th vehicle's."""
    if len(problem.vehicles) > 1 and row.count is not None and row.count <= MAX_ROWS["customers"]:
        return row.count
    return problem.usable(row)


def _node_sections(problem: Problem) -> Iterator[str]:
    places, customers, depots = problem.places, problem.customers, problem.depots
    nothing = [(0,)] * len(depots)
    if all(place.x is not None for place in places):
        yield from _section("NODE_COORD", [(place.x or 0, place.y or 0) for place in places])
    yield from _section("DEMAND", nothing + [(amount_of(row.demand),) for row in customers])
    if any(row.service for row in customers):
        yield from _section("SERVICE_TIME", nothing + [(row.service,) for row in customers])
    if _has_windows(problem):
        hours = [(row.open, row.close) for row in depots]
        yield from _section("TIME_WINDOW", hours + [(row.earliest, row.latest) for row in customers])


def _fleet_lines(problem: Problem, fleet: list[VehicleType], exponent: int) -> tuple[list[str], list[str]]:
    """A key for what all vehicles share, and a section for what they do not."""
    keys, sections = [], []
    for name, field in VEHICLE_FIELDS.items():
        values = [getattr(row, field) for row in fleet]
        if field in COST_FIELDS:
            values = [shifted(value, exponent) for value in values]
        if field == "depot":
            rows = [(problem.network.depot_index[depot] + 1,) for depot in values]
            sections += _section(name, rows) if len(problem.depots) > 1 else []
        elif len(set(values)) > 1:
            sections += _section(name, [(value,) for value in values])
        elif getattr(fleet[0], field) != DEFAULTS[field]:
            keys.append(f"{name} : {_numbers(values[:1])}")
    return keys, sections


def _has_windows(problem: Problem) -> bool:
    return "time_windows" in problem.features or "depot_hours" in problem.features


def _unwritable_combinations(problem: Problem) -> Iterator[str]:
    """A file implies its departure rule and its objective, so those must be the problem's own."""
    features, objectives = problem.features, problem.settings.objectives
    is_limited, is_flexible = "duration_limits" in features, "flexible_departure" in features
    if is_limited and not is_flexible:
        yield "max_duration with departure at opening"
    if is_flexible and not is_limited and any(row.earliest for row in problem.customers):
        yield "flexible departure without max_duration"
    is_priced = "fixed_costs" in features or "distance_costs" in features
    if not set(objectives) <= ({"cost"} if is_priced else {"cost", "distance"}):
        yield f"the objectives {' and '.join(objectives)}"
    if all(row.count == 0 for row in problem.vehicles):
        yield "an empty fleet"


def _section(name: str, rows: Iterable[Sequence[float]]) -> list[str]:
    return [f"{name}_SECTION", *(_numbers([number, *row]) for number, row in enumerate(rows, 1))]


def _numbers(values: Iterable[float]) -> str:
    finite = (MAX_NUMBER if value == math.inf else value for value in values)
    return " ".join(repr(float(value)).removesuffix(".0") for value in finite)
