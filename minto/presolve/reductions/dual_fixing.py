"""Fixing by optimality (Savelsbergh, 1994, section 1.1; Achterberg et al., 2020, section 4.4).

Suppose that lowering x_j costs nothing. If no row resists, x_j goes to its lower bound; with none and no cost, its rows
can always be met, and go. If every row that resists is redundant once x_j ≥ t, then t becomes its upper bound. Likewise
for raising.
"""

import cython

from minto.model import numerics

if not cython.compiled:
    from math import fabs, inf

    from numpy import floor

    from minto.arrays import Bool, Int
    from minto.presolve.workspace import Workspace, sign_of

ZERO = cython.declare(cython.double, numerics.ZERO)
# A new bound must be below this in size, and a continuous one must cut off this share of the range.
LARGEST_BOUND = cython.declare(cython.double, 1e8)
WORTHWHILE_SHARE = cython.declare(cython.double, 0.05)


def fix_by_optimality(w: Workspace, since: Int) -> None:
    for column in range(w.num_columns):
        if w.cost[column] >= 0 and w.is_open(column):
            _push(w, column, False)
        if w.cost[column] <= 0 and w.is_open(column):
            _push(w, column, True)


@cython.cfunc
def _push(w: Workspace, column: Int, up: Bool) -> None:
    if w.locked[2 * column + up]:
        return
    # Positions are measured along the push, so that both directions read alike.
    sign: float = 1.0 if up else -1.0
    rear: float = sign * w.bound(column, not up)
    front: float = sign * w.bound(column, up)
    safe: float = inf  # no row resists before here
    for k in range(w.columns.start[column], w.columns.end[column]):
        side: Int = 2 * w.columns.index[k] + (0 if sign * w.columns.value[k] > 0 else 1)
        if w.limit[side] < inf:
            value: float = sign_of(side) * w.columns.value[k]
            room: float = w.limit[side] + w.least_without(side ^ 1, column, -value)
            if w.integer[column]:
                safe = min(safe, floor((room + ZERO * min(fabs(value), 1.0)) / fabs(value)))
            else:
                safe = min(safe, room / fabs(value))
            if safe <= rear:
                return
    if safe == inf and front == inf:
        if w.cost[column] == 0 and not (w.keep_indices or w.is_held(column)):
            _drop_with_rows(w, column)
        return
    if safe >= front:
        safe = front
        w.note("fixed by optimality")
    elif safe <= rear or fabs(safe) > LARGEST_BOUND:
        return
    elif w.integer[column] or (w.tighten_continuous and _is_worthwhile(rear, safe, front)):
        w.note("bounds tightened by optimality")
    else:
        return
    w.tighten(column, not up, sign * safe + 0.0)
    w.point[column] = sign * max(sign * w.point[column], safe)


@cython.cfunc
def _is_worthwhile(rear: float, safe: float, front: float) -> Bool:
    if front - safe < WORTHWHILE_SHARE:
        return False
    return safe - rear >= WORTHWHILE_SHARE * (front - rear if front < inf else max(fabs(safe), 1.0))


@cython.cfunc
def _drop_with_rows(w: Workspace, column: Int) -> None:
    while w.columns.length(column) > 0:
        k: Int = w.columns.start[column]
        row = w.columns.index[k]
        w.record_row(row, column, w.columns.value[k])
        w.drop_row(row)
    w.remove_column(column)
    w.note("fixed by optimality")
