"""Checked private copies of what callers hand in: bad numbers and indices make backends abort, hang or lie."""

import numpy as np
from numpy.typing import ArrayLike

from minto.arrays import Floats, Ints
from minto.backends.program import first_bad_row
from minto.errors import BackendError
from minto.model.sparse import SparseRows
from minto.model.tolerances import INFINITE

# HiGHS cannot hold a coefficient this small, so no backend gets one.
NEGLIGIBLE_COEFFICIENT = 1e-12


def numbers(given: ArrayLike, count: int, what: str) -> Floats:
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


def costs(given: ArrayLike, count: int) -> Floats:
    result = numbers(given, count, "costs")
    _require_finite(result, "cost")
    return result


def bounds(lower: ArrayLike, upper: ArrayLike, count: int) -> tuple[Floats, Floats]:
    low, high = numbers(lower, count, "lower bounds"), numbers(upper, count, "upper bounds")
    usable = (low < INFINITE) & (high > -INFINITE)
    if not usable.all():
        k = usable.argmin()
        raise BackendError(f"entry {k} cannot have the bounds [{low[k]}, {high[k]}]")
    low[low <= -INFINITE] = -np.inf
    high[high >= INFINITE] = np.inf
    return low, high


def indices(given: ArrayLike, limit: int, what: str) -> Ints:
    result = np.asarray(given)
    if result.size == 0:
        return np.zeros(0, np.int32)
    if result.ndim != 1 or result.dtype.kind not in "iu":
        raise BackendError(f"{what} indices must be a sequence of integers")
    for extreme in (result.min(), result.max()):
        if not 0 <= extreme < limit:
            raise BackendError(f"{what} {extreme} is out of range: the LP has {limit} {what}s")
    return result.astype(np.int32)


def matrix(given: SparseRows, width: int) -> SparseRows:
    start, index = np.array(given.start, np.int32), np.array(given.index, np.int32)
    value = numbers(given.value, len(index), "coefficients")
    if len(start) == 0 or start[0] != 0 or start[-1] != len(index):
        raise BackendError("the starts of the matrix do not span its entries")
    bad = first_bad_row(start, index, width)
    if bad >= 0:
        raise BackendError(f"vector {bad} of the matrix repeats an index, or has one outside 0 to {width - 1}")
    _require_finite(value, "coefficient")
    kept = np.abs(value) > NEGLIGIBLE_COEFFICIENT
    if not kept.all():
        start = np.concatenate(([0], np.cumsum(kept)))[start].astype(np.int32)
        index, value = index[kept], value[kept]
    return SparseRows(start, index, value, width)


def _require_finite(values: Floats, what: str) -> None:
    usable = np.abs(values) < INFINITE
    if not usable.all():
        raise BackendError(f"a {what} must be a number below {INFINITE:g} in size, not {values[usable.argmin()]}")
