"""Proximal duals for the first rounds of the root.

While the columns are few and poor, the LP's duals put all the weight on a few rows, and each round teaches it about
only those. Proximal duals respect the same columns, but spread the weight. They are dropped once they find no column.
"""

import math
from dataclasses import replace

import numpy as np

from minto.arrays import Floats, padded
from minto.bnb.pricing.proximal_step import ProximalStep
from minto.lp.relaxation import Relaxation
from minto.lp.snapshot import LPSnapshot
from minto.model.limits import Limits

STEP = 0.5  # for a row that is wholly unmet, as a share of the LP's mean dual
CENTRE_SHARE = 0.5  # of the way to the latest duals that the centre moves


class ProximalDuals:
    def __init__(self, relaxation: Relaxation, num_stated: int, limits: Limits) -> None:
        self._relaxation, self._num_stated, self._limits = relaxation, num_stated, limits
        self._centre: Floats | None = None
        self._weights = np.zeros(0)  # of the domain's columns, in the last step

    def view(self, lp: LPSnapshot) -> LPSnapshot | None:
        """None if the LP has generated rows or no dual other than 0, or these duals have no objective value."""
        relaxation, centre = self._relaxation, self._centre
        if lp.duals is None or lp.rows or len(lp.duals) != relaxation.lp.num_rows or not lp.duals.any():
            return None
        step = ProximalStep(relaxation.lp, self._num_stated)
        sizes, present = step.row_sizes(), relaxation.columns()
        steps = STEP * np.abs(lp.duals * sizes).mean() / sizes**2
        if not (steps > 0).all():
            return None
        self._weights = padded(self._weights, len(relaxation.cost))
        weights = self._weights[present]
        duals = step.duals(np.zeros(len(sizes)) if centre is None else centre, steps, weights)
        self._weights[present] = weights
        self._centre = duals if centre is None else centre + CENTRE_SHARE * (duals - centre)
        self._limits.work += step.entries_visited
        objective = step.objective(duals) + relaxation.offset
        return replace(lp, duals=duals, objective=objective, own_duals=lp.duals) if math.isfinite(objective) else None
