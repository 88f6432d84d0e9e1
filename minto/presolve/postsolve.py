"""The way back from the reduced columns to the given ones.

Every reduction is undone by steps of one kind: move x_j as little as possible so that low ≤ x_j + Σ a_k x_k ≤ high,
keeping it within its bounds, and integral if it must be. With low = high that evaluates a substitution; with a range it
gives a slack its value. The steps are taken in the reverse of the order in which they were recorded.
"""

from __future__ import annotations

import cython
import numpy as np
from numpy.typing import NDArray

from minto.arrays import grown
from minto.model import numerics

if not cython.compiled:
    from numpy import ceil, floor

    from minto.arrays import Bool, Flags, Floats, Int, Ints

INTEGRALITY = cython.declare(cython.double, numerics.INTEGRALITY)


class Postsolve:
    def __init__(self) -> None:
        self.num_steps = 0
        self.column: Ints = np.zeros(32, np.int32)
        self.low: Floats = np.zeros(32)
        self.high: Floats = np.zeros(32)
        self.lower: Floats = np.zeros(32)
        self.upper: Floats = np.zeros(32)
        self.integer: Flags = np.zeros(32, np.bool_)
        self.terms_end: Ints = np.zeros(32, np.int32)
        self.num_terms = 0
        self.term_column: Ints = np.zeros(128, np.int32)
        self.term_value: Floats = np.zeros(128)

    @staticmethod
    def from_tables(steps: NDArray[np.float64], terms: NDArray[np.float64]) -> Postsolve:
        postsolve: Postsolve = Postsolve()
        start = 0
        for column, low, high, lower, upper, integer, end in steps.tolist():
            for term_column, value in terms[start : int(end)].tolist():
                postsolve.add_term(int(term_column), value)
            postsolve.add_step(int(column), low, high, lower, upper, bool(integer))
            start = int(end)
        return postsolve

    def tables(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Rows of (column, low, high, lower, upper, integer, the end of its terms), and of (column, coefficient)."""
        steps = [self.column, self.low, self.high, self.lower, self.upper, self.integer, self.terms_end]
        terms = [self.term_column, self.term_value]
        return np.array(steps, np.float64).T[: self.num_steps], np.array(terms, np.float64).T[: self.num_terms]

    def add_term(self, column: Int, value: float) -> None:
        """Add to the sum of the step that comes next. A term in the step's own column reads its value before it."""
        if self.num_terms == len(self.term_column):
            self.term_column = grown(self.term_column, 0)
            self.term_value = grown(self.term_value, 0)
        self.term_column[self.num_terms] = column
        self.term_value[self.num_terms] = value
        self.num_terms += 1

    def add_step(self, column: Int, low: float, high: float, lower: float, upper: float, integer: Bool) -> None:
        step = self.num_steps
        if step == len(self.column):
            self.column = grown(self.column, 0)
            self.low = grown(self.low, 0)
            self.high = grown(self.high, 0)
            self.lower = grown(self.lower, 0)
            self.upper = grown(self.upper, 0)
            self.integer = grown(self.integer, 0)
            self.terms_end = grown(self.terms_end, 0)
        self.column[step] = column
        self.low[step] = low
        self.high[step] = high
        self.lower[step] = lower
        self.upper[step] = upper
        self.integer[step] = integer
        self.terms_end[step] = self.num_terms
        self.num_steps += 1

    def take_step(self, step: Int, x: Floats) -> None:
        total: float = 0.0
        first: Int = self.terms_end[step - 1] if step > 0 else 0
        for term in range(first, self.terms_end[step]):
            total += self.term_value[term] * x[self.term_column[term]]
        low: float = self.low[step] - total
        high: float = self.high[step] - total
        if self.integer[step]:
            if ceil(low - INTEGRALITY) <= floor(high + INTEGRALITY):
                low, high = ceil(low - INTEGRALITY), floor(high + INTEGRALITY)
            else:
                low = high = floor((low + high) / 2 + 0.5)
        value: float = min(max(x[self.column[step]], low), high)
        x[self.column[step]] = min(max(value, self.lower[step]), self.upper[step])

    def reduce(self, x: Floats) -> None:
        """The other way: give each column that a step redefines the value from which that step restores it."""
        for step in range(self.num_steps):
            own: float = 0.0
            rest: float = self.low[step] - x[self.column[step]]
            for term in range(self.terms_end[step - 1] if step > 0 else 0, self.terms_end[step]):
                if self.term_column[term] == self.column[step]:
                    own = self.term_value[term]
                else:
                    rest -= self.term_value[term] * x[self.term_column[term]]
            if own != 0:
                x[self.column[step]] = rest / own

    def restore(self, x: Floats) -> None:
        """`x` comes with the reduced point in the columns that stayed, and in the others a value within bounds."""
        for step in range(self.num_steps - 1, -1, -1):
            self.take_step(step, x)
