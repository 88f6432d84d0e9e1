"""Rows of integers whose fractions were printed with few digits, as 0.3333333 x + 0.6666667 y = 1 for x + 2 y = 3.

The points that were meant hold such a row only to within the tolerance, which an LP solver need not grant. If all of
its numbers are near multiples of 1/q, and their errors can never add up to the tolerance, the row is multiplied by q
and rounded. It then admits just the integer points that the tolerance did.
"""

import cython

from minto.model import numerics

if not cython.compiled:
    from math import fabs, inf

    from numpy import floor

    from minto.arrays import Bool, Int
    from minto.model.exact import denominator
    from minto.presolve.workspace import Workspace, sign_of

FEASIBILITY = cython.declare(cython.double, numerics.FEASIBILITY)
DRIFT = cython.declare(cython.double, numerics.DRIFT)
SMALL_ROW = cython.declare(cython.double, numerics.SMALL_ROW)
LARGEST_DENOMINATOR = cython.declare(cython.double, 1000.0)
LARGEST_NUMERATOR = cython.declare(cython.double, 1e6)


def restore_fractions(w: Workspace, since: Int) -> None:
    """Before any row is scaled down or added to, since the tolerance is in its given units."""
    for row in range(w.num_rows):
        multiplier: float = _common_denominator(w, row)
        if multiplier == 0 or not _is_rounded_within_tolerance(w, row, multiplier):
            continue
        for k in range(w.rows.start[row], w.rows.end[row]):
            w.set_entry(row, k, _nearest(w.rows.value[k] * multiplier))
        for side in range(2 * row, 2 * row + 2):
            if w.limit[side] < inf:
                w.set_limit(side, _nearest(w.limit[side] * multiplier))
        w.measure(row)
        w.note("fractions restored")


@cython.cfunc
def _nearest(number: float) -> float:
    whole: float = floor(number + 0.5)
    return whole


@cython.cfunc
def _common_denominator(w: Workspace, row: Int) -> float:
    """Of the coefficients; 0 if there is none. A row of small ones has a tolerance of its own, and is left alone."""
    common: float = 1.0
    for k in range(w.rows.start[row], w.rows.end[row]):
        size: float = fabs(w.rows.value[k])
        if not w.integer[w.rows.index[k]] or size * LARGEST_DENOMINATOR < 1:
            return 0.0
        common *= denominator(size * common, LARGEST_DENOMINATOR, FEASIBILITY * common, 0.0)
        if common > LARGEST_DENOMINATOR:
            return 0.0
    return common if common > 1 and SMALL_ROW <= w.rows.largest(row) <= LARGEST_NUMERATOR / common else 0.0


@cython.cfunc
def _is_rounded_within_tolerance(w: Workspace, row: Int, multiplier: float) -> Bool:
    """Whether some coefficient has lost digits, and all that the row has lost stays within the tolerance."""
    least: float = 0.0
    most: float = 0.0
    is_rounded: Bool = False
    for k in range(w.rows.start[row], w.rows.end[row]):
        column, value = w.rows.index[k], w.rows.value[k]
        error: float = value - _nearest(value * multiplier) / multiplier
        if error != 0:
            is_rounded |= fabs(error) > DRIFT * fabs(value)
            least += min(error * w.lower[column], error * w.upper[column])
            most += max(error * w.lower[column], error * w.upper[column])
    for side in range(2 * row, 2 * row + 2):
        if w.limit[side] < inf:
            error = sign_of(side) * (w.limit[side] - _nearest(w.limit[side] * multiplier) / multiplier)
            if not max(most - error, error - least) <= 0.9 * FEASIBILITY or fabs(w.limit[side]) > LARGEST_NUMERATOR:
                return False
    return is_rounded
