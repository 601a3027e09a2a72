"""Replacing big-M legs by the shortest ones that keep all plans in the same order.

With legs of length M, a plan's value of an objective is a whole number of steps, each proportional to
M, plus an ordinary part that does not depend on M. That whole number is the plan's level. Any M for
which half a step is more than an ordinary part can be gives the same levels and the same ranking. The
least such M is about the size of a whole plan, which solvers and searches handle well.

Where the rates have no common step, the legs are only cut short. That is a relaxation, and is exact for
the plans that drive none of them.
"""

import math
from collections.abc import Collection, Iterable
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from routefront.instances.features import FORMAT_2_FEATURES, Support
from routefront.instances.network import Floats, Network
from routefront.instances.objective_names import PROVABLE_OBJECTIVES
from routefront.instances.problem import Problem, unchecked_copy
from routefront.instances.validated_record import Record

# A step is at least this many times the largest ordinary part, which may have either sign.
STEP_RATIO = 2.5
# In typical legs: the longest that a reduced leg may be.
LONGEST_LEG = 1e6
LARGEST_DENOMINATOR = 10_000
VEHICLE_TIME_LIMITS = ("max_duration", "shift_end", "overtime_after", "break_latest")
# Not relative_distance, which is measured against the longest leg.
SUPPORT = Support(FORMAT_2_FEATURES, (*PROVABLE_OBJECTIVES, "load_loss", "relative_waiting"))


class Step(NamedTuple):
    """What one level adds to an objective, in the original problem and in the reduced one."""

    original: float
    reduced: float


class Reduction(NamedTuple):
    """`steps` has each objective that changed. It is None if the problem is only a relaxation."""

    problem: Problem
    steps: dict[str, Step] | None


class _Dependence(NamedTuple):
    """What one big-M leg can add to an objective by its distance and by its time, and the rest at most."""

    by_distance: list[float]
    by_time: list[float]
    ordinary: float


def reduce_big_m(problem: Problem, objectives: Collection[str]) -> Reduction:
    """A problem with shorter big-M legs, on which no plan is worse in any of these objectives."""
    network = problem.network
    if min(network.big_distance, network.big_duration) == math.inf or not SUPPORT.covers(
        problem.features, objectives
    ):
        return Reduction(problem, {})
    return _keeping_order(problem, objectives) or Reduction(_truncated(problem, objectives), None)


def _keeping_order(problem: Problem, objectives: Collection[str]) -> Reduction | None:
    network = problem.network
    time_step = _common_step(map(network.pace, problem.vehicles)) * network.big_duration
    if not time_step > 0:
        return None
    longest = [float(np.abs(_remainder(*each)).max()) for each in _legs(problem)]
    # Half a step must be more than what is left of a limit on distance, too.
    distance_limits = _remainder([row.max_distance for row in problem.vehicles], network.big_distance)
    longest[0] += float(np.abs(distance_limits).max()) / len(problem.customers)
    span = _horizon(problem, longest[1]) + _time_to_settle(problem, objectives, time_step)
    parts = _dependences(problem, objectives, longest[0], time_step, span)
    steps = {name: _common_step(part.by_distance + part.by_time) for name, part in parts.items()}
    if not all(steps.values()):
        return None
    factors = _factors(problem, parts, steps, STEP_RATIO * span / time_step)
    matrices = [
        _reduced(legs, big_m, factor) for (legs, big_m), factor in zip(_legs(problem), factors, strict=True)
    ]
    if any(matrix.max() > most for matrix, most in zip(matrices, _longest_legs(network), strict=True)):
        return None

    def reduced_limit(row: Record, name: str) -> float:
        step, factor = (
            (network.big_distance, factors[0]) if name == "max_distance" else (time_step, factors[1])
        )
        return float(_reduced(getattr(row, name), step, factor))

    def with_reduced_limits(rows: Iterable[Record], *fields: str) -> tuple[Record, ...]:
        return tuple(
            row.model_copy(update={name: reduced_limit(row, name) for name in fields}) for row in rows
        )

    reduced = unchecked_copy(
        _with_legs(problem, matrices, [network.big_distance * factors[0], network.big_duration * factors[1]]),
        depots=with_reduced_limits(problem.depots, "close"),
        vehicles=with_reduced_limits(problem.vehicles, *VEHICLE_TIME_LIMITS, "max_distance"),
        customers=with_reduced_limits(problem.customers, "preferred_to", "latest"),
    )
    return Reduction(
        reduced,
        {name: Step(step, step * factors[not parts[name].by_distance]) for name, step in steps.items()},
    )


def _truncated(problem: Problem, objectives: Collection[str]) -> Problem:
    """Shorten big-M legs, but not so far that one leads to an early arrival or, if possible, is used."""
    network, both = problem.network, _legs(problem)
    longest = [float(legs.max(where=legs < big_m, initial=0.0)) for legs, big_m in both]
    horizon, time_step = _horizon(problem, longest[1]), min(map(network.pace, problem.vehicles))
    # A leg that breaks a limit should still break it, unless that limit is vast too.
    reach = time_step * _longest_legs(network)[1] / STEP_RATIO
    horizon = max([horizon, *(limit for limit in _limits(problem) if limit < reach)])
    time_step *= network.big_duration
    parts = _dependences(problem, objectives, longest[0], time_step, horizon)
    steps = {name: min(part.by_distance + part.by_time) for name, part in parts.items()}
    least = STEP_RATIO * horizon / time_step
    wanted = zip(both, _factors(problem, parts, steps, least), _longest_legs(network), strict=True)
    lengths = [
        big_m * min(factor, most / big_m) if big_m < math.inf else big_m
        for (_, big_m), factor, most in wanted
    ]
    floors = _least_lengths(problem, parts, steps, least)
    lengths = [max(length, floor) for length, floor in zip(lengths, floors, strict=True)]
    if problem.durations is None:
        lengths = [max(lengths)] * 2
    matrices = [
        np.where(legs < big_m, legs, np.minimum(legs, max(length, ordinary)))
        for (legs, big_m), length, ordinary in zip(both, lengths, longest, strict=True)
    ]
    return _with_legs(problem, matrices, lengths)


def _least_lengths(
    problem: Problem, parts: dict[str, _Dependence], steps: dict[str, float], least_for_time: float
) -> list[float]:
    """However long that is, a leg must stay dearer than skipping, and still break a limit on distance."""
    big_ms = problem.network.big_distance, problem.network.big_duration
    limits = [row.max_distance for row in problem.vehicles if row.max_distance < big_ms[0]]
    shares = [STEP_RATIO * max(limits, default=0.0) / big_ms[0], least_for_time]
    if "cost" in parts:
        by_skipping = STEP_RATIO * sum(row.skip_cost or 0.0 for row in problem.customers) / steps["cost"]
        shares = [
            max(share, by_skipping * bool(rates))
            for share, rates in zip(shares, parts["cost"][:2], strict=True)
        ]
    return [big_m * share if big_m < math.inf else big_m for big_m, share in zip(big_ms, shares, strict=True)]


def _legs(problem: Problem) -> list[tuple[Floats, float]]:
    """The matrices of distances and of durations, each with its big M."""
    network, places = problem.network, np.arange(problem.network.size)
    distances = network.distance(places[:, None], places[None, :])
    durations = distances if problem.durations is None else network.leg_time(places[:, None], places[None, :])
    return [(distances, network.big_distance), (durations, network.big_duration)]


def _longest_legs(network: Network) -> list[float]:
    return [LONGEST_LEG * network.typical_distance, LONGEST_LEG * network.typical_duration]


def _with_legs(problem: Problem, matrices: list[Floats], big_ms: list[float]) -> Problem:
    distances, durations = (
        None if given is None else np.where(given == math.inf, math.inf, matrix)
        for given, matrix in zip((problem.distances, problem.durations), matrices, strict=True)
    )
    network = Network(problem.depots, problem.hubs, problem.customers, problem.settings, distances, durations)
    # They no longer stand out enough to be recognised. A remainder can take up to half of one away.
    network.big_distance, network.big_duration = (big_m / 2 for big_m in big_ms)
    return unchecked_copy(problem, distances=distances, durations=durations, network=network)


def _remainder(figures: Any, step: float) -> Floats:
    """What is left of each finite figure beside its nearest multiple of a step."""
    finite = np.where(np.isfinite(figures), figures, 0.0)
    return finite if step == math.inf else np.asarray(finite - step * np.round(finite / step))


def _reduced(figures: Any, step: float, factor: float) -> Floats:
    """Each figure with its whole steps scaled down."""
    rest = _remainder(figures, step)
    return np.asarray(figures if factor == 1 else (figures - rest) * factor + rest)


def longest_busy_time(problem: Problem, longest_duration: float) -> float:
    """No route spends more on driving, service, reloads and its break, if no leg takes longer than this."""
    size, pace = len(problem.customers), max(map(problem.network.pace, problem.vehicles))
    service = sum(row.service for row in problem.hubs) + sum(row.service for row in problem.customers)
    pauses = max(
        (min(row.max_trips, size) - 1) * (row.reload_time + pace * longest_duration) + row.break_duration
        for row in problem.vehicles
    )
    return service + (size + 2) * pace * longest_duration + pauses


def ends_of_waits(problem: Problem) -> list[float]:
    """The moments that a vehicle can wait for, other than the opening of a window."""
    moments = [row.open for row in problem.depots] + [row.shift_start for row in problem.vehicles]
    moments += [row.break_earliest for row in problem.vehicles if row.break_duration]
    moments += [row.release for row in problem.customers]
    return moments + [end for row in problem.customers for _, end in row.closed]


def _horizon(problem: Problem, longest_duration: float) -> float:
    """No route that drives only ordinary legs ends later, and nobody can be reached too early after it."""
    opening = max(*ends_of_waits(problem), *(row.preferred_from for row in problem.customers))
    return opening + longest_busy_time(problem, longest_duration)


def _limits(problem: Problem) -> list[float]:
    limits = [time for row in problem.customers for time in (row.preferred_to, row.latest)]
    limits += [getattr(row, name) for row in problem.vehicles for name in VEHICLE_TIME_LIMITS]
    return limits + [row.close for row in problem.depots]


def _time_to_settle(problem: Problem, objectives: Collection[str], time_step: float) -> float:
    """How far from a whole step a limit can lie, or a satisfaction or a grade of delay still change."""
    rows, settings = problem.customers, problem.settings
    widths = [0.0]
    if "late_delay" in objectives and settings.allow_late:
        widths += [row.delay_margin for row in rows]
    if "dissatisfaction" in objectives and settings.satisfaction == "linear":
        widths += [row.latest - row.preferred_to for row in rows]
    elif "dissatisfaction" in objectives and settings.satisfaction_decay:
        # exp(−40) is lost in rounding.
        widths.append(40 / settings.satisfaction_decay)
    return float(np.abs(_remainder(_limits(problem), time_step)).max()) + max(filter(math.isfinite, widths))


def _dependences(
    problem: Problem, objectives: Collection[str], longest: float, time_step: float, span: float
) -> dict[str, _Dependence]:
    """Of the objectives that a big-M leg adds to. Distance is always one, since it breaks ties."""
    rows, fleet, settings = problem.customers, problem.vehicles, problem.settings
    size, big_m, late = len(rows), problem.network.big_distance, settings.allow_late
    # Each customer is entered, is left for a reload or the end, and could begin a route by way of a hub.
    distance = 3 * size * longest
    driving = [rate for row in fleet for rate in (row.distance_cost, row.empty_distance_cost)]
    time_rates = sum(settings.waiting_cost + row.early_cost + row.late_cost for row in rows)
    wages = [
        rate for row in fleet for rate in (row.time_cost, row.overtime_cost * (row.overtime_after < math.inf))
    ]
    time_rates += 2 * size * max(wages)
    fixed_costs = size * max(row.fixed_cost for row in fleet) + sum(row.skip_cost or 0.0 for row in rows)
    priorities = [row.priority for row in rows]
    table = {
        "cost": (
            driving,
            [row.late_cost * late for row in rows] + wages,
            fixed_costs + max(driving) * distance + time_rates * span,
        ),
        "distance": ([1.0], [], distance),
        "lateness": ([], [1.0 * late], size * span),
        "duration": ([], [1.0], size * span),
        "longest_route": ([], [1.0], span),
        "priority_gap": (
            [],
            priorities,
            span * sum(priorities) - sum(row.priority * min(0, row.earliest) for row in rows),
        ),
    }

    def amounts(rates: list[float], step: float) -> list[float]:
        return [rate * step for rate in set(rates) if rate and step < math.inf]

    parts = {
        name: _Dependence(amounts(by_distance, big_m), amounts(by_time, time_step), ordinary)
        for name, (by_distance, by_time, ordinary) in table.items()
        if name in (*objectives, "distance")
    }
    return {name: part for name, part in parts.items() if part.by_distance or part.by_time}


def _factors(
    problem: Problem, parts: dict[str, _Dependence], steps: dict[str, float], least_for_time: float
) -> list[float]:
    """What big-M distances and big-M durations are multiplied by."""
    needs = {name: STEP_RATIO * part.ordinary / steps[name] for name, part in parts.items()}
    by_distance = max((needs[name] for name, part in parts.items() if part.by_distance), default=0.0)
    by_time = max([least_for_time, *(needs[name] for name, part in parts.items() if part.by_time)])
    if problem.durations is None or any(part.by_distance and part.by_time for part in parts.values()):
        by_distance = by_time = max(by_distance, by_time)
    return [min(1.0, _rounded_up(factor)) if factor else 1.0 for factor in (by_distance, by_time)]


def _rounded_up(number: float) -> float:
    """To one digit, so that whole legs stay whole."""
    unit = 10.0 ** math.floor(math.log10(number))
    return math.ceil(number / unit) * unit


def _common_step(amounts: Iterable[float]) -> float:
    """The largest amount of which each of these is a whole multiple, or 0 if there is none to be seen."""
    distinct = set(amounts)
    ratios = [amount / min(distinct) for amount in distinct]
    fractions = [Fraction(ratio).limit_denominator(LARGEST_DENOMINATOR) for ratio in ratios]
    denominator = math.lcm(*(fraction.denominator for fraction in fractions))
    are_exact = (math.isclose(*pair, rel_tol=1e-14) for pair in zip(ratios, fractions, strict=True))
    return min(distinct) / denominator if all(are_exact) and denominator <= LARGEST_DENOMINATOR else 0.0
