"""The implication table: "x_j = v implies y ≤ b" (or y ≥ b), for a binary x_j and a y that is not binary.

Literals are those of the clique table, which holds the implications between binaries.
(Savelsbergh, "Preprocessing and probing techniques for mixed integer programming problems", 1994.)
"""

import cython
import numpy as np
from numpy.typing import NDArray

from minto.arrays import grown

if not cython.compiled:
    from minto.arrays import Bool, Flags, Floats, Int, Ints


class ImplicationTable:
    """Entry e says that `literal[e]` puts `bound[e]` on `column[e]`, from above if `is_upper[e]`.

    The entries of one literal form a chain: `first[literal]`, then `next[entry]` until -1.
    """

    def __init__(self, num_columns: int) -> None:
        self.size = 0
        self.first: Ints = np.full(2 * num_columns, -1, np.int32)
        self.next: Ints = np.zeros(16, np.int32)
        self.literal: Ints = np.zeros(16, np.int32)
        self.column: Ints = np.zeros(16, np.int32)
        self.is_upper: Flags = np.zeros(16, np.bool_)
        self.bound: Floats = np.zeros(16)

    def add(self, literal: Int, column: Int, is_upper: Bool, bound: float) -> None:
        entry = self.size
        if entry == len(self.next):
            self.next = grown(self.next, entry + 1)
            self.literal = grown(self.literal, entry + 1)
            self.column = grown(self.column, entry + 1)
            self.is_upper = grown(self.is_upper, entry + 1)
            self.bound = grown(self.bound, entry + 1)
        self.literal[entry] = literal
        self.column[entry] = column
        self.is_upper[entry] = is_upper
        self.bound[entry] = bound
        self.next[entry] = self.first[literal]
        self.first[literal] = entry
        self.size += 1

    def entries(self) -> NDArray[np.float64]:
        """A line for each: its literal, column, is_upper and bound."""
        table = np.empty((len(self.next), 4))
        table[:, 0], table[:, 1], table[:, 2], table[:, 3] = self.literal, self.column, self.is_upper, self.bound
        return table[: self.size].copy()
