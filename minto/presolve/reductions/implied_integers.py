"""Continuous columns that may be taken as integer (Achterberg et al., 2020, section 7.6).

A column is integral at every feasible point if an equation makes it a sum of whole multiples of integer columns. It is
integral at some optimum if its bounds are whole and each of its rows bounds it by such a sum.
"""

import cython
import numpy as np

from minto.model import numerics

if not cython.compiled:
    from math import fabs, inf

    from numpy import ceil, floor

    from minto.arrays import Bool, Int, Ints
    from minto.presolve.elimination import is_integral_row
    from minto.presolve.exactness import is_integral
    from minto.presolve.workspace import Workspace

INTEGRALITY = cython.declare(cython.double, numerics.INTEGRALITY)


def mark_implied_integers(w: Workspace, since: Int) -> None:
    continuous: Ints = np.zeros(w.num_rows, np.int32)  # for each row, how many of its columns are
    has_integers: Bool = False
    for column in range(w.num_columns):
        if w.integer[column]:
            has_integers |= w.is_open(column)
        else:
            for k in range(w.columns.start[column], w.columns.end[column]):
                continuous[w.columns.index[k]] += 1
    if not has_integers:
        return  # an LP would gain nothing by turning into a MIP
    for column in range(w.num_columns):
        if w.integer[column] or w.columns.length(column) == 0:
            continue
        if _is_doubtful(w.lower[column]) or _is_doubtful(w.upper[column]):
            continue
        at_optimum: Bool = w.dual_reductions and _is_whole(w.lower[column]) and _is_whole(w.upper[column])
        at_optimum &= not w.is_held(column)
        always: Bool = False
        for k in range(w.columns.start[column], w.columns.end[column]):
            row = w.columns.index[k]
            if continuous[row] == 1 and is_integral_row(w, row, column, w.columns.value[k]):
                always |= w.is_equation(row)
            else:
                at_optimum = False
        if always or at_optimum:
            _mark(w, column)
            for k in range(w.columns.start[column], w.columns.end[column]):
                continuous[w.columns.index[k]] -= 1
                w.row_changed_at[w.columns.index[k]] = w.clock


@cython.cfunc
def _is_whole(bound: float) -> Bool:
    return fabs(bound) == inf or is_integral(bound)


@cython.cfunc
def _is_doubtful(bound: float) -> Bool:
    """Whether a bound misses an integer by what could be rounding error, or could be all that a big M left of a row."""
    return not _is_whole(bound) and bool(fabs(bound - floor(bound + 0.5)) <= INTEGRALITY)


@cython.cfunc
def _mark(w: Workspace, column: Int) -> None:
    lower: float = ceil(w.lower[column] - INTEGRALITY) + 0.0
    upper: float = floor(w.upper[column] + INTEGRALITY)
    if lower > upper:
        w.infeasible = True
        return
    w.integer[column] = True
    w.set_bounds(column, lower, upper)
    value = w.point[column]
    w.point[column] = floor(value + INTEGRALITY) if w.cost[column] >= 0 else ceil(value - INTEGRALITY)
    w.note("implied integers")
