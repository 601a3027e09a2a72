"""`formulate`: the arc-based Pyomo model, in the user's hands."""

import contextlib
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pyomo.environ as pyo  # Not just its core: the writers of files are plug-ins.

from routefront.errors import InputError, require_choice
from routefront.formulation.goal_export import require_one_milp, write_goal_programme
from routefront.formulation.goal_solves import ModelSolver
from routefront.formulation.lp_mps_export import format_of_file, write_model
from routefront.formulation.solution_reading import notes_on_constraints, plan_in_model
from routefront.instances.file_io import PathLike
from routefront.instances.problem import Problem
from routefront.models.compact.arc_graph import ArcGraph
from routefront.models.compact.model import build_model, no_deadline
from routefront.models.evaluation import EvaluatedPlan
from routefront.models.goal_programme import Goal, Programme
from routefront.models.restatement import Restatement
from routefront.models.scalarisation import Scalarisation
from routefront.multiobjective.goals.goal_result import goal_result
from routefront.multiobjective.goals.payoff_table import PayoffTable
from routefront.multiobjective.goals.study_steps import decide
from routefront.runtime.clock import Clock, OutOfTimeError
from routefront.runtime.incumbent import Incumbent
from routefront.runtime.options import Options
from routefront.runtime.restated_solve import RestatedIncumbent
from routefront.runtime.task import Task
from routefront.solvers.check import check
from routefront.solvers.compact import ArcMilp
from routefront.solvers.initial_solution import find_start
from routefront.solvers.life_cycle import Request, chosen_objective
from routefront.solvers.method_table import COMPACT_SUPPORT, METHODS, PROOF_SECONDS, with_solver
from routefront.solvers.result import Result
from routefront.solvers.solve import result_of


class Formulation:
    """The arc-based MILP of a problem, as a Pyomo model to extend. `formulate` returns one.

    In every solution the model's times and objectives equal the evaluator's. The exception is a big-M leg,
    such as one of 1e9: it counts as a much shorter leg that still outweighs any plan of ordinary legs.

    Parameters
    ----------
    problem, objective
        As in `formulate`.

    Attributes
    ----------
    model
        The Pyomo model. `model.drives[vehicle, origin, target]` is 1 where a vehicle type drives from one
        customer to the next; the id "" stands for a route's start and end. Arcs that no feasible plan can use
        are absent. `model.served[customer]` is 1 where a customer is served. `model.arrival[customer]` and
        `model.start[customer]` are times, which stay at the start of the day for a customer who is not.
        `model.value[name]` is each linear objective, and `model.objective` is what is minimised. The longest
        route needs variables of its own. Unless it is an objective of the model or the problem, they are
        added when `model.value["longest_route"]` is first looked up.

    Raises
    ------
    InputError
        As in `formulate`.

    Examples
    --------
    >>> list(rf.formulate(rf.read("priority-12", first=4)).model.value)
    ['cost', 'distance', 'vehicles', 'waiting', 'lateness', 'priority_gap', 'duration', 'unserved']
    """

    def __init__(self, problem: Problem, objective: str | None = None) -> None:
        self.problem = problem
        self._objective = chosen_objective(problem, objective)
        METHODS["compact"].require_support(problem, [self._objective])
        self._restatement = restatement = Restatement(problem, COMPACT_SUPPORT.objectives)
        graph = ArcGraph(restatement.problem, no_deadline)
        on_demand = {"longest_route"} - {self._objective, *problem.settings.objectives}
        self._builder = builder = build_model(
            graph, COMPACT_SUPPORT.objectives, monotone=False, on_demand=on_demand
        )
        self.model: Any = builder.model
        builder.per_customer(
            "served", {at: self.model.zero + builder.total(graph.entering[at]) for at in builder.customers}
        )
        for moment in (*self.model.arrival.values(), *self.model.start.values()):
            moment.expr = moment.expr + restatement.time_origin
        for name, value in self.model.value.items():
            value.expr = value.expr + restatement.offset(name)
        self.model.objective = pyo.Objective(expr=self.model.value[self._objective])

    def serves(self, vehicle: str, customer: str) -> Any:
        """Whether a vehicle type serves a customer, as an expression.

        Parameters
        ----------
        vehicle, customer
            Their ids.

        Returns
        -------
        Pyomo expression
            It is 1 where the type serves the customer, and else 0.

        Raises
        ------
        InputError
            If an id is unknown.

        Examples
        --------
        >>> import pyomo.environ as pyo
        >>> milp = rf.formulate(rf.read("priority-12", first=4))
        >>> milp.model.assigned = pyo.Constraint(expr=milp.serves("truck-D1", "1") == 1)
        """
        return self._drives(vehicle=vehicle, target=customer)

    def follows(self, customer: str, before: str) -> Any:
        """Whether one customer comes straight after another, as an expression.

        Parameters
        ----------
        customer, before
            The ids of the later customer and the earlier one.

        Returns
        -------
        Pyomo expression
            It is 1 where a vehicle drives from `before` to `customer`, and else 0.

        Raises
        ------
        InputError
            If an id is unknown.

        Examples
        --------
        >>> import pyomo.environ as pyo
        >>> milp = rf.formulate(rf.read("priority-12", first=4))
        >>> milp.model.apart = pyo.Constraint(expr=milp.follows("2", before="1") == 0)
        """
        return self._drives(origin=before, target=customer)

    def solve(self, *, time_limit: float = PROOF_SECONDS, seed: int = 0, solver: str | None = None) -> Result:
        """Solve the model as it now stands, and load the solution into its variables.

        Parameters
        ----------
        time_limit
            Seconds of wall time.
        seed
            The seed of the random choices.
        solver
            The MILP solver, as in `routefront.solve`.

        Returns
        -------
        Result
            Its status and bound are those of the extended model. If the model's objective was changed, it has
            no bound, and its notes give the model's own figures.

        Raises
        ------
        InputError
            If an option is wrong. It is an `UnsupportedError` if the model is not linear, or has several
            active objectives.

        Examples
        --------
        >>> rf.formulate(rf.read("priority-12", first=4)).solve()
        <Result of compact: optimal, cost 4008.33>
        """
        request = Request(
            self.problem, (self._objective,), METHODS["compact"], _options(time_limit, seed, solver)
        )

        def work(_run: object, clock: Clock, _causes: object) -> Result:
            # The quick checks prove nothing here, since the user may have removed a constraint.
            with contextlib.suppress(OutOfTimeError):
                return self._solve(request, clock)
            return request.result((), proved=False)

        return request.run(work)

    def goals(
        self,
        goals: Sequence[Goal],
        *,
        approach: str = "rmcgp",
        as_published: bool = False,
        time_limit: float = PROOF_SECONDS,
        seed: int = 0,
        solver: str | None = None,
    ) -> Result:
        """Find the plan that best meets some goals in the model as it now stands.

        Parameters
        ----------
        goals
            The goals. Each is on a linear objective's name, or on any linear expression of the model.
        approach, as_published
            As in `routefront.goals`.
        time_limit
            Seconds of wall time for the whole study.
        seed
            The seed of the random choices.
        solver
            The MILP solver, as in `routefront.solve`.

        Returns
        -------
        Result
            As from `routefront.goals`. The model's variables get the values of its plan.

        Raises
        ------
        InputError
            If a goal or option is wrong. It is an `UnsupportedError` if a goal or the model is not linear.

        Examples
        --------
        >>> milp = rf.formulate(rf.read("priority-12", first=4))
        >>> later = rf.Goal(milp.model.start["1"], name="start at 1", more_is_better=True)
        >>> milp.goals([rf.Goal("cost"), later]).status
        'optimal'
        """
        programme = Programme.of(goals, approach, as_published)
        request = self._goal_request(programme, time_limit, seed, solver)

        def work(_run: object, clock: Clock, _causes: object) -> Result:
            solves = self._solves(programme, request.options)
            decision = decide(solves, PayoffTable(solves), programme, clock)
            solves.load(decision.plan)
            return goal_result(request, decision, solves)

        return request.run(work)

    def read_solution(self) -> Result:
        """Read the plan from the model's variables, after you have solved `model` in any way you like.

        Returns
        -------
        Result
            As from `routefront.check`: the plan is recomputed from its routes, and the status is "feasible",
            or "infeasible" if it breaks a rule of the problem. It has no bound, and is never "optimal". A
            note names any constraint of the model that the values break.

        Raises
        ------
        InputError
            If `model.drives` has no values, has fractional ones, or does not form routes.

        Examples
        --------
        >>> import pyomo.environ as pyo
        >>> milp = rf.formulate(rf.read("priority-12", first=4))
        >>> _ = pyo.SolverFactory("highs").solve(milp.model)
        >>> milp.read_solution()
        <Result of check: feasible, cost 4008.33>
        """
        result = check(self.problem, plan_in_model(self.model), objective=self._objective)
        return replace(result, notes=(*result.notes, *notes_on_constraints(self.model)))

    def write(
        self,
        path: PathLike,
        goals: Sequence[Goal | str] | None = None,
        *,
        approach: str = "rmcgp",
        as_published: bool = False,
        time_limit: float = PROOF_SECONDS,
        solver: str | None = None,
    ) -> None:
        """Save the model for another solver, as it stands or as a goal programme.

        Parameters
        ----------
        path
            The file. Its ending names the format: .lp or .mps.
        goals, approach, as_published
            As in `goals`. With goals, the file minimises their achievement, and has each one's aspiration
            level and deviations. "lexicographic" is a series of MILPs, and is refused.
        time_limit, solver
            As in `goals`, for finding any ranges that the goals lack. The file's first lines give all ranges.

        Raises
        ------
        InputError
            If the ending names no format, the file cannot be written, a goal or option is wrong, or no plan
            is found to take a missing range from.

        Examples
        --------
        >>> milp = rf.formulate(rf.read("priority-12", first=4))
        >>> milp.write("model.lp")
        >>> milp.write("goals.mps", [rf.Goal("cost", 4000, 5000), rf.Goal("priority_gap", 0, 20)])
        """
        format_of_file(path)
        if goals is not None:
            programme = Programme.of(goals, approach, as_published)
            require_one_milp(programme)
            options = self._goal_request(programme, time_limit, 0, solver).options
            write_goal_programme(
                self.model, path, programme, self._solves(programme, options), options.seconds
            )
        elif approach != "rmcgp" or as_published or solver is not None:
            raise InputError("an approach or a solver is for goals, but none is given; add goals")
        else:
            write_model(self.model, path)

    def _goal_request(
        self, programme: Programme, time_limit: float, seed: int, solver: str | None
    ) -> Request:
        named = tuple(goal.name for goal in programme.goals if isinstance(goal.objective, str))
        # No heuristic runs, so there is nothing to compile.
        method = replace(METHODS["compact"], warm_ups=())
        method.require_support(self.problem, named)
        return Request(self.problem, named, method, _options(time_limit, seed, solver))

    def _solves(self, programme: Programme, options: Options) -> ModelSolver:
        return ModelSolver(self._builder, self._restatement, programme.goals, options)

    def _solve(self, request: Request, clock: Clock) -> Result:
        builder, options = replace(self._builder, checkpoint=clock.checkpoint), request.options
        scalarisation = Scalarisation.of(self._objective)
        # The heuristic knows nothing of the user's constraints, so its plan is only a hint to the solver.
        hint = Incumbent(self._restatement.problem, scalarisation, clock)
        find_start(Task(hint, clock, options, None))
        arcs = ArcMilp(builder, self.problem)
        milp, (cost, offset) = arcs.form.milp, arcs.form.coefficients(self.model.value[self._objective])
        if cost.tolist() != milp.cost.tolist() or offset != milp.offset:
            return self._solve_for_its_own_objective(request, arcs, hint.plan, clock)
        arcs.form.milp = replace(milp, offset=offset - self._restatement.offset(self._objective))
        task = Task(Incumbent(self.problem, scalarisation, clock), clock, options, None)
        arcs.minimise(RestatedIncumbent(task, self._restatement, {}, {}), clock, options, hint.plan)
        if arcs.best_solution is not None:
            arcs.form.load(arcs.best_solution)
        return result_of(request, task.incumbent)

    def _solve_for_its_own_objective(
        self, request: Request, arcs: ArcMilp, hint: EvaluatedPlan | None, clock: Clock
    ) -> Result:
        answer, plan = arcs.solve_as_stated(hint, math.inf, clock, request.options)
        notes = tuple(filter(None, [answer.failure, arcs.scaling_warning]))
        if plan is None or answer.solution is None:
            return request.result((), proved=answer.verdict == "infeasible", notes=notes)
        note = (
            f"The model minimised its own objective, to {arcs.form.milp.value_of(answer.solution)!r}, "
            f"with a bound of {answer.bound!r}. The status is about that objective."
        )
        return request.result((plan,), proved=answer.verdict == "optimal", notes=(note, *notes))

    def _drives(self, **ids: str) -> Any:
        for role, id_ in ids.items():
            if role == "vehicle":
                require_choice("vehicle", id_, (row.id for row in self.problem.vehicles))
            else:
                require_choice("customer", id_, self.problem.network.customer_index)
        wanted = [ids.get(role) for role in ("vehicle", "origin", "target")]
        return self.model.zero + pyo.quicksum(
            variable
            for key, variable in self.model.drives.items()
            if all(want in (None, part) for want, part in zip(wanted, key, strict=True))
        )


def _options(time_limit: float, seed: int, solver: str | None) -> Options:
    return with_solver(Options(time_limit, seed=seed), solver)


def formulate(problem: Problem, objective: str | None = None) -> Formulation:
    """State a problem as an arc-based MILP in Pyomo, to extend with your own constraints.

    Parameters
    ----------
    problem
        The problem.
    objective
        What the model minimises, by default the problem's first objective. It must be linear: "cost",
        "distance", "vehicles", "waiting", "lateness", "priority_gap", "duration", "unserved" or
        "longest_route".

    Returns
    -------
    Formulation
        Its `model` is the Pyomo model, and its `solve` solves that.

    Raises
    ------
    InputError
        If the objective is unknown. It is an `UnsupportedError` if the objective is not linear.

    Examples
    --------
    >>> import pyomo.environ as pyo
    >>> milp = rf.formulate(rf.read("priority-12", first=4))
    >>> milp.model.three_routes = pyo.Constraint(expr=milp.model.value["vehicles"] >= 3)
    >>> len(milp.solve().plan.routes)
    3
    """
    return Formulation(problem, objective)
