"""The residual master of a dive: what is left to do once some columns are in the solution.

A row that those columns cover asks for nothing more, and one that they fill admits nothing more. Left as they are, such
rows make the LP degenerate, and have the pricer offer columns that cannot be used. This holds only if the columns to
come have no negative entries there, so it is for dives alone.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from minto.arrays import Floats, Ints, where
from minto.bnb.state.search_space import SearchSpace
from minto.lp.snapshot import LPSnapshot
from minto.model.numerics import FEASIBILITY

EASING = 0.1  # of a covered row's side. With no side at all, the basis would no longer suit the dual simplex
NO_ROWS: Ints = np.zeros(0, np.int32)


class Residual:
    def __init__(self, space: SearchSpace, pricer_follows_dives: bool) -> None:
        self._space, self._minds_filled_rows = space, not pricer_follows_dives
        self._covered = self._filled = NO_ROWS

    @contextmanager
    def in_force(self) -> Iterator[None]:
        """Under the domain's bounds. The columns that it bars stay so until the domain backtracks."""
        relaxation, domain, first = self._space.relaxation, self._space.domain, self._space.rows.first
        lp, present = relaxation.lp, relaxation.columns()
        rows, lower = lp.rows, domain.lower[present]
        taken = rows.dot(np.maximum(lower, 0.0))[:first]
        is_touched = taken > 0
        if lower.min(initial=0.0) < 0 or rows.value.min(initial=0.0) < 0:
            is_touched &= rows.reduce_rows(np.minimum, np.minimum(rows.value, lower[rows.index]))[:first] >= 0
        at_least, at_most = lp.row_lower[:first], lp.row_upper[:first]
        self._covered = where(is_touched & (taken >= at_least - FEASIBILITY) & (at_most == math.inf))
        self._filled = where(is_touched & (taken >= at_most - FEASIBILITY) & self._minds_filled_rows)
        if len(self._filled):
            crowding = present[np.bincount(rows.take_rows(self._filled).index, minlength=len(present)) > 0]
            for j in crowding[(domain.lower[crowding] == 0) & (domain.upper[crowding] > 0)].tolist():
                domain.fix(j, 0.0)
        sides = at_least[self._covered]
        self._set_sides(sides - EASING * taken[self._covered])
        try:
            yield
        finally:
            self._set_sides(sides)
            self._covered = self._filled = NO_ROWS

    def _set_sides(self, lower: Floats) -> None:
        if len(lower):
            self._space.relaxation.lp.set_row_bounds(self._covered, lower, np.full(len(lower), math.inf))

    def shown(self, lp: LPSnapshot) -> LPSnapshot:
        """With duals that are as good as these: none for a covered row, and a forbidding one for a filled row."""
        if lp.duals is None or not (len(self._covered) or len(self._filled)):
            return lp
        duals = lp.duals.copy()
        duals[self._covered] = duals[self._filled] = 0.0
        dearest = 0.0 if lp.infeasible else np.abs(self._space.relaxation.cost).max(initial=0.0)
        duals[self._filled] = np.minimum(lp.duals[self._filled], -np.abs(duals).sum() - dearest)
        return replace(lp, duals=duals)
