"""A block that is one knapsack with whole weights, solved by dynamic programming over the capacity."""

import cython
import numpy as np
from numpy.typing import NDArray

if not cython.compiled:
    from math import fabs, floor

    from minto.arrays import Codes, Floats, Int, Ints

MOST_PIECES_PER_COLUMN = 32


def cheapest_filling(
    cost: Floats, weight: Floats, capacity: float, lower: Floats, upper: Floats
) -> NDArray[np.float64] | None:
    """Minimise cost · x over whole x within finite bounds, with weight · x ≤ capacity. None if there is no such x."""
    size: Int = len(cost)
    result = np.empty(size)
    x: Floats = result
    # Each column starts at the bound at which it weighs least, and moves away from it in pieces of 1, 2, 4 and so on.
    room: float = capacity
    for j in range(size):
        x[j] = upper[j] if weight[j] < 0 or (weight[j] == 0 and cost[j] < 0) else lower[j]
        room -= weight[j] * x[j]
    if room < 0:
        return None
    owner: Ints = np.empty(MOST_PIECES_PER_COLUMN * size, np.int32)
    move: Floats = np.empty(len(owner))
    count: Int = 0
    total: float = 0.0
    for j in range(size):
        if weight[j] * cost[j] < 0:
            left: float = min(upper[j] - lower[j], floor(room / fabs(weight[j])))
            total += left * fabs(weight[j])
            piece: float = 1.0
            while left > 0:
                owner[count], move[count] = j, min(piece, left) * (1 if weight[j] > 0 else -1)
                left -= piece
                piece *= 2
                count += 1
    width: Int = 1 + cython.cast(cython.Py_ssize_t, min(room, total))
    least: Floats = np.zeros(width)  # that the pieces so far can cost within each capacity
    is_taken: Codes = np.empty(count * width, np.int8)
    heavy: Int
    for k in range(count):
        heavy = cython.cast(cython.Py_ssize_t, move[k] * weight[owner[k]])
        price: float = move[k] * cost[owner[k]]
        first: Int = k * width
        for used in range(width - 1, heavy - 1, -1):
            with_it: float = least[used - heavy] + price
            is_taken[first + used] = with_it < least[used]
            least[used] = min(with_it, least[used])
    rest: Int = width - 1
    for k in range(count - 1, -1, -1):
        heavy = cython.cast(cython.Py_ssize_t, move[k] * weight[owner[k]])
        if rest >= heavy and is_taken[k * width + rest]:
            x[owner[k]] += move[k]
            rest -= heavy
    return result
