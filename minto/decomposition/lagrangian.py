"""The two parts of a Lagrangian bound that need no solver: the rows' sides, and columns that have only bounds."""

import numpy as np

from minto.arrays import Floats
from minto.model.numerics import ZERO_REDUCED_COST


def usable_duals(duals: Floats, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """The duals and the sides that they point to. Both are 0 where that side is missing."""
    sides = np.where(duals > 0, lower, upper)
    is_usable = np.isfinite(sides)
    return duals * is_usable, np.where(is_usable, sides, 0.0)


def least_within(costs: Floats, lower: Floats, upper: Floats, noise: float = ZERO_REDUCED_COST) -> float:
    """The least of costs · x. Towards a bound that is not there, a cost within the noise counts as 0."""
    ends = np.where(costs > 0, lower, upper)
    counts = np.isfinite(ends) | (np.abs(costs) > noise)
    return float(costs[counts] @ ends[counts])
