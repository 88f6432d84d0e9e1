"""Rows that probing shows to be redundant (Savelsbergh, 1994, section 2).

A row is redundant if it is so for each value of one of its binaries, given the bounds that this value implies, as
Σ x_k ≤ n y is beside the rows x_k ≤ y. Only the bounds that come straight from rows of two columns are used. Those rows
stay, so the row cannot have had a part in its own proof, and the LP does not miss it.
"""

import cython
import numpy as np

from minto.model import numerics

if not cython.compiled:
    from math import fabs, inf

    from minto.arrays import Bool, Floats, Int
    from minto.presolve.workspace import Workspace, sign_of

ZERO = cython.declare(cython.double, numerics.ZERO)
# The entries that one pass may read, for each in the matrix.
EFFORT = cython.declare(cython.Py_ssize_t, 20)


def drop_switched_rows(w: Workspace, since: Int) -> None:
    # Entry 4j + 2v + 1 is the upper bound on x_j when the binary is v, and entry 4j + 2v is minus the lower bound.
    implied: Floats = np.full(4 * w.num_columns, inf)
    budget: Int = EFFORT * w.matrix.nonzeros
    for binary in range(w.num_columns):
        if budget < 0:
            return
        if not w.is_binary(binary) or _set_implied(w, binary, implied, False) == 0:
            continue
        for k in range(w.columns.end[binary] - 1, w.columns.start[binary] - 1, -1):
            row = w.columns.index[k]
            side = w.only_side(row)
            if side >= 0 and w.rows.length(row) > 2:
                budget -= w.rows.length(row)
                if _is_redundant(w, side, binary, 0, implied) and _is_redundant(w, side, binary, 1, implied):
                    w.drop_row(row)
                    w.note("rows redundant by probing")
        _set_implied(w, binary, implied, True)


@cython.cfunc
def _set_implied(w: Workspace, binary: Int, implied: Floats, clear: Bool) -> Int:
    """Enter, or clear, the bounds from the binary's rows of two columns, and return how many such sides it has."""
    sides: Int = 0
    for k in range(w.columns.start[binary], w.columns.end[binary]):
        row = w.columns.index[k]
        if w.rows.length(row) != 2:
            continue
        other: Int = w.rows.start[row] + (1 if w.columns.twin[k] == w.rows.start[row] else 0)
        for side in range(2 * row, 2 * row + 2):
            if w.limit[side] < inf:
                sides += 1
                weight: float = sign_of(side) * w.rows.value[other]
                for value in range(2):
                    place: Int = 4 * w.rows.index[other] + 2 * value + (1 if weight > 0 else 0)
                    bound: float = (w.limit[side] - sign_of(side) * w.columns.value[k] * value) / fabs(weight)
                    implied[place] = inf if clear else min(implied[place], bound)
    return sides


@cython.cfunc
def _is_redundant(w: Workspace, side: Int, binary: Int, value: Int, implied: Floats) -> Bool:
    row: Int = side >> 1
    most: float = 0.0
    for k in range(w.rows.start[row], w.rows.end[row]):
        column = w.rows.index[k]
        weight: float = sign_of(side) * w.rows.value[k]
        if column == binary:
            most += weight * value
        elif weight > 0:
            most += weight * min(w.upper[column], implied[4 * column + 2 * value + 1])
        else:
            most -= weight * min(-w.lower[column], implied[4 * column + 2 * value])
    return bool(most <= w.limit[side] + ZERO * min(w.rows.largest(row), 1.0))
