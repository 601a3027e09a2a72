"""The tables of methods. Each is imported only when it is used, since their libraries are slow to load."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pkgutil import resolve_name
from typing import Any

from routefront.errors import InputError, UnsupportedError, require_choice
from routefront.instances.features import (
    FORMAT_1_FEATURES,
    FORMAT_2_FEATURES,
    ITINERARIES,
    SINGLE_TRIP_FEATURES,
    Support,
    has_itineraries,
)
from routefront.instances.objective_names import LINEAR_OBJECTIVES, OBJECTIVES, PROVABLE_OBJECTIVES
from routefront.instances.problem import Problem
from routefront.instances.validated_record import Record
from routefront.runtime.options import COMPILING, Listener, Options, Progress, default_threads
from routefront.runtime.warm_up import warm_up

HEURISTIC_SECONDS, PROOF_SECONDS = 10.0, 60.0
SEARCH = ("heuristics.lns.warm_up:ready_search",)
SEARCH_AND_ROUTES = (
    *SEARCH,
    "solvers.routes.warm_up:ready_routes",
    "solvers.flow_bound.method:ready_flow_bound",
)

# What a refusal suggests. Both are for one objective, for fronts and for goals.
FALLBACKS = ("routes", "lns")

LNS_SUPPORT = Support(FORMAT_2_FEATURES, OBJECTIVES)
PUBLISHED_SUPPORT = Support(FORMAT_1_FEATURES)
ROUTES_SUPPORT = Support(FORMAT_2_FEATURES, PROVABLE_OBJECTIVES)
COMPACT_SUPPORT = Support(SINGLE_TRIP_FEATURES, (*LINEAR_OBJECTIVES, "duration", "unserved", "longest_route"))
CPSAT_SUPPORT = Support(FORMAT_1_FEATURES, LINEAR_OBJECTIVES)
ORTOOLS_SUPPORT = Support(FORMAT_1_FEATURES, ("cost", "distance", "vehicles"))


@dataclass(frozen=True)
class Method:
    """Names below the package: a function of a `Task` or a `FrontState`, and the `Record` of its parameters.

    The `warm_ups` run its kernels once, so that they are compiled or loaded before its clock starts.
    """

    name: str
    run: str
    support: Support
    parameters: str = "instances.validated_record:Record"
    warm_ups: tuple[str, ...] = SEARCH
    proves: bool = False
    iterations_end_it: bool = True
    solves_milps: bool = True
    # For one of the papers' methods: its own length, which holds where the user sets no limit.
    published_iterations: int | None = None

    def require_support(self, problem: Problem, objectives: Collection[str]) -> None:
        """Refuse a problem with a feature, or an objective, that the method does not list."""
        if lacking := self.support.lacks(problem.features, objectives):
            able = [name for name in FALLBACKS if METHODS[name].support.covers(problem.features, objectives)]
            cure = f"use method {' or '.join(able)}" if able else "no method can yet"
            raise UnsupportedError(f"method {self.name} cannot state {', '.join(lacking)}; {cure}")

    def load(self, listener: Listener | None, problem: Problem) -> Callable[[Any], None]:
        """The method's function, ready for a problem. The listener is told if that takes a compilation."""
        names = () if self.published_iterations is None else (self.name,)
        functions = [f"routefront.{name}" for name in self.warm_ups]
        arguments = (ITINERARIES,) if has_itineraries(problem) else names
        warm_up(functions, arguments, lambda: listener(Progress(COMPILING)) if listener else None)
        return partial(_named(self.run), *names)

    @property
    def is_route_based(self) -> bool:
        return self.name in ("auto", "exact", "routes")

    @property
    def parameter_fields(self) -> Mapping[str, Any]:
        """pydantic's description of each parameter, by name."""
        return dict(_named(self.parameters).model_fields)

    def checked_parameters(self, given: Mapping[str, Any]) -> Record:
        kind: type[Record] = _named(self.parameters)
        try:
            return kind(**given)
        except InputError as error:
            raise InputError(f"parameters of method {self.name}: {error}") from None

    def checked_options(
        self,
        time_limit: float | None,
        iterations: int | None,
        seed: int,
        threads: int | None,
        params: Mapping[str, Any] | None,
        solver: str | None = None,
    ) -> tuple[Options, Record]:
        """A user's options with their defaults. Iterations alone can end a heuristic, but not a proof."""
        parameters = self.checked_parameters(params or {})
        if time_limit is None and iterations is None and self.published_iterations is not None:
            time_limit, iterations = PROOF_SECONDS, self.published_iterations
        if time_limit is None and (self.proves or iterations is None or not self.iterations_end_it):
            time_limit = PROOF_SECONDS if self.proves else HEURISTIC_SECONDS
        threads = default_threads() if threads is None else threads
        if solver is not None and not self.solves_milps:
            raise UnsupportedError(
                f"method {self.name} takes no MILP solver; leave the solver out, "
                "or use method auto, exact, routes, compact or lns"
            )
        options = Options(time_limit, iterations, seed, threads, parameters.to_dict())
        return with_solver(options, solver), parameters


def with_solver(options: Options, name: str | None) -> Options:
    """With the MILP solver that a user named, if any. One that does not work is refused."""
    if name is None:
        return options
    from routefront.runtime.milp.solver_choice import chosen_solver

    # On several threads a solver may not give the same answer twice.
    threads = options.threads if options.iterations is None else 1
    return replace(options, solver=chosen_solver(name, int(threads), int(options.seed)))


def _named(name: str) -> Any:
    return resolve_name(f"routefront.{name}")


def _table(*methods: Method) -> dict[str, Method]:
    return {method.name: method for method in methods}


def _published(run: str, **iterations: int) -> list[Method]:
    return [
        Method(
            name,
            f"heuristics.published.driver:{run}",
            PUBLISHED_SUPPORT,
            f"heuristics.published.parameters:{name.capitalize()}Parameters",
            ("heuristics.published.driver:ready",),
            solves_milps=False,
            published_iterations=count,
        )
        for name, count in iterations.items()
    ]


LNS = "heuristics.lns.parameters:LnsParameters"
ROUTES = "solvers.routes.parameters:RoutesParameters"
METHODS = _table(
    Method("auto", "solvers.auto:run_auto", LNS_SUPPORT, ROUTES, SEARCH_AND_ROUTES, proves=True),
    Method("exact", "solvers.auto:run_exact", ROUTES_SUPPORT, ROUTES, SEARCH_AND_ROUTES, proves=True),
    Method(
        "routes", "solvers.routes.method:run_routes", ROUTES_SUPPORT, ROUTES, SEARCH_AND_ROUTES, proves=True
    ),
    Method("compact", "solvers.compact:run_compact", COMPACT_SUPPORT, proves=True),
    Method("cpsat", "solvers.cpsat.method:run_cpsat", CPSAT_SUPPORT, proves=True, solves_milps=False),
    Method("lns", "heuristics.lns.matheuristic:run_lns", LNS_SUPPORT, LNS),
    Method(
        "ortools",
        "heuristics.ortools_routing:run_ortools",
        ORTOOLS_SUPPORT,
        warm_ups=(),
        iterations_end_it=False,
        solves_milps=False,
    ),
    *_published("run_for_one", sa=2000, ga=200, apaca=50),
)
FRONT_SEARCH = ("heuristics.lns.front_search:ready_front_search",)
GRID, ROUTES_GRID = (f"multiobjective.fronts.parameters:{name}Parameters" for name in ("Grid", "RoutesFront"))
FRONT_ON_ROUTES = "multiobjective.fronts.exact:front_on_routes"
FRONT_METHODS = _table(
    Method(
        "auto",
        "multiobjective.fronts.auto:front_automatically",
        LNS_SUPPORT,
        ROUTES_GRID,
        SEARCH_AND_ROUTES + FRONT_SEARCH,
        proves=True,
    ),
    *(
        Method(name, FRONT_ON_ROUTES, ROUTES_SUPPORT, ROUTES_GRID, SEARCH_AND_ROUTES, proves=True)
        for name in ("exact", "routes")
    ),
    Method("compact", "multiobjective.fronts.exact:front_on_arcs", COMPACT_SUPPORT, GRID, proves=True),
    Method("lns", "heuristics.lns.front_search:front_by_search", LNS_SUPPORT, LNS, SEARCH + FRONT_SEARCH),
    *_published("run_for_front", moqea=2000, hmoea=200, nsga2=500),
)
GOAL_METHODS = _table(
    *(
        replace(METHODS[name], warm_ups=METHODS[name].warm_ups + FRONT_SEARCH)
        for name in ("auto", "exact", "routes", "compact", "lns")
    ),
    *(METHODS[name] for name in ("sa", "ga", "apaca")),
)
FULL_ENUMERATION = ("solvers.routes.full_enumeration:ready_full_enumeration",)
ALL_METHODS = METHODS | FRONT_METHODS


def method_named(name: str) -> Method:
    return _pick(name, METHODS, "one objective")


def front_method_named(name: str) -> Method:
    return _pick(name, FRONT_METHODS, "fronts")


def goal_method_named(name: str, as_published: bool = False) -> Method:
    method = _pick(name, GOAL_METHODS, "goals")
    return (
        replace(method, warm_ups=method.warm_ups + FULL_ENUMERATION)
        if as_published and method.parameters == ROUTES
        else method
    )


def _pick(name: str, table: Mapping[str, Method], purpose: str) -> Method:
    if name not in table and name in ALL_METHODS:
        raise UnsupportedError(f"method {name} is not for {purpose}; use one of {', '.join(table)}")
    require_choice("method", name, table)
    return table[name]
