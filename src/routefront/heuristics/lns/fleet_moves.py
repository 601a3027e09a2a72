"""Moves on the fleet, which cheapest insertion would never make: a new route, another vehicle type."""

from routefront.heuristics.lns.route_links import penalised_value, touch
from routefront.heuristics.lns.route_updates import open_route, refresher_for
from routefront.heuristics.lns.state import State
from routefront.kernels.compilation.decorators import kernel
from routefront.kernels.problem_arrays import AT_TRIP_START, ProblemArrays
from routefront.kernels.random_numbers import below


@kernel
def open_random_route(data: ProblemArrays, state: State) -> None:
    """Give a removed customer a route of its own, whatever that costs at first."""
    kind, run = below(state.random, data.rules.vehicle_types), state.run
    if state.in_use[kind] < data.kinds[kind].count:
        index = below(state.random, run.removed_count)
        if data.sites[state.removed[index]].loaded_at != AT_TRIP_START:
            return
        open_route(data, state, kind, state.removed[index])
        run.removed_count -= 1
        state.removed[index] = state.removed[run.removed_count]


@kernel
def change_random_type(data: ProblemArrays, state: State) -> None:
    """Give a ruined route another vehicle type. If none of that type is free, swap with a route of it."""
    slot = state.touched[below(state.random, state.run.touched_count)]
    old, new = state.slots[slot].kind, below(state.random, data.rules.vehicle_types)
    if state.slots[slot].size == 0 or state.slots[slot].skips or new == old or data.kinds[new].count == 0:
        return
    if state.in_use[new] == data.kinds[new].count:
        other = below(state.random, state.run.slots_in_use)
        while state.slots[other].size == 0 or state.slots[other].kind != new:
            other = (other + 1) % state.run.slots_in_use
        touch(state, other)
        refresher_for(data)(data, state, other, old)
    refresher_for(data)(data, state, slot, new)


@kernel
def choose_best_types(data: ProblemArrays, state: State) -> None:
    """Hand each changed route to the free vehicle type that drives it cheapest."""
    for index in range(state.run.touched_count):
        slot = state.touched[index]
        route = state.slots[slot]
        best_kind, best = route.kind, penalised_value(state, slot)
        for kind in range(data.rules.vehicle_types if route.size > 0 and not route.skips else 0):
            if kind != route.kind and state.in_use[kind] < data.kinds[kind].count:
                refresher_for(data)(data, state, slot, kind)
                if penalised_value(state, slot) < best:
                    best_kind, best = kind, penalised_value(state, slot)
        if route.kind != best_kind:
            refresher_for(data)(data, state, slot, best_kind)
