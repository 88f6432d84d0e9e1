"""The cuts found in one round, each cleaned on its way in.

Cleaning only ever relaxes a cut or uses integrality: fixed columns go, a coefficient far below the largest is traded
for a bound, integer coefficients are tightened against the largest activity (Savelsbergh, 1994), and a cut on integer
columns alone is scaled to whole numbers where it can be, and its right side rounded down.
"""

import cython
import numpy as np
from numpy.typing import NDArray

from minto.arrays import grown
from minto.model import numerics
from minto.model.sparse import SparseRows

if not cython.compiled:
    from math import fabs, inf, log2, pow, sqrt

    from numpy import floor

    from minto.arrays import Bool, Floats, Ints
    from minto.cuts.inequality import Inequality
    from minto.cuts.separation_lp import SeparationLP
    from minto.model.exact import denominator

DRIFT = cython.declare(cython.double, numerics.DRIFT)
FEASIBILITY = cython.declare(cython.double, numerics.FEASIBILITY)
LEAST_COEFFICIENT = cython.declare(cython.double, numerics.LEAST_COEFFICIENT)
LEAST_VIOLATION = cython.declare(cython.double, numerics.LEAST_VIOLATION)
LARGEST_DERIVED = cython.declare(cython.double, numerics.LARGEST_DERIVED)
ROUNDING = cython.declare(cython.double, numerics.ROUNDING)
ZERO = cython.declare(cython.double, numerics.ZERO)
# Coefficients further apart than this magnify a cut's rounding error beyond the LP's tolerance, so it gets some room.
WIDE_RATIO = cython.declare(cython.double, 1e4)
SAFETY = cython.declare(cython.double, 10 * numerics.LP_NOISE)
# Whole coefficients are looked for up to this size.
LARGEST_WHOLE = cython.declare(cython.double, 1000.0)


class CutBuffer:
    """A separator writes an inequality on the columns into `cut` and calls `submit`.

    Cut c is Σ value[k] x[index[k]] ≤ rhs[c], over k from start[c] to start[c + 1]. The one being cleaned lies behind
    them, from `first` to `last`, with right side `limit`. A cut with more than `longest` terms is refused.
    """

    def __init__(self, relaxation: SeparationLP) -> None:
        self.relaxation = relaxation
        self.cut = Inequality(relaxation.num_columns)
        self.count = 0
        self.longest = relaxation.num_columns
        self.start: Ints = np.zeros(64, np.int32)
        self.rhs: Floats = np.zeros(64)
        self.index: Ints = np.zeros(1024, np.int32)
        self.value: Floats = np.zeros(1024)
        self.first = 0
        self.last = 0
        self.limit = 0.0

    def take(self) -> tuple[SparseRows, NDArray[np.float64]]:
        """The cuts and their right sides. The buffer is empty afterwards."""
        count, self.count = self.count, 0
        size = self.start[count]
        start, index, value = (
            np.array(self.start[: count + 1]),
            np.array(self.index[:size]),
            np.array(self.value[:size]),
        )
        return SparseRows(start, index, value, self.relaxation.num_columns), np.array(self.rhs[:count])

    def submit(self) -> Bool:
        """Clean `cut`, keep it if the point violates it, and clear it for the next."""
        self.relaxation.work += 2 * self.cut.size
        usable: Bool = self._copy() and self._bound_dynamism() and self.last - self.first <= self.longest
        self.cut.clear()
        if not usable:
            return False
        self._tighten()
        if not self._make_integral():
            self._normalise()
        if not self._is_violated():
            return False
        self.rhs[self.count] = self.limit
        self.count += 1
        self.start[self.count] = self.last
        return True

    def _copy(self) -> Bool:
        relaxation = self.relaxation
        self.first = self.last = self.start[self.count]
        if self.first + self.cut.size > len(self.index):
            self.index = grown(self.index, self.first + self.cut.size)
            self.value = grown(self.value, self.first + self.cut.size)
        if self.count + 2 > len(self.start):
            self.start = grown(self.start, self.count + 2)
            self.rhs = grown(self.rhs, self.count + 2)
        self.limit = self.cut.rhs
        error: float = 0.0
        for k in range(self.cut.size):
            column = self.cut.index[k]
            value: float = self.cut.coefficient[column]
            if relaxation.lb[column] == relaxation.ub[column]:
                self.limit -= value * relaxation.lb[column]
                error += ROUNDING * fabs(value * relaxation.lb[column])
            elif value != 0:
                self.index[self.last] = column
                self.value[self.last] = value
                self.last += 1
        if error > ZERO * self._largest():  # the next steps could magnify it
            self.limit += error
        return self.last > self.first and fabs(self.limit) < inf

    def _bound_dynamism(self) -> Bool:
        """Move each tiny coefficient to zero or, where that bound is missing or far off, away from it."""
        relaxation = self.relaxation
        least: float = LEAST_COEFFICIENT * self._largest()
        # If the terms have cancelled down this far, too much of what is left is rounding error.
        if least < LEAST_COEFFICIENT * LEAST_COEFFICIENT * self.cut.largest:
            return False
        kept = self.first
        for k in range(self.first, self.last):
            column = self.index[k]
            value: float = self.value[k]
            if fabs(value) < least:
                dropping: float = relaxation.lb[column] if value > 0 else relaxation.ub[column]
                raising: float = relaxation.ub[column] if value > 0 else relaxation.lb[column]
                if fabs(value * (dropping - relaxation.x[column])) < least or fabs(raising) == inf:
                    self.limit -= value * dropping
                    continue
                raised: float = least if value > 0 else -least
                if fabs(value * (dropping - relaxation.x[column])) <= fabs(raised * (raising - relaxation.x[column])):
                    self.limit -= value * dropping
                    continue
                self.limit += (raised - value) * raising
                value = raised
            self.index[kept] = column
            self.value[kept] = value
            kept += 1
        self.last = kept
        return fabs(self.limit) * LEAST_COEFFICIENT <= LARGEST_DERIVED * least

    def _tighten(self) -> None:
        """If the cut can be violated by at most e, no integer column needs a coefficient beyond e."""
        relaxation = self.relaxation
        excess: float = -self.limit
        magnitude: float = fabs(self.limit) + self._largest()  # the limit may be all that rounding has left of zero
        for k in range(self.first, self.last):
            column = self.index[k]
            term: float = self.value[k] * (relaxation.ub[column] if self.value[k] > 0 else relaxation.lb[column])
            excess += term
            magnitude += fabs(term)
        if excess == inf or excess <= FEASIBILITY * magnitude:
            return
        for k in range(self.first, self.last):
            column = self.index[k]
            if relaxation.integer[column] and fabs(self.value[k]) > excess * (1 + FEASIBILITY):
                if self.value[k] > 0:
                    self.limit -= (self.value[k] - excess) * relaxation.ub[column]
                    self.value[k] = excess
                else:
                    self.limit -= (self.value[k] + excess) * relaxation.lb[column]
                    self.value[k] = -excess

    def _make_integral(self) -> Bool:
        relaxation = self.relaxation
        smallest: float = inf
        for k in range(self.first, self.last):
            if not relaxation.integer[self.index[k]]:
                return False
            smallest = min(smallest, fabs(self.value[k]))
        largest = self._largest()
        scale: float = 1 / smallest
        for k in range(self.first, self.last):
            scale *= denominator(fabs(self.value[k]) * scale, LARGEST_WHOLE, 0.0, ZERO)
            if largest * scale > LARGEST_WHOLE:
                return False
        limit: float = self.limit * scale
        for k in range(self.first, self.last):
            column = self.index[k]
            error: float = floor(self.value[k] * scale + 0.5) - self.value[k] * scale
            bound: float = relaxation.ub[column] if error > 0 else relaxation.lb[column]
            if fabs(bound) < inf:
                limit += error * bound
            elif fabs(error) > DRIFT:
                return False
        for k in range(self.first, self.last):
            self.value[k] = floor(self.value[k] * scale + 0.5)
        self.limit = floor(limit + FEASIBILITY + ZERO * fabs(limit))
        return True

    def _normalise(self) -> None:
        """Scale by a power of two, which loses no digit, so that the coefficients lie around 1."""
        smallest: float = inf
        for k in range(self.first, self.last):
            smallest = min(smallest, fabs(self.value[k]))
        largest = self._largest()
        if largest > WIDE_RATIO * smallest:
            self.limit += SAFETY * (fabs(self.limit) + largest)
        scale: float = pow(2.0, -floor(log2(smallest * largest) / 2))
        for k in range(self.first, self.last):
            self.value[k] *= scale
        self.limit *= scale

    def _largest(self) -> float:
        largest: float = 0.0
        for k in range(self.first, self.last):
            largest = max(largest, fabs(self.value[k]))
        return largest

    def _is_violated(self) -> Bool:
        violation: float = -self.limit
        squares: float = 0.0
        for k in range(self.first, self.last):
            violation += self.value[k] * self.relaxation.x[self.index[k]]
            squares += self.value[k] * self.value[k]
        return violation > LEAST_VIOLATION * sqrt(squares)
