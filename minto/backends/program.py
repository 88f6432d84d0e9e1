"""The interface's own copy of the LP, and the checks of a backend's answers against it.

Any multipliers y give the lower bound  Σ y_i·(lhs_i if y_i > 0 else rhs_i) + Σ d_j·(l_j if d_j > 0 else u_j),  where
d = c - Aᵀy. With c = 0, a positive bound proves the LP infeasible. (Neumaier and Shcherbina, "Safe bounds in linear and
mixed-integer linear programming", 2004.) Where the terms are large, the sums carry what rounding takes from them
(Ogita, Rump and Oishi, "Accurate sum and dot product", 2005), so that no check depends on where zero is.
"""

import cython
import numpy as np
from numpy.typing import NDArray

from minto.errors import BackendError
from minto.model import numerics
from minto.model.exact import exact_dot
from minto.model.sparse import SparseRows

if not cython.compiled:
    from math import fabs, inf

    from minto.arrays import Bool, Codes, Flags, Floats, Int, Ints
    from minto.model.exact import lost_in_step

INFINITE = cython.declare(cython.double, numerics.INFINITE)
FEASIBILITY = cython.declare(cython.double, numerics.FEASIBILITY)
OPTIMALITY = cython.declare(cython.double, numerics.OPTIMALITY)
ZERO = cython.declare(cython.double, numerics.ZERO)
ZERO_REDUCED_COST = cython.declare(cython.double, numerics.ZERO_REDUCED_COST)
NINE_DIGITS = cython.declare(cython.double, numerics.NINE_DIGITS)
LAST_DIGITS = cython.declare(cython.double, numerics.LAST_DIGITS)
ROUNDING = cython.declare(cython.double, numerics.ROUNDING)
DRIFT = cython.declare(cython.double, numerics.DRIFT)
LP_NOISE = cython.declare(cython.double, numerics.LP_NOISE)
NOTICEABLE = cython.declare(cython.double, numerics.NOTICEABLE)
# Terms up to this size are added up plainly: their last digits are far within the tolerance.
PLAIN_TERMS = cython.declare(cython.double, numerics.OPTIMALITY / numerics.ROUNDING)
# A bound this far from the point would turn noise in a reduced cost into a useless dual bound.
FAR = cython.declare(cython.double, 1e6)
LEAST_REACH = cython.declare(cython.double, 10.0)  # of a column, in sizing the terms of a bound
# Duals beyond this multiple of the largest cost have drowned the costs, and excuse no more noise.
HUGE_DUAL = cython.declare(cython.double, 1e6)
# The rounding error of an entry of a ray, which has been divided by the largest.
RAY_ROUNDING = cython.declare(cython.double, 10 * numerics.ROUNDING)
# A Farkas proof must survive it if a column whose multiplier is taken for noise moves by this much; by less if that
# multiplier is no more than rounding.
NOISY_REACH = cython.declare(cython.double, 1e10)
ROUNDED_REACH = cython.declare(cython.double, 1e3)
# A value and a bound that agree to this share are as close as an LP solver brings them: eight digits.
CLOSE = cython.declare(cython.double, 10 * numerics.LP_NOISE)
# A copy of the matrix by columns lets A·x skip the zeros of x; it pays once the matrix has lasted this many solves.
PRODUCTS_BEFORE_TRANSPOSING = cython.declare(cython.Py_ssize_t, 30)

AT_LOWER = cython.declare(cython.Py_ssize_t, 0)
BASIC = cython.declare(cython.Py_ssize_t, 1)
AT_UPPER = cython.declare(cython.Py_ssize_t, 2)
FREE = cython.declare(cython.Py_ssize_t, 3)


@cython.cfunc
@cython.inline
def _is_noise(reduced_cost: float, size: float, share: float) -> Bool:
    """A share of the terms' size, but of a penalty no more than its last digits: the rest may be a real cost."""
    return fabs(reduced_cost) <= max(min(share * size, NOTICEABLE), 2 * LAST_DIGITS * size)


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

    def slack(self, row: Int, side: float, x: Floats) -> float:
        """side - row·x, rounded once."""
        if fabs(side) == inf:
            return side
        lost: float = 0.0
        for k in range(self.start[row], self.start[row + 1]):
            lost += lost_in_step(side, -self.value[k], x[self.index[k]])
            side -= self.value[k] * x[self.index[k]]
        return side + lost

    def slacks(self, sides: Floats, x: Floats) -> NDArray[np.float64]:
        result = np.empty(self.num_rows)
        each: Floats = result
        for i in range(self.num_rows):
            each[i] = self.slack(i, sides[i], x)
        return result

    def misses(self, x: Floats) -> NDArray[np.float64]:
        """By how much each row is violated, in plain arithmetic; negative if it has room."""
        result = np.empty(self.num_rows)
        each: Floats = result
        for i in range(self.num_rows):
            activity: float = 0.0
            for k in range(self.start[i], self.start[i + 1]):
                activity += self.value[k] * x[self.index[k]]
            each[i] = max(self.lhs[i] - activity, activity - self.rhs[i])
        return result

    def blocking_sides(self, direction: NDArray[np.float64]) -> NDArray[np.float64]:
        """For each row, 1 or -1 if this direction meets its upper or lower side in the end, and else 0."""
        terms = self.rows.value * direction[self.rows.index]
        drift = self.rows.reduce_rows(np.add, terms)
        allowed = LP_NOISE * self.rows.reduce_rows(np.add, np.abs(terms)) + RAY_ROUNDING
        has_side = np.where(drift > 0, self.row_upper < inf, self.row_lower > -inf)
        return np.where(has_side & (np.abs(drift) > allowed), np.sign(drift), 0.0)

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
        self.lost: Floats = np.empty(lp.num_columns)
        self.size: Floats = np.empty(lp.num_columns)
        self.leverage: Floats = np.empty(lp.num_columns)
        self.row_size: Floats = np.empty(lp.num_rows)  # of its coefficients, summed
        for i in range(lp.num_rows):
            total: float = 0.0
            for k in range(lp.start[i], lp.start[i + 1]):
                total += fabs(lp.value[k])
            self.row_size[i] = total
        self.objective = 0.0
        self.objective_terms = 0.0  # their sizes, summed
        self.bound = -inf
        self.excused = 0.0  # how much of the bound huge duals may have made of the rows' ninth digits
        self.column_gap = inf  # the columns' part in the gap between those two, less what is noise
        self.farthest = 0.0  # the largest value in size
        self.clipping_cost = 0.0  # of moving the point within its bounds, which a penalty can make dear
        self.dropped_dual = 0.0  # the largest that had the wrong sign, and was set to zero
        self.holds = False  # whether the point is known to be feasible
        self.is_loose = False  # whether the objective may hide a gain: only `bound` is proven
        self.noisiest = inf
        self.sized = False
        self.has_columns = self.has_leverage = False
        self.products = 0

    def is_optimal(self, is_lenient: Bool = False) -> bool:
        """Whether the point is feasible, and nothing but noise lies between its value and the dual bound.

        Leniency takes more of a reduced cost for noise.
        """
        self.holds = self.is_feasible(ROUNDING, LAST_DIGITS)
        self._price(is_lenient)
        gap: float = self.objective - self.bound
        if fabs(gap) + LAST_DIGITS * self.objective_terms <= OPTIMALITY:
            self.is_loose = False
            return self.holds and self.clipping_cost <= NOTICEABLE
        real_gap: float = self.column_gap + self._row_gap() if fabs(gap) < inf else inf
        # The share is capped, or a large constant in the objective would hide what is left to gain.
        allowed: float = OPTIMALITY + min(CLOSE * fabs(self.objective), NOTICEABLE)
        self.is_loose = not (gap <= allowed or real_gap <= allowed)
        return self.holds and real_gap <= OPTIMALITY and self.clipping_cost <= NOTICEABLE

    def _row_gap(self) -> float:
        """The rows' part in the gap between the objective and the bound, less what is noise."""
        lp = self.lp
        gap: float = 0.0
        for i in range(lp.num_rows):
            y = self.y[i]
            side = lp.lhs[i] if y > 0.0 else lp.rhs[i]
            if y != 0.0 and side != self.activity[i]:
                slack: float = fabs(lp.slack(i, side, self.x))
                largest: float = self._largest_term(i)
                is_dear: Bool = fabs(y) * slack > NOTICEABLE and slack > 2 * LAST_DIGITS * largest  # as by a penalty
                if is_dear or slack > ZERO + ROUNDING * largest:
                    gap += fabs(y) * slack
        return gap

    def far_from_bounds(self, distance: float) -> NDArray[np.bool_]:
        """For the columns and then the rows: whether the value is this far from zero and from both its bounds."""
        lp, values = self.lp, np.concatenate((self.values, self.activities))
        lower, upper = np.concatenate((lp.lower, lp.row_lower)), np.concatenate((lp.upper, lp.row_upper))
        with np.errstate(invalid="ignore"):
            far: NDArray[np.bool_] = np.minimum(np.abs(values), np.minimum(values - lower, upper - values)) > distance
        return far

    def is_feasible(self, row_share: float, bound_share: float) -> Bool:
        """To within the tolerance, plus these shares of a row's largest term and of a value."""
        lp = self.lp
        self.multiply()
        self.clipping_cost = 0.0
        for j in range(lp.num_columns):
            x = self.x[j]
            if not lp.lb[j] <= x <= lp.ub[j]:
                excess: float = lp.lb[j] - x if x < lp.lb[j] else x - lp.ub[j]
                if not excess <= FEASIBILITY + bound_share * fabs(x):
                    return False
                if excess > 2 * LAST_DIGITS * fabs(x):
                    self.clipping_cost += excess * fabs(lp.c[j])
        for i in range(lp.num_rows):
            if not max(lp.lhs[i] - self.activity[i], self.activity[i] - lp.rhs[i]) <= FEASIBILITY:
                violation: float = max(lp.slack(i, lp.lhs[i], self.x), -lp.slack(i, lp.rhs[i], self.x))
                if not violation <= FEASIBILITY + row_share * self._largest_term(i):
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

    def price(self) -> None:
        """Work out the activities, the objective, the reduced costs and the dual bound, trusting nothing."""
        self.holds = False
        self.multiply()
        self._price(False)

    def _price(self, is_lenient: Bool) -> None:
        lp = self.lp
        self._evaluate()
        bound: float = 0.0
        lost: float = 0.0
        terms: float = self._clean_duals()
        is_exact: Bool = not terms <= PLAIN_TERMS
        for i in range(lp.num_rows):
            y = self.y[i]
            if y != 0.0:
                side = lp.lhs[i] if y > 0.0 else lp.rhs[i]
                if is_exact:
                    lost += lost_in_step(bound, y, side)
                bound += y * side
        for j in range(lp.num_columns):
            self.reduced[j] = lp.c[j]
        self._subtract_rows(self.y, self.reduced, is_exact)
        self.column_gap = 0.0
        for j in range(lp.num_columns):
            d = self.reduced[j]
            if d == 0.0:
                continue
            limit = lp.lb[j] if d > 0.0 else lp.ub[j]
            if self.x[j] != limit:
                limit = self._price_off_bound(j, limit, is_lenient)
            if is_exact and limit != 0.0:
                lost += lost_in_step(bound, d, limit) + self.lost[j] * limit
            bound += d * limit
        # The data's own last digits count once the duals have drowned the costs: they are then nearly a Farkas ray.
        is_drowned: Bool = self._are_costs_drowned()
        bound += lost - (2 * LAST_DIGITS * self._terms_in_box() if is_drowned else ROUNDING * ROUNDING * terms)
        # Such a ray must bear what a proof of infeasibility must, unless a feasible point bears its bound out.
        self.excused = 0.0
        if is_drowned:
            for i in range(lp.num_rows):
                self.excused += self._printing_error(i, self.y[i])
        self.bound = bound if bound < inf else -inf
        if not (self.holds and bound <= self.objective + NOTICEABLE):
            self.excuse_nothing()

    def excuse_nothing(self) -> None:
        """Lower the bound until it also holds for points that miss a row in its ninth digit."""
        self.bound = self.bound - self.excused if self.excused < inf else -inf
        self.excused = 0.0

    def _printing_error(self, row: Int, multiplier: float) -> float:
        return NINE_DIGITS * fabs(multiplier) * min(self.row_size[row], 1.0)

    def _are_costs_drowned(self) -> Bool:
        lp = self.lp
        largest: float = 0.0
        for i in range(lp.num_rows):
            largest = max(largest, fabs(self.y[i]))
        if largest <= HUGE_DUAL:
            return False
        for j in range(lp.num_columns):
            if largest <= HUGE_DUAL * fabs(lp.c[j]):
                return False
        return True

    def _terms_in_box(self) -> float:
        """The most that the bound's terms add up to, with no column further out than its own bounds allow."""
        lp = self.lp
        reach: float = max(self.farthest, LEAST_REACH)
        terms: float = self.objective_terms
        for i in range(lp.num_rows):
            if self.y[i] != 0.0:
                terms += fabs(self.y[i] * (lp.lhs[i] if self.y[i] > 0.0 else lp.rhs[i]))
        self._measure(self.y, 0.0)
        for j in range(lp.num_columns):
            terms += self.size[j] * min(reach, max(fabs(lp.lb[j]), fabs(lp.ub[j])))
        self.sized = False
        return terms

    def _evaluate(self) -> None:
        lp = self.lp
        objective: float = 0.0
        terms: float = 0.0
        farthest: float = 0.0
        for j in range(lp.num_columns):
            x = self.x[j]
            objective += lp.c[j] * x
            terms += fabs(lp.c[j] * x)
            farthest = max(farthest, fabs(x))
        if terms > PLAIN_TERMS:
            lost: float = 0.0
            objective = 0.0
            for j in range(lp.num_columns):
                lost += lost_in_step(objective, lp.c[j], self.x[j])
                objective += lp.c[j] * self.x[j]
            objective += lost
        self.objective, self.objective_terms, self.farthest = objective, terms, farthest

    def _clean_duals(self) -> float:
        """Drop those that point at no side, or are noise. Returns the most that the bound's terms add up to."""
        lp = self.lp
        terms: float = self.objective_terms
        reach: float = max(self.farthest, LEAST_REACH)
        self.dropped_dual = 0.0
        for i in range(lp.num_rows):
            y = self.y[i]
            if y != 0.0:
                side = lp.lhs[i] if y > 0.0 else lp.rhs[i]
                if fabs(side) == inf or (fabs(y) < LP_NOISE and fabs(side - self.activity[i]) > FAR):
                    self.y[i] = 0.0
                    self.dropped_dual = max(self.dropped_dual, fabs(y))
                else:
                    terms += fabs(y) * (fabs(side) + self.row_size[i] * reach)
        return terms

    def _price_off_bound(self, j: Int, limit: float, is_lenient: Bool) -> float:
        """Column j is not at the `limit` that its reduced cost points at. Returns where the dual bound takes it."""
        lp = self.lp
        x = self.x[j]
        d = self.reduced[j]
        if fabs(d) <= LP_NOISE / 100:
            self.reduced[j] = 0.0
        if fabs(limit - x) > FAR:
            if is_lenient:
                is_noise: Bool = fabs(d) <= OPTIMALITY or _is_noise(d, self._size_of(j), LP_NOISE)
            else:
                is_noise = fabs(d) <= DRIFT or (fabs(limit) == inf and self._is_harmless(j, d))
                is_noise = is_noise or _is_noise(d, self._size_of(j), DRIFT)
            if is_noise:
                is_sound: Bool = x == lp.lb[j] or x == lp.ub[j]
                if self.holds and not is_sound and d * x > DRIFT:
                    is_sound = _is_noise(d, self._size_of(j), DRIFT)
                # A point that may be garbage can lower the bound, but not raise it.
                limit = min(max(x if is_sound or d * x < 0 else 0.0, lp.lb[j]), lp.ub[j])
        distance: float = fabs(x - limit)
        is_real: Bool = distance > FAR or (fabs(d) > ZERO_REDUCED_COST and distance > ZERO + LAST_DIGITS * fabs(x))
        is_real |= fabs(d) * distance > NOTICEABLE and distance > 2 * LAST_DIGITS * fabs(x)  # as with a penalty
        if is_real and (not self.holds or not _is_noise(d, self._size_of(j), ROUNDING)):
            self.column_gap += fabs(d) * distance
        return limit

    def _is_harmless(self, j: Int, d: float) -> Bool:
        """Whether a reduced cost gains nothing to speak of, however far the point or the rows suggest that j can go."""
        if fabs(d) > ZERO_REDUCED_COST:
            return False
        if not self.has_leverage:
            self._measure_leverage()
        return fabs(d) * max(self.farthest, self.leverage[j]) <= OPTIMALITY + ZERO_REDUCED_COST * self.objective_terms

    def _measure_leverage(self) -> None:
        """For each column, the furthest that it must go to make up for a unit step of all others in one of its rows."""
        lp = self.lp
        for j in range(lp.num_columns):
            self.leverage[j] = 1.0
        for i in range(lp.num_rows):
            for k in range(lp.start[i], lp.start[i + 1]):
                if self.row_size[i] > self.leverage[lp.index[k]] * fabs(lp.value[k]) > 0.0:
                    self.leverage[lp.index[k]] = self.row_size[i] / fabs(lp.value[k])
        self.has_leverage = True

    def _size_of(self, j: Int) -> float:
        """Of the terms of column j's reduced cost."""
        lp = self.lp
        if not self.sized:
            self._measure(self.y, 0.0)
            self.noisiest = HUGE_DUAL
            for k in range(lp.num_columns):
                self.noisiest = max(self.noisiest, HUGE_DUAL * fabs(lp.c[k]))
        return min(self.size[j], self.noisiest)

    def _subtract_rows(self, weights: Floats, total: Floats, is_exact: Bool) -> None:
        """total -= weights·A. If that is to be exact, `lost` holds what lies beyond the last digit of each total."""
        lp = self.lp
        self.sized = False
        if not is_exact:
            for i in range(lp.num_rows):
                weight = weights[i]
                if weight != 0.0:
                    for k in range(lp.start[i], lp.start[i + 1]):
                        total[lp.index[k]] -= weight * lp.value[k]
            return
        for j in range(lp.num_columns):
            self.lost[j] = 0.0
        for i in range(lp.num_rows):
            weight = -weights[i]
            if weight != 0.0:
                for k in range(lp.start[i], lp.start[i + 1]):
                    column = lp.index[k]
                    self.lost[column] += lost_in_step(total[column], weight, lp.value[k])
                    total[column] += weight * lp.value[k]
        for j in range(lp.num_columns):
            lost = self.lost[j]
            if lost != 0.0:
                self.lost[j] = lost_in_step(total[j], lost, 1.0)
                total[j] += lost

    def _measure(self, weights: Floats, floor: float) -> None:
        """For each column, the summed size of the terms of weights·A; a nonzero weight counts as at least `floor`."""
        lp = self.lp
        for j in range(lp.num_columns):
            self.size[j] = 0.0
        for i in range(lp.num_rows):
            if weights[i] != 0.0:
                weight = fabs(weights[i])
                # A tiny weight is no noise if its row is so large that it still counts.
                if weight >= LP_NOISE or weight * self.row_size[i] <= NOTICEABLE:
                    weight = max(weight, floor)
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
            if fabs(lp.lhs[i] if candidate[i] > 0.0 else lp.rhs[i]) < inf:
                largest = max(largest, fabs(candidate[i]))
        if largest == 0.0:
            return False
        proof: float = 0.0
        terms: float = 0.0
        for i in range(lp.num_rows):
            y = candidate[i] / largest
            side = lp.lhs[i] if y > 0.0 else lp.rhs[i]
            # A multiplier that is mere noise must not make a proof out of a huge side.
            if fabs(side) == inf or fabs(y) < ROUNDING:
                y = 0.0
            else:
                proof += y * side - self._printing_error(i, y)
                terms += fabs(y * side)
            self.multiplier[i] = y
        for j in range(lp.num_columns):
            self.combined[j] = 0.0
        self._subtract_rows(self.multiplier, self.combined, True)
        for j in range(lp.num_columns):
            d = self.combined[j]
            if d != 0.0:
                limit: float = self._reach(j, d)
                proof += d * limit
                terms += fabs(d * limit)
        return proof > ZERO / 10 + ROUNDING * terms

    def _reach(self, j: Int, d: float) -> float:
        """Where a Farkas proof in which column j has the multiplier d must take it to lie."""
        lp = self.lp
        limit: float = lp.lb[j] if d > 0.0 else lp.ub[j]
        home: float = min(max(0.0, lp.lb[j]), lp.ub[j])
        if fabs(limit - home) <= FAR:
            return limit
        if not self.sized:
            self._measure(self.multiplier, 0.01)
        if fabs(d) > LP_NOISE * self.size[j]:
            return limit
        reach: float = NOISY_REACH
        if fabs(d) <= RAY_ROUNDING * self.size[j] and fabs(self.x[j] - home) < reach:
            reach = ROUNDED_REACH + fabs(self.x[j] - home)
        return max(home - reach, limit) if d > 0.0 else min(home + reach, limit)

    def proves_unbounded(self, direction: NDArray[np.float64]) -> bool:
        """Whether the objective falls along this direction, and no bound or row is ever met."""
        lp = self.lp
        if ((direction > 0) & (lp.upper < inf)).any() or ((direction < 0) & (lp.lower > -inf)).any():
            return False
        if lp.blocking_sides(direction).any():
            return False
        # The fall must not come from entries so small that the rows' allowance has covered them.
        noise = LP_NOISE * np.abs(direction) + np.where(direction != 0, 10 * RAY_ROUNDING, 0.0)
        if lp.cost @ direction < -(np.abs(lp.cost) @ noise):
            return True
        # A ray that needs no allowance proves a small fall too, as is left where large costs cancel.
        change = -lp.slacks(np.zeros(lp.num_rows), direction)
        if (((change > 0) & (lp.row_upper < inf)) | ((change < 0) & (lp.row_lower > -inf))).any():
            return False
        doubt = ROUNDING * float(np.abs(lp.cost) @ np.abs(direction)) + NOTICEABLE * float(np.abs(direction).max())
        return exact_dot(lp.cost, direction) < -doubt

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
