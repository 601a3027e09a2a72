"""Running the proof's kernels once, so that they are compiled or loaded before a clock starts."""

from functools import cache

import numpy as np

from routefront.heuristics.lns.warm_up import toy_problem
from routefront.kernels.array_building import build_arrays
from routefront.kernels.columns import Columns
from routefront.kernels.cost_rates import weights_for
from routefront.kernels.nearest_neighbours import nearest_customers
from routefront.kernels.problem_arrays import ItineraryArrays
from routefront.models.scalarisation import Scalarisation
from routefront.runtime.clock import Clock
from routefront.solvers.routes.augmented_lagrangian import AugmentedLagrangian
from routefront.solvers.routes.cuts.capacity_cuts import capacity_cuts
from routefront.solvers.routes.duals import Duals
from routefront.solvers.routes.itineraries.enumerator import ItineraryEnumerator
from routefront.solvers.routes.itineraries.grid import ItineraryGrid
from routefront.solvers.routes.itineraries.phases import Phases
from routefront.solvers.routes.master_problem import RestrictedMaster
from routefront.solvers.routes.master_rows import SubsetRowCut, coefficients
from routefront.solvers.routes.pricing.graphs import TimeDependence, build_graphs
from routefront.solvers.routes.pricing.label_storage import EXACT
from routefront.solvers.routes.pricing.pricer import Pricer
from routefront.solvers.routes.time_grid.grid import TimeGrid


@cache
def ready_routes(*features: str) -> None:
    problem, clock = toy_problem(*features), Clock()
    data = build_arrays(problem)
    time_dependence, duals = TimeDependence(data, ["cost"]), Duals.of_weights(data, weights_for(cost=1))
    (graph,) = build_graphs(problem, data, time_dependence, clock.checkpoint)
    neighbours = nearest_customers(data, 1)
    if isinstance(data, ItineraryArrays):
        ItineraryEnumerator(data, time_dependence, ["cost"], 100).all_routes(graph, 100, clock)
        phases = Phases.of(data, 0, 0, (), timed=True)
        ItineraryGrid(data, graph, ["cost"], neighbours, phases, 1.0, free_departure=False).price(duals)
    else:
        pricer = Pricer(data, time_dependence, ["cost"], 10_000, 1)
        pricer.price(graph, duals, graph.reach.allowed, EXACT, clock)
        pricer.all_routes(graph, 100, clock)
        TimeGrid(data, graph, ["cost"], neighbours, 1.0, free_departure=False).price(duals)
    columns = Columns.of_tours(data, [(0, (0, 1, 2))])
    duals.reduced_costs(columns)
    capacity_cuts(data, columns, np.ones(len(columns)))
    AugmentedLagrangian(
        RestrictedMaster(data, Scalarisation.of("cost"), 1.0, 1.0), np.zeros(len(data.sites) + 1)
    ).step(1.0)
    coefficients([SubsetRowCut((0, 1, 2), None)], columns, len(data.sites) + 1)
