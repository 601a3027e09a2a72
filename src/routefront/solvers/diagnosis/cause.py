"""A proved reason why a problem has no plan."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from routefront.instances.input_limits import TOLERANCE

# Slightly more than the evaluator allows, so that rounding never proves anything.
MARGIN = 2 * TOLERANCE


class Cause(NamedTuple):
    """`rule` is as in a violation. No plan serves the one customer of a cause that `is_of_one`.

    The other causes are totals. Every plan leaves out `surplus` customers beside those who fail alone.
    """

    rule: str
    message: str
    customers: tuple[str, ...] = ()
    is_of_one: bool = False
    surplus: int = 0

    def to_dict(self) -> dict[str, Any]:
        return {"rule": self.rule, "message": self.message, "customers": list(self.customers)}


def by_customer(causes: Iterable[Cause]) -> dict[str, Cause]:
    """The customers whom no plan can serve, each with its cause."""
    return {cause.customers[0]: cause for cause in causes if cause.is_of_one}


def exceeds(needs: Any, limits: Any, routes: int = 1) -> NDArray[np.bool_]:
    """By more than the evaluator forgives on so many routes."""
    return np.asarray(needs > limits + 1e-12 * np.abs(limits) + MARGIN * routes)
