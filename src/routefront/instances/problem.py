"""The routing problem: its tables, checked against each other."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from operator import eq
from typing import Any, TypeVar

import numpy as np

from routefront.errors import InputError, quote, raise_faults
from routefront.instances.consistency_checks import (
    NEEDLESS_BREAK,
    TABLES,
    UNLISTED_LOAD,
    cross_faults,
    needless_break_remarks,
    unlisted_load_remarks,
)
from routefront.instances.features import features_of
from routefront.instances.input_limits import require_rows_within_limit
from routefront.instances.load_kinds import in_words
from routefront.instances.load_table import LoadTable
from routefront.instances.matrix_validation import checked_matrix
from routefront.instances.network import Floats, Network
from routefront.instances.tables import MATRICES, Customer, Depot, Hub, Place, Settings, VehicleType
from routefront.instances.unit_labels import checked_units, contradictions
from routefront.instances.validated_record import Record
from routefront.notebook import html_view

Row = TypeVar("Row", bound=Record)
Fields = Mapping[str, Any]

PARTS = ("name", "notes", "settings", *TABLES, *MATRICES)
# These bear only on how a problem is shown, so two that differ in them are equal.
DISPLAY_PARTS = ("clock_times", "units", "remarks")
# Where a problem that was read with roads keeps their shapes, for maps.
ROAD_SHAPES = "_road_shapes"


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Problem:
    """A validated, immutable routing problem.

    Parameters
    ----------
    depots, vehicles, customers, hubs
        The rows of each table: `Depot`, `VehicleType`, `Customer` and `Hub` objects, or mappings of their
        fields. Only `hubs` may be empty.
    settings
        A `Settings`, or a mapping of its fields.
    distances
        A square matrix in the order depots, hubs, customers, with a row for each origin. It may be
        asymmetric, and None or infinity bars a leg. By default, distances come from the coordinates.
    durations
        Travel times, in the same form. By default they are distance / speed.
    name
        What results and reports call the problem.
    notes
        How any data that was not read came about, such as a preset's random draws.
    clock_times
        Whether times are minutes, to be shown as times of day.
    units
        Labels for the figures that are shown: any of "currency", "distance", "time" and "load", as in
        ``{"currency": "EUR"}``. They convert nothing. With lat and lon, km and minutes are known.
    remarks
        How the problem's file was read.

    Raises
    ------
    InputError
        If a row or a matrix is wrong, or the tables do not agree with each other.

    Examples
    --------
    >>> rf.Problem(
    ...     depots=[{"id": "North", "x": 0, "y": 0}],
    ...     vehicles=[rf.VehicleType(id="van", depot="North", capacity=10)],
    ...     customers=[{"id": "Mill", "x": 30, "y": 40, "demand": 4}],
    ... )
    <Problem 'problem': depots=1, hubs=0, vehicles=1, customers=1>
    """

    name: str
    notes: tuple[str, ...]
    settings: Settings
    depots: tuple[Depot, ...]
    hubs: tuple[Hub, ...]
    vehicles: tuple[VehicleType, ...]
    customers: tuple[Customer, ...]
    distances: Floats | None
    durations: Floats | None
    clock_times: bool
    units: Mapping[str, str]
    remarks: tuple[str, ...]

    def __init__(
        self,
        *,
        depots: Iterable[Depot | Fields],
        vehicles: Iterable[VehicleType | Fields],
        customers: Iterable[Customer | Fields],
        hubs: Iterable[Hub | Fields] = (),
        settings: Settings | Fields | None = None,
        distances: Any = None,
        durations: Any = None,
        name: str = "problem",
        notes: Iterable[str] = (),
        clock_times: bool = False,
        units: Mapping[str, str | None] | None = None,
        remarks: Iterable[str] = (),
    ) -> None:
        faults: list[str] = []
        self.__dict__.update(
            name=name,
            clock_times=clock_times,
            units=checked_units({} if units is None else units),
            remarks=tuple(remarks),
            notes=tuple(notes) if isinstance(notes, list | tuple) else (notes,),
            settings=_row(Settings, {} if settings is None else settings, "settings", faults),
            depots=_table(Depot, depots, "depots", faults),
            hubs=_table(Hub, hubs, "hubs", faults),
            vehicles=_table(VehicleType, vehicles, "vehicles", faults),
            customers=_table(Customer, customers, "customers", faults),
        )
        if not all(isinstance(text, str) for text in (self.name, *self.notes)):
            faults.append("name and notes should be text")
        if not isinstance(clock_times, bool):
            faults.append(f"clock_times is {quote(clock_times)}; give true or false")
        raise_faults(faults)
        ids = [place.id for place in self.places]
        self.__dict__.update(
            distances=checked_matrix("distances", distances, ids),
            durations=checked_matrix("durations", durations, ids),
        )
        tables = {table: getattr(self, table) for table in TABLES}
        given = {"has_distances": distances is not None, "has_durations": durations is not None}
        raise_faults(cross_faults(tables, lambda table, index: f"{table} row {index + 1}", **given))
        if self.units:
            geographic = any(place.lat is not None for place in self.places)
            known = {"geographic": geographic, "has_kinds": bool(self.loads.kinds)}
            raise_faults(list(contradictions(self.units, clock_times=clock_times, **known)))
        # A copy's remarks may hold those on rows that have since been corrected.
        self.__dict__["remarks"] = (
            *(each for each in self.remarks if not str(each).startswith((UNLISTED_LOAD, NEEDLESS_BREAK))),
            *unlisted_load_remarks(self.customers, self.vehicles),
            *needless_break_remarks(self.depots, self.vehicles),
        )

    @classmethod
    def from_frames(
        cls,
        customers: Any,
        depots: Any = None,
        vehicles: Any = None,
        *,
        hubs: Any = None,
        settings: Any = None,
        distances: Any = None,
        durations: Any = None,
        name: str = "problem",
        columns: Mapping[str, Any] | None = None,
        decimal: str | None = None,
        depot: Any = None,
        capacity: float | Mapping[str, float] | None = None,
        speed: float | str | None = None,
    ) -> Problem:
        """Build a problem from pandas frames, which are read as a workbook's sheets are.

        Parameters
        ----------
        customers, depots, hubs
            A frame for each table. Without `depots`, the depot is the one that `depot` gives.
        vehicles
            A frame of vehicle types, or the count of each type. Without a frame, each depot has one type.
        settings
            A `Settings`, a mapping, or a frame of names and values.
        distances, durations
            Matrices, as frames labelled with ids or as arrays in the order depots, hubs, customers.
        name
            The problem's name.
        columns, decimal, depot, capacity, speed
            As in `read`.

        Returns
        -------
        Problem
            The problem. Its `remarks` say how the frames were understood.

        Raises
        ------
        InputError
            If a column that is needed is missing, or a cell or row is wrong.

        Examples
        --------
        >>> import pandas as pd
        >>> orders = pd.DataFrame({"id": ["depot", "Mill"], "x": [0, 30], "y": [0, 40], "demand": [0, 4]})
        >>> rf.Problem.from_frames(orders, vehicles=2, capacity=10)
        <Problem 'problem': depots=1, hubs=0, vehicles=1, customers=1>
        """
        from routefront.instances.sheets.faults_and_remarks import Hints
        from routefront.instances.sheets.sources import parts_from_frames

        count, vehicles = (vehicles, None) if isinstance(vehicles, int | np.integer) else (None, vehicles)
        hints = Hints(
            columns=columns, decimal=decimal, depot=depot, vehicles=count, capacity=capacity, speed=speed
        )
        tables = {
            "customers": [] if customers is None else customers,
            "depots": depots,
            "vehicles": vehicles,
            "hubs": hubs,
        }
        frames = {**tables, "distances": distances, "durations": durations}
        return Problem(**parts_from_frames(frames, settings, name, hints))

    @property
    def places(self) -> tuple[Place, ...]:
        """Depots, hubs and customers, in the order of the matrices."""
        return (*self.depots, *self.hubs, *self.customers)

    @cached_property
    def network(self) -> Network:
        """Distances and travel times between the places, for the solvers. Its members are internal."""
        return Network(self.depots, self.hubs, self.customers, self.settings, self.distances, self.durations)

    @cached_property
    def loads(self) -> LoadTable:
        """Loads and capacities by kind, for the solvers. Its members are internal."""
        return LoadTable(self.customers, self.vehicles, self.settings)

    @cached_property
    def features(self) -> tuple[str, ...]:
        """The names of the features that the problem uses. A method refuses any that it does not support.

        Examples
        --------
        >>> rf.read("city-16").features[:3]
        ('multiple_depots', 'hubs', 'mixed_fleet')
        """
        return features_of(self)

    def usable(self, vehicle: VehicleType) -> int:
        """The most vehicles of a type that a plan could use.

        Parameters
        ----------
        vehicle
            One of the problem's vehicle types.

        Returns
        -------
        int
            The smaller of its `count` and the number of customers.

        Examples
        --------
        >>> problem = rf.read("priority-12", first=2)
        >>> problem.usable(problem.vehicles[0])
        2
        """
        size = len(self.customers)
        return size if vehicle.count is None else min(size, vehicle.count)

    def replace(self, **parts: Any) -> Problem:
        """A validated copy with other tables, settings, matrices or name.

        Parameters
        ----------
        **parts
            Any of the parameters of `Problem`.

        Returns
        -------
        Problem
            The copy.

        Raises
        ------
        InputError
            If the changed problem is not valid.

        Examples
        --------
        >>> problem = rf.read("priority-12")
        >>> problem.replace(name="larger", vehicles=[row.replace(count=9) for row in problem.vehicles])
        <Problem 'larger': depots=1, hubs=0, vehicles=1, customers=12>
        """
        copy = Problem(**{**{part: getattr(self, part) for part in PARTS + DISPLAY_PARTS}, **parts})
        if ROAD_SHAPES in vars(self) and copy.distances is not None:
            vars(copy)[ROAD_SHAPES] = vars(self)[ROAD_SHAPES]
        return copy

    def with_settings(self, /, **changes: Any) -> Problem:
        """A copy with some settings changed.

        Parameters
        ----------
        **changes
            Any of the parameters of `Settings`. The others keep their values.

        Returns
        -------
        Problem
            The copy.

        Raises
        ------
        InputError
            If a setting is unknown or out of range.

        Examples
        --------
        >>> rf.read("priority-12").with_settings(allow_late=True).settings.allow_late
        True
        """
        return self.replace(settings={**self.settings.to_dict(), **changes})

    def first(self, count: int) -> Problem:
        """A copy that keeps only the first customers.

        Parameters
        ----------
        count
            How many customers to keep.

        Returns
        -------
        Problem
            The copy, with any matrices and first stops cut to match. A customer whose place of loading is not
            kept is loaded when its trip starts.

        Raises
        ------
        InputError
            If `count` is not from 1 to the number of customers.

        Examples
        --------
        >>> rf.read("priority-12").first(5)
        <Problem 'priority-12': depots=1, hubs=0, vehicles=1, customers=5>
        """
        if not isinstance(count, int | np.integer) or not 1 <= count <= len(self.customers):
            raise InputError(
                f"cannot keep the first {quote(count)} customers; give 1 to {len(self.customers)}"
            )
        size = len(self.depots) + len(self.hubs) + count
        kept = {key: matrix[:size, :size] for key, matrix in matrices_of(self).items()}
        ids = {row.id for row in self.customers[:count]}
        vehicles = [
            row.replace(first_stops=[id_ for id_ in row.first_stops if id_ in ids] or None)
            if row.first_stops
            else row
            for row in self.vehicles
        ]
        customers = [
            row if row.loaded_at is None or row.loaded_at in ids else row.replace(loaded_at=None)
            for row in self.customers[:count]
        ]
        return self.replace(customers=customers, vehicles=vehicles, **kept)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Problem) and all(
            (np.array_equal if part in MATRICES else eq)(getattr(self, part), getattr(other, part))
            for part in PARTS
        )

    def __hash__(self) -> int:
        return hash((self.name, self.settings, self.customers))

    def __repr__(self) -> str:
        sizes = ", ".join(f"{table}={len(getattr(self, table))}" for table in TABLES)
        return f"<Problem {self.name!r}: {sizes}>"

    def _repr_html_(self) -> str:
        facts = {
            **{table: len(getattr(self, table)) for table in TABLES},
            "objectives": ", ".join(self.settings.objectives),
            "features": ", ".join(self.features) or None,
        }
        rows = ({name: _as_cell(value) for name, value in row.to_dict().items()} for row in self.customers)
        return html_view(f"Problem {quote(self.name)}", facts, rows, len(self.customers), self.notes)


def matrices_of(problem: Problem) -> dict[str, Floats]:
    """Those that it has, by name."""
    return {key: matrix for key in MATRICES if (matrix := getattr(problem, key)) is not None}


def unchecked_copy(problem: Problem, **parts: Any) -> Problem:
    """A copy for the solvers' own use, which shares the network unless it is given another."""
    copy = object.__new__(Problem)
    kept = {part: getattr(problem, part) for part in (*PARTS, *DISPLAY_PARTS, "network")}
    vars(copy).update(kept | {"uncounted": uncounted(problem)} | parts)
    return copy


def uncounted(problem: Problem) -> frozenset[str]:
    """The ids that the objective `unserved` leaves out. Only an unchecked copy can have any."""
    ids: frozenset[str] = vars(problem).get("uncounted", frozenset())
    return ids


def _as_cell(value: Any) -> Any:
    """Loads by kind, lists of names and spans in words."""
    if isinstance(value, Mapping):
        return in_words(value)
    if not isinstance(value, list):
        return value
    return ", ".join(each if isinstance(each, str) else "{:.12g} to {:.12g}".format(*each) for each in value)


def _row(kind: type[Row], row: object, where: str, faults: list[str]) -> Row | None:
    if isinstance(row, kind):
        return row
    if not isinstance(row, Mapping):
        faults.append(f"{where} is {quote(row)}; give field names with their values")
        return None
    try:
        return kind(**{str(key): value for key, value in row.items()})
    except InputError as error:
        who = f" (id {quote(row['id'])})" if "id" in row else ""
        faults.append(f"{where}{who}: {error}")
        return None


def _table(kind: type[Row], rows: object, table: str, faults: list[str]) -> tuple[Row | None, ...]:
    if isinstance(rows, str | Mapping) or not isinstance(rows, Iterable):
        faults.append(f"{table} is {quote(rows)}; give a list of rows")
        return ()
    listed = list(rows)
    require_rows_within_limit(table, len(listed))
    if not listed and table != "hubs":
        faults.append(f"{table} is empty; give at least one row")
    return tuple(_row(kind, row, f"{table} row {number}", faults) for number, row in enumerate(listed, 1))
