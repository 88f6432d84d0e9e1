"""The two parts of a Lagrangian bound that need no solver: the rows' sides, and columns that have only bounds."""

import numpy as np

from minto.arrays import Floats
from minto.model.numerics import LP_TOLERANCE


def usable_duals(duals: Floats, lower: Floats, upper: Floats) -> tuple[Floats, float]:
    """Without those that point to a side that is not there; and the sum of each times its side."""
    sides = np.where(duals > 0, lower, upper)
    is_usable = np.isfinite(sides)
    return duals * is_usable, float(duals[is_usable] @ sides[is_usable])


def least_within(costs: Floats, lower: Floats, upper: Floats) -> float:
    """The least of costs · x. Towards a bound that is not there, a cost within the LP's tolerance counts as 0."""
    ends = np.where(costs > 0, lower, upper)
    counts = np.isfinite(ends) | (np.abs(costs) > LP_TOLERANCE)
    return float(costs[counts] @ ends[counts])
