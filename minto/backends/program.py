"""The interface's own copy of the LP, and the checks of a backend's answers against it.

Any multipliers y give the lower bound  Σ y_i·(lhs_i if y_i > 0 else rhs_i) + Σ d_j·(l_j if d_j > 0 else u_j),  where
d = c - Aᵀy. With c = 0, a positive bound proves the LP infeasible. (Neumaier and Shcherbina, "Safe bounds in linear and
mixed-integer linear programming", 2004; here in plain floating point, with the tolerances below.)
"""

from __future__ import annotations

import cython
import numpy as np
from numpy.typing import NDArray

from minto.errors import BackendError
from minto.model import numerics
from minto.model.sparse import SparseRows

if not cython.compiled:
    from math import fabs, inf

    from minto.arrays import Bool, Codes, Flags, Floats, Int, Ints

INFINITE = cython.declare(cython.double, numerics.INFINITE)
FEASIBILITY = cython.declare(cython.double, numerics.FEASIBILITY)
# A reduced cost this small counts as zero. Backends let larger ones pass, which over a wide range can hide a better
# point; so an answer that needs more is retried with a tighter tolerance, and only then gets the wider allowance.
STRICT_DUAL_FEASIBILITY = cython.declare(cython.double, 1e-8)
DUAL_FEASIBILITY = cython.declare(cython.double, 1e-6)
# The share of its terms' sizes that a sum may be off by when it comes out of a factorisation,
NOISE = cython.declare(cython.double, 1e-9)
# and when it is merely added up.
ROUNDING = cython.declare(cython.double, 1e-13)
# A bound this far from the point would turn noise in a reduced cost into a useless dual bound.
FAR = cython.declare(cython.double, 1e6)
# Duals beyond this multiple of the largest cost may have drowned the costs: the bound then allows for its last digits.
HUGE_DUAL = cython.declare(cython.double, 1e6)
LAST_DIGITS = cython.declare(cython.double, 1e-15)
# A Farkas proof must survive it if a column whose multiplier is taken for noise moves by this much; by less if that
# multiplier is no more than the rounding of a sum.
NOISY_REACH = cython.declare(cython.double, 1e10)
ROUNDED_REACH = cython.declare(cython.double, 1e3)
# An optimal objective is within this share of its dual bound, plus the absolute tolerance.
RELATIVE_GAP = cython.declare(cython.double, 1e-8)
ABSOLUTE_GAP = cython.declare(cython.double, numerics.OPTIMALITY)
# A copy of the matrix by columns lets A·x skip the zeros of x; it pays once the matrix has lasted this many solves.
PRODUCTS_BEFORE_TRANSPOSING = cython.declare(cython.Py_ssize_t, 30)

AT_LOWER = cython.declare(cython.Py_ssize_t, 0)
BASIC = cython.declare(cython.Py_ssize_t, 1)
AT_UPPER = cython.declare(cython.Py_ssize_t, 2)
FREE = cython.declare(cython.Py_ssize_t, 3)


class Program:
    """min cost·x  subject to  row_lower ≤ rows·x ≤ row_upper,  lower ≤ x ≤ upper.

    Its shape is fixed. Changes to column bounds are collected until `take_changes`, to reach the backend in one call.
    """

    def __init__(
        self,
        cost: NDArray[np.float64],
        lower: NDArray[np.float64],
        upper: NDArray[np.float64],
        rows: SparseRows,
        row_lower: NDArray[np.float64],
        row_upper: NDArray[np.float64],
    ) -> None:
        self.cost, self.lower, self.upper = cost, lower, upper
        self.rows, self.row_lower, self.row_upper = rows, row_lower, row_upper
        self.num_rows, self.num_columns = len(row_lower), len(cost)
        self.c: Floats = cost
        self.lb: Floats = lower
        self.ub: Floats = upper
        self.lhs: Floats = row_lower
        self.rhs: Floats = row_upper
        self.start: Ints = rows.start
        self.index: Ints = rows.index
        self.value: Floats = rows.value
        self.num_crossed = 0
        self.count_crossed()

        self.num_changed = 0
        self.changed_columns = np.empty(len(cost), np.int32)
        self.changed_lower = np.empty(len(cost))
        self.changed_upper = np.empty(len(cost))
        self.changed: Ints = self.changed_columns
        self.new_lb: Floats = self.changed_lower
        self.new_ub: Floats = self.changed_upper
        self.is_changed: Flags = np.zeros(len(cost), np.bool_)

    def count_crossed(self) -> None:
        self.num_crossed = 0
        for j in range(self.num_columns):
            self.num_crossed += self.lb[j] > self.ub[j]
        for i in range(self.num_rows):
            self.num_crossed += self.lhs[i] > self.rhs[i]

    def set_bound(self, column: Int, lower: float, upper: float) -> None:
        self._check_bound(column, lower, upper)
        self._store_bound(column, lower, upper)

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        """All of the changes are made, or none."""
        count: Int = len(columns)
        if len(lower) != count or len(upper) != count:
            raise ValueError("the lengths differ")
        for k in range(count):
            self._check_bound(columns[k], lower[k], upper[k])
        for k in range(count):
            self._store_bound(columns[k], lower[k], upper[k])

    def _check_bound(self, column: Int, lower: float, upper: float) -> None:
        if not 0 <= column < self.num_columns:
            raise BackendError(f"column {column} is out of range: the LP has {self.num_columns} columns")
        if not (lower < INFINITE and upper > -INFINITE):
            raise BackendError(f"column {column} cannot have the bounds [{lower}, {upper}]")

    def _store_bound(self, column: Int, lower: float, upper: float) -> None:
        if lower <= -INFINITE:
            lower = -inf
        if upper >= INFINITE:
            upper = inf
        if lower == self.lb[column] and upper == self.ub[column]:
            return
        self.num_crossed -= self.lb[column] > self.ub[column]
        self.num_crossed += lower > upper
        self.lb[column] = lower
        self.ub[column] = upper
        if not self.is_changed[column]:
            self.is_changed[column] = True
            self.changed[self.num_changed] = column
            self.num_changed += 1

    def take_changes(self) -> int:
        """How many columns have new bounds; they are the first entries of the three `changed_` arrays."""
        count: Int = self.num_changed
        for k in range(count):
            j = self.changed[k]
            self.is_changed[j] = False
            self.new_lb[k] = self.lb[j]
            self.new_ub[k] = self.ub[j]
        self.num_changed = 0
        return count

    def combine(self, weights: Floats) -> NDArray[np.float64]:
        """weights·A."""
        result = np.zeros(self.num_columns)
        total: Floats = result
        for i in range(self.num_rows):
            weight = weights[i]
            if weight != 0.0:
                for k in range(self.start[i], self.start[i + 1]):
                    total[self.index[k]] += weight * self.value[k]
        return result

    def repair(self, basis: Codes) -> None:
        """Put each nonbasic variable at a bound that it has, and make as many basic as there are rows."""
        total: Int = self.num_columns + self.num_rows
        excess: Int = -self.num_rows
        for k in range(total):
            if basis[k] == BASIC:
                excess += 1
            else:
                basis[k] = self._resting_place(k, basis[k])
        k = total - 1
        while excess < 0:
            if basis[k] != BASIC:
                basis[k] = BASIC
                excess += 1
            k -= 1
        k = self.num_columns - 1
        while excess > 0:
            if basis[k] == BASIC:
                basis[k] = self._resting_place(k, AT_LOWER)
                excess -= 1
            k -= 1

    def _resting_place(self, variable: Int, wanted: Int) -> Int:
        i: Int = variable - self.num_columns
        lower: float = self.lb[variable] if i < 0 else self.lhs[i]
        upper: float = self.ub[variable] if i < 0 else self.rhs[i]
        if upper == inf:
            return FREE if lower == -inf else AT_LOWER
        if lower == -inf or (wanted == AT_UPPER and lower != upper):
            return AT_UPPER
        return AT_LOWER


class Certifier:
    """An adapter writes `values` and `duals`; everything else is worked out from those two and the program."""

    def __init__(self, lp: Program) -> None:
        self.lp = lp
        self.values = np.zeros(lp.num_columns)
        self.reduced_costs = np.zeros(lp.num_columns)
        self.duals = np.zeros(lp.num_rows)
        self.activities = np.zeros(lp.num_rows)
        self.ray = np.zeros(lp.num_rows)
        self.x: Floats = self.values
        self.reduced: Floats = self.reduced_costs
        self.y: Floats = self.duals
        self.activity: Floats = self.activities
        self.multiplier: Floats = self.ray
        self.combined: Floats = np.empty(lp.num_columns)
        self.size: Floats = np.empty(lp.num_columns)
        self.objective = 0.0
        self.bound = -inf
        self.gap = inf
        self.farthest = 0.0  # the largest value in size
        self.dropped_dual = 0.0  # the largest that had the wrong sign, and was set to zero
        self.forgiven_dual = 0.0  # in the careful retries: up to this size, such a dual excuses a gap
        self.is_loose = False  # then only `bound` is proven, and not `objective`
        self.sized = False
        self.has_columns = False
        self.products = 0

    def is_optimal(self) -> bool:
        """Whether the point is feasible and the duals prove it optimal."""
        self.price()
        if not fabs(self.objective) < inf or not self.is_feasible(FEASIBILITY):
            return False
        self.is_loose = not self.gap <= ABSOLUTE_GAP + RELATIVE_GAP * fabs(self.objective)
        return not self.is_loose or (0 < self.dropped_dual <= self.forgiven_dual and self.bound > -inf)

    def far_from_bounds(self, distance: float) -> NDArray[np.bool_]:
        """For the columns and then the rows: whether the value is this far from zero and from both its bounds."""
        lp, values = self.lp, np.concatenate((self.values, self.activities))
        lower, upper = np.concatenate((lp.lower, lp.row_lower)), np.concatenate((lp.upper, lp.row_upper))
        far: NDArray[np.bool_] = np.minimum(np.abs(values), np.minimum(values - lower, upper - values)) > distance
        return far

    def is_feasible(self, share: float) -> Bool:
        """A row may be violated by the absolute tolerance, or by `share` of its largest term."""
        lp = self.lp
        self.multiply()
        for j in range(lp.num_columns):
            x = self.x[j]
            allowed = FEASIBILITY + ROUNDING * fabs(x)
            if not (lp.lb[j] - x <= allowed and x - lp.ub[j] <= allowed):
                return False
        for i in range(lp.num_rows):
            violation = max(lp.lhs[i] - self.activity[i], self.activity[i] - lp.rhs[i])
            if not violation <= FEASIBILITY and not violation <= share * self._largest_term(i):
                return False
        return True

    def _largest_term(self, row: Int) -> float:
        lp = self.lp
        largest: float = 0.0
        for k in range(lp.start[row], lp.start[row + 1]):
            largest = max(largest, fabs(lp.value[k] * self.x[lp.index[k]]))
        return largest

    def multiply(self) -> None:
        """Work out the activities."""
        lp = self.lp
        self.products += 1
        if self.products == PRODUCTS_BEFORE_TRANSPOSING:
            columns = lp.rows.transposed()
            self.column_start: Ints = columns.start
            self.column_index: Ints = columns.index
            self.column_value: Floats = columns.value
            self.has_columns = True
        if not self.has_columns:
            for i in range(lp.num_rows):
                total: float = 0.0
                for k in range(lp.start[i], lp.start[i + 1]):
                    total += lp.value[k] * self.x[lp.index[k]]
                self.activity[i] = total
            return
        for i in range(lp.num_rows):
            self.activity[i] = 0.0
        for j in range(lp.num_columns):
            x = self.x[j]
            if x != 0.0:
                for k in range(self.column_start[j], self.column_start[j + 1]):
                    self.activity[self.column_index[k]] += self.column_value[k] * x

    def price(self) -> float:
        """Work out the objective, the reduced costs and the dual bound, which is returned.

        `gap` is the distance from objective to bound, less what reduced costs within tolerance account for.
        """
        lp = self.lp
        bound: float = 0.0
        objective: float = 0.0
        forgiven: float = 0.0
        largest: float = 0.0
        farthest: float = 0.0
        self.dropped_dual = 0.0
        for i in range(lp.num_rows):
            y = self.y[i]
            if y != 0.0:
                side = lp.lhs[i] if y > 0.0 else lp.rhs[i]
                if fabs(side) == inf or (fabs(y) < NOISE and fabs(side) > FAR * FAR):
                    self.y[i] = 0.0
                    self.dropped_dual = max(self.dropped_dual, fabs(y))
                else:
                    bound += y * side
                    largest = max(largest, fabs(y))
        for j in range(lp.num_columns):
            self.reduced[j] = lp.c[j]
        self._subtract_rows(self.y, self.reduced)
        self.sized = False
        noisiest: float = inf
        if largest > HUGE_DUAL:
            huge: float = HUGE_DUAL
            for j in range(lp.num_columns):
                huge = max(huge, HUGE_DUAL * fabs(lp.c[j]))
            if largest > huge:
                noisiest = huge
                bound -= self._rounding_error()
        for j in range(lp.num_columns):
            x = self.x[j]
            d = self.reduced[j]
            objective += lp.c[j] * x
            farthest = max(farthest, fabs(x))
            if d == 0.0:
                continue
            limit = lp.lb[j] if d > 0.0 else lp.ub[j]
            if x != limit:
                is_far: Bool = fabs(limit - x) > FAR
                is_noise: Bool = fabs(d) <= (DUAL_FEASIBILITY if self.forgiven_dual > 0 else STRICT_DUAL_FEASIBILITY)
                if is_far and not is_noise:
                    if not self.sized:
                        self._measure(self.y, 0.0)
                    is_noise = fabs(d) <= NOISE * min(self.size[j], noisiest)
                if is_noise and is_far and fabs(limit) > FAR:
                    # The point may be garbage, so it can lower the bound but not raise it.
                    limit = min(max(x if d * x < 0 else 0.0, lp.lb[j]), lp.ub[j])
                if is_noise:
                    forgiven += d * (x - limit)
                if fabs(d) <= NOISE * 0.01:
                    self.reduced[j] = 0.0
            bound += d * limit
        self.objective, self.farthest = objective, farthest
        self.bound = bound if bound < inf else -inf
        self.gap = objective - self.bound - forgiven
        return self.bound

    def _rounding_error(self) -> float:
        """Of the dual bound."""
        lp = self.lp
        self._measure(self.y, 0.0)
        terms: float = 0.0
        for i in range(lp.num_rows):
            if self.y[i] != 0.0:
                terms += fabs(self.y[i] * (lp.lhs[i] if self.y[i] > 0.0 else lp.rhs[i]))
        for j in range(lp.num_columns):
            reach: float = max(fabs(lp.lb[j]), fabs(lp.ub[j]))
            terms += self.size[j] * (reach if reach <= FAR else max(fabs(self.x[j]), 10.0))
        return LAST_DIGITS * terms

    def _subtract_rows(self, weights: Floats, total: Floats) -> None:
        lp = self.lp
        for i in range(lp.num_rows):
            weight = weights[i]
            if weight != 0.0:
                for k in range(lp.start[i], lp.start[i + 1]):
                    total[lp.index[k]] -= weight * lp.value[k]

    def _measure(self, weights: Floats, floor: float) -> None:
        """For each column, the summed size of the terms of weights·A; a nonzero weight counts as at least `floor`."""
        lp = self.lp
        for j in range(lp.num_columns):
            self.size[j] = 0.0
        for i in range(lp.num_rows):
            if weights[i] != 0.0:
                weight = max(fabs(weights[i]), floor)
                for k in range(lp.start[i], lp.start[i + 1]):
                    self.size[lp.index[k]] += weight * fabs(lp.value[k])
        self.sized = True

    def proves_infeasible(self, candidate: Floats) -> bool:
        """Whether these multipliers are a Farkas proof. They are left in `ray`, cleaned, the largest of size 1."""
        lp = self.lp
        if len(candidate) != lp.num_rows:
            return False
        largest: float = 0.0
        for i in range(lp.num_rows):
            if not fabs(candidate[i]) < inf:
                return False
            largest = max(largest, fabs(candidate[i]))
        if largest == 0.0:
            return False
        proof: float = 0.0
        terms: float = 0.0
        for i in range(lp.num_rows):
            y = candidate[i] / largest
            side = lp.lhs[i] if y > 0.0 else lp.rhs[i]
            if fabs(side) == inf:
                y = 0.0
            else:
                proof += y * side
                terms += fabs(y * side)
            self.multiplier[i] = y
        for j in range(lp.num_columns):
            self.combined[j] = 0.0
        self._subtract_rows(self.multiplier, self.combined)
        self.sized = False
        for j in range(lp.num_columns):
            d = self.combined[j]
            if d == 0.0:
                continue
            limit = lp.lb[j] if d > 0.0 else lp.ub[j]
            if fabs(limit) > FAR:
                if not self.sized:
                    self._measure(self.multiplier, 0.01)
                if fabs(d) <= NOISE * self.size[j]:
                    limit = min(max(0.0, lp.lb[j]), lp.ub[j])
                    proof -= fabs(d) * (ROUNDED_REACH if fabs(d) <= ROUNDING * self.size[j] else NOISY_REACH)
            proof += d * limit
            terms += fabs(d * limit)
        return proof > 10 * ROUNDING * (terms + 100.0)

    def proves_unbounded(self, direction: NDArray[np.float64]) -> bool:
        """Whether the objective falls along this direction, and no bound or row is ever met."""
        lp = self.lp
        if ((direction > 0) & (lp.upper < inf)).any() or ((direction < 0) & (lp.lower > -inf)).any():
            return False
        terms = lp.rows.value * direction[lp.rows.index]
        drift = lp.rows.reduce_rows(np.add, terms)
        allowed = NOISE * lp.rows.reduce_rows(np.add, np.abs(terms)) + ROUNDING
        if ((drift > allowed) & (lp.row_upper < inf)).any() or ((drift < -allowed) & (lp.row_lower > -inf)).any():
            return False
        # The fall must not come from entries so small that the rows' allowance has covered them.
        noise = NOISE * np.abs(direction) + np.where(direction != 0, 10 * ROUNDING, 0.0)
        return bool(lp.cost @ direction < -(np.abs(lp.cost) @ noise))

    def basis_of(self, basic: Ints) -> NDArray[np.int8]:
        """The basis with these basic variables, and each other one at the bound nearest to the point."""
        lp = self.lp
        result = np.empty(lp.num_columns + lp.num_rows, np.int8)
        basis: Codes = result
        for j in range(lp.num_columns):
            basis[j] = AT_UPPER if lp.ub[j] - self.x[j] < self.x[j] - lp.lb[j] else AT_LOWER
        for i in range(lp.num_rows):
            is_upper: Bool = lp.rhs[i] - self.activity[i] < self.activity[i] - lp.lhs[i]
            basis[lp.num_columns + i] = AT_UPPER if is_upper else AT_LOWER
        for i in range(len(basic)):
            basis[basic[i]] = BASIC
        return result
