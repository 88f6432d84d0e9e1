"""Equations of two integer columns, neither of which can be solved for (Achterberg et al., 2020, section 3.6).

If a and b have no common divisor, a x + b y = c holds only for x = x₀ + |b| t, where x₀ is c / a modulo |b|. With t in
the place of x, the equation makes y integral, and it is substituted like any other of two columns.
"""

import math

import cython

if not cython.compiled:
    from math import fabs

    from numpy import floor

    from minto.arrays import Bool, Int
    from minto.presolve.workspace import Workspace

# The most that a column's coefficients are multiplied by, and the most that they may come to.
LARGEST_STEP = cython.declare(cython.double, 1e5)
LARGEST_ENTRY = cython.declare(cython.double, 1e8)
LARGEST_SIDE = cython.declare(cython.double, 2.0**53)


def space_integer_pairs(w: Workspace, since: Int) -> None:
    for row in range(w.num_rows):
        if w.row_changed_at[row] < since or w.rows.length(row) != 2 or not _is_whole_equation(w, row):
            continue
        one: Int = w.rows.start[row]
        other: Int = one + 1
        if fabs(w.rows.value[one]) < fabs(w.rows.value[other]):
            one, other = other, one
        column = w.rows.index[one]
        step: float = fabs(w.rows.value[other])
        if not 1 < step <= LARGEST_STEP or step * w.columns.largest(column) > LARGEST_ENTRY or not w.is_open(column):
            continue
        if not w.is_held(column) and math.gcd(int(w.rows.value[one]), int(step)) == 1:
            origin: float = int(w.limit[2 * row]) * pow(int(w.rows.value[one]), -1, int(step)) % int(step)
            _space(w, column, origin, step)


@cython.cfunc
def _is_whole_equation(w: Workspace, row: Int) -> Bool:
    side = w.limit[2 * row]
    whole: Bool = w.is_equation(row) and w.drift[row] == 0 and side == floor(side) and fabs(side) < LARGEST_SIDE
    for k in range(w.rows.start[row], w.rows.end[row]):
        whole &= w.integer[w.rows.index[k]] and w.rows.value[k] == floor(w.rows.value[k])
    return whole


@cython.cfunc
def _space(w: Workspace, column: Int, origin: float, step: float) -> None:
    w.change_variable(column, origin, step)
    for k in range(w.columns.start[column], w.columns.end[column]):
        row, value = w.columns.index[k], w.columns.value[k]
        w.shift_limits(row, -value, origin)
        w.set_entry(row, w.columns.twin[k], step * value)
    w.note("integer pairs")
