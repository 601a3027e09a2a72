"""Li and Lim's format for pickups and deliveries in pairs."""

import re
from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Any, NamedTuple

from routefront.errors import raise_faults
from routefront.instances.formats.numeric_lines import Line, content_lines, customer_lines, next_line
from routefront.instances.problem import Problem

COLUMNS = ("id", "x", "y", "demand", "earliest", "latest", "service", "pickup", "delivery")
# Results on this set are ranked by vehicles first, and then by distance.
FIXED_COST = 10_000


class _Task(NamedTuple):
    """A pickup names its `delivery`, and a delivery its `pickup`. The other is 0."""

    line: Line
    id: int
    demand: float
    pickup: int
    delivery: int
    fields: dict[str, float]


def looks_like_li_lim(text: str) -> bool:
    top = [line.words for line in islice(content_lines(text), 2)]
    if len(top) < 2 or len(top[0]) != 3 or not all(re.fullmatch(r"[\d.]+", word) for word in top[0]):
        return False
    return len(top[1]) == len(COLUMNS) or (top[1][0] == "0" and len(top[1]) > 3)


def parse_li_lim(text: str, name: str) -> Problem:
    """A line for the fleet, one for the depot, and one for each end of each shipment."""
    lines = content_lines(text)
    fleet = next_line(lines, "the fleet").fields(("count", "capacity", "speed"))
    depot = _task(next_line(lines, "the depot"))
    if depot.id != 0:
        raise depot.line.fault("the first row should be the depot, numbered 0; add it")
    if depot.demand or depot.fields["service"] or depot.pickup or depot.delivery:
        raise depot.line.fault(
            "the depot has a demand, a service time or a partner, which is not supported; check that "
            "this row is the depot, or give a loading time as a hub's service in a problem JSON"
        )
    tasks = _tasks(lines)
    raise_faults([str(task.line.fault(cause)) for task in tasks.values() if (cause := _fault(task, tasks))])
    speed, place = fleet.pop("speed"), {axis: depot.fields[axis] for axis in ("x", "y")}
    return Problem(
        name=name,
        depots=[{"id": "0", **place, "open": depot.fields["earliest"], "close": depot.fields["latest"]}],
        vehicles=[{"id": "vehicle", "depot": "0", **fleet, "fixed_cost": FIXED_COST}],
        customers=[_customer(task) for task in tasks.values()],
        # The published files have a speed of 1 or 0, and travel time is distance in all of them.
        remarks=[f"The speed of {speed:g} is not used: travel time is distance."] * (speed not in (0, 1)),
    )


def _task(line: Line) -> _Task:
    fields, words = line.fields(COLUMNS), dict(zip(COLUMNS, line.words, strict=False))
    id_, pickup, delivery = (line.whole(words[key], key) for key in ("id", "pickup", "delivery"))
    own = {key: fields[key] for key in ("x", "y", "earliest", "latest", "service")}
    return _Task(line, id_, fields["demand"], pickup, delivery, own)


def _tasks(lines: Iterator[Line]) -> dict[int, _Task]:
    tasks: dict[int, _Task] = {}
    for task in map(_task, customer_lines(lines)):
        if task.id == 0 or task.id in tasks:
            raise task.line.fault(f"the id {task.id} stands twice; give each row its own")
        tasks[task.id] = task
    return tasks


def _fault(task: _Task, tasks: Mapping[int, _Task]) -> str | None:
    if bool(task.pickup) == bool(task.delivery):
        which = "both a pickup and a delivery" if task.pickup else "neither a pickup nor a delivery"
        return f"customer {task.id} names {which}; give its partner's id in one of the last two columns"
    own, other = ("delivery", "pickup") if task.pickup else ("pickup", "delivery")
    partner = tasks.get(number := task.pickup or task.delivery)
    if partner is None:
        return (
            f"{own} {task.id} names {number} as its {other}, but no row has that id; is the file truncated?"
        )
    if getattr(partner, own) != task.id:
        return (
            f"{own} {task.id} names {number} as its {other}, but line {partner.line.number} does not name "
            f"{task.id} as its {own}; correct one of them"
        )
    if task.delivery and (task.demand < 0 or partner.demand != -task.demand):
        return (
            f"pickup {task.id} has a demand of {task.demand:g}, and its delivery on line "
            f"{partner.line.number} has {partner.demand:g}; give the load here, and its negative there"
        )
    return None


def _customer(task: _Task) -> dict[str, Any]:
    shipment = {"demand": abs(task.demand), "loaded_at": str(task.pickup)} if task.pickup else {}
    return {"id": str(task.id), **task.fields, **shipment}
