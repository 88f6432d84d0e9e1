"""A compressed sparse matrix on NumPy alone: importing SciPy would cost a small solve more than its search."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from minto.arrays import Flags, Floats, Ints
from minto.model import sparse_loops


@dataclass(frozen=True, eq=False)
class SparseRows:
    """Row i holds `value[start[i]:start[i + 1]]` in the columns `index[start[i]:start[i + 1]]`.

    No row names a column twice, and no stored value is zero. The columns of a row are in no set order.
    """

    start: Ints
    index: Ints
    value: Floats
    width: int

    @staticmethod
    def empty(height: int, width: int) -> SparseRows:
        return SparseRows(np.zeros(height + 1, np.int32), np.zeros(0, np.int32), np.zeros(0), width)

    @staticmethod
    def from_triplets(rows: ArrayLike, columns: ArrayLike, values: ArrayLike, height: int, width: int) -> SparseRows:
        """Entries in any order; repeated ones add up, and zeros are dropped."""
        keys = np.asarray(rows, np.int64) * width + np.asarray(columns, np.int64)
        if len(keys) == 0:
            return SparseRows.empty(height, width)
        order = np.argsort(keys, kind="stable")
        keys = keys[order]
        first = np.flatnonzero(np.concatenate(([True], keys[1:] != keys[:-1])))
        sums = np.add.reduceat(np.asarray(values, np.float64)[order], first)
        keys = keys[first][sums != 0]
        start = _starts(np.bincount(keys // width, minlength=height))
        return SparseRows(start, (keys % width).astype(np.int32), sums[sums != 0], width)

    @staticmethod
    def from_rows(rows: Sequence[tuple[Ints, Floats]], width: int) -> SparseRows:
        """Rows as (columns, values), each already free of repeats and zeros."""
        if not rows:
            return SparseRows.empty(0, width)
        index = np.concatenate([row[0] for row in rows], dtype=np.int32)
        value = np.concatenate([row[1] for row in rows], dtype=np.float64)
        return SparseRows(_starts([len(row[0]) for row in rows]), index, value, width)

    @property
    def height(self) -> int:
        return len(self.start) - 1

    @property
    def nonzeros(self) -> int:
        return len(self.index)

    def lengths(self) -> Ints:
        """The number of entries in each row."""
        return self.start[1:] - self.start[:-1]

    def row(self, i: int) -> tuple[Ints, Floats]:
        """The columns and the values of row i."""
        span = slice(self.start[i], self.start[i + 1])
        return self.index[span], self.value[span]

    def entry_rows(self) -> Ints:
        """The row of each stored entry."""
        return np.arange(self.height, dtype=np.int32).repeat(self.lengths())

    def reduce_rows(self, operation: np.ufunc, entries: Floats) -> Floats:
        """Fold one number for each stored entry into one for each row; an empty row gets 0."""
        filled = self.start[1:] > self.start[:-1]
        if np.count_nonzero(filled) == len(filled) > 0:
            return operation.reduceat(entries, self.start[:-1]).astype(np.float64, copy=False)
        result = np.zeros(self.height)
        if self.nonzeros:
            result[filled] = operation.reduceat(entries, self.start[:-1][filled])
        return result

    def dot(self, x: Floats) -> Floats:
        """A x."""
        return sparse_loops.dot(*self._arrays(), np.ascontiguousarray(x, np.float64))

    def transposed_dot(self, y: Floats) -> Floats:
        """Aᵀ y."""
        weights = self.value * np.repeat(y, self.lengths())
        return np.bincount(self.index, weights, minlength=self.width).astype(np.float64, copy=False)

    def transposed(self) -> SparseRows:
        return SparseRows.empty(self.width, 0).with_columns(self)

    def take_rows(self, rows: Ints) -> SparseRows:
        return SparseRows(*sparse_loops.take_rows(*self._arrays(), np.ascontiguousarray(rows, np.int32)), self.width)

    def keep_columns(self, keep: Flags) -> SparseRows:
        """Drop the other columns, and number those kept from 0."""
        kept, place = keep.nonzero()[0], np.full(len(keep), -1, np.int32)
        place[kept] = np.arange(len(kept))
        return SparseRows(*sparse_loops.keep_columns(*self._arrays(), place), len(kept))

    def begins_with(self, top: SparseRows) -> bool:
        """Whether its first rows are those of `top`, in whatever order their entries are stored."""
        if not np.array_equal(self.start[: top.height + 1], top.start):
            return False
        index, value = self.index[: top.nonzeros], self.value[: top.nonzeros]
        if np.array_equal(index, top.index):
            return np.array_equal(value, top.value)
        ours, theirs = (np.lexsort((each, top.entry_rows())) for each in (index, top.index))
        return np.array_equal(index[ours], top.index[theirs]) and np.array_equal(value[ours], top.value[theirs])

    def stacked(self, below: SparseRows) -> SparseRows:
        """A new matrix, with these rows and then those of `below`."""
        return SparseRows(
            np.concatenate((self.start, below.start[1:] + self.start[-1])),
            np.concatenate((self.index, below.index)),
            np.concatenate((self.value, below.value)),
            max(self.width, below.width),
        )

    def beside(self, right: SparseRows) -> SparseRows:
        """A new matrix, with these columns and then those of `right`."""
        return self.with_columns(right.transposed())

    def with_columns(self, columns: SparseRows) -> SparseRows:
        """Each row of `columns` becomes a further column."""
        arrays = sparse_loops.with_columns(*self._arrays(), self.width, *columns._arrays())
        return SparseRows(*arrays, self.width + columns.height)

    def _arrays(self) -> tuple[Ints, Ints, Floats]:
        typed = np.ascontiguousarray
        return typed(self.start, np.int32), typed(self.index, np.int32), typed(self.value, np.float64)

    def dense(self) -> Floats:
        result = np.zeros((self.height, self.width))
        result[self.entry_rows(), self.index] = self.value
        return result


def _starts(lengths: ArrayLike) -> Ints:
    counts = np.asarray(lengths)
    start = np.zeros(len(counts) + 1, np.int32)
    start[1:] = counts.cumsum()
    return start
