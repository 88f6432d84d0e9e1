"""Implication cuts: if x = 0 implies y ≤ b, and y ≤ u always, then y ≤ b + (u - b) x; and the mirror images.

(Savelsbergh, "Preprocessing and probing techniques for mixed integer programming problems", 1994.)
"""

import cython

from minto.model import numerics

if not cython.compiled:
    from minto.arrays import Int
    from minto.cuts.buffer import CutBuffer
    from minto.cuts.separation_lp import NearestBounds, SeparationLP

LEAST_VIOLATION = cython.declare(cython.double, numerics.LEAST_VIOLATION)


@cython.cclass
class ImplicationCuts:
    relaxation: SeparationLP
    buffer: CutBuffer

    def __init__(self, relaxation: SeparationLP, buffer: CutBuffer) -> None:
        self.relaxation = relaxation
        self.buffer = buffer

    def run(self, work_limit: Int) -> None:
        """Each column's most violated bound on either side, which the relaxation has already picked."""
        self._separate(self.relaxation.above, work_limit)
        self._separate(self.relaxation.below, work_limit)

    @cython.cfunc
    def _separate(self, bounds: NearestBounds, work_limit: Int) -> None:
        cut = self.buffer.cut
        for column in range(self.relaxation.num_columns):
            if bounds.distance[column] < -LEAST_VIOLATION and self.relaxation.work < work_limit:
                cut.add(column, bounds.sign)
                cut.add(bounds.binary[column], -bounds.sign * bounds.slope[column])
                cut.rhs = bounds.sign * bounds.constant[column]
                self.buffer.submit()
