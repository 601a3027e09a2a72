"""What a method is handed."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from routefront.instances.plan import Plan
from routefront.instances.problem import Problem
from routefront.runtime.clock import Clock
from routefront.runtime.incumbent import Incumbent
from routefront.runtime.options import Options

if TYPE_CHECKING:
    from routefront.instances.network import Ints
    from routefront.kernels.problem_arrays import ProblemArrays
    from routefront.kernels.tours import Tour


MOST_TOURS = 6000


@dataclass
class SolveCache:
    """What solves leave for later ones on one problem: its arrays, good routes and route-based models."""

    layout: tuple[ProblemArrays, Ints] | None = None
    tours: dict[Tour, None] = field(default_factory=dict)
    route_models: dict[tuple[Problem, frozenset[str]], Any] = field(default_factory=dict)

    def lay_out(self, problem: Problem, neighbours: int, clock: Clock) -> tuple[ProblemArrays, Ints]:
        """The problem's arrays, and each customer's nearest others. The first call says how many."""
        from routefront.kernels.array_building import build_arrays
        from routefront.kernels.nearest_neighbours import nearest_customers

        if self.layout is None:
            data = build_arrays(problem, clock.checkpoint)
            self.layout = data, nearest_customers(data, neighbours, clock.checkpoint)
        return self.layout

    def note(self, tours: Iterable[Tour]) -> None:
        """Keep some routes. Past a limit the oldest go."""
        self.tours = dict.fromkeys([*self.tours | dict.fromkeys(tours)][-MOST_TOURS:])


@dataclass(frozen=True)
class Task:
    """Minimise the incumbent's scalarisation. `start` is a user's plan, which may break rules."""

    incumbent: Incumbent
    clock: Clock
    options: Options
    parameters: Any
    start: Plan | None = None
    solve_cache: SolveCache = field(default_factory=SolveCache)

    @property
    def problem(self) -> Problem:
        return self.incumbent.problem

    @property
    def objectives(self) -> tuple[str, ...]:
        return self.incumbent.scalarisation.objectives

    @property
    def objective(self) -> str:
        """For a method that takes only one."""
        (objective,) = self.objectives
        return objective

    def stage(self, seconds: float, **options: Any) -> Task:
        """The same task with less time, and perhaps other options."""
        return replace(self, clock=self.clock.part(seconds), options=replace(self.options, **options))
