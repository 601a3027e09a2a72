"""Reading and changing the links of the candidate plan's routes."""

from routefront.heuristics.lns.insertion_position_data import close_position
from routefront.heuristics.lns.state import UNSERVED, State
from routefront.kernels.compilation.decorators import inlined
from routefront.kernels.visit_codes import RELOAD


@inlined
def start_node(state: State, slot: int) -> int:
    return len(state.removed) + 2 * slot


@inlined
def is_customer(state: State, node: int) -> bool:
    return node < len(state.removed)


@inlined
def is_skipped(state: State, customer: int) -> bool:
    return state.nodes[customer].route != UNSERVED and state.slots[state.nodes[customer].route].skips


@inlined
def touch(state: State, slot: int) -> None:
    """Note that a route is about to differ from the current plan."""
    if not state.slots[slot].touched:
        state.slots[slot].touched = True
        state.touched[state.run.touched_count] = slot
        state.run.touched_count += 1


@inlined
def link(state: State, before: int, after: int) -> None:
    state.nodes[before].next = after
    state.nodes[after].previous = before


@inlined
def remove(state: State, customer: int) -> None:
    """Take a customer out. Its route must be refreshed before it is priced again."""
    node = state.nodes[customer]
    touch(state, node.route)
    link(state, node.previous, node.next)
    if node.pauses & RELOAD and is_customer(state, node.previous):
        state.nodes[node.previous].pauses |= RELOAD
    node.route, node.pauses = UNSERVED, 0
    close_position(state, customer)
    state.removed[state.run.removed_count] = customer
    state.run.removed_count += 1


@inlined
def free_slot(state: State) -> int:
    """One for a new route, which it touches."""
    slot = 0
    while state.slots[slot].size > 0:
        slot += 1
    state.run.slots_in_use = max(state.run.slots_in_use, slot + 1)
    touch(state, slot)
    return slot


@inlined
def copy_visits(state: State, slot: int) -> int:
    """Copy a route's visits to the scratch array, and return how many there are."""
    size, node = 0, state.nodes[start_node(state, slot)].next
    while is_customer(state, node):
        state.visits[size] = node | state.nodes[node].pauses
        size, node = size + 1, state.nodes[node].next
    return size


@inlined
def penalised_value(state: State, slot: int) -> float:
    route, run = state.slots[slot], state.run
    return route.value + run.load_penalty * route.overload + run.time_penalty * route.time_warp
