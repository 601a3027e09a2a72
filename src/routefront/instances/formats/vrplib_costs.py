"""Costs in a VRPLIB file that routefront writes.

PyVRP cuts a cost per distance to a whole number, whatever rounding it is asked for. So costs are
multiplied until they are whole, as in the published mixed-fleet files, and a comment says by how much.
Prizes are multiplied with them.
"""

import re
from collections.abc import Iterable
from decimal import Decimal

from routefront.instances.tables import VehicleType

COST_FIELDS = ("fixed_cost", "distance_cost")
COMMENT = "routefront multiplied the vehicles' costs by "
SIGNIFICANT_DIGITS = 6


def cost_exponent(fleet: Iterable[VehicleType]) -> int:
    """The least power of ten that makes each cost per distance whole, or good to six digits."""
    rates = [Decimal(repr(row.distance_cost)).normalize() for row in fleet]
    decimals = (
        min(-int(rate.as_tuple().exponent), SIGNIFICANT_DIGITS - 1 - rate.adjusted()) for rate in rates
    )
    return max(0, *decimals)


def stated_cost_exponent(comment: str) -> int:
    match = re.fullmatch(COMMENT + "1(0{1,99})", comment)
    return len(match[1]) if match else 0


def shifted(cost: float, exponent: int) -> float:
    """In decimal, since 0.29 × 100 is 28.999… in binary."""
    return float(Decimal(repr(cost)).scaleb(exponent))
