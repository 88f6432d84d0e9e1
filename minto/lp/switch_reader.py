"""What an LP point says of the switches, so that the search branches on a disjunction only if the point violates it.

The LP does not see switched bounds, and may leave a switch that costs nothing at any value. So such a binary is first
*moved* to a whole value whose bounds the point holds, together with others if its rows call for that. A switch that is
whole and still violated is then given a fractional value. To the branching rules and the heuristics it is a variable
like any other, and has its pseudocosts.
"""

import cython
import numpy as np
from numpy.typing import NDArray

from minto.arrays import where
from minto.model import numerics
from minto.model.model import Model

if not cython.compiled:
    from math import fabs

    from numpy import rint

    from minto.arrays import Bool, Flags, Floats, Int, Ints
    from minto.lp.node_solution import NodeSolution
    from minto.propagation.domain import Domain
    from minto.structure.switches import SwitchTable

ZERO = cython.declare(cython.double, numerics.ZERO)
INTEGRALITY = cython.declare(cython.double, numerics.INTEGRALITY)
LP_TOLERANCE = cython.declare(cython.double, numerics.LP_TOLERANCE)
LEAST_SHARE = cython.declare(cython.double, 0.1)  # that a violated switch is put from either of its values
PASSES = 10  # over the rows of the movable columns, that moving may cost at one point


class SwitchReader:
    """It keeps only the rows that have a movable column."""

    def __init__(self, model: Model, domain: Domain, may_move: NDArray[np.bool_]) -> None:
        self.domain, self.table = domain, SwitchTable(model)
        self.switches: Ints = np.unique(model.switched.switch)
        is_movable = may_move & model.binary() & (model.cost == 0)
        is_movable[model.switched.column] = False
        self.is_movable: Flags = is_movable
        kept = where(model.matrix.reduce_rows(np.maximum, 1.0 * is_movable[model.matrix.index]) > 0)
        rows = model.matrix.take_rows(kept)
        columns = rows.transposed()
        self.row_start, self.row_index, self.row_value = rows.start, rows.index, rows.value
        self.column_start, self.column_row, self.column_value = columns.start, columns.index, columns.value
        self.row_lower: Floats = model.row_lower[kept]
        self.row_upper: Floats = model.row_upper[kept]
        self.activity: Floats = np.zeros(len(kept))
        self.budget = PASSES * (rows.nonzeros + model.num_columns)
        # The moves of the present try.
        self.moved: Ints = np.zeros(model.num_columns, np.int32)
        self.moved_from: Floats = np.zeros(model.num_columns)
        self.has_moved: Flags = np.zeros(model.num_columns, np.bool_)
        self.x: Floats = np.zeros(0)
        self.num_moved = self.work = 0
        self.is_measured = False

    def read(self, node: NodeSolution) -> None:
        """Changes the node's point and its candidates. `lp_x` stays as the LP had it."""
        node.lp_x = node.x.copy()
        x = self.x = node.values
        self.is_measured, self.work = False, len(self.switches)
        for k in range(node.count):
            j = node.candidates[k]
            nearer: float = 1.0 if x[j] > 0.5 else 0.0
            if x[j] != nearer and not self._try(j, nearer):
                self._try(j, 1 - nearer)
        for k in range(len(self.switches)):
            j = self.switches[k]
            if self._is_violated(x, j):
                self._try(j, 1 - rint(x[j]))
        count: Int = 0
        for k in range(node.count):
            j = node.candidates[k]
            if fabs(x[j] - rint(x[j])) > INTEGRALITY:
                node.candidates[count] = j
                count += 1
        for k in range(len(self.switches)):
            j = self.switches[k]
            if self._is_violated(x, j):
                at_zero, at_one = self._violation(x, 2 * j), self._violation(x, 2 * j + 1)
                share: float = at_zero / (at_zero + at_one) if min(at_zero, at_one) > LP_TOLERANCE else 0.5
                x[j] = min(max(share, LEAST_SHARE), 1 - LEAST_SHARE)
                node.candidates[count] = j
                count += 1
        node.count = count
        self.domain.work += self.work

    def mark_blockers(self, node: NodeSolution, ray: Floats) -> None:
        """After `read`, if the LP is unbounded: an open switch that could stop the ray is fractional too."""
        x, table = node.values, self.table
        noise: float = ZERO * np.abs(ray).max()
        for place in range(len(self.switches)):
            j = self.switches[place]
            if self.domain.lb[j] == self.domain.ub[j] or fabs(x[j] - rint(x[j])) > INTEGRALITY:
                continue
            for k in range(table.start[2 * j], table.start[2 * j + 2]):
                rate: float = ray[table.code[k] >> 1]
                if (rate if table.code[k] & 1 else -rate) > noise:
                    x[j] = 0.5
                    node.candidates[node.count] = j
                    node.count += 1
                    break

    def count_violated(self, x: Floats) -> Int:
        count: Int = 0
        for k in range(len(self.switches)):
            count += self._is_violated(x, self.switches[k])
        return count

    def _violation(self, x: Floats, literal: Int) -> float:
        table = self.table
        worst: float = 0.0
        for k in range(table.start[literal], table.start[literal + 1]):
            value: float = x[table.code[k] >> 1]
            worst = max(worst, table.bound[k] + (value if table.code[k] & 1 else -value))
        return worst

    def _is_violated(self, x: Floats, switch: Int) -> Bool:
        """Whether it is open and whole, and the point is beyond a bound that it would impose."""
        if self.domain.lb[switch] == self.domain.ub[switch] or fabs(x[switch] - rint(x[switch])) > INTEGRALITY:
            return False
        return self._violation(x, 2 * switch + (1 if x[switch] > 0.5 else 0)) > LP_TOLERANCE

    def _may_move(self, column: Int, value: float) -> Bool:
        if not self.is_movable[column] or self.has_moved[column] or self.domain.lb[column] == self.domain.ub[column]:
            return False
        return self._violation(self.x, 2 * column + (1 if value == 1 else 0)) <= LP_TOLERANCE

    def _try(self, column: Int, value: float) -> Bool:
        """Move it, and others until the rows hold again. If they will not, all is put back."""
        if self.work > self.budget or not self._may_move(column, value):
            return False
        if not self.is_measured:
            self._measure()
        self._push(column, value)
        holds: Bool = True
        done: Int = 0
        while holds and done < self.num_moved:
            j = self.moved[done]
            done += 1
            for k in range(self.column_start[j], self.column_start[j + 1]):
                holds = holds and self._mend(self.column_row[k])
        while self.num_moved > 0:
            self.num_moved -= 1
            self.has_moved[self.moved[self.num_moved]] = False
            if not holds:
                self._shift(self.moved[self.num_moved], self.moved_from[self.num_moved])
        return holds

    def _mend(self, row: Int) -> Bool:
        for k in range(self.row_start[row], self.row_start[row + 1]):
            is_high: Bool = self.activity[row] > self.row_upper[row] + ZERO
            if not is_high and self.activity[row] >= self.row_lower[row] - ZERO:
                return True
            value: float = 0.0 if is_high == (self.row_value[k] > 0) else 1.0
            self.work += 1
            if self.x[self.row_index[k]] != value and self._may_move(self.row_index[k], value):
                self._push(self.row_index[k], value)
        return bool(self.row_lower[row] - ZERO <= self.activity[row] <= self.row_upper[row] + ZERO)

    def _push(self, column: Int, value: float) -> None:
        self.moved[self.num_moved], self.moved_from[self.num_moved] = column, self.x[column]
        self.has_moved[column] = True
        self.num_moved += 1
        self._shift(column, value)

    def _shift(self, column: Int, value: float) -> None:
        for k in range(self.column_start[column], self.column_start[column + 1]):
            self.activity[self.column_row[k]] += self.column_value[k] * (value - self.x[column])
        self.work += 1 + self.column_start[column + 1] - self.column_start[column]
        self.x[column] = value

    def _measure(self) -> None:
        """What the LP point misses a row by is forgiven."""
        for row in range(len(self.activity)):
            activity: float = 0.0
            for k in range(self.row_start[row], self.row_start[row + 1]):
                activity += self.row_value[k] * self.x[self.row_index[k]]
            self.activity[row] = min(max(activity, self.row_lower[row]), self.row_upper[row])
        self.work += len(self.row_index)
        self.is_measured = True
