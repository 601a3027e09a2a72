"""Which of a reading's cautions still hold for a problem."""

from routefront.instances.cautions import ASSUMED, NOT_READ, default_cautions
from routefront.instances.consistency_checks import UNLISTED_LOAD
from routefront.instances.far_places import FAR_PLACE, far_place_cautions
from routefront.instances.problem import Problem


def cautions(problem: Problem) -> tuple[str, ...]:
    """Those made when it was read, less any on a default or a place that has since been replaced."""
    remarks = tuple(map(str, problem.remarks))
    if not remarks:
        return ()
    defaults = default_cautions(
        problem.depots,
        problem.vehicles,
        problem.customers,
        has_durations=problem.durations is not None,
        has_clock=problem.clock_times,
    )
    had_far_places = any(each.startswith(FAR_PLACE) for each in remarks)
    return (
        *(far_place_cautions((*problem.depots, *problem.hubs), problem.customers) if had_far_places else ()),
        *(each for each in remarks if each.startswith((NOT_READ, ASSUMED, UNLISTED_LOAD))),
        *(text for start, text in defaults.items() if any(each.startswith(start) for each in remarks)),
    )
