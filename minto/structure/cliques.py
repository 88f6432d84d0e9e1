"""The clique table: sets of binary literals of which at most one is true.

Literal 2j + v stands for "x_j = v", so `literal ^ 1` is its complement. An implication between two binaries is a
clique of two. (Atamtürk, Nemhauser and Savelsbergh, "Conflict graphs in solving integer programming problems", 2000.)
"""

import cython
import numpy as np

from minto.arrays import grown

if not cython.compiled:
    from minto.arrays import Bool, Int, Ints

LAST_STAMP = cython.declare(cython.Py_ssize_t, 2**31 - 2)


class CliqueTable:
    """Clique c is `literal[start[c]:start[c + 1]]`.

    The entries that hold one literal form a chain: `first[literal]`, then `next[entry]` until -1. An entry belongs to
    `clique_of[entry]`, and `degree[literal]` is the length of the chain.
    """

    def __init__(self, num_columns: int) -> None:
        self.num_columns = num_columns
        self.num_cliques = 0
        self.num_entries = 0
        self.start: Ints = np.zeros(16, np.int32)
        self.literal: Ints = np.zeros(64, np.int32)
        self.clique_of: Ints = np.zeros(64, np.int32)
        self.next: Ints = np.zeros(64, np.int32)
        self.first: Ints = np.full(2 * num_columns, -1, np.int32)
        self.degree: Ints = np.zeros(2 * num_columns, np.int32)
        self.stamp: Ints = np.zeros(2 * num_columns, np.int32)
        self.clock = 0

    def add(self, literals: Ints, size: Int) -> Int:
        """Store the first `size` literals, all of different columns, as a clique, and return its number."""
        clique = self.num_cliques
        if clique + 2 > len(self.start):
            self.start = grown(self.start, clique + 2)
        needed = self.num_entries + size
        if needed > len(self.literal):
            self.literal = grown(self.literal, needed)
            self.clique_of = grown(self.clique_of, needed)
            self.next = grown(self.next, needed)
        for k in range(size):
            entry = self.num_entries + k
            member = literals[k]
            self.literal[entry] = member
            self.clique_of[entry] = clique
            self.next[entry] = self.first[member]
            self.first[member] = entry
            self.degree[member] += 1
        self.num_entries = needed
        self.num_cliques += 1
        self.start[self.num_cliques] = needed
        return clique

    def containing(self, literal: Int) -> list[int]:
        cliques = []
        entry = self.first[literal] if literal < 2 * self.num_columns else -1
        while entry >= 0:
            cliques.append(int(self.clique_of[entry]))
            entry = self.next[entry]
        return cliques

    def in_conflict(self, one: Int, other: Int) -> Bool:
        """Whether two different literals cannot both be true."""
        if one == other ^ 1:
            return True
        # Both chains run from the newest clique to the oldest, so they can be merged.
        a = self.first[one]
        b = self.first[other]
        while a >= 0 and b >= 0:
            if self.clique_of[a] == self.clique_of[b]:
                return True
            if a > b:
                a = self.next[a]
            else:
                b = self.next[b]
        return False

    def neighbours(self, of: Int, found: Ints) -> Int:
        """Write into `found` each literal that shares a clique with `of`, once, and return how many there are."""
        if self.clock == LAST_STAMP:
            self.stamp[:] = 0
            self.clock = 0
        self.clock += 1
        self.stamp[of] = self.clock
        count: Int = 0
        entry = self.first[of]
        while entry >= 0:
            clique = self.clique_of[entry]
            for k in range(self.start[clique], self.start[clique + 1]):
                member = self.literal[k]
                if self.stamp[member] != self.clock:
                    self.stamp[member] = self.clock
                    found[count] = member
                    count += 1
            entry = self.next[entry]
        return count

    def members(self, clique: Int) -> list[int]:
        return [int(self.literal[k]) for k in range(self.start[clique], self.start[clique + 1])]
