"""The compiled evaluator of itineraries against the plain one."""

import numpy as np
import pytest

import routefront as rf
from routefront.instances.objective_names import ROUTE_SUM_OBJECTIVES
from routefront.kernels.array_building import build_arrays
from routefront.kernels.columns import Columns
from routefront.kernels.tours import plan_of, tours_of
from tests.oracle import every_route, feasible_routes, tiny_itinerary_day


@pytest.mark.many_cases
@pytest.mark.parametrize("seed", range(40))
def test_it_passes_the_same_routes_at_the_same_values(seed):
    problem = tiny_itinerary_day(seed)
    in_fleet = {row.id for row in problem.vehicles if row.count != 0 and not row.first_stops}
    pinned = {id_ for row in problem.vehicles for id_ in row.first_stops}
    routes = [
        each
        for each in every_route(problem)
        if each.vehicle in in_fleet and pinned.isdisjoint(each.customers)
    ]
    tours, expected = tours_of(problem, rf.Plan(routes)), feasible_routes(problem)
    columns = Columns.of_tours(build_arrays(problem), tours)
    assert columns.tours() == tours
    assert set(plan_of(problem, tours).routes) == set(routes)
    assert columns.real.tolist() == [route in expected for route in routes]
    values = np.reshape(
        [expected[route] for route in routes if route in expected], (-1, len(ROUTE_SUM_OBJECTIVES))
    )
    assert columns.figures[columns.real, : values.shape[1]] == pytest.approx(values, abs=1e-7)
