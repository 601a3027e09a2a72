"""The time grid, enumeration and cuts for itineraries, against every route of tiny problems."""

import numpy as np
import pytest

import routefront as rf
from routefront.instances.objective_names import OBJECTIVES, ROUTE_SUM_OBJECTIVES
from routefront.kernels.array_building import build_arrays
from routefront.kernels.columns import Columns
from routefront.kernels.cost_rates import weights_for
from routefront.kernels.nearest_neighbours import nearest_customers
from routefront.kernels.tours import tours_of, whole_tours_of
from routefront.runtime.clock import Clock
from routefront.solvers.routes.cuts.cutting_round import load_cuts
from routefront.solvers.routes.cuts.limit_cuts import limit_cuts
from routefront.solvers.routes.cuts.path_cuts import path_cuts
from routefront.solvers.routes.cuts.precedence_cuts import precedence_cuts
from routefront.solvers.routes.duals import Duals
from routefront.solvers.routes.itineraries.enumerator import ItineraryEnumerator
from routefront.solvers.routes.itineraries.grid import ItineraryGrid
from routefront.solvers.routes.itineraries.phases import Phases
from routefront.solvers.routes.itineraries.source import PricedItineraries
from routefront.solvers.routes.master_rows import coefficients, cut_bits
from routefront.solvers.routes.pricing.graphs import TimeDependence, build_graphs
from routefront.solvers.routes.time_grid.buckets import bucket_width
from tests.oracle import every_route, feasible_plans, tiny_itinerary_day

SEEDS = range(40)


def routes_of_plans(problem, data):
    """Every route that some feasible plan has."""
    routes = dict.fromkeys(route for plan in feasible_plans(problem) for route in plan)
    return Columns.of_tours(data, tours_of(problem, rf.Plan(list(routes))))


def random_duals(data, objective, routes, random):
    """By customer alone, so that they do not bear on which order of the same customers is best."""
    nodes, weights = len(data.sites) + 1, weights_for(**{objective: 1})
    size = max(1e-3, routes.values(weights).mean())
    by_arc = np.tile(np.append(-size * random.uniform(0, 1.2, nodes - 1), 0), (nodes, 1))
    return Duals(0.0, weights, by_arc, np.zeros((len(data.kinds), nodes)), *cut_bits([], nodes), np.zeros(0))


def best_by_set(routes, costs):
    best = {}
    for (_, visits), cost in zip(routes.tours(with_pauses=False), costs.tolist(), strict=True):
        best[frozenset(visits)] = min(cost, best.get(frozenset(visits), np.inf))
    return best


def grids_and_routes(seed, most=4):
    """In any detail, timed or not, under random duals."""
    problem, random = tiny_itinerary_day(seed, most), np.random.default_rng(seed)
    data = build_arrays(problem)
    true = routes_of_plans(problem, data)
    for objective in ROUTE_SUM_OBJECTIVES[:-1] if len(true) else ():
        dependence = TimeDependence(data, [objective])
        graphs = build_graphs(problem, data, dependence, lambda: None)
        assert set(true.kinds.tolist()) <= {graph.kind for graph in graphs}
        for graph in graphs:
            width = (
                bucket_width(graph, random.integers(2), shortest=random.choice([0.25, 99]))
                if dependence.timed and random.random() < 0.85
                else None
            )
            # Wide buckets put several visits in one.
            width = width and width * random.choice([1, 1, 30])
            receivers = [at for at in np.flatnonzero(data.sites.loaded_at >= 0) if random.random() < 0.6]
            phases = Phases.of(
                data, graph.kind, random.choice([0, 1, 2, 2]), receivers, timed=width is not None
            )
            neighbours = nearest_customers(data, random.integers(1, 4))
            grid = ItineraryGrid(
                data,
                graph,
                [objective],
                neighbours,
                phases,
                width,
                free_departure=dependence.departure_matters,
            )
            enumerator = ItineraryEnumerator(data, dependence, [objective], 10**5)
            yield (
                grid,
                enumerator,
                true[true.kinds == graph.kind],
                random_duals(data, objective, true, random),
            )


@pytest.mark.many_cases
@pytest.mark.parametrize("seed", SEEDS)
def test_the_grid_overprices_no_route_and_enumeration_misses_none(seed):
    for grid, enumerator, true, duals in grids_and_routes(seed):
        costs, (found, least) = duals.reduced_costs(true), grid.price(duals)
        assert least <= costs.min(initial=0.0) + 1e-9
        assert duals.reduced_costs(found).min(initial=0.0) == pytest.approx(least, abs=1e-9)
        expected, marks = best_by_set(true, costs), np.zeros(duals.by_arc.shape, int)
        for gap in np.unique(list(expected.values()))[::3] + 1e-7:
            listed = enumerator.routes_below(grid, duals, marks, gap, 10**5, Clock())
            assert listed.real.all()
            best = best_by_set(listed, duals.reduced_costs(listed))
            for customers, cost in expected.items():
                assert cost >= gap or best[customers] <= cost + 1e-9


@pytest.mark.parametrize("seed", SEEDS)
def test_a_list_has_a_route_as_good_in_both_objectives_as_any_other(seed):
    problem, random = tiny_itinerary_day(seed), np.random.default_rng(seed)
    data = build_arrays(problem)
    true = routes_of_plans(problem, data)
    for objectives in random.permutation(ROUTE_SUM_OBJECTIVES[:-1]).reshape(-1, 2).tolist():
        dependence, columns = TimeDependence(data, objectives), list(map(OBJECTIVES.index, objectives))
        enumerator = ItineraryEnumerator(data, dependence, objectives, 10**5)
        for graph in build_graphs(problem, data, dependence, lambda: None):
            own, listed = true[true.kinds == graph.kind], enumerator.all_routes(graph, 10**5, Clock())
            sets = [np.add.reduceat(1 << each.visits, each.starts[:-1]) for each in (own, listed)]
            is_as_good = (listed.figures[:, columns] <= own.figures[:, None, columns] + 1e-9).all(axis=2)
            assert (is_as_good & (sets[0][:, None] == sets[1])).any(axis=1).all()
            everything = enumerator.all_routes(graph, 10**5, Clock(), keep_dominated=True)
            assert set(own.tours()) <= set(everything.tours())


@pytest.mark.parametrize("seed", SEEDS)
def test_no_row_cuts_off_a_plan(seed):
    problem, random = tiny_itinerary_day(seed), np.random.default_rng(seed)
    data, plans = build_arrays(problem), feasible_plans(problem)
    dependence = TimeDependence(data, ["cost"])
    if not (graphs := build_graphs(problem, data, dependence, lambda: None)):
        assert all(not plan for plan in plans)
        return
    rows = PricedItineraries.of(
        ItineraryEnumerator(data, dependence, ["cost"], 100), graphs, ["cost"]
    ).surrogate_rows()
    anything = Columns.of_tours(data, tours_of(problem, rf.Plan(every_route(problem))))
    anything = anything[
        (anything.sizes == len(data.sites)) & np.isin(anything.kinds, [each.kind for each in graphs])
    ]
    for count in (1, 1, 1, 2, 2, 3):
        solution = anything[random.integers(len(anything), size=count)], np.full(count, 1 / count)
        rows += [*load_cuts(data, *solution), *precedence_cuts(data, *solution)]
        rows += [*path_cuts(graphs, *solution), *limit_cuts(data, graphs, *solution)]
    for plan in plans[:: 1 + len(plans) // 60]:
        columns = Columns.of_tours(data, whole_tours_of(problem, rf.Plan(plan)))
        for row, side in zip(rows, coefficients(rows, columns, len(data.sites) + 1).sum(axis=1), strict=True):
            assert row.lower - 1e-9 <= side <= row.upper + 1e-9
