"""Priced columns."""

from collections.abc import Hashable, Mapping
from types import MappingProxyType
from typing import Any, NamedTuple

import cython
import numpy as np
from numpy.typing import NDArray

from minto.arrays import padded
from minto.model.generated import Column
from minto.model.sparse import SparseRows

if not cython.compiled:
    from minto.arrays import Bool, Flags, Floats, Int, Ints

NO_ENTRIES: Mapping[Any, float] = MappingProxyType({})


class NewColumn:
    """A priced column, minimising. Its entries in the original rows are tuples, which cost less to make than arrays,
    in the order of the rows."""

    def __init__(
        self,
        cost: float,
        rows: tuple[int, ...],
        values: tuple[float, ...],
        lower: float,
        upper: float,
        integer: Bool,
        source: Column,
    ) -> None:
        self.cost = cost
        self.rows = rows
        self.values = values
        self.lower = lower
        self.upper = upper
        self.integer = integer
        self.source = source
        self.generated: Mapping[Any, float] = NO_ENTRIES  # its entries in generated rows, when it was offered

    def kind(self) -> Hashable:
        """Equal for columns with one cost and the same entries."""
        return self.cost, self.rows, self.values


class PricedSolution(NamedTuple):
    """A solution with columns that need not be variables yet."""

    x: NDArray[np.float64]  # of those that are
    columns: list[NewColumn]
    values: list[float]

    def point(self, indices: list[int], size: int) -> NDArray[np.float64]:
        """Once its columns have become these variables."""
        x = padded(self.x, size)
        np.add.at(x, np.array(indices, np.int32), self.values)
        return x


def attributes_of(
    columns: list[NewColumn],
) -> tuple[NDArray[np.float64], NDArray[np.float64], NDArray[np.float64], NDArray[np.bool_]]:
    """Costs, lower and upper bounds, and integrality."""
    count: Int = len(columns)
    result = np.empty(count), np.empty(count), np.empty(count), np.empty(count, np.bool_)
    cost: Floats = result[0]
    lower: Floats = result[1]
    upper: Floats = result[2]
    integer: Flags = result[3]
    for j in range(count):
        column: NewColumn = columns[j]
        cost[j], lower[j], upper[j], integer[j] = column.cost, column.lower, column.upper, column.integer
    return result


def entries_of(columns: list[NewColumn], num_rows: Int) -> SparseRows:
    """Each column as a row."""
    column: NewColumn
    place: Int = 0
    for column in columns:
        place += len(column.rows)
    result = SparseRows(np.zeros(len(columns) + 1, np.int32), np.empty(place, np.int32), np.empty(place), num_rows)
    start: Ints = result.start
    index: Ints = result.index
    value: Floats = result.value
    place = 0
    for j in range(len(columns)):
        column = columns[j]
        for k in range(len(column.rows)):
            index[place] = column.rows[k]
            value[place] = column.values[k]
            place += 1
        start[j + 1] = place
    return result
