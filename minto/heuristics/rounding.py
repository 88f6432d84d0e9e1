"""Rounding and shifting, with no LP (Achterberg, "Constraint Integer Programming", 2007, section 9.1).

Each fractional variable goes the way that violates the rows less, or else the cheaper way. Then, while a row is
violated, the variable in it is shifted that removes the most violation over all rows.
"""

from __future__ import annotations

import cython
import numpy as np
from numpy.typing import NDArray

from minto.heuristics.base import ColumnView, Heuristic
from minto.model import tolerances
from minto.structure.node_state import NodeState

if not cython.compiled:
    from math import fabs, inf

    from numpy import ceil, floor

    from minto.arrays import Bool, Flags, Floats, Int, Ints

TOLERANCE = cython.declare(cython.double, tolerances.FEASIBILITY / 2)
SHIFT_WORK = cython.declare(cython.Py_ssize_t, 3)  # passes over the matrix that shifting may cost
NONZEROS_PER_ITERATION = 1000  # touching these takes about as long as an LP iteration


class Rounding(Heuristic):
    name = "rounding"
    _rounder: _Rounder | None = None

    def run(self, node: NodeState, effort: int) -> NDArray[np.float64] | None:
        view = self.tools.view
        if self._rounder is None or not self._rounder.is_for(view):
            self._rounder = _Rounder(view)
        x = node.x.copy()
        found, work = self._rounder.round(x, node.fractional, node.cutoff - node.objective)
        self.tools.other_effort += 1 + work // NONZEROS_PER_ITERATION
        return x if found else None


@cython.final
@cython.cclass
class _Rounder:
    view: object
    row_start: Ints
    row_index: Ints
    row_value: Floats
    column_start: Ints
    column_index: Ints
    column_value: Floats
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    cost: Floats
    integer: Flags
    activity: Floats
    x: Floats
    loss: float
    work: Int

    def __init__(self, view: ColumnView) -> None:
        model, columns = view.model, view.columns
        self.view = view
        self.row_start, self.row_index, self.row_value = model.matrix.start, model.matrix.index, model.matrix.value
        self.column_start, self.column_index, self.column_value = columns.start, columns.index, columns.value
        self.row_lower, self.row_upper = model.row_lower, model.row_upper
        self.lower, self.upper, self.cost, self.integer = model.lower, model.upper, model.cost, model.integer
        self.activity = np.zeros(model.num_rows)

    def is_for(self, view: ColumnView) -> bool:
        return self.view is view

    def round(self, x: Floats, fractional: Ints, room: float) -> tuple[bool, int]:
        """Change `x` in place. Returns whether it is then feasible and dearer by less than `room`, and the work."""
        self.x, self.loss, self.work = x, 0.0, len(x)
        self.activity[:] = 0.0
        for j in range(len(x)):
            if x[j] != 0:
                self._add_to_rows(j, x[j])
        for k in range(len(fractional)):
            j = fractional[k]
            down: float = floor(x[j]) - x[j]
            harm_down: float = self._harm(j, down)
            harm_up: float = self._harm(j, down + 1)
            goes_up: Bool = self.cost[j] < 0 if fabs(harm_up - harm_down) <= TOLERANCE else harm_up < harm_down
            self._move(j, down + 1 if goes_up else down)
        limit: Int = self.work + SHIFT_WORK * len(self.row_index)
        has_shifted: Bool = True
        while has_shifted:
            has_shifted = False
            for i in range(len(self.activity)):
                if self._violation(i, self.activity[i]) > 0:
                    if self.work > limit or not self._shift_within(i):
                        return False, self.work
                    has_shifted = True
        return self.loss < room, self.work

    @cython.cfunc
    def _shift_within(self, i: Int) -> Bool:
        too_high: Bool = self.activity[i] > self.row_upper[i]
        needed: float = (self.row_upper[i] if too_high else self.row_lower[i]) - self.activity[i]
        best: Int = -1
        best_step: float = 0.0
        best_harm: float = -TOLERANCE
        best_loss: float = -inf
        for k in range(self.row_start[i], self.row_start[i + 1]):
            j = self.row_index[k]
            step: float = needed / self.row_value[k]
            if self.integer[j]:
                step = ceil(step - 1e-9) if step > 0 else floor(step + 1e-9)
            step = min(max(step, self.lower[j] - self.x[j]), self.upper[j] - self.x[j])
            if fabs(step) < 1e-9:
                continue
            harm: float = self._harm(j, step)
            loss: float = step * self.cost[j]
            if harm < best_harm - TOLERANCE or (harm <= best_harm + TOLERANCE and loss < best_loss):
                best, best_step, best_harm, best_loss = j, step, harm, loss
        if best >= 0:
            self._move(best, best_step)
        self.work += 1 + self.row_start[i + 1] - self.row_start[i]
        return best >= 0

    @cython.cfunc
    @cython.inline
    def _violation(self, i: Int, activity: float) -> float:
        excess: float = max(activity - self.row_upper[i], self.row_lower[i] - activity)
        return excess if excess > TOLERANCE else 0.0

    @cython.cfunc
    def _harm(self, j: Int, step: float) -> float:
        """The change in the summed violation."""
        harm: float = 0.0
        for k in range(self.column_start[j], self.column_start[j + 1]):
            i = self.column_index[k]
            harm += self._violation(i, self.activity[i] + step * self.column_value[k])
            harm -= self._violation(i, self.activity[i])
        self.work += self.column_start[j + 1] - self.column_start[j]
        return harm

    @cython.cfunc
    def _move(self, j: Int, step: float) -> None:
        self.x[j] += step
        self.loss += step * self.cost[j]
        self._add_to_rows(j, step)

    @cython.cfunc
    def _add_to_rows(self, j: Int, step: float) -> None:
        for k in range(self.column_start[j], self.column_start[j + 1]):
            self.activity[self.column_index[k]] += step * self.column_value[k]
        self.work += self.column_start[j + 1] - self.column_start[j]
