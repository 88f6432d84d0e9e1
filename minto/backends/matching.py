"""Repair of a basis that is singular by its pattern of nonzeros alone.

The basis matrix can be regular only if each tight row is matched to a basic column of its own. A maximum matching is
grown by depth-first search for augmenting paths (Duff, "On algorithms for obtaining a maximum transversal", 1981); the
rows left over become basic, and the columns left over nonbasic.
"""

import cython
import numpy as np

from minto.model.sparse import SparseRows

if not cython.compiled:
    from minto.arrays import Codes, Int, Ints

AT_LOWER = cython.declare(cython.Py_ssize_t, 0)
BASIC = cython.declare(cython.Py_ssize_t, 1)


def make_structurally_regular(rows: SparseRows, basis: Codes) -> None:
    """`basis` may have any number of basic variables; it ends with one for each row."""
    start: Ints = rows.start
    index: Ints = rows.index
    m: Int = len(start) - 1
    n: Int = rows.width
    work: Ints = np.empty(2 * n + 3 * m + 1 + len(index), np.int32)
    # Its parts: for each column its row and the last search to reach it; the path's rows and each one's next entry; and
    # the tight rows' entries in basic columns, with their starts.
    owner: Int = 0
    seen: Int = n
    path: Int = 2 * n
    cursor: Int = path + m
    first: Int = cursor + m
    end: Int = first + m + 1
    for j in range(2 * n):
        work[j] = -1
    for i in range(m):
        work[first + i] = end
        if basis[n + i] != BASIC:
            for k in range(start[i], start[i + 1]):
                if basis[index[k]] == BASIC:
                    work[end] = index[k]
                    end += 1
    work[first + m] = end

    for root in range(m):
        if basis[n + root] == BASIC:
            continue
        depth: Int = 0
        row: Int = root
        free: Int = -1
        while row >= 0:
            work[path + depth] = row
            work[cursor + depth] = work[first + row]
            for k in range(work[first + row], work[first + row + 1]):
                if work[owner + work[k]] < 0:
                    free = k
                    break
            row = -1
            while free < 0 and row < 0 and depth >= 0:
                entry: Int = work[cursor + depth]
                if entry == work[first + work[path + depth] + 1]:
                    depth -= 1
                    continue
                work[cursor + depth] += 1
                if work[seen + work[entry]] != root:
                    work[seen + work[entry]] = root
                    row = work[owner + work[entry]]
                    depth += 1
        if free < 0:
            basis[n + root] = BASIC
            continue
        work[cursor + depth] = free + 1
        for level in range(depth + 1):
            work[owner + work[work[cursor + level] - 1]] = work[path + level]
    for j in range(n):
        if basis[j] == BASIC and work[owner + j] < 0:
            basis[j] = AT_LOWER
