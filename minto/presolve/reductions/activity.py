"""What the bounds say of each row, and each row of the bounds (Savelsbergh, 1994, section 1.1).

Let L and M be the least and the greatest activity of a·x ≤ b. If L > b the model is infeasible, and if M ≤ b the side
is redundant. Otherwise a column with a_j > 0 has x_j ≤ l_j + (b - L) / a_j, and one with a_j < 0 the mirror image. With
L = b that fixes every column (a forcing row), and a row of one column says no more than its bounds then do.
"""

import cython
import numpy as np

from minto.model import numerics

if not cython.compiled:
    from math import fabs, inf

    from numpy import floor

    from minto.arrays import Bool, Flags, Int
    from minto.presolve.workspace import Workspace, sign_of

FEASIBILITY = cython.declare(cython.double, numerics.FEASIBILITY)
ZERO = cython.declare(cython.double, numerics.ZERO)
INFINITE = cython.declare(cython.double, numerics.INFINITE)
ROUNDING = cython.declare(cython.double, numerics.ROUNDING)
# A deduced bound beyond this does more harm to the arithmetic than good to the search.
LARGEST_DEDUCED = cython.declare(cython.double, 1e8)
# A bound on a continuous column or a wide integer range must cut off this share, or rows could trade steps for ever.
WORTHWHILE_SHARE = cython.declare(cython.double, 0.01)
NARROW_RANGE = cython.declare(cython.double, 1000.0)
# A continuous column is not squeezed into less than this unless that fixes it: LP solvers handle slivers badly.
SLIVER = cython.declare(cython.double, numerics.LEAST_GAIN)
# The rounding error of a row with a big M of 1e9, which must not keep it from being seen as redundant.
MOST_NOISE = cython.declare(cython.double, 10 * numerics.FEASIBILITY)
# A row of tiny coefficients may be missed by no more than this share of its largest, and no rounding error is taken
# for more than this share of an integer's step.
MOST_LEEWAY = cython.declare(cython.double, 0.01)


def reduce_by_activity(w: Workspace, since: Int) -> None:
    # Going the other way each time lets bounds travel down a chain of rows in whichever order it is listed.
    for row in range(w.num_rows):
        if w.row_changed_at[row] >= since:
            reduce_row(w, row)
    for row in range(w.num_rows - 1, -1, -1):
        if w.row_changed_at[row] == w.clock:
            reduce_row(w, row)


def drop_empty_rows(w: Workspace) -> None:
    for row in range(w.num_rows):
        if w.rows.length(row) == 0:
            reduce_row(w, row)


def loosen_bounds(w: Workspace) -> None:
    """Take back each deduced bound that a row still implies, on a continuous column far from the integer ones.

    Such a bound makes the LP degenerate. Only in a row with integer columns do cuts and propagation make up for that.
    Beside a held column, the bound may give a big M.
    """
    is_mixed: Flags = np.zeros(w.num_rows, np.bool_)
    for column in range(w.num_columns):
        if w.integer[column] or w.is_held(column):
            for k in range(w.columns.start[column], w.columns.end[column]):
                is_mixed[w.columns.index[k]] = True
    for column in range(w.num_columns):
        wanted: Bool = not w.is_open(column)
        for k in range(w.columns.start[column], w.columns.end[column]):
            wanted |= is_mixed[w.columns.index[k]]
        if wanted:
            continue
        lower, upper = w.stated_lower[column], w.stated_upper[column]
        if lower < w.lower[column] and w.is_bound_implied(column, False):
            w.set_bounds(column, lower, w.upper[column])
        if upper > w.upper[column] and w.is_bound_implied(column, True):
            w.set_bounds(column, w.lower[column], upper)


def reduce_row(w: Workspace, row: Int) -> None:
    if w.infeasible or (w.rows.length(row) == 0 and min(w.limit[2 * row], w.limit[2 * row + 1]) == inf):
        return
    w.measure(row)
    for side in range(2 * row, 2 * row + 2):
        if w.unbounded_terms[side] == 0 and w.least[side] - w.noise[side] > w.limit[side] + FEASIBILITY:
            w.infeasible = True
            return
    upper_redundant: Bool = _is_redundant(w, 2 * row)
    lower_redundant: Bool = _is_redundant(w, 2 * row + 1)
    if w.rows.length(row) == 0 or (upper_redundant and lower_redundant):
        w.drop_row(row)
        w.note("redundant rows")
    elif w.rows.length(row) == 1:
        _turn_into_bounds(w, row)
    else:
        for side in range(2 * row, 2 * row + 2):
            if w.limit[side] == inf:
                continue
            if not (lower_redundant if side & 1 else upper_redundant):
                _tighten_bounds(w, side)
            elif not w.is_equation(row):
                w.drop_side(side)
                w.changes += 1


@cython.cfunc
def _is_redundant(w: Workspace, side: Int) -> Bool:
    if w.limit[side] == inf:
        return True
    excess: float = -w.least[side ^ 1] - w.limit[side]
    noise = w.noise[side ^ 1]
    if w.unbounded_terms[side ^ 1] > 0 or excess > FEASIBILITY / 2:
        return False
    if noise > MOST_NOISE:
        return bool(excess <= -noise)
    # The allowance for rounding must not swallow a row whose coefficients are all tiny.
    return bool(excess <= max(noise, ZERO * min(w.rows.largest(side >> 1), 1.0)))


@cython.cfunc
def _turn_into_bounds(w: Workspace, row: Int) -> None:
    column = w.rows.index[w.rows.start[row]]
    if w.drift[row] > 0 and not w.integer[column]:
        # The row's rounding error must not grow into a violation of another, which may well give a sharper bound.
        growth: float = w.columns.largest(column) / fabs(w.rows.value[w.rows.start[row]])
        if w.drift[row] * (growth - 1) > FEASIBILITY:
            return
    for side in range(2 * row, 2 * row + 2):
        value: float = sign_of(side) * w.rows.value[w.rows.start[row]]
        steps: float = w.limit[side] / fabs(value)
        if steps <= -INFINITE:
            return
        if steps < INFINITE:
            if w.integer[column]:
                steps = _whole_steps(steps, fabs(value), w.drift[row] + _tolerance(w, row))
            bound: float = steps if value > 0 else 0.0 - steps
            if not w.integer[column]:
                bound = max(bound, w.lower[column]) if value > 0 else min(bound, w.upper[column])
            if w.tighten(column, value > 0, bound):
                _blur(w, column, w.drift[row] / fabs(value))
    w.drop_row(row)
    w.note("singleton rows")


@cython.cfunc
def _tolerance(w: Workspace, row: Int) -> float:
    return min(FEASIBILITY, MOST_LEEWAY * w.rows.largest(row))


@cython.cfunc
def _whole_steps(steps: float, size: float, leeway: float) -> float:
    """Round down, but keep a value that misses the row by no more than `leeway`."""
    whole: float = floor(steps + min(ROUNDING * fabs(steps), MOST_LEEWAY) + leeway / size)
    return whole


@cython.cfunc
def _tighten_bounds(w: Workspace, side: Int) -> None:
    unbounded = w.unbounded_terms[side]
    if unbounded > 1:
        return
    row: Int = side >> 1
    noise = w.noise[side]
    tolerance = _tolerance(w, row)
    slack: float = w.limit[side] - w.least[side]
    if unbounded == 0:
        slack = max(slack, 0.0)
    for k in range(w.rows.start[row], w.rows.end[row]):
        column = w.rows.index[k]
        value: float = sign_of(side) * w.rows.value[k]
        size: float = fabs(value)
        width: float = w.upper[column] - w.lower[column]
        used = w.bound(column, value < 0)
        if unbounded == 1:
            if fabs(used) < inf:
                continue
            used = 0.0
        elif size * width <= slack:
            continue
        steps: float = slack / size
        forced: Bool = False
        if w.integer[column]:
            steps = _whole_steps(steps, size, noise + tolerance)
            forced = unbounded == 0 and steps == 0
        elif noise > 0.1 * FEASIBILITY * size or size * width <= tolerance:
            continue
        elif unbounded == 0 and w.is_negligible(column, steps):
            forced = True
        elif not w.tighten_continuous or (unbounded == 0 and steps < SLIVER):
            continue
        bound: float = used + steps if value > 0 else used - steps
        if not forced and (not w.integer[column] or width > NARROW_RANGE):
            gain: float = fabs(w.bound(column, value > 0) - bound)
            scale: float = width if width < inf else max(fabs(bound), NARROW_RANGE)
            if fabs(bound) > LARGEST_DEDUCED or gain < max(WORTHWHILE_SHARE * scale, SLIVER):
                continue
        if w.deduce(column, value > 0, bound):
            _blur(w, column, noise / size)
            if w.is_open(column):
                w.note("bounds tightened")


@cython.cfunc
def _blur(w: Workspace, column: Int, error: float) -> None:
    if not w.integer[column]:
        w.blur[column] = max(w.blur[column], error)
