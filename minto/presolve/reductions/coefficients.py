"""Rows that admit the same integer points and fewer fractional ones.

Coefficient reduction (Savelsbergh, 1994, section 1.2; for mixed rows and general integers Achterberg et al., 2020,
section 3.3): let the greatest activity of a·x ≤ b exceed b by d. An integer column with a_j > d makes the row redundant
as soon as it leaves its upper bound, so a_j can fall to d, and b by (a_j - d) u_j. Likewise for a_j < -d.

Euclidean reduction: if all columns are integer and all coefficients are multiples of g, divide by g and round b down.

A row whose continuous columns all have small coefficients is magnified, since every tolerance is absolute.
"""

import cython

from minto.model import numerics

if not cython.compiled:
    from math import fabs, inf

    from numpy import floor

    from minto.arrays import Bool, Int
    from minto.presolve.exactness import is_integral, is_multiple
    from minto.presolve.workspace import Workspace, sign_of

FEASIBILITY = cython.declare(cython.double, numerics.FEASIBILITY)
ZERO = cython.declare(cython.double, numerics.ZERO)
TINY_ROW = cython.declare(cython.double, numerics.TINY_ROW)
SMALL_ROW = cython.declare(cython.double, numerics.SMALL_ROW)
# A coefficient must fall by this share to be worth changing. Neither it nor a common divisor may be smaller than this.
LEAST_FRACTION = cython.declare(cython.double, numerics.LEAST_FRACTION)
# The largest coefficient that multiplying a row may leave.
LARGEST_MULTIPLE = cython.declare(cython.double, 1e4)
# A big M is not magnified beyond this.
LARGEST_MAGNIFIED = cython.declare(cython.double, numerics.LARGEST_DERIVED)


def reduce_coefficients(w: Workspace, since: Int) -> None:
    for row in range(w.num_rows):
        side = w.only_side(row)
        if side < 0 or w.row_changed_at[row] < since or w.unbounded_terms[side ^ 1] > 0:
            continue
        if w.noise[side ^ 1] > ZERO:
            w.measure(row)
        excess: float = -w.least[side ^ 1] - w.limit[side]
        # A row whose coefficients fall below 1 is then held to that scale, and its rounding error must fit in.
        if excess < LEAST_FRACTION or w.noise[side ^ 1] > 10 * FEASIBILITY * min(excess, 1.0):
            continue
        error = w.noise[side ^ 1]
        if fabs(excess - floor(excess + 0.5)) <= error:
            excess, error = floor(excess + 0.5), 0.0
        reduced: Bool = False
        for k in range(w.rows.start[row], w.rows.end[row]):
            if w.integer[w.rows.index[k]] and fabs(w.rows.value[k]) > excess * (1 + LEAST_FRACTION):
                w.set_entry(row, k, excess if w.rows.value[k] > 0 else -excess)
                w.note("coefficients reduced")
                reduced = True
        if reduced:
            # The excess is as it was. Summing afresh keeps the rounding error of a big M out of the new limit.
            w.drift[row] = max(w.drift[row], error)
            w.measure(row)
            w.set_limit(side, -w.least[side ^ 1] - excess)


def magnify_small_rows(w: Workspace, since: Int) -> None:
    """By a power of two, which changes no digit, until the tolerance is about the accuracy that the gate asks for."""
    for row in range(w.num_rows):
        size: float = 0.0
        for k in range(w.rows.start[row], w.rows.end[row]):
            if not w.integer[w.rows.index[k]]:
                size = max(size, fabs(w.rows.value[k]))
        if size == 0 or size > SMALL_ROW / 2:
            continue
        room: float = min(SMALL_ROW / max(size, TINY_ROW), LARGEST_MAGNIFIED / w.rows.largest(row))
        factor: float = 1.0
        while 2 * factor <= room:
            factor *= 2
        if factor == 1:
            continue
        for k in range(w.rows.start[row], w.rows.end[row]):
            w.set_entry(row, k, factor * w.rows.value[k])
        for side in range(2 * row, 2 * row + 2):
            w.set_limit(side, factor * w.limit[side])
        w.drift[row] *= factor
        w.measure(row)
        w.note("rows magnified")


def divide_rows(w: Workspace, since: Int) -> None:
    for row in range(w.num_rows):
        if w.row_changed_at[row] < since or w.rows.length(row) < 2:
            continue
        divisor: float = _common_divisor(w, row)
        if divisor == 0:
            continue
        leeway: float = (FEASIBILITY + w.drift[row]) / divisor
        upper: float = _rounded_down(w.limit[2 * row], divisor, leeway)
        lower: float = -_rounded_down(w.limit[2 * row + 1], divisor, leeway)
        if lower > upper:
            w.infeasible = True
            return
        rounds: Bool = False
        for side in range(2 * row, 2 * row + 2):
            if w.limit[side] < inf:
                rounds |= w.limit[side] / divisor - sign_of(side) * (lower if side & 1 else upper) > LEAST_FRACTION
        if not rounds and (divisor == 1 or w.keep_indices):
            continue
        if divisor < 1 and w.rows.largest(row) > LARGEST_MULTIPLE * divisor:
            continue
        for k in range(w.rows.start[row], w.rows.end[row]):
            w.set_entry(row, k, floor(w.rows.value[k] / divisor + 0.5))
        w.set_limit(2 * row, upper)
        w.set_limit(2 * row + 1, -lower)
        w.drift[row] = 0.0
        w.measure(row)
        w.note("right-hand sides rounded" if rounds else "rows divided")


@cython.cfunc
def _rounded_down(limit: float, divisor: float, leeway: float) -> float:
    rounded: float = floor(limit / divisor + (0.5 if limit < inf and is_multiple(limit, divisor) else leeway))
    return rounded


@cython.cfunc
def _common_divisor(w: Workspace, row: Int) -> float:
    """The greatest, or 0 if there is none or the row has a continuous column."""
    divisor: float = fabs(w.rows.value[w.rows.start[row]])
    inexact: Bool = False
    for k in range(w.rows.start[row], w.rows.end[row]):
        if not w.integer[w.rows.index[k]]:
            return 0.0
        size: float = fabs(w.rows.value[k])
        if size == divisor or is_multiple(size, divisor):
            continue
        larger: float = size
        while divisor >= LEAST_FRACTION / 2:
            larger, divisor = divisor, fabs(larger - divisor * floor(larger / divisor + 0.5))
        # Euclid's remainders gather rounding error, which one division by the count of multiples removes.
        divisor = size / max(floor(size / larger + 0.5), 1.0)
        inexact = True
    if divisor < LEAST_FRACTION:
        return 0.0
    if is_integral(divisor):
        divisor = floor(divisor + 0.5)
    if inexact:
        for k in range(w.rows.start[row], w.rows.end[row]):
            if not is_multiple(w.rows.value[k], divisor):
                return 0.0
    return divisor
