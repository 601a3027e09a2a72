"""Adding a diagnosis to a result that has no plan."""

from collections.abc import Sequence
from dataclasses import replace

from routefront.runtime.clock import Clock
from routefront.runtime.options import Listener, Progress
from routefront.solvers.diagnosis.cause import Cause
from routefront.solvers.method_table import METHODS
from routefront.solvers.result import Result

# The diagnosis gets the time that is left, up to the first figure. If none is left, it overruns the limit by
# the larger of some seconds and a share of the time used.
MOST_SECONDS, OVERTIME_SECONDS, OVERTIME_SHARE = 10.0, 0.6, 0.07
MOST_CURES = 3
PARTIAL_OFFER = (
    "To serve as many customers as can be served, run solve with --partial (partial=True in Python)."
)
PLAN_EXISTS = (
    "A feasible plan does exist: the diagnosis met one. Its routes are the cure; give them to --start."
)


def diagnosed(
    result: Result, causes: Sequence[Cause], clock: Clock, progress: Listener | None, offer_partial: bool
) -> Result:
    if result.plans or clock.interrupted:
        return result
    from routefront.solvers.diagnosis.cure_search import find_cures

    seconds = min(MOST_SECONDS, max(clock.remaining, OVERTIME_SECONDS, OVERTIME_SHARE * clock.elapsed))
    METHODS["lns"].load(progress, result.problem)
    if progress is not None:
        progress(Progress("seeking a cure", result.seconds))
    part = clock.overtime(seconds)
    cures, notes = find_cures(result.problem, causes, part), result.notes
    if cures and not cures[0].changes:
        cures, notes = cures[:1], (*notes, PLAN_EXISTS)
    elif offer_partial and all(cause.rule not in ("first_stops", "fleet") for cause in causes):
        notes = (*notes, PARTIAL_OFFER)
    diagnosis = {
        "causes": [cause.to_dict() for cause in causes],
        "cures": [cure.to_dict(result.problem) for cure in cures[:MOST_CURES]],
    }
    return replace(result, diagnosis=diagnosis, notes=notes, seconds=result.seconds + part.elapsed)
