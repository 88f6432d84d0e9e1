"""From many small cliques to few large ones (Atamtürk, Nemhauser and Savelsbergh, 2000).

The cliques are taken from the largest down. One that lies within a clique already kept is dropped. Any other is first
extended greedily: while some literal is in conflict with all its members, that literal joins it.
"""

from collections.abc import Callable

import cython
import numpy as np
from numpy.typing import NDArray

if not cython.compiled:
    from minto.arrays import Bool, Floats, Int, Ints
    from minto.sorting import sort_by
    from minto.structure.cliques import CliqueTable

# A superset is looked for among this many cliques at most, which keeps a dense conflict graph from costing its square.
MOST_COMPARED = cython.declare(cython.Py_ssize_t, 200)
# What each literal that joins a clique adds to the budget, until that has grown by this factor.
REWARD = cython.declare(cython.Py_ssize_t, 2000)
MOST_GROWTH = cython.declare(cython.Py_ssize_t, 10)
LOOK_EVERY = cython.declare(cython.Py_ssize_t, 4096)  # cliques, at whether to stop


def maximal_cliques(given: CliqueTable, budget: Int, should_stop: Callable[[], bool]) -> CliqueTable:
    """A table with the same conflicts, for `find_superset` to search, or with fewer once `should_stop` says so.

    `budget` is the work allowed for extending.
    """
    kept = CliqueTable(given.num_columns)
    if given.num_cliques == 0:
        return kept
    # Pairs can be legion and hold nothing but themselves, so they are kept out of the way of the search for supersets.
    large = CliqueTable(given.num_columns)
    extender = _Extender(given, budget)
    order: Ints = _largest_first(given)
    members: Ints = np.empty(given.num_columns, np.int32)
    by_number: Floats = np.arange(2.0 * given.num_columns)
    for place in range(len(order)):
        if (place + 1) % LOOK_EVERY == 0 and should_stop():
            break
        size = _copy_members(given, order[place], members)
        if find_superset(large, members, size) >= 0:
            continue
        size = extender.extend(members, size)
        if size == 2:
            kept.add(members, size)
        else:
            sort_by(members, size, by_number)
            large.add(members, size)
    for clique in range(large.num_cliques):
        kept.add(members, _copy_members(large, clique, members))
    return kept


def _largest_first(table: CliqueTable) -> NDArray[np.int32]:
    """The cliques in order of falling size, without the pairs that repeat another."""
    starts = np.asarray(table.start)[: table.num_cliques + 1]
    sizes = np.diff(starts)
    large, pairs = np.flatnonzero(sizes > 2), np.flatnonzero(sizes == 2)
    literals = np.asarray(table.literal)
    one, other = literals[starts[pairs]].astype(np.int64), literals[starts[pairs] + 1]
    _, distinct = np.unique(np.minimum(one, other) << 32 | np.maximum(one, other), return_index=True)
    return np.concatenate((large[np.argsort(-sizes[large], kind="stable")], pairs[distinct])).astype(np.int32)


@cython.cfunc
def _copy_members(table: CliqueTable, clique: Int, members: Ints) -> Int:
    size: Int = table.start[clique + 1] - table.start[clique]
    for k in range(size):
        members[k] = table.literal[table.start[clique] + k]
    return size


def find_superset(table: CliqueTable, literals: Ints, size: Int) -> Int:
    """The largest clique of three or more that holds all the literals, or -1.

    Those cliques must be sorted, and newer than the pairs.
    """
    rarest = literals[0]
    for k in range(size):
        if table.degree[literals[k]] < table.degree[rarest]:
            rarest = literals[k]
    best: Int = -1
    needed: Int = size
    entry = table.first[rarest]
    for _ in range(min(table.degree[rarest], MOST_COMPARED)):
        clique = table.clique_of[entry]
        entry = table.next[entry]
        if table.start[clique + 1] - table.start[clique] == 2:
            break
        if table.start[clique + 1] - table.start[clique] >= needed:
            held: Int = 0
            while held < size and (literals[held] == rarest or _holds(table, clique, literals[held])):
                held += 1
            if held == size:
                best = clique
                needed = table.start[clique + 1] - table.start[clique]
    return best


@cython.cfunc
def _holds(table: CliqueTable, clique: Int, literal: Int) -> Bool:
    low: Int = table.start[clique]
    high: Int = table.start[clique + 1] - 1
    while low < high:
        middle: Int = (low + high) >> 1
        if table.literal[middle] < literal:
            low = middle + 1
        else:
            high = middle
    return bool(table.literal[low] == literal)


@cython.final
@cython.cclass
class _Extender:
    table: CliqueTable
    reach: Ints  # for each literal, the summed sizes of its cliques
    candidates: Ints
    scratch: Ints
    marked_by: Ints  # for each clique, the last literal of it that candidates were checked against
    budget: Int
    reserve: Int

    def __init__(self, table: CliqueTable, budget: Int) -> None:
        self.table = table
        self.budget = budget
        self.reserve = MOST_GROWTH * budget
        if budget <= 0:
            return
        self.reach = np.zeros(2 * table.num_columns, np.int32)
        self.candidates = np.empty(2 * table.num_columns, np.int32)
        self.scratch = np.empty(2 * table.num_columns, np.int32)
        self.marked_by = np.full(table.num_cliques, -1, np.int32)
        for clique in range(table.num_cliques):
            for k in range(table.start[clique], table.start[clique + 1]):
                self.reach[table.literal[k]] += table.start[clique + 1] - table.start[clique]

    @cython.cfunc
    def extend(self, members: Ints, size: Int) -> Int:
        """Append literals to the clique, and return its new size."""
        if self.budget <= 0:
            return size
        table = self.table
        loneliest = members[0]
        for k in range(size):
            if self.reach[members[k]] < self.reach[loneliest]:
                loneliest = members[k]
        if self.reach[loneliest] == size:
            return size
        found = table.neighbours(loneliest, self.scratch)
        self.budget -= self.reach[loneliest]
        for k in range(size):
            table.stamp[members[k]] = 0
        count: Int = 0
        for k in range(found):
            if table.stamp[self.scratch[k]] != 0:
                self.candidates[count] = self.scratch[k]
                count += 1
        for k in range(size):
            if count > 0 and members[k] != loneliest:
                count = self._keep_neighbours(members[k], count)
        while count > 0 and self.budget > 0:
            best: Int = 0
            for k in range(count):
                if self.reach[self.candidates[k]] > self.reach[self.candidates[best]]:
                    best = k
            members[size] = self.candidates[best]
            self.candidates[best] = self.candidates[count - 1]
            count = self._keep_neighbours(members[size], count - 1)
            size += 1
            reward: Int = min(REWARD, self.reserve)
            self.budget += reward
            self.reserve -= reward
        return size

    @cython.cfunc
    def _keep_neighbours(self, literal: Int, count: Int) -> Int:
        """Drop the candidates that share no clique with the literal, and return how many are left."""
        table = self.table
        entry = table.first[literal]
        while entry >= 0:
            self.marked_by[table.clique_of[entry]] = literal
            entry = table.next[entry]
        self.budget -= table.degree[literal]
        left: Int = 0
        for k in range(count):
            entry = table.first[self.candidates[k]]
            while entry >= 0 and self.marked_by[table.clique_of[entry]] != literal:
                entry = table.next[entry]
                self.budget -= 1
            if entry >= 0:
                self.candidates[left] = self.candidates[k]
                left += 1
        self.budget -= count
        return left
