"""Columns that are in one row only (Andersen and Andersen, "Presolving in linear programming", 1995).

In an equation such a column is a slack: it goes, its cost passes to the other columns, and its bounds become the row's
range. If they were implied, nothing is left of the row. In an inequality it goes likewise if it costs nothing. If it
has a cost, and no bound of its own stops it from moving the way that pays, then the row will, and is an equation.
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from math import inf

    from minto.arrays import Bool, Int
    from minto.presolve.elimination import is_integral_row, is_stable, remove_slack
    from minto.presolve.workspace import Workspace, sign_of

# The entries that one pass may read, for each in the matrix: a long row can hold thousands of singletons.
EFFORT = cython.declare(cython.Py_ssize_t, 20)


def remove_singleton_columns(w: Workspace, since: Int) -> None:
    budget: Int = EFFORT * w.matrix.nonzeros
    # Continuous columns go first, and those without a cost before the others: they are the true slacks.
    for rank in range(3):
        for column in range(w.num_columns):
            if w.columns.length(column) != 1 or rank != (2 if w.integer[column] else 1 if w.cost[column] else 0):
                continue
            row = w.columns.index[w.columns.start[column]]
            if w.row_changed_at[row] < since and w.column_changed_at[column] < since:
                continue
            if not (w.is_equation(row) or _can_settle(w, row, column)) or not w.is_open(column):
                continue
            budget -= w.rows.length(row)
            if budget < 0:
                return
            _remove(w, row, column)


@cython.cfunc
def _can_settle(w: Workspace, row: Int, column: Int) -> Bool:
    """Whether the costs tell which value the column takes in its inequality."""
    if not w.dual_reductions:
        return False
    if w.cost[column] == 0:
        return True
    return bool(w.limit[_resisting_side(w, column)] < inf and w.is_bound_implied(column, w.cost[column] < 0))


@cython.cfunc
def _resisting_side(w: Workspace, column: Int) -> Int:
    k = w.columns.start[column]
    side: Int = 2 * w.columns.index[k] + (0 if w.columns.value[k] * w.cost[column] < 0 else 1)
    return side


@cython.cfunc
def _remove(w: Workspace, row: Int, column: Int) -> None:
    pivot = w.columns.value[w.columns.start[column]]
    if w.rows.length(row) < 2 or (w.integer[column] and not is_integral_row(w, row, column, pivot)):
        return
    if w.cost[column] != 0:
        if not w.is_equation(row):
            _make_tight(w, column, pivot)
        if not is_stable(w, row, column, pivot):
            return
    remove_slack(w, row, column, pivot)
    w.note("singleton columns")


@cython.cfunc
def _make_tight(w: Workspace, column: Int, pivot: float) -> None:
    side = _resisting_side(w, column)
    row: Int = side >> 1
    w.set_limit(side ^ 1, -w.limit[side])
    if w.has_point:
        activity: float = 0.0
        for k in range(w.rows.start[row], w.rows.end[row]):
            activity += w.rows.value[k] * w.point[w.rows.index[k]]
        w.point[column] += (sign_of(side) * w.limit[side] - activity) / pivot
