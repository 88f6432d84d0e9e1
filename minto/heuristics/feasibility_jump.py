"""Local search on the weighted violation of the rows, with no LP.

A step samples variables from violated rows, works out for each the jump that would mend its row, and takes the best.
Where none helps, the violated rows get heavier, and the least harmful jump is taken all the same. A variable may not
turn back for a few steps. Once there is a solution, "be better than that" is one more row.
(Luteberget and Sartor, "Feasibility Jump", 2023; Lin, Zou and Cai, "An efficient local search solver for mixed
integer programming", 2024.)
"""

from __future__ import annotations

import cython
import numpy as np
from numpy.typing import NDArray

from minto.heuristics.base import ColumnView, Heuristic
from minto.lp.node_solution import NodeSolution
from minto.model import numerics
from minto.model.checker import gain_from_misses
from minto.model.model import Model

if not cython.compiled:
    from math import fabs, inf

    from numpy import ceil, floor

    from minto.arrays import Bool, Flags, Floats, Int, Ints
    from minto.containers import IndexSet

ZERO = cython.declare(cython.double, numerics.ZERO)
TOLERANCE = cython.declare(cython.double, numerics.FEASIBILITY / 2)
LEAST_GAIN = cython.declare(cython.double, numerics.LEAST_FRACTION)  # as a share of the objective
LONGEST_JUMP = cython.declare(cython.double, numerics.LARGEST_DERIVED)
SAMPLED_ROWS = cython.declare(cython.Py_ssize_t, 2)
SAMPLED_COLUMNS = cython.declare(cython.Py_ssize_t, 60)  # of each row
# A violated row counts this much, and 1 more for each of its average coefficients by which it is missed.
BREACH = cython.declare(cython.double, 3.0)
TIE_WEIGHT = cython.declare(cython.double, 0.01)  # of the objective, while it is good enough
SHORTEST_TABU, TABU_SPREAD = cython.declare(cython.Py_ssize_t, 3), cython.declare(cython.Py_ssize_t, 10)
# The four numbers of a row lie side by side: how far it is above its lower side and below its upper one, its weight,
# and one over its average coefficient.
ABOVE, BELOW = cython.declare(cython.Py_ssize_t, 0), cython.declare(cython.Py_ssize_t, 1)
WEIGHT, SCALE = cython.declare(cython.Py_ssize_t, 2), cython.declare(cython.Py_ssize_t, 3)


class FeasibilityJump(Heuristic):
    """It goes on where it left off, unless another has found a better solution, or it has failed twice in a row."""

    name = "feasibility_jump"
    weight = 0.8
    needs_lp, ends_with_lp = False, False

    _walk: Walk | None = None
    _model: Model | None = None  # of that walk
    _reached = inf  # the cutoff when it last ran, or that of its own solution
    _failures = 0

    def run(self, node: NodeSolution, work: float) -> NDArray[np.float64] | None:
        tools, model = self.tools, self.tools.view.model
        if self._walk is None or self._model is not model:
            self._model = model
            self._walk, self._failures = Walk(tools.view, int(tools.random.integers(1, 2**31 - 1))), 2
        walk = self._walk
        if node.cutoff < self._reached or self._failures >= 2:
            walk.start_at(self._start(node))
            self._failures = 0
        x = self._improve(walk, node.cutoff, work)
        if x is not None and gain_from_misses(model, x) > numerics.NOTICEABLE:  # mending that by an LP can take long
            walk.be_strict()
            walk.start_at(x.copy())
            x = x if (mended := self._improve(walk, node.cutoff, work)) is None else mended
        self._failures = self._failures + 1 if x is None else 0
        self._reached = node.cutoff if x is None else -inf
        return x

    def _improve(self, walk: Walk, cutoff: float, work: float) -> NDArray[np.float64] | None:
        view = self.tools.view
        x, spent = walk.improve(cutoff - view.model.offset, int(work / view.slowness))
        self.tools.limits.work += view.slowness * spent
        return x

    def _start(self, node: NodeSolution) -> NDArray[np.float64]:
        tools, model = self.tools, self.tools.view.model
        solutions = tools.solutions(1)
        if len(node.x) and (not solutions or (self._failures >= 2 and tools.random.random() < 0.5)):
            x = np.where(model.integer, np.floor(node.x + tools.random.uniform(0.3, 0.7)), node.x)
        else:
            x = solutions[0] if solutions else np.zeros(model.num_columns)
        start: NDArray[np.float64] = np.clip(x, model.lower, model.upper)
        return start


@cython.final
@cython.cclass
class Walk:
    """The point and the weights."""

    model: Model
    work: Int
    tolerance: float  # of a row
    row_start: Ints
    row_index: Ints
    row_value: Floats
    column_start: Ints
    column_index: Ints
    column_value: Floats
    lower: Floats
    upper: Floats
    cost: Floats
    integer: Flags
    x: Floats
    rows: Floats
    violated: IndexSet
    dear: IndexSet  # the columns that could be cheaper
    tabu_until: Ints  # for the way down of column j at 2j, and its way up at 2j + 1
    steps: Int
    state: Int  # of the random numbers
    objective: float
    target: float
    objective_weight: float
    objective_scale: float
    # The best jump of this step so far.
    best_column: Int
    best_step: float
    best_gain: float

    def __init__(self, view: ColumnView, seed: int) -> None:
        model, rows, columns = view.model, view.model.matrix, view.columns
        self.model, self.state, self.work, self.steps = model, seed, 0, 0
        self.tolerance = TOLERANCE
        self.row_start, self.row_index, self.row_value = rows.start, rows.index, rows.value
        self.column_start, self.column_index, self.column_value = columns.start, columns.index, columns.value
        self.lower, self.upper, self.cost, self.integer = model.lower, model.upper, model.cost, model.integer
        self.violated, self.dear = IndexSet(model.num_rows), IndexSet(model.num_columns)
        self.tabu_until = np.zeros(2 * model.num_columns, np.int32)
        self.objective_scale = np.count_nonzero(model.cost) / (np.abs(model.cost).sum() or 1.0)
        table = np.ones((model.num_rows, 4))
        table[:, SCALE] = rows.lengths() / np.maximum(rows.reduce_rows(np.add, np.abs(rows.value)), ZERO)
        self.rows = table.ravel()

    def start_at(self, x: NDArray[np.float64]) -> None:
        self.x = x
        np.asarray(self.rows)[WEIGHT::4] = 1.0
        self.objective_weight = 1.0
        for j in range(len(self.x)):
            self._note_price(j)

    def be_strict(self) -> None:
        self.tolerance = ZERO

    def improve(self, cutoff: float, work_limit: Int) -> tuple[NDArray[np.float64] | None, int]:
        """The best point below the cutoff that the walk comes to, if any, and the work that it took."""
        self.work = 0
        self._recount()
        # Aimed a hair below a solution, continuous columns would get there by bending the rows.
        self.target = _well_below(cutoff) if cutoff < inf and self.model.cost[~self.model.integer].any() else cutoff
        best: NDArray[np.float64] | None = None
        while self.work < work_limit:
            if self.violated.size == 0:
                self._descend(work_limit)
                if self.objective < cutoff:
                    best, cutoff = np.array(self.x), self.objective
                    self.target = _well_below(cutoff)
                    self.work += len(self.x) >> 2
                if self.dear.size == 0:
                    break
            self._step()
        return best, self.work

    @cython.cfunc
    def _recount(self) -> None:
        """Sum the rows afresh, so that rounding errors do not pile up."""
        model, x = self.model, np.asarray(self.x)
        activity, table = model.matrix.dot(x), np.asarray(self.rows)
        table[ABOVE::4], table[BELOW::4] = activity - model.row_lower, model.row_upper - activity
        self.objective = float(model.cost @ x)
        for i in range(len(activity)):
            self.violated.update(i, min(self.rows[4 * i + ABOVE], self.rows[4 * i + BELOW]) < -self.tolerance)
        self.work += 2 * len(self.row_index)

    @cython.cfunc
    def _descend(self, work_limit: Int) -> None:
        """Make columns cheaper while all rows hold. Only near the best value is it worth looking at them all."""
        count: Int = self.dear.size if self.objective < self.target else min(self.dear.size, SAMPLED_COLUMNS)
        first: Int = self._random(max(self.dear.size, 1))
        for k in range(count):
            if self.dear.size == 0 or self.work > work_limit:
                return
            j = self.dear.members[(first + k) % self.dear.size]
            step: float = self._free_step(j)
            if step != 0:
                self._move(j, step)

    @cython.cfunc
    def _step(self) -> None:
        self.best_column, self.best_gain = -1, -inf
        self.steps += 1
        self.work += 30
        for _ in range(min(SAMPLED_ROWS, self.violated.size)):
            self._sample_row(self.violated.members[self._random(self.violated.size)])
        if self.objective > self.target and self.dear.size > 0:
            self._sample_objective()
        if self.best_gain <= ZERO:
            for k in range(self.violated.size):
                self.rows[4 * self.violated.members[k] + WEIGHT] += 1
            self.work += self.violated.size
            if self.violated.size == 0:
                self.objective_weight += 1
            else:
                self.best_column, self.best_gain = -1, -inf
                self._sample_row(self.violated.members[self._random(self.violated.size)])
        if self.best_column >= 0:
            way_back: Int = 2 * self.best_column + (self.best_step < 0)
            self.tabu_until[way_back] = self.steps + SHORTEST_TABU + self._random(TABU_SPREAD)
            self._move(self.best_column, self.best_step)

    @cython.cfunc
    def _sample_row(self, i: Int) -> None:
        first: Int = self.row_start[i]
        length: Int = self.row_start[i + 1] - first
        miss: float = (
            -self.rows[4 * i + ABOVE] if self.rows[4 * i + ABOVE] < -self.tolerance else self.rows[4 * i + BELOW]
        )
        k: Int = self._random(max(length, 1))
        tried: Int = 0
        for _ in range(length):
            k = k + 1 if k + 1 < length else 0
            self.work += 1
            tried += self._weigh(self.row_index[first + k], miss / self.row_value[first + k])
            if tried == SAMPLED_COLUMNS:
                return

    @cython.cfunc
    def _sample_objective(self) -> None:
        for _ in range(min(self.dear.size, SAMPLED_COLUMNS)):
            j = self.dear.members[self._random(self.dear.size)]
            step: float = (self.target - self.objective) / self.cost[j]
            self._weigh(j, step)

    @cython.cfunc
    def _weigh(self, j: Int, step: float) -> Bool:
        """Consider a jump, rounded away from zero and cut back to the bounds. Returns whether that leaves any."""
        room: float = self.upper[j] - self.x[j] if step > 0 else self.x[j] - self.lower[j]
        if room <= 0 or self.tabu_until[2 * j + (step > 0)] > self.steps:
            return False
        length: float = min(max(ceil(fabs(step) - ZERO), 1.0) if self.integer[j] else fabs(step), room, LONGEST_JUMP)
        step = length if step > 0 else -length
        rise: float = step * self.cost[j]
        gain: float = -TIE_WEIGHT * rise
        if self.target < inf:
            gain += self.objective_weight * (max(self.objective, self.target) - max(self.objective + rise, self.target))
        gain *= self.objective_scale
        for k in range(self.column_start[j], self.column_start[j + 1]):
            at: Int = 4 * self.column_index[k]
            change: float = step * self.column_value[k]
            before: float = min(self.rows[at + ABOVE], self.rows[at + BELOW])
            after: float = min(self.rows[at + ABOVE] + change, self.rows[at + BELOW] - change)
            if before < -self.tolerance:
                gain += self.rows[at + WEIGHT] * (BREACH - before * self.rows[at + SCALE])
            if after < -self.tolerance:
                gain -= self.rows[at + WEIGHT] * (BREACH - after * self.rows[at + SCALE])
        self.work += 4 + self.column_start[j + 1] - self.column_start[j]
        if gain > self.best_gain:
            self.best_column, self.best_step, self.best_gain = j, step, gain
        return True

    @cython.cfunc
    def _free_step(self, j: Int) -> float:
        """The longest that a column can take its cheap way without violating a row; 0 if there is no end to it."""
        way: float = -1.0 if self.cost[j] > 0 else 1.0
        reach: float = self.x[j] - self.lower[j] if way < 0 else self.upper[j] - self.x[j]
        least: float = 1.0 if self.integer[j] else TOLERANCE
        slack: float = ZERO if self.integer[j] else 0.0
        for k in range(self.column_start[j], self.column_start[j + 1]):
            rate: float = way * self.column_value[k]
            reach = min(reach, (self.rows[4 * self.column_index[k] + (rate > 0)] + slack) / fabs(rate))
            self.work += 2
            if reach < least:
                return 0.0
        if reach > LONGEST_JUMP:
            return 0.0
        return way * (floor(reach) if self.integer[j] else reach)

    @cython.cfunc
    def _move(self, j: Int, step: float) -> None:
        self.x[j] = min(max(self.x[j] + step, self.lower[j]), self.upper[j])
        self.objective += step * self.cost[j]
        self._note_price(j)
        for k in range(self.column_start[j], self.column_start[j + 1]):
            i: Int = self.column_index[k]
            self.rows[4 * i + ABOVE] += step * self.column_value[k]
            self.rows[4 * i + BELOW] -= step * self.column_value[k]
            self.violated.update(i, min(self.rows[4 * i + ABOVE], self.rows[4 * i + BELOW]) < -self.tolerance)
        self.work += 2 * (self.column_start[j + 1] - self.column_start[j])

    @cython.cfunc
    def _note_price(self, j: Int) -> None:
        is_dear: Bool = (
            self.x[j] > self.lower[j] if self.cost[j] > 0 else self.cost[j] < 0 and self.x[j] < self.upper[j]
        )
        self.dear.update(j, is_dear)

    @cython.cfunc
    def _random(self, below: Int) -> Int:
        """Park and Miller's generator, whose products fit into 64 bits."""
        self.state = self.state * 48271 % 2147483647
        number: Int = self.state % below
        return number


def _well_below(objective: float) -> float:
    return objective - LEAST_GAIN * fabs(objective) - numerics.LEAST_VIOLATION
