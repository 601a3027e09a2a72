"""A convex, monotone scalarisation as linear rows, for the relaxations that are held as matrices."""

from typing import NamedTuple

import numpy as np

from routefront.instances.network import Floats
from routefront.instances.objective_names import OBJECTIVES
from routefront.kernels.route_evaluation import LOAD_LOSS
from routefront.models.scalarisation import Scalarisation


class ScalarisationRows(NamedTuple):
    """factors·objectives + penalties·t ≤ upper. Each t is a penalty: at least 0, and at a cost of 1."""

    factors: Floats
    penalties: Floats
    upper: Floats


def scalarisation_rows(scalarisation: Scalarisation, scale: float) -> ScalarisationRows:
    """A row for each cap, and for each straight piece of a goal's penalty. Penalties are times `scale`."""
    rows = [
        (name, scalarisation.cap_scale(name), scalarisation.cap_scale(name) * cap, -1)
        for name, cap in scalarisation.caps.items()
    ]
    for index, term in enumerate(scalarisation.terms):
        penalty = 0 if scalarisation.worst_only else index
        rows += [
            (term.objective, scale * slope, -scale * intercept, penalty) for slope, intercept in term.lines()
        ]
    factors = np.zeros((len(rows), LOAD_LOSS))
    penalties = np.zeros((len(rows), 1 if scalarisation.worst_only else len(scalarisation.terms)))
    for row, (name, factor, _, penalty) in enumerate(rows):
        factors[row, OBJECTIVES.index(name)] = factor
        penalties[row, np.arange(penalties.shape[1]) == penalty] = -1.0
    return ScalarisationRows(factors, penalties, np.array([upper for _, _, upper, _ in rows], np.float64))
