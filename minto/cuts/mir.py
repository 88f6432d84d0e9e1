"""Aggregated mixed-integer rounding cuts.

From each row a path of tight rows is summed up. Each new row cancels the continuous column that is farthest from its
bounds, since that one weakens a cut most, and the sums go to rounding.py. Of the rows that could cancel it, each
round favours others, so that the root finds new cuts at a point that has hardly moved.
(Marchand and Wolsey, "Aggregation and mixed integer rounding to solve MIPs", 2001.)
"""

import cython
import numpy as np

from minto.model import numerics

if not cython.compiled:
    from math import fabs, inf

    from minto.arrays import Bool, Flags, Floats, Int, Ints
    from minto.cuts.buffer import CutBuffer
    from minto.cuts.inequality import Inequality
    from minto.cuts.rounding import MixedIntegerRounding
    from minto.cuts.separation_lp import SeparationLP

FEASIBILITY = cython.declare(cython.double, numerics.FEASIBILITY)
ROOT_PATH_LENGTH = cython.declare(cython.Py_ssize_t, 20)
TREE_PATH_LENGTH = cython.declare(cython.Py_ssize_t, 3)
CUT_PATH_LENGTH = cython.declare(cython.Py_ssize_t, 3)
# Each sum of up to so many rows is rounded. Of the longer ones, only the last is, and one in so many.
SHORT_PATH = cython.declare(cython.Py_ssize_t, 6)
LONG_STRIDE = cython.declare(cython.Py_ssize_t, 3)
CUTS_SHARE = cython.declare(cython.double, 0.3)
# A cut joins a path only where no row of the model will do: the model's rows hold the structure.
CUT_BURDEN = cython.declare(cython.double, 100.0)
CHANCE_BURDEN = cython.declare(cython.double, 30.0)  # the most that a round adds to a row's
# A row enters a sum with a multiplier between this and its inverse.
LARGEST_MULTIPLIER = cython.declare(cython.double, 1e4)


@cython.cclass
class MirCuts:
    relaxation: SeparationLP
    rounding: MixedIntegerRounding
    total: Inequality
    path: Ints
    on_path: Flags
    is_start: Flags
    distance: Floats  # of each column that is worth cancelling from its bounds; 0 for the others
    # The entries of those columns in tight rows, chained from first[column].
    first: Ints
    next: Ints
    entry_row: Ints
    entry_value: Floats
    burden: Floats  # what each row brings into a sum; the lighter row is preferred
    last_start: Int  # a round that runs out of work is continued by the next
    multiplier: float  # of the row that `_next_entry` chose

    def __init__(self, relaxation: SeparationLP, buffer: CutBuffer) -> None:
        self.relaxation = relaxation
        self.rounding = MixedIntegerRounding(relaxation, buffer)
        self.total = Inequality(relaxation.room)
        self.path = np.zeros(ROOT_PATH_LENGTH, np.int32)
        self.on_path, self.is_start = np.zeros((2, relaxation.room), np.bool_)
        self.distance, self.burden = np.zeros((2, relaxation.room))
        self.first = np.zeros(relaxation.num_columns, np.int32)
        self.next = self.entry_row = np.zeros(0, np.int32)
        self.entry_value = np.zeros(0)
        self.last_start = -1
        self.multiplier = 0.0

    def run(self, work_limit: Int) -> None:
        relaxation = self.relaxation
        self._index_rows()
        # Cuts, newest first, get a share of the work to themselves: rounding them again is what closes the last gap.
        cuts_limit: Int = relaxation.work + int(CUTS_SHARE * (work_limit - relaxation.work))
        for row in range(relaxation.num_rows - 1, relaxation.num_model_rows - 1, -1):
            if self.is_start[row] and relaxation.work < cuts_limit:
                self._follow_path(row, CUT_PATH_LENGTH)
        for _ in range(relaxation.num_model_rows):
            if relaxation.work > work_limit:
                break
            self.last_start = (self.last_start + 1) % relaxation.num_model_rows
            if self.is_start[self.last_start]:
                self._follow_path(self.last_start, ROOT_PATH_LENGTH if relaxation.depth == 0 else TREE_PATH_LENGTH)

    @cython.cfunc
    def _index_rows(self) -> None:
        relaxation = self.relaxation
        if len(self.next) < len(relaxation.index):
            self.next, self.entry_row = np.zeros((2, 2 * len(relaxation.index)), np.int32)
            self.entry_value = np.zeros(len(self.next))
        for column in range(relaxation.num_columns):
            self.first[column] = -1
            flows: Bool = not relaxation.integer[column] or relaxation.above.binary[column] >= 0
            distance: float = relaxation.bound_distance(column) if flows else 0.0
            self.distance[column] = distance if distance > FEASIBILITY else 0.0
        entry: Int = 0
        for row in range(relaxation.num_rows):
            slack: float = min(relaxation.slack(row, 1.0), relaxation.slack(row, -1.0))
            self.is_start[row] = relaxation.promising[row] and (slack <= FEASIBILITY or row < relaxation.num_model_rows)
            if slack > FEASIBILITY or not relaxation.usable[row]:
                continue
            length = relaxation.start[row + 1] - relaxation.start[row]
            relaxation.work += length
            self.burden[row] = length / (length + 10.0) + (CUT_BURDEN if row >= relaxation.num_model_rows else 0.0)
            self.burden[row] += CHANCE_BURDEN * relaxation.shuffled(row)
            for k in range(relaxation.start[row], relaxation.start[row + 1]):
                column = relaxation.index[k]
                if self.distance[column] > 0:
                    self.burden[row] += 1
                    self.is_start[row] = True
                    self.next[entry] = self.first[column]
                    self.entry_row[entry] = row
                    self.entry_value[entry] = relaxation.value[k]
                    self.first[column] = entry
                    entry += 1

    @cython.cfunc
    def _follow_path(self, row: Int, longest: Int) -> None:
        relaxation = self.relaxation
        self.total.clear()
        multiplier: float = 1.0
        length: Int = 0
        while True:
            relaxation.add_equation(self.total, row, multiplier)
            self.on_path[row] = True
            self.path[length] = row
            length += 1
            entry = self._next_entry() if length < longest else -1
            found: Bool = False
            if length <= SHORT_PATH or length % LONG_STRIDE == 0 or entry < 0:
                found = self.rounding.separate(self.total, 1.0)
                found = self.rounding.separate(self.total, -1.0) or found
            if entry < 0 or (found and relaxation.depth > 0):
                break
            row = self.entry_row[entry]
            multiplier = self.multiplier
        for k in range(length):
            self.on_path[self.path[k]] = False

    @cython.cfunc
    def _next_entry(self) -> Int:
        """The entry by which to cancel a column next, or -1."""
        total = self.total
        best: Int = -1
        farthest: float = 0.0
        for k in range(total.size):
            column = total.index[k]
            coefficient: float = total.coefficient[column]
            if self.distance[column] <= farthest or coefficient == 0:
                continue
            lightest: float = inf
            entry = self.first[column]
            while entry >= 0:
                row = self.entry_row[entry]
                multiplier: float = -coefficient / self.entry_value[entry]
                fits: Bool = 1 / LARGEST_MULTIPLIER <= fabs(multiplier) <= LARGEST_MULTIPLIER
                if fits and not self.on_path[row] and self.burden[row] < lightest:
                    best, lightest, farthest = entry, self.burden[row], self.distance[column]
                    self.multiplier = multiplier
                entry = self.next[entry]
                self.relaxation.work += 1
        return best
