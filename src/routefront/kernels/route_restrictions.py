"""By how much a route breaks the rules beyond time and the plain capacity.

Those are the further loads, the limit on distance, whom its type may serve, and the forbidden legs. Each
excess is restated as a load of like size, so that one penalty serves for all.
"""

from routefront.instances.input_limits import TOLERANCE
from routefront.instances.network import Ints
from routefront.kernels.compilation.decorators import inlined, kernel
from routefront.kernels.problem_arrays import ProblemArrays, VehicleData


@inlined
def as_load(excess: float, weight: float, slack: float) -> float:
    """0 within the slack. Past it, more than any tolerance on loads, however small the weight."""
    return weight * excess + 2 * TOLERANCE if excess > slack else 0.0


@inlined
def forbidden(data: ProblemArrays, origin: int, target: int) -> int:
    return int(data.rules.forbids_legs and data.forbidden[origin, target])


@kernel
def offences_of(data: ProblemArrays, kind: VehicleData, visits: Ints, size: int) -> int:
    """The forbidden legs that a route drives, plus its customers that the type may not serve."""
    count, place = 0, kind.origin
    for index in range(size):
        count += forbidden(data, place, visits[index]) + int(not data.servable[kind.index, visits[index]])
        place = visits[index]
    return count + forbidden(data, place, kind.home)


@kernel
def peak_load(data: ProblemArrays, column: int, visits: Ints, size: int) -> float:
    """The most of one further load that is ever aboard."""
    peak = collected = 0.0
    for index in range(size):
        collected += data.pickups[visits[index], column]
        peak = max(peak + data.deliveries[visits[index], column], collected)
    return peak


@inlined
def excess_beside_loads(
    data: ProblemArrays, kind: VehicleData, distance: float, offences: int, slack: float
) -> float:
    too_far = as_load(distance - kind.max_distance, data.rules.load_per_distance, slack)
    return too_far + as_load(offences, data.rules.load_per_offence, 0.5)
