"""Seeking a plan with few vehicles, as Christiaens and Vanden Berghe (2020) do.

The fleet is cut, and customers may be left out. Leaving one out gets dearer for as long as it is out, so
those that are hard to place displace the easy ones.
"""

import math
from collections.abc import Sequence

import numpy as np

from routefront.heuristics.lns.parameters import LnsParameters
from routefront.heuristics.lns.search import STRICTNESS, Search
from routefront.heuristics.lns.state import BY_PLAN
from routefront.heuristics.lns.state_setup import MOST_WITHOUT_SHORTCUTS
from routefront.instances.network import Ints
from routefront.kernels.cost_rates import weights_for
from routefront.kernels.derived_arrays import with_all_optional
from routefront.kernels.load_limits import fewest_routes
from routefront.kernels.tours import Tour
from routefront.runtime.clock import Clock

# A vehicle is dear if it costs this many times all that its route does.
DEAR = 5.0
# Each attempt works on the whole plan, and saves one vehicle of ever more.
MOST_CUSTOMERS = 1000
# Leaving one out first costs so many typical legs, and rises in each batch by so many customers' distance.
FIRST_PRICE, PRICE_RISE, BATCH = 10.0, 3.0, 30
# An attempt ends after this many iterations per customer without progress, over the fewest still out.
PATIENCE = 400
# So many attempts are made to save one vehicle, for as long as each comes within one customer of it.
TRIES = 2


def is_fleet_dear(search: Search) -> bool:
    """Whether a plan with one vehicle fewer would surely be better. All customers must be required."""
    data, size = search.data, len(search.data.sites)
    if search.best_value == math.inf or search.run.pricing == BY_PLAN or data.skip_kind is not None:
        return False
    per_route = search.scale * size / search.state.in_use.sum()
    is_dear = search.state.cost_rates.fixed.min() >= DEAR * per_route
    return MOST_WITHOUT_SHORTCUTS < size <= MOST_CUSTOMERS and bool(is_dear)


def minimise_fleet(search: Search, parameters: LnsParameters, clock: Clock, iterations: int | None) -> int:
    """Give the search each smaller plan that is found, and return the iterations spent."""
    spent, tries = 0, TRIES
    while tries and len(tours := search.best_tours()) > fewest_routes(search.data):
        kept, before = sorted(tours, key=lambda tour: len(tour[1])), search.best_value
        del kept[(TRIES - tries) % len(kept)]
        counts = np.bincount([kind for kind, _ in kept], minlength=len(search.data.kinds))
        attempt = _Attempt(search, kept, counts, parameters)
        attempt.serve_everyone(clock, math.inf if iterations is None else iterations - spent)
        spent += attempt.run.iteration
        tries = TRIES if search.best_value < before else (tries - 1) * (attempt.fewest_missing == 1)
    return spent


def can_fit_the_fleet(search: Search) -> bool:
    """Where only loads bind, penalties find a plan sooner."""
    return bool(search.data.rules.timed) and MOST_WITHOUT_SHORTCUTS < len(search.data.sites) <= MOST_CUSTOMERS


def fit_the_fleet(search: Search, parameters: LnsParameters, clock: Clock, iterations: int | None) -> int:
    """Seek a first feasible plan in the same way, and return the iterations spent."""
    attempt = _Attempt(search, [], search.data.fleet.count, parameters)
    attempt.serve_everyone(clock, math.inf if iterations is None else iterations)
    return attempt.run.iteration


class _Attempt(Search):
    """To serve all who must be served with `counts` vehicles of each type, starting from some routes."""

    def __init__(self, whole: Search, tours: Sequence[Tour], counts: Ints, parameters: LnsParameters) -> None:
        data, weights = with_all_optional(whole.data, counts), weights_for(distance=1, unserved=1)
        super().__init__(data, whole.state.nearest, weights, parameters, whole.state.random)
        self._whole, self._is_required = whole, whole.data.sites.skip_cost == math.inf
        # A place of loading is served for the sake of its receivers.
        self._counts = self._is_required & ~np.isin(np.arange(len(data.sites)), data.sites.loaded_at)
        self._prices = data.sites.unserved_count
        self._prices[:] = FIRST_PRICE * self.typical_leg * self._counts
        self.fewest_missing = math.inf
        self.start_from(tours)

    def serve_everyone(self, clock: Clock, iterations: float) -> None:
        """On success, the whole search goes on from the plan."""
        run, skips, routes = self.run, self.state.slots.skips, self.state.nodes.route[: len(self._prices)]
        # The rules are kept, so the temperature must not rise with the penalties.
        run.temperature, run.best_value, last = self.scale, np.finfo(float).max, math.inf
        while clock.remaining and run.iteration < min(iterations, last):
            self.set_penalties(STRICTNESS * self.scale)
            self.anneal(int(min(BATCH, iterations - run.iteration)))
            is_out = skips[routes] & self._counts
            if not is_out.any() and not run.overloaded_routes + run.time_warp_routes:
                if not (skips[routes] & self._is_required).any():
                    self._whole.start_from(self.current_tours())
                return
            # A plan that serves everyone but breaks a rule is no nearer than one that leaves one out.
            if (missing := max(1, int(is_out.sum()))) < self.fewest_missing:
                self.fewest_missing, last = missing, run.iteration + PATIENCE * len(routes) / missing**2
            self._prices[is_out] += PRICE_RISE * self.scale
            self.reprice()
