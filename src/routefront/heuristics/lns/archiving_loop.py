"""The annealing loop that evaluates whole plans, for Pareto fronts and for goals and caps.

Every candidate is scored by a scalarisation, and offered to the archive if it is feasible.
"""

import math

from routefront.heuristics.lns.adaptive_penalties import adapt_penalties
from routefront.heuristics.lns.annealing_loop import draw_threshold, offer_routes, ruin_and_recreate
from routefront.heuristics.lns.keep_or_undo import keep, penalty_change, undo, value_change
from routefront.heuristics.lns.route_links import copy_visits
from routefront.heuristics.lns.route_pool import RoutePool
from routefront.heuristics.lns.search_archive import SearchArchive, offer_point, write_plan
from routefront.heuristics.lns.state import State
from routefront.instances.network import Floats
from routefront.kernels.compilation.decorators import entry, inlined, kernel
from routefront.kernels.itinerary_evaluation import evaluator_for
from routefront.kernels.problem_arrays import ProblemArrays
from routefront.kernels.route_evaluation import (
    OVERLOAD,
    SLACK,
    TIME_WARP,
    TOTALS,
    WARP_SLACK,
    add_totals,
)
from routefront.kernels.scalarisation import (
    cap_penalty,
    fill_values,
    least_score,
)


@entry
def anneal_with_archive(
    data: ProblemArrays, state: State, pool: RoutePool, archive: SearchArchive, iterations: int
) -> None:
    """Run some iterations on the value that `ArchiveState` defines."""
    run, status = state.run, archive.status
    for slot in range(run.slots_in_use):
        _measure(data, state, slot, archive.current_totals[slot])
    # A plan is offered only once, or a full archive would depend on how the run was split into calls.
    score, status.is_new = _evaluate_candidate(data, state, archive, status.is_new), False
    _keep_totals(state, archive)
    for _ in range(iterations):
        run.iteration += 1
        ruin_and_recreate(data, state, math.inf)
        for slot in state.touched[: run.touched_count]:
            _measure(data, state, slot, archive.candidate_totals[slot])
        new_score = _evaluate_candidate(data, state, archive, run.iteration > 0)
        worsening = status.sum_factor * value_change(data, state) + new_score - score
        if worsening + penalty_change(state) <= draw_threshold(state):
            score, changed = new_score, run.touched_count
            _keep_totals(state, archive)
            keep(data, state)
            plan_value = status.sum_factor * run.value + score
            if run.overloaded_routes + run.time_warp_routes == 0:
                status.least_value = min(status.least_value, plan_value)
            offer_routes(state, pool, changed, plan_value, status.least_value)
        else:
            undo(data, state)
        run.temperature *= run.cooling
        adapt_penalties(state)


@inlined
def _measure(data: ProblemArrays, state: State, slot: int, totals: Floats) -> None:
    evaluator_for(data)(
        data, data.kinds[state.slots[slot].kind], state.visits, copy_visits(state, slot), totals
    )


@kernel
def _keep_totals(state: State, archive: SearchArchive) -> None:
    for slot in state.touched[: state.run.touched_count]:
        for index in range(TOTALS):
            archive.current_totals[slot, index] = archive.candidate_totals[slot, index]
    for index in range(len(archive.values)):
        archive.current_values[index] = archive.values[index]


@kernel
def _evaluate_candidate(data: ProblemArrays, state: State, archive: SearchArchive, offers: bool) -> float:
    """Return the candidate's scaled score and cap penalty. With `offers`, also offer it to the archive."""
    plan, status, values = archive.plan, archive.status, archive.values
    for index in range(TOTALS):
        plan[index] = 0.0
    for slot in range(state.run.slots_in_use):
        if state.slots[slot].size > 0:
            # The totals are lenient about restrictions.
            offers &= state.slots[slot].overload <= SLACK
            add_totals(
                plan,
                archive.candidate_totals[slot] if state.slots[slot].touched else archive.current_totals[slot],
            )
    fill_values(data.rules, plan, values)
    score = least_score(archive.pieces, values, values)
    cap_cost = cap_penalty(archive.caps, archive.cap_prices, values)
    if offers and plan[OVERLOAD] <= SLACK and plan[TIME_WARP] <= WARP_SLACK:
        if cap_cost == 0.0 and score < status.best_score * (1 - 1e-13):
            status.best_score = score
            write_plan(state, archive.best)
        offer_point(state, archive)
    return status.score_factor * (score + cap_cost)
