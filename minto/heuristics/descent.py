"""The inner loop of the conflict search: decide, propagate, learn, back up, and now and then start again."""

from enum import Enum, auto

import cython
import numpy as np
from numpy.typing import NDArray

from minto.arrays import grown, where
from minto.model import numerics

if not cython.compiled:
    from minto.arrays import Bool, Floats, Int, Ints
    from minto.containers import IndexHeap
    from minto.propagation.conflicts import LearningDomain

RESTART_UNIT = cython.declare(cython.Py_ssize_t, 50)  # conflicts; times Luby's sequence
URGENCY_WEIGHT = cython.declare(cython.double, numerics.LEAST_FRACTION)  # beside the score of one conflict
HEAP_WORK = cython.declare(cython.Py_ssize_t, 12)


class Stop(Enum):
    LEAF = auto()  # all integer columns are fixed
    REFUTED = auto()
    TIRED = auto()
    STUCK = auto()  # on a conflict that gives no nogood


@cython.final
@cython.cclass
class Descent:
    """The decisions taken, and a heap of the integer columns with the most active on top."""

    domain: LearningDomain
    integers: Ints
    phase: Floats  # the value that each column is to get
    urgency: Floats  # orders columns that are equally active
    heap: IndexHeap
    bump: float  # the domain's, by which it shows that it has scaled its scores down
    decisions: Ints  # the domain's size before each
    depth: Int
    restarts: Int
    restart_at: Int  # in conflicts
    is_stuck: Bool

    def __init__(self, domain: LearningDomain, integers: Ints) -> None:
        self.domain, self.integers = domain, integers
        self.phase, self.urgency = np.zeros((2, len(domain.lb)))
        self.heap, self.decisions = IndexHeap(len(domain.lb)), np.zeros(64, np.int32)
        self.bump = domain.bump
        self.depth = self.restarts = self.restart_at = 0
        self.is_stuck = False

    def guide(self, phase: Floats, urgency: Floats) -> None:
        self.phase, self.urgency = phase, urgency
        self.heap.clear()
        for k in range(len(self.integers)):
            self._raise(self.integers[k])

    def forget_scores(self) -> None:
        self.domain.scores[:] = 0.0
        self.domain.total_score, self.domain.bump, self.bump = 0.0, 1.0, 1.0
        self.restart_at = self.domain.conflicts + RESTART_UNIT

    def start_over(self, lower: NDArray[np.float64], upper: NDArray[np.float64], cutoff: float) -> None:
        domain = self.domain
        if self.depth == 0:
            domain.propagate()  # what is waiting would be lost
        self._undo(0)
        for j in where((lower > domain.lower) | (upper < domain.upper)).tolist():
            domain.tighten(j, False, lower[j])
            domain.tighten(j, True, upper[j])
        domain.set_cutoff(cutoff)

    def advance(self, work_limit: Int) -> Stop:
        domain = self.domain
        while not (domain.is_refuted or self.is_stuck):
            if not domain.propagate():
                if self.depth == 0:
                    domain.is_refuted = True
                elif domain.learn():
                    self.back_up()
                    if domain.work > work_limit and self.depth > 0:
                        return Stop.TIRED
                else:
                    self.is_stuck = True
                continue
            if self.depth == 0:
                domain.note_root()
            if domain.work > work_limit:
                return Stop.TIRED
            if domain.conflicts >= self.restart_at:
                self.restarts += 1
                self.restart_at = domain.conflicts + RESTART_UNIT * _luby(self.restarts)
                self._undo(0)
            if not self._decide():
                return Stop.LEAF
        return Stop.REFUTED if domain.is_refuted else Stop.STUCK

    def rule_out_leaf(self) -> None:
        if self.domain.learn_from_decisions():
            self.back_up()
        else:
            self.is_stuck = True

    @cython.ccall
    def back_up(self) -> None:
        """To where the nogood just learnt has all its bounds but the first, and refute that one."""
        domain = self.domain
        if domain.bump < self.bump:
            self.guide(self.phase, self.urgency)
        self.bump = domain.bump
        for k in range(domain.num_bumped):
            if self.heap.place[domain.bumped[k] >> 1] >= 0:
                self._raise(domain.bumped[k] >> 1)
        depth: Int = self.depth
        while depth > 0 and self.decisions[depth - 1] > domain.second_position:
            depth -= 1
        self._undo(depth)
        if domain.length > 1:
            domain.refute(domain.found_code[0], domain.found_bound[0], domain.found_reason)
        else:
            domain.impose_facts()

    def teach(self, tree: LearningDomain) -> None:
        domain = self.domain
        tree.is_refuted |= domain.is_refuted
        for k in range(len(self.integers)):
            for code in range(2 * self.integers[k], 2 * self.integers[k] + 2):
                if domain.root_bound[code] > tree.root_bound[code]:
                    tree.facts.append((code ^ 1, 1 - domain.root_bound[code]))

    @cython.cfunc
    def _decide(self) -> Bool:
        """Take a step towards the phase of the most active open column. False if there is none."""
        domain = self.domain
        heap = self.heap
        while heap.size > 0 and domain.lb[heap.members[0]] == domain.ub[heap.members[0]]:
            heap.pop()
            domain.work += HEAP_WORK
        if heap.size == 0:
            return False
        if self.depth == len(self.decisions):
            self.decisions = grown(self.decisions, 0)
        self.decisions[self.depth] = domain.size
        self.depth += 1
        j = heap.members[0]
        value: float = min(max(self.phase[j], domain.lb[j]), domain.ub[j])
        domain.tighten(j, value < domain.ub[j], value)
        return True

    @cython.cfunc
    def _undo(self, depth: Int) -> None:
        domain = self.domain
        if depth < self.depth:
            for position in range(self.decisions[depth], domain.size):
                j = domain.trail_column[position]
                if domain.integer[j] and domain.lb[j] == domain.ub[j]:
                    self.phase[j] = domain.lb[j]
                    if self.heap.place[j] < 0:
                        self._raise(j)
            domain.work += 2 * (domain.size - self.decisions[depth])
            domain.backtrack(self.decisions[depth])
            self.depth = depth

    @cython.cfunc
    def _raise(self, j: Int) -> None:
        domain = self.domain
        self.heap.push(j, -domain.scores[2 * j] - domain.scores[2 * j + 1] - URGENCY_WEIGHT * self.urgency[j])
        domain.work += 2


@cython.cfunc
def _luby(turn: Int) -> Int:
    """1, 1, 2, 1, 1, 2, 4, 1, ... (Luby, Sinclair and Zuckerman, 1993)."""
    size: Int = 1
    while 2 * size - 1 < turn:
        size *= 2
    return size if turn == 2 * size - 1 else _luby(turn - size + 1)
