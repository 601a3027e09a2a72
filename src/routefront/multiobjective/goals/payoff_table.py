"""The lexicographic payoff table (Mavrotas, 2009), which gives a range to each goal that has none."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from routefront.models.evaluation import EvaluatedPlan
from routefront.models.goal_programme import Goal, Programme
from routefront.models.scalarisation import Scalarisation
from routefront.multiobjective.goals.scalarised_solves import ScalarisedSolver
from routefront.runtime.clock import Clock

# Of the time left, the share for finding one objective's worst value.
MAXIMA_SHARE = 0.1
# In a row, the first solve gets this many times the time of each other one.
IDEAL_EFFORT = 3
UNPROVED_RANGES = "Some ranges come from the best plans found, not proved ones."


class PayoffRow(NamedTuple):
    """A row of the payoff table: the plan that is best in one goal, or the worst, and what is proved."""

    name: str
    plan: EvaluatedPlan
    proved: Mapping[str, bool]
    is_worst: bool = False


class PayoffTable:
    """Its rows are found when they are first needed, and kept for later questions on the same objectives."""

    def __init__(self, solver: ScalarisedSolver) -> None:
        self._solver, self._names = solver, solver.archive.objectives
        self._payoff: list[PayoffRow] = []
        self._worst: dict[str, PayoffRow] = {}

    def with_ranges(
        self, programme: Programme, clock: Clock, share: float = 0.9
    ) -> tuple[Programme, list[PayoffRow]]:
        """The goals with their missing ranges filled in if any plan is found, and the rows that gave them."""
        if not programme.has_ranges and not self._payoff:
            self._tabulate(clock, share)
        goals, rows = [], list(self._payoff)
        if programme.has_ranges or not rows:
            return programme, rows
        for goal in programme.goals:
            values = [row.plan.objectives[goal.name] for row in self._payoff]
            if _needs_its_worst(programme, goal):
                rows.append(self._worst_of(goal.name, clock))
                values.append(rows[-1].plan.objectives[goal.name])
            goals.append(goal.within(*sorted((goal.sign * min(values), goal.sign * max(values)))))
        return replace(programme, goals=tuple(goals)), rows

    def _tabulate(self, clock: Clock, share: float) -> None:
        """Each goal's best plan, with ties broken by the other goals in their order."""
        part, archive, rows = clock.part(share * clock.remaining), self._solver.archive, []
        if not self._solver.complete and not archive.plans:
            # Without any plan there is nothing to study, so a second try gets far more time.
            self._find_any_plan(part.part(part.remaining / len(self._names)), clock)
        if not archive.plans:
            return
        for position, name in enumerate(self._names):
            order = [name, *(other for other in self._names if other != name)]
            share_of_row = part.part(part.remaining / (len(self._names) - position))
            rows.append((order, self._optimise_lexicographically(order, share_of_row)))
        for order, proved in rows:
            plan = min(archive.plans, key=lambda plan: [plan.objectives[name] for name in order])
            self._payoff.append(PayoffRow(order[0], plan, proved))

    def _find_any_plan(self, *clocks: Clock) -> None:
        for clock in clocks:
            first = self._names[0]
            plan, _, proved = self._solver.minimise(
                Scalarisation.of(first), clock.part(clock.remaining / 2), f"best {first}"
            )
            if plan is not None or proved:
                self._solver.complete = plan is None
                return

    def _optimise_lexicographically(self, order: Sequence[str], clock: Clock) -> dict[str, bool]:
        """Minimise each objective without losing on the earlier ones, and say which values are proved."""
        proved, sound = dict.fromkeys(order, self._solver.complete), True
        caps: dict[str, float] = {}
        for position, name in enumerate(() if self._solver.complete else order):
            effort = 1 if position else IDEAL_EFFORT
            part = clock.part(clock.remaining * effort / (effort + len(order) - position - 1))
            plan, _, settled = self._solver.minimise(
                Scalarisation({name: 1.0}, dict(caps)), part, f"best {order[0]}"
            )
            if plan is None:
                break
            proved[name] = sound = sound and settled
            caps[name] = self._solver.archive.loosened(name, plan.objectives[name])
        return proved

    def _worst_of(self, name: str, clock: Clock) -> PayoffRow:
        if name not in self._worst:
            plan, _, proved = self._solver.maximise(
                name, clock.part(MAXIMA_SHARE * clock.remaining), f"worst {name}"
            )
            plan = plan or max(self._solver.archive.plans, key=lambda plan: plan.objectives[name])
            self._worst[name] = PayoffRow(name, plan, {name: proved}, is_worst=True)
        return self._worst[name]


def _needs_its_worst(programme: Programme, goal: Goal) -> bool:
    far_end = goal.low if goal.more_is_better else goal.high
    return programme.as_published and programme.approach != "weighted" and far_end is None
