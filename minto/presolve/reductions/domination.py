"""Dominated columns (Gamrath et al., "Progress in presolving for mixed integer programming", 2015).

Suppose that moving x_k one way and x_j by as much, one way or the other, harms no row and costs nothing. Then x_k can
go all the way to its bound, provided that x_j never stops it. That is so if the bound that x_j moves to is absent or
implied, or if, once x_j is there, no row resists x_k and its own cost does not either.

A *move* is a column and a direction: 2j + 1 raises x_j and 2j lowers it.
"""

import cython
import numpy as np

from minto.model import numerics

if not cython.compiled:
    from math import fabs, inf

    from minto.arrays import Bool, Flags, Floats, Int, Ints
    from minto.presolve.workspace import Workspace, sign_of

ZERO = cython.declare(cython.double, numerics.ZERO)
# The work that a pass may do for each nonzero, what each column that it fixes adds to that, and the most
# for each nonzero that this may come to.
EFFORT = cython.declare(cython.Py_ssize_t, 10)
REWARD = cython.declare(cython.Py_ssize_t, 20_000)
MOST_EFFORT = cython.declare(cython.Py_ssize_t, 2000)


def trade(w: Workspace, column: Int, up: Bool, partner: Int, rate: float) -> None:
    """Fix a column at a bound, while its partner makes up for it by `rate` for each unit of the way."""
    bound = w.bound(column, up)
    moved: float = w.point[partner] + rate * fabs(bound - w.point[column])
    w.point[partner] = min(max(moved, w.lower[partner]), w.upper[partner])
    w.point[column] = bound
    w.fix(column, bound)
    w.note("dominated columns")


def fix_dominated_columns(w: Workspace, since: Int) -> None:
    _Search(w, since).run()


@cython.final
@cython.cclass
class _Search:
    w: Workspace
    resisted: Ints  # for each move, how many sides resist it
    signature: Ints  # and one bit for each of them, so that most pairs are told apart at a glance
    change: Floats  # for each row, what the move under study adds to its activity
    has_news: Flags  # for each row, whether one of its columns has changed since the last pass
    budget: Int
    reserve: Int

    def __init__(self, w: Workspace, since: Int) -> None:
        self.w = w
        self.has_news = np.zeros(w.num_rows, np.bool_)
        self.resisted = np.zeros(2 * w.num_columns, np.int32)
        self.signature = np.zeros(2 * w.num_columns, np.int32)
        self.change = np.zeros(w.num_rows)
        self.budget = EFFORT * w.matrix.nonzeros + 5 * REWARD
        self.reserve = MOST_EFFORT * w.matrix.nonzeros
        for row in range(w.num_rows):
            bit: Int = 1 << (row % 31)
            for side in range(2 * row, 2 * row + 2):
                if w.limit[side] < inf:
                    for k in range(w.rows.start[row], w.rows.end[row]):
                        move: Int = 2 * w.rows.index[k] + (1 if sign_of(side) * w.rows.value[k] > 0 else 0)
                        self.resisted[move] += 1
                        self.signature[move] |= bit
                        if w.column_changed_at[move >> 1] >= since:
                            self.has_news[row] = True

    def run(self) -> None:
        w = self.w
        for move in range(2 * w.num_columns):
            if self.budget < 0:
                return
            if self.resisted[move] > 0 and w.is_open(move >> 1) and fabs(w.bound(move >> 1, move % 2 == 1)) < inf:
                if not w.locked[move]:
                    self._find_partner(move)

    @cython.cfunc
    def _find_partner(self, move: Int) -> None:
        w = self.w
        column: Int = move >> 1
        direction: float = -sign_of(move)
        # A partner must relieve every side that resists, so the shortest of them holds all the candidates.
        shortest: Int = -1
        equations: Int = 0
        for k in range(w.columns.start[column], w.columns.end[column]):
            row = w.columns.index[k]
            side: Int = 2 * row + (0 if direction * w.columns.value[k] > 0 else 1)
            equations += 1 if w.only_side(row) < 0 else 0
            if w.limit[side] < inf and (shortest < 0 or w.rows.length(row) < w.rows.length(shortest >> 1)):
                shortest = side
        if not self.has_news[shortest >> 1]:
            return
        if equations == w.columns.length(column):
            return  # only a parallel column would do, and those are found faster by sorting
        for k in range(w.columns.start[column], w.columns.end[column]):
            self.change[w.columns.index[k]] = direction * w.columns.value[k]
        self.budget -= w.rows.length(shortest >> 1)
        for k in range(w.rows.start[shortest >> 1], w.rows.end[shortest >> 1]):
            partner = w.rows.index[k]
            answer: Int = 2 * partner + (0 if sign_of(shortest) * w.rows.value[k] > 0 else 1)
            if (
                self.signature[move] & ~self.signature[answer ^ 1] == 0
                and self.signature[answer] & ~self.signature[move ^ 1] == 0
                and direction * w.cost[column] - sign_of(answer) * w.cost[partner] <= 0
                and partner != column
                and (w.integer[column] or not w.integer[partner])
                and w.is_open(partner)
                and not w.locked[answer]
                and self._makes_up_for(move, answer)
            ):
                trade(w, column, move % 2 == 1, partner, -sign_of(answer))
                self.budget += min(REWARD, self.reserve)
                self.reserve -= min(REWARD, self.reserve)
                break
        for k in range(w.columns.start[column], w.columns.end[column]):
            self.change[w.columns.index[k]] = 0.0

    @cython.cfunc
    def _makes_up_for(self, move: Int, answer: Int) -> Bool:
        w = self.w
        partner: Int = answer >> 1
        front = w.bound(partner, answer % 2 == 1)
        relieved: Int = 0
        frees: Bool = -sign_of(move) * w.cost[move >> 1] <= 0 and fabs(front) < inf
        self.budget -= w.columns.length(partner)
        for k in range(w.columns.start[partner], w.columns.end[partner]):
            row = w.columns.index[k]
            together: float = self.change[row] - sign_of(answer) * w.columns.value[k]
            if together != 0 and w.limit[2 * row + (0 if together > 0 else 1)] < inf:
                return False
            side: Int = 2 * row + (0 if self.change[row] > 0 else 1)
            if self.change[row] != 0 and w.limit[side] < inf:
                relieved += 1
                if frees:
                    value: float = sign_of(side) * w.columns.value[k]
                    most: float = value * front - w.least_without(side ^ 1, partner, -value)
                    frees = most <= w.limit[side] + ZERO * min(fabs(value), 1.0)
        return relieved == self.resisted[move] and (frees or w.is_bound_implied(partner, answer % 2 == 1))
