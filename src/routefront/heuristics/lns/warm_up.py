"""Running the search's kernels once, so that they are compiled or loaded before a clock starts."""

from functools import cache

from routefront.heuristics.lns.parameters import LnsParameters
from routefront.heuristics.lns.search import Search
from routefront.instances.features import ITINERARIES
from routefront.instances.problem import Problem
from routefront.kernels.array_building import build_arrays
from routefront.kernels.columns import Columns
from routefront.kernels.cost_rates import weights_for
from routefront.kernels.nearest_neighbours import nearest_customers
from routefront.kernels.random_numbers import random_stream


def toy_problem(*features: str) -> Problem:
    """With `ITINERARIES` among the features, it needs those kernels."""
    depot, *customers = ({"id": str(number), "x": number, "y": 0} for number in range(4))
    van = {"id": "van", "depot": "0", "max_trips": 2 if ITINERARIES in features else 1}
    return Problem(depots=[depot], vehicles=[van], customers=customers)


@cache
def ready_search(*features: str) -> None:
    data = build_arrays(toy_problem(*features))
    search = Search(data, nearest_customers(data, 1), weights_for(cost=1), LnsParameters(), random_stream(0))
    search.start_from([])
    search.anneal(1)
    Columns.of_tours(data, [])
