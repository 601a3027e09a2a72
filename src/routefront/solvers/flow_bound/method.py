"""Raising an incumbent's bound by the flow relaxation."""

import contextlib
from functools import cache

from routefront.heuristics.lns.parameters import LnsParameters
from routefront.heuristics.lns.warm_up import toy_problem
from routefront.instances.features import FORMAT_2_FEATURES, Support
from routefront.instances.objective_names import PROVABLE_OBJECTIVES
from routefront.kernels.array_building import build_arrays
from routefront.kernels.cost_rates import weights_for
from routefront.runtime.clock import Clock, OutOfTimeError
from routefront.runtime.task import Task
from routefront.solvers.flow_bound.relaxation import FlowRelaxation

# The features that the flow model states, or that only add costs or rules to it.
SUPPORT = Support(FORMAT_2_FEATURES, PROVABLE_OBJECTIVES)
DRIVING_OBJECTIVES = ("cost", "distance", "vehicles")
TIME_SHARE = 0.1


def bound_by_flow(task: Task) -> None:
    """Bound the weighted objectives together, and each goal's objective alone."""
    incumbent, problem = task.incumbent, task.problem
    if not SUPPORT.covers(problem.features, task.objectives) or not any(
        map(problem.usable, problem.vehicles)
    ):
        return
    scalarisation = incumbent.scalarisation.relaxed()
    clock = task.clock.part(TIME_SHARE * task.clock.remaining)
    data, _ = task.solve_cache.lay_out(problem, LnsParameters().nearest, task.clock)
    least = dict.fromkeys(scalarisation.objectives, 0.0)
    with contextlib.suppress(OutOfTimeError):
        if scalarisation.terms:
            for name in (name for name in least if name in DRIVING_OBJECTIVES):
                for bound in FlowRelaxation(data, weights_for(**{name: 1.0})).bounds(clock):
                    least[name] = max(least[name], bound.value)
                    incumbent.raise_bound(scalarisation.uncapped_value(least))
        elif any(scalarisation.weights.get(name) for name in DRIVING_OBJECTIVES):
            for bound in FlowRelaxation(data, weights_for(**scalarisation.weights)).bounds(clock):
                incumbent.raise_bound(bound.value)
                incumbent.report("bounding")


@cache
def ready_flow_bound(*features: str) -> None:
    """Run the kernel once, so that it is compiled or loaded before a clock starts."""
    next(FlowRelaxation(build_arrays(toy_problem(*features)), weights_for(cost=1)).bounds(Clock()))
