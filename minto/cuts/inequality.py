"""An inequality under construction."""

import cython
import numpy as np

from minto.model import numerics

if not cython.compiled:
    from math import fabs

    from minto.arrays import Flags, Floats, Int, Ints

DRIFT = cython.declare(cython.double, numerics.DRIFT)


class Inequality:
    """Σ coefficient[j] z_j ≤ rhs, over the j in `index[:size]`. A listed coefficient may be zero.

    `largest` is the largest amount that went into a coefficient, to which the rounding errors are in proportion.
    """

    def __init__(self, width: int) -> None:
        self.size = 0
        self.rhs = self.largest = 0.0
        self.index: Ints = np.zeros(width, np.int32)
        self.coefficient: Floats = np.zeros(width)
        self.listed: Flags = np.zeros(width, np.bool_)

    def clear(self) -> None:
        for k in range(self.size):
            self.coefficient[self.index[k]] = 0.0
            self.listed[self.index[k]] = False
        self.size = 0
        self.rhs = self.largest = 0.0

    def add(self, variable: Int, amount: float) -> None:
        if not self.listed[variable]:
            self.listed[variable] = True
            self.index[self.size] = variable
            self.size += 1
        self.largest = max(self.largest, fabs(amount))
        total: float = self.coefficient[variable] + amount
        # A sum this much smaller than its last term is what rounding has left of zero.
        self.coefficient[variable] = total if fabs(total) > DRIFT * fabs(amount) else 0.0

    def add_literal(self, literal: Int, amount: float) -> None:
        """Add amount·x_j for the literal 2j + 1, and amount·(1 - x_j) for 2j."""
        if literal & 1:
            self.add(literal >> 1, amount)
        else:
            self.add(literal >> 1, -amount)
            self.rhs -= amount
