"""The compiled evaluator: a route's totals, and a plan's objectives from the sum of those.

Unlike the plain evaluator, it measures a missed window as time warp, which `timetable` defines.
"""

import math

from routefront.instances.input_limits import TOLERANCE
from routefront.instances.network import Floats, Ints
from routefront.instances.objective_names import OBJECTIVES, ROUTE_SUM_OBJECTIVES
from routefront.kernels.compilation.decorators import inlined, kernel
from routefront.kernels.problem_arrays import TIME_SLACK, CustomerData, ProblemArrays, Rules, VehicleData
from routefront.kernels.route_restrictions import as_load, excess_beside_loads, offences_of, peak_load
from routefront.kernels.timetable import arrive, service_end, service_start, start_in_window, total_time_warp

COST, DISTANCE, VEHICLES, WAITING, LATENESS, PRIORITY_GAP = range(6)
DISSATISFACTION, EARLY_DELAY, LATE_DELAY, DURATION, UNSERVED_COUNT = range(6, len(ROUTE_SUM_OBJECTIVES))
LOAD_LOSS, RELATIVE_DISTANCE, RELATIVE_WAITING, LONGEST_ROUTE = range(
    len(ROUTE_SUM_OBJECTIVES), len(OBJECTIVES)
)
# In a route's totals, the indices of the three ratio objectives hold the sums that they are computed from.
FILL, MEAN_LEG, MEAN_WAIT, OVERLOAD, TIME_WARP = range(LOAD_LOSS, LOAD_LOSS + 5)
# The last two are not summed over a plan's routes: the largest counts.
LONGEST_WAIT, LONGEST_DURATION, TOTALS = range(TIME_WARP + 1, TIME_WARP + 4)

# A little under the evaluator's tolerance, so that rounding never makes the two disagree.
SLACK = 0.99 * TOLERANCE
# Time limits already include TIME_SLACK, so only the rest of the tolerance applies to time warp.
WARP_SLACK = SLACK - TIME_SLACK
# A little over it, where no feasible route may be lost.
LOOSE_SLACK = 1.001 * TOLERANCE


@inlined
def dissatisfaction_at(site: CustomerData, rules: Rules, start: float) -> float:
    """1 − μ(start), where μ is the membership function of the customer's fuzzy time window."""
    if start > site.latest + TOLERANCE or (rules.linear and start < site.earliest - TOLERANCE):
        return 1.0
    start = min(max(start, site.earliest), site.latest)
    if start < site.preferred_from:
        miss, room = site.preferred_from - start, site.preferred_from - site.earliest
    elif start > site.preferred_to:
        miss, room = start - site.preferred_to, site.latest - site.preferred_to
    else:
        return 0.0
    return miss / room if rules.linear else 1.0 - math.exp(-rules.decay * miss)


@inlined
def delay_grade(site: CustomerData, delay: float) -> float:
    if site.delay_margin == 0.0:
        return 1.0 if delay > TOLERANCE else 0.0
    return min(1.0, delay / site.delay_margin)


@kernel
def departure_delay(data: ProblemArrays, kind: VehicleData, visits: Ints, size: int) -> float:
    """How long a flexible departure is put off: the total waiting, up to the forward time slack.

    Savelsbergh (1992), "The vehicle routing problem with time windows: minimizing route duration", ORSA
    Journal on Computing 4(2).
    """
    clock, place = kind.open + kind.lead_time, kind.origin
    waited, slack = 0.0, math.inf
    for index in range(size):
        site = data.sites[visits[index]]
        arrival = clock + kind.pace * data.duration[place, visits[index]]
        slack = min(slack, waited + max(0.0, site.latest - arrival))
        waited += max(0.0, site.opens - arrival)
        clock, place = start_in_window(arrival, site.opens, site.closes) + site.service, visits[index]
    return min(waited, slack)


@inlined
def count_wait(data: ProblemArrays, wait: float, totals: Floats) -> int:
    """Return 1 if it is long enough to count towards the mean wait."""
    totals[COST] += data.rules.waiting_cost * wait
    totals[WAITING] += wait
    if wait <= TOLERANCE:
        return 0
    totals[MEAN_WAIT] += wait
    totals[LONGEST_WAIT] = max(totals[LONGEST_WAIT], wait)
    return 1


@inlined
def count_duration(kind: VehicleData, departure: float, end: float, warp: float, totals: Floats) -> None:
    totals[TIME_WARP] = total_time_warp(kind, departure, end, warp)
    totals[DURATION] = totals[LONGEST_DURATION] = duration = end + warp - departure
    totals[COST] += kind.time_cost * duration + kind.overtime_cost * max(0.0, duration - kind.overtime_after)


@inlined
def count_visit(
    data: ProblemArrays, site: CustomerData, arrival: float, start: float, totals: Floats
) -> None:
    """All but its waiting."""
    early, late = max(0.0, site.earliest - arrival), max(0.0, arrival - site.latest)
    share = 1.0 / len(data.sites)
    totals[COST] += site.early_cost * early + site.late_cost * late
    totals[LATENESS] += late
    totals[PRIORITY_GAP] += site.priority * max(0.0, start - site.earliest)
    totals[DISSATISFACTION] += share * dissatisfaction_at(site, data.rules, start)
    totals[EARLY_DELAY] += share * delay_grade(site, early)
    totals[LATE_DELAY] += share * delay_grade(site, late)


@kernel
def measure_route(data: ProblemArrays, kind: VehicleData, visits: Ints, size: int, totals: Floats) -> None:
    """Fill in the totals of the route through the first `size` visits."""
    for index in range(TOTALS):
        totals[index] = 0.0
    if size == 0:
        return
    if kind.skips:
        measure_skipping(data, data.sites[visits[0]], size, totals)
        return
    departure = kind.open + (departure_delay(data, kind, visits, size) if data.rules.flexible else 0.0)
    clock, place = departure + kind.lead_time, kind.origin
    loaded = load = warp = waits = 0.0
    for index in range(size):
        site = data.sites[visits[index]]
        arrival, new_warp = arrive(site, clock, kind.pace * data.duration[place, visits[index]])
        warp += new_warp
        start = service_start(arrival, site.opens)
        count_visit(data, site, arrival, start, totals)
        waits += count_wait(data, start - arrival, totals)
        loaded += data.distance[place, visits[index]]
        load += site.load
        clock, place = service_end(site, arrival), visits[index]
    end = clock + kind.pace * data.duration[place, kind.home]
    empty = kind.lead_distance + data.distance[place, kind.home]
    totals[COST] += kind.fixed_cost + kind.distance_cost * loaded + kind.empty_distance_cost * empty
    totals[DISTANCE] = loaded + empty
    totals[VEHICLES] = 1.0
    totals[FILL] = min(1.0, load / kind.capacity) if kind.capacity > 0.0 else 0.0
    totals[MEAN_LEG] = (loaded + empty) / (size + kind.extra_legs)
    totals[MEAN_WAIT] /= max(1.0, waits)
    totals[OVERLOAD] = max(0.0, load - kind.capacity)
    count_duration(kind, departure, end, warp, totals)
    if data.rules.restricted:
        _measure_restrictions(data, kind, visits, size, totals)


@inlined
def measure_skipping(data: ProblemArrays, site: CustomerData, size: int, totals: Floats) -> None:
    if size == 1 and site.skip_cost < math.inf:
        totals[COST], totals[UNSERVED_COUNT] = site.skip_cost, site.unserved_count
        totals[DISSATISFACTION] = 1.0 / len(data.sites)
    else:
        totals[OVERLOAD] = 1.0


@kernel
def _measure_restrictions(
    data: ProblemArrays, kind: VehicleData, visits: Ints, size: int, totals: Floats
) -> None:
    offences = offences_of(data, kind, visits, size)
    totals[OVERLOAD] += excess_beside_loads(data, kind, totals[DISTANCE], offences, LOOSE_SLACK)
    for column in range(data.capacities.shape[1]):
        peak, capacity = peak_load(data, column, visits, size), data.capacities[kind.index, column]
        totals[OVERLOAD] += as_load(peak - capacity, data.load_weights[column], LOOSE_SLACK)
        if column < data.rules.further_kinds and capacity > 0.0:
            totals[FILL] = max(totals[FILL], min(1.0, peak / capacity))


@inlined
def add_totals(plan: Floats, route: Floats) -> None:
    """Count a route into a plan's totals."""
    for index in range(LONGEST_WAIT):
        plan[index] += route[index]
    plan[LONGEST_WAIT] = max(plan[LONGEST_WAIT], route[LONGEST_WAIT])
    plan[LONGEST_DURATION] = max(plan[LONGEST_DURATION], route[LONGEST_DURATION])


@inlined
def objective_value(rules: Rules, plan: Floats, objective: int) -> float:
    """One objective of the plan with these totals."""
    if objective < LOAD_LOSS:
        return float(plan[objective])
    if objective == LONGEST_ROUTE:
        return float(plan[LONGEST_DURATION])
    mean = float(plan[objective] / max(1.0, plan[VEHICLES]))
    if objective == LOAD_LOSS:
        return 0.5 * (1.0 + float(plan[VEHICLES]) / rules.fleet_size - mean)
    scale = rules.max_customer_distance if objective == RELATIVE_DISTANCE else float(plan[LONGEST_WAIT])
    return mean / scale if scale > 0.0 else 0.0


@kernel
def weighted_value(rules: Rules, weights: Floats, plan: Floats) -> float:
    """The weighted sum of the objectives of the plan with these totals."""
    value = 0.0
    for objective in range(len(weights)):
        if weights[objective] != 0.0:
            value += weights[objective] * objective_value(rules, plan, objective)
    return value
