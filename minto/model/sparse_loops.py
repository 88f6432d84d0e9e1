"""The loops behind `SparseRows` that NumPy can do only by sorting, or in many passes."""

import cython
import numpy as np
from numpy.typing import NDArray

if not cython.compiled:
    from minto.arrays import Floats, Int, Ints
    from minto.arrays import Floats as ReadFloats
    from minto.arrays import Ints as ReadInts

Arrays = tuple[NDArray[np.int32], NDArray[np.int32], NDArray[np.float64]]  # start, index, value


def with_columns(
    start: ReadInts,
    index: ReadInts,
    value: ReadFloats,
    width: Int,
    column_start: ReadInts,
    column_index: ReadInts,
    column_value: ReadFloats,
) -> Arrays:
    """The rows of a matrix of this width, with these columns appended."""
    height: Int = len(start) - 1
    entries: Int = len(index) + len(column_index)
    _check(start, index, len(value), width)
    _check(column_start, column_index, len(column_value), height)
    result = np.zeros(height + 1, np.int32), np.empty(entries, np.int32), np.empty(entries)
    new_start: Ints = result[0]
    new_index: Ints = result[1]
    new_value: Floats = result[2]
    for k in range(len(column_index)):
        new_start[column_index[k] + 1] += 1
    # While the columns are dealt out, new_start[i + 1] is the next free place of row i.
    place: Int = 0
    for i in range(height):
        for k in range(start[i], start[i + 1]):
            new_index[place] = index[k]
            new_value[place] = value[k]
            place += 1
        added: Int = new_start[i + 1]
        new_start[i + 1] = place
        place += added
    for j in range(len(column_start) - 1):
        for k in range(column_start[j], column_start[j + 1]):
            place = new_start[column_index[k] + 1]
            new_index[place] = width + j
            new_value[place] = column_value[k]
            new_start[column_index[k] + 1] += 1
    return result


def dot(start: ReadInts, index: ReadInts, value: ReadFloats, x: ReadFloats) -> NDArray[np.float64]:
    _check(start, index, len(value), len(x))
    result = np.empty(len(start) - 1)
    products: Floats = result
    for i in range(len(start) - 1):
        total: float = 0.0
        for k in range(start[i], start[i + 1]):
            total += value[k] * x[index[k]]
        products[i] = total
    return result


def take_rows(start: ReadInts, index: ReadInts, value: ReadFloats, rows: ReadInts) -> Arrays:
    count: Int = len(rows)
    starts = np.empty(count + 1, np.int32)
    new_start: Ints = starts
    new_start[0] = 0
    for i in range(count):
        row: Int = rows[i]
        if not (0 <= row < len(start) - 1 and 0 <= start[row] <= start[row + 1] <= min(len(index), len(value))):
            raise IndexError(f"the matrix has no row {row}")
        new_start[i + 1] = new_start[i] + start[row + 1] - start[row]
    result = starts, np.empty(new_start[count], np.int32), np.empty(new_start[count])
    new_index: Ints = result[1]
    new_value: Floats = result[2]
    for i in range(count):
        shift: Int = new_start[i] - start[rows[i]]
        for k in range(start[rows[i]], start[rows[i] + 1]):
            new_index[k + shift] = index[k]
            new_value[k + shift] = value[k]
    return result


def keep_columns(start: ReadInts, index: ReadInts, value: ReadFloats, place: ReadInts) -> Arrays:
    """`place` is each column's new index, or -1."""
    _check(start, index, len(value), len(place))
    count: Int = 0
    for k in range(len(index)):
        count += place[index[k]] >= 0
    result = np.zeros(len(start), np.int32), np.empty(count, np.int32), np.empty(count)
    new_start: Ints = result[0]
    new_index: Ints = result[1]
    new_value: Floats = result[2]
    count = 0
    for i in range(len(start) - 1):
        for k in range(start[i], start[i + 1]):
            if place[index[k]] >= 0:
                new_index[count] = place[index[k]]
                new_value[count] = value[k]
                count += 1
        new_start[i + 1] = count
    return result


@cython.cfunc
def _check(start: ReadInts, index: ReadInts, num_values: Int, limit: Int) -> None:
    """Users make `SparseRows` too, and a bad one must not have us write out of bounds."""
    faults: Int = len(start) == 0 or start[0] != 0 or start[len(start) - 1] != len(index) or num_values != len(index)
    for j in range(len(start) - 1):
        faults += start[j] > start[j + 1]
    for k in range(len(index)):
        faults += not 0 <= index[k] < limit
    if faults:
        raise ValueError("the starts, indices and values of a sparse matrix do not fit its shape")
