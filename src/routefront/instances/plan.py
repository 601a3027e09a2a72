"""A plan: which vehicle type serves which customers, in what order."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from numbers import Integral
from typing import Any

from routefront.errors import InputError, quote, raise_faults, suggest
from routefront.instances.problem import Problem
from routefront.notebook import html_view
from routefront.text import counted, listing, with_short_repr


@dataclass(frozen=True, repr=False)
class Route:
    """One vehicle's day: one trip, or several with a reload between them.

    Parameters
    ----------
    vehicle
        The id of its vehicle type.
    customers
        The customers' ids, in the order served. Whole numbers become text.
    reload_after
        The customers after which it reloads, never its last. Default: none.
    break_after
        The customer after which its driver takes the break. Default: no break.

    Raises
    ------
    InputError
        If `customers` is not a list, an id is neither text nor a whole number, or a reload or the break
        follows a customer that it cannot.

    Examples
    --------
    >>> rf.Route("van", [3, 1])
    Route(vehicle='van', customers=('3', '1'))
    """

    vehicle: str
    customers: tuple[str, ...]
    reload_after: tuple[str, ...] = ()
    break_after: str | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "vehicle", _id("vehicle", self.vehicle))
        object.__setattr__(self, "customers", _ids("customers", self.customers))
        object.__setattr__(self, "reload_after", _reloads(self.customers, self.reload_after))
        if self.break_after is not None:
            object.__setattr__(self, "break_after", _id("break_after", self.break_after))
            _require_on_route("break_after", self.break_after, self.customers)

    def __repr__(self) -> str:
        given = {"vehicle": self.vehicle, "customers": self.customers, **pauses_of(self)}
        return f"Route({', '.join(f'{name}={value!r}' for name, value in given.items())})"


def pauses_of(route: Route) -> dict[str, Any]:
    """Its `reload_after` and `break_after`, as far as it has any."""
    fields = {"reload_after": route.reload_after, "break_after": route.break_after}
    return {name: value for name, value in fields.items() if value}


def route_document(route: Route) -> dict[str, Any]:
    """A route as files hold it."""
    pauses = pauses_of(route) | ({"reload_after": list(route.reload_after)} if route.reload_after else {})
    return {"vehicle": route.vehicle, "customers": list(route.customers), **pauses}


def trips_of(route: Route) -> list[tuple[str, ...]]:
    """Its customers, split at its reloads."""
    if not route.reload_after:
        return [route.customers]
    ends = [route.customers.index(id_) + 1 for id_ in route.reload_after]
    return [route.customers[start:end] for start, end in pairwise([0, *ends, len(route.customers)])]


@with_short_repr
@dataclass(frozen=True, init=False)
class Plan:
    """An immutable list of routes. `check` gives its timetable, its objectives and the rules it breaks.

    Parameters
    ----------
    routes
        Each is a `Route`, a (vehicle, customers) pair, or a mapping of a route's fields.

    Raises
    ------
    InputError
        If a route has none of those forms.

    Examples
    --------
    >>> rf.Plan([("van", ["Mill", "Quay"]), {"vehicle": "van", "customers": ["Farm"]}])
    <Plan: 2 routes, 3 customers>
    """

    routes: tuple[Route, ...]

    def __init__(self, routes: Iterable[Any]) -> None:
        if isinstance(routes, str | Mapping) or not isinstance(routes, Iterable):
            raise InputError(f"routes is {quote(routes)}; give a list of routes")
        object.__setattr__(self, "routes", tuple(_route(*numbered) for numbered in enumerate(routes, 1)))

    def _headline(self) -> str:
        visits = sum(len(route.customers) for route in self.routes)
        return f"Plan: {counted(len(self.routes), 'route')}, {counted(visits, 'customer')}"

    def _route_rows(self) -> Iterator[dict[str, object]]:
        for number, route in enumerate(self.routes, 1):
            row = {"route": number, "vehicle": route.vehicle, "customers": listing(route.customers, 8)}
            reloads = {"reload_after": listing(route.reload_after, 8)} if route.reload_after else {}
            yield row | pauses_of(route) | reloads

    def _repr_html_(self) -> str:
        return html_view(self._headline(), {}, self._route_rows(), len(self.routes))


def require_known_ids(problem: Problem, plan: Plan) -> None:
    """Refuse a plan that names a vehicle type, a customer or a break that the problem does not have."""
    vehicles = {vehicle.id: vehicle for vehicle in problem.vehicles}
    faults = []
    for number, route in enumerate(plan.routes, 1):
        if route.vehicle not in vehicles:
            cure = suggest(route.vehicle, vehicles)
            faults.append(f"route {number}: unknown vehicle {quote(route.vehicle)}; {cure}")
        elif route.break_after is not None and not vehicles[route.vehicle].break_duration:
            faults.append(
                f"route {number}: break_after is given, but vehicle {quote(route.vehicle)} has no "
                "break_duration; leave it out"
            )
        faults += [
            f"route {number}: unknown customer {quote(customer)}; is this a plan for {quote(problem.name)}?"
            for customer in route.customers
            if customer not in problem.network.customer_index
        ]
    raise_faults(faults)


def _id(kind: str, value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, str | Integral):
        raise InputError(f"{kind} is {quote(value)}; give its id as text")
    return str(value)


def _ids(field: str, values: object) -> tuple[str, ...]:
    if isinstance(values, str | Mapping | set) or not isinstance(values, Iterable):
        raise InputError(f"{field} is {quote(values)}; give a list of ids")
    return tuple(_id("customer", each) for each in values)


def _reloads(customers: tuple[str, ...], given: object) -> tuple[str, ...]:
    """In the route's order."""
    if given is None or not (ids := _ids("reload_after", given)):
        return ()
    for id_ in ids:
        _require_on_route("reload_after", id_, customers)
        if customers.index(id_) == len(customers) - 1:
            raise InputError(f"reload_after has {quote(id_)}, the route's last customer; leave that out")
        if ids.count(id_) > 1:
            raise InputError(f"reload_after has {quote(id_)} twice; keep one")
    return tuple(sorted(ids, key=customers.index))


def _require_on_route(field: str, id_: str, customers: tuple[str, ...]) -> None:
    if id_ not in customers:
        raise InputError(f"{field} has {quote(id_)}, who is not among the route's customers")


def _route(number: int, route: Any) -> Route:
    try:
        if isinstance(route, Route):
            return route
        if isinstance(route, Mapping) and {"vehicle", "customers"} <= route.keys():
            return Route(
                route["vehicle"], route["customers"], route.get("reload_after", ()), route.get("break_after")
            )
        if isinstance(route, list | tuple) and len(route) == 2:
            return Route(*route)
        raise InputError(f"{quote(route)} is no route; give its vehicle and its customers")
    except InputError as error:
        raise InputError(f"route {number}: {error}") from None
