"""The column pool. Priced columns that have long been idle leave the LP, and are the first to be priced after that."""

import math

import numpy as np

from minto.arrays import Flags, Floats, Ints, grown, where
from minto.backends import BasisStatus
from minto.bnb.state.original import Original
from minto.lp.columns import entries_of
from minto.lp.priced_relaxation import PricedRelaxation
from minto.lp.snapshot import LPSnapshot
from minto.model.numerics import LP_TOLERANCE, OPTIMALITY
from minto.model.sparse import SparseRows

# The LP may hold so many priced columns, and so many for each row. Beyond that, the oldest go until this share is left.
ROOM, ROOM_PER_ROW, SHARE_KEPT = 200, 5, 0.6
LEAST_AGE = 3  # LPs in a row in which a column was not in the basis


class ColumnPool:
    def __init__(self, original: Original, relaxation: PricedRelaxation) -> None:
        self._original, self._relaxation = original, relaxation
        self._first = original.num_columns - len(original.priced)
        self._ages: Ints = np.zeros(0, np.int32)
        self._is_member: Flags = np.zeros(0, np.bool_)
        self._listed: Ints = np.zeros(0, np.int32)  # the members, and some that have left since
        self._is_listed: Flags = np.zeros(0, np.bool_)
        self._entries = SparseRows.empty(0, original.num_rows)  # of those
        self._thinned_at = math.inf
        self.is_closed = False  # so the LP keeps all its columns

    def __contains__(self, column: int) -> bool:
        return column < len(self._is_member) and bool(self._is_member[column])

    def members(self) -> Ints:
        return where(self._is_member)

    def enter(self) -> None:
        self._thinned_at = math.inf

    def add(self, columns: Ints) -> None:
        """That are not in the LP."""
        self._make_room()
        self._is_member[columns] = True
        new = columns[~self._is_listed[columns]]
        self._is_listed[new] = True
        self._listed = np.concatenate((self._listed, new))
        priced = self._original.priced
        self._entries = self._entries.stacked(entries_of([priced[j] for j in new.tolist()], self._original.num_rows))

    def discard(self, columns: Ints) -> None:
        self._make_room()
        self._is_member[columns], self._ages[columns] = False, 0

    def attractive(self, lp: LPSnapshot, cost_factor: float) -> Ints:
        """The members that would improve the LP, or help to mend it; the best first."""
        listed, domain = self._listed, self._relaxation.domain
        if len(listed) == 0 or lp.duals is None:
            return listed[:0]
        costs = self._relaxation.cost[listed] * (0.0 if lp.infeasible else cost_factor)
        reduced = costs - self._entries.dot(lp.duals[: self._entries.width]) - self._from_generated_rows(lp)
        least = 0.0 if lp.infeasible else LP_TOLERANCE
        helps = ((reduced < -least) & (domain.upper[listed] > 0)) | ((reduced > least) & (domain.lower[listed] < 0))
        places = where(helps & self._is_member[listed])
        return listed[places[np.argsort(-np.abs(reduced[places]), kind="stable")]]

    def retire_idle(self, lp: LPSnapshot) -> Ints:
        """After a feasible LP: the columns that are to leave it. Only after progress, or they could go in circles."""
        relaxation = self._relaxation
        room, present = ROOM + ROOM_PER_ROW * relaxation.lp.num_rows, relaxation.columns()
        if self.is_closed or lp.basis is None or len(present) - self._first < SHARE_KEPT * room:
            return present[:0]
        self._make_room()
        present = present[(present >= self._first) & (present < len(lp.x))]
        is_idle = (lp.basis[present] != BasisStatus.BASIC) & (lp.x[present] == 0)
        ages = self._ages[present] = (self._ages[present] + 1) * is_idle
        if len(present) <= room or lp.objective >= self._thinned_at - OPTIMALITY:  # a huge value swallows the margin
            return present[:0]
        self._thinned_at = lp.objective
        oldest = np.argsort(-ages, kind="stable")[: len(present) - int(SHARE_KEPT * room)]
        leaving: Ints = np.sort(present[oldest[ages[oldest] >= LEAST_AGE]])
        self.add(leaving)
        return leaving

    def _from_generated_rows(self, lp: LPSnapshot) -> Floats | float:
        if not lp.rows or lp.duals is None:
            return 0.0
        values = np.zeros(len(self._relaxation.cost))
        for row, dual in zip(lp.rows, lp.duals[self._entries.width :].tolist(), strict=False):
            if dual:
                values[row.index] += dual * row.value
        return values[self._listed]

    def _make_room(self) -> None:
        if len(self._ages) < (size := self._original.num_columns):
            self._ages, self._is_member = grown(self._ages, size), grown(self._is_member, size)
            self._is_listed = grown(self._is_listed, size)
