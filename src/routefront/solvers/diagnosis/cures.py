"""A cure: some changes to a problem, with a plan that they make feasible. Its size, and its wording."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from routefront.instances.load_kinds import Load, amount_of, kinds_of
from routefront.instances.problem import Problem
from routefront.instances.time_wording import is_in_minutes, measured, moment, span
from routefront.models.evaluation import EvaluatedPlan
from routefront.solvers.diagnosis.cause_wording import amount_in
from routefront.solvers.diagnosis.changes import Change
from routefront.text import counted, listing

# A planner can move an appointment or hire a van far more easily than make one hold more.
CAPACITY_WEIGHT = 8
# What each name that a list gains or loses counts for, and what leaving a customer out does.
NAME_SIZES = {"skills": 0.5, "allowed_vehicles": 0.2, "first_stops": 0.2}
LEAVING_OUT_SIZE = 3.0
# What moves, for each field that holds a moment, and the word before its new value.
MOMENTS = {
    "latest": ("customer {}", "until"),
    "close": ("depot {} closes", "until"),
    "shift_start": ("the shift of {} starts", "from"),
    "shift_end": ("the shift of {} ends", "until"),
    "release": ("the goods for customer {} are released", "at"),
    "break_earliest": ("the break of {} may start", "from"),
    "break_latest": ("the break of {} may start", "until"),
}
MOST_CHANGES_TOLD = 8


class Relaxation(NamedTuple):
    """A value of a setting that allows more plans. `size` is what it counts for in `Cure.size`."""

    field: str
    value: str | bool
    size: float
    words: str


# Leaving later breaks no promise to anyone. The other two give up one end of every window.
LEAVE_LATER = Relaxation("departure", "flexible", 0.0, "a flexible departure, so that vehicles leave later")
SERVE_EARLY = Relaxation("wait_if_early", False, 1.5, "service starts on arrival, even before a window opens")
ALLOW_LATE = Relaxation("allow_late", True, 1.5, "late arrivals are allowed")
RELAXATIONS = {each.field: each for each in (LEAVE_LATER, SERVE_EARLY, ALLOW_LATE)}


class Cure(NamedTuple):
    changes: tuple[Change, ...]
    plan: EvaluatedPlan

    def size(self, problem: Problem) -> float:
        """Each change counts a little for itself, and then as a share of what it changes."""
        opening = min(row.open for row in problem.depots)
        day = max((route.end for route in self.plan.routes), default=0.0) - opening
        wholes: dict[str, float] = {"count": sum(row.count or 0 for row in problem.vehicles)}
        wholes |= dict.fromkeys((*MOMENTS, "closed"), day)

        def share(change: Change) -> float:
            if change.table == "settings":
                return RELAXATIONS[change.field].size
            if change.field == "skip_cost":
                return LEAVING_OUT_SIZE
            if change.field in NAME_SIZES:
                return NAME_SIZES[change.field] * amount_changed(change)
            if change.field == "capacity":
                kinds = _raised_kinds(change.old, change.new).values()
                return CAPACITY_WEIGHT * sum((new - old) / (old or new) for old, new in kinds)
            amount, whole = amount_changed(change), wholes.get(change.field, change.old)
            return float(amount / (whole or (amount if change.field == "closed" else change.new) or 1))

        return sum(0.05 + share(change) for change in self.changes)

    def to_dict(self, problem: Problem) -> dict[str, Any]:
        told = [_in_words(problem, change) for change in self.changes[:MOST_CHANGES_TOLD]]
        more = len(self.changes) - len(told)
        told += [f"and {more} more changes"] * bool(more)
        if any(change.table == "settings" for change in self.changes):
            # A setting has no amount to be judged by.
            told[-1] += f", at cost {measured(problem, 'currency', self.plan.objectives['cost'])}"
        return {
            "message": "; ".join(told),
            "changes": [change.to_dict() for change in self.changes],
            "routes": self.plan.to_dict(brief=True)["routes"],
        }


def amount_changed(change: Change) -> float:
    """Of a change to a number, a capacity, closed spans or a list of names."""
    if change.field == "closed":
        before, after = (sum(end - begin for begin, end in spans) for spans in (change.old, change.new))
        return float(before - after)
    if isinstance(change.new, tuple):
        return abs(len(change.new) - len(change.old))
    if isinstance(change.new, Mapping):
        return sum(new - old for old, new in _raised_kinds(change.old, change.new).values())
    return float(abs(change.new - change.old))


def relaxed(problem: Problem, relaxation: Relaxation) -> Problem:
    return problem.with_settings(**{relaxation.field: relaxation.value})


def change_of_setting(problem: Problem, relaxation: Relaxation, violation: Change) -> Change:
    old = getattr(problem.settings, relaxation.field)
    return violation._replace(table="settings", field=relaxation.field, old=old, new=relaxation.value)


def _raised_kinds(old: Load, new: Load) -> dict[str, tuple[float, float]]:
    both = {kind: (amount_of(old, kind), amount_of(new, kind)) for kind in kinds_of(new) or ("",)}
    return {kind: pair for kind, pair in both.items() if pair[0] < pair[1]}


def _in_words(problem: Problem, change: Change) -> str:
    if change.table == "settings":
        return f"{RELAXATIONS[change.field].words} (--set {change.field}={str(change.new).lower()})"
    if change.field == "skip_cost":
        return f"customer {change.id} is left out (a skip_cost of 0)"
    if change.field in NAME_SIZES:
        return _names_in_words(change)
    if change.field == "capacity":
        kinds = _raised_kinds(change.old, change.new).items()
        extra = " and ".join(amount_in(problem, kind, new - old) for kind, (old, new) in kinds)
        whole = " and ".join(amount_in(problem, kind, new) for kind, (_, new) in kinds)
        return f"{change.id} carries {extra} more ({whole} in all)"
    more = amount_changed(change)
    if change.field == "closed":
        return _closed_span_in_words(problem, change, more)
    if change.field in MOMENTS:
        return _moment_in_words(problem, change, more)
    if change.field == "count":
        depot = next(row.depot for row in problem.vehicles if row.id == change.id)
        return (
            f"one more {change.id} at {depot}" if more == 1 else f"{more:.0f} more of {change.id} at {depot}"
        )
    if change.field in ("max_stops", "max_trips"):
        noun = "more stop" if change.field == "max_stops" else "more trip"
        return f"{change.id} makes {counted(int(more), noun)} ({change.new} in all)"
    if change.field == "break_duration":
        shorter = _by(problem, more, "shorter")
        return f"the break of {change.id} is {shorter} ({span(problem, change.new)} in all)"
    if change.field == "max_distance":
        farther, whole = (measured(problem, "distance", each) for each in (more, change.new))
        return f"{change.id} drives {farther} farther ({whole} in all)"
    return f"{change.id} works {span(problem, more)} longer ({span(problem, change.new)} in all)"


def _names_in_words(change: Change) -> str:
    if change.field == "first_stops":
        return f"the first stops of {change.id} no longer include {listing(change.old[len(change.new) :])}"
    added = change.new[len(change.old) :]
    if change.field == "skills":
        return f"{change.id} gets the skill{'s' * (len(added) > 1)} {listing(added)}"
    return f"customer {change.id} also allows {listing(added)}"


def _moment_in_words(problem: Problem, change: Change, more: float) -> str:
    subject, edge = MOMENTS[change.field]
    by = _by(problem, more, "earlier" if change.new < change.old else "later")
    return f"{subject.format(change.id)} {by} ({edge} {moment(problem, change.new)})"


def _closed_span_in_words(problem: Problem, change: Change, less: float) -> str:
    """A change is to one span."""
    who, ((begin, end),) = f"customer {change.id}", set(change.old) - set(change.new)
    for new_begin, new_end in set(change.new) - set(change.old):
        if new_begin > begin:
            return f"{who} closes {_by(problem, less, 'later')} (at {moment(problem, new_begin)})"
        return f"{who} reopens {_by(problem, less, 'earlier')} (at {moment(problem, new_end)})"
    return f"{who} stays open from {moment(problem, begin)} to {moment(problem, end)}"


def _by(problem: Problem, time: float, way: str) -> str:
    return f"{span(problem, time)} {way}" if is_in_minutes(problem) else f"{way} by {span(problem, time)}"
