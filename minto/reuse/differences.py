"""Where an edited problem's vectors differ from a warm LP's. One pass does what would take a dozen calls of NumPy.

Each function gives None if a number is not one that the problem may hold, and leaves it to the caller to say why.
"""

import cython
import numpy as np
from numpy.typing import NDArray

from minto.model import numerics

if not cython.compiled:
    from math import fabs, inf

    from minto.arrays import Floats, Int, Ints
    from minto.arrays import Floats as ReadFloats

INFINITE = cython.declare(cython.double, numerics.INFINITE)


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
