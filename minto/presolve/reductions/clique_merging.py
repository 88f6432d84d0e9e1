"""Replacing set packing rows by the larger cliques that hold them (Achterberg et al., 2020, section 5.5).

The row of a clique implies the row of each of its subsets, so one stronger row can stand for several. If a subset is a
partitioning row, one of its literals is true, and the rest of the clique is false.
"""

from collections.abc import Callable

import cython
import numpy as np

if not cython.compiled:
    from math import fabs, inf

    from minto.arrays import Flags, Int, Ints
    from minto.presolve.clique_extension import find_superset
    from minto.presolve.workspace import Workspace, sign_of

# A clique's row may have this many entries for each in the rows that it replaces.
MOST_GROWTH = cython.declare(cython.double, 1.5)
LOOK_EVERY = cython.declare(cython.Py_ssize_t, 8192)  # sides, at whether to stop


def merge_cliques(w: Workspace, since: Int, should_stop: Callable[[], bool] = lambda: False) -> None:
    """The clique table must have just been rebuilt."""
    table = w.cliques
    if table.num_cliques == 0:
        return
    members: Ints = np.empty(w.num_columns, np.int32)
    holder: Ints = np.full(w.num_rows, -1, np.int32)  # for each packing row, a larger clique that holds it
    held_entries: Ints = np.zeros(table.num_cliques, np.int32)
    is_row: Flags = np.zeros(table.num_cliques, np.bool_)
    for side in range(2 * w.num_rows):
        if (side + 1) % LOOK_EVERY == 0 and should_stop():
            return
        size = _packing_literals(w, side, members)
        clique: Int = find_superset(table, members, size) if size > 1 else -1
        if clique < 0:
            continue
        row: Int = side >> 1
        if size == table.start[clique + 1] - table.start[clique]:
            is_row[clique] = True
        elif w.is_equation(row):
            _fix_outsiders(w, row, clique)
            is_row[clique] = True
        elif w.only_side(row) >= 0:
            holder[row] = clique
            held_entries[clique] += size
    for row in range(w.num_rows):
        clique = holder[row]
        if clique < 0:
            continue
        if is_row[clique]:
            w.drop_row(row)
            w.note("rows merged into cliques")
        elif table.start[clique + 1] - table.start[clique] <= MOST_GROWTH * held_entries[clique]:
            _write_clique(w, row, clique)
            is_row[clique] = True
            w.note("rows extended to cliques")


@cython.cfunc
def _packing_literals(w: Workspace, side: Int, members: Ints) -> Int:
    """If the side says just that at most one of some literals is true, list them and return their number."""
    row: Int = side >> 1
    if w.limit[side] == inf:
        return 0
    size: Int = 0
    complemented: Int = 0
    for k in range(w.rows.start[row], w.rows.end[row]):
        if fabs(w.rows.value[k]) != 1 or not w.is_binary(w.rows.index[k]):
            return 0
        members[size] = 2 * w.rows.index[k] + (1 if sign_of(side) * w.rows.value[k] > 0 else 0)
        complemented += 1 - (members[size] & 1)
        size += 1
    return size if w.limit[side] == 1 - complemented else 0


@cython.cfunc
def _fix_outsiders(w: Workspace, row: Int, clique: Int) -> None:
    table = w.cliques
    for k in range(table.start[clique], table.start[clique + 1]):
        column: Int = table.literal[k] >> 1
        is_one: Int = table.literal[k] & 1
        if w.matrix.find(row, column) < 0 and w.deduce(column, is_one == 1, 1.0 - is_one):
            w.note("fixed by cliques")


@cython.cfunc
def _write_clique(w: Workspace, row: Int, clique: Int) -> None:
    table = w.cliques
    w.drop_row(row)
    limit: float = 1.0
    for k in range(table.start[clique], table.start[clique + 1]):
        w.add_entry(row, table.literal[k] >> 1, 1.0 if table.literal[k] & 1 else -1.0)
        limit -= 1 - (table.literal[k] & 1)
    w.set_limit(2 * row, limit)
