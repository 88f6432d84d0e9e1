"""The two parts of a Lagrangian bound that need no solver: the rows' sides, and columns that have only bounds."""

import numpy as np

from minto.arrays import Floats
from minto.model.numerics import ZERO_REDUCED_COST


def usable_duals(duals: Floats, lower: Floats, upper: Floats) -> tuple[Floats, float, float]:
    """Without those that point to a missing side; the sum of each times its side; and the size of that sum's terms."""
    sides = np.where(duals > 0, lower, upper)
    is_usable = np.isfinite(sides)
    kept, sides = duals[is_usable], sides[is_usable]
    return duals * is_usable, float(kept @ sides), float(np.abs(kept) @ np.abs(sides))


def least_within(costs: Floats, lower: Floats, upper: Floats, noise: float = ZERO_REDUCED_COST) -> float:
    """The least of costs · x. Towards a bound that is not there, a cost within the noise counts as 0."""
    ends = np.where(costs > 0, lower, upper)
    counts = np.isfinite(ends) | (np.abs(costs) > noise)
    return float(costs[counts] @ ends[counts])
