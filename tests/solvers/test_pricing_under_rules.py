"""Labelling and the time grid under the planner's rules, against every feasible route and random duals."""

from dataclasses import replace

import numpy as np
import pytest

import routefront as rf
from routefront.kernels.array_building import build_arrays
from routefront.kernels.columns import Columns
from routefront.kernels.cost_rates import weights_for
from routefront.kernels.nearest_neighbours import nearest_customers
from routefront.kernels.tours import tours_of, whole_tours_of
from routefront.runtime.clock import Clock
from routefront.solvers.routes.cuts.cutting_round import load_cuts
from routefront.solvers.routes.cuts.limit_cuts import limit_cuts
from routefront.solvers.routes.duals import Duals
from routefront.solvers.routes.master_rows import OvertimeRow, coefficients
from routefront.solvers.routes.pricing.graphs import TimeDependence, build_graphs
from routefront.solvers.routes.pricing.label_storage import EXACT
from routefront.solvers.routes.pricing.pricer import Pricer
from routefront.solvers.routes.time_grid.buckets import bucket_width
from routefront.solvers.routes.time_grid.grid import TimeGrid
from tests.oracle import feasible_plans, feasible_routes, tiny_day

OBJECTIVES = ["cost", "duration"]


def days_with_graphs(seeds):
    """Without first stops, which the graphs hold in a way that is right only for whole plans."""
    for seed in seeds:
        problem = tiny_day(seed)
        if "first_stops" not in problem.features and feasible_routes(problem):
            data = build_arrays(problem)
            dependence = TimeDependence(data, OBJECTIVES)
            graphs = build_graphs(problem, data, dependence, Clock().checkpoint)
            yield problem, data, dependence, graphs, np.random.default_rng(seed)


def random_duals(data, routes, random):
    duals = Duals.of_weights(data, weights_for(cost=1, duration=random.choice([0, 0.3])))
    duals.by_arc[:, :-1] = -random.uniform(0, np.median(routes.values(duals.weights)) + 0.01, len(data.sites))
    return duals


@pytest.mark.slow
def test_labelling_finds_the_cheapest_route_and_the_grid_never_overprices_it():
    with_resources = with_overtime = 0
    for problem, data, dependence, graphs, random in days_with_graphs(range(60)):
        routes = Columns.of_tours(data, tours_of(problem, rf.Plan(list(feasible_routes(problem)))))
        pricer = Pricer(data, dependence, OBJECTIVES, 10**6, 1)
        pricer.enforces_capacity = True
        for graph in graphs:
            own, duals = routes[routes.kinds == graph.kind], random_duals(data, routes, random)
            _, least = pricer.price(graph, duals, graph.reach.allowed, EXACT, Clock())
            assert least == pytest.approx(duals.reduced_costs(own).min(initial=0), abs=1e-7)
            with_resources += graph.resource_limits is not None
            if graph.most_overtime > 1 and (width := bucket_width(graph)):
                check_overtime_on_the_grid(data, dependence, graph, width, own, duals)
                with_overtime += 1
    assert min(with_resources, with_overtime) >= 5


def check_overtime_on_the_grid(data, dependence, graph, width, routes, duals):
    row = OvertimeRow(graph.kind, graph.overtime_after, graph.most_overtime)
    neighbours = nearest_customers(data, 2)
    grid = TimeGrid(data, graph, OBJECTIVES, neighbours, width, free_departure=dependence.departure_matters)
    for share in (0.5, 1.5):
        priced = replace(duals, overtime_rows={row: -share * data.kinds[graph.kind].overtime_cost * row.most})
        columns, least = grid.price(priced)
        assert least <= priced.reduced_costs(routes).min(initial=0) + 1e-9
        assert priced.reduced_costs(columns).min(initial=0) == pytest.approx(least, abs=1e-7)


def test_no_cut_on_loads_or_limits_excludes_a_feasible_plan():
    checked = 0
    for problem, data, _, graphs, random in days_with_graphs(range(60)):
        size = len(data.sites)
        tour = (graphs[0].kind, tuple(random.permutation(size).tolist()))
        solution = Columns.of_tours(data, [tour]), np.ones(1)
        cuts = [*load_cuts(data, *solution), *limit_cuts(data, graphs, *solution)]
        for plan in feasible_plans(problem)[::23] if cuts else ():
            columns = Columns.of_tours(data, whole_tours_of(problem, rf.Plan(plan)))
            sides = coefficients(cuts, columns, size + 1).sum(axis=1)
            assert all(
                cut.lower - 1e-9 <= side <= cut.upper + 1e-9 for cut, side in zip(cuts, sides, strict=True)
            )
            checked += 1
    assert checked > 100
