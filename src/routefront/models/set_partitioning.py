"""The set-partitioning formulation (Balinski and Quandt, 1964), which is exact for every sum over routes.

None of the four papers uses it. Their constraints on a single route hold in every column.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.core.expr import LinearExpression, MonomialTermExpression
from scipy import sparse

from routefront.instances.network import Floats


def partition_model(rows: Any, lower: Floats, upper: Floats, values: Mapping[str, Floats]) -> Any:
    """A binary `picks[route]`, with lower ≤ rows · picks ≤ upper and `value[name]` = values[name] · picks.

    The first rows serve each customer once: `satisfaction` (2.8) and (2.9), `city` (3) and (7), `due-time`
    (2.2), `priority` (3). The next limit each type to its count: `satisfaction` (2.7). Cuts and branching
    rows may follow.
    """
    matrix = sparse.csr_array(rows)
    model = pyo.ConcreteModel("routefront")
    model.picks = pyo.Var(range(matrix.shape[1]), within=pyo.Binary)
    # Lets a row that no route is in be stated, and so be proved infeasible.
    model.zero = pyo.Var(bounds=(0, 0))
    picks = list(model.picks.values())

    def total(routes: Any, factors: Any) -> Any:
        terms = zip(factors.tolist(), routes.tolist(), strict=True)
        # Beside routes, scaling a row of tiny values would give `zero` a coefficient that misleads HiGHS.
        return LinearExpression(
            [MonomialTermExpression((factor, picks[at])) for factor, at in terms] or [model.zero]
        )

    model.rows = pyo.ConstraintList()
    for row, (low, high) in enumerate(zip(lower.tolist(), upper.tolist(), strict=True)):
        cells = slice(*matrix.indptr[row : row + 2])
        model.rows.add((low, total(matrix.indices[cells], matrix.data[cells]), high))
    totals = {name: total(np.arange(len(picks)), column) for name, column in values.items()}
    model.value = pyo.Expression(list(totals), initialize=totals)
    return model
