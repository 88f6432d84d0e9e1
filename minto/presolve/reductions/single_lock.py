"""Columns that only one row holds back (Achterberg et al., 2020, section 4.4).

Suppose that moving x_j one way costs nothing, and just one side of one row resists. If that row stops it before its
bound does, some optimum has the row tight, and it becomes an equation. If instead the row has a binary y that makes it
redundant at one value, and holds x_j at its other bound at the other, then x_j follows y, and is substituted.
"""

import cython

from minto.model import numerics

if not cython.compiled:
    from math import fabs, inf

    from minto.arrays import Bool, Int
    from minto.presolve.elimination import is_integral_row, substitute_by_binary
    from minto.presolve.workspace import Workspace, sign_of

FEASIBILITY = cython.declare(cython.double, numerics.FEASIBILITY)
ZERO = cython.declare(cython.double, numerics.ZERO)
# An integer column needs a look at the whole row, which it gets up to this length.
LONGEST_ROW = cython.declare(cython.Py_ssize_t, 100)


def use_single_locks(w: Workspace, since: Int) -> None:
    for column in range(w.num_columns):
        if w.cost[column] >= 0 and w.is_open(column):
            _push(w, column, False)
        if w.cost[column] <= 0 and w.is_open(column):
            _push(w, column, True)


@cython.cfunc
def _push(w: Workspace, column: Int, up: Bool) -> None:
    if w.locked[2 * column + up]:
        return
    lock: Int = -1
    pivot: float = 0.0
    for k in range(w.columns.start[column], w.columns.end[column]):
        side: Int = 2 * w.columns.index[k] + (0 if (w.columns.value[k] > 0) == up else 1)
        if w.limit[side] < inf:
            if lock >= 0:
                return
            lock, pivot = side, w.columns.value[k]
    row: Int = lock >> 1
    if lock < 0 or w.is_equation(row):
        return
    is_short: Bool = w.rows.length(row) <= LONGEST_ROW
    # An equation is harder on heuristics than an inequality, so one is made only where it is likely to remove a column.
    removable: Bool = w.rows.length(row) == 2 or (
        w.cost[column] != 0 and (not w.integer[column] or (w.columns.length(column) == 1 and is_short))
    )
    if (
        removable
        and w.is_bound_implied(column, up)
        and (not w.integer[column] or is_integral_row(w, row, column, pivot))
    ):
        _make_tight(w, lock, column, pivot)
    elif w.integer[column] and is_short:
        _follow_binary(w, lock, column, up, fabs(pivot))


@cython.cfunc
def _make_tight(w: Workspace, side: Int, column: Int, pivot: float) -> None:
    row: Int = side >> 1
    w.set_limit(side ^ 1, -w.limit[side])
    w.note("rows made equations")
    if w.has_point:
        activity: float = 0.0
        for k in range(w.rows.start[row], w.rows.end[row]):
            activity += w.rows.value[k] * w.point[w.rows.index[k]]
        w.point[column] += (sign_of(side) * w.limit[side] - activity) / pivot


@cython.cfunc
def _follow_binary(w: Workspace, side: Int, column: Int, up: Bool, step: float) -> None:
    if w.unbounded_terms[side] > 0 or w.unbounded_terms[side ^ 1] > 0 or w.noise[side] + w.noise[side ^ 1] > ZERO:
        return
    row: Int = side >> 1
    excess: float = -w.least[side ^ 1] - w.limit[side]
    slack: float = w.limit[side] - w.least[side]
    for k in range(w.rows.start[row], w.rows.end[row]):
        binary, weight = w.rows.index[k], fabs(w.rows.value[k])
        if weight >= excess and weight + step > slack + FEASIBILITY and binary != column and w.is_binary(binary):
            frees_at_one: Bool = sign_of(side) * w.rows.value[k] < 0
            at_zero, at_one = w.bound(column, up != frees_at_one), w.bound(column, up == frees_at_one)
            if substitute_by_binary(w, column, binary, at_zero, at_one - at_zero):
                w.note("substituted by optimality")
            return
