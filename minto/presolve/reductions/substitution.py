"""Solving an equation for one column and substituting it everywhere (Achterberg et al., 2020, section 4.5).

With two columns that never adds an entry, and the bounds of one become bounds of the other. A longer equation is used
for a column whose bounds are implied, so that the equation goes too, provided that the matrix hardly grows. An integer
column is solved for only if the equation makes it integral.
"""

import cython

if not cython.compiled:
    from minto.arrays import Bool, Int
    from minto.presolve.elimination import eliminate, is_integral_row, is_stable, may_leave, remove_slack
    from minto.presolve.reductions.activity import reduce_row
    from minto.presolve.workspace import Workspace

# The most that one substitution may add to the number of nonzeros.
MOST_FILL = cython.declare(cython.Py_ssize_t, 2)
# Fill is counted entry by entry only if it could not exceed this.
MOST_COUNTED = cython.declare(cython.Py_ssize_t, 200)
# The entries that one pass may read, for each in the matrix.
EFFORT = cython.declare(cython.Py_ssize_t, 100)


def substitute_doubletons(w: Workspace, since: Int) -> None:
    for row in range(w.num_rows):
        if w.row_changed_at[row] < since or w.rows.length(row) != 2 or not w.is_equation(row):
            continue
        one: Int = w.rows.start[row]
        other: Int = one + 1
        if w.columns.length(w.rows.index[other]) < w.columns.length(w.rows.index[one]):
            one, other = other, one
        if _can_solve_for(w, row, one):
            _substitute(w, row, one)
        elif _can_solve_for(w, row, other):
            _substitute(w, row, other)
        else:
            continue
        w.note("doubleton equations")
        reduce_row(w, row)  # at once, or what is left of it would lengthen the column that stays


def substitute_free_columns(w: Workspace, since: Int) -> None:
    budget: Int = EFFORT * w.matrix.nonzeros
    for row in range(w.num_rows):
        length = w.rows.length(row)
        if length < 3 or not w.is_equation(row):
            continue
        best: Int = -1
        least_fill: Int = MOST_FILL + 1
        for k in range(w.rows.start[row], w.rows.end[row]):
            column = w.rows.index[k]
            height = w.columns.length(column)
            most_fill: Int = (length - 1) * (height - 1) - (length + height - 1)
            if most_fill > MOST_COUNTED or not _is_free(w, column):
                continue
            budget -= length * height
            if budget < 0:
                return
            fill: Int = most_fill - _overlap(w, row, column)
            if fill < least_fill and _can_solve_for(w, row, k):
                best, least_fill = k, fill
        if best >= 0:
            _substitute(w, row, best)
            w.drop_row(row)
            w.note("free columns substituted")


@cython.cfunc
def _is_free(w: Workspace, column: Int) -> Bool:
    return w.is_bound_implied(column, False) and w.is_bound_implied(column, True)


@cython.cfunc
def _overlap(w: Workspace, row: Int, column: Int) -> Int:
    """How many of the entries that the substitution writes are there already."""
    overlap: Int = 0
    for k in range(w.columns.start[column], w.columns.end[column]):
        if w.columns.index[k] != row:
            for entry in range(w.rows.start[row], w.rows.end[row]):
                if w.rows.index[entry] != column and w.matrix.find(w.columns.index[k], w.rows.index[entry]) >= 0:
                    overlap += 1
    return overlap


@cython.cfunc
def _can_solve_for(w: Workspace, row: Int, entry: Int) -> Bool:
    column, pivot = w.rows.index[entry], w.rows.value[entry]
    if w.integer[column] and not is_integral_row(w, row, column, pivot):
        return False
    return may_leave(w, row, column, pivot) and is_stable(w, row, column, pivot)


@cython.cfunc
def _substitute(w: Workspace, row: Int, entry: Int) -> None:
    column, pivot = w.rows.index[entry], w.rows.value[entry]
    eliminate(w, row, column, pivot)
    remove_slack(w, row, column, pivot)
