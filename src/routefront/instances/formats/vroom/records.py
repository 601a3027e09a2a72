"""The objects of VROOM's input, validated but still in its own units: seconds and metres."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BeforeValidator, Field

from routefront.errors import InputError, likely_meant, quote, raise_faults
from routefront.instances.input_limits import require_rows_within_limit
from routefront.instances.validated_record import Amount, Count, Id, Number, Record

Kind = TypeVar("Kind", bound=Record)

# At this price, a unit of cost is a second.
DEFAULT_PER_HOUR = 3600
# `options` is for the server in front of VROOM, and bears only on its output.
KEYS = ("jobs", "shipments", "vehicles", "matrices", "matrix", "options")


def _in_order(window: tuple[float, float]) -> tuple[float, float]:
    if window[1] < window[0]:
        raise ValueError("the window ends before it starts; give [start, end]")
    # Programs write their largest whole number for never.
    return window[0], math.inf if window[1] >= 2**31 - 1 else window[1]


def _on_the_globe(point: tuple[float, ...]) -> tuple[float, ...]:
    if len(point) < 2 or abs(point[0]) > 180 or abs(point[1]) > 90:
        raise ValueError("give [longitude, latitude] in degrees")
    return point[:2]


def _without_point(name: object) -> object:
    return int(name) if isinstance(name, float) and name.is_integer() else name


Name = Annotated[Id, BeforeValidator(_without_point)]
Large = Annotated[float, Field(ge=0)]
Window = Annotated[tuple[Amount, Large], AfterValidator(_in_order)]
Point = Annotated[tuple[Number, ...], AfterValidator(_on_the_globe)]
# A row of the matrices, coordinates, or both.
Location = tuple[int | None, tuple[float, ...] | None]
NOWHERE: Location = (None, None)


class Step(Record):
    id: Name
    description: str = ""
    location: Point | None = None
    location_index: Count | None = None
    setup: Amount = 0.0
    service: Amount = 0.0
    setup_per_type: dict[str, Amount] = Field(default_factory=dict)
    service_per_type: dict[str, Amount] = Field(default_factory=dict)
    time_windows: tuple[Window, ...] = ()


class Order(Record):
    """What jobs and shipments have in common."""

    amount: tuple[Amount, ...] = ()
    skills: tuple[Name, ...] = ()
    priority: Annotated[Count, Field(le=100)] = 0


class Job(Step, Order):
    delivery: tuple[Amount, ...] = ()
    pickup: tuple[Amount, ...] = ()


class Shipment(Order):
    pickup: Step
    delivery: Step


class Costs(Record):
    fixed: Amount = 0.0
    per_hour: Amount = DEFAULT_PER_HOUR
    per_task_hour: Amount = 0.0
    per_km: Amount = 0.0


class Break(Record):
    id: Name | None = None
    description: str = ""
    time_windows: tuple[Window, ...] = ()
    service: Amount = 0.0
    max_load: tuple[Amount, ...] = ()


class Vehicle(Record):
    id: Name
    profile: str = "car"
    description: str = ""
    type: str = ""
    start: Point | None = None
    start_index: Count | None = None
    end: Point | None = None
    end_index: Count | None = None
    capacity: tuple[Amount, ...] = ()
    costs: Costs = Costs()
    skills: tuple[Name, ...] = ()
    time_window: Window = (0.0, math.inf)
    breaks: tuple[Break, ...] = ()
    speed_factor: Annotated[Number, Field(ge=0.01, le=5)] = 1.0
    max_tasks: Large = math.inf
    max_travel_time: Large = math.inf
    max_distance: Large = math.inf
    steps: tuple[Any, ...] = ()

    @property
    def origin(self) -> Location:
        return self.start_index, self.start

    @property
    def destination(self) -> Location:
        return self.end_index, self.end

    @property
    def time_factor(self) -> float:
        """What travel times are multiplied by. VROOM holds it in hundredths."""
        return math.floor(100 / self.speed_factor + 0.5) / 100

    def fault(self, message: str) -> InputError:
        return InputError(f"vehicle {quote(self.id)}: {message}")


NESTED: dict[type[Record], dict[str, type[Record]]] = {
    Shipment: {"pickup": Step, "delivery": Step},
    Vehicle: {"costs": Costs, "breaks": Break},
}


@dataclass(frozen=True)
class Task:
    """A job, or one end of a shipment. `id` is its customer's."""

    id: str
    step: Step
    order: Order
    delivery: tuple[float, ...] = ()
    pickup: tuple[float, ...] = ()
    loaded_at: str | None = None

    @property
    def location(self) -> Location:
        return self.step.location_index, self.step.location

    def fault(self, message: str) -> InputError:
        return InputError(
            f"{'job' if isinstance(self.step, Job) else 'shipment'} {quote(self.id)}: {message}"
        )


@dataclass
class Input:
    """A whole file. `notes` collects where its reading differs from VROOM's."""

    tasks: list[Task]
    vehicles: list[Vehicle]
    notes: list[str] = field(default_factory=list)


def parse_input(document: Mapping[str, Any]) -> Input:
    parser = _Parser()
    parser.known_part(document, KEYS)
    jobs = parser.table(Job, document.get("jobs"), "jobs")
    shipments = parser.table(Shipment, document.get("shipments"), "shipments")
    vehicles = parser.table(Vehicle, document.get("vehicles"), "vehicles")
    raise_faults(parser.faults)
    tasks = list(_tasks(jobs, shipments))
    if not tasks:
        raise InputError("there are no jobs and no shipments; give at least one")
    require_rows_within_limit("customers", len(tasks))
    require_rows_within_limit("vehicles", len(vehicles))
    keys = ", ".join(list(parser.unknown)[:20])
    return Input(tasks, vehicles, [f"These keys are not VROOM's, and are not read: {keys}."] if keys else [])


def _tasks(jobs: list[Job], shipments: list[Shipment]) -> Iterator[Task]:
    for job in jobs:
        # `amount` is the older name of `delivery`, and counts only where neither newer key is there.
        is_older = not job.model_fields_set & {"delivery", "pickup"}
        yield Task(job.id, job, job, job.amount if is_older else job.delivery, job.pickup)
    for each in shipments:
        loading = f"pickup-{each.pickup.id}"
        yield Task(loading, each.pickup, each)
        yield Task(f"delivery-{each.delivery.id}", each.delivery, each, each.amount, loaded_at=loading)


class _Parser:
    """VROOM passes over keys that it does not know, so files have them. They are gathered, to be named."""

    def __init__(self) -> None:
        self.faults: list[str] = []
        self.unknown: dict[str, None] = {}

    def table(self, kind: type[Kind], rows: Any, where: str) -> list[Kind]:
        if rows is not None and not isinstance(rows, list):
            self.faults.append(f"{where} is {quote(rows)}; give a list of objects")
            return []
        records = (self._record(kind, row, f"{where} row {at}") for at, row in enumerate(rows or (), 1))
        return [record for record in records if record is not None]

    def known_part(self, row: Mapping[str, Any], known: Any) -> dict[str, Any]:
        for key in row:
            if key not in known:
                meant = likely_meant(key, known)
                self.unknown[quote(key) + (f" (did you mean {quote(meant)}?)" if meant else "")] = None
        return {key: value for key, value in row.items() if key in known and value is not None}

    def _record(self, kind: type[Kind], row: Any, where: str) -> Kind | None:
        if not isinstance(row, dict):
            self.faults.append(f"{where} is {quote(row)}; give an object, {{...}}")
            return None
        where += f" (id {quote(row['id'])})" if "id" in row else ""
        fields, faults_before = self.known_part(row, kind.model_fields), len(self.faults)
        for key, inner in NESTED.get(kind, {}).items():
            if key in fields:
                parse = self.table if inner is Break else self._record
                fields[key] = parse(inner, fields[key], f"{where}, {key}")
        if len(self.faults) > faults_before:
            return None
        try:
            return kind(**fields)
        except InputError as error:
            self.faults.append(f"{where}: {error}")
            return None
