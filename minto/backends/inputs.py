"""Checked private copies of what callers hand in: bad numbers and indices make backends abort, hang or lie."""

import cython
import numpy as np
from numpy.typing import ArrayLike, NDArray

from minto.errors import BackendError, TooLargeError
from minto.model import numerics
from minto.model.sparse import SparseRows

if not cython.compiled:
    from math import fabs, inf

    from minto.arrays import Floats, Int, Ints

INFINITE = cython.declare(cython.double, numerics.INFINITE)
# HiGHS cannot hold a coefficient this small, so no backend gets one.
NEGLIGIBLE_COEFFICIENT = numerics.DRIFT


def numbers(given: ArrayLike, count: Int, what: str) -> NDArray[np.float64]:
    """A single number stands for `count` equal ones."""
    try:
        result = np.array(given, np.float64)
    except (TypeError, ValueError) as error:
        raise BackendError(f"the {what} are not numbers: {error}") from error
    if result.ndim == 0:
        return np.full(count, result)
    if result.shape != (count,):
        raise BackendError(f"expected {count} {what}, not an array of shape {result.shape}")
    return result


def costs(given: ArrayLike, count: Int) -> NDArray[np.float64]:
    result = numbers(given, count, "costs")
    _smallest_size(result, "cost")
    return result


def bounds(lower: ArrayLike, upper: ArrayLike, count: Int) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    result = numbers(lower, count, "lower bounds"), numbers(upper, count, "upper bounds")
    low: Floats = result[0]
    high: Floats = result[1]
    for k in range(count):
        if not (low[k] < INFINITE and high[k] > -INFINITE):
            kind = BackendError if low[k] != low[k] or high[k] != high[k] else TooLargeError
            raise kind(f"entry {k} cannot have the bounds [{low[k]}, {high[k]}]")
        if low[k] <= -INFINITE:
            low[k] = -inf
        if high[k] >= INFINITE:
            high[k] = inf
    return result


def indices(given: ArrayLike, limit: Int, what: str) -> NDArray[np.int32]:
    result = np.asarray(given)
    if result.size == 0:
        return np.zeros(0, np.int32)
    if result.ndim != 1 or result.dtype.kind not in "iu":
        raise BackendError(f"{what} indices must be a sequence of integers")
    if result.dtype == np.int32 and are_below(result := result.copy(), limit):
        return result
    for extreme in (result.min(), result.max()):
        if not 0 <= extreme < limit:
            raise BackendError(f"{what} {extreme} is out of range: the LP has {limit} {what}s")
    return result.astype(np.int32)


def matrix(given: SparseRows, width: Int) -> SparseRows:
    start, index = np.array(given.start, np.int32), np.array(given.index, np.int32)
    value = numbers(given.value, len(index), "coefficients")
    if len(start) == 0 or start[0] != 0 or start[len(start) - 1] != len(index):
        raise BackendError("the starts of the matrix do not span its entries")
    bad = _first_bad_row(start, index, width)
    if bad >= 0:
        raise BackendError(f"vector {bad} of the matrix repeats an index, or has one outside 0 to {width - 1}")
    if _smallest_size(value, "coefficient") <= NEGLIGIBLE_COEFFICIENT:
        kept = np.abs(value) > NEGLIGIBLE_COEFFICIENT
        start = np.concatenate(([0], np.cumsum(kept)))[start].astype(np.int32)
        index, value = index[kept], value[kept]
    return SparseRows(start, index, value, width)


def multipliers(given: ArrayLike, count: Int) -> NDArray[np.float64]:
    """A backend's; zeros in place of any that cannot be computed with."""
    result = np.ascontiguousarray(given, np.float64)
    values: Floats = result
    faults: Int = len(values) != count
    for k in range(len(values)):
        faults += not fabs(values[k]) < INFINITE
    return np.zeros(count) if faults else result


def are_below(given: Ints, limit: Int) -> bool:
    faults: Int = 0
    for k in range(len(given)):
        faults += not 0 <= given[k] < limit
    return faults == 0


@cython.cfunc
def _smallest_size(values: Floats, what: str) -> float:
    """Refuses any that is not finite."""
    smallest: float = inf
    for k in range(len(values)):
        if not fabs(values[k]) < INFINITE:
            kind = BackendError if values[k] != values[k] else TooLargeError
            raise kind(f"a {what} must be a number below {INFINITE:g} in size, not {values[k]}")
        smallest = min(smallest, fabs(values[k]))
    return smallest


@cython.cfunc
def _first_bad_row(start: Ints, index: Ints, width: Int) -> Int:
    """The first row that names a column twice or out of range, or whose extent is impossible; -1 if there is none."""
    last_seen: Ints = np.zeros(width, np.int32)  # counting rows from 1
    entries: Int = len(index)
    for i in range(len(start) - 1):
        if not 0 <= start[i] <= start[i + 1] <= entries:
            return i
        for k in range(start[i], start[i + 1]):
            j = index[k]
            if not 0 <= j < width or last_seen[j] == i + 1:
                return i
            last_seen[j] = i + 1
    return -1
