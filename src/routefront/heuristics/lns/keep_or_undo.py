"""Accepting or rejecting the candidate plan. Either way, only the changed routes are copied."""

from routefront.heuristics.lns.measured_cost import sum_plan
from routefront.heuristics.lns.route_links import start_node
from routefront.heuristics.lns.route_updates import restorer_for
from routefront.heuristics.lns.state import BY_PLAN, Node, State
from routefront.kernels.compilation.decorators import inlined, kernel
from routefront.kernels.problem_arrays import ProblemArrays
from routefront.kernels.record_arrays import Table
from routefront.kernels.route_evaluation import SLACK, WARP_SLACK


@inlined
def penalised_change(data: ProblemArrays, state: State) -> float:
    """By how much the candidate plan is worse than the current one, penalties included."""
    return value_change(data, state) + penalty_change(state)


@inlined
def value_change(data: ProblemArrays, state: State) -> float:
    if state.run.pricing == BY_PLAN:
        return sum_plan(data, state) - state.run.value
    change = 0.0
    for index in range(state.run.touched_count):
        change += state.slots[state.touched[index]].value - state.current_slots[state.touched[index]].value
    return change


@inlined
def penalty_change(state: State) -> float:
    run, change = state.run, 0.0
    for index in range(run.touched_count):
        new, old = state.slots[state.touched[index]], state.current_slots[state.touched[index]]
        change += run.load_penalty * (new.overload - old.overload)
        change += run.time_penalty * (new.time_warp - old.time_warp)
    return change


@kernel
def keep(data: ProblemArrays, state: State) -> None:
    """Make the candidate the current plan, and record it if it is the best feasible one so far."""
    run = state.run
    for index in range(run.touched_count):
        slot = state.touched[index]
        new, old = state.slots[slot], state.current_slots[slot]
        run.value += new.value - old.value
        run.overloaded_routes += int(new.overload > SLACK) - int(old.overload > SLACK)
        run.time_warp_routes += int(new.time_warp > WARP_SLACK) - int(old.time_warp > WARP_SLACK)
        new.touched = False
        state.current_slots[slot] = new
        _copy_route(state.nodes, state.current_nodes, start_node(state, slot))
    run.touched_count = run.removed_count = 0
    if run.pricing == BY_PLAN:
        run.value = sum_plan(data, state)
    if run.overloaded_routes + run.time_warp_routes == 0 and run.value < run.best_value - run.least_gain:
        _remember_best(state)


@kernel
def undo(data: ProblemArrays, state: State) -> None:
    """Reset the candidate to the current plan."""
    run = state.run
    for index in range(run.touched_count):
        slot = state.touched[index]
        new, old = state.slots[slot], state.current_slots[slot]
        state.in_use[new.kind] -= new.size > 0
        state.in_use[old.kind] += old.size > 0
        state.slots[slot] = old
        _copy_route(state.current_nodes, state.nodes, start_node(state, slot))
        restorer_for(data)(data, state, slot)
    run.touched_count = run.removed_count = 0


@inlined
def _copy_route(source: Table[Node], target: Table[Node], start: int) -> None:
    node = start
    while node != start + 1:
        target[node] = source[node]
        node = source[node].next
    target[node] = source[node]


@kernel
def _remember_best(state: State) -> None:
    run = state.run
    for node in range(start_node(state, run.slots_in_use)):
        state.best_next[node] = state.nodes[node].next | state.nodes[node].pauses
    for slot in range(run.slots_in_use):
        state.best_kinds[slot] = state.slots[slot].kind
    if run.pricing != BY_PLAN:
        # Summed afresh, since a running sum drifts.
        run.value = 0.0
        for slot in range(run.slots_in_use):
            run.value += state.slots[slot].value
    run.best_value = run.value
    run.least_gain = 1e-13 * abs(run.value)
