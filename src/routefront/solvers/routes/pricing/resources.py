"""The resources of a label for a route's restrictions: its distance, and two figures for each further load.

Those are the most that is aboard on the path so far, and what the path leaves aboard for the rest of the
route. Forward, a delivery raises the first and a pickup the second. Backward, it is the other way round.
"""

from routefront.instances.network import Floats
from routefront.kernels.compilation.decorators import inlined, kernel


@kernel
def extend_resources(old: Floats, new: Floats, length: float, amounts: Floats, limits: Floats) -> bool:
    """Add a leg and a customer's amounts, and say whether the loads still fit. `limits` are by load."""
    new[0], fits = old[0] + length, True
    for load in range(len(limits)):
        new[2 + 2 * load] = old[2 + 2 * load] + amounts[1 + 2 * load]
        new[1 + 2 * load] = max(old[1 + 2 * load] + amounts[2 * load], new[2 + 2 * load])
        fits &= new[1 + 2 * load] <= limits[load]
    return fits


@kernel
def loads_fit_together(one: Floats, other: Floats, limits: Floats) -> bool:
    """For the two halves of a route."""
    fits = True
    for load in range(len(limits)):
        peak = max(one[1 + 2 * load] + other[2 + 2 * load], other[1 + 2 * load] + one[2 + 2 * load])
        fits &= peak <= limits[load]
    return fits


@inlined
def uses_no_more(resources: Floats, one: int, other: int) -> bool:
    is_no_more = True
    for column in range(resources.shape[1]):
        is_no_more &= resources[one, column] <= resources[other, column]
    return is_no_more
