"""The LP solution of the node at hand, as heuristics and branching rules see it."""

from __future__ import annotations

import cython
import numpy as np
from numpy.typing import NDArray

from minto.model import numerics

if not cython.compiled:
    from math import fabs

    from numpy import rint

    from minto.arrays import Floats, Int, Ints

INTEGRALITY = cython.declare(cython.double, numerics.INTEGRALITY)
STRAY = cython.declare(cython.double, 0.1)  # further out, a column has been given other bounds on purpose


class NodeSolution:
    """One of these serves all nodes, since making arrays would cost as much as a small LP: copy `x` to keep it.

    `x` is `values` to compiled code. Its fractional columns are the first `count` of `candidates`.
    `lp_x` is the LP's own point, for cuts and hooks. It is `x`, unless a `SwitchReader` has changed that.
    """

    def __init__(self) -> None:
        self._make_room(0)
        self.count = 0
        self.objective = 0.0
        self.cutoff = 0.0  # only what lies below it is of interest
        self.depth = 0
        self.is_boxed = False  # the LP is unbounded, and this is its optimum within a box

    def _make_room(self, size: int) -> None:
        self.x: NDArray[np.float64] = np.zeros(size)
        self.lp_x = self.x
        self.values: Floats = self.x
        self.reduced_costs: Floats = np.zeros(size)
        self.scores: Floats = np.zeros(size)  # of the candidates
        self.candidates: Ints = np.zeros(size, np.int32)

    def take(self, values: Floats, reduced_costs: Floats, integers: Ints) -> None:
        if len(values) != len(self.values):
            self._make_room(len(values))
        for j in range(len(values)):
            self.values[j] = values[j]
            self.reduced_costs[j] = reduced_costs[j]
        self.lp_x = self.x
        self.count = 0
        for k in range(len(integers)):
            value = values[integers[k]]
            if value != 0 and fabs(value - rint(value)) > INTEGRALITY:
                self.candidates[self.count] = integers[k]
                self.count += 1

    def round_strays(self, lower: Floats, upper: Floats) -> None:
        """A value just outside its bounds is not fractional, or one child of its branching would be the node again."""
        kept: Int = 0
        for k in range(self.count):
            column: Int = self.candidates[k]
            inside: float = min(max(self.values[column], lower[column]), upper[column])
            if 0 < fabs(inside - self.values[column]) < STRAY and inside == rint(inside):
                self.values[column] = inside
            else:
                self.candidates[kept] = column
                kept += 1
        self.count = kept

    def copy(self) -> NodeSolution:
        other = NodeSolution()
        other.take(self.values, self.reduced_costs, self.candidates[: self.count])
        other.objective, other.cutoff, other.depth = self.objective, self.cutoff, self.depth
        return other

    @property
    def fractional(self) -> NDArray[np.int32]:
        return np.array(self.candidates[: self.count])

    def narrow_to_highest(self, priorities: Floats) -> None:
        """Move the candidates of the highest priority to the front, and count only them. Later columns have 0."""
        highest: float = 0.0
        kept: Int = 0
        for k in range(self.count):
            column: Int = self.candidates[k]
            priority: float = priorities[column] if column < len(priorities) else 0.0
            if kept == 0 or priority > highest:
                highest, kept = priority, 0
            if priority == highest:
                self.candidates[k] = self.candidates[kept]
                self.candidates[kept] = column
                kept += 1
        self.count = kept

    def as_table(self) -> NDArray[np.float64]:
        """Two rows: the values and the reduced costs."""
        return np.array([self.x, np.asarray(self.reduced_costs)])

    def next_best(self) -> Int:
        """The place of the highest score that is not negative, or -1. Make a score negative to pass it over."""
        best: Int = -1
        for k in range(self.count):
            if self.scores[k] >= 0 and (best < 0 or self.scores[k] > self.scores[best]):
                best = k
        return best
