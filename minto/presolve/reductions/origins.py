"""Columns that lie far from zero, as timestamps do, are measured from a whole number beside their values.

With x = origin + x', the LP, the cuts and the other reductions see small numbers, and an integer within [10⁹, 10⁹ + 1]
is a binary. Any origin gives the same model, provided that each product with a coefficient is exact.
"""

import cython
import numpy as np

from minto.model import numerics

if not cython.compiled:
    from math import fabs, inf

    from numpy import floor

    from minto.arrays import Bool, Floats, Int
    from minto.model.exact import lost_in_product, lost_in_sum
    from minto.presolve.exactness import is_round
    from minto.presolve.workspace import Workspace, sign_of

LAST_DIGITS = cython.declare(cython.double, numerics.LAST_DIGITS)
FAR = cython.declare(cython.double, 1e6)
# Below this, every whole number is a double.
LARGEST_TERM = cython.declare(cython.double, 2.0**53)
# Equations are solved as a dense system up to this many columns, or twice as many rows.
LARGEST_SYSTEM = cython.declare(cython.Py_ssize_t, 100)
# The solution is rounded to a multiple of this, since its last digits depend on the processor.
COARSE = 1024


def move_origins(w: Workspace, since: Int) -> None:
    origin: Floats = _values_nearest_to_zero(w, since)
    _enter_determined_values(w, since, origin)
    is_any_moved: Bool = False
    for column in range(w.num_columns):
        if fabs(origin[column]) < FAR or not _can_move(w, column, origin[column]):
            origin[column] = 0.0
            continue
        if not (is_round(w.lower[column]) and is_round(w.upper[column])):
            w.blur[column] += LAST_DIGITS * fabs(origin[column])
        w.change_variable(column, origin[column], 1.0)
        w.has_moved[column] = True
        w.note("origins moved")
        is_any_moved = True
    if is_any_moved:
        for row in range(w.num_rows):
            _shift_row(w, row, origin)


@cython.cfunc
def _values_nearest_to_zero(w: Workspace, since: Int) -> Floats:
    """For each column, roughly, by its bounds and by each row on its own."""
    nearest: Floats = np.zeros(w.num_columns)
    for column in range(w.num_columns):
        nearest[column] = floor(min(max(0.0, w.lower[column]), w.upper[column]))
    for side in range(2 * w.num_rows):
        row: Int = side >> 1
        if w.row_changed_at[row] < since or w.limit[side] == inf or w.unbounded_terms[side] > 1:
            continue
        if fabs(w.limit[side]) + fabs(w.least[side]) < FAR:
            continue
        for k in range(w.rows.start[row], w.rows.end[row]):
            column = w.rows.index[k]
            value: float = sign_of(side) * w.rows.value[k]
            room: float = w.limit[side] - w.least_without(side, column, value)
            if -room > fabs(value) * (fabs(nearest[column]) + FAR):
                nearest[column] = floor(room / value + 0.5)
    return nearest


@cython.cfunc
def _enter_determined_values(w: Workspace, since: Int, origin: Floats) -> None:
    """Where no bound tells, the equations with far sides may leave a column just one value between them."""
    rows: list[int] = []
    place: dict[int, int] = {}
    has_news: Bool = False
    for row in range(w.num_rows):
        if w.is_equation(row) and fabs(w.limit[2 * row]) >= FAR:
            rows.append(row)
            has_news |= w.row_changed_at[row] >= since
            for k in range(w.rows.start[row], w.rows.end[row]):
                place.setdefault(w.rows.index[k], len(place))
            if len(place) > LARGEST_SYSTEM or len(rows) > 2 * LARGEST_SYSTEM:
                return
    if len(rows) < 2 or not has_news:
        return
    matrix, sides = np.zeros((len(rows), len(place))), np.zeros(len(rows))
    for line, equation in enumerate(rows):
        sides[line] = w.limit[2 * equation]
        for k in range(w.rows.start[equation], w.rows.end[equation]):
            matrix[line, place[w.rows.index[k]]] = w.rows.value[k]
    inverse = np.linalg.pinv(matrix)
    values, shares = inverse @ sides, np.diag(inverse @ matrix)
    for column, at in place.items():
        if shares[at] > 1 - numerics.LP_NOISE and w.lower[column] <= values[at] <= w.upper[column]:
            origin[column] = COARSE * floor(values[at] / COARSE + 0.5)


@cython.cfunc
def _can_move(w: Workspace, column: Int, origin: float) -> Bool:
    # Only once, or rows that push each other's bounds up would never come to rest.
    if (
        w.has_moved[column]
        or w.is_held(column)
        or not w.is_open(column)
        or fabs(origin) * max(w.columns.largest(column), 1.0) > LARGEST_TERM
    ):
        return False
    exact: Bool = True
    for k in range(w.columns.start[column], w.columns.end[column]):
        exact &= lost_in_product(w.columns.value[k], origin) == 0
    return exact


@cython.cfunc
def _shift_row(w: Workspace, row: Int, origin: Floats) -> None:
    """All columns at once, so that terms that cancel cost the limits no digit."""
    total: float = 0.0
    lost: float = 0.0
    is_touched: Bool = False
    for k in range(w.rows.start[row], w.rows.end[row]):
        term: float = w.rows.value[k] * origin[w.rows.index[k]]
        is_touched |= term != 0
        lost += lost_in_sum(total, term)
        total += term
    if is_touched:
        w.shift_limits(row, -1.0, total)
        w.shift_limits(row, -1.0, lost)
        w.measure(row)
