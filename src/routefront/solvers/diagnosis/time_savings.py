"""Changes that win a delayed route time: an earlier release, a shorter closed span, another break."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

from routefront.instances.features import has_itineraries
from routefront.instances.input_limits import TOLERANCE
from routefront.instances.plan import trips_of
from routefront.instances.problem import Problem, unchecked_copy
from routefront.instances.tables import Customer, VehicleType
from routefront.instances.vehicle_rules import earliest_departure
from routefront.models.evaluation import EvaluatedPlan
from routefront.models.feasibility import Violation
from routefront.models.schedule import ScheduledRoute, Stop, customers_of
from routefront.runtime.clock import Clock
from routefront.solvers.diagnosis.changes import OF_ARRIVAL, Change, earlier_time, later_time, merged
from routefront.solvers.pauses import checked_route

OF_DELAY = (*OF_ARRIVAL, "duration", "break")

# The changes of one kind that could win a route so much time. Their rule is filled in afterwards.
Saving = Callable[[Problem, VehicleType, ScheduledRoute, float], Iterator[Change]]


def time_savings(problem: Problem, plan: EvaluatedPlan, clock: Clock) -> Iterator[tuple[Change, ...]]:
    """For each kind of saving that removes some of a plan's violations, the least of it that does."""
    delays = defaultdict(list)
    for violation in plan.violations if has_itineraries(problem) else ():
        if violation.route and violation.rule in OF_DELAY:
            delays[violation.route - 1].append(violation)
    for saving in (_earlier_releases, _shorter_closed_spans, _earlier_break, _shorter_break):
        routes = (item for item in delays.items() if clock.remaining)
        if changes := merged(
            change for at, own in routes for change in _least(saving, problem, plan.routes[at], own)
        ):
            yield changes


def _least(
    saving: Saving, problem: Problem, route: ScheduledRoute, delays: Sequence[Violation]
) -> list[Change]:
    vehicle = next(row for row in problem.vehicles if row.id == route.vehicle)

    def violations_with(changes: Sequence[Change]) -> int:
        cells = {(change.table, change.id): {change.field: change.new} for change in changes}
        customers = tuple(
            row.model_copy(update=cells["customers", row.id]) if ("customers", row.id) in cells else row
            for row in problem.customers
        )
        eased = unchecked_copy(problem, customers=customers, loads=problem.loads)
        own = vehicle.model_copy(update=cells.get(("vehicles", vehicle.id)))
        return len(checked_route(eased, own, route).violations)

    # To be there before a customer closes may take far less than the delay that the wait causes.
    amounts = {max(each.amount for each in delays)}
    amounts |= {ready - row.closed[at][0] for row, at, ready in _closed_waits(problem, route)}
    options = (list(saving(problem, vehicle, route, amount)) for amount in sorted(amounts))
    changes = min(options, key=violations_with)
    fewest = violations_with(changes)
    for change in changes.copy():
        if violations_with(others := [each for each in changes if each != change]) <= fewest:
            changes = others
    return [change._replace(rule=delays[0].rule) for change in changes]


def _earlier_releases(
    problem: Problem, vehicle: VehicleType, route: ScheduledRoute, amount: float
) -> Iterator[Change]:
    releases = {row.id: row.release for row in customers_of(problem, route)}
    for trip in trips_of(route):
        last = max(releases[id_] for id_ in trip)
        new = max(earliest_departure(problem, vehicle), earlier_time(problem, last, amount))
        for id_ in trip:
            if releases[id_] > new:
                yield Change("", "customers", id_, "release", releases[id_], new, trip)


def _shorter_closed_spans(
    problem: Problem, _vehicle: VehicleType, route: ScheduledRoute, amount: float
) -> Iterator[Change]:
    """A span in which the vehicle waits begins after it has come, or else ends sooner."""
    for row, at, ready in _closed_waits(problem, route):
        begin, end = row.closed[at]
        if ready - begin <= amount:
            begin = later_time(problem, begin, ready - begin)
        else:
            end = earlier_time(problem, end, min(amount, end - ready))
        new = (*row.closed[:at], *[(begin, end)] * (begin < end), *row.closed[at + 1 :])
        yield Change("", "customers", row.id, "closed", row.closed, new, (row.id,))


def _closed_waits(problem: Problem, route: ScheduledRoute) -> Iterator[tuple[Customer, int, float]]:
    """Each customer whose closed span keeps the vehicle waiting, that span's number, and from when."""
    for row, visit in zip(customers_of(problem, route), route.visits, strict=True):
        ready = max(visit.arrival, row.earliest * problem.settings.wait_if_early)
        for at, (begin, end) in enumerate(row.closed):
            if begin + TOLERANCE < ready < end:
                yield row, at, ready


def _earlier_break(
    problem: Problem, vehicle: VehicleType, route: ScheduledRoute, amount: float
) -> Iterator[Change]:
    if (rest := _break_of(route)) and rest.wait:
        old = vehicle.break_earliest
        new = earlier_time(problem, old, min(amount, rest.wait))
        yield Change("", "vehicles", vehicle.id, "break_earliest", old, max(0.0, new), route.customers)


def _shorter_break(
    problem: Problem, vehicle: VehicleType, route: ScheduledRoute, amount: float
) -> Iterator[Change]:
    old = vehicle.break_duration
    if _break_of(route) and (new := earlier_time(problem, old, amount)) > 0:
        yield Change("", "vehicles", vehicle.id, "break_duration", old, new, route.customers)


def _break_of(route: ScheduledRoute) -> Stop | None:
    return next((stop for stop in route.stops if stop.kind == "break"), None)
