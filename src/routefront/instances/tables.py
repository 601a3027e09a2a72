"""The rows of a problem's tables, and its settings. docs/problem.md defines each field."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from routefront.errors import InputError, quote, require_choice
from routefront.instances.closed_spans import Spans, require_openings
from routefront.instances.input_limits import TOLERANCE
from routefront.instances.load_kinds import Capacity, Quantity, amount_of, kinds_of
from routefront.instances.objective_names import OBJECTIVES
from routefront.instances.validated_record import (
    Amount,
    Count,
    Id,
    Limit,
    Names,
    Number,
    Positive,
    Record,
    Share,
)

LOAD_FIELDS = ("demand_low", "demand", "demand_high", "pickup")
WINDOW_FIELDS = ("earliest", "preferred_from", "preferred_to", "latest")
BREAK_FIELDS = ("break_duration", "break_earliest", "break_latest")

FORMAT_2_FIELDS = frozenset(
    (
        *("pickup", "skip_cost", "needs", "allowed_vehicles", "details"),
        *("skills", "shift_start", "shift_end", "end_depot", "max_distance", "max_stops"),
        *("time_cost", "overtime_after", "overtime_cost", "first_stops"),
        *("loaded_at", "release", "closed", "max_trips", "reload_time", *BREAK_FIELDS),
    )
)

Rounding = Literal["none", "nearest", "truncate1"]


def is_unused_addition(row: Record, field: str) -> bool:
    """Whether a field is one that format 1 lacks, at its default."""
    return field in FORMAT_2_FIELDS and bool(getattr(row, field) == type(row).model_fields[field].default)


class _Row(Record):
    def __repr_args__(self) -> Iterator[tuple[str | None, Any]]:
        """Saved campaigns know a row by its repr, so a field that it does not use must not change that."""
        return (pair for pair in super().__repr_args__() if not is_unused_addition(self, str(pair[0])))


def _require_order(row: Record, *fields: str, kind: str | None = None) -> None:
    for lower, upper in pairwise(fields):
        low, high = amount_of(getattr(row, lower), kind), amount_of(getattr(row, upper), kind)
        if high < low:
            unit = "" if kind is None else f" of {quote(kind)}"
            raise ValueError(
                f"{upper} ({high:g}{unit}) is below {lower} ({low:g}{unit}); correct one of them"
            )


class Place(_Row):
    """Anywhere a vehicle stops."""

    id: Id
    x: Number | None = None
    y: Number | None = None
    lat: Annotated[Number, Field(ge=-90, le=90)] | None = None
    lon: Annotated[Number, Field(ge=-180, le=180)] | None = None

    @model_validator(mode="after")
    def _has_whole_coordinates(self) -> Self:
        for first, second in (("x", "y"), ("lat", "lon")):
            if (getattr(self, first) is None) != (getattr(self, second) is None):
                raise ValueError(f"only one of {first} and {second} is given; give both")
        if self.x is not None and self.lat is not None:
            raise ValueError("both x, y and lat, lon are given; keep one pair")
        return self


class Depot(Place):
    """Where vehicles start, and return to.

    Parameters
    ----------
    id
        A name or number, kept as text. It must be unique within its table.
    x, y
        The position on a plane. Distance is the straight line.
    lat, lon
        Or the position in degrees. Distances are then in km and times in minutes. A problem with a distance
        matrix needs neither pair.
    open
        When vehicles may leave. Default 0.
    close
        When vehicles that return must be back. Default: never.

    Raises
    ------
    InputError
        If a field is unknown, missing or out of range.

    Examples
    --------
    >>> rf.Depot(id="North", x=0, y=0, open=480).close
    inf
    """

    open: Amount = 0.0
    close: Limit = math.inf

    @model_validator(mode="after")
    def _opens_before_it_closes(self) -> Self:
        _require_order(self, "open", "close")
        return self


class Hub(Place):
    """Where a vehicle loads on its way to the first customer.

    Parameters
    ----------
    id, x, y, lat, lon
        As in `Depot`.
    service
        The time that loading takes. Default 0.

    Raises
    ------
    InputError
        If a field is unknown, missing or out of range.

    Examples
    --------
    >>> rf.Hub(id="Dock", x=5, y=5, service=20).service
    20.0
    """

    service: Amount = 0.0


class Customer(Place):
    """A place to serve once, or with a `skip_cost` at most once.

    Loads and times may be in any unit, if it is the same throughout the problem. With `lat` and `lon`, times
    are minutes.

    Parameters
    ----------
    id, x, y, lat, lon
        As in `Depot`.
    demand
        The load to deliver: a number, or a mapping by kind of load, such as {"kg": 120, "pallets": 2}. A kind
        that is left out is 0. Default 0.
    demand_low, demand_high
        The ends of a triangular fuzzy demand. Both default to `demand`.
    service
        The time that the stop takes. Default 0.
    earliest, latest
        The time window: the earliest start of service and the latest arrival. Default: from 0, with no end.
    preferred_from, preferred_to
        The part of the window in which the start of service satisfies fully. Default: all of it.
    priority
        The customer's weight in the objective `priority_gap`. Default 1.
    early_cost, late_cost
        The cost of each unit of time by which the vehicle arrives before `earliest`, or after `latest`.
        Default 0.
    delay_margin
        The earliness or lateness that counts in full in the objectives `early_delay` and `late_delay`.
        Default: the window's width.
    pickup
        The load to collect and carry to the next reload or the route's end, in the form of `demand`.
        Default 0.
    skip_cost
        The cost of not serving this customer. Default: it must be served.
    needs
        The skills that its vehicle must have, all of them. Default: none.
    allowed_vehicles
        The ids of the vehicle types that may serve it. Default: all.
    details
        Free text for the timetables, such as an address or a note to the driver.
    loaded_at
        The id of another customer, earlier in the same trip, where its `demand` is loaded. Default: it is
        loaded when the trip starts.
    release
        When its goods are ready. The trip that serves it cannot start earlier. Default 0.
    closed
        The spans [from, to] of its window in which service cannot start, in order. Default: none.

    Raises
    ------
    InputError
        If a field is unknown, missing or out of range, or the ends of a range are out of order.

    Examples
    --------
    >>> rf.Customer(id="Mill", x=30, y=40, demand=4, earliest=60, latest=90).delay_margin
    30.0
    """

    demand: Quantity = 0.0
    demand_low: Quantity = Field(default_factory=lambda row: row["demand"])
    demand_high: Quantity = Field(default_factory=lambda row: row["demand"])
    service: Amount = 0.0
    earliest: Amount = 0.0
    latest: Limit = math.inf
    preferred_from: Amount = Field(default_factory=lambda row: row["earliest"])
    preferred_to: Limit = Field(default_factory=lambda row: row["latest"])
    priority: Amount = 1.0
    early_cost: Amount = 0.0
    late_cost: Amount = 0.0
    delay_margin: Limit = Field(default_factory=lambda row: row["latest"] - row["earliest"])
    pickup: Quantity = 0.0
    skip_cost: Amount | None = None
    needs: Names = ()
    allowed_vehicles: Names | None = None
    details: str = ""
    loaded_at: Id | None = None
    release: Amount = 0.0
    closed: Spans = ()

    @field_validator("allowed_vehicles")
    @classmethod
    def _allows_some_vehicle(cls, ids: tuple[str, ...]) -> tuple[str, ...]:
        if not ids:
            raise ValueError("name at least one vehicle type, or leave it out to allow all")
        return ids

    @model_validator(mode="after")
    def _loads_have_one_form(self) -> Self:
        loads = {field: getattr(self, field) for field in LOAD_FIELDS}
        by_kind = [field for field, load in loads.items() if kinds_of(load)]
        plain = [field for field, load in loads.items() if load and not kinds_of(load)]
        if by_kind and plain:
            given = [next(filter(self.model_fields_set.__contains__, each)) for each in (by_kind, plain)]
            raise ValueError(
                "{} is by kind of load, but {} is a plain number; give both by kind".format(*given)
            )
        return self

    @model_validator(mode="after")
    def _ranges_are_ordered(self) -> Self:
        for kind in (*kinds_of(self.demand_low), *kinds_of(self.demand)) or (None,):
            _require_order(self, "demand_low", "demand", "demand_high", kind=kind)
        _require_order(self, "earliest", "latest")
        _require_order(self, "preferred_from", "latest")
        _require_order(self, *WINDOW_FIELDS)
        require_openings(self.closed, self.earliest, self.latest)
        return self


class VehicleType(_Row):
    """Identical vehicles at one depot.

    Parameters
    ----------
    id
        A name for the type, by which routes refer to it.
    depot
        The id of its depot.
    hub
        The id of a hub where it loads first. Default: it loads at the depot.
    count
        How many there are. Default: None, for unlimited, or 1 with `first_stops`.
    capacity
        The load that one can carry: a number, or a mapping by kind of load. A kind that is left out is
        unlimited. Default: unlimited.
    fixed_cost
        The cost of each vehicle that is used. Default 0.
    distance_cost
        The cost of each unit of distance on legs that end at a customer. Default 1.
    empty_distance_cost
        The same on the other legs. Default: `distance_cost`.
    speed
        Distance per unit of time, by default 1. With `lat` and `lon` it is in km/h and must be given. A
        problem with `durations` does not use it.
    returns
        Whether it drives back to its depot. Default True.
    max_duration
        The longest time from departure to the route's end. Default: unlimited.
    skills
        The names that customers' `needs` refer to. Default: none.
    shift_start, shift_end
        The earliest departure and the latest end of a route. The depots' hours apply too. Default: any time.
    end_depot
        The id of the depot that it returns to. Default: its own.
    max_distance, max_stops
        The longest distance and the most customers of one route. Default: unlimited.
    time_cost
        The cost of each unit of a route's duration. Default 0.
    overtime_after, overtime_cost
        The duration from which a route is in overtime, and the further cost of each unit of that. Default: no
        overtime.
    first_stops
        The ids of the customers that begin its route, in order. The vehicle must then be used.
    max_trips, reload_time
        How many trips a route may have, and the time that reloading between two takes. Default 1 and 0.
    break_duration, break_earliest, break_latest
        The length of one break, and the times between which it starts. Only a route that leaves before the
        first and ends after the second needs it. Default: no break.

    Raises
    ------
    InputError
        If a field is unknown, missing or out of range.

    Examples
    --------
    >>> rf.VehicleType(id="van", depot="North", capacity=10, distance_cost=2).empty_distance_cost
    2.0
    """

    id: Id
    depot: Id
    hub: Id | None = None
    count: Count | None = None
    capacity: Capacity = math.inf
    fixed_cost: Amount = 0.0
    distance_cost: Amount = 1.0
    empty_distance_cost: Amount = Field(default_factory=lambda row: row["distance_cost"])
    speed: Annotated[Number, Field(ge=1e-6)] = 1.0
    returns: bool = True
    max_duration: Limit = math.inf
    skills: Names = ()
    shift_start: Amount = 0.0
    shift_end: Limit = math.inf
    end_depot: Id | None = None
    max_distance: Limit = math.inf
    max_stops: Count | None = None
    time_cost: Amount = 0.0
    overtime_after: Limit = math.inf
    overtime_cost: Amount = 0.0
    first_stops: Names = ()
    max_trips: Annotated[Count, Field(ge=1)] = 1
    reload_time: Amount = 0.0
    break_duration: Amount = 0.0
    break_earliest: Amount = 0.0
    break_latest: Limit = math.inf

    @model_validator(mode="before")
    @classmethod
    def _first_stops_are_of_one_vehicle(cls, fields: Any) -> Any:
        return {"count": 1, **fields} if isinstance(fields, dict) and fields.get("first_stops") else fields

    @model_validator(mode="after")
    def _rules_agree(self) -> Self:
        _require_order(self, "shift_start", "shift_end")
        if self.first_stops and self.count != 1:
            raise ValueError(
                f"first_stops are for one vehicle, but count is {self.count}; "
                "give that vehicle a row of its own"
            )
        return self

    @model_validator(mode="after")
    def _break_has_room(self) -> Self:
        _require_order(self, "break_earliest", "break_latest")
        if "break_duration" not in self.model_fields_set and (
            self.break_earliest or self.break_latest < math.inf
        ):
            raise ValueError("the break has times but no break_duration; give its length")
        if not self.break_duration:
            return self
        start = max(self.break_earliest, self.shift_start)
        if start > self.break_latest or start + self.break_duration > self.shift_end + TOLERANCE:
            raise ValueError(
                f"a break of {self.break_duration:g} that starts from {self.break_earliest:.12g} to "
                f"{self.break_latest:.12g} has no room in the shift from {self.shift_start:.12g} to "
                f"{self.shift_end:.12g}; move the break, or leave it out for this vehicle"
            )
        return self


class Settings(Record):
    """The rules that hold for the whole problem.

    Parameters
    ----------
    objectives
        What is minimised unless a call names something else: `solve` takes the first, and `front` and `goals`
        take all. Default: "cost". The others are "distance", "vehicles", "waiting", "lateness",
        "priority_gap", "dissatisfaction", "early_delay", "late_delay", "duration", "unserved",
        "longest_route", "load_loss", "relative_distance" and "relative_waiting".
    wait_if_early
        Whether an early vehicle waits until the customer's `earliest`. Default True.
    allow_late
        Whether a vehicle may arrive after the customer's `latest`. Default False.
    departure
        "opening" (the default) leaves when the depot opens. "flexible" leaves later, to wait less.
    waiting_cost
        The cost of each unit of time spent waiting. Default 0.
    satisfaction
        How satisfaction falls outside the preferred window: "exponential" (the default) or "linear".
    satisfaction_decay
        The rate of the exponential fall, per unit of time. Default 0.05.
    possibility
        The level β, from 0 to 1, at which fuzzy demands are cut. At 1 only `demand` counts. Default 0.5.
    demand_weights
        The weights of that cut's low end, peak and high end, which sum to 1. Default (1/6, 4/6, 1/6).
    rounding
        How each distance from coordinates is rounded: "none" (the default), "nearest" whole number, or
        "truncate1", down to one decimal.
    detour_factor
        Road distance over great-circle distance, with `lat` and `lon`. Default 1.

    Raises
    ------
    InputError
        If a setting is unknown or out of range.

    Examples
    --------
    >>> rf.Settings(objectives="distance", allow_late=True).objectives
    ('distance',)
    """

    objectives: tuple[str, ...] = ("cost",)
    wait_if_early: bool = True
    allow_late: bool = False
    departure: Literal["opening", "flexible"] = "opening"
    waiting_cost: Amount = 0.0
    satisfaction: Literal["exponential", "linear"] = "exponential"
    satisfaction_decay: Amount = 0.05
    possibility: Share = 0.5
    demand_weights: tuple[Amount, Amount, Amount] = (1 / 6, 4 / 6, 1 / 6)
    rounding: Rounding = "none"
    detour_factor: Positive = 1.0

    @field_validator("objectives", mode="before")
    @classmethod
    def _one_name_is_a_list(cls, names: Any) -> Any:
        return [names] if isinstance(names, str) else names

    @field_validator("objectives")
    @classmethod
    def _objectives_are_known(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        for name in names:
            require_choice("objective", name, OBJECTIVES)
        if not names or len(set(names)) < len(names):
            raise ValueError("name at least one objective, and each only once")
        return names

    @field_validator("demand_weights")
    @classmethod
    def _weights_sum_to_one(cls, weights: tuple[float, float, float]) -> tuple[float, float, float]:
        # Loose enough for sixths typed to three decimals.
        if abs(sum(weights) - 1) > 2e-3:
            raise ValueError("the three weights should sum to 1")
        return weights

    def load_of(self, customer: Customer, kind: str | None = None) -> float:
        """The load that a customer's fuzzy demand counts against capacity.

        This is the crisp form (13) of the `priority` paper's possibilistic programme, after Lai and Hwang.

        Parameters
        ----------
        customer
            The customer. One without a fuzzy demand counts its `demand`.
        kind
            The kind of load, where demands are given by kind.

        Returns
        -------
        float
            The weighted sum of the ends and the peak of the demand's β-cut.

        Raises
        ------
        InputError
            If the demand is by kind, and no kind is named.

        Examples
        --------
        >>> round(rf.Settings().load_of(rf.Customer(id="Mill", demand=4, demand_high=16)), 6)
        5.0
        """
        if kind is None and (kinds := kinds_of(customer.demand_high)):
            raise InputError(f"the demand is by kind of load; name one of {', '.join(map(quote, kinds))}")
        low, peak, high = (amount_of(getattr(customer, field), kind) for field in LOAD_FIELDS[:3])
        low, high = low + self.possibility * (peak - low), high - self.possibility * (high - peak)
        low_weight, peak_weight, high_weight = self.demand_weights
        # Written around the peak, so that a crisp demand stays exactly itself.
        spread = low_weight * (low - peak) + high_weight * (high - peak)
        return peak * math.fsum((low_weight, peak_weight, high_weight)) + spread


MATRICES = ("distances", "durations")
ROWS: dict[str, type[Record]] = {"depots": Depot, "hubs": Hub, "vehicles": VehicleType, "customers": Customer}
