"""Columns that are in one row only (Andersen and Andersen, "Presolving in linear programming", 1995).

In an equation such a column is a slack: it goes, its cost passes to the other columns, and its bounds become the row's
range. If they were implied, nothing is left of the row. In an inequality it goes likewise if it costs nothing.
"""

import cython

if not cython.compiled:
    from minto.arrays import Int
    from minto.presolve.elimination import is_integral_row, is_stable, may_leave, remove_slack
    from minto.presolve.workspace import Workspace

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
            if not (w.is_equation(row) or (w.dual_reductions and w.cost[column] == 0)) or not w.is_open(column):
                continue
            budget -= w.rows.length(row)
            if budget < 0:
                return
            _remove(w, row, column)


@cython.cfunc
def _remove(w: Workspace, row: Int, column: Int) -> None:
    pivot = w.columns.value[w.columns.start[column]]
    if w.rows.length(row) < 2 or (w.integer[column] and not is_integral_row(w, row, column, pivot)):
        return
    if may_leave(w, row, column, pivot) and (w.cost[column] == 0 or is_stable(w, row, column, pivot)):
        remove_slack(w, row, column, pivot)
        w.note("singleton columns")
