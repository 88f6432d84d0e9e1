"""A model that is one knapsack row, solved outright. Subproblems often are, and setting up a tree would cost more.

It is a depth-first search over the items in the order of their profit per weight, with Dantzig's bound (Horowitz and
Sahni, "Computing partitions with applications to the knapsack problem", 1974).
"""

import cython
import numpy as np
from numpy.typing import NDArray

from minto.model import numerics
from minto.model.model import Model

if not cython.compiled:
    from math import floor

    from minto.arrays import Floats, Int

KNAPSACK = "knapsack"  # its name for `disable`, and in the statistics
MOST_WORK = 2_000_000  # items looked at, after which the ordinary search takes over
LARGEST_SUM = numerics.OPTIMALITY / numerics.ROUNDING  # up to here, rounding errors stay far within the tolerances


def solve_knapsack(model: Model) -> NDArray[np.float64] | None:
    """An optimum. None if the model is of another kind, has no optimum, or is not settled quickly and beyond doubt."""
    if model.num_rows != 1 or model.disjunctions or model.switched or not model.integer.all():
        return None
    side, weight = float(model.row_upper[0]), model.matrix.dense()[0]
    if model.row_lower[0] > -np.inf:
        if side < np.inf:
            return None
        side, weight = -float(model.row_lower[0]), -weight
    # Each column starts at the bound at which it weighs least, or else costs least, and moves away from it.
    way = np.where(np.where(weight == 0, model.cost, weight) < 0, -1.0, 1.0)
    x, end = np.where(way > 0, model.lower, model.upper), np.where(way > 0, model.upper, model.lower)
    if not (np.abs(x).max(initial=0.0) < LARGEST_SUM and abs(side) < LARGEST_SUM and (x == np.rint(x)).all()):
        return None
    room, profit, reach = side - float(weight @ x), -way * model.cost, way * (end - x)
    if room < 0 or (reach != np.floor(reach)).any() or (reach < 0).any():
        return None
    items = (profit > 0).nonzero()[0]
    items = items[np.argsort(np.abs(weight[items]) / profit[items], kind="stable")]
    sizes, capacity = np.abs(weight[items]), room + numerics.FEASIBILITY
    most = np.minimum(reach[items], capacity // sizes)
    if np.abs(weight) @ np.abs(x) > LARGEST_SUM or np.abs(model.cost) @ np.abs(x) + profit[items] @ most > LARGEST_SUM:
        return None
    is_whole = bool((profit == np.rint(profit)).all())
    counts = _best_counts(profit[items], sizes, most, capacity, 1 - numerics.OPTIMALITY if is_whole else numerics.ZERO)
    # One that needs the tolerance to fit is for the ordinary search to judge.
    if counts is None or counts @ sizes - room > numerics.sum_error(abs(side) + room):
        return None
    x[items] += way[items] * counts
    return x


def _best_counts(
    profit: Floats, size: Floats, most: Floats, capacity: float, least_gain: float
) -> NDArray[np.float64] | None:
    """The items come in the order of their profit per size, best first."""
    num_items: Int = len(profit)
    result = np.zeros(num_items)
    best_counts: Floats = result
    counts: Floats = np.zeros(num_items)
    left: Floats = np.full(num_items + 1, capacity)  # the room before each item, and what those before it have gained
    gained: Floats = np.zeros(num_items + 1)
    best: float = 0.0
    work_left: Int = MOST_WORK
    level: Int = 0
    k: Int
    while work_left > 0:
        bound: float = gained[level]
        room: float = left[level]
        k = level
        while k < num_items and room >= most[k] * size[k]:
            room -= most[k] * size[k]
            bound += most[k] * profit[k]
            k += 1
        work_left -= 1 + k - level
        if bound + (room * profit[k] / size[k] if k < num_items else 0.0) < best + least_gain:
            if level > 0:
                counts[level - 1] = 0.0  # with fewer of that item, the bound is lower still
        elif level < num_items:
            # As far as item k the bound has chosen the same, so it stays what it is.
            while level < num_items and level <= k:
                counts[level] = max(min(most[level], floor(left[level] / size[level])), 0.0)
                left[level + 1] = left[level] - counts[level] * size[level]
                gained[level + 1] = gained[level] + counts[level] * profit[level]
                level += 1
            continue
        else:
            best = bound
            best_counts[:] = counts
            work_left -= num_items
        while level > 0 and counts[level - 1] == 0:
            level -= 1
        if level == 0:
            return result
        k = level - 1
        counts[k] -= 1
        left[level] = left[k] - counts[k] * size[k]
        gained[level] = gained[k] + counts[k] * profit[k]
    return None
