"""Keeping the clique and implication tables in step with the workspace.

Rows are the first source of cliques. In a side with slack s over its least activity, two binary literals whose weights
add up to more than s cannot both be true. So the heaviest literals form one clique, and each lighter one forms another
with those that are heavy enough for it (Atamtürk, Nemhauser and Savelsbergh, 2000).
"""

from collections.abc import Callable

import cython
import numpy as np
from numpy.typing import NDArray

from minto.model import numerics
from minto.presolve.clique_extension import maximal_cliques

if not cython.compiled:
    from math import fabs, inf

    from minto.arrays import Bool, Floats, Int, Ints
    from minto.presolve.workspace import Workspace, sign_of
    from minto.sorting import sort_by
    from minto.structure.cliques import CliqueTable
    from minto.structure.implications import ImplicationTable

FEASIBILITY = cython.declare(cython.double, numerics.FEASIBILITY)
# The further cliques of one row may hold this many entries for each of the row's, and this many in all.
ENTRIES_PER_NONZERO = cython.declare(cython.Py_ssize_t, 5)
MOST_ENTRIES = cython.declare(cython.Py_ssize_t, 10_000)


def refresh_tables(w: Workspace, extension_budget: Int, should_stop: Callable[[], bool] = lambda: False) -> None:
    """Rebuild both tables from the rows, and from what in the old ones still says something."""
    cliques = CliqueTable(w.num_columns)
    members: Ints = np.empty(w.num_columns + 2, np.int32)
    _add_row_cliques(w, cliques, members)
    old = w.cliques
    for clique in range(old.num_cliques):
        size: Int = 0
        for k in range(old.start[clique], old.start[clique + 1]):
            if _is_current(w, old.literal[k] >> 1):
                members[size] = old.literal[k]
                size += 1
        if size > 1:
            cliques.add(members, size)
    if w.implications.size > 0:
        w.implications = _current_implications(w, cliques, members)
    w.cliques = maximal_cliques(cliques, extension_budget, should_stop)
    w.redefined[:] = False


def renumbered_tables(w: Workspace, columns: NDArray[np.int32]) -> tuple[CliqueTable, ImplicationTable]:
    """The freshly rebuilt tables, for a model that consists of these columns."""
    if len(columns) == w.num_columns:
        return w.cliques, w.implications
    places = np.zeros(w.num_columns, np.int32)
    places[columns] = np.arange(len(columns))
    place: Ints = places
    members: Ints = np.empty(len(columns), np.int32)
    cliques, old = CliqueTable(len(columns)), w.cliques
    for clique in range(old.num_cliques):
        first = old.start[clique]
        for k in range(first, old.start[clique + 1]):
            members[k - first] = 2 * place[old.literal[k] >> 1] + (old.literal[k] & 1)
        cliques.add(members, old.start[clique + 1] - first)
    implications, known = ImplicationTable(len(columns)), w.implications
    for k in range(known.size):
        literal: Int = 2 * place[known.literal[k] >> 1] + (known.literal[k] & 1)
        implications.add(literal, place[known.column[k]], known.is_upper[k], known.bound[k])
    return cliques, implications


@cython.cfunc
def _is_current(w: Workspace, column: Int) -> Bool:
    return w.is_open(column) and not w.redefined[column]


@cython.cfunc
def _add_row_cliques(w: Workspace, cliques: CliqueTable, members: Ints) -> None:
    lightness: Floats = np.empty(2 * w.num_columns)  # minus the weight, so that sorting puts the heaviest first
    for side in range(2 * w.num_rows):
        row: Int = side >> 1
        if w.limit[side] == inf or w.unbounded_terms[side] > 0:
            continue
        slack: float = w.limit[side] - w.least[side] + w.noise[side] + FEASIBILITY
        heaviest = w.rows.largest(row)
        if 2 * heaviest <= slack:
            continue
        count: Int = 0
        for k in range(w.rows.start[row], w.rows.end[row]):
            if fabs(w.rows.value[k]) + heaviest > slack and w.is_binary(w.rows.index[k]):
                members[count] = 2 * w.rows.index[k] + (1 if sign_of(side) * w.rows.value[k] > 0 else 0)
                lightness[members[count]] = -fabs(w.rows.value[k])
                count += 1
        sort_by(members, count, lightness)
        size: Int = 1
        while size < count and -lightness[members[size - 1]] - lightness[members[size]] > slack:
            size += 1
        if size < 2:
            continue
        cliques.add(members, size)
        room: Int = min(ENTRIES_PER_NONZERO * w.rows.length(row), MOST_ENTRIES)
        for light in range(size, count):
            literal = members[light]
            while size > 0 and -lightness[members[size - 1]] - lightness[literal] <= slack:
                size -= 1
            room -= size + 1
            if size == 0 or room < 0:
                break
            # No later clique reads as far as the member that this overwrites.
            members[size] = literal
            cliques.add(members, size + 1)


@cython.cfunc
def _current_implications(w: Workspace, cliques: CliqueTable, pair: Ints) -> ImplicationTable:
    """Those that still tighten a bound. The ones on a column that has become binary move to the cliques."""
    old, new = w.implications, ImplicationTable(w.num_columns)
    seen_for: Ints = np.full(2 * w.num_columns, -1, np.int32)
    for literal in range(2 * w.num_columns):
        entry = old.first[literal] if _is_current(w, literal >> 1) else -1
        while entry >= 0:
            column, is_upper, bound = old.column[entry], old.is_upper[entry], old.bound[entry]
            entry = old.next[entry]
            gain: float = w.upper[column] - bound if is_upper else bound - w.lower[column]
            # Of two entries for one bound, the newer comes first and is the tighter.
            if not _is_current(w, column) or gain <= FEASIBILITY or seen_for[2 * column + is_upper] == literal:
                continue
            seen_for[2 * column + is_upper] = literal
            if w.is_binary(column):
                pair[0], pair[1] = literal, 2 * column + is_upper
                cliques.add(pair, 2)
            else:
                new.add(literal, column, is_upper, bound)
    return new
