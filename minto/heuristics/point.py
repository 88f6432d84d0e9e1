"""A point that moves one variable at a time and keeps its row activities: the ground of the heuristics with no LP."""

import cython
import numpy as np

from minto.model import numerics
from minto.model.model import Model
from minto.model.sparse import SparseRows

if not cython.compiled:
    from numpy import ceil, floor

    from minto.arrays import Floats, Int

ZERO = cython.declare(cython.double, numerics.ZERO)
TOLERANCE = cython.declare(cython.double, numerics.FEASIBILITY / 2)


class Point:
    """Since `start_at`, the objective has risen by `loss`, and `work` nonzeros have been touched."""

    def __init__(self, model: Model, columns: SparseRows) -> None:
        self.row_start, self.row_index, self.row_value = model.matrix.start, model.matrix.index, model.matrix.value
        self.column_start, self.column_index, self.column_value = columns.start, columns.index, columns.value
        self.row_lower, self.row_upper = model.row_lower, model.row_upper
        self.lower, self.upper, self.cost, self.integer = model.lower, model.upper, model.cost, model.integer
        self.activity: Floats = np.zeros(model.num_rows)
        self.ones: Floats = np.ones(model.num_rows)

    def start_at(self, x: Floats) -> None:
        """`x` is changed in place from here on."""
        self.x = x
        self.loss = 0.0
        self.work: Int = len(x)
        self.activity[:] = 0.0
        for j in range(len(x)):
            if x[j] != 0:
                self._add_to_rows(j, x[j])

    def violation(self, row: Int, activity: float) -> float:
        excess: float = max(activity - self.row_upper[row], self.row_lower[row] - activity)
        return excess if excess > TOLERANCE else 0.0

    def harm(self, column: Int, step: float, weight: Floats) -> float:
        """The change that a step would make in the weighted sum of the violations."""
        harm: float = 0.0
        for k in range(self.column_start[column], self.column_start[column + 1]):
            i = self.column_index[k]
            after: float = self.violation(i, self.activity[i] + step * self.column_value[k])
            harm += weight[i] * (after - self.violation(i, self.activity[i]))
        self.work += self.column_start[column + 1] - self.column_start[column]
        return harm

    def mending_step(self, row: Int, column: Int, coefficient: float) -> float:
        """The least step that satisfies a violated row, as far as the column's bounds let it go."""
        side: float = self.row_upper[row] if self.activity[row] > self.row_upper[row] else self.row_lower[row]
        step: float = (side - self.activity[row]) / coefficient
        if self.integer[column]:
            step = ceil(step - ZERO) if step > 0 else floor(step + ZERO)
        self.work += 1
        allowed: float = min(max(step, self.lower[column] - self.x[column]), self.upper[column] - self.x[column])
        return allowed

    def move(self, column: Int, step: float) -> None:
        self.x[column] += step
        self.loss += step * self.cost[column]
        self._add_to_rows(column, step)

    def _add_to_rows(self, column: Int, step: float) -> None:
        for k in range(self.column_start[column], self.column_start[column + 1]):
            self.activity[self.column_index[k]] += step * self.column_value[k]
        self.work += self.column_start[column + 1] - self.column_start[column]
