"""An approximate optimum of an LP, by a method that only multiplies with the matrix.

It is the primal-dual hybrid gradient, with Halpern's pull towards the point where the epoch began. Two or three digits
often come long before a simplex method ends. An epoch leaves out the rows and columns that have been idle for a while,
which makes its steps both cheaper and longer. (Pock and Chambolle, "Diagonal preconditioning for first order
primal-dual algorithms", 2011; Lu and Yang, "Restarted Halpern PDHG for linear programming", 2024.)
"""

from __future__ import annotations

import cython
import numpy as np
from numpy.typing import NDArray

from minto.model import numerics
from minto.model.model import Model
from minto.model.sparse import SparseRows

if not cython.compiled:
    from math import fabs, inf, sqrt

    from minto.arrays import Bool, Floats, Int, Ints

ZERO = cython.declare(cython.double, numerics.ZERO)
SCALING_PASSES = 4
# A line falls asleep after so many idle epochs, and so many more for each time that it had to be woken.
COLUMN_PATIENCE, ROW_PATIENCE, PATIENCE_PER_WAKING = 6, 10, cython.declare(cython.Py_ssize_t, 4)
SETUP_WORK, STEP_WORK_PER_NONZERO, STEP_WORK_PER_LINE = 40, 0.6, 1.5  # the first for each nonzero


@cython.final
@cython.cclass
class MatrixLines:
    """The columns with their values, or the rows with their duals. An epoch works on a copy of those that are awake."""

    start: Ints
    index: Ints
    entry: Floats
    scale: Floats
    lower: Floats
    upper: Floats
    value: Floats
    product: Floats  # of each line with the values across it
    idle_for: Ints  # in epochs
    wakings: Ints
    place: Ints  # among the awake, or -1
    # By those places:
    count: Int
    members: Ints
    own_start: Ints
    own_index: Ints
    own_entry: Floats
    norm: Floats
    constant: Floats  # the part of the product that comes from the sleepers
    low: Floats
    high: Floats
    anchor: Floats
    moving: Floats
    latest: Floats

    def __init__(self, lines: SparseRows, scale: Floats, lower: Floats, upper: Floats) -> None:
        self.start, self.index, self.entry = lines.start, lines.index, lines.value
        self.scale, self.lower, self.upper = scale, lower, upper
        self.value, self.product, self.norm, self.constant = np.zeros((4, lines.height))
        self.low, self.high, self.anchor, self.moving, self.latest = np.zeros((5, lines.height))
        self.idle_for, self.wakings, self.place, self.members = np.zeros((4, lines.height), np.int32)
        self.own_start = np.zeros_like(lines.start)
        self.own_index, self.own_entry = np.empty_like(lines.index), np.empty_like(lines.value)

    @cython.cfunc
    def start_at(self, value: Floats) -> None:
        self.value[:] = value
        self.idle_for[:] = 0
        self.wakings[:] = 0
        self.place[:] = 0

    @cython.cfunc
    def multiply(self, across: MatrixLines) -> Int:
        work: Int = len(self.value) + len(across.value)
        self.product[:] = 0.0
        for line in range(len(across.value)):
            value = across.value[line]
            if value != 0:
                work += across.start[line + 1] - across.start[line]
                for k in range(across.start[line], across.start[line + 1]):
                    self.product[across.index[k]] += across.entry[k] * value
        return work

    @cython.cfunc
    def review(self, line: Int, is_idle: Bool, patience: Int) -> None:
        """The lines are reviewed in order, with `count` starting at 0."""
        self.idle_for[line] = self.idle_for[line] + 1 if is_idle else 0
        self.wakings[line] += self.place[line] < 0 and not is_idle
        self.place[line] = -1
        if self.idle_for[line] < patience + PATIENCE_PER_WAKING * self.wakings[line]:
            self.place[line], self.members[self.count] = self.count, line
            self.count += 1

    @cython.cfunc
    def copy_awake(self, across: MatrixLines) -> Int:
        used: Int = 0
        work: Int = 0
        for at in range(self.count):
            line = self.members[at]
            norm: float = 0.0
            constant: float = self.product[line]
            work += 8 + self.start[line + 1] - self.start[line]
            for k in range(self.start[line], self.start[line + 1]):
                place = across.place[self.index[k]]
                if place >= 0:
                    self.own_index[used], self.own_entry[used] = place, self.entry[k]
                    used += 1
                    norm += fabs(self.entry[k])
                    constant -= self.entry[k] * across.value[self.index[k]]
            self.own_start[at + 1], self.norm[at], self.constant[at] = used, max(norm, 1.0), constant
            self.low[at], self.high[at] = self.lower[line], self.upper[line]
            self.anchor[at] = self.moving[at] = self.value[line]
        return work

    @cython.cfunc
    def end_epoch(self) -> float:
        """Returns how far the values have moved."""
        moved: float = 0.0
        for at in range(self.count):
            self.value[self.members[at]] = self.latest[at]
            moved += self.norm[at] * (self.latest[at] - self.anchor[at]) * (self.latest[at] - self.anchor[at])
        return sqrt(moved)


@cython.final
@cython.cclass
class FirstOrderLP:
    """It works on a scaled copy of the LP. Beside its cost, a column may pay for its distance from a target."""

    columns: MatrixLines
    rows: MatrixLines
    cost: Floats
    target: Floats
    penalty: Floats
    reflected: Floats  # by the columns' places, as are the next three
    step: Floats
    own_target: Floats
    reach: Floats  # how far the penalty moves a column in one step
    is_touched: Ints  # whether a row has a column that is awake
    primal_weight: float  # dual steps are so much longer, and primal steps so much shorter

    def __init__(self, model: Model) -> None:
        rows, row_scale, scale = _equilibrated(model.matrix)
        self.rows = MatrixLines(rows, row_scale, model.row_lower * row_scale, model.row_upper * row_scale)
        self.columns = MatrixLines(rows.transposed(), scale, model.lower / scale, model.upper / scale)
        self.cost, self.is_touched = model.cost * scale, np.zeros(model.num_rows, np.int32)
        self.target, self.penalty, self.reflected, self.step, self.own_target, self.reach = np.zeros((6, len(scale)))
        sides = np.abs(np.nan_to_num([self.rows.lower, self.rows.upper], posinf=0.0, neginf=0.0)).max(axis=0)
        self.primal_weight = (1 + np.linalg.norm(self.cost)) / (1 + np.linalg.norm(sides))
        self.columns.start_at(np.clip(0.0, model.lower, model.upper) / scale)
        self.rows.multiply(self.columns)

    def start_as(self, other: FirstOrderLP) -> None:
        """Which is on the same model."""
        self.columns.start_at(other.columns.value)
        self.rows.start_at(other.rows.value)
        self.columns.product[:] = other.columns.product
        self.rows.product[:] = other.rows.product
        self.primal_weight = other.primal_weight

    def pull(self, columns: Ints, targets: Floats, penalties: Floats) -> None:
        for k in range(len(columns)):
            j = columns[k]
            self.target[j], self.penalty[j] = targets[k] / self.columns.scale[j], penalties[k] * self.columns.scale[j]

    def values(self) -> NDArray[np.float64]:
        x: NDArray[np.float64] = np.multiply(self.columns.value, self.columns.scale)
        return x

    def duals(self) -> NDArray[np.float64]:
        y: NDArray[np.float64] = np.multiply(self.rows.value, self.rows.scale)
        return y

    def worst_miss(self) -> float:
        """Of a row, as scaled."""
        rows = self.rows
        worst: float = 0.0
        for i in range(len(rows.product)):
            worst = max(worst, rows.lower[i] - rows.product[i], rows.product[i] - rows.upper[i])
        return worst

    def epoch(self, steps: Int, adaptation: float) -> float:
        """Returns its work. The primal weight goes the share `adaptation` of the way to balancing the two moves."""
        columns, rows = self.columns, self.rows
        work: Int = self._review()
        work += columns.copy_awake(rows) + rows.copy_awake(columns)
        for at in range(columns.count):
            j = columns.members[at]
            self.step[at] = 1 / (self.primal_weight * columns.norm[at])
            self.own_target[at], self.reach[at] = self.target[j], self.step[at] * self.penalty[j]
            columns.constant[at] = self.cost[j] - columns.constant[at]
        for number in range(steps):
            self._step(1.0 / (number + 2))
        moved_x, moved_y = columns.end_epoch(), rows.end_epoch()
        if ZERO < moved_x < inf and ZERO < moved_y < inf:
            self.primal_weight *= np.power(moved_y / moved_x / self.primal_weight, adaptation)
        work += columns.multiply(rows) + rows.multiply(columns)
        each: float = STEP_WORK_PER_NONZERO * rows.own_start[rows.count] + STEP_WORK_PER_LINE * (
            rows.count + columns.count
        )
        return work + steps * each

    @cython.cfunc
    def _review(self) -> Int:
        """A line is idle if a step would leave its value as it is."""
        columns, rows = self.columns, self.rows
        patience: Int = COLUMN_PATIENCE
        columns.count = rows.count = 0
        self.is_touched[:] = 0
        for j in range(len(columns.value)):
            value = _drawn(columns.value[j] - self.cost[j] + columns.product[j], self.target[j], self.penalty[j])
            columns.review(j, min(max(value, columns.lower[j]), columns.upper[j]) == columns.value[j], patience)
            if columns.place[j] >= 0:
                for k in range(columns.start[j], columns.start[j + 1]):
                    self.is_touched[columns.index[k]] = True
        patience = ROW_PATIENCE
        for i in range(len(rows.value)):
            nearest = min(max(rows.product[i] - rows.value[i], rows.lower[i]), rows.upper[i])
            is_idle = fabs(nearest - rows.product[i]) <= ZERO and (rows.value[i] == 0 or not self.is_touched[i])
            rows.review(i, is_idle, patience)
            if rows.place[i] >= 0 and is_idle and not self.is_touched[i]:
                rows.place[i] = -1
                rows.count -= 1
        return 3 * (len(columns.value) + len(rows.value))

    @cython.cfunc
    def _step(self, pull: float) -> None:
        columns, rows = self.columns, self.rows
        for j in range(columns.count):
            reduced: float = columns.constant[j]
            for k in range(columns.own_start[j], columns.own_start[j + 1]):
                reduced -= columns.own_entry[k] * rows.moving[columns.own_index[k]]
            value = _drawn(columns.moving[j] - self.step[j] * reduced, self.own_target[j], self.reach[j])
            columns.latest[j] = value = min(max(value, columns.low[j]), columns.high[j])
            self.reflected[j] = value = 2 * value - columns.moving[j]
            columns.moving[j] = value + pull * (columns.anchor[j] - value)
        shortness: float = 1 / self.primal_weight
        for i in range(rows.count):
            inverse_step = shortness * rows.norm[i]
            activity: float = rows.constant[i] - rows.moving[i] * inverse_step
            for k in range(rows.own_start[i], rows.own_start[i + 1]):
                activity += rows.own_entry[k] * self.reflected[rows.own_index[k]]
            rows.latest[i] = dual = (min(max(activity, rows.low[i]), rows.high[i]) - activity) / inverse_step
            dual = 2 * dual - rows.moving[i]
            rows.moving[i] = dual + pull * (rows.anchor[i] - dual)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _drawn(value: float, target: float, reach: float) -> float:
    """Moved towards the target, by no more than `reach`."""
    return min(max(target, value - reach), value + reach)


def _equilibrated(rows: SparseRows) -> tuple[SparseRows, NDArray[np.float64], NDArray[np.float64]]:
    """The matrix with its rows and columns multiplied by two scales, which Ruiz's passes find."""
    row_scale, column_scale, sizes = np.ones(rows.height), np.ones(rows.width), np.abs(rows.value)
    entry_rows = rows.entry_rows()
    for _ in range(SCALING_PASSES):
        of_rows, of_columns = rows.reduce_rows(np.maximum, sizes), np.zeros(rows.width)
        np.maximum.at(of_columns, rows.index, sizes)
        of_rows, of_columns = (1 / np.sqrt(np.where(norms > 0, norms, 1.0)) for norms in (of_rows, of_columns))
        row_scale, column_scale = row_scale * of_rows, column_scale * of_columns
        sizes *= of_rows[entry_rows] * of_columns[rows.index]
    return SparseRows(rows.start, rows.index, np.copysign(sizes, rows.value), rows.width), row_scale, column_scale
