"""Route-based decomposition: a large plan is searched a few neighbouring routes at a time.

Such a subproblem fits the processor's cache and vectorised insertion, and threads can work on several at
once. Subproblems are drawn afresh each time, so no border between them lasts.

For this family of methods see Santini, Schneider, Vidal and Vigo (2023), "Decomposition strategies for
vehicle routing heuristics", INFORMS Journal on Computing 35(3).
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from routefront.heuristics.lns.parameters import LnsParameters
from routefront.heuristics.lns.search import Search
from routefront.instances.network import Ints
from routefront.kernels.derived_arrays import part_of
from routefront.kernels.nearest_neighbours import nearest_customers
from routefront.kernels.problem_arrays import ProblemArrays
from routefront.kernels.route_evaluation import DISSATISFACTION, EARLY_DELAY, LATE_DELAY
from routefront.kernels.tours import Tour
from routefront.kernels.visit_codes import CUSTOMER, PAUSES

# A subproblem is sized for USUAL_ROUTES routes, and gets FEWEST_ROUTES however long they are.
USUAL_ROUTES, FEWEST_ROUTES = 8, 3
REPAIR_STEP = 25
# In multiples of the temperature. A plan further above the best is due to a change in the penalties.
MOST_DRIFT = 3


@dataclass
class Subproblem:
    """Some routes, in the whole problem's numbers, and the vehicles of each type that they may use."""

    tours: list[Tour]
    counts: Ints


def subproblem_size(size: int, routes: int, parameters: LnsParameters) -> int:
    """In customers. Long routes need larger subproblems, to have any others to trade with."""
    return max(parameters.district, math.ceil(USUAL_ROUTES * size / routes))


class Decomposition:
    """The whole plan, from which subproblems are taken and to which they are given back."""

    def __init__(self, data: ProblemArrays, tours: Sequence[Tour], random: np.random.Generator) -> None:
        self.tours = list(tours)
        self._data, self._random = data, random
        self._visits = np.zeros(len(data.sites))

    def take(self, count: int, size: int) -> list[Subproblem]:
        """Disjoint subproblems, each around one of the customers who have been in the fewest so far."""
        spare = self._data.kinds.count - np.bincount(
            [kind for kind, _ in self.tours], minlength=len(self._data.kinds)
        )
        subproblems: list[Subproblem] = []
        while self.tours and len(subproblems) < count:
            share = self._random.binomial(spare, 1 / (count - len(subproblems)))
            spare, tours = spare - share, self._take_around_a_customer(size)
            subproblems.append(
                Subproblem(tours, share + np.bincount([kind for kind, _ in tours], minlength=len(spare)))
            )
        return subproblems

    def give_back(self, subproblems: Sequence[Subproblem]) -> None:
        self.tours += [tour for subproblem in subproblems for tour in subproblem.tours]

    def _take_around_a_customer(self, size: int) -> list[Tour]:
        sizes = np.array([len(visits) for _, visits in self.tours])
        customers = np.fromiter(chain.from_iterable(visits for _, visits in self.tours), np.int64) & CUSTOMER
        centre = customers[(self._visits[customers] + 3 * self._random.random(len(customers))).argmin()]
        away, starts = self._data.distance[centre, customers], np.cumsum(sizes) - sizes
        # Routes are ranked by a random blend of their least and their mean distance from the centre.
        blend = self._random.random()
        order = np.argsort(
            blend * np.minimum.reduceat(away, starts) + (1 - blend) * np.add.reduceat(away, starts) / sizes
        )
        taken = np.zeros(len(sizes), bool)
        taken[order[np.cumsum(sizes[order]) - sizes[order] / 2 <= size]] = taken[order[:FEWEST_ROUTES]] = True
        self._visits[customers[np.repeat(taken, sizes)]] += 1
        tours = [tour for tour, is_taken in zip(self.tours, taken, strict=True) if is_taken]
        self.tours = [tour for tour, is_taken in zip(self.tours, taken, strict=True) if not is_taken]
        return tours


def _renumbered(tours: Sequence[Tour], numbers_of: Callable[[Ints], Ints]) -> list[Tour]:
    codes = [(kind, np.array(visits)) for kind, visits in tours]
    return [(kind, tuple((numbers_of(each & CUSTOMER) | each & PAUSES).tolist())) for kind, each in codes]


class SubproblemSearch(Search):
    """A subproblem's search. It shares the weights, penalties, random numbers and pool of `whole`."""

    def __init__(
        self, whole: Search, subproblem: Subproblem, parameters: LnsParameters, plan_value: float
    ) -> None:
        self._whole, self._first_tours = whole, subproblem.tours
        self._original_ids = np.array(
            sorted(visit & CUSTOMER for _, visits in subproblem.tours for visit in visits)
        )
        data, weights = part_of(whole.data, self._original_ids, subproblem.counts), whole.state.weights.copy()
        # These objectives are means over all customers.
        weights[[DISSATISFACTION, EARLY_DELAY, LATE_DELAY]] *= len(self._original_ids) / len(whole.data.sites)
        nearest = nearest_customers(data, parameters.nearest)
        super().__init__(data, nearest, weights, parameters, whole.state.random, whole.pool)
        self.state.original_ids[:] = self._original_ids
        self._copy_penalties(whole, self)
        self.start_from(_renumbered(subproblem.tours, self._original_ids.searchsorted))
        self.rescale()
        self.first_value = self.run.value
        self.run.rest_value = plan_value - self.first_value

    def finish(self, repair_iterations: int, has_time: Callable[[], bool]) -> tuple[list[Tour], float]:
        """Try to repair an infeasible plan. Return the routes to give back, and the change in value."""
        run = self.run
        for _ in range(repair_iterations // REPAIR_STEP):
            if run.overloaded_routes + run.time_warp_routes and has_time():
                self.anneal(REPAIR_STEP)
        self._copy_penalties(self, self._whole)
        if run.best_value == math.inf:
            # Summed afresh, a load that only just fits can come out over its limit.
            return self._first_tours, 0.0
        takes_best = not has_time() or (
            bool(run.overloaded_routes + run.time_warp_routes)
            or run.value - run.best_value >= MOST_DRIFT * run.temperature
        )
        tours, value = (
            (self.best_tours(), run.best_value) if takes_best else (self.current_tours(), run.value)
        )
        return _renumbered(tours, self._original_ids.take), value - self.first_value

    @staticmethod
    def _copy_penalties(source: Search, target: Search) -> None:
        for name in (
            "load_penalty",
            "time_penalty",
            "usual_price",
            "usual_load_penalty",
            "usual_time_penalty",
        ):
            setattr(target.run, name, getattr(source.run, name))
