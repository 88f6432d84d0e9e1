"""The duals that are best for the master's dual, less a penalty on their squared distance from a centre.

This is a step of the proximal bundle method (Briant, Lemaréchal, Meurdesoif, Michel, Perrot and Vanderbeck, "Comparison
of bundle and classical column generation", 2008). It is found roughly, by coordinate descent on the weights of the
columns (Hildreth, "A quadratic programming procedure", 1957). Any duals will do to price with, so that is safe.
"""

import cython
import numpy as np
from numpy.typing import NDArray

from minto.backends import LPSolver
from minto.model import numerics

if not cython.compiled:
    from math import fabs, inf

    from minto.arrays import Floats, Int, Ints

ZERO = cython.declare(cython.double, numerics.ZERO)
PASSES, PASSES_OVER_USED = 4, 4  # over all columns, and after each of those over the ones with a weight


class ProximalStep:
    """For the LP as it stands. Its first `num_stated` columns are not the pricer's."""

    def __init__(self, lp: LPSolver, num_stated: Int) -> None:
        columns = lp.rows.transposed()
        self._start: Ints = columns.start
        self._index: Ints = columns.index
        self._value: Floats = columns.value
        self._cost: Floats = lp.cost
        self._lower: Floats = lp.lower
        self._upper: Floats = lp.upper
        self._row_lower: Floats = lp.row_lower
        self._row_upper: Floats = lp.row_upper
        self._num_stated = num_stated
        self.entries_visited: Int = 0

    def row_sizes(self) -> NDArray[np.float64]:
        """The largest of each row's entries and finite sides."""
        result = np.zeros(len(self._row_lower))
        sizes: Floats = result
        for k in range(len(self._index)):
            sizes[self._index[k]] = max(sizes[self._index[k]], fabs(self._value[k]))
        for i in range(len(sizes)):
            if self._row_lower[i] > -inf:
                sizes[i] = max(sizes[i], fabs(self._row_lower[i]))
            if self._row_upper[i] < inf:
                sizes[i] = max(sizes[i], fabs(self._row_upper[i]))
            if sizes[i] == 0:
                sizes[i] = 1.0
        return result

    def duals(self, centre: Floats, steps: Floats, x: Floats) -> NDArray[np.float64]:
        """Each leaves the centre by its step times what `x` leaves unmet of its row. `x` is improved in place."""
        self._steps: Floats = steps
        self._pulled: Floats = np.array(centre)  # less the step times the activity
        result = np.empty(len(centre))
        self._duals: Floats = result
        for j in range(len(x)):
            x[j] = min(max(x[j], self._lower[j]), self._upper[j])
            if x[j] != 0:
                self._pull(j, x[j])
        for i in range(len(centre)):
            self._duals[i] = self._dual_of(i)
        in_use: Ints = np.empty(len(x), np.int32)
        for _ in range(PASSES):
            count: Int = 0
            # The stated columns come last, since the duals have no value if one of those could gain without end.
            for j in range(len(x) - 1, -1, -1):
                if self._lower[j] < self._upper[j]:
                    x[j] = self._best_weight(j, x[j])
                    if x[j] != self._lower[j] or j < self._num_stated:
                        in_use[count] = j
                        count += 1
            for _ in range(PASSES_OVER_USED):
                for k in range(count):
                    x[in_use[k]] = self._best_weight(in_use[k], x[in_use[k]])
        return result

    def objective(self, duals: Floats) -> float:
        """The dual objective. What a priced column without a bound could gain is left for the pricer to count."""
        total: float = 0.0
        for i in range(len(duals)):
            if duals[i] != 0:
                total += duals[i] * (self._row_lower[i] if duals[i] > 0 else self._row_upper[i])
        for j in range(len(self._cost)):
            reduced: float = self._cost[j]
            for k in range(self._start[j], self._start[j + 1]):
                reduced -= self._value[k] * duals[self._index[k]]
            best: float = self._lower[j] if reduced > 0 else self._upper[j]
            if fabs(best) == inf and (j >= self._num_stated or fabs(reduced) <= ZERO):
                best = min(max(0.0, self._lower[j]), self._upper[j])
            total += reduced * best
        return total

    def _best_weight(self, j: Int, weight: float) -> float:
        gain: float = -self._cost[j]
        curvature: float = 0.0
        for k in range(self._start[j], self._start[j + 1]):
            gain += self._value[k] * self._duals[self._index[k]]
            curvature += self._value[k] * self._value[k] * self._steps[self._index[k]]
        self.entries_visited += self._start[j + 1] - self._start[j]
        if curvature == 0:
            return weight
        best: float = min(max(weight + gain / curvature, self._lower[j]), self._upper[j])
        if best != weight:
            self._pull(j, best - weight)
        return best

    def _pull(self, j: Int, change: float) -> None:
        for k in range(self._start[j], self._start[j + 1]):
            i: Int = self._index[k]
            self._pulled[i] -= self._steps[i] * self._value[k] * change
            self._duals[i] = self._dual_of(i)

    def _dual_of(self, i: Int) -> float:
        at_lower: float = self._pulled[i] + self._steps[i] * self._row_lower[i]
        at_upper: float = self._pulled[i] + self._steps[i] * self._row_upper[i]
        return max(at_lower, min(at_upper, 0.0))
