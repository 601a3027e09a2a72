"""A user's problem restated in numbers that solvers can hold, and the way back to the user's values."""

import math
from collections.abc import Collection

import numpy as np

from routefront.instances.features import FORMAT_2_FEATURES, ITINERARY_FEATURES, Support, has_itineraries
from routefront.instances.problem import Problem, unchecked_copy
from routefront.instances.tables import WINDOW_FIELDS, Customer
from routefront.instances.time_origin import from_time_origin
from routefront.models.big_m_reduction import Reduction, ends_of_waits, longest_busy_time, reduce_big_m

# Depots open later if nothing is due for this many times as long as any route could take.
IDLE_RATIO = 100
SUPPORT = Support(FORMAT_2_FEATURES)


class Restatement:
    """`problem` has the same plans as the `original`, and ranks them alike in each of some objectives.

    Its times count from `time_origin`, and its big-M legs are shorter. Unless it `is_exact`, it is only a
    relaxation of the original. The other objectives' values on it mean nothing.
    """

    def __init__(self, original: Problem, objectives: Collection[str], *, reduces_legs: bool = True) -> None:
        self.original = original
        shifted, self.time_origin = from_time_origin(_opened_later(original, objectives))
        shifted, self._gap_offset = _without_negative_windows(shifted, objectives)
        reduced, steps = reduce_big_m(shifted, objectives) if reduces_legs else Reduction(shifted, {})
        self.problem = for_same_kernels(reduced, original)
        self.is_exact = steps is not None
        self._steps = steps or {}

    def level(self, name: str, restated: float) -> int:
        """How many steps of big-M legs a restated value holds."""
        return round(restated / self._steps[name].reduced) if name in self._steps else 0

    def offset(self, name: str, level: int = 0) -> float:
        """What the user's value is above the restated one, at a level."""
        constant = self._gap_offset if name == "priority_gap" else 0.0
        return (
            constant + level * (self._steps[name].original - self._steps[name].reduced) if level else constant
        )

    def highest_at(self, name: str, level: int) -> float:
        """A restated cap that keeps the plans up to a level."""
        return (level + 0.5) * self._steps[name].reduced

    def ordinary_part(self, name: str, restated: float) -> float:
        """A restated value less its big-M legs."""
        level = self.level(name, restated)
        return restated - level * self._steps[name].reduced if level else restated

    def original_value(self, name: str, restated: float) -> float:
        """The user's value for a restated one. It keeps their order, so a lower bound stays one."""
        if not math.isfinite(restated):
            return restated
        return restated + self.offset(name, self.level(name, restated))

    def restated_cap(self, name: str, cap: float) -> float:
        """A cap that keeps the same plans."""
        cap -= self.offset(name)
        if name not in self._steps or not math.isfinite(cap):
            return cap
        original, reduced = self._steps[name]
        level = round(cap / original)
        return level * reduced + min(max(cap - level * original, -reduced / 2), reduced / 2)


def for_same_kernels(variant: Problem, original: Problem) -> Problem:
    """A variant that has lost its last release, say, would otherwise need kernels that are not loaded."""
    if has_itineraries(variant) or not has_itineraries(original):
        return variant
    lost = (name for name in original.features if name in ITINERARY_FEATURES)
    return unchecked_copy(variant, features=(*variant.features, *lost))


def _without_negative_windows(problem: Problem, objectives: Collection[str]) -> tuple[Problem, float]:
    """Windows that open before time 0 open then instead. Also returns the priority gap that this saves."""
    has_ramps = "dissatisfaction" in objectives and problem.settings.satisfaction == "linear"

    def is_moved(row: Customer) -> bool:
        # What an optional customer would save depends on the plan.
        saves_perhaps = row.skip_cost is not None and "priority_gap" in objectives
        return row.earliest < 0 and not (has_ramps and row.preferred_from > 0) and not saves_perhaps

    if not any(map(is_moved, problem.customers)):
        return problem, 0.0
    customers = (
        row.model_copy(update={"earliest": 0.0, "preferred_from": max(0.0, row.preferred_from)})
        if is_moved(row)
        else row
        for row in problem.customers
    )
    saved = math.fsum(-row.priority * row.earliest for row in filter(is_moved, problem.customers))
    return unchecked_copy(problem, customers=tuple(customers)), saved


def _opened_later(problem: Problem, objectives: Collection[str]) -> Problem:
    """A depot whose `open` is 0 beside Unix times opens shortly before them, if that changes nothing."""
    openings = ends_of_waits(problem) + [row.earliest for row in problem.customers]
    if not any(openings) or all(row.open for row in problem.depots) or not SUPPORT.covers(problem.features):
        return problem
    times = [getattr(row, name) for row in problem.customers for name in WINDOW_FIELDS[:2]] + openings
    limits = [row.preferred_to for row in problem.customers] + [row.close for row in problem.depots]
    limits += [time for row in problem.vehicles for time in (row.shift_end, row.break_latest)]
    limits += [begin for row in problem.customers for begin, _ in row.closed]
    # A route that waits for nothing still ends before all of these, so it needs a break no more than it did.
    first, lead = min(*filter(None, times), *limits), _longest_drive(problem)
    if first <= IDLE_RATIO * lead or _depends_on_opening_time(problem, objectives):
        return problem
    depots = (row if row.open else row.model_copy(update={"open": first - lead}) for row in problem.depots)
    return unchecked_copy(problem, depots=tuple(depots))


def _longest_drive(problem: Problem) -> float:
    """More than any route takes, waiting aside."""
    network, matrix = problem.network, problem.distances if problem.durations is None else problem.durations
    # No two places are further apart than twice the farthest from one of them, give or take rounding.
    leg = (
        2 * network.distance(0, np.arange(network.size)).max() + 2
        if matrix is None
        else matrix.max(where=matrix < math.inf, initial=0.0)
    )
    return 1 + longest_busy_time(problem, float(leg))


def _depends_on_opening_time(problem: Problem, objectives: Collection[str]) -> bool:
    settings, rows = problem.settings, problem.customers
    of_visits = not {"priority_gap", "dissatisfaction"}.isdisjoint(objectives)
    if settings.departure == "flexible" and settings.wait_if_early:
        return of_visits and not all(row.earliest for row in rows)
    prices_earliness = settings.waiting_cost or any(row.early_cost for row in rows)
    prices_earliness = prices_earliness or any(row.time_cost or row.overtime_cost for row in problem.vehicles)
    return bool(
        of_visits
        or not {"waiting", "early_delay", "relative_waiting", "duration", "longest_route"}.isdisjoint(
            objectives
        )
        or ("cost" in objectives and prices_earliness)
        or any(row.max_duration < math.inf for row in problem.vehicles)
    )
