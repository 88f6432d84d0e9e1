"""The model while it is being reduced, and the elementary changes from which every reduction is made."""

import cython
import numpy as np
from numpy.typing import NDArray

from minto.model import numerics
from minto.model.exact import exact_dot
from minto.model.model import Model
from minto.model.sparse import SparseRows
from minto.model.switched import SwitchedBounds
from minto.presolve.held_bounds import HeldBounds

if not cython.compiled:
    from math import fabs, inf

    from numpy import ceil, floor

    from minto.arrays import Bool, Flags, Floats, Int, Ints
    from minto.model.exact import lost_in_product, lost_in_sum
    from minto.presolve.exactness import is_remainder, is_round
    from minto.presolve.matrix import CrossMatrix
    from minto.presolve.postsolve import Postsolve
    from minto.structure.cliques import CliqueTable
    from minto.structure.implications import ImplicationTable

    def sign_of(side: Int) -> float:
        """The factor on a row's coefficients in one of its sides. Compiled code inlines it from workspace.pxd."""
        return -1.0 if side & 1 else 1.0


FEASIBILITY = cython.declare(cython.double, numerics.FEASIBILITY)
ZERO = cython.declare(cython.double, numerics.ZERO)
LAST_DIGITS = cython.declare(cython.double, numerics.LAST_DIGITS)
# A bound computed from a sum with more rounding error than this is not trusted.
TRUSTED_ERROR = cython.declare(cython.double, numerics.FEASIBILITY / 10)


class Workspace:
    """Rows and columns keep their numbers throughout: a dropped row is empty and has no limits.

    Row i has two *sides*: side 2i is a·x ≤ limit[2i], and side 2i + 1 is -a·x ≤ limit[2i + 1]. So `side ^ 1` is the
    opposite one. `least[side]` is the least activity that the bounds allow, over all but the `unbounded_terms[side]`
    terms that have no least; it is always up to date, to within `noise[side]`.

    `stated_lower` and `stated_upper` are the bounds without what was merely deduced from rows. `point` is the debug
    solution, if `has_point`: a reduction that may lose it moves it to a point as good. A row or column that changes is
    stamped with `clock`, so that a pass can skip what it has seen.

    A column that a switched bound names is *held*. It keeps its meaning, unless another inherits its part. And no dual
    reduction makes a move that is `locked`: 2j lowers x_j, and 2j + 1 raises it.
    """

    def __init__(
        self, model: Model, dual_reductions: bool, keep_indices: bool, point: NDArray[np.float64] | None
    ) -> None:
        self.dual_reductions = dual_reductions
        self.keep_indices = keep_indices
        self.tighten_continuous = False
        self.has_point = point is not None
        self.point: Floats = np.zeros(model.num_columns) if point is None else np.array(point, np.float64)
        self.counts: dict[str, int] = {}
        self.changes = 0
        self.clock = 0
        self.postsolve = Postsolve()
        self.cliques = CliqueTable(model.num_columns)
        self.implications = ImplicationTable(model.num_columns)

        self.num_columns = model.num_columns
        self.cost: Floats = model.cost.copy()
        self.offset_terms: list[tuple[float, float]] = [(model.offset, 1.0)]  # products, summed only at the end
        self.integer: Flags = model.integer.copy()
        self.lower: Floats = model.lower.copy()
        self.upper: Floats = model.upper.copy()
        self.removed: Flags = np.zeros(self.num_columns, np.bool_)
        self.redefined: Flags = np.zeros(self.num_columns, np.bool_)  # the tables speak of what it was before
        self.has_moved: Flags = np.zeros(self.num_columns, np.bool_)  # its origin is not the given one
        self.column_changed_at: Ints = np.zeros(self.num_columns, np.int32)
        self.blur: Floats = np.zeros(self.num_columns)  # the rounding error of bounds that were read from a row
        self.infeasible = False
        for column in range(self.num_columns):
            if self.integer[column]:
                self.lower[column] = ceil(self.lower[column] - FEASIBILITY) + 0.0
                self.upper[column] = floor(self.upper[column] + FEASIBILITY)
            if not self.lower[column] - self.upper[column] <= FEASIBILITY:
                self.infeasible = True
            self.upper[column] = max(self.upper[column], self.lower[column])
        self.stated_lower: Floats = np.array(self.lower)
        self.stated_upper: Floats = np.array(self.upper)
        self._hold(model.switched)

        self.spare_row = model.num_rows  # holds an equation that is not in the model while it is substituted
        self.num_rows = model.num_rows + 1
        given = model.matrix
        start = np.append(given.start, given.start[model.num_rows])
        self.matrix = CrossMatrix(SparseRows(start, given.index, given.value, self.num_columns))
        self.rows = self.matrix.rows
        self.columns = self.matrix.columns
        limit = np.full((self.num_rows, 2), inf)
        limit[: model.num_rows, 0] = model.row_upper
        limit[: model.num_rows, 1] = -model.row_lower
        self.limit: Floats = limit.ravel()
        self.altered: Flags = np.zeros(self.num_rows, np.bool_)  # no longer says what the given row said
        self.row_changed_at: Ints = np.zeros(self.num_rows, np.int32)
        self.drift: Floats = np.zeros(self.num_rows)  # the rounding error that changes have left in the row
        self.least: Floats = np.zeros(2 * self.num_rows)
        self.noise: Floats = np.zeros(2 * self.num_rows)
        self.unbounded_terms: Ints = np.zeros(2 * self.num_rows, np.int32)
        for row in range(self.num_rows):
            self.measure(row)
            if not self.limit[2 * row] + self.limit[2 * row + 1] >= -FEASIBILITY:
                self.infeasible = True

    def model(self) -> Model:
        """A copy in the present numbering, in which removed columns are fixed and cost nothing."""
        limit = np.asarray(self.limit)
        costs, values = np.array(self.offset_terms).T
        return Model(
            np.array(self.cost),
            self.matrix.packed(),
            0.0 - limit[1::2],
            limit[::2].copy(),
            np.array(self.lower),
            np.array(self.upper),
            np.array(self.integer, np.bool_),
            exact_dot(costs, values),
            switched=self.switched_bounds(),
        )

    def switched_bounds(self) -> SwitchedBounds:
        return self.held.current()

    def note(self, label: str) -> None:
        """Count a reduction for the log."""
        self.counts[label] = self.counts.get(label, 0) + 1
        self.changes += 1

    def restamp(self) -> None:
        """Have every row looked at again."""
        self.row_changed_at[:] = self.clock

    def settle_switches(self) -> None:
        """Impose the switched bounds that are on, turn off those that cannot be, and forget all that say no more."""
        held = self.held.current()
        rest, lower, upper = held.settled(np.asarray(self.lower), np.asarray(self.upper))
        if rest is held:
            return
        for column in np.flatnonzero((lower > np.asarray(self.lower)) | (upper < np.asarray(self.upper))).tolist():
            self.tighten(column, False, lower[column])
            self.tighten(column, True, upper[column])
        was_locked = np.asarray(self.locked)
        self._hold(rest)
        for column in (np.flatnonzero(was_locked != np.asarray(self.locked)) >> 1).tolist():
            self._touch_rows(column)
        for _ in range(len(held) - len(rest)):
            self.note("switched bounds settled")
        self.settle_switches()  # rounding an integer's new bound may have settled more

    def _hold(self, switched: SwitchedBounds) -> None:
        self.held = HeldBounds(switched, self.num_columns)
        self.locked: Flags = np.bincount(switched.locked_moves(), minlength=2 * self.num_columns) > 0
        self.is_switch: Flags = np.bincount(switched.switch, minlength=self.num_columns) > 0

    # Questions

    def bound(self, column: Int, is_upper: Bool) -> float:
        bound: float = self.upper[column] if is_upper else self.lower[column]
        return bound

    def is_open(self, column: Int) -> Bool:
        """Neither fixed nor removed."""
        return bool(self.lower[column] < self.upper[column])

    def is_binary(self, column: Int) -> Bool:
        return bool(self.integer[column] and self.lower[column] == 0 and self.upper[column] == 1)

    def is_held(self, column: Int) -> Bool:
        return bool(self.locked[2 * column] or self.locked[2 * column + 1])

    def is_equation(self, row: Int) -> Bool:
        return bool(self.limit[2 * row] == -self.limit[2 * row + 1])

    def only_side(self, row: Int) -> Int:
        """The side that has a limit, or -1 if both or neither have."""
        if (self.limit[2 * row] < inf) == (self.limit[2 * row + 1] < inf):
            return -1
        return 2 * row if self.limit[2 * row] < inf else 2 * row + 1

    def is_negligible(self, column: Int, distance: float) -> Bool:
        """Whether neither the rows nor the objective would notice the column moving so far."""
        if distance > ZERO:
            return False
        return distance <= 0 or distance * max(self.columns.largest(column), fabs(self.cost[column])) <= 10 * ZERO

    def least_without(self, side: Int, column: Int, value: float) -> float:
        """The least activity of the other terms of a side, in which the column has the coefficient `value`."""
        own: float = value * self.bound(column, value < 0)
        least: float = self.least[side]
        if self.noise[side] > TRUSTED_ERROR * min(fabs(value), 1.0):
            least -= self.noise[side]
        if own == -inf:
            return least if self.unbounded_terms[side] == 1 else -inf
        return least - own if self.unbounded_terms[side] == 0 else -inf

    def is_bound_implied(self, column: Int, is_upper: Bool) -> Bool:
        """Whether the bound is absent, or follows from one row and the bounds of the other columns."""
        bound = self.bound(column, is_upper)
        if fabs(bound) == inf:
            return True
        for k in range(self.columns.start[column], self.columns.end[column]):
            side: Int = 2 * self.columns.index[k] + (0 if (self.columns.value[k] > 0) == is_upper else 1)
            if self.limit[side] < inf:
                value: float = sign_of(side) * self.columns.value[k]
                room: float = self.limit[side] - self.least_without(side, column, value) - value * bound
                if room <= ZERO * min(fabs(value), 1.0):
                    return True
        return False

    def measure(self, row: Int) -> None:
        """Sum the activities afresh, which clears the noise that updates have left."""
        for side in range(2 * row, 2 * row + 2):
            least: float = 0.0
            magnitude: float = 0.0
            blur: float = 0.0
            unbounded: Int = 0
            for k in range(self.rows.start[row], self.rows.end[row]):
                value: float = sign_of(side) * self.rows.value[k]
                term: float = value * self.bound(self.rows.index[k], value < 0)
                if term == -inf:
                    unbounded += 1
                else:
                    least += term
                    magnitude += fabs(term)
                    blur += fabs(value) * self.blur[self.rows.index[k]]
            self.least[side] = least
            self.noise[side] = self.drift[row] + blur + 4 * LAST_DIGITS * magnitude
            self.unbounded_terms[side] = unbounded

    # Changes to columns

    def tighten(self, column: Int, is_upper: Bool, bound: float) -> Bool:
        """Impose a bound that the rows do not imply. Returns whether it is new."""
        moved = self.deduce(column, is_upper, bound)
        if is_upper:
            self.stated_upper[column] = min(self.stated_upper[column], max(bound, self.upper[column]))
        else:
            self.stated_lower[column] = max(self.stated_lower[column], min(bound, self.lower[column]))
        return moved

    def deduce(self, column: Int, is_upper: Bool, bound: float) -> Bool:
        """Impose a bound that the rows imply, rounded if the column is integer. Returns whether it is new."""
        if self.integer[column]:
            bound = floor(bound + FEASIBILITY) if is_upper else ceil(bound - FEASIBILITY) + 0.0
        sign: float = 1.0 if is_upper else -1.0
        old = self.bound(column, is_upper)
        if sign * bound >= sign * old:
            return False
        opposite = self.bound(column, not is_upper)
        if sign * (opposite - bound) > FEASIBILITY:
            self.infeasible = True
            return False
        if self.is_negligible(column, sign * (bound - opposite)):
            bound = opposite
        if bound == old:
            return False
        self._move_bound(column, is_upper, bound)
        return True

    def fix(self, column: Int, value: float) -> None:
        self.set_bounds(column, value, value)

    def set_bounds(self, column: Int, lower: float, upper: float) -> None:
        if lower != self.lower[column]:
            self._move_bound(column, False, lower)
        if upper != self.upper[column]:
            self._move_bound(column, True, upper)
        self.stated_lower[column] = lower
        self.stated_upper[column] = upper

    def remove_column(self, column: Int) -> None:
        """Take a column out of the rows and the objective. Postsolve starts it at its value nearest to zero."""
        while self.columns.length(column) > 0:
            last: Int = self.columns.end[column] - 1
            self.set_entry(self.columns.index[last], self.columns.twin[last], 0.0)
        self.fix(column, min(max(0.0, self.lower[column]), self.upper[column]))
        self.cost[column] = 0.0
        self.removed[column] = True

    def remove_fixed_columns(self) -> None:
        for column in range(self.num_columns):
            if self.removed[column] or self.is_open(column):
                continue
            value = self.lower[column]
            self.add_to_offset(self.cost[column], value)
            for k in range(self.columns.start[column], self.columns.end[column]):
                self.drift[self.columns.index[k]] += fabs(self.columns.value[k]) * self.blur[column]
                if value != 0:
                    self.shift_limits(self.columns.index[k], -self.columns.value[k], value)
            # With the same value in its bounds, the given row still says what this one does.
            while self.columns.length(column) > 0:
                last: Int = self.columns.end[column] - 1
                row = self.columns.index[last]
                altered = self.altered[row]
                self.set_entry(row, self.columns.twin[last], 0.0)
                self.altered[row] = altered
            self.cost[column] = 0.0
            self.removed[column] = True
            self.note("columns fixed")

    def change_variable(self, column: Int, origin: float, step: float) -> None:
        """Let the column stand for t in x = origin + step · t, everywhere but in the rows: those are the caller's."""
        lower: float = (self.lower[column] - origin) / step
        upper: float = (self.upper[column] - origin) / step
        stated_lower: float = (self.stated_lower[column] - origin) / step
        stated_upper: float = (self.stated_upper[column] - origin) / step
        if self.integer[column]:
            lower, upper = ceil(lower) + 0.0, floor(upper)
            self.infeasible |= lower > upper
        self.postsolve.add_term(column, -step)
        self.postsolve.add_step(column, origin, origin, self.lower[column], self.upper[column], self.integer[column])
        self.set_bounds(column, lower, upper)
        if not self.integer[column]:
            self.stated_lower[column], self.stated_upper[column] = stated_lower, stated_upper
        self.add_to_offset(self.cost[column], origin)
        self.cost[column] *= step
        self.point[column] = (self.point[column] - origin) / step
        self.redefined[column] = True

    def hand_over(self, column: Int, heir: Int, constant: float, slope: float) -> None:
        """A held column is about to give way to constant + slope · heir."""
        self.held.substitute(column, heir, constant, slope)
        self.is_switch[heir] |= self.is_switch[column]
        for up in range(2):
            self.locked[2 * heir + (up if slope > 0 else 1 - up)] |= self.locked[2 * column + up]

    def add_to_offset(self, cost: float, value: float) -> None:
        if cost != 0 and value != 0:
            self.offset_terms.append((cost, value))

    def record_row(self, row: Int, column: Int, pivot: float) -> None:
        """Have postsolve move the column, whose coefficient is `pivot`, until the row as it is now holds."""
        for k in range(self.rows.start[row], self.rows.end[row]):
            if self.rows.index[k] != column:
                self.postsolve.add_term(self.rows.index[k], self.rows.value[k] / pivot)
        one: float = self.limit[2 * row] / pivot
        other: float = -self.limit[2 * row + 1] / pivot
        lower, upper = self.lower[column], self.upper[column]
        self.postsolve.add_step(column, min(one, other), max(one, other), lower, upper, self.integer[column])

    # Changes to rows

    def set_limit(self, side: Int, limit: float) -> None:
        row: Int = side >> 1
        if (limit == inf) != (self.limit[side] == inf) or limit == -self.limit[side ^ 1]:
            self._touch_columns(row)
        self.limit[side] = limit
        self.altered[row] = True
        self.row_changed_at[row] = self.clock

    def shift_limits(self, row: Int, factor: float, value: float) -> None:
        """Add a product to both ends of the row's range."""
        amount: float = factor * value
        exact: Bool = is_round(amount) and lost_in_product(factor, value) == 0
        for side in range(2 * row, 2 * row + 2):
            if self.limit[side] < inf:
                exact &= is_round(self.limit[side]) and lost_in_sum(self.limit[side], sign_of(side) * amount) == 0
                limit: float = self.limit[side] + sign_of(side) * amount
                self.limit[side] = 0.0 if is_remainder(limit, amount) else limit
        error: float = 0.0 if exact else 2 * LAST_DIGITS * fabs(amount)
        self.noise[2 * row] += error
        self.noise[2 * row + 1] += error
        self.drift[row] += error
        self.row_changed_at[row] = self.clock

    def set_entry(self, row: Int, entry: Int, value: float) -> None:
        """Change a coefficient, named by its place in `rows`. Zero removes it."""
        column = self.rows.index[entry]
        self._account(row, column, self.rows.value[entry], -1)
        self.matrix.change(row, entry, value)
        if value != 0:
            self._account(row, column, value, 1)

    def add_entry(self, row: Int, column: Int, value: float) -> None:
        self.matrix.insert(row, column, value)
        self._account(row, column, value, 1)

    def drop_side(self, side: Int) -> None:
        """Forget a limit that the bounds imply."""
        self.limit[side] = inf
        self.row_changed_at[side >> 1] = self.clock
        self._touch_columns(side >> 1)

    def drop_row(self, row: Int) -> None:
        self._touch_columns(row)
        while self.rows.length(row) > 0:
            self.matrix.change(row, self.rows.end[row] - 1, 0.0)
        self.limit[2 * row] = self.limit[2 * row + 1] = inf
        self.drift[row] = 0.0
        self.measure(row)

    def _move_bound(self, column: Int, is_upper: Bool, bound: float) -> None:
        old = self.bound(column, is_upper)
        for k in range(self.columns.start[column], self.columns.end[column]):
            row = self.columns.index[k]
            side: Int = 2 * row + (1 if (self.columns.value[k] > 0) == is_upper else 0)
            value: float = sign_of(side) * self.columns.value[k]
            self._add_term(side, value * old, -1)
            self._add_term(side, value * bound, 1)
            self.row_changed_at[row] = self.clock
        if is_upper:
            self.upper[column] = bound
        else:
            self.lower[column] = bound
        self.column_changed_at[column] = self.clock

    def _account(self, row: Int, column: Int, value: float, times: Int) -> None:
        self._add_term(2 * row, value * self.bound(column, value < 0), times)
        self._add_term(2 * row + 1, -value * self.bound(column, value > 0), times)
        self.altered[row] = True
        self.row_changed_at[row] = self.clock
        self.column_changed_at[column] = self.clock

    def _add_term(self, side: Int, term: float, times: Int) -> None:
        if term == -inf:
            self.unbounded_terms[side] += times
        elif term != 0:
            self.least[side] += times * term
            self.noise[side] += LAST_DIGITS * max(fabs(term), fabs(self.least[side]))

    def _touch_rows(self, column: Int) -> None:
        self.column_changed_at[column] = self.clock
        for k in range(self.columns.start[column], self.columns.end[column]):
            self.row_changed_at[self.columns.index[k]] = self.clock

    def _touch_columns(self, row: Int) -> None:
        for k in range(self.rows.start[row], self.rows.end[row]):
            self.column_changed_at[self.rows.index[k]] = self.clock
