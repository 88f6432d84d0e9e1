"""Reductions from bounds on the duals (Achterberg et al., 2020, section 7.5).

Fix the integer columns anywhere, and let y be the duals of the LP that remains. A row with one limit gives y_i a sign,
and a continuous column with no upper bound gives Σ a_ij y_i ≤ c_j (with no lower bound, ≥). Propagating these puts y in
a box. By complementary slackness, a column whose reduced cost is positive all over the box is at its lower bound in
every optimum, and a row whose dual cannot be zero is tight.

Either reduction takes a condition off the duals. To keep an unbounded model unbounded, it is not made if the box rests
on that condition.
"""

import cython
import numpy as np

from minto.model import numerics

if not cython.compiled:
    from math import fabs, inf

    from minto.arrays import Bool, Flags, Floats, Int
    from minto.presolve.workspace import Workspace

ZERO = cython.declare(cython.double, numerics.ZERO)
ROUNDING = cython.declare(cython.double, numerics.ROUNDING)
DRIFT = cython.declare(cython.double, numerics.DRIFT)
ROUNDS = cython.declare(cython.Py_ssize_t, 4)
# A dual or a reduced cost is clear of zero from here on, relative to the terms that make it up.
CLEAR = cython.declare(cython.double, numerics.OPTIMALITY)
LARGEST_DUAL = cython.declare(cython.double, numerics.LARGEST_DERIVED)


def apply_dual_bounds(w: Workspace, since: Int) -> None:
    box = _DualBox(w)
    if box.propagate():
        box.fix_columns()
        box.tighten_rows()


@cython.final
@cython.cclass
class _DualBox:
    w: Workspace
    low: Floats
    high: Floats
    column_used: Flags
    sign_used: Flags
    # The results of `_sum`.
    least: float
    magnitude: float
    unbounded: Int

    def __init__(self, w: Workspace) -> None:
        self.w = w
        self.low = np.empty(w.num_rows)
        self.high = np.empty(w.num_rows)
        self.column_used = np.zeros(w.num_columns, np.bool_)
        self.sign_used = np.zeros(w.num_rows, np.bool_)
        for row in range(w.num_rows):
            self.low[row] = -inf if w.limit[2 * row] < inf else 0.0
            self.high[row] = inf if w.limit[2 * row + 1] < inf else 0.0

    @cython.cfunc
    def propagate(self) -> Bool:
        """Returns whether the box has shrunk and is not empty."""
        w = self.w
        shrunk: Bool = False
        for _ in range(ROUNDS):
            moved: Bool = False
            for column in range(w.num_columns):
                if not (w.integer[column] or w.is_held(column)):
                    if w.upper[column] == inf:
                        moved |= self._propagate_column(column, 1.0)
                    if w.lower[column] == -inf:
                        moved |= self._propagate_column(column, -1.0)
            if not moved:
                break
            shrunk = True
        for row in range(w.num_rows):
            if self.low[row] > self.high[row] + DRIFT * (1 + fabs(self.low[row])):
                return False
        return shrunk

    @cython.cfunc
    def _sum(self, column: Int, sign: float) -> None:
        """Find the least of sign Σ a_ij y_i."""
        w = self.w
        self.least = 0.0
        self.magnitude = fabs(w.cost[column])
        self.unbounded = 0
        for k in range(w.columns.start[column], w.columns.end[column]):
            value: float = sign * w.columns.value[k]
            term: float = value * (self.low[w.columns.index[k]] if value > 0 else self.high[w.columns.index[k]])
            if term == -inf:
                self.unbounded += 1
            else:
                self.least += term
                self.magnitude += fabs(term)

    @cython.cfunc
    def _propagate_column(self, column: Int, sign: float) -> Bool:
        w = self.w
        self._sum(column, sign)
        if self.unbounded > 1:
            return False
        slack: float = sign * w.cost[column] - self.least
        if ROUNDING * self.magnitude > ZERO:
            slack += ROUNDING * self.magnitude  # what is left of large costs may be meant, so the box errs wide
        elif fabs(slack) <= DRIFT * self.magnitude:
            slack = 0.0
        moved: Int = 0
        last_moved: Int = -1
        for k in range(w.columns.start[column], w.columns.end[column]):
            row = w.columns.index[k]
            value: float = sign * w.columns.value[k]
            used: float = self.low[row] if value > 0 else self.high[row]
            if self.unbounded == 1 and fabs(used) < inf:
                continue
            bound: float = slack / value + (used if self.unbounded == 0 else 0.0)
            gain: float = self.high[row] - bound if value > 0 else bound - self.low[row]
            if fabs(bound) < LARGEST_DUAL and gain > CLEAR * (1 + fabs(bound)):
                if value > 0:
                    self.high[row] = bound
                else:
                    self.low[row] = bound
                moved += 1
                last_moved = row
        if moved == 0:
            return False
        self.column_used[column] = True
        for k in range(w.columns.start[column], w.columns.end[column]):
            row = w.columns.index[k]
            if moved > 1 or row != last_moved:
                if (self.low[row] if sign * w.columns.value[k] > 0 else self.high[row]) == 0:
                    self.sign_used[row] = True
        return True

    @cython.cfunc
    def fix_columns(self) -> None:
        w = self.w
        for column in range(w.num_columns):
            for direction in range(0 if w.is_held(column) else 2):
                up: Bool = direction == 1
                if self.column_used[column] or not w.is_open(column) or fabs(w.bound(column, up)) == inf:
                    continue
                sign: float = 1.0 if up else -1.0
                self._sum(column, sign)
                if self.unbounded == 0 and self.least - sign * w.cost[column] > CLEAR * (1 + self.magnitude):
                    w.fix(column, w.bound(column, up))
                    w.note("fixed by dual bounds")

    @cython.cfunc
    def tighten_rows(self) -> None:
        w = self.w
        for row in range(w.num_rows):
            if self.sign_used[row] or w.is_equation(row) or (self.low[row] <= CLEAR and self.high[row] >= -CLEAR):
                continue
            side: Int = 2 * row + (1 if self.low[row] > CLEAR else 0)
            if w.limit[side] < inf:
                w.set_limit(side ^ 1, -w.limit[side])
                w.note("rows made equations")
