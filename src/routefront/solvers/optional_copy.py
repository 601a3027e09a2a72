"""A copy of a problem in which required customers may be left out."""

from collections.abc import Collection

from routefront.instances.problem import Problem, unchecked_copy


def with_optional(problem: Problem, ids: Collection[str] | None = None) -> Problem:
    """These required customers, or all, can be left out at no cost. `unserved` counts required ones only.

    First stops must be served all the same.
    """
    customers = (
        row.model_copy(update={"skip_cost": 0.0})
        if row.skip_cost is None and (ids is None or row.id in ids)
        else row
        for row in problem.customers
    )
    uncounted = frozenset(row.id for row in problem.customers if row.skip_cost is not None)
    return unchecked_copy(problem, customers=tuple(customers), uncounted=uncounted)
