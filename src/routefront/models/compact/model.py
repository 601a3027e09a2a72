"""Puts the arc-based model together."""

import math
from collections.abc import Callable, Collection
from functools import partial
from typing import Any

import numpy as np
import pyomo.core as pyo

from routefront.models.compact import load_constraints, routing_constraints
from routefront.models.compact.arc_graph import SAFE_STEP, ArcGraph
from routefront.models.compact.building_blocks import Expression, ModelBuilder, node_id
from routefront.models.compact.objective_expressions import (
    TIME_TERMS,
    ObjectiveExpressions,
    required_time_terms,
)
from routefront.models.compact.route_durations import RouteDurations
from routefront.models.compact.time_constraints import Times, add_flexible_departure, add_schedule
from routefront.models.reachability import DEPOT_NODE

SHORTEST_TYPICAL_LEG = 1e-4


def no_deadline() -> None:
    """The checkpoint of work that may take as long as it needs."""


def build_model(
    graph: ArcGraph,
    objectives: Collection[str],
    *,
    monotone: bool,
    on_demand: Collection[str] = (),
    checkpoint: Callable[[], None] = no_deadline,
) -> ModelBuilder:
    """A model with `value[name]` for each of the objectives, and no objective function yet.

    A `monotone` model is right only while those are minimised or capped: it leaves out what they do not
    need. Otherwise every variable has the evaluator's value in every solution. The objectives that are
    `on_demand` are stated only when their `value` is first looked up.
    """
    builder = _start_model(graph, checkpoint)
    routing_constraints.serve_each_customer(builder)
    routing_constraints.conserve_flow(builder)
    routing_constraints.limit_fleet(builder)
    routing_constraints.require_enough_vehicles(builder)
    routing_constraints.forbid_two_cycles(builder)
    acyclic = load_constraints.limit_loads(builder)
    load_constraints.limit_distances(builder)
    terms = required_time_terms(graph.problem, objectives) if monotone else TIME_TERMS
    times = _add_times(builder, terms, monotone=monotone)
    durations = RouteDurations(builder, times) if times else None
    if durations:
        durations.limit()
    acyclic = acyclic or bool(times and _time_eliminates_subtours(graph))
    if not acyclic or routing_constraints.limits_stops(graph.problem):
        routing_constraints.count_stops(builder)
    expressions = ObjectiveExpressions(builder, times, durations, terms, exact=not monotone)
    builder.model.value = pyo.Expression(list(objectives), rule=partial(_value, expressions, set(on_demand)))
    return builder


def _value(expressions: ObjectiveExpressions, deferred: set[str], _model: Any, name: str) -> Expression:
    """Pyomo calls this for each name at first, and again when a name that was skipped is looked up."""
    if name in deferred:
        deferred.remove(name)
        return pyo.Expression.Skip
    return expressions.of(name)


def is_well_scaled(builder: ModelBuilder) -> bool:
    """Whether a typical leg's time stands well clear of a solver's tolerances, where the model has times."""
    graph, problem = builder.graph, builder.graph.problem
    leg = problem.network.typical_duration * min(map(problem.network.pace, problem.vehicles))
    leg += float(np.median(graph.service)) * graph.time_unit
    return not hasattr(builder.model, "leave") or leg / graph.time_unit >= SHORTEST_TYPICAL_LEG


def _start_model(graph: ArcGraph, checkpoint: Callable[[], None]) -> ModelBuilder:
    """The binary `drives[type, origin, target]`: `satisfaction` (2.2), `due-time` (2.9), `priority` (11).

    The papers index arcs by vehicle. Indexing by type avoids the symmetry between identical vehicles.
    """
    model = pyo.ConcreteModel("routefront")
    vehicles = graph.problem.vehicles
    labels = {
        key: (vehicles[key[0]].id, node_id(graph, key[1]), node_id(graph, key[2])) for key in graph.arcs
    }
    model.drives = pyo.Var(list(labels.values()), within=pyo.Binary)
    # Lets a rule that no arc can satisfy be stated, and so be proved infeasible.
    model.zero = pyo.Var(bounds=(0, 0), initialize=0)
    return ModelBuilder(graph, model, {key: model.drives[label] for key, label in labels.items()}, checkpoint)


def _add_times(builder: ModelBuilder, terms: frozenset[str], *, monotone: bool) -> Times | None:
    graph, problem = builder.graph, builder.graph.problem
    limited = any(vehicle.max_duration < math.inf for vehicle in problem.vehicles)
    deadline = min(graph.closes.min(), *(depot.close for depot in problem.depots))
    deadline = min(deadline, *(vehicle.shift_end for vehicle in problem.vehicles))
    if not terms and not limited and deadline == math.inf:
        return None
    flexible = problem.settings.departure == "flexible"
    # A later departure changes nobody's lateness.
    shifts = flexible and (limited or bool(terms - {"late"}))
    times = add_schedule(builder, exact=not monotone or shifts or bool(terms & {"waiting", "early"}))
    if shifts:
        times = add_flexible_departure(builder, times)
    if not monotone:
        starts = {at: times.start(at) for at in builder.customers}
        for name, moments in (("arrival", times.arrival), ("start", starts)):
            builder.per_customer(
                name, {at: graph.time_origin + graph.time_unit * moment for at, moment in moments.items()}
            )
    return times


def _time_eliminates_subtours(graph: ArcGraph) -> bool:
    steps = [graph.service[key[1]] + arc.time for key, arc in graph.arcs.items() if DEPOT_NODE not in key[1:]]
    return bool(min(steps, default=math.inf) > SAFE_STEP * graph.latest_arrival.max())
