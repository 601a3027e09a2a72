"""The compiled form of a scalarisation: a plan's score under weights, goals and caps."""

import math

import numpy as np

from routefront.instances.network import Floats
from routefront.instances.objective_names import OBJECTIVES
from routefront.kernels.compilation.decorators import inlined, kernel
from routefront.kernels.problem_arrays import Rules
from routefront.kernels.record_arrays import Table, record, record_of, table
from routefront.kernels.route_evaluation import objective_value
from routefront.models.scalarisation import Scalarisation


class PenaltyPiece:
    """The deviation penalty of a goal, or of one of its aspiration levels.

    A term is the least of consecutive pieces, up to one with `ends_term`. The score is the sum of the
    terms, except that of those `in_maximum` only the largest counts. A weighted objective is a goal of 0.
    """

    column: int
    low: float
    high: float
    over: float
    under: float
    pull: float
    base: float
    ends_term: bool
    in_maximum: bool


def penalty_pieces(scalarisation: Scalarisation) -> Table[PenaltyPiece]:
    rows = [
        record(PenaltyPiece, column=OBJECTIVES.index(name), over=weight, ends_term=True)
        for name, weight in scalarisation.weights.items()
    ]
    for term in scalarisation.terms:
        segments = [(level, level) for level in term.levels] or [(term.low, term.high)]
        shared = {"column": OBJECTIVES.index(term.objective), "in_maximum": scalarisation.worst_only}
        for number, (low, high) in enumerate(segments, 1):
            base, ends_term = term.pull * (low - term.low), number == len(segments)
            rows.append(
                record_of(PenaltyPiece, term, low=low, high=high, base=base, ends_term=ends_term, **shared)
            )
    pieces = table(PenaltyPiece, len(rows))
    for index, row in enumerate(rows):
        pieces[index] = row
    return pieces


def caps_of(scalarisation: Scalarisation) -> Floats:
    """Each objective's cap, tightened so that a plan within it here is within it for the plain evaluator."""
    return np.array([scalarisation.caps.get(name, math.inf) * (1 - 1e-13) for name in OBJECTIVES])


@inlined
def fill_values(rules: Rules, plan: Floats, values: Floats) -> None:
    """Every objective of the plan with these totals."""
    for objective in range(len(values)):
        values[objective] = objective_value(rules, plan, objective)


@kernel
def least_score(pieces: Table[PenaltyPiece], least: Floats, most: Floats) -> float:
    """A lower bound on the score with each objective in a range. For one plan, pass its values twice."""
    total, worst, penalty = 0.0, 0.0, math.inf
    for index in range(len(pieces)):
        piece = pieces[index]
        penalty = min(penalty, _least_penalty(piece, least[piece.column], most[piece.column]))
        if piece.ends_term:
            if piece.in_maximum:
                worst = max(worst, penalty)
            else:
                total += penalty
            penalty = math.inf
    return total + worst


@inlined
def _least_penalty(piece: PenaltyPiece, least: float, most: float) -> float:
    aspiration = piece.low if piece.pull > piece.over else min(max(least, piece.low), piece.high)
    missed = piece.over * max(0.0, least - aspiration) + piece.under * max(0.0, aspiration - most)
    return piece.base + piece.pull * (aspiration - piece.low) + missed


@inlined
def cap_penalty(caps: Floats, prices: Floats, values: Floats) -> float:
    """The penalty for exceeding caps, and 0 if none is exceeded."""
    penalty = 0.0
    for objective in range(len(values)):
        if values[objective] > caps[objective]:
            penalty += prices[objective] * (values[objective] - caps[objective])
    return penalty
