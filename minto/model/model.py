"""The form in which a problem travels inside the solver."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from minto.arrays import Flags, Floats, where
from minto.model.disjunctions.base import NO_DISJUNCTIONS, Disjunctions
from minto.model.exact import exact_dot
from minto.model.numerics import INFINITE
from minto.model.sparse import SparseRows
from minto.model.switched import NO_SWITCHED_BOUNDS, SwitchedBounds


@dataclass(frozen=True, eq=False)
class Model:
    """Minimise cost·x + offset, with row_lower ≤ matrix x ≤ row_upper and lower ≤ x ≤ upper.

    A missing bound is ±inf. The arrays are contiguous and shared freely, so nobody writes to them.
    The user's model may have `disjunctions`. The one that is presolved and searched has `switched` bounds instead.
    """

    cost: Floats
    matrix: SparseRows
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    integer: Flags
    offset: float = 0.0
    disjunctions: Disjunctions = NO_DISJUNCTIONS
    switched: SwitchedBounds = NO_SWITCHED_BOUNDS

    @property
    def num_rows(self) -> int:
        return len(self.row_lower)

    @property
    def num_columns(self) -> int:
        return len(self.cost)

    def binary(self) -> Flags:
        """The integer columns whose bounds are 0 and 1."""
        flags: Flags = self.integer & (self.lower == 0) & (self.upper == 1)
        return flags

    def is_continuous(self) -> bool:
        """Whether it is a plain LP, with no integer column and no disjunction."""
        return not (self.integer.any() or self.disjunctions)

    def objective(self, x: Floats) -> float:
        return exact_dot(self.cost, x, self.offset)

    def locking_entries(self, up: bool) -> Flags:
        """Those whose row may break if their column moves this way."""
        rows = self.matrix.entry_rows()
        return np.isfinite(np.where((self.matrix.value > 0) == up, self.row_upper[rows], self.row_lower[rows]))

    def with_rows(self, rows: SparseRows, lower: Floats, upper: Floats) -> Model:
        row_lower, row_upper = np.append(self.row_lower, lower), np.append(self.row_upper, upper)
        return replace(self, matrix=self.matrix.stacked(rows), row_lower=row_lower, row_upper=row_upper)

    def near(self, x: Floats) -> Model:
        """The part around a finite point that rows and bounds can state: each disjunction is its nearest piece."""
        if not (self.disjunctions or self.switched):
            return self
        lower, upper = self.switched.bounds_at(x, self.lower, self.upper)
        rows, row_lower, row_upper, _ = self.disjunctions.pieces_at(x)
        is_bound = (rows.lengths() == 1) & (rows.reduce_rows(np.add, rows.value) == 1)
        columns, others = rows.index[rows.start[:-1][is_bound]], where(~is_bound)
        np.maximum.at(lower, columns, row_lower[is_bound])
        np.minimum.at(upper, columns, row_upper[is_bound])
        plain = replace(self, lower=lower, upper=upper, disjunctions=NO_DISJUNCTIONS, switched=NO_SWITCHED_BOUNDS)
        return plain.with_rows(rows.take_rows(others), row_lower[others], row_upper[others])

    def with_switches_settled(self) -> Model:
        switched, lower, upper = self.switched.settled(self.lower, self.upper)
        return self if switched is self.switched else replace(self, lower=lower, upper=upper, switched=switched)

    def outline(self) -> Model:
        """For those who only ask what is linked to what: each switched bound is a row that no real one looks like."""
        switched, count = self.switched, len(self.switched)
        if not count:
            return self
        values = np.append(np.ones(count), np.where(switched.when, 2.0, -2.0) * INFINITE)
        entries = np.tile(np.arange(count), 2), np.append(switched.column, switched.switch), values
        sides = (
            np.where(switched.is_upper, -np.inf, switched.bound),
            np.where(switched.is_upper, switched.bound, np.inf),
        )
        return self.with_rows(SparseRows.from_triplets(*entries, count, self.num_columns), *sides)
