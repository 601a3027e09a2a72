"""Flattening a problem into the arrays that kernels take."""

import math
from collections.abc import Callable
from dataclasses import fields
from typing import Any, get_type_hints

import numpy as np
from numpy.typing import NDArray

from routefront.instances.eligibility import servable_customers
from routefront.instances.features import has_itineraries
from routefront.instances.network import Floats, Ints
from routefront.instances.problem import Problem, uncounted
from routefront.instances.tables import VehicleType
from routefront.instances.vehicle_rules import (
    earliest_departure,
    end_depot_of,
    forbidden_legs,
    latest_end,
    origin_of,
    pinned_predecessors,
    required_customers,
)
from routefront.kernels.problem_arrays import (
    TIME_SLACK,
    CustomerData,
    ItineraryArrays,
    ProblemArrays,
    Rules,
    VehicleData,
    notional_kind,
    numbered_kinds,
    receiver_lists,
    typical_load,
)
from routefront.kernels.record_arrays import Table, record, table
from routefront.models.further_loads import further_loads, tightest_kind
from routefront.models.objectives import fleet_size

METRIC_SAMPLE, METRIC_TOLERANCE = 100, 0.005
# To a search, a typical load too much is as bad as this share of a typical distance, or half an offence.
SHORT_LEG, OFFENCE_IN_LOADS = 0.3, 2.0


def build_arrays(problem: Problem, checkpoint: Callable[[], None] = lambda: None) -> ProblemArrays:
    """Flatten a problem. `checkpoint` is called often, and may raise to give up."""
    network = problem.network
    order = np.roll(np.arange(network.size), -network.first_customer)
    distance = np.zeros((network.size + 1,) * 2)
    for rows, block in network.blocks(order):
        checkpoint()
        distance[rows, :-1] = block
    _lengthen_barred(distance, problem.distances, order, network.big_distance)
    distance_to = distance if problem.distances is None else _transposed(distance)
    duration, duration_to = distance, distance_to
    if problem.durations is not None:
        duration = _padded(network.leg_time(order[:, None], order[None, :]))
        _lengthen_barred(duration, problem.durations, order, network.big_duration)
        duration_to = _transposed(duration)
    sites = _sites(problem)
    kinds, further, forbidden = _kinds(problem, sites), further_loads(problem), forbidden_legs(problem)
    servable = servable_customers(problem)
    given = ((problem.distances, distance), (problem.durations, duration))
    rules = _rules(problem, sites, kinds)
    rules.metric = all(_is_metric(legs[:-1, :-1], order) for matrix, legs in given if matrix is not None)
    rules.further_kinds, rules.forbids_legs = further.kinds, forbidden is not None
    has_limits = further.capacities.size > 0 or kinds.max_distance.min() < math.inf
    rules.restricted = has_limits or rules.forbids_legs or not servable.all()
    typical_amounts = np.maximum(further.deliveries, further.pickups).mean(axis=0)
    data = ProblemArrays(
        *(distance, distance_to, duration, duration_to),
        sites=sites,
        kinds=kinds,
        rules=rules,
        deliveries=further.deliveries,
        pickups=further.pickups,
        capacities=further.capacities,
        load_weights=typical_load(sites) / np.where(typical_amounts > 0, typical_amounts, 1.0),
        servable=servable,
        forbidden=np.zeros((0, 1), bool) if forbidden is None else _padded(forbidden[np.ix_(order, order)]),
    )
    if not has_itineraries(problem):
        return data
    closed = np.full((len(sites), 2 * max(len(row.closed) for row in problem.customers)), math.inf)
    for ends, row in zip(closed, problem.customers, strict=True):
        ends[: 2 * len(row.closed)] = np.ravel(row.closed)
    members = {field.name: getattr(data, field.name) for field in fields(data)}
    rules.restricted |= any(row.first_stops for row in problem.vehicles)
    return ItineraryArrays(
        **members, closed=closed, must_follow=pinned_predecessors(problem), **receiver_lists(sites.loaded_at)
    )


def _padded(matrix: NDArray[Any]) -> NDArray[Any]:
    return np.pad(matrix, (0, 1))


def _lengthen_barred(legs: Floats, given: Floats | None, order: Ints, big_m: float) -> None:
    """No plan drives a barred leg, so any length will do. 0 would draw the search and weaken bounds."""
    if given is not None and given.max() == math.inf:
        legs[:-1, :-1][np.isinf(given)[np.ix_(order, order)]] = legs.max(where=legs < big_m, initial=0.0)


def _transposed(matrix: Floats) -> Floats:
    return matrix if np.array_equal(matrix, matrix.T) else np.ascontiguousarray(matrix.T)


def _is_metric(matrix: Floats, order: Ints) -> bool:
    """Test the triangle inequality on a sample of places, allowing for rounded road distances."""
    sample = np.argsort(order)[:: math.ceil(len(matrix) / METRIC_SAMPLE)]
    direct = matrix[np.ix_(sample, sample)] * ~np.eye(len(sample), dtype=bool)
    by_way_of_another = (direct[:, :, None] + direct[None]).min(axis=1)
    return bool((direct - by_way_of_another).max() <= METRIC_TOLERANCE * np.median(direct))


def _sites(problem: Problem) -> Table[CustomerData]:
    customers, settings = problem.customers, problem.settings
    copied = list(get_type_hints(CustomerData))[6:]
    columns = {field: [getattr(row, field) for row in customers] for field in copied}
    return table(
        CustomerData,
        len(customers),
        load=problem.loads.deliveries[:, tightest_kind(problem)],
        skip_cost=np.where(
            required_customers(problem), math.inf, [row.skip_cost or 0.0 for row in customers]
        ),
        unserved_count=[row.id not in uncounted(problem) for row in customers],
        loaded_at=problem.loads.loaded_at,
        opens=columns["earliest"] if settings.wait_if_early else 0.0,
        closes=math.inf if settings.allow_late else np.add(columns["latest"], TIME_SLACK),
        **columns,
    )


def _kinds(problem: Problem, sites: Table[CustomerData]) -> Table[VehicleData]:
    rows = [_kind(problem, vehicle) for vehicle in problem.vehicles]
    if optional := int(np.isfinite(sites.skip_cost).sum()):
        rows.append(notional_kind(problem.network.size, optional))
    kinds = numbered_kinds(rows)
    kinds.capacity[: len(problem.vehicles)] = problem.loads.capacities[:, tightest_kind(problem)]
    return kinds


def _kind(problem: Problem, vehicle: VehicleType) -> VehicleData:
    network, size = problem.network, len(problem.customers)
    depot, origin = network.depot_index[vehicle.depot], origin_of(problem, vehicle)
    loading = 0.0 if vehicle.hub is None else problem.hubs[origin - len(problem.depots)].service
    return record(
        VehicleData,
        origin=size + origin,
        home=size + network.depot_index[end_depot_of(problem, vehicle).id]
        if vehicle.returns
        else network.size,
        count=problem.usable(vehicle),
        extra_legs=vehicle.returns + (vehicle.hub is not None),
        open=earliest_departure(problem, vehicle),
        close=latest_end(problem, vehicle) + TIME_SLACK,
        max_duration=vehicle.max_duration + TIME_SLACK,
        lead_time=network.travel_time(vehicle, depot, origin) + loading,
        lead_distance=network.distance(depot, origin),
        pace=network.pace(vehicle),
        fixed_cost=vehicle.fixed_cost,
        distance_cost=vehicle.distance_cost,
        empty_distance_cost=vehicle.empty_distance_cost,
        max_distance=vehicle.max_distance,
        time_cost=vehicle.time_cost,
        overtime_after=vehicle.overtime_after,
        overtime_cost=vehicle.overtime_cost if vehicle.overtime_after < math.inf else 0.0,
        max_trips=min(vehicle.max_trips, size),
        reload_time=vehicle.reload_time,
        break_duration=vehicle.break_duration,
        break_earliest=vehicle.break_earliest,
        break_latest=vehicle.break_latest,
    )


def _rules(problem: Problem, sites: Table[CustomerData], kinds: Table[VehicleData]) -> Rules:
    settings, has_breaks = problem.settings, kinds.break_duration.any()
    can_wait = sites.opens.any() or has_breaks or any(row.closed for row in problem.customers)
    can_wait = can_wait or (sites.release.any() and kinds.max_trips.max() > 1)
    return record(
        Rules,
        can_wait=can_wait,
        has_shipments=sites.loaded_at.max() >= 0,
        has_releases=sites.release.any(),
        # Where nobody ever waits, a flexible departure is one at opening.
        flexible=settings.departure == "flexible" and can_wait,
        allow_late=settings.allow_late,
        linear=settings.satisfaction == "linear",
        timed=min(sites.closes.min(), kinds.close.min(), kinds.max_duration.min()) < math.inf or has_breaks,
        decay=settings.satisfaction_decay,
        waiting_cost=settings.waiting_cost,
        max_customer_distance=problem.network.widest_customer_gap,
        big_distance=problem.network.big_distance,
        big_duration=problem.network.big_duration,
        fleet_size=max(1, fleet_size(problem)),
        vehicle_types=len(problem.vehicles),
        load_per_distance=typical_load(sites) / (SHORT_LEG * problem.network.typical_distance),
        load_per_offence=OFFENCE_IN_LOADS * typical_load(sites),
    )
