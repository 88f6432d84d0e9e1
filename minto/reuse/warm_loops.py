"""A warm LP's passes over its vectors. Each does what would take a dozen calls of NumPy.

The first two give None if a number is not one that the problem may hold, and leave it to the caller to say why.
"""

import cython
import numpy as np
from numpy.typing import NDArray

from minto.model import numerics

if not cython.compiled:
    from math import fabs, inf

    from numpy import rint

    from minto.arrays import Floats, Int, Ints
    from minto.arrays import Floats as ReadFloats
    from minto.model.exact import lost_in_step

INFINITE = cython.declare(cython.double, numerics.INFINITE)
ROUNDING = cython.declare(cython.double, numerics.ROUNDING)
FEASIBILITY = cython.declare(cython.double, numerics.FEASIBILITY)


def new_costs(
    given: ReadFloats, sign: float, old: ReadFloats
) -> tuple[NDArray[np.int32], NDArray[np.float64], float] | None:
    """The places, the costs there, and the largest size of any cost."""
    if len(given) != len(old):
        return None
    places, costs = np.empty(len(old), np.int32), np.empty(len(old))
    place: Ints = places
    cost: Floats = costs
    count: Int = 0
    largest: float = 0.0
    for j in range(len(old)):
        if not fabs(given[j]) < INFINITE:
            return None
        largest = max(largest, fabs(given[j]))
        place[count], cost[count] = j, sign * given[j] + 0.0
        count += cost[count] != old[j]
    return places[:count], costs[:count], largest


def new_bounds(
    lower: ReadFloats, upper: ReadFloats, old_lower: ReadFloats, old_upper: ReadFloats
) -> tuple[NDArray[np.int32], NDArray[np.float64], NDArray[np.float64]] | None:
    """The places, and both bounds there."""
    size: Int = len(old_lower)
    if len(lower) != size or len(upper) != size:
        return None
    places, floors, ceilings = np.empty(size, np.int32), np.empty(size), np.empty(size)
    place: Ints = places
    floor: Floats = floors
    ceiling: Floats = ceilings
    count: Int = 0
    for j in range(size):
        if not (lower[j] < INFINITE and upper[j] > -INFINITE):
            return None
        place[count] = j
        floor[count] = lower[j] if lower[j] > -INFINITE else -inf
        ceiling[count] = upper[j] if upper[j] < INFINITE else inf
        count += floor[count] != old_lower[j] or ceiling[count] != old_upper[j]
    return places[:count], floors[:count], ceilings[:count]


def tidy(x: Floats, cost: ReadFloats, lower: ReadFloats, upper: ReadFloats) -> float:
    """Move `x` within its bounds, and make whole what only its last digit keeps from it. Returns its exact cost."""
    total: float = 0.0
    lost: float = 0.0
    for j in range(len(x)):
        value: float = x[j]
        if value != 0 and fabs(value - rint(value)) <= min(ROUNDING * fabs(value), FEASIBILITY):
            value = rint(value)
        value = x[j] = min(max(value, lower[j]), upper[j]) + 0.0
        if value != 0:
            lost += lost_in_step(total, cost[j], value)
            total += cost[j] * value
    return total + lost
