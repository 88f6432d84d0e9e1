"""Clique cuts: Σ_{K} x_j ≤ 1, for literals K of which no two can be true together.

The violated cliques of the table are taken first. New ones come from a search for heavy cliques in the conflict graph
of the fractional literals, from each literal in turn, heaviest neighbour first, with a little backtracking. Each is
then made maximal with literals at 0.
(Atamtürk, Nemhauser and Savelsbergh, "Conflict graphs in solving integer programming problems", 2000.)
"""

import cython
import numpy as np

from minto.model import numerics

if not cython.compiled:
    from minto.arrays import Bool, Flags, Floats, Int, Ints
    from minto.cuts.buffer import CutBuffer
    from minto.cuts.separation_lp import SeparationLP
    from minto.sorting import sort_by
    from minto.structure.cliques import CliqueTable

FEASIBILITY = cython.declare(cython.double, numerics.FEASIBILITY)
LEAST_VIOLATION = cython.declare(cython.double, 0.02)
MOST_VERTICES = cython.declare(cython.Py_ssize_t, 1024)  # the heaviest; the graph is a square matrix
DEEPEST = cython.declare(cython.Py_ssize_t, 64)
BACKTRACKS = cython.declare(cython.Py_ssize_t, 20)  # from each first literal
MOST_ADDED = cython.declare(cython.Py_ssize_t, 200)  # literals at 0, to one clique


@cython.cclass
class CliqueCuts:
    relaxation: SeparationLP
    buffer: CutBuffer
    table: CliqueTable
    # Vertex v is literal[v]. The vertices come heaviest first.
    num_vertices: Int
    literal: Ints
    weight: Floats
    key: Floats
    adjacent: Flags
    in_a_cut: Flags
    # The search: its path, the candidates of each level in turn, and the heaviest clique so far.
    path: Ints
    candidates: Ints
    best: Ints
    best_size: Int
    best_weight: float
    backtracks: Int
    # The literals of the cut being made, and those that could still join it.
    members: Ints
    joiners: Ints
    is_marked: Flags

    def __init__(self, relaxation: SeparationLP, buffer: CutBuffer) -> None:
        self.relaxation = relaxation
        self.buffer = buffer
        self.table = relaxation.structure.cliques
        literals = 2 * relaxation.num_columns
        vertices = min(literals, MOST_VERTICES)
        self.literal, self.members, self.joiners = np.zeros((3, literals), np.int32)
        self.weight, self.key = np.zeros((2, literals))
        self.is_marked, self.in_a_cut = np.zeros((2, literals), np.bool_)
        self.adjacent = np.zeros(vertices * vertices, np.bool_)
        self.path, self.best = np.zeros((2, DEEPEST + 1), np.int32)
        self.candidates = np.zeros((DEEPEST + 2) * vertices, np.int32)

    def run(self, work_limit: Int) -> None:
        if self.table.num_cliques == 0:
            return
        self._separate_table((self.relaxation.work + work_limit) >> 1)
        self._list_vertices()
        self._join_vertices(work_limit)
        size = self.num_vertices
        for first in range(size):
            if self.in_a_cut[first] or self.relaxation.work > work_limit:
                continue
            count: Int = 0
            for vertex in range(size):
                if self.adjacent[first * size + vertex]:
                    self.candidates[count] = vertex
                    count += 1
            self.relaxation.work += size >> 2
            self.path[0] = first
            self.best_size = 0
            self.best_weight = 1 + LEAST_VIOLATION
            self.backtracks = BACKTRACKS
            self._search(1, self.weight[first], 0, count)
            for k in range(self.best_size):
                self.in_a_cut[self.best[k]] = True
                self.members[k] = self.literal[self.best[k]]
            if self.best_size > 0:
                self._submit(self._extend(self.best_size))

    @cython.cfunc
    def _separate_table(self, work_limit: Int) -> None:
        table = self.table
        relaxation = self.relaxation
        for clique in range(table.num_cliques):
            weight: float = 0.0
            for k in range(table.start[clique], table.start[clique + 1]):
                x: float = relaxation.x[table.literal[k] >> 1]
                weight += x if table.literal[k] & 1 else 1 - x
            if weight > 1 + LEAST_VIOLATION and relaxation.work < work_limit:
                size = table.start[clique + 1] - table.start[clique]
                for k in range(size):
                    self.members[k] = table.literal[table.start[clique] + k]
                self._submit(self._extend(size))
        relaxation.work += table.num_entries >> 1

    @cython.cfunc
    def _list_vertices(self) -> None:
        count: Int = 0
        for column in range(self.relaxation.num_columns):
            if self.relaxation.fractional[column]:
                for literal in range(2 * column, 2 * column + 2):
                    if self.table.degree[literal] > 0:
                        self.literal[count] = literal
                        self.key[literal] = -self.relaxation.literal_value(literal)
                        count += 1
        sort_by(self.literal, count, self.key)
        self.num_vertices = min(count, MOST_VERTICES)
        for vertex in range(self.num_vertices):
            self.weight[vertex] = -self.key[self.literal[vertex]]
            self.in_a_cut[vertex] = False

    @cython.cfunc
    def _join_vertices(self, work_limit: Int) -> None:
        """Fill the adjacency matrix. Each vertex meets the earlier ones of each of its cliques, which form a chain."""
        table = self.table
        size = self.num_vertices
        total: Int = 0
        for vertex in range(size):
            total += table.degree[self.literal[vertex]]
        last: Ints = np.zeros(table.num_cliques, np.int32)
        earlier: Ints = np.zeros(total + 1, np.int32)
        vertex_at: Ints = np.zeros(total + 1, np.int32)
        for k in range(size * size):
            self.adjacent[k] = False
        links: Int = 0
        for vertex in range(size):
            entry = table.first[self.literal[vertex]]
            while entry >= 0 and self.relaxation.work < work_limit:
                link = last[table.clique_of[entry]]
                links += 1
                earlier[links] = link
                vertex_at[links] = vertex
                last[table.clique_of[entry]] = links
                while link > 0:
                    self.adjacent[vertex * size + vertex_at[link]] = True
                    self.adjacent[vertex_at[link] * size + vertex] = True
                    self.relaxation.work += 1
                    link = earlier[link]
                entry = table.next[entry]
        self.relaxation.work += total

    @cython.cfunc
    def _search(self, depth: Int, weight: float, first: Int, last: Int) -> None:
        """Extend `path[:depth]` by the `candidates[first:last]`, which are adjacent to all of it."""
        if first == last or depth == DEEPEST:
            if weight > self.best_weight:
                self.best_weight = weight + FEASIBILITY
                self.best_size = depth
                for k in range(depth):
                    self.best[k] = self.path[k]
            return
        within_reach: float = weight
        for k in range(first, last):
            within_reach += self.weight[self.candidates[k]]
        for k in range(first, last):
            if within_reach <= self.best_weight or self.backtracks < 0:
                return
            vertex = self.candidates[k]
            end = last
            for other in range(k + 1, last):
                if self.adjacent[vertex * self.num_vertices + self.candidates[other]]:
                    self.candidates[end] = self.candidates[other]
                    end += 1
            self.relaxation.work += last - k
            self.path[depth] = vertex
            self._search(depth + 1, weight + self.weight[vertex], last, end)
            self.backtracks -= 1
            within_reach -= self.weight[vertex]

    @cython.cfunc
    def _extend(self, size: Int) -> Int:
        """Add to `members[:size]` literals that conflict with all of them, and return the new size."""
        table = self.table
        rarest = self.members[0]
        for k in range(size):
            self.is_marked[self.members[k]] = True
            if table.degree[self.members[k]] < table.degree[rarest]:
                rarest = self.members[k]
        found = table.neighbours(rarest, self.joiners)
        self.relaxation.work += found
        count: Int = 0
        for k in range(found):
            literal = self.joiners[k]
            if not self.is_marked[literal] and self.relaxation.binary[literal >> 1]:
                self.joiners[count] = literal
                count += 1
        for k in range(size):
            self.is_marked[self.members[k]] = False
        longest = size + MOST_ADDED
        for k in range(count):
            literal = self.joiners[k]
            fits: Bool = size < longest
            member: Int = 0
            while fits and member < size:
                fits = table.in_conflict(literal, self.members[member])
                self.relaxation.work += table.degree[literal]
                member += 1
            if fits:
                self.members[size] = literal
                size += 1
        return size

    @cython.cfunc
    def _submit(self, size: Int) -> None:
        self.buffer.cut.rhs = 1.0
        for k in range(size):
            self.buffer.cut.add_literal(self.members[k], 1.0)
        self.buffer.submit()
