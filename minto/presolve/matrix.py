"""A sparse matrix that can be read by rows and by columns while its entries come and go."""

from __future__ import annotations

import cython
import numpy as np
from numpy.typing import NDArray

from minto.arrays import grown
from minto.model.sparse import SparseRows

if not cython.compiled:
    from minto.arrays import Floats, Int, Ints


class Lines:
    """The rows of a matrix, or its columns. Line i has the entries `start[i]` to `end[i] - 1`, in no set order.

    `twin[entry]` is the place of the same entry in the lines that run across. Removing an entry puts the line's last
    in its place, so a loop that removes must run backwards.
    """

    def __init__(self, start: NDArray[np.int32], index: NDArray[np.int32], value: NDArray[np.float64]) -> None:
        self.count = len(start) - 1
        self.used = len(index)
        self.start: Ints = start[: self.count].copy()
        self.end: Ints = start[1:].copy()
        self.room_end: Ints = start[1:].copy()
        self.index: Ints = index
        self.value: Floats = value
        self.twin: Ints = np.empty(len(index), np.int32)

    def length(self, line: Int) -> Int:
        size: Int = self.end[line] - self.start[line]
        return size

    def largest(self, line: Int) -> float:
        largest: float = 0.0
        for entry in range(self.start[line], self.end[line]):
            largest = max(largest, abs(self.value[entry]))
        return largest

    def _append(self, line: Int, index: Int, value: float, across: Lines) -> Int:
        if self.end[line] == self.room_end[line]:
            length = self.length(line)
            first = self.used
            self.used += 2 * length + 2
            if self.used > len(self.index):
                self.index = grown(self.index, self.used)
                self.value = grown(self.value, self.used)
                self.twin = grown(self.twin, self.used)
            for k in range(length):
                self._move(self.start[line] + k, first + k, across)
            self.start[line] = first
            self.end[line] = first + length
            self.room_end[line] = self.used
        entry: Int = self.end[line]
        self.end[line] += 1
        self.index[entry] = index
        self.value[entry] = value
        return entry

    def _remove(self, line: Int, entry: Int, across: Lines) -> None:
        self.end[line] -= 1
        if entry != self.end[line]:
            self._move(self.end[line], entry, across)

    def _move(self, source: Int, target: Int, across: Lines) -> None:
        self.index[target] = self.index[source]
        self.value[target] = self.value[source]
        self.twin[target] = self.twin[source]
        across.twin[self.twin[target]] = target


class CrossMatrix:
    """The methods name an entry by its place in `rows`."""

    def __init__(self, matrix: SparseRows) -> None:
        self.nonzeros = matrix.nonzeros
        self.rows = Lines(matrix.start, matrix.index.copy(), matrix.value.copy())
        start = np.zeros(matrix.width + 1, np.int32)
        start[1:] = np.bincount(matrix.index, minlength=matrix.width).cumsum()
        self.columns = Lines(start, np.empty(self.nonzeros, np.int32), np.empty(self.nonzeros))
        self.columns.end[:] = self.columns.start
        for row in range(self.rows.count):
            for entry in range(self.rows.start[row], self.rows.end[row]):
                twin = self.columns._append(self.rows.index[entry], row, self.rows.value[entry], self.rows)
                self.rows.twin[entry] = twin
                self.columns.twin[twin] = entry

    def find(self, row: Int, column: Int) -> Int:
        """The entry, or -1."""
        if self.rows.length(row) <= self.columns.length(column):
            for entry in range(self.rows.start[row], self.rows.end[row]):
                if self.rows.index[entry] == column:
                    return entry
        else:
            for twin in range(self.columns.start[column], self.columns.end[column]):
                if self.columns.index[twin] == row:
                    found: Int = self.columns.twin[twin]
                    return found
        return -1

    def insert(self, row: Int, column: Int, value: float) -> None:
        entry = self.rows._append(row, column, value, self.columns)
        twin = self.columns._append(column, row, value, self.rows)
        self.rows.twin[entry] = twin
        self.columns.twin[twin] = entry
        self.nonzeros += 1

    def change(self, row: Int, entry: Int, value: float) -> None:
        """A value of zero removes the entry."""
        twin = self.rows.twin[entry]
        if value != 0:
            self.rows.value[entry] = value
            self.columns.value[twin] = value
        else:
            self.columns._remove(self.rows.index[entry], twin, self.rows)
            self.rows._remove(row, entry, self.columns)
            self.nonzeros -= 1

    def packed(self) -> SparseRows:
        start: Ints = np.zeros(self.rows.count + 1, np.int32)
        index: Ints = np.empty(self.nonzeros, np.int32)
        value: Floats = np.empty(self.nonzeros)
        for row in range(self.rows.count):
            start[row + 1] = start[row] + self.rows.length(row)
        # Filling by columns leaves each row sorted.
        filled: Ints = np.array(start)
        for column in range(self.columns.count):
            for twin in range(self.columns.start[column], self.columns.end[column]):
                row = self.columns.index[twin]
                index[filled[row]] = column
                value[filled[row]] = self.columns.value[twin]
                filled[row] += 1
        return SparseRows(np.asarray(start), np.asarray(index), np.asarray(value), self.columns.count)
