"""The steepest ray of an unbounded block. The LP solver's own may be one that gains only rounding noise."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from minto.arrays import Floats
from minto.backends import LPStatus
from minto.bnb.state.run import Run
from minto.lp.relaxation import plain_relaxation
from minto.model.model import Model
from minto.model.numerics import DRIFT, LP_TOLERANCE, TIGHT_LP_TOLERANCE, ZERO, ZERO_REDUCED_COST

# Unlike a point, a ray may get any weight, so a gain counts even if it is below the LP solver's tolerance.
MAGNIFICATION = LP_TOLERANCE / TIGHT_LP_TOLERANCE


class Recession(NamedTuple):
    ray: Floats | None  # whose largest entry is 1 in size, if one gains more than the tolerance
    costs: Floats  # otherwise these, which are within the tolerance of the given ones, leave the block bounded


def recession(run: Run, model: Model, costs: Floats, lower: Floats, upper: Floats) -> Recession:
    """By an LP over the directions in which the block never ends, each entry between -1 and 1."""
    floors, ceilings = (np.where(np.isfinite(side), 0.0, side) for side in (model.row_lower, model.row_upper))
    down, up = -np.isinf(lower).astype(np.float64), np.isinf(upper).astype(np.float64)
    cone = replace(model, cost=MAGNIFICATION * costs, row_lower=floors, row_upper=ceilings, lower=down, upper=up)
    relaxation = plain_relaxation(run.new_lp(), cone, run.limits, run.stats)
    try:
        if relaxation.solve() is not LPStatus.OPTIMAL:
            return Recession(None, costs)
        ray, reduced_costs = relaxation.lp.values(), relaxation.lp.reduced_costs() / MAGNIFICATION
    finally:
        relaxation.lp.close()
    noise = min(ZERO_REDUCED_COST + DRIFT * np.abs(costs * ray).sum(), LP_TOLERANCE)
    if costs @ ray < -2 * noise:
        ray /= np.abs(ray).max()
        return Recession(np.where(np.abs(ray) > ZERO * ZERO, ray, 0.0), costs)
    return Recession(None, costs - reduced_costs * np.where(reduced_costs < 0, up, -down))
