"""The search under goals and caps, which are not sums over routes.

A candidate is accepted by the scalarisation itself. Insertions are still priced by a weighted sum, so they
stay fast. Its weights are the scalarisation's subgradients, averaged over recent plans. At a breakpoint,
that average settles at the trade-off which keeps the search there.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from routefront.heuristics.lns.archiving_loop import anneal_with_archive
from routefront.heuristics.lns.parameters import LnsParameters
from routefront.heuristics.lns.search import Search
from routefront.heuristics.lns.search_archive import new_search_archive, tours_on
from routefront.instances.network import Floats, Ints
from routefront.instances.objective_names import OBJECTIVES
from routefront.kernels.cost_rates import weights_for, with_tie_break
from routefront.kernels.problem_arrays import ProblemArrays
from routefront.kernels.random_numbers import Random
from routefront.kernels.route_evaluation import COST, DISTANCE
from routefront.kernels.tours import Tour
from routefront.models.scalarisation import Scalarisation

# The share of its old value that an average keeps at each sample.
MEMORY = 0.85
# A goal that is met keeps this share of the least slope, so it still counts but outweighs no other.
LEAST_SLOPE = 0.02
# A steep goal lingers in the average long after it is met, so now and then only the present slopes count.
UNAVERAGED_PERIOD = 5
CAP_PRICE_RISE, CAP_PRICE_FALL, CAP_PRICE_RANGE = 1.2, 0.85, 1e4
# Where the scalarisation is flat, this share of the weighted sum guides the search.
SUM_FACTOR = 1e-3


class GoalSearch(Search):
    """The score is rescaled to keep the weighted sum near 1, so temperatures and penalties stay valid."""

    def __init__(
        self,
        data: ProblemArrays,
        nearest: Ints,
        scalarisation: Scalarisation,
        parameters: LnsParameters,
        random: Random,
    ) -> None:
        self._scalarisation = scalarisation
        self._steepest = weights_for(**scalarisation.steepest_slopes())
        first = (
            weights_for(
                **{name: 1 / scalarisation.size(name, cap) for name, cap in scalarisation.caps.items()}
            )
            + self._steepest
        )
        super().__init__(data, nearest, with_tie_break(data, first), parameters, random)
        self.archive = new_search_archive(self.state, scalarisation.objectives, scalarisation)
        self.archive.status.sum_factor = SUM_FACTOR
        self._period = 50 + 2 * len(data.sites)
        self._capped = self.archive.caps < math.inf
        self._slopes = self._sizes = self._least_sizes = self._usual_prices = np.zeros(0)

    @property
    def best_value(self) -> float:
        return self.archive.status.best_score

    def best_tours(self) -> list[Tour]:
        return tours_on(self.archive.best, len(self.data.sites))

    def start_from(self, tours: Sequence[Tour], checkpoint: Callable[[], None] = lambda: None) -> None:
        super().start_from(tours, checkpoint)
        self.archive.status.is_new = True
        anneal_with_archive(self.data, self.state, self.pool, self.archive, 0)
        if not len(self._slopes):
            self._set_scales()

    def rescale(self) -> None:
        self.scale = 1 / len(self.data.sites)
        if len(self._slopes):
            self._sizes = np.maximum(self._variable_values(), self._least_sizes)
            self._reweigh(self._slopes)

    def anneal(self, iterations: int) -> None:
        """Samples fall on fixed iterations, so how a run is split into calls makes no difference."""
        last = self.run.iteration + iterations
        while self.run.iteration < last:
            to_sample = self._period - self.run.iteration % self._period
            anneal_with_archive(
                self.data, self.state, self.pool, self.archive, min(to_sample, last - self.run.iteration)
            )
            if self.run.iteration % self._period == 0:
                self._sample()

    def _variable_values(self) -> Floats:
        """The current plan's objectives, less the fixed costs, which few changes move."""
        values = self.archive.current_values.copy()
        values[COST] -= self.state.in_use @ self.data.kinds.fixed_cost
        return values

    def _set_scales(self) -> None:
        sizes = np.maximum(self._variable_values(), 0.01 * self.archive.current_values)
        self._sizes = np.where(
            sizes > 0, sizes, [self._scalarisation.units.get(name, 1.0) for name in OBJECTIVES]
        )
        self._least_sizes = 0.01 * self._sizes
        self._usual_prices = self._capped * (self._steepest @ self._sizes) / self._sizes
        self.archive.cap_prices[:] = self._usual_prices
        self._slopes = (self._slopes_here() + self._steepest + self._usual_prices) / 3
        self._reweigh(self._slopes)
        self.reset_penalties()

    def _slopes_here(self) -> Floats:
        values, archive = self.archive.current_values, self.archive
        slopes = weights_for(
            **self._scalarisation.slopes(dict(zip(OBJECTIVES, values.tolist(), strict=True)))
        )
        return np.asarray(slopes + archive.cap_prices * (values > archive.caps))

    def _sample(self) -> None:
        prices, usual = self.archive.cap_prices, self._usual_prices
        prices *= np.where(self.archive.current_values > self.archive.caps, CAP_PRICE_RISE, CAP_PRICE_FALL)
        np.clip(prices, usual / 100, usual * CAP_PRICE_RANGE, out=prices)
        self._slopes = MEMORY * self._slopes + (1 - MEMORY) * self._slopes_here()
        skips_average = self.run.iteration // self._period % UNAVERAGED_PERIOD == 0
        self._reweigh(self._slopes_here() if skips_average and self._slopes_here().any() else self._slopes)

    def _reweigh(self, slopes: Floats) -> None:
        importance = self._steepest * self._sizes
        gentlest = min(importance[importance > 0], default=0.0) / self._sizes
        least = LEAST_SLOPE * (np.minimum(self._steepest, gentlest) + self.archive.cap_prices)
        weights = np.where(slopes < -least, slopes, np.maximum(slopes, least))
        self.archive.status.score_factor = score_factor = 1 / float(np.abs(weights) @ self._sizes)
        self.archive.status.least_value = math.inf
        weights *= score_factor
        if weights[COST] == weights[DISTANCE] == 0:
            weights[DISTANCE] = 1e-6 / self._sizes[DISTANCE]
        self.reweigh(weights)
