"""What a method is handed."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from routefront.instances.plan import Plan
from routefront.instances.problem import Problem
from routefront.solvers.clock import Clock
from routefront.solvers.ledger import Ledger
from routefront.solvers.options import Options

if TYPE_CHECKING:
    from routefront.heuristics.arrays import Tour
    from routefront.solvers.routes.method import Prover


MOST_TOURS = 6000


@dataclass
class Shelf:
    """What solves leave for later ones on the same problem: good routes, and provers with their lists."""

    tours: dict[Tour, None] = field(default_factory=dict)
    provers: dict[tuple[Problem, frozenset[str]], Prover] = field(default_factory=dict)

    def note(self, tours: Iterable[Tour]) -> None:
        """Keep some routes. Past a limit the oldest go."""
        self.tours = dict.fromkeys([*self.tours, *tours][-MOST_TOURS:])

    def lister(self, problem: Problem, objectives: Iterable[str]) -> Prover | None:
        """A prover that has listed every route that matters to these objectives, if there is one."""
        for (known, covered), prover in self.provers.items():
            if prover.has_list and covered.issuperset(objectives) and known == problem:
                return prover
        return None


@dataclass(frozen=True)
class Task:
    """Minimise the ledger's aim. `start` is a user's plan, which may break rules."""

    ledger: Ledger
    clock: Clock
    options: Options
    parameters: Any
    start: Plan | None = None
    shelf: Shelf = field(default_factory=Shelf)

    @property
    def problem(self) -> Problem:
        return self.ledger.problem

    @property
    def objectives(self) -> tuple[str, ...]:
        return self.ledger.aim.objectives

    @property
    def objective(self) -> str:
        """For a method that takes only one."""
        (objective,) = self.objectives
        return objective

    def stage(self, seconds: float, **options: Any) -> Task:
        """The same task with less time, and perhaps other options."""
        return replace(self, clock=self.clock.part(seconds), options=replace(self.options, **options))
