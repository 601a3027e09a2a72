"""The ε-constraint method (Haimes, Lasdon and Wismer, 1971): minimise one objective, and cap the others.

Ties are broken by a second solve. The augmented method of Mavrotas (2009) instead adds a small multiple of
the other objectives to the first. That multiple is either below a solver's tolerance, or large enough to
lose a point.
"""

import contextlib
import math
from collections.abc import Callable
from itertools import product
from typing import NamedTuple

import numpy as np

from routefront.errors import UnsupportedError
from routefront.instances.network import Floats
from routefront.models.evaluation import EvaluatedPlan
from routefront.models.scalarisation import LEAST_SIZE, Scalarisation
from routefront.runtime.clock import Clock, OutOfTimeError
from routefront.runtime.front_state import FrontState
from routefront.runtime.incumbent import Incumbent, proof_tolerance

Minimiser = Callable[[Incumbent, Clock], None]

# Two values of an objective are told apart if they differ by this share of its largest.
RESOLUTION = 1e-7
# Gaps are halved until they are this share of the front's extent, and then swept from one end.
NARROW_GAP = 1 / 12
MOST_CELLS = 100_000
# The first objective's weight in each weighted sum, with both scaled to the front's extent.
WEIGHT_SHARES = (0.5, 0.75, 0.25)


class Interval(NamedTuple):
    """Efficient points may be missing whose second objective is from `low` to `high`."""

    low: float
    high: float


class EpsilonConstraint:
    """No solve may take more than its share of the time, so that what is found is spread over the front."""

    def __init__(self, front_state: FrontState, minimise: Minimiser, grid: int) -> None:
        self._front_state, self._archive = front_state, front_state.archive
        self._minimise, self._grid = minimise, grid
        self._names = front_state.archive.objectives
        if (grid + 1) ** (len(self._names) - 1) > MOST_CELLS:
            raise UnsupportedError(
                f"a grid of {grid} levels on so many objectives is past the limit of {MOST_CELLS:,} "
                "cells; lower the parameter grid, or name fewer objectives"
            )
        self._settled: dict[str, EvaluatedPlan | None] = {}
        self._all_settled = True
        self._share = 0.1
        self._steps: dict[str, float] = {}

    def run(self) -> None:
        """Cover the front once, and again with more time per solve if some solve was cut short."""
        for self._share in (0.1, 0.3, 1.0):
            self._all_settled = True
            ideal = self._ideal_point()
            if ideal is not None and len(self._names) == 2:
                if not self._all_settled:
                    self._bound_by_weighted_sums()
                self._front_state.complete = self._sweep(float(ideal[1])) and self._all_settled
            elif ideal is not None:
                self._scan_grid(ideal)
            if self._all_settled:
                return

    def _ideal_point(self) -> Floats | None:
        """Each objective's least value, or None if there is no plan to be had."""
        for name in self._names:
            plan, settled = self._solve(Scalarisation.of(name))
            if plan is None:
                self._front_state.complete = settled
                return None
            if settled or len(self._names) > 2:
                self._make_efficient(plan)
        # The extremes' own values fix the scale, so it is the same in every pass.
        if not self._front_state.resolution:
            self._steps = dict(zip(self._names, (RESOLUTION * self._sizes()).tolist(), strict=True))
            # Among plans that drive big-M legs, each solve's own tolerance can be the coarser.
            ends = zip(self._names, self._archive.points.max(axis=0).tolist(), strict=True)
            self._front_state.resolution = {
                name: max(self._steps[name], 2 * proof_tolerance(end)) for name, end in ends
            }
        return np.asarray(self._archive.points.min(axis=0))

    def _bound_by_weighted_sums(self) -> None:
        """A bound on a weighted sum is a line under the whole front, which a solve under a cap is not."""
        extents = np.ptp(self._archive.points, axis=0)
        for share in WEIGHT_SHARES if extents.all() else ():
            weights = np.array([share, 1 - share]) / extents
            self._solve(Scalarisation(dict(zip(self._names, weights.tolist(), strict=True))))

    def _sweep(self, ideal: float) -> bool:
        """Find every efficient point of two objectives. Returns False if the cap on points came first."""
        first, second = self._names
        top = self._just_below(second, float(self._archive.points[0, 1]))
        intervals = [Interval(ideal, top)] if top >= ideal else []
        last_at: dict[float, EvaluatedPlan] = {}
        while intervals:
            self._front_state.clock.checkpoint()
            if self._front_state.has_enough_points():
                return False
            low, high = interval = max(intervals, key=self._extent)
            intervals.remove(interval)
            halving = self._extent(interval) > NARROW_GAP or self._front_state.most_points is not None
            cap = (low + high) / 2 if halving and self._holds_a_point_below(low, high) else high
            plan, settled = self._solve(Scalarisation({first: 1.0}, {second: cap}))
            if plan is None:
                # The ideal plan breaks this cap only by a rounding error.
                intervals += [Interval(math.nextafter(cap, math.inf), high)] if cap < high else []
                continue
            previous = last_at.get(cap)
            on_a_plateau = (
                previous is not None
                and plan.objectives[first] < previous.objectives[first] + self._steps[first]
            )
            if halving or on_a_plateau:
                plan = self._make_efficient(plan)
            if settled and previous is not None and not on_a_plateau:
                self._front_state.efficient.add(previous)
            below = self._just_below(second, plan.objectives[second])
            if settled:
                last_at[below] = plan
            intervals += [Interval(low, below)] if below >= low else []
            intervals += [Interval(math.nextafter(cap, math.inf), high)] if cap < high else []
        return True

    def _just_below(self, name: str, value: float) -> float:
        return min(value - self._steps[name], 2 * value - self._archive.loosened(name, value))

    def _extent(self, interval: Interval) -> float:
        """How far apart the known points around an interval are, as a share of the front."""
        points = self._archive.points
        above = points[points[:, 1] > interval.high][-1:]
        below = points[points[:, 1] <= interval.low][:1]
        spans = np.maximum(np.ptp(points, axis=0), 1e-300)
        across = float(below[0, 0] - above[0, 0]) / spans[0] if len(above) and len(below) else 0.0
        return float(math.hypot(across, (interval.high - interval.low) / spans[1]))

    def _holds_a_point_below(self, low: float, high: float) -> bool:
        """Whether halving may pay. Once a half has come up empty, the rest is searched from its top."""
        seconds = self._archive.points[:, 1]
        return bool(low - seconds[seconds <= low].max(initial=min(low, seconds.min())) < (high - low) / 2)

    def _scan_grid(self, ideal: Floats) -> None:
        """Cap all objectives but the first at each point of a grid, the coarse points first."""
        others = self._names[1:]
        if not self._front_state.grid:
            worst = self._archive.points.max(axis=0)
            levels = np.linspace(ideal, worst, self._grid)
            levels = (levels + self._archive.noise(levels))[:, 1:]
            self._front_state.grid = dict(zip(others, levels.T.tolist(), strict=True))
        axes = [[*self._front_state.grid[name], math.inf] for name in others]
        answers: list[tuple[Floats, Floats | None]] = []
        for cell in sorted(product(range(self._grid + 1), repeat=len(others)), key=self._coarseness):
            self._front_state.clock.checkpoint()
            caps = np.array([axis[level] for axis, level in zip(axes, cell, strict=True)])
            # Skip the cell if looser caps were infeasible, or gave a plan that meets these caps too.
            if any(
                (caps <= looser).all() and (found is None or (found <= caps).all())
                for looser, found in answers
            ):
                continue
            if self._front_state.has_enough_points():
                return
            finite = {name: cap for name, cap in zip(others, caps.tolist(), strict=True) if cap < math.inf}
            plan, settled = self._solve(Scalarisation({self._names[0]: 1.0}, finite))
            found = None if plan is None else self._archive.point_of(self._make_efficient(plan))[1:]
            answers += [(caps, found)] if settled else []

    def _coarseness(self, cell: tuple[int, ...]) -> tuple[int, int]:
        from_top = [self._grid - level for level in cell]
        return -min(steps & -steps or 2 * self._grid for steps in from_top), sum(from_top)

    def _sizes(self) -> Floats:
        """Each objective's largest value on the front so far, big-M legs aside."""
        ordinary_part = self._front_state.restatement.ordinary_part
        parts = [list(map(ordinary_part, self._names, point)) for point in self._archive.points.tolist()]
        return np.asarray(np.maximum(np.abs(parts).max(axis=0), LEAST_SIZE * self._archive.units))

    def _make_efficient(self, plan: EvaluatedPlan) -> EvaluatedPlan:
        """The best plan that is as good in every objective. Once that is proved, it is efficient."""
        if plan in self._front_state.efficient:
            return plan
        sizes = np.maximum(self._archive.point_of(plan), LEAST_SIZE * self._archive.units)
        weights = dict(zip(self._names, (1 / sizes).tolist(), strict=True))
        caps = {name: self._archive.loosened(name, plan.objectives[name]) for name in self._names}
        better, settled = self._solve(Scalarisation(weights, caps))
        if better is None:
            return plan
        if settled:
            self._front_state.efficient.add(better)
        return better

    def _solve(self, scalarisation: Scalarisation) -> tuple[EvaluatedPlan | None, bool]:
        """The best plan found for a scalarisation, and whether that is proved."""
        key, clock = repr(scalarisation), self._front_state.clock
        if key in self._settled:
            return self._settled[key], True
        clock.checkpoint()
        incumbent = self._front_state.incumbent_for(scalarisation)
        with contextlib.suppress(OutOfTimeError):
            self._minimise(incumbent, clock.part(self._share * (clock.elapsed + clock.remaining)))
        self._front_state.lower_bounds.add(scalarisation, incumbent.bound)
        self._front_state.memory_capped |= incumbent.memory_capped
        self._all_settled &= incumbent.settled
        if incumbent.settled:
            self._settled[key] = incumbent.plan
        return incumbent.plan, incumbent.settled
