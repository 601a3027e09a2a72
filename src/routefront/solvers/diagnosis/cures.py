"""The changes to a problem that make a given plan feasible."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

from routefront.instances.problem import Problem
from routefront.instances.times import is_in_minutes, moment, span
from routefront.models.evaluation import EvaluatedPlan
from routefront.models.rules import Violation
from routefront.text import figure

FIELDS = {
    "fleet": ("vehicles", "count"),
    "capacity": ("vehicles", "capacity"),
    "duration": ("vehicles", "max_duration"),
    "close": ("depots", "close"),
    "late": ("customers", "latest"),
}
# A planner can move an appointment or hire a van far more easily than make one hold more.
STIFFNESS = {"capacity": 8}
MOST_CHANGES_TOLD = 8


class Change(NamedTuple):
    """One cell's new value. `customers` are those of the routes that needed it."""

    rule: str
    table: str
    id: str
    field: str
    old: float
    new: float
    customers: tuple[str, ...]


class Cure(NamedTuple):
    changes: tuple[Change, ...]
    plan: EvaluatedPlan

    def size(self, problem: Problem) -> float:
        """Each change counts a little for itself, and then as a share of what it changes."""
        day = max((route.end for route in self.plan.routes), default=0.0) - min(
            row.open for row in problem.depots
        )
        fleet = sum(row.count or 0 for row in problem.vehicles)
        wholes = {"fleet": fleet, "late": day, "close": day}
        return sum(
            0.05
            + STIFFNESS.get(each.rule, 1)
            * (each.new - each.old)
            / (wholes.get(each.rule, each.old) or each.new)
            for each in self.changes
        )

    def to_dict(self, problem: Problem) -> dict[str, Any]:
        told = [_in_words(problem, change) for change in self.changes[:MOST_CHANGES_TOLD]]
        more = len(self.changes) - len(told)
        return {
            "message": "; ".join(told) + f"; and {more} more changes" * bool(more),
            "changes": [{**change._asdict(), "customers": list(change.customers)} for change in self.changes],
            "routes": self.plan.to_dict(brief=True)["routes"],
        }


def changes_for(problem: Problem, plan: EvaluatedPlan) -> tuple[Change, ...]:
    """The least changes, rounded up to neat figures, that would mend a plan's offences."""
    changes: dict[tuple[str, str], Change] = {}
    for violation in plan.violations:
        if violation.rule in FIELDS:
            change = _change_for(problem, plan, violation)
            earlier = changes.get((change.rule, change.id), change._replace(customers=()))
            merged = change._replace(
                new=max(earlier.new, change.new), customers=earlier.customers + change.customers
            )
            changes[change.rule, change.id] = merged
    return tuple(changes.values())


def changed(problem: Problem, changes: Iterable[Change]) -> Problem:
    fields: dict[tuple[str, str], dict[str, float]] = {}
    for change in changes:
        fields.setdefault((change.table, change.id), {})[change.field] = change.new
    tables = {
        table: [
            row.replace(**fields[table, row.id]) if (table, row.id) in fields else row
            for row in getattr(problem, table)
        ]
        for table in {table for table, _ in fields}
    }
    return problem.replace(**tables)


def _change_for(problem: Problem, plan: EvaluatedPlan, violation: Violation) -> Change:
    table, field = FIELDS[violation.rule]
    vehicle = next(row for row in problem.vehicles if row.id == violation.vehicle)
    id_ = {"vehicles": vehicle.id, "depots": vehicle.depot, "customers": violation.customer or ""}[table]
    network = problem.network
    if table == "customers":
        old = problem.customers[network.customer_index[id_] - network.first_customer].latest
    else:
        old = getattr(vehicle if table == "vehicles" else problem.depots[network.depot_index[id_]], field)
    if violation.route is None:
        # The smallest routes are the ones that the fleet has no room for.
        routes = sorted(
            (route for route in plan.routes if route.vehicle == vehicle.id),
            key=lambda route: len(route.customers),
        )
        customers = tuple(
            customer for route in routes[: int(violation.amount)] for customer in route.customers
        )
        return Change(violation.rule, table, id_, field, int(old), int(old + violation.amount), customers)
    customers = (id_,) if table == "customers" else plan.routes[violation.route - 1].customers
    steps = 1 if violation.rule != "capacity" and is_in_minutes(problem) else 100
    new = max(math.ceil((old + violation.amount) * steps - 1e-7) / steps, old)
    return Change(violation.rule, table, id_, field, old, new, customers)


def _in_words(problem: Problem, change: Change) -> str:
    more = change.new - change.old
    if change.rule == "fleet":
        depot = next(row.depot for row in problem.vehicles if row.id == change.id)
        return f"one more {change.id} at {depot}" if more == 1 else f"{more} more of {change.id} at {depot}"
    if change.rule == "capacity":
        return f"{change.id} carries {figure(more)} more ({figure(change.new)} in all)"
    if change.rule == "duration":
        return f"{change.id} works {span(problem, more)} longer ({span(problem, change.new)} in all)"
    subject = f"depot {change.id} closes" if change.rule == "close" else f"customer {change.id}"
    later = f"{span(problem, more)} later" if is_in_minutes(problem) else f"later by {span(problem, more)}"
    return f"{subject} {later} (until {moment(problem, change.new)})"
