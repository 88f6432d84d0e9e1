"""The standard that the search aims at for its own points. Every candidate solution passes through these loops."""

import cython
import numpy as np
from numpy.typing import NDArray

from minto.model import numerics
from minto.model.model import Model

if not cython.compiled:
    from math import fabs, isfinite

    from numpy import rint

    from minto.arrays import Floats, Int
    from minto.arrays import Floats as ReadFloats
    from minto.arrays import Ints as ReadInts

    ReadFlags = NDArray[np.uint8]

FEASIBILITY = cython.declare(cython.double, numerics.FEASIBILITY)
TINY_ROW = cython.declare(cython.double, numerics.TINY_ROW)
SMALL_ROW = cython.declare(cython.double, numerics.SMALL_ROW)
LAST_DIGITS = cython.declare(cython.double, numerics.LAST_DIGITS)
ROUNDING = cython.declare(cython.double, numerics.ROUNDING)
DRIFT = cython.declare(cython.double, numerics.DRIFT)


def accuracy(model: Model, point: NDArray[np.float64]) -> NDArray[np.float64]:
    """By how much each row may be missed at an accurate point: its tolerance, and a rounding error.

    A row of integers gets that of its whole sum. Any other can be refined, and so gets little more than last digits.
    """
    rows = _RowsAtPoint(model, point)
    return np.array([rows.accuracy(i) for i in range(model.num_rows)], np.float64)


def is_accurate(model: Model, point: NDArray[np.float64]) -> bool:
    """For a point whose integers are whole: whether it is within its bounds, and each row within its `accuracy`."""
    rows: _RowsAtPoint = _RowsAtPoint(model, point)
    lower: ReadFloats = np.ascontiguousarray(model.lower)
    upper: ReadFloats = np.ascontiguousarray(model.upper)
    for j in range(len(lower)):
        if not isfinite(rows.x[j]) or max(lower[j] - rows.x[j], rows.x[j] - upper[j]) > FEASIBILITY:
            return False
    lower, upper = np.ascontiguousarray(model.row_lower), np.ascontiguousarray(model.row_upper)
    for i in range(len(lower)):
        activity: float = rows.activity(i)
        miss: float = max(lower[i] - activity, activity - upper[i])
        if not (miss <= 0 or miss <= rows.accuracy(i)):
            return False
    return True


@cython.final
@cython.cclass
class _RowsAtPoint:
    start: ReadInts
    index: ReadInts
    value: ReadFloats
    x: ReadFloats
    is_integer: ReadFlags

    def __init__(self, model: Model, point: NDArray[np.float64]) -> None:
        if len(point) != model.num_columns:
            raise ValueError("the point does not fit the model")
        self.start, self.index, self.value = model.matrix.start, model.matrix.index, model.matrix.value
        self.x = np.ascontiguousarray(point, np.float64)
        self.is_integer = np.ascontiguousarray(model.integer).view(np.uint8)

    @cython.cfunc
    def activity(self, i: Int) -> float:
        total: float = 0.0
        for k in range(self.start[i], self.start[i + 1]):
            total += self.value[k] * self.x[self.index[k]]
        return total

    @cython.ccall
    def accuracy(self, i: Int) -> float:
        continuous: float = 0.0  # the largest coefficient of such a column
        scale: float = 0.0
        size: float = 0.0
        largest_term: float = 0.0
        for k in range(self.start[i], self.start[i + 1]):
            term: float = fabs(self.value[k] * self.x[self.index[k]])
            size += term
            largest_term = max(largest_term, term)
            scale = max(scale, fabs(self.value[k]))
            if not self.is_integer[self.index[k]]:
                continuous = max(continuous, fabs(self.value[k]))
        error: float = ROUNDING * size
        if continuous > 0:
            scale, error = continuous, 2 * LAST_DIGITS * size
        unit: float = min(max(scale, TINY_ROW), SMALL_ROW) / SMALL_ROW if scale > 0 else 1.0
        return min(FEASIBILITY * unit + error, FEASIBILITY + DRIFT * largest_term)


def whole_within(point: NDArray[np.float64], share: float, amount: float) -> NDArray[np.float64] | None:
    """Values are rounded that are off by at most this share of them plus this amount. None if that changes none."""
    result = np.array(point, np.float64)
    x: Floats = result
    changed: Int = 0
    for j in range(len(x)):
        whole: float = rint(x[j])
        if 0 < fabs(x[j] - whole) <= min(share * fabs(x[j]) + amount, FEASIBILITY):
            x[j] = whole
            changed += 1
    return result if changed else None
