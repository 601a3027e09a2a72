"""The loads in a VRPLIB file: deliveries, backhauls and capacities, with a column for each kind."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from routefront.errors import InputError, quote
from routefront.instances.formats.numeric_lines import Line
from routefront.instances.formats.vrplib_sections import Sections
from routefront.instances.load_kinds import Load, has_amount
from routefront.instances.problem import Problem

ONE_CAPACITY_REMARK = "There are several kinds of load but one capacity, which is taken to hold for each."
NO_DEMAND_REMARK = "There is a capacity but no DEMAND_SECTION, so every demand is 0."


class Loads:
    """One column is a plain number. Several are the kinds kind1, kind2 and so on."""

    def __init__(self, file: Sections, size: int) -> None:
        if {"DEMAND", "LINEHAUL"} <= file.sections.keys():
            raise InputError("DEMAND_SECTION and LINEHAUL_SECTION both give the deliveries; keep one")
        self._file, self._size = file, size
        self._deliveries = "LINEHAUL" if "LINEHAUL" in file.sections else "DEMAND"
        width = self._width(self._deliveries)
        self._kinds = [f"kind{number}" for number in range(1, width + 1)] if width > 1 else []
        self._has_one_capacity = self._width("CAPACITY") == 1
        self._lacks_demands = self._deliveries not in file.sections and (
            "CAPACITY" in file.keys or "CAPACITY" in file.sections
        )

    @property
    def remarks(self) -> list[str]:
        if self._lacks_demands:
            return [NO_DEMAND_REMARK]
        return [ONE_CAPACITY_REMARK] if self._kinds and self._has_one_capacity else []

    def of_nodes(self, *, needs_backhauls: bool) -> list[dict[str, Load]]:
        """A section that the header implies must be there, or a cut file would pass for an easier problem."""
        file, fields = self._file, {}
        if self._deliveries in file.sections or (self._lacks_demands and not file.is_whole):
            fields["demand"] = self._section(self._deliveries, "demand", self._size)
        if needs_backhauls or "BACKHAUL" in file.sections:
            if file.rows("BACKHAUL")[-1].words[-1] == "-1":
                return self._with_listed_backhauls()
            fields["pickup"] = self._section("BACKHAUL", "pickup", self._size)
        return [{field: loads[at] for field, loads in fields.items()} for at in range(self._size)]

    def shared_capacity(self) -> Load | None:
        if (line := self._file.keys.get("CAPACITY")) is None:
            return None
        return self._load(list(line.fields(self._columns("capacity")).values()))

    def capacities(self, count: int) -> list[Load]:
        return self._section("CAPACITY", "capacity", count)

    def _with_listed_backhauls(self) -> list[dict[str, Load]]:
        """LKH lists the nodes whose demand is collected."""
        listed = set(self._file.nodes(self._file.rows("BACKHAUL"), "backhaul", self._size))
        demands = self._section(self._deliveries, "demand", self._size)
        return [{"pickup" if number in listed else "demand": load} for number, load in enumerate(demands, 1)]

    def _width(self, name: str) -> int:
        if name in self._file.keys:
            return len(self._file.keys[name].words)
        rows: list[Line] = self._file.sections.get(name, [])
        return len(rows[0].words) - 1 if rows else 0

    def _columns(self, field: str) -> list[str]:
        if not self._kinds or (field == "capacity" and self._has_one_capacity):
            return [field]
        return [f"{field} of {kind}" for kind in self._kinds]

    def _section(self, name: str, field: str, size: int) -> list[Load]:
        return [self._load(list(row.values())) for row in self._file.table(name, self._columns(field), size)]

    def _load(self, amounts: Sequence[float]) -> Load:
        if not self._kinds:
            return amounts[0]
        return dict(zip(self._kinds, np.broadcast_to(amounts, len(self._kinds)).tolist(), strict=True))


def backhaul_bars(problem: Problem) -> NDArray[np.bool_]:
    """In a VRPB no route begins with a pickup, and none delivers after one."""
    first, size = problem.network.first_customer, problem.network.size
    deliveries, pickups = (
        first + np.flatnonzero(loads.any(axis=1))
        for loads in (problem.loads.deliveries, problem.loads.pickups)
    )
    barred = np.zeros((size, size), bool)
    barred[:first, pickups] = barred[np.ix_(pickups, deliveries)] = True
    return barred


def with_backhauls_last(problem: Problem) -> Problem:
    for row in problem.customers:
        if has_amount(row.demand) and has_amount(row.pickup):
            raise InputError(
                f"node {quote(row.id)} has both a delivery and a backhaul, which a VRPB does not allow; "
                "for pickups and deliveries in any order, set TYPE to VRPSPD"
            )
    places = np.arange(problem.network.size)
    lengths = problem.network.distance(places[:, None], places)
    return problem.replace(distances=np.where(backhaul_bars(problem), np.inf, lengths))
