"""The part of the ruin step that decides anew who is served.

One customer seldom pays for a detour to its cluster, or for a vehicle. So skipping is often made to look
dearer than it is, and now and then a whole route is given up.
"""

from routefront.heuristics.lns.route_links import is_customer, is_skipped, remove, start_node
from routefront.heuristics.lns.state import UNSERVED, State
from routefront.kernels.compilation.decorators import inlined, kernel
from routefront.kernels.problem_arrays import ProblemArrays
from routefront.kernels.random_numbers import below, uniform

MARKUP_SHARE, ROUTE_REMOVAL_SHARE, WIDE_RETRY_SHARE = 0.4, 0.02, 0.1


@kernel
def reconsider_skipped(data: ProblemArrays, state: State, seed: int) -> None:
    """Remove the skipped customers near a seed, and one from anywhere, so that they are tried again."""
    random, neighbours = state.random, state.nearest.shape[1]
    state.run.skip_markup = 1.0 / (1.0 - uniform(random)) ** 2 if uniform(random) < MARKUP_SHARE else 1.0
    most = neighbours if uniform(random) < WIDE_RETRY_SHARE else int(2 * state.operators.removals)
    neighbours = min(neighbours, below(random, max(1, most)) + 1)
    _retry(state, seed)
    _retry(state, below(random, len(data.sites)))
    for rank in range(neighbours):
        _retry(state, state.nearest[seed, rank])


@kernel
def _retry(state: State, customer: int) -> None:
    if is_skipped(state, customer):
        remove(state, customer)


@inlined
def perhaps_remove_route(state: State, seed: int) -> None:
    slot = state.nodes[seed].route
    if slot != UNSERVED and uniform(state.random) < ROUTE_REMOVAL_SHARE:
        first = state.nodes[start_node(state, slot)]
        while is_customer(state, first.next):
            remove(state, first.next)
