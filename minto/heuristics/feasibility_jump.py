"""Feasibility jump: local search on the weighted violation of the rows, with no LP (Luteberget and Sartor, 2023).

A step samples variables from a violated row, finds for each the value that is best with the others held, and takes the
best such jump. Where none helps, the violated rows get heavier.
"""

import cython
import numpy as np
from numpy.typing import NDArray

from minto.backends import LPStatus
from minto.heuristics.base import NONZEROS_PER_ITERATION, Heuristic
from minto.lp.node_solution import NodeSolution
from minto.model import numerics

if not cython.compiled:
    from math import fabs

    from minto.arrays import Bool, Floats, Int, Ints
    from minto.heuristics.point import Point

ZERO = cython.declare(cython.double, numerics.ZERO)
SAMPLED_ROWS = cython.declare(cython.Py_ssize_t, 3)
SAMPLED_COLUMNS = cython.declare(cython.Py_ssize_t, 12)  # of each row
MOST_BREAKPOINTS = cython.declare(cython.Py_ssize_t, 8)  # tried for a variable with more than two values
PASSES = 100  # over the matrix, that a search may cost
RANDOM_NUMBERS = cython.declare(cython.Py_ssize_t, 4093)  # drawn once, and used round and round


class FeasibilityJump(Heuristic):
    name = "feasibility_jump"

    def run(self, node: NodeSolution, effort: int) -> NDArray[np.float64] | None:
        tools, relaxation = self.tools, self.tools.relaxation
        model = tools.view.model
        x = np.where(model.integer, np.round(node.x), node.x)
        point: Point = tools.view.point
        point.start_at(x)
        # A weight of one over the largest coefficient makes rows of different scales comparable.
        weights = 1 / np.maximum(model.matrix.reduce_rows(np.maximum, np.abs(model.matrix.value)), ZERO)
        search = _Search(point, weights, tools.random.integers(0, 2**30, RANDOM_NUMBERS, np.int32))
        found = search.run(min(PASSES * model.matrix.nonzeros, effort * NONZEROS_PER_ITERATION))
        tools.other_effort += 1 + point.work // NONZEROS_PER_ITERATION
        if not found or len(relaxation.integers) == len(x):
            return x if found else None
        # The search ignored the objective, which for the continuous part an LP can make up for.
        fits = all(relaxation.domain.fix(j, x[j]) for j in relaxation.integers.tolist())
        return relaxation.values() if fits and relaxation.solve(iteration_limit=effort) is LPStatus.OPTIMAL else x


@cython.final
@cython.cclass
class _Search:
    point: Point
    weight: Floats
    unit_weight: Floats
    violated: Ints
    place: Ints  # of each row in `violated`, or -1
    num_violated: Int
    numbers: Ints
    drawn: Int
    gain: float  # of the last jump that was worked out

    def __init__(self, point: Point, weights: Floats, numbers: Ints) -> None:
        self.point = point
        self.unit_weight = weights
        self.weight = np.array(weights)
        self.violated = np.zeros(len(weights), np.int32)
        self.place = np.full(len(weights), -1, np.int32)
        self.numbers = numbers
        self.num_violated = self.drawn = 0
        for i in range(len(weights)):
            self._reclassify(i)

    def run(self, work_limit: Int) -> Bool:
        point = self.point
        while self.num_violated > 0 and point.work < work_limit:
            best: Int = -1
            best_step: float = 0.0
            best_gain: float = ZERO
            for _ in range(min(SAMPLED_ROWS, self.num_violated)):
                i = self.violated[self._random(self.num_violated)]
                length: Int = point.row_start[i + 1] - point.row_start[i]
                first: Int = self._random(max(length, 1))
                for k in range(min(length, SAMPLED_COLUMNS)):
                    j = point.row_index[point.row_start[i] + (first + k) % length]
                    step: float = self._jump(j)
                    if self.gain > best_gain:
                        best, best_step, best_gain = j, step, self.gain
            point.work += 10
            if best < 0:
                for k in range(self.num_violated):
                    self.weight[self.violated[k]] += self.unit_weight[self.violated[k]]
                point.work += self.num_violated
                continue
            point.move(best, best_step)
            for k in range(point.column_start[best], point.column_start[best + 1]):
                self._reclassify(point.column_index[k])
        return self.num_violated == 0

    @cython.cfunc
    def _jump(self, j: Int) -> float:
        """The weighted violation is convex in the step, so only steps that just mend a violated row need trying."""
        point = self.point
        best: float = 0.0
        last: float = 0.0
        tried: Int = 0
        self.gain = 0.0
        for k in range(point.column_start[j], point.column_start[j + 1]):
            if self.place[point.column_index[k]] < 0:
                continue
            step: float = point.mending_step(point.column_index[k], j, point.column_value[k])
            if fabs(step) < ZERO or step == last:
                continue
            last = step
            gain: float = -point.harm(j, step, self.weight)
            if gain > self.gain:
                best, self.gain = step, gain
            tried += 1
            if tried == MOST_BREAKPOINTS:
                break
        return best

    @cython.cfunc
    def _reclassify(self, i: Int) -> None:
        is_violated: Bool = self.point.violation(i, self.point.activity[i]) > 0
        if is_violated and self.place[i] < 0:
            self.place[i] = self.num_violated
            self.violated[self.num_violated] = i
            self.num_violated += 1
        elif not is_violated and self.place[i] >= 0:
            self.num_violated -= 1
            moved = self.violated[self.num_violated]
            self.violated[self.place[i]] = moved
            self.place[moved] = self.place[i]
            self.place[i] = -1

    @cython.cfunc
    def _random(self, below: Int) -> Int:
        self.drawn += 1
        number: Int = self.numbers[self.drawn % RANDOM_NUMBERS] + self.drawn // RANDOM_NUMBERS
        return number % below
