"""The LP that is left once all integer columns have values."""

import numpy as np

from minto.arrays import Floats, where
from minto.backends import LPSolver, LPStatus
from minto.backends.program import Program
from minto.lp.relaxation import plain_relaxation
from minto.model.limits import Limits
from minto.model.model import Model
from minto.model.result import Stats
from minto.propagation.dual_proofs import DualProofs

CALL_WORK, WORK_PER_NONZERO = 30_000, 3


class ContinuousLP:
    """It has an LP solver of its own, so that each solve starts from the last, and the node's basis stays as it is.

    The integer columns go into the sides, where a big M is only a number.
    """

    def __init__(self, lp: LPSolver, model: Model, limits: Limits, stats: Stats) -> None:
        self.model, self._limits = model, limits
        self._whole = Program(model.cost, model.lower, model.upper, model.matrix, model.row_lower, model.row_upper)
        free = ~model.integer
        matrix = model.matrix.keep_columns(free)
        self._rows = rows = where(matrix.lengths() > 0)
        sides, bounds = (model.row_lower[rows], model.row_upper[rows]), (model.lower[free], model.upper[free])
        rest = Model(model.cost[free], matrix.take_rows(rows), *sides, *bounds, model.integer[free])
        self._relaxation = plain_relaxation(lp, rest, limits, stats)
        lp.is_casual = True
        self._x = np.zeros(model.num_columns)
        self._switched = where(np.isin(where(free), model.switched.column))  # columns of the LP

    def solve(self, x: Floats, cutoff: float, work: float, proofs: DualProofs | None = None) -> LPStatus:
        """With the integer columns as in `x`. `proofs` learn from an LP that has no solution below the cutoff."""
        model, relaxation, lp = self.model, self._relaxation, self._relaxation.lp
        self._x = x = np.where(model.integer, np.round(x), 0.0)
        if len(self._switched):
            bounds = model.switched.bounds_at(x, model.lower, model.upper)
            lower, upper = (bound[~model.integer][self._switched] for bound in bounds)
            if (lower > upper).any():
                return LPStatus.FAILED  # there is no solution, but no ray to learn from either
            lp.set_bounds(self._switched, lower, upper)
        sides = (self._whole.slacks(side, x)[self._rows] for side in (model.row_lower, model.row_upper))
        lp.set_row_bounds(np.arange(lp.num_rows, dtype=np.int32), *sides)
        self._limits.work += CALL_WORK + WORK_PER_NONZERO * model.matrix.nonzeros
        status = relaxation.solve(cutoff - model.objective(x), 1 + work / relaxation.iteration_work)
        if proofs is not None and status in (LPStatus.INFEASIBLE, LPStatus.OBJECTIVE_LIMIT):
            y = np.zeros(model.num_rows)
            y[self._rows] = lp.farkas_ray() if status is LPStatus.INFEASIBLE else lp.duals()
            proofs.learn(self._whole, y, float(status is LPStatus.OBJECTIVE_LIMIT))
        return status

    def values(self) -> Floats:
        x = self._x.copy()
        x[~self.model.integer] = self._relaxation.values()
        return x

    def close(self) -> None:
        self._relaxation.lp.close()
