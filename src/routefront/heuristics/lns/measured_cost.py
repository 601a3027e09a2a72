"""Pricing a change by the compiled evaluator, which is the slowest way and the most general."""

from routefront.heuristics.lns.state import BY_PLAN, State
from routefront.kernels.compilation.decorators import inlined, kernel
from routefront.kernels.itinerary_evaluation import evaluator_for
from routefront.kernels.problem_arrays import ProblemArrays
from routefront.kernels.route_evaluation import (
    LONGEST_WAIT,
    OVERLOAD,
    TIME_WARP,
    TOTALS,
    add_totals,
    weighted_value,
)

# The scratch rows at the end of `State.totals`.
TRIAL_ROUTE, TRIAL_PLAN, WHOLE_PLAN, NO_ROUTE = -4, -3, -2, -1


@kernel
def measured_change(data: ProblemArrays, state: State, kind: int, size: int, replaced: int) -> float:
    """The price of replacing a row of totals by the route in the scratch array."""
    new, old, plan = state.totals[TRIAL_ROUTE], state.totals[replaced], state.totals[TRIAL_PLAN]
    evaluator_for(data)(data, data.kinds[kind], state.visits, size, new)
    penalty = state.run.load_penalty * (new[OVERLOAD] - old[OVERLOAD])
    penalty += state.run.time_penalty * (new[TIME_WARP] - old[TIME_WARP])
    if state.run.pricing == BY_PLAN:
        for index in range(LONGEST_WAIT):
            plan[index] = state.totals[WHOLE_PLAN, index] - old[index]
        # The longest wait or duration may have been the old route's. That is close enough to choose by.
        for index in range(LONGEST_WAIT, TOTALS):
            plan[index] = state.totals[WHOLE_PLAN, index]
        add_totals(plan, new)
        new, old = plan, state.totals[WHOLE_PLAN]
    change = weighted_value(data.rules, state.weights, new) - weighted_value(data.rules, state.weights, old)
    return change + float(penalty)


@inlined
def skipping_cost(data: ProblemArrays, state: State, customer: int) -> float:
    """The price of not serving an optional customer."""
    state.visits[0] = customer
    return measured_change(data, state, data.rules.vehicle_types, 1, NO_ROUTE)


@kernel
def sum_plan(data: ProblemArrays, state: State) -> float:
    """Add up the candidate plan's totals, when pricing by plan, and return its value."""
    plan = state.totals[WHOLE_PLAN]
    for index in range(TOTALS):
        plan[index] = 0.0
    for slot in range(state.run.slots_in_use):
        if state.slots[slot].size > 0:
            add_totals(plan, state.totals[slot])
    return weighted_value(data.rules, state.weights, plan)
