"""Doubts about the unit of time. Beside latitudes it is the minute, and people often give seconds."""

import math
import re
from collections.abc import Iterable
from statistics import median

import numpy as np

from routefront.instances.network import Network
from routefront.instances.problem import Problem
from routefront.instances.tables import Settings
from routefront.text import figure

DAY, WEEK = 1440, 7 * 1440
# From the year 2001 on.
UNIX_TIMES = 1e9
# Past two days of seconds, times count from some distant moment, and only their differences tell anything.
DISTANT = 2 * 86_400
# As the crow flies. Travel in seconds looks 60 times slower than it is, and no van does 180 km/h.
SLOWEST_KM_PER_HOUR = 3.0
# As minutes, these are a long service and a very long one.
LONG_SERVICE, VERY_LONG_SERVICE = 120, 300
# A horizon of fewer such legs is in proportion to the travel, however long it is.
LEGS_PER_HORIZON = 20
STANDS_FOR_NEVER = re.compile(r"10{4,}|9{4,}|2147483647|4294967295")


def time_doubts(problem: Problem) -> tuple[str, ...]:
    """A message, if travel takes minutes while the other times look like seconds."""
    if not problem.network.geographic or (sign := _sign_of_seconds(problem)) is None:
        return ()
    if problem.durations is None:
        unit, cure = (
            "with lat and lon, travel takes minutes",
            "divide speed by 60, or give durations in seconds",
        )
    else:
        unit, cure = "the durations look like minutes", "multiply the durations by 60"
    return (
        f"{sign}, but {unit}, so all times are taken as minutes. If they are seconds, travel is taken as "
        f"60 times too quick: give all times in minutes, or {cure}.",
    )


def _sign_of_seconds(problem: Problem) -> str | None:
    moments = _given(
        [time for row in problem.customers for time in (row.earliest, row.latest, row.release)]
        + [time for row in problem.customers for span in row.closed for time in span]
        + [time for row in problem.depots for time in (row.open, row.close)]
        + [time for row in problem.vehicles for time in (row.shift_start, row.shift_end)]
        + [time for row in problem.vehicles for time in (row.break_earliest, row.break_latest)]
    )
    moment = median(moments)
    shift = median(
        _given(time for row in problem.vehicles for time in (row.max_duration, row.overtime_after))
    )
    service = median(_given(row.service for row in problem.customers))
    horizon = max(shift, max(moments) - min(moments) if moment > DISTANT else moment)
    if moment >= UNIX_TIMES:
        is_odd = horizon > DAY or service >= LONG_SERVICE
        sign = f"Times such as {moment:.0f} look like Unix times, in seconds"
    elif service >= VERY_LONG_SERVICE:
        is_odd, sign = (
            horizon > DAY or not horizon,
            f"Service times such as {figure(service)} look like seconds",
        )
    else:
        is_odd, sign = horizon > WEEK, f"Times such as {figure(max(moment, shift))} look like seconds"
    return sign if is_odd and _travel_is_out_of_scale(problem, horizon or math.inf) else None


def _given(times: Iterable[float]) -> list[float]:
    """Those that are neither a default nor a stand-in for never, or else just 0."""
    return [
        time for time in times if 0 < time < math.inf and not STANDS_FOR_NEVER.fullmatch(f"{time:.0f}")
    ] or [0.0]


def _travel_is_out_of_scale(problem: Problem, horizon: float) -> bool:
    """Whether the fastest type's legs from its depot take minutes, and very little of the horizon."""
    network, vehicle = problem.network, min(problem.vehicles, key=problem.network.pace)
    depot, customers = network.depot_index[vehicle.depot], np.arange(network.first_customer, network.size)
    # A matrix of distances may be in any unit.
    globe = Network(problem.depots, problem.hubs, problem.customers, Settings(), None, None)
    kilometres, times = globe.distance(depot, customers), network.travel_time(vehicle, depot, customers)
    driven = (kilometres > 0) & (times > 0)
    if not driven.any():
        return False
    speed, leg = 60 * np.median(kilometres[driven] / times[driven]), np.median(times[driven])
    return bool(speed >= SLOWEST_KM_PER_HOUR and horizon > LEGS_PER_HORIZON * leg)
