"""The table that vectorised insertion reads: a column for each insertion position, in single precision.

Position p is the one after customer p; position n + s is the first of the route in slot s.
"""

import numpy as np

from routefront.heuristics.lns.state import BY_REPLAY, Node, RouteSlot, Singles, State
from routefront.kernels.compilation.decorators import inlined, kernel
from routefront.kernels.problem_arrays import ProblemArrays, VehicleData

# The rows of `State.position_table`. BASE is minus the present cost of the replaced leg and of waiting.
BASE, LOADED_RATE, LEG_RATE, ROOM, PACE, LEAVE, DUE, OLD_TIME_WARP = range(8)
# The other rows are kept either where a route's duration counts, or where each visit's time does.
LAST_LEAVE, READY, OTHER_TIME, OLD_WAIT, LONGEST, TABLE_ROWS = range(8, 14)
NEXT_START, WAIT_RATE, DELAY_RATE, MAX_SAVING = range(8, 12)
# Single precision could overstate an excess. Limits are relaxed by this share, so that it never does.
ROUNDING_MARGIN = 3e-7
NEVER = 1e30


@inlined
def close_position(state: State, customer: int) -> None:
    """An unserved customer has no insertion position after it."""
    if state.run.vectorised:
        state.position_table[BASE, customer] = np.inf


@kernel
def tabulate_route(data: ProblemArrays, state: State, slot: int) -> None:
    """Write the columns of a route's insertion positions."""
    size, route, figures = len(data.sites), state.slots[slot], state.position_table
    kind, position, node = data.kinds[route.kind], np.uint64(size + slot), state.nodes[size + 2 * slot]
    room = min(max(0.0, route.room) * (1 + ROUNDING_MARGIN), 1e18)
    if route.skips and route.size > 0:
        close_position(state, node.next)
    while route.size > 0 and not route.skips:
        following = state.nodes[np.uint64(node.next)]
        state.position_ends[position] = node.next_place
        figures[BASE, position], figures[ROOM, position] = -node.leg_price - route.timing, room
        figures[LOADED_RATE, position], figures[LEG_RATE, position] = route.loaded_rate, node.leg_rate
        figures[PACE, position] = kind.pace
        if state.run.uses_segments:
            figures[LEAVE, position] = (node.prefix_earliest + node.prefix_duration - node.prefix_warp) * (
                1 - ROUNDING_MARGIN
            )
            figures[DUE, position] = following.suffix_latest * (1 + ROUNDING_MARGIN)
            figures[OLD_TIME_WARP, position] = route.time_warp - node.prefix_warp - following.suffix_warp
        if state.run.pricing == BY_REPLAY:
            _tabulate_visits(state, position, kind, node, following)
        elif state.run.tracks_durations:
            _tabulate_duration(data, figures, position, kind, route, node, following)
        if node.next >= size:
            return
        position, node = np.uint64(node.next), following
    figures[BASE, position] = np.inf


@inlined
def _tabulate_duration(
    data: ProblemArrays,
    figures: Singles,
    position: np.uint64,
    kind: VehicleData,
    route: RouteSlot,
    node: Node,
    following: Node,
) -> None:
    other_time = node.prefix_duration + following.suffix_duration
    figures[LAST_LEAVE, position] = min(node.prefix_latest + node.prefix_duration - node.prefix_warp, NEVER)
    figures[READY, position], figures[OTHER_TIME, position] = following.suffix_earliest, other_time
    figures[OLD_WAIT, position] = (
        other_time - route.busy_time + kind.pace * data.duration[node.place, node.next_place]
    )
    figures[LONGEST, position] = kind.max_duration * (1 + 4 * ROUNDING_MARGIN)


@inlined
def _tabulate_visits(
    state: State, position: np.uint64, kind: VehicleData, node: Node, following: Node
) -> None:
    """The departure is fixed here, so a limit on the duration is one more deadline."""
    figures = state.position_table
    due = min(following.suffix_latest, kind.open + kind.max_duration - following.suffix_duration)
    figures[BASE, position] = -node.leg_price - following.wait_rate * following.wait
    figures[LEAVE, position] = node.leave * (1 - ROUNDING_MARGIN)
    figures[DUE, position] = due * (1 + ROUNDING_MARGIN) if state.run.uses_segments else NEVER
    figures[NEXT_START, position], figures[WAIT_RATE, position] = following.start, following.wait_rate
    figures[DELAY_RATE, position], figures[MAX_SAVING, position] = following.delay_rate, following.max_saving
